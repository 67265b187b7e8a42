//! Georeference Annotations. The place of each is its map's footprint: the ground that the map covers.

use std::rc::Rc;

use geo::{Geometry, MultiPoint, Point};
use placegraph_geometry::{Shape, georeference};
use placegraph_jsonld::json::Value;
use placegraph_text::quoting::Quoted;

use super::control_points::{
    ControlPoints, read_control_points, remark_on_control_points, report_further_body, report_no_body, report_unfit,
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
use crate::model::{Georeference, LocatedFeature, Placement, Resources, label};
use crate::place::{MapMeasures, MapSheet, PlaceSource};
use crate::presentation::{BODY, TARGET};
use crate::walk::identifier::identify;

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

/// Whether a motivation is `georeferencing`, as a term, a compact IRI or a full IRI.
fn is_georeferencing(motivation: &str) -> bool {
    motivation.rsplit(['#', ':']).next() == Some("georeferencing")
}

fn has_control_points(body: &Value<'_>) -> bool {
    let mut features = body.get("features").unwrap_or(body).items().iter();
    features.any(|feature| resource_coordinates(feature).is_some_and(|member| member.key.ends_with("Coords")))
}

/// Whether an Annotation is a Georeference Annotation, by its motivation or by having control points.
pub(crate) fn is_georeference(annotation: &Value<'_>) -> bool {
    let bodies = annotation.list(BODY.key_in(annotation));
    motivations(annotation).any(|motivation| is_georeferencing(motivation) || motivation == "georeference")
        || bodies.iter().any(has_control_points)
}

/// Checks a Georeference Annotation, and gives its target the map's footprint as a place. If no footprint can be worked
/// out, the place is the control points themselves.
pub(crate) fn read_georeference<'a>(
    check: &mut Checker<'a>,
    resources: &mut Resources<'a>,
    placements: &mut Vec<Placement<'a>>,
    annotation: &mut Value<'a>,
    around: Enclosing,
) -> Needs {
    let mut drafts = DraftForms::default();
    check_motivation(check, annotation, &mut drafts);
    check_misplaced_keys(check, annotation);
    let resource = read_target(check, resources, annotation, around, &mut drafts);
    let id = identify(check, annotation);
    let labels = label::read(annotation.get("label"), check.bump);
    let span = annotation.span;

    let Some(body) = choose_body(check, annotation, &mut drafts) else {
        report_no_body(check, span);
        return Needs::default();
    };
    let in_force = contexts_within(check, body, around.contexts);
    let ControlPoints { points, spans } = read_control_points(check, body, &mut drafts);
    let asked = read_transformation(check, body, &mut drafts);
    let body_span = body.span;
    let needs = if drafts.has_draft_keys {
        Needs::unasked(Contexts::GEOREFERENCE, in_force)
    } else {
        Needs::of(Contexts::GEOREFERENCE, body_span, in_force)
    };
    drafts.report(&mut check.findings);
    let target = annotation.get(TARGET.key_in(annotation)).and_then(|targets| targets.items().first());
    let mask = target.and_then(|target| read_mask(check, target, resources[resource].size, &points));
    if points.is_empty() {
        return needs;
    }

    let mut remarks = Vec::new();
    let projection = asked.projection.as_ref().map(|stated| &stated.projection);
    let footprint = (mask.as_ref())
        .map(|mask| georeference::footprint(&points, &mask.polygons, asked.method, projection, &mut remarks));
    for remark in remarks {
        remark_on_transformation(check, remark, &asked, points.len());
        remark_on_control_points(check, remark, body_span, &spans);
    }
    let footprint = match footprint {
        Some(Ok(footprint)) => Some(footprint),
        Some(Err(unfit)) => {
            report_unfit(check, unfit, body_span);
            None
        }
        None => None,
    };

    let map = MapMeasures {
        control_points: points.len(),
        fit: footprint.as_ref().map(|fit| (fit.residual, fit.metres_per_pixel)),
    };
    let georeference = mask.filter(|_| footprint.is_some()).map(|mask| {
        let sheet = MapSheet::new(&points, &mask.polygons, asked.method, asked.projection.map(|stated| stated.text));
        Rc::new(Georeference { sheet, to_target: mask.to_target, target_size: mask.target_size })
    });
    let shape = Shape::from(footprint.map_or_else(|| as_points(&points), |footprint| footprint.geometry));
    let feature = LocatedFeature { labels, ..LocatedFeature::of(shape, check.bump) };
    placements.push(Placement {
        annotation: Some(id),
        map: Some(map),
        georeference,
        ..Placement::new(PlaceSource::Georeference, resource, feature)
    });
    needs
}

/// The body to read: the first that has `features`, or else the first of all. Control points in others are reported.
fn choose_body<'v, 'a>(
    check: &mut Checker<'a>,
    annotation: &'v mut Value<'a>,
    drafts: &mut DraftForms,
) -> Option<&'v mut Value<'a>> {
    let bodies = annotation.list_mut(BODY.key_in(annotation));
    if let [_, second, ..] = bodies {
        drafts.note(second.span, "several bodies");
    }
    let chosen = bodies.iter().position(|body| body.has("features")).unwrap_or(0);
    for (position, body) in bodies.iter().enumerate() {
        if position != chosen && has_control_points(body) {
            report_further_body(check, body.span);
        }
    }
    bodies.get_mut(chosen)
}

fn check_motivation<'a>(check: &mut Checker<'a>, annotation: &mut Value<'a>, drafts: &mut DraftForms) {
    if motivations(annotation).any(is_georeferencing) {
        return;
    }
    let advice = "Write \"motivation\": \"georeferencing\".";
    let first = motivations(annotation).next();
    let span = annotation.span;
    let written = annotation.list_mut("motivation");
    match (written.iter().position(|motivation| motivation.as_str() == Some("georeference")), first) {
        (Some(draft), _) => {
            drafts.replace(&mut written[draft], Value::string("georeferencing"), "the motivation `georeference`")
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

/// Reports keys that belong in the body or the target. The contexts define them throughout an Annotation, so expansion
/// would not notice them.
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
