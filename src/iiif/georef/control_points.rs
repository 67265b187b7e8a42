//! The body of a Georeference Annotation.

use geo::{Coord, Geometry};

use super::draft::DraftForms;
use crate::finding::{Severity, rule};
use crate::geometry::georeference::{ControlPoint, Remark, Unfit};
use crate::iiif::geojson::Standard;
use crate::iiif::resource::Size;
use crate::iiif::rules::ANTIMERIDIAN;
use crate::iiif::walk::Walk;
use crate::json::{Editor, Kind, Member, Span, Value};

rule! {
    /// Control points are too few to fit, in a line, repeated, mirrored, mostly off the image, in a second body, or far
    /// from where the others put them. It is an error if they are not Points with `resourceCoords`.
    ///
    /// Clients cannot warp the map, or warp it wrongly.
    ///
    /// Unreadable points are left out. Where nothing can be fitted, the place is the points themselves.
    GEOREF_CONTROL_POINTS = "georef-control-points", Warning
}

/// The published key, then those of the drafts.
const KEYS: [&str; 4] = ["resourceCoords", "pixelCoords", "pixel", "image"];

/// Five copies of the world to either side. A larger number is more likely to be metres.
const FARTHEST_LONGITUDE: f64 = 1980.0;

pub(super) fn resource_coordinates<'v, 'a>(feature: &'v Value<'a>) -> Option<&'v Member<'a>> {
    let properties = feature.get("properties")?;
    KEYS.iter().find_map(|key| properties.member(key))
}

