//! What the commands that open a store have in common.

use std::path::{Path, PathBuf};

use placegraph_store::{Absent, Overview, Store, StoreError, Total};
use placegraph_text::count::Count;
use placegraph_text::quoting::Printable;

use super::Failure;
use super::inputs::Common;
use crate::report::totals_table;
use crate::terminal::tell_error;

pub(super) const CHOICE_HELP: &str = "Files, folders or URLs as they were loaded, or the ids of documents";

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
    Store::open(folder, absent, common.threads(), crate::terminal::notices())
        .map_err(Failure::from)
        .and_then(work)
        .map_err(|error| {
            if error.is::<StoreError>() { format!("the store {}: {error}", folder.display()).into() } else { error }
        })
}

/// For the commands that read a store, whose documents are read as they were loaded.
pub(super) fn refuse_reading_options(common: &Common) -> Result<(), Failure> {
    refuse_base_and_contexts(common)?;
    if let Some(flag) = common.metadata_flag() {
        return Err(format!("a store keeps the {flag} that it was loaded with; give it to `load`").into());
    }
    Ok(())
}

pub(super) fn refuse_base_and_contexts(common: &Common) -> Result<(), Failure> {
    if common.base().is_some() || !common.given_contexts().is_empty() {
        return Err("a store keeps the --base and --context that it was loaded with; give them to `load`".into());
    }
    Ok(())
}

pub(super) fn tell_unknown(names: &[String]) {
    names.iter().for_each(|name| tell_error(&format_args!("{name}: the store has no such source or document")));
}

pub(super) fn holdings(overview: &Overview) -> String {
    format!("{} with {}", Count(overview.documents as usize, "document"), Count(overview.places as usize, "place"))
}

pub(super) fn findings(overview: &Overview) -> String {
    let rows = overview.findings.iter().map(|Total { rule, severity, count, source, line }| {
        (*count as usize, &**severity, &**rule, format!("{}:{line}", Printable(source)))
    });
    totals_table(rows, false)
}
