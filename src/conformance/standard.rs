//! Tests of the JSON-LD API and of framing, with nothing mended or added.

use std::cell::OnceCell;
use std::path::Path;

use oxigraph::io::{RdfFormat, RdfParser};
use oxigraph::model::Quad;
use placegraph_jsonld::json::{self, Value};
use placegraph_jsonld::{
    self as jsonld, Arena, CompactionOptions, DatasetBuilder, ExpansionOptions, Frame, FrameError, FromRdfOptions,
    Item, JsonLdError, Processor, RdfDirection,
};
use serde_json::Value as Json;

use super::TestFailure;
use super::compare::{self, BlankLabels};
use super::manifest::{Suite, Test, read_json, read_text};
use super::remote::{self, LoadFailure};

/// Runs one test of the JSON-LD API.
pub(super) fn evaluate(
    test: &Test,
    suite: &Suite,
    base: Option<&str>,
    processor: &Processor,
) -> Result<(), TestFailure> {
    let (arena, quads) = (Arena::default(), OnceCell::new());
    let mut standard = StandardTest { test, suite, base, processor, arena: &arena, quads: &quads };
    match (standard.process(), &test.expect_error_code) {
        (Ok(processed), None) => standard.compare(processed),
        (Ok(_), Some(code)) => Err(format!("expected the error \"{code}\", but there was none").into()),
        (Err(error), Some(code)) if code_of(&error).is_some_and(|own| own.eq_ignore_ascii_case(code)) => Ok(()),
        (Err(error), Some(code)) => Err(format!("expected the error \"{code}\", but: {error}").into()),
        (Err(error), None) => Err(error),
    }
}

/// The specifications' name for an error. A fault of the suite itself, such as a missing file, has none.
fn code_of(error: &TestFailure) -> Option<&str> {
    if let Some(error) = error.downcast_ref::<JsonLdError>() {
        Some(error.code.as_str())
    } else if let Some(error) = error.downcast_ref::<LoadFailure>() {
        Some(error.code.as_str())
    } else {
        error.downcast_ref::<FrameError>()?.code()
    }
}

struct StandardTest<'a> {
    test: &'a Test,
    suite: &'a Suite,
    base: Option<&'a str>,
    processor: &'a Processor,
    arena: &'a Arena,
    /// Keeps an input of RDF for as long as the nodes that borrow from it.
    quads: &'a OnceCell<Vec<Quad>>,
}

/// What the algorithms made of a test's input.
struct Processed<'a> {
    /// The expanded document, which for a test of flattening is also flattened.
    nodes: &'a [Item<'a>],
    /// The same in compact form, if the test asks for that.
    compacted: Option<Value<'a>>,
}

