//! `NAME=VALUE` parameters, put into the parsed query as RDF terms.
//!
//! The evaluator's own substitution reaches only variables that the query selects, and a box or a
//! radius is usually in a filter alone.

mod kind;
mod signature;
mod substitution;

use std::str::FromStr;

use oxigraph::model::{Literal, NamedNode, Term, Variable};
use placegraph_geometry as geometry;
use placegraph_jsonld::vocab;
use spargebra::term::GroundTerm;

pub use self::signature::{Signature, SignatureError};
use super::QueryError;

/// A value for one variable of a query.
#[derive(Clone, Debug)]
pub struct Parameter {
    variable: Variable,
    /// The value as it was typed. A [`Signature`], which knows the kind of value that is meant, reads it again.
    written: String,
    value: Binding,
}

/// What a parameter puts into a query.
#[derive(Clone, Debug)]
enum Binding {
    /// A term, for every use of the variable.
    Term(GroundTerm),
    /// A number of rows, for every `LIMIT` of the query, which SPARQL does not let a variable give.
    Limit(usize),
}

/// Why `NAME=VALUE` could not be read.
#[derive(Debug, thiserror::Error)]
pub enum ParameterError {
    /// The text has no `=`.
    #[error("expected NAME=VALUE")]
    NoValue,
    /// What comes before the `=` cannot name a variable.
    #[error("`{0}` is not a SPARQL variable name")]
    Name(String),
    /// What comes after the `=` is a malformed term.
    #[error("the value begins like an IRI or a quoted literal, but is not one")]
    Value,
}

impl FromStr for Parameter {
    type Err = ParameterError;

    fn from_str(text: &str) -> Result<Self, ParameterError> {
        let (name, written) = text.split_once('=').ok_or(ParameterError::NoValue)?;
        let variable = Variable::new(name.strip_prefix(['?', '$']).unwrap_or(name))
            .map_err(|_| ParameterError::Name(name.to_owned()))?;
        let value = Binding::Term(read_value(written).ok_or(ParameterError::Value)?);
        Ok(Self { variable, written: written.to_owned(), value })
    }
}

/// The term that `text` looks like: a geometry in WKT, an IRI, a prefixed name, a term as N-Triples writes it, a
/// number, or else a string. There is none if `text` begins like an IRI or a quoted literal, and is malformed.
fn read_value(text: &str) -> Option<GroundTerm> {
    let wkt = Literal::new_typed_literal(text, geometry::WKT_LITERAL);
    if !text.trim().is_empty() && geometry::read(&wkt).is_some() {
        return Some(wkt.into());
    }
    let is_absolute = ["http://", "https://", "urn:"].iter().any(|scheme| text.starts_with(scheme));
    if is_absolute {
        return NamedNode::new(text).ok().map(Into::into);
    }
    if let Some(iri) = vocab::expand(text) {
        return Some(iri.into());
    }
    match with_full_datatype(text).as_deref().unwrap_or(text).parse() {
        Ok(Term::NamedNode(iri)) => Some(iri.into()),
        Ok(Term::Literal(literal)) => Some(literal.into()),
        _ if text.starts_with(['<', '"']) => None,
        _ => Some(Literal::new_simple_literal(text).into()),
    }
}

/// `text` with its datatype as a full IRI, if it ends with a prefixed one as `"1931"^^xsd:gYear` does.
fn with_full_datatype(text: &str) -> Option<String> {
    let (quoted, datatype) = text.rsplit_once("^^")?;
    Some(format!("{quoted}^^{}", vocab::expand(datatype)?))
}

impl Parameter {
    /// Replaces every use of the variable in `query`, subqueries included.
    pub(super) fn substitute(&self, query: &mut spargebra::Query) -> Result<(), QueryError> {
        let outcome = match &self.value {
            Binding::Term(value) => substitution::replace_variable(query, &self.variable, value),
            Binding::Limit(rows) => substitution::set_limits(query, *rows),
        };
        outcome.map_err(|problem| QueryError::Parameter { variable: self.variable.clone(), problem })
    }
}

