//! Points, boxes and other shapes as GeoJSON wants them: on Earth, cut at the antimeridian, wound anticlockwise.

use geo::orient::Direction;
use geo::{Coord, Geometry, LineString, Orient, Point, Polygon};

use super::{Axis, Unreadable};
use crate::geometry::wrap;

/// A box that crosses the antimeridian and is wider than this is as likely to have its limits the wrong way round.
const WIDEST_CROSSING: f64 = 270.0;

pub(super) fn on_earth(latitude: f64, longitude: f64, furthest_longitude: f64) -> Result<(), Unreadable> {
    match (latitude.abs() <= 90.0, longitude.abs() <= furthest_longitude) {
        (true, true) => Ok(()),
        (true, false) => Err(Unreadable::Range(Axis::Longitude, longitude)),
        (false, _) if latitude.abs() <= 180.0 && longitude.abs() <= 90.0 => Err(Unreadable::Swapped(latitude)),
        (false, _) => Err(Unreadable::Range(Axis::Latitude, latitude)),
    }
}

pub(crate) fn point(latitude: f64, longitude: f64) -> Result<Geometry, Unreadable> {
    on_earth(latitude, longitude, 180.0).map(|()| Point::new(longitude, latitude).into())
}

/// A box, in degrees. It runs eastwards from its western limit.
pub(crate) struct Limits {
    pub west: f64,
    pub south: f64,
    pub east: f64,
    pub north: f64,
}

impl Limits {
    pub fn into_geometry(self) -> Result<Geometry, Unreadable> {
        let Self { west, south, mut east, north } = self;
        on_earth(south, west, 180.0).and(on_earth(north, east, 180.0))?;
        if north < south {
            return Err(Unreadable::UpsideDown);
        }
        if east < west {
            east += 360.0;
            if east - west > WIDEST_CROSSING || east == west {
                return Err(Unreadable::Backwards);
            }
        }
        let geometry = match (west == east, south == north) {
            (true, true) => Point::new(west, south).into(),
            (false, false) => {
                let ring = vec![(west, south), (east, south), (east, north), (west, north)];
                Polygon::new(ring.into(), Vec::new()).into()
            }
            _ => LineString::from(vec![(west, south), (east, north)]).into(),
        };
        Ok(for_geojson(wrap(geometry)))
    }
}

/// Takes a valid geometry within ±180°.
pub(crate) fn for_geojson(geometry: Geometry) -> Geometry {
    let polygon = |polygon: &Polygon| {
        Polygon::new(halved(polygon.exterior()), polygon.interiors().iter().map(halved).collect())
            .orient(Direction::Default)
    };
    match geometry {
        Geometry::LineString(line) => halved(&line).into(),
        Geometry::MultiLineString(lines) => Geometry::MultiLineString(lines.iter().map(halved).collect()),
        Geometry::Polygon(only) => polygon(&only).into(),
        Geometry::MultiPolygon(polygons) => Geometry::MultiPolygon(polygons.iter().map(polygon).collect()),
        Geometry::GeometryCollection(members) => {
            Geometry::GeometryCollection(members.into_iter().map(for_geojson).collect())
        }
        points => points,
    }
}

/// Whether readers might take an edge for a short one across the antimeridian. From -180° to 180° they do not.
pub(super) fn is_long(from: Coord, to: Coord) -> bool {
    (from.x - to.x).abs() > 180.0 && (from.x.abs() != 180.0 || to.x.abs() != 180.0)
}

fn halved(line: &LineString) -> LineString {
    let onward = line.lines().flat_map(|edge| {
        is_long(edge.start, edge.end).then(|| (edge.start + edge.end) / 2.0).into_iter().chain([edge.end])
    });
    line.0.first().copied().into_iter().chain(onward).collect()
}
