//! What the server is given to serve.

use std::sync::Arc;

use placegraph_iiif::gazetteer::Gazetteers;
use placegraph_iiif::pipeline::Pipeline;
use placegraph_io::source::fetch::Client;
use placegraph_query::describe::DatasetDetails;
use placegraph_query::graph::Graphs;
use placegraph_query::search::Places;
use placegraph_query::sparql::Engine;
use placegraph_query::sparql::named::NamedQueries;
use placegraph_text::encoding::CodePage;

use crate::PageOptions;

/// The data that is served, and what the page and the tiles need besides.
pub struct ServedSite {
    /// Answers the queries to `/sparql` and `/store`. It should read the same data as `graphs`.
    pub engine: Engine,
    /// What the dataset's description says besides its counts.
    pub dataset: DatasetDetails,
    /// The quads of the documents, in which searches and tiles look up Collections, labels and rights.
    pub graphs: Arc<dyn Graphs>,
    /// The places of the documents, for OGC API Features, searches and tiles.
    pub places: Arc<dyn Places>,
    /// Where searches look up a place name, before they ask the built-in gazetteer.
    pub gazetteers: Gazetteers,
    /// How the page looks, and which tabs it has.
    pub page: PageOptions,
    /// The examples that the page's SPARQL editor offers.
    pub named_queries: NamedQueries,
    /// Reads the documents that visitors submit to the page's Check tab.
    pub pipeline: Pipeline,
    /// The value of `--encoding`, which also holds for the documents that visitors submit.
    pub encoding: Option<CodePage>,
    /// Fetches the images of georeferenced maps. Without it, only images that documents hold are drawn on tiles.
    pub image_client: Option<Arc<Client>>,
    /// How many threads may draw tiles at once.
    pub tile_threads: usize,
}
