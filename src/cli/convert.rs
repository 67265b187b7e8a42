//! `placegraph convert`: documents to RDF or to places, as a stream.

use placegraph_iiif::pipeline::Settings;
use placegraph_io::run::read_all;
use placegraph_io::source::Input;

use super::inputs::{Common, INPUT_HELP};
use super::{Failure, Status, output, output_file};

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
    output_file::refuse_overwriting(output.output.as_deref(), inputs.iter().filter_map(Input::path))?;
    let pipeline = common.pipeline(&inputs, Settings { exact: output.exact, strict, ..Settings::default() })?;
    let (product, mut converting) = output.start(&pipeline.contexts.processor)?;
    if matches!(inputs[..], [Input::Stdin]) && !common.harvester().follows_files() {
        converting.become_filter();
    }
    read_all(&pipeline, common.documents(inputs, !output.exact), common.threads(), product, &mut converting)?;
    // An earlier output is worth more than an empty one.
    let is_wanted = converting.summary.documents > 0 || (output.output.is_none() && converting.summary.has_received());
    Ok(Status::faulty_if(converting.finish(is_wanted)?.conclude(&common.passed_over)?))
}
