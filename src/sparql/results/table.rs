//! Rows as aligned columns, safe to print on a terminal.

use std::io::Write;

use oxigraph::model::Term;
use spareval::QuerySolutionIter;

use crate::report::columns;
use crate::sparql::{AnswerError, prefixes};

pub(super) fn write(rows: QuerySolutionIter<'_>, output: &mut dyn Write) -> Result<(), AnswerError> {
    let heading: Vec<_> = rows.variables().iter().map(|v| v.as_str().to_owned()).collect();
    let mut lines = vec![heading];
    for row in rows {
        let row = row?;
        let cells = row.values().iter().map(|term| term.as_ref().map(cell));
        lines.push(cells.map(Option::unwrap_or_default).collect());
    }
    Ok(columns::write(lines, output)?)
}

fn cell(term: &Term) -> String {
    match term {
        Term::NamedNode(iri) => prefixes::abbreviate(iri.as_ref()).unwrap_or_else(|| iri.as_str().to_owned()),
        Term::Literal(literal) => literal.value().to_owned(),
        Term::BlankNode(node) => node.to_string(),
    }
}

#[cfg(test)]
mod tests {
    use crate::sparql::engine::tests::written;
    use crate::sparql::{Format, Query};

    fn table(query: &str) -> String {
        written(&[], &Query::parse(query).unwrap(), Format::Table)
    }

    #[test]
    fn columns_line_up() {
        let query = "SELECT ?name ?type {
            VALUES (?name ?type) { ('Évora'@pt sf:Point) (UNDEF <urn:x:y>) (12 UNDEF) } }";
        assert_eq!(table(query), "name   type\n-----  --------\nÉvora  sf:Point\n       urn:x:y\n12\n");
    }

    #[test]
    fn a_value_cannot_command_the_terminal() {
        let text = table(r"SELECT ('\u001B[2J\u009B\u202E\r\n' AS ?label) {}");
        assert_eq!(text.lines().nth(2), Some(r"\u{1b}[2J\u{9b}\u{202e}\r\n"));
    }
}
