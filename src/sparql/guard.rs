//! Keeping a running query within bounds.

use spareval::{CancellationToken, QueryEvaluator};

use super::Query;

/// The last change to `algebra`, which is that of `query`, before it is evaluated.
pub(super) fn restrain(
    evaluator: QueryEvaluator,
    _algebra: &mut spargebra::Query,
    _query: &Query,
    _cancellation: &CancellationToken,
) -> QueryEvaluator {
    evaluator
}
