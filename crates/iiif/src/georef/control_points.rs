//! The control points in the body of a Georeference Annotation. Each ties a pixel to a longitude and a latitude.

use geo::{Coord, Geometry};
use placegraph_geometry::georeference::{ControlPoint, Remark, Unfit};
use placegraph_jsonld::json::{Editor, Kind, Member, Span, Value};

use super::draft::DraftForms;
use crate::checker::Checker;
use crate::finding::{Severity, rule};
use crate::geojson::Standard;
use crate::geojson::collection::check_collection;
use crate::geojson::geometry::{ANTIMERIDIAN, read_geometry};
use crate::geojson::member::check_feature_members;
use crate::model::PixelSize;

rule! {
    /// Control points are too few to fit, in a line, repeated, mirrored, mostly off the image, in a second body, or far
    /// from where the others put them. It is an error if they are not Points with `resourceCoords`.
    ///
    /// Clients cannot warp the map, or warp it wrongly.
    ///
    /// Unreadable points are left out. Where nothing can be fitted, the place is the points themselves.
    GEOREF_CONTROL_POINTS = "georef-control-points", Warning
}

/// The property of a Feature that has its pixel.
const PUBLISHED_KEY: &str = "resourceCoords";
/// The published key, and then those of the drafts.
const KEYS: [&str; 4] = [PUBLISHED_KEY, "pixelCoords", "pixel", "image"];

/// A point is off the image if it is farther than this share of the width or height from the centre: 5% past the edge.
const FARTHEST_FROM_CENTRE: f64 = 0.55;

/// Longitudes are wrapped from up to five copies of the world to either side. A larger number is more likely to be
/// metres.
const FARTHEST_LONGITUDE: f64 = 1980.0;

/// The member of a Feature's `properties` that has its pixel, under any of its keys.
pub(super) fn resource_coordinates<'v, 'a>(feature: &'v Value<'a>) -> Option<&'v Member<'a>> {
    let properties = feature.get("properties")?;
    KEYS.iter().find_map(|key| properties.member(key))
}

pub(super) fn report_no_body(check: &mut Checker<'_>, span: Span) {
    let problem = "The Georeference Annotation has no Feature Collection of control points, so it locates nothing.";
    check.report(&GEOREF_CONTROL_POINTS, span, problem).at_level(Severity::Error).advise("Embed one as its `body`.");
}

pub(super) fn report_further_body(check: &mut Checker<'_>, span: Span) {
    let problem = "The control points of only one body are read, so these are left out.";
    let advice = "Put all those of one map in one Feature Collection, and give each map its own Annotation.";
    check.report(&GEOREF_CONTROL_POINTS, span, problem).advise(advice);
}

/// Reports control points of which most are off the image. A few may lie in the margin, but most do only if they were
/// taken on a larger copy of the image.
pub(super) fn check_on_image(check: &mut Checker<'_>, points: &[ControlPoint], size: PixelSize, target: Span) {
    let is_off = |point: &&ControlPoint| {
        (point.pixel.x / size.width - 0.5).abs().max((point.pixel.y / size.height - 0.5).abs()) > FARTHEST_FROM_CENTRE
    };
    if 2 * points.iter().filter(is_off).count() > points.len() {
        let problem = "Most control points lie outside this image, so the footprint is doubtful.";
        let advice = "Check that they are in its pixels, counted from the top left, and that its size is right.";
        check.report(&GEOREF_CONTROL_POINTS, target, problem).advise(advice);
    }
}

/// The control points of one body that could be read.
#[derive(Default)]
pub(super) struct ControlPoints {
    pub points: Vec<ControlPoint>,
    /// Where each of `points` is written.
    pub spans: Vec<Span>,
}

/// Checks a body, mends its draft forms, and reads its control points.
pub(super) fn read_control_points<'a>(
    check: &mut Checker<'a>,
    body: &mut Value<'a>,
    drafts: &mut DraftForms,
) -> ControlPoints {
    if let Some(purpose) = body.member("purpose").filter(|member| member.value.as_str() == Some("gcp-georeferencing")) {
        drafts.note(purpose.key_span, "`purpose`");
        Editor::TREE_ONLY.remove(body, "purpose");
    }
    let span = body.span;
    let features = if body.has("features") {
        check_collection(check, body, Standard::Rfc7946);
        body.list_mut("features")
    } else {
        let is_lone_point = body.has("geometry");
        report_no_body(check, span);
        if !is_lone_point {
            return ControlPoints::default();
        }
        std::slice::from_mut(body)
    };
    if features.is_empty() {
        let problem = "There are no control points, so this locates nothing.";
        check.report(&GEOREF_CONTROL_POINTS, span, problem).advise("Add at least three.");
    }
    let mut read = ControlPoints::default();
    for feature in features {
        if let Some(point) = read_control_point(check, feature, drafts) {
            read.points.push(point);
            read.spans.push(feature.span);
        }
    }
    read
}

