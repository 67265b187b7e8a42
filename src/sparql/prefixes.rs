//! The prefixes that a query may use without declaring them.

use oxigraph::model::{NamedNode, NamedNodeRef};

pub(super) const GEOF: &str = "http://www.opengis.net/def/function/geosparql/";
pub(super) const UOM: &str = "http://www.opengis.net/def/uom/OGC/1.0/";
pub(super) const XSD: &str = "http://www.w3.org/2001/XMLSchema#";

pub(super) const PREFIXES: [(&str, &str); 17] = [
    ("as", "http://www.w3.org/ns/activitystreams#"),
    ("dc", "http://purl.org/dc/elements/1.1/"),
    ("dcterms", "http://purl.org/dc/terms/"),
    ("foaf", "http://xmlns.com/foaf/0.1/"),
    ("geo", "http://www.opengis.net/ont/geosparql#"),
    ("geof", GEOF),
    ("geojson", "https://purl.org/geojson/vocab#"),
    ("iiif_prezi", "http://iiif.io/api/presentation/3#"),
    ("oa", "http://www.w3.org/ns/oa#"),
    ("pg", "urn:placegraph:"),
    ("rdf", "http://www.w3.org/1999/02/22-rdf-syntax-ns#"),
    ("rdfs", "http://www.w3.org/2000/01/rdf-schema#"),
    ("sc", "http://iiif.io/api/presentation/2#"),
    ("schema", "https://schema.org/"),
    ("sf", "http://www.opengis.net/ont/sf#"),
    ("uom", UOM),
    ("xsd", XSD),
];

/// The IRI that a name such as `sf:Point` stands for.
pub(super) fn expand(name: &str) -> Option<NamedNode> {
    let (prefix, local) = name.split_once(':')?;
    let (_, namespace) = PREFIXES.iter().find(|(known, _)| *known == prefix)?;
    NamedNode::new(format!("{namespace}{local}")).ok()
}

/// The prefixed name of `iri`, if it has one that could be typed back into a query.
pub(super) fn abbreviate(iri: NamedNodeRef<'_>) -> Option<String> {
    PREFIXES.iter().find_map(|(prefix, namespace)| {
        let local = iri.as_str().strip_prefix(namespace)?;
        let plain = local.chars().all(|c| c.is_ascii_alphanumeric() || c == '_');
        plain.then(|| format!("{prefix}:{local}"))
    })
}
