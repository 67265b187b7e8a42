//! Changes to the algebra that let the budget see every row. None alters an answer or the order of joins.

use std::collections::HashSet;
use std::mem;

use oxigraph::model::{Literal, Variable};
use spargebra::algebra::{AggregateExpression, Expression, GraphPattern, OrderExpression};

use crate::sparql::algebra::QueryPart;

/// The bytes that a group keeps for one aggregate, apart from values.
const AGGREGATE_BYTES: usize = 128;
/// This many aggregates are free: they take no more than the terms of a group's key, which are charged already.
const FEW_AGGREGATES: usize = 4;

/// How large the rows of a query can be, apart from their terms.
#[derive(Default)]
pub(super) struct RowSize {
    /// The most variables that a row can have.
    pub width: usize,
    /// The most bytes that a group keeps for each term of its key.
    pub group_bytes: usize,
}

/// Measures the rows of the query whose algebra is `root`.
pub(super) fn size(root: QueryPart<'_>) -> RowSize {
    let mut size = RowSize::default();
    root.visit(|part| match part {
        QueryPart::Pattern(GraphPattern::Project { inner, variables }) => {
            size.width = size.width.max(variables.len()).max(in_scope(inner).len());
        }
        QueryPart::Pattern(GraphPattern::Group { variables, aggregates, .. }) => {
            let bytes = aggregates.len().saturating_sub(FEW_AGGREGATES) * AGGREGATE_BYTES;
            size.group_bytes = size.group_bytes.max(bytes.checked_div(variables.len()).unwrap_or(0));
        }
        _ => {}
    });
    size
}

/// Computes each key of an `ORDER BY` once for a row.
///
/// The evaluator would compute a key for each comparison, which is slow, and makes `RAND()` no order at all.
pub(super) fn compute_sort_keys(root: QueryPart<'_>) {
    let mut count = 0;
    root.visit(|part| {
        let QueryPart::Pattern(GraphPattern::OrderBy { inner, expression }) = part else { return };
        for OrderExpression::Asc(key) | OrderExpression::Desc(key) in expression {
            if !matches!(key, Expression::Variable(_)) {
                let variable = hidden_variable("key", &mut count);
                let expression = mem::replace(key, variable.clone().into());
                **inner = GraphPattern::Extend { inner: mem::take(inner), variable, expression };
            }
        }
    });
}

/// Gives a term, a *mark*, to the rows that may have none, wherever a join multiplies them.
///
/// The budget counts terms, so it would not see the rows of `VALUES ?x { UNDEF UNDEF }`, however many a join made.
pub(super) fn mark_empty(root: QueryPart<'_>) {
    let mut count = 0;
    root.visit(|part| {
        use GraphPattern as P;
        let operands = match part {
            QueryPart::Pattern(P::Join { left, right }) => vec![left, right],
            // Each row that these make holds the terms of a left row.
            QueryPart::Pattern(P::Lateral { left, .. } | P::LeftJoin { left, .. } | P::Minus { left, .. }) => {
                vec![left]
            }
            QueryPart::Pattern(P::Group { inner, aggregates, .. }) => {
                let compares_rows = AggregateExpression::CountSolutions { distinct: true };
                if aggregates.iter().any(|(_, aggregate)| *aggregate == compares_rows) {
                    // Project the marks away, so that `COUNT(DISTINCT *)` does not tell rows apart by them.
                    let variables = in_scope(inner);
                    **inner = P::Project { inner: mem::take(inner), variables };
                }
                return;
            }
            _ => return,
        };
        for operand in operands {
            // A triple pattern without variables has one row at most, and a join has its own operands marked.
            if !matches!(**operand, P::Bgp { .. } | P::Path { .. } | P::Join { .. }) && !always_binds(operand) {
                let variable = hidden_variable("mark", &mut count);
                let expression = Literal::from(true).into();
                **operand = P::Extend { inner: mem::take(operand), variable, expression };
            }
        }
    });
}

/// Whether every row is sure to have a term.
fn always_binds(pattern: &GraphPattern) -> bool {
    use GraphPattern as P;
    match pattern {
        P::Bgp { .. } | P::Path { .. } => !in_scope(pattern).is_empty(),
        P::Values { bindings, .. } => bindings.iter().all(|row| row.iter().any(Option::is_some)),
        P::Union { left, right } => always_binds(left) && always_binds(right),
        P::Join { left, right } | P::Lateral { left, right } => always_binds(left) || always_binds(right),
        P::LeftJoin { left, .. } | P::Minus { left, .. } => always_binds(left),
        P::Filter { inner, .. } | P::Graph { inner, .. } | P::Extend { inner, .. } => always_binds(inner),
        _ => false,
    }
}

/// The variables that the rows of `pattern` may bind, in no order.
pub(super) fn in_scope(pattern: &GraphPattern) -> Vec<Variable> {
    let mut variables = HashSet::new();
    pattern.on_in_scope_variable(|variable| {
        variables.insert(variable);
    });
    variables.into_iter().cloned().collect()
}

/// A new variable that no query can spell, since its name has a hyphen. `count` is how many of its kind there are.
fn hidden_variable(kind: &str, count: &mut usize) -> Variable {
    *count += 1;
    Variable::new_unchecked(format!("{kind}-{count}"))
}
