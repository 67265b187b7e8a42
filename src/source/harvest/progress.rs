//! A line on standard error that says how far a harvest is. It shows only on a terminal.

use std::time::Duration;

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

#[derive(Default)]
pub(super) struct Progress {
    /// Made on first use, since most runs make no request.
    bar: Option<ProgressBar>,
    pub done: usize,
    pub failed: usize,
}

impl Progress {
    pub fn show(&mut self, waiting: usize) {
        let bar = self.bar.get_or_insert_with(|| {
            let style = ProgressStyle::with_template("{spinner} {elapsed} {wide_msg}");
            let style = style.unwrap_or_else(|_| ProgressStyle::default_spinner());
            let bar = ProgressBar::new_spinner().with_style(style).with_finish(ProgressFinish::AndClear);
            if !bar.is_hidden() {
                bar.enable_steady_tick(Duration::from_millis(200));
            }
            bar
        });
        bar.set_message(format!("Harvesting: {} read, {} failed, {waiting} to go", self.done, self.failed));
    }

    pub fn clear(&mut self) {
        self.bar.take().iter().for_each(ProgressBar::finish_and_clear);
    }
}
