//! Keeping the message of a panic off standard error, where the panic is caught and reported in our own words.

use std::cell::Cell;
use std::panic;
use std::sync::Once;

thread_local!(static IS_SILENCED: Cell<bool> = const { Cell::new(false) });

/// Runs `work`, which must catch its own panics, and prints nothing for them.
///
/// A process has one panic hook, so only the command may set it, and no library.
pub(super) fn silenced<T>(work: impl FnOnce() -> T) -> T {
    static INSTALL_HOOK: Once = Once::new();
    INSTALL_HOOK.call_once(|| {
        let usual_hook = panic::take_hook();
        panic::set_hook(Box::new(move |info| {
            if !IS_SILENCED.get() {
                usual_hook(info);
            }
        }));
    });
    IS_SILENCED.set(true);
    let result = work();
    IS_SILENCED.set(false);
    result
}
