//! The library's public face. It trades in text, so that no dependency's types become part of it.

use std::path::Path;
use std::sync::Arc;
use std::{fmt, io};

use placegraph_iiif::pipeline::{OtherDocuments, Pipeline, Reading, Settings};
use placegraph_iiif::place::Place;
use placegraph_iiif::received::Received;
use placegraph_io::library::{Cache, Library};
use placegraph_io::output::{self, ChunkWriter, Content, Format};
use placegraph_io::run::{self, Consumer, Delivery, read_all};
use placegraph_io::source::{Input, Opener, SourceError, Splitting};
use placegraph_query::graph::{MemoryGraphs, NamedGraph};
use placegraph_query::sparql::{Engine, Query};
use spareval::CancellationToken;

use crate::finding::Finding;

/// Why files could not be loaded, or a query could not be answered.
#[derive(Debug, thiserror::Error)]
#[error(transparent)]
pub struct Error(Box<dyn std::error::Error + Send + Sync>);

/// Wraps an error. This is not a `From`, which would make the types of the causes part of the public API.
fn failure(cause: impl std::error::Error + Send + Sync + 'static) -> Error {
    Error(Box::new(cause))
}

/// Reads documents against the built-in contexts and the user's cache. It never uses the network.
pub struct Reader {
    pipeline: Pipeline,
}

impl fmt::Debug for Reader {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Reader").field("exact", &self.pipeline.settings.exact).finish_non_exhaustive()
    }
}

impl Default for Reader {
    fn default() -> Self {
        Self::new()
    }
}

impl Reader {
    /// A reader that mends faults where the meaning is certain, and adds the GeoSPARQL layer.
    pub fn new() -> Self {
        Self {
            pipeline: Pipeline::new(
                Arc::new(Library::new(Cache::of_user())),
                Settings { pointers: true, ..Settings::default() },
            ),
        }
    }

    /// Makes [`read`](Self::read) give the standard JSON-LD result, with nothing mended or added.
    ///
    /// ```
    /// let document = placegraph::Reader::new().exact().read(r#"{"@id": "urn:a", "urn:b": "c"}"#);
    /// assert_eq!(document.nquads(), "<urn:a> <urn:b> \"c\" .\n");
    /// ```
    #[must_use]
    pub fn exact(mut self) -> Self {
        self.pipeline.settings.exact = true;
        self
    }

    /// Reads one JSON document. Whatever is wrong with it is among its findings.
    ///
    /// ```
    /// let document = placegraph::Reader::new().read("<html>Not found</html>");
    /// assert!(document.is_refused());
    /// assert_eq!(document.findings()[0].rule(), "json-syntax");
    /// ```
    pub fn read(&self, bytes: impl AsRef<[u8]>) -> Document {
        let received = Received::whole(Arc::default(), bytes.as_ref().to_vec());
        let (report, outputs) =
            run::on_large_stack(|| self.pipeline.read(&received, &OtherDocuments::default(), DocumentOutputs::of));
        let is_refused = outputs.is_none();
        let DocumentOutputs { nquads, places } = outputs.unwrap_or_default();
        Document {
            findings: report.findings.into_iter().map(Finding).collect(),
            is_refused,
            // Neither can fail, since both are written to memory as UTF-8.
            nquads: String::from_utf8(nquads).unwrap_or_default(),
            geojson: feature_collection(&places).unwrap_or_default(),
        }
    }

    /// Loads files and folders into a graph in memory, on all cores. [`exact`](Self::exact) has no effect on this.
    ///
    /// ```
    /// let graph = placegraph::Reader::new().load(["samples"])?;
    /// let answer = graph.query("ASK { ?manifest a iiif_prezi:Manifest ; geo:hasGeometry ?place }")?;
    /// assert!(answer.contains(r#""boolean":true"#));
    /// # Ok::<(), placegraph::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If a file cannot be opened or read. A faulty document is no error: see [`Graph::findings`].
    pub fn load(&self, paths: impl IntoIterator<Item = impl AsRef<Path>>) -> Result<Graph, Error> {
        self.load_inputs(paths.into_iter().map(|path| Input::Path(path.as_ref().to_owned())).collect())
    }

