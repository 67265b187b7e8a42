//! Parsed geometries, kept so that a literal is read once and not once for each row.

use std::hash::{BuildHasher, Hash, Hasher};
use std::sync::Arc;

use oxrdf::{Literal, Term};
use quick_cache::sync::{Cache, DefaultLifecycle};
use quick_cache::{DefaultHashBuilder, OptionsBuilder, Weighter};

use crate::literal::{GeometryLiteral, Serialization};
use crate::{Prepared, earth};

/// `None` records a literal that is not a geometry.
pub type CachedShape = Option<(Arc<Prepared>, Serialization)>;

/// A cache of bounded size, shared by all queries.
pub struct ShapeCache(TextCache<Literal, CachedShape>);

impl Default for ShapeCache {
    fn default() -> Self {
        Self::new()
    }
}

impl ShapeCache {
    pub fn new() -> Self {
        // An entry must fit in one shard, and the largest geometries gain most from being kept.
        Self(TextCache::new(256 << 20, 100_000, 4))
    }

    /// Lets it take no more than `bytes`, if that is less than usual.
    pub fn limit(&self, bytes: usize) {
        self.0.0.set_capacity(self.capacity().min(bytes as u64));
    }

    pub fn capacity(&self) -> u64 {
        self.0.0.capacity()
    }

    /// The shape of `term`, if it is a well-formed geometry literal.
    pub fn get(&self, term: &Term) -> Option<Arc<Prepared>> {
        let Term::Literal(literal) = term else { return None };
        Some(self.entry(literal)?.0)
    }

    /// The shape, and how it was written.
    pub fn entry(&self, literal: &Literal) -> CachedShape {
        let read = || {
            let parsed = GeometryLiteral::read(literal)?;
            let serialization = parsed.serialization;
            Some((Arc::new(Prepared::new(earth::cut_if_on_earth(parsed.geometry()))), serialization))
        };
        // The text, the coordinates, and the index of edges, which is the largest.
        if Self::keeps(literal) { self.0.get_or(literal, || (read(), 7 * literal.value().len())) } else { read() }
    }

    /// A point is quicker to read again than to look up.
    pub fn keeps(literal: &Literal) -> bool {
        !literal.value().starts_with("POINT")
    }
}

/// A cache of bounded size, whose keys hold long texts.
pub struct TextCache<K, V>(Cache<K, (V, usize), StatedBytes, Sampling>);

impl<K: Clone + Eq + Hash, V: Clone> TextCache<K, V> {
    pub fn new(bytes: u64, expected_entries: usize, shards: usize) -> Self {
        let mut options = OptionsBuilder::new();
        options.weight_capacity(bytes).estimated_items_capacity(expected_entries).shards(shards);
        let options = options.build().expect("both capacities are set");
        Self(Cache::with_options(options, StatedBytes, Sampling::default(), DefaultLifecycle::default()))
    }

    /// `compute` gives the value, and about how many bytes it and the key hold.
    pub fn get_or(&self, key: &K, compute: impl FnOnce() -> (V, usize)) -> V {
        let entry = self.0.get(key).unwrap_or_else(|| {
            let entry = compute();
            self.0.insert(key.clone(), entry.clone());
            entry
        });
        entry.0
    }
}

/// Hashes only a sample of a long text, which would otherwise be read through for every row.
#[derive(Clone, Default)]
struct Sampling<Inner = DefaultHashBuilder>(Inner);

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
struct StatedBytes;

impl<K, V> Weighter<K, (V, usize)> for StatedBytes {
    fn weight(&self, _: &K, (_, bytes): &(V, usize)) -> u64 {
        400 + *bytes as u64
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
