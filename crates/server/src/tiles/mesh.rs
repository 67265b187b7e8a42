//! Inverting a map's transformation, piece by piece.
//!
//! The footprint comes from the forward transformation, which has no inverse in closed form, and a second fit in the
//! other direction would disagree with it. So the sheet is cut into quarters until each part that meets a tile is
//! carried there by an affine transformation, to within a fraction of a pixel. That has an exact inverse.

use std::collections::VecDeque;

use geo::{AffineTransform, Coord, Rect};
use placegraph_geometry::georeference::Ground;
use placegraph_geometry::shape::bounds_of;
use placegraph_iiif::place::MapSheet;

use super::address::{Address, padded, to_world};

/// In pixels of the tile.
const TOLERANCE: f64 = 0.125;

/// For one map on one tile. Only the edge of the world in a projection, or a wild spline, takes so many.
const MAX_CELLS: usize = 16_384;

/// What is taken as well, once there have been that many.
const COARSE_TOLERANCE: f64 = 2.0;

/// In worlds: how far one of the first cells may reach beyond those of its samples that are on Earth.
const FIRST_REACH: f64 = 0.1;

/// The centre, the middles of the sides, the corners, and a point that shows an S.
const SAMPLES: [(f64, f64); 10] =
    [(0., 0.), (-1., 0.), (1., 0.), (0., -1.), (0., 1.), (-1., -1.), (1., -1.), (-1., 1.), (1., 1.), (0.5, 0.5)];

/// A part of a sheet that lies flat on a tile.
pub(super) struct Patch {
    /// In pixels of the sheet.
    pub area: Rect,
    pub to_tile: AffineTransform,
}

#[derive(Clone, Copy)]
struct Cell {
    area: Rect,
    /// Of all that it covers of the world.
    bounds: Rect,
    /// None if it is partly off the Earth.
    flat: Option<Flat>,
    /// No part of it is further than this from another.
    reach: f64,
}

/// Where a cell's centre is in the world, the steps from there to two of its sides, and how far it strays from that.
#[derive(Clone, Copy)]
struct Flat {
    centre: Coord,
    across: Coord,
    down: Coord,
    error: f64,
}

pub(super) struct Mesh {
    ground: Ground,
    cells: Vec<Cell>,
}

fn divide(area: Rect, parts: usize) -> impl Iterator<Item = Rect> {
    let step = (area.max() - area.min()) / parts as f64;
    let corner = move |x: usize, y: usize| area.min() + Coord { x: step.x * x as f64, y: step.y * y as f64 };
    (0..parts).flat_map(move |y| (0..parts).map(move |x| Rect::new(corner(x, y), corner(x + 1, y + 1))))
}

impl Cell {
    /// None if it is off the Earth.
    fn new(ground: &Ground, area: Rect, reach: f64) -> Option<Self> {
        let half = (area.max() - area.min()) / 2.0;
        let sample = |(x, y): (f64, f64)| ground.position(area.center() + Coord { x: half.x * x, y: half.y * y });
        let mut points: Vec<Coord> = SAMPLES.into_iter().filter_map(sample).map(to_world).collect();
        let centre = *points.first()?;
        if ground.has_jumps() {
            points.iter_mut().for_each(|point| point.x += (centre.x - point.x).round());
        }
        let bounds = bounds_of(points.iter().copied())?;
        if points.len() < SAMPLES.len() {
            return Some(Self { area, bounds: padded(bounds, reach), flat: None, reach });
        }
        let (across, down) = ((points[2] - points[1]) / 2.0, (points[4] - points[3]) / 2.0);
        let misses = SAMPLES.iter().zip(&points).map(|(&(x, y), &point)| centre + across * x + down * y - point);
        let error = misses.map(|miss| miss.x.abs().max(miss.y.abs())).fold(0.0, f64::max);
        let bounds = padded(bounds, error);
        let flat = Some(Flat { centre, across, down, error });
        Some(Self { area, bounds, flat, reach: bounds.width().max(bounds.height()) })
    }

    fn patch(&self, flat: Flat, tile: Address, worlds_east: f64) -> Patch {
        let across = flat.across * (2.0 * tile.scale() / self.area.width());
        let down = flat.down * (2.0 * tile.scale() / self.area.height());
        let (middle, centre) = (self.area.center(), tile.pixel(flat.centre + Coord { x: worlds_east, y: 0.0 }));
        let origin = centre - across * middle.x - down * middle.y;
        Patch { area: self.area, to_tile: AffineTransform::new(across.x, down.x, origin.x, across.y, down.y, origin.y) }
    }
}

impl Mesh {
    pub(super) fn new(sheet: &MapSheet) -> Option<Self> {
        let (ground, area) = (sheet.ground()?, bounds_of(sheet.mask.iter().flatten().map(|&at| at.into()))?);
        let cells = divide(area, ground.divisions).filter_map(|area| Cell::new(&ground, area, FIRST_REACH)).collect();
        Some(Self { ground, cells })
    }

    pub(super) fn bytes(&self) -> usize {
        size_of::<Self>() + size_of_val(&self.cells[..])
    }

    pub(super) fn patches(&self, tile: Address) -> Vec<Patch> {
        let meets_tile = |cell: &Cell| tile.copies(cell.bounds).next().is_some();
        // The largest first, so that all are about as fine if the limit is reached.
        let mut cells: VecDeque<Cell> = self.cells.iter().copied().filter(meets_tile).collect();
        let (mut patches, mut count) = (Vec::new(), 0);
        while let Some(cell) = cells.pop_front() {
            let tolerance = if count < MAX_CELLS { TOLERANCE } else { COARSE_TOLERANCE };
            if let Some(flat) = cell.flat.filter(|flat| flat.error * tile.scale() <= tolerance) {
                patches.extend(tile.copies(cell.bounds).map(|worlds| cell.patch(flat, tile, worlds)));
            } else if count < MAX_CELLS && cell.reach * tile.scale() > TOLERANCE {
                count += 4;
                let quarters = divide(cell.area, 2).filter_map(|area| Cell::new(&self.ground, area, cell.reach / 2.0));
                cells.extend(quarters.filter(meets_tile));
            }
        }
        patches
    }
}
