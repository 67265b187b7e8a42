//! Finding the filters that confine a geometry to the neighbourhood of another.
//!
//! For example, a row passes `FILTER(geof:distance(?wkt, ?centre, uom:kilometre) < 5)` only if `?wkt` lies within 5 km
//! of `?centre`. So once `?centre` has a value, the index can find the only values of `?wkt` that are worth reading.

use oxigraph::model::{Literal, NamedNode, Variable};
use placegraph_jsonld::vocab::{GEOF, UOM};
use spargebra::algebra::{Expression, Function};
use spargebra::term::{NamedNodePattern, TermPattern, TriplePattern};

use super::area::AREA_FUNCTION;
use super::nearest::RadiusMarker;
use super::rewrite::Relation;
use super::step::{Action, PlanStep};
use super::variables::{Variables, is_random, mentioned};
use super::words::{is_test_of_words, text_source};
use super::{as_private, private_call};
use crate::sparql::algebra::QueryPart;

/// A call of a function that compares two geometries.
pub(super) struct Comparison<'a> {
    /// The function's local name, in the `geof:` namespace.
    pub name: &'a str,
    pub kind: ComparisonKind,
    /// The two geometries, and perhaps more.
    pub arguments: &'a [Expression],
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum ComparisonKind {
    /// A test that is true only of geometries that meet, or that are both empty.
    Meeting,
    /// A test that may be true of geometries that are far apart.
    Apart,
    /// A measure of distance.
    Distance,
}

impl<'a> Comparison<'a> {
    /// The comparison that `expression` is, if it is one.
    pub(super) fn of(expression: &'a Expression) -> Option<Self> {
        let Expression::FunctionCall(Function::Custom(name), arguments) = expression else {
            return None;
        };
        let name = name.as_str().strip_prefix(GEOF)?;
        let kind = match (name, &arguments[..]) {
            ("distance" | "metricDistance", [_, _, ..]) => ComparisonKind::Distance,
            ("relate", [_, _, Expression::Literal(matrix)]) if requires_meeting(matrix.value()) => {
                ComparisonKind::Meeting
            }
            ("relate", [_, _, _]) => ComparisonKind::Apart,
            (_, [_, _]) if Relation::named(name)?.implies_meeting() => ComparisonKind::Meeting,
            (_, [_, _]) => ComparisonKind::Apart,
            _ => return None,
        };
        Some(Self { name, kind, arguments })
    }
}

/// Whether a DE-9IM pattern requires the two geometries to have a point in common.
fn requires_meeting(matrix: &str) -> bool {
    /// The cells in which neither side is an exterior.
    const INTERIORS_AND_BOUNDARIES: [usize; 4] = [0, 1, 3, 4];
    INTERIORS_AND_BOUNDARIES.iter().any(|&cell| matches!(matrix.as_bytes().get(cell), Some(b'T' | b'0' | b'1' | b'2')))
}

/// The fact that a row is of no use unless the geometry in `variable` lies within one of the `reaches`.
#[derive(Clone)]
pub(super) struct Confinement {
    pub variable: Variable,
    /// Whether this comes from a search of the nearest. Rows that have no distance are then wanted too, since
    /// `ORDER BY` puts them first.
    pub is_for_nearest: bool,
    /// There are several if the filter has `||`.
    pub reaches: Vec<Reach>,
    /// The variables that the reaches depend on.
    pub needs: Variables,
}

/// All that lies within some distance of a geometry.
#[derive(Clone)]
pub(super) struct Reach {
    /// The [`Comparison`] that the reach comes from.
    pub call: Expression,
    pub geometry: Expression,
    pub distance: Expression,
    pub unit: Expression,
}

impl Confinement {
    /// Whether the index could find the matches of `triple` by this confinement: the triple's object is the confined
    /// variable, and its property is named and is not a relation.
    pub(super) fn confines(&self, triple: &TriplePattern) -> bool {
        matches!(&triple.object, TermPattern::Variable(variable) if *variable == self.variable)
            && matches!(&triple.predicate, NamedNodePattern::NamedNode(name) if Relation::from_name(name).is_none())
    }

    /// The arguments of the area function that follow the property: whether this is for the nearest, and then the
    /// geometry, distance and unit of each reach.
    pub(super) fn arguments(&self) -> impl Iterator<Item = Expression> {
        let reaches =
            self.reaches.iter().flat_map(|reach| [reach.geometry.clone(), reach.distance.clone(), reach.unit.clone()]);
        [Literal::from(self.is_for_nearest).into()].into_iter().chain(reaches)
    }

