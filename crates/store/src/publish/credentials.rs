//! Authenticating to a Graph Store: Bearer, Basic (RFC 7617) and Digest (RFC 7616).

use http_auth::{ChallengeParser, ChallengeRef, DigestClient, PasswordParams};
use reqwest::blocking::RequestBuilder;
use reqwest::header::{AUTHORIZATION, HeaderMap, WWW_AUTHENTICATE};
use reqwest::{Method, Url};
use url::Position;

/// What to authenticate with.
pub enum Credentials {
    /// Requests are anonymous.
    None,
    /// A token, which is sent with every request.
    Bearer(String),
    /// A user's password, which is sent as Basic until the server asks for Digest.
    Password {
        /// The user's name.
        user: String,
        /// The user's password.
        password: String,
        /// The server's latest Digest challenge, if it has made one.
        digest: Option<DigestClient>,
    },
}

/// A Digest challenge cannot be answered.
#[derive(Debug, thiserror::Error)]
#[error("the server's form of Digest authentication is not supported: {reason}")]
pub struct UnsupportedDigest {
    /// The message of the `http-auth` crate, whose errors are text.
    reason: String,
}

impl Credentials {
    /// Takes `PLACEGRAPH_PUBLISH_TOKEN` if it is set, or else `PLACEGRAPH_PUBLISH_USER` and
    /// `PLACEGRAPH_PUBLISH_PASSWORD`.
    pub fn from_environment() -> Self {
        if let Some(token) = non_empty_variable("PLACEGRAPH_PUBLISH_TOKEN") {
            return Self::Bearer(token);
        }
        let Some(user) = non_empty_variable("PLACEGRAPH_PUBLISH_USER") else { return Self::None };
        let password = non_empty_variable("PLACEGRAPH_PUBLISH_PASSWORD").unwrap_or_default();
        Self::Password { user, password, digest: None }
    }

    /// Adds the `Authorization` header to a request, which must have this method and URL.
    pub(super) fn sign(
        &mut self,
        request: RequestBuilder,
        method: &Method,
        url: &Url,
    ) -> Result<RequestBuilder, UnsupportedDigest> {
        Ok(match self {
            Self::None => request,
            Self::Bearer(token) => request.bearer_auth(token),
            Self::Password { user, password, digest: None } => request.basic_auth(user, Some(password)),
            Self::Password { user, password, digest: Some(digest) } => {
                let uri = &url[Position::BeforePath..Position::AfterQuery];
                // Given a body, `http-auth` would choose `auth-int`, and then leave out the body's hash.
                let parameters = PasswordParams { username: user, password, uri, method: method.as_str(), body: None };
                let answer = digest.respond(&parameters).map_err(|reason| UnsupportedDigest { reason })?;
                request.header(AUTHORIZATION, answer)
            }
        })
    }

    /// Takes up the Digest challenge in the headers of a 401, if there is one and we have a password to answer it with.
    /// Returns whether it did, in which case the request is worth sending again.
    pub(super) fn accept_challenge(&mut self, headers: &HeaderMap) -> bool {
        let Self::Password { digest, .. } = self else { return false };
        let Some(client) = challenges(headers).find_map(|challenge| DigestClient::try_from(&challenge).ok()) else {
            return false;
        };
        *digest = Some(client);
        true
    }

    /// What the user can do about a 401 or 403 that came with these headers.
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

fn non_empty_variable(name: &str) -> Option<String> {
    std::env::var(name).ok().filter(|value| !value.is_empty())
}

/// The challenges in all the `WWW-Authenticate` headers, as far as each header can be parsed.
fn challenges(headers: &HeaderMap) -> impl Iterator<Item = ChallengeRef<'_>> {
    let values = headers.get_all(WWW_AUTHENTICATE).iter().filter_map(|value| value.to_str().ok());
    values.flat_map(|value| ChallengeParser::new(value).map_while(Result::ok))
}
