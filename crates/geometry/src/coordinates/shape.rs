//! Points, boxes and other shapes as GeoJSON wants them: on Earth, cut at the antimeridian, wound anticlockwise.
//!
//! A box runs eastwards from its western limit, so one from 170°E to 175°W is 15° wide, and becomes two polygons. A box
//! on a grid is curved in degrees, so its sides are divided before they are converted.

use geo::orient::Direction;
use geo::{Coord, CoordsIter, Geometry, LineString, Orient, Point, Polygon};

use super::system::StatedSystem;
use super::{Axis, Coordinates, CoordinatesError, Doubt, Notation};
use crate::{Defect, catching, make_valid, wrap};

/// A box that crosses the antimeridian and is wider than this is as likely to have its limits the wrong way round.
const WIDEST_CROSSING: f64 = 270.0;
/// Into how many pieces each side of a box is divided before it is converted, if it is on a grid or is very wide.
const PIECES: u8 = 8;

/// Checks a position's range. If it would be in range with its two numbers swapped, the error says so.
fn check_on_earth(latitude: f64, longitude: f64, furthest_longitude: f64) -> Result<(), CoordinatesError> {
    match (latitude.abs() <= 90.0, longitude.abs() <= furthest_longitude) {
        (true, true) => Ok(()),
        (true, false) => Err(CoordinatesError::Range(Axis::Longitude, longitude)),
        (false, _) if latitude.abs() <= 180.0 && longitude.abs() <= 90.0 => Err(CoordinatesError::Swapped(latitude)),
        (false, _) => Err(CoordinatesError::Range(Axis::Latitude, latitude)),
    }
}

/// The four sides of a box, in degrees or in a grid's units. The box runs eastwards from its western limit.
#[derive(Clone, Copy)]
pub struct Limits {
    /// The longitude or easting at which the box begins.
    pub west: f64,
    /// The least latitude or northing.
    pub south: f64,
    /// The longitude or easting at which the box ends. Across the antimeridian, it is less than `west`.
    pub east: f64,
    /// The greatest latitude or northing.
    pub north: f64,
}

impl Limits {
    /// The same box of degrees, with its eastern limit running on past 180° if it crosses the antimeridian.
    fn unwrapped(self) -> Result<Self, CoordinatesError> {
        let Self { west, south, east, north } = self;
        check_on_earth(south, west, 180.0)?;
        check_on_earth(north, east, 180.0)?;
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

    /// The box as a polygon, or as a line or a point if it has no width or height. Each side is in this many pieces.
    fn to_geometry(self, pieces: u8) -> Geometry {
        let Self { west, south, east, north } = self;
        match (west == east, south == north) {
            (true, true) => Point::new(west, south).into(),
            (false, false) => {
                let ring =
                    path_through(&[(west, south), (east, south), (east, north), (west, north), (west, south)], pieces);
                Polygon::new(ring, Vec::new()).into()
            }
            _ => path_through(&[(west, south), (east, north)], pieces).into(),
        }
    }
}

/// The line through some corners, with each side divided into equal pieces.
fn path_through(corners: &[(f64, f64)], pieces: u8) -> LineString {
    let mut path = Vec::with_capacity(corners.len() * usize::from(pieces));
    path.push(Coord::from(corners[0]));
    for side in corners.windows(2) {
        let (from, to) = (Coord::from(side[0]), Coord::from(side[1]));
        path.extend((1..pieces).map(|piece| from + (to - from) * f64::from(piece) / f64::from(pieces)));
        path.push(to);
    }
    LineString(path)
}

impl Coordinates {
    /// Takes a valid geometry within ±180°.
    fn of(geometry: Geometry) -> Self {
        let doubts = if geometry == Point::new(0.0, 0.0).into() { vec![Doubt::NullIsland] } else { Vec::new() };
        Self { geometry: for_geojson(geometry), name: None, doubts }
    }
}

impl Notation {
    /// The place at two values that [`Self::angle`] gave.
    pub fn point(&self, latitude: f64, longitude: f64) -> Result<Coordinates, CoordinatesError> {
        self.shape(Point::new(longitude, latitude).into())
    }

    /// The place that a geometry in the stated system is. Its x must be the longitude or easting.
    pub fn shape(&self, geometry: Geometry) -> Result<Coordinates, CoordinatesError> {
        let system = self.system_of(&geometry)?;
        let geometry = self.in_wgs_84(geometry)?;
        let mut coordinates = Coordinates::of(catching(|| checked(geometry))??);
        if system.is_some_and(|system| system.lacks_shift_for(&coordinates.geometry)) {
            coordinates.doubts.push(Doubt::NoShift);
        }
        Ok(coordinates)
    }

