//! Where clients reach the server, for the links in its replies, and the path prefix that a proxy may leave on.

use std::convert::Infallible;
use std::sync::Arc;

use axum::extract::{FromRequestParts, OriginalUri, Request, State};
use axum::http::header::HOST;
use axum::http::request::Parts;
use axum::middleware::Next;
use axum::response::{IntoResponse, Redirect, Response};
use url::Url;

/// The absolute URL of the server's root, as the client of this request knows it. It ends in `/`.
///
/// It is `--public-url`, or else comes from a `Host` header that is nothing but a host and a port. Anyone can send
/// `Forwarded` and its kin, so they are ignored.
#[derive(Clone)]
pub(crate) struct Root(pub String);

impl<S: Sync> FromRequestParts<S> for Root {
    type Rejection = Infallible;

    async fn from_request_parts(head: &mut Parts, _: &S) -> Result<Self, Infallible> {
        if let Some(root) = head.extensions.get::<Self>() {
            return Ok(root.clone());
        }
        let is_plain = |host: &&str| host.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"-._:[]".contains(&byte));
        let host = head.headers.get(HOST).and_then(|host| host.to_str().ok()).filter(is_plain);
        let root = host.and_then(|host| Url::parse(&format!("http://{host}/")).ok());
        Ok(Self(root.map_or_else(|| "http://localhost/".into(), String::from)))
    }
}

/// Makes the routes answer both with the path of the public URL before them and without it.
pub(crate) async fn mount(State(public): State<Option<Arc<Url>>>, mut request: Request, next: Next) -> Response {
    let Some(public) = public else { return next.run(request).await };
    request.extensions_mut().insert(Root(public.to_string()));
    let prefix = public.path().trim_end_matches('/');
    let target = request.uri().path_and_query().map_or("", |target| target.as_str());
    match target.strip_prefix(prefix).filter(|_| !prefix.is_empty()) {
        Some(rest) if rest.starts_with('/') => {
            if let Ok(uri) = rest.parse() {
                *request.uri_mut() = uri;
                request.extensions_mut().remove::<OriginalUri>();
            }
        }
        // The page's links are relative, so it must be seen with the slash.
        Some(rest) if rest.is_empty() || rest.starts_with('?') => {
            return Redirect::permanent(&format!("{prefix}/{rest}")).into_response();
        }
        _ => {}
    }
    next.run(request).await
}