    /// The body of [`Self::load`]. It is not generic, so that it is compiled once and not in every caller.
    fn load_inputs(&self, inputs: Vec<Input>) -> Result<Graph, Error> {
        let mut loading = GraphLoading { graphs: MemoryGraphs::default(), findings: Vec::new() };
        let pipeline = self.pipeline.with_settings(Settings { exact: false, ..self.pipeline.settings.clone() });
        let opener = Opener { notices: crate::terminal::notices(), ..Opener::default() };
        let threads = std::thread::available_parallelism().map_or(1, usize::from);
        run::on_large_stack(|| {
            read_all(&pipeline, opener.documents(inputs, Splitting::IntoItems), threads, named_graph, &mut loading)
        })
        .map_err(failure)?;
        Ok(Graph { engine: Engine::new(Arc::new(loading.graphs)), findings: loading.findings })
    }
}

/// What [`Reader::read`] makes of a document. For a refused document, it is empty.
#[derive(Default)]
struct DocumentOutputs {
    nquads: Vec<u8>,
    places: Vec<Place>,
}

impl DocumentOutputs {
    fn of(reading: &Reading<'_, '_>) -> Self {
        let mut nquads = Vec::new();
        output::encode_quads(Format::NQuads, &reading.quads(), &mut nquads);
        Self { nquads, places: reading.places() }
    }
}

/// Places as the text of a GeoJSON Feature Collection.
fn feature_collection(places: &[Place]) -> io::Result<String> {
    let mut writer = ChunkWriter::new(Format::GeoJson, Vec::new());
    for place in places {
        writer.push(&place.to_geojson())?;
    }
    String::from_utf8(writer.finish()?).map_err(io::Error::other)
}

/// What [`Reader::load`] makes of each document.
fn named_graph(reading: &Reading<'_, '_>) -> Option<NamedGraph> {
    Some(NamedGraph::new(reading.graph?, &reading.quads()))
}

/// What [`Reader::load`] has collected so far.
struct GraphLoading {
    graphs: MemoryGraphs,
    findings: Vec<FileFinding>,
}

/// A finding, and the path of the file that it is in.
struct FileFinding {
    path: String,
    finding: Finding,
}

impl Consumer for GraphLoading {
    type Product = Option<NamedGraph>;

    fn take(&mut self, delivery: Result<Delivery<Self::Product>, SourceError>) -> io::Result<()> {
        let Delivery { received, report, product, .. } = delivery.map_err(io::Error::other)?;
        for finding in report.findings {
            self.findings.push(FileFinding { path: received.source.name.clone(), finding: Finding(finding) });
        }
        if let Some(graph) = product.flatten() {
            self.graphs.add(graph)?;
        }
        Ok(())
    }
}

/// A document that has been read.
#[derive(Clone, Debug)]
pub struct Document {
    findings: Vec<Finding>,
    is_refused: bool,
    nquads: String,
    geojson: String,
}

impl Document {
    /// What is wrong with the document, in the order of its text.
    pub fn findings(&self) -> &[Finding] {
        &self.findings
    }

    /// Whether nothing could be read. The findings say why.
    pub fn is_refused(&self) -> bool {
        self.is_refused
    }

    /// The document's RDF, as N-Quads.
    pub fn nquads(&self) -> &str {
        &self.nquads
    }

    /// The document's places, as a GeoJSON Feature Collection.
    pub fn geojson(&self) -> &str {
        &self.geojson
    }
}

/// Loaded documents, each a named graph. The default graph is their union.
pub struct Graph {
    engine: Engine,
    findings: Vec<FileFinding>,
}

impl fmt::Debug for Graph {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Graph").finish_non_exhaustive()
    }
}

impl Graph {
    /// Each finding, with the path of its file.
    pub fn findings(&self) -> impl Iterator<Item = (&str, &Finding)> {
        self.findings.iter().map(|FileFinding { path, finding }| (path.as_str(), finding))
    }

    /// Answers a SPARQL query: as SPARQL JSON results, or as Turtle for `CONSTRUCT` and `DESCRIBE`.
    ///
    /// # Errors
    ///
    /// If the query is malformed, or cannot be evaluated.
    pub fn query(&self, sparql: &str) -> Result<String, Error> {
        let query = Query::parse(sparql).map_err(failure)?;
        let format = if matches!(query.form(), Content::Graph) { Format::Turtle } else { Format::Json };
        let mut out = Vec::new();
        self.engine.answer(&query, format, &CancellationToken::new(), &mut out).map_err(failure)?;
        String::from_utf8(out).map_err(failure)
    }
}
