//! The geometry literals of a document that no query will match.

use memchr::memmem;
use placegraph_geometry as geometry;
use placegraph_geometry::literal::Syntax;
use placegraph_jsonld::json::Span;
use placegraph_jsonld::{Item, NameKind, Scalar};
use placegraph_text::quoting::Quoted;

use crate::finding::{Findings, rule};

rule! {
    /// A geometry in RDF cannot be read: it is malformed, is not on Earth, is in a reference system that is not supported,
    /// or lacks a datatype of GeoSPARQL's.
    ///
    /// No GeoSPARQL function has a value for it, so spatial queries leave it out.
    ///
    /// The statement is kept as it is written.
    RDF_GEOMETRY = "rdf-geometry", Error
}

const GEO: &str = "http://www.opengis.net/ont/geosparql#";

/// Each search that fails reads the whole text.
const MAX_FAILED_SEARCHES: usize = 20;

struct GeometryLiteral<'a> {
    subject: Option<&'a str>,
    text: &'a str,
    datatype: &'a str,
}

/// Says whether there are any geometry literals. `text` is that of the document.
pub(in crate::pipeline) fn check(nodes: &[Item<'_>], text: &str, findings: &mut Findings) -> bool {
    let mut literals = Vec::new();
    collect(nodes, None, false, &mut literals);
    // The parsers give no positions, so the literals are looked for in order, as far as the last faulty one.
    let (mut search, mut unsought) = (Search { text, last: Span::default(), failures: 0 }, 0);
    for (at, literal) in literals.iter().enumerate() {
        let Err(cause) = geometry::check(literal.text, literal.datatype) else { continue };
        literals[unsought..=at].iter().for_each(|earlier| search.advance_to(earlier.text));
        unsought = at + 1;
        let owner = literal.subject.map(|subject| format!(" of {}", Quoted(subject))).unwrap_or_default();
        let problem = format!("Spatial queries will miss the geometry {}{owner}: {cause}.", Quoted(literal.text));
        findings.add(&RDF_GEOMETRY, search.last, problem).advise(cause.advice());
    }
    !literals.is_empty()
}

/// The literals that have the datatype of a geometry, or are the value of a property that takes one.
fn collect<'a>(items: &[Item<'a>], subject: Option<&'a str>, is_expected: bool, all: &mut Vec<GeometryLiteral<'a>>) {
    for item in items {
        match item {
            Item::Literal(literal) => {
                let datatype = literal.datatype.map_or("", |name| name.text);
                if let Scalar::String(text) = literal.value
                    && (is_expected || Syntax::of(datatype).is_some())
                {
                    all.push(GeometryLiteral { subject, text, datatype });
                }
            }
            Item::List { items, .. } => collect(items, subject, false, all),
            Item::Node(node) => {
                let subject = node.id.filter(|id| matches!(id.kind, NameKind::Iri)).map(|id| id.text);
                for property in node.properties {
                    let local = property.name.text.strip_prefix(GEO);
                    collect(
                        property.values,
                        subject,
                        matches!(local, Some("asWKT" | "asGML" | "asGeoJSON" | "asKML")),
                        all,
                    );
                }
                [node.graph, node.included].into_iter().flatten().for_each(|nodes| collect(nodes, None, false, all));
            }
        }
    }
}

struct Search<'t> {
    text: &'t str,
    last: Span,
    failures: usize,
}

impl Search<'_> {
    /// Looks for the longest stretch near the start of a value that no syntax would escape.
    fn advance_to(&mut self, value: &str) {
        let stretches = value[..value.floor_char_boundary(200)]
            .split(|c: char| !(c == ' ' || c.is_ascii_graphic()) || "\"'\\<>&/".contains(c));
        let stretch = stretches.max_by_key(|stretch| stretch.len()).unwrap_or_default();
        if self.failures == MAX_FAILED_SEARCHES {
            return;
        }
        let from = self.last.end as usize;
        match memmem::find(&self.text.as_bytes()[from..], stretch.as_bytes()) {
            Some(at) => self.last = Span::new(from + at, from + at + stretch.len()),
            None => self.failures += 1,
        }
    }
}
