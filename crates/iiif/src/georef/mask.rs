//! The part of an image that is the map.

use geo::{AffineTransform, BoundingRect, Distance, Euclidean, MultiPolygon, Point, Polygon, Rect};
use placegraph_geometry as geometry;
use placegraph_geometry::georeference::ControlPoint;
use placegraph_jsonld::json::{Span, Value};
use placegraph_text::quoting::Quoted;

use super::control_points::check_on_image;
use super::image_api::{ImageDerivation, region, whole};
use super::svg::SvgDrawing;
use super::target::report_target;
use crate::checker::Checker;
use crate::finding::{Severity, rule};
use crate::model::PixelSize;
use crate::presentation;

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

/// How far a mask or a point may be over an edge without remark. Masks are drawn by hand, and rounded.
const SLACK_PIXELS: f64 = 1.0;
/// A control point may be this many times as far out as the image's edge before the image's size is doubted.
const CREDIBLE_REACH: f64 = 1.01;

/// The part of a target that is the map.
pub(super) struct Mask {
    /// The outline of the map, in the pixels of the control points.
    pub polygons: MultiPolygon,
    /// From the pixels of the control points to those of the target.
    pub to_target: AffineTransform,
    pub target_size: Option<PixelSize>,
}

/// Whether the control points allow that the image is no larger than this. A point may be a little over the edge.
pub(crate) fn is_credible(size: PixelSize, points: &[ControlPoint]) -> bool {
    points
        .iter()
        .all(|point| point.pixel.x <= CREDIBLE_REACH * size.width && point.pixel.y <= CREDIBLE_REACH * size.height)
}

/// Reads a target's selector as a mask. Without a usable selector, the mask is the whole target, whose size is `size`.
/// None if neither the target nor its selector says how large the map is.
pub(super) fn read_mask<'a>(
    check: &mut Checker<'a>,
    target: &Value<'a>,
    mut size: Option<PixelSize>,
    points: &[ControlPoint],
) -> Option<Mask> {
    let selectors = target.list("selector");
    let svg = selectors
        .iter()
        .filter_map(|selector| selector.get("value").or(selector.get("chars")))
        .find(|value| value.as_str().is_some_and(|text| text.trim_start().starts_with('<')));
    let image_api = presentation::image_api_selector(target);
    let xywh = presentation::xywh_of(target, check.bump);
    let refinement = selectors.iter().find_map(|selector| selector.get("refinedBy"));
    if let Some(further) = selectors.get(1).or(refinement) {
        let problem = "The target has more than one selector, and only one is used, so the mask may be wrong.";
        check.report(&GEOREF_MASK, further.span, problem).advise("Write one, in pixels of the image.");
    }
    if let Some(size) = size.filter(|_| image_api.is_none()) {
        check_on_image(check, points, size, target.span);
    }

    let mut to_target = AffineTransform::identity();
    let selected = if let Some(svg) = svg {
        geometry::catching(|| svg_mask(check, svg, &mut size, points))
            .unwrap_or_else(|failure| unreadable_mask(check, svg.span, &failure.to_string()))
    } else if let Some(selector) = image_api {
        image_api_mask(check, selector, size, points).map(|selection| {
            to_target = selection.to_target;
            selection.outline.into()
        })
    } else if let Some(xywh) = xywh {
        fragment_mask(check, xywh, target.span, size, points).map(MultiPolygon::from)
    } else if let Some(other) = selectors.first() {
        unreadable_mask(check, other.span, "it is not an SVG or Image API Selector")
    } else {
        None
    };
    let Some(polygons) = selected.or_else(|| Some(whole(size?).to_polygon().into())) else {
        report_target(check, target.span, "The target has neither a size nor a mask");
        return None;
    };
    Some(Mask { polygons, to_target, target_size: size })
}

/// Reports why a mask cannot be read, and returns none.
fn unreadable_mask<T>(check: &mut Checker<'_>, span: Span, why: &str) -> Option<T> {
    let problem = format!("The mask cannot be read: {why}. The whole image is used instead.");
    let advice = "Write an SvgSelector with one `polygon` or `rect`.";
    check.report(&GEOREF_MASK, span, problem).advise(advice).at_level(Severity::Error);
    None
}

