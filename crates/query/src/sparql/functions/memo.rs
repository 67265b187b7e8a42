//! The results of a query's costlier calls.
//!
//! The evaluator calls a function again for each row even if its arguments are constants, and
//! `geof:sfWithin(?place, geof:buffer(?river, …))` must not draw the same buffer each time.

use std::sync::OnceLock;

use oxigraph::model::{Literal, Term};
use placegraph_geometry::TextCache;

type Key = (&'static str, Vec<Term>);

/// Made on first use, since most queries need none.
#[derive(Default)]
pub(super) struct Memo(OnceLock<TextCache<Key, Option<Literal>>>);

impl Memo {
    pub(super) fn get_or(
        &self,
        key: Key,
        capacity_bytes: u64,
        compute: impl FnOnce() -> Option<Literal>,
    ) -> Option<Literal> {
        self.0.get_or_init(|| TextCache::new(capacity_bytes, 1000, 1)).get_or(&key, || {
            let result = compute();
            let literals =
                key.1.iter().filter_map(|term| if let Term::Literal(text) = term { Some(text) } else { None });
            let bytes = literals.chain(&result).map(|literal| literal.value().len()).sum();
            (result, bytes)
        })
    }
}
