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
// The fuzz targets leave the command out, which spares their build half of the code.
#![cfg_attr(fuzzing, allow(dead_code, unused_imports))]

mod api;
mod cli;
mod conformance;
mod coordinates;
mod coverage;
mod date;
mod destination;
mod digest;
mod finding;
mod folding;
#[cfg(fuzzing)]
pub mod fuzzing;
mod gazetteer;
mod geometry;
mod graph;
mod iiif;
mod iri;
mod json;
mod jsonld;
mod limits;
mod locate;
mod output;
mod period;
mod pipeline;
mod place;
mod quantity;
mod quoting;
mod report;
mod search;
mod server;
mod source;
mod sparql;
mod spreadsheet;
mod store;
mod terminal;
mod tiles;
mod vocab;

pub use api::{Document, Error, Graph, Reader};
#[doc(hidden)]
#[cfg(not(fuzzing))]
pub use cli::main;
pub use finding::{Finding, Severity};
