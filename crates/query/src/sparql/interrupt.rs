//! Computing with geometries on behalf of a query, which may be cancelled meanwhile.

use std::io;
use std::panic::resume_unwind;

use placegraph_geometry::interrupt;
use spareval::CancellationToken;

/// The result of `compute`, unless the query was cancelled.
///
/// A computation that breaks down stops the query, by unwinding as the query's guard does.
pub(super) fn watching<T>(token: &CancellationToken, compute: impl FnOnce() -> Option<T>) -> Option<T> {
    let token = token.clone();
    interrupt::watching(move || token.is_cancelled(), compute)
        .unwrap_or_else(|failure| resume_unwind(Box::new(io::Error::other(failure))))
}
