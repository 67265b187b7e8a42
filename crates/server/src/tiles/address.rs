//! The XYZ grid over Web Mercator.
//!
//! A position *in the world* is a point of the unit square, from the north-west corner, with y southward.

use std::f64::consts::TAU;

use geo::{Coord, Rect};
use placegraph_io::output::tiled;

/// The side of a tile, in pixels.
pub(super) const SIDE: usize = tiled::SIDE as usize;

/// At this zoom a pixel is under a centimetre.
pub(super) const MAX_ZOOM: u32 = 24;

/// The most times that one map can show on a tile, as the world repeats. A footprint is at most two worlds wide.
const MAX_COPIES: usize = 4;

/// From longitude and latitude to the world. Latitudes stop short of the poles, which Mercator puts at infinity.
pub(super) fn to_world(degrees: Coord) -> Coord {
    let latitude = degrees.y.clamp(-89.0, 89.0).to_radians();
    Coord { x: 0.5 + degrees.x / 360.0, y: 0.5 - latitude.tan().asinh() / TAU }
}

/// A rectangle that is larger by `margin` on every side.
pub(super) fn padded(rect: Rect, margin: f64) -> Rect {
    Rect::new(rect.min() - Coord { x: margin, y: margin }, rect.max() + Coord { x: margin, y: margin })
}

/// Which tile of the grid is meant.
#[derive(Clone, Copy)]
pub(crate) struct TileAddress {
    zoom: u32,
    x: u32,
    y: u32,
}

impl TileAddress {
    /// None if the grid has no such tile.
    pub(crate) fn new(zoom: u32, x: u32, y: u32) -> Option<Self> {
        (zoom <= MAX_ZOOM && x.max(y) < 1 << zoom).then_some(Self { zoom, x, y })
    }

    /// The width of the world in pixels.
    pub(super) fn scale(self) -> f64 {
        SIDE as f64 * f64::from(1_u32 << self.zoom)
    }

    /// Where a position in the world is, in pixels from the tile's top left corner.
    pub(super) fn pixel(self, world: Coord) -> Coord {
        world * self.scale() - Coord { x: f64::from(self.x), y: f64::from(self.y) } * SIDE as f64
    }

    /// The world repeats to the east and west. This gives each number of whole worlds by which `bounds` can be moved
    /// east to come within a pixel of the tile. So it gives nothing if `bounds` is not on the tile.
    pub(super) fn copies(self, bounds: Rect) -> impl Iterator<Item = f64> {
        let (min, max) = (self.pixel(bounds.min()), self.pixel(bounds.max()));
        let (start, end) = (-1.0, SIDE as f64 + 1.0);
        let first = ((start - max.x) / self.scale()).ceil();
        let last = ((end - min.x) / self.scale()).floor();
        let count = if max.y >= start && min.y <= end { (last - first + 1.0) as usize } else { 0 };
        (0..count.min(MAX_COPIES)).map(move |index| first + index as f64)
    }
}
