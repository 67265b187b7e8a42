//! An RDF file, such as a gazetteer, as expanded JSON-LD. From there on it is a document like any other.

pub mod bounds;
pub(super) mod geometry_literals;
pub(super) mod places;

use bumpalo::Bump;
use oxrdf::vocab::{rdf, xsd};
use oxrdf::{BlankNode, GraphName, Quad, Term};
use oxrdfio::{RdfFormat, RdfParser};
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

pub(super) struct Statements<'a> {
    pub nodes: &'a [Item<'a>],
    /// The name of the graph that they are all in, if it has one.
    pub graph: Option<&'a str>,
    pub has_geometries: bool,
}

struct Converter<'a> {
    bump: &'a Bump,
    blanks: FxHashMap<BlankNode, &'a str>,
}

pub(super) fn read<'a>(
    text: &str,
    format: RdfFormat,
    base: Option<&str>,
    bump: &'a Bump,
    findings: &mut Findings,
) -> Option<Statements<'a>> {
    let parser = RdfParser::from_format(format);
    let parser = base.and_then(|base| parser.clone().with_base_iri(base).ok()).unwrap_or(parser);
    if let Some((excess, offset)) = excess(text, format, &parser) {
        report_excess(excess, offset, findings);
        return None;
    }
    let mut yielded = Yield::of(text);
    let mut converter = Converter { bump, blanks: FxHashMap::default() };
    let (mut nodes, mut graphs) = (Vec::new(), Vec::new());
    for quad in parser.for_slice(text) {
        let quad = quad.inspect_err(|error| {
            let at = text.floor_char_boundary(error.location().map_or(0, |range| range.start.offset as usize));
            let cause = error.to_string();
            let cause = cause
                .strip_prefix("Parser error")
                .and_then(|rest| rest.split_once(": "))
                .map_or(&*cause, |(_, cause)| cause);
            findings.add(
                &RDF_SYNTAX,
                Span::new(at, text.ceil_char_boundary(at + 1)),
                format!("This is not valid {}: {cause}.", format.name()),
            );
        });
        let quad = quad.ok()?;
        yielded.add(&quad).inspect_err(|&excess| report_excess(excess, 0, findings)).ok()?;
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
    Some(Statements { nodes: bump.alloc_slice_copy(&nodes), graph, has_geometries })
}

fn excess(text: &str, format: RdfFormat, parser: &RdfParser) -> Option<(Excess, usize)> {
    bounds::excess(text, format).or_else(|| {
        // A list takes one byte a statement. Counting first spares the memory for all those below the limit.
        let is_by_line = matches!(format, RdfFormat::NQuads | RdfFormat::NTriples);
        let most = if is_by_line { memchr::memchr2_iter(b'\n', b'\r', text.as_bytes()).count() } else { text.len() };
        let mut yielded = Yield::of(text);
        let quads = (most > MAX_VALUES).then(|| parser.clone().for_slice(text))?;
        quads.map_while(Result::ok).find_map(|quad| Some((yielded.add(&quad).err()?, 0)))
    })
}

impl<'a> Converter<'a> {
    fn iri(&self, iri: &str) -> Name<'a> {
        Name { text: self.bump.alloc_str(iri), kind: NameKind::Iri }
    }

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

    fn node(&mut self, term: Term, said: NodeObject<'a>) -> Item<'a> {
        match self.item(term) {
            Item::Node(named) => Item::Node(self.bump.alloc(NodeObject { id: named.id, ..said })),
            other => other,
        }
    }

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
