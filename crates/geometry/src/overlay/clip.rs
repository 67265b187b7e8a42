//! Clipping to a box, and tidying the results of `geo`'s boolean operations.
//!
//! Those operations work on an integer grid, which moves every vertex by up to about a billionth of the operands'
//! extent: 180 may come back as 179.99999998. So each x and each y of the result is moved back to an x or a y of the
//! input, where one is that near.

use geo::orient::Direction;
use geo::{Coord, CoordsIter, Geometry, MapCoordsInPlace, MultiPolygon, OpType, Orient, Rect};

use super::cost;

/// The most that `geo`'s grid is taken to move a vertex, as a share of the extent of the operands.
pub(super) const GRID_ERROR: f64 = 4e-9;

/// Moves each ordinate of an overlay's result back to the ordinate of the input that the grid rounded, if there is one.
pub(crate) fn restore(result: &mut MultiPolygon, input: impl Iterator<Item = Coord>) {
    let (mut xs, mut ys): (Vec<f64>, Vec<f64>) = input.map(|coord| (coord.x, coord.y)).unzip();
    xs.sort_by(f64::total_cmp);
    ys.sort_by(f64::total_cmp);
    let extent = |sorted: &[f64]| sorted.last().zip(sorted.first()).map_or(0.0, |(last, first)| last - first);
    let tolerance = extent(&xs).max(extent(&ys)) * GRID_ERROR;
    result.map_coords_in_place(|Coord { x, y }| Coord { x: snap(x, &xs, tolerance), y: snap(y, &ys, tolerance) });
}

/// The number in `sorted` that is nearest to `value`, if that is within `tolerance`. Otherwise, `value` itself.
fn snap(value: f64, sorted: &[f64], tolerance: f64) -> f64 {
    let after = sorted.partition_point(|&known| known < value);
    let neighbours = sorted[after.saturating_sub(1)..sorted.len().min(after + 1)].iter().copied();
    let distance = |known: &f64| (known - value).abs();
    neighbours
        .filter(|known| distance(known) <= tolerance)
        .min_by(|a, b| distance(a).total_cmp(&distance(b)))
        .unwrap_or(value)
}

/// A MultiPolygon for several parts, a Polygon for one, and `None` for none. Exteriors are wound counterclockwise.
pub(crate) fn simplest(polygons: &MultiPolygon) -> Option<Geometry> {
    let mut polygons = polygons.orient(Direction::Default);
    if polygons.0.len() > 1 { Some(polygons.into()) } else { polygons.0.pop().map(Geometry::from) }
}

/// The parts of the polygons that are inside the window. Where they are cut, they lie exactly on the window's sides.
pub fn clip(polygons: &MultiPolygon, window: Rect) -> MultiPolygon {
    let mut inside = cost::overlay(polygons, &window.to_polygon().into(), OpType::Intersection);
    restore(&mut inside, polygons.coords_iter().chain([window.min(), window.max()]));
    inside
}

/// The parts of a geometry that have area.
pub fn polygons_of(geometry: Geometry) -> MultiPolygon {
    match geometry {
        Geometry::Polygon(polygon) => polygon.into(),
        Geometry::MultiPolygon(polygons) => polygons,
        Geometry::GeometryCollection(members) => members.into_iter().flat_map(polygons_of).collect(),
        _ => MultiPolygon::empty(),
    }
}
