//! Nearest first: `ORDER BY` a distance, with `LIMIT`.
//!
//! If enough rows lie within some radius, nothing outside it can be among the first. Which rows there are depends on
//! the whole pattern, so it is tried with a growing radius until there are enough. The query then sorts only those.

use std::mem::take;

use oxigraph::model::{Literal, NamedNode};
use spargebra::algebra::{AggregateExpression, AggregateFunction, Expression, Function, GraphPattern, OrderExpression};
use spargebra::term::NamedNodePattern;

use super::area::{self, SearchBoxes};
use super::condition::{Comparison, Confinement};
use super::group::StepGroup;
use super::planner::Planner;
use super::sample::{Sample, SampleRow};
use super::scope::RowScope;
use super::step::Action;
use super::variables::is_random;
use super::{as_private, private_call};
use crate::graph::Node;
use crate::sparql::algebra::QueryPart;

/// The private name of the function of a [`RadiusMarker`].
const MARKER_FUNCTION: &str = "nearest";
/// In metres. The index is asked about this radius, and then about wider ones, to find where trials should begin.
const SMALLEST_RADIUS: f64 = 100.0;
const LARGEST_RADIUS: f64 = 20_000_000.0;
/// How much each of those radii may exceed the last.
const LEAST_WIDENING: f64 = 1.3;
const MOST_WIDENING: f64 = 4.0;
/// How much the radius grows from one trial to the next.
const GROWTH: f64 = 3.0;
/// Enough to grow from a metre to the whole Earth.
const MAX_TRIALS: usize = 17;

/// A filter that this module puts around the rows, so that the planner finds a confinement to the radius. It is written
/// as a call of a private function, which never reaches the evaluator.
pub(super) struct RadiusMarker<'a> {
    /// The value by which the rows are sorted.
    pub distance: &'a Expression,
    /// In the unit of `distance`.
    pub radius: &'a Expression,
    /// Whether rows beyond the radius are to be left out. Otherwise the radius only narrows the search of the index.
    is_enforced: bool,
}

impl<'a> RadiusMarker<'a> {
    /// The marker that `condition` is, if it is one.
    pub(super) fn of(condition: &'a Expression) -> Option<Self> {
        if let Expression::FunctionCall(Function::Custom(name), arguments) = condition
            && as_private(name) == Some(MARKER_FUNCTION)
            && let [distance, radius, is_enforced] = &arguments[..]
        {
            return Some(Self { distance, radius, is_enforced: *is_enforced == Literal::from(true).into() });
        }
        None
    }
}

/// What a plan with a radius is for.
#[derive(Clone, Copy)]
enum PlanPurpose {
    /// To learn whether as many rows as are `wanted` lie within the radius. They need not be sorted.
    Trial { wanted: usize },
    /// To answer the query.
    Answer,
}

/// Puts a [`RadiusMarker`] around `rows`.
fn with_marker(rows: GraphPattern, distance: Expression, radius: f64, purpose: PlanPurpose) -> GraphPattern {
    let is_enforced = matches!(purpose, PlanPurpose::Trial { .. });
    let arguments = vec![distance, Literal::from(radius).into(), Literal::from(is_enforced).into()];
    GraphPattern::Filter { inner: Box::new(rows), expr: private_call(MARKER_FUNCTION, arguments) }
}

/// What the evaluator is to test for a filter. That is the filter itself, unless it is a [`RadiusMarker`].
pub(super) fn to_evaluate(condition: Expression) -> Option<Expression> {
    let Some(RadiusMarker { distance, radius, is_enforced }) = RadiusMarker::of(&condition) else {
        return Some(condition);
    };
    is_enforced.then(|| Expression::LessOrEqual(Box::new(distance.clone()), Box::new(radius.clone())))
}

/// The `ORDER BY` of a query or subquery, if `pattern` is its slice.
fn order_by_within(pattern: &mut GraphPattern) -> Option<&mut GraphPattern> {
    use GraphPattern as P;
    let P::Slice { inner, .. } = pattern else { return None };
    let projection = match &mut **inner {
        P::Distinct { inner } | P::Reduced { inner } => &mut **inner,
        other => other,
    };
    let P::Project { inner, .. } = projection else { return None };
    matches!(**inner, P::OrderBy { .. }).then_some(&mut **inner)
}

