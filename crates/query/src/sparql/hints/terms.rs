//! Terms that are misspelt or misused.

use oxigraph::model::NamedNode;
use oxigraph::model::vocab::xsd;
use placegraph_jsonld::vocab;
use placegraph_text::quoting::Quoted;
use placegraph_text::spelling;

use super::usage::{Operand, QueryUsage};
use crate::describe;
use crate::sparql::algebra::short_name;
use crate::sparql::functions;

/// The terms of GeoSPARQL 1.1, other than its relations.
const GEO: &str = "SpatialObject Feature Geometry SpatialObjectCollection FeatureCollection GeometryCollection \
    hasGeometry hasDefaultGeometry defaultGeometry hasBoundingBox hasCentroid \
    hasSize hasMetricSize hasLength hasMetricLength hasPerimeterLength hasMetricPerimeterLength \
    hasArea hasMetricArea hasVolume hasMetricVolume dimension coordinateDimension spatialDimension \
    hasSpatialResolution hasMetricSpatialResolution hasSpatialAccuracy hasMetricSpatialAccuracy isEmpty isSimple \
    hasSerialization asWKT asGML asGeoJSON asKML asDGGS wktLiteral gmlLiteral geoJSONLiteral kmlLiteral dggsLiteral";

/// The classes of Simple Features.
const SF: &str = "Geometry Point Curve LineString Line LinearRing Surface Polygon Triangle Envelope PolyhedralSurface \
    TIN GeometryCollection MultiPoint MultiCurve MultiLineString MultiSurface MultiPolygon";

const RDFS: &str = "Resource Class Literal Datatype Container ContainerMembershipProperty \
    label comment seeAlso isDefinedBy subClassOf subPropertyOf domain range member";

/// Common terms of the graph that people often write in the wrong case or namespace. No other vocabulary has a term
/// that is spelt in those wrong ways.
const STAPLES: [&str; 9] = [
    "geo:asWKT",
    "geo:hasGeometry",
    "geo:wktLiteral",
    "dcterms:isPartOf",
    "xsd:dateTime",
    "iiif_prezi:Collection",
    "iiif_prezi:Manifest",
    "iiif_prezi:Canvas",
    "iiif_prezi:Range",
];

/// The hints about misspelt terms, functions that are written as properties, and comparisons of dates.
pub(super) fn hints(usage: &QueryUsage) -> impl Iterator<Item = String> {
    let about_spelling = usage.iris.iter().filter_map(misspelt_term);
    let about_functions = usage.properties.iter().filter_map(function_as_property);
    let about_dates = usage.comparisons.iter().filter_map(|(date, other)| mistyped_date(usage, date, other));
    about_spelling.chain(about_functions).chain(about_dates)
}

/// Whether `property` is a topological relation, such as `geo:sfWithin`.
pub(super) fn is_relation(property: &NamedNode) -> bool {
    short_name(property.as_ref()).strip_prefix("geo:").and_then(functions::relation).is_some()
}

fn misspelt_term(iri: &NamedNode) -> Option<String> {
    let name = short_name(iri.as_ref());
    let (prefix, local) = name.split_once(':')?;
    match closed_vocabulary(prefix) {
        Some(terms) => not_in_vocabulary(prefix, local, &terms),
        None => misspelt_staple(iri, &name),
    }
}

/// The terms under a prefix, if all of them are known.
fn closed_vocabulary(prefix: &str) -> Option<Vec<&'static str>> {
    Some(match prefix {
        "geo" => GEO.split(' ').chain(functions::relation_names()).collect(),
        "sf" => SF.split(' ').collect(),
        "rdfs" => RDFS.split(' ').collect(),
        "pg" => describe::own_terms().collect(),
        _ => return None,
    })
}

/// A hint for `prefix:local`, if it is not among the `known` terms of a closed vocabulary.
fn not_in_vocabulary(prefix: &str, local: &str, known: &[&'static str]) -> Option<String> {
    if local.is_empty() || known.contains(&local) {
        return None;
    }
    let advice = match spelling::misspelt(local, known) {
        Some(meant) => format!(" Did you mean {prefix}:{meant}?"),
        None if prefix == "geo" => " Here geo: is GeoSPARQL, and coordinates are in geo:asWKT.".to_owned(),
        None => String::new(),
    };
    Some(format!("{prefix}:{local} is not a term of its vocabulary.{advice}"))
}

/// A hint for `iri`, whose short name is `name`, if it is one of the [`STAPLES`] in the wrong case or namespace.
fn misspelt_staple(iri: &NamedNode, name: &str) -> Option<String> {
    let local = iri.as_str().rsplit(['#', '/']).next()?;
    let meant = STAPLES.into_iter().find(|staple| {
        let is_in_other_namespace = staple.strip_prefix("geo:").is_some_and(|term| term.eq_ignore_ascii_case(local));
        *staple != name && (staple.eq_ignore_ascii_case(name) || is_in_other_namespace)
    })?;
    Some(format!("{name} is not in the graph's vocabulary. Did you mean {meant}, which is {}?", vocab::expand(meant)?))
}

/// A hint for a function of the `geof:` namespace that is written as the property of a triple.
fn function_as_property(property: &NamedNode) -> Option<String> {
    let local = property.as_str().strip_prefix(vocab::GEOF)?;
    let advice = if functions::relation(local).is_some() {
        format!("Write geo:{local}, or FILTER geof:{local}(?a, ?b) on geo:asWKT values.")
    } else {
        "Call it in a FILTER or a BIND.".to_owned()
    };
    Some(format!("{} is a function, and matches nothing as a property. {advice}", short_name(property.as_ref())))
}

/// A hint for a comparison of a document's `date` with a literal that is not an `xsd:dateTime`.
fn mistyped_date(usage: &QueryUsage, date: &Operand, other: &Operand) -> Option<String> {
    let Operand::Variable(variable) = date else { return None };
    if !usage.is_object_of(variable, vocab::DATE) {
        return None;
    }
    let literal = usage.values(other).find_map(|value| match value {
        Operand::Literal(literal) if literal.datatype() != xsd::DATE_TIME => Some(literal),
        _ => None,
    })?;
    Some(format!(
        "{variable} is an xsd:dateTime if it comes from navDate, and cannot be compared with {}, an {}. \
         Use YEAR({variable}), or a value such as \"1931-05-01T00:00:00Z\"^^xsd:dateTime.",
        Quoted(literal.value()),
        short_name(literal.datatype()),
    ))
}
