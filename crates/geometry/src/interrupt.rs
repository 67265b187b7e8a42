//! Stopping a long computation when its query is cancelled, and telling of one that breaks down.
//!
//! For the length of one call to [`watching`], the thread keeps the question whether to stop, so that a relation stays a
//! plain function of two shapes. A loop that is told to stop gives up with any result at all, which [`watching`] throws
//! away; so whatever fills a cache must not ask.

use std::cell::RefCell;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

#[cfg(panic = "abort")]
compile_error!("placegraph needs `panic = \"unwind\"`: that is how one query or geometry fails and the rest go on");

/// `geo` panicked, as its overlays can on coordinates that all but coincide.
#[derive(Debug, thiserror::Error)]
#[error("a computation on a geometry broke down ({0})")]
pub struct Breakdown(String);

/// The caller must pass a failure on: a false or a missing value in its place would look like an answer.
pub fn catching<T>(compute: impl FnOnce() -> T) -> Result<T, Breakdown> {
    catch_unwind(AssertUnwindSafe(compute)).map_err(|payload| {
        let text = payload.downcast_ref::<&str>().map(ToString::to_string).or_else(|| payload.downcast_ref().cloned());
        // Anything else is no panic, but a query on its way out.
        Breakdown(text.unwrap_or_else(|| resume_unwind(payload)))
    })
}

thread_local! {
    /// Set only during a call to [`watching`].
    static IS_CANCELLED: RefCell<Option<Box<dyn Fn() -> bool>>> = const { RefCell::new(None) };
}

/// The result of `compute`, or none if `is_cancelled` says so before, during or after it.
pub fn watching<T>(
    is_cancelled: impl Fn() -> bool + 'static,
    compute: impl FnOnce() -> Option<T>,
) -> Result<Option<T>, Breakdown> {
    // A spatial join can run long after its last read of the store.
    if is_cancelled() {
        return Ok(None);
    }
    IS_CANCELLED.set(Some(Box::new(is_cancelled)));
    let result = catching(compute);
    let was_cancelled = requested();
    IS_CANCELLED.set(None);
    Ok(result?.filter(|_| !was_cancelled))
}

/// Whether the computation in hand should give up.
pub(crate) fn requested() -> bool {
    IS_CANCELLED.with_borrow(|is_cancelled| is_cancelled.as_ref().is_some_and(|is_cancelled| is_cancelled()))
}

#[cfg(test)]
mod tests {
    use std::cell::Cell;
    use std::rc::Rc;

    use super::*;
    use crate::Prepared;
    use crate::overlay::buffer;

    #[test]
    fn a_buffer_gives_up_once_its_query_is_cancelled() {
        let line = Prepared::from_wkt("LINESTRING(0 0,3 1)");
        let is_cancelled = Rc::new(Cell::new(false));
        let watched = is_cancelled.clone();
        let kept = watching(
            move || watched.get(),
            || {
                is_cancelled.set(true);
                assert_eq!(buffer::geodesic(&line, 100.0), None);
                Some("a result that must be thrown away")
            },
        );
        assert_eq!(kept.unwrap(), None);
        assert!(buffer::geodesic(&line, 100.0).is_some());
    }
}
