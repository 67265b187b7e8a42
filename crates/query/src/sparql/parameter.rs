//! `NAME=VALUE` parameters, put into the parsed query as RDF terms.
//!
//! The evaluator's own substitution reaches only variables that the query selects, and a box or a
//! radius is usually in a filter alone.

mod kind;
mod signature;

use std::mem;
use std::str::FromStr;

use oxigraph::model::{Literal, NamedNode, Term, Variable};
use placegraph_geometry as geometry;
use placegraph_jsonld::vocab;
use spargebra::algebra::{Expression, GraphPattern};
use spargebra::term::{GroundTerm, NamedNodePattern, TermPattern, TriplePattern};

pub use self::signature::Signature;
use super::QueryError;
use super::algebra::Part;

/// A value for one variable of a query.
#[derive(Clone, Debug)]
pub struct Parameter {
    variable: Variable,
    /// Kept for a [`Signature`], which knows the kind of value that is meant.
    written: String,
    value: Binding,
}

#[derive(Clone, Debug)]
enum Binding {
    Term(GroundTerm),
    /// For every `LIMIT` of the query, which SPARQL does not let a variable give.
    Limit(usize),
}

/// Why `NAME=VALUE` could not be read.
#[derive(Debug, thiserror::Error)]
pub enum ParameterError {
    #[error("expected NAME=VALUE")]
    NoValue,
    #[error("`{0}` is not a SPARQL variable name")]
    Name(String),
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
    let in_full =
        text.rsplit_once("^^").and_then(|(quoted, datatype)| Some(format!("{quoted}^^{}", vocab::expand(datatype)?)));
    match in_full.as_deref().unwrap_or(text).parse() {
        Ok(Term::NamedNode(iri)) => Some(iri.into()),
        Ok(Term::Literal(literal)) => Some(literal.into()),
        _ if text.starts_with(['<', '"']) => None,
        _ => Some(Literal::new_simple_literal(text).into()),
    }
}

impl Parameter {
    /// Replaces every use of the variable in `query`, subqueries included.
    pub(super) fn substitute(&self, query: &mut spargebra::Query) -> Result<(), QueryError> {
        let outcome = match &self.value {
            Binding::Term(value) => Substitution { variable: &self.variable, value, used: false }.in_query(query),
            Binding::Limit(rows) => set_limits(query, *rows),
        };
        outcome.map_err(|problem| QueryError::Parameter { variable: self.variable.clone(), problem })
    }
}

fn set_limits(query: &mut spargebra::Query, rows: usize) -> Result<(), &'static str> {
    let mut outcome = Err("is a limit, but the query has no LIMIT");
    let mut pending = vec![Part::root(query)];
    while let Some(mut part) = pending.pop() {
        if let Part::Pattern(GraphPattern::Slice { length: Some(length), .. }) = &mut part {
            (*length, outcome) = (rows, Ok(()));
        }
        pending.extend(part.children());
    }
    outcome
}

struct Substitution<'a> {
    variable: &'a Variable,
    value: &'a GroundTerm,
    used: bool,
}

impl Substitution<'_> {
    fn in_query(&mut self, query: &mut spargebra::Query) -> Result<(), &'static str> {
        if let spargebra::Query::Construct { template, .. } = query {
            self.in_triples(template)?;
        }
        let mut pending = vec![Part::root(query)];
        while let Some(mut part) = pending.pop() {
            match &mut part {
                Part::Pattern(pattern) => self.in_pattern(pattern)?,
                Part::Expression(expression) => self.in_expression(expression),
            }
            pending.extend(part.children());
        }
        if !self.used {
            return Err("is not a variable of the query");
        }
        Ok(())
    }

    fn in_pattern(&mut self, pattern: &mut GraphPattern) -> Result<(), &'static str> {
        const ASSIGNED: &str = "already has a value, from BIND, AS, VALUES or another parameter";
        let target = self.variable;
        match pattern {
            GraphPattern::Bgp { patterns } => self.in_triples(patterns)?,
            GraphPattern::Path { subject, object, .. } => {
                self.in_term(subject);
                self.in_term(object);
            }
            GraphPattern::Graph { name, .. } => self.in_iri(name)?,
            GraphPattern::Values { variables, .. } if variables.contains(target) => {
                return Err(ASSIGNED);
            }
            // A binding to the same value is harmless, and is what `keep_visible` leaves.
            GraphPattern::Extend { variable, expression, .. }
                if variable == target && *expression != self.constant() =>
            {
                return Err(ASSIGNED);
            }
            GraphPattern::Project { inner, variables } if variables.contains(target) => {
                self.keep_visible(inner);
            }
            // MINUS removes nothing unless its two sides share a variable.
            GraphPattern::Minus { left, right } if self.is_in(left) && self.is_in(right) => {
                self.keep_visible(left);
                self.keep_visible(right);
            }
            _ => {}
        }
        Ok(())
    }

    fn in_expression(&mut self, expression: &mut Expression) {
        let target = self.variable;
        *expression = match expression {
            Expression::Variable(variable) if variable == target => self.constant(),
            Expression::Bound(variable) if variable == target => Literal::from(true).into(),
            _ => return,
        };
        self.used = true;
    }

    fn in_triples(&mut self, triples: &mut [TriplePattern]) -> Result<(), &'static str> {
        for triple in triples {
            self.in_term(&mut triple.subject);
            self.in_iri(&mut triple.predicate)?;
            self.in_term(&mut triple.object);
        }
        Ok(())
    }

    fn in_term(&mut self, term: &mut TermPattern) {
        if matches!(term, TermPattern::Variable(variable) if variable == self.variable) {
            *term = Term::from(self.value.clone()).into();
            self.used = true;
        }
    }

    fn in_iri(&mut self, name: &mut NamedNodePattern) -> Result<(), &'static str> {
        let (variable, value) = (self.variable, self.value);
        if matches!(name, NamedNodePattern::Variable(found) if found == variable) {
            let GroundTerm::NamedNode(iri) = value else {
                return Err("names a property or a graph, so its value must be an IRI");
            };
            *name = iri.clone().into();
            self.used = true;
        }
        Ok(())
    }

    fn is_in(&self, pattern: &GraphPattern) -> bool {
        let mut found = false;
        pattern.on_in_scope_variable(|variable| found |= variable == self.variable);
        found
    }

    /// Binds the variable in the solutions of `pattern`, which substitution would leave without it.
    fn keep_visible(&mut self, pattern: &mut GraphPattern) {
        *pattern = GraphPattern::Extend {
            inner: Box::new(mem::take(pattern)),
            variable: self.variable.clone(),
            expression: self.constant(),
        };
        self.used = true;
    }

    fn constant(&self) -> Expression {
        match self.value.clone() {
            GroundTerm::NamedNode(iri) => iri.into(),
            GroundTerm::Literal(literal) => literal.into(),
        }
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
