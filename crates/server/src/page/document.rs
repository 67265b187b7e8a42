//! The HTML of the page, with its settings and its Content Security Policy.

use axum::http::HeaderMap;
use axum::http::header::{CONTENT_SECURITY_POLICY, REFERRER_POLICY};
use axum::response::{IntoResponse, Response};
use serde_json::{Map, json};

use super::PageOptions;
use super::assets::{Asset, LIBRARIES, Library};

const TEMPLATE: &str = include_str!("../../web/src/index.html");
const CDN: &str = "https://cdn.jsdelivr.net/npm/";

#[derive(Clone)]
pub(super) struct Document {
    html: Asset,
    policy: String,
}

impl Document {
    pub(super) fn new(options: &PageOptions) -> Self {
        let is_remote = |library: &Library| options.cdn || library.bytes.is_none();
        let url = |library: &Library| format!("{}{}", if is_remote(library) { CDN } else { "page/lib/" }, library.path);
        let libraries: Map<_, _> = (LIBRARIES.iter())
            .filter_map(|library| {
                let name = library.path.rsplit('/').next().filter(|name| name.contains('.'))?;
                Some((name.to_owned(), json!({"url": url(library), "integrity": library.integrity})))
            })
            .collect();
        let settings = json!({
            "libraries": libraries,
            "tiles": options.tiles,
            "attribution": options.tiles_attribution,
            "viewers": options.viewer,
        });
        // With no `<` in it, JSON cannot end its script element.
        let settings = settings.to_string().replace('<', "\\u003c");
        let title = options.title.as_deref().unwrap_or("placegraph").replace('&', "&amp;").replace('<', "&lt;");
        let template = TEMPLATE.replace("{{tabs}}", if options.explore_only { "hidden" } else { "" });
        let parts: Vec<_> = template.split("{{settings}}").map(|part| part.replace("{{title}}", &title)).collect();

        // Whole URLs, since the CDN's host would also allow every script that anyone has published there.
        let sources = |ending: &str| {
            let remote = LIBRARIES.iter().filter(|library| is_remote(library) && library.path.ends_with(ending));
            remote.fold("'self'".to_owned(), |sources, library| format!("{sources} {}", url(library)))
        };
        let policy = format!(
            "default-src 'none'; script-src {}; style-src {}; connect-src {}; img-src 'self' data: http: https:; \
             base-uri 'none'; form-action 'none'",
            sources(".js"),
            sources(".css"),
            sources(".json"),
        );
        Self { html: Asset::changing("index.html", parts.join(&settings).into()), policy }
    }

    pub(crate) fn reply(&self, request: &HeaderMap) -> Response {
        let headers = [(CONTENT_SECURITY_POLICY, self.policy.as_str()), (REFERRER_POLICY, "no-referrer")];
        (headers, self.html.reply(request)).into_response()
    }
}
