//! What the commands that open a store have in common.

use std::path::{Path, PathBuf};

use placegraph_store::{Absent, Overview, Store};
use placegraph_text::count::Count;

use super::Failure;
use super::inputs::Common;
use crate::loading::within_store;
use crate::terminal::tell_error;

/// The help for the arguments that choose stored documents.
pub(super) const CHOICE_HELP: &str = "Files, folders or URLs as they were loaded, or the ids of documents";

#[derive(clap::Args)]
pub(super) struct Folder {
    /// The folder of the store
    #[arg(long = "store", value_name = "DIR")]
    pub path: PathBuf,
}

/// [`within_store`], with the threads of `--threads`, and with notices on standard error.
pub(super) fn within<T>(
    folder: &Path,
    absent: Absent,
    common: &Common,
    work: impl FnOnce(Store) -> Result<T, Failure>,
) -> Result<T, Failure> {
    within_store(folder, absent, common.threads(), crate::terminal::notices(), work)
}

/// Fails if `output` is one of the files of the store in `folder`.
pub(super) fn refuse_overwriting(folder: &Path, output: Option<&Path>) -> Result<(), Failure> {
    if let Some(output) = output
        && let Ok(target) = output.canonicalize()
        && Store::is_own_file(folder, &target)
    {
        return Err("the output file is part of the store, and would be overwritten; choose another".into());
    }
    Ok(())
}

/// Fails if an option says how to read documents. A store's documents are always read as they were loaded.
pub(super) fn refuse_reading_options(common: &Common) -> Result<(), Failure> {
    refuse_base_and_contexts(common)?;
    if let Some(flag) = common.metadata_flag() {
        return Err(format!("a store keeps the {flag} that it was loaded with; give it to `load`").into());
    }
    Ok(())
}

/// The part of [`refuse_reading_options`] that concerns `--base` and `--context`.
pub(super) fn refuse_base_and_contexts(common: &Common) -> Result<(), Failure> {
    if common.base().is_some() || !common.given_contexts().is_empty() {
        return Err("a store keeps the --base and --context that it was loaded with; give them to `load`".into());
    }
    Ok(())
}

/// Reports each name that stands for nothing in the store.
pub(super) fn tell_unknown(names: &[String]) {
    for name in names {
        tell_error(&format_args!("{name}: the store has no such source or document"));
    }
}

/// Such as "3 documents with 1 place".
pub(super) fn holdings(overview: &Overview) -> String {
    format!("{} with {}", Count(overview.documents as usize, "document"), Count(overview.places as usize, "place"))
}