/// The region that a media fragment selects. It is clipped to the image, unless the control points show that the stated
/// size is wrong.
fn fragment_mask(
    check: &mut Checker<'_>,
    xywh: &str,
    span: Span,
    size: Option<PixelSize>,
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

fn report_wrong_size(check: &mut Checker<'_>, span: Span, PixelSize { width, height }: PixelSize) {
    let problem = format!(
        "The mask and the control points both reach beyond {width} × {height} pixels, so that size is taken to be \
         wrong, and the mask is not clipped to it."
    );
    check.report(&GEOREF_MASK, span, problem).advise("Give the `width` and `height` of the full image.");
}

/// What an Image API Selector selects.
struct ImageApiSelection {
    /// In the pixels of the control points.
    outline: Polygon,
    /// From those pixels to the target's.
    to_target: AffineTransform,
}

/// An Image API Selector makes a new image, and the control points are in the pixels of that image.
fn image_api_mask<'a>(
    check: &mut Checker<'a>,
    selector: &Value<'a>,
    size: Option<PixelSize>,
    points: &[ControlPoint],
) -> Option<ImageApiSelection> {
    let parameter = |key, default| selector.get(key).and_then(Value::as_text).unwrap_or(default);
    let derivation = region(selector.get_str("region").unwrap_or("full"), size).map(|region| ImageDerivation {
        region,
        size: parameter("size", "max"),
        rotation: parameter("rotation", "0"),
    });
    let Some((derivation, outline)) = derivation.zip(derivation.and_then(ImageDerivation::outline)) else {
        return unreadable_mask(check, selector.span, "its region, size or rotation does not fit the image");
    };
    let points_within = |area: &Polygon| {
        points.iter().filter(|point| Euclidean.distance(&Point(point.pixel), area) <= SLACK_PIXELS).count()
    };
    let in_full_image = derivation.region.to_polygon();
    if points_within(&in_full_image) == points.len() && 2 * points_within(&outline) < points.len() {
        let problem = "The control points are in pixels of the whole image, not of the region that is selected, and \
                       are read so. Other clients may misplace the map.";
        check.report(&GEOREF_MASK, selector.span, problem).advise("Select the region with an SvgSelector.");
        return Some(ImageApiSelection { outline: in_full_image, to_target: AffineTransform::identity() });
    }
    Some(ImageApiSelection { outline, to_target: derivation.image()?.to_full_image })
}

/// Reads, cleans and clips the shapes of an SVG Selector. If the image's `size` is not known, it is set to the
/// drawing's.
fn svg_mask<'a>(
    check: &mut Checker<'a>,
    svg: &Value<'a>,
    size: &mut Option<PixelSize>,
    points: &[ControlPoint],
) -> Option<MultiPolygon> {
    let mut drawing = match SvgDrawing::parse(svg.as_str()?, *size) {
        Ok(drawing) => drawing,
        Err(why) => return unreadable_mask(check, svg.span, &why.to_string()),
    };
    if size.zip(drawing.size).is_some_and(|(image, drawn)| image != drawn) {
        drawing.forbid("a size other than the image's");
    }
    *size = size.or(drawing.size);

    let mut faults = Vec::new();
    let mut polygons = Vec::new();
    for mut ring in drawing.elements.into_iter().flatten().map(|outline| outline.points) {
        let written = ring.0.len();
        ring.0.dedup();
        if ring.0.len() < written && faults.is_empty() {
            faults.push("repeats a vertex");
        }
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
        let image = whole(believed_size(check, svg.span, stated, drawing.size, bounds, points));
        if reaches_outside(bounds, image) {
            faults.push("reaches outside the image");
            mask = geometry::clip(&mask, image);
        }
    }
    if mask.0.is_empty() {
        return unreadable_mask(check, svg.span, "it encloses no part of the image");
    }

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

/// The size to clip a mask to. That is the `stated` size of the image, unless both the mask's `bounds` and the control
/// points reach beyond it. Then it is the `drawn` size of the SVG if that is credible, or else as far as the mask
/// reaches.
fn believed_size(
    check: &mut Checker<'_>,
    span: Span,
    stated: PixelSize,
    drawn: Option<PixelSize>,
    bounds: Rect,
    points: &[ControlPoint],
) -> PixelSize {
    let far = bounds.max();
    let is_wrong = (far.x - stated.width).max(far.y - stated.height) > SLACK_PIXELS && !is_credible(stated, points);
    if !is_wrong {
        return stated;
    }
    report_wrong_size(check, span, stated);
    let reach = PixelSize { width: far.x.max(stated.width), height: far.y.max(stated.height) };
    drawn.filter(|&drawn| is_credible(drawn, points)).unwrap_or(reach)
}

fn reaches_outside(bounds: Rect, image: Rect) -> bool {
    let before = image.min() - bounds.min();
    let beyond = bounds.max() - image.max();
    before.x.max(before.y).max(beyond.x).max(beyond.y) > SLACK_PIXELS
}
