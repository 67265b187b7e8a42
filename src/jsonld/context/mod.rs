//! Active contexts and term definitions, and the algorithms that make them.

mod active;
mod define;
mod local;
mod process;
mod term;

pub(crate) use active::Active;
pub(super) use active::Expansion;
pub(super) use local::Local;
pub(crate) use local::{Loader, Remote};
pub(super) use process::{Run, Scope};
pub(super) use term::{Coercion, Container, Mapping};
pub(crate) use term::{Direction, Term};
