//! Bringing longitudes within ±180°, by cutting at the antimeridian as RFC 7946 section 3.1.9 asks.
//!
//! The line from 170° to 190° becomes two: from 170° to 180°, and from -180° to -170°.
//!
//! Think of the plane as copies of the world laid side by side, each 360° wide. Copy 0 runs from -180° to 180°, and
//! copy 1 from 180° to 540°. A geometry is cut where it passes from one copy to the next, and each part is moved by
//! whole turns into copy 0. Moved longitudes are rounded to twelve places, so that the subtraction adds no noise to
//! them.

use geo::{BoundingRect, Coord, Geometry, LineString, MapCoords, MultiLineString, MultiPolygon, Polygon, Rect};

use crate::overlay::clip::{clip, simplest};
use crate::{Defect, make_valid};

/// Which copy of the world a longitude lies in. The antimeridian itself belongs to the copy nearer to copy 0.
fn world_copy(longitude: f64) -> i32 {
    ((longitude.abs() - 180.0) / 360.0).ceil().max(0.0).copysign(longitude) as i32
}

/// Moves a position by whole turns from this copy of the world to copy 0.
fn shift(coord: Coord, copy: i32) -> Coord {
    if copy == 0 {
        return coord;
    }
    // 190.1 - 360 is -169.90000000000001 in binary. Nothing is measured to better than 1e-12 degrees.
    Coord { x: ((coord.x - 360.0 * f64::from(copy)) * 1e12).round() / 1e12, y: coord.y }
}

/// Brings the longitudes of a valid geometry within ±180°, and cuts the lines and polygons that cross the antimeridian.
pub fn wrap(geometry: Geometry) -> Geometry {
    let Some(bounds) = geometry.bounding_rect() else { return geometry };
    let middle = world_copy(bounds.center().x);
    let is_in_one_copy = [bounds.min(), bounds.max()].iter().all(|&corner| shift(corner, middle).x.abs() <= 180.0);
    if is_in_one_copy {
        return geometry.map_coords(|coord| shift(coord, middle));
    }
    match geometry {
        Geometry::LineString(line) => MultiLineString(cut_line(&line)).into(),
        Geometry::MultiLineString(lines) => MultiLineString(lines.iter().flat_map(cut_line).collect()).into(),
        Geometry::Polygon(polygon) => cut_polygons(&polygon.into(), bounds),
        Geometry::MultiPolygon(polygons) => cut_polygons(&polygons, bounds),
        Geometry::GeometryCollection(members) => Geometry::GeometryCollection(members.into_iter().map(wrap).collect()),
        points => points.map_coords(|coord| shift(coord, world_copy(coord.x))),
    }
}

/// The parts of a line between its crossings of the antimeridian, each moved within ±180°.
fn cut_line(line: &LineString) -> Vec<LineString> {
    let mut parts: Vec<LineString> = Vec::new();
    let mut copy_of_last_part = 0;
    for segment in line.lines() {
        for pair in stops_along(segment).windows(2).filter(|pair| pair[0] != pair[1]) {
            let copy = world_copy(pair[0].x.midpoint(pair[1].x));
            match parts.last_mut() {
                Some(part) if copy_of_last_part == copy => part.0.push(shift(pair[1], copy)),
                _ => parts.push(pair.iter().map(|&coord| shift(coord, copy)).collect()),
            }
            copy_of_last_part = copy;
        }
    }
    parts
}

/// The start of a segment, each point where it crosses the antimeridian, and its end.
fn stops_along(segment: geo::Line) -> Vec<Coord> {
    let first_copy = world_copy(segment.start.x);
    let copies_eastward = world_copy(segment.end.x) - first_copy;
    let step = copies_eastward.signum();
    let mut stops = vec![segment.start];
    for crossed in 0..copies_eastward.abs() {
        let x = 360.0 * f64::from(first_copy + crossed * step) + 180.0 * f64::from(step);
        stops.push(Coord { x, y: segment.start.y + segment.dy() * (x - segment.start.x) / segment.dx() });
    }
    stops.push(segment.end);
    stops
}

/// Clips polygons to each copy of the world that their `bounds` reach, and moves the parts within ±180°.
fn cut_polygons(polygons: &MultiPolygon, bounds: Rect) -> Geometry {
    let mut parts: Vec<Polygon> = Vec::new();
    for copy in world_copy(bounds.min().x)..=world_copy(bounds.max().x) {
        let centre = 360.0 * f64::from(copy);
        // The window is no larger than need be, since the larger the operands, the less precise the result.
        let margin = bounds.width().max(bounds.height()) / 100.0;
        let west = Coord { x: (centre - 180.0).max(bounds.min().x - margin), y: bounds.min().y - margin };
        let east = Coord { x: (centre + 180.0).min(bounds.max().x + margin), y: bounds.max().y + margin };
        parts.extend(clip(polygons, Rect::new(west, east)).map_coords(|coord| shift(coord, copy)));
    }
    // The parts of a shape that goes all the way round now meet or overlap, and must be united.
    if let Some((defect, united)) = make_valid(&parts)
        && defect != Defect::TooManyCrossings
    {
        return united;
    }
    // If clipping left nothing, the vertices are moved one by one, so that the shape is not lost.
    simplest(&MultiPolygon(parts))
        .unwrap_or_else(|| polygons.map_coords(|coord| shift(coord, world_copy(coord.x))).into())
}

#[cfg(test)]
mod tests {
    use geo::{Area, Relate, wkt};

    use super::*;

    #[test]
    fn a_line_is_cut_where_it_crosses() {
        let expected = wkt!(MULTILINESTRING((170. 0., 180. 5.), (-180. 5., -170. 10., -169.9 10.)));
        assert_eq!(wrap(wkt!(LINESTRING(170. 0., 190. 10., 190.1 10.)).into()), expected.into());
    }

    #[test]
    fn a_polygon_is_cut_exactly_on_the_antimeridian() {
        let cut = wrap(wkt!(POLYGON((170.1 0., 190. 0., 190. 10.3, 170.1 10.3, 170.1 0.))).into());
        let expected = wkt!(MULTIPOLYGON(
            ((170.1 0., 180. 0., 180. 10.3, 170.1 10.3, 170.1 0.)),
            ((-180. 0., -170. 0., -170. 10.3, -180. 10.3, -180. 0.))
        ));
        assert!(cut.relate(&expected).is_equal_topo(), "{cut:?}");
    }

    #[test]
    fn a_band_of_more_than_one_turn_covers_the_world_once() {
        let cut = wrap(wkt!(POLYGON((-200. 0., 200. 0., 200. 10., -200. 10., -200. 0.))).into());
        assert_eq!(cut.unsigned_area(), 3600.0);
    }
}
