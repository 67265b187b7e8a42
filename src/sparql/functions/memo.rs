//! The results of a query's costlier calls.
//!
//! The evaluator calls a function again for each row even if its arguments are constants, and
//! `geof:sfWithin(?place, geof:buffer(?river, …))` must not draw the same buffer each time.

use std::sync::OnceLock;

use oxigraph::model::{Literal, Term};
use quick_cache::sync::{Cache, DefaultLifecycle};
use quick_cache::{OptionsBuilder, Weighter};

use crate::geometry::Sampling;

const CAPACITY_BYTES: u64 = 32 << 20;
const EXPECTED_ENTRIES: usize = 1000;

type Key = (&'static str, Vec<Term>);

/// Made on first use, since most queries need none.
#[derive(Default)]
pub(super) struct Memo(OnceLock<Cache<Key, Option<Literal>, TextBytes, Sampling>>);

impl Memo {
    pub fn get_or(&self, key: Key, compute: impl FnOnce() -> Option<Literal>) -> Option<Literal> {
        let cache = self.0.get_or_init(|| {
            let mut options = OptionsBuilder::new();
            options.weight_capacity(CAPACITY_BYTES).estimated_items_capacity(EXPECTED_ENTRIES).shards(1);
            let options = options.build().expect("both capacities are set");
            Cache::with_options(options, TextBytes, Sampling::default(), DefaultLifecycle::default())
        });
        cache.get(&key).unwrap_or_else(|| {
            let result = compute();
            cache.insert(key, result.clone());
            result
        })
    }
}

#[derive(Clone)]
struct TextBytes;

impl Weighter<Key, Option<Literal>> for TextBytes {
    fn weight(&self, (_, arguments): &Key, result: &Option<Literal>) -> u64 {
        let literals =
            arguments.iter().filter_map(|term| if let Term::Literal(text) = term { Some(text) } else { None });
        literals.chain(result).map(|literal| literal.value().len() as u64).sum::<u64>() + 400
    }
}
