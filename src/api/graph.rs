//! Loading documents into a graph in memory.

use std::path::Path;
use std::sync::Arc;
use std::{fmt, io};

use placegraph_iiif::gazetteer::Gazetteers;
use placegraph_iiif::pipeline::Settings;
use placegraph_io::run::{Consumer, Delivery};
use placegraph_io::source::{self, SourceError};
use placegraph_query::graph::Graphs;
use placegraph_query::search::Places;
use placegraph_query::sparql::Engine;

use super::check::FileFindings;
use super::convert::conclude;
use super::error::watched;
use super::{Error, Input, Monitor, Reader, input};
use crate::finding::Finding;
use crate::in_memory::{DocumentParts, InMemory, ReadingOrder, Wanted};
use crate::locate::spreadsheet::tell_unused_rows;
use crate::report::Summary;

/// Loaded documents, each a named graph. The default graph is their union.
pub struct Graph {
    pub(super) graphs: Arc<dyn Graphs>,
    pub(super) places: Box<dyn Places>,
    /// It keeps parsed geometries from one query to the next.
    pub(super) engine: Engine,
    /// For the names in searches.
    pub(super) gazetteers: Gazetteers,
    findings: FileFindings,
}

impl fmt::Debug for Graph {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Graph").finish_non_exhaustive()
    }
}

impl Graph {
    pub(super) fn new(graphs: Arc<dyn Graphs>, places: Box<dyn Places>) -> Self {
        let engine = Engine::new(graphs.clone());
        Self { graphs, places, engine, gazetteers: Gazetteers::default(), findings: FileFindings::default() }
    }

    /// Each finding, with the path of its file. A store's graph has none: `placegraph status` shows a store's findings.
    pub fn findings(&self) -> impl Iterator<Item = (&str, &Finding)> {
        self.findings.0.iter().map(|(path, finding)| (path.as_str(), finding))
    }
}

impl Reader {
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
        self.load_all(paths.into_iter().map(|path| source::Input::Path(path.as_ref().to_owned())).collect())
    }

    /// The body of [`Self::load`]. It is not generic, so that it is compiled once and not in every caller.
    fn load_all(&self, inputs: Vec<source::Input>) -> Result<Graph, Error> {
        let monitor = Monitor::default();
        let loaded = watched(&monitor, || self.gather(inputs, self.usual_settings(), Unreadable::Fail, &monitor));
        // The caller has no monitor, and must still hear of what a file holds that could not be read.
        for message in monitor.take_messages() {
            crate::terminal::tell(format_args!("{message}"));
        }
        Ok(loaded?.0)
    }

    /// Loads any inputs into a graph in memory, as `placegraph query` and `find` do.
    ///
    /// # Errors
    ///
    /// If a path does not exist, or no document could be used. `monitor` is told of each input or document that is left
    /// out, and of the findings in brief.
    pub fn load_inputs(&self, inputs: Vec<Input>, monitor: &Monitor) -> Result<Graph, Error> {
        watched(monitor, || {
            let has_inputs = !inputs.is_empty();
            let mut inputs = input::existing(inputs)?;
            inputs.sort_by_cached_key(ReadingOrder::of);
            let settings = Settings { compare_features: true, ..self.usual_settings() };
            let (graph, summary) = self.gather(inputs, settings, Unreadable::Tell, monitor)?;
            if let Some(sheet) = &self.metadata().opened_corrections {
                tell_unused_rows(sheet, &summary.notices);
            }
            if has_inputs {
                conclude(&summary)?;
            }
            Ok(graph)
        })
    }

    fn gather(
        &self,
        inputs: Vec<source::Input>,
        settings: Settings,
        unreadable: Unreadable,
        monitor: &Monitor,
    ) -> Result<(Graph, Summary), Error> {
        let memory = InMemory::new(monitor.notices());
        let mut loading = GraphLoading { memory, findings: FileFindings::default(), unreadable };
        self.read_inputs(inputs, settings, monitor, |reading| Wanted::ALL.parts_of(reading), &mut loading)?;
        let GraphLoading { memory: InMemory { graphs, places, summary }, findings, .. } = loading;
        let gazetteers = self.metadata().opened.clone();
        Ok((Graph { gazetteers, findings, ..Graph::new(Arc::new(graphs), Box::new(places)) }, summary))
    }
}

/// What becomes of an input that cannot be read.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Unreadable {
    /// The whole load fails.
    Fail,
    /// The monitor is told, and the other inputs are loaded.
    Tell,
}

/// What a load has collected so far.
struct GraphLoading {
    memory: InMemory,
    findings: FileFindings,
    unreadable: Unreadable,
}

impl Consumer for GraphLoading {
    type Product = Option<DocumentParts>;

    fn take(&mut self, delivery: Result<Delivery<Self::Product>, SourceError>) -> io::Result<()> {
        self.findings.add(&delivery);
        match delivery {
            Err(error) if self.unreadable == Unreadable::Fail => Err(io::Error::other(error)),
            delivery => self.memory.take(delivery),
        }
    }
}
