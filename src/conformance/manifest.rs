//! Reading test manifests. These list the tests of a suite, and have nothing to do with IIIF's Manifests.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use placegraph_sort::SharedSort;
use placegraph_text::encoding;
use serde::Deserialize;
use serde_json::Value as Json;

/// How deep manifests may list other manifests, which also ends a cycle.
const MAX_DEPTH: usize = 8;

/// A file of a suite could not be used.
#[derive(Debug, thiserror::Error)]
#[error("{}: {cause}", path.display())]
pub(crate) struct SuiteError {
    path: PathBuf,
    cause: SuiteFault,
}

#[derive(Debug, thiserror::Error)]
enum SuiteFault {
    #[error(transparent)]
    Io(#[from] std::io::Error),
    #[error(transparent)]
    Json(#[from] serde_json::Error),
    #[error("the folder has no manifest.jsonld")]
    NoManifest,
    #[error("the manifests list one another in a circle")]
    TooDeep,
    #[error("test {number} of the sequence: {error}")]
    MalformedTest { number: usize, error: serde_json::Error },
}

impl SuiteError {
    fn new(path: &Path, cause: impl Into<SuiteFault>) -> Self {
        Self { path: path.to_owned(), cause: cause.into() }
    }
}

// serde puts the names of the next three structs in its messages, which users see.

/// A test's `option`. All but `gazetteer` and `mapAnnotations` mean what they do in the W3C's suite.
#[derive(Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub(super) struct Options {
    pub base: Option<String>,
    /// Whether place names are looked up, in the built-in gazetteer.
    pub gazetteer: bool,
    pub map_annotations: bool,
    pub expand_context: Option<String>,
    pub processing_mode: Option<String>,
    pub spec_version: Option<String>,
    pub rdf_direction: Option<String>,
    pub produce_generalized_rdf: bool,
    pub compact_arrays: Option<bool>,
    pub compact_to_relative: Option<bool>,
    pub omit_graph: Option<bool>,
    pub use_native_types: bool,
    pub use_rdf_type: bool,
    pub content_type: Option<String>,
    pub http_status: Option<u16>,
    pub redirect_to: Option<String>,
    /// The value of a `Link` header, or an array of them.
    pub http_link: Json,
}

impl Options {
    /// Whether the options say how the input is to be served.
    pub(super) fn describe_an_answer(&self) -> bool {
        self.content_type.is_some() || self.http_status.is_some() || !self.http_link.is_null()
    }

    /// Whether the processing mode is that of JSON-LD 1.0.
    pub(super) fn is_legacy(&self) -> bool {
        self.processing_mode.as_deref() == Some("json-ld-1.0")
    }
}

/// One entry of a manifest's `sequence`. Its files are named by paths from the manifest's folder.
#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct Test {
    #[serde(rename = "@id", alias = "id", default)]
    pub id: String,
    /// One type or an array of types, such as `jld:ExpandTest`.
    #[serde(rename = "@type", alias = "type", default)]
    pub types: Json,
    #[serde(default)]
    pub name: String,
    /// The file to read, or the document itself.
    pub input: Json,
    /// The file of the context to compact with.
    pub context: Option<String>,
    /// The file of the frame.
    pub frame: Option<String>,
    /// The file of the expected result.
    pub expect: Option<String>,
    /// The JSON-LD error that processing is to fail with.
    pub expect_error_code: Option<String>,
    /// The names of the rules that are to have findings.
    pub expect_findings: Option<Vec<String>>,
    /// The expected number of distinct places.
    pub expect_places: Option<usize>,
    #[serde(default)]
    pub option: Options,
    /// The keys that mean nothing here, among which a misspelt expectation would hide.
    #[serde(flatten)]
    pub others: BTreeMap<String, Json>,
}

impl Test {
    /// Whether this is a test of the JSON-LD API, and so of the standard reading.
    pub(super) fn is_standard(&self) -> bool {
        ["ExpandTest", "ToRDFTest", "FromRDFTest", "CompactTest", "FlattenTest", "FrameTest"]
            .iter()
            .any(|name| self.is(name))
    }

