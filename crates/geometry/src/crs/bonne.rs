//! Bonne's projection, in which most national surveys of the 19th century were drawn, and which `proj4rs` lacks.
//!
//! It is the sinusoidal projection with each parallel bent, at its true length, into an arc around one centre (Snyder,
//! *Map Projections: A Working Manual*, chapter 19). So the ellipsoid, the datum and the units are left to `proj4rs`.

use geo::Coord;
use proj4rs::Proj;
use proj4rs::adaptors::transform_xy;
use proj4rs::errors::Error;

#[derive(Clone, Debug)]
pub(super) struct Bonne {
    /// Where the central meridian meets the standard parallel, in the sinusoidal projection.
    origin: Coord,
    /// Of the standard parallel's arc. It is negative in the south, and infinite on the equator.
    radius: f64,
    false_origin: Coord,
}

impl Bonne {
    /// From a PROJ string. It comes with the sinusoidal projection that it bends.
    pub(super) fn new(text: &str) -> Result<(Proj, Self), Error> {
        // Of two values for a parameter, the first counts.
        let with = |first: &str| Proj::from_proj_string(&format!("{first} {text}"));
        let parallel = text.split_whitespace().find_map(|word| word.strip_prefix("+lat_1="));
        let parallel = parallel.ok_or(Error::InvalidParameterValue("lat_1 is missing"))?;
        let sinusoidal = with(&format!("+proj=sinu +lat_0={parallel}"))?;
        let (longitude, latitude) = (sinusoidal.longitude_of_origin(), sinusoidal.latitude_of_origin());
        let geographic = with("+proj=longlat")?;
        let along = |radians| transform_xy(&geographic, &sinusoidal, longitude + radians, latitude).map(Coord::from);
        let origin = along(0.0)?;
        let radius = (along(1.0)?.x - origin.x) / latitude.sin();
        let false_origin =
            Coord { x: sinusoidal.false_easting(), y: sinusoidal.false_northing() } / sinusoidal.to_meter();
        Ok((sinusoidal, Self { origin, radius, false_origin }))
    }

    pub(crate) fn bend(&self, sinusoidal: Coord) -> Coord {
        if self.radius.is_infinite() {
            return sinusoidal;
        }
        let Coord { x: along, y: north } = sinusoidal - self.origin;
        let radius = self.radius - north;
        let (sin, cos) = if radius == 0.0 { 0.0 } else { along / radius }.sin_cos();
        self.false_origin + Coord { x: radius * sin, y: self.radius - radius * cos }
    }

    pub(crate) fn straighten(&self, bent: Coord) -> Coord {
        if self.radius.is_infinite() {
            return bent;
        }
        let (Coord { x, y }, side) = (bent - self.false_origin, self.radius.signum());
        let radius = side * x.hypot(self.radius - y);
        self.origin + Coord { x: radius * (side * x).atan2(side * (self.radius - y)), y: self.radius - radius }
    }
}