impl<'a> StandardTest<'a> {
    /// Reads the input, and runs the algorithm that the test's type names.
    fn process(&mut self) -> Result<Processed<'a>, TestFailure> {
        let test = self.test;
        if test.is("FromRDFTest") {
            return Ok(Processed { nodes: self.convert_from_rdf()?, compacted: None });
        }
        let input = self.input()?;
        let mut nodes = self.expand(input, self.context_in(test.option.expand_context.as_deref())?)?;
        let flattens = test.is("FlattenTest");
        if flattens {
            nodes = jsonld::flatten(&self.arena.bump, nodes)?;
        }
        let options = CompactionOptions {
            base: self.base,
            relative_ids: test.option.compact_to_relative != Some(false),
            keeps_arrays: test.option.compact_arrays == Some(false),
            always_graph: flattens,
        };
        let compacted = match self.context_in(test.context.as_deref())? {
            _ if test.is("FrameTest") => Some(self.frame(nodes, options)?),
            Some(context) if flattens || test.is("CompactTest") => {
                Some(jsonld::compact(self.processor, &self.arena.bump, nodes, context, options)?)
            }
            None if test.is("CompactTest") => {
                return Err("a jld:CompactTest needs `context`, the file of the context to compact with".into());
            }
            _ => None,
        };
        Ok(Processed { nodes, compacted })
    }

    /// The test's JSON. If that is fetched, the URL that it came from becomes the base.
    fn input(&mut self) -> Result<&'a Value<'a>, TestFailure> {
        let Suite { name, folder, base_iri, .. } = self.suite;
        let is_remote = self.test.option.describe_an_answer() || name.starts_with("remote-doc");
        match &self.test.input {
            Json::String(file) if is_remote => {
                let base_iri = base_iri.as_deref().ok_or("a test of fetching needs the manifest's `baseIri`")?;
                let fetched = remote::fetch(file, &self.test.option, folder, base_iri)??;
                self.base = Some(self.arena.bump.alloc_str(&fetched.url));
                self.parse(&fetched.text)
            }
            Json::String(file) => self.parse_file(&folder.join(file)),
            inline => self.parse(&inline.to_string()),
        }
    }

    fn convert_from_rdf(&self) -> Result<&'a [Item<'a>], TestFailure> {
        let file = self.test.input.as_str().ok_or("a jld:FromRDFTest needs a file of N-Quads as its `input`")?;
        let text = read_text(&self.suite.folder.join(file))?;
        let quads: Vec<Quad> = RdfParser::from_format(RdfFormat::NQuads).for_slice(&text).collect::<Result<_, _>>()?;
        let quads: Vec<_> = self.quads.get_or_init(|| quads).iter().map(Quad::as_ref).collect();
        let options = FromRdfOptions {
            native_types: self.test.option.use_native_types,
            keeps_rdf_type: self.test.option.use_rdf_type,
            direction: self.rdf_direction(),
            is_partial: false,
        };
        let converted = jsonld::from_rdf(&self.arena.bump, &quads, options);
        match converted.invalid_json {
            Some(error) => Err(error.into()),
            None => Ok(converted.map.into_nodes(&self.arena.bump)),
        }
    }

    fn frame(&self, nodes: &[Item<'a>], options: CompactionOptions<'a>) -> Result<Value<'a>, TestFailure> {
        let file = self.test.frame.as_ref().ok_or("a jld:FrameTest needs `frame`, the file of the frame")?;
        let frame =
            Frame::read(self.processor, self.arena, self.parse_file(&self.suite.folder.join(file))?, self.base)?;
        let omits_graph = self.test.option.omit_graph.unwrap_or(!self.test.option.is_legacy());
        Ok(frame.compact(frame.nest(nodes)?, CompactionOptions { always_graph: !omits_graph, ..options })?)
    }

    /// Fails unless the result is the expected one.
    fn compare(&self, processed: Processed<'a>) -> Result<(), TestFailure> {
        let Some(file) = &self.test.expect else { return Ok(()) };
        let expected = self.suite.folder.join(file);
        if self.test.is("ToRDFTest") {
            compare::datasets(&self.nquads(processed.nodes, self.rdf_direction()), &read_text(&expected)?)
        } else {
            self.compare_as_json_ld(processed, &expected)
        }
    }

    fn parse(&self, text: &str) -> Result<&'a Value<'a>, TestFailure> {
        let bump = &self.arena.bump;
        Ok(bump.alloc(json::parse(bump.alloc_str(text), bump)?.root))
    }

    fn parse_file(&self, path: &Path) -> Result<&'a Value<'a>, TestFailure> {
        self.parse(&read_text(path)?)
    }

    /// The context in a file, if a file is named: its `@context`, or else all of it.
    fn context_in(&self, file: Option<&str>) -> Result<Option<&'a Value<'a>>, TestFailure> {
        let Some(file) = file else { return Ok(None) };
        let document = self.parse_file(&self.suite.folder.join(file))?;
        Ok(Some(document.get("@context").unwrap_or(document)))
    }

    fn expand(&self, document: &'a Value<'a>, context: Option<&'a Value<'a>>) -> Result<&'a [Item<'a>], JsonLdError> {
        let options = ExpansionOptions { base: self.base, context, ..ExpansionOptions::default() };
        jsonld::expand(self.processor, self.arena, document, options, &mut ())
    }

    fn compare_as_json_ld(&self, processed: Processed<'a>, expected: &Path) -> Result<(), TestFailure> {
        let actual = match processed.compacted {
            Some(compacted) => &*self.arena.bump.alloc(compacted),
            None => self.expanded_json(processed.nodes)?,
        };
        // Flattening and framing give blank nodes new labels, which may differ between processors.
        let labels = if self.test.is("FlattenTest") || self.test.is("FrameTest") {
            BlankLabels::Ignored
        } else {
            BlankLabels::Compared
        };
        compare::documents(&actual.to_serde(), &read_json(expected)?, labels)?;
        if self.test.is("ExpandTest") {
            return Ok(());
        }
        // Comparing JSON cannot see the order of a list that a term's definition makes, nor which blank node is which.
        // So the two documents are also compared as RDF.
        let expected = self.parse_file(expected)?;
        let actual_rdf = self.nquads(self.expand(actual, None)?, None);
        let expected_rdf = self.nquads(self.expand(expected, None)?, None);
        compare::datasets(&actual_rdf, &expected_rdf)
    }

    /// Expanded nodes as a JSON array.
    fn expanded_json(&self, nodes: &[Item<'a>]) -> Result<&'a Value<'a>, TestFailure> {
        let mut text = b"[".to_vec();
        jsonld::write_expanded(nodes, "", &mut text);
        text.push(b']');
        self.parse(std::str::from_utf8(&text)?)
    }

    fn rdf_direction(&self) -> Option<RdfDirection> {
        match self.test.option.rdf_direction.as_deref() {
            Some("i18n-datatype") => Some(RdfDirection::I18nDatatype),
            Some("compound-literal") => Some(RdfDirection::CompoundLiteral),
            _ => None,
        }
    }

    /// Expanded nodes as N-Quads.
    fn nquads(&self, nodes: &[Item<'a>], direction: Option<RdfDirection>) -> String {
        let mut dataset = DatasetBuilder::new(&self.arena.bump, "b", None, 0);
        dataset.direction = direction;
        dataset.add_document(nodes);
        compare::nquads(&dataset.into_quads())
    }
}
