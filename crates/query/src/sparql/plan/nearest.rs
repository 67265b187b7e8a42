//! Nearest first: `ORDER BY` a distance, with `LIMIT`.
//!
//! If enough rows lie within some radius, nothing outside it can be among the first. Which rows there are depends on
//! the whole pattern, so it is tried with a growing radius until there are enough. The query then sorts only those.

use std::mem::take;

use oxigraph::model::Literal;
use spargebra::algebra::{AggregateExpression, AggregateFunction, Expression, Function, GraphPattern, OrderExpression};
use spargebra::term::NamedNodePattern;

use super::area::{self, Area};
use super::condition::Call;
use super::planner::{Group, Planner, Scope};
use super::sample::first_row;
use super::step::Action;
use super::variables::is_random;
use super::{as_private, private_call};
use crate::graph::Node;
use crate::sparql::algebra::Part;

/// A filter that tells the planner the radius. Its arguments are the distance, its limit, and whether to apply it.
const MARKER: &str = "nearest";
const SMALLEST_RADIUS: f64 = 100.0;
const GROWTH: f64 = 3.0;
/// Enough to grow from a metre to the whole Earth.
const MAX_TRIALS: usize = 17;

pub(super) fn as_marker(condition: &Expression) -> Option<(&Expression, &Expression)> {
    match condition {
        Expression::FunctionCall(Function::Custom(name), arguments) if as_private(name) == Some(MARKER) => {
            Some((arguments.first()?, arguments.get(1)?))
        }
        _ => None,
    }
}

/// What is to be evaluated for a filter, which may be a marker.
pub(super) fn enforced(condition: Expression) -> Option<Expression> {
    let (Some((distance, limit)), Expression::FunctionCall(_, arguments)) = (as_marker(&condition), &condition) else {
        return Some(condition);
    };
    let applies = arguments.last() == Some(&Literal::from(true).into());
    applies.then(|| Expression::LessOrEqual(Box::new(distance.clone()), Box::new(limit.clone())))
}

/// The part of a slice that sorts.
fn sorting(pattern: &mut GraphPattern) -> Option<&mut GraphPattern> {
    use GraphPattern as P;
    let P::Slice { inner, .. } = pattern else { return None };
    let projection = match &mut **inner {
        P::Distinct { inner } | P::Reduced { inner } => &mut **inner,
        other => other,
    };
    let P::Project { inner, .. } = projection else { return None };
    matches!(**inner, P::OrderBy { .. }).then_some(&mut **inner)
}

/// The rows that a slice sorts or groups, and the value by whose least they are chosen.
fn measured(slice: &mut GraphPattern) -> Option<(&mut GraphPattern, Expression)> {
    use GraphPattern as P;
    let P::OrderBy { inner, expression } = sorting(slice)? else { return None };
    let OrderExpression::Asc(key) = expression.first()? else { return None };
    let (mut key, mut rows) = (key.clone(), &mut **inner);
    let mut below = &*rows;
    while let P::Extend { inner, .. } = below {
        below = inner;
    }
    if !matches!(below, P::Group { .. }) {
        return Some((rows, key));
    }
    loop {
        match rows {
            P::Extend { inner, variable, expression } => {
                if key == variable.clone().into() {
                    key = expression.clone();
                }
                rows = inner;
            }
            // Any other aggregate would miss the rows that are further away.
            P::Group { inner, aggregates, .. } => {
                let [(variable, AggregateExpression::FunctionCall { name: AggregateFunction::Min, expr, .. })] =
                    &aggregates[..]
                else {
                    return None;
                };
                return (key == variable.clone().into()).then(|| (&mut **inner, expr.clone()));
            }
            _ => return None,
        }
    }
}

fn marked(rows: GraphPattern, distance: Expression, limit: f64, applies: bool) -> GraphPattern {
    let expr = private_call(MARKER, vec![distance, Literal::from(limit).into(), Literal::from(applies).into()]);
    GraphPattern::Filter { inner: Box::new(rows), expr }
}

