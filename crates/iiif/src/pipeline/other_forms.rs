//! Reading a IIIF document that comes in another form than IIIF's own: expanded, flattened, or as RDF.
//!
//! The rules know only IIIF's own JSON. So that is [rebuilt](crate::rebuild) from the statements, and is read for its
//! places and dates. The statements themselves stay as they came.

use oxrdf::{QuadRef, TermRef};
use placegraph_jsonld::json::{self, Span, Value};
use placegraph_jsonld::{DatasetBuilder, Item, vocab};
use placegraph_text::quoting::Printable;

use super::document::{InProgress, Interpreted};
use super::rules::group_of;
use crate::finding::{Findings, Group, rule};
use crate::geojson;
use crate::model::Class;
use crate::rebuild::{BlankIds, Rebuilt, Remark, rebuild};

rule! {
    /// A IIIF document comes as RDF, or in expanded or flattened form, and its statements do not settle its places.
    ///
    /// RDF makes one thing of all that have one id. So two Features with one id become a Feature with two geometries,
    /// and nothing says which belongs where. Coordinates that are not an RDF list have no order.
    ///
    /// The statements are all kept. Places are read as the finding says, and may be missing or wrong.
    RDF_AMBIGUOUS = "rdf-ambiguous", Warning
}

/// A text that has none of these neither is nor names the vocabulary of IIIF or of GeoJSON-LD.
const SIGNS_OF_IIIF: [&str; 3] = ["iiif.io/api/", r"iiif.io\/api\/", "purl.org/geojson/"];

/// Whether a text might state a IIIF document in some form. It spares most other RDF the work of finding out.
pub(super) fn has_sign_of_iiif(text: &str) -> bool {
    SIGNS_OF_IIIF.iter().any(|sign| text.contains(sign))
}

/// Whether JSON is written as IIIF or GeoJSON is, so that the rules can read it as it stands.
pub(super) fn is_in_own_form(root: &Value<'_>) -> bool {
    root.items().iter().any(|object| match object.get("@graph") {
        // The nodes of a flattened document have IIIF's keys, but refer to one another and hold nothing.
        Some(nodes) if Class::of(object) == Class::Other => {
            nodes.items().iter().any(|node| has_own_keys(node) && holds_a_typed_object(node))
        }
        _ => has_own_keys(object) || geojson::is_geojson(object) || object.has("navPlace"),
    })
}

/// Whether an object has one of IIIF's types, and a key that is neither a keyword nor an IRI.
fn has_own_keys(object: &Value<'_>) -> bool {
    let is_term = |key: &str| !key.starts_with('@') && !key.contains(':');
    Class::of(object) != Class::Other && object.members().iter().any(|member| is_term(member.key))
}

fn holds_a_typed_object(node: &Value<'_>) -> bool {
    let mut values = node.members().iter().flat_map(|member| member.value.items());
    values.any(|value| !value.has("@value") && (value.has("type") || value.has("@type")))
}

impl<'a> InProgress<'a> {
    /// Reads the IIIF documents that some nodes state, and reports what the rules find in them.
    ///
    /// There is no result if they state none, or if they are an export of ours with places. Those places are read as
    /// they stand, since the options that gave them are no longer known.
    pub(super) fn interpret_rebuilt(&mut self, nodes: &[Item<'a>]) -> Option<Interpreted<'a>> {
        let bump = &self.arena.bump;
        let mut dataset = DatasetBuilder::new(bump, self.scope(), None, 0);
        dataset.add_document(nodes);
        let quads = dataset.into_quads();
        if quads.iter().any(|quad| quad.predicate == vocab::SOURCE) || !quads.iter().any(uses_iiif) {
            return None;
        }
        let Rebuilt { mut documents, remarks } =
            rebuild(&quads, self.pipeline.contexts.iiif_terms(), BlankIds::Written, bump);
        // A node that has only an id and a type is a mention of a document, which is elsewhere.
        documents.retain(|document| {
            document
                .members()
                .iter()
                .any(|member| !matches!(member.key.trim_start_matches('@'), "context" | "id" | "type"))
        });
        let whole = if documents.len() > 1 { Value::array(documents) } else { documents.pop()? };
        for remark in remarks.into_iter().filter(Remark::bears_on_places) {
            let problem = format!("In reading the statements as IIIF: {}.", Printable(&remark.to_string()));
            self.findings
                .add(&RDF_AMBIGUOUS, Span::default(), problem)
                .advise("Check the places, or read the original JSON.");
        }

        // The rules tell values apart by their positions in a text, so the JSON is written out and parsed.
        let mut text = Vec::new();
        json::write_compact(&whole, &mut text);
        let text = bump.alloc_str(std::str::from_utf8(&text).ok()?);
        let mut inner = InProgress { text, findings: Findings::default(), ..*self };
        let interpreted = inner.parse().and_then(|root| inner.interpret_iiif(self.roots.alloc(root)));
        self.adopt_findings(inner.findings, text);
        let (interpreted, _) = interpreted?;
        let is_export = quads.iter().any(|quad| quad.object == vocab::DOCUMENT_CLASS.into());
        Some(Interpreted { rebuilt_nodes: Some(interpreted.nodes), is_counted: !is_export, ..interpreted })
    }

    /// Takes over the findings about rebuilt JSON, whose text is `rebuilt`. They have no place in the document's own
    /// text, so each says where in the JSON it is. Those about its contexts and the labels of its blank nodes are
    /// dropped, since we chose those.
    fn adopt_findings(&mut self, findings: Findings, rebuilt: &'a str) {
        let mut findings = findings.0;
        let is_about_a_label = |span: Span| rebuilt.get(span.range()).is_some_and(|text| text.starts_with("\"_:"));
        findings.retain(|finding| group_of(finding.rule) != Group::Contexts && !is_about_a_label(finding.span));
        if findings.is_empty() {
            return;
        }
        let root = json::parse(rebuilt, &self.arena.bump).ok().map(|parsed| parsed.root);
        for mut finding in findings {
            let pointer = root.as_ref().map(|root| json::pointer(root, finding.span.start)).unwrap_or_default();
            if !pointer.is_empty() {
                finding.advice =
                    format!("{} It is at `{pointer}` in what `convert --to framed` gives.", finding.advice)
                        .trim_start()
                        .to_owned();
            }
            finding.span = Span::default();
            finding.fix.clear();
            self.findings.0.push(finding);
        }
    }
}

/// Whether a statement has a term of IIIF or of GeoJSON-LD. Web Annotation alone is also used far from IIIF.
fn uses_iiif(quad: &QuadRef<'_>) -> bool {
    let object = if let TermRef::NamedNode(node) = quad.object { node.as_str() } else { "" };
    has_sign_of_iiif(quad.predicate.as_str()) || has_sign_of_iiif(object)
}
