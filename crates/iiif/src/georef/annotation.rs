//! Georeference Annotations. The place of one is its map's footprint.

use std::rc::Rc;

use geo::{Geometry, MultiPoint, Point};
use placegraph_geometry::{Shape, georeference};
use placegraph_jsonld::json::Value;
use placegraph_text::quoting::Quoted;

use super::control_points::{
    read_control_points, remark_on_control_points, report_further_body, report_no_body, report_unfit,
    resource_coordinates,
};
use super::draft::DraftForms;
use super::mask::{GEOREF_MASK, read_mask};
use super::target::read_target;
use super::transformation::{GEOREF_TRANSFORMATION, read_transformation, remark_on_transformation};
use crate::checker::{Checker, Enclosing};
use crate::context::declared::contexts_within;
use crate::context::known::Contexts;
use crate::context::needed::Needs;
use crate::finding::{Severity, rule};
use crate::geography::{Geography, Georeference, Located, Placement};
use crate::identifier::identify;
use crate::label;
use crate::place::{MapMeasures, MapSheet, PlaceSource};
use crate::resource::{BODY, TARGET, key_among};

rule! {
    /// An Annotation has control points, but its motivation is not `georeferencing`. It is a warning if there is none.
    ///
    /// Clients find Georeference Annotations by that motivation, and take any other's control points for places.
    ///
    /// It is read as a georeference.
    GEOREF_MOTIVATION = "georef-motivation", Error
}

fn motivations<'v, 'a>(annotation: &'v Value<'a>) -> impl Iterator<Item = &'a str> + use<'v, 'a> {
    annotation.list("motivation").iter().filter_map(Value::as_str)
}

fn is_georeferencing(motivation: &str) -> bool {
    motivation.rsplit(['#', ':']).next() == Some("georeferencing")
}

fn has_control_points(body: &Value<'_>) -> bool {
    let mut features = body.get("features").unwrap_or(body).items().iter();
    features.any(|feature| resource_coordinates(feature).is_some_and(|member| member.key.ends_with("Coords")))
}

pub(crate) fn is_georeference(annotation: &Value<'_>) -> bool {
    let bodies = annotation.list(key_among(annotation, BODY));
    motivations(annotation).any(|motivation| is_georeferencing(motivation) || motivation == "georeference")
        || bodies.iter().any(has_control_points)
}

pub(crate) fn read_georeference<'a>(
    check: &mut Checker<'a>,
    geography: &mut Geography<'a>,
    annotation: &mut Value<'a>,
    around: Enclosing,
) -> Needs {
    let mut drafts = DraftForms::default();
    check_motivation(check, annotation, &mut drafts);
    check_misplaced_keys(check, annotation);
    let resource = read_target(check, geography, annotation, around, &mut drafts);
    let (id, labels, span) =
        (identify(check, annotation), label::read(annotation.get("label"), check.bump), annotation.span);
    let bodies = annotation.list_mut(key_among(annotation, BODY));
    if let [_, second, ..] = bodies {
        drafts.note(second.span, "several bodies");
    }
    let at = bodies.iter().position(|body| body.has("features")).unwrap_or(0);
    for (_, other) in bodies.iter().enumerate().filter(|(other, body)| *other != at && has_control_points(body)) {
        report_further_body(check, other.span);
    }
    let Some(body) = bodies.get_mut(at) else {
        report_no_body(check, span);
        return Needs::default();
    };
    let in_force = contexts_within(check, body, around.contexts);
    let (points, spans) = read_control_points(check, body, &mut drafts);
    let asked = read_transformation(check, body, &mut drafts);
    let (body_span, has_draft_keys) = (body.span, drafts.has_draft_keys);
    let needs = match has_draft_keys {
        true => Needs::unasked(Contexts::GEOREFERENCE, in_force),
        false => Needs::of(Contexts::GEOREFERENCE, body_span, in_force),
    };
    drafts.report(&mut check.findings);
    let target = annotation.get(key_among(annotation, TARGET)).and_then(|targets| targets.items().first());
    let mask = target.and_then(|target| read_mask(check, target, geography[resource].size, &points));
    if points.is_empty() {
        return needs;
    }
    let mut remarks = Vec::new();
    let projection = asked.projection.as_ref().map(|(projection, _)| projection);
    let footprint = (mask.as_ref())
        .map(|mask| georeference::footprint(&points, &mask.polygons, asked.method, projection, &mut remarks));
    for remark in remarks {
        remark_on_transformation(check, remark, &asked, points.len());
        remark_on_control_points(check, remark, body_span, &spans);
    }
    let footprint =
        footprint.and_then(|footprint| footprint.inspect_err(|&unfit| report_unfit(check, unfit, body_span)).ok());
    let map = MapMeasures {
        control_points: points.len(),
        fit: footprint.as_ref().map(|fit| (fit.residual, fit.metres_per_pixel)),
    };
    let georeference = mask.filter(|_| footprint.is_some()).map(|mask| {
        let sheet = MapSheet::new(&points, &mask.polygons, asked.method, asked.projection.map(|(_, text)| text));
        Rc::new(Georeference { sheet, to_target: mask.to_target, target_size: mask.target_size })
    });
    let shape = Shape::from(footprint.map_or_else(|| as_points(&points), |footprint| footprint.geometry));
    let located = Located { labels, ..Located::of(shape, check.bump) };
    geography.places.push(Placement {
        annotation: Some(id),
        map: Some(map),
        georeference,
        ..Placement::new(PlaceSource::Georeference, resource, located)
    });
    needs
}

fn check_motivation<'a>(check: &mut Checker<'a>, annotation: &mut Value<'a>, drafts: &mut DraftForms) {
    if motivations(annotation).any(is_georeferencing) {
        return;
    }
    let advice = "Write \"motivation\": \"georeferencing\".";
    let (first, span) = (motivations(annotation).next(), annotation.span);
    let written = annotation.list_mut("motivation");
    match (written.iter().position(|motivation| motivation.as_str() == Some("georeference")), first) {
        (Some(at), _) => {
            drafts.replace(&mut written[at], Value::string("georeferencing"), "the motivation `georeference`")
        }
        (None, Some(other)) => {
            let problem = format!(
                "The motivation of these control points is {}, so clients will not warp the map.",
                Quoted(other)
            );
            check.report(&GEOREF_MOTIVATION, written[0].span, problem).advise(advice);
            check.reported.push(written[0].span);
        }
        (None, None) => {
            let problem = "These control points have no motivation, so clients may not recognise them.";
            check.report(&GEOREF_MOTIVATION, span, problem).advise(advice).at_level(Severity::Warning);
        }
    }
}

/// The contexts define these keys throughout an Annotation, so nothing else would notice them.
fn check_misplaced_keys<'a>(check: &mut Checker<'a>, annotation: &Value<'a>) {
    for (key, rule, home) in [
        ("transformation", &GEOREF_TRANSFORMATION, "body"),
        ("resourceCrs", &GEOREF_TRANSFORMATION, "body"),
        ("selector", &GEOREF_MASK, "target"),
    ] {
        if let Some(member) = annotation.member(key).filter(|member| !member.value.is_null()) {
            let problem = format!("`{key}` is on the Annotation itself, where it is ignored.");
            check.report(rule, member.key_span, problem).advise(format!("Move it into the `{home}`."));
            check.reported.push(member.key_span);
        }
    }
}

fn as_points(points: &[georeference::ControlPoint]) -> Geometry {
    match points {
        [only] => Point(only.degrees).into(),
        _ => points.iter().map(|point| Point(point.degrees)).collect::<MultiPoint>().into(),
    }
}
