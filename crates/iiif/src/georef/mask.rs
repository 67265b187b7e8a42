//! The part of an image that is the map.

use geo::{
    AffineTransform, BoundingRect, Coord, Distance, Euclidean, MultiPolygon, Point, Polygon, Rect, Rotate, Translate,
};
use placegraph_geometry as geometry;
use placegraph_geometry::georeference::ControlPoint;
use placegraph_jsonld::json::{Span, Value};
use placegraph_text::quoting::Quoted;

use super::control_points::check_on_image;
use super::svg::Drawing;
use super::target::report_target;
use crate::checker::Checker;
use crate::finding::{Severity, rule};
use crate::resource::{self, Size};

rule! {
    /// The mask of a Georeference Annotation repeats a vertex, crosses itself, reaches outside the image, or has several
    /// selectors. It is an error if it cannot be read, or has what the extension forbids: `viewBox`, `transform`, several shapes, a shape other than
    /// `polygon` or `rect`, or a size that is not the image's.
    ///
    /// Clients draw such a map wrongly, or not at all.
    ///
    /// It is read as SVG says, cleaned, and clipped to the image, unless a control point shows that the image is larger
    /// than its stated size. If nothing is left, the whole image is used.
    GEOREF_MASK = "georef-mask", Warning
}

/// Masks are drawn by hand, and rounded.
const SLACK_PIXELS: f64 = 1.0;

pub(super) struct Mask {
    /// In the pixels of the control points.
    pub polygons: MultiPolygon,
    /// From those to the pixels of the target.
    pub to_target: AffineTransform,
    pub target_size: Option<Size>,
}

pub(super) fn whole(size: Size) -> Rect {
    Rect::new((0.0, 0.0), (size.width, size.height))
}

/// Whether the control points allow that the image is no larger than this. One may be a little over the edge.
pub(super) fn is_credible(size: Size, points: &[ControlPoint]) -> bool {
    points.iter().all(|point| point.pixel.x <= 1.01 * size.width && point.pixel.y <= 1.01 * size.height)
}

/// `x,y,w,h` in pixels or per cent, as both the Image API and Media Fragments write it.
pub(super) fn region(text: &str, size: Option<Size>) -> Option<Rect> {
    match text.trim() {
        "full" => return size.map(whole),
        "square" => {
            let (image, side) = (whole(size?), size?.width.min(size?.height));
            let half = Coord { x: side, y: side } / 2.0;
            return Some(Rect::new(image.center() - half, image.center() + half));
        }
        _ => {}
    }
    let (unit, numbers) = text.trim().split_once(':').unwrap_or(("pixel", text));
    let (across, down) = if unit == "pixel" { (1.0, 1.0) } else { (size?.width / 100.0, size?.height / 100.0) };
    let numbers: Vec<f64> = numbers.split(',').map(number).collect::<Option<_>>()?;
    let [x, y, w, h] = numbers[..] else { return None };
    let (right, bottom) = size.map_or((f64::MAX, f64::MAX), |size| (size.width, size.height));
    let (min, max) = ((x * across, y * down), (((x + w) * across).min(right), ((y + h) * down).min(bottom)));
    (min.0 < max.0 && min.1 < max.1).then(|| Rect::new(min, max))
}

fn number(text: &str) -> Option<f64> {
    text.trim().parse().ok().filter(|number: &f64| (0.0..1e12).contains(number))
}

/// The size that the Image API's `size` parameter gives a region.
fn scaled(text: &str, region: Rect) -> Option<Size> {
    let (width, height) = (region.width(), region.height());
    let by = |factor: f64| Size::new(Some(width * factor), Some(height * factor));
    let text = text.trim().trim_start_matches('^');
    match (text.strip_prefix("pct:"), text.trim_start_matches('!').split_once(',')) {
        (Some(percent), _) => by(number(percent)? / 100.0),
        (_, Some((w, ""))) => by(number(w)? / width),
        (_, Some(("", h))) => by(number(h)? / height),
        (_, Some((w, h))) if text.starts_with('!') => by((number(w)? / width).min(number(h)? / height)),
        (_, Some((w, h))) => Size::new(number(w), number(h)),
        _ => by(1.0).filter(|_| matches!(text, "full" | "max")),
    }
}

/// An Image API Selector makes a new image, in whose pixels the control points are.
fn derived_image(selector: &Value<'_>, region: Rect) -> Option<Polygon> {
    let parameter = |key, default| selector.get(key).and_then(Value::as_text).unwrap_or(default);
    let image = whole(scaled(parameter("size", "max"), region)?);
    // Mirroring leaves the outline as it is. With y downward, a positive angle turns clockwise, as the API's does.
    let turned = image.to_polygon().rotate_around_center(number(parameter("rotation", "0").trim_start_matches('!'))?);
    let corner = turned.bounding_rect()?.min();
    Some(turned.translate(-corner.x, -corner.y))
}

