//! Reads JSON-LD 1.1, turns it into RDF, and writes both.
//!
//! It is made for large numbers of IIIF documents that are often a little wrong. So every JSON value remembers where it
//! was written, contexts are compiled once for all documents, and expansion has a *lenient* reading that mends what the
//! standard one would drop. The crate touches no files and no network: contexts come from a [`Loader`].
//!
//! This crate's API is internal to placegraph, and may change in any release.
//!
//! # From text to N-Quads
//!
//! ```
//! use std::sync::Arc;
//!
//! use placegraph_jsonld::built_in::BuiltInContexts;
//! use placegraph_jsonld::write::nquads;
//! use placegraph_jsonld::{Arena, DatasetBuilder, ExpansionOptions, Processor, expand, json};
//!
//! let text = r#"{
//!     "@context": "http://iiif.io/api/presentation/3/context.json",
//!     "id": "https://example.org/map",
//!     "label": { "en": ["Lisbon"] }
//! }"#;
//!
//! // One processor serves every document. Each document has an arena of its own.
//! let processor = Processor::new(Arc::new(BuiltInContexts::default()));
//! let arena = Arena::sized_for(text);
//!
//! let root = json::parse(text, &arena.bump).unwrap().root;
//! let nodes = expand(&processor, &arena, &root, ExpansionOptions::default(), &mut ()).unwrap();
//! let mut dataset = DatasetBuilder::new(&arena.bump, "b", None, text.len());
//! dataset.add_document(nodes);
//!
//! let mut out = Vec::new();
//! nquads::encode(&dataset.into_quads(), &mut out);
//! assert_eq!(
//!     String::from_utf8(out).unwrap(),
//!     "<https://example.org/map> <http://www.w3.org/2000/01/rdf-schema#label> \"Lisbon\"@en .\n"
//! );
//! ```
//!
//! # The modules, in reading order
//!
//! | Module | What it does |
//! | --- | --- |
//! | [`json`] | Parses text to a tree with positions, and edits the text in place |
//! | `context`, `processor`, [`built_in`] | Compile contexts, cache them, and load those that are built in |
//! | `expand` | Walks the tree under its contexts, and gives every key and id its full IRI |
//! | `expanded`, `observer`, `error` | What expansion gives: nodes, events and errors |
//! | `rdf` | Turns expanded nodes into quads |
//! | [`mod@write`] | Writes quads as N-Quads, Turtle and JSON-LD, and gives a dataset its canonical form |
//! | `node_map` | Gathers all that is said of each node, which is also how a document is flattened |
//! | `from_rdf` | Turns quads back into nodes |
//! | `serialize`, `compact`, `frame` | Make the expanded, compacted and framed forms of a document |
//! | `difference` | Checks that such a form states what the document did |
//! | [`limits`], `weight` | Bound what one document may ask for |
//! | [`iri`], [`language`], [`vocab`] | IRIs, language tags, and the RDF terms that placegraph uses |
//!
//! Section and step numbers in comments are those of <https://www.w3.org/TR/json-ld11-api/>.

pub mod built_in;
mod compact;
mod context;
mod difference;
mod error;
mod expand;
mod expanded;
mod frame;
mod from_rdf;
pub mod iri;
pub mod json;
pub mod language;
pub mod limits;
mod node_map;
mod observer;
mod processor;
mod rdf;
mod serialize;
pub mod vocab;
mod weight;
pub mod write;

pub use compact::{CompactionOptions, compact};
pub use context::{ActiveContext, Coercion, LoadError, Loader, RemoteContext, TermDefinition};
pub use difference::{Difference, DifferingValue};
pub use error::{ErrorCode, JsonLdError};
pub use expand::{ExpansionOptions, expand};
pub use expanded::{Item, Literal, Name, NameKind, NodeObject, Property, Scalar};
pub use frame::{Frame, FrameError};
pub use from_rdf::{FromRdf, FromRdfOptions, from_rdf, json_number};
pub use node_map::{MappedNode, NodeGraph, NodeMap, flatten};
pub use observer::{ExpansionEvent, KeyMeaning, Observer, Role, Step, TermUse};
pub use processor::{Arena, Expanded, Processor};
pub use rdf::{DatasetBuilder, MADE_LABEL_PREFIX, RdfDirection, UNMENDED_ID_PREFIX, blank_suffix, split_blank_label};
pub use serialize::write_expanded;
pub use weight::{steps_to_write, weigh};
