//! Keeping a running query within its time and memory.
//!
//! The evaluator looks at its cancellation token only when it reads a quad, and joins, sorts and groups read on past an
//! error. But it can hardly make a row without copying a term. So its terms are of a type of ours that counts its
//! copies against a [`Budget`], and unwinds the query's stack when that is spent. The plan is left as it is.

mod budget;
mod dataset;
pub(super) mod effort;
mod rows;
mod service;
mod strings;

use std::sync::Arc;

use spareval::{
    CancellationToken, PreparedQuery, QueryDatasetSpecification, QueryEvaluationError, QueryEvaluator, QueryResults,
    QuerySolution, QuerySolutionIter, QueryableDataset,
};

use super::Query;
use super::algebra::Part;
use crate::graph::Node;
use budget::Budget;
use dataset::Metered;
pub(super) use service::Hosts;

/// The last change to `algebra`, which is that of `query`, before it is evaluated.
///
/// The evaluation must run within `limits::on_deep_stack`, which catches the unwinding.
pub(super) fn restrain(
    mut evaluator: QueryEvaluator,
    algebra: &mut spargebra::Query,
    query: &Query,
    cancellation: &CancellationToken,
) -> Restrained {
    let allowance = query.allowed();
    rows::compute_sort_keys(Part::root(algebra));
    let budget = Arc::new(Budget::new(cancellation.clone(), allowance.memory, rows::width(Part::root(algebra))));
    if allowance.memory.is_some() {
        rows::mark_empty(Part::root(algebra));
        evaluator = strings::weigh(evaluator, Part::root(algebra), &budget);
    }
    if !allowance.hosts.is_empty() {
        let client = service::Client::new(allowance.hosts.clone(), Part::root(algebra), budget.clone());
        evaluator = evaluator.with_default_service_handler(client);
    }
    Restrained { evaluator, budget, is_gathered: query.is_gathered() }
}

/// An evaluator that can run only within its budget.
pub(super) struct Restrained {
    evaluator: QueryEvaluator,
    budget: Arc<Budget>,
    is_gathered: bool,
}

impl Restrained {
    pub(super) fn prepare<'a>(&'a self, algebra: &'a spargebra::Query) -> Prepared<'a> {
        Prepared { query: self.evaluator.prepare(algebra), restraint: self }
    }
}

pub(super) struct Prepared<'a> {
    query: PreparedQuery<'a>,
    restraint: &'a Restrained,
}

impl Prepared<'_> {
    pub(super) fn dataset_mut(&mut self) -> &mut QueryDatasetSpecification {
        self.query.dataset_mut()
    }

    pub(super) fn execute<'b, D>(self, dataset: D) -> Result<QueryResults<'b>, QueryEvaluationError>
    where
        D: QueryableDataset<'b, InternalTerm = Node>,
    {
        let budget = self.restraint.budget.clone();
        Ok(match self.query.execute(Metered::new(dataset, budget.clone()))? {
            QueryResults::Solutions(rows) if self.restraint.is_gathered => {
                let variables = rows.variables().into();
                let charge = move |row: &QuerySolution| budget.charge(budget::size_of_row(row));
                QuerySolutionIter::new(variables, rows.map(move |row| row.inspect(&charge))).into()
            }
            results => results,
        })
    }
}
