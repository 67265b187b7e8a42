//! SPARQL XML results and RDF/XML, without what XML cannot hold and Oxigraph's writers would write all the same.

use std::io::{self, Write};

use oxigraph::io::{RdfFormat, RdfSerializer};
use oxigraph::model::vocab::rdf;
use oxigraph::model::{Literal, Term, Triple};
use oxigraph::sparql::results::QueryResultsFormat;
use spareval::{QuerySolutionIter, QueryTripleIter};

const RDF: &str = "http://www.w3.org/1999/02/22-rdf-syntax-ns#";

pub(super) fn rows(rows: QuerySolutionIter<'_>, out: &mut dyn Write) -> io::Result<()> {
    let variables = rows.variables().into();
    let rows = rows.map(|row| Ok(row?.values().iter().map(|term| term.as_ref().map(writable)).collect()));
    super::rows(QueryResultsFormat::Xml, QuerySolutionIter::from_tuples(variables, rows), out)
}

pub(super) fn graph(triples: QueryTripleIter<'_>, out: &mut dyn Write) -> io::Result<()> {
    let (mut serializer, mut subject) = (RdfSerializer::from_format(RdfFormat::RdfXml).for_writer(out), None);
    for triple in triples {
        let triple = triple.map_err(io::Error::other)?;
        check(&triple, subject.replace(triple.subject.clone()).as_ref() != Some(&triple.subject))?;
        serializer.serialize_triple(&Triple { object: writable(&triple.object), ..triple })?;
    }
    writeln!(serializer.finish()?)
}

fn is_forbidden(c: char) -> bool {
    (c < ' ' && !matches!(c, '\t' | '\n' | '\r')) || matches!(c, '\u{fffe}' | '\u{ffff}')
}

/// With U+FFFD for each character that XML 1.0 forbids, since one stray code would make the whole answer unreadable.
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

/// RDF/XML writes a property as an element, and Oxigraph does the same with a class that `opens` a description.
fn check(triple: &Triple, opens: bool) -> io::Result<()> {
    let syntax = ["Description", "li", "RDF", "ID", "about", "parseType", "resource", "nodeID", "datatype"];
    let property = triple.predicate.as_str();
    let is_syntax = property.strip_prefix(RDF).is_some_and(|name| syntax.contains(&name));
    let term = match &triple.object {
        _ if is_syntax || !ends_in_name(property) => format!("property <{property}>"),
        Term::NamedNode(class) if opens && triple.predicate == rdf::TYPE && !ends_in_name(class.as_str()) => {
            format!("class {class}")
        }
        _ => return Ok(()),
    };
    let problem = format!("the {term} cannot be written as RDF/XML; ask for Turtle or another format");
    Err(io::Error::new(io::ErrorKind::InvalidInput, problem))
}

/// `NameStartChar` and `NameChar` of XML 1.0, without the colon.
fn ends_in_name(iri: &str) -> bool {
    let starts = |c: char| {
        matches!(c, 'A'..='Z' | '_' | 'a'..='z' | '\u{c0}'..='\u{d6}' | '\u{d8}'..='\u{f6}' | '\u{f8}'..='\u{2ff}'
            | '\u{370}'..='\u{37d}' | '\u{37f}'..='\u{1fff}' | '\u{200c}'..='\u{200d}' | '\u{2070}'..='\u{218f}'
            | '\u{2c00}'..='\u{2fef}' | '\u{3001}'..='\u{d7ff}' | '\u{f900}'..='\u{fdcf}' | '\u{fdf0}'..='\u{fffd}'
            | '\u{10000}'..='\u{effff}')
    };
    let only_follows =
        |c| matches!(c, '-' | '.' | '0'..='9' | '\u{b7}' | '\u{300}'..='\u{36f}' | '\u{203f}' | '\u{2040}');
    iri.trim_end_matches(only_follows).ends_with(starts)
}
