//! Stopping a long computation when its query is cancelled.
//!
//! The token is kept by the thread, so that a relation stays a plain function of two shapes. A loop that sees it gives
//! up with any result at all, which [`watching`] throws away; so whatever fills a cache must not look.

use std::cell::RefCell;
use std::panic::{AssertUnwindSafe, catch_unwind};

use spareval::CancellationToken;

thread_local! {
    static TOKEN: RefCell<Option<CancellationToken>> = const { RefCell::new(None) };
}

/// The result of `compute`, unless it was cancelled. A panic in `geo` costs the one value and not the query.
pub(crate) fn watching<T>(token: &CancellationToken, compute: impl FnOnce() -> Option<T>) -> Option<T> {
    // A spatial join can run long after its last read of the store.
    if token.is_cancelled() {
        return None;
    }
    TOKEN.set(Some(token.clone()));
    let result = catch_unwind(AssertUnwindSafe(compute));
    TOKEN.set(None);
    result.ok()?.filter(|_| !token.is_cancelled())
}

pub(super) fn requested() -> bool {
    TOKEN.with_borrow(|token| token.as_ref().is_some_and(CancellationToken::is_cancelled))
}

#[cfg(test)]
mod tests {
    use super::super::{Prepared, buffer};
    use super::*;

    #[test]
    fn a_buffer_gives_up_once_its_query_is_cancelled() {
        let (token, line) = (CancellationToken::new(), Prepared::from_wkt("LINESTRING(0 0,3 1)"));
        let kept = watching(&token, || {
            token.cancel();
            Some(buffer::geodesic(&line, 100.0))
        });
        assert_eq!(kept, None);
        TOKEN.set(Some(token));
        assert_eq!(buffer::geodesic(&line, 100.0), None);
        TOKEN.set(None);
        assert!(buffer::geodesic(&line, 100.0).is_some());
    }
}