impl Planner<'_> {
    /// The plan for `pattern`, if it asks for the nearest few and the index can find them.
    pub(crate) fn nearest_first(&mut self, pattern: &mut GraphPattern, scope: &Scope) -> Option<GraphPattern> {
        let GraphPattern::Slice { start, length: Some(length), .. } = *pattern else { return None };
        let wanted = start.saturating_add(length);
        let (rows, distance) = measured(pattern)?;
        // A trial must see the rows that the query will.
        let may_differ = is_random(Part::Pattern(rows))
            || Part::Pattern(rows)
                .any(|part| matches!(part, Part::Pattern(GraphPattern::Slice { .. } | GraphPattern::Service { .. })));
        let is_distance = |part: Part<'_>| matches!(part, Part::Expression(e) if Call::of(e).is_some());
        let mut whole = marked(rows.clone(), distance, 1.0, false);
        if may_differ || !scope.possible.is_empty() || !Part::Pattern(&mut whole).any(is_distance) {
            return None;
        }
        let mut limit = self.first_limit(whole, wanted).unwrap_or(1.0);
        let explanation = self.explanation.clone();
        for _ in 0..MAX_TRIALS {
            let trial = self.within(pattern, limit, Some(wanted));
            self.explanation = explanation.clone();
            if (self.trial)(trial?)?.len() >= wanted {
                return self.within(pattern, limit, None);
            }
            limit *= GROWTH;
        }
        None
    }

    /// The plan of `slice` that looks as far as `limit`; or, as a trial, of `wanted` rows that are no further than that.
    fn within(&mut self, slice: &GraphPattern, limit: f64, wanted: Option<usize>) -> Option<GraphPattern> {
        let mut slice = slice.clone();
        let (rows, distance) = measured(&mut slice)?;
        *rows = marked(take(rows), distance, limit, wanted.is_some());
        if wanted.is_some() {
            let sorting = sorting(&mut slice)?;
            if let GraphPattern::OrderBy { inner, .. } = sorting {
                *sorting = take(&mut **inner);
            }
        }
        let GraphPattern::Slice { inner, start, length } = slice else { return None };
        let uses = self.nearest_uses;
        let inner = Box::new(self.pattern(*inner, &mut Scope::default()));
        let (start, length) = if wanted.is_some() { (0, wanted) } else { (start, length) };
        // A trial is not worth making if the other patterns are more selective than the radius.
        (wanted.is_none() || self.nearest_uses > uses).then_some(GraphPattern::Slice { inner, start, length })
    }

    /// A distance, in the query's own unit, within which the index has a few more geometries than are `wanted`.
    fn first_limit(&self, rows: GraphPattern, wanted: usize) -> Option<f64> {
        let group = Group::new(rows, &Scope::default());
        let actions = || group.waiting.iter().flatten().map(|step| &step.action);
        let mut sample = group.scope.sample.clone();
        let confinements = || group.confinements.iter().filter(|confinement| confinement.nearest);
        for action in actions() {
            match action {
                Action::Join(table) => sample.extend(first_row(table)),
                Action::Bind(variable, expression) if confinements().any(|c| c.needs.contains(variable)) => {
                    sample.extend(self.value(expression, &sample).map(|value| (variable.clone(), Node::of(value))));
                }
                _ => {}
            }
        }
        let (confinement, property) = confinements().find_map(|confinement| {
            actions().find_map(|action| match action {
                Action::Triple(triple, _) if confinement.confines(triple) => match &triple.predicate {
                    NamedNodePattern::NamedNode(property) => Some((confinement, property)),
                    NamedNodePattern::Variable(_) => None,
                },
                _ => None,
            })
        })?;
        let [other, amount, unit] = confinement.reaches.first()?.arguments.each_ref().map(|a| self.value(a, &sample));
        let (shape, metres_each) = (self.dataset.shapes.get(&other?)?, area::metres(&amount?, &unit?)?);
        let enough = wanted.saturating_mul(2);
        let mut radii =
            (0..MAX_TRIALS).scan(SMALLEST_RADIUS, |radius, _| Some(std::mem::replace(radius, *radius * 2.0)));
        let holds_enough =
            |&radius: &f64| self.located(property, &Area::around(&shape, radius), enough).count() >= enough;
        Some(radii.find(holds_enough).unwrap_or(f64::MAX) / metres_each)
    }
}
