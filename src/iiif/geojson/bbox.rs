//! The `bbox` that any GeoJSON object may have (RFC 7946, section 5).

use super::feature::FEATURE_MEMBER;
use crate::finding::Severity;
use crate::iiif::walk::Walk;
use crate::json::{Kind, Value};

fn fault(bbox: &Value<'_>) -> Option<&'static str> {
    let number = |item: &Value<'_>| item.to_number().filter(|_| matches!(item.kind, Kind::Number(_)));
    let numbers: Vec<f64> = bbox.items().iter().map(number).collect::<Option<_>>().unwrap_or_default();
    let ([west, south, east, north] | [west, south, _, east, north, _]) = numbers[..] else {
        return Some("is not an array of four or six numbers");
    };
    // A west that is greater than the east is how a box crosses the antimeridian.
    if south.abs().max(north.abs()) > 90.0 || west.abs().max(east.abs()) > 360.0 {
        return Some("is not on Earth");
    }
    (south > north).then_some("has its south above its north")
}

impl<'a> Walk<'a, '_> {
    pub(super) fn bbox(&mut self, object: &Value<'a>) {
        let Some(bbox) = object.get("bbox").filter(|bbox| !bbox.is_null()) else { return };
        if let Some(fault) = fault(bbox) {
            let problem = format!("The `bbox` {fault}, so readers that filter or zoom by it may miss the place.");
            (self.findings.add(&FEATURE_MEMBER, bbox.span, problem))
                .advise("Write [west, south, east, north] in degrees, or leave it out.");
        } else if object.get("geometry").is_some_and(Value::is_null) {
            let problem = "The Feature has a `bbox` but a null `geometry`, so it locates nothing.";
            (self.findings.add(&FEATURE_MEMBER, bbox.span, problem).at_level(Severity::Warning))
                .advise("Write the box as a Polygon.");
        }
    }
}
