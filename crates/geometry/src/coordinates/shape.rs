//! Points, boxes and other shapes as GeoJSON wants them: on Earth, cut at the antimeridian, wound anticlockwise.

use geo::orient::Direction;
use geo::{Coord, CoordsIter, Geometry, LineString, Orient, Point, Polygon};

use super::system::System;
use super::{Axis, Coordinates, CoordinatesError, Doubt, Notation};
use crate::{Defect, catching, make_valid, wrap};

/// A box that crosses the antimeridian and is wider than this is as likely to have its limits the wrong way round.
const WIDEST_CROSSING: f64 = 270.0;
/// Of each side of a box on a grid, since that is curved in degrees.
const PIECES: u8 = 8;

pub(super) fn on_earth(latitude: f64, longitude: f64, furthest_longitude: f64) -> Result<(), CoordinatesError> {
    match (latitude.abs() <= 90.0, longitude.abs() <= furthest_longitude) {
        (true, true) => Ok(()),
        (true, false) => Err(CoordinatesError::Range(Axis::Longitude, longitude)),
        (false, _) if latitude.abs() <= 180.0 && longitude.abs() <= 90.0 => Err(CoordinatesError::Swapped(latitude)),
        (false, _) => Err(CoordinatesError::Range(Axis::Latitude, latitude)),
    }
}

/// A box. It runs eastwards from its western limit.
#[derive(Clone, Copy)]
pub struct Limits {
    pub west: f64,
    pub south: f64,
    pub east: f64,
    pub north: f64,
}

impl Limits {
    /// With its eastern limit running on past 180°, if it crosses the antimeridian.
    fn unwrapped(self) -> Result<Self, CoordinatesError> {
        let Self { west, south, east, north } = self;
        on_earth(south, west, 180.0).and(on_earth(north, east, 180.0))?;
        if east >= west {
            return Ok(self);
        }
        let east = east + 360.0;
        if east - west > WIDEST_CROSSING || east == west {
            Err(CoordinatesError::Backwards)
        } else {
            Ok(Self { east, ..self })
        }
    }

    /// With each side in so many pieces.
    fn to_geometry(self, pieces: u8) -> Geometry {
        let Self { west, south, east, north } = self;
        let line = |corners: &[(f64, f64)]| -> LineString {
            let onward = corners.windows(2).flat_map(|side| {
                let (from, to) = (Coord::from(side[0]), Coord::from(side[1]));
                (1..pieces).map(move |at| from + (to - from) * f64::from(at) / f64::from(pieces)).chain([to])
            });
            [Coord::from(corners[0])].into_iter().chain(onward).collect()
        };
        match (west == east, south == north) {
            (true, true) => Point::new(west, south).into(),
            (false, false) => {
                let ring = line(&[(west, south), (east, south), (east, north), (west, north), (west, south)]);
                Polygon::new(ring, Vec::new()).into()
            }
            _ => line(&[(west, south), (east, north)]).into(),
        }
    }
}

impl Coordinates {
    fn of(geometry: Geometry) -> Self {
        let doubts = (geometry == Point::new(0.0, 0.0).into()).then_some(Doubt::NullIsland).into_iter().collect();
        Self { geometry: for_geojson(geometry), name: None, doubts }
    }
}

impl Notation {
    /// Takes what [`Self::angle`] gives.
    pub fn point(&self, latitude: f64, longitude: f64) -> Result<Coordinates, CoordinatesError> {
        self.shape(Point::new(longitude, latitude).into())
    }

    /// Takes longitudes or eastings as x.
    pub fn shape(&self, geometry: Geometry) -> Result<Coordinates, CoordinatesError> {
        let geometry = self.in_wgs_84(geometry)?;
        let checked =
            catching(|| checked(geometry)).map_err(|failure| CoordinatesError::Breakdown(failure.to_string()))?;
        Ok(Coordinates::of(checked?))
    }

