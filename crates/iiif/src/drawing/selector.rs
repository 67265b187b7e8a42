//! The region that an Annotation's target selects, as a geometry in the target's pixels.

use geo::{Geometry, GeometryCollection, LineString, MultiLineString, MultiPolygon, Point, Polygon};
use placegraph_geometry as geometry;
use placegraph_jsonld::json::Value;
use placegraph_text::quoting::Quoted;

use crate::georef::image_api::region;
use crate::georef::svg::{SvgDrawing, SvgError};
use crate::model::PixelSize;
use crate::presentation::{TEXT, types};

/// A region as a document writes it. It is read only if it turns out to be on a map.
#[derive(Clone, Copy)]
pub(super) enum Selector<'a> {
    /// A media fragment that has `xywh=`.
    Fragment(&'a str),
    /// The `region` of an Image API Selector.
    Region(&'a str),
    Point(Point),
    Svg(&'a str),
}

/// Why a selector gives no geometry.
#[derive(Debug, thiserror::Error)]
pub(super) enum SelectorError {
    #[error("{} is no region of its target", Quoted(.0))]
    NoRegion(String),
    #[error(transparent)]
    Svg(#[from] SvgError),
    #[error("its SVG draws nothing")]
    Empty,
}

fn xywh_in(fragment: &str) -> Option<&str> {
    fragment.split('&').find_map(|part| part.strip_prefix("xywh="))
}

impl<'a> Selector<'a> {
    /// The selector for a media fragment, unless that selects only a time.
    pub(super) fn of_fragment(fragment: &'a str) -> Option<Self> {
        xywh_in(fragment).map(|_| Self::Fragment(fragment))
    }

    /// The most exact of the selectors in the value of `selector`. Editors often give a box beside the true shape.
    pub(super) fn best_of(selectors: &Value<'a>) -> Option<Self> {
        let each = selectors.items().iter().filter_map(|selector| {
            let choices = ["items", "default", "item"].into_iter().filter_map(|key| Self::best_of(selector.get(key)?));
            choices.chain(Self::of(selector)).min_by_key(Self::rank)
        });
        each.min_by_key(Self::rank)
    }

    fn rank(&self) -> u8 {
        match self {
            Self::Svg(_) => 0,
            Self::Point(_) => 1,
            Self::Fragment(_) | Self::Region(_) => 2,
        }
    }

    fn of(selector: &Value<'a>) -> Option<Self> {
        let number = |key| selector.get(key)?.to_number().filter(|number| number.abs() < PixelSize::MAX_PIXELS);
        match selector.get_str(TEXT.key_in(selector)) {
            Some(text) if text.trim_start().starts_with('<') => Some(Self::Svg(text)),
            Some(text) => Self::of_fragment(text.trim().trim_start_matches('#')),
            None if types(selector).any(|name| name.ends_with("ImageApiSelector")) => {
                selector.get_str("region").filter(|region| *region != "full").map(Self::Region)
            }
            None => Some(Self::Point(Point::new(number("x")?, number("y")?))),
        }
    }

    pub(super) fn media_fragment(self) -> Option<&'a str> {
        if let Self::Fragment(fragment) = self { Some(fragment) } else { None }
    }

    /// The geometry that is selected on a target of this `size`.
    pub(super) fn geometry(self, size: Option<PixelSize>) -> Result<Geometry, SelectorError> {
        let text = match self {
            Self::Point(point) => return Ok(point.into()),
            Self::Svg(text) => return drawn(SvgDrawing::parse(text, size)?).ok_or(SelectorError::Empty),
            Self::Fragment(fragment) => xywh_in(fragment).unwrap_or_default(),
            Self::Region(text) => text,
        };
        // A box in pixels needs no size, and is not cut off by one that is stated wrongly.
        let area = region(text, None).or_else(|| region(text, size)).map(|area| area.to_polygon().into());
        area.or_else(|| box_without_area(text)).ok_or_else(|| SelectorError::NoRegion(text.to_owned()))
    }
}

/// The point or the line that `x,y,w,h` gives if it has no width or no height. Editors write a pin so.
fn box_without_area(xywh: &str) -> Option<Geometry> {
    let numbers = xywh.trim_start_matches("pixel:").split(',').map(|number| number.trim().parse().ok());
    let [x, y, width, height] = numbers.collect::<Option<Vec<f64>>>()?[..] else { return None };
    let is_in_range = [x, y, width, height].iter().all(|number| (0.0..PixelSize::MAX_PIXELS).contains(number));
    match (width == 0.0, height == 0.0) {
        _ if !is_in_range => None,
        (true, true) => Some(Point::new(x, y).into()),
        (false, false) => None,
        _ => Some(LineString::from(vec![(x, y), (x + width, y + height)]).into()),
    }
}

/// All that an SVG draws, as one geometry. The closed outlines of one element are a polygon with holes.
fn drawn(drawing: SvgDrawing) -> Option<Geometry> {
    let (mut polygons, mut lines, mut members) = (Vec::new(), Vec::new(), Vec::new());
    for element in drawing.elements {
        let mut rings = Vec::new();
        for mut outline in element {
            outline.points.0.dedup();
            match outline.points.0[..] {
                [] => {}
                [only] => members.push(Point(only).into()),
                [_, _, _, ..] if outline.is_closed => rings.push(outline.points),
                _ => lines.push(outline.points),
            }
        }
        if !rings.is_empty() {
            polygons.push(Polygon::new(rings.remove(0), rings));
        }
    }
    let mended = geometry::catching(|| geometry::make_valid(&polygons)).ok()?;
    let mut areas = mended.map_or(MultiPolygon(polygons), |(_, valid)| geometry::polygons_of(valid));
    members.extend(if lines.len() > 1 { Some(MultiLineString(lines).into()) } else { lines.pop().map(Geometry::from) });
    members.extend(if areas.0.len() > 1 { Some(areas.into()) } else { areas.0.pop().map(Geometry::from) });
    if members.len() > 1 { Some(Geometry::GeometryCollection(GeometryCollection(members))) } else { members.pop() }
}
