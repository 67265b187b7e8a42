//! The coordinate reference systems that a literal may name.

use geo::Coord;

/// The sphere that Web Mercator projects.
const RADIUS: f64 = 6_378_137.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Crs {
    /// Longitude, latitude.
    Crs84,
    /// Latitude, longitude.
    Epsg4326,
    /// Metres east and north.
    WebMercator,
}

impl Crs {
    /// From an OGC URL or URN.
    pub(crate) fn named(iri: &str) -> Option<Self> {
        let prefixes = ["http://www.opengis.net/def/crs/", "https://www.opengis.net/def/crs/", "urn:ogc:def:crs:"];
        let path = prefixes.iter().chain(&["urn:x-ogc:def:crs:"]).find_map(|prefix| iri.strip_prefix(prefix))?;
        // Between the authority and the code there may be a version.
        let mut steps = path.split(['/', ':']);
        match (steps.next()?, steps.next_back()?) {
            ("OGC", "CRS84" | "CRS84h") => Some(Self::Crs84),
            ("EPSG", "4326" | "4979") => Some(Self::Epsg4326),
            ("EPSG", "3857" | "900913") => Some(Self::WebMercator),
            _ => None,
        }
    }

    /// GML also has older names, in which longitude comes first by custom.
    pub(super) fn from_srs_name(name: &str) -> Option<Self> {
        let old = ["EPSG:", "http://www.opengis.net/gml/srs/epsg.xml#", "CRS:"];
        match old.iter().find_map(|prefix| name.strip_prefix(prefix)) {
            Some("4326" | "84") => Some(Self::Crs84),
            Some("3857" | "900913") => Some(Self::WebMercator),
            _ => Self::named(name),
        }
    }

    pub(crate) fn iri(self) -> &'static str {
        match self {
            Self::Crs84 => "http://www.opengis.net/def/crs/OGC/1.3/CRS84",
            Self::Epsg4326 => "http://www.opengis.net/def/crs/EPSG/0/4326",
            Self::WebMercator => "http://www.opengis.net/def/crs/EPSG/0/3857",
        }
    }

    pub(super) fn to_degrees(self, Coord { x, y }: Coord) -> Coord {
        let (x, y) = match self {
            Self::Crs84 => (x, y),
            Self::Epsg4326 => (y, x),
            Self::WebMercator => {
                let degrees = |radians: f64| rounded(radians.to_degrees(), 1e12);
                (degrees(x / RADIUS), degrees((y / RADIUS).sinh().atan()))
            }
        };
        // Adding zero turns -0 into 0.
        Coord { x: x + 0.0, y: y + 0.0 }
    }

    /// From longitude and latitude. Mercator has no place for the poles.
    pub(super) fn project(self, Coord { x, y }: Coord) -> Option<Coord> {
        let metres = |radians: f64| rounded(radians * RADIUS, 1e7);
        match self {
            Self::Crs84 => Some(Coord { x, y }),
            Self::Epsg4326 => Some(Coord { x: y, y: x }),
            Self::WebMercator => {
                (y.abs() < 90.0).then(|| Coord { x: metres(x.to_radians()), y: metres(y.to_radians().tan().asinh()) })
            }
        }
    }
}

/// To about a tenth of a micrometre, so that 12.5° is 12.5° again after a journey through Mercator.
fn rounded(value: f64, scale: f64) -> f64 {
    (value * scale).round() / scale + 0.0
}
