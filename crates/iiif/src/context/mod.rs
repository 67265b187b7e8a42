//! Which contexts a document declares, which it needs, and in what order.

pub(crate) mod compiled;
pub(crate) mod declared;
pub(crate) mod extension;
pub(crate) mod gaps;
pub(crate) mod known;
pub(crate) mod needed;
pub(crate) mod other_version;