    /// The place within four values that [`Self::angle`] gave.
    pub fn bounds(&self, mut limits: Limits) -> Result<Coordinates, CoordinatesError> {
        let Limits { west, south, east, north } = limits;
        let doubt = match (west == east, south == north) {
            (_, false) if west.abs() == 180.0 && east.abs() == 180.0 && east <= west => {
                limits.west = -180.0;
                limits.east = 180.0;
                Some(Doubt::WholeBand)
            }
            (true, false) => Some(Doubt::NoWidth),
            (false, true) => Some(Doubt::NoHeight),
            _ => None,
        };
        let system = self.system_of(&limits.to_geometry(1))?;
        let is_on_grid = system.is_some_and(StatedSystem::is_grid);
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

    /// The place within four plain numbers, to which the stated unit and signs have yet to be applied.
    pub(super) fn plain_bounds(&self, written: Limits) -> Result<Coordinates, CoordinatesError> {
        self.bounds(Limits {
            west: self.number(written.west, Axis::Longitude)?,
            south: self.number(written.south, Axis::Latitude)?,
            east: self.number(written.east, Axis::Longitude)?,
            north: self.number(written.north, Axis::Latitude)?,
        })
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

/// Checks a geometry in degrees, mends what has only one reading, and cuts it at the antimeridian. A collection within
/// a collection is flattened.
fn checked(geometry: Geometry) -> Result<Geometry, CoordinatesError> {
    // Only an outline has a reason to run on past 180°.
    let furthest = if matches!(geometry, Geometry::Point(_) | Geometry::MultiPoint(_)) { 180.0 } else { 360.0 };
    geometry.coords_iter().try_for_each(|coord| check_on_earth(coord.y, coord.x, furthest))?;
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
        Geometry::LineString(line) => {
            check_line(line)?;
            None
        }
        Geometry::MultiLineString(lines) => {
            lines.iter().try_for_each(check_line)?;
            None
        }
        Geometry::Polygon(polygon) => check_and_mend(std::slice::from_ref(polygon))?,
        Geometry::MultiPolygon(polygons) => check_and_mend(&polygons.0)?,
        _ => None,
    };
    Ok(wrap(mended.unwrap_or(geometry)))
}

/// Checks that a line or a ring has some length, and no edge that could go either way round the Earth.
fn check_line(line: &LineString) -> Result<(), CoordinatesError> {
    if line.lines().all(|edge| edge.start == edge.end) {
        return Err(CoordinatesError::WellKnown);
    }
    if line.lines().any(|edge| is_long(edge.start, edge.end)) { Err(CoordinatesError::LongEdge) } else { Ok(()) }
}

/// The same ground as a valid geometry, or `None` if the polygons are valid already. Rings that cross are an error.
fn check_and_mend(parts: &[Polygon]) -> Result<Option<Geometry>, CoordinatesError> {
    parts.iter().flat_map(|part| part.interiors().iter().chain([part.exterior()])).try_for_each(check_line)?;
    match make_valid(parts) {
        Some((Defect::Crossing | Defect::TooManyCrossings, _)) => Err(CoordinatesError::Crossing),
        mended => Ok(mended.map(|(_, geometry)| geometry)),
    }
}

/// Makes a valid geometry within ±180° fit for GeoJSON. Exteriors are wound anticlockwise, and an edge that readers
/// might take the wrong way round the Earth is halved.
pub fn for_geojson(geometry: Geometry) -> Geometry {
    match geometry {
        Geometry::LineString(line) => halved(&line).into(),
        Geometry::MultiLineString(lines) => Geometry::MultiLineString(lines.iter().map(halved).collect()),
        Geometry::Polygon(polygon) => polygon_for_geojson(&polygon).into(),
        Geometry::MultiPolygon(polygons) => Geometry::MultiPolygon(polygons.iter().map(polygon_for_geojson).collect()),
        Geometry::GeometryCollection(members) => {
            Geometry::GeometryCollection(members.into_iter().map(for_geojson).collect())
        }
        points => points,
    }
}

fn polygon_for_geojson(polygon: &Polygon) -> Polygon {
    Polygon::new(halved(polygon.exterior()), polygon.interiors().iter().map(halved).collect())
        .orient(Direction::Default)
}

/// Whether readers might take an edge for a short one across the antimeridian. From -180° to 180° they do not.
fn is_long(from: Coord, to: Coord) -> bool {
    (from.x - to.x).abs() > 180.0 && (from.x.abs() != 180.0 || to.x.abs() != 180.0)
}

/// The same line, with a vertex in the middle of each edge that [`is_long`].
fn halved(line: &LineString) -> LineString {
    let mut vertices = Vec::with_capacity(line.0.len());
    vertices.extend(line.0.first());
    for edge in line.lines() {
        if is_long(edge.start, edge.end) {
            vertices.push((edge.start + edge.end) / 2.0);
        }
        vertices.push(edge.end);
    }
    LineString(vertices)
}
