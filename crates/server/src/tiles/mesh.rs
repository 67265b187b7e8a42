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

use super::address::{TileAddress, padded, to_world};

/// How far an affine transformation may be from the true one, in pixels of the tile.
const TOLERANCE: f64 = 0.125;

/// The most cells that are made for one map on one tile. Only the edge of the world in a projection, or a wild spline,
/// takes so many.
const MAX_CELLS: usize = 16_384;

/// The tolerance for the cells that are left once [`MAX_CELLS`] have been made.
const COARSE_TOLERANCE: f64 = 2.0;

/// In worlds: how far one of the first cells may reach beyond those of its samples that are on Earth.
const FIRST_REACH: f64 = 0.1;

/// Where a cell is sampled, from -1 to 1 across and down: the centre, the middles of the left, right, top and bottom
/// sides, the corners, and a point off the axes, at which a bend in the form of an S shows.
const SAMPLES: [(f64, f64); 10] =
    [(0., 0.), (-1., 0.), (1., 0.), (0., -1.), (0., 1.), (-1., -1.), (1., -1.), (-1., 1.), (1., 1.), (0.5, 0.5)];

/// A part of a sheet that one affine transformation carries to a tile.
pub(super) struct Patch {
    /// In pixels of the sheet.
    pub area: Rect,
    pub to_tile: AffineTransform,
}

/// A rectangle of a sheet, and where it lies in the world.
#[derive(Clone, Copy)]
struct MeshCell {
    /// In pixels of the sheet.
    area: Rect,
    /// The bounds of all that the cell covers of the world.
    bounds: Rect,
    /// None if the cell is partly off the Earth.
    fit: Option<AffineFit>,
    /// In worlds: no part of the cell is further than this from another.
    reach: f64,
}

/// The affine transformation that comes near to carrying a cell into the world. All of it is measured in worlds.
#[derive(Clone, Copy)]
struct AffineFit {
    /// Where the centre of the cell is.
    centre: Coord,
    /// The step from the centre to the middle of the right side.
    across: Coord,
    /// The step from the centre to the middle of the bottom side.
    down: Coord,
    /// The furthest that any of the cell's samples is from where this transformation puts it.
    error: f64,
}

/// A map's transformation, and the first cells into which its sheet is cut. They are the same for every tile.
pub(super) struct Mesh {
    ground: Ground,
    cells: Vec<MeshCell>,
}

/// Cuts a rectangle into `parts` by `parts` equal rectangles, row by row.
fn divide(area: Rect, parts: usize) -> impl Iterator<Item = Rect> {
    let step = (area.max() - area.min()) / parts as f64;
    let corner = move |x: usize, y: usize| area.min() + Coord { x: step.x * x as f64, y: step.y * y as f64 };
    (0..parts).flat_map(move |y| (0..parts).map(move |x| Rect::new(corner(x, y), corner(x + 1, y + 1))))
}

impl AffineFit {
    /// `points` are where each of the [`SAMPLES`] lies in the world.
    fn to_samples(points: &[Coord; SAMPLES.len()]) -> Self {
        let [centre, left, right, top, bottom, ..] = *points;
        let across = (right - left) / 2.0;
        let down = (bottom - top) / 2.0;
        let misses = SAMPLES.iter().zip(points).map(|(&(x, y), &point)| centre + across * x + down * y - point);
        let error = misses.map(|miss| miss.x.abs().max(miss.y.abs())).fold(0.0, f64::max);
        Self { centre, across, down, error }
    }
}

impl MeshCell {
    /// None if the cell is wholly off the Earth. `guessed_reach` is used only if the cell is partly off the Earth, so
    /// that its samples do not show how far it reaches.
    fn new(ground: &Ground, area: Rect, guessed_reach: f64) -> Option<Self> {
        let half = (area.max() - area.min()) / 2.0;
        let sample = |(x, y): (f64, f64)| ground.position(area.center() + Coord { x: half.x * x, y: half.y * y });
        let mut points: Vec<Coord> = SAMPLES.into_iter().filter_map(sample).map(to_world).collect();
        let first = *points.first()?;
        if ground.has_jumps() {
            // Longitudes jump at the antimeridian, so each point is moved by whole worlds to be near the first.
            for point in &mut points {
                point.x += (first.x - point.x).round();
            }
        }
        let bounds = bounds_of(points.iter().copied())?;
        let Ok(every_sample) = points.as_slice().try_into() else {
            return Some(Self { area, bounds: padded(bounds, guessed_reach), fit: None, reach: guessed_reach });
        };
        let fit = AffineFit::to_samples(every_sample);
        let bounds = padded(bounds, fit.error);
        Some(Self { area, bounds, fit: Some(fit), reach: bounds.width().max(bounds.height()) })
    }

    /// The cell as it lies on a tile, after it has been moved east by some whole worlds.
    fn patch(&self, fit: AffineFit, tile: TileAddress, worlds_east: f64) -> Patch {
        // The steps on the tile for one pixel of the sheet.
        let across = fit.across * (2.0 * tile.scale() / self.area.width());
        let down = fit.down * (2.0 * tile.scale() / self.area.height());
        let centre_on_sheet = self.area.center();
        let centre_on_tile = tile.pixel(fit.centre + Coord { x: worlds_east, y: 0.0 });
        let origin = centre_on_tile - across * centre_on_sheet.x - down * centre_on_sheet.y;
        Patch { area: self.area, to_tile: AffineTransform::new(across.x, down.x, origin.x, across.y, down.y, origin.y) }
    }
}

impl Mesh {
    /// None if the sheet has no transformation or no mask.
    pub(super) fn new(sheet: &MapSheet) -> Option<Self> {
        let ground = sheet.ground()?;
        let area = bounds_of(sheet.mask.iter().flatten().map(|&vertex| vertex.into()))?;
        let cells =
            divide(area, ground.divisions).filter_map(|area| MeshCell::new(&ground, area, FIRST_REACH)).collect();
        Some(Self { ground, cells })
    }

    pub(super) fn bytes(&self) -> usize {
        size_of::<Self>() + size_of_val(&self.cells[..])
    }

    /// The parts of the sheet that are on a tile.
    pub(super) fn patches(&self, tile: TileAddress) -> Vec<Patch> {
        let meets_tile = |cell: &MeshCell| tile.copies(cell.bounds).next().is_some();
        // The largest cells are cut first, so that all are about as fine if the limit is reached.
        let mut cells: VecDeque<MeshCell> = self.cells.iter().copied().filter(meets_tile).collect();
        let mut patches = Vec::new();
        let mut cells_made = 0;
        while let Some(cell) = cells.pop_front() {
            let may_cut = cells_made < MAX_CELLS;
            let tolerance = if may_cut { TOLERANCE } else { COARSE_TOLERANCE };
            if let Some(fit) = cell.fit
                && fit.error * tile.scale() <= tolerance
            {
                patches.extend(tile.copies(cell.bounds).map(|worlds| cell.patch(fit, tile, worlds)));
            } else if may_cut && cell.reach * tile.scale() > TOLERANCE {
                cells_made += 4;
                let quarters =
                    divide(cell.area, 2).filter_map(|area| MeshCell::new(&self.ground, area, cell.reach / 2.0));
                cells.extend(quarters.filter(meets_tile));
            }
        }
        patches
    }
}
