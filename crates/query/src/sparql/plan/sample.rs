//! A few real rows of a query, which the planner carries from step to step so as to have values to count with.

use oxigraph::model::{Term, Variable};
use rustc_hash::FxHashMap;
use spargebra::algebra::{Expression, GraphPattern};

use super::group::StepGroup;
use super::planner::Planner;
use super::step::unit;
use super::variables::{Variables, mentioned};
use crate::graph::Node;
use crate::sparql::algebra::QueryPart;

/// The most rows of a sample.
pub(super) const LARGEST_SAMPLE: usize = 32;
/// A sample has one row for so many of the query's, which keeps planning a small part of a small query.
const ROWS_PER_SAMPLED_ROW: f64 = 32.0;
/// For how many rows of the sample an expression is evaluated, which takes much longer than a look-up.
pub(super) const ROWS_FOR_EXPRESSIONS: usize = 4;

/// The values that the variables have in one row, as far as they are known.
pub(super) type SampleRow = FxHashMap<Variable, Node>;

/// One or more rows.
#[derive(Clone)]
pub(super) struct Sample(Vec<SampleRow>);

impl Default for Sample {
    fn default() -> Self {
        Self(vec![SampleRow::default()])
    }
}

impl Sample {
    /// How many rows to sample of so many.
    pub(super) fn size_for(rows: f64) -> usize {
        ((rows / ROWS_PER_SAMPLED_ROW) as usize).clamp(1, LARGEST_SAMPLE)
    }

    /// The sample that has these rows, if there are any.
    pub(super) fn of(rows: Vec<SampleRow>) -> Option<Self> {
        (!rows.is_empty()).then_some(Self(rows))
    }

    /// Some rows of a `VALUES` table.
    pub(super) fn of_table(table: &GraphPattern) -> Option<Self> {
        let GraphPattern::Values { variables, bindings } = table else { return None };
        let rows = spread(bindings, Self::size_for(bindings.len() as f64)).map(|row| {
            let cells = variables.iter().zip(row);
            cells.filter_map(|(variable, value)| Some((variable.clone(), Node::of(value.clone()?)))).collect()
        });
        Self::of(rows.collect())
    }

    pub(super) fn rows(&self) -> &[SampleRow] {
        &self.0
    }

    pub(super) fn first(&self) -> &SampleRow {
        &self.0[0]
    }

    /// Forgets the values of all variables but the `visible` ones.
    pub(super) fn project(&mut self, visible: &Variables) {
        for row in &mut self.0 {
            row.retain(|variable, _| visible.contains(variable));
        }
    }

    /// Stands in for a sample of the join. A row of `other` that agrees with no row of this sample is given the values
    /// of one all the same, which is good enough to count with.
    pub(super) fn joined_with(&self, other: &Self) -> Self {
        let rows = (0..self.0.len().max(other.0.len())).map(|position| {
            let added = &other.0[position % other.0.len()];
            let is_shared = added.keys().any(|variable| self.first().contains_key(variable));
            let partner = self.0.iter().find(|row| is_shared && agree(row, added));
            let mut row = partner.unwrap_or(&self.0[position % self.0.len()]).clone();
            row.extend(added.clone());
            row
        });
        Self(rows.collect())
    }

    /// A sample of the rows of both, of which `share` (from 0 to 1) come from this one.
    pub(super) fn mixed_with(&self, other: &Self, share: f64) -> Self {
        let size = LARGEST_SAMPLE.min(self.0.len() + other.0.len());
        let own = ((size as f64 * share).round() as usize).min(size);
        Self(spread(&self.0, own).chain(spread(&other.0, size - own)).cloned().collect())
    }
}

/// Whether no variable has different values in the two rows.
fn agree(one: &SampleRow, other: &SampleRow) -> bool {
    one.iter().all(|(variable, value)| other.get(variable).is_none_or(|other_value| value == other_value))
}

/// Up to `count` of `items`, at even distances and beginning with the first.
pub(super) fn spread<T>(items: &[T], count: usize) -> impl Iterator<Item = &T> {
    let count = count.min(items.len());
    (0..count).map(move |part| &items[part * items.len() / count])
}

impl Planner<'_> {
    /// Carries the sample through a BIND, if the value could bear on an estimate.
    pub(super) fn sample_bind(&self, group: &mut StepGroup, variable: &Variable, expression: &Expression) {
        let matters = matches!(expression, Expression::Literal(_) | Expression::NamedNode(_))
            || group.confinements.iter().any(|confinement| confinement.needs.contains(variable))
            || group.waiting_steps().any(|step| step.binds.contains(variable));
        if !matters {
            return;
        }
        for row in group.scope.sample.0.iter_mut().take(ROWS_FOR_EXPRESSIONS) {
            if let Some(value) = self.value(expression, row) {
                row.insert(variable.clone(), Node::of(value));
            }
        }
    }

    /// The value of `expression` for one row. An expression with an `EXISTS` is not evaluated, and has none.
    pub(super) fn value(&self, expression: &Expression, row: &SampleRow) -> Option<Term> {
        let sampled = |variable| Some(Term::clone(&self.dataset.view.term(row.get(variable)?)));
        let mut expression = match expression {
            Expression::Literal(literal) => return Some(literal.clone().into()),
            Expression::NamedNode(iri) => return Some(iri.clone().into()),
            Expression::Variable(variable) => return sampled(variable),
            other => other.clone(),
        };
        if QueryPart::Expression(&mut expression).any(|part| matches!(part, QueryPart::Pattern(_))) {
            return None;
        }
        // Have the evaluator run `VALUES (?a ?b) { (…) } BIND(expression AS ?result)`.
        let variables: Vec<_> = mentioned(QueryPart::Expression(&mut expression)).into_iter().collect();
        let values = variables.iter().map(|variable| sampled(variable)?.try_into().ok()).collect();
        let table =
            if variables.is_empty() { unit() } else { GraphPattern::Values { variables, bindings: vec![values] } };
        let result = Variable::new_unchecked("plan:value");
        let rows = (self.trial)(GraphPattern::Extend { inner: Box::new(table), variable: result.clone(), expression })?;
        rows.first()?.get(&result).cloned()
    }
}
