//! `placegraph load`: add documents to a store.

use placegraph_io::library;
use placegraph_io::source::Input;
use placegraph_store::{Absent, GivenContext, LoadOptions, Loaded, ReadingFlags, Store};

use super::inputs::{Common, ContextFile, INPUT_HELP};
use super::store::{Folder, holdings, within};
use super::{Failure, Status};
use crate::loading::{Load, has_failed_entirely};
use crate::report::{NothingRead, append_count, brief_findings, coverage};
use crate::terminal::tell;

#[derive(clap::Args)]
pub(super) struct Args {
    #[arg(value_name = "INPUT", help = format!("{INPUT_HELP} [default: all that the store was loaded from, each with the flags that it had, except for those that are given]"))]
    inputs: Vec<Input>,

    #[command(flatten)]
    store: Folder,

    /// Also remove what has vanished from these folders and collections
    #[arg(long)]
    sync: bool,

    /// Refuse documents that have errors
    #[arg(long)]
    strict: bool,
}

pub(super) fn run(args: Args, common: &Common) -> Result<Status, Failure> {
    let library = common.library(&args.inputs)?;
    let mut given = Vec::new();
    for ContextFile { url, file } in common.given_contexts() {
        given.push(GivenContext { url: url.clone(), document: library::read(&Input::Path(file.clone()))? });
    }
    let options = LoadOptions {
        flags: ReadingFlags {
            base: common.base().map(str::to_owned),
            is_strict: args.strict,
            metadata: common.metadata()?.to_stored(),
            encoding: common.encoding,
        },
        gazetteers: common.gazetteers()?.clone(),
        corrections: Vec::from_iter(common.corrections().sheet(common)?),
        syncs: args.sync,
    };
    let absent = if args.inputs.is_empty() { Absent::Refuse } else { Absent::Create };
    within(&args.store.path, absent, common, |mut store| {
        let load = Load {
            inputs: args.inputs,
            options,
            harvester: common.harvester(),
            library,
            contexts: &given,
            read_sheet: &|path| common.corrections().read(path, common),
        };
        let loaded = load.apply_to(&mut store)?;
        tell_summary(&loaded, &store, common)?;
        if has_failed_entirely(&loaded) {
            return Err(NothingRead.into());
        }
        Ok(Status::faulty_if(loaded.refused + loaded.unread > 0))
    })
}

/// Prints what a load did, the store's coverage if that may have changed, and the findings of the new documents.
fn tell_summary(loaded: &Loaded, store: &Store, common: &Common) -> Result<(), Failure> {
    let news = &loaded.news;
    let mut line = format!("Loaded {}", holdings(news));
    append_count(&mut line, loaded.unchanged, "document", "unchanged");
    append_count(&mut line, loaded.reread, "stored document", "read again");
    append_count(&mut line, loaded.removed, "document", "removed");
    append_count(&mut line, news.repeats as usize, "repeat", "skipped");
    append_count(&mut line, loaded.refused, "document", "refused");
    append_count(&mut line, loaded.unread, "input", "not read");

    let mut text = format!("{line}{}.\n", common.passed_over);
    if news.documents > 0 || loaded.reread > 0 || loaded.removed > 0 {
        text += &coverage::to_text_if_notable(&store.coverage()?);
    }
    text += &brief_findings(news);
    tell(format_args!("{}", text.trim_end()));
    Ok(())
}
