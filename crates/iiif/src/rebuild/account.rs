//! The account of what has been written of a graph, from which its remarks are made.

use std::fmt;

use indexmap::IndexMap;
use oxrdf::vocab::rdf;
use placegraph_jsonld::{Item, MappedNode, Name, NameKind, NodeGraph, steps_to_write};
use placegraph_text::count::Count;
use rustc_hash::FxHashSet;

use super::links::for_each_id;
use super::terms::GEOJSON;

/// How much writing any graph is allowed. A step is one value, or one stretch of a long text.
const BASE_STEPS: usize = 200_000;
/// How many more steps a graph is allowed for each of its own. A resource is written in full wherever it is held, so a
/// few statements can stand for a great deal of JSON.
const STEPS_PER_OWN_STEP: usize = 20;

/// Something that a user should know of the documents that were made of some RDF.
pub struct Remark {
    subject: Subject,
    /// How often it happened.
    count: usize,
    /// The first resource with an IRI that it happened to.
    first: Option<String>,
}

/// What a [`Remark`] is about.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Subject {
    /// No document has the statements with this property. The text is the property's IRI.
    LeftOut(String),
    /// A resource has several values of this key, and each mention of the resource got one.
    SharedOut(String),
    /// The values of this key are not an RDF list, so they have no order.
    Unordered(String),
    /// A value of this key has no type, and was given this one.
    Untyped(String, &'static str),
    /// The allowance of steps ran out.
    TooRepetitive,
}

impl Remark {
    /// Whether a place may be lost or misplaced by what the remark is about.
    pub(crate) fn bears_on_places(&self) -> bool {
        match &self.subject {
            Subject::LeftOut(property) => {
                property.starts_with(GEOJSON)
                    || property.contains("/api/extension/navplace#")
                    || property.contains("/api/extension/georef/")
            }
            Subject::SharedOut(key) => {
                matches!(&**key, "geometry" | "coordinates" | "properties" | "resourceCoords" | "source")
            }
            Subject::Unordered(key) => matches!(&**key, "coordinates" | "resourceCoords"),
            Subject::Untyped(..) => false,
            Subject::TooRepetitive => true,
        }
    }
}

impl fmt::Display for Remark {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.subject {
            Subject::LeftOut(property) => {
                write!(
                    formatter,
                    "left out {} with <{property}>, for which IIIF has no place there",
                    Count(self.count, "statement")
                )
            }
            Subject::SharedOut(key) => write!(
                formatter,
                "a resource has several values of `{key}`, as if different things shared its id, so each mention of it \
                 got the next value in the order of the RDF"
            ),
            Subject::Unordered(key) => {
                write!(
                    formatter,
                    "the values of `{key}` are not an RDF list, so they are in the order of the statements"
                )
            }
            Subject::Untyped(key, name) => {
                write!(formatter, "a value of `{key}` has no type, which IIIF requires, so it was given `{name}`")
            }
            Subject::TooRepetitive => {
                write!(
                    formatter,
                    "resources hold one another so often that some are described only at their first mentions"
                )
            }
        }?;
        self.first.as_ref().map_or(Ok(()), |iri| write!(formatter, " (first at <{iri}>)"))
    }
}

/// Keeps track of the statements of one graph that have been written, in any of its documents.
pub(super) struct Account<'a, 'g> {
    graph: &'g NodeGraph<'a>,
    /// The addresses, within the graph, of the values and types that have been written.
    written: FxHashSet<usize>,
    /// The nodes that have been written in full.
    described: FxHashSet<&'a str>,
    /// The blank nodes that need no remark, because they belong to a copy, or to a statement that has one.
    covered: FxHashSet<&'a str>,
    steps_left: usize,
    remarks: IndexMap<Subject, Remark>,
}

impl<'a, 'g> Account<'a, 'g> {
    /// An account in which nothing has been written. `copies` are the values that were removed as repeats.
    pub(super) fn new(graph: &'g NodeGraph<'a>, copies: &[Item<'a>]) -> Self {
        let own_steps: usize =
            graph.values().flat_map(|node| node.properties.values()).flatten().map(steps_to_write).sum();
        let mut account = Self {
            graph,
            written: FxHashSet::default(),
            described: FxHashSet::default(),
            covered: FxHashSet::default(),
            steps_left: BASE_STEPS + own_steps * STEPS_PER_OWN_STEP,
            remarks: IndexMap::new(),
        };
        account.cover(copies);
        account
    }

    /// Whether a node may be written in full. It always may the first time.
    pub(super) fn may_describe(&mut self, node: &MappedNode<'a>) -> bool {
        self.steps_left = self.steps_left.saturating_sub(node.types.len() + node.properties.len());
        let may = self.described.insert(node.id.text) || self.steps_left > 0;
        if !may {
            self.remark(Subject::TooRepetitive, node.id);
        }
        may
    }

    /// Notes that one of the graph's own values has been written.
    pub(super) fn wrote_value(&mut self, value: &'g Item<'a>) {
        self.steps_left = self.steps_left.saturating_sub(steps_to_write(value));
        self.written.insert(std::ptr::from_ref(value).addr());
    }

    /// Notes that one of the graph's own types has been written.
    pub(super) fn wrote_type(&mut self, class: &'g Name<'a>) {
        self.written.insert(std::ptr::from_ref(class).addr());
    }

    pub(super) fn remark(&mut self, subject: Subject, resource: Name<'a>) {
        let remark = self.remarks.entry(subject.clone()).or_insert(Remark { subject, count: 0, first: None });
        remark.count += 1;
        if remark.first.is_none() && resource.kind == NameKind::Iri {
            remark.first = Some(resource.text.to_owned());
        }
    }

    /// Notes that the blank nodes within some values need no remarks of their own.
    fn cover(&mut self, values: &[Item<'a>]) {
        let mut unsearched = vec![values];
        while let Some(values) = unsearched.pop() {
            for_each_id(values, &mut |id| {
                if id.starts_with("_:") && self.covered.insert(id) {
                    unsearched.extend(
                        self.graph.get(id).into_iter().flat_map(|node| node.properties.values()).map(Vec::as_slice),
                    );
                }
            });
        }
    }

    /// The remarks that were made while writing, and one for each property that has statements in no document.
    pub(super) fn into_remarks(mut self) -> impl Iterator<Item = Remark> {
        // Named nodes come first, so that a statement is reported in place of the blank nodes that it leads to.
        let (blank, named): (Vec<_>, Vec<_>) = self.graph.values().partition(|node| node.id.kind == NameKind::Blank);
        for node in named.into_iter().chain(blank) {
            if self.covered.contains(node.id.text) && !self.described.contains(node.id.text) {
                continue;
            }
            for class in &node.types {
                if !self.written.contains(&std::ptr::from_ref(class).addr()) {
                    self.remark(Subject::LeftOut(rdf::TYPE.as_str().to_owned()), node.id);
                }
            }
            for (property, value) in
                node.properties.iter().flat_map(|(name, values)| values.iter().map(move |value| (name, value)))
            {
                if !self.written.contains(&std::ptr::from_ref(value).addr()) {
                    self.remark(Subject::LeftOut((*property).to_owned()), node.id);
                    self.cover(std::slice::from_ref(value));
                }
            }
        }
        self.remarks.into_values()
    }
}