/// Rows of which a slice wants only those with the least values of a key.
struct RankedRows<'a> {
    rows: &'a mut GraphPattern,
    key: Expression,
}

impl<'a> RankedRows<'a> {
    /// The rows that `slice` sorts in rising order, or that it groups and then sorts by each group's least value.
    fn of(slice: &'a mut GraphPattern) -> Option<Self> {
        let GraphPattern::OrderBy { inner, expression: keys } = order_by_within(slice)? else { return None };
        let OrderExpression::Asc(key) = keys.first()? else { return None };
        let sorted = Self { rows: inner, key: key.clone() };
        if is_grouped(sorted.rows) { sorted.before_grouping() } else { Some(sorted) }
    }

    /// The rows that go into the groups, if the groups' key is `MIN` of some value of those rows.
    fn before_grouping(self) -> Option<Self> {
        let Self { mut rows, mut key } = self;
        loop {
            match rows {
                // Follow `(MIN(?d) AS ?least)` back from the name to the aggregate.
                GraphPattern::Extend { inner, variable, expression } => {
                    if key == variable.clone().into() {
                        key = expression.clone();
                    }
                    rows = inner;
                }
                GraphPattern::Group { inner, aggregates, .. } => {
                    // `MIN` must be the only aggregate. Any other would miss the rows that are further away.
                    let [(variable, AggregateExpression::FunctionCall { name: AggregateFunction::Min, expr, .. })] =
                        &aggregates[..]
                    else {
                        return None;
                    };
                    return (key == variable.clone().into()).then(|| Self { rows: inner, key: expr.clone() });
                }
                _ => return None,
            }
        }
    }
}

/// Whether `pattern` is a `GROUP BY`, perhaps with some values computed from each group.
fn is_grouped(mut pattern: &GraphPattern) -> bool {
    while let GraphPattern::Extend { inner, .. } = pattern {
        pattern = inner;
    }
    matches!(pattern, GraphPattern::Group { .. })
}

/// Whether two evaluations of `pattern` may give different rows.
fn may_vary(pattern: &mut GraphPattern) -> bool {
    is_random(QueryPart::Pattern(pattern))
        || QueryPart::Pattern(pattern)
            .any(|part| matches!(part, QueryPart::Pattern(GraphPattern::Slice { .. } | GraphPattern::Service { .. })))
}

fn is_comparison(part: QueryPart<'_>) -> bool {
    matches!(part, QueryPart::Expression(expression) if Comparison::of(expression).is_some())
}