fn read_control_point<'a>(
    check: &mut Checker<'a>,
    feature: &mut Value<'a>,
    drafts: &mut DraftForms,
) -> Option<ControlPoint> {
    let written = resource_coordinates(feature).map(|member| (member.key, member.key_span));
    let pixel = resource_coordinates(feature).and_then(|member| match member.value.items() {
        [x, y] => Some(Coord { x: x.to_number()?, y: y.to_number()? }),
        _ => None,
    });
    let mut degrees = None;
    if feature.get("geometry").is_some_and(|geometry| !geometry.is_null()) {
        check_feature_members(check, feature);
        leave_world_copy(check, feature.get_mut("geometry")?);
        // A geometry that cannot be read has its own finding.
        if let Geometry::Point(point) = read_geometry(check, feature.get_mut("geometry")?)?.geometry {
            degrees = Some(point.0);
        }
    }
    if let Some((key, span)) = written.filter(|(key, _)| *key != PUBLISHED_KEY) {
        drafts.note(span, if key == "pixelCoords" { "`pixelCoords`" } else { "another key for `resourceCoords`" });
        drafts.has_draft_keys = true;
        let member = feature.get_mut("properties")?.members_mut().iter_mut().find(|member| member.key == key)?;
        Editor::TREE_ONLY.rename(member, PUBLISHED_KEY);
    }
    let point = pixel.zip(degrees).map(|(pixel, degrees)| ControlPoint { pixel, degrees });
    if point.is_none() {
        let lacks = if degrees.is_none() { "is not a Point" } else { "has no `resourceCoords` of two numbers" };
        let problem = format!("This control point {lacks}, so it is left out.");
        let advice = "Write a Feature with a Point, and \"resourceCoords\": [x, y] in its `properties`.";
        check.report(&GEOREF_CONTROL_POINTS, feature.span, problem).advise(advice).at_level(Severity::Error);
    }
    point
}

/// Brings a longitude back within ±180°. A web map repeats the world, and an editor that was panned to another copy
/// writes longitudes such as -431.
fn leave_world_copy<'a>(check: &mut Checker<'a>, point: &mut Value<'a>) {
    let Some([longitude, latitude, ..]) = point.get_mut("coordinates").map(Value::items_mut) else { return };
    let Some((written, latitude)) = longitude.to_number().zip(latitude.to_number()) else { return };
    if written.abs() <= 360.0 || written.abs() > FARTHEST_LONGITUDE || latitude.abs() > 90.0 {
        return;
    }
    // Rounding to 11 decimals removes the error of the subtraction.
    let meant = ((written - 360.0 * (written / 360.0).round()) * 1e11).round() / 1e11;
    let problem = format!("The longitude {written} is on another copy of the world, and is read as {meant}.");
    check.report(&ANTIMERIDIAN, longitude.span, problem).advise("Keep longitudes within ±180°.");
    let meant = check.bump.alloc_str(&meant.to_string());
    Editor::TREE_ONLY.replace(longitude, |_| Value::new(Kind::Number(meant)));
}

/// Reports that no transformation could be fitted to the control points in `body`.
pub(super) fn report_unfit(check: &mut Checker<'_>, unfit: Unfit, body: Span) {
    let (problem, advice) = match unfit {
        Unfit::TooFew => ("are too few", "Give at least three different ones."),
        Unfit::InLine => ("lie in a line", "Add one well to the side."),
        Unfit::Failed => ("give an outline on which a computation broke down", "Check each, or simplify the mask."),
        Unfit::Implausible => {
            ("would flatten the map, or stretch it out of all proportion", "Check each, and spread them over the map.")
        }
    };
    let problem =
        format!("The control points {problem}, so there is no footprint, and the place is the points themselves.");
    check.report(&GEOREF_CONTROL_POINTS, body, problem).advise(advice);
}

/// Reports a remark from the fitting, if it is about the control points. `points` says where each is written.
pub(super) fn remark_on_control_points(check: &mut Checker<'_>, remark: Remark, body: Span, points: &[Span]) {
    let (span, problem, advice) = match remark {
        Remark::Repeated(index) => (
            points[index],
            "This control point repeats the pixel or the position of an earlier one, which some clients cannot fit.",
            "Remove one.",
        ),
        Remark::Mirrored => (
            body,
            "The control points mirror the map, so it may be in the wrong place.",
            "Check that longitude comes first, and that y is counted from the top of the image.",
        ),
        Remark::LargeResidual(metres, index) => (
            points[index],
            &*format!(
                "The control points disagree by {metres:.0} m on average, and this one most, so the footprint is doubtful."
            ),
            "Check it, or choose another transformation.",
        ),
        Remark::Simplified(_) | Remark::OutsideProjection => return,
    };
    check.report(&GEOREF_CONTROL_POINTS, span, problem).advise(advice);
}
