//! For the writers' tests: quads from text, and a whole file from quads.

use oxrdf::{Quad, QuadRef};
use oxrdfio::{RdfFormat, RdfParser};

/// Oxigraph's reading of TriG, and so also of Turtle.
pub(super) fn parse(trig: &str) -> Vec<Quad> {
    let quads: Result<_, _> = RdfParser::from_format(RdfFormat::TriG).for_slice(trig).collect();
    quads.unwrap_or_else(|error| panic!("{error} in\n{trig}"))
}

/// What `encode` makes of the quads, without its format's header and footer.
pub(super) fn write(encode: fn(&[QuadRef<'_>], &mut Vec<u8>), quads: &[Quad]) -> String {
    let mut chunk = Vec::new();
    encode(&Vec::from_iter(quads.iter().map(Quad::as_ref)), &mut chunk);
    String::from_utf8(chunk).unwrap()
}
