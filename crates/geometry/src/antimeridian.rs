//! Bringing longitudes within ±180°, by cutting at the antimeridian as RFC 7946 section 3.1.9 asks.
//!
//! The line from 170° to 190° becomes two: from 170° to 180°, and from -180° to -170°.

use geo::{BoundingRect, Coord, Geometry, LineString, MapCoords, MultiLineString, MultiPolygon, Polygon, Rect};

use crate::overlay::clip::{clip, simplest};
use crate::{Defect, make_valid};

/// Which copy of the world a longitude lies in. The antimeridian itself belongs to the copy nearer to ours.
fn sheet(longitude: f64) -> i32 {
    ((longitude.abs() - 180.0) / 360.0).ceil().max(0.0).copysign(longitude) as i32
}

fn shift(coord: Coord, sheet: i32) -> Coord {
    if sheet == 0 {
        return coord;
    }
    // 190.1 - 360 is -169.90000000000001 in binary. Nothing is measured to better than 1e-12 degrees.
    Coord { x: ((coord.x - 360.0 * f64::from(sheet)) * 1e12).round() / 1e12, y: coord.y }
}

/// Takes a valid geometry whose longitudes run on past ±180°.
pub fn wrap(geometry: Geometry) -> Geometry {
    let Some(bounds) = geometry.bounding_rect() else { return geometry };
    let middle = sheet(bounds.center().x);
    if [bounds.min(), bounds.max()].iter().all(|&corner| shift(corner, middle).x.abs() <= 180.0) {
        return geometry.map_coords(|coord| shift(coord, middle));
    }
    match geometry {
        Geometry::LineString(line) => MultiLineString(cut_line(&line)).into(),
        Geometry::MultiLineString(lines) => MultiLineString(lines.iter().flat_map(cut_line).collect()).into(),
        Geometry::Polygon(polygon) => cut_polygons(&polygon.into(), bounds),
        Geometry::MultiPolygon(polygons) => cut_polygons(&polygons, bounds),
        Geometry::GeometryCollection(members) => Geometry::GeometryCollection(members.into_iter().map(wrap).collect()),
        points => points.map_coords(|coord| shift(coord, sheet(coord.x))),
    }
}

fn cut_line(line: &LineString) -> Vec<LineString> {
    let mut parts: Vec<(i32, LineString)> = Vec::new();
    for segment in line.lines() {
        let (from, to) = (sheet(segment.start.x), sheet(segment.end.x));
        let step = (to - from).signum();
        let mut stops = vec![segment.start];
        stops.extend((0..(to - from).abs()).map(|crossed| {
            let x = 360.0 * f64::from(from + crossed * step) + 180.0 * f64::from(step);
            Coord { x, y: segment.start.y + segment.dy() * (x - segment.start.x) / segment.dx() }
        }));
        stops.push(segment.end);
        for pair in stops.windows(2).filter(|pair| pair[0] != pair[1]) {
            let here = sheet(pair[0].x.midpoint(pair[1].x));
            match parts.last_mut() {
                Some((last, part)) if *last == here => part.0.push(shift(pair[1], here)),
                _ => parts.push((here, pair.iter().map(|&coord| shift(coord, here)).collect())),
            }
        }
    }
    parts.into_iter().map(|(_, part)| part).collect()
}

fn cut_polygons(polygons: &MultiPolygon, bounds: Rect) -> Geometry {
    let mut parts: Vec<Polygon> = Vec::new();
    for here in sheet(bounds.min().x)..=sheet(bounds.max().x) {
        let centre = 360.0 * f64::from(here);
        // No larger than need be: the precision of the result goes with the extent of the operands.
        let margin = bounds.width().max(bounds.height()) / 100.0;
        let west = Coord { x: (centre - 180.0).max(bounds.min().x - margin), y: bounds.min().y - margin };
        let east = Coord { x: (centre + 180.0).min(bounds.max().x + margin), y: bounds.max().y + margin };
        parts.extend(clip(polygons, Rect::new(west, east)).map_coords(|coord| shift(coord, here)));
    }
    // A shape that goes all the way round meets itself.
    let united = make_valid(&parts).filter(|(defect, _)| *defect != Defect::TooManyCrossings).map(|(_, united)| united);
    united
        .or_else(|| simplest(&MultiPolygon(parts)))
        .unwrap_or_else(|| polygons.map_coords(|coord| shift(coord, sheet(coord.x))).into())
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
