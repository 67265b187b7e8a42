//! What long work has to say while it runs: warnings, notes and progress.
//!
//! No library crate prints. Each says these things to the [`Notices`] that it was given, and the command shows them.

use std::sync::Arc;
use std::{fmt, io};

use placegraph_text::quoting::Printable;

/// Whoever shows notices to the user.
pub trait Listener: Send + Sync {
    /// Shows one line, which has no control characters.
    fn tell(&self, line: fmt::Arguments<'_>);

    /// Starts to show how far a task has come.
    fn start(&self, task: Task) -> Box<dyn Progress>;

    /// Whether the user has asked for the work to stop. A command has no need of this, since it is simply ended.
    fn asks_to_stop(&self) -> bool {
        false
    }
}

/// A piece of work whose progress is worth showing.
#[derive(Clone, Copy)]
pub enum Task {
    /// Work that is counted in documents.
    Counted {
        /// What is being done, such as "Loading".
        doing: &'static str,
        /// How many documents there are, if that is known.
        total: Option<usize>,
    },
    /// Work that describes its own state, such as a harvest.
    Described,
}

/// The display of one task. It is taken away when it is dropped.
pub trait Progress: Send + Sync {
    /// Adds to the number of documents that are done.
    fn advance(&self, documents: usize);

    /// Replaces the number of documents that are done.
    fn set_done(&self, documents: usize);

    /// Replaces the description of a [`Task::Described`].
    fn describe(&self, state: String);

    /// Runs `tell` with the display out of the way, so that the lines which it tells stay readable.
    fn pause(&self, tell: &dyn Fn());
}

/// A [`Progress`] that shows nothing.
pub struct Hidden;

impl Progress for Hidden {
    fn advance(&self, _: usize) {}

    fn set_done(&self, _: usize) {}

    fn describe(&self, _: String) {}

    fn pause(&self, tell: &dyn Fn()) {
        tell();
    }
}

/// A shared handle on a [`Listener`]. The default has none, and drops every notice.
#[derive(Clone, Default)]
pub struct Notices(Option<Arc<dyn Listener>>);

impl Notices {
    /// Notices that go to `listener`.
    pub fn to(listener: impl Listener + 'static) -> Self {
        Self(Some(Arc::new(listener)))
    }

    /// Tells one line. The caller has made any of the user's text in it [`Printable`].
    pub fn tell(&self, line: fmt::Arguments<'_>) {
        if let Some(listener) = &self.0 {
            listener.tell(line);
        }
    }

    /// Tells of an error after which the work goes on.
    pub fn tell_error(&self, error: &dyn fmt::Display) {
        self.tell(format_args!("error: {}", Printable(&error.to_string())));
    }

    /// Fails if the user has asked for the work to stop.
    pub fn check_not_stopped(&self) -> io::Result<()> {
        match &self.0 {
            Some(listener) if listener.asks_to_stop() => Err(io::Error::other("the work was stopped")),
            _ => Ok(()),
        }
    }

    /// Starts to show how far a task has come.
    pub fn start(&self, task: Task) -> Box<dyn Progress> {
        match &self.0 {
            Some(listener) => listener.start(task),
            None => Box::new(Hidden),
        }
    }
}