    /// Whether the test has the type with this name, under whatever prefix.
    pub(super) fn is(&self, name: &str) -> bool {
        let types = self.types.as_array().map_or(std::slice::from_ref(&self.types), Vec::as_slice);
        types.iter().filter_map(Json::as_str).any(|written| written.rsplit([':', '#']).next() == Some(name))
    }
}

/// A manifest as it is written.
#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Manifest {
    base_iri: Option<String>,
    /// The files of contexts, by their URLs.
    #[serde(default)]
    contexts: BTreeMap<String, String>,
    /// Tests, and the files of further manifests.
    sequence: Vec<Json>,
}

/// The tests of one manifest.
pub(crate) struct Suite {
    /// The name of the manifest's file, without its extension.
    pub(super) name: String,
    pub(super) folder: PathBuf,
    /// The URL that the folder stands for.
    pub(super) base_iri: Option<String>,
    /// The contexts that the suite supplies, by their URLs.
    pub(super) contexts: BTreeMap<String, Json>,
    pub(super) tests: Vec<Test>,
}

pub(super) fn read_text(path: &Path) -> Result<String, SuiteError> {
    let bytes = std::fs::read(path).map_err(|error| SuiteError::new(path, error))?;
    let (text, _encoding) = encoding::decode(&bytes);
    Ok(text.into_owned())
}

pub(super) fn read_json<T: serde::de::DeserializeOwned>(path: &Path) -> Result<T, SuiteError> {
    serde_json::from_str(&read_text(path)?).map_err(|error| SuiteError::new(path, error))
}

/// A folder's `manifest.jsonld`, or if it has none, all its `*-manifest.jsonld`. They may also end in `.json`.
fn manifests_in(folder: &Path) -> Vec<PathBuf> {
    let Ok(entries) = std::fs::read_dir(folder) else { return Vec::new() };
    let mut manifests: Vec<PathBuf> =
        entries.flatten().map(|entry| entry.path()).filter(|path| is_named_as_manifest(path)).collect();
    manifests.shared_sort();
    match manifests.iter().find(|path| path.file_stem().is_some_and(|stem| stem == "manifest")) {
        Some(main) => vec![main.clone()],
        None => manifests,
    }
}

fn is_named_as_manifest(path: &Path) -> bool {
    let name = path.to_string_lossy();
    name.ends_with("manifest.jsonld") || name.ends_with("manifest.json")
}

impl Suite {
    /// Reads the manifest at `path`, or the manifests in that folder, and all the manifests that they list.
    pub(crate) fn open(path: &Path) -> Result<Vec<Self>, SuiteError> {
        let manifests = if path.is_dir() { manifests_in(path) } else { vec![path.to_owned()] };
        if manifests.is_empty() {
            return Err(SuiteError::new(path, SuiteFault::NoManifest));
        }
        let mut suites = Vec::new();
        for manifest in &manifests {
            Self::read(manifest, 0, &mut suites)?;
        }
        Ok(suites)
    }

    /// Appends to `suites` the suites that a manifest lists, and then its own. `depth` is how many manifests led here.
    fn read(path: &Path, depth: usize, suites: &mut Vec<Self>) -> Result<(), SuiteError> {
        if depth > MAX_DEPTH {
            return Err(SuiteError::new(path, SuiteFault::TooDeep));
        }
        let manifest: Manifest = read_json(path)?;
        let folder = path.parent().unwrap_or(Path::new("")).to_owned();
        let mut tests = Vec::new();
        for (number, entry) in (1..).zip(manifest.sequence) {
            if let Json::String(listed) = entry {
                Self::read(&folder.join(listed), depth + 1, suites)?;
            } else {
                let test = serde_json::from_value(entry)
                    .map_err(|error| SuiteError::new(path, SuiteFault::MalformedTest { number, error }))?;
                tests.push(test);
            }
        }
        let mut contexts = BTreeMap::new();
        for (url, file) in manifest.contexts {
            contexts.insert(url, read_json(&folder.join(file))?);
        }
        let name = path.file_stem().unwrap_or_default().to_string_lossy().into_owned();
        suites.push(Self { name, folder, base_iri: manifest.base_iri, contexts, tests });
        Ok(())
    }
}
