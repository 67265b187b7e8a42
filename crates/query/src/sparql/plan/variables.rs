//! Which variables a pattern binds and reads, and so where it may be moved.

use oxigraph::model::Variable;
use rustc_hash::FxHashSet;
use spargebra::algebra::{Expression, Function, GraphPattern};
use spargebra::term::NamedNodePattern;

use crate::sparql::algebra::QueryPart;

pub(super) type Variables = FxHashSet<Variable>;

/// The variables that some row of `pattern` may bind.
pub(super) fn possible(pattern: &GraphPattern) -> Variables {
    let mut variables = Variables::default();
    pattern.on_in_scope_variable(|variable| {
        variables.insert(variable.clone());
    });
    variables
}

/// The variables that every row of `pattern` binds.
pub(super) fn certain(pattern: &GraphPattern) -> Variables {
    use GraphPattern as P;
    match pattern {
        P::Bgp { .. } | P::Path { .. } => possible(pattern),
        P::Values { variables, bindings } => {
            let is_full = |column: usize| bindings.iter().all(|row| row[column].is_some());
            (0..variables.len()).filter(|&column| is_full(column)).map(|column| variables[column].clone()).collect()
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

/// The variables that occur anywhere in `part`.
pub(super) fn mentioned(part: QueryPart<'_>) -> Variables {
    use GraphPattern as P;
    let mut variables = Variables::default();
    part.visit(|part| match part {
        QueryPart::Expression(Expression::Variable(variable) | Expression::Bound(variable))
        | QueryPart::Pattern(
            P::Extend { variable, .. } | P::Graph { name: NamedNodePattern::Variable(variable), .. },
        ) => {
            variables.insert(variable.clone());
        }
        QueryPart::Pattern(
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

/// Whether `part` calls a function that gives a new value each time, so that it matters how often `part` is evaluated.
pub(super) fn is_random(part: QueryPart<'_>) -> bool {
    use Function::{BNode, Rand, StrUuid, Uuid};
    part.any(|part| matches!(part, QueryPart::Expression(Expression::FunctionCall(Rand | BNode | Uuid | StrUuid, _))))
}

/// Whether evaluating `pattern` with `given` already bound yields the same as evaluating it alone and then joining.
pub(super) fn accepts(pattern: &mut GraphPattern, given: &Variables) -> bool {
    use GraphPattern as P;
    // A given variable must not reach a part that would otherwise have found it unbound. So each given variable that is
    // `read` after `inner` must be one that `inner` binds anyway.
    let binds_anyway = |inner: &GraphPattern, read: Variables| (&read & given).is_subset(&certain(inner));
    let read_by = |expression| mentioned(QueryPart::Expression(expression));
    match pattern {
        _ if given.is_empty() => true,
        P::Bgp { .. } | P::Path { .. } | P::Values { .. } => true,
        P::Graph { inner, .. } => accepts(inner, given),
        P::Join { left, right } | P::Union { left, right } => accepts(left, given) && accepts(right, given),
        P::Filter { inner, expr } => binds_anyway(inner, read_by(expr)) && accepts(inner, given),
        P::Extend { inner, variable, expression } => {
            !given.contains(variable) && binds_anyway(inner, read_by(expression)) && accepts(inner, given)
        }
        P::LeftJoin { left, right, expression } => {
            binds_anyway(left, mentioned(QueryPart::Pattern(right)))
                && expression.as_mut().is_none_or(|expression| binds_anyway(left, read_by(expression)))
                && accepts(left, given)
                && accepts(right, given)
        }
        P::Project { inner, variables } => {
            let given: Variables = variables.iter().filter(|&variable| given.contains(variable)).cloned().collect();
            accepts(inner, &given)
        }
        P::Distinct { inner } | P::Reduced { inner } => binds_anyway(inner, possible(inner)) && accepts(inner, given),
        // The given variables would count as shared, so the two sides must share one of their own.
        P::Minus { left, right } => {
            !certain(left).is_disjoint(&certain(right))
                && binds_anyway(left, mentioned(QueryPart::Pattern(right)))
                && accepts(left, given)
                && accepts(right, given)
        }
        // Giving a value to a key only chooses among the groups.
        P::Group { inner, variables, .. } => {
            let is_key = |variable| variables.contains(variable);
            given.iter().all(is_key) && given.is_subset(&certain(inner)) && accepts(inner, given)
        }
        P::Lateral { .. } | P::OrderBy { .. } | P::Slice { .. } | P::Service { .. } => false,
    }
}
