//! Writers of RDF and JSON-LD, which append to a buffer.

mod canonical;
mod forms;
pub mod jsonld;
pub mod nquads;
mod outline;
pub mod turtle;

pub use canonical::{Canonical, CanonicalError};
pub use forms::JsonLdForm;

#[cfg(test)]
mod test_text;
