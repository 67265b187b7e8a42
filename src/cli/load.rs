//! Loading INPUTs into a graph, for the commands that query one.

use std::io;

use super::inputs::{Common, INPUT_HELP};
use super::{Failure, Status};
use crate::pipeline::{Consumer, Delivery, Reading, Settings};
use crate::report::Summary;
use crate::source::{Documents, Input, SourceError};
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

struct Loading {
    store: Store,
    summary: Summary,
}

impl Consumer for Loading {
    type Product = Option<Prepared>;

    fn take(&mut self, delivery: Result<Delivery<Self::Product>, SourceError>) -> io::Result<()> {
        self.summary
            .accept(delivery)
            .flatten()
            .map_or(Ok(()), |prepared| self.store.add(prepared).map_err(io::Error::other))
    }
}

impl Args {
    pub fn into_store(self, common: &Common, status: &mut Status) -> Result<Store, Failure> {
        let mut loading = Loading { store: Store::new()?, summary: Summary::default() };
        if !self.inputs.is_empty() {
            let settings = Settings { strict: self.strict, compare_features: true, ..Settings::default() };
            let prepare = |reading: &Reading<'_, '_>| Some(Prepared::new(reading.graph?, &reading.quads()));
            common.pipeline(&self.inputs, settings)?.run(
                Documents::new(self.inputs, true),
                common.threads(),
                prepare,
                &mut loading,
            )?;
            *status = Status::faulty_if(loading.summary.conclude()?);
        }
        Ok(loading.store)
    }
}
