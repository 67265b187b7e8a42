//! Rows as aligned columns, safe to print on a terminal.

use std::io::{self, Write};

use oxigraph::model::Term;
use placegraph_jsonld::vocab;
use placegraph_text::columns;
use spareval::QuerySolutionIter;

pub(super) fn rows(rows: QuerySolutionIter<'_>, out: &mut dyn Write) -> io::Result<()> {
    let heading: Vec<_> = rows.variables().iter().map(|v| v.as_str().to_owned()).collect();
    let mut lines = vec![heading];
    for row in rows {
        let row = row.map_err(io::Error::other)?;
        let cells = row.values().iter().map(|term| term.as_ref().map(cell));
        lines.push(cells.map(Option::unwrap_or_default).collect());
    }
    columns::write(lines, out)
}

fn cell(term: &Term) -> String {
    match term {
        Term::NamedNode(iri) => vocab::prefixed_name(iri.as_ref()).unwrap_or_else(|| iri.as_str().to_owned()),
        Term::Literal(literal) => literal.value().to_owned(),
        Term::BlankNode(node) => node.to_string(),
    }
}
