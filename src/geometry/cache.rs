//! Parsed geometries, kept so that a literal is read once and not once for each row.

use std::hash::{BuildHasher, Hasher};
use std::sync::Arc;

use oxigraph::model::{Literal, Term};
use quick_cache::sync::{Cache, DefaultLifecycle};
use quick_cache::{DefaultHashBuilder, OptionsBuilder, Weighter};

use super::literal::{Parsed, Serialization};
use super::{Prepared, earth};

const CAPACITY_BYTES: u64 = 256 << 20;
const EXPECTED_ENTRIES: usize = 100_000;
/// An entry must fit in one shard, and the largest geometries gain most from being kept.
const SHARDS: usize = 4;

/// `None` records a literal that is not a geometry.
pub(crate) type Entry = Option<(Arc<Prepared>, Serialization)>;

/// A cache of bounded size, shared by all queries.
pub(crate) struct ShapeCache(Cache<Literal, Entry, EstimatedBytes, Sampling>);

impl ShapeCache {
    pub(crate) fn new() -> Self {
        let options = OptionsBuilder::new()
            .weight_capacity(CAPACITY_BYTES)
            .estimated_items_capacity(EXPECTED_ENTRIES)
            .shards(SHARDS)
            .build()
            .expect("both capacities are set");
        Self(Cache::with_options(options, EstimatedBytes, Sampling::default(), DefaultLifecycle::default()))
    }

    /// The shape of `term`, if it is a well-formed geometry literal.
    pub(crate) fn get(&self, term: &Term) -> Option<Arc<Prepared>> {
        let Term::Literal(literal) = term else { return None };
        Some(self.entry(literal)?.0)
    }

    /// The shape, and how it was written.
    pub(crate) fn entry(&self, literal: &Literal) -> Entry {
        let read = || {
            let parsed = Parsed::read(literal)?;
            let serialization = parsed.serialization;
            Some((Arc::new(Prepared::new(earth::cut_if_on_earth(parsed.geometry()))), serialization))
        };
        if !Self::keeps(literal) {
            return read();
        }
        self.0.get(literal).unwrap_or_else(|| {
            let entry = read();
            self.0.insert(literal.clone(), entry.clone());
            entry
        })
    }

    /// A point is quicker to read again than to look up.
    pub(crate) fn keeps(literal: &Literal) -> bool {
        !literal.value().starts_with("POINT")
    }
}

/// Hashes only a sample of a long text, which would otherwise be read through for every row.
#[derive(Clone, Default)]
pub(crate) struct Sampling<Inner = DefaultHashBuilder>(Inner);

impl BuildHasher for Sampling {
    type Hasher = Sampling<<DefaultHashBuilder as BuildHasher>::Hasher>;

    fn build_hasher(&self) -> Self::Hasher {
        Sampling(self.0.build_hasher())
    }
}

impl<Inner: Hasher> Hasher for Sampling<Inner> {
    fn write(&mut self, bytes: &[u8]) {
        const SAMPLES: usize = 16;
        const SAMPLE_BYTES: usize = 256;
        self.0.write_usize(bytes.len());
        for stretch in bytes.chunks((bytes.len() / SAMPLES).max(SAMPLE_BYTES)) {
            self.0.write(&stretch[..stretch.len().min(SAMPLE_BYTES)]);
        }
    }

    fn finish(&self) -> u64 {
        self.0.finish()
    }
}

#[derive(Clone)]
struct EstimatedBytes;

impl Weighter<Literal, Entry> for EstimatedBytes {
    fn weight(&self, literal: &Literal, _: &Entry) -> u64 {
        // The text, the coordinates, and the index of edges, which is the largest.
        400 + 7 * literal.value().len() as u64
    }
}

#[cfg(test)]
mod tests {
    use super::super::WKT_LITERAL;
    use super::*;

    #[test]
    fn a_literal_is_parsed_once() {
        let cache = ShapeCache::new();
        let get = || cache.get(&Literal::new_typed_literal("LINESTRING(1 2, 3 4)", WKT_LITERAL).into());
        assert!(Arc::ptr_eq(&get().unwrap(), &get().unwrap()));
    }
}
