//! Loading INPUTs into a graph and a catalogue of places, for the commands that ask questions.

use std::io;
use std::sync::Arc;

use geo::Rect;

use super::inputs::{Common, INPUT_HELP};
use super::{Failure, Status};
use crate::iiif::Feature;
use crate::pipeline::{Consumer, Delivery, Pipeline, Reading, Settings};
use crate::places::{Catalogue, SharedCatalogue};
use crate::report::Summary;
use crate::source::{Input, SourceError};
use crate::store::{Prepared, Store};

#[derive(clap::Args)]
#[group(skip)]
pub(super) struct Args {
    #[arg(value_name = "INPUT", help = INPUT_HELP)]
    inputs: Vec<Input>,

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

    pub fn into_store(self, common: &Common, status: &mut Status) -> Result<Arc<Store>, Failure> {
        Ok(self.load(common, status, true, false)?.store.into())
    }

    /// At least the places whose bounds meet one of `areas`, or all if that is None.
    pub fn into_places(
        self,
        common: &Common,
        status: &mut Status,
        _areas: Option<&[Rect]>,
    ) -> Result<Catalogue, Failure> {
        Ok(self.load(common, status, false, true)?.places)
    }

    pub fn into_served(self, common: &Common, status: &mut Status) -> Result<Served, Failure> {
        let pipeline = common.pipeline(&[], Settings::default())?;
        let Loading { store, places, .. } = self.load(common, status, true, true)?;
        Ok(Served { store: store.into(), places: Arc::new(places.into()), pipeline })
    }
}
