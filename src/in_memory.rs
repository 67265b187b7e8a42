//! Gathering documents in memory, as the graphs and places that questions are answered from.

use std::io;
use std::path::PathBuf;

use placegraph_iiif::pipeline::Reading;
use placegraph_iiif::place::Place;
use placegraph_io::notices::Notices;
use placegraph_io::run::{Consumer, Delivery};
use placegraph_io::source::{Input, SourceError};
use placegraph_query::graph::{MemoryGraphs, NamedGraph};
use placegraph_query::search::{Description, MemoryPlaces};

use crate::report::Summary;

/// Which parts of each document a command needs. The others may be left empty.
#[derive(Clone, Copy)]
pub(crate) struct Wanted {
    pub graph: bool,
    pub places: bool,
    pub descriptions: bool,
}

/// The wanted parts of one document.
pub(crate) struct DocumentParts {
    graph: NamedGraph,
    places: Vec<Place>,
    descriptions: Vec<Description>,
}

impl Wanted {
    pub(crate) const ALL: Self = Self { graph: true, places: true, descriptions: true };

    /// None if the document has no graph name.
    pub(crate) fn parts_of(self, reading: &Reading<'_, '_>) -> Option<DocumentParts> {
        let name = reading.graph?;
        let quads = if self.graph || self.descriptions { reading.quads() } else { Vec::new() };
        Some(DocumentParts {
            graph: NamedGraph::new(name, if self.graph { &quads } else { &[] }),
            places: if self.places { reading.places() } else { Vec::new() },
            descriptions: Description::all_in(name.as_str(), if self.descriptions { &quads } else { &[] }),
        })
    }
}

/// The documents of the INPUTs, in memory.
pub(crate) struct InMemory {
    pub graphs: MemoryGraphs,
    pub places: MemoryPlaces,
    pub summary: Summary,
}

impl InMemory {
    pub(crate) fn new(notices: Notices) -> Self {
        Self { graphs: MemoryGraphs::default(), places: MemoryPlaces::default(), summary: Summary::new(notices) }
    }
}

impl Consumer for InMemory {
    type Product = Option<DocumentParts>;

    fn take(&mut self, delivery: Result<Delivery<Self::Product>, SourceError>) -> io::Result<()> {
        self.summary.notices.check_not_stopped()?;
        let Some(parts) = self.summary.accept(delivery).flatten() else { return Ok(()) };
        self.places.add(parts.graph.name.as_str(), parts.places, parts.descriptions);
        self.graphs.add(parts.graph)
    }
}

/// Where an input comes in the order of reading. It is a store's order, so that answers are the same with and without
/// a store, and do not depend on the order in which files are named.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum ReadingOrder {
    /// Files and folders come first, by absolute path.
    ByPath(PathBuf),
    /// Other inputs follow, in the order in which they were named.
    AsNamed,
}

impl ReadingOrder {
    pub(crate) fn of(input: &Input) -> Self {
        match input {
            Input::Path(path) if path.is_dir() || path.is_file() => Self::ByPath(placegraph_store::absolute(path)),
            _ => Self::AsNamed,
        }
    }
}
