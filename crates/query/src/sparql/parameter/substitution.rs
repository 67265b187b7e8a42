//! Putting a parameter's value into a query's algebra.

use std::mem;

use oxigraph::model::{Literal, Term, Variable};
use spargebra::algebra::{Expression, GraphPattern};
use spargebra::term::{GroundTerm, NamedNodePattern, TermPattern, TriplePattern};

use crate::sparql::BindingProblem;
use crate::sparql::algebra::QueryPart;

/// Sets every `LIMIT` of `query` to `rows`.
pub(super) fn set_limits(query: &mut spargebra::Query, rows: usize) -> Result<(), BindingProblem> {
    let mut has_limit = false;
    let mut pending = vec![QueryPart::root(query)];
    while let Some(mut part) = pending.pop() {
        if let QueryPart::Pattern(GraphPattern::Slice { length: Some(length), .. }) = &mut part {
            *length = rows;
            has_limit = true;
        }
        pending.extend(part.children());
    }
    if has_limit { Ok(()) } else { Err(BindingProblem::NoLimit) }
}

/// Puts `value` in place of every use of `variable` in `query`, within subqueries and `SERVICE` too.
pub(super) fn replace_variable(
    query: &mut spargebra::Query,
    variable: &Variable,
    value: &GroundTerm,
) -> Result<(), BindingProblem> {
    let mut substitution = Substitution { variable, value, is_used: false };
    if let spargebra::Query::Construct { template, .. } = query {
        substitution.in_triples(template)?;
    }
    let mut pending = vec![QueryPart::root(query)];
    while let Some(mut part) = pending.pop() {
        match &mut part {
            QueryPart::Pattern(pattern) => substitution.in_pattern(pattern)?,
            QueryPart::Expression(expression) => substitution.in_expression(expression),
        }
        pending.extend(part.children());
    }
    if substitution.is_used { Ok(()) } else { Err(BindingProblem::Unused) }
}

/// Replaces a variable in one node of the algebra at a time, and not in the node's children.
struct Substitution<'a> {
    variable: &'a Variable,
    value: &'a GroundTerm,
    /// Whether the variable has been met so far.
    is_used: bool,
}

impl Substitution<'_> {
    fn in_pattern(&mut self, pattern: &mut GraphPattern) -> Result<(), BindingProblem> {
        let target = self.variable;
        match pattern {
            GraphPattern::Bgp { patterns } => self.in_triples(patterns)?,
            GraphPattern::Path { subject, object, .. } => {
                self.in_term(subject);
                self.in_term(object);
            }
            GraphPattern::Graph { name, .. } => self.in_iri(name)?,
            GraphPattern::Values { variables, .. } if variables.contains(target) => {
                return Err(BindingProblem::Assigned);
            }
            // A binding to the same value is harmless, and is what `keep_visible` leaves.
            GraphPattern::Extend { variable, expression, .. }
                if variable == target && *expression != self.constant() =>
            {
                return Err(BindingProblem::Assigned);
            }
            GraphPattern::Project { inner, variables } if variables.contains(target) => {
                self.keep_visible(inner);
            }
            // MINUS removes nothing unless its two sides share a variable.
            GraphPattern::Minus { left, right } if self.is_in_scope(left) && self.is_in_scope(right) => {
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
        self.is_used = true;
    }

    fn in_triples(&mut self, triples: &mut [TriplePattern]) -> Result<(), BindingProblem> {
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
            self.is_used = true;
        }
    }

    /// Substitutes in the position of a property or of a graph's name.
    fn in_iri(&mut self, name: &mut NamedNodePattern) -> Result<(), BindingProblem> {
        if matches!(name, NamedNodePattern::Variable(variable) if variable == self.variable) {
            let GroundTerm::NamedNode(iri) = self.value else {
                return Err(BindingProblem::NeedsIri);
            };
            *name = iri.clone().into();
            self.is_used = true;
        }
        Ok(())
    }

    /// Whether the rows of `pattern` may bind the variable.
    fn is_in_scope(&self, pattern: &GraphPattern) -> bool {
        let mut found = false;
        pattern.on_in_scope_variable(|variable| found |= variable == self.variable);
        found
    }

    /// Binds the variable in the rows of `pattern`, which substitution would leave without it.
    fn keep_visible(&mut self, pattern: &mut GraphPattern) {
        *pattern = GraphPattern::Extend {
            inner: Box::new(mem::take(pattern)),
            variable: self.variable.clone(),
            expression: self.constant(),
        };
        self.is_used = true;
    }

    /// The value as an expression.
    fn constant(&self) -> Expression {
        match self.value.clone() {
            GroundTerm::NamedNode(iri) => iri.into(),
            GroundTerm::Literal(literal) => literal.into(),
        }
    }
}
