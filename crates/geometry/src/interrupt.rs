//! Stopping a long computation when its query is cancelled, and reporting a computation that breaks down.
//!
//! [`watching`] puts the test for cancellation in a thread-local, and takes it out again before it returns. So a
//! relation stays a plain function of two shapes, and long loops anywhere in this crate can still ask whether to stop.
//!
//! A loop that is told to stop gives up with a meaningless result, which [`watching`] throws away. Code that fills a
//! cache must therefore never ask whether to stop, or the meaningless result would be kept.

use std::cell::RefCell;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

#[cfg(panic = "abort")]
compile_error!("placegraph needs `panic = \"unwind\"`: that is how one query or geometry fails and the rest go on");

/// A computation panicked, as `geo`'s overlays can on coordinates that all but coincide. It holds the panic's message.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("a computation on a geometry broke down ({0})")]
pub struct Breakdown(String);

/// Runs `compute`, and turns a panic in it into an error.
///
/// The caller must pass the error on: a false or a missing value in its place would look like an answer.
pub fn catching<T>(compute: impl FnOnce() -> T) -> Result<T, Breakdown> {
    catch_unwind(AssertUnwindSafe(compute)).map_err(|payload| {
        if let Some(message) = payload.downcast_ref::<&str>() {
            Breakdown(message.to_string())
        } else if let Some(message) = payload.downcast_ref::<String>() {
            Breakdown(message.clone())
        } else {
            // A payload that is not text is no panic. It is a query that is unwinding on purpose, and must go on.
            resume_unwind(payload)
        }
    })
}

thread_local! {
    /// The test for whether the running query is cancelled. It is set only for the length of a call to [`watching`].
    static IS_CANCELLED: RefCell<Option<Box<dyn Fn() -> bool>>> = const { RefCell::new(None) };
}

/// The result of `compute`, or `None` if `is_cancelled` says so before, during or after it. A panic is a [`Breakdown`].
pub fn watching<T>(
    is_cancelled: impl Fn() -> bool + 'static,
    compute: impl FnOnce() -> Option<T>,
) -> Result<Option<T>, Breakdown> {
    // Ask before each computation, because a spatial join can run long after its last read of the store.
    if is_cancelled() {
        return Ok(None);
    }
    IS_CANCELLED.set(Some(Box::new(is_cancelled)));
    let result = catching(compute);
    let was_cancelled = requested();
    IS_CANCELLED.set(None);
    Ok(result?.filter(|_| !was_cancelled))
}

/// Whether the computation in hand should give up. Outside a call to [`watching`], it never should.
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
