//! Writers of RDF and JSON-LD, which append to a buffer.
//!
//! [`nquads`], [`turtle`] and [`jsonld`] write quads. Each call writes one *chunk*, usually one document's quads, so
//! that documents can be encoded on several threads and their chunks joined in order. [`Canonical`] relabels and sorts
//! a whole dataset before it is written. [`JsonLdForm`] writes a document, not its quads, compacted or flattened,
//! and [`JsonLdFrame`] writes it framed.

mod canonical;
mod forms;
pub mod jsonld;
pub mod nquads;
mod outline;
pub mod turtle;

pub use canonical::{Canonical, CanonicalError};
pub use forms::{FormError, JsonLdForm, JsonLdFrame};

#[cfg(test)]
mod test_text;
