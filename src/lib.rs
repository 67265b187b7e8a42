//! IIIF geography as linked data.
//!
//! A [`Reader`] checks IIIF documents, mends what is certain, and turns them into RDF and places. It keeps the JSON-LD
//! contexts that it has compiled, so make one and use it for all documents, from any number of threads.
//!
//! ```
//! let manifest = r#"{
//!   "@context": "http://iiif.io/api/presentation/3/context.json",
//!   "id": "https://example.org/manifest",
//!   "type": "Manifest",
//!   "navPlace": {"type": "FeatureCollection", "features": [
//!     {"type": "Feature", "properties": {}, "geometry": {"type": "Point", "coordinates": [-8.61, 41.15]}}
//!   ]}
//! }"#;
//! let document = placegraph::Reader::new().read(manifest);
//!
//! assert_eq!(document.findings()[0].rule(), "extension-context-missing");
//! assert!(document.nquads().contains("POINT(-8.61 41.15)"));
//! ```
#![deny(missing_docs)]
#![forbid(unsafe_code)]

mod api;
mod cli;
mod conformance;
mod context_changes;
mod converting;
mod finding;
mod in_memory;
mod loading;
mod locate;
mod named_queries;
mod option_values;
mod panic_message;
mod report;
mod rewriting;
mod searching;
mod terminal;
mod upgrade;

pub use api::{Document, Error, ErrorKind, Graph, Input, Loaded, Monitor, QueryOptions, ReadOptions, Reader, Search};
#[doc(hidden)]
pub use cli::{main, run_command};
pub use finding::Finding;
pub use placegraph_iiif::finding::Severity;

/// Why some work could not run to its end. Its message is all that the user is shown.
type Failure = Box<dyn std::error::Error + Send + Sync>;
