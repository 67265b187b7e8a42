//! Holding no more of a stream than a document may be, and failing with an error if memory runs out first.

use std::io::{self, Read};

use placegraph_jsonld::limits::{MAX_FILE_BYTES, MAX_JSON_BYTES};

use super::error::SplitError;

/// The least by which a buffer grows.
const MIN_STEP_BYTES: usize = 16 << 10;

/// How much of a stream has been read.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Extent {
    Whole,
    /// The stream is longer than the limit.
    Partial,
}

/// Adds the rest of `stream` to `bytes`, but stops as soon as those are more than `limit`.
pub(super) fn read_rest(stream: &mut dyn Read, bytes: &mut Vec<u8>, limit: usize) -> io::Result<Extent> {
    // The buffer is grown here, in steps, because `read_to_end` would double it once more when it is full.
    while bytes.len() <= limit {
        let mut step = bytes.len().max(MIN_STEP_BYTES);
        if bytes.len() + 2 * step > limit {
            step = limit + 1 - bytes.len();
        }
        reserve(bytes, step)?;
        if stream.take(step as u64).read_to_end(bytes)? < step {
            return Ok(Extent::Whole);
        }
    }
    Ok(Extent::Partial)
}

/// Adds the rest of `stream` to `bytes`, and fails if that is more than one document may be.
pub(super) fn read_document(stream: &mut dyn Read, bytes: &mut Vec<u8>) -> io::Result<()> {
    match read_rest(stream, bytes, MAX_JSON_BYTES)? {
        Extent::Whole => Ok(()),
        Extent::Partial => Err(SplitError::TooLarge.into()),
    }
}

/// Adds `more` to the bytes of a line or an item, which has now taken up `length` bytes of its stream.
///
/// If that is more than a document may be, `bytes` becomes None, and reading goes on for the sake of the documents
/// after it. If it is even more than a file may be, this fails, since the line or item may have no end.
pub(super) fn append(bytes: &mut Option<Vec<u8>>, more: &[u8], length: usize) -> io::Result<()> {
    if length > MAX_FILE_BYTES {
        return Err(SplitError::TooLarge.into());
    }
    match bytes {
        Some(bytes) if length <= MAX_JSON_BYTES => {
            if bytes.capacity() - bytes.len() < more.len() {
                // Most documents come in one piece, so the first piece gets no room to spare.
                let needed = bytes.len() + more.len();
                let capacity = if bytes.is_empty() { needed } else { needed.next_power_of_two() };
                let room = capacity - bytes.len();
                reserve(bytes, room)?;
            }
            bytes.extend_from_slice(more);
        }
        _ => *bytes = None,
    }
    Ok(())
}

fn reserve(bytes: &mut Vec<u8>, room: usize) -> Result<(), SplitError> {
    bytes.try_reserve_exact(room).map_err(|_| SplitError::OutOfMemory)
}
