//! The XYZ grid over Web Mercator. The world is the unit square, with y southward.

use std::f64::consts::TAU;

use geo::{Coord, Rect};

/// Of a tile, in pixels.
pub(super) const SIDE: usize = 256;

/// A pixel is then under a centimetre.
pub(super) const MAX_ZOOM: u32 = 24;

/// A footprint is at most two worlds wide.
const MAX_COPIES: usize = 4;

pub(super) fn to_world(degrees: Coord) -> Coord {
    let latitude = degrees.y.clamp(-89.0, 89.0).to_radians();
    Coord { x: 0.5 + degrees.x / 360.0, y: 0.5 - latitude.tan().asinh() / TAU }
}

pub(super) fn padded(rect: Rect, by: f64) -> Rect {
    Rect::new(rect.min() - Coord { x: by, y: by }, rect.max() + Coord { x: by, y: by })
}

#[derive(Clone, Copy)]
pub struct Address {
    zoom: u32,
    x: u32,
    y: u32,
}

impl Address {
    pub fn new(zoom: u32, x: u32, y: u32) -> Option<Self> {
        (zoom <= MAX_ZOOM && x.max(y) < 1 << zoom).then_some(Self { zoom, x, y })
    }

    /// The width of the world in pixels.
    pub(super) fn scale(self) -> f64 {
        SIDE as f64 * f64::from(1_u32 << self.zoom)
    }

    /// From the tile's top left corner.
    pub(super) fn pixel(self, world: Coord) -> Coord {
        world * self.scale() - Coord { x: f64::from(self.x), y: f64::from(self.y) } * SIDE as f64
    }

    /// The numbers of whole worlds by which `bounds` can move east to come within a pixel of the tile.
    pub(super) fn copies(self, bounds: Rect) -> impl Iterator<Item = f64> {
        let (min, max, end) = (self.pixel(bounds.min()), self.pixel(bounds.max()), SIDE as f64 + 1.0);
        let (first, last) = (((-1.0 - max.x) / self.scale()).ceil(), ((end - min.x) / self.scale()).floor());
        let count = if max.y >= -1.0 && min.y <= end { (last - first + 1.0) as usize } else { 0 };
        (0..count.min(MAX_COPIES)).map(move |at| first + at as f64)
    }
}
