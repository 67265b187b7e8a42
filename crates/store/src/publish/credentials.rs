//! Authenticating to a Graph Store: Bearer, Basic (RFC 7617) and Digest (RFC 7616).

use http_auth::{ChallengeParser, ChallengeRef, DigestClient, PasswordParams};
use reqwest::blocking::RequestBuilder;
use reqwest::header::{AUTHORIZATION, HeaderMap, WWW_AUTHENTICATE};
use reqwest::{Method, Url};
use url::Position;

pub enum Credentials {
    None,
    Bearer(String),
    /// Sent as Basic until the server asks for Digest.
    Password {
        user: String,
        password: String,
        digest: Option<DigestClient>,
    },
}

impl Credentials {
    pub fn from_environment() -> Self {
        let variable =
            |name: &str| std::env::var(format!("PLACEGRAPH_PUBLISH_{name}")).ok().filter(|value| !value.is_empty());
        match (variable("TOKEN"), variable("USER")) {
            (Some(token), _) => Self::Bearer(token),
            (None, Some(user)) => {
                Self::Password { user, password: variable("PASSWORD").unwrap_or_default(), digest: None }
            }
            (None, None) => Self::None,
        }
    }

    pub(super) fn sign(
        &mut self,
        request: RequestBuilder,
        method: &Method,
        url: &Url,
    ) -> Result<RequestBuilder, String> {
        Ok(match self {
            Self::None => request,
            Self::Bearer(token) => request.bearer_auth(token),
            Self::Password { user, password, digest: None } => request.basic_auth(user, Some(password)),
            Self::Password { user, password, digest: Some(digest) } => {
                let uri = &url[Position::BeforePath..Position::AfterQuery];
                // With a body the crate would choose `auth-int`, for which it leaves out the body's hash.
                let parameters = PasswordParams { username: user, password, uri, method: method.as_str(), body: None };
                let answer = digest
                    .respond(&parameters)
                    .map_err(|cause| format!("the server's form of Digest authentication is not supported: {cause}"))?;
                request.header(AUTHORIZATION, answer)
            }
        })
    }

    /// Takes up the Digest challenge of a 401, if there is one and a password to answer it with.
    pub(super) fn accept_challenge(&mut self, headers: &HeaderMap) -> bool {
        let Self::Password { digest, .. } = self else { return false };
        let Some(client) = challenges(headers).find_map(|challenge| DigestClient::try_from(&challenge).ok()) else {
            return false;
        };
        *digest = Some(client);
        true
    }

    /// What to do about a 401 or 403.
    pub(super) fn advice(&self, headers: &HeaderMap) -> String {
        let advice = match self {
            Self::None => "set PLACEGRAPH_PUBLISH_TOKEN, or PLACEGRAPH_PUBLISH_USER and PLACEGRAPH_PUBLISH_PASSWORD",
            Self::Bearer(_) => "check PLACEGRAPH_PUBLISH_TOKEN, which is sent as a Bearer token",
            Self::Password { .. } => {
                "check PLACEGRAPH_PUBLISH_USER and PLACEGRAPH_PUBLISH_PASSWORD, which serve for Basic and Digest"
            }
        };
        let mut schemes: Vec<_> = challenges(headers).map(|challenge| challenge.scheme).collect();
        schemes.dedup();
        if schemes.is_empty() {
            return advice.to_owned();
        }
        format!("it asks for {} authentication; {advice}", schemes.join(" or "))
    }
}

fn challenges(headers: &HeaderMap) -> impl Iterator<Item = ChallengeRef<'_>> {
    let values = headers.get_all(WWW_AUTHENTICATE).iter().filter_map(|value| value.to_str().ok());
    values.flat_map(|value| ChallengeParser::new(value).map_while(Result::ok))
}
