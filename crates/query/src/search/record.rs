//! What a reader is shown of a place's object: its summary, `metadata`, rights and required statement.
//!
//! A record is read from the graph, which has one form for Presentation 2 and 3. Its texts are language maps, without
//! their HTML.

use oxigraph::model::Term;
use oxigraph::model::vocab::{rdf, rdfs};
use placegraph_iiif::place::{Labels, Place};
use placegraph_iiif::plain_text;
use placegraph_jsonld::vocab::{self, METADATA, SUMMARY};
use placegraph_sort::SharedSort;
use rustc_hash::FxHashSet;
use serde_json::{Value, json};

use super::Candidate;
use crate::graph::{Lookup, Node};

/// What Presentation 3 calls `rights`, and Presentation 2 calls `license`.
const RIGHTS: &str = "http://purl.org/dc/terms/rights";
const PROVIDER: &str = "https://schema.org/provider";
const HOMEPAGE: &str = "http://xmlns.com/foaf/0.1/homepage";

/// The object of a triple.
struct StatedValue {
    node: Node,
    /// The graph that has the triple. What the node holds is read from the same graph.
    graph: Option<Node>,
}

/// A record for each of the place's resource, Canvas, Manifest and Annotation, in that order. A resource that is itself
/// the Canvas or the Manifest has one record, under that role.
pub fn records(lookup: &Lookup<'_>, candidate: &Candidate) -> Vec<Value> {
    described_nodes(lookup, &candidate.place).iter().map(|(role, subject)| record(lookup, role, subject)).collect()
}

/// The `metadata` of each of the resources that have [`records`], in the same order.
pub(super) fn metadata_around(lookup: &Lookup<'_>, place: &Place) -> Vec<Vec<MetadataEntry>> {
    described_nodes(lookup, place).iter().map(|(_, subject)| metadata(lookup, subject)).collect()
}

/// The resources that have [`records`], each after its role.
fn described_nodes(lookup: &Lookup<'_>, Place { id, resource, .. }: &Place) -> Vec<(&'static str, Node)> {
    let place = lookup.node(&id.to_string());
    let resource = match resource.iri.as_deref() {
        Some(iri) => Some(lookup.node(iri)),
        None => lookup.subjects(vocab::HAS_GEOMETRY.as_str(), Some(&place)).next(),
    };
    let mut subjects = Vec::new();
    if let Some(resource) = resource {
        subjects.push(("resource", resource));
    }
    for (role, property) in
        [("canvas", vocab::CANVAS), ("manifest", vocab::MANIFEST), ("annotation", vocab::ANNOTATION)]
    {
        if let Some((node, _)) = lookup.objects(&place, property.as_str(), None).pop() {
            subjects.retain(|(_, other)| *other != node);
            subjects.push((role, node));
        }
    }
    subjects
}

/// The labels of a resource, as a language map.
pub fn labels_of(lookup: &Lookup<'_>, iri: &str) -> Value {
    labels(lookup, &lookup.node(iri)).language_map()
}

pub(super) fn labels(lookup: &Lookup<'_>, resource: &Node) -> Labels {
    texts(lookup, &stated(lookup, resource, &[rdfs::LABEL.as_str()]))
}

fn metadata(lookup: &Lookup<'_>, subject: &Node) -> Vec<MetadataEntry> {
    let Some(list) = stated(lookup, subject, &METADATA).into_iter().next() else { return Vec::new() };
    list_items(lookup, list).iter().map(|entry| MetadataEntry::read(lookup, entry)).collect()
}

fn record(lookup: &Lookup<'_>, role: &str, subject: &Node) -> Value {
    let providers = stated(lookup, subject, &[PROVIDER]);
    let provider_labels =
        providers.iter().map(|provider| texts_of(lookup, provider, rdfs::LABEL.as_str()).language_map());
    json!({
        "role": role,
        "summary": language_map(lookup, &stated(lookup, subject, &SUMMARY)),
        "metadata": metadata(lookup, subject).iter().map(MetadataEntry::to_json).collect::<Value>(),
        "required": required(lookup, subject),
        "rights": texts_or_iris(lookup, subject, RIGHTS),
        "providers": provider_labels.collect::<Value>(),
        "homepages": texts_or_iris(lookup, subject, HOMEPAGE),
    })
}

