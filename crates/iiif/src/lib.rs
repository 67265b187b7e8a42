//! The reader of IIIF documents in placegraph: the bytes of a document go in, and findings, places and quads come out.
//!
//! A *finding* is a fault that a rule has found in the document. A *place* is a geometry that the document gives to one
//! of its resources, such as a Manifest or a Canvas. The *quads* are the document as RDF, with GeoSPARQL triples added
//! for each place. The crate touches no files, network or terminal: JSON-LD contexts come from the
//! [`Loader`](placegraph_jsonld::Loader) that it is given.
//!
//! This crate's API is internal to placegraph, and may change in any release.
//!
//! # Example
//!
//! This Manifest has a `navPlace`, but lacks the context that defines the term. The reader reports the fault, mends
//! it, and finds the place all the same.
//!
//! ```
//! use std::sync::Arc;
//!
//! use placegraph_iiif::pipeline::{OtherDocuments, Pipeline, Settings};
//! use placegraph_iiif::received::Received;
//! use placegraph_jsonld::built_in::BuiltInContexts;
//!
//! let manifest = r#"{
//!     "@context": "http://iiif.io/api/presentation/3/context.json",
//!     "id": "https://example.org/manifest",
//!     "type": "Manifest",
//!     "label": {"en": ["A view of Paris"]},
//!     "navPlace": {
//!         "type": "FeatureCollection",
//!         "features": [
//!             {"type": "Feature", "properties": {}, "geometry": {"type": "Point", "coordinates": [2.35, 48.85]}}
//!         ]
//!     },
//!     "items": []
//! }"#;
//!
//! let pipeline = Pipeline::new(Arc::new(BuiltInContexts::default()), Settings::default());
//! let received = Received::whole(Arc::default(), manifest.as_bytes().to_vec());
//! let (report, product) = pipeline.read(&received, &OtherDocuments::default(), |reading| {
//!     // Quads borrow from the document, so whatever is wanted of them is made here.
//!     let quads: Vec<String> = reading.quads().iter().map(ToString::to_string).collect();
//!     (reading.places(), quads)
//! });
//! let (places, quads) = product.expect("the document is not refused");
//!
//! assert!(report.findings.iter().any(|finding| finding.rule() == "extension-context-missing"));
//! assert_eq!(places.len(), 1);
//! assert_eq!(places[0].resource.iri.as_deref(), Some("https://example.org/manifest"));
//! assert!(quads.iter().any(|quad| quad.contains("geosparql#asWKT")));
//! ```
//!
//! # The modules, in reading order
//!
//! What goes in and what comes out:
//!
//! - [`received`]: a document's bytes, and where they came from.
//! - [`pipeline`]: the entry point, which takes one document through the steps below.
//! - [`finding`], [`place`], [`period`] and [`coverage`]: the results.
//!
//! The steps:
//!
//! 1. `walk` goes over the JSON once. Its rules report faults through the `checker`, mend the tree, and collect the
//!    resources and places that `model` defines. It hands `@context` to `context`, GeoJSON to [`geojson`], and
//!    Georeference Annotations to [`georef`]. `presentation` hides the differences between versions of IIIF.
//! 2. [`metadata`] finds further places and dates in descriptive text, with [`date`] and [`gazetteer`]. Then a
//!    person's [`corrections`] of those places are applied.
//! 3. The mended tree is expanded as JSON-LD, and [`terms`] turns whatever the expansion drops into findings.
//! 4. `join` adds what other documents say of this one's resources. It asks for that through [`link`]. On request,
//!    `drawing` then places the shapes that Annotations draw on georeferenced maps.
//! 5. `output` makes the places, the GeoSPARQL triples and the counts.
//!
//! Apart from those, [`upgrade`] turns a document of Presentation 2 into one of version 3, and [`rebuild`] turns RDF
//! back into IIIF's own JSON.

mod checker;
mod context;
pub mod corrections;
pub mod coverage;
pub mod date;
mod drawing;
pub mod finding;
pub mod gazetteer;
pub mod geojson;
pub mod georef;
mod join;
pub mod link;
pub mod metadata;
mod model;
mod output;
pub mod period;
pub mod pipeline;
pub mod place;
mod presentation;
pub mod rebuild;
pub mod received;
pub mod terms;
pub mod upgrade;
mod walk;

pub use context::compiled::CompiledContexts;
pub use metadata::{UnresolvedName, plain_text};
