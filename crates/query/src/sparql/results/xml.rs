//! SPARQL XML results and RDF/XML. Oxigraph's writers would write characters and names that XML cannot hold, so such
//! characters are replaced here, and such names are refused.

use std::io::Write;

use oxigraph::io::{RdfFormat, RdfSerializer};
use oxigraph::model::vocab::rdf;
use oxigraph::model::{Literal, Term, Triple};
use spareval::{QuerySolutionIter, QueryTripleIter};

use crate::sparql::{AnswerError, UnwritableTerm};

const RDF: &str = "http://www.w3.org/1999/02/22-rdf-syntax-ns#";
/// The names in the `rdf:` namespace that are RDF/XML's own syntax, and so cannot be properties.
const SYNTAX_NAMES: [&str; 9] =
    ["Description", "li", "RDF", "ID", "about", "parseType", "resource", "nodeID", "datatype"];

/// The same rows, without the characters that XML forbids.
pub(super) fn writable_rows(rows: QuerySolutionIter<'_>) -> QuerySolutionIter<'_> {
    let variables = rows.variables().into();
    let rows = rows.map(|row| Ok(row?.values().iter().map(|term| term.as_ref().map(writable)).collect()));
    QuerySolutionIter::from_tuples(variables, rows)
}

/// Writes a graph as RDF/XML.
pub(super) fn write_graph(triples: QueryTripleIter<'_>, out: &mut dyn Write) -> Result<(), AnswerError> {
    let mut serializer = RdfSerializer::from_format(RdfFormat::RdfXml).for_writer(out);
    let mut last_subject = None;
    for triple in triples {
        let triple = triple?;
        check_property(&triple)?;
        if last_subject.as_ref() != Some(&triple.subject) {
            check_opening_class(&triple)?;
            last_subject = Some(triple.subject.clone());
        }
        serializer.serialize_triple(&Triple { object: writable(&triple.object), ..triple })?;
    }
    Ok(writeln!(serializer.finish()?)?)
}

/// Whether XML 1.0 forbids the character, even as a character reference.
fn is_forbidden(c: char) -> bool {
    (c < ' ' && !matches!(c, '\t' | '\n' | '\r')) || matches!(c, '\u{fffe}' | '\u{ffff}')
}

/// The term with U+FFFD for each forbidden character, since one stray code would make the whole answer unreadable.
fn writable(term: &Term) -> Term {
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

/// RDF/XML writes a property as the name of an element.
fn check_property(triple: &Triple) -> Result<(), UnwritableTerm> {
    let property = triple.predicate.as_str();
    let is_syntax = property.strip_prefix(RDF).is_some_and(|name| SYNTAX_NAMES.contains(&name));
    if is_syntax || !ends_in_name(property) {
        return Err(UnwritableTerm::Property(triple.predicate.clone()));
    }
    Ok(())
}

/// If the first triple about a subject gives its class, Oxigraph writes that class as the name of an element too.
fn check_opening_class(triple: &Triple) -> Result<(), UnwritableTerm> {
    match &triple.object {
        Term::NamedNode(class) if triple.predicate == rdf::TYPE && !ends_in_name(class.as_str()) => {
            Err(UnwritableTerm::Class(class.clone()))
        }
        _ => Ok(()),
    }
}

/// Whether `iri` can be split into a namespace and the local name of an element.
fn ends_in_name(iri: &str) -> bool {
    iri.trim_end_matches(only_continues_name).ends_with(starts_name)
}

/// `NameStartChar` of XML 1.0, without the colon.
fn starts_name(c: char) -> bool {
    matches!(c, 'A'..='Z' | '_' | 'a'..='z' | '\u{c0}'..='\u{d6}' | '\u{d8}'..='\u{f6}' | '\u{f8}'..='\u{2ff}'
        | '\u{370}'..='\u{37d}' | '\u{37f}'..='\u{1fff}' | '\u{200c}'..='\u{200d}' | '\u{2070}'..='\u{218f}'
        | '\u{2c00}'..='\u{2fef}' | '\u{3001}'..='\u{d7ff}' | '\u{f900}'..='\u{fdcf}' | '\u{fdf0}'..='\u{fffd}'
        | '\u{10000}'..='\u{effff}')
}

/// A `NameChar` of XML 1.0 that is not a `NameStartChar`.
fn only_continues_name(c: char) -> bool {
    matches!(c, '-' | '.' | '0'..='9' | '\u{b7}' | '\u{300}'..='\u{36f}' | '\u{203f}' | '\u{2040}')
}
