//! Reading an RDF file, such as a gazetteer, into the form of expanded JSON-LD. From there on it is a document like any
//! other.

pub mod bounds;
pub(super) mod geometry_literals;
pub(super) mod places;

use bumpalo::Bump;
use oxrdf::vocab::{rdf, xsd};
use oxrdf::{BlankNode, GraphName, Quad, Term};
use oxrdfio::{RdfFormat, RdfParser, RdfSyntaxError};
use placegraph_jsonld::json::Span;
use placegraph_jsonld::limits::{Excess, MAX_VALUES};
use placegraph_jsonld::{Item, Literal, Name, NameKind, NodeObject, Property, Scalar};
use rustc_hash::FxHashMap;

use self::bounds::Yield;
use super::rules::report_excess;
use crate::finding::{Findings, rule};

rule! {
    /// An RDF file breaks the grammar of its syntax.
    ///
    /// What follows the fault cannot be trusted, so nothing is read from it.
    ///
    /// It is refused.
    RDF_SYNTAX = "rdf-syntax", Error
}

/// The statements of an RDF file.
pub(super) struct ParsedRdf<'a> {
    /// One node object for each statement.
    pub nodes: &'a [Item<'a>],
    /// The name of the graph that all the statements are in, if there is one such graph and it has an IRI.
    pub graph: Option<&'a str>,
    /// Some statement has a geometry literal.
    pub has_geometries: bool,
}

/// Makes node objects of quads.
struct QuadConverter<'a> {
    bump: &'a Bump,
    /// The label that each blank node has been given. The parser's own labels may be random.
    blanks: FxHashMap<BlankNode, &'a str>,
}

/// Parses an RDF text. If it is malformed or passes a limit, that is reported and there is no result.
pub(super) fn read<'a>(
    text: &str,
    format: RdfFormat,
    base: Option<&str>,
    bump: &'a Bump,
    findings: &mut Findings,
) -> Option<ParsedRdf<'a>> {
    let parser = RdfParser::from_format(format);
    let parser = base.and_then(|base| parser.clone().with_base_iri(base).ok()).unwrap_or(parser);
    if let Some((excess, offset)) = excess(text, format, &parser) {
        report_excess(excess, offset, findings);
        return None;
    }
    let mut yielded = Yield::of(text);
    let mut converter = QuadConverter { bump, blanks: FxHashMap::default() };
    let mut nodes = Vec::new();
    // Two names are enough to tell that the statements are not all in one graph.
    let mut graphs = Vec::new();
    for quad in parser.for_slice(text) {
        let quad = match quad {
            Ok(quad) => quad,
            Err(error) => {
                report_syntax(text, format, &error, findings);
                return None;
            }
        };
        if let Err(excess) = yielded.add(&quad) {
            report_excess(excess, 0, findings);
            return None;
        }
        if graphs.len() < 2 && !graphs.contains(&quad.graph_name) {
            graphs.push(quad.graph_name.clone());
        }
        nodes.push(converter.statement(quad));
    }
    let has_geometries = geometry_literals::check(&nodes, text, findings);
    let graph = match &graphs[..] {
        [GraphName::NamedNode(name)] => Some(&*bump.alloc_str(name.as_str())),
        _ => None,
    };
    Some(ParsedRdf { nodes: bump.alloc_slice_copy(&nodes), graph, has_geometries })
}

fn report_syntax(text: &str, format: RdfFormat, error: &RdfSyntaxError, findings: &mut Findings) {
    let offset = text.floor_char_boundary(error.location().map_or(0, |range| range.start.offset as usize));
    let message = error.to_string();
    // The parser's message starts with a position, which the finding gives in its own way.
    let cause = match message.strip_prefix("Parser error").and_then(|rest| rest.split_once(": ")) {
        Some((_position, cause)) => cause,
        None => &message,
    };
    let problem = format!("This is not valid {}: {cause}.", format.name());
    findings.add(&RDF_SYNTAX, Span::new(offset, text.ceil_char_boundary(offset + 1)), problem);
}

/// The first limit that can be seen to be passed before any statement is kept, and the offset to report it at.
fn excess(text: &str, format: RdfFormat, parser: &RdfParser) -> Option<(Excess, usize)> {
    if let Some(found) = bounds::excess(text, format) {
        return Some(found);
    }
    // In Turtle, a list takes as little as one byte a statement.
    let is_by_line = matches!(format, RdfFormat::NQuads | RdfFormat::NTriples);
    let most_statements =
        if is_by_line { memchr::memchr2_iter(b'\n', b'\r', text.as_bytes()).count() } else { text.len() };
    if most_statements <= MAX_VALUES {
        return None;
    }
    // Counting first, without keeping anything, spares the memory for all the statements below the limit.
    let mut yielded = Yield::of(text);
    for quad in parser.clone().for_slice(text) {
        if let Err(excess) = yielded.add(&quad.ok()?) {
            return Some((excess, 0));
        }
    }
    None
}

impl<'a> QuadConverter<'a> {
    fn iri(&self, iri: &str) -> Name<'a> {
        Name { text: self.bump.alloc_str(iri), kind: NameKind::Iri }
    }

    /// A term as a value, or as a node of which nothing is said.
    fn item(&mut self, term: Term) -> Item<'a> {
        let id = match term {
            Term::NamedNode(node) => self.iri(node.as_str()),
            Term::BlankNode(node) => {
                let next = self.blanks.len();
                let text = self.blanks.entry(node).or_insert_with(|| self.bump.alloc_str(&format!("_:{next}")));
                Name { text, kind: NameKind::Blank }
            }
            Term::Literal(literal) => {
                let is_plain = [xsd::STRING, rdf::LANG_STRING].contains(&literal.datatype());
                return Item::Literal(self.bump.alloc(Literal {
                    datatype: (!is_plain).then(|| self.iri(literal.datatype().as_str())),
                    language: literal.language().map(|tag| &*self.bump.alloc_str(tag)),
                    ..Literal::plain(Scalar::String(self.bump.alloc_str(literal.value())))
                }));
            }
        };
        Item::Node(self.bump.alloc(NodeObject { id: Some(id), ..NodeObject::default() }))
    }

    /// The node for a term, with the properties or the graph of `said`.
    fn node(&mut self, term: Term, said: NodeObject<'a>) -> Item<'a> {
        match self.item(term) {
            Item::Node(named) => Item::Node(self.bump.alloc(NodeObject { id: named.id, ..said })),
            other => other,
        }
    }

    /// A node with one property, inside a graph object unless the quad is in the default graph.
    fn statement(&mut self, quad: Quad) -> Item<'a> {
        let values = self.bump.alloc([self.item(quad.object)]);
        let properties =
            self.bump.alloc([Property { name: self.iri(quad.predicate.as_str()), reverse: false, values }]);
        let triple = self.node(quad.subject.into(), NodeObject { properties, ..NodeObject::default() });
        let graph: Term = match quad.graph_name {
            GraphName::NamedNode(name) => name.into(),
            GraphName::BlankNode(name) => name.into(),
            GraphName::DefaultGraph => return triple,
        };
        self.node(graph, NodeObject { graph: Some(self.bump.alloc([triple])), ..NodeObject::default() })
    }
}
