//! Bonne's projection, in which most national surveys of the 19th century were drawn, and which `proj4rs` lacks.
//!
//! It is the sinusoidal projection with each parallel bent, at its true length, into an arc around one centre (Snyder,
//! *Map Projections: A Working Manual*, chapter 19). So the ellipsoid, the datum and the units are left to `proj4rs`.

use geo::Coord;
use proj4rs::Proj;
use proj4rs::adaptors::transform_xy;
use proj4rs::errors::Error;

/// The step from the sinusoidal projection to Bonne's, and back.
#[derive(Clone, Debug)]
pub(super) struct Bonne {
    /// Where the central meridian meets the standard parallel, in the sinusoidal projection.
    origin: Coord,
    /// The radius of the standard parallel's arc. It is negative in the south, and infinite on the equator.
    radius: f64,
    /// The false easting and northing, in the projection's own units.
    false_origin: Coord,
}

impl Bonne {
    /// Reads a PROJ string for Bonne's projection. It gives the sinusoidal projection too, which is the first step.
    pub(super) fn new(text: &str) -> Result<(Proj, Self), Error> {
        // Of two values for a parameter, the first counts, so a prefix overrides the text.
        let with = |first: &str| Proj::from_proj_string(&format!("{first} {text}"));
        let parallel = text.split_whitespace().find_map(|word| word.strip_prefix("+lat_1="));
        let parallel = parallel.ok_or(Error::InvalidParameterValue("lat_1 is missing"))?;
        let sinusoidal = with(&format!("+proj=sinu +lat_0={parallel}"))?;
        let longitude = sinusoidal.longitude_of_origin();
        let latitude = sinusoidal.latitude_of_origin();
        let geographic = with("+proj=longlat")?;
        let along = |radians| transform_xy(&geographic, &sinusoidal, longitude + radians, latitude).map(Coord::from);
        let origin = along(0.0)?;
        // The arc's radius is the length of one radian of the parallel, over the sine of its latitude.
        let radius = (along(1.0)?.x - origin.x) / latitude.sin();
        let false_origin =
            Coord { x: sinusoidal.false_easting(), y: sinusoidal.false_northing() } / sinusoidal.to_meter();
        Ok((sinusoidal, Self { origin, radius, false_origin }))
    }

    /// From the sinusoidal projection to Bonne's.
    pub(super) fn bend(&self, sinusoidal: Coord) -> Coord {
        if self.radius.is_infinite() {
            return sinusoidal;
        }
        let Coord { x: along, y: north } = sinusoidal - self.origin;
        let radius = self.radius - north;
        let angle = if radius == 0.0 { 0.0 } else { along / radius };
        let (sin, cos) = angle.sin_cos();
        self.false_origin + Coord { x: radius * sin, y: self.radius - radius * cos }
    }

    /// From Bonne's projection to the sinusoidal.
    pub(super) fn straighten(&self, bent: Coord) -> Coord {
        if self.radius.is_infinite() {
            return bent;
        }
        let Coord { x, y } = bent - self.false_origin;
        let side = self.radius.signum();
        let radius = side * x.hypot(self.radius - y);
        self.origin + Coord { x: radius * (side * x).atan2(side * (self.radius - y)), y: self.radius - radius }
    }
}
