//! The results of a query's costlier calls.
//!
//! The evaluator calls a function again for each row even if its arguments are constants, and
//! `geof:sfWithin(?place, geof:buffer(?river, …))` must not draw the same buffer each time.

use std::sync::OnceLock;

use oxigraph::model::{Literal, Term};
use placegraph_geometry::TextCache;

/// About how many calls a memo holds, by which its table is sized.
const EXPECTED_CALLS: usize = 1000;
/// Only the query's own thread uses a memo, so its cache needs one shard.
const SHARDS: usize = 1;

/// A function's name and its arguments.
type CallKey = (&'static str, Vec<Term>);

/// The results of one query's calls. The cache is made on first use, since most queries need none.
#[derive(Default)]
pub(super) struct CallMemo(OnceLock<TextCache<CallKey, Option<Literal>>>);

impl CallMemo {
    /// The remembered result of calling `function` with `arguments`, or else that of `compute`, which is then
    /// remembered. `capacity_bytes` is heeded only by the first call.
    pub(super) fn get_or(
        &self,
        function: &'static str,
        arguments: &[Term],
        capacity_bytes: u64,
        compute: impl FnOnce() -> Option<Literal>,
    ) -> Option<Literal> {
        let cache = self.0.get_or_init(|| TextCache::new(capacity_bytes, EXPECTED_CALLS, SHARDS));
        cache.get_or(&(function, arguments.to_vec()), || {
            let result = compute();
            let bytes = text_bytes(arguments, result.as_ref());
            (result, bytes)
        })
    }
}

/// The length of all the literals of a call, which is what a remembered call is taken to cost.
fn text_bytes(arguments: &[Term], result: Option<&Literal>) -> usize {
    let mut bytes = result.map_or(0, |result| result.value().len());
    for argument in arguments {
        if let Term::Literal(literal) = argument {
            bytes += literal.value().len();
        }
    }
    bytes
}
