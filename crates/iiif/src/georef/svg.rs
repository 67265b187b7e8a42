//! The shapes of an SVG Selector, in pixels of the image.

use std::f64::consts::TAU;
use std::str::FromStr;

use geo::{AffineOps, AffineTransform, Coord, Distance, Euclidean, LineString, Rect};
use placegraph_text::quoting::Quoted;
use roxmltree::{Document, Node};
use svgtypes::{Length, LengthUnit, PointsParser, SimplePathSegment, SimplifyingPathParser, Transform, ViewBox};

use crate::model::PixelSize;

/// The XML parser recurses on nesting, and a selector has only a few shapes.
const MAX_TAGS: usize = 1000;
/// A circle or an ellipse is read as a polygon with at least so many corners.
const MIN_CORNERS: u32 = 90;
/// A curve is read as straight parts, which stray from it by at most this many of the drawing's units.
const CURVE_TOLERANCE: f64 = 0.25;
/// The most parts into which one curve is cut. That is enough for a circle with a radius of 13,000 pixels.
const MAX_PARTS: u32 = 512;
/// Once a path has so many points, its further curves are read as their chords.
const MAX_CURVED_POINTS: usize = 100_000;

/// Why an SVG Selector cannot be read. In the messages, "it" is the selector.
#[derive(Debug, thiserror::Error)]
pub(crate) enum SvgError {
    #[error("it has more than 1,000 tags")]
    TooManyTags,
    #[error(transparent)]
    Xml(#[from] roxmltree::Error),
    #[error("its `transform` has {0}")]
    Transform(svgtypes::Error),
    #[error("its path has {0}")]
    Path(svgtypes::Error),
    #[error("its `{attribute}` is not a number of pixels")]
    NotPixels { attribute: &'static str },
    #[error("its `points` are not all pairs of numbers")]
    UnpairedPoints,
    #[error("a coordinate is out of range")]
    OutOfRange,
}

/// One line or ring as it is written: not cleaned, and without a last point that only closes it.
pub(crate) struct SvgOutline {
    pub points: LineString,
    /// Whether it encloses an area.
    pub is_closed: bool,
}

impl SvgOutline {
    fn closed(points: LineString) -> Self {
        Self { points, is_closed: true }
    }

    /// A line, which still encloses an area if it ends where it starts.
    fn open(points: LineString) -> Self {
        Self { is_closed: points.is_closed(), points }
    }
}

/// What an SVG Selector draws.
#[derive(Default)]
pub(crate) struct SvgDrawing {
    /// The `width` and `height` of the `svg` element.
    pub size: Option<PixelSize>,
    /// The outlines of each element. Only a path may have several.
    pub elements: Vec<Vec<SvgOutline>>,
    /// The first thing in the drawing that the Georeference extension forbids, in words.
    pub forbidden: Option<String>,
}

impl SvgDrawing {
    /// Reads the text of a selector. A `viewBox` is stretched to the size `image` or, without that, to the drawing's
    /// own.
    pub(crate) fn parse(text: &str, image: Option<PixelSize>) -> Result<Self, SvgError> {
        if text.matches('<').count() > MAX_TAGS {
            return Err(SvgError::TooManyTags);
        }
        let document = Document::parse(text.trim())?;
        let root = document.root_element();
        let mut drawing = Self::default();
        drawing.size = PixelSize::new(drawing.dimension(root, "width"), drawing.dimension(root, "height"));
        let view = drawing.view(root, image);
        if !root.has_tag_name("svg") {
            drawing.forbid("no `svg` element");
        }
        for node in root.descendants().filter(|node| node.is_element() && !node.has_tag_name("svg")) {
            let mut outlines = drawing.shape(node)?;
            for SvgOutline { points: ring, .. } in &mut outlines {
                for written in node.ancestors().filter_map(|node| node.attribute("transform")) {
                    drawing.forbid("`transform`");
                    let Transform { a, b, c, d, e, f } = written.parse().map_err(SvgError::Transform)?;
                    ring.affine_transform_mut(&AffineTransform::new(a, c, e, b, d, f));
                }
                ring.affine_transform_mut(&view);
            }
            drawing.elements.push(outlines);
        }
        if drawing.elements.iter().flatten().count() > 1 {
            drawing.forbid("several shapes");
        }
        let is_in_range =
            |point: &Coord| point.x.abs() < PixelSize::MAX_PIXELS && point.y.abs() < PixelSize::MAX_PIXELS;
        if !drawing.elements.iter().flatten().flat_map(|outline| &outline.points).all(is_in_range) {
            return Err(SvgError::OutOfRange);
        }
        Ok(drawing)
    }

    /// The `width` or `height` of the root element, if it is in pixels.
    fn dimension(&mut self, root: Node<'_, '_>, attribute: &str) -> Option<f64> {
        let length = Length::from_str(root.attribute(attribute)?).ok()?;
        if length.unit != LengthUnit::None {
            self.forbid("a size with a unit");
        }
        matches!(length.unit, LengthUnit::None | LengthUnit::Px).then_some(length.number)
    }

    /// The transformation from the coordinates of the `viewBox`, if there is one, to pixels.
    fn view(&mut self, root: Node<'_, '_>, image: Option<PixelSize>) -> AffineTransform {
        let Some(written) = root.attribute("viewBox") else { return AffineTransform::identity() };
        self.forbid("`viewBox`");
        let Ok(ViewBox { x, y, w, h }) = ViewBox::from_str(written) else { return AffineTransform::identity() };
        let (across, down) = image.or(self.size).map_or((1.0, 1.0), |size| (size.width / w, size.height / h));
        AffineTransform::new(across, 0.0, -x * across, 0.0, down, -y * down)
    }

    /// Notes something that the extension forbids, unless an earlier thing has been noted.
    pub(super) fn forbid(&mut self, what: &str) {
        self.forbidden.get_or_insert_with(|| what.to_owned());
    }

    /// The outlines that one element draws, before any transformation.
    fn shape(&mut self, node: Node<'_, '_>) -> Result<Vec<SvgOutline>, SvgError> {
        let name = node.tag_name().name();
        if !matches!(name, "polygon" | "rect") {
            self.forbid(&format!("a {} element", Quoted(name)));
        }
        let text = |attribute| node.attribute(attribute).unwrap_or_default();
        let number = |attribute: &'static str| match node.attribute(attribute).map(Length::from_str) {
            None => Ok(0.0),
            Some(Ok(Length { number, unit: LengthUnit::None | LengthUnit::Px })) => Ok(number),
            Some(_) => Err(SvgError::NotPixels { attribute }),
        };
        Ok(match name {
            "polygon" | "polyline" => {
                // The parser ends in silence at what it cannot read.
                let ring: LineString = PointsParser::from(text("points").trim()).collect();
                let numbers =
                    text("points").split(|c: char| c == ',' || c.is_whitespace()).filter(|word| !word.is_empty());
                if numbers.count() > 2 * ring.0.len() {
                    return Err(SvgError::UnpairedPoints);
                }
                vec![if name == "polygon" { SvgOutline::closed(ring) } else { SvgOutline::open(ring) }]
            }
            "line" => {
                vec![SvgOutline::open(vec![(number("x1")?, number("y1")?), (number("x2")?, number("y2")?)].into())]
            }
            "rect" => {
                if node.has_attribute("rx") || node.has_attribute("ry") {
                    self.forbid("rounded corners");
                }
                let (x, y) = (number("x")?, number("y")?);
                let area = Rect::new((x, y), (x + number("width")?, y + number("height")?));
                vec![SvgOutline::closed(area.to_polygon().into_inner().0)]
            }
            "circle" | "ellipse" => {
                let (x, y, radius) = (number("cx")?, number("cy")?, number("r")?);
                let (across, down) = (number("rx")?.max(radius), number("ry")?.max(radius));
                // A chord of the angle `a` strays from a circle of the radius `r` by about `r * a * a / 8`.
                let corners = parts_for(TAU * TAU * across.max(down) / 8.0).max(MIN_CORNERS);
                let angles = (0..corners).map(|corner| (f64::from(corner) * 360.0 / f64::from(corners)).to_radians());
                vec![SvgOutline::closed(
                    angles.map(|angle| (x + across * angle.cos(), y + down * angle.sin())).collect(),
                )]
            }
            "path" => path(text("d"))?,
            _ => Vec::new(),
        })
    }
}

/// Into how many equal parts to cut a curve that strays from its chord by `bulge`. Halving a part quarters its bulge.
fn parts_for(bulge: f64) -> u32 {
    ((bulge / CURVE_TOLERANCE).sqrt().ceil() as u32).clamp(1, MAX_PARTS)
}

/// Points along a cubic Bézier curve, without its start.
fn along_curve([start, first, second, end]: [Coord; 4]) -> impl Iterator<Item = Coord> {
    let bend = |a: Coord, b: Coord, c: Coord| Euclidean.distance(a + c, b * 2.0);
    let parts = parts_for(0.75 * bend(start, first, second).max(bend(first, second, end)));
    (1..=parts).map(move |part| {
        let done = f64::from(part) / f64::from(parts);
        let left = 1.0 - done;
        start * left.powi(3)
            + first * (3.0 * left * left * done)
            + second * (3.0 * left * done * done)
            + end * done.powi(3)
    })
}

/// The outlines in the `d` of a `path`.
fn path(data: &str) -> Result<Vec<SvgOutline>, SvgError> {
    use SimplePathSegment::{ClosePath, CurveTo, LineTo, MoveTo, Quadratic};
    let mut outlines: Vec<SvgOutline> = Vec::new();
    let mut curved_points = 0;
    for segment in SimplifyingPathParser::from(data) {
        let segment = segment.map_err(SvgError::Path)?;
        if let MoveTo { x, y } = segment {
            outlines.push(SvgOutline { points: vec![(x, y)].into(), is_closed: false });
        }
        let Some(SvgOutline { points: LineString(points), is_closed }) = outlines.last_mut() else { continue };
        let (start, before) = (points[points.len() - 1], points.len());
        match segment {
            MoveTo { .. } => {}
            ClosePath => *is_closed = true,
            CurveTo { x1, y1, x2, y2, x, y } if curved_points < MAX_CURVED_POINTS => {
                points.extend(along_curve([start, (x1, y1).into(), (x2, y2).into(), (x, y).into()]));
            }
            Quadratic { x1, y1, x, y } if curved_points < MAX_CURVED_POINTS => {
                let (control, end) = (Coord { x: x1, y: y1 }, Coord { x, y });
                points.extend(along_curve([start, (start + control * 2.0) / 3.0, (end + control * 2.0) / 3.0, end]));
            }
            LineTo { x, y } | CurveTo { x, y, .. } | Quadratic { x, y, .. } => points.push(Coord { x, y }),
        }
        curved_points += (points.len() - before).saturating_sub(1);
    }
    for outline in &mut outlines {
        outline.is_closed |= outline.points.is_closed();
    }
    Ok(outlines)
}
