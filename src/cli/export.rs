//! `placegraph export`: stored documents as RDF, as GeoJSON, or as they came.

use std::ffi::OsString;
use std::io;

use placegraph_iiif::pipeline::Reading;
use placegraph_io::run::{Consumer, Delivery};
use placegraph_query::graph::Lookup;
use placegraph_store::{Absent, ReadingMode, Store};
use placegraph_text::count::Count;

use super::inputs::Common;
use super::store::{self, CHOICE_HELP, Folder};
use super::{Failure, Status, fields, originals, output};
use crate::converting::Ending;
use crate::searching::warn_of_empty_fields;
use crate::terminal::tell;

#[derive(clap::Args)]
pub(super) struct Args {
    #[arg(value_name = "DOCUMENT", help = format!("{CHOICE_HELP} [default: all]"))]
    names: Vec<OsString>,

    #[command(flatten)]
    store: Folder,

    #[command(flatten)]
    output: output::Args,

    #[command(flatten)]
    fields: fields::Args,

    /// Give back the documents themselves: as files in the new folder that -o names, or else as JSON Lines
    #[arg(long, conflicts_with_all = ["to", "compact_with", "frame", "exact", "canonical", "labels"])]
    originals: bool,
}

pub(super) fn run(args: &Args, common: &Common) -> Result<Status, Failure> {
    store::refuse_reading_options(common)?;
    store::refuse_overwriting(&args.store.path, args.output.path())?;
    store::within(&args.store.path, Absent::Refuse, common, |mut store| store.snapshot(|store| export(store, args)))
}

fn export(store: &mut Store, args: &Args) -> Result<Status, Failure> {
    if let Some(target) = args.output.path()
        && target.is_file()
        && store.has_source(target)?
    {
        return Err(
            "the output file is one that the store was loaded from, and would be overwritten; choose another".into()
        );
    }
    let selection = if args.names.is_empty() { None } else { Some(store.select(&args.names)?) };
    let mut has_unknown_names = false;
    if let Some(selection) = &selection {
        store::tell_unknown(&selection.unknown);
        if selection.unknown.len() == args.names.len() {
            return Err("there is nothing to export".into());
        }
        has_unknown_names = !selection.unknown.is_empty();
    }
    let documents = store.originals(selection.as_ref())?;
    let status = if args.originals {
        originals::write(store, &documents, args.output.path())?;
        tell(format_args!("Wrote {}.", Count(documents.len(), "document")));
        Status::Done
    } else {
        convert(store, &documents, args)?
    };
    Ok(if has_unknown_names { Status::Faulty } else { status })
}

/// Writes stored documents as RDF or as places, as `convert` would.
fn convert(store: &mut Store, documents: &[i64], args: &Args) -> Result<Status, Failure> {
    let output = &args.output;
    let fields = args.fields.for_format(output.format()?)?;
    let (encoder, converting) = output.start(&store.pipeline().contexts.processor)?;
    let mut converting = converting.with_fields(fields.columns());
    let mut holders = store.graph_holders(documents)?;
    if converting.wants_first_hand_first() {
        holders = store.put_second_hand_last(holders)?;
    }
    let mode = if output.exact { ReadingMode::Exact } else { ReadingMode::Mended };
    let graphs = store.readers();
    let encode = |reading: &Reading<'_, '_>| {
        if fields.is_empty() {
            return Ok(encoder.encode(reading));
        }
        let mut places = reading.places();
        Lookup::read(&graphs, |lookup| places.iter_mut().for_each(|place| fields.fill(place, lookup)))?;
        io::Result::Ok(encoder.encode_places(places))
    };
    store.read(&holders, mode, encode, |Delivery { received, report, product, is_repeat }| {
        let delivery = Delivery { received, report, product: product.transpose()?, is_repeat };
        converting.take(Ok(delivery)).map_err(Failure::from)
    })?;
    warn_of_empty_fields(&fields, &crate::terminal::notices());

    // An empty store gives an empty output. But if there were documents and none could be read, an earlier file stays.
    let is_worth_keeping = holders.is_empty() || converting.summary.has_written();
    let summary = converting.finish(if is_worth_keeping { Ending::Commit } else { Ending::Abandon })?;
    if !holders.is_empty() {
        summary.conclude_export()?;
    }
    let refused = store.count_refused(documents)?;
    if refused > 0 {
        let refused = Count(refused, "stored document");
        tell(format_args!("note: {refused} could not be read when loaded. `placegraph status` says why."));
    }
    Ok(Status::faulty_if(summary.has_losses()))
}
