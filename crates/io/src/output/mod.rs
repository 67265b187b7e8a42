//! The table of output formats, and the joining of many documents into one file.
//!
//! Output is streamed. Worker threads encode one document each into a *chunk* of bytes, a [`ChunkWriter`] joins the
//! chunks in order, and a [`Destination`](crate::destination::Destination) takes the result.
//!
//! The syntax of each format is written elsewhere. [`encode_quads`] calls the RDF writers of
//! `placegraph_jsonld::write`, and the results of queries are written by `placegraph_query::results`.

mod extension;
mod field;
mod format;
mod geopackage;
#[cfg(test)]
mod round_trip;
pub mod spreadsheet;
pub mod tiled;
mod wkb;
mod writer;

pub use extension::misleading_extension;
pub use field::field_column;
pub use format::{Content, Format, UnsuitedFormat};
use oxrdf::{GraphNameRef, QuadRef, TripleRef};
use rustc_hash::FxHashSet;
pub use writer::ChunkWriter;

/// Appends one document's quads to `out`, as a chunk for a [`ChunkWriter`] of the same format.
///
/// The quads must be distinct, and no other chunk may use their blank nodes: a node that this chunk
/// mentions once loses its label. A format that is not made from quads, such as GeoJSON or expanded JSON-LD,
/// appends nothing.
pub fn encode_quads(format: Format, quads: &[QuadRef<'_>], out: &mut Vec<u8>) {
    let Some(encode) = format.definition().encode else { return };
    if format.has_graph_names() {
        return encode(quads, out);
    }
    // Within one graph, which is the usual case, dropping the name cannot repeat a triple.
    let in_one_graph = quads.array_windows().all(|[a, b]| a.graph_name == b.graph_name);
    let mut seen = FxHashSet::default();
    let mut triples = Vec::with_capacity(quads.len());
    for &quad in quads {
        let triple = TripleRef::from(quad).in_graph(GraphNameRef::DefaultGraph);
        if in_one_graph || seen.insert(triple) {
            triples.push(triple);
        }
    }
    encode(&triples, out);
}