    /// Takes what [`Self::angle`] gives.
    pub fn bounds(&self, mut limits: Limits) -> Result<Coordinates, CoordinatesError> {
        let Limits { west, south, east, north } = limits;
        let doubt = match (west == east, south == north) {
            (_, false) if west.abs() == 180.0 && east.abs() == 180.0 && east <= west => {
                (limits.west, limits.east) = (-180.0, 180.0);
                Some(Doubt::WholeBand)
            }
            (true, false) => Some(Doubt::NoWidth),
            (false, true) => Some(Doubt::NoHeight),
            _ => None,
        };
        let system = self.system_of(&limits.to_geometry(1))?;
        let is_on_grid = system.is_some_and(System::is_grid);
        if !is_on_grid {
            limits = limits.unwrapped()?;
        } else if east < west {
            return Err(CoordinatesError::Backwards);
        }
        if north < south {
            return Err(CoordinatesError::UpsideDown);
        }
        let mut reading = match system {
            None => Coordinates::of(wrap(limits.to_geometry(1))),
            Some(_) if is_on_grid || limits.east - limits.west > 180.0 => self.shape(limits.to_geometry(PIECES))?,
            Some(_) => self.shape(limits.to_geometry(1))?,
        };
        reading.doubts.extend(doubt);
        Ok(reading)
    }

    /// Takes numbers as they are written.
    pub(crate) fn plain_bounds(
        &self,
        Limits { west, south, east, north }: Limits,
    ) -> Result<Coordinates, CoordinatesError> {
        let (x, y) = (|x| self.number(x, Axis::Longitude), |y| self.number(y, Axis::Latitude));
        self.bounds(Limits { west: x(west)?, south: y(south)?, east: x(east)?, north: y(north)? })
    }
}

/// A list of positions as the MODS guidelines read it: two are a line, and more are the corners of a polygon.
pub fn outline(mut positions: Vec<Coord>) -> Result<Coordinates, CoordinatesError> {
    positions.dedup();
    if positions.len() > 1 && positions.first() == positions.last() {
        positions.pop();
    }
    Notation::default().shape(match positions[..] {
        [only] => Point(only).into(),
        [_, _] => LineString(positions).into(),
        _ => Polygon::new(positions.into(), Vec::new()).into(),
    })
}

fn checked(geometry: Geometry) -> Result<Geometry, CoordinatesError> {
    // Only an outline has a reason to run on past 180°.
    let furthest = if matches!(geometry, Geometry::Point(_) | Geometry::MultiPoint(_)) { 180.0 } else { 360.0 };
    geometry.coords_iter().try_for_each(|coord| on_earth(coord.y, coord.x, furthest))?;
    let mended = match &geometry {
        Geometry::GeometryCollection(members) => {
            let mut flat = Vec::new();
            for member in members {
                match checked(member.clone())? {
                    Geometry::GeometryCollection(inner) => flat.extend(inner),
                    single => flat.push(single),
                }
            }
            return Ok(Geometry::GeometryCollection(flat.into()));
        }
        Geometry::LineString(only) => line(only).map(|()| None)?,
        Geometry::MultiLineString(lines) => lines.iter().try_for_each(line).map(|()| None)?,
        Geometry::Polygon(only) => polygons(std::slice::from_ref(only))?,
        Geometry::MultiPolygon(parts) => polygons(&parts.0)?,
        _ => None,
    };
    Ok(wrap(mended.unwrap_or(geometry)))
}

fn line(line: &LineString) -> Result<(), CoordinatesError> {
    if line.lines().all(|edge| edge.start == edge.end) {
        return Err(CoordinatesError::WellKnown);
    }
    if line.lines().any(|edge| is_long(edge.start, edge.end)) { Err(CoordinatesError::LongEdge) } else { Ok(()) }
}

/// The same ground as a valid geometry, if the polygons are not one already.
fn polygons(parts: &[Polygon]) -> Result<Option<Geometry>, CoordinatesError> {
    parts.iter().flat_map(|part| part.interiors().iter().chain([part.exterior()])).try_for_each(line)?;
    match make_valid(parts) {
        Some((Defect::Crossing | Defect::TooManyCrossings, _)) => Err(CoordinatesError::Crossing),
        mended => Ok(mended.map(|(_, geometry)| geometry)),
    }
}

/// Takes a valid geometry within ±180°.
pub fn for_geojson(geometry: Geometry) -> Geometry {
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
fn is_long(from: Coord, to: Coord) -> bool {
    (from.x - to.x).abs() > 180.0 && (from.x.abs() != 180.0 || to.x.abs() != 180.0)
}

fn halved(line: &LineString) -> LineString {
    let onward = line.lines().flat_map(|edge| {
        is_long(edge.start, edge.end).then(|| (edge.start + edge.end) / 2.0).into_iter().chain([edge.end])
    });
    line.0.first().copied().into_iter().chain(onward).collect()
}
