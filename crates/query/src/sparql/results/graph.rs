//! A graph of any size, written a chunk at a time.

use std::io::Write;

use oxigraph::model::{GraphNameRef, NamedOrBlankNode, QuadRef, Term, Triple};
use placegraph_io::output::{ChunkWriter, Format};
use placegraph_jsonld::write::{nquads, turtle};
use placegraph_jsonld::{Arena, FromRdfOptions, from_rdf, write_expanded};
use spareval::QueryTripleIter;

use crate::sparql::AnswerError;

/// A graph within this size is one chunk, and so has its blank nodes and lists nested in Turtle.
const CHUNK_BYTES: usize = 512 << 10;
/// The triples that are held for JSON-LD may take one part in so many of a query's memory. Their conversion takes about
/// five times as much again, and most of the memory is left to the evaluation.
const MEMORY_PER_JSON_LD_BYTE: usize = 32;

/// Some consecutive triples of a graph.
struct GraphChunk<'a> {
    quads: &'a [QuadRef<'a>],
    /// Whether no triples come before or after these. Only then are all the uses of a blank node in sight.
    is_whole_graph: bool,
}

pub(super) fn write_turtle(triples: QueryTripleIter<'_>, out: &mut dyn Write) -> Result<(), AnswerError> {
    write_in_chunks(triples, CHUNK_BYTES, ChunkWriter::new(Format::Turtle, out), |chunk, encoded| {
        turtle::encode_part(chunk.quads, chunk.is_whole_graph, encoded);
    })
}

pub(super) fn write_ntriples(triples: QueryTripleIter<'_>, out: &mut dyn Write) -> Result<(), AnswerError> {
    write_in_chunks(triples, CHUNK_BYTES, ChunkWriter::new(Format::NTriples, out), |chunk, encoded| {
        nquads::encode(chunk.quads, encoded);
    })
}

/// Writes expanded JSON-LD, as the JSON-LD API converts RDF. That needs the whole graph. One that would take too much of
/// the query's `memory` is converted in chunks, and keeps its lists as chains of `rdf:first` and `rdf:rest`.
pub(super) fn write_jsonld(
    triples: QueryTripleIter<'_>,
    memory: Option<usize>,
    out: &mut dyn Write,
) -> Result<(), AnswerError> {
    let chunk_bytes = memory.map_or(usize::MAX, |bytes| (bytes / MEMORY_PER_JSON_LD_BYTE).max(CHUNK_BYTES));
    write_in_chunks(triples, chunk_bytes, ChunkWriter::new(Format::Expanded, out), |chunk, encoded| {
        let arena = Arena::default();
        let options = FromRdfOptions { is_partial: !chunk.is_whole_graph, ..FromRdfOptions::default() };
        write_expanded(from_rdf(&arena.bump, chunk.quads, options).map.into_nodes(&arena.bump), "", encoded);
    })
}

fn write_in_chunks(
    triples: QueryTripleIter<'_>,
    chunk_bytes: usize,
    mut writer: ChunkWriter<&mut dyn Write>,
    encode: fn(GraphChunk<'_>, &mut Vec<u8>),
) -> Result<(), AnswerError> {
    let mut triples = triples.peekable();
    let mut is_first = true;
    while triples.peek().is_some() {
        let mut held = Vec::new();
        let mut held_bytes = 0;
        while let Some(triple) = triples.next_if(|_| held_bytes < chunk_bytes) {
            let triple = triple?;
            held_bytes += size_of_triple(&triple);
            held.push(triple);
        }
        let quads: Vec<_> = held.iter().map(|triple| triple.as_ref().in_graph(GraphNameRef::DefaultGraph)).collect();
        let is_whole_graph = is_first && triples.peek().is_none();
        let mut encoded = Vec::new();
        encode(GraphChunk { quads: &quads, is_whole_graph }, &mut encoded);
        writer.push(&encoded)?;
        is_first = false;
    }
    writer.finish()?;
    Ok(())
}

/// About how many bytes it takes to hold `triple`.
fn size_of_triple(triple: &Triple) -> usize {
    let object = match &triple.object {
        Term::NamedNode(iri) => iri.as_str().len(),
        Term::BlankNode(node) => node.as_str().len(),
        Term::Literal(text) => text.value().len() + text.language().unwrap_or(text.datatype().as_str()).len(),
    };
    let subject = match &triple.subject {
        NamedOrBlankNode::NamedNode(iri) => iri.as_str().len(),
        NamedOrBlankNode::BlankNode(node) => node.as_str().len(),
    };
    size_of::<Triple>() + subject + triple.predicate.as_str().len() + object
}
