//! Writing a pattern of the algebra as a query, for `SERVICE` to send.
//!
//! spargebra can display its algebra, but not faithfully: `(a - 1) * 100` loses its brackets, and a filter in an inner
//! group moves to the outer one. What is written here parses back to the algebra that it was written from, except that
//! a run of triples and paths may be joined in another order.

mod expression;
mod select;
#[cfg(test)]
mod tests;

use std::collections::HashMap;
use std::fmt::{Display, Write};

use oxigraph::model::Variable;
use oxiri::Iri;
use spargebra::algebra::{AggregateExpression, Expression, GraphPattern};
use spargebra::term::GroundTerm;

/// A query for all the rows of `pattern`. `base` is for the function `IRI`, since all other IRIs are absolute.
pub(super) fn select_all(pattern: &GraphPattern, base: Option<&Iri<String>>) -> String {
    let mut writer = QueryWriter::default();
    if let Some(base) = base {
        writer.word(format_args!("BASE <{base}>"));
    }
    writer.word("SELECT * WHERE");
    writer.group(pattern);
    writer.text
}

#[derive(Default)]
struct QueryWriter<'a> {
    text: String,
    /// The parser gives each aggregate a variable of a random name. The aggregate is written wherever that is used.
    aggregates: HashMap<&'a Variable, &'a AggregateExpression>,
}

impl<'a> QueryWriter<'a> {
    /// Appends a token, or a few, and a space.
    fn word(&mut self, word: impl Display) {
        write!(self.text, "{word} ").expect("a string takes any text");
    }

    /// Writes a pattern between braces.
    fn group(&mut self, pattern: &'a GraphPattern) {
        use GraphPattern as P;
        match pattern {
            P::Filter { inner, expr } => self.filtered_group(inner, Some(expr)),
            P::Slice { .. }
            | P::Distinct { .. }
            | P::Reduced { .. }
            | P::Project { .. }
            | P::OrderBy { .. }
            | P::Group { .. } => {
                self.word("{");
                self.select(pattern);
                self.word("}");
            }
            _ => self.filtered_group(pattern, None),
        }
    }

    /// Writes a pattern between braces, with `filter` as the only filter of that group.
    fn filtered_group(&mut self, pattern: &'a GraphPattern, filter: Option<&'a Expression>) {
        self.word("{");
        self.elements(pattern);
        if let Some(filter) = filter {
            self.word("FILTER");
            self.bracketed(filter);
        }
        self.word("}");
    }

    /// Writes a pattern at the start of a group. Whatever is written next applies to the whole of it.
    fn elements(&mut self, pattern: &'a GraphPattern) {
        use GraphPattern as P;
        match pattern {
            P::Join { left, right } => {
                self.elements(left);
                self.operand(right);
            }
            P::LeftJoin { left, right, expression } => {
                self.elements(left);
                self.word("OPTIONAL");
                self.filtered_group(right, expression.as_ref());
            }
            P::Minus { left, right } => {
                self.elements(left);
                self.word("MINUS");
                self.group(right);
            }
            P::Lateral { left, right } => {
                self.elements(left);
                self.word("LATERAL");
                self.group(right);
            }
            P::Extend { inner, variable, expression } => {
                self.elements(inner);
                self.word("BIND");
                self.assignment(expression, variable);
            }
            _ => self.operand(pattern),
        }
    }

    /// Writes a pattern so that it is joined with what comes before it in the group.
    fn operand(&mut self, pattern: &'a GraphPattern) {
        use GraphPattern as P;
        match pattern {
            P::Bgp { patterns } => patterns.iter().for_each(|triple| self.word(format_args!("{triple} ."))),
            // spargebra brackets every part of a path.
            P::Path { subject, path, object } => self.word(format_args!("{subject} {path} {object} .")),
            // These may share a blank node with the triples before them, which braces would forbid.
            P::Join { .. } if is_only_triples(pattern) => self.elements(pattern),
            P::Union { left, right } => {
                if matches!(**left, P::Union { .. }) {
                    self.operand(left);
                } else {
                    self.group(left);
                }
                self.word("UNION");
                self.group(right);
            }
            P::Graph { name, inner } => {
                self.word(format_args!("GRAPH {name}"));
                self.group(inner);
            }
            P::Service { name, inner, silent } => {
                self.word(if *silent { "SERVICE SILENT" } else { "SERVICE" });
                self.word(name);
                self.group(inner);
            }
            P::Values { variables, bindings } => self.values(variables, bindings),
            _ => self.group(pattern),
        }
    }

    fn values(&mut self, variables: &[Variable], rows: &[Vec<Option<GroundTerm>>]) {
        self.word("VALUES (");
        variables.iter().for_each(|variable| self.word(variable));
        self.word(") {");
        for row in rows {
            self.word("(");
            for value in row {
                match value {
                    Some(term) => self.word(term),
                    None => self.word("UNDEF"),
                }
            }
            self.word(")");
        }
        self.word("}");
    }

    /// Writes `(expression AS variable)`.
    fn assignment(&mut self, expression: &'a Expression, variable: &Variable) {
        self.word("(");
        self.expression(expression);
        self.word(format_args!("AS {variable} )"));
    }
}

fn is_only_triples(pattern: &GraphPattern) -> bool {
    match pattern {
        GraphPattern::Bgp { .. } | GraphPattern::Path { .. } => true,
        GraphPattern::Join { left, right } => is_only_triples(left) && is_only_triples(right),
        _ => false,
    }
}
