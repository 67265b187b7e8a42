//! Showing how far a harvest has come.

use crate::notices::{Notices, Progress, Task};

pub(super) struct HarvestProgress {
    notices: Notices,
    /// None while nothing is shown.
    display: Option<Box<dyn Progress>>,
    /// How many URLs have been read.
    pub done: usize,
    /// How many URLs could not be read.
    pub failed: usize,
}

impl HarvestProgress {
    pub(super) fn new(notices: Notices) -> Self {
        Self { notices, display: None, done: 0, failed: 0 }
    }

    /// Shows the counts, and that `waiting` URLs are still to be read.
    pub(super) fn show(&mut self, waiting: usize) {
        let display = self.display.get_or_insert_with(|| self.notices.start(Task::Described));
        display.describe(format!("Harvesting: {} read, {} failed, {waiting} to go", self.done, self.failed));
    }

    /// Takes the display away until the next call of [`Self::show`].
    pub(super) fn clear(&mut self) {
        self.display = None;
    }
}
