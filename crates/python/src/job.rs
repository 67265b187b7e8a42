//! One call of placegraph's API, which runs on another thread while Python waits for it.

use std::any::Any;
use std::panic::{self, AssertUnwindSafe};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::sync::{Mutex, PoisonError};
use std::time::Duration;

use placegraph::{Error, ErrorKind, Monitor};
use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;

use crate::workers;

/// Turns a job's result into a Python object. That must wait for a thread that is attached to the interpreter.
type MakeObject = Box<dyn FnOnce(Python<'_>) -> PyResult<Py<PyAny>> + Send>;

/// Why a job has no result.
struct JobFailure {
    /// The name of the class in `placegraph._errors`.
    class: &'static str,
    message: String,
}

#[pyclass(frozen, module = "placegraph._native")]
pub(crate) struct Job {
    monitor: Monitor,
    outcome: Mutex<Receiver<Result<MakeObject, JobFailure>>>,
}

impl Job {
    pub(crate) fn start<T>(work: impl FnOnce(&Monitor) -> Result<T, Error> + Send + 'static) -> Self
    where
        T: for<'py> IntoPyObject<'py> + Send + 'static,
    {
        let monitor = Monitor::default();
        let (sender, outcome) = mpsc::channel();
        let shared_monitor = monitor.clone();
        workers::run(Box::new(move || {
            let outcome = match panic::catch_unwind(AssertUnwindSafe(|| work(&shared_monitor))) {
                Ok(Ok(result)) => Ok(Box::new(move |python: Python<'_>| result.into_py_any(python)) as MakeObject),
                Ok(Err(error)) => Err(JobFailure { class: class_of(error.kind()), message: error.to_string() }),
                Err(payload) => Err(JobFailure::of_panic(&*payload)),
            };
            // After Ctrl-C, nobody may be waiting.
            Box::new(move || drop(sender.send(outcome)))
        }));
        Self { monitor, outcome: Mutex::new(outcome) }
    }
}

#[pymethods]
impl Job {
    /// Waits for the result, with the GIL released. It gives None if the time runs out first.
    fn wait(&self, python: Python<'_>, milliseconds: u64) -> PyResult<Option<Py<PyAny>>> {
        let timeout = Duration::from_millis(milliseconds);
        let received =
            python.detach(|| self.outcome.lock().unwrap_or_else(PoisonError::into_inner).recv_timeout(timeout));
        let JobFailure { class, message } = match received {
            Ok(Ok(make_object)) => return make_object(python).map(Some),
            Ok(Err(failure)) => failure,
            Err(RecvTimeoutError::Timeout) => return Ok(None),
            Err(RecvTimeoutError::Disconnected) => {
                JobFailure { class: "Error", message: "the system would not start a thread".to_owned() }
            }
        };
        Err(PyErr::from_value(python.import("placegraph._errors")?.getattr(class)?.call1((message,))?))
    }

    fn stop(&self) {
        self.monitor.stop();
    }

    fn documents(&self) -> usize {
        self.monitor.documents()
    }

    fn take_messages(&self) -> Vec<String> {
        self.monitor.take_messages()
    }
}

impl JobFailure {
    fn of_panic(payload: &(dyn Any + Send)) -> Self {
        let text = payload.downcast_ref::<String>().map(String::as_str).or(payload.downcast_ref::<&str>().copied());
        Self { class: "Error", message: format!("this is a fault in placegraph: {}", text.unwrap_or("it panicked")) }
    }
}

fn class_of(kind: ErrorKind) -> &'static str {
    match kind {
        ErrorKind::Argument => "ArgumentError",
        ErrorKind::Input => "InputError",
        ErrorKind::Document => "DocumentError",
        ErrorKind::Query => "QueryError",
        ErrorKind::Store => "StoreError",
        _ => "Error",
    }
}
