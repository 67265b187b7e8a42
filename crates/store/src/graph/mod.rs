//! A store's quads: numbers in two orders, a dictionary of their terms, and an R*Tree of the geometries among those.

mod dictionary;
#[cfg(test)]
mod planner_tests;
mod snapshot;
#[cfg(test)]
mod tests;
mod write;

pub(crate) use snapshot::TermCache;
pub(crate) use write::{Encoded, GraphWriter};

/// Appends a number in LEB128.
fn pack(mut number: i64, out: &mut Vec<u8>) {
    while number >= 0x80 {
        out.push(number as u8 | 0x80);
        number >>= 7;
    }
    out.push(number as u8);
}

/// Takes a number off the front of `bytes`.
fn unpack(bytes: &mut &[u8]) -> Option<i64> {
    let (digits, rest) = bytes.split_at(bytes.iter().position(|byte| *byte < 0x80)? + 1);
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
