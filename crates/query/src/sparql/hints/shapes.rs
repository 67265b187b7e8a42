//! Geometries that cannot be read, or that are not where their author thinks.

use geo::{Coord, CoordsIter, Geometry, MapCoords};
use oxigraph::model::Literal;
use oxigraph::model::vocab::xsd;
use placegraph_geometry::crs::{Crs, NO_SHIFT};
use placegraph_geometry::{self as geometry, LiteralError, Shape};
use placegraph_io::output::Format;
use placegraph_jsonld::vocab;
use placegraph_text::quoting::Quoted;
use spareval::CancellationToken;

use super::terms;
use super::usage::{Operand, QueryUsage};
use crate::sparql::algebra::short_name;
use crate::sparql::{Allowance, Engine};

/// Data this near to a geometry shows that the geometry is where it was meant to be.
const NEAR_KILOMETRES: u32 = 100;

/// How many of a query's geometries are compared with the data. Each costs a query or two.
const MAX_PROBED: usize = 3;

/// What a position in a query wants.
#[derive(Clone, Copy, PartialEq)]
enum WantedValue {
    /// A geometry and nothing else, as the first argument of a function does.
    Geometry,
    /// Perhaps a geometry, but perhaps a string or a number. A hint is given only if the value looks like a geometry.
    Unsure,
}

/// The hints about geometries and reference systems that can be given from the query alone.
pub(super) fn hints(usage: &QueryUsage) -> impl Iterator<Item = String> {
    let about_arguments = usage.arguments.iter().filter_map(|argument| {
        let wanted = if argument.position == 0 { WantedValue::Geometry } else { WantedValue::Unsure };
        let mistyped = usage.values(&argument.operand).find_map(|value| not_typed_as_geometry(value, wanted));
        mistyped.or_else(|| variable_without_literal(usage, &argument.operand))
    });
    let about_objects = usage
        .objects
        .iter()
        .filter(|object| object.property == vocab::AS_WKT || terms::is_relation(&object.property))
        .flat_map(|object| usage.values(&object.operand))
        .filter_map(|value| not_typed_as_geometry(value, WantedValue::Unsure));
    let about_literals =
        usage.literals.iter().filter(|literal| !usage.asked_for_system.contains(literal)).filter_map(faulty_geometry);
    let about_systems = usage.target_systems.iter().filter_map(|name| unsupported_system(name));
    about_arguments.chain(about_objects).chain(about_literals).chain(about_systems)
}

fn unsupported_system(name: &str) -> Option<String> {
    let cause = Crs::named(name).err()?;
    Some(format!("The reference system {} is not supported ({cause}), so geof:transform has no value.", Quoted(name)))
}

/// Whether `text` begins with the name of a type of geometry, perhaps after the IRI of a reference system.
fn begins_like_wkt(text: &str) -> bool {
    let text = text.split_once('>').map_or(text, |(_, after_system)| after_system).trim_start();
    let word = text.split(|c: char| !c.is_ascii_alphabetic()).next().unwrap_or_default().to_ascii_uppercase();
    matches!(word.trim_start_matches("MULTI"), "POINT" | "LINESTRING" | "POLYGON" | "GEOMETRYCOLLECTION")
}

/// A hint for a value that is meant as a geometry, and lacks a geometry's datatype.
fn not_typed_as_geometry(value: &Operand, wanted: WantedValue) -> Option<String> {
    let must_be_geometry = wanted == WantedValue::Geometry;
    match value {
        Operand::Literal(literal) if !is_typed_as_geometry(literal) => {
            let text = Quoted(literal.value());
            let datatype = literal.datatype();
            let what = if datatype == xsd::STRING || literal.language().is_some() {
                "is a plain string".to_owned()
            } else {
                format!("has the datatype {}", short_name(datatype))
            };
            let advice = match literal.value().trim_start() {
                wkt if begins_like_wkt(wkt) => "Put ^^geo:wktLiteral after its closing quote.",
                json if json.starts_with('{') => "Put ^^geo:geoJSONLiteral after its closing quote.",
                other if must_be_geometry || other.contains(',') => "Write \"POINT(LON LAT)\"^^geo:wktLiteral.",
                _ => return None,
            };
            Some(format!("{text} {what}, not a geometry, so it matches nothing. {advice}"))
        }
        Operand::Text(start) if must_be_geometry || start.as_deref().is_some_and(begins_like_wkt) => {
            Some("CONCAT and STR give a plain string, not a geometry. Wrap it in STRDT(…, geo:wktLiteral).".to_owned())
        }
        _ => None,
    }
}

fn is_typed_as_geometry(literal: &Literal) -> bool {
    matches!(
        short_name(literal.datatype()).as_str(),
        "geo:wktLiteral" | "geo:geoJSONLiteral" | "geo:gmlLiteral" | "geo:kmlLiteral"
    )
}

