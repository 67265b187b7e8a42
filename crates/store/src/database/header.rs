//! The first bytes of an SQLite database, as <https://www.sqlite.org/fileformat.html> lays them out.

use std::io::{self, ErrorKind, Read};

use super::{APPLICATION, FORMAT};
use crate::{Result, StoreError};

const HEADER_BYTES: usize = 100;

/// This byte is 1 in a database with a rollback journal, and 2 in one with a write-ahead log.
const JOURNAL_OFFSET: usize = 18;

// Where some fields are. Each has four bytes, in big-endian order.
const PAGE_COUNT_OFFSET: usize = 28;
const SCHEMA_VERSION_OFFSET: usize = 40;
const USER_VERSION_OFFSET: usize = 60;
const APPLICATION_ID_OFFSET: usize = 68;

/// The header of a database, from its file or from a copy of its first page in the log.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct DatabaseHeader([u8; HEADER_BYTES]);

impl DatabaseHeader {
    /// Reads a header. Returns None if the stream ends too soon.
    pub(super) fn read(stream: impl Read) -> io::Result<Option<Self>> {
        Ok(read_array(stream)?.map(Self))
    }

    pub(super) fn page_count(&self) -> u32 {
        field(&self.0, PAGE_COUNT_OFFSET)
    }

    pub(super) fn schema_version(&self) -> u32 {
        field(&self.0, SCHEMA_VERSION_OFFSET)
    }

    /// Whether this is a store that has no write-ahead log. `VACUUM INTO` makes such copies.
    pub(super) fn is_store_with_rollback_journal(&self) -> bool {
        field(&self.0, APPLICATION_ID_OFFSET) == APPLICATION && self.0[JOURNAL_OFFSET] == 1
    }

    /// Refuses a newer store, or another program's database.
    pub(super) fn check(&self) -> Result<()> {
        match field(&self.0, APPLICATION_ID_OFFSET) {
            // The fields of a new store may still be only in its write-ahead log.
            0 => Ok(()),
            application => check_header_fields(application, field(&self.0, USER_VERSION_OFFSET)),
        }
    }
}

/// Fails unless an `application_id` and a `user_version` are those of a store that this release can read.
pub(crate) fn check_header_fields(application: u32, format: u32) -> Result<()> {
    match (application, format) {
        (APPLICATION, 1..=FORMAT) => Ok(()),
        (APPLICATION, 1..) => Err(StoreError::Newer(format)),
        _ => Err(StoreError::Foreign),
    }
}

/// The next `N` bytes of a stream, or None if it has fewer.
pub(super) fn read_array<const N: usize>(mut stream: impl Read) -> io::Result<Option<[u8; N]>> {
    let mut bytes = [0; N];
    match stream.read_exact(&mut bytes) {
        Ok(()) => Ok(Some(bytes)),
        Err(error) if error.kind() == ErrorKind::UnexpectedEof => Ok(None),
        Err(error) => Err(error),
    }
}

/// The big-endian number of four bytes that starts at `offset`.
pub(super) fn field(bytes: &[u8], offset: usize) -> u32 {
    u32::from_be_bytes(std::array::from_fn(|index| bytes[offset + index]))
}
