//! A graph of any size, written a chunk at a time.

use std::io::{self, Write};

use oxigraph::io::{JsonLdProfileSet, RdfFormat, RdfSerializer};
use oxigraph::model::{GraphNameRef, NamedOrBlankNode, QuadRef, Term, Triple};
use placegraph_io::output::{ChunkWriter, Format};
use placegraph_jsonld::write::{nquads, turtle};
use spareval::QueryTripleIter;

use crate::sparql::AnswerError;

/// A graph within this size is one chunk, and so has its blank nodes and lists nested in Turtle.
const CHUNK_BYTES: usize = 512 << 10;

/// Some consecutive triples of a graph.
struct GraphChunk<'a> {
    quads: &'a [QuadRef<'a>],
    /// Whether no triples come before or after these. Only then are all the uses of a blank node in sight.
    is_whole_graph: bool,
}

pub(super) fn write_turtle(triples: QueryTripleIter<'_>, out: &mut dyn Write) -> Result<(), AnswerError> {
    write_in_chunks(triples, ChunkWriter::new(Format::Turtle, out), |chunk, encoded| {
        turtle::encode_part(chunk.quads, chunk.is_whole_graph, encoded);
        Ok(())
    })
}

pub(super) fn write_ntriples(triples: QueryTripleIter<'_>, out: &mut dyn Write) -> Result<(), AnswerError> {
    write_in_chunks(triples, ChunkWriter::new(Format::NTriples, out), |chunk, encoded| {
        nquads::encode(chunk.quads, encoded);
        Ok(())
    })
}

/// Writes JSON-LD in expanded form.
pub(super) fn write_jsonld(triples: QueryTripleIter<'_>, out: &mut dyn Write) -> Result<(), AnswerError> {
    write_in_chunks(triples, ChunkWriter::new(Format::Expanded, out), |chunk, encoded| {
        // Each chunk has its own serializer, since a serializer remembers every property of a subject.
        let syntax = RdfFormat::JsonLd { profile: JsonLdProfileSet::empty() };
        let mut serializer = RdfSerializer::from_format(syntax).for_writer(Vec::new());
        for &quad in chunk.quads {
            serializer.serialize_quad(quad)?;
        }
        // Leave out the array's brackets: the `ChunkWriter` puts one pair around all the chunks.
        let array = serializer.finish()?;
        encoded.write_all(&array[1..array.len() - 1])
    })
}

fn write_in_chunks(
    triples: QueryTripleIter<'_>,
    mut writer: ChunkWriter<&mut dyn Write>,
    encode: fn(GraphChunk<'_>, &mut Vec<u8>) -> io::Result<()>,
) -> Result<(), AnswerError> {
    let mut triples = triples.peekable();
    let mut is_first = true;
    while triples.peek().is_some() {
        let mut held = Vec::new();
        let mut held_bytes = 0;
        while let Some(triple) = triples.next_if(|_| held_bytes < CHUNK_BYTES) {
            let triple = triple?;
            held_bytes += size_of_triple(&triple);
            held.push(triple);
        }
        let quads: Vec<_> = held.iter().map(|triple| triple.as_ref().in_graph(GraphNameRef::DefaultGraph)).collect();
        let is_whole_graph = is_first && triples.peek().is_none();
        let mut encoded = Vec::new();
        encode(GraphChunk { quads: &quads, is_whole_graph }, &mut encoded)?;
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