/// The way back from what the Image API makes of a region, at this size and rotation; and how large that is.
pub(super) fn undo_request(region: Rect, size: &str, rotation: &str) -> Option<(AffineTransform, Size)> {
    let (size, degrees) = (scaled(size, region)?, number(rotation.trim_start_matches('!'))?);
    let mirror = if rotation.starts_with('!') { -1.0 } else { 1.0 };
    let (sin, cos) = degrees.to_radians().sin_cos();
    let width = size.width * cos.abs() + size.height * sin.abs();
    let height = size.width * sin.abs() + size.height * cos.abs();
    let (across, down) = (mirror * region.width() / size.width, region.height() / size.height);
    let back = AffineTransform::translate(-width / 2.0, -height / 2.0)
        .compose(&AffineTransform::new(cos, sin, 0.0, -sin, cos, 0.0))
        .compose(&AffineTransform::new(across, 0.0, region.center().x, 0.0, down, region.center().y));
    Some((back, Size { width, height }))
}

/// None if neither the target nor its selector says how large the map is.
pub(super) fn read_mask<'a>(
    check: &mut Checker<'a>,
    target: &Value<'a>,
    size: Option<Size>,
    points: &[ControlPoint],
) -> Option<Mask> {
    let selectors = target.list("selector");
    let svg = selectors
        .iter()
        .filter_map(|selector| selector.get("value").or(selector.get("chars")))
        .find(|value| value.as_str().is_some_and(|text| text.trim_start().starts_with('<')));
    let (image_api, xywh) = (resource::image_api_selector(target), resource::xywh_of(target, check.bump));
    let refinement = selectors.iter().find_map(|selector| selector.get("refinedBy"));
    if let Some(further) = selectors.get(1).or(refinement) {
        let problem = "The target has more than one selector, and only one is used, so the mask may be wrong.";
        check.report(&GEOREF_MASK, further.span, problem).advise("Write one, in pixels of the image.");
    }
    if let Some(size) = size.filter(|_| image_api.is_none()) {
        check_on_image(check, points, size, target.span);
    }
    let (mut size, mut to_target) = (size, AffineTransform::identity());
    let selected = match (svg, image_api, xywh, selectors.first()) {
        (Some(svg), ..) => geometry::catching(|| svg_mask(check, svg, &mut size, points))
            .unwrap_or_else(|failure| unreadable_mask(check, svg.span, &failure.to_string())),
        (None, Some(selector), ..) => image_api_mask(check, selector, size, points).map(|(image, back)| {
            to_target = back;
            image.into()
        }),
        (None, None, Some(xywh), _) => fragment_mask(check, xywh, target.span, size, points).map(MultiPolygon::from),
        (None, None, None, Some(other)) => unreadable_mask(check, other.span, "it is not an SVG or Image API Selector"),
        (None, None, None, None) => None,
    };
    let mask = selected.or_else(|| Some(whole(size?).to_polygon().into()));
    if mask.is_none() {
        report_target(check, target.span, "The target has neither a size nor a mask");
    }
    Some(Mask { polygons: mask?, to_target, target_size: size })
}

fn unreadable_mask<T>(check: &mut Checker<'_>, span: Span, why: &str) -> Option<T> {
    let problem = format!("The mask cannot be read: {why}. The whole image is used instead.");
    let advice = "Write an SvgSelector with one `polygon` or `rect`.";
    check.report(&GEOREF_MASK, span, problem).advise(advice).at_level(Severity::Error);
    None
}

fn fragment_mask(
    check: &mut Checker<'_>,
    xywh: &str,
    span: Span,
    size: Option<Size>,
    points: &[ControlPoint],
) -> Option<Rect> {
    let clipped = region(xywh, size);
    if let Some(size) = size.filter(|&size| !is_credible(size, points))
        && let Some(as_written) = region(xywh, None).filter(|&as_written| Some(as_written) != clipped)
    {
        report_wrong_size(check, span, size);
        return Some(as_written);
    }
    clipped.or_else(|| unreadable_mask(check, span, &format!("{} is no region of the image", Quoted(xywh))))
}

fn report_wrong_size(check: &mut Checker<'_>, span: Span, Size { width, height }: Size) {
    let problem = format!(
        "The mask and the control points both reach beyond {width} × {height} pixels, so that size is taken to be \
         wrong, and the mask is not clipped to it."
    );
    check.report(&GEOREF_MASK, span, problem).advise("Give the `width` and `height` of the full image.");
}

