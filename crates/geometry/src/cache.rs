//! Parsed geometries, kept so that a literal is read once and not once for each row.

use std::hash::{BuildHasher, Hash, Hasher};
use std::sync::Arc;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

use oxrdf::{Literal, Term};
use quick_cache::sync::{Cache, DefaultLifecycle};
use quick_cache::{DefaultHashBuilder, OptionsBuilder, Weighter};

use crate::literal::{GeometryLiteral, Serialization};
use crate::{Prepared, earth};

/// The room that a [`ShapeCache`] has, unless it is limited to less.
const SHAPE_CACHE_BYTES: u64 = 256 << 20;
/// How many shapes a full [`ShapeCache`] is expected to hold.
const EXPECTED_SHAPES: usize = 100_000;
/// The shards are few because an entry must fit in one of them, and the largest geometries gain most from being kept.
const SHAPE_CACHE_SHARDS: usize = 4;
/// What a cached shape takes beside its text and its vertices: its lists, each of which has room for a few members.
const BYTES_PER_SHAPE: usize = 600;
/// What a cached shape takes for each vertex: the coordinates, and above all the index of edges.
const BYTES_PER_VERTEX: usize = 150;
/// Repairs are made after a shape is weighed. Together they may take this fraction of the capacity, beyond it.
const CAPACITY_TO_REPAIRS: u64 = 4;
/// A literal of up to this many bytes is read in microseconds.
const SHORT_LITERAL_BYTES: usize = 4096;
/// What any entry of a [`TextCache`] is taken to cost, beyond the bytes that are stated for it.
const ENTRY_OVERHEAD_BYTES: u64 = 400;

/// The shape of a literal, and how the literal is written. `None` records a literal that is not a geometry.
pub type CachedShape = Option<(Arc<Prepared>, Serialization)>;

/// The shapes of geometry literals, in a cache of bounded size that all queries share.
pub struct ShapeCache {
    shapes: TextCache<Literal, CachedShape>,
    /// How many vertices the repairs of shapes have made since repaired shapes were last dropped.
    repaired_vertices: Arc<AtomicUsize>,
}

impl Default for ShapeCache {
    fn default() -> Self {
        Self::new()
    }
}

impl ShapeCache {
    /// An empty cache with room for 256 MiB.
    pub fn new() -> Self {
        Self {
            shapes: TextCache::new(SHAPE_CACHE_BYTES, EXPECTED_SHAPES, SHAPE_CACHE_SHARDS),
            repaired_vertices: Arc::default(),
        }
    }

    /// Lowers the capacity to `bytes`. It never raises the capacity.
    pub fn limit(&self, bytes: usize) {
        self.shapes.entries.set_capacity(self.capacity().min(bytes as u64));
    }

    /// How many bytes the cache may hold.
    pub fn capacity(&self) -> u64 {
        self.shapes.entries.capacity()
    }

    /// The shape of `term`, if it is a well-formed geometry literal.
    pub fn get(&self, term: &Term) -> Option<Arc<Prepared>> {
        let Term::Literal(literal) = term else { return None };
        let (shape, _serialization) = self.entry(literal)?;
        Some(shape)
    }

    /// The shape of a literal and how it is written, from the cache or else read now.
    pub fn entry(&self, literal: &Literal) -> CachedShape {
        if !Self::keeps(literal) {
            return read_shape(literal, None);
        }
        self.shapes.get_or(literal, || {
            self.limit_repairs();
            let shape = read_shape(literal, Some(self.repaired_vertices.clone()));
            let vertices = shape.as_ref().map_or(0, |(shape, _)| shape.vertex_count());
            (shape, literal.value().len() + BYTES_PER_SHAPE + BYTES_PER_VERTEX * vertices)
        })
    }

