//! The data of a static site, as files for its readers to take away.

use std::fs::File;
use std::io::{self, Write};

use flate2::Compression;
use flate2::write::GzEncoder;
use placegraph_io::output::Format;
use placegraph_query::describe;
use placegraph_query::search::output::{self, collection, rows};
use placegraph_query::search::{MatchOrder, Paging, PlaceFilter, Search};
use placegraph_query::sparql::{Engine, Query};
use serde_json::json;
use spareval::CancellationToken;

use super::{SiteError, SiteFolder, StaticSite};

/// A larger graph is gzipped. GitHub warns of files over 50 MiB, and refuses those over 100.
const MAX_PLAIN_GRAPH_BYTES: u64 = 50_000_000;

/// Writes the files, and gives the path of each after its name in `web/src/translations.js`.
pub(super) fn write(
    site: &StaticSite,
    folder: &mut SiteFolder,
) -> Result<Vec<(&'static str, &'static str)>, SiteError> {
    let search = Search { area: None, filter: PlaceFilter::default() };
    let all = search.page(search.matches(&*site.places)?, MatchOrder::BestFit, Paging { offset: 0, limit: usize::MAX });
    folder.stream("places.geojson", |out| output::geojson(&all, &[], out))?;
    folder.stream("places.csv", |out| rows::csv(&all, out))?;
    let label = site.page.title.as_ref().map_or(json!({"en": ["Places"]}), |title| json!({"none": [title]}));
    folder
        .stream("collection.json", |out| collection::write_labelled(&all, &site.collection_id, label, out).map(drop))?;

    let engine = Engine::new(site.graphs.clone());
    folder.stream("dataset.ttl", |out| write_turtle(&engine, &describe::query(&site.dataset, None), out))?;
    let graph = write_graph(&engine, folder)?;
    Ok(vec![
        ("geojson", "places.geojson"),
        ("csv", "places.csv"),
        ("iiif", "collection.json"),
        ("turtle", graph),
        ("description", "dataset.ttl"),
    ])
}

fn write_turtle(engine: &Engine, query: &str, out: &mut (dyn Write + Send)) -> io::Result<()> {
    let query = Query::parse(query).map_err(io::Error::other)?;
    engine.answer(&query, Format::Turtle, &CancellationToken::new(), out).map_err(io::Error::other)
}

/// Writes all triples, and gives the name of their file.
fn write_graph(engine: &Engine, folder: &mut SiteFolder) -> Result<&'static str, SiteError> {
    let (plain, gzipped) = ("graph.ttl", "graph.ttl.gz");
    let path = folder.stream(plain, |out| write_turtle(engine, "CONSTRUCT WHERE { ?s ?p ?o }", out))?;
    if path.metadata()?.len() <= MAX_PLAIN_GRAPH_BYTES {
        return Ok(plain);
    }
    folder.stream(gzipped, |out| {
        let mut encoder = GzEncoder::new(out, Compression::default());
        io::copy(&mut File::open(&path)?, &mut encoder)?;
        encoder.finish().map(drop)
    })?;
    folder.discard(plain);
    Ok(gzipped)
}
