//! Keeping a computation within its query's time and memory, and reporting a computation that breaks down.
//!
//! [`supervised`] puts a [`Supervisor`] in a thread-local, and takes it out again before it returns. So a relation
//! stays a plain function of two shapes, and code anywhere in this crate can still consult the query:
//!
//! - A loop whose work can outgrow its input calls `check`.
//! - A step that cannot be interrupted, or that takes much memory, first calls `require` with its [`Cost`].
//!
//! The supervisor ends a computation by unwinding. So no partial result is ever seen, or kept in a cache.

use std::cell::RefCell;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::rc::Rc;
use std::time::Duration;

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

/// So little memory is not worth asking for. That keeps the work on points and boxes quick.
const NEGLIGIBLE_BYTES: usize = 64 << 10;

/// An estimate of what one step of a computation takes, or of what a query has left.
#[derive(Clone, Copy, Debug)]
pub struct Cost {
    /// The most memory that is held at once.
    pub bytes: usize,
    /// The time in which the step cannot be interrupted, in an optimised build.
    pub time: Duration,
}

impl Cost {
    pub(crate) fn is_within(self, room: Self) -> bool {
        self.bytes <= room.bytes && self.time <= room.time
    }
}

/// What a query has too little of for the next step.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shortage {
    /// The step would pass the limit on memory.
    Memory,
    /// The step would not end in time.
    Time,
}

/// The query for which a computation runs. It ends the computation by unwinding, with a payload that is not text.
pub trait Supervisor {
    /// Ends the computation if the query is cancelled.
    fn check(&self);
    /// What the query has left, or `None` if it has no limits.
    fn room(&self) -> Option<Cost>;
    /// Ends the computation, because its next step needs more than [`Self::room`].
    fn refuse(&self, shortage: Shortage) -> !;
}

thread_local! {
    /// This is set only for the length of a call to [`supervised`].
    static SUPERVISOR: RefCell<Option<Rc<dyn Supervisor>>> = const { RefCell::new(None) };
}

/// Runs `compute`, and lets `supervisor` end any work on geometries that it does on this thread.
pub fn supervised<T>(supervisor: Rc<dyn Supervisor>, compute: impl FnOnce() -> T) -> T {
    let _restore = FormerSupervisor(SUPERVISOR.replace(Some(supervisor)));
    compute()
}

/// Puts the former supervisor back when it is dropped, which it also is by unwinding.
struct FormerSupervisor(Option<Rc<dyn Supervisor>>);

impl Drop for FormerSupervisor {
    fn drop(&mut self) {
        SUPERVISOR.set(self.0.take());
    }
}

/// Ends the computation in hand if its query is cancelled.
pub(crate) fn check() {
    SUPERVISOR.with_borrow(|supervisor| {
        if let Some(supervisor) = supervisor {
            supervisor.check();
        }
    });
}

/// What the running query has left, or `None` if there is no query or it has no limits.
pub(crate) fn room() -> Option<Cost> {
    SUPERVISOR.with_borrow(|supervisor| supervisor.as_ref()?.room())
}

/// Ends the computation in hand if its query is cancelled, or cannot afford a step of this cost.
pub(crate) fn require(cost: Cost) {
    SUPERVISOR.with_borrow(|supervisor| {
        let Some(supervisor) = supervisor else { return };
        supervisor.check();
        match supervisor.room() {
            Some(room) if cost.bytes > room.bytes => supervisor.refuse(Shortage::Memory),
            Some(room) if cost.time > room.time => supervisor.refuse(Shortage::Time),
            _ => {}
        }
    });
}

/// Ends the computation in hand if its query has no room for `count` things of `bytes_each`.
pub fn require_memory(count: usize, bytes_each: usize) {
    let bytes = count.saturating_mul(bytes_each);
    if bytes > NEGLIGIBLE_BYTES {
        require(Cost { bytes, time: Duration::ZERO });
    }
}

#[cfg(test)]
mod tests;