    /// What to match in place of `property`. Its value is the property itself if the area turns out to have no bounds.
    pub(super) fn confined_property(&self, property: &NamedNode) -> Expression {
        let property = Expression::from(property.clone());
        let arguments = [property.clone()].into_iter().chain(self.arguments()).collect();
        Expression::Coalesce(vec![private_call(AREA_FUNCTION, arguments), property])
    }
}

/// A `BIND` of a comparison or of a text, which may be put in place of its variable.
struct Definition<'a> {
    variable: &'a Variable,
    expression: Expression,
}

/// The filters that are `inherited` and those of `steps`, with comparisons and texts put in place of the variables that they are
/// bound to. `outside` has the variables that other groups may bind.
///
/// So `BIND(geof:metricDistance(?a, ?b) AS ?d) FILTER(?d < 5)` gives `geof:metricDistance(?a, ?b) < 5`.
pub(super) fn conditions(steps: &[PlanStep], inherited: &[Expression], outside: &Variables) -> Vec<Expression> {
    let mut definitions = Vec::new();
    let mut conditions = inherited.to_vec();
    for (position, step) in steps.iter().enumerate() {
        match &step.action {
            Action::Filter(condition) => conditions.push(condition.clone()),
            Action::Bind(variable, expression) => {
                let mut expression = expression.clone();
                substitute(&mut expression, &definitions);
                let reads = mentioned(QueryPart::Expression(&mut expression));
                // The variable and the expression are equal at the end of the group only if nothing else binds the
                // variable, and nothing from here on binds what the expression reads.
                let is_final = !outside.contains(variable)
                    && steps.iter().filter(|step| step.binds.contains(variable)).count() == 1
                    && steps[position..].iter().all(|step| step.binds.is_disjoint(&reads));
                let is_useful = Comparison::of(&expression).is_some()
                    || ScaledDistance::of(&expression).is_some()
                    || (matches!(expression, Expression::FunctionCall(..)) && text_source(&expression).is_some());
                if is_final && is_useful {
                    definitions.push(Definition { variable, expression });
                }
            }
            _ => {}
        }
    }
    for condition in &mut conditions {
        substitute(condition, &definitions);
    }
    conditions
}

/// Puts each definition in place of its variable. This is done only where a search could come of it, so that
/// expressions cannot grow without bound.
fn substitute(expression: &mut Expression, definitions: &[Definition<'_>]) {
    match expression {
        Expression::Variable(variable) => {
            if let Some(definition) = definitions.iter().find(|definition| *definition.variable == *variable) {
                *expression = definition.expression.clone();
            }
        }
        Expression::Divide(dividend, _) => substitute(dividend, definitions),
        Expression::Exists(_) => {}
        Expression::FunctionCall(Function::Custom(name), _)
            if as_private(name).is_none() && !is_test_of_words(name) => {}
        _ => {
            for child in QueryPart::Expression(expression).children() {
                if let QueryPart::Expression(child) = child {
                    substitute(child, definitions);
                }
            }
        }
    }
}

/// The confinements that follow from `condition` being true. `bindable` has every variable that could have a value.
pub(super) fn confinements(condition: &Expression, bindable: &Variables) -> Vec<Confinement> {
    use Expression as E;
    if let Some(marker) = RadiusMarker::of(condition) {
        let found = from_distance(marker.distance, marker.radius, bindable);
        return found.into_iter().map(|confinement| Confinement { is_for_nearest: true, ..confinement }).collect();
    }
    match condition {
        E::And(left, right) => [confinements(left, bindable), confinements(right, bindable)].concat(),
        E::Or(left, right) => either(confinements(left, bindable), &confinements(right, bindable)),
        E::Equal(test, value) if **value == E::Literal(true.into()) => confinements(test, bindable),
        E::Less(distance, limit)
        | E::LessOrEqual(distance, limit)
        | E::Equal(distance, limit)
        | E::Greater(limit, distance)
        | E::GreaterOrEqual(limit, distance) => from_distance(distance, limit, bindable),
        E::Not(test) if Comparison::of(test).is_some_and(|test| test.name == "sfDisjoint") => {
            from_comparison(test, None, bindable)
        }
        _ if Comparison::of(condition).is_some_and(|test| test.kind == ComparisonKind::Meeting) => {
            from_comparison(condition, None, bindable)
        }
        _ => Vec::new(),
    }
}

/// What follows from `||`: a variable is confined only if both sides confine it, and then to the reaches of both.
fn either(left: Vec<Confinement>, right: &[Confinement]) -> Vec<Confinement> {
    let mut widened = Vec::new();
    for mut confinement in left {
        if let Some(other) = right.iter().find(|other| other.variable == confinement.variable) {
            confinement.reaches.extend(other.reaches.iter().cloned());
            confinement.needs.extend(other.needs.iter().cloned());
            widened.push(confinement);
        }
    }
    widened
}

/// A call of a distance function that is divided by a positive constant, as in `geof:metricDistance(?a, ?b) / 1000`.
struct ScaledDistance<'a> {
    call: &'a Expression,
    /// This is 1 if the call is not divided.
    divisor: f64,
}

