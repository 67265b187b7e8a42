//! Rows as aligned columns, safe to print on a terminal.

use std::io::Write;

use oxigraph::model::Term;
use spareval::QuerySolutionIter;

use crate::sparql::{AnswerError, prefixes};

/// A longer value is written whole, but does not widen its column: one polygon can fill a screen.
const MAX_COLUMN_WIDTH: usize = 100;

pub(super) fn write(rows: QuerySolutionIter<'_>, output: &mut dyn Write) -> Result<(), AnswerError> {
    let heading: Vec<_> = rows.variables().iter().map(|v| inert(v.as_str())).collect();
    let mut lines = vec![heading];
    for row in rows {
        let row = row?;
        let cells = row.values().iter().map(|term| term.as_ref().map(cell));
        lines.push(cells.map(Option::unwrap_or_default).collect());
    }

    let mut widths = vec![0; lines[0].len()];
    for line in &lines {
        for (width, cell) in widths.iter_mut().zip(line) {
            let length = cell.chars().count();
            if length <= MAX_COLUMN_WIDTH {
                *width = length.max(*width);
            }
        }
    }
    lines.insert(1, widths.iter().map(|&width| "-".repeat(width)).collect());

    for line in lines {
        let padded: Vec<_> = line.iter().zip(&widths).map(|(cell, &width)| format!("{cell:width$}")).collect();
        writeln!(output, "{}", padded.join("  ").trim_end())?;
    }
    Ok(())
}

fn cell(term: &Term) -> String {
    match term {
        Term::NamedNode(iri) => prefixes::abbreviate(iri.as_ref()).unwrap_or_else(|| inert(iri.as_str())),
        Term::Literal(literal) => inert(literal.value()),
        Term::BlankNode(node) => inert(&node.to_string()),
    }
}

/// Spells out the characters that would command a terminal, break the line or reorder it.
fn inert(text: &str) -> String {
    let mut safe = String::with_capacity(text.len());
    for c in text.chars() {
        if c.is_control() || matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}') {
            safe.extend(c.escape_default());
        } else {
            safe.push(c);
        }
    }
    safe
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