impl<'a> Walk<'a, '_> {
    pub(super) fn no_control_points(&mut self, span: Span) {
        let problem = "The Georeference Annotation has no Feature Collection of control points, so it locates nothing.";
        (self.findings.add(&GEOREF_CONTROL_POINTS, span, problem).at_level(Severity::Error))
            .advise("Embed one as its `body`.");
    }

    pub(super) fn further_control_points(&mut self, span: Span) {
        let problem = "The control points of only one body are read, so these are left out.";
        (self.findings.add(&GEOREF_CONTROL_POINTS, span, problem))
            .advise("Put all those of one map in one Feature Collection, and give each map its own Annotation.");
    }

    /// A few may lie in the margin, but most do only if they were taken on a larger copy of the image.
    pub(super) fn control_points_on_image(&mut self, points: &[ControlPoint], size: Size, target: Span) {
        let is_off = |point: &&ControlPoint| {
            (point.pixel.x / size.width - 0.5).abs().max((point.pixel.y / size.height - 0.5).abs()) > 0.55
        };
        if 2 * points.iter().filter(is_off).count() > points.len() {
            let problem = "Most control points lie outside this image, so the footprint is doubtful.";
            (self.findings.add(&GEOREF_CONTROL_POINTS, target, problem))
                .advise("Check that they are in its pixels, counted from the top left, and that its size is right.");
        }
    }

    /// The readable control points, and where each is written.
    pub(super) fn control_points(
        &mut self,
        body: &mut Value<'a>,
        drafts: &mut DraftForms,
    ) -> (Vec<ControlPoint>, Vec<Span>) {
        if let Some(purpose) =
            body.member("purpose").filter(|member| member.value.as_str() == Some("gcp-georeferencing"))
        {
            drafts.note(purpose.key_span, "`purpose`");
            Editor::TREE_ONLY.remove(body, "purpose");
        }
        let span = body.span;
        let features = if body.get("features").is_some() {
            self.collection(body, Standard::Rfc7946);
            body.get_mut("features").map(Value::items_mut).unwrap_or_default()
        } else {
            let is_lone_point = body.get("geometry").is_some();
            self.no_control_points(span);
            if !is_lone_point {
                return Default::default();
            }
            std::slice::from_mut(body)
        };
        if features.is_empty() {
            self.findings
                .add(&GEOREF_CONTROL_POINTS, span, "There are no control points, so this locates nothing.")
                .advise("Add at least three.");
        }
        features.iter_mut().filter_map(|feature| Some((self.control_point(feature, drafts)?, feature.span))).unzip()
    }

    fn control_point(&mut self, feature: &mut Value<'a>, drafts: &mut DraftForms) -> Option<ControlPoint> {
        let written = resource_coordinates(feature).map(|member| (member.key, member.key_span));
        let pixel = resource_coordinates(feature).and_then(|member| match member.value.items() {
            [x, y] => Some(Coord { x: x.to_number()?, y: y.to_number()? }),
            _ => None,
        });
        let mut degrees = None;
        if feature.get("geometry").is_some_and(|geometry| !geometry.is_null()) {
            self.feature_members(feature);
            self.leave_world_copy(feature.get_mut("geometry")?);
            // A geometry that cannot be read has its own finding.
            if let Geometry::Point(point) = self.shape(feature.get_mut("geometry")?)?.geometry {
                degrees = Some(point.0);
            }
        }
        if let Some((key, span)) = written.filter(|(key, _)| *key != KEYS[0]) {
            drafts.note(span, if key == KEYS[1] { "`pixelCoords`" } else { "another key for `resourceCoords`" });
            drafts.has_draft_keys = true;
            let member = feature.get_mut("properties")?.members_mut().iter_mut().find(|member| member.key == key)?;
            Editor::TREE_ONLY.rename(member, KEYS[0]);
        }
        let point = pixel.zip(degrees).map(|(pixel, degrees)| ControlPoint { pixel, degrees });
        if point.is_none() {
            let lacks = if degrees.is_none() { "is not a Point" } else { "has no `resourceCoords` of two numbers" };
            (self.findings.add(
                &GEOREF_CONTROL_POINTS,
                feature.span,
                format!("This control point {lacks}, so it is left out."),
            ))
            .advise("Write a Feature with a Point, and \"resourceCoords\": [x, y] in its `properties`.")
            .at_level(Severity::Error);
        }
        point
    }

    /// A web map repeats the world, and an editor that was panned to another copy writes longitudes such as -431.
    fn leave_world_copy(&mut self, point: &mut Value<'a>) {
        let Some([longitude, latitude, ..]) = point.get_mut("coordinates").map(Value::items_mut) else { return };
        let Some((written, latitude)) = longitude.to_number().zip(latitude.to_number()) else { return };
        if written.abs() <= 360.0 || written.abs() > FARTHEST_LONGITUDE || latitude.abs() > 90.0 {
            return;
        }
        let meant = ((written - 360.0 * (written / 360.0).round()) * 1e11).round() / 1e11;
        let problem = format!("The longitude {written} is on another copy of the world, and is read as {meant}.");
        self.findings.add(&ANTIMERIDIAN, longitude.span, problem).advise("Keep longitudes within ±180°.");
        let meant = self.bump.alloc_str(&meant.to_string());
        Editor::TREE_ONLY.replace(longitude, |_| Value::new(Kind::Number(meant)));
    }

    pub(super) fn unfit(&mut self, unfit: Unfit, body: Span) {
        let (problem, advice) = match unfit {
            Unfit::TooFew => ("are too few", "Give at least three different ones."),
            Unfit::InLine => ("lie in a line", "Add one well to the side."),
            Unfit::Implausible => (
                "would flatten the map, or stretch it out of all proportion",
                "Check each, and spread them over the map.",
            ),
        };
        let problem =
            format!("The control points {problem}, so there is no footprint, and the place is the points themselves.");
        self.findings.add(&GEOREF_CONTROL_POINTS, body, problem).advise(advice);
    }

    pub(super) fn remark_on_control_points(&mut self, remark: Remark, body: Span, points: &[Span]) {
        let (span, problem, advice) = match remark {
            Remark::Repeated(at) => (points[at], "This control point repeats the pixel or the position of an earlier one, which some clients cannot fit.".to_owned(), "Remove one."),
            Remark::Mirrored => (body, "The control points mirror the map, so it may be in the wrong place.".to_owned(), "Check that longitude comes first, and that y is counted from the top of the image."),
            Remark::LargeResidual(metres, at) => (points[at], format!("The control points disagree by {metres:.0} m on average, and this one most, so the footprint is doubtful."), "Check it, or choose another transformation."),
            Remark::Simplified(_) | Remark::OutsideProjection => return,
        };
        self.findings.add(&GEOREF_CONTROL_POINTS, span, problem).advise(advice);
    }
}
