//! Keeping a running query within its time and memory.
//!
//! The evaluator looks at its cancellation token only when it reads a quad, and joins, sorts and groups read on past an
//! error. But it can hardly make a row without copying a term. So its terms are of a type of ours that counts its
//! copies against a [`Budget`], and [stops](crate::stop) the query when the budget is spent.
//! The order of joins is left as it is.
//!
//! Work on geometries happens outside the evaluator, and is held to the same limits by [`GeometryLimits`].

mod budget;
mod construct;
mod dataset;
mod expressions;
mod geometry;
mod rows;
mod service;

use std::collections::HashSet;
use std::sync::Arc;

use budget::Budget;
use dataset::MeteredDataset;
pub(super) use geometry::GeometryLimits;
use oxigraph::model::GraphName;
use rows::RowSize;
pub(super) use service::{AllowedHosts, bind_endpoints_first};
use spareval::{
    CancellationToken, QueryEvaluationError, QueryEvaluator, QueryResults, QuerySolution, QuerySolutionIter,
    QueryableDataset,
};

use super::Query;
use super::algebra::QueryPart;
use crate::graph::Node;

/// What the caller does with the rows of a result.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum RowUse {
    /// Each row is dropped before the next is read.
    Streamed,
    /// Every row is held until the end, so each is charged to the budget.
    Kept,
}

/// A check for work outside the evaluator. The function that is returned stops `query` if the query was cancelled, or
/// may not hold the number of bytes that the function is given.
pub(super) fn budget_check(query: &Query, cancellation: &CancellationToken) -> impl Fn(usize) + use<> {
    let budget = Budget::new(cancellation.clone(), query.allowed().memory, RowSize::default());
    move |bytes| budget.check(bytes)
}

/// Evaluates `algebra`, which is the planned form of `query`. The caller already holds `held_bytes` for the query.
///
/// The result must be read within `stack::on_deep_stack`, which catches the unwinding.
pub(super) fn evaluate<'a>(
    mut evaluator: QueryEvaluator,
    mut algebra: spargebra::Query,
    query: &Query,
    dataset: impl QueryableDataset<'a, InternalTerm = Node>,
    limits: &GeometryLimits,
    held_bytes: usize,
    row_use: RowUse,
) -> Result<QueryResults<'a>, QueryEvaluationError> {
    let allowance = query.allowed();
    let template = construct::take_template(&mut algebra);
    let mut root = QueryPart::root(&mut algebra);
    rows::compute_sort_keys(root.reborrow());
    let budget = Arc::new(Budget::new(limits.cancellation.clone(), allowance.memory, rows::size(root.reborrow())));
    budget.charge(held_bytes);
    limits.share(&budget);
    if allowance.memory.is_some() {
        rows::mark_empty(root.reborrow());
        evaluator = expressions::meter(evaluator, root.reborrow(), &budget);
    }
    if !allowance.hosts.is_empty() {
        evaluator = service::enable(evaluator, root, query, &budget);
    }
    let mut prepared = evaluator.prepare(&algebra);
    if let Some(from) = query.algebra().dataset() {
        let mut seen = HashSet::new();
        let named = from.named.iter().flatten().filter(|&name| seen.insert(name));
        // The evaluator would concatenate the FROM graphs; the view merges them.
        prepared.dataset_mut().set_default_graph(vec![GraphName::DefaultGraph]);
        prepared.dataset_mut().set_available_named_graphs(named.cloned().map(Into::into).collect());
    }
    let results = prepared.execute(MeteredDataset::new(dataset, budget.clone()))?;
    Ok(match (results, template) {
        (QueryResults::Solutions(rows), Some(template)) => construct::triples(template, rows, budget).into(),
        (QueryResults::Solutions(rows), None) if row_use == RowUse::Kept => {
            let variables = rows.variables().into();
            let charge = move |row: &QuerySolution| budget.charge(budget::size_of_row(row));
            QuerySolutionIter::new(variables, rows.map(move |row| row.inspect(&charge))).into()
        }
        (results, _) => results,
    })
}
