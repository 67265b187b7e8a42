//! A store's quads.
//!
//! The [`dictionary`] gives each term a number, and a quad is four numbers. The quads are kept in four orders, each as a
//! sorted list that is cut into compressed [`blocks`]. An R*Tree, `geometry_bounds`, indexes the terms that are
//! geometries, and the index of [`words`](crate::words) the other literals.
//!
//! On the way in, [`encode`] prepares a graph, [`numbering`] keeps the dictionary in step, [`sorting`] orders the
//! quads, and [`write`](mod@write) changes the lists. On the way out, a [`reader`] keeps the blocks that it has read,
//! [`scan`] finds the matches of a pattern in them, and [`snapshot`] offers that to queries. [`mentions`] does so for
//! searches of places by words.

mod blocks;
mod dictionary;
mod encode;
mod mentions;
mod numbering;
#[cfg(test)]
mod planner_tests;
mod reader;
mod scan;
mod snapshot;
mod sorting;
#[cfg(test)]
mod tests;
mod write;

pub(crate) use encode::EncodedGraph;
pub(crate) use mentions::graphs_that_may_mention;
pub(crate) use reader::{BlockCache, GraphReader};
pub(crate) use write::GraphWriter;

/// Appends a number, which must not be negative, in LEB128: seven bits a byte, the lowest first, with the top bit set
/// in every byte but the last.
fn pack(mut number: i64, out: &mut Vec<u8>) {
    while number >= 0x80 {
        out.push(number as u8 | 0x80);
        number >>= 7;
    }
    out.push(number as u8);
}

/// Takes a number in LEB128 off the front of `bytes`.
fn unpack(bytes: &mut &[u8]) -> Option<i64> {
    let mut number = 0;
    for shift in (0..63).step_by(7) {
        let byte = *bytes.split_off_first()?;
        number |= i64::from(byte & 0x7f) << shift;
        if byte < 0x80 {
            return Some(number);
        }
    }
    None
}

/// The error for a part of the tables that cannot be decoded.
fn damaged(part: impl std::fmt::Display) -> rusqlite::Error {
    let code = rusqlite::ffi::Error::new(rusqlite::ffi::SQLITE_CORRUPT);
    rusqlite::Error::SqliteFailure(code, Some(format!("{part} is damaged")))
}
