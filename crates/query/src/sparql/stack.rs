//! Running the stages of a query on a stack that is deep enough for any query within the [`limits`](super::limits).

use std::cell::Cell;
use std::panic::{self, AssertUnwindSafe};
use std::thread;

use crate::stop::StopReason;

/// The size of a deep stack. This is address space only: a page costs memory once a query reaches it.
const STACK_BYTES: usize = 256 << 20;

thread_local! {
    /// Whether this thread is known to have a stack of [`STACK_BYTES`].
    static IS_DEEP: Cell<bool> = const { Cell::new(false) };
}

/// Gives each thread of `runtime` a deep stack, so that [`on_deep_stack`] need not start a thread of its own.
pub(super) fn deepen(runtime: &mut tokio::runtime::Builder) {
    runtime.thread_stack_size(STACK_BYTES).on_thread_start(|| IS_DEEP.set(true));
}

/// Runs `work` on a deep stack, and catches its unwinding, whether from [`stop`](crate::stop::stop) or from a panic.
pub(super) fn on_deep_stack<T: Send>(work: impl FnOnce() -> T + Send) -> Result<T, StopReason> {
    // The result leaves through a variable, so that the code that starts a thread is compiled only once.
    let mut work = Some(work);
    let mut result = None;
    run_and_catch(&mut || result = work.take().map(|work| work()))?;
    Ok(result.expect("the work ran to its end"))
}

fn run_and_catch(work: &mut (dyn FnMut() + Send)) -> Result<(), StopReason> {
    let outcome = if IS_DEEP.get() {
        panic::catch_unwind(AssertUnwindSafe(work))
    } else {
        let builder = thread::Builder::new().name("sparql".into()).stack_size(STACK_BYTES);
        thread::scope(|scope| builder.spawn_scoped(scope, work).map(|thread| thread.join()))
            .map_err(StopReason::NoThread)?
    };
    outcome.map_err(|payload| match payload.downcast::<StopReason>() {
        Ok(reason) => *reason,
        Err(_) => StopReason::Panicked,
    })
}
