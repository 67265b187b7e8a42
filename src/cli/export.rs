//! `placegraph export`: stored documents as RDF, as GeoJSON, or as they came.

use std::ffi::OsString;

use placegraph_io::run::Consumer;
use placegraph_store::{Absent, Store};
use placegraph_text::count::Count;

use super::inputs::Common;
use super::store::{self, CHOICE_HELP, Folder};
use super::{Failure, Status, originals, output};
use crate::terminal::tell;

#[derive(clap::Args)]
pub(super) struct Args {
    #[arg(value_name = "DOCUMENT", help = format!("{CHOICE_HELP} [default: all]"))]
    names: Vec<OsString>,

    #[command(flatten)]
    store: Folder,

    #[command(flatten)]
    output: output::Args,

    /// Give back the documents themselves: as files in the new folder that -o names, or else as JSON Lines
    #[arg(long, conflicts_with_all = ["to", "compact_with", "exact", "canonical"])]
    originals: bool,
}

pub(super) fn run(args: &Args, common: &Common) -> Result<Status, Failure> {
    store::refuse_reading_options(common)?;
    let target = args.output.output.as_ref().and_then(|path| path.canonicalize().ok());
    if target.is_some_and(|target| Store::is_own_file(&args.store.path, &target)) {
        return Err("the output file is part of the store, and would be overwritten; choose another".into());
    }
    store::within(&args.store.path, Absent::Refuse, common, |mut store| store.snapshot(|store| export(store, args)))
}

fn export(store: &mut Store, args: &Args) -> Result<Status, Failure> {
    if let Some(target) = args.output.output.as_deref().filter(|target| target.is_file())
        && store.has_source(target)?
    {
        return Err(
            "the output file is one that the store was loaded from, and would be overwritten; choose another".into()
        );
    }
    let selection = (!args.names.is_empty()).then(|| store.select(&args.names)).transpose()?;
    let unknown = selection.as_ref().map_or(&[][..], |selection| &selection.unknown);
    store::tell_unknown(unknown);
    if selection.is_some() && unknown.len() == args.names.len() {
        return Err("there is nothing to export".into());
    }
    let documents = store.originals(selection.as_ref())?;
    if args.originals {
        originals::write(store, &documents, args.output.output.as_deref())?;
        tell(format_args!("Wrote {}.", Count(documents.len(), "document")));
        return Ok(Status::faulty_if(!unknown.is_empty()));
    }
    let (product, mut converting) = args.output.start(&store.pipeline().contexts.processor)?;
    let holders = store.graph_holders(&documents, converting.wants_first_hand_first())?;
    store.read(&holders, args.output.exact, product, |_, delivery| {
        converting.take(Ok(delivery)).map_err(Failure::from)
    })?;
    let is_wanted = holders.is_empty() || converting.summary.documents > 0;
    let summary = converting.finish(is_wanted)?;
    let is_faulty = !holders.is_empty() && summary.conclude(&Default::default())?;
    let refused = store.count_refused(&documents)?;
    if refused > 0 {
        let refused = Count(refused, "stored document");
        tell(format_args!("note: {refused} could not be read when loaded. `placegraph status` says why."));
    }
    Ok(Status::faulty_if(is_faulty || !unknown.is_empty()))
}