#[cfg(test)]
mod tests {
    use super::super::Query;
    use super::super::engine::tests::rows_of;
    use super::*;

    const DOCUMENTS: &[(&str, &str)] = &[("g", ":a :size 1; :hidden true. :b :size 5. :c :size 9.")];

    fn bound(query: &str, parameter: &str) -> Result<Query, QueryError> {
        Query::parse(&format!("PREFIX : <http://example.org/> {query}"))?.bind(&parameter.parse().unwrap())
    }

    fn rows(query: &str, parameter: &str) -> Vec<String> {
        rows_of(DOCUMENTS, &bound(query, parameter).unwrap())
    }

    #[test]
    fn a_value_is_read_as_the_term_it_looks_like() {
        for (text, term) in [
            ("Porto", r#""Porto""#),
            ("", r#""""#),
            ("1931 survey", r#""1931 survey""#),
            ("Point Reyes", r#""Point Reyes""#),
            (r#""12""#, r#""12""#),
            (r#""Porto"@pt"#, r#""Porto"@pt"#),
            ("12", r#""12"^^<http://www.w3.org/2001/XMLSchema#integer>"#),
            (r#""1931"^^xsd:gYear"#, r#""1931"^^<http://www.w3.org/2001/XMLSchema#gYear>"#),
            ("https://example.org/?a=b", "<https://example.org/?a=b>"),
            ("<ark:/1/2>", "<ark:/1/2>"),
            ("sf:Point", "<http://www.opengis.net/ont/sf#Point>"),
            ("POINT(1 2)", r#""POINT(1 2)"^^<http://www.opengis.net/ont/geosparql#wktLiteral>"#),
        ] {
            assert_eq!(read_value(text).unwrap().to_string(), term);
        }
    }

    #[test]
    fn a_malformed_parameter_is_refused() {
        for text in ["x", "=1", "a b=1", "x=\"open", "x=<no iri>"] {
            assert!(text.parse::<Parameter>().is_err(), "{text}");
        }
    }

    #[test]
    fn a_parameter_reaches_a_filter_in_a_subquery() {
        let query = "SELECT ?n { { SELECT ?n { ?s :size ?n FILTER(?n > ?least) } } } ORDER BY ?n";
        assert_eq!(rows(query, "least=2"), ["5", "9"]);
    }

    #[test]
    fn a_selected_parameter_appears_in_the_rows() {
        let query = "SELECT ?s (SUM(?n) AS ?sum) { ?s :size ?n } GROUP BY ?s";
        assert_eq!(rows(query, "s=http://example.org/b"), ["http://example.org/b,5"]);
    }

    #[test]
    fn minus_still_joins_on_a_parameter() {
        let query = "SELECT ?n { ?s :size ?n MINUS { ?s :hidden true } }";
        assert!(rows(query, "s=http://example.org/a").is_empty());
        assert_eq!(rows(query, "s=http://example.org/b"), ["5"]);
    }

    #[test]
    fn query_syntax_in_a_value_stays_text() {
        let value = "x') } UNION { ?s ?p ?o } #";
        assert_eq!(rows("SELECT ?v {}", &format!("v={value}")), [value]);
    }

    #[test]
    fn a_parameter_that_cannot_apply_is_refused() {
        for (query, problem) in [
            ("ASK { ?s ?p ?o }", "is not a variable"),
            ("ASK { ?s ?x ?o }", "must be an IRI"),
            ("ASK { BIND(2 AS ?x) }", "already has a value"),
            ("ASK { VALUES ?x { 2 } }", "already has a value"),
        ] {
            let message = bound(query, "x=1").err().unwrap().to_string();
            assert!(message.contains(problem), "{message}");
        }
    }
}