    /// Drops the repaired shapes, if their repairs take too much room.
    fn limit_repairs(&self) {
        let bytes = (self.repaired_vertices.load(Relaxed) * BYTES_PER_VERTEX) as u64;
        if bytes > self.capacity() / CAPACITY_TO_REPAIRS {
            self.repaired_vertices.store(0, Relaxed);
            self.shapes.entries.retain(|_, entry| !entry.value.as_ref().is_some_and(|(shape, _)| shape.holds_repair()));
        }
    }

    /// Drops a literal that is unlikely to come again, unless it would be slow to read if it did.
    pub fn forget_if_short(&self, literal: &Literal) {
        if literal.value().len() <= SHORT_LITERAL_BYTES {
            self.shapes.entries.remove(literal);
        }
    }

    /// Whether a literal is worth caching. A WKT point is not: it is quicker to read again than to look up.
    pub fn keeps(literal: &Literal) -> bool {
        !literal.value().starts_with("POINT")
    }
}

fn read_shape(literal: &Literal, repaired_vertices: Option<Arc<AtomicUsize>>) -> CachedShape {
    let parsed = GeometryLiteral::read(literal)?;
    let serialization = parsed.serialization;
    let mut shape = Prepared::new(earth::cut_if_on_earth(parsed.geometry()));
    shape.repaired_vertices = repaired_vertices;
    Some((Arc::new(shape), serialization))
}

/// A cache of bounded size, whose keys hold long texts.
pub struct TextCache<K, V> {
    entries: Cache<K, WeighedValue<V>, StatedBytes, Sampling>,
}

impl<K: Clone + Eq + Hash, V: Clone> TextCache<K, V> {
    /// An empty cache with room for `bytes`, divided among `shards` that are locked apart. An entry must fit in a
    /// shard.
    pub fn new(bytes: u64, expected_entries: usize, shards: usize) -> Self {
        let mut options = OptionsBuilder::new();
        options.weight_capacity(bytes).estimated_items_capacity(expected_entries).shards(shards);
        let options = options.build().expect("both capacities are set");
        Self { entries: Cache::with_options(options, StatedBytes, Sampling::default(), DefaultLifecycle::default()) }
    }

    /// The value for `key`. If it is not cached, `compute` gives it, and about how many bytes it and the key hold.
    pub fn get_or(&self, key: &K, compute: impl FnOnce() -> (V, usize)) -> V {
        if let Some(cached) = self.entries.get(key) {
            return cached.value;
        }
        let (value, bytes) = compute();
        self.entries.insert(key.clone(), WeighedValue { value: value.clone(), bytes });
        value
    }
}

/// A cached value, and about how many bytes it and its key hold.
#[derive(Clone)]
struct WeighedValue<V> {
    value: V,
    bytes: usize,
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

/// Weighs an entry by the bytes that were stated when it was computed.
#[derive(Clone)]
struct StatedBytes;

impl<K, V> Weighter<K, WeighedValue<V>> for StatedBytes {
    fn weight(&self, _key: &K, entry: &WeighedValue<V>) -> u64 {
        ENTRY_OVERHEAD_BYTES + entry.bytes as u64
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

    #[test]
    fn shapes_whose_repairs_outgrow_the_cache_are_dropped() {
        let cache = ShapeCache::new();
        cache.limit(200_000);
        let get = |text: &str| cache.get(&Literal::new_typed_literal(text, WKT_LITERAL).into()).unwrap();
        // A star of 41 points, in which each edge crosses 38 others.
        let angles = (0..=41).map(|step| f64::from(step * 20 % 41) / 41.0 * std::f64::consts::TAU);
        let corners: Vec<_> = angles.map(|angle| format!("{:.6} {:.6}", angle.cos(), angle.sin())).collect();
        let star = format!("POLYGON(({}))", corners.join(","));
        let (line, tangled) = (get("LINESTRING(1 2, 3 4)"), get(&star));
        tangled.area();
        get("LINESTRING(5 6, 7 8)");
        assert!(!Arc::ptr_eq(&tangled, &get(&star)));
        assert!(Arc::ptr_eq(&line, &get("LINESTRING(1 2, 3 4)")));
    }
}
