//! Holding the work on geometries to a query's limits.
//!
//! The geometry crate says what each large step would cost, and asks often whether to go on. This answers it.

use std::cell::RefCell;
use std::rc::Rc;
use std::sync::{Arc, Weak};
use std::time::{Duration, Instant};

use placegraph_geometry::interrupt::{self, Cost, Shortage, Supervisor};
use spareval::CancellationToken;

use super::budget::Budget;
use crate::sparql::Query;
use crate::stop::{StopReason, stop};

/// A step this short is allowed however near the deadline is, so that a query that runs out of time is told just that.
const SHORT_STEP: Duration = Duration::from_millis(100);

/// The limits of one query, as they apply to its planning and to its functions.
pub(in crate::sparql) struct GeometryLimits {
    pub(super) cancellation: CancellationToken,
    memory: Option<usize>,
    deadline: Option<Instant>,
    /// The budget of the evaluation that is under way, if there is one. Geometries get the memory that it leaves.
    budget: RefCell<Weak<Budget>>,
}

impl GeometryLimits {
    pub(in crate::sparql) fn new(query: &Query, cancellation: &CancellationToken) -> Rc<Self> {
        Rc::new(Self {
            cancellation: cancellation.clone(),
            memory: query.allowed().memory,
            deadline: query.allowed().deadline,
            budget: RefCell::default(),
        })
    }

    /// Runs `work`, and [stops](stop) the query if its work on geometries would pass the limits.
    pub(in crate::sparql) fn enforce<T>(self: &Rc<Self>, work: impl FnOnce() -> T) -> T {
        interrupt::supervised(self.clone(), work)
    }

    /// Counts what `budget` holds against the limit on memory, for as long as that budget lasts.
    pub(super) fn share(&self, budget: &Arc<Budget>) {
        self.budget.replace(Arc::downgrade(budget));
    }
}

impl Supervisor for GeometryLimits {
    fn check(&self) {
        if self.cancellation.is_cancelled() {
            stop(StopReason::Cancelled);
        }
    }

    fn room(&self) -> Option<Cost> {
        if self.memory.is_none() && self.deadline.is_none() {
            return None;
        }
        let bytes = match self.budget.borrow().upgrade() {
            Some(budget) => budget.room(),
            None => self.memory.unwrap_or(usize::MAX),
        };
        let time = match self.deadline {
            Some(deadline) => deadline.saturating_duration_since(Instant::now()).max(SHORT_STEP),
            None => Duration::MAX,
        };
        Some(Cost { bytes, time })
    }

    fn refuse(&self, shortage: Shortage) -> ! {
        stop(match shortage {
            Shortage::Memory => StopReason::OverBudget { limit: self.memory.unwrap_or(usize::MAX) },
            Shortage::Time => StopReason::TooSlow,
        })
    }
}
