//! `SERVICE ?endpoint`, in which a variable names the service.
//!
//! The evaluator works out the two sides of a join apart, so such a clause would never see its variable's value. It is
//! made `LATERAL` instead: it is evaluated for each row of the patterns that it is joined with.

use std::mem;

use oxigraph::model::{Literal, NamedNode, Term, Variable};
use spareval::QueryEvaluator;
use spargebra::algebra::{Expression, Function, GraphPattern};
use spargebra::term::NamedNodePattern;

use crate::sparql::algebra::{QueryPart, one_empty_row};
use crate::stop::{StopReason, stop};

/// Puts each `SERVICE ?endpoint` after the patterns that it is joined with, and lets it see their rows.
pub(in crate::sparql) fn bind_endpoints_first(mut root: QueryPart<'_>) {
    use GraphPattern as P;
    root.reborrow().visit(|part| {
        let QueryPart::Pattern(pattern) = part else { return };
        match pattern {
            P::Join { .. } if has_waiting_operand(pattern) => *pattern = with_waiting_operands_last(mem::take(pattern)),
            // The `OPTIONAL` that this makes has one empty row before it, and is left as it is.
            P::LeftJoin { left, right, .. }
                if **left != one_empty_row() && has_waiting_operand(right) && is_only_joins(right) =>
            {
                let left = mem::replace(left, Box::new(one_empty_row()));
                *pattern = P::Lateral { left, right: Box::new(mem::take(pattern)) };
            }
            _ => {}
        }
    });
    // The planner orders patterns by the variables that they read, and the name of a service does not count as one.
    // So each clause gets a filter that reads the variable, and is always true.
    for (clause, variable) in clauses_with_variables(root) {
        let expr = Expression::Coalesce(vec![Literal::from(true).into(), variable.into()]);
        *clause = P::Filter { inner: Box::new(mem::take(clause)), expr };
    }
}

/// Each `SERVICE ?endpoint` that this query evaluates itself, with its variable.
fn clauses_with_variables(root: QueryPart<'_>) -> Vec<(&mut GraphPattern, Variable)> {
    let mut clauses = Vec::new();
    let mut pending = vec![root];
    while let Some(part) = pending.pop() {
        match part {
            QueryPart::Pattern(clause @ GraphPattern::Service { .. }) => {
                if let GraphPattern::Service { name: NamedNodePattern::Variable(variable), .. } = clause {
                    let variable = variable.clone();
                    clauses.push((clause, variable));
                }
            }
            other => pending.extend(other.children()),
        }
    }
    clauses
}

/// Whether a pattern must wait for the name of a service, and can be made to without changing its meaning.
fn is_waiting(pattern: &GraphPattern) -> bool {
    match pattern {
        GraphPattern::Service { name: NamedNodePattern::Variable(_), .. } => true,
        GraphPattern::Union { left, right } => {
            (has_waiting_operand(left) || has_waiting_operand(right)) && is_only_joins(pattern)
        }
        _ => false,
    }
}

/// Whether a pattern [is waiting](is_waiting), or is a join of which any operand is.
fn has_waiting_operand(pattern: &GraphPattern) -> bool {
    match pattern {
        GraphPattern::Join { left, right } => has_waiting_operand(left) || has_waiting_operand(right),
        other => is_waiting(other),
    }
}

/// Whether a pattern has no filter, `BIND` or the like, whose meaning would change if it saw the rows of another.
fn is_only_joins(pattern: &GraphPattern) -> bool {
    use GraphPattern as P;
    match pattern {
        P::Bgp { .. } | P::Values { .. } | P::Service { .. } => true,
        P::Join { left, right } | P::Union { left, right } => is_only_joins(left) && is_only_joins(right),
        _ => false,
    }
}

fn with_waiting_operands_last(join: GraphPattern) -> GraphPattern {
    let mut ready = Vec::new();
    let mut waiting = Vec::new();
    let mut pending = vec![join];
    while let Some(pattern) = pending.pop() {
        match pattern {
            GraphPattern::Join { left, right } => pending.extend([*right, *left]),
            operand if is_waiting(&operand) => waiting.push(operand),
            operand => ready.push(operand),
        }
    }
    let join = |left, right| GraphPattern::Join { left: Box::new(left), right: Box::new(right) };
    let lateral = |left, right| GraphPattern::Lateral { left: Box::new(left), right: Box::new(right) };
    waiting.into_iter().fold(ready.into_iter().reduce(join).unwrap_or_else(one_empty_row), lateral)
}

/// Makes each `SERVICE ?endpoint` that is not silent stop the query if its variable has no IRI. The evaluator has an
/// error for that, but `MINUS` and `EXISTS` would swallow it.
pub(super) fn check_when_called(mut evaluator: QueryEvaluator, root: QueryPart<'_>) -> QueryEvaluator {
    for (count, (pattern, variable)) in clauses_with_variables(root).into_iter().enumerate() {
        let GraphPattern::Service { name, silent: false, .. } = pattern else { continue };
        let checked = Variable::new_unchecked(format!("endpoint-{count}"));
        let function = NamedNode::new_unchecked(format!("urn:placegraph:endpoint:{count}"));
        *name = checked.clone().into();
        // A function is not called at all if an argument has no value.
        let argument = Expression::Coalesce(vec![variable.clone().into(), Literal::from(false).into()]);
        let expression = Expression::FunctionCall(Function::Custom(function.clone()), vec![argument]);
        let check = GraphPattern::Extend { inner: Box::new(one_empty_row()), variable: checked, expression };
        *pattern = GraphPattern::Lateral { left: Box::new(check), right: Box::new(mem::take(pattern)) };
        evaluator = evaluator.with_custom_function(function, move |arguments| match arguments {
            [endpoint @ Term::NamedNode(_)] => Some(endpoint.clone()),
            _ => stop(StopReason::NoEndpoint(variable.clone())),
        });
    }
    evaluator
}
