//! `placegraph._native`: the Rust half of the Python package.
//!
//! Every method of placegraph's API is started here as a [`Job`], on another thread. The Python half waits for the job,
//! and so is free to show progress and to notice Ctrl-C. It also turns Python's values into text and back.

mod arguments;
mod job;
mod workers;

use std::ffi::OsString;
use std::io::{self, Write};
use std::path::PathBuf;
use std::sync::Arc;

use placegraph::{Finding, Loaded, QueryOptions};
use pyo3::prelude::*;

use self::arguments::{Input, ReadOptions, Search, inputs_of};
use self::job::Job;

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

/// The fields of Python's `Finding`, in their order.
#[derive(IntoPyObject)]
struct FindingFields(String, String, String, String, usize, usize, String);

impl FindingFields {
    fn of(source: &str, finding: &Finding) -> Self {
        let (rule, severity) = (finding.rule().to_owned(), finding.severity().to_string());
        let pointer = finding.pointer().to_owned();
        Self(rule, severity, finding.message(), source.to_owned(), finding.line(), finding.column(), pointer)
    }
}

/// The fields of Python's `Loaded`, in their order.
fn loaded_fields(loaded: Loaded) -> [usize; 6] {
    [loaded.documents, loaded.places, loaded.unchanged, loaded.removed, loaded.refused, loaded.unread]
}

#[pyclass(frozen, module = "placegraph._native")]
struct Reader(placegraph::Reader);

#[pymethods]
impl Reader {
    #[staticmethod]
    fn open(options: ReadOptions) -> Job {
        Job::start(|monitor| placegraph::Reader::with_options(&options.into(), monitor).map(Self))
    }

    fn exact(&self) -> Self {
        Self(self.0.clone().exact())
    }

    fn check(&self, inputs: Vec<Input>) -> Job {
        let reader = self.0.clone();
        Job::start(move |monitor| {
            let findings = reader.check(inputs_of(inputs), monitor)?;
            Ok(findings.iter().map(|(source, finding)| FindingFields::of(source, finding)).collect::<Vec<_>>())
        })
    }

    fn fix(&self, input: Input) -> Job {
        let reader = self.0.clone();
        Job::start(move |monitor| reader.fix(input.0, monitor))
    }

    fn upgrade(&self, input: Input) -> Job {
        let reader = self.0.clone();
        Job::start(move |monitor| reader.upgrade(input.0, monitor))
    }

    /// The result is `str`, or `bytes` for a format that is not text.
    fn convert(&self, inputs: Vec<Input>, format: String) -> Job {
        let reader = self.0.clone();
        Job::start(move |monitor| reader.convert(inputs_of(inputs), &format, monitor).map(Converted::from))
    }

    fn load(&self, inputs: Vec<Input>) -> Job {
        let reader = self.0.clone();
        Job::start(move |monitor| Ok(Graph(Arc::new(reader.load_inputs(inputs_of(inputs), monitor)?))))
    }

    fn load_store(&self, folder: PathBuf, inputs: Vec<Input>, sync: bool) -> Job {
        let reader = self.0.clone();
        let load = if sync { placegraph::Reader::sync_store } else { placegraph::Reader::load_store };
        Job::start(move |monitor| load(&reader, &folder, inputs_of(inputs), monitor).map(loaded_fields))
    }
}

/// What `convert` has written.
#[derive(IntoPyObject)]
enum Converted {
    Text(String),
    Binary(Vec<u8>),
}

impl From<Vec<u8>> for Converted {
    fn from(bytes: Vec<u8>) -> Self {
        String::from_utf8(bytes).map_or_else(|error| Self::Binary(error.into_bytes()), Self::Text)
    }
}

#[pyclass(frozen, module = "placegraph._native")]
struct Graph(Arc<placegraph::Graph>);

#[pymethods]
impl Graph {
    #[staticmethod]
    fn of_store(folder: PathBuf) -> Job {
        Job::start(move |monitor| Ok(Self(Arc::new(placegraph::Graph::of_store(&folder, monitor)?))))
    }

    fn findings(&self) -> Vec<FindingFields> {
        self.0.findings().map(|(source, finding)| FindingFields::of(source, finding)).collect()
    }

    fn query(&self, query: String, parameters: Vec<(String, String)>, infer: bool) -> Job {
        let graph = self.0.clone();
        let mut options = QueryOptions::default();
        options.parameters = parameters;
        options.infer = infer;
        Job::start(move |monitor| graph.query_with(&query, &options, monitor))
    }

    fn find(&self, search: Search) -> Job {
        let graph = self.0.clone();
        Job::start(move |monitor| graph.find(&search.into(), monitor))
    }
}

/// Runs the `placegraph` command, and gives its exit status.
#[pyfunction]
fn run_command(python: Python<'_>, arguments: Vec<OsString>) -> u8 {
    python.detach(|| {
        let status = placegraph::run_command(arguments);
        // Rust does this by itself only at the end of its own `main`.
        let _ = io::stdout().flush();
        status
    })
}

#[pymodule]
fn _native(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add("VERSION", env!("CARGO_PKG_VERSION"))?;
    module.add_class::<Graph>()?;
    module.add_class::<Input>()?;
    module.add_class::<Job>()?;
    module.add_class::<Reader>()?;
    module.add_function(wrap_pyfunction!(run_command, module)?)
}
