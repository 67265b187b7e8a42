//! Terms that are misspelt or misused.

use oxigraph::model::NamedNode;
use oxigraph::model::vocab::xsd;
use placegraph_jsonld::vocab;
use placegraph_text::quoting::Quoted;
use placegraph_text::spelling;

use super::short;
use super::usage::{Operand, Usage};
use crate::sparql::functions;
use crate::sparql::functions::table::RELATIONS;

/// GeoSPARQL 1.1, but for its relations.
const GEO: &str = "SpatialObject Feature Geometry SpatialObjectCollection FeatureCollection GeometryCollection \
    hasGeometry hasDefaultGeometry defaultGeometry hasBoundingBox hasCentroid \
    hasSize hasMetricSize hasLength hasMetricLength hasPerimeterLength hasMetricPerimeterLength \
    hasArea hasMetricArea hasVolume hasMetricVolume dimension coordinateDimension spatialDimension \
    hasSpatialResolution hasMetricSpatialResolution hasSpatialAccuracy hasMetricSpatialAccuracy isEmpty isSimple \
    hasSerialization asWKT asGML asGeoJSON asKML asDGGS wktLiteral gmlLiteral geoJSONLiteral kmlLiteral dggsLiteral";

const SF: &str = "Geometry Point Curve LineString Line LinearRing Surface Polygon Triangle Envelope PolyhedralSurface \
    TIN GeometryCollection MultiPoint MultiCurve MultiLineString MultiSurface MultiPolygon";

const RDFS: &str = "Resource Class Literal Datatype Container ContainerMembershipProperty \
    label comment seeAlso isDefinedBy subClassOf subPropertyOf domain range member";

/// Prefixes whose terms are all known.
const CLOSED: [(&str, &str); 4] = [
    ("geo", GEO),
    ("sf", SF),
    ("rdfs", RDFS),
    ("pg", "source feature manifest canvas annotation region controlPoints evidence gazetteerEntry dateText"),
];

/// Terms of the graph that are often written in another case or namespace, and that no other vocabulary has so.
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

pub(super) fn hints(usage: &Usage) -> impl Iterator<Item = String> {
    let dates = usage.comparisons.iter().filter_map(|(date, other)| untyped_date(usage, date, other));
    (usage.iris.iter().filter_map(misspelt)).chain(usage.properties.iter().filter_map(as_property)).chain(dates)
}

pub(super) fn is_relation(property: &NamedNode) -> bool {
    short(property.as_ref()).strip_prefix("geo:").and_then(functions::relation).is_some()
}

fn misspelt(iri: &NamedNode) -> Option<String> {
    let name = short(iri.as_ref());
    let (prefix, local) = name.split_once(':')?;
    if let Some((_, terms)) = CLOSED.iter().find(|(closed, _)| *closed == prefix) {
        let relations = RELATIONS.iter().map(|row| row.0).filter(|_| prefix == "geo");
        let known: Vec<&str> = terms.split(' ').chain(relations).collect();
        if local.is_empty() || known.contains(&local) {
            return None;
        }
        let advice = match spelling::misspelt(local, &known) {
            Some(meant) => format!(" Did you mean {prefix}:{meant}?"),
            None if prefix == "geo" => " Here geo: is GeoSPARQL, and coordinates are in geo:asWKT.".to_owned(),
            None => String::new(),
        };
        return Some(format!("{name} is not a term of its vocabulary.{advice}"));
    }
    let local = iri.as_str().rsplit(['#', '/']).next()?;
    let meant = STAPLES.into_iter().find(|staple| {
        let is_in_other_namespace = staple.strip_prefix("geo:").is_some_and(|term| term.eq_ignore_ascii_case(local));
        *staple != name && (staple.eq_ignore_ascii_case(&name) || is_in_other_namespace)
    })?;
    Some(format!("{name} is not in the graph's vocabulary. Did you mean {meant}, which is {}?", vocab::expand(meant)?))
}

fn as_property(property: &NamedNode) -> Option<String> {
    let local = property.as_str().strip_prefix(vocab::GEOF)?;
    let advice = if functions::relation(local).is_some() {
        format!("Write geo:{local}, or FILTER geof:{local}(?a, ?b) on geo:asWKT values.")
    } else {
        "Call it in a FILTER or a BIND.".to_owned()
    };
    Some(format!("{} is a function, and matches nothing as a property. {advice}", short(property.as_ref())))
}

fn untyped_date(usage: &Usage, date: &Operand, other: &Operand) -> Option<String> {
    let Operand::Variable(variable) = date else { return None };
    usage.properties_to(variable).find(|property| **property == vocab::DATE)?;
    let literal = usage.values(other).find_map(|value| match value {
        Operand::Literal(literal) if literal.datatype() != xsd::DATE_TIME => Some(literal),
        _ => None,
    })?;
    Some(format!(
        "{variable} is an xsd:dateTime if it comes from navDate, and cannot be compared with {}, an {}. \
         Use YEAR({variable}), or a value such as \"1931-05-01T00:00:00Z\"^^xsd:dateTime.",
        Quoted(literal.value()),
        short(literal.datatype()),
    ))
}
