//! Which contexts a document declares, which it needs, and in what order.

pub(super) mod declared;
pub(super) mod extension;
mod known;
pub(super) mod needed;

pub(super) use known::Contexts;
pub(crate) use known::Knowledge;
pub(super) use needed::Needs;
