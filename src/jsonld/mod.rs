//! JSON-LD 1.1 expansion, compaction, flattening and conversion to RDF. Step numbers in comments are those of
//! <https://www.w3.org/TR/json-ld11-api/>.

mod compact;
mod context;
mod difference;
mod error;
mod expand;
mod expanded;
mod flatten;
pub(crate) mod language;
pub(crate) mod library;
mod observer;
mod processor;
mod rdf;
mod serialize;
mod weight;

pub(crate) use compact::{CompactionOptions, compact};
pub(crate) use context::{Active, Loader, Remote, Term};
pub(crate) use difference::difference;
pub(crate) use error::{Error, ErrorCode};
pub(crate) use expand::{Options, expand};
pub(crate) use expanded::{Item, Literal, Name, NameKind, Node, Property, Scalar};
pub(crate) use flatten::flatten;
pub(crate) use observer::{Event, Observer, Role, Step, TermUse};
pub(crate) use processor::{Arena, Expanded, Processor};
pub(crate) use rdf::{Dataset, RdfDirection, blank_suffix, split_blank_label};
pub(crate) use serialize::write_expanded;
pub(crate) use weight::weigh;
