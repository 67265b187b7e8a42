//! JSON-LD 1.1 expansion and conversion to RDF. Step numbers in comments are those of
//! <https://www.w3.org/TR/json-ld11-api/>.

mod context;
mod error;
mod expand;
mod expanded;
pub(crate) mod language;
pub(crate) mod library;
mod observer;
mod processor;
mod rdf;
mod serialize;
mod weight;

pub(crate) use context::{Active, Loader, Remote, Term};
pub(crate) use error::{Error, ErrorCode};
pub(crate) use expand::{Options, expand};
pub(crate) use expanded::{Item, Literal, Name, NameKind, Node, Property, Scalar};
pub(crate) use observer::{Event, Observer, Role, Step, TermUse};
pub(crate) use processor::{Arena, Processor};
pub(crate) use rdf::{Dataset, RdfDirection, blank_suffix, split_blank_label};
pub(crate) use serialize::write_expanded;
pub(crate) use weight::weigh;