/// What a publisher requires to be shown, each with a `label` and a `value`.
pub fn required(lookup: &Lookup<'_>, subject: &Node) -> Vec<Value> {
    // Publishers also write a required statement as bare text, which is how version 2 has its attribution.
    let statements = stated(lookup, subject, &[vocab::REQUIRED_STATEMENT.as_str(), vocab::ATTRIBUTION.as_str()]);
    let (bare, labelled): (Vec<_>, Vec<_>) =
        statements.into_iter().partition(|statement| lookup.term(&statement.node).is_literal());
    let mut required: Vec<_> =
        labelled.iter().map(|statement| MetadataEntry::read(lookup, statement).to_json()).collect();
    if !bare.is_empty() {
        required.push(json!({"label": {}, "value": language_map(lookup, &bare)}));
    }
    required
}

/// The values of a property, each as its plain text or its IRI.
fn texts_or_iris(lookup: &Lookup<'_>, subject: &Node, property: &str) -> Vec<String> {
    let mut texts = Vec::new();
    for StatedValue { node, .. } in stated(lookup, subject, &[property]) {
        match &*lookup.term(&node) {
            Term::Literal(literal) => texts.push(plain_text(literal.value())),
            _ => texts.extend(lookup.iri(&node)),
        }
    }
    texts
}

/// An entry of `metadata`, or a required statement.
pub(super) struct MetadataEntry {
    pub label: Labels,
    pub value: Labels,
}

impl MetadataEntry {
    fn read(lookup: &Lookup<'_>, entry: &StatedValue) -> Self {
        Self {
            label: texts_of(lookup, entry, rdfs::LABEL.as_str()),
            value: texts_of(lookup, entry, rdf::VALUE.as_str()),
        }
    }

    fn to_json(&self) -> Value {
        json!({"label": self.label.language_map(), "value": self.value.language_map()})
    }
}

/// The values of one property of `holder`.
fn texts_of(lookup: &Lookup<'_>, holder: &StatedValue, property: &str) -> Labels {
    texts(lookup, &objects(lookup, &holder.node, property, holder.graph.as_ref()))
}

/// The values of a property in one graph, or in all graphs.
fn objects(lookup: &Lookup<'_>, subject: &Node, property: &str, graph: Option<&Node>) -> Vec<StatedValue> {
    lookup.objects(subject, property, graph).into_iter().map(|(node, graph)| StatedValue { node, graph }).collect()
}

/// The values that one document gives to these properties. That is the resource's own document if it gives any, so that
/// a Collection's copy of the values is left out. Otherwise it is the document whose graph's name sorts first.
fn stated(lookup: &Lookup<'_>, subject: &Node, properties: &[&str]) -> Vec<StatedValue> {
    let mut values: Vec<_> = properties.iter().flat_map(|property| objects(lookup, subject, property, None)).collect();
    let graphs = values.iter().filter_map(|value| value.graph.as_ref());
    let chosen = graphs.min_by_key(|graph| (*graph != subject, lookup.iri(graph))).cloned();
    values.retain(|value| value.graph == chosen);
    values
}

/// The items of an RDF list.
fn list_items(lookup: &Lookup<'_>, StatedValue { node: head, graph }: StatedValue) -> Vec<StatedValue> {
    let mut items = Vec::new();
    // A list from an RDF file may be a ring.
    let mut seen = FxHashSet::default();
    let mut next = Some(head);
    while let Some(cell) = next
        && seen.insert(cell.clone())
    {
        items.extend(objects(lookup, &cell, rdf::FIRST.as_str(), graph.as_ref()));
        next = objects(lookup, &cell, rdf::REST.as_str(), graph.as_ref()).pop().map(|rest| rest.node);
    }
    items
}

fn language_map(lookup: &Lookup<'_>, values: &[StatedValue]) -> Value {
    texts(lookup, values).language_map()
}

/// The texts of literals and IRIs, without blank ones. RDF keeps no order among values, so they are sorted.
fn texts(lookup: &Lookup<'_>, values: &[StatedValue]) -> Labels {
    let mut texts = Vec::new();
    for value in values {
        let (language, text) = match &*lookup.term(&value.node) {
            Term::Literal(literal) => (literal.language().map(str::to_owned), plain_text(literal.value())),
            Term::NamedNode(iri) => (None, iri.as_str().to_owned()),
            _ => continue,
        };
        if !text.trim().is_empty() {
            texts.push((language, text));
        }
    }
    texts.shared_sort();
    texts.iter().map(|(language, text)| (language.as_deref(), text.as_str())).collect()
}
