//! Talking to whoever runs a command: messages, progress, and output that may be cut short.

use std::fmt::{self, Display};
use std::io::{self, Write};
use std::time::Duration;

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use placegraph_io::notices::{Listener, Notices, Progress, Task};

/// Writes a line to standard error. Unlike `eprintln!`, it does not panic if standard error is closed.
pub(crate) fn tell(line: fmt::Arguments<'_>) {
    let _ = io::stderr().write_all(format!("{line}\n").as_bytes());
}

/// Reports an error after which the command goes on.
pub(crate) fn tell_error(error: &dyn Display) {
    notices().tell_error(error);
}

/// Notices that go to standard error. Progress is shown only if that is a terminal, and leaves no trace.
pub(crate) fn notices() -> Notices {
    Notices::to(StandardError)
}

/// How often a spinner moves.
const SPINNER_TICK: Duration = Duration::from_millis(200);

/// Shows the notices of the library crates on standard error.
struct StandardError;

impl Listener for StandardError {
    fn tell(&self, line: fmt::Arguments<'_>) {
        tell(line);
    }

    fn start(&self, task: Task) -> Box<dyn Progress> {
        let (bar, template) = match task {
            Task::Counted { doing, total: Some(total) } => {
                (ProgressBar::new(total as u64).with_message(doing), "{msg} {wide_bar} {human_pos}/{human_len}")
            }
            Task::Counted { doing, total: None } => {
                (ProgressBar::no_length().with_message(doing), "{msg}: {human_pos} documents")
            }
            Task::Described => (ProgressBar::new_spinner(), "{spinner} {elapsed} {wide_msg}"),
        };
        let style = ProgressStyle::with_template(template).unwrap_or_else(|_| ProgressStyle::default_bar());
        let bar = bar.with_style(style).with_finish(ProgressFinish::AndClear);
        if matches!(task, Task::Described) && !bar.is_hidden() {
            bar.enable_steady_tick(SPINNER_TICK);
        }
        Box::new(Bar(bar))
    }
}

/// A progress bar or spinner, which is cleared when it is dropped.
struct Bar(ProgressBar);

impl Progress for Bar {
    fn advance(&self, documents: usize) {
        self.0.inc(documents as u64);
    }

    fn set_done(&self, documents: usize) {
        self.0.set_position(documents as u64);
    }

    fn describe(&self, state: String) {
        self.0.set_message(state);
    }

    fn pause(&self, tell: &dyn Fn()) {
        self.0.suspend(tell);
    }
}

/// Output whose reader may leave early, as `head` does. What is written after that is discarded without an error. The
/// command then runs to its end, which matters where its exit status is its verdict.
pub(crate) struct Unheeded<W>(pub W);

/// Turns the error of a closed pipe into success, with the value `if_closed`.
fn unless_closed<T>(result: io::Result<T>, if_closed: T) -> io::Result<T> {
    match result {
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Ok(if_closed),
        other => other,
    }
}

impl<W: Write> Write for Unheeded<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        unless_closed(self.0.write(bytes), bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        unless_closed(self.0.flush(), ())
    }
}
