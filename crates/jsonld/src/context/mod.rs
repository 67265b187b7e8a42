//! Active contexts and term definitions, and the algorithms that make them.
//!
//! A *local context* is JSON: the value of an `@context` key. Applying it to an *active context*, a table of term
//! definitions, gives a new active context. This crate calls that *compiling*. A term's definition may hold a local
//! context of its own, a *scoped context*, which is applied wherever the term is used.

mod active;
mod define;
mod local;
mod process;
mod term;

pub use active::ActiveContext;
pub(crate) use active::{IriExpansion, RelativeTo};
pub(crate) use local::LocalContext;
pub use local::{LoadError, Loader, RemoteContext};
pub(crate) use process::{ContextRun, ContextScope};
pub use term::{Coercion, TermDefinition};
pub(crate) use term::{ContainerMapping, Direction, Mapping};
