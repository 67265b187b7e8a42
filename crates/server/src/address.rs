//! Where clients reach the server, for the links in its replies, and the path prefix that a proxy may leave on.

use std::convert::Infallible;
use std::sync::Arc;

use axum::extract::{FromRequestParts, OriginalUri, Request, State};
use axum::http::header::HOST;
use axum::http::request::Parts;
use axum::middleware::Next;
use axum::response::{IntoResponse, Redirect, Response};
use url::Url;

use crate::options::PublicUrl;

/// The absolute URL of the server's root, as the client of this request knows it. It ends in `/`.
///
/// The URL is `--public-url`, or else comes from a `Host` header that is nothing but a host and a port. Anyone can
/// send `Forwarded` and `X-Forwarded-*` headers, so they are ignored.
#[derive(Clone)]
pub(crate) struct Root(pub String);

impl<S: Sync> FromRequestParts<S> for Root {
    type Rejection = Infallible;

    async fn from_request_parts(head: &mut Parts, _: &S) -> Result<Self, Infallible> {
        if let Some(root) = head.extensions.get::<Self>() {
            return Ok(root.clone());
        }
        Ok(Self(root_from_host_header(head).map_or_else(|| "http://localhost/".into(), String::from)))
    }
}

fn root_from_host_header(head: &Parts) -> Option<Url> {
    let host = head.headers.get(HOST)?.to_str().ok()?;
    let is_host_and_port = host.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"-._:[]".contains(&byte));
    if !is_host_and_port {
        return None;
    }
    Url::parse(&format!("http://{host}/")).ok()
}

/// Middleware that removes the path of the public URL from the start of a request's path, if it is there. So the
/// routes answer whether or not a proxy has removed that prefix.
pub(crate) async fn mount(State(public): State<Option<Arc<PublicUrl>>>, mut request: Request, next: Next) -> Response {
    let Some(PublicUrl(public)) = public.as_deref() else { return next.run(request).await };
    request.extensions_mut().insert(Root(public.to_string()));
    let prefix = public.path().trim_end_matches('/');
    let target = request.uri().path_and_query().map_or("", |target| target.as_str());
    let after_prefix = if prefix.is_empty() { None } else { target.strip_prefix(prefix) };
    match after_prefix {
        Some(rest) if rest.starts_with('/') => {
            if let Ok(uri) = rest.parse() {
                *request.uri_mut() = uri;
                request.extensions_mut().remove::<OriginalUri>();
            }
        }
        // The page's links are relative, so its own URL must end in a slash.
        Some(rest) if rest.is_empty() || rest.starts_with('?') => {
            return Redirect::permanent(&format!("{prefix}/{rest}")).into_response();
        }
        _ => {}
    }
    next.run(request).await
}