/// With the way from its pixels to the target's.
fn image_api_mask<'a>(
    check: &mut Checker<'a>,
    selector: &Value<'a>,
    size: Option<Size>,
    points: &[ControlPoint],
) -> Option<(Polygon, AffineTransform)> {
    let region = region(selector.get_str("region").unwrap_or("full"), size);
    let Some((region, image)) = region.and_then(|region| Some((region, derived_image(selector, region)?))) else {
        return unreadable_mask(check, selector.span, "its region, size or rotation does not fit the image");
    };
    let holds = |area: &Polygon| {
        points.iter().filter(|point| Euclidean.distance(&Point(point.pixel), area) <= SLACK_PIXELS).count()
    };
    if holds(&region.to_polygon()) == points.len() && 2 * holds(&image) < points.len() {
        let problem = "The control points are in pixels of the whole image, not of the region that is selected, and are read so. Other clients may misplace the map.";
        check.report(&GEOREF_MASK, selector.span, problem).advise("Select the region with an SvgSelector.");
        return Some((region.to_polygon(), AffineTransform::identity()));
    }
    let parameter = |key, default| selector.get(key).and_then(Value::as_text).unwrap_or(default);
    Some((image, undo_request(region, parameter("size", "max"), parameter("rotation", "0"))?.0))
}

fn svg_mask<'a>(
    check: &mut Checker<'a>,
    svg: &Value<'a>,
    size: &mut Option<Size>,
    points: &[ControlPoint],
) -> Option<MultiPolygon> {
    let mut drawing = match Drawing::parse(svg.as_str()?, *size) {
        Ok(drawing) => drawing,
        Err(why) => return unreadable_mask(check, svg.span, &why),
    };
    if size.zip(drawing.size).is_some_and(|(image, drawn)| image != drawn) {
        drawing.forbidden.get_or_insert_with(|| "a size other than the image's".to_owned());
    }
    *size = size.or(drawing.size);
    let mut faults = Vec::new();
    let mut polygons = Vec::new();
    for mut ring in drawing.rings {
        let written = ring.0.len();
        ring.0.dedup();
        faults.extend((ring.0.len() < written).then_some("repeats a vertex"));
        polygons.push(Polygon::new(ring, Vec::new()));
    }
    let mut mask = MultiPolygon(polygons);
    if let Some((defect, valid)) = geometry::make_valid(&mask.0) {
        if defect == geometry::Defect::TooManyCrossings {
            let why = format!("its edges cross more than {} times", geometry::MAX_CROSSINGS);
            return unreadable_mask(check, svg.span, &why);
        }
        faults.push("crosses itself");
        mask = geometry::polygons_of(valid);
    }
    if let Some((stated, bounds)) = size.zip(mask.bounding_rect()) {
        let far = bounds.max();
        let mut image = whole(stated);
        if (far.x - stated.width).max(far.y - stated.height) > SLACK_PIXELS && !is_credible(stated, points) {
            report_wrong_size(check, svg.span, stated);
            let reach = Size { width: far.x.max(stated.width), height: far.y.max(stated.height) };
            image = whole(drawing.size.filter(|&drawn| is_credible(drawn, points)).unwrap_or(reach));
        }
        let (before, beyond) = (image.min() - bounds.min(), bounds.max() - image.max());
        if before.x.max(before.y).max(beyond.x).max(beyond.y) > SLACK_PIXELS {
            faults.push("reaches outside the image");
            mask = geometry::clip(&mask, image);
        }
    }
    if mask.0.is_empty() {
        return unreadable_mask(check, svg.span, "it encloses no part of the image");
    }
    faults.dedup();
    if let Some(what) = drawing.forbidden {
        let problem = format!("The mask has {what}, which the extension forbids, so clients may misread it.");
        let advice = "Write one `polygon` or `rect`, in pixels of the image.";
        check.report(&GEOREF_MASK, svg.span, problem).advise(advice).at_level(Severity::Error);
    } else if !faults.is_empty() {
        let problem = format!("The mask {}, so clients may draw the map wrongly.", faults.join(" and "));
        check.report(&GEOREF_MASK, svg.span, problem).advise("List each corner once, in order around the map.");
    }
    Some(mask)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn regions_and_sizes_are_those_of_the_image_api_s_examples() {
        let size = Size::new(Some(300.0), Some(200.0));
        for (text, min, max) in [
            ("square", (50., 0.), (250., 200.)),
            ("125,15,200,200", (125., 15.), (300., 200.)),
            ("pct:10,20,50,25", (30., 40.), (180., 90.)),
        ] {
            assert_eq!(region(text, size), Some(Rect::new(min, max)), "{text}");
        }
        for (text, width, height) in [
            ("150,", 150., 100.),
            (",150", 225., 150.),
            ("^pct:120", 360., 240.),
            ("225,100", 225., 100.),
            ("!225,100", 150., 100.),
        ] {
            assert_eq!(scaled(text, region("full", size).unwrap()), Size::new(Some(width), Some(height)), "{text}");
        }
        assert_eq!(region("400,0,10,10", size), None);
    }
}
