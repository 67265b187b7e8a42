//! Active contexts and term definitions, and the algorithms that make them.

mod active;
mod define;
mod local;
mod process;
mod term;

pub use active::ActiveContext;
pub(crate) use active::Expansion;
pub(crate) use local::Local;
pub use local::{LoadError, Loader, RemoteContext};
pub(crate) use process::{Run, Scope};
pub use term::TermDefinition;
pub(crate) use term::{Coercion, Container, Direction, Mapping};
