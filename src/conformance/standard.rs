//! Tests of the JSON-LD API: expansion, compaction, flattening and conversion to RDF, with nothing mended or added.

use std::path::Path;

use placegraph_jsonld::json::{self, Value};
use placegraph_jsonld::{
    self as jsonld, Arena, CompactionOptions, DatasetBuilder, ExpansionOptions, Item, JsonLdError, Processor,
    RdfDirection,
};
use serde_json::Value as Json;

use super::TestFailure;
use super::compare::{self, BlankLabels};
use super::manifest::{Test, read_json, read_text};

/// Runs one test of the JSON-LD API, whose files are in `folder`.
pub(super) fn evaluate(
    test: &Test,
    folder: &Path,
    base: Option<&str>,
    processor: &Processor,
) -> Result<(), TestFailure> {
    StandardTest { test, folder, base, processor, arena: &Arena::default() }.evaluate()
}

struct StandardTest<'a> {
    test: &'a Test,
    folder: &'a Path,
    base: Option<&'a str>,
    processor: &'a Processor,
    arena: &'a Arena,
}

/// What the algorithms made of a test's input.
struct Processed<'a> {
    /// The expanded document, which for a test of flattening is also flattened.
    nodes: &'a [Item<'a>],
    /// The same in compact form, if the test asks for that.
    compacted: Option<Value<'a>>,
}

impl<'a> StandardTest<'a> {
    fn evaluate(&self) -> Result<(), TestFailure> {
        let test = self.test;
        let input = match &test.input {
            Json::String(file) => self.parse_file(&self.folder.join(file))?,
            inline => self.parse(&inline.to_string())?,
        };
        let expand_context = self.context_in(test.option.expand_context.as_deref())?;
        let compact_context = self.context_in(test.context.as_deref())?;
        if test.is("CompactTest") && compact_context.is_none() {
            return Err("a jld:CompactTest needs `context`, the file of the context to compact with".into());
        }

        let processed = match (self.process(input, expand_context, compact_context), &test.expect_error_code) {
            (Ok(processed), None) => processed,
            (Ok(_), Some(code)) => return Err(format!("expected the error \"{code}\", but there was none").into()),
            (Err(error), Some(code)) if error.code.as_str().eq_ignore_ascii_case(code) => return Ok(()),
            (Err(error), Some(code)) => return Err(format!("expected the error \"{code}\", but: {error}").into()),
            (Err(error), None) => return Err(error.into()),
        };

        let Some(file) = &test.expect else { return Ok(()) };
        let expected = self.folder.join(file);
        if test.is("ToRDFTest") {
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
        let document = self.parse_file(&self.folder.join(file))?;
        Ok(Some(document.get("@context").unwrap_or(document)))
    }

    fn expand(&self, document: &'a Value<'a>, context: Option<&'a Value<'a>>) -> Result<&'a [Item<'a>], JsonLdError> {
        let options = ExpansionOptions { base: self.base, context, ..ExpansionOptions::default() };
        jsonld::expand(self.processor, self.arena, document, options, &mut ())
    }

    /// Expands the input, and then flattens or compacts it as the test's type asks.
    fn process(
        &self,
        input: &'a Value<'a>,
        expand_context: Option<&'a Value<'a>>,
        compact_context: Option<&'a Value<'a>>,
    ) -> Result<Processed<'a>, JsonLdError> {
        let flattens = self.test.is("FlattenTest");
        let mut nodes = self.expand(input, expand_context)?;
        if flattens {
            nodes = jsonld::flatten(&self.arena.bump, nodes)?;
        }
        let mut compacted = None;
        if let Some(context) = compact_context
            && (flattens || self.test.is("CompactTest"))
        {
            let options = CompactionOptions {
                base: self.base,
                relative_ids: self.test.option.compact_to_relative != Some(false),
                keeps_arrays: self.test.option.compact_arrays == Some(false),
                always_graph: flattens,
            };
            compacted = Some(jsonld::compact(self.processor, &self.arena.bump, nodes, context, options)?);
        }
        Ok(Processed { nodes, compacted })
    }

    fn compare_as_json_ld(&self, processed: Processed<'a>, expected: &Path) -> Result<(), TestFailure> {
        let actual = match processed.compacted {
            Some(compacted) => &*self.arena.bump.alloc(compacted),
            None => self.expanded_json(processed.nodes)?,
        };
        // Flattening gives blank nodes new labels, which may differ between processors.
        let labels = if self.test.is("FlattenTest") { BlankLabels::Ignored } else { BlankLabels::Compared };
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
