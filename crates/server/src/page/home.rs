//! The HTML of the page, with its settings and its Content Security Policy.

use axum::http::HeaderMap;
use axum::http::header::{CONTENT_SECURITY_POLICY, REFERRER_POLICY};
use axum::response::{IntoResponse, Response};
use serde::Serialize;
use serde_json::{Map, json};

use super::PageOptions;
use super::assets::{Asset, LIBRARIES, LibraryFile};

const TEMPLATE: &str = include_str!("../../web/src/index.html");
const CDN: &str = "https://cdn.jsdelivr.net/npm/";

/// `index.html` with the options filled in.
#[derive(Clone)]
pub(super) struct HomePage {
    html: Asset,
    /// The value of `Content-Security-Policy`.
    policy: String,
}

/// Where the page of a static site finds its data. Each path is relative to `index.html`.
#[derive(Serialize)]
pub(crate) struct SiteFiles {
    /// The folder that the page searches, with a slash at its end.
    pub data: String,
    /// The files that readers can download, each after its name in `web/src/translations.js`.
    pub downloads: Vec<(&'static str, &'static str)>,
}

/// Whether browsers take a library's file from the CDN, and not from this server.
fn is_remote(library: &LibraryFile, options: &PageOptions) -> bool {
    options.cdn || library.bytes.is_none()
}

fn url_of(library: &LibraryFile, options: &PageOptions) -> String {
    let folder = if is_remote(library, options) { CDN } else { "page/lib/" };
    format!("{folder}{}", library.path)
}

/// The JSON that `web/src/settings.js` reads from a script element.
fn settings(options: &PageOptions, files: Option<&SiteFiles>) -> String {
    let mut libraries = Map::new();
    for library in LIBRARIES {
        // A file without an extension is a licence, which the page does not load.
        if let Some(name) = library.path.rsplit('/').next().filter(|name| name.contains('.')) {
            libraries.insert(name.to_owned(), json!({"url": url_of(library, options), "integrity": library.integrity}));
        }
    }
    let settings = json!({
        "libraries": libraries,
        "site": files,
        "language": options.language,
        "tiles": options.tiles,
        "attribution": options.tiles_attribution,
        "viewers": options.viewers,
    });
    // With no `<` in it, JSON cannot end its script element.
    settings.to_string().replace('<', "\\u003c")
}

fn served_html(options: &PageOptions) -> String {
    let template = TEMPLATE
        .replace(
            "{{head}}",
            r#"<link rel="alternate" type="application/json" href="?f=json" title="OGC API Features">"#,
        )
        .replace("{{tabs}}", if options.explore_only { "hidden" } else { "" })
        .replace("{{csv}}", "find?format=csv&amp;limit=all")
        .replace("{{geojson}}", "find?limit=all");
    with_users_text(&template, options, None)
}

/// The page of a static site. Nothing sets its headers, so it carries its policies itself.
pub(crate) fn static_html(options: &PageOptions, files: &SiteFiles) -> String {
    let head = [
        &format!(r#"<meta http-equiv="Content-Security-Policy" content="{}">"#, content_security_policy(options)),
        r#"<meta name="referrer" content="no-referrer">"#,
        r#"<script defer src="page/site/unserved.js"></script>"#,
    ];
    let template = TEMPLATE
        .replace("{{head}}", &head.join("\n"))
        .replace("{{tabs}}", "hidden")
        .replace("{{csv}}", "places.csv")
        .replace("{{geojson}}", "places.geojson");
    with_users_text(&template, options, Some(files))
}

/// Fills in the title and the settings.
fn with_users_text(template: &str, options: &PageOptions, files: Option<&SiteFiles>) -> String {
    let title = options.title.as_deref().unwrap_or("placegraph").replace('&', "&amp;").replace('<', "&lt;");
    // The template is split first, so that a placeholder within the title or the settings is left as it is.
    let parts: Vec<_> = template.split("{{settings}}").map(|part| part.replace("{{title}}", &title)).collect();
    parts.join(&settings(options, files))
}

fn content_security_policy(options: &PageOptions) -> String {
    format!(
        "default-src 'none'; script-src {}; style-src {}; connect-src {}; img-src 'self' data: http: https:; \
         base-uri 'none'; form-action 'none'",
        allowed_sources(".js", options),
        allowed_sources(".css", options),
        allowed_sources(".json", options),
    )
}

/// Where the page may get files with this extension. Each file on the CDN is named by its whole URL, since the CDN's
/// host would also allow every script that anyone has published there.
fn allowed_sources(extension: &str, options: &PageOptions) -> String {
    let mut sources = "'self'".to_owned();
    for library in LIBRARIES {
        if is_remote(library, options) && library.path.ends_with(extension) {
            sources.push(' ');
            sources.push_str(&url_of(library, options));
        }
    }
    sources
}

impl HomePage {
    pub(super) fn new(options: &PageOptions) -> Self {
        Self {
            html: Asset::changing("index.html", served_html(options).into()),
            policy: content_security_policy(options),
        }
    }

    pub(super) fn reply(&self, request: &HeaderMap) -> Response {
        let headers = [(CONTENT_SECURITY_POLICY, self.policy.as_str()), (REFERRER_POLICY, "no-referrer")];
        (headers, self.html.reply(request)).into_response()
    }
}
