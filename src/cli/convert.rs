//! `placegraph convert`: documents to RDF or GeoJSON, as a stream.

use super::inputs::{Common, INPUT_HELP};
use super::{Failure, Status, output};
use crate::pipeline::Settings;
use crate::source::Input;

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
    let target = output.output.as_ref().and_then(|path| path.canonicalize().ok());
    if target.is_some()
        && inputs.iter().any(|input| matches!(input, Input::Path(path) if path.canonicalize().ok() == target))
    {
        return Err("the output file is also an input, and would be overwritten; choose another".into());
    }
    let pipeline = common.pipeline(&inputs, Settings { exact: output.exact, strict, ..Settings::default() })?;
    let (product, mut converting) = output.start(&pipeline.contexts.processor)?;
    if matches!(inputs[..], [Input::Stdin]) && !common.harvester().follows_files() {
        converting.become_filter();
    }
    pipeline.run(common.documents(inputs, !output.exact), common.threads(), product, &mut converting)?;
    // An earlier output is worth more than an empty one.
    let is_wanted = converting.summary.documents > 0 || (output.output.is_none() && converting.summary.has_received());
    Ok(Status::faulty_if(converting.finish(is_wanted)?.conclude(&common.passed_over)?))
}
