//! The shapes of an SVG Selector, in pixels of the image.

use std::str::FromStr;

use geo::{AffineOps, AffineTransform, Coord, LineString, Rect};
use placegraph_text::quoting::Quoted;
use roxmltree::{Document, Node};
use svgtypes::{Length, LengthUnit, PointsParser, SimplePathSegment, SimplifyingPathParser, Transform, ViewBox};

use crate::resource::Size;

#[derive(Default)]
pub(super) struct Drawing {
    pub size: Option<Size>,
    /// As written: not closed, and not cleaned.
    pub rings: Vec<LineString>,
    /// The first thing in it that the extension forbids.
    pub forbidden: Option<String>,
}

impl Drawing {
    /// `image` is the size that a `viewBox` is stretched to, where the drawing states none.
    pub(super) fn parse(text: &str, image: Option<Size>) -> Result<Self, String> {
        // The XML parser recurses on nesting, and a mask has one shape.
        if text.matches('<').count() > 1000 {
            return Err("it has more than 1,000 tags".to_owned());
        }
        let document = Document::parse(text.trim()).map_err(|error| error.to_string())?;
        let root = document.root_element();
        let mut drawing = Self::default();
        let mut dimension = |name| {
            let length = Length::from_str(root.attribute(name)?).ok()?;
            if length.unit != LengthUnit::None {
                drawing.forbid("a size with a unit");
            }
            matches!(length.unit, LengthUnit::None | LengthUnit::Px).then_some(length.number)
        };
        drawing.size = Size::new(dimension("width"), dimension("height"));
        let mut view = AffineTransform::identity();
        if let Some(written) = root.attribute("viewBox") {
            drawing.forbid("`viewBox`");
            if let Ok(ViewBox { x, y, w, h }) = ViewBox::from_str(written) {
                let (across, down) =
                    image.or(drawing.size).map_or((1.0, 1.0), |size| (size.width / w, size.height / h));
                view = AffineTransform::new(across, 0.0, -x * across, 0.0, down, -y * down);
            }
        }
        if !root.has_tag_name("svg") {
            drawing.forbid("no `svg` element");
        }
        for node in root.descendants().filter(|node| node.is_element() && !node.has_tag_name("svg")) {
            for mut ring in drawing.shape(node)? {
                for written in node.ancestors().filter_map(|node| node.attribute("transform")) {
                    drawing.forbid("`transform`");
                    let Transform { a, b, c, d, e, f } =
                        written.parse().map_err(|error| format!("its `transform` has {error}"))?;
                    ring.affine_transform_mut(&AffineTransform::new(a, c, e, b, d, f));
                }
                drawing.rings.push(ring.affine_transform(&view));
            }
        }
        if drawing.rings.len() > 1 {
            drawing.forbid("several shapes");
        }
        let is_in_reach = |point: &Coord| point.x.abs() < 1e12 && point.y.abs() < 1e12;
        if !drawing.rings.iter().flatten().all(is_in_reach) {
            return Err("a coordinate is out of range".to_owned());
        }
        Ok(drawing)
    }

    fn forbid(&mut self, what: &str) {
        self.forbidden.get_or_insert_with(|| what.to_owned());
    }

    fn shape(&mut self, node: Node<'_, '_>) -> Result<Vec<LineString>, String> {
        let name = node.tag_name().name();
        if !matches!(name, "polygon" | "rect") {
            self.forbid(&format!("a {} element", Quoted(name)));
        }
        let text = |attribute| node.attribute(attribute).unwrap_or_default();
        let number = |attribute| match node.attribute(attribute).map(Length::from_str) {
            None => Ok(0.0),
            Some(Ok(Length { number, unit: LengthUnit::None | LengthUnit::Px })) => Ok(number),
            Some(_) => Err(format!("its `{attribute}` is not a number of pixels")),
        };
        Ok(match name {
            "polygon" | "polyline" => {
                // The parser ends in silence at what it cannot read.
                let ring: LineString = PointsParser::from(text("points").trim()).collect();
                let numbers =
                    text("points").split(|c: char| c == ',' || c.is_whitespace()).filter(|word| !word.is_empty());
                if numbers.count() > 2 * ring.0.len() {
                    return Err("its `points` are not all pairs of numbers".to_owned());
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
                let angles = (0..90).map(|step| f64::from(step * 4).to_radians());
                vec![angles.map(|angle| (x + across * angle.cos(), y + down * angle.sin())).collect()]
            }
            "path" => path(text("d"))?,
            _ => Vec::new(),
        })
    }
}

/// Curves are read as their chords.
fn path(data: &str) -> Result<Vec<LineString>, String> {
    use SimplePathSegment::{ClosePath, CurveTo, LineTo, MoveTo, Quadratic};
    let mut rings: Vec<LineString> = Vec::new();
    for segment in SimplifyingPathParser::from(data) {
        match (segment.map_err(|error| format!("its path has {error}"))?, rings.last_mut()) {
            (MoveTo { x, y }, _) => rings.push(vec![(x, y)].into()),
            (LineTo { x, y } | CurveTo { x, y, .. } | Quadratic { x, y, .. }, Some(ring)) => {
                ring.0.push(Coord { x, y })
            }
            (ClosePath, _) | (_, None) => {}
        }
    }
    Ok(rings)
}
