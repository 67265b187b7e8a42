//! Keeping the message of a panic off standard error, where the panic is caught and reported in our own words.

use std::cell::Cell;
use std::panic;

thread_local!(static IS_SILENCED: Cell<bool> = const { Cell::new(false) });

/// Makes [`silenced`] take effect. A process has one panic hook, so only the command may call this, and no library.
pub(crate) fn install_hook() {
    let usual_hook = panic::take_hook();
    panic::set_hook(Box::new(move |info| {
        if !IS_SILENCED.get() {
            usual_hook(info);
        }
    }));
}

/// Runs `work`, which must catch its own panics, and prints nothing for them.
pub(crate) fn silenced<T>(work: impl FnOnce() -> T) -> T {
    IS_SILENCED.set(true);
    let result = work();
    IS_SILENCED.set(false);
    result
}
