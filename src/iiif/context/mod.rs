//! Which contexts a document declares, which it needs, and in what order.

pub(super) mod compiled;
pub(crate) mod declared;
pub(crate) mod extension;
pub(super) mod known;
pub(crate) mod needed;
