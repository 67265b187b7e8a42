//! Telling whether a write-ahead log belongs to the database beside it.
//!
//! SQLite pairs the two files by name alone. If `documents.sqlite` is replaced while the log still has changes, it
//! replays them into the new file, and so destroys it. Inodes cannot tell the pair: they change when a whole folder is
//! copied, and stay when `cp` overwrites one file.
//!
//! So each of our write transactions leaves a *mark* in the database's header, as its `schema_version`. Half of the
//! mark is random, and the other half is a *link* to the state that the transaction began from. A log belongs to a file
//! if its first mark links to the file's state, or if the file has one of its marks, as it does after a checkpoint.
//!
//! To SQLite, a new `schema_version` means only that connections must read the schema again.

use std::fs::{self, File};
use std::io::{self, ErrorKind, Seek, SeekFrom};
use std::path::Path;

use rusqlite::{Connection, Transaction, TransactionBehavior};

use super::Sql;
use super::header::{DatabaseHeader, field, read_array};

/// The low bits of a mark are random. The link is above them, and leaves the sign bit clear.
const RANDOM_BITS: u32 = 16;
const LINK_MASK: u32 = 0x7fff;

/// A transaction without a mark raises `schema_version` by one for each change to the schema, and is taken to make no
/// more than this many. Migrations, earlier releases and the `sqlite3` shell write such transactions.
const MAX_SCHEMA_CHANGES: u32 = 1000;

// A log is a header and then frames. Each frame is a header and then one page of the database.
const LOG_HEADER_BYTES: usize = 32;
const PAGE_SIZE_OFFSET: usize = 8;
const LOG_SALT_OFFSET: usize = 16;
const FRAME_HEADER_BYTES: usize = 24;
const PAGE_NUMBER_OFFSET: usize = 0;
const FRAME_SALT_OFFSET: usize = 8;

/// Begins a write transaction, and marks it.
pub(crate) fn begin_transaction(db: &mut Connection) -> rusqlite::Result<Transaction<'_>> {
    let db = db.transaction_with_behavior(TransactionBehavior::Immediate)?;
    let version: i32 = db.value("PRAGMA schema_version", [])?;
    let link = link_to(version.cast_unsigned(), db.value("PRAGMA page_count", [])?);
    let random: u32 = db.value("SELECT random() & ?", [(1 << RANDOM_BITS) - 1])?;
    db.pragma_update(None, "schema_version", link << RANDOM_BITS | random)?;
    Ok(db)
}

/// The number of pages is part of the link because every file that `.backup` makes has the `schema_version` 1.
fn link_to(schema_version: u32, page_count: u32) -> u32 {
    (schema_version ^ page_count) & LINK_MASK
}

/// Whether a transaction that left the header `later` can have begun from the header `earlier`.
fn follows(later: &DatabaseHeader, earlier: &DatabaseHeader) -> bool {
    let version = later.schema_version();
    version >> RANDOM_BITS == link_to(earlier.schema_version(), earlier.page_count())
        || version.wrapping_sub(earlier.schema_version()) <= MAX_SCHEMA_CHANGES
}

/// Whether the log at `path` has anything in it.
pub(super) fn has_frames(path: &Path) -> bool {
    fs::metadata(path).is_ok_and(|log| log.len() > LOG_HEADER_BYTES as u64)
}

/// The evidence that a log is another database's. A writer at work can make it seem so, but not twice in the same way.
#[derive(PartialEq, Eq)]
pub(super) struct LogMismatch {
    database: DatabaseHeader,
    /// It changes whenever the log starts afresh.
    salt: u32,
}

/// Compares the log at `path` with the header of a database file. Returns None unless the log is another database's.
pub(super) fn find_mismatch(path: &Path, database: DatabaseHeader) -> io::Result<Option<LogMismatch>> {
    let mut log = match File::open(path) {
        Err(error) if error.kind() == ErrorKind::NotFound => return Ok(None),
        opened => opened?,
    };
    let Some(log_header) = read_array::<LOG_HEADER_BYTES>(&mut log)? else { return Ok(None) };
    let salt = field(&log_header, LOG_SALT_OFFSET);
    let frame_bytes = FRAME_HEADER_BYTES as u64 + u64::from(field(&log_header, PAGE_SIZE_OFFSET));

    let mut mismatch = None;
    for index in 0.. {
        log.seek(SeekFrom::Start(LOG_HEADER_BYTES as u64 + index * frame_bytes))?;
        let Some(frame) = read_array::<FRAME_HEADER_BYTES>(&mut log)? else { break };
        // Frames with another salt are left over from before the log last started afresh.
        if field(&frame, FRAME_SALT_OFFSET) != salt {
            break;
        }
        if field(&frame, PAGE_NUMBER_OFFSET) != 1 {
            continue;
        }
        let Some(logged) = DatabaseHeader::read(&mut log)? else { break };
        let is_first = mismatch.is_none();
        if logged.schema_version() == database.schema_version() || (is_first && follows(&logged, &database)) {
            return Ok(None);
        }
        mismatch = Some(LogMismatch { database, salt });
    }
    Ok(mismatch)
}
