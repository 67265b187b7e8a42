//! `placegraph serve`: answer SPARQL queries and searches over HTTP, and show the map.

mod flags;

use std::net::TcpListener;

use oxigraph::model::NamedNode;
use placegraph_query::describe::DatasetDetails;
use placegraph_query::sparql::Engine;
use placegraph_server::{PageOptions, ServedSite};

use self::flags::ServerFlags;
use super::Failure;
use super::data::Served;
use super::inputs::Common;
use super::page_flags::PageFlags;
use crate::named_queries::QUERIES;
use crate::terminal::notices;

#[derive(Debug, clap::Args)]
#[group(skip)]
pub(super) struct Args {
    /// The address and port to listen on; port 0 takes any free one
    #[arg(long, value_name = "HOST:PORT", default_value = "127.0.0.1:7878")]
    bind: String,

    /// Match a pattern such as `?a geo:sfWithin ?b` against stated triples only, not geometries
    #[arg(long)]
    no_rewrite: bool,

    /// Also match what follows from RDFS subclasses, subproperties, domains and ranges
    ///
    /// The vocabulary is whatever is loaded, with that of GeoSPARQL and Simple Features, so `?g a sf:Surface` finds
    /// polygons. Nothing is stored.
    #[arg(long)]
    infer: bool,

    /// The URL of the dataset's licence, for its description at /.well-known/void
    #[arg(long, visible_alias = "license", value_name = "URL", value_parser = super::describe::licence)]
    licence: Option<NamedNode>,

    /// Answer queries without the planner and the indexes. That is far slower, and is for checking their answers
    #[arg(long, hide = true)]
    no_index: bool,

    /// Fetch the images of georeferenced maps from their publishers, to draw them in place as XYZ tiles
    #[arg(long)]
    fetch_images: bool,

    #[command(flatten)]
    server: Box<ServerFlags>,

    #[command(flatten, next_help_heading = "Page")]
    page: Box<PageFlags>,

    /// Leave the SPARQL and Check tabs off the page, and check no visitor's documents; /sparql stays
    #[arg(long, help_heading = "Page")]
    explore_only: bool,

    /// Have browsers take the page's libraries from a CDN, as they do if the build had no npm
    #[arg(long, help_heading = "Page")]
    cdn: bool,
}

/// Serves until stopped. The socket is bound first, since `load` may take minutes.
pub(super) fn run(args: &Args, common: &Common, load: impl FnOnce() -> Result<Served, Failure>) -> Result<(), Failure> {
    let listener = TcpListener::bind(&args.bind).map_err(|error| {
        let address = &args.bind;
        format!("cannot listen on {address}: {error}; choose another with --bind HOST:PORT")
    })?;
    let Served { graphs, places, gazetteers, pipeline } = load()?;

    let engine = Engine::new(graphs.clone()).with_rewriting(!args.no_rewrite).with_inference(args.infer);
    let page = PageOptions { explore_only: args.explore_only, cdn: args.cdn, ..args.page.options() };
    let site = ServedSite {
        engine: if args.no_index { engine.without_index() } else { engine },
        dataset: DatasetDetails { title: page.title.clone(), licence: args.licence.clone() },
        graphs,
        places,
        gazetteers,
        page,
        named_queries: QUERIES,
        pipeline,
        encoding: common.encoding,
        image_client: args.fetch_images.then(|| common.client()),
        tile_threads: common.threads(),
    };
    Ok(placegraph_server::serve(listener, site, &args.server.options(), &notices())?)
}
