//! Expanded JSON-LD to quads (section 8), directly: a set of quads merges nodes just as the node map would.

use std::collections::hash_map::Entry;
use std::fmt::Write;
use std::hash::BuildHasher;

use bumpalo::Bump;
use bumpalo::collections::String as BumpString;
use oxrdf::vocab::{rdf, xsd};
use oxrdf::{BlankNodeRef, GraphNameRef, LiteralRef, NamedNodeRef, NamedOrBlankNodeRef, QuadRef, TermRef};
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::expanded::{Item, Literal, Name, NameKind, NodeObject, Scalar};
use crate::{json, language};

const RDF_JSON: NamedNodeRef<'_> = NamedNodeRef::new_unchecked("http://www.w3.org/1999/02/22-rdf-syntax-ns#JSON");
const RDF_LANGUAGE: NamedNodeRef<'_> =
    NamedNodeRef::new_unchecked("http://www.w3.org/1999/02/22-rdf-syntax-ns#language");
const RDF_DIRECTION: NamedNodeRef<'_> =
    NamedNodeRef::new_unchecked("http://www.w3.org/1999/02/22-rdf-syntax-ns#direction");

/// Published Manifests without indentation have about 33.
const TEXT_BYTES_A_QUAD: usize = 24;
/// A long text may be mostly one string.
const MAX_EXPECTED_QUADS: usize = 1 << 16;
const MIN_EXPECTED_QUADS: usize = 200;

/// The API's `rdfDirection`.
#[derive(Clone, Copy, Debug)]
pub enum RdfDirection {
    I18nDatatype,
    CompoundLiteral,
}

/// One document's quads, each once, in document order.
pub struct DatasetBuilder<'a> {
    bump: &'a Bump,
    /// Starts every blank node label, and differs between documents.
    scope: &'a str,
    /// Where every quad goes, if the document's own graphs are not kept.
    only_graph: Option<GraphNameRef<'a>>,
    pub direction: Option<RdfDirection>,
    blanks: u32,
    labels: FxHashMap<&'a str, BlankNodeRef<'a>>,
    /// Where each quad is, by its hash or the next free one. A set of the quads themselves takes seven times as much.
    seen: FxHashMap<u64, usize>,
    quads: Vec<QuadRef<'a>>,
}

/// What follows the scope in the label of a document's blank node. Digits in reverse: as unique, and quicker.
pub fn blank_suffix(index: u32) -> impl Iterator<Item = char> {
    let rests = std::iter::successors(Some(index), |rest| (*rest >= 10).then_some(rest / 10));
    rests.map(|rest| char::from(b'0' + (rest % 10) as u8))
}

/// The scope and the index that a label was made of.
pub fn split_blank_label(label: &str) -> Option<(&str, u32)> {
    let (scope, digits) = label.split_at(label.rfind('x')? + 1);
    let index =
        digits.chars().rev().try_fold(0_u32, |index, digit| index.checked_mul(10)?.checked_add(digit.to_digit(10)?))?;
    Some((scope, index))
}

impl<'a> DatasetBuilder<'a> {
    /// `text_bytes` is the length of the document, or 0 if that is not known. Room is made for about as many quads as
    /// such a text has, so that they need not be moved as they come.
    pub fn new(bump: &'a Bump, scope: &'a str, only_graph: Option<NamedNodeRef<'a>>, text_bytes: usize) -> Self {
        let expected_quads = (text_bytes / TEXT_BYTES_A_QUAD).clamp(MIN_EXPECTED_QUADS, MAX_EXPECTED_QUADS);
        Self {
            bump,
            scope,
            only_graph: only_graph.map(Into::into),
            direction: None,
            blanks: 0,
            labels: FxHashMap::default(),
            seen: FxHashMap::with_capacity_and_hasher(expected_quads, Default::default()),
            quads: Vec::with_capacity(expected_quads),
        }
    }

