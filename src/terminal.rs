//! Talking to whoever runs a command: messages, progress, and output that may be cut short.

use std::fmt::{self, Display};
use std::io::{self, Write};

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

use crate::quoting::Printable;

/// A line on standard error. Unlike `eprintln!`, it does not panic if that is closed.
pub(crate) fn tell(line: fmt::Arguments<'_>) {
    let _ = io::stderr().write_all(format!("{line}\n").as_bytes());
}

/// Counts documents on standard error, if that is a terminal, and leaves no trace.
pub(crate) fn progress(doing: &'static str, total: Option<usize>) -> ProgressBar {
    let template =
        if total.is_some() { "{msg} {wide_bar} {human_pos}/{human_len}" } else { "{msg}: {human_pos} documents" };
    let bar = total.map_or_else(ProgressBar::no_length, |total| ProgressBar::new(total as u64));
    let style = ProgressStyle::with_template(template).unwrap_or_else(|_| ProgressStyle::default_bar());
    bar.with_style(style).with_message(doing).with_finish(ProgressFinish::AndClear)
}

pub(crate) fn tell_error(error: &dyn Display) {
    tell(format_args!("error: {}", Printable(&error.to_string())));
}

/// Output whose reader may leave early, as `head` does. The work goes on, because the exit status is the verdict.
pub(crate) struct Unheeded<W>(pub W);

fn unless_closed<T>(result: io::Result<T>, otherwise: T) -> io::Result<T> {
    result.or_else(|error| if error.kind() == io::ErrorKind::BrokenPipe { Ok(otherwise) } else { Err(error) })
}

impl<W: Write> Write for Unheeded<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        unless_closed(self.0.write(bytes), bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        unless_closed(self.0.flush(), ())
    }
}

/// A number with its noun.
pub(crate) struct Count(pub usize, pub &'static str);

impl Display for Count {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{} {}{}", self.0, self.1, if self.0 == 1 { "" } else { "s" })
    }
}