impl Planner<'_> {
    /// The plan for `pattern`, if it asks for the nearest few and the index can find them.
    pub(super) fn nearest_first(&mut self, pattern: &mut GraphPattern, scope: &mut RowScope) -> Option<GraphPattern> {
        let GraphPattern::Slice { start, length: Some(length), .. } = *pattern else { return None };
        let wanted = start.saturating_add(length);
        let RankedRows { rows, key } = RankedRows::of(pattern)?;
        // A trial must see the rows that the query will, so they can depend neither on chance nor on an outer row.
        if may_vary(rows) || !scope.possible.is_empty() {
            return None;
        }
        let mut within_one_unit = with_marker(rows.clone(), key, 1.0, PlanPurpose::Answer);
        if !QueryPart::Pattern(&mut within_one_unit).any(is_comparison) {
            return None;
        }
        let mut radius = self.first_radius(within_one_unit, wanted).unwrap_or(1.0);
        // Only the final plan is to be explained, so each trial's notes are undone.
        let notes = self.notes.clone();
        for _ in 0..MAX_TRIALS {
            let trial = self.plan_within(pattern, radius, PlanPurpose::Trial { wanted });
            self.notes = notes.clone();
            if (self.trial)(trial?)?.len() >= wanted {
                scope.count = scope.count.scaled(length as f64);
                return self.plan_within(pattern, radius, PlanPurpose::Answer);
            }
            radius *= GROWTH;
        }
        None
    }

    /// The plan of `slice` that looks only as far as `radius`. There is none for a trial that is not worth making.
    fn plan_within(&mut self, slice: &GraphPattern, radius: f64, purpose: PlanPurpose) -> Option<GraphPattern> {
        let mut slice = slice.clone();
        let RankedRows { rows, key } = RankedRows::of(&mut slice)?;
        *rows = with_marker(take(rows), key, radius, purpose);
        if let PlanPurpose::Trial { .. } = purpose {
            let order_by = order_by_within(&mut slice)?;
            if let GraphPattern::OrderBy { inner, .. } = order_by {
                *order_by = take(&mut **inner);
            }
        }
        let GraphPattern::Slice { inner, start, length } = slice else { return None };
        let earlier_searches = self.notes.nearest_searches;
        let inner = Box::new(self.plan_pattern(*inner, &mut RowScope::default()));
        match purpose {
            PlanPurpose::Answer => Some(GraphPattern::Slice { inner, start, length }),
            // The planner found the other patterns more selective than the radius, so the radius is of no use.
            PlanPurpose::Trial { .. } if self.notes.nearest_searches == earlier_searches => None,
            PlanPurpose::Trial { wanted } => Some(GraphPattern::Slice { inner, start: 0, length: Some(wanted) }),
        }
    }

    /// A radius, in the query's own unit, within which the index has twice as many geometries as are `wanted`.
    ///
    /// `rows` has a marker with a radius of 1, from which the size of that unit is learnt.
    fn first_radius(&self, rows: GraphPattern, wanted: usize) -> Option<f64> {
        let group = StepGroup::new(rows, &RowScope::default());
        let sample = self.sample_before_joins(&group);
        let (confinement, property) = nearest_confinements(&group)
            .find_map(|confinement| Some((confinement, confined_property(&group, confinement)?)))?;
        let reach = confinement.reaches.first()?;
        let [centre, distance, unit] =
            [&reach.geometry, &reach.distance, &reach.unit].map(|argument| self.value(argument, &sample));
        let centre = self.dataset.shapes.get(&centre?)?;
        let metres_per_unit = area::metres(&distance?, &unit?)?;
        let enough = wanted.saturating_mul(2);
        let mut metres = SMALLEST_RADIUS;
        while metres < LARGEST_RADIUS {
            let found = self.located(property, &SearchBoxes::around(&centre, metres), enough).count();
            if found >= enough {
                return Some(metres / metres_per_unit);
            }
            // If geometries lay evenly, this much would be just enough.
            let widening = (enough as f64 / found as f64).sqrt();
            metres *= widening.clamp(LEAST_WIDENING, MOST_WIDENING);
        }
        Some(f64::MAX / metres_per_unit)
    }

    /// The values that a group's `VALUES` and `BIND` give, which may include the centre of the search.
    fn sample_before_joins(&self, group: &StepGroup) -> SampleRow {
        let mut sample = group.scope.sample.first().clone();
        for step in group.waiting_steps() {
            match &step.action {
                Action::Join(table) => sample.extend(Sample::of_table(table).unwrap_or_default().first().clone()),
                Action::Bind(variable, expression) => {
                    if nearest_confinements(group).any(|confinement| confinement.needs.contains(variable))
                        && let Some(value) = self.value(expression, &sample)
                    {
                        sample.insert(variable.clone(), Node::of(value));
                    }
                }
                _ => {}
            }
        }
        sample
    }
}

fn nearest_confinements(group: &StepGroup) -> impl Iterator<Item = &Confinement> {
    group.confinements.iter().filter(|confinement| confinement.is_for_nearest)
}

/// The property of the first triple of `group` that `confinement` confines.
fn confined_property<'g>(group: &'g StepGroup, confinement: &Confinement) -> Option<&'g NamedNode> {
    for step in group.waiting_steps() {
        if let Action::Triple(triple, _) = &step.action
            && confinement.confines(triple)
            && let NamedNodePattern::NamedNode(property) = &triple.predicate
        {
            return Some(property);
        }
    }
    None
}
