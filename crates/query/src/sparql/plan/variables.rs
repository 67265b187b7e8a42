//! Which variables a pattern binds and reads, and so where it may be moved.

use oxigraph::model::Variable;
use rustc_hash::FxHashSet;
use spargebra::algebra::{Expression, Function, GraphPattern};
use spargebra::term::NamedNodePattern;

use crate::sparql::algebra::Part;

pub(super) type Variables = FxHashSet<Variable>;

/// Those that some row may bind.
pub(super) fn possible(pattern: &GraphPattern) -> Variables {
    let mut variables = Variables::default();
    pattern.on_in_scope_variable(|variable| {
        variables.insert(variable.clone());
    });
    variables
}

/// Those that every row binds.
pub(super) fn certain(pattern: &GraphPattern) -> Variables {
    use GraphPattern as P;
    match pattern {
        P::Bgp { .. } | P::Path { .. } => possible(pattern),
        P::Values { variables, bindings } => {
            let is_full = |(column, _): &(usize, _)| bindings.iter().all(|row| row[*column].is_some());
            variables.iter().cloned().enumerate().filter(is_full).map(|(_, variable)| variable).collect()
        }
        P::Graph { name: NamedNodePattern::Variable(name), inner } => {
            certain(inner).into_iter().chain([name.clone()]).collect()
        }
        P::Join { left, right } | P::Lateral { left, right } => &certain(left) | &certain(right),
        P::Union { left, right } => &certain(left) & &certain(right),
        P::Project { inner, variables } | P::Group { inner, variables, .. } => {
            certain(inner).into_iter().filter(|variable| variables.contains(variable)).collect()
        }
        P::LeftJoin { left: inner, .. }
        | P::Minus { left: inner, .. }
        | P::Graph { inner, .. }
        | P::Filter { inner, .. }
        | P::Extend { inner, .. }
        | P::OrderBy { inner, .. }
        | P::Distinct { inner }
        | P::Reduced { inner }
        | P::Slice { inner, .. } => certain(inner),
        P::Service { .. } => Variables::default(),
    }
}

/// Those that occur anywhere in it.
pub(super) fn mentioned(part: Part<'_>) -> Variables {
    use GraphPattern as P;
    let mut variables = Variables::default();
    part.visit(|part| match part {
        Part::Expression(Expression::Variable(variable) | Expression::Bound(variable))
        | Part::Pattern(P::Extend { variable, .. } | P::Graph { name: NamedNodePattern::Variable(variable), .. }) => {
            variables.insert(variable.clone());
        }
        Part::Pattern(
            pattern @ (P::Bgp { .. }
            | P::Path { .. }
            | P::Values { .. }
            | P::Project { .. }
            | P::Group { .. }
            | P::Service { .. }),
        ) => variables.extend(possible(pattern)),
        _ => {}
    });
    variables
}

/// Whether it matters how often this is evaluated.
pub(super) fn is_random(part: Part<'_>) -> bool {
    use Function::{BNode, Rand, StrUuid, Uuid};
    part.any(|part| matches!(part, Part::Expression(Expression::FunctionCall(Rand | BNode | Uuid | StrUuid, _))))
}

/// Whether evaluating `pattern` with `given` already bound yields the same as evaluating it alone and then joining.
pub(super) fn accepts(pattern: &mut GraphPattern, given: &Variables) -> bool {
    use GraphPattern as P;
    // A given variable must not reach a part that would otherwise have found it unbound.
    let hides = |inner: &GraphPattern, read: Variables| (&read & given).is_subset(&certain(inner));
    let read = |expression| mentioned(Part::Expression(expression));
    match pattern {
        _ if given.is_empty() => true,
        P::Bgp { .. } | P::Path { .. } | P::Values { .. } => true,
        P::Graph { inner, .. } => accepts(inner, given),
        P::Join { left, right } | P::Union { left, right } => accepts(left, given) && accepts(right, given),
        P::Filter { inner, expr } => hides(inner, read(expr)) && accepts(inner, given),
        P::Extend { inner, variable, expression } => {
            !given.contains(variable) && hides(inner, read(expression)) && accepts(inner, given)
        }
        P::LeftJoin { left, right, expression } => {
            hides(left, mentioned(Part::Pattern(right)))
                && expression.as_mut().is_none_or(|expression| hides(left, read(expression)))
                && accepts(left, given)
                && accepts(right, given)
        }
        P::Project { inner, variables } => {
            let given: Variables = variables.iter().filter(|&variable| given.contains(variable)).cloned().collect();
            accepts(inner, &given)
        }
        P::Distinct { inner } | P::Reduced { inner } => hides(inner, possible(inner)) && accepts(inner, given),
        P::Minus { .. }
        | P::Lateral { .. }
        | P::OrderBy { .. }
        | P::Slice { .. }
        | P::Group { .. }
        | P::Service { .. } => false,
    }
}
