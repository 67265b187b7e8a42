//! Keeping a running query within its time and memory.
//!
//! The evaluator looks at its cancellation token only when it reads a quad, and joins, sorts and groups read on past an
//! error. But it can hardly make a row without copying a term. So its terms are of a type of ours that counts its
//! copies against a [`Budget`], and unwinds the query's stack when that is spent. The plan is left as it is.

mod budget;
mod construct;
mod dataset;
mod expressions;
mod rows;
mod service;

use std::collections::HashSet;
use std::sync::Arc;

use budget::Budget;
use dataset::Metered;
use oxigraph::model::GraphName;
pub(super) use service::Hosts;
use spareval::{
    CancellationToken, QueryEvaluationError, QueryEvaluator, QueryResults, QuerySolution, QuerySolutionIter,
    QueryableDataset,
};

use super::Query;
use super::algebra::Part;
use crate::graph::Node;

/// For work outside the evaluator: a function that stops `query` if it was cancelled, or may not hold so many bytes.
pub(super) fn check(query: &Query, cancellation: &CancellationToken) -> impl Fn(usize) + use<> {
    let budget = Budget::new(cancellation.clone(), query.allowed().memory, rows::Size { width: 0, group_bytes: 0 });
    move |bytes| budget.check(bytes)
}

/// Evaluates `algebra`, which is that of `query` as planned. The caller already holds `held` bytes for it, and
/// `keeps_rows` says that it will hold every row.
///
/// The result must be read within `limits::on_deep_stack`, which catches the unwinding.
pub(super) fn evaluate<'a>(
    mut evaluator: QueryEvaluator,
    mut algebra: spargebra::Query,
    query: &Query,
    dataset: impl QueryableDataset<'a, InternalTerm = Node>,
    cancellation: &CancellationToken,
    held: usize,
    keeps_rows: bool,
) -> Result<QueryResults<'a>, QueryEvaluationError> {
    let allowance = query.allowed();
    let template = construct::take_template(&mut algebra);
    let mut root = Part::root(&mut algebra);
    rows::compute_sort_keys(root.reborrow());
    let budget = Arc::new(Budget::new(cancellation.clone(), allowance.memory, rows::size(root.reborrow())));
    budget.charge(held);
    if allowance.memory.is_some() {
        rows::mark_empty(root.reborrow());
        evaluator = expressions::meter(evaluator, root.reborrow(), &budget);
    }
    if !allowance.hosts.is_empty() {
        evaluator =
            evaluator.with_default_service_handler(service::Client::new(allowance.hosts.clone(), root, budget.clone()));
    }
    let mut prepared = evaluator.prepare(&algebra);
    if let Some(from) = query.algebra().dataset() {
        let mut seen = HashSet::new();
        let named = from.named.iter().flatten().filter(|&name| seen.insert(name));
        // The evaluator would concatenate the FROM graphs; the view merges them.
        prepared.dataset_mut().set_default_graph(vec![GraphName::DefaultGraph]);
        prepared.dataset_mut().set_available_named_graphs(named.cloned().map(Into::into).collect());
    }
    Ok(match (prepared.execute(Metered::new(dataset, budget.clone()))?, template) {
        (QueryResults::Solutions(rows), Some(template)) => construct::triples(template, rows, budget).into(),
        (QueryResults::Solutions(rows), None) if keeps_rows => {
            let variables = rows.variables().into();
            let charge = move |row: &QuerySolution| budget.charge(budget::size_of_row(row));
            QuerySolutionIter::new(variables, rows.map(move |row| row.inspect(&charge))).into()
        }
        (results, _) => results,
    })
}
