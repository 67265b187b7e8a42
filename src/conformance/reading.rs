//! Tests of the default reading, which mends faults and adds places. A test's input takes the same route as the inputs
//! of `check`.

use std::collections::{BTreeSet, HashSet};
use std::io::{self, Cursor};
use std::path::Path;
use std::sync::Arc;

use placegraph_iiif::finding::{Finding, Severity};
use placegraph_iiif::pipeline::{Pipeline, Reading, rules};
use placegraph_iiif::place::PlaceId;
use placegraph_iiif::received::Source;
use placegraph_io::run::{Consumer, Delivery, read_all};
use placegraph_io::source::{Input, Opener, SourceError, Splitter, Splitting};
use placegraph_text::quoting::Quoted;
use serde_json::Value as Json;

use super::manifest::{Test, read_text};
use super::{TestFailure, compare};

/// Checks the findings, the number of places and the RDF that a test expects. The test's files are in `folder`.
pub(super) fn evaluate(test: &Test, folder: &Path, pipeline: &Pipeline, opener: &Opener) -> Result<(), TestFailure> {
    let actual = InputResults::read(&test.input, folder, pipeline, opener)?;
    // A misspelt file name must not pass for a document without places.
    if let Some(error) = &actual.unread
        && !expects_unreadable_input(test)
    {
        return Err(error.to_string().into());
    }
    if let Some(expected) = &test.expect_findings {
        compare_findings(&actual.findings, expected)?;
    }
    if let Some(expected) = test.expect_places
        && expected != actual.places.len()
    {
        return Err(format!("expected {expected} places, but there were {}", actual.places.len()).into());
    }
    if test.is_standard() {
        // Its `expect` and `expectErrorCode` are about the standard reading.
        return Ok(());
    }
    if test.expect_error_code.is_some() {
        return Err("`expectErrorCode` needs a type such as jld:ExpandTest or jld:ToRDFTest".into());
    }
    match &test.expect {
        Some(file) => compare::datasets(&actual.nquads, &read_text(&folder.join(file))?),
        None => Ok(()),
    }
}

fn expects_unreadable_input(test: &Test) -> bool {
    test.expect_findings.iter().flatten().any(|name| rules::named(name) == Some(&rules::INPUT_UNREADABLE))
}

/// Fails unless the findings are of exactly the `expected` rules. Notes are nobody's fault, so a test need not list
/// them.
fn compare_findings(findings: &[Finding], expected: &[String]) -> Result<(), TestFailure> {
    let expected: BTreeSet<&str> = expected.iter().map(String::as_str).collect();
    let mut found = BTreeSet::new();
    let mut unexpected = String::new();
    for finding in findings {
        if expected.contains(finding.rule()) {
            found.insert(finding.rule());
        } else if finding.severity > Severity::Note {
            found.insert(finding.rule());
            unexpected += &format!("\n{} at {}: {}", finding.rule(), Quoted(&finding.pointer), finding.message());
        }
    }
    if found != expected {
        return Err(format!("expected the findings {expected:?}, but there were {found:?}{unexpected}").into());
    }
    Ok(())
}

/// The results of all the documents of one input.
#[derive(Default)]
struct InputResults {
    findings: Vec<Finding>,
    nquads: String,
    places: HashSet<PlaceId>,
    /// Why the input, or the last part of it that failed, could not be read.
    unread: Option<SourceError>,
}

/// The RDF and places of one document.
struct DocumentResults {
    nquads: String,
    places: Vec<PlaceId>,
}

impl DocumentResults {
    fn of(reading: &Reading<'_, '_>) -> Self {
        Self {
            nquads: compare::nquads(&reading.quads()),
            places: reading.places().iter().map(|place| place.id).collect(),
        }
    }
}

impl InputResults {
    /// Reads a test's `input`, which is either a path from `folder` or the documents themselves.
    fn read(input: &Json, folder: &Path, pipeline: &Pipeline, opener: &Opener) -> io::Result<Self> {
        let documents: Box<dyn Iterator<Item = _> + Send> = match input {
            Json::String(path) => {
                Box::new(opener.documents(vec![Input::Path(folder.join(path))], Splitting::IntoItems))
            }
            inline => {
                let source = Arc::new(Source { name: "the input".to_owned(), url: None });
                let splitter = Splitter::new(source, Cursor::new(format!("{inline:#}")), Splitting::IntoItems, None)?;
                Box::new(splitter.collect::<io::Result<Vec<_>>>()?.into_iter().map(Ok))
            }
        };
        let threads = 1;
        let mut results = Self::default();
        read_all(pipeline, documents, threads, DocumentResults::of, &mut results)?;
        Ok(results)
    }
}

impl Consumer for InputResults {
    type Product = DocumentResults;

    fn take(&mut self, delivery: Result<Delivery<DocumentResults>, SourceError>) -> io::Result<()> {
        match delivery {
            Ok(Delivery { report, product, .. }) => {
                self.findings.extend(report.findings);
                if let Some(document) = product {
                    self.nquads.push_str(&document.nquads);
                    self.places.extend(document.places);
                }
            }
            Err(error) => {
                self.findings.extend(error.to_report().findings);
                self.unread = Some(error);
            }
        }
        Ok(())
    }
}
