//! What the planner knows of the rows that reach a pattern, and of what becomes of them.

use oxigraph::model::Variable;
use spargebra::algebra::Expression;
use spargebra::term::TermPattern;

use super::sample::Sample;
use super::variables::{Variables, mentioned};
use crate::sparql::algebra::QueryPart;

/// How many of a pattern's rows will be read.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(in crate::sparql) enum RowsWanted {
    #[default]
    All,
    /// Only the first few, as by `ASK`, `EXISTS` or a `LIMIT` without `ORDER BY`.
    FirstFew,
}

/// An estimate of a number of rows.
#[derive(Clone, Copy)]
pub(super) struct RowCount {
    pub rows: f64,
    /// Whether counting was given up, so that there may be any number more.
    pub is_lower_bound: bool,
}

impl Default for RowCount {
    /// The one empty row from which a query begins.
    fn default() -> Self {
        Self::about(1.0)
    }
}

impl RowCount {
    pub(super) fn about(rows: f64) -> Self {
        Self { rows, is_lower_bound: false }
    }

    pub(super) fn at_least(rows: f64) -> Self {
        Self { rows, is_lower_bound: true }
    }

    pub(super) fn times(self, other: Self) -> Self {
        // Keep clear of infinity, from which no sum of costs could be told from another.
        let rows = (self.rows * other.rows).min(1e30);
        Self { rows, is_lower_bound: self.is_lower_bound || other.is_lower_bound }
    }

    pub(super) fn plus(self, other: Self) -> Self {
        Self { rows: self.rows + other.rows, is_lower_bound: self.is_lower_bound || other.is_lower_bound }
    }

    pub(super) fn scaled(self, factor: f64) -> Self {
        self.times(Self::about(factor))
    }

    /// The smaller of the two.
    pub(super) fn min(self, other: Self) -> Self {
        if other.rows < self.rows { other } else { self }
    }
}

/// The surroundings in which a pattern is planned.
#[derive(Clone, Default)]
pub(super) struct RowScope {
    /// The variables that every row binds when it reaches the pattern.
    pub certain: Variables,
    /// The variables that some row may bind when it reaches the pattern.
    pub possible: Variables,
    /// How many rows reach the pattern, in the whole of the query's evaluation.
    pub count: RowCount,
    /// A few of those rows.
    pub sample: Sample,
    /// The variables whose values an index has found, so that the filters on them will leave out little more.
    pub searched: Variables,
    /// Filters that the pattern's rows must pass later.
    pub conditions: Vec<Expression>,
    /// Variables that other parts of the query may bind in the pattern's rows.
    pub outside: Variables,
    pub wanted: RowsWanted,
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
        scope.sample.project(&visible);
        scope.conditions.retain_mut(|condition| mentioned(QueryPart::Expression(condition)).is_subset(&visible));
        for set in [&mut scope.certain, &mut scope.possible, &mut scope.outside] {
            set.retain(|variable| visible.contains(variable));
        }
        scope
    }

    /// Takes the estimates of the rows that come out of a pattern, from the scope in which that pattern was planned.
    pub(super) fn take_rows(&mut self, planned: Self) {
        self.count = planned.count;
        self.sample = planned.sample;
        self.searched = planned.searched;
    }

    /// Whether `term` is a variable that no row has bound yet.
    pub(super) fn is_free(&self, term: &TermPattern) -> bool {
        matches!(term, TermPattern::Variable(variable) if !self.possible.contains(variable))
    }
}
