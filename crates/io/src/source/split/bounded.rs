//! Holding no more of a stream than a document may be, and failing with an error if memory runs out first.

use std::collections::TryReserveError;
use std::io::{self, Read};

use placegraph_jsonld::limits::{Excess, MAX_FILE_BYTES, MAX_JSON_BYTES};

pub(super) fn too_large() -> io::Error {
    io::Error::new(io::ErrorKind::FileTooLarge, Excess::Size)
}

/// Reads to the end, or until there are `limit` bytes and more to come, which gives false.
pub(super) fn read_rest(stream: &mut impl Read, bytes: &mut Vec<u8>, limit: usize) -> io::Result<bool> {
    // In steps, because `read_to_end` would double the buffer once more when it is full.
    while bytes.len() <= limit {
        let room = bytes.len().max(1 << 14);
        let room = if bytes.len() + 2 * room > limit { limit + 1 - bytes.len() } else { room };
        bytes.try_reserve_exact(room).map_err(out_of_memory)?;
        if stream.take(room as u64).read_to_end(bytes)? < room {
            return Ok(true);
        }
    }
    Ok(false)
}

pub(super) fn read_document(stream: &mut impl Read, bytes: &mut Vec<u8>) -> io::Result<()> {
    read_rest(stream, bytes, MAX_JSON_BYTES)?.then_some(()).ok_or_else(too_large)
}

fn out_of_memory(_: TryReserveError) -> io::Error {
    io::Error::new(io::ErrorKind::OutOfMemory, "the document is too large for the memory that this process may use")
}

/// Adds to a line or item that is now `length` long, or drops it if that is too long. The documents after it are
/// still wanted, but not at any price: it may have no end.
pub(super) fn append(bytes: &mut Option<Vec<u8>>, more: &[u8], length: usize) -> io::Result<()> {
    match bytes {
        _ if length > MAX_FILE_BYTES => return Err(too_large()),
        Some(bytes) if length <= MAX_JSON_BYTES => {
            if bytes.capacity() - bytes.len() < more.len() {
                let capacity = (bytes.len() + more.len()).next_power_of_two();
                let room = if bytes.is_empty() { more.len() } else { capacity - bytes.len() };
                bytes.try_reserve_exact(room).map_err(out_of_memory)?;
            }
            bytes.extend_from_slice(more);
        }
        _ => *bytes = None,
    }
    Ok(())
}
