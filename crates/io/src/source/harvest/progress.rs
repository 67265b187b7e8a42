//! How far a harvest has come.

use crate::notices::{Notices, Progress, Task};

#[derive(Default)]
pub(super) struct HarvestProgress {
    notices: Notices,
    /// None while nothing is shown.
    shown: Option<Box<dyn Progress>>,
    pub done: usize,
    pub failed: usize,
}

impl HarvestProgress {
    pub(super) fn new(notices: Notices) -> Self {
        Self { notices, shown: None, done: 0, failed: 0 }
    }

    pub(super) fn show(&mut self, waiting: usize) {
        let shown = self.shown.get_or_insert_with(|| self.notices.start(Task::Described));
        shown.describe(format!("Harvesting: {} read, {} failed, {waiting} to go", self.done, self.failed));
    }

    pub(super) fn clear(&mut self) {
        self.shown = None;
    }
}