/// A hint for an argument that is a variable which is never bound, or which is bound to a place and not to its WKT.
fn variable_without_literal(usage: &QueryUsage, argument: &Operand) -> Option<String> {
    let Operand::Variable(variable) = argument else { return None };
    if !usage.bound.contains(variable) {
        return Some(format!(
            "{variable} never has a value, so the function that takes it has none. Check its spelling, or give it one."
        ));
    }
    if !usage.is_object_of(variable, vocab::HAS_GEOMETRY) {
        return None;
    }
    Some(format!("{variable} is a place, but functions take its WKT. Add `{variable} geo:asWKT ?wkt`, and pass ?wkt."))
}

/// A hint for a literal that has a geometry's datatype, and that cannot be read, is not on Earth, or may be misplaced.
fn faulty_geometry(literal: &Literal) -> Option<String> {
    if !is_typed_as_geometry(literal) {
        return None;
    }
    let text = Quoted(literal.value());
    let Some(shape) = geometry::read(literal) else {
        let cause = geometry::check(literal.value(), literal.datatype().as_str()).err()?;
        let advice = match cause {
            LiteralError::Syntax if literal.datatype() == vocab::WKT_LITERAL => {
                "A space parts longitude from latitude, and a comma parts positions: POINT(1 2), POLYGON((0 0, 1 0, 1 1, 0 0))."
            }
            _ => cause.advice(),
        };
        return Some(format!("{text} cannot be read as a geometry, so it matches nothing: {cause}. {advice}"));
    };
    if geometry::check(literal.value(), literal.datatype().as_str()).is_ok_and(|checked| checked.lacks_shift) {
        return Some(format!("{text} {NO_SHIFT}."));
    }
    let Coord { x, y } = shape.coords_iter().find(|position| position.y.abs() > 90.0 || position.x.abs() > 360.0)?;
    let advice = if is_on_earth(&swap(&shape)) {
        order_advice(literal)
    } else {
        "Write degrees, or begin with the IRI of the reference system."
    };
    Some(format!("{text} is not on Earth: it has longitude {x}, latitude {y}. {advice}"))
}

/// What to say of a geometry whose ordinates seem to be the wrong way round.
fn order_advice(literal: &Literal) -> &'static str {
    if literal.value().contains("/4326") {
        "In EPSG:4326 latitude comes first: are the two swapped?"
    } else {
        "Longitude comes first: did you write latitude first?"
    }
}

/// The shape with its longitudes and latitudes exchanged.
fn swap(shape: &Geometry) -> Geometry {
    shape.map_coords(|Coord { x, y }| Coord { x: y, y: x })
}

fn is_on_earth(shape: &Geometry) -> bool {
    shape.coords_iter().all(|position| position.x.abs() <= 180.0 && position.y.abs() <= 90.0)
}

/// The first few geometries of a query, each after its literal.
pub(super) fn to_probe(usage: &QueryUsage) -> Vec<(Literal, Geometry)> {
    let shapes = usage.literals.iter().filter_map(|literal| Some((literal.clone(), geometry::read(literal)?)));
    shapes.take(MAX_PROBED).collect()
}

/// Asks small queries of the data, to see whether a user's query looks where there is nothing.
pub(super) struct DataProbe<'a> {
    pub engine: &'a Engine,
    pub allowance: &'a Allowance,
    pub cancellation: &'a CancellationToken,
}

impl DataProbe<'_> {
    /// A hint about the first of the shapes that is far from all places, and would not be with its ordinates swapped.
    pub(super) fn swapped_ordinates(&self, shapes: Vec<(Literal, Geometry)>) -> Option<String> {
        for (literal, shape) in shapes {
            let swapped = swap(&shape);
            if is_on_earth(&swapped)
                && swapped.coords_count() > 0
                && self.is_near_data(shape) == Some(false)
                && self.is_near_data(swapped) == Some(true)
            {
                return Some(format!(
                    "Nothing lies within {NEAR_KILOMETRES} km of {}, but something would with its coordinates swapped. {}",
                    Quoted(literal.value()),
                    order_advice(&literal),
                ));
            }
        }
        None
    }

    /// Whether any place lies within [`NEAR_KILOMETRES`] of `shape`, or `None` if the query to find that out fails.
    fn is_near_data(&self, shape: Geometry) -> Option<bool> {
        let text = format!(
            "ASK {{ ?place geo:asWKT ?wkt FILTER(geof:distance(?wkt, ?shape, uom:kilometre) <= {NEAR_KILOMETRES}) }}"
        );
        let shape = format!("shape={}", Shape::from(shape).to_wkt()).parse().ok()?;
        let query = self.allowance.clone().parse(&text, None).and_then(|query| query.bind(&shape)).ok()?;
        let mut answer = Vec::new();
        self.engine.answer(&query, Format::Json, self.cancellation, &mut answer).ok()?;
        serde_json::from_slice::<serde_json::Value>(&answer).ok()?["boolean"].as_bool()
    }
}
