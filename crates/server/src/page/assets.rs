//! The files that are built into the binary.

use axum::Router;
use axum::body::Bytes;
use axum::http::header::{CACHE_CONTROL, CONTENT_TYPE, ETAG, IF_NONE_MATCH};
use axum::http::{HeaderMap, StatusCode};
use axum::response::{IntoResponse, Response};
use axum::routing::get;
use placegraph_text::digest::Digest;

/// One file of a library.
pub(super) struct Library {
    /// `PACKAGE@VERSION/FILE`
    pub path: &'static str,
    pub integrity: &'static str,
    /// None if the build could not install it.
    pub bytes: Option<&'static [u8]>,
}

pub(super) static LIBRARIES: &[Library] = include!(concat!(env!("OUT_DIR"), "/libraries.rs"));
static OWN: &[(&str, &[u8])] = include!(concat!(env!("OUT_DIR"), "/own.rs"));

#[derive(Clone)]
pub(super) struct Asset {
    bytes: Bytes,
    media_type: &'static str,
    tag: String,
    caching: &'static str,
}

impl Asset {
    /// A file that may change under its name, so that a browser must ask each time.
    pub(super) fn changing(name: &str, bytes: Bytes) -> Self {
        let tag = format!("\"{}\"", Digest::of(&[&bytes]));
        Self { bytes, media_type: media_type(name), tag, caching: "no-cache" }
    }

    fn pinned(library: &Library) -> Option<Self> {
        Some(Self {
            bytes: Bytes::from_static(library.bytes?),
            media_type: media_type(library.path),
            tag: format!("\"{}\"", library.integrity),
            caching: "max-age=31536000, immutable",
        })
    }

    pub(crate) fn reply(&self, request: &HeaderMap) -> Response {
        let lists = request.get_all(IF_NONE_MATCH).iter().filter_map(|value| value.to_str().ok());
        let mut known = lists.flat_map(|list| list.split(',')).map(|tag| tag.trim().trim_start_matches("W/"));
        // The tag is weak because the same file may go out compressed.
        let headers = [(ETAG, format!("W/{}", self.tag)), (CACHE_CONTROL, self.caching.to_owned())];
        if known.any(|tag| tag == self.tag || tag == "*") {
            return (StatusCode::NOT_MODIFIED, headers).into_response();
        }
        (headers, [(CONTENT_TYPE, self.media_type)], self.bytes.clone()).into_response()
    }
}

fn media_type(name: &str) -> &'static str {
    match name.rsplit('.').next() {
        Some("html") => "text/html; charset=utf-8",
        Some("js") => "text/javascript; charset=utf-8",
        Some("css") => "text/css; charset=utf-8",
        Some("json") => "application/json",
        Some("svg") => "image/svg+xml",
        _ => "text/plain; charset=utf-8",
    }
}

pub(super) fn routes() -> Router {
    let own = OWN.iter().map(|&(name, bytes)| (format!("/page/{name}"), Asset::changing(name, bytes.into())));
    let libraries =
        LIBRARIES.iter().filter_map(|library| Some((format!("/page/lib/{}", library.path), Asset::pinned(library)?)));
    own.chain(libraries).fold(Router::new(), |router, (path, asset)| {
        router.route(&path, get(move |headers: HeaderMap| std::future::ready(asset.reply(&headers))))
    })
}
