//! Reading test manifests.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use placegraph_text::encoding;
use serde::Deserialize;
use serde_json::Value as Json;

/// How deep manifests may list other manifests, which also ends a cycle.
const MAX_DEPTH: usize = 8;

#[derive(Debug, thiserror::Error)]
#[error("{}: {cause}", path.display())]
pub(crate) struct SuiteError {
    path: PathBuf,
    cause: String,
}

#[derive(Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub(super) struct Options {
    pub base: Option<String>,
    /// Whether place names are looked up, in the built-in gazetteer.
    pub gazetteer: bool,
    pub expand_context: Option<String>,
    pub processing_mode: Option<String>,
    pub spec_version: Option<String>,
    pub rdf_direction: Option<String>,
    pub produce_generalized_rdf: bool,
    pub compact_arrays: Option<bool>,
    pub compact_to_relative: Option<bool>,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct Test {
    #[serde(rename = "@id", alias = "id", default)]
    pub id: String,
    #[serde(rename = "@type", alias = "type", default)]
    pub types: Json,
    #[serde(default)]
    pub name: String,
    /// A file, or the document itself.
    pub input: Json,
    /// The file of the context to compact with.
    pub context: Option<String>,
    pub expect: Option<String>,
    pub expect_error_code: Option<String>,
    pub expect_findings: Option<Vec<String>>,
    pub expect_places: Option<usize>,
    #[serde(default)]
    pub option: Options,
    /// The keys that mean nothing here, among which a misspelt expectation would hide.
    #[serde(flatten)]
    pub others: BTreeMap<String, Json>,
}

impl Test {
    /// Whether it is a test of the JSON-LD API, and so of the standard reading.
    pub(super) fn is_standard(&self) -> bool {
        ["ExpandTest", "ToRDFTest", "CompactTest", "FlattenTest"].iter().any(|name| self.is(name))
    }

    /// Whether it has this type, under whatever prefix.
    pub(super) fn is(&self, name: &str) -> bool {
        let types = self.types.as_array().map_or(std::slice::from_ref(&self.types), Vec::as_slice);
        types.iter().filter_map(Json::as_str).any(|written| written.rsplit([':', '#']).next() == Some(name))
    }
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Manifest {
    base_iri: Option<String>,
    /// The files of contexts, by their URLs.
    #[serde(default)]
    contexts: BTreeMap<String, String>,
    sequence: Vec<Json>,
}

/// The tests of one manifest.
pub(crate) struct Suite {
    pub(super) name: String,
    pub(super) folder: PathBuf,
    /// The URL that the folder stands for.
    pub(super) base_iri: Option<String>,
    pub(super) contexts: BTreeMap<String, Json>,
    pub(super) tests: Vec<Test>,
}

pub(super) fn read_text(path: &Path) -> Result<String, SuiteError> {
    let bytes = std::fs::read(path).map_err(|error| SuiteError { path: path.to_owned(), cause: error.to_string() })?;
    Ok(encoding::decode(&bytes).0.into_owned())
}

pub(super) fn read_json<T: serde::de::DeserializeOwned>(path: &Path) -> Result<T, SuiteError> {
    serde_json::from_str(&read_text(path)?)
        .map_err(|error| SuiteError { path: path.to_owned(), cause: error.to_string() })
}

impl Suite {
    /// A manifest with those that it lists; or a folder's `manifest.jsonld`, or else all its `*-manifest.jsonld`.
    pub(crate) fn open(path: &Path) -> Result<Vec<Self>, SuiteError> {
        let mut suites = Vec::new();
        let mut paths = vec![path.to_owned()];
        if path.is_dir() {
            let is_manifest = |path: &PathBuf| {
                ["manifest.jsonld", "manifest.json"].iter().any(|end| path.to_string_lossy().ends_with(end))
            };
            let entries = std::fs::read_dir(path).into_iter().flatten().flatten();
            paths = entries.map(|entry| entry.path()).filter(is_manifest).collect();
            paths.sort();
            if let Some(main) = paths.iter().find(|path| path.file_stem().is_some_and(|stem| stem == "manifest")) {
                paths = vec![main.clone()];
            }
        }
        if paths.is_empty() {
            return Err(SuiteError { path: path.to_owned(), cause: "the folder has no manifest.jsonld".to_owned() });
        }
        paths.iter().try_for_each(|path| Self::read(path, 0, &mut suites))?;
        Ok(suites)
    }

    fn read(path: &Path, depth: usize, suites: &mut Vec<Self>) -> Result<(), SuiteError> {
        let fail = |cause: String| SuiteError { path: path.to_owned(), cause };
        if depth > MAX_DEPTH {
            return Err(fail("the manifests list one another in a circle".to_owned()));
        }
        let manifest: Manifest = read_json(path)?;
        let folder = path.parent().unwrap_or(Path::new("")).to_owned();
        let mut tests = Vec::new();
        for (at, entry) in manifest.sequence.into_iter().enumerate() {
            match entry {
                Json::String(other) => Self::read(&folder.join(other), depth + 1, suites)?,
                test => tests.push(
                    serde_json::from_value(test)
                        .map_err(|error| fail(format!("test {} of the sequence: {error}", at + 1)))?,
                ),
            }
        }
        let contexts = manifest
            .contexts
            .into_iter()
            .map(|(url, file)| Ok((url, read_json(&folder.join(file))?)))
            .collect::<Result<_, _>>()?;
        let name = path.file_stem().unwrap_or_default().to_string_lossy().into_owned();
        suites.push(Self { name, folder, base_iri: manifest.base_iri, contexts, tests });
        Ok(())
    }
}
