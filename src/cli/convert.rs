//! `placegraph convert`: documents to RDF or to places, as a stream.

use placegraph_iiif::pipeline::Settings;
use placegraph_io::run::read_all;
use placegraph_io::source::{Input, Splitting};

use super::inputs::{Common, INPUT_HELP};
use super::{Failure, Status, output, output_file};
use crate::converting::Ending;

#[derive(clap::Args)]
pub(super) struct Args {
    #[arg(value_name = "INPUT", required = true, help = INPUT_HELP)]
    inputs: Vec<Input>,

    #[command(flatten)]
    output: output::Args,

    /// Refuse documents that have errors
    #[arg(long)]
    strict: bool,
}

pub(super) fn run(Args { inputs, output, strict }: Args, common: &Common) -> Result<Status, Failure> {
    output_file::refuse_overwriting(
        output.path(),
        inputs.iter().filter_map(Input::path).chain(common.corrections().path.as_deref()),
    )?;
    let pipeline = common.pipeline(&inputs, Settings { exact: output.exact, strict, ..Settings::default() })?;
    let (encoder, mut converting) = output.start(&pipeline.contexts.processor)?;
    if matches!(inputs[..], [Input::Stdin]) && !common.harvester().follows_files() {
        converting.become_filter();
    }
    // To standard JSON-LD, an array at the top of a file is one document.
    let splitting = if output.exact { Splitting::KeepWhole } else { Splitting::IntoItems };
    let documents = common.harvester().documents(inputs, splitting);
    read_all(&pipeline, documents, common.threads(), |reading| encoder.encode(reading), &mut converting)?;

    // An earlier file is worth more than an empty one. Standard output replaces nothing, so it is completed even if
    // every document was refused.
    let is_worth_keeping =
        converting.summary.has_written() || (output.path().is_none() && converting.summary.has_received());
    let summary = converting.finish(if is_worth_keeping { Ending::Commit } else { Ending::Abandon })?;
    common.corrections().tell_unused_rows();
    summary.conclude(&common.passed_over)?;
    Ok(Status::faulty_if(summary.has_losses()))
}
