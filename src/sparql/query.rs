//! Parsing a query, and refusing what could never be answered before any data is loaded.

use oxigraph::model::NamedNode;
use spargebra::algebra::{Expression, Function, GraphPattern, QueryDataset};
use spargebra::{SparqlParser, SparqlSyntaxError};

use super::algebra::Part;
use super::prefixes::PREFIXES;
use super::{Parameter, QueryError, functions, limits};

/// A query that has been parsed and checked.
pub(crate) struct Query {
    algebra: spargebra::Query,
}

/// The kind of result that a query has.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Form {
    /// `SELECT`
    Rows,
    /// `ASK`
    Boolean,
    /// `CONSTRUCT` and `DESCRIBE`
    Graph,
}

impl Query {
    /// Parses `text`, with the usual prefixes already declared.
    pub(crate) fn parse(text: &str) -> Result<Self, QueryError> {
        let text = text.trim_start_matches('\u{feff}');
        limits::check_text(text)?;
        limits::on_deep_stack(|| {
            let mut algebra = parser().parse_query(text).map_err(|error| match parser().parse_update(text) {
                Ok(update) if !update.operations.is_empty() => QueryError::Update,
                _ => syntax_error(text, &error),
            })?;
            limits::check_algebra(Part::root(&mut algebra))?;
            check_support(&mut algebra)?;
            Ok(Self { algebra })
        })
        .map_err(QueryError::Thread)?
    }

    /// Gives a variable one value throughout the query.
    pub(crate) fn bind(mut self, parameter: &Parameter) -> Result<Self, QueryError> {
        parameter.substitute(&mut self.algebra)?;
        // The value may be a unit, which could not be checked while it was a variable.
        check_support(&mut self.algebra)?;
        Ok(self)
    }

    /// Replaces the query's `FROM` and `FROM NAMED` clauses.
    pub(crate) fn set_dataset(&mut self, default: Vec<NamedNode>, named: Vec<NamedNode>) {
        use spargebra::Query::{Ask, Construct, Describe, Select};
        let (Select { dataset, .. } | Construct { dataset, .. } | Describe { dataset, .. } | Ask { dataset, .. }) =
            &mut self.algebra;
        *dataset = Some(QueryDataset { default, named: Some(named) });
    }

    pub(crate) fn form(&self) -> Form {
        match self.algebra {
            spargebra::Query::Select { .. } => Form::Rows,
            spargebra::Query::Ask { .. } => Form::Boolean,
            spargebra::Query::Construct { .. } | spargebra::Query::Describe { .. } => Form::Graph,
        }
    }

    pub(super) fn algebra(&self) -> &spargebra::Query {
        &self.algebra
    }
}

fn parser() -> SparqlParser {
    let parser =
        functions::aggregates().into_iter().fold(SparqlParser::new(), SparqlParser::with_custom_aggregate_function);
    PREFIXES
        .iter()
        .try_fold(parser, |parser, (prefix, namespace)| parser.with_prefix(*prefix, *namespace))
        .expect("the predeclared namespaces are IRIs")
}

fn check_support(algebra: &mut spargebra::Query) -> Result<(), QueryError> {
    let mut pending = vec![Part::root(algebra)];
    while let Some(part) = pending.pop() {
        match &part {
            Part::Pattern(GraphPattern::Service { .. }) => return Err(QueryError::Service),
            Part::Expression(Expression::FunctionCall(Function::Custom(name), arguments)) => {
                functions::check_call(name, arguments)?;
            }
            _ => {}
        }
        pending.extend(part.children());
    }
    Ok(())
}

