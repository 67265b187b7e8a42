//! The page at `/`, and the private routes under `/page/` that it needs. Its source is in `web/`.

mod assets;
mod check;
mod editor;
mod home;
mod options;

pub(crate) use assets::{files_of_static_site, has_libraries};
use axum::Router;
use axum::extract::RawQuery;
use axum::http::HeaderMap;
use axum::http::header::VARY;
use axum::response::AppendHeaders;
use axum::routing::get;
use home::HomePage;
pub(crate) use home::{SiteFiles, static_html};
pub use options::{Language, PageOptionError, PageOptions, TileTemplate, Viewer};

use crate::address::Root;
use crate::{ServedSite, features, negotiation};

/// The page and its files; and unless it is only for exploring, the routes behind its SPARQL and Check tabs.
pub(crate) fn routes(site: &ServedSite) -> Router {
    let page = HomePage::new(&site.page);
    // OGC API Features has its landing page at `/` too.
    let home = async move |root: Root, RawQuery(query): RawQuery, headers: HeaderMap| {
        let wants_html = negotiation::wants_html(query.as_deref().unwrap_or(""), &headers);
        let reply = if wants_html { page.reply(&headers) } else { features::landing(&root) };
        (AppendHeaders([(VARY, "Accept")]), reply)
    };
    let routes = Router::new().route("/", get(home)).merge(assets::routes());
    if site.page.explore_only {
        return routes;
    }
    routes
        .route("/page/check", check::route(&site.pipeline, site.encoding))
        .merge(editor::routes(site.graphs.clone(), site.named_queries))
}
