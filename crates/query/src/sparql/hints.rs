//! Hints at the common mistakes that would otherwise give an empty result in silence.
//!
//! `usage` collects what a query says. Each of the other modules looks through that for one family of mistakes.

mod other_engines;
mod shapes;
mod terms;
mod usage;

use std::collections::HashSet;

use spareval::CancellationToken;

pub(super) use self::other_engines::for_service;
use self::usage::QueryUsage;
use super::guard::GeometryLimits;
use super::{Engine, Query, stack};

/// The most hints for one query. A long `VALUES` block can make one mistake thousands of times.
const MAX_HINTS: usize = 8;

/// The hints that can be given from the query alone. Each is a sentence or two, on one line.
pub fn of(query: &Query) -> Vec<String> {
    unless_cancelled(query, &CancellationToken::new())
}

/// The hints of [`of`]. There are none if the query is cancelled, or if reading its geometries would pass its limits.
pub fn unless_cancelled(query: &Query, cancellation: &CancellationToken) -> Vec<String> {
    let find_hints = || {
        let usage = QueryUsage::of(query);
        let mut seen = HashSet::new();
        let hints = other_engines::hints(&usage).chain(terms::hints(&usage)).chain(shapes::hints(&usage));
        let hints = hints.chain(empty_columns(&usage));
        hints.filter(|hint| seen.insert(hint.clone())).take(MAX_HINTS).collect()
    };
    stack::on_deep_stack(|| GeometryLimits::new(query, cancellation).enforce(find_hints)).unwrap_or_default()
}

/// A hint for each variable that is selected and never given a value, which is mostly a misspelling.
fn empty_columns(usage: &QueryUsage) -> impl Iterator<Item = String> {
    let unbound = usage.selected.iter().filter(|variable| !usage.bound.contains(variable));
    unbound.map(|variable| format!("{variable} is selected, but nothing gives it a value, so its column is empty."))
}

/// A hint that the query may have swapped longitude and latitude, which costs a few queries of `engine`.
///
/// Most points are on Earth whichever ordinate comes first, and then only the data can tell which was meant.
/// These queries have the same limits as `query`.
pub fn from_data(query: &Query, engine: &Engine, cancellation: &CancellationToken) -> Option<String> {
    let read_shapes = || GeometryLimits::new(query, cancellation).enforce(|| shapes::to_probe(&QueryUsage::of(query)));
    let probe = shapes::DataProbe { engine, allowance: query.allowed(), cancellation };
    probe.swapped_ordinates(stack::on_deep_stack(read_shapes).ok()?)
}
