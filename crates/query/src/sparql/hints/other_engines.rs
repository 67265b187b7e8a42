//! The spatial extensions of other engines, which look like plain SPARQL and find nothing here.

use super::usage::QueryUsage;

/// How to search by distance in GeoSPARQL.
const NEAR: &str = "write `?f geo:hasGeometry/geo:asWKT ?wkt \
    FILTER(geof:distance(?wkt, \"POINT(LON LAT)\"^^geo:wktLiteral, uom:kilometre) <= RADIUS)`, with longitude first";
/// How to search by area in GeoSPARQL.
const WITHIN: &str = "write `?f geo:hasGeometry/geo:asWKT ?wkt \
    FILTER(geof:sfWithin(?wkt, \"POLYGON((…))\"^^geo:wktLiteral))`, or geof:sfIntersects, with longitude first";

/// The namespaces of property functions and of services that are no endpoints, and the engine that each belongs to.
const NAMESPACES: [(&str, &str); 7] = [
    ("http://jena.apache.org/spatial#", "Jena"),
    ("http://wikiba.se/ontology#around", "Wikidata's query service"),
    ("http://wikiba.se/ontology#box", "Wikidata's query service"),
    ("http://www.bigdata.com/rdf/geospatial#", "Blazegraph"),
    ("http://www.ontotext.com/owlim/geo#", "GraphDB"),
    ("http://franz.com/ns/allegrograph/3.0/geospatial/", "AllegroGraph"),
    ("https://qlever.cs.uni-freiburg.de/spatialSearch/", "QLever"),
];

/// A term that works only in another engine.
struct ForeignTerm {
    engine: &'static str,
    /// How to reach the same end in GeoSPARQL.
    advice: &'static str,
}

impl ForeignTerm {
    fn of(iri: &str) -> Option<Self> {
        let &(_, engine) = NAMESPACES.iter().find(|(namespace, _)| iri.starts_with(namespace))?;
        let local = iri.rsplit(['#', '/']).next()?.to_ascii_lowercase();
        let is_by_distance =
            local.is_empty() || ["near", "around", "circle", "search"].iter().any(|word| local.contains(word));
        Some(Self { engine, advice: if is_by_distance { NEAR } else { WITHIN } })
    }
}

/// A hint for each property of the query that belongs to another engine.
pub(super) fn hints(usage: &QueryUsage) -> impl Iterator<Item = String> {
    usage.properties.iter().filter_map(|property| {
        let ForeignTerm { engine, advice } = ForeignTerm::of(property.as_str())?;
        Some(format!("{property} works only in {engine}, and matches nothing here. In GeoSPARQL, {advice}."))
    })
}

/// What to do in place of a `SERVICE` that is no endpoint, and that no permission would make work.
pub(in crate::sparql) fn for_service(name: &str) -> Option<String> {
    let iri = name.trim_matches(['<', '>']);
    if iri == "http://wikiba.se/ontology#label" {
        return Some("it works only in Wikidata's query service. Here, write `?f rdfs:label ?label`".to_owned());
    }
    let ForeignTerm { engine, advice } = ForeignTerm::of(iri)?;
    Some(format!("it works only in {engine}. In GeoSPARQL, {advice}"))
}
