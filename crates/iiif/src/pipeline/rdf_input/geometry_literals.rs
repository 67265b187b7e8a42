//! Reporting the geometry literals of a document that cannot be read, and so match no query, or may be misplaced.

use memchr::memmem;
use placegraph_geometry as geometry;
use placegraph_geometry::crs::NO_SHIFT;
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

rule! {
    /// A geometry in RDF is in a reference system whose datum has no known shift to WGS 84 at that place.
    ///
    /// Positions on an old datum can be hundreds of metres from those with the same numbers on WGS 84.
    ///
    /// The geometry is moved by the shift of the nearest area that has one, or else not at all.
    RDF_DATUM = "rdf-datum", Warning
}

const GEO: &str = "http://www.opengis.net/ont/geosparql#";

/// After so many literals were not found in the text, no more are looked for: each search that fails reads all the
/// rest.
const MAX_FAILED_SEARCHES: usize = 20;
/// A literal is looked for by some stretch of its first so many bytes.
const SOUGHT_BYTES: usize = 200;

struct StatedGeometry<'a> {
    subject: Option<&'a str>,
    text: &'a str,
    datatype: &'a str,
}

/// Reports each geometry literal that cannot be read, and returns whether there are any, readable or not. `text` is
/// that of the document.
pub(in crate::pipeline) fn check(nodes: &[Item<'_>], text: &str, findings: &mut Findings) -> bool {
    let mut literals = Vec::new();
    collect(nodes, None, &mut literals);
    // The parsers give no positions, so the literals are looked for in order, as far as the last faulty one.
    let mut search = LiteralSearch { text, last: Span::default(), failures: 0 };
    let mut first_unsought = 0;
    for (index, literal) in literals.iter().enumerate() {
        let outcome = geometry::check(literal.text, literal.datatype);
        if outcome.as_ref().is_ok_and(|checked| !checked.lacks_shift) {
            continue;
        }
        for unsought in &literals[first_unsought..=index] {
            search.advance_to(unsought.text);
        }
        first_unsought = index + 1;
        let owner = literal.subject.map(|subject| format!(" of {}", Quoted(subject))).unwrap_or_default();
        let text = Quoted(literal.text);
        if let Err(cause) = outcome {
            let problem = format!("Spatial queries will miss the geometry {text}{owner}: {cause}.");
            findings.add(&RDF_GEOMETRY, search.last, problem).advise(cause.advice());
        } else {
            let problem = format!("The geometry {text}{owner} {NO_SHIFT}.");
            findings.add(&RDF_DATUM, search.last, problem).advise("Convert it to WGS 84 with a shift that you trust.");
        }
    }
    !literals.is_empty()
}

/// Collects the literals that have the datatype of a geometry, or are the value of a property that takes one. `owner`
/// is the node and property whose values the `items` are.
fn collect<'a>(items: &[Item<'a>], owner: Option<LiteralOwner<'a>>, found: &mut Vec<StatedGeometry<'a>>) {
    let LiteralOwner { subject, expects_geometry } = owner.unwrap_or_default();
    for item in items {
        match item {
            Item::Literal(literal) => {
                let datatype = literal.datatype.map_or("", |name| name.text);
                if let Scalar::String(text) = literal.value
                    && (expects_geometry || Syntax::of(datatype).is_some())
                {
                    found.push(StatedGeometry { subject, text, datatype });
                }
            }
            Item::List { items, .. } => collect(items, Some(LiteralOwner { subject, expects_geometry: false }), found),
            Item::Node(node) => {
                let subject = node.id.filter(|id| matches!(id.kind, NameKind::Iri)).map(|id| id.text);
                for property in node.properties {
                    let local_name = property.name.text.strip_prefix(GEO);
                    let expects_geometry = matches!(local_name, Some("asWKT" | "asGML" | "asGeoJSON" | "asKML"));
                    collect(property.values, Some(LiteralOwner { subject, expects_geometry }), found);
                }
                for nodes in [node.graph, node.included].into_iter().flatten() {
                    collect(nodes, None, found);
                }
            }
        }
    }
}

/// The node and the property that some values belong to.
#[derive(Clone, Copy, Default)]
struct LiteralOwner<'a> {
    /// The node's IRI, if it has one.
    subject: Option<&'a str>,
    /// The property takes a geometry, whatever the datatype of its value.
    expects_geometry: bool,
}

/// Finds literals in the text of their document, each after the one before.
struct LiteralSearch<'t> {
    text: &'t str,
    /// Where the last literal that was found stands.
    last: Span,
    failures: usize,
}

impl LiteralSearch<'_> {
    /// Looks for the longest stretch near the start of a value that no syntax would escape.
    fn advance_to(&mut self, value: &str) {
        let stretches = value[..value.floor_char_boundary(SOUGHT_BYTES)]
            .split(|c: char| !(c == ' ' || c.is_ascii_graphic()) || "\"'\\<>&/".contains(c));
        let stretch = stretches.max_by_key(|stretch| stretch.len()).unwrap_or_default();
        if self.failures == MAX_FAILED_SEARCHES {
            return;
        }
        let from = self.last.end as usize;
        match memmem::find(&self.text.as_bytes()[from..], stretch.as_bytes()) {
            Some(offset) => self.last = Span::new(from + offset, from + offset + stretch.len()),
            None => self.failures += 1,
        }
    }
}
