//! Where a search looks, and how well a place fits it.

use std::io;
use std::str::FromStr;

use geo::{Coord, Geometry, GeometryCollection, Intersects, Point, Rect};
use placegraph_geometry::{Prepared, distance, relation};
use placegraph_text::quantity;

use super::{Candidate, PlaceSelection, Places, extent};

/// The least that a degree of latitude measures on WGS 84, in metres, rounded down. One of longitude is longer than
/// this times the cosine of its latitude.
const MIN_DEGREE: f64 = 110_500.0;

/// A web map that has been dragged round the world gives longitudes beyond ±180°.
const MAX_LONGITUDE: f64 = 720.0;

/// A box, whose east is beyond 180° if it crosses the antimeridian.
#[derive(Clone, Copy, Debug)]
pub struct Bbox {
    extent: Rect,
    /// The eastern edge as it was given, which a turn there and back would round.
    east: f64,
}

#[derive(Clone, Copy, Debug)]
pub struct Centre(Point);

/// In metres.
#[derive(Clone, Copy, Debug)]
pub struct Radius(pub f64);

fn numbers(text: &str) -> Option<Vec<f64>> {
    let text = text.trim().trim_start_matches(['[', '(']).trim_end_matches([']', ')']).replace('−', "-");
    let number = |field: &str| field.trim().parse().ok().filter(|number: &f64| number.is_finite());
    if text.contains(',') {
        text.split(',').map(number).collect()
    } else {
        text.split_whitespace().map(number).collect()
    }
}

fn on_earth(x: f64, y: f64, max_longitude: f64) -> Result<(), String> {
    if y.abs() > 90.0 {
        Err(format!("the latitude {y} is beyond ±90°; give degrees, with longitude first"))
    } else if x.abs() > max_longitude {
        Err(format!("the longitude {x} is beyond ±180°"))
    } else {
        Ok(())
    }
}

impl FromStr for Bbox {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        // OGC API Features allows heights too.
        let Some(&[west, south, east, north] | &[west, south, _, east, north, _]) = numbers(text).as_deref() else {
            return Err("expected four numbers, WEST,SOUTH,EAST,NORTH, such as -9.5,38.6,-9,38.9".to_owned());
        };
        on_earth(west, south, MAX_LONGITUDE)?;
        on_earth(east, north, MAX_LONGITUDE)?;
        if south > north {
            return Err(format!("the south, {south}, lies north of {north}; the order is WEST,SOUTH,EAST,NORTH"));
        }
        Ok(Self::new(west, south, east, north))
    }
}

impl Bbox {
    /// With longitudes and latitudes the other way round, if that is on Earth.
    pub fn swapped(self) -> Option<Self> {
        let (min, max) = (self.extent.min(), self.extent.max());
        (min.x >= -90.0 && max.x <= 90.0).then(|| Self::new(min.y, min.x, max.y, max.x))
    }

    fn new(west: f64, south: f64, east: f64, north: f64) -> Self {
        let (west, east) =
            if east - west >= 360.0 { (-180.0, 180.0) } else { (extent::wrap(west), extent::wrap(east)) };
        Self { extent: Rect::new((west, south), (if west > east { east + 360.0 } else { east }, north)), east }
    }

    /// One box, or one on each side of the antimeridian.
    pub fn parts(self) -> Vec<Rect> {
        let (Coord { x: west, y: south }, north) = (self.extent.min(), self.extent.max().y);
        if west <= self.east {
            return vec![self.extent];
        }
        vec![Rect::new((west, south), (180.0, north)), Rect::new((-180.0, south), (self.east, north))]
    }
}

impl FromStr for Centre {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let Some(&[x, y]) = numbers(text).as_deref() else {
            return Err("expected two numbers, LONGITUDE,LATITUDE, such as -9.14,38.72".to_owned());
        };
        on_earth(x, y, 180.0).map(|()| Self(Point::new(x, y)))
    }
}

impl Centre {
    /// With longitude and latitude the other way round, if that is on Earth.
    pub fn swapped(self) -> Option<Self> {
        (self.0.x().abs() <= 90.0).then(|| Self(Point::new(self.0.y(), self.0.x())))
    }
}

impl Default for Radius {
    fn default() -> Self {
        Self(5000.0)
    }
}

impl FromStr for Radius {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        quantity::metres(text).map(Self)
    }
}

