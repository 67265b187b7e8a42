//! What XML cannot hold, and Oxigraph's writers would write all the same.

use std::io;

use oxigraph::model::{Literal, NamedNode, Term};

fn is_forbidden(c: char) -> bool {
    (c < ' ' && !matches!(c, '\t' | '\n' | '\r')) || matches!(c, '\u{fffe}' | '\u{ffff}')
}

/// With U+FFFD for each character that XML 1.0 forbids, since one stray code would make the whole answer unreadable.
pub(super) fn writable(term: &Term) -> Term {
    match term {
        Term::Literal(literal) if literal.value().contains(is_forbidden) => {
            let value = literal.value().replace(is_forbidden, "\u{fffd}");
            match literal.language() {
                Some(tag) => Literal::new_language_tagged_literal_unchecked(value, tag).into(),
                None => Literal::new_typed_literal(value, literal.datatype()).into(),
            }
        }
        _ => term.clone(),
    }
}

/// RDF/XML writes a property as an element, so its IRI must end in an XML name.
pub(super) fn check_property(property: &NamedNode) -> io::Result<()> {
    let tail =
        property.as_str().chars().rev().take_while(|&c| c.is_alphabetic() || c.is_ascii_digit() || "-._".contains(c));
    if tail.into_iter().any(|c| c.is_alphabetic() || c == '_') {
        return Ok(());
    }
    let problem = format!("RDF/XML cannot write the property {property}; ask for Turtle or another format");
    Err(io::Error::new(io::ErrorKind::InvalidData, problem))
}
