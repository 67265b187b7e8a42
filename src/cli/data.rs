//! A graph and a catalogue of places, from INPUTs or a store, for the commands that ask questions.

use std::io;
use std::path::PathBuf;
use std::sync::Arc;

use placegraph_iiif::gazetteer::Gazetteers;
use placegraph_iiif::pipeline::{Pipeline, Reading, Settings};
use placegraph_iiif::place::Place;
use placegraph_io::run::{Consumer, Delivery, read_all};
use placegraph_io::source::{Input, SourceError};
use placegraph_query::graph::{Graphs, MemoryGraphs, NamedGraph};
use placegraph_query::search::{Description, MemoryPlaces, Places};
use placegraph_store::{Absent, Readers, Store, StoredPlaces};

use super::inputs::{Common, INPUT_HELP};
use super::{Failure, Status, output_file, store};
use crate::report::Summary;
use crate::terminal::tell;

#[derive(clap::Args)]
#[group(skip)]
pub(super) struct Args {
    #[arg(value_name = "INPUT", help = INPUT_HELP)]
    inputs: Vec<Input>,

    /// Read the store in DIR, which `load` made, in place of INPUTs
    #[arg(long, value_name = "DIR", conflicts_with_all = ["inputs", "strict"])]
    store: Option<PathBuf>,

    /// Refuse documents that have errors
    #[arg(long)]
    strict: bool,

    /// `--gazetteer` is for the names in searches too, so it has a use even with a store.
    #[arg(skip)]
    pub looks_up_names: bool,
}

/// All that a server answers from.
pub(super) struct Served {
    pub graphs: Arc<dyn Graphs>,
    pub places: Arc<dyn Places>,
    pub gazetteers: Gazetteers,
    /// For documents that are only checked.
    pub pipeline: Pipeline,
}

/// What to keep of each document.
#[derive(Clone, Copy)]
struct Wanted {
    graph: bool,
    places: bool,
    descriptions: bool,
}

struct Loading {
    graphs: MemoryGraphs,
    places: MemoryPlaces,
    summary: Summary,
}

impl Consumer for Loading {
    type Product = Option<(NamedGraph, Vec<Place>, Vec<Description>)>;

    fn take(&mut self, delivery: Result<Delivery<Self::Product>, SourceError>) -> io::Result<()> {
        let Some((graph, places, descriptions)) = self.summary.accept(delivery).flatten() else { return Ok(()) };
        self.places.add(graph.name.as_str(), places, descriptions);
        self.graphs.add(&graph)
    }
}

impl Args {
    /// Refuses an output that would take the place of an input, or of the store.
    pub(super) fn spare_from(&self, output: &output_file::Args) -> Result<(), Failure> {
        let target = output.path().and_then(|path| path.canonicalize().ok());
        if self.store.as_ref().zip(target).is_some_and(|(folder, target)| Store::is_own_file(folder, &target)) {
            return Err("the output file is part of the store, and would be overwritten; choose another".into());
        }
        output.spare(self.inputs.iter().filter_map(Input::path))
    }

    fn load(mut self, common: &Common, status: &mut Status, wanted: Wanted) -> Result<Loading, Failure> {
        let mut loading =
            Loading { graphs: MemoryGraphs::new()?, places: MemoryPlaces::default(), summary: Summary::default() };
        if !self.inputs.is_empty() {
            // As in a store, the order in which files are named decides nothing.
            self.inputs.sort_by_cached_key(|input| match input {
                Input::Path(path) if path.is_dir() || path.is_file() => Ok(placegraph_store::absolute(path)),
                _ => Err(()),
            });
            let settings = Settings { strict: self.strict, compare_features: true, ..Settings::default() };
            let prepare = |reading: &Reading<'_, '_>| {
                let name = reading.graph?;
                let quads = if wanted.graph || wanted.descriptions { reading.quads() } else { Vec::new() };
                Some((
                    NamedGraph::new(name, if wanted.graph { &quads } else { &[] }),
                    if wanted.places { reading.places() } else { Vec::new() },
                    Description::all_in(name.as_str(), if wanted.descriptions { &quads } else { &[] }),
                ))
            };
            let pipeline = common.pipeline(&self.inputs, settings)?;
            read_all(&pipeline, common.documents(self.inputs, true), common.threads(), prepare, &mut loading)?;
            *status = Status::faulty_if(loading.summary.conclude(&common.passed_over)?);
        }
        Ok(loading)
    }

    /// None unless `--store` was given. The pipeline has the store's contexts.
    fn open(&self, common: &Common, absent: Absent) -> Result<Option<(Arc<Readers>, Pipeline)>, Failure> {
        let Some(folder) = &self.store else { return Ok(None) };
        let is_for_searches = self.looks_up_names && common.metadata_flag() == Some("--gazetteer");
        if is_for_searches {
            store::refuse_base_and_contexts(common)?;
            tell(format_args!(
                "note: with --store, --gazetteer is only for names in searches. To place Manifests, give it to `load`."
            ));
        } else {
            store::refuse_reading_options(common)?;
        }
        store::within(folder, absent, common, |mut store| {
            store.warn_if_outdated()?;
            if absent == Absent::Create && store.is_empty()? {
                tell(format_args!("note: the store is empty. What `placegraph load` adds will be served as it comes."));
            }
            store.snapshot(|store| Ok(Some((Arc::new(store.readers()), store.pipeline()))))
        })
    }

    pub(super) fn into_graphs(self, common: &Common, status: &mut Status) -> Result<Arc<dyn Graphs>, Failure> {
        if let Some((readers, _)) = self.open(common, Absent::Refuse)? {
            return Ok(readers);
        }
        if self.inputs.is_empty() {
            tell(format_args!("note: the graph is empty, since no INPUT and no --store was given."));
        }
        Ok(Arc::new(self.load(common, status, Wanted { graph: true, places: false, descriptions: false })?.graphs))
    }

    pub(super) fn into_places(
        self,
        common: &Common,
        status: &mut Status,
        descriptions: bool,
    ) -> Result<Box<dyn Places>, Failure> {
        if let Some((readers, _)) = self.open(common, Absent::Refuse)? {
            return Ok(Box::new(StoredPlaces::new(readers)));
        }
        if self.inputs.is_empty() {
            return Err("there is nothing to search; name an INPUT, or a store with --store DIR".into());
        }
        Ok(Box::new(self.load(common, status, Wanted { graph: false, places: true, descriptions })?.places))
    }

    pub(super) fn into_served(mut self, common: &Common, status: &mut Status) -> Result<Served, Failure> {
        self.looks_up_names = true;
        let gazetteers = common.gazetteers()?.clone();
        if let Some((readers, pipeline)) = self.open(common, Absent::Create)? {
            return Ok(Served {
                graphs: readers.clone(),
                places: Arc::new(StoredPlaces::new(readers)),
                gazetteers,
                pipeline,
            });
        }
        let pipeline = common.pipeline(&[], Settings::default())?;
        let Loading { graphs, places, .. } =
            self.load(common, status, Wanted { graph: true, places: true, descriptions: true })?;
        graphs.prepare_index();
        Ok(Served { graphs: Arc::new(graphs), places: Arc::new(places), gazetteers, pipeline })
    }
}
