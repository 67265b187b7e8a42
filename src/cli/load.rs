//! `placegraph load`: add documents to a store.

use std::path::PathBuf;

use placegraph_io::library;
use placegraph_io::source::Input;
use placegraph_store::{Absent, LoadOptions};
use placegraph_text::count::Count;

use super::inputs::{Common, INPUT_HELP};
use super::store::{Folder, findings, holdings, within};
use super::{Failure, Status};
use crate::terminal::tell;

#[derive(clap::Args)]
pub(super) struct Args {
    #[arg(value_name = "INPUT", help = format!("{INPUT_HELP} [default: none, which only takes in changed contexts]"))]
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
    let read = |(url, file): &(String, PathBuf)| Ok((url.clone(), library::read(&Input::Path(file.clone()))?));
    let given = common.given_contexts().iter().map(read).collect::<Result<Vec<_>, Failure>>()?;
    let (base, metadata) = (common.base().map(str::to_owned), common.metadata()?.to_stored());
    let options = LoadOptions {
        base,
        metadata,
        gazetteers: common.gazetteers()?.clone(),
        is_strict: args.strict,
        syncs: args.sync,
    };
    let absent = if args.inputs.is_empty() { Absent::Refuse } else { Absent::Create };
    within(&args.store.path, absent, common, |mut store| {
        let loaded = store.load(args.inputs, &options, common.harvester(), (library, &given))?;
        let news = &loaded.news;
        let mut line = format!("Loaded {}", holdings(news));
        for (count, noun, fate) in [
            (loaded.unchanged, "document", "unchanged"),
            (loaded.removed, "document", "removed"),
            (news.repeats as usize, "repeat", "skipped"),
            (loaded.refused, "document", "refused"),
            (loaded.unread, "input", "not read"),
        ] {
            if count > 0 {
                line += &format!("; {} {fate}", Count(count, noun));
            }
        }
        let has_changed = news.documents > 0 || loaded.removed > 0;
        let coverage =
            if has_changed { crate::report::coverage::to_text_if_notable(&store.coverage()?) } else { String::new() };
        tell(format_args!("{}", format!("{line}{}.\n{}{coverage}", common.passed_over, findings(news)).trim_end()));

        let received = news.documents as usize + news.repeats as usize + loaded.unchanged + loaded.refused;
        if received + loaded.removed == 0 && loaded.unread > 0 && !loaded.has_followed {
            return Err(crate::report::NothingRead.into());
        }
        Ok(Status::faulty_if(loaded.refused + loaded.unread > 0))
    })
}
