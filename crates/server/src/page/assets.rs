//! The page's scripts, styles and libraries, which `build.rs` builds into the binary.

use axum::Router;
use axum::body::Bytes;
use axum::http::header::{CACHE_CONTROL, CONTENT_TYPE, ETAG, IF_NONE_MATCH};
use axum::http::{HeaderMap, StatusCode};
use axum::response::{IntoResponse, Response};
use axum::routing::{MethodRouter, get};
use placegraph_text::digest::Digest;

/// One file of a third-party library.
pub(super) struct LibraryFile {
    /// `PACKAGE@VERSION/FILE`
    pub path: &'static str,
    /// Its hash, as Subresource Integrity writes it.
    pub integrity: &'static str,
    /// None if the build could not install it.
    pub bytes: Option<&'static [u8]>,
}

pub(super) static LIBRARIES: &[LibraryFile] = include!(concat!(env!("OUT_DIR"), "/libraries.rs"));

/// The name and the content of each of the page's own files in `web/src`.
static OWN: &[(&str, &[u8])] = include!(concat!(env!("OUT_DIR"), "/own.rs"));

/// A file as it is served.
#[derive(Clone)]
pub(super) struct Asset {
    bytes: Bytes,
    media_type: &'static str,
    /// Its entity tag, in quotes.
    tag: String,
    /// The value of `Cache-Control`.
    caching: &'static str,
}

impl Asset {
    /// A file whose content may change while its name stays, so that a browser must ask each time.
    pub(super) fn changing(name: &str, bytes: Bytes) -> Self {
        let tag = format!("\"{}\"", Digest::of(&[&bytes]));
        Self { bytes, media_type: media_type(name), tag, caching: "no-cache" }
    }

    /// A file whose URL has its version, so that a browser may keep it for good. None if it is not built in.
    fn pinned(library: &LibraryFile) -> Option<Self> {
        Some(Self {
            bytes: Bytes::from_static(library.bytes?),
            media_type: media_type(library.path),
            tag: format!("\"{}\"", library.integrity),
            caching: "max-age=31536000, immutable",
        })
    }

    /// The file, or `304 Not Modified` if the request's headers show that the client has it.
    pub(super) fn reply(&self, request: &HeaderMap) -> Response {
        let lists = request.get_all(IF_NONE_MATCH).iter().filter_map(|value| value.to_str().ok());
        let mut known = lists.flat_map(|list| list.split(',')).map(|tag| tag.trim().trim_start_matches("W/"));
        // The tag is weak because the same file may go out compressed.
        let headers = [(ETAG, format!("W/{}", self.tag)), (CACHE_CONTROL, self.caching.to_owned())];
        if known.any(|tag| tag == self.tag || tag == "*") {
            return (StatusCode::NOT_MODIFIED, headers).into_response();
        }
        (headers, [(CONTENT_TYPE, self.media_type)], self.bytes.clone()).into_response()
    }

    fn into_route(self) -> MethodRouter {
        get(move |headers: HeaderMap| std::future::ready(self.reply(&headers)))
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

/// Whether the build could install the libraries. If not, the page takes them from a CDN.
pub(crate) fn has_libraries() -> bool {
    LIBRARIES.iter().all(|library| library.bytes.is_some())
}

/// The path and the content of each file that the Explore tab may need, apart from `index.html`.
pub(crate) fn files_of_static_site() -> impl Iterator<Item = (String, &'static [u8])> {
    let own = OWN.iter().map(|&(name, bytes)| (format!("page/{name}"), bytes));
    let libraries = LIBRARIES.iter().filter(|library| !library.path.starts_with("codemirror@"));
    own.chain(libraries.filter_map(|library| Some((format!("page/lib/{}", library.path), library.bytes?))))
}

/// A route for each file.
pub(super) fn routes() -> Router {
    let mut router = Router::new();
    for &(name, bytes) in OWN {
        router = router.route(&format!("/page/{name}"), Asset::changing(name, bytes.into()).into_route());
    }
    for library in LIBRARIES {
        if let Some(asset) = Asset::pinned(library) {
            router = router.route(&format!("/page/lib/{}", library.path), asset.into_route());
        }
    }
    router
}
