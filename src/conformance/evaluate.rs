//! Running the tests of a suite.

use std::collections::BTreeSet;
use std::error::Error;
use std::sync::Arc;

use placegraph_iiif::finding::{Finding, Severity};
use placegraph_iiif::gazetteer::Gazetteers;
use placegraph_iiif::metadata;
use placegraph_iiif::pipeline::{Pipeline, Settings, rules};
use placegraph_io::library::Library;
use placegraph_io::source::Opener;
use placegraph_jsonld::json::{self, Value};
use placegraph_jsonld::{self as jsonld, Arena, CompactionOptions, DatasetBuilder, Processor, RdfDirection, iri};
use placegraph_text::quoting::Quoted;
use serde_json::Value as Json;

use super::compare;
use super::manifest::{Suite, Test, read_json, read_text};
use super::reading::{Actual, nquads};
use super::results::TestResult;
use crate::report::junit::Outcome;

/// Why a test failed.
type Failure = Box<dyn Error>;

const EXPECTATIONS: [&str; 4] = ["expect", "expectErrorCode", "expectFindings", "expectPlaces"];

impl Suite {
    /// `is_given` tells the URLs of the contexts that the user supplies in place of the suite's own.
    pub(crate) fn run(&self, library: Library, opener: &Opener, is_given: impl Fn(&str) -> bool) -> Vec<TestResult> {
        let library = match &self.base_iri {
            Some(url) => library.with_mirror(url, &self.folder),
            None => library,
        };
        for (url, document) in self.contexts.iter().filter(|(url, _)| !is_given(url)) {
            library.insert(url, document.clone());
        }
        let library = Arc::new(library);
        let pipeline = Pipeline::new(library.clone(), Settings::default());
        let legacy = Processor::new(library).legacy();
        let result = |(at, test): (usize, &Test)| {
            let outcome = match skip_reason(test) {
                Some(reason) => Outcome::Skipped(reason),
                None => self.evaluate(test, &pipeline, &legacy, opener).map_or_else(failed, |()| Outcome::Passed),
            };
            let id = if test.id.is_empty() { format!("#{}", at + 1) } else { test.id.clone() };
            let manifest = format!("{}{}", self.base_iri.as_deref().unwrap_or("urn:placegraph:suite:"), self.name);
            let iri = if id.starts_with('#') || !iri::has_scheme(&id) {
                format!("{manifest}#{}", id.trim_start_matches('#'))
            } else {
                id.clone()
            };
            let iri = iri::mend(&iri, None).unwrap_or_default();
            TestResult { suite: self.name.clone(), id, iri, name: test.name.clone(), outcome }
        };
        self.tests.iter().enumerate().map(result).collect()
    }

    fn evaluate(&self, test: &Test, pipeline: &Pipeline, legacy: &Processor, opener: &Opener) -> Result<(), Failure> {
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
        let url = test.input.as_str().zip(self.base_iri.as_ref()).map(|(file, base)| iri::resolve(file, base));
        let base = test.option.base.clone().or(url);
        let is_standard = test.is_standard();
        if is_standard {
            let text = match &test.input {
                Json::String(file) => read_text(&self.folder.join(file))?,
                inline => inline.to_string(),
            };
            let is_legacy = test.option.processing_mode.as_deref() == Some("json-ld-1.0");
            let processor = if is_legacy { legacy } else { &pipeline.contexts.processor };
            self.standard(test, &text, base.as_deref(), processor)?;
        }
        if !is_standard || test.expect_findings.is_some() || test.expect_places.is_some() {
            let opened = if test.option.gazetteer { Gazetteers::built_in() } else { Gazetteers::default() };
            let metadata = metadata::MetadataOptions { gazetteers: opened.ids(), opened, ..Default::default() }.into();
            let settings = Settings { base, metadata, compare_features: true, pointers: true, ..Settings::default() };
            self.default_reading(
                test,
                &pipeline.with_settings(settings),
                opener,
                test.expect.as_deref().filter(|_| !is_standard),
            )?;
        }
        Ok(())
    }

