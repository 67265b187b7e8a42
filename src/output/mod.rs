//! Output: RDF syntaxes, the framing of JSON streams, canonical form, and the file that receives them.
//!
//! Output streams. Worker threads encode one document each into a chunk ([`encode_quads`]), a
//! [`Writer`] joins the chunks in order, and a [`Destination`] takes the bytes.

mod canonical;
mod format;
mod jsonld;
mod nquads;
mod outline;
#[cfg(test)]
mod round_trip;
mod turtle;
mod writer;

use oxigraph::model::{GraphNameRef, QuadRef, TripleRef};
use rustc_hash::FxHashSet;

pub(crate) use canonical::Canonical;
pub(crate) use format::{Format, misleading_extension};
pub(crate) use writer::Writer;

/// Appends one document's quads to `out`, as a chunk for a [`Writer`] of the same format.
///
/// The quads must be distinct, and no other chunk may use their blank nodes: a node that this chunk
/// mentions once loses its label. Expanded JSON-LD and GeoJSON are not made from quads, so those
/// formats append nothing.
pub(crate) fn encode_quads(format: Format, quads: &[QuadRef<'_>], out: &mut Vec<u8>) {
    match format {
        Format::NQuads => nquads::encode(quads, out),
        Format::NTriples if in_one_graph(quads) => nquads::encode_triples(quads, out),
        Format::NTriples => nquads::encode_triples(&merge_graphs(quads), out),
        Format::Turtle => turtle::encode(&merge_graphs(quads), out),
        Format::TriG => turtle::encode(quads, out),
        Format::JsonLd => jsonld::encode(quads, out),
        Format::Expanded | Format::GeoJson | Format::GeoJsonLines => {}
    }
}

/// Moves every triple to the default graph, once.
fn merge_graphs<'a>(quads: &[QuadRef<'a>]) -> Vec<QuadRef<'a>> {
    let mut seen = FxHashSet::default();
    let distinct = in_one_graph(quads);
    quads
        .iter()
        .map(|&quad| TripleRef::from(quad).in_graph(GraphNameRef::DefaultGraph))
        .filter(|&quad| distinct || seen.insert(quad))
        .collect()
}

/// The usual case, in which dropping graph names cannot repeat a triple.
fn in_one_graph(quads: &[QuadRef<'_>]) -> bool {
    quads.array_windows().all(|[a, b]| a.graph_name == b.graph_name)
}
