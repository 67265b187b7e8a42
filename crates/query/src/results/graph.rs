//! A graph of any size, written a chunk at a time.

use std::io::{self, Write};

use oxigraph::io::{JsonLdProfileSet, RdfFormat, RdfSerializer};
use oxigraph::model::{GraphNameRef, NamedOrBlankNode, QuadRef, Term, Triple};
use placegraph_io::output::{ChunkWriter, Format};
use placegraph_jsonld::write::{nquads, turtle};
use spareval::QueryTripleIter;

/// A graph within this size is one chunk, and so has its blank nodes and lists nested in Turtle.
const CHUNK_BYTES: usize = 512 << 10;

pub(super) fn turtle(triples: QueryTripleIter<'_>, out: &mut dyn Write) -> io::Result<()> {
    in_chunks(triples, ChunkWriter::new(Format::Turtle, out), |quads, is_whole, chunk| {
        turtle::encode_part(quads, is_whole, chunk);
        Ok(())
    })
}

pub(super) fn ntriples(triples: QueryTripleIter<'_>, out: &mut dyn Write) -> io::Result<()> {
    in_chunks(triples, ChunkWriter::new(Format::NTriples, out), |quads, _, chunk| {
        nquads::encode(quads, chunk);
        Ok(())
    })
}

/// In expanded form. Each chunk has its own serializer, since one would remember every property of a subject.
pub(super) fn jsonld(triples: QueryTripleIter<'_>, out: &mut dyn Write) -> io::Result<()> {
    in_chunks(triples, ChunkWriter::new(Format::Expanded, out), |quads, _, chunk| {
        let syntax = RdfFormat::JsonLd { profile: JsonLdProfileSet::empty() };
        let mut serializer = RdfSerializer::from_format(syntax).for_writer(Vec::new());
        quads.iter().try_for_each(|&quad| serializer.serialize_quad(quad))?;
        let array = serializer.finish()?;
        chunk.write_all(&array[1..array.len() - 1])
    })
}

/// `encode` is also told whether its quads are the whole graph.
fn in_chunks(
    triples: QueryTripleIter<'_>,
    mut writer: ChunkWriter<&mut dyn Write>,
    encode: impl Fn(&[QuadRef<'_>], bool, &mut Vec<u8>) -> io::Result<()>,
) -> io::Result<()> {
    let (mut triples, mut is_first) = (triples.peekable(), true);
    while triples.peek().is_some() {
        let (mut held, mut bytes, mut chunk) = (Vec::new(), 0, Vec::new());
        while let Some(triple) = triples.next_if(|_| bytes < CHUNK_BYTES) {
            let triple = triple.map_err(io::Error::other)?;
            bytes += size(&triple);
            held.push(triple);
        }
        let quads: Vec<_> = held.iter().map(|triple| triple.as_ref().in_graph(GraphNameRef::DefaultGraph)).collect();
        encode(&quads, is_first && triples.peek().is_none(), &mut chunk)?;
        writer.push(&chunk)?;
        is_first = false;
    }
    writer.finish().map(drop)
}

fn size(triple: &Triple) -> usize {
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
