//! What the planner knows of the rows that reach a pattern, and of what becomes of them.

use oxigraph::model::{Term, Variable};
use spargebra::algebra::Expression;
use spargebra::term::TermPattern;

use super::sample::Sample;
use super::variables::{Variables, mentioned};
use crate::graph::Node;
use crate::sparql::algebra::QueryPart;

/// How many of a pattern's rows will be read.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(in crate::sparql) enum RowsWanted {
    #[default]
    All,
    /// Only the first few, as by `ASK`, `EXISTS` or a `LIMIT` without `ORDER BY`.
    FirstFew,
}

/// The surroundings in which a pattern is planned.
#[derive(Clone, Default)]
pub(super) struct RowScope {
    /// The variables that every row binds when it reaches the pattern.
    pub certain: Variables,
    /// The variables that some row may bind when it reaches the pattern.
    pub possible: Variables,
    /// The values of one such row, as far as they are known.
    pub sample: Sample,
    /// Filters that the pattern's rows must pass later.
    pub conditions: Vec<Expression>,
    /// Variables that other parts of the query may bind in the pattern's rows.
    pub outside: Variables,
    pub wanted: RowsWanted,
}

/// What is known of the subject or the object of a triple pattern, when a row reaches it.
pub(super) enum TripleEnd {
    /// A variable that has no value yet.
    Free,
    /// A constant, or a variable that has this value in the sample.
    Known(Node),
    /// A variable that may have a value, though the sample has none for it.
    Unsampled,
}

impl RowScope {
    /// This scope for a pattern that may yield rows that no later filter sees.
    pub(super) fn unconditional(&self) -> Self {
        Self { conditions: Vec::new(), outside: Variables::default(), ..self.clone() }
    }

    /// This scope as it is seen from inside a subquery that selects `variables`.
    pub(super) fn projected(&self, variables: &[Variable]) -> Self {
        let visible: Variables = variables.iter().cloned().collect();
        let mut scope = self.clone();
        scope.sample.retain(|variable, _| visible.contains(variable));
        scope.conditions.retain_mut(|condition| mentioned(QueryPart::Expression(condition)).is_subset(&visible));
        for set in [&mut scope.certain, &mut scope.possible, &mut scope.outside] {
            set.retain(|variable| visible.contains(variable));
        }
        scope
    }

    pub(super) fn end(&self, term: &TermPattern) -> TripleEnd {
        if self.is_free(term) {
            return TripleEnd::Free;
        }
        self.value_of(term).map_or(TripleEnd::Unsampled, TripleEnd::Known)
    }

    /// The constant that `term` is, or the sample's value for it if it is a variable.
    pub(super) fn value_of(&self, term: &TermPattern) -> Option<Node> {
        match term {
            TermPattern::Variable(variable) => self.sample.get(variable).cloned(),
            other => Term::try_from(other.clone()).ok().map(Node::of),
        }
    }

    /// Whether `term` is a variable that no row has bound yet.
    pub(super) fn is_free(&self, term: &TermPattern) -> bool {
        matches!(term, TermPattern::Variable(variable) if !self.possible.contains(variable))
    }
}