/// spargebra gives the position only within its message, `error at LINE:COLUMN: expected …`.
fn syntax_error(text: &str, error: &SparqlSyntaxError) -> QueryError {
    let message = error.to_string();
    let located = || {
        let (position, expected) = message.strip_prefix("error at ")?.split_once(": ")?;
        let (line, column) = position.split_once(':')?;
        Some((line.parse().ok()?, column.parse().ok()?, expected))
    };
    let (line, column, expected): (usize, usize, _) = located().unwrap_or((1, 1, &message));
    let source = text.split('\n').nth(line.saturating_sub(1)).unwrap_or("");
    let near: String =
        source.chars().skip(column.saturating_sub(21)).take(40).map(|c| if c.is_control() { ' ' } else { c }).collect();
    // What was "expected" is mostly the keyword tried last, which misleads. Only the sentences
    // among the list say something, such as that a selected variable is not grouped.
    let list = expected.trim_start_matches("expected ").trim_start_matches("one of ");
    let is_sentence = |item: &&str| item.starts_with(char::is_uppercase) && item.contains(' ');
    let problem = if list.contains("Prefix not found") {
        "a prefix is not declared"
    } else {
        list.split(", ").find(is_sentence).unwrap_or("this is not valid SPARQL")
    };
    QueryError::Syntax {
        line,
        column,
        problem: match near.trim() {
            "" => problem.to_owned(),
            near => format!("{problem}, near `{near}`"),
        },
    }
}

#[cfg(test)]
mod tests {
    use super::super::engine::tests::rows;
    use super::*;

    fn refusal(text: &str) -> String {
        Query::parse(text).err().expect("accepted").to_string()
    }

    #[test]
    fn a_syntax_error_has_its_line_and_column() {
        let message = refusal("SELECT * {\n  ?s ?p ?o\n} LIMIT x");
        assert!(message.contains("line 3, column 9"), "{message}");
    }

    #[test]
    fn an_undeclared_prefix_is_called_that() {
        let message = refusal("SELECT * { ?s wdt:P625 ?o }");
        assert!(message.contains("prefix is not declared"), "{message}");
        assert!(message.contains("wdt:P625"), "{message}");
    }

    #[test]
    fn the_parser_is_quoted_only_when_it_explains() {
        assert!(refusal("SELEC * {}").ends_with("not valid SPARQL, near `SELEC * {}`"));
        let ungrouped = refusal("SELECT ?s { ?s ?p ?o } GROUP BY ?p");
        assert!(ungrouped.contains("variable that is unbound"), "{ungrouped}");
    }

    #[test]
    fn a_query_may_redeclare_a_prefix() {
        let query = "PREFIX geo: <urn:other:> SELECT (geo:a AS ?a) (pg:source AS ?b) {}";
        assert_eq!(rows(&[], query), ["urn:other:a,urn:placegraph:source"]);
    }

    #[test]
    fn service_is_refused_wherever_it_is() {
        let query = "ASK { FILTER NOT EXISTS { SERVICE SILENT <urn:example:endpoint> { ?s ?p ?o } } }";
        assert!(refusal(query).starts_with("SERVICE is not supported"));
    }

    #[test]
    fn an_update_is_told_apart_from_a_syntax_error() {
        assert!(refusal("DELETE WHERE { ?s ?p ?o }").contains("read-only"));
        assert!(refusal("").starts_with("syntax error"));
    }

    #[test]
    fn a_wrong_call_is_refused_by_name() {
        for (call, message) in [
            ("geof:sfInside(?a, ?b)", "unknown function geof:sfInside"),
            ("xsd:colour(?a)", "unknown function xsd:colour"),
            ("<urn:example:f>()", "unknown function <urn:example:f>"),
            ("geof:distance(?a, ?b)", "geof:distance takes 3 arguments"),
            ("geof:distance(?a, ?b, uom:league)", "unknown unit"),
        ] {
            let refusal = refusal(&format!("SELECT * {{}} ORDER BY ({call})"));
            assert!(refusal.starts_with(message), "{refusal}");
        }
    }

    #[test]
    fn casts_are_known_functions() {
        assert_eq!(rows(&[], "SELECT (xsd:integer('07') AS ?n) {}"), ["7"]);
    }
}
