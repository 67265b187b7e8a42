//! `placegraph load`, `remove` and `status`: the commands that keep a store.

use std::ffi::OsString;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use serde::Serialize;

use super::inputs::{Common, INPUT_HELP};
use super::{Failure, Status};
use crate::jsonld::library;
use crate::quoting::Printable;
use crate::report::totals_table;
use crate::source::Input;
use crate::store::{self, Absent, Options, Overview, Store, StoreError, Total};
use crate::terminal::{Count, tell, tell_error};

pub(super) const CHOICE_HELP: &str = "Files, folders or URLs as they were loaded, or the ids of documents";

/// `status` lists no more failures than this as text.
const LISTED_FAILURES: usize = 50;

#[derive(clap::Args)]
pub(super) struct Folder {
    /// The folder of the store
    #[arg(long = "store", value_name = "DIR")]
    pub path: PathBuf,
}

/// Opens a store for `work`, and names it in its errors.
pub(super) fn within<T>(
    folder: &Path,
    absent: Absent,
    common: &Common,
    work: impl FnOnce(Store) -> Result<T, Failure>,
) -> Result<T, Failure> {
    Store::open(folder, absent, common.threads()).map_err(Failure::from).and_then(work).map_err(|error| {
        if error.is::<StoreError>() { format!("the store {}: {error}", folder.display()).into() } else { error }
    })
}

/// For the commands that read a store, whose documents are read as they were loaded.
pub(super) fn refuse_reading_options(common: &Common) -> Result<(), Failure> {
    if common.base().is_some() || !common.given_contexts().is_empty() {
        return Err("a store keeps the --base and --context that it was loaded with; give them to `load`".into());
    }
    Ok(())
}

pub(super) fn tell_unknown(names: &[String]) {
    names.iter().for_each(|name| tell_error(&format_args!("{name}: the store has no such source or document")));
}

#[derive(clap::Args)]
pub(super) struct LoadArgs {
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

pub(super) fn load(args: LoadArgs, common: &Common) -> Result<Status, Failure> {
    let library = common.library(&args.inputs)?;
    let read = |(url, file): &(String, PathBuf)| Ok((url.clone(), library::read(&Input::Path(file.clone()))?));
    let given = common.given_contexts().iter().map(read).collect::<Result<Vec<_>, Failure>>()?;
    let options = Options { base: common.base().map(str::to_owned), is_strict: args.strict, syncs: args.sync };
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
        tell(format_args!("{}", format!("{line}{}.\n{}", common.passed_over, findings(news)).trim_end()));

        let received = news.documents as usize + news.repeats as usize + loaded.unchanged + loaded.refused;
        if received + loaded.removed == 0 && loaded.unread > 0 && !loaded.has_followed {
            return Err(crate::report::NothingRead.into());
        }
        Ok(Status::faulty_if(loaded.refused + loaded.unread > 0))
    })
}

fn holdings(overview: &Overview) -> String {
    format!("{} with {}", Count(overview.documents as usize, "document"), Count(overview.places as usize, "place"))
}

fn findings(overview: &Overview) -> String {
    let rows = overview.findings.iter().map(|Total { rule, severity, count, source, line }| {
        (*count as usize, &**severity, &**rule, format!("{}:{line}", Printable(source)))
    });
    totals_table(rows, false)
}

#[derive(clap::Args)]
pub(super) struct RemoveArgs {
    #[arg(value_name = "DOCUMENT", required = true, help = CHOICE_HELP)]
    names: Vec<OsString>,

    #[command(flatten)]
    store: Folder,
}

pub(super) fn remove(args: &RemoveArgs, common: &Common) -> Result<Status, Failure> {
    within(&args.store.path, Absent::Refuse, common, |mut store| {
        let (removed, unknown) = store.remove(&args.names)?;
        tell_unknown(&unknown);
        tell(format_args!("Removed {}.", Count(removed, "document")));

        Ok(Status::faulty_if(!unknown.is_empty()))
    })
}

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
enum Format {
    Text,
    Json,
}

#[derive(clap::Args)]
pub(super) struct StatusArgs {
    #[command(flatten)]
    store: Folder,

    /// How to write the report
    #[arg(long, value_enum, default_value = "text")]
    format: Format,
}

#[derive(Serialize)]
struct State {
    #[serde(flatten)]
    overview: Overview,
    failures: Vec<store::Failure>,
}

pub(super) fn status(args: &StatusArgs, common: &Common) -> Result<(), Failure> {
    let state = within(&args.store.path, Absent::Refuse, common, |mut store| {
        store.warn_if_outdated()?;
        store.snapshot(|store| Ok(State { overview: store.overview()?, failures: store.failures()? }))
    })?;
    let mut out = io::stdout().lock();
    if args.format == Format::Json {
        return Ok(writeln!(out, "{}", serde_json::to_string_pretty(&state)?)?);
    }
    let State { overview, failures } = state;
    let repeats = (overview.repeats > 0).then(|| format!("; {}", Count(overview.repeats as usize, "repeat")));
    writeln!(out, "{}{}; {}.", holdings(&overview), repeats.unwrap_or_default(), Count(failures.len(), "failure"))?;
    if !overview.findings.is_empty() {
        write!(out, "\nFindings\n{}", findings(&overview))?;
    }
    if !failures.is_empty() {
        writeln!(out, "\nFailures")?;
    }
    for store::Failure { source, line, message } in failures.iter().take(LISTED_FAILURES) {
        let line = line.map(|line| format!(":{line}")).unwrap_or_default();
        writeln!(out, "  {}{line}: {}", Printable(source), Printable(message))?;
    }
    if failures.len() > LISTED_FAILURES {
        writeln!(out, "  and {} more, which --format json lists", failures.len() - LISTED_FAILURES)?;
    }
    Ok(())
}
