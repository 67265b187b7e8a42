//! Rows as aligned columns, safe to print on a terminal.

use std::io::Write;

use oxigraph::model::Term;
use placegraph_jsonld::vocab;
use placegraph_text::columns;
use spareval::QuerySolutionIter;

use crate::sparql::AnswerError;

/// Writes a heading and then the rows. All the rows are read first, to find the width of each column.
pub(super) fn write_rows(rows: QuerySolutionIter<'_>, out: &mut dyn Write) -> Result<(), AnswerError> {
    let heading: Vec<_> = rows.variables().iter().map(|variable| variable.as_str().to_owned()).collect();
    let mut lines = vec![heading];
    for row in rows {
        lines.push(row?.values().iter().map(|term| term.as_ref().map(cell).unwrap_or_default()).collect());
    }
    Ok(columns::write(lines, out)?)
}

/// A term as people read it: an IRI with a prefix if it has one, and a literal without its datatype or language.
fn cell(term: &Term) -> String {
    match term {
        Term::NamedNode(iri) => vocab::prefixed_name(iri.as_ref()).unwrap_or_else(|| iri.as_str().to_owned()),
        Term::Literal(literal) => literal.value().to_owned(),
        Term::BlankNode(node) => node.to_string(),
    }
}
