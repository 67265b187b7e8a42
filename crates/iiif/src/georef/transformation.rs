//! The `transformation` and `resourceCrs` that a Georeference Annotation asks for.

use placegraph_geometry::crs::Projection;
use placegraph_geometry::georeference::{MAX_SPLINE_POINTS, Method, Remark};
use placegraph_jsonld::json::{Editor, Kind, Span, Value};
use placegraph_text::quoting::Quoted;

use super::draft::DraftForms;
use crate::checker::Checker;
use crate::finding::rule;
use crate::presentation::types;

rule! {
    /// The transformation is of a type that the extension lacks (`helmert` is common), the control points cannot bear
    /// it, or the `resourceCrs` is not supported.
    ///
    /// Other clients fall back on their default, and put the map somewhere else or nowhere.
    ///
    /// `helmert`, `projective`, `straight` and `linear` are read as in Allmaps. Otherwise the footprint comes from the
    /// polynomial of the highest order that fits, up to the one asked for; and from Web Mercator if the projection cannot
    /// be used.
    GEOREF_TRANSFORMATION = "georef-transformation", Warning
}

/// How an Annotation asks for its map to be fitted to the control points.
pub(super) struct Transformation {
    pub method: Method,
    /// The projection in which the map is fitted, if it is not Web Mercator.
    pub projection: Option<StatedProjection>,
    method_span: Span,
    projection_span: Span,
}

/// A projection, and the text that it was read from.
pub(super) struct StatedProjection {
    pub projection: Projection,
    pub text: String,
}

/// Reads the `transformation` and the `resourceCrs` of a body. Without them, the map is fitted by an affine
/// transformation in Web Mercator.
pub(super) fn read_transformation<'a>(
    check: &mut Checker<'a>,
    body: &mut Value<'a>,
    drafts: &mut DraftForms,
) -> Transformation {
    let span_of = |key| body.get(key).map_or(body.span, |value| value.span);
    let method_span = span_of("transformation");
    let projection_span = span_of("resourceCrs");
    let projection = body.get("resourceCrs").filter(|crs| !crs.is_null()).and_then(|crs| read_projection(check, crs));
    let written = body.get_mut("transformation").filter(|written| !written.is_null());
    let method = written.map_or(Method::AFFINE, |written| read_method(check, written, drafts));
    Transformation { method, projection, method_span, projection_span }
}

fn read_projection<'a>(check: &mut Checker<'a>, crs: &Value<'a>) -> Option<StatedProjection> {
    let definition = crs.get_str("definition").or(crs.get_str("id")).or(crs.as_str()).unwrap_or_default();
    let parse = |text: &str| {
        Projection::parse(text)
            .map(|read| read.map(|projection| StatedProjection { projection, text: text.to_owned() }))
    };
    // A definition that is not supported, such as WKT without a code, may still have a code beside it as the `id`.
    let by_id = |cause| crs.get_str("id").and_then(|id| parse(id).ok()).ok_or(cause);
    parse(definition).or_else(by_id).unwrap_or_else(|cause| {
        let problem = format!(
            "The projection {} is not supported ({cause}), so the map is fitted in Web Mercator.",
            Quoted(definition)
        );
        let advice = "The footprint is less true the larger the map is. Give an EPSG code or a PROJ string.";
        check.report(&GEOREF_TRANSFORMATION, crs.span, problem).advise(advice);
        None
    })
}

fn read_method<'a>(check: &mut Checker<'a>, written: &mut Value<'a>, drafts: &mut DraftForms) -> Method {
    if let Some(order) = written.member("order").cloned().filter(|_| !written.has("options")) {
        drafts.note(order.key_span, "`order` outside `options`");
        Editor::TREE_ONLY.remove(written, "order");
        Editor::annotate(written, "options", Value::object([("order", order.value)]));
    }
    let order = written
        .get_mut("options")
        .and_then(|options| options.get_mut("order"))
        .map_or(1, |order| read_order(check, order, drafts));
    let name = types(written).next().or(written.as_str()).unwrap_or_default();
    let method = match name.to_ascii_lowercase().as_str() {
        "thinplatespline" | "tps" => Method::ThinPlateSpline,
        "linear" => Method::LinearSpline,
        "straight" => Method::Straight,
        "helmert" => Method::Helmert,
        "projective" => Method::Projective,
        "polynomial2" => Method::Polynomial(2),
        "polynomial3" => Method::Polynomial(3),
        _ => Method::Polynomial(order),
    };
    if !written.is_object() || !matches!(name, "polynomial" | "thinPlateSpline") {
        let span = written.get("type").map_or(written.span, |name| name.span);
        let what = if written.is_object() && !name.is_empty() {
            format!("The extension has no transformation {}", Quoted(name))
        } else {
            "The transformation is not an object with a `type`".to_owned()
        };
        let problem = format!("{what}, so other clients may use another. It is read as {method}.");
        let advice = "The published types are `polynomial` and `thinPlateSpline`.";
        check.report(&GEOREF_TRANSFORMATION, span, problem).advise(advice);
        check.reported.push(span);
    }
    method
}

/// The order of a polynomial: 1, 2 or 3.
fn read_order<'a>(check: &mut Checker<'a>, order: &mut Value<'a>, drafts: &mut DraftForms) -> usize {
    match order.to_number() {
        Some(0.0) => {
            drafts.replace(order, Value::new(Kind::Number("1")), "an `order` of 0");
            1
        }
        Some(number @ (1.0 | 2.0 | 3.0)) => number as usize,
        number => {
            let read_as = number.map_or(1, |number| (number as usize).clamp(1, 3));
            let problem = format!("The order is not 1, 2 or 3, so clients may refuse it. It is read as {read_as}.");
            check.report(&GEOREF_TRANSFORMATION, order.span, problem).advise("Write one of those.");
            read_as
        }
    }
}

/// Reports a remark from the fitting, if it is about the transformation or the projection that was `asked` for.
/// `points` is the number of control points.
pub(super) fn remark_on_transformation(check: &mut Checker<'_>, remark: Remark, asked: &Transformation, points: usize) {
    if let Remark::Simplified(used) = remark {
        let wanted = asked.method;
        let least = wanted.least_points();
        let (why, advice) = if points < least {
            (format!("takes {least} control points, and there are {points}"), "Add more, or ask for less.")
        } else if wanted.is_spline() && points > MAX_SPLINE_POINTS {
            (format!("is limited to {MAX_SPLINE_POINTS} control points here, and there are {points}"), "Thin them out.")
        } else {
            ("runs wild, or is not determined, with these control points".into(), "Spread them over the whole map.")
        };
        let problem = format!("Fitting {wanted} {why}, so the footprint comes from {used}.");
        check.report(&GEOREF_TRANSFORMATION, asked.method_span, problem).advise(advice);
    } else if let Remark::OutsideProjection = remark {
        let problem = "A control point is outside this projection, so the map is fitted in Web Mercator.";
        check.report(&GEOREF_TRANSFORMATION, asked.projection_span, problem).advise("Check both.");
    }
}
