//! Geometries that cannot be read, or that are not where their author thinks.

use geo::{Coord, CoordsIter, Geometry, MapCoords};
use oxigraph::model::Literal;
use oxigraph::model::vocab::xsd;
use placegraph_geometry::crs::Crs;
use placegraph_geometry::{self as geometry, LiteralError, Shape};
use placegraph_io::output::Format;
use placegraph_jsonld::vocab;
use placegraph_text::quoting::Quoted;
use spareval::CancellationToken;

use super::usage::{Operand, Usage};
use super::{short, terms};
use crate::sparql::{Engine, Query};

/// Data this near to a geometry shows that it is where it was meant to be.
const NEAR_KILOMETRES: u32 = 100;

/// Each costs a query or two.
const MAX_PROBED: usize = 3;

pub(super) fn hints(usage: &Usage) -> impl Iterator<Item = String> {
    let objects =
        usage.objects.iter().filter(|(property, _)| *property == vocab::AS_WKT || terms::is_relation(property));
    let as_objects = objects.flat_map(|(_, object)| usage.values(object)).filter_map(|value| untyped(value, false));
    let as_arguments = usage.arguments.iter().filter_map(|(position, argument)| {
        let mistyped = usage.values(argument).find_map(|value| untyped(value, *position == 0));
        mistyped.or_else(|| not_a_literal(usage, argument))
    });
    let systems = usage.systems.iter().filter_map(|name| {
        let cause = Crs::named(name).err()?;
        Some(format!(
            "The reference system {} is not supported ({cause}), so geof:transform has no value.",
            Quoted(name)
        ))
    });
    let literals = usage.literals.iter().filter(|literal| !usage.asked_for_system.contains(literal));
    as_arguments.chain(as_objects).chain(literals.filter_map(faulty)).chain(systems)
}

fn begins_like_wkt(text: &str) -> bool {
    let text = text.split_once('>').map_or(text, |(_, after_system)| after_system).trim_start();
    let word = text.split(|c: char| !c.is_ascii_alphabetic()).next().unwrap_or_default().to_ascii_uppercase();
    matches!(word.trim_start_matches("MULTI"), "POINT" | "LINESTRING" | "POLYGON" | "GEOMETRYCOLLECTION")
}

/// `must_be_geometry` is false where a function may want a string.
fn untyped(value: &Operand, must_be_geometry: bool) -> Option<String> {
    match value {
        Operand::Literal(literal) if !is_typed_as_geometry(literal) => {
            let (text, datatype) = (Quoted(literal.value()), literal.datatype());
            let what = if datatype == xsd::STRING || literal.language().is_some() {
                "is a plain string".to_owned()
            } else {
                format!("has the datatype {}", short(datatype))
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
        short(literal.datatype()).as_str(),
        "geo:wktLiteral" | "geo:geoJSONLiteral" | "geo:gmlLiteral" | "geo:kmlLiteral"
    )
}

fn not_a_literal(usage: &Usage, argument: &Operand) -> Option<String> {
    let Operand::Variable(variable) = argument else { return None };
    if !usage.bound.contains(variable) {
        return Some(format!(
            "{variable} never has a value, so the function that takes it has none. Check its spelling, or give it one."
        ));
    }
    usage.properties_to(variable).find(|property| **property == vocab::HAS_GEOMETRY)?;
    Some(format!("{variable} is a place, but functions take its WKT. Add `{variable} geo:asWKT ?wkt`, and pass ?wkt."))
}

fn faulty(literal: &Literal) -> Option<String> {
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
    let Coord { x, y } = shape.coords_iter().find(|at| at.y.abs() > 90.0 || at.x.abs() > 360.0)?;
    let advice = if !is_on_earth(&swap(&shape)) {
        "Write degrees, or begin with the IRI of the reference system."
    } else {
        order_advice(literal)
    };
    Some(format!("{text} is not on Earth: it has longitude {x}, latitude {y}. {advice}"))
}

fn order_advice(literal: &Literal) -> &'static str {
    if literal.value().contains("/4326") {
        "In EPSG:4326 latitude comes first: are the two swapped?"
    } else {
        "Longitude comes first: did you write latitude first?"
    }
}

fn swap(shape: &Geometry) -> Geometry {
    shape.map_coords(|Coord { x, y }| Coord { x: y, y: x })
}

fn is_on_earth(shape: &Geometry) -> bool {
    shape.coords_iter().all(|at| at.x.abs() <= 180.0 && at.y.abs() <= 90.0)
}

/// A geometry of the query that is far from all the data, and would not be with its ordinates the other way round.
pub(super) fn swapped(usage: &Usage, engine: &Engine) -> Option<String> {
    let shapes = usage.literals.iter().filter_map(|literal| Some((literal, geometry::read(literal)?)));
    shapes.take(MAX_PROBED).find_map(|(literal, shape)| {
        let other = Some(swap(&shape)).filter(|other| is_on_earth(other) && other.coords_count() > 0)?;
        (!is_near_data(shape, engine)? && is_near_data(other, engine)?).then(|| {
            format!(
                "Nothing lies within {NEAR_KILOMETRES} km of {}, but something would with its coordinates swapped. {}",
                Quoted(literal.value()),
                order_advice(literal),
            )
        })
    })
}

fn is_near_data(shape: Geometry, engine: &Engine) -> Option<bool> {
    let text = format!(
        "ASK {{ ?place geo:asWKT ?wkt FILTER(geof:distance(?wkt, ?shape, uom:kilometre) <= {NEAR_KILOMETRES}) }}"
    );
    let shape = format!("shape={}", Shape::from(shape).to_wkt()).parse().ok()?;
    let query = Query::parse(&text).and_then(|query| query.bind(&shape)).ok()?;
    let mut answer = Vec::new();
    engine.answer(&query, Format::Json, &CancellationToken::new(), &mut answer).ok()?;
    serde_json::from_slice::<serde_json::Value>(&answer).ok()?["boolean"].as_bool()
}
