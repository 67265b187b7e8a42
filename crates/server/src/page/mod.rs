//! The page at `/`, and the private routes under `/page/` that it needs. Its source is in `web/`.

mod assets;
mod check;
mod document;
mod editor;

use std::sync::Arc;

use axum::Router;
use axum::extract::RawQuery;
use axum::http::HeaderMap;
use axum::http::header::VARY;
use axum::response::AppendHeaders;
use axum::routing::get;
use document::Document;
use placegraph_iiif::pipeline::Pipeline;
use placegraph_jsonld::iri;
use placegraph_query::graph::Graphs;
use placegraph_query::sparql::named::NamedQueries;
use placegraph_text::encoding::CodePage;

use crate::address::Root;

#[derive(Debug, Default, clap::Args)]
#[group(skip)]
pub struct PageOptions {
    /// The heading of the page, such as the name of the collection
    #[arg(long, value_name = "TEXT")]
    title: Option<String>,

    /// The street map that readers can switch on, in place of OpenStreetMap, such as https://tiles.example/{z}/{x}/{y}.png
    #[arg(long, value_name = "URL", value_parser = tile_template)]
    tiles: Option<String>,

    /// The credit that the provider of the tiles asks for
    #[arg(long, value_name = "TEXT", requires = "tiles")]
    tiles_attribution: Option<String>,

    /// A IIIF viewer to open places in by their Content State, in place of the public ones; may be repeated
    #[arg(long, value_name = "NAME=URL", value_parser = viewer)]
    viewer: Vec<Viewer>,

    /// Leave the SPARQL and Check tabs off the page, and check no visitor's documents; /sparql stays
    #[arg(long)]
    explore_only: bool,

    /// Have browsers take the page's libraries from a CDN, as they do if the build had no npm
    #[arg(long)]
    cdn: bool,
}

#[derive(Clone, Debug, serde::Serialize)]
struct Viewer {
    name: String,
    url: String,
}

fn viewer(text: &str) -> Result<Viewer, &'static str> {
    (text.split_once('='))
        .filter(|(name, url)| !name.trim().is_empty() && iri::is_http(url) && url::Url::parse(url).is_ok())
        .map(|(name, url)| Viewer { name: name.to_owned(), url: url.to_owned() })
        .ok_or("expected a name, = and an http or https URL, such as Mirador=https://library.example/mirador/")
}

fn tile_template(text: &str) -> Result<String, String> {
    let filled =
        ["{z}", "{x}", "{y}", "{-y}", "{s}", "{r}"].iter().fold(text.to_owned(), |url, name| url.replace(name, "a"));
    let is_complete = text.contains("{z}") && text.contains("{x}") && (text.contains("{y}") || text.contains("{-y}"));
    if !is_complete || filled.contains(['{', '}']) {
        return Err("expected {z}, {x} and {y} or {-y} in it, and otherwise only {s} or {r}".to_owned());
    }
    match url::Url::parse(&filled) {
        Ok(url) if matches!(url.scheme(), "http" | "https") => Ok(text.to_owned()),
        Err(url::ParseError::RelativeUrlWithoutBase) if text.starts_with(['/', '.']) => Ok(text.to_owned()),
        _ => Err("expected an http or https URL, or a path that starts with / or ./".to_owned()),
    }
}

/// `encoding` is `--encoding`, which also holds for the documents that visitors have checked.
pub fn routes(
    options: &PageOptions,
    pipeline: Pipeline,
    encoding: Option<CodePage>,
    graphs: Arc<dyn Graphs>,
    named_queries: NamedQueries,
) -> Router {
    let document = Document::new(options);
    let home = async move |root: Root, RawQuery(query): RawQuery, headers: HeaderMap| {
        let reply = match super::negotiation::wants_html(query.as_deref().unwrap_or(""), &headers) {
            true => document.reply(&headers),
            false => super::features::landing(&root),
        };
        (AppendHeaders([(VARY, "Accept")]), reply)
    };
    let routes = Router::new().route("/", get(home)).merge(assets::routes());
    if options.explore_only {
        return routes;
    }
    routes.route("/page/check", check::route(&pipeline, encoding)).merge(editor::routes(graphs, named_queries))
}
