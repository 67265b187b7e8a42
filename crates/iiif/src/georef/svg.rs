//! The shapes of an SVG Selector, in pixels of the image.

use std::str::FromStr;

use geo::{AffineOps, AffineTransform, Coord, LineString, Rect};
use placegraph_text::quoting::Quoted;
use roxmltree::{Document, Node};
use svgtypes::{Length, LengthUnit, PointsParser, SimplePathSegment, SimplifyingPathParser, Transform, ViewBox};

use crate::model::PixelSize;

/// The XML parser recurses on nesting, and a mask has only one shape.
const MAX_TAGS: usize = 1000;
/// A circle or an ellipse is read as a polygon with a corner at every so many degrees.
const DEGREES_A_CORNER: u32 = 4;

/// Why an SVG Selector cannot be read. In the messages, "it" is the selector.
#[derive(Debug, thiserror::Error)]
pub(super) enum SvgError {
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

/// What an SVG Selector draws.
#[derive(Default)]
pub(super) struct SvgDrawing {
    /// The `width` and `height` of the `svg` element.
    pub size: Option<PixelSize>,
    /// The outline of each shape as it is written: not closed, and not cleaned.
    pub rings: Vec<LineString>,
    /// The first thing in the drawing that the Georeference extension forbids, in words.
    pub forbidden: Option<String>,
}

impl SvgDrawing {
    /// Reads the text of a selector. A `viewBox` is stretched to the size `image` or, without that, to the drawing's
    /// own.
    pub(super) fn parse(text: &str, image: Option<PixelSize>) -> Result<Self, SvgError> {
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
            for mut ring in drawing.shape(node)? {
                for written in node.ancestors().filter_map(|node| node.attribute("transform")) {
                    drawing.forbid("`transform`");
                    let Transform { a, b, c, d, e, f } = written.parse().map_err(SvgError::Transform)?;
                    ring.affine_transform_mut(&AffineTransform::new(a, c, e, b, d, f));
                }
                drawing.rings.push(ring.affine_transform(&view));
            }
        }
        if drawing.rings.len() > 1 {
            drawing.forbid("several shapes");
        }
        let is_in_range =
            |point: &Coord| point.x.abs() < PixelSize::MAX_PIXELS && point.y.abs() < PixelSize::MAX_PIXELS;
        if !drawing.rings.iter().flatten().all(is_in_range) {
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
    fn shape(&mut self, node: Node<'_, '_>) -> Result<Vec<LineString>, SvgError> {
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
                vec![ring]
            }
            "rect" => {
                if node.has_attribute("rx") || node.has_attribute("ry") {
                    self.forbid("rounded corners");
                }
                let (x, y) = (number("x")?, number("y")?);
                vec![Rect::new((x, y), (x + number("width")?, y + number("height")?)).to_polygon().into_inner().0]
            }
            "circle" | "ellipse" => {
                let (x, y, radius) = (number("cx")?, number("cy")?, number("r")?);
                let (across, down) = (number("rx")?.max(radius), number("ry")?.max(radius));
                let angles = (0..360 / DEGREES_A_CORNER).map(|step| f64::from(step * DEGREES_A_CORNER).to_radians());
                vec![angles.map(|angle| (x + across * angle.cos(), y + down * angle.sin())).collect()]
            }
            "path" => path(text("d"))?,
            _ => Vec::new(),
        })
    }
}

/// The outlines in the `d` of a `path`. Curves are read as their chords.
fn path(data: &str) -> Result<Vec<LineString>, SvgError> {
    use SimplePathSegment::{ClosePath, CurveTo, LineTo, MoveTo, Quadratic};
    let mut rings: Vec<LineString> = Vec::new();
    for segment in SimplifyingPathParser::from(data) {
        match (segment.map_err(SvgError::Path)?, rings.last_mut()) {
            (MoveTo { x, y }, _) => rings.push(vec![(x, y)].into()),
            (LineTo { x, y } | CurveTo { x, y, .. } | Quadratic { x, y, .. }, Some(ring)) => {
                ring.0.push(Coord { x, y })
            }
            (ClosePath, _) | (_, None) => {}
        }
    }
    Ok(rings)
}
