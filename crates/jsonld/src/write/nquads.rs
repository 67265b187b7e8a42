//! Canonical N-Quads and N-Triples, written straight to bytes.

use oxrdf::vocab::xsd;
use oxrdf::{GraphNameRef, LiteralRef, QuadRef, TermRef};

/// Appends a line for each quad. The lines are N-Triples if every quad is in the default graph.
pub fn encode(quads: &[QuadRef<'_>], out: &mut Vec<u8>) {
    for quad in quads {
        write_term(quad.subject.into(), out);
        out.push(b' ');
        write_iri(quad.predicate.as_str(), out);
        out.push(b' ');
        write_term(quad.object, out);
        if let Some(name) = graph_term(quad.graph_name) {
            out.push(b' ');
            write_term(name, out);
        }
        out.extend_from_slice(b" .\n");
    }
}

/// The term that names a graph. The default graph has none.
pub(crate) fn graph_term(name: GraphNameRef<'_>) -> Option<TermRef<'_>> {
    match name {
        GraphNameRef::NamedNode(node) => Some(node.into()),
        GraphNameRef::BlankNode(node) => Some(node.into()),
        GraphNameRef::DefaultGraph => None,
    }
}

#[inline]
pub(crate) fn write_term(term: TermRef<'_>, out: &mut Vec<u8>) {
    match term {
        TermRef::NamedNode(node) => write_iri(node.as_str(), out),
        TermRef::BlankNode(node) => {
            out.extend_from_slice(b"_:");
            out.extend_from_slice(node.as_str().as_bytes());
        }
        TermRef::Literal(literal) => write_literal(literal, out, write_iri),
    }
}

/// Writes an IRI in angle brackets. A valid IRI holds no character that needs an escape.
#[inline]
pub(crate) fn write_iri(iri: &str, out: &mut Vec<u8>) {
    out.push(b'<');
    out.extend_from_slice(iri.as_bytes());
    out.push(b'>');
}

/// Writes a literal with its language or datatype. The datatype goes through `write_datatype`, since Turtle abbreviates
/// it.
pub(crate) fn write_literal(
    literal: LiteralRef<'_>,
    out: &mut Vec<u8>,
    write_datatype: impl FnOnce(&str, &mut Vec<u8>),
) {
    write_string(literal.value(), out);
    if let Some(language) = literal.language() {
        out.push(b'@');
        out.extend_from_slice(language.as_bytes());
    } else if literal.datatype() != xsd::STRING {
        out.extend_from_slice(b"^^");
        write_datatype(literal.datatype().as_str(), out);
    }
}

/// Quotes `text` with the escapes of canonical N-Quads, which Turtle and JSON also accept.
pub fn write_string(text: &str, out: &mut Vec<u8>) {
    out.push(b'"');
    let mut rest = text.as_bytes();
    while let Some(offset) = rest.iter().position(|&byte| MAY_NEED_ESCAPE[usize::from(byte)]) {
        out.extend_from_slice(&rest[..offset]);
        let (replacement, replaced_bytes): (&[u8], _) = match rest[offset..] {
            [b'"', ..] => (b"\\\"", 1),
            [b'\\', ..] => (b"\\\\", 1),
            [b'\n', ..] => (b"\\n", 1),
            [b'\r', ..] => (b"\\r", 1),
            [b'\t', ..] => (b"\\t", 1),
            [0x08, ..] => (b"\\b", 1),
            [0x0C, ..] => (b"\\f", 1),
            [0xEF, 0xBF, 0xBE, ..] => (b"\\uFFFE", 3),
            [0xEF, 0xBF, 0xBF, ..] => (b"\\uFFFF", 3),
            // Any other character that starts with this byte is written as it is.
            [0xEF, ..] => (&[0xEF], 1),
            _ => (&control_escape(rest[offset]), 1),
        };
        out.extend_from_slice(replacement);
        rest = &rest[offset + replaced_bytes..];
    }
    out.extend_from_slice(rest);
    out.push(b'"');
}

/// For each byte, whether it may start a character that is escaped. 0xEF starts U+FFFE and U+FFFF, the only such
/// characters beyond ASCII.
static MAY_NEED_ESCAPE: [bool; 256] = {
    let mut table = [false; 256];
    let mut byte = 0;
    while byte < table.len() {
        table[byte] = matches!(byte as u8, ..0x20 | b'"' | b'\\' | 0x7F | 0xEF);
        byte += 1;
    }
    table
};

/// The escape `\u00XX` for an ASCII control character.
fn control_escape(byte: u8) -> [u8; 6] {
    let digit = |nibble: u8| b"0123456789ABCDEF"[usize::from(nibble)];
    [b'\\', b'u', b'0', b'0', digit(byte >> 4), digit(byte & 0xF)]
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_character_is_escaped_as_oxigraph_escapes_it() {
        let text: String = ('\0'..='\u{10100}').collect();
        let mut out = Vec::new();
        write_string(&text, &mut out);
        assert!(out == LiteralRef::new_simple_literal(&text).to_string().as_bytes());
    }
}
