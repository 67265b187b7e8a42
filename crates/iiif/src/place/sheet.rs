//! What it takes to draw a georeferenced map. As with a place, a store keeps the fields by their position.

use geo::{AffineTransform, Coord, LineString, MultiPolygon, Polygon, Rect};
use placegraph_geometry::crs::Projection;
use placegraph_geometry::georeference::{ControlPoint, Ground, Method};
use serde::{Deserialize, Serialize};

/// By how much the proportions that a document states may differ from those of the real image.
const SHAPE_TOLERANCE: f64 = 0.02;

/// One georeferenced map: its control points, its outline, and the images that show it.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct MapSheet {
    /// Of each point, the pixel and then the longitude and latitude.
    control_points: Vec<[f64; 4]>,
    /// The outline of the map in pixels, as closed rings, none of which crosses another.
    pub mask: Vec<Vec<(f64, f64)>>,
    /// The transformation that the Annotation asks for.
    method: Method,
    projection: Option<String>,
    /// The images on the Canvas, from the bottom up. There are none if no document says what the map's Canvas shows.
    pub images: Vec<SheetImage>,
}

/// An image, and where on a sheet it is.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct SheetImage {
    /// The id of an Image API service.
    pub service: Option<String>,
    /// The URL of the whole image, for when there is no service.
    pub file: Option<String>,
    /// What `from_sheet` and `crop` measure the image in.
    pub units: Units,
    /// The affine transformation from the pixels of the control points to `units`, row by row.
    pub from_sheet: [f64; 6],
    /// The opposite corners, in `units`, of the part that is shown.
    pub crop: Option<[(f64, f64); 2]>,
    /// About how many of its pixels make one of the control points', as far as documents say.
    pub density: f64,
}

/// How positions on an image are measured. Its true size is known only once it is fetched.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub enum Units {
    /// In the image's own pixels.
    Pixels,
    /// The image is said to have this width and height. If that is not even its shape, the units are its pixels.
    Stated(f64, f64),
    /// The image fills this width and height, whatever its shape.
    Stretched(f64, f64),
}

impl MapSheet {
    /// A map whose images are not known yet. `projection` is the text of the one that its Annotation names.
    pub fn new(points: &[ControlPoint], mask: &MultiPolygon, method: Method, projection: Option<String>) -> Self {
        let rings = mask.iter().flat_map(|polygon| [polygon.exterior()].into_iter().chain(polygon.interiors()));
        Self {
            control_points: points
                .iter()
                .map(|ControlPoint { pixel, degrees }| [pixel.x, pixel.y, degrees.x, degrees.y])
                .collect(),
            mask: rings.map(|ring| ring.coords().map(Coord::x_y).collect()).collect(),
            method,
            projection,
            images: Vec::new(),
        }
    }

    /// The control points, as a transformation takes them.
    pub fn control_points(&self) -> Vec<ControlPoint> {
        let point =
            |&[x, y, east, north]: &[f64; 4]| ControlPoint { pixel: (x, y).into(), degrees: (east, north).into() };
        self.control_points.iter().map(point).collect()
    }

    /// Fits the transformation of the footprint again.
    pub fn ground(&self) -> Option<Ground> {
        let rings = self.mask.iter().map(|ring| Polygon::new(LineString::from(ring.clone()), Vec::new()));
        let projection = self.projection.as_deref().and_then(|text| Projection::parse(text).ok()?);
        Ground::fit(&self.control_points(), &rings.collect(), self.method, projection)
    }

    /// About how much memory it takes.
    pub fn bytes(&self) -> usize {
        let urls = self.images.iter().flat_map(|image| [&image.service, &image.file]).flatten();
        let numbers = 4 * self.control_points.len() + 2 * self.mask.iter().map(Vec::len).sum::<usize>();
        8 * numbers + urls.map(String::len).sum::<usize>() + size_of_val(&self.images[..])
    }
}

/// Whether scaling a picture by these two factors changes its shape.
fn differ_in_shape(across: f64, down: f64) -> bool {
    (across / down - 1.0).abs() > SHAPE_TOLERANCE
}

impl SheetImage {
    /// The size that documents state, if the real image is of another shape and the map's `mask` reaches beyond it. The
    /// image is then drawn pixel for pixel, and covers only a part of its map.
    pub fn unfilled_size(&self, mask: &[Vec<(f64, f64)>], width: f64, height: f64) -> Option<(f64, f64)> {
        let Units::Stated(stated_width, stated_height) = self.units else { return None };
        let (from_sheet, _) = self.placement(width, height);
        let is_beyond = |&corner: &(f64, f64)| {
            let pixel = from_sheet.apply(corner.into());
            (pixel.x / width).max(pixel.y / height) > 1.0 + SHAPE_TOLERANCE
        };
        let is_misshapen = differ_in_shape(width / stated_width, height / stated_height);
        (is_misshapen && mask.iter().flatten().any(is_beyond)).then_some((stated_width, stated_height))
    }

    /// The way from the sheet to the pixels of the image, now that its size is known; and the pixels that are shown.
    pub fn placement(&self, width: f64, height: f64) -> (AffineTransform, Rect) {
        let (across, down) = match self.units {
            Units::Stated(w, h) if differ_in_shape(width / w, height / h) => (1.0, 1.0),
            Units::Stated(w, h) | Units::Stretched(w, h) => (width / w, height / h),
            Units::Pixels => (1.0, 1.0),
        };
        let corner = |(x, y): (f64, f64)| ((x * across).clamp(0.0, width), (y * down).clamp(0.0, height));
        let [min, max] = self.crop.map_or([(0.0, 0.0), (width, height)], |corners| corners.map(corner));
        let [a, b, x, d, e, y] = self.from_sheet;
        (
            AffineTransform::new(a, b, x, d, e, y).compose(&AffineTransform::scale(across, down, (0.0, 0.0))),
            Rect::new(min, max),
        )
    }
}
