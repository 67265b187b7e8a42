//! A graph and a catalogue of places, from INPUTs or a store, for the commands that ask questions.

use std::io;
use std::path::PathBuf;
use std::sync::Arc;

use geo::Rect;

use super::inputs::{Common, INPUT_HELP};
use super::{Failure, Status, store};
use crate::graph::{Prepared, Store};
use crate::iiif::Feature;
use crate::pipeline::{Consumer, Delivery, Pipeline, Reading, Settings};
use crate::report::Summary;
use crate::search::{Catalogue, SharedCatalogue};
use crate::source::{Input, SourceError};
use crate::store::{Absent, Archive, ArchiveError};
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
}

/// All that a server answers from.
pub(super) struct Served {
    pub store: Arc<Store>,
    pub places: SharedCatalogue,
    /// For documents that are only checked.
    pub pipeline: Pipeline,
}

struct Loading {
    store: Store,
    places: Catalogue,
    summary: Summary,
}

impl Consumer for Loading {
    type Product = Option<(Prepared, Vec<Feature>)>;

    fn take(&mut self, delivery: Result<Delivery<Self::Product>, SourceError>) -> io::Result<()> {
        let Some((prepared, features)) = self.summary.accept(delivery).flatten() else { return Ok(()) };
        self.places.replace(prepared.graph().as_str(), features);
        self.store.apply(&[prepared]).map_err(io::Error::other)
    }
}

impl Args {
    fn load(self, common: &Common, status: &mut Status, graph: bool, places: bool) -> Result<Loading, Failure> {
        let mut loading = Loading { store: Store::new()?, places: Catalogue::default(), summary: Summary::default() };
        if !self.inputs.is_empty() {
            let settings = Settings { strict: self.strict, compare_features: true, ..Settings::default() };
            let prepare = |reading: &Reading<'_, '_>| {
                let quads = if graph { reading.quads() } else { Vec::new() };
                Some((Prepared::new(reading.graph?, &quads), if places { reading.features() } else { Vec::new() }))
            };
            let pipeline = common.pipeline(&self.inputs, settings)?;
            pipeline.run(common.documents(self.inputs, true), common.threads(), prepare, &mut loading)?;
            *status = Status::faulty_if(loading.summary.conclude()?);
        }
        Ok(loading)
    }

    /// None unless `--store` was given.
    fn open<T>(
        &self,
        common: &Common,
        absent: Absent,
        work: impl FnOnce(Archive) -> Result<T, ArchiveError>,
    ) -> Option<Result<T, Failure>> {
        let folder = self.store.as_ref()?;
        let open = |()| store::within(folder, absent, common, |archive| Ok(work(archive)?));
        Some(store::refuse_reading_options(common).and_then(open))
    }

    pub fn into_store(self, common: &Common, status: &mut Status) -> Result<Arc<Store>, Failure> {
        let open = |mut archive: Archive| archive.snapshot(|archive| Ok(archive.graph(false)?.into_store()));
        if let Some(opened) = self.open(common, Absent::Refuse, open) {
            return opened;
        }
        if self.inputs.is_empty() {
            tell(format_args!("note: the graph is empty, since no INPUT and no --store was given."));
        }
        Ok(self.load(common, status, true, false)?.store.into())
    }

    /// The same store, to open a second time. None for INPUTs.
    pub fn same_store(&self) -> Option<Self> {
        Some(Self { inputs: Vec::new(), store: Some(self.store.clone()?), strict: false })
    }

    /// At least the places whose bounds meet one of `areas`, or all if that is None.
    pub fn into_places(
        self,
        common: &Common,
        status: &mut Status,
        areas: Option<&[Rect]>,
    ) -> Result<Catalogue, Failure> {
        let open = |mut archive: Archive| archive.snapshot(|archive| archive.places(areas));
        if let Some(opened) = self.open(common, Absent::Refuse, open) {
            return opened;
        }
        if self.inputs.is_empty() {
            return Err("there is nothing to search; name an INPUT, or a store with --store DIR".into());
        }
        Ok(self.load(common, status, false, true)?.places)
    }

    pub fn into_served(self, common: &Common, status: &mut Status) -> Result<Served, Failure> {
        let open = |mut archive: Archive| {
            let (graph, places) =
                archive.snapshot(|archive| archive.graph(true).and_then(|graph| Ok((graph, archive.places(None)?))))?;
            if archive.overview()?.documents == 0 {
                tell(format_args!("note: the store is empty. What `placegraph load` adds will be served as it comes."));
            }
            let served =
                Served { store: graph.store.clone(), places: Arc::new(places.into()), pipeline: archive.pipeline() };
            archive.follow(graph, served.places.clone()).map(|()| served)
        };
        if let Some(opened) = self.open(common, Absent::Create, open) {
            return opened;
        }
        let pipeline = common.pipeline(&[], Settings::default())?;
        let Loading { store, places, .. } = self.load(common, status, true, true)?;
        Ok(Served { store: store.into(), places: Arc::new(places.into()), pipeline })
    }
}
