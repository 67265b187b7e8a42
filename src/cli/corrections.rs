//! The option `--corrections`.

use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, OnceLock};

use placegraph_iiif::corrections::Corrections;

use super::Failure;
use super::inputs::Common;
use crate::locate::spreadsheet::{read_corrections, tell_unused_rows};
use crate::rewriting::RewriteLog;
use crate::terminal;

#[derive(clap::Args)]
pub(super) struct CorrectionsOption {
    /// Replace and reject inferred places as this spreadsheet says, such as a sheet from `locate --review`
    #[arg(long = "corrections", id = "corrections", global = true, value_name = "FILE")]
    pub path: Option<PathBuf>,

    // The sheet, once it has been read.
    #[arg(skip)]
    opened: OnceLock<Arc<Corrections>>,

    #[arg(skip)]
    has_faulty_rows: AtomicBool,
}

impl CorrectionsOption {
    /// The sheet that the option names. It is read on the first call.
    pub(super) fn sheet(&self, common: &Common) -> Result<Option<Arc<Corrections>>, Failure> {
        let Some(path) = &self.path else { return Ok(None) };
        if self.opened.get().is_none() {
            let _ = self.opened.set(self.read(path, common)?);
        }
        Ok(self.opened.get().cloned())
    }

    /// Reads any sheet, and reports its faulty rows.
    pub(super) fn read(&self, path: &Path, common: &Common) -> Result<Arc<Corrections>, Failure> {
        let mut log = RewriteLog::new(terminal::notices());
        let sheet = read_corrections(path, common.encoding, common.gazetteers()?, &mut log)?;
        self.has_faulty_rows.fetch_or(log.errors > 0, Ordering::Relaxed);
        Ok(Arc::new(sheet))
    }

    /// Whether a row of a sheet has been left out for a fault.
    pub(super) fn has_faulty_rows(&self) -> bool {
        self.has_faulty_rows.load(Ordering::Relaxed)
    }

    /// Call this when all documents have been read.
    pub(super) fn tell_unused_rows(&self) {
        if let Some(sheet) = self.opened.get() {
            tell_unused_rows(sheet, &terminal::notices());
        }
    }
}
