//! Finding the filters that confine a geometry to the neighbourhood of another.

use oxigraph::model::{Literal, NamedNode, Variable};
use placegraph_jsonld::vocab::{GEOF, UOM};
use spargebra::algebra::{Expression, Function};

use super::rewrite::Relation;
use super::step::{Action, Step};
use super::variables::{Variables, is_random, mentioned};
use super::{nearest, private_call};
use crate::sparql::algebra::Part;

/// A call of a function that compares two geometries.
pub(super) struct Call<'a> {
    pub name: &'a str,
    pub kind: Kind,
    pub arguments: &'a [Expression],
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Kind {
    /// True only of geometries that meet, or that are both empty.
    Meeting,
    /// May be true of geometries that are far apart.
    Apart,
    Distance,
}

impl<'a> Call<'a> {
    pub(super) fn of(expression: &'a Expression) -> Option<Self> {
        let Expression::FunctionCall(Function::Custom(name), arguments) = expression else {
            return None;
        };
        let name = name.as_str().strip_prefix(GEOF)?;
        let meets = match (name, &arguments[..]) {
            ("distance" | "metricDistance", [_, _, ..]) => return Some(Self { name, kind: Kind::Distance, arguments }),
            ("relate", [_, _, Expression::Literal(matrix)]) => {
                // The cells of DE-9IM in which neither side is an exterior.
                [0, 1, 3, 4]
                    .iter()
                    .any(|&cell| matrix.value().as_bytes().get(cell).is_some_and(|c| b"T012".contains(c)))
            }
            ("relate", [_, _, _]) => false,
            (_, [_, _]) => Relation::named(name)?.implies_meeting(),
            _ => return None,
        };
        Some(Self { name, kind: if meets { Kind::Meeting } else { Kind::Apart }, arguments })
    }
}

/// A row is of no use unless the geometry in `variable` lies within one of the `reaches`.
#[derive(Clone)]
pub(super) struct Confinement {
    pub variable: Variable,
    /// Rows that have no distance are wanted too, since `ORDER BY` puts them first.
    pub nearest: bool,
    pub reaches: Vec<Reach>,
    /// The variables that the reaches depend on.
    pub needs: Variables,
}

#[derive(Clone)]
pub(super) struct Reach {
    /// The call that it comes from.
    pub call: Expression,
    /// The other geometry, a distance from it, and the unit of that.
    pub arguments: [Expression; 3],
}

impl Confinement {
    /// The arguments of the area function that follow the property.
    pub(super) fn arguments(&self) -> impl Iterator<Item = Expression> {
        let reaches = self.reaches.iter().flat_map(|reach| reach.arguments.clone());
        [Literal::from(self.nearest).into()].into_iter().chain(reaches)
    }

    /// What to match in place of `property`. That is the property itself if the area turns out to have no bounds.
    pub(super) fn property(&self, property: &NamedNode) -> Expression {
        let property = Expression::from(property.clone());
        let arguments = [property.clone()].into_iter().chain(self.arguments()).collect();
        Expression::Coalesce(vec![private_call(super::area::FUNCTION, arguments), property])
    }
}

/// The filters of `steps` and those `inherited`, with relations and distances put in place of the variables that they
/// are bound to. `outside` has the variables that other groups may bind.
pub(super) fn conditions(steps: &[Step], inherited: &[Expression], outside: &Variables) -> Vec<Expression> {
    let mut definitions = Vec::new();
    let mut conditions = inherited.to_vec();
    for (position, step) in steps.iter().enumerate() {
        match &step.action {
            Action::Filter(condition) => conditions.push(condition.clone()),
            Action::Bind(variable, expression) => {
                let mut expression = expression.clone();
                substitute(&mut expression, &definitions);
                let reads = mentioned(Part::Expression(&mut expression));
                // Otherwise the expression would not have the same value at the end of the group.
                let is_final = !outside.contains(variable)
                    && steps.iter().filter(|step| step.binds.contains(variable)).count() == 1
                    && steps[position..].iter().all(|step| step.binds.is_disjoint(&reads));
                if is_final && (Call::of(&expression).is_some() || scaled_distance(&expression).is_some()) {
                    definitions.push((variable, expression));
                }
            }
            _ => {}
        }
    }
    conditions.iter_mut().for_each(|condition| substitute(condition, &definitions));
    conditions
}

/// Only where a confinement could come of it, so that expressions cannot grow without bound.
fn substitute(expression: &mut Expression, definitions: &[(&Variable, Expression)]) {
    match expression {
        Expression::Variable(variable) => {
            if let Some((_, definition)) = definitions.iter().find(|(defined, _)| **defined == *variable) {
                *expression = definition.clone();
            }
        }
        Expression::Divide(dividend, _) => substitute(dividend, definitions),
        Expression::Exists(_) => {}
        Expression::FunctionCall(Function::Custom(name), _) if super::as_private(name).is_none() => {}
        _ => {
            for child in Part::Expression(expression).children() {
                if let Part::Expression(child) = child {
                    substitute(child, definitions);
                }
            }
        }
    }
}

