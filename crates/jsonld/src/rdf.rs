//! Expanded JSON-LD to RDF quads (section 8).
//!
//! The specification first gathers all that is said of each node in a node map. This module walks the expanded nodes
//! directly, because a set of quads merges the descriptions of a node just as that map would.

use std::collections::hash_map::Entry;
use std::fmt::Write;
use std::hash::{Hash, Hasher};

use bumpalo::Bump;
use bumpalo::collections::String as BumpString;
use oxrdf::vocab::{rdf, xsd};
use oxrdf::{BlankNodeRef, GraphNameRef, LiteralRef, NamedNodeRef, NamedOrBlankNodeRef, QuadRef, TermRef};
use rustc_hash::{FxHashMap, FxHasher};

use crate::expanded::{Item, Literal, Name, NameKind, NodeObject, Scalar};
use crate::{json, language};

/// How the labels start that the IIIF reader makes for Features and other nodes that have no id.
pub const MADE_LABEL_PREFIX: &str = "_:@";
/// What the blank node for an id that cannot be mended has before that id, in its label.
pub const UNMENDED_ID_PREFIX: &str = "_:#";

pub(crate) const RDF_JSON: NamedNodeRef<'_> =
    NamedNodeRef::new_unchecked("http://www.w3.org/1999/02/22-rdf-syntax-ns#JSON");
pub(crate) const RDF_LANGUAGE: NamedNodeRef<'_> =
    NamedNodeRef::new_unchecked("http://www.w3.org/1999/02/22-rdf-syntax-ns#language");
pub(crate) const RDF_DIRECTION: NamedNodeRef<'_> =
    NamedNodeRef::new_unchecked("http://www.w3.org/1999/02/22-rdf-syntax-ns#direction");
/// The start of the datatypes that give a text's language and direction.
pub(crate) const I18N_NAMESPACE: &str = "https://www.w3.org/ns/i18n#";

/// For guessing the number of quads from a text's size. Real Manifests without indentation have about 33 bytes a quad,
/// so this reserves a little too much.
const TEXT_BYTES_A_QUAD: usize = 24;
/// The most quads to reserve room for, since a long text may be mostly one string.
const MAX_EXPECTED_QUADS: usize = 1 << 16;
/// The fewest quads to reserve room for, as when the text's size is not known.
const MIN_EXPECTED_QUADS: usize = 200;

/// JSON-LD makes a double of any number from this size on, even a whole one.
const LEAST_NON_INTEGER: f64 = 1e21;
/// The most digits that a whole number below [`LEAST_NON_INTEGER`] has.
const MAX_INTEGER_DIGITS: usize = 21;
/// Room for the canonical form of any double.
const DOUBLE_BYTES: usize = 26;

/// How the direction of a text is kept in RDF: the API's `rdfDirection`.
#[derive(Clone, Copy, Debug)]
pub enum RdfDirection {
    /// The language and direction are part of the literal's datatype.
    I18nDatatype,
    /// A blank node has the text, the language and the direction as three properties.
    CompoundLiteral,
}

/// Collects one document's quads, each once, in document order.
pub struct DatasetBuilder<'a> {
    bump: &'a Bump,
    /// The start of every blank node label. It differs between documents, to keep their blank nodes apart.
    scope: &'a str,
    /// Where every quad goes, if the document's own graphs are not kept.
    only_graph: Option<GraphNameRef<'a>>,
    /// How the direction of a text is kept. By default it is dropped.
    pub direction: Option<RdfDirection>,
    /// Whether a label that starts with the scope stands for the blank node that this dataset gave that label. That is
    /// how statements are added about the blank nodes of quads that were made of the same document before.
    pub knows_own_labels: bool,
    blank_count: u32,
    /// The label of the latest blank node, which starts with the scope.
    last_label: String,
    /// The blank node for each label that the document uses, such as `_:b0`.
    labels: FxHashMap<&'a str, BlankNodeRef<'a>>,
    /// The blank node for each node object that has no id, by the object's address.
    unnamed: FxHashMap<*const NodeObject<'a>, BlankNodeRef<'a>>,
    /// The position of each quad in `quads`, under the quad's hash or, if that is taken, the next free number. A set of
    /// the quads themselves would take fourteen times as much memory.
    positions: FxHashMap<u32, u32>,
    quads: Vec<QuadRef<'a>>,
}

/// What follows the scope in the label of a document's blank node: the digits of `index`, last digit first. That order
/// is as unique as the usual one, and quicker to write.
#[inline]
pub fn blank_suffix(index: u32) -> impl Iterator<Item = char> {
    let quotients = std::iter::successors(Some(index), |rest| (*rest >= 10).then_some(rest / 10));
    quotients.map(|rest| char::from(b'0' + (rest % 10) as u8))
}