    pub fn into_quads(self) -> Vec<QuadRef<'a>> {
        self.quads
    }

    pub fn add_document(&mut self, items: &[Item<'a>]) {
        self.nodes(items, Some(GraphNameRef::DefaultGraph));
    }

    pub fn add(
        &mut self,
        subject: impl Into<NamedOrBlankNodeRef<'a>>,
        predicate: NamedNodeRef<'a>,
        object: impl Into<TermRef<'a>>,
    ) {
        self.insert(QuadRef::new(subject, predicate, object, GraphNameRef::DefaultGraph));
    }

    fn insert(&mut self, quad: QuadRef<'a>) {
        let own_graph = self.only_graph.is_none().then_some(quad.graph_name);
        let mut hash = FxBuildHasher.hash_one((quad.subject, quad.predicate, quad.object, own_graph));
        let quad = self.placed(quad);
        loop {
            match self.seen.entry(hash) {
                Entry::Occupied(entry) if self.quads[*entry.get()] == quad => return,
                Entry::Occupied(_) => hash = hash.wrapping_add(1),
                Entry::Vacant(entry) => {
                    entry.insert(self.quads.len());
                    return self.quads.push(quad);
                }
            }
        }
    }

    fn placed(&self, quad: QuadRef<'a>) -> QuadRef<'a> {
        QuadRef { graph_name: self.only_graph.unwrap_or(quad.graph_name), ..quad }
    }

    /// The node that a name stands for in this document.
    pub fn resource(&mut self, name: Name<'a>) -> Option<NamedOrBlankNodeRef<'a>> {
        match name.kind {
            NameKind::Iri => Some(NamedNodeRef::new_unchecked(name.text).into()),
            NameKind::Invalid => None,
            NameKind::Blank => {
                let blank = self.labels.get(name.text).copied().unwrap_or_else(|| self.blank());
                self.labels.insert(name.text, blank);
                Some(blank.into())
            }
        }
    }

    pub fn blank(&mut self) -> BlankNodeRef<'a> {
        let mut label = BumpString::with_capacity_in(self.scope.len() + 4, self.bump);
        label.push_str(self.scope);
        label.extend(blank_suffix(self.blanks));
        self.blanks += 1;
        BlankNodeRef::new_unchecked(label.into_bump_str())
    }

    /// Where `graph` is none, its name is invalid: its own statements are dropped, but not the graphs within it.
    fn nodes(&mut self, items: &[Item<'a>], graph: Option<GraphNameRef<'a>>) {
        for item in items {
            if let Item::Node(node) = item {
                let subject = self.subject(node);
                self.describe(node, subject, graph);
            }
        }
    }

    fn subject(&mut self, node: &NodeObject<'a>) -> Option<NamedOrBlankNodeRef<'a>> {
        match node.id {
            Some(name) => self.resource(name),
            None => (!node.null_id).then(|| self.blank().into()),
        }
    }

    fn describe(
        &mut self,
        node: &NodeObject<'a>,
        subject: Option<NamedOrBlankNodeRef<'a>>,
        graph: Option<GraphNameRef<'a>>,
    ) {
        for name in node.types.unwrap_or_default() {
            if let (Some(subject), Some(class), Some(graph)) = (subject, self.resource(*name), graph) {
                self.insert(QuadRef::new(subject, rdf::TYPE, class, graph));
            }
        }
        for property in node.properties {
            let predicate =
                (property.name.kind == NameKind::Iri).then(|| NamedNodeRef::new_unchecked(property.name.text));
            for item in property.values {
                let Some(((subject, predicate), graph)) = subject.zip(predicate).zip(graph) else {
                    self.detached(item, graph);
                    continue;
                };
                match item {
                    Item::Node(other) if property.reverse => {
                        let other_subject = self.subject(other);
                        if let Some(other) = other_subject {
                            self.insert(QuadRef::new(other, predicate, subject, graph));
                        }
                        self.describe(other, other_subject, Some(graph));
                    }
                    _ => self.statement(subject, predicate, item, graph),
                }
            }
        }
        if let Some(items) = node.graph {
            self.nodes(items, subject.map(Into::into));
        }
        self.nodes(node.included.unwrap_or_default(), graph);
    }

    /// The nodes below a statement that is dropped keep their own statements.
    fn detached(&mut self, item: &Item<'a>, graph: Option<GraphNameRef<'a>>) {
        match item {
            Item::List { items, .. } => items.iter().for_each(|item| self.detached(item, graph)),
            _ => self.nodes(std::slice::from_ref(item), graph),
        }
    }

    fn statement(
        &mut self,
        subject: NamedOrBlankNodeRef<'a>,
        predicate: NamedNodeRef<'a>,
        item: &Item<'a>,
        graph: GraphNameRef<'a>,
    ) {
        match item {
            Item::Node(node) => {
                let object = self.subject(node);
                if let Some(object) = object {
                    self.insert(QuadRef::new(subject, predicate, object, graph));
                }
                self.describe(node, object, Some(graph));
            }
            Item::Literal(literal) => {
                if let Some(object) = self.literal(literal, graph) {
                    self.insert(QuadRef::new(subject, predicate, object, graph));
                }
            }
            Item::List { items: [], .. } => self.insert(QuadRef::new(subject, predicate, rdf::NIL, graph)),
            Item::List { items, .. } => {
                // Each of these has a new blank node, so none can be a duplicate.
                let (mut subject, mut predicate) = (subject, predicate);
                for item in *items {
                    let cell = self.blank();
                    self.quads.push(self.placed(QuadRef::new(subject, predicate, cell, graph)));
                    self.statement(cell.into(), rdf::FIRST, item, graph);
                    (subject, predicate) = (cell.into(), rdf::REST);
                }
                self.quads.push(self.placed(QuadRef::new(subject, predicate, rdf::NIL, graph)));
            }
        }
    }

    /// Section 8.2, from step 4.
    fn literal(&mut self, literal: &Literal<'a>, graph: GraphNameRef<'a>) -> Option<TermRef<'a>> {
        if literal.language.is_some_and(|tag| !language::is_well_formed(tag)) {
            return None;
        }
        let datatype = literal.datatype.map(|name| NamedNodeRef::new_unchecked(name.text));
        let (text, natural) = match literal.value {
            Scalar::String(text) => (text, xsd::STRING),
            Scalar::Bool(value) => (if value { "true" } else { "false" }, xsd::BOOLEAN),
            Scalar::Number(text) => number(text, datatype == Some(xsd::DOUBLE), self.bump),
            Scalar::Json(value) => {
                let mut bytes = Vec::new();
                json::write_canonical(value, &mut bytes);
                (&*self.bump.alloc_str(&String::from_utf8_lossy(&bytes)), RDF_JSON)
            }
        };
        Some(match (literal.direction.zip(self.direction), literal.language) {
            (None, Some(tag)) => LiteralRef::new_language_tagged_literal_unchecked(text, tag).into(),
            // RDF has no such literal without a tag, and parsers refuse a file that has one.
            (None, None) if datatype == Some(rdf::LANG_STRING) => LiteralRef::new_simple_literal(text).into(),
            (None, None) => LiteralRef::new_typed_literal(text, datatype.unwrap_or(natural)).into(),
            (Some((direction, RdfDirection::I18nDatatype)), tag) => {
                let datatype = format!("https://www.w3.org/ns/i18n#{}_{}", tag.unwrap_or(""), direction.as_str());
                LiteralRef::new_typed_literal(text, NamedNodeRef::new_unchecked(self.bump.alloc_str(&datatype))).into()
            }
            (Some((direction, RdfDirection::CompoundLiteral)), tag) => {
                let node = self.blank();
                for (predicate, text) in
                    [(rdf::VALUE, Some(text)), (RDF_LANGUAGE, tag), (RDF_DIRECTION, Some(direction.as_str()))]
                {
                    if let Some(text) = text {
                        self.insert(QuadRef::new(node, predicate, LiteralRef::new_simple_literal(text), graph));
                    }
                }
                node.into()
            }
        })
    }
}

/// The canonical form of a JSON number. Integers keep all their digits, and doubles as many as tell them apart.
fn number<'a>(text: &'a str, as_double: bool, bump: &'a Bump) -> (&'a str, NamedNodeRef<'static>) {
    let digits = text.strip_prefix('-').unwrap_or(text);
    if !as_double && digits.len() <= 21 && digits.bytes().all(|byte| byte.is_ascii_digit()) {
        return (if digits == "0" { digits } else { text }, xsd::INTEGER);
    }
    let Some(value) = text.parse::<f64>().ok().filter(|value| value.is_finite()) else { return (text, xsd::DOUBLE) };
    let mut out = BumpString::with_capacity_in(26, bump);
    if !as_double && value.fract() == 0.0 && value.abs() < 1e21 {
        let _ = write!(out, "{}", value as i128);
        return (out.into_bump_str(), xsd::INTEGER);
    }
    let _ = write!(out, "{value:E}");
    if let Some(exponent) = out.find('E').filter(|_| !out.contains('.')) {
        out.insert_str(exponent, ".0");
    }
    (out.into_bump_str(), xsd::DOUBLE)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_take_their_canonical_form_without_losing_digits() {
        let bump = Bump::new();
        for (written, canonical) in [
            ("5.0", "5"),
            ("-0", "0"),
            ("1e21", "1.0E21"),
            ("0.5", "5.0E-1"),
            ("9007199254740993", "9007199254740993"),
            ("0.30000000000000004", "3.0000000000000004E-1"),
        ] {
            assert_eq!(number(written, false, &bump).0, canonical);
        }
    }
}