/// What follows from `condition` being true. `bindable` has every variable that could have a value.
pub(super) fn confinements(condition: &Expression, bindable: &Variables) -> Vec<Confinement> {
    use Expression as E;
    let of = |condition: &Expression| confinements(condition, bindable);
    let within = |distance: &Expression, limit: &Expression| {
        scaled_distance(distance).map_or_else(Vec::new, |(call, divisor)| {
            let limit = if divisor == 1.0 {
                limit.clone()
            } else {
                E::Multiply(Box::new(limit.clone()), Box::new(Literal::from(divisor).into()))
            };
            either_way(call, Some(limit), bindable)
        })
    };
    if let Some((distance, limit)) = nearest::as_marker(condition) {
        return within(distance, limit).into_iter().map(|found| Confinement { nearest: true, ..found }).collect();
    }
    match condition {
        E::And(a, b) => [of(a), of(b)].concat(),
        E::Or(a, b) => {
            let others = of(b);
            let widen = |mut one: Confinement| {
                let other = others.iter().find(|other| other.variable == one.variable)?.clone();
                one.reaches.extend(other.reaches);
                one.needs.extend(other.needs);
                Some(one)
            };
            of(a).into_iter().filter_map(widen).collect()
        }
        E::Equal(a, b) if **b == E::Literal(true.into()) => of(a),
        E::Less(a, b) | E::LessOrEqual(a, b) | E::Equal(a, b) | E::Greater(b, a) | E::GreaterOrEqual(b, a) => {
            within(a, b)
        }
        E::Not(call) if Call::of(call).is_some_and(|call| call.name == "sfDisjoint") => {
            either_way(call, None, bindable)
        }
        _ if Call::of(condition).is_some_and(|call| call.kind == Kind::Meeting) => {
            either_way(condition, None, bindable)
        }
        _ => Vec::new(),
    }
}

/// A call of a distance function, and the positive number by which it is divided.
fn scaled_distance(expression: &Expression) -> Option<(&Expression, f64)> {
    if let Expression::Divide(dividend, divisor) = expression
        && let Expression::Literal(divisor) = &**divisor
    {
        let divisor = divisor.value().parse().ok().filter(|divisor: &f64| divisor.is_normal() && *divisor > 0.0)?;
        return scaled_distance(dividend).map(|(call, earlier)| (call, earlier * divisor));
    }
    (Call::of(expression)?.kind == Kind::Distance).then_some((expression, 1.0))
}

/// Each geometry of the call is confined by the other, and to `limit` from it if the call is of a distance.
fn either_way(call: &Expression, limit: Option<Expression>, bindable: &Variables) -> Vec<Confinement> {
    let arguments = Call::of(call).map_or(&[][..], |call| call.arguments);
    let unit = arguments.get(2).filter(|_| limit.is_some()).cloned();
    let unit = unit.unwrap_or_else(|| NamedNode::new_unchecked(format!("{UOM}metre")).into());
    let limit = limit.unwrap_or_else(|| Literal::from(0).into());
    let confine = |(this, other): (usize, usize)| {
        let Expression::Variable(variable) = arguments.get(this)? else {
            return None;
        };
        let mut arguments = [arguments.get(other)?.clone(), limit.clone(), unit.clone()];
        let mut needs = Variables::default();
        for argument in &mut arguments {
            if !is_steady(argument, bindable) {
                return None;
            }
            needs.extend(&mentioned(Part::Expression(argument)) & bindable);
        }
        if needs.contains(variable) {
            return None;
        }
        let reaches = vec![Reach { call: call.clone(), arguments }];
        Some(Confinement { variable: variable.clone(), nearest: false, reaches, needs })
    };
    [(0, 1), (1, 0)].into_iter().filter_map(confine).collect()
}

/// Whether a value that the expression has early in a group is sure to be its value at the end.
fn is_steady(expression: &mut Expression, bindable: &Variables) -> bool {
    use Expression as E;
    let mut steady = !is_random(Part::Expression(expression));
    Part::Expression(expression).visit(|part| match part {
        Part::Pattern(_) => steady = false,
        // These can have a value although one of their variables has none.
        Part::Expression(lenient @ (E::Coalesce(_) | E::If(..) | E::Bound(_) | E::Or(..) | E::And(..) | E::In(..))) => {
            steady &= mentioned(Part::Expression(lenient)).is_disjoint(bindable);
        }
        Part::Expression(_) => {}
    });
    steady
}