pub struct Area {
    shape: Prepared,
    /// Within ±180°. Every place in the area meets one of them.
    bounds: Vec<Rect>,
    extent: Rect,
    test: Test,
}

enum Test {
    Box,
    /// With the centre, if the shape is a point.
    Near(Option<Point>, Radius),
    Meets,
    Inside,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Lies {
    In,
    Out,
    /// It meets an area that it must be inside of.
    Partly,
}

impl Area {
    pub fn in_box(bbox: Bbox) -> Self {
        let bounds = bbox.parts();
        let shape = Prepared::new(Geometry::GeometryCollection(GeometryCollection::from_iter(bounds.iter().copied())));
        Self { shape, bounds, extent: extent::centred(bbox.extent), test: Test::Box }
    }

    pub fn near(Centre(centre): Centre, radius: Radius) -> Self {
        Self::around(centre.into(), radius)
    }

    /// The places that come within a distance of a geometry, which must lie within ±180°.
    pub(super) fn around(geometry: Geometry, radius: Radius) -> Self {
        let centre = if let Geometry::Point(centre) = geometry { Some(centre) } else { None };
        let Self { shape, extent, test, .. } = Self::outlined(geometry, Test::Near(centre, radius));
        let reach = radius.0 / MIN_DEGREE;
        let (south, north) = ((extent.min().y - reach).max(-90.0), (extent.max().y + reach).min(90.0));
        let poleward = north.max(-south);
        let across = if poleward >= 90.0 { 360.0 } else { (reach / poleward.to_radians().cos()).min(360.0) };
        let bbox = Bbox::new(extent.min().x - across, south, extent.max().x + across, north);
        Self { shape, bounds: bbox.parts(), extent, test }
    }

    /// The places that touch a geometry, which must lie within ±180°.
    pub fn meeting(geometry: Geometry) -> Self {
        Self::outlined(geometry, Test::Meets)
    }

    /// The places that have no part outside a geometry.
    pub fn inside(geometry: Geometry) -> Self {
        Self::outlined(geometry, Test::Inside)
    }

    fn outlined(geometry: Geometry, test: Test) -> Self {
        let shape = Prepared::new(geometry);
        let extent = extent::of(&shape).unwrap_or(Rect::new((0.0, 0.0), (0.0, 0.0)));
        Self { bounds: shape.bounds.into_iter().collect(), test, shape, extent }
    }

    pub(super) fn bounds(&self) -> &[Rect] {
        &self.bounds
    }

    pub fn has_any(&self, places: &dyn Places) -> io::Result<bool> {
        Ok(places.select(PlaceSelection::Meeting(&self.bounds))?.iter().any(|place| self.locate(place) == Lies::In))
    }

    pub(super) fn locate(&self, place: &Candidate) -> Lies {
        let meets = || match place.is_point() {
            true => self.shape.holds(place.bounds.min()),
            false => relation::intersects(&self.shape, place.shape()),
        };
        let holds = |part: &Rect| part.intersects(&place.bounds.min()) && part.intersects(&place.bounds.max());
        let is_in = match &self.test {
            Test::Box => self.bounds.iter().any(holds) || meets(),
            Test::Near(_, Radius(radius)) => self.metres_to(place).is_some_and(|metres| metres <= *radius),
            Test::Meets => self.shape.encloses(place.bounds).unwrap_or_else(meets),
            Test::Inside => match self.shape.encloses(place.bounds) {
                Some(is_in) => is_in,
                None if !meets() => false,
                None if place.is_point() || relation::covers(&self.shape, place.shape()) => true,
                None => return Lies::Partly,
            },
        };
        if is_in { Lies::In } else { Lies::Out }
    }

    /// From the centre of a search by distance to the nearest part of the place.
    pub(super) fn metres_to(&self, place: &Candidate) -> Option<f64> {
        match self.test {
            Test::Near(Some(centre), _) if place.is_point() => Some(distance::between(centre.0, place.bounds.min())),
            Test::Near(..) => distance::geodesic(&self.shape, place.shape()),
            _ => None,
        }
    }

    /// The smaller, the better the place fits.
    pub(super) fn misfit(&self, place: &Candidate) -> f64 {
        let own = place.extent();
        match self.test {
            Test::Near(Some(centre), _) => {
                distance::between(centre.0, own.center()) / MIN_DEGREE + extent::half_diagonal(own)
            }
            _ => extent::misfit(self.extent, own),
        }
    }
}