/// The scope and the index that a blank node's label was made of. The scope must end in `x`.
pub fn split_blank_label(label: &str) -> Option<(&str, u32)> {
    let (scope, digits) = label.split_at(label.rfind('x')? + 1);
    let mut index = 0_u32;
    for digit in digits.chars().rev() {
        index = index.checked_mul(10)?.checked_add(digit.to_digit(10)?)?;
    }
    Some((scope, index))
}

impl<'a> DatasetBuilder<'a> {
    /// An empty dataset, whose blank node labels start with `scope`. If `only_graph` is given, every quad goes there.
    ///
    /// `text_bytes` is the length of the document, or 0 if that is not known. Room is made for about as many quads as
    /// such a text has, so that they need not be moved as they come.
    pub fn new(bump: &'a Bump, scope: &'a str, only_graph: Option<NamedNodeRef<'a>>, text_bytes: usize) -> Self {
        let expected_quads = (text_bytes / TEXT_BYTES_A_QUAD).clamp(MIN_EXPECTED_QUADS, MAX_EXPECTED_QUADS);
        Self {
            bump,
            scope,
            only_graph: only_graph.map(Into::into),
            direction: None,
            knows_own_labels: false,
            blank_count: 0,
            last_label: scope.to_owned(),
            labels: FxHashMap::default(),
            unnamed: FxHashMap::default(),
            positions: FxHashMap::with_capacity_and_hasher(expected_quads, Default::default()),
            quads: Vec::with_capacity(expected_quads),
        }
    }

