//! What a reader is shown of a place's object: its summary, `metadata`, rights and required statement.
//!
//! It is read from the graph, which has one form for Presentation 2 and 3. Texts are language maps, without their HTML.

use oxigraph::model::Term;
use oxigraph::model::vocab::{rdf, rdfs};
use placegraph_iiif::place::Labels;
use placegraph_iiif::plain_text;
use placegraph_jsonld::vocab::{self, METADATA, SUMMARY};
use rustc_hash::FxHashSet;
use serde_json::{Value, json};

use super::Candidate;
use crate::graph::{Lookup, Node};

/// `license` in version 2.
const RIGHTS: &str = "http://purl.org/dc/terms/rights";
const PROVIDER: &str = "https://schema.org/provider";
const HOMEPAGE: &str = "http://xmlns.com/foaf/0.1/homepage";

/// A node, and the graph in which it was met.
type Met = (Node, Option<Node>);

/// One for each of the place's resource, Canvas, Manifest and Annotation, in that order.
pub fn records(lookup: &Lookup<'_>, candidate: &Candidate) -> Vec<Value> {
    let place = lookup.node(&candidate.place.id.to_string());
    let stated = lookup.subjects(vocab::HAS_GEOMETRY.as_str(), Some(&place));
    let resource = candidate.place.resource.iri.as_deref().map(|iri| lookup.node(iri));
    let mut subjects = Vec::from_iter(resource.into_iter().chain(stated).take(1).map(|node| ("resource", node)));
    for (role, property) in
        [("canvas", vocab::CANVAS), ("manifest", vocab::MANIFEST), ("annotation", vocab::ANNOTATION)]
    {
        if let Some((node, _)) = lookup.objects(&place, property.as_str(), None).pop() {
            subjects.retain(|(_, other)| *other != node);
            subjects.push((role, node));
        }
    }
    subjects.iter().map(|(role, subject)| record(lookup, role, subject)).collect()
}

/// The labels of a resource, as a language map.
pub fn labels_of(lookup: &Lookup<'_>, iri: &str) -> Value {
    texts(lookup, &stated(lookup, &lookup.node(iri), &[rdfs::LABEL.as_str()]))
}

fn record(lookup: &Lookup<'_>, role: &str, subject: &Node) -> Value {
    let values = |properties: &[&str]| stated(lookup, subject, properties);
    let text = |(node, _): &Met| match &*lookup.term(node) {
        Term::Literal(literal) => Some(plain_text(literal.value())),
        _ => lookup.iri(node),
    };
    let entries = values(&METADATA).into_iter().take(1).flat_map(|list| items(lookup, list));
    json!({
        "role": role,
        "summary": texts(lookup, &values(&SUMMARY)),
        "metadata": entries.map(|entry| pair(lookup, &entry)).collect::<Value>(),
        "required": required(lookup, subject),
        "rights": values(&[RIGHTS]).iter().filter_map(text).collect::<Value>(),
        "providers": values(&[PROVIDER]).iter().map(|met| within(lookup, met, rdfs::LABEL.as_str())).collect::<Value>(),
        "homepages": values(&[HOMEPAGE]).iter().filter_map(text).collect::<Value>(),
    })
}

/// What a publisher requires to be shown, each with a `label` and a `value`.
pub fn required(lookup: &Lookup<'_>, subject: &Node) -> Vec<Value> {
    // Publishers also write a required statement as bare text, which is how version 2 has its attribution.
    let statements = stated(lookup, subject, &[vocab::REQUIRED_STATEMENT.as_str(), vocab::ATTRIBUTION.as_str()]);
    let (bare, labelled): (Vec<_>, Vec<_>) = statements.into_iter().partition(|met| lookup.term(&met.0).is_literal());
    let bare = (!bare.is_empty()).then(|| json!({"label": {}, "value": texts(lookup, &bare)}));
    labelled.iter().map(|met| pair(lookup, met)).chain(bare).collect()
}

fn pair(lookup: &Lookup<'_>, met: &Met) -> Value {
    json!({"label": within(lookup, met, rdfs::LABEL.as_str()), "value": within(lookup, met, rdf::VALUE.as_str())})
}

fn within(lookup: &Lookup<'_>, (node, graph): &Met, property: &str) -> Value {
    texts(lookup, &lookup.objects(node, property, graph.as_ref()))
}

/// The values that one document gives: the resource's own if it has any, and not also a Collection's copy of them.
fn stated(lookup: &Lookup<'_>, subject: &Node, properties: &[&str]) -> Vec<Met> {
    let mut all: Vec<_> = properties.iter().flat_map(|property| lookup.objects(subject, property, None)).collect();
    let graphs = all.iter().filter_map(|(_, graph)| graph.as_ref());
    let chosen = graphs.min_by_key(|graph| (*graph != subject, lookup.iri(graph))).cloned();
    all.retain(|(_, graph)| *graph == chosen);
    all
}

fn items(lookup: &Lookup<'_>, (head, graph): Met) -> Vec<Met> {
    let (mut items, mut seen, mut next) = (Vec::new(), FxHashSet::default(), Some(head));
    // A list from an RDF file may be a ring.
    while let Some(cell) = next.filter(|cell| seen.insert(cell.clone())) {
        items.extend(lookup.objects(&cell, rdf::FIRST.as_str(), graph.as_ref()));
        next = lookup.objects(&cell, rdf::REST.as_str(), graph.as_ref()).pop().map(|(rest, _)| rest);
    }
    items
}

/// RDF keeps no order among several values, so they are sorted.
fn texts(lookup: &Lookup<'_>, values: &[Met]) -> Value {
    let text = |(node, _): &Met| match &*lookup.term(node) {
        Term::Literal(literal) => Some((literal.language().map(str::to_owned), plain_text(literal.value()))),
        Term::NamedNode(iri) => Some((None, iri.as_str().to_owned())),
        _ => None,
    };
    let mut texts: Vec<_> = values.iter().filter_map(text).filter(|(_, text)| !text.trim().is_empty()).collect();
    texts.sort();
    texts.iter().map(|(language, text)| (language.as_deref(), text.as_str())).collect::<Labels>().language_map()
}
