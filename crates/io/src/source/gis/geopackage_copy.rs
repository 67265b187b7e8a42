//! A private copy of a GeoPackage, for when SQLite cannot read the user's own file without harm.
//!
//! SQLite cannot read from within an archive. And to read a database that uses a write-ahead log, as one that QGIS has
//! edited does, it makes two files beside it. It cannot do so in a read-only folder, and a reader does not remove them.

use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use tempfile::TempDir;

use crate::source::{self, Input};

/// Where SQLite's header has the version of the format that a reader must know.
const READ_VERSION_OFFSET: usize = 19;
/// The version of a database that uses a write-ahead log.
const VERSION_WITH_LOG: u8 = 2;

/// Whether SQLite would look for a write-ahead log beside the file at `path`.
pub(super) fn uses_log(path: &Path) -> io::Result<bool> {
    let mut header = Vec::new();
    File::open(path)?.take(READ_VERSION_OFFSET as u64 + 1).read_to_end(&mut header)?;
    Ok(header.get(READ_VERSION_OFFSET) == Some(&VERSION_WITH_LOG))
}

/// A GeoPackage and its log in a temporary folder, which is removed when this is dropped.
pub(super) struct GeoPackageCopy {
    folder: TempDir,
}

impl GeoPackageCopy {
    pub(super) fn of(input: &Input) -> io::Result<Self> {
        let copy = Self { folder: tempfile::tempdir()? };
        let changed_before = last_change(input)?;
        copy_file(input, &copy.path())?;
        if let Some(log) = input.geopackage_log() {
            copy_file(&log, &copy.path().with_extension("gpkg-wal"))?;
        }
        // The log may grow meanwhile. But if changes moved from the log to the file, the copy may have them in neither.
        if last_change(input)? != changed_before {
            return Err(io::Error::other("another program changed it while it was read; try again"));
        }
        Ok(copy)
    }

    pub(super) fn path(&self) -> PathBuf {
        self.folder.path().join("copy.gpkg")
    }
}

fn copy_file(input: &Input, target: &Path) -> io::Result<()> {
    let (_, mut stream) = source::open(input)?;
    io::copy(&mut stream, &mut File::create(target)?)?;
    Ok(())
}

/// None for a member of an archive, which no program edits in place.
fn last_change(input: &Input) -> io::Result<Option<SystemTime>> {
    let Input::Path(path) = input else { return Ok(None) };
    Ok(path.metadata()?.modified().ok())
}
