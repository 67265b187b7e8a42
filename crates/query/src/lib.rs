//! Answers questions about RDF graphs and their places: SPARQL 1.1 with GeoSPARQL, and the search behind `find`.
//!
//! The crate does not know where the data is kept. It reads quads through the trait [`graph::Graphs`], which
//! [`graph::MemoryGraphs`] implements here, and which `placegraph-store` implements over SQLite.
//!
//! The modules, in reading order:
//!
//! 1. [`stop`]: how a running query is ended from any depth, and the reasons for which that happens.
//! 2. [`graph`]: the quads that a query reads, with one named graph for each document, and their spatial index.
//! 3. [`sparql`]: parsing a query, planning it around the spatial index, evaluating it within its limits, and writing
//!    its result.
//! 4. [`search`]: finding places by area, date and words, without SPARQL.
//!
//! # Example
//!
//! Which of two towns lies within 50 km of a point near Porto?
//!
//! ```
//! use std::sync::Arc;
//!
//! use oxigraph::model::{GraphNameRef, LiteralRef, NamedNodeRef, QuadRef};
//! use placegraph_io::output::Format;
//! use placegraph_jsonld::vocab::{AS_WKT, WKT_LITERAL};
//! use placegraph_query::graph::{MemoryGraphs, NamedGraph};
//! use placegraph_query::sparql::{Engine, Query};
//! use spareval::CancellationToken;
//!
//! let towns = [("urn:town:lisbon", "POINT(-9.14 38.72)"), ("urn:town:porto", "POINT(-8.61 41.15)")];
//! let quads = towns.map(|(town, wkt)| {
//!     let point = LiteralRef::new_typed_literal(wkt, WKT_LITERAL);
//!     QuadRef::new(NamedNodeRef::new_unchecked(town), AS_WKT, point, GraphNameRef::DefaultGraph)
//! });
//! let mut graphs = MemoryGraphs::default();
//! graphs.add(NamedGraph::new(NamedNodeRef::new("urn:document:towns")?, &quads))?;
//!
//! let query = Query::parse(
//!     "SELECT ?town {
//!        ?town geo:asWKT ?wkt
//!        FILTER(geof:distance(?wkt, 'POINT(-8.5 41)'^^geo:wktLiteral, uom:kilometre) < 50)
//!      }",
//! )?;
//! let mut csv = Vec::new();
//! Engine::new(Arc::new(graphs)).answer(&query, Format::Csv, &CancellationToken::new(), &mut csv)?;
//! assert_eq!(String::from_utf8(csv)?, "town\r\nurn:town:porto\r\n");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! This crate's API is internal to placegraph, and may change in any release.

pub mod describe;
pub mod graph;
pub mod search;
pub mod sparql;
pub mod stop;
