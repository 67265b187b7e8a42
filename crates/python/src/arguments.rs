//! The arguments of placegraph's API, as the Python half gives them.

use std::num::NonZeroUsize;
use std::path::PathBuf;

use pyo3::prelude::*;

#[pyclass(frozen, from_py_object, module = "placegraph._native")]
#[derive(Clone)]
pub(crate) struct Input(pub placegraph::Input);

#[pymethods]
impl Input {
    #[staticmethod]
    fn of_path(path: PathBuf) -> Self {
        Self(placegraph::Input::path(path))
    }

    #[staticmethod]
    fn of_url(url: String) -> Self {
        Self(placegraph::Input::url(url))
    }

    #[staticmethod]
    fn of_bytes(name: String, content: &[u8]) -> Self {
        Self(placegraph::Input::bytes(name, content))
    }
}

pub(crate) fn inputs_of(inputs: Vec<Input>) -> Vec<placegraph::Input> {
    inputs.into_iter().map(|input| input.0).collect()
}

/// A dict with the fields of [`placegraph::ReadOptions`].
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub(crate) struct ReadOptions {
    gazetteers: Vec<PathBuf>,
    place_fields: Vec<String>,
    date_fields: Vec<String>,
    titles: bool,
    origins: bool,
    map_annotations: bool,
    no_metadata: bool,
    corrections: Option<PathBuf>,
    base: Option<String>,
    contexts: Vec<(String, Input)>,
    encoding: Option<String>,
    strict: bool,
    threads: Option<NonZeroUsize>,
}

impl From<ReadOptions> for placegraph::ReadOptions {
    fn from(given: ReadOptions) -> Self {
        let mut options = Self::default();
        options.gazetteers = given.gazetteers;
        options.place_fields = given.place_fields;
        options.date_fields = given.date_fields;
        options.titles = given.titles;
        options.origins = given.origins;
        options.map_annotations = given.map_annotations;
        options.no_metadata = given.no_metadata;
        options.corrections = given.corrections;
        options.base = given.base;
        options.contexts = given.contexts.into_iter().map(|(url, input)| (url, input.0)).collect();
        options.encoding = given.encoding;
        options.strict = given.strict;
        options.threads = given.threads;
        options
    }
}

/// A dict with the fields of [`placegraph::Search`].
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub(crate) struct Search {
    bbox: Option<String>,
    near: Option<String>,
    radius: Option<String>,
    within: Option<Input>,
    intersects: Option<Input>,
    text: Option<String>,
    from: Option<String>,
    to: Option<String>,
    types: Vec<String>,
    sources: Vec<String>,
    fields: Vec<String>,
    limit: Option<usize>,
    offset: usize,
}

impl From<Search> for placegraph::Search {
    fn from(given: Search) -> Self {
        let mut search = Self::default();
        search.bbox = given.bbox;
        search.near = given.near;
        search.radius = given.radius;
        search.within = given.within.map(|input| input.0);
        search.intersects = given.intersects.map(|input| input.0);
        search.text = given.text;
        search.from = given.from;
        search.to = given.to;
        search.types = given.types;
        search.sources = given.sources;
        search.fields = given.fields;
        search.limit = given.limit;
        search.offset = given.offset;
        search
    }
}
