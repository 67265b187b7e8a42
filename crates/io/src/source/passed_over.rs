//! Counting the files of a folder or an archive that were not read, so that none is lost without a word.

use std::collections::BTreeMap;
use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use placegraph_text::count::Count;
use placegraph_text::quoting::Printable;

use crate::notices::Notices;

/// The files that a run met in its folders and archives and did not read. A folder's hidden files are not counted.
///
/// Clones share one count. It displays as clauses to end a summary with, each after a semicolon.
#[derive(Clone, Default)]
pub struct PassedOver {
    /// By the name of the folder or archive.
    by_input: Arc<Mutex<BTreeMap<String, UnreadFiles>>>,
}

/// The files that were passed over in one folder or archive.
struct UnreadFiles {
    first: PathBuf,
    count: usize,
}

impl PassedOver {
    fn lock(&self) -> MutexGuard<'_, BTreeMap<String, UnreadFiles>> {
        self.by_input.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Starts to count for one walk through the folder or archive called `input`.
    pub(super) fn counter(&self, input: String) -> PassedOverCounter {
        PassedOverCounter { totals: self.clone(), input, count: 0 }
    }

    /// Tells the count as a note of its own, for a command whose summary is not on standard error.
    pub fn tell(&self, notices: &Notices) {
        if let Some(clauses) = self.to_string().strip_prefix("; ") {
            notices.tell(format_args!("note: {clauses}; a file that is named as an INPUT is always read."));
        }
    }
}

impl fmt::Display for PassedOver {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (input, UnreadFiles { first, count }) in self.lock().iter() {
            let files = Count(*count, "file");
            let first = first.to_string_lossy();
            let others = if *count > 1 { " and others" } else { "" };
            write!(out, "; {files} passed over in {} ({}{others})", Printable(input), Printable(&first))?;
        }
        Ok(())
    }
}

/// Counts the files that one walk passes over.
pub(super) struct PassedOverCounter {
    totals: PassedOver,
    input: String,
    count: usize,
}

impl PassedOverCounter {
    pub(super) fn add(&mut self, file: &Path) {
        self.count += 1;
        let mut totals = self.totals.lock();
        let unread =
            totals.entry(self.input.clone()).or_insert_with(|| UnreadFiles { first: file.to_owned(), count: 0 });
        // The total is set and not added to, since a command may walk through an input twice.
        unread.count = self.count;
    }
}
