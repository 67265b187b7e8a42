//! Caches that are bounded in bytes.

use std::hash::Hash;

use quick_cache::Weighter;
use quick_cache::sync::Cache;

/// What the cache itself takes for an entry, and a little more.
const ENTRY_BYTES: usize = 256;

/// A value that knows about how much memory it holds.
pub(super) trait Weighed: Clone {
    fn bytes(&self) -> usize;
}

/// Weighs the entries of a cache in bytes.
#[derive(Clone)]
pub(super) struct ByBytes;

impl<K, V: Weighed> Weighter<K, V> for ByBytes {
    fn weight(&self, _: &K, value: &V) -> u64 {
        (ENTRY_BYTES + value.bytes()) as u64
    }
}

pub(super) type ByteCache<K, V> = Cache<K, V, ByBytes>;

/// A cache that holds at most `bytes`. It has one shard, so that a single entry may take up most of it.
pub(super) fn byte_cache<K: Eq + Hash, V: Weighed>(bytes: u64) -> ByteCache<K, V> {
    let options =
        quick_cache::OptionsBuilder::new().shards(1).estimated_items_capacity(4096).weight_capacity(bytes).build();
    Cache::with_options(options.expect("both capacities are given"), ByBytes, Default::default(), Default::default())
}
