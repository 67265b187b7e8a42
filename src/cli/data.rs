//! A graph and a catalogue of places, from INPUTs or a store, for the commands that ask questions.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use placegraph_iiif::gazetteer::Gazetteers;
use placegraph_iiif::pipeline::{Pipeline, Settings};
use placegraph_io::run::read_all;
use placegraph_io::source::Input;
use placegraph_query::graph::Graphs;
use placegraph_query::search::Places;
use placegraph_store::{Absent, Readers, StoredPlaces};

use super::inputs::{Common, INPUT_HELP};
use super::{Failure, Status, output_file, store};
use crate::in_memory::{InMemory, ReadingOrder, Wanted};
use crate::terminal::{self, tell};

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

    // Whether the command looks up place names in searches. If so, `--gazetteer` has a use even with a store.
    #[arg(skip)]
    pub looks_up_names: bool,
}

/// All that a server answers from.
pub(super) struct Served {
    pub graphs: Arc<dyn Graphs>,
    pub places: Arc<dyn Places>,
    pub gazetteers: Gazetteers,
    /// For the documents that visitors send to be checked.
    pub pipeline: Pipeline,
}

/// What `find` searches.
pub(super) struct Searched {
    pub places: Box<dyn Places>,
    pub graphs: Arc<dyn Graphs>,
}

/// The store that `--store` names.
struct OpenedStore {
    readers: Arc<Readers>,
    /// A pipeline with the store's contexts.
    pipeline: Pipeline,
}

impl Args {
    /// Whether neither an INPUT nor a store was named.
    pub(super) fn is_empty(&self) -> bool {
        self.inputs.is_empty() && self.store.is_none()
    }

    /// Fails if the output would take the place of an input, of the corrections or of the store.
    pub(super) fn spare_from(&self, output: &output_file::Args, common: &Common) -> Result<(), Failure> {
        if let Some(folder) = &self.store {
            store::refuse_overwriting(folder, output.path())?;
        }
        output.spare(self.inputs.iter().filter_map(Input::path).chain(common.corrections().path.as_deref()))
    }

    /// The input folder, or the store, that is `path` or has it inside. `path` need not exist.
    pub(super) fn folder_around(&self, path: &Path) -> Option<&Path> {
        let absolute = std::path::absolute(path).ok()?;
        let existing = absolute.ancestors().find_map(|folder| folder.canonicalize().ok())?;
        let mut folders = self.inputs.iter().filter_map(Input::path).chain(self.store.as_deref());
        folders.find(|folder| folder.is_dir() && folder.canonicalize().is_ok_and(|folder| existing.starts_with(folder)))
    }

    /// Reads the INPUTs, if there are any. It prints their summary, and sets `status` by whether any was lost.
    fn read_inputs(mut self, common: &Common, status: &mut Status, wanted: Wanted) -> Result<InMemory, Failure> {
        let mut memory = InMemory::new(terminal::notices());
        if self.inputs.is_empty() {
            return Ok(memory);
        }
        self.inputs.sort_by_cached_key(ReadingOrder::of);
        let settings = Settings { strict: self.strict, compare_features: true, ..Settings::default() };
        let pipeline = common.pipeline(&self.inputs, settings)?;
        let documents = common.documents(self.inputs);
        read_all(&pipeline, documents, common.threads(), |reading| wanted.parts_of(reading), &mut memory)?;
        common.corrections().tell_unused_rows();
        memory.summary.conclude(&common.passed_over)?;
        *status = Status::faulty_if(memory.summary.has_losses());
        Ok(memory)
    }

    /// Opens the store, or returns None if `--store` was not given.
    fn open_store(&self, common: &Common, absent: Absent) -> Result<Option<OpenedStore>, Failure> {
        let Some(folder) = &self.store else { return Ok(None) };
        let has_gazetteer_for_searches = self.looks_up_names && common.metadata_flag() == Some("--gazetteer");
        if has_gazetteer_for_searches {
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
            store.snapshot(|store| {
                Ok(Some(OpenedStore { readers: Arc::new(store.readers()), pipeline: store.pipeline() }))
            })
        })
    }

    /// The graphs, for `query`. `status` becomes faulty if some input is lost.
    pub(super) fn into_graphs(self, common: &Common, status: &mut Status) -> Result<Arc<dyn Graphs>, Failure> {
        if let Some(store) = self.open_store(common, Absent::Refuse)? {
            return Ok(store.readers);
        }
        if self.inputs.is_empty() {
            tell(format_args!("note: the graph is empty, since no INPUT and no --store was given."));
        }
        let wanted = Wanted { graph: true, places: false, descriptions: false };
        Ok(Arc::new(self.read_inputs(common, status, wanted)?.graphs))
    }

    /// The `wanted` data, for `find`. `status` becomes faulty if some input is lost.
    pub(super) fn into_searched(
        self,
        common: &Common,
        status: &mut Status,
        wanted: Wanted,
    ) -> Result<Searched, Failure> {
        if let Some(store) = self.open_store(common, Absent::Refuse)? {
            return Ok(Searched { places: Box::new(StoredPlaces::new(store.readers.clone())), graphs: store.readers });
        }
        if self.inputs.is_empty() {
            return Err("there is nothing to search; name an INPUT, or a store with --store DIR".into());
        }
        let InMemory { graphs, places, .. } = self.read_inputs(common, status, wanted)?;
        Ok(Searched { places: Box::new(places), graphs: Arc::new(graphs) })
    }

    /// All the data, for `serve`, `site` and `warp`. `status` becomes faulty if some input is lost.
    pub(super) fn into_served(
        mut self,
        common: &Common,
        status: &mut Status,
        absent: Absent,
    ) -> Result<Served, Failure> {
        self.looks_up_names = true;
        let gazetteers = common.gazetteers()?.clone();
        if let Some(OpenedStore { readers, pipeline }) = self.open_store(common, absent)? {
            let places = Arc::new(StoredPlaces::new(readers.clone()));
            return Ok(Served { graphs: readers, places, gazetteers, pipeline });
        }
        let pipeline = common.pipeline(&[], Settings::default())?;
        let InMemory { graphs, places, .. } = self.read_inputs(common, status, Wanted::ALL)?;
        graphs.prepare_index();
        Ok(Served { graphs: Arc::new(graphs), places: Arc::new(places), gazetteers, pipeline })
    }
}