impl<'a> ScaledDistance<'a> {
    fn of(expression: &'a Expression) -> Option<Self> {
        if let Expression::Divide(dividend, divisor) = expression
            && let Expression::Literal(divisor) = &**divisor
        {
            let divisor = divisor.value().parse().ok().filter(|divisor: &f64| divisor.is_normal() && *divisor > 0.0)?;
            let inner = Self::of(dividend)?;
            return Some(Self { call: inner.call, divisor: inner.divisor * divisor });
        }
        let is_distance = Comparison::of(expression)?.kind == ComparisonKind::Distance;
        is_distance.then_some(Self { call: expression, divisor: 1.0 })
    }
}

/// What follows from `distance` being at most `limit`, if `distance` is a [`ScaledDistance`].
fn from_distance(distance: &Expression, limit: &Expression, bindable: &Variables) -> Vec<Confinement> {
    let Some(ScaledDistance { call, divisor }) = ScaledDistance::of(distance) else { return Vec::new() };
    let limit = if divisor == 1.0 {
        limit.clone()
    } else {
        Expression::Multiply(Box::new(limit.clone()), Box::new(Literal::from(divisor).into()))
    };
    from_comparison(call, Some(limit), bindable)
}

/// Confines each geometry of a comparison by the other: to `limit` from it for a distance, or else to meeting it.
fn from_comparison(call: &Expression, limit: Option<Expression>, bindable: &Variables) -> Vec<Confinement> {
    let Some(Comparison { arguments: [first, second, rest @ ..], .. }) = Comparison::of(call) else {
        return Vec::new();
    };
    let unit = match rest {
        [unit, ..] if limit.is_some() => unit.clone(),
        _ => NamedNode::new_unchecked(format!("{UOM}metre")).into(),
    };
    let distance = limit.unwrap_or_else(|| Literal::from(0).into());
    let mut found = Vec::new();
    for (confined, other) in [(first, second), (second, first)] {
        if let Expression::Variable(variable) = confined {
            let reach =
                Reach { call: call.clone(), geometry: other.clone(), distance: distance.clone(), unit: unit.clone() };
            found.extend(confine(variable, reach, bindable));
        }
    }
    found
}

/// Confines `variable` to `reach`, provided that the reach can be worked out before the variable has a value.
fn confine(variable: &Variable, mut reach: Reach, bindable: &Variables) -> Option<Confinement> {
    let mut needs = Variables::default();
    for argument in [&mut reach.geometry, &mut reach.distance, &mut reach.unit] {
        if !is_steady(argument, bindable) {
            return None;
        }
        needs.extend(&mentioned(QueryPart::Expression(argument)) & bindable);
    }
    if needs.contains(variable) {
        return None;
    }
    Some(Confinement { variable: variable.clone(), is_for_nearest: false, reaches: vec![reach], needs })
}

/// Whether a value that the expression has early in a group is sure to be its value at the end.
fn is_steady(expression: &mut Expression, bindable: &Variables) -> bool {
    use Expression as E;
    let mut steady = !is_random(QueryPart::Expression(expression));
    QueryPart::Expression(expression).visit(|part| match part {
        QueryPart::Pattern(_) => steady = false,
        // These can have a value although one of their variables has none.
        QueryPart::Expression(
            lenient @ (E::Coalesce(_) | E::If(..) | E::Bound(_) | E::Or(..) | E::And(..) | E::In(..)),
        ) => {
            steady &= mentioned(QueryPart::Expression(lenient)).is_disjoint(bindable);
        }
        QueryPart::Expression(_) => {}
    });
    steady
}