    /// The quads, in the order in which they were first added.
    pub fn into_quads(self) -> Vec<QuadRef<'a>> {
        self.quads
    }

    /// Adds all that a document's top-level nodes state.
    pub fn add_document(&mut self, items: &[Item<'a>]) {
        self.add_nodes(items, Some(GraphNameRef::DefaultGraph));
    }

    /// Adds one statement to the default graph, or to the only graph if there is one.
    pub fn add(
        &mut self,
        subject: impl Into<NamedOrBlankNodeRef<'a>>,
        predicate: NamedNodeRef<'a>,
        object: impl Into<TermRef<'a>>,
    ) {
        self.insert(QuadRef::new(subject, predicate, object, GraphNameRef::DefaultGraph));
    }

    /// Adds a quad, unless the dataset has it already.
    fn insert(&mut self, quad: QuadRef<'a>) {
        let mut hash = hash_of(quad, self.only_graph.is_none());
        let quad = self.in_final_graph(quad);
        loop {
            match self.positions.entry(hash) {
                Entry::Occupied(entry) if self.quads[*entry.get() as usize] == quad => return,
                Entry::Occupied(_) => hash = hash.wrapping_add(1),
                Entry::Vacant(entry) => {
                    entry.insert(self.quads.len() as u32);
                    self.quads.push(quad);
                    return;
                }
            }
        }
    }

    /// Adds a quad that cannot be a duplicate, without the cost of looking for one.
    fn push_unique(&mut self, quad: QuadRef<'a>) {
        self.quads.push(self.in_final_graph(quad));
    }

    /// The quad, moved to the only graph if there is one.
    fn in_final_graph(&self, quad: QuadRef<'a>) -> QuadRef<'a> {
        QuadRef { graph_name: self.only_graph.unwrap_or(quad.graph_name), ..quad }
    }

    /// The node that a name stands for in this document. An invalid name stands for none.
    #[inline]
    pub fn resource(&mut self, name: Name<'a>) -> Option<NamedOrBlankNodeRef<'a>> {
        match name.kind {
            NameKind::Iri => Some(NamedNodeRef::new_unchecked(name.text).into()),
            NameKind::Invalid => None,
            NameKind::Blank if self.knows_own_labels && name.text["_:".len()..].starts_with(self.scope) => {
                Some(BlankNodeRef::new_unchecked(&name.text["_:".len()..]).into())
            }
            NameKind::Blank => {
                let blank = self.labels.get(name.text).copied().unwrap_or_else(|| self.blank());
                self.labels.insert(name.text, blank);
                Some(blank.into())
            }
        }
    }

    /// A new blank node.
    pub fn blank(&mut self) -> BlankNodeRef<'a> {
        self.last_label.truncate(self.scope.len());
        self.last_label.extend(blank_suffix(self.blank_count));
        self.blank_count += 1;
        BlankNodeRef::new_unchecked(self.bump.alloc_str(&self.last_label))
    }

    /// Adds the descriptions of the nodes among `items`.
    ///
    /// Here and below, a `graph` of `None` is one whose name is invalid. Its own statements are dropped, but not those
    /// of the graphs within it.
    fn add_nodes(&mut self, items: &[Item<'a>], graph: Option<GraphNameRef<'a>>) {
        for item in items {
            if let Item::Node(node) = item {
                let subject = self.new_subject(node);
                self.add_description(node, subject, graph);
            }
        }
    }

    /// The RDF node for a node object: its id, or a new blank node. Returns `None` if the id is invalid or null.
    fn new_subject(&mut self, node: &NodeObject<'a>) -> Option<NamedOrBlankNodeRef<'a>> {
        match node.id {
            Some(name) => self.resource(name),
            None if node.null_id => None,
            None => {
                let blank = self.blank();
                if self.only_graph.is_some() {
                    self.unnamed.insert(node, blank);
                }
                Some(blank.into())
            }
        }
    }

    /// The RDF node that a node object of the document has been given. The dataset must have an only graph.
    pub fn subject(&mut self, node: &NodeObject<'a>) -> Option<NamedOrBlankNodeRef<'a>> {
        match node.id {
            Some(name) => self.resource(name),
            None => self.unnamed.get(&std::ptr::from_ref(node)).map(|&blank| blank.into()),
        }
    }

    /// Adds the statements of a node, whose RDF node is `subject`, and of all the nodes nested in it.
    fn add_description(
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
                let (Some(subject), Some(predicate), Some(graph)) = (subject, predicate, graph) else {
                    self.add_without_link(item, graph);
                    continue;
                };
                match item {
                    Item::Node(other) if property.reverse => {
                        let other_subject = self.new_subject(other);
                        if let Some(other) = other_subject {
                            self.insert(QuadRef::new(other, predicate, subject, graph));
                        }
                        self.add_description(other, other_subject, Some(graph));
                    }
                    _ => self.add_statement(subject, predicate, item, graph),
                }
            }
        }
        if let Some(items) = node.graph {
            self.add_nodes(items, subject.map(Into::into));
        }
        self.add_nodes(node.included.unwrap_or_default(), graph);
    }

    /// Adds the nodes within the value of a statement that is dropped. They keep their own statements.
    fn add_without_link(&mut self, item: &Item<'a>, graph: Option<GraphNameRef<'a>>) {
        match item {
            Item::List { items, .. } => {
                for item in *items {
                    self.add_without_link(item, graph);
                }
            }
            _ => self.add_nodes(std::slice::from_ref(item), graph),
        }
    }

    /// Adds the statement whose object is `item`, and whatever `item` itself states.
    fn add_statement(
        &mut self,
        subject: NamedOrBlankNodeRef<'a>,
        predicate: NamedNodeRef<'a>,
        item: &Item<'a>,
        graph: GraphNameRef<'a>,
    ) {
        match item {
            Item::Node(node) => {
                let object = self.new_subject(node);
                if let Some(object) = object {
                    let quad = QuadRef::new(subject, predicate, object, graph);
                    // A node without an id is a new blank node, to which no other quad can lead in this way.
                    if node.id.is_none() { self.push_unique(quad) } else { self.insert(quad) }
                }
                self.add_description(node, object, Some(graph));
            }
            Item::Literal(literal) => {
                if let Some(object) = self.literal(literal, graph) {
                    self.insert(QuadRef::new(subject, predicate, object, graph));
                }
            }
            Item::List { items: [], .. } => self.insert(QuadRef::new(subject, predicate, rdf::NIL, graph)),
            Item::List { items, .. } => self.add_list(subject, predicate, items, graph),
        }
    }

    /// Section 8.3: adds the statement whose object is a list that is not empty, and a cell for each item.
    fn add_list(
        &mut self,
        mut subject: NamedOrBlankNodeRef<'a>,
        mut predicate: NamedNodeRef<'a>,
        items: &[Item<'a>],
        graph: GraphNameRef<'a>,
    ) {
        // Each link to or from a cell has a new blank node, so it cannot be a duplicate.
        for item in items {
            let cell = self.blank();
            self.push_unique(QuadRef::new(subject, predicate, cell, graph));
            self.add_statement(cell.into(), rdf::FIRST, item, graph);
            subject = cell.into();
            predicate = rdf::REST;
        }
        self.push_unique(QuadRef::new(subject, predicate, rdf::NIL, graph));
    }

    /// Section 8.2, from step 4: the RDF term for a value object. Returns `None` if its language tag is ill-formed.
    fn literal(&mut self, literal: &Literal<'a>, graph: GraphNameRef<'a>) -> Option<TermRef<'a>> {
        if literal.language.is_some_and(|tag| !language::is_well_formed(tag)) {
            return None;
        }
        let datatype = literal.datatype.map(|name| NamedNodeRef::new_unchecked(name.text));
        let (text, natural_datatype) = match literal.value {
            Scalar::String(text) => (text, xsd::STRING),
            Scalar::Bool(value) => (if value { "true" } else { "false" }, xsd::BOOLEAN),
            Scalar::Number(text) => canonical_number(text, datatype, self.bump),
            Scalar::Json(value) => {
                let mut bytes = Vec::new();
                json::write_canonical(value, &mut bytes);
                (&*self.bump.alloc_str(&String::from_utf8_lossy(&bytes)), RDF_JSON)
            }
        };
        Some(match (literal.direction.zip(self.direction), literal.language) {
            (None, Some(tag)) => LiteralRef::new_language_tagged_literal_unchecked(text, tag).into(),
            // RDF has no `rdf:langString` without a language tag, and parsers refuse a file that has one.
            (None, None) if datatype == Some(rdf::LANG_STRING) => LiteralRef::new_simple_literal(text).into(),
            (None, None) => LiteralRef::new_typed_literal(text, datatype.unwrap_or(natural_datatype)).into(),
            (Some((direction, RdfDirection::I18nDatatype)), tag) => {
                let datatype = format!("{I18N_NAMESPACE}{}_{}", tag.unwrap_or(""), direction.as_str());
                LiteralRef::new_typed_literal(text, NamedNodeRef::new_unchecked(self.bump.alloc_str(&datatype))).into()
            }
            (Some((direction, RdfDirection::CompoundLiteral)), tag) => {
                self.compound_literal(text, tag, direction.as_str(), graph).into()
            }
        })
    }

    /// A new blank node that has a text, its language and its direction as properties.
    fn compound_literal(
        &mut self,
        text: &'a str,
        language: Option<&'a str>,
        direction: &'a str,
        graph: GraphNameRef<'a>,
    ) -> BlankNodeRef<'a> {
        let node = self.blank();
        self.insert(QuadRef::new(node, rdf::VALUE, LiteralRef::new_simple_literal(text), graph));
        if let Some(tag) = language {
            self.insert(QuadRef::new(node, RDF_LANGUAGE, LiteralRef::new_simple_literal(tag), graph));
        }
        self.insert(QuadRef::new(node, RDF_DIRECTION, LiteralRef::new_simple_literal(direction), graph));
        node
    }
}

/// A hash of a quad. `heeds_graph` is false when all quads go to one graph, whose name it would be a waste to hash.
#[inline]
fn hash_of(quad: QuadRef<'_>, heeds_graph: bool) -> u32 {
    let mut hasher = FxHasher::default();
    for term in [quad.subject.into(), quad.predicate.into(), quad.object] {
        match term {
            TermRef::NamedNode(node) => hasher.write(node.as_str().as_bytes()),
            TermRef::BlankNode(node) => hasher.write(node.as_str().as_bytes()),
            TermRef::Literal(literal) => literal.hash(&mut hasher),
        }
    }
    if heeds_graph && !quad.graph_name.is_default_graph() {
        quad.graph_name.hash(&mut hasher);
    }
    hasher.finish() as u32
}

/// The canonical form of a JSON number, and whether that form is an `xsd:integer` or an `xsd:double`. `datatype` is the
/// one that the document gives the number, if any.
///
/// Integers keep all their digits, and doubles as many as tell them apart.
fn canonical_number<'a>(
    text: &'a str,
    datatype: Option<NamedNodeRef<'_>>,
    bump: &'a Bump,
) -> (&'a str, NamedNodeRef<'static>) {
    let as_double = datatype == Some(xsd::DOUBLE);
    let digits = text.strip_prefix('-').unwrap_or(text);
    if !as_double && digits.len() <= MAX_INTEGER_DIGITS && digits.bytes().all(|byte| byte.is_ascii_digit()) {
        // `-0` is the only integer that JSON can write in a form which is not canonical.
        return (if digits == "0" { digits } else { text }, xsd::INTEGER);
    }
    let Some(value) = text.parse::<f64>().ok().filter(|value| value.is_finite()) else { return (text, xsd::DOUBLE) };
    let mut out = BumpString::with_capacity_in(DOUBLE_BYTES, bump);
    if !as_double && value.fract() == 0.0 && value.abs() < LEAST_NON_INTEGER {
        let _ = write!(out, "{}", value as i128);
        return (out.into_bump_str(), xsd::INTEGER);
    }
    let _ = write!(out, "{value:E}");
    // Rust writes `1E21` where the canonical form is `1.0E21`.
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
            assert_eq!(canonical_number(written, None, &bump).0, canonical);
        }
    }
}
