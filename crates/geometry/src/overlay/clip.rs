//! Tidying the results of `geo`'s boolean operations.
//!
//! They work on an integer grid, which moves every vertex by up to a billionth of the extent: 179.99999998 for 180.
//! So each ordinate is moved back to the input's, where one is that near.

use geo::orient::Direction;
use geo::{BooleanOps, Coord, CoordsIter, Geometry, MapCoordsInPlace, MultiPolygon, Orient, Rect};

pub(crate) fn restore(result: &mut MultiPolygon, input: impl Iterator<Item = Coord>) {
    let (mut xs, mut ys): (Vec<f64>, Vec<f64>) = input.map(|coord| (coord.x, coord.y)).unzip();
    xs.sort_by(f64::total_cmp);
    ys.sort_by(f64::total_cmp);
    let extent = |sorted: &[f64]| sorted.last().zip(sorted.first()).map_or(0.0, |(last, first)| last - first);
    let tolerance = extent(&xs).max(extent(&ys)) * 4e-9;
    let snap = |value: f64, sorted: &[f64]| {
        let after = sorted.partition_point(|&known| known < value);
        let neighbours = sorted[after.saturating_sub(1)..sorted.len().min(after + 1)].iter().copied();
        let distance = |known: &f64| (known - value).abs();
        neighbours
            .filter(|known| distance(known) <= tolerance)
            .min_by(|a, b| distance(a).total_cmp(&distance(b)))
            .unwrap_or(value)
    };
    result.map_coords_in_place(|coord| Coord { x: snap(coord.x, &xs), y: snap(coord.y, &ys) });
}

/// A Polygon if there is one part, and nothing if there is none; by the right-hand rule.
pub(crate) fn simplest(polygons: &MultiPolygon) -> Option<Geometry> {
    let mut polygons = polygons.orient(Direction::Default);
    if polygons.0.len() > 1 { Some(polygons.into()) } else { polygons.0.pop().map(Geometry::from) }
}

pub fn clip(polygons: &MultiPolygon, window: Rect) -> MultiPolygon {
    let mut inside = polygons.intersection(&window.to_polygon());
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
