//! The formats, and the writers of documents and of the results of queries.
//!
//! Output streams. Worker threads encode one document each into a chunk ([`encode_quads`]), a
//! [`ChunkWriter`] joins the chunks in order, and a `Destination` takes the bytes.

mod format;
mod geopackage;
#[cfg(test)]
mod round_trip;
pub mod spreadsheet;
mod writer;

pub use format::{Content, Format, UnsuitedFormat, misleading_extension};
use oxrdf::{GraphNameRef, QuadRef, TripleRef};
use rustc_hash::FxHashSet;
pub use writer::ChunkWriter;

/// Appends one document's quads to `out`, as a chunk for a [`ChunkWriter`] of the same format.
///
/// The quads must be distinct, and no other chunk may use their blank nodes: a node that this chunk
/// mentions once loses its label. GeoJSON and the forms of JSON-LD are not made from quads, so those
/// formats append nothing.
pub fn encode_quads(format: Format, quads: &[QuadRef<'_>], out: &mut Vec<u8>) {
    let Some(encode) = format.definition().encode else { return };
    if format.has_graph_names() {
        return encode(quads, out);
    }
    // Within one graph, which is the usual case, dropping the name cannot repeat a triple.
    let in_one_graph = quads.array_windows().all(|[a, b]| a.graph_name == b.graph_name);
    let mut seen = FxHashSet::default();
    let triples = quads.iter().map(|&quad| TripleRef::from(quad).in_graph(GraphNameRef::DefaultGraph));
    encode(&triples.filter(|&triple| in_one_graph || seen.insert(triple)).collect::<Vec<_>>(), out);
}
