//! A store's quads.
//!
//! The [`dictionary`] gives each term a number, and quads are kept as numbers in two orders: the table `by_subject`,
//! and the table `by_object`, which is sorted by predicate and then object. An R*Tree, `geometry_bounds`, indexes the
//! terms that are geometries.
//!
//! On the way in, [`encode`] prepares a graph, [`write`](mod@write) puts it in the tables, and [`uses`] keeps the
//! dictionary in step. [`snapshot`] looks quads up.

mod dictionary;
mod encode;
#[cfg(test)]
mod planner_tests;
mod snapshot;
#[cfg(test)]
mod tests;
mod uses;
mod write;

pub(crate) use encode::EncodedGraph;
pub(crate) use snapshot::TermCache;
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
    let last = bytes.iter().position(|byte| *byte < 0x80)?;
    let (digits, rest) = bytes.split_at(last + 1);
    *bytes = rest;
    Some(digits.iter().rev().fold(0, |number, digit| number << 7 | i64::from(digit & 0x7f)))
}

/// The predicates and objects of a row of `by_subject`.
fn pairs(mut bytes: &[u8]) -> impl Iterator<Item = [i64; 2]> {
    std::iter::from_fn(move || Some([unpack(&mut bytes)?, unpack(&mut bytes)?]))
}

/// The subjects of a row of `graphs`, each of which is kept as its distance from the one before.
fn subjects(mut bytes: &[u8]) -> impl Iterator<Item = i64> {
    std::iter::successors(unpack(&mut bytes), move |last| Some(last + unpack(&mut bytes)?))
}