    fn standard(&self, test: &Test, text: &str, base: Option<&str>, processor: &Processor) -> Result<(), Failure> {
        let arena = Arena::default();
        let parse = |text: &str| json::parse(arena.bump.alloc_str(text), &arena.bump).map(|parsed| parsed.root);
        let context_in = |file: &String| -> Result<Value<'_>, Failure> {
            let document = parse(&read_text(&self.folder.join(file))?)?;
            Ok(document.get("@context").unwrap_or(&document).clone())
        };
        let root = parse(text)?;
        let for_expansion = test.option.expand_context.as_ref().map(context_in).transpose()?;
        let for_compaction = test.context.as_ref().map(context_in).transpose()?;
        if test.is("CompactTest") && for_compaction.is_none() {
            return Err("a jld:CompactTest needs `context`, the file of the context to compact with".into());
        }
        let options =
            jsonld::ExpansionOptions { base, context: for_expansion.as_ref(), ..jsonld::ExpansionOptions::default() };
        let is_flattened = test.is("FlattenTest");
        let result = jsonld::expand(processor, &arena, &root, options, &mut ()).and_then(|nodes| {
            let nodes = if is_flattened { jsonld::flatten(&arena.bump, nodes)? } else { nodes };
            let options = CompactionOptions {
                base,
                relative_ids: test.option.compact_to_relative != Some(false),
                keeps_arrays: test.option.compact_arrays == Some(false),
                always_graph: is_flattened,
            };
            let context = for_compaction.as_ref().filter(|_| is_flattened || test.is("CompactTest"));
            let compacted = context.map(|context| jsonld::compact(processor, &arena.bump, nodes, context, options));
            Ok((nodes, compacted.transpose()?))
        });
        let (nodes, compacted) = match (result, &test.expect_error_code) {
            (Ok(result), None) => result,
            (Ok(_), Some(code)) => return Err(format!("expected the error \"{code}\", but there was none").into()),
            (Err(error), Some(code)) if error.code.as_str().eq_ignore_ascii_case(code) => return Ok(()),
            (Err(error), Some(code)) => return Err(format!("expected the error \"{code}\", but: {error}").into()),
            (Err(error), None) => return Err(error.into()),
        };
        let Some(expected) = test.expect.as_ref().map(|file| self.folder.join(file)) else { return Ok(()) };
        if !test.is("ToRDFTest") {
            let mut out = b"[".to_vec();
            jsonld::write_expanded(nodes, "", &mut out);
            out.push(b']');
            let actual = compacted.map_or_else(|| parse(std::str::from_utf8(&out)?).map_err(Failure::from), Ok)?;
            compare::documents(&actual.to_serde(), &read_json(&expected)?, is_flattened)?;
            if test.is("ExpandTest") {
                return Ok(());
            }
            // That comparison cannot see the order of a list under a term, nor which blank node is which.
            let [actual, expected] = [actual, parse(&read_text(&expected)?)?].map(|document| {
                let options = jsonld::ExpansionOptions { base, ..jsonld::ExpansionOptions::default() };
                jsonld::expand(processor, &arena, &document, options, &mut ()).map(|nodes| {
                    let mut dataset = DatasetBuilder::new(&arena.bump, "b", None, 0);
                    dataset.add_document(nodes);
                    nquads(&dataset.into_quads())
                })
            });
            return compare::datasets(&actual?, &expected?);
        }
        let mut dataset = DatasetBuilder::new(&arena.bump, "b", None, 0);
        dataset.direction = match test.option.rdf_direction.as_deref() {
            Some("i18n-datatype") => Some(RdfDirection::I18nDatatype),
            Some("compound-literal") => Some(RdfDirection::CompoundLiteral),
            _ => None,
        };
        dataset.add_document(nodes);
        compare::datasets(&nquads(&dataset.into_quads()), &read_text(&expected)?)
    }

    fn default_reading(
        &self,
        test: &Test,
        pipeline: &Pipeline,
        opener: &Opener,
        expect: Option<&str>,
    ) -> Result<(), Failure> {
        let report = Actual::read(&test.input, &self.folder, pipeline, opener)?;
        let Actual { quads, places, .. } = &report;
        // A misspelt file name must not pass for a document without places.
        let expects_unread =
            test.expect_findings.iter().flatten().any(|name| rules::named(name) == Some(&rules::INPUT_UNREADABLE));
        if let Some(error) = report.unread.as_ref().filter(|_| !expects_unread) {
            return Err(error.to_string().into());
        }
        if let Some(expected) = &test.expect_findings {
            let expected: BTreeSet<&str> = expected.iter().map(String::as_str).collect();
            // Notes are nobody's fault, so a suite need not list them.
            let counts = |finding: &&Finding| finding.severity > Severity::Note || expected.contains(finding.rule());
            let found: BTreeSet<&str> = report.findings.iter().filter(counts).map(|finding| finding.rule()).collect();
            if found != expected {
                let lines = report.findings.iter().filter(counts).filter(|finding| !expected.contains(finding.rule()));
                let lines: String = lines
                    .map(|finding| {
                        format!("\n{} at {}: {}", finding.rule(), Quoted(&finding.pointer), finding.message())
                    })
                    .collect();
                return Err(format!("expected the findings {expected:?}, but there were {found:?}{lines}").into());
            }
        }
        if let Some(expected) = test.expect_places.filter(|expected| *expected != places.len()) {
            return Err(format!("expected {expected} places, but there were {}", places.len()).into());
        }
        if test.expect_error_code.is_some() && !test.is_standard() {
            return Err("`expectErrorCode` needs a type such as jld:ExpandTest or jld:ToRDFTest".into());
        }
        expect.map_or(Ok(()), |file| compare::datasets(quads, &read_text(&self.folder.join(file))?))
    }
}

fn failed(why: Failure) -> Outcome {
    let detail = why.to_string();
    Outcome::Failed { kind: "mismatch", message: detail.lines().next().unwrap_or_default().to_owned(), detail }
}

fn skip_reason(test: &Test) -> Option<&'static str> {
    if test.option.spec_version.as_deref() == Some("json-ld-1.0") {
        Some("it is for JSON-LD 1.0 processors only")
    } else if test.option.produce_generalized_rdf {
        Some("it needs generalized RDF, an optional feature that no RDF syntax or store here can hold")
    } else if ["FrameTest", "FromRDFTest", "HtmlTest"].iter().any(|name| test.is(name)) {
        Some("it is not a test of expansion, compaction, flattening or conversion to RDF")
    } else {
        None
    }
}
