//! Stopping a long computation when its query is cancelled, and telling of one that breaks down.
//!
//! The token is kept by the thread, so that a relation stays a plain function of two shapes. A loop that sees it gives
//! up with any result at all, which [`watching`] throws away; so whatever fills a cache must not look.

use std::cell::RefCell;
use std::io;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

use spareval::CancellationToken;

#[cfg(panic = "abort")]
compile_error!("placegraph needs `panic = \"unwind\"`: that is how one query or geometry fails and the rest go on");

/// `geo` panicked, as its overlays can on coordinates that all but coincide.
#[derive(Debug, thiserror::Error)]
#[error("a computation on a geometry broke down ({0})")]
pub(crate) struct Failure(String);

/// The caller must pass a failure on: a false or a missing value in its place would look like an answer.
pub(crate) fn catching<T>(compute: impl FnOnce() -> T) -> Result<T, Failure> {
    catch_unwind(AssertUnwindSafe(compute)).map_err(|payload| {
        let text = payload.downcast_ref::<&str>().map(ToString::to_string).or_else(|| payload.downcast_ref().cloned());
        // Anything else is no panic, but a query on its way out.
        Failure(text.unwrap_or_else(|| resume_unwind(payload)))
    })
}

thread_local! {
    static TOKEN: RefCell<Option<CancellationToken>> = const { RefCell::new(None) };
}

/// The result of `compute`, unless it was cancelled. A [`Failure`] stops the query, by unwinding as its guard does.
pub(crate) fn watching<T>(token: &CancellationToken, compute: impl FnOnce() -> Option<T>) -> Option<T> {
    // A spatial join can run long after its last read of the store.
    if token.is_cancelled() {
        return None;
    }
    TOKEN.set(Some(token.clone()));
    let result = catching(compute);
    TOKEN.set(None);
    result
        .unwrap_or_else(|failure| resume_unwind(Box::new(io::Error::other(failure))))
        .filter(|_| !token.is_cancelled())
}

pub(super) fn requested() -> bool {
    TOKEN.with_borrow(|token| token.as_ref().is_some_and(CancellationToken::is_cancelled))
}

#[cfg(test)]
mod tests {
    use super::super::{Prepared, overlay::buffer};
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
