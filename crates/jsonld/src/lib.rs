//! JSON-LD 1.1 expansion, compaction, flattening and conversion to RDF. Step numbers in comments are those of
//! <https://www.w3.org/TR/json-ld11-api/>.

pub mod built_in;
mod compact;
mod context;
mod difference;
mod error;
mod expand;
mod expanded;
mod flatten;
pub mod iri;
pub mod json;
pub mod language;
pub mod limits;
mod observer;
mod processor;
mod rdf;
mod serialize;
pub mod vocab;
mod weight;
pub mod write;

pub use compact::{CompactionOptions, compact};
pub use context::{ActiveContext, LoadError, Loader, RemoteContext, TermDefinition};
pub use difference::difference;
pub use error::{ErrorCode, JsonLdError};
pub use expand::{ExpansionOptions, expand};
pub use expanded::{Item, Literal, Name, NameKind, NodeObject, Property, Scalar};
pub use flatten::flatten;
pub use observer::{ExpansionEvent, Observer, Role, Step, TermUse};
pub use processor::{Arena, Expanded, Processor};
pub use rdf::{DatasetBuilder, RdfDirection, blank_suffix, split_blank_label};
pub use serialize::write_expanded;
pub use weight::weigh;
