//! The `bbox` that any GeoJSON object may have (RFC 7946, section 5).

use geo::{Geometry, Rect};
use placegraph_geometry::{self as geometry, Shape};
use placegraph_jsonld::json::{Kind, Value};

use super::member::FEATURE_MEMBER;
use crate::checker::Checker;
use crate::finding::Severity;

/// The sides of a box, in degrees.
struct Sides {
    west: f64,
    south: f64,
    east: f64,
    north: f64,
}

/// What is wrong with a box. Each message continues "The `bbox` …".
#[derive(Debug, thiserror::Error)]
enum BboxError {
    #[error("is not an array of four or six numbers")]
    Malformed,
    #[error("is not on Earth")]
    OutOfRange,
    #[error("has its south above its north")]
    UpsideDown,
}

/// Reads a box of four numbers, or one of six, whose heights are ignored.
fn sides(bbox: &Value<'_>) -> Result<Sides, BboxError> {
    let number = |item: &Value<'_>| item.to_number().filter(|_| matches!(item.kind, Kind::Number(_)));
    let numbers: Vec<f64> = bbox.items().iter().map(number).collect::<Option<_>>().ok_or(BboxError::Malformed)?;
    let ([west, south, east, north] | [west, south, _, east, north, _]) = numbers[..] else {
        return Err(BboxError::Malformed);
    };
    if south.abs().max(north.abs()) > 90.0 || west.abs().max(east.abs()) > 360.0 {
        return Err(BboxError::OutOfRange);
    }
    if south > north {
        return Err(BboxError::UpsideDown);
    }
    Ok(Sides { west, south, east, north })
}

/// The ground that an object's `bbox` covers, if it has a sound one.
pub(super) fn shape_of_bbox(object: &Value<'_>) -> Option<Shape> {
    let Sides { west, south, east, north } = sides(object.get("bbox")?).ok()?;
    // A west that is greater than the east is how a box crosses the antimeridian.
    let east = if west > east { east + 360.0 } else { east };
    let polygon = Rect::new((west, south), (east, north)).to_polygon();
    // A box without width or height is a line or a point.
    let collapsed = geometry::make_valid(std::slice::from_ref(&polygon)).map(|(_, valid)| valid);
    Some(geometry::wrap(collapsed.unwrap_or(Geometry::Polygon(polygon))).into())
}

/// Reports a `bbox` that is unsound, or that is all a Feature has.
pub(super) fn check_bbox<'a>(check: &mut Checker<'a>, object: &Value<'a>) {
    let Some(bbox) = object.get("bbox").filter(|bbox| !bbox.is_null()) else { return };
    if let Err(fault) = sides(bbox) {
        let problem = format!("The `bbox` {fault}, so readers that filter or zoom by it may miss the place.");
        let advice = "Write [west, south, east, north] in degrees, or leave it out.";
        check.report(&FEATURE_MEMBER, bbox.span, problem).advise(advice);
    } else if object.get("geometry").is_some_and(Value::is_null) {
        let problem = "The Feature has a `bbox` but a null `geometry`, so it locates nothing.";
        let advice = "Write the box as a Polygon.";
        check.report(&FEATURE_MEMBER, bbox.span, problem).at_level(Severity::Warning).advise(advice);
    }
}
