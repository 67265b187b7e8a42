//! The `bbox` that any GeoJSON object may have (RFC 7946, section 5).

use geo::{Geometry, Rect};
use placegraph_geometry::{self as geometry, Shape};
use placegraph_jsonld::json::{Kind, Value};

use super::member::FEATURE_MEMBER;
use crate::checker::Checker;
use crate::finding::Severity;

/// West, south, east and north; or what is wrong with the box.
fn sides(bbox: &Value<'_>) -> Result<[f64; 4], &'static str> {
    let number = |item: &Value<'_>| item.to_number().filter(|_| matches!(item.kind, Kind::Number(_)));
    let numbers: Vec<f64> = bbox.items().iter().map(number).collect::<Option<_>>().unwrap_or_default();
    let ([west, south, east, north] | [west, south, _, east, north, _]) = numbers[..] else {
        return Err("is not an array of four or six numbers");
    };
    if south.abs().max(north.abs()) > 90.0 || west.abs().max(east.abs()) > 360.0 {
        return Err("is not on Earth");
    }
    if south > north { Err("has its south above its north") } else { Ok([west, south, east, north]) }
}

/// The ground that an object's `bbox` covers, if it has a sound one.
pub(super) fn shape_of_bbox(object: &Value<'_>) -> Option<Shape> {
    let [west, south, east, north] = sides(object.get("bbox")?).ok()?;
    // A west that is greater than the east is how a box crosses the antimeridian.
    let east = if west > east { east + 360.0 } else { east };
    let polygon = Rect::new((west, south), (east, north)).to_polygon();
    let collapsed = geometry::make_valid(std::slice::from_ref(&polygon)).map(|(_, valid)| valid);
    Some(geometry::wrap(collapsed.unwrap_or(Geometry::Polygon(polygon))).into())
}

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
