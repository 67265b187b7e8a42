//! Parsed geometries, kept so that a literal is read once and not once for each row.

use std::sync::Arc;

use oxigraph::model::{Literal, Term};
use quick_cache::sync::{Cache, DefaultLifecycle};
use quick_cache::{DefaultHashBuilder, OptionsBuilder, Weighter};

use super::Shape;

const CAPACITY_BYTES: u64 = 256 << 20;
const EXPECTED_ENTRIES: usize = 100_000;
/// An entry must fit in one shard, and the largest geometries gain most from being kept.
const SHARDS: usize = 4;

/// `None` records a literal that is not a geometry.
type Entry = Option<Arc<Shape>>;

/// A cache of bounded size, shared by all queries.
pub(crate) struct ShapeCache(Cache<Literal, Entry, EstimatedBytes>);

impl ShapeCache {
    pub(crate) fn new() -> Self {
        let options = OptionsBuilder::new()
            .weight_capacity(CAPACITY_BYTES)
            .estimated_items_capacity(EXPECTED_ENTRIES)
            .shards(SHARDS)
            .build()
            .expect("both capacities are set");
        Self(Cache::with_options(options, EstimatedBytes, DefaultHashBuilder::default(), DefaultLifecycle::default()))
    }

    /// The shape that `term` spells, if it is a well-formed geometry literal.
    pub(crate) fn get(&self, term: &Term) -> Entry {
        let Term::Literal(literal) = term else {
            return None;
        };
        self.0.get(literal).unwrap_or_else(|| {
            let shape = super::read(literal).map(|geometry| Arc::new(Shape::new(geometry)));
            self.0.insert(literal.clone(), shape.clone());
            shape
        })
    }
}

#[derive(Clone)]
struct EstimatedBytes;

impl Weighter<Literal, Entry> for EstimatedBytes {
    fn weight(&self, literal: &Literal, _: &Entry) -> u64 {
        // The text, the coordinates and their repaired copy are each about the same size.
        400 + 3 * literal.value().len() as u64
    }
}

#[cfg(test)]
mod tests {
    use super::super::WKT_LITERAL;
    use super::*;

    #[test]
    fn a_literal_is_parsed_once() {
        let cache = ShapeCache::new();
        let get = || cache.get(&Literal::new_typed_literal("POINT(1 2)", WKT_LITERAL).into());
        assert!(Arc::ptr_eq(&get().unwrap(), &get().unwrap()));
    }
}
