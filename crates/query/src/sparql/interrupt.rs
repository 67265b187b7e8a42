//! Computing with geometries on behalf of a query, which may be cancelled meanwhile.

use placegraph_geometry::interrupt;
use spareval::CancellationToken;

use crate::stop::{StopReason, stop};

/// The result of `compute`, or `None` if the query was cancelled. A computation that breaks down stops the query.
pub(super) fn watching<T>(token: &CancellationToken, compute: impl FnOnce() -> Option<T>) -> Option<T> {
    // Ask before each computation, because a spatial join can run long after its last read of the store.
    if token.is_cancelled() {
        return None;
    }
    interrupt::catching(compute).unwrap_or_else(|breakdown| stop(StopReason::Geometry(breakdown)))
}
