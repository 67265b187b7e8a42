//! Hints at the common mistakes that would otherwise give an empty result in silence.

mod other_engines;
mod shapes;
mod terms;
mod usage;

use std::collections::HashSet;

use oxigraph::model::NamedNodeRef;
use placegraph_jsonld::vocab;

pub(super) use self::other_engines::for_service;
use self::usage::Usage;
use super::{Engine, Query, limits};

/// A long `VALUES` block can make one mistake thousands of times.
const MAX_HINTS: usize = 8;

/// One sentence or two each, on one line.
pub fn of(query: &Query) -> Vec<String> {
    let hints = limits::on_deep_stack(|| {
        let usage = Usage::of(query);
        let mut seen = HashSet::new();
        let hints = other_engines::hints(&usage).chain(terms::hints(&usage)).chain(shapes::hints(&usage));
        hints.filter(|hint| seen.insert(hint.clone())).take(MAX_HINTS).collect()
    });
    hints.unwrap_or_default()
}

/// Most points are on Earth whichever ordinate comes first, and then only the data can tell which was meant.
pub fn from_data(query: &Query, engine: &Engine) -> Option<String> {
    let usage = limits::on_deep_stack(|| Usage::of(query)).ok()?;
    shapes::swapped(&usage, engine)
}

fn short(iri: NamedNodeRef<'_>) -> String {
    vocab::prefixed_name(iri).unwrap_or_else(|| iri.to_string())
}
