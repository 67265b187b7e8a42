//! Running the tests of a suite.

use std::sync::Arc;

use placegraph_iiif::gazetteer::Gazetteers;
use placegraph_iiif::metadata::MetadataOptions;
use placegraph_iiif::pipeline::{Pipeline, Settings};
use placegraph_io::library::Library;
use placegraph_io::source::Opener;
use placegraph_jsonld::{Processor, iri};

use super::manifest::{Suite, Test};
use super::results::TestResult;
use super::{TestFailure, reading, standard};
use crate::report::junit::TestOutcome;

/// The keys with which a test says what it expects.
const EXPECTATIONS: [&str; 4] = ["expect", "expectErrorCode", "expectFindings", "expectPlaces"];

impl Suite {
    /// Runs every test. `is_given` says whether the user supplies the context at a URL, in place of the suite's own.
    pub(crate) fn run(&self, library: Library, opener: &Opener, is_given: &dyn Fn(&str) -> bool) -> Vec<TestResult> {
        let library = match &self.base_iri {
            Some(url) => library.with_mirror(url, &self.folder),
            None => library,
        };
        for (url, document) in &self.contexts {
            if !is_given(url) {
                library.insert(url, document.clone());
            }
        }
        let library = Arc::new(library);
        let runner = TestRunner {
            suite: self,
            opener,
            pipeline: Pipeline::new(library.clone(), Settings::default()),
            legacy: Processor::new(library).legacy(),
        };
        let mut results = Vec::new();
        for (number, test) in (1_usize..).zip(&self.tests) {
            let outcome = runner.outcome(test);
            let id = if test.id.is_empty() { format!("#{number}") } else { test.id.clone() };
            let iri = self.test_iri(&id);
            results.push(TestResult { suite: self.name.clone(), id, iri, name: test.name.clone(), outcome });
        }
        results
    }

    /// The IRI by which an EARL report names a test. An id that is not an absolute IRI is a fragment of the manifest's.
    fn test_iri(&self, id: &str) -> String {
        let written = if id.starts_with('#') || !iri::has_scheme(id) {
            let folder = self.base_iri.as_deref().unwrap_or("urn:placegraph:suite:");
            format!("{folder}{}#{}", self.name, id.trim_start_matches('#'))
        } else {
            id.to_owned()
        };
        iri::mend(&written, None).unwrap_or_default()
    }
}

/// What the tests of one suite are run with.
struct TestRunner<'a> {
    suite: &'a Suite,
    opener: &'a Opener,
    pipeline: Pipeline,
    /// The processor for tests that ask for the processing mode of JSON-LD 1.0.
    legacy: Processor,
}

impl TestRunner<'_> {
    fn outcome(&self, test: &Test) -> TestOutcome {
        if let Some(reason) = skip_reason(test) {
            return TestOutcome::Skipped(reason);
        }
        let Err(failure) = self.evaluate(test) else { return TestOutcome::Passed };
        let detail = failure.to_string();
        TestOutcome::Failed { kind: "mismatch", message: detail.lines().next().unwrap_or_default().to_owned(), detail }
    }

    /// A standard test that also expects findings or places gets both readings.
    fn evaluate(&self, test: &Test) -> Result<(), TestFailure> {
        check_expectations(test)?;
        let folder = &self.suite.folder;
        let base = self.base_of(test);
        if test.is_standard() {
            let processor = if test.option.is_legacy() { &self.legacy } else { &self.pipeline.contexts.processor };
            standard::evaluate(test, self.suite, base.as_deref(), processor)?;
        }
        if !test.is_standard() || test.expect_findings.is_some() || test.expect_places.is_some() {
            let opened = if test.option.gazetteer { Gazetteers::built_in() } else { Gazetteers::default() };
            let map_annotations = test.option.map_annotations;
            let metadata =
                MetadataOptions { gazetteers: opened.ids(), opened, map_annotations, ..Default::default() }.into();
            let settings = Settings { base, metadata, compare_features: true, pointers: true, ..Settings::default() };
            reading::evaluate(test, folder, &self.pipeline.with_settings(settings), self.opener)?;
        }
        Ok(())
    }

    /// The base IRI of a test's input: the test's own option, or else the URL that the input's file stands for.
    fn base_of(&self, test: &Test) -> Option<String> {
        if let Some(base) = &test.option.base {
            return Some(base.clone());
        }
        Some(iri::resolve(test.input.as_str()?, self.suite.base_iri.as_ref()?))
    }
}

/// Fails a test that would otherwise pass without testing anything, because its expectation is misspelt or missing.
fn check_expectations(test: &Test) -> Result<(), TestFailure> {
    if let Some(key) = test.others.keys().find(|key| key.starts_with("expect")) {
        return Err(format!("`{key}` is not one of {}", EXPECTATIONS.join(", ")).into());
    }
    let has_expectation = test.expect.is_some()
        || test.expect_error_code.is_some()
        || test.expect_findings.is_some()
        || test.expect_places.is_some();
    if !has_expectation && !test.is("PositiveSyntaxTest") {
        return Err(format!("the test has none of {}", EXPECTATIONS.join(", ")).into());
    }
    Ok(())
}

fn has_context_in_html(test: &Test) -> bool {
    test.option.http_link.as_str().is_some_and(|link| link.contains(".html>") && link.contains("json-ld#context"))
}

/// Why a test does not apply to this processor, if it does not.
fn skip_reason(test: &Test) -> Option<&'static str> {
    if test.option.spec_version.as_deref() == Some("json-ld-1.0") {
        Some("it is for JSON-LD 1.0 processors only")
    } else if test.option.produce_generalized_rdf {
        Some("it needs generalized RDF, an optional feature that no RDF syntax or store here can hold")
    } else if test.is("HtmlTest") || has_context_in_html(test) {
        Some("it needs JSON-LD to be taken out of HTML, an optional feature")
    } else {
        None
    }
}
