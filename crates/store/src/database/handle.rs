//! This process's own handle on a database file.
//!
//! On Unix, closing any handle of a file releases all the locks that SQLite holds on it in this process. A program that
//! uses the library may open one store many times. So all who have the file open share one handle, which is closed only
//! when the last of them has done with it.

use std::fs::{self, File, Metadata};
use std::io;
use std::path::Path;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

/// The files that are open. A file is closed only by being taken out of this list, under its lock. So one thread cannot
/// close a file just after another has opened it again.
static OPEN_FILES: Mutex<Vec<Arc<OpenFile>>> = Mutex::new(Vec::new());

struct OpenFile {
    identity: FileIdentity,
    file: Mutex<File>,
}

/// A share in the handle of a file.
pub(super) struct SharedHandle {
    open: Arc<OpenFile>,
    /// It is the last field, so it is dropped after the share is.
    _closing: CloseUnusedFiles,
}

struct CloseUnusedFiles;

impl Drop for CloseUnusedFiles {
    fn drop(&mut self) {
        lock(&OPEN_FILES).retain(|open| Arc::strong_count(open) > 1);
    }
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl SharedHandle {
    pub(super) fn open(path: &Path) -> io::Result<Self> {
        let mut open_files = lock(&OPEN_FILES);
        let identity = FileIdentity::of(&fs::metadata(path)?);
        let open = match open_files.iter().find(|open| cfg!(unix) && open.identity == identity) {
            Some(open) => open.clone(),
            None => {
                let file = File::open(path)?;
                let open = Arc::new(OpenFile { identity: FileIdentity::of(&file.metadata()?), file: Mutex::new(file) });
                open_files.push(open.clone());
                open
            }
        };
        Ok(Self { open, _closing: CloseUnusedFiles })
    }

    pub(super) fn identity(&self) -> FileIdentity {
        self.open.identity
    }

    /// The file, for one thread at a time, since it has one position.
    pub(super) fn file(&self) -> MutexGuard<'_, File> {
        lock(&self.open.file)
    }
}

/// What tells a file from another that is moved into its place. It is always the default on Windows, where an open
/// database cannot be moved.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) struct FileIdentity {
    device: u64,
    inode: u64,
}

impl FileIdentity {
    #[cfg(unix)]
    pub(super) fn of(metadata: &Metadata) -> Self {
        use std::os::unix::fs::MetadataExt;
        Self { device: metadata.dev(), inode: metadata.ino() }
    }

    #[cfg(not(unix))]
    pub(super) fn of(_: &Metadata) -> Self {
        Self::default()
    }
}
