//! A reference system that WKT 1 describes without a code, as ESRI's `.prj` files do.
//!
//! The description is translated into a PROJ string. For example, `PROJECTION["Transverse_Mercator"]` with
//! `PARAMETER["Central_Meridian",15]` becomes `+proj=tmerc +lon_0=15`.
//!
//! The projection is taken from its parameters and never from the system's name, which editors leave as it was when
//! they change the unit. Only the datum is looked up by name, since ESRI's WKT has no shift to WGS 84.

use super::datum::Shift;
use super::epsg::{self, EpsgSystem};
use super::wkt_tree::WktNode;
use super::{Crs, CrsError, Projection};

const DEGREES_PER_GRAD: f64 = 0.9;
/// The longitude of the meridian of Paris, in grads.
const PARIS_IN_GRADS: f64 = 2.596_921_3;
/// How many characters of a name that is not understood an error repeats.
const MAX_NAME_CHARS: usize = 60;

/// For each projection: the [`key`]s of its names in ESRI's WKT and in GDAL's, and its name in a PROJ string.
const PROJECTIONS: [(&str, &str); 26] = [
    ("transversemercator gausskruger transversemercatorcomplex", "tmerc"),
    ("lambertconformalconic lambertconformalconic1sp lambertconformalconic2sp", "lcc"),
    ("albers albersconicequalarea", "aea"),
    ("equidistantconic", "eqdc"),
    ("lambertazimuthalequalarea", "laea"),
    ("azimuthalequidistant", "aeqd"),
    ("mercator mercator1sp mercator2sp", "merc"),
    ("doublestereographic obliquestereographic", "sterea"),
    ("stereographic polarstereographic polarstereographicvarianta", "stere"),
    ("stereographicnorthpole", "stere +lat_0=90"),
    ("stereographicsouthpole", "stere +lat_0=-90"),
    ("cassini cassinisoldner", "cass"),
    ("polyconic", "poly"),
    ("hotineobliquemercatorazimuthcenter rectifiedskeworthomorphiccenter", "omerc"),
    (
        "hotineobliquemercator hotineobliquemercatorazimuthnaturalorigin rectifiedskeworthomorphicnaturalorigin",
        "omerc +no_uoff",
    ),
    ("krovak", "krovak"),
    ("equidistantcylindrical equirectangular platecarree", "eqc"),
    ("cylindricalequalarea", "cea"),
    ("behrmann", "cea +lat_ts=30"),
    ("bonne", "bonne"),
    ("mollweide", "moll"),
    ("robinson", "robin"),
    ("sinusoidal", "sinu"),
    ("millercylindrical", "mill"),
    ("equalearth", "eqearth"),
    ("orthographic", "ortho"),
];

/// A name in lower-case letters and digits only, since writers differ in their case and punctuation.
fn key(name: &str) -> String {
    name.chars().filter(char::is_ascii_alphanumeric).map(|c| c.to_ascii_lowercase()).collect()
}

impl Crs {
    /// Reads a system from WKT, or from anything that [`Crs::named`] reads.
    ///
    /// A system without a code takes a little memory that is never freed.
    pub fn from_wkt(text: &str) -> Result<Self, CrsError> {
        if let Ok(crs) = Self::named(text) {
            return Ok(crs);
        }
        let root = WktNode::parse(text).ok_or(CrsError::Wkt)?;
        let root = root.child("COMPD_CS").unwrap_or(&root);
        let projected = root.child("PROJCS");
        // Web Mercator's projection is on a sphere although its datum is not, which WKT has no way to say.
        if projected.is_some_and(is_web_mercator) {
            return Ok(Self::WebMercator);
        }
        let geographic = projected.unwrap_or(root).child("GEOGCS").ok_or(CrsError::Wkt)?;
        let datum = Datum::of(geographic).ok_or(CrsError::Wkt)?;
        let degrees_per_unit = (geographic.unit().ok_or(CrsError::Wkt)?.to_degrees() * 1e9).round() / 1e9;
        let projection = match projected {
            Some(projected) => projection(projected, degrees_per_unit)?,
            None if degrees_per_unit == 1.0 && datum.is_wgs_84() => return Ok(Self::Crs84),
            None if degrees_per_unit == 1.0 => "+proj=longlat".to_owned(),
            None if degrees_per_unit == DEGREES_PER_GRAD => "+proj=longlat +grads".to_owned(),
            None => return Err(CrsError::AngleUnit),
        };
        let projection = Projection::with_shifts(&format!("{projection} {}", datum.words), &datum.shifts)?;
        Ok(Self::Epsg(Box::leak(Box::new(EpsgSystem::without_code(projection)))))
    }
}

/// Whether a `PROJCS` is Web Mercator: it says so, is in metres, and has no parameter that moves or scales it.
fn is_web_mercator(projected: &WktNode<'_>) -> bool {
    let name = key(projected.name());
    let is_named = name.contains("webmercator") || name.contains("pseudomercator");
    let method = projected.child("PROJECTION").map(|method| key(method.name())).unwrap_or_default();
    let is_neutral = |parameter: &WktNode<'_>| {
        let neutral = if key(parameter.name()) == "scalefactor" { 1.0 } else { 0.0 };
        parameter.number(1) == Some(neutral)
    };
    (method == "mercatorauxiliarysphere" || (is_named && method.contains("mercator")))
        && projected.unit() == Some(1.0)
        && projected.children("PARAMETER").all(is_neutral)
}

/// The datum of a `GEOGCS`.
struct Datum {
    /// Its ellipsoid and prime meridian, as part of a PROJ string.
    words: String,
    /// The shift that the WKT states, or else those of the datum with its name.
    shifts: Vec<Shift>,
}

impl Datum {
    fn of(geographic: &WktNode<'_>) -> Option<Self> {
        let datum = geographic.child("DATUM")?;
        let spheroid = datum.child("SPHEROID")?;
        let radius = spheroid.number(1)?;
        let inverse_flattening = spheroid.number(2)?;
        let mut words = if inverse_flattening == 0.0 {
            format!("+R={radius}")
        } else {
            format!("+a={radius} +rf={inverse_flattening}")
        };
        let meridian = geographic.child("PRIMEM")?.number(1)?;
        if meridian != 0.0 {
            // A prime meridian is in degrees by custom, but some write that of Paris in grads.
            let is_in_grads = (meridian - PARIS_IN_GRADS).abs() < 1e-6;
            words += &format!(" +pm={}", if is_in_grads { meridian * DEGREES_PER_GRAD } else { meridian });
        }
        let name = datum.name();
        let shifts = match datum.child("TOWGS84").and_then(stated_shift) {
            Some(stated) => vec![stated],
            None => epsg::shifts(&key(name.strip_prefix("D_").unwrap_or(name))),
        };
        Some(Self { words, shifts })
    }

    /// Whether it has the radius of WGS 84, no shift from it, and the meridian of Greenwich.
    fn is_wgs_84(&self) -> bool {
        let has_no_shift = matches!(&self.shifts[..], [only] if only.is_zero());
        self.words.starts_with("+a=6378137 ") && has_no_shift && !self.words.contains("+pm")
    }
}

/// Reads a `TOWGS84`: three translations, and three rotations and a scale unless those are all zero.
fn stated_shift(shift: &WktNode<'_>) -> Option<Shift> {
    let numbers: Vec<f64> = (0..shift.values.len()).map(|index| shift.number(index)).collect::<Option<_>>()?;
    let used = if numbers.iter().skip(3).all(|&number| number == 0.0) { numbers.get(..3) } else { numbers.get(..7) };
    Some(Shift::everywhere(used?.iter().map(f64::to_string).collect::<Vec<_>>().join(",")))
}

/// The projection of a `PROJCS` and its unit, as part of a PROJ string.
fn projection(projected: &WktNode<'_>, degrees_per_unit: f64) -> Result<String, CrsError> {
    let written = projected.child("PROJECTION").ok_or(CrsError::Wkt)?.name();
    let metres_per_unit = projected.unit().ok_or(CrsError::Wkt)?;
    let method = key(written);
    let Some(&(_, name)) = PROJECTIONS.iter().find(|(names, _)| names.split(' ').any(|name| name == method)) else {
        return Err(CrsError::UnknownProjection(written.chars().take(MAX_NAME_CHARS).collect()));
    };
    let mut translation = ProjTranslation {
        method,
        name,
        degrees_per_unit,
        metres_per_unit,
        is_east_north: has_east_and_north_axes(projected, name),
        parameters: Vec::new(),
    };
    for parameter in projected.children("PARAMETER") {
        translation.add(parameter)?;
    }
    if !translation.is_east_north || projected.child("EXTENSION").is_some() {
        return Err(CrsError::AxesOrExtension);
    }
    translation.add_implied();
    let mut words: Vec<_> = translation.parameters.iter().map(|(name, value)| format!("+{name}={value}")).collect();
    // Only its name says that this grid is drawn on a sphere of its ellipsoid's area.
    if key(projected.name()).contains("usnationalatlasequalarea") {
        words.push("+R_A".to_owned());
    }
    Ok(format!("+proj={} {} +to_meter={metres_per_unit}", translation.name, words.join(" ")))
}

/// Whether the `AXIS` nodes of a `PROJCS` leave it with x to the east and y to the north. `name` is PROJ's.
fn has_east_and_north_axes(projected: &WktNode<'_>, name: &str) -> bool {
    // Without a word on its axes, those of Krovak's projection point south and west.
    if name == "krovak" && projected.child("AXIS").is_none() {
        return false;
    }
    // From the north pole every direction is south, so there the word says nothing.
    let is_polar = name.starts_with("stere") || name == "laea";
    let is_turned = |axis: &WktNode<'_>| axis.values.get(1).is_some_and(|way| ["south", "west"].contains(&&*key(way)));
    is_polar || !projected.children("AXIS").any(is_turned)
}

/// A projection on its way from WKT to a PROJ string.
struct ProjTranslation {
    /// The [`key`] of the projection's name in WKT.
    method: String,
    /// The projection's name in a PROJ string.
    name: &'static str,
    /// The size of the unit of angles in the WKT. PROJ takes degrees.
    degrees_per_unit: f64,
    /// The size of the unit of lengths in the WKT. PROJ takes metres.
    metres_per_unit: f64,
    /// Whether x is to the east and y to the north. Nothing else is supported.
    is_east_north: bool,
    /// PROJ's name and value for each parameter so far.
    parameters: Vec<(&'static str, f64)>,
}

impl ProjTranslation {
    /// Translates one `PARAMETER`. One that is not understood is an error, since leaving it out would move the map.
    fn add(&mut self, parameter: &WktNode<'_>) -> Result<(), CrsError> {
        let unusable = || CrsError::Parameters(parameter.name().chars().take(MAX_NAME_CHARS).collect());
        let value = parameter.number(1).ok_or_else(unusable)?;
        let angle = value * self.degrees_per_unit;
        let is_oblique = self.name.starts_with("omerc");
        let is_krovak = self.name == "krovak";
        let translated = match key(parameter.name()).as_str() {
            "falseeasting" => ("x_0", value * self.metres_per_unit),
            "falsenorthing" => ("y_0", value * self.metres_per_unit),
            "scalefactor" => ("k_0", value),
            "centralmeridian" | "longitudeofcenter" | "longitudeoforigin" => {
                (if is_oblique { "lonc" } else { "lon_0" }, angle)
            }
            "latitudeoforigin" if self.method == "polarstereographic" => {
                self.parameters.push(("lat_0", 90.0_f64.copysign(angle)));
                ("lat_ts", angle)
            }
            "latitudeoforigin" | "latitudeofcenter" | "centralparallel" => ("lat_0", angle),
            "standardparallel1" if ["lcc", "aea", "eqdc", "bonne"].contains(&self.name) => ("lat_1", angle),
            "standardparallel1" => ("lat_ts", angle),
            "standardparallel2" => ("lat_2", angle),
            "azimuth" => ("alpha", angle),
            "rectifiedgridangle" | "xyplanerotation" if is_oblique => ("gamma", angle),
            "xyplanerotation" if is_krovak => {
                self.is_east_north = value == 90.0;
                return Ok(());
            }
            "pseudostandardparallel1" | "xscale" | "yscale" if is_krovak => return Ok(()),
            _ => return Err(unusable()),
        };
        self.parameters.push(translated);
        Ok(())
    }

    /// Adds what PROJ must be told, and WKT leaves to be understood.
    fn add_implied(&mut self) {
        if self.name == "lcc" && self.value("lat_1").is_none() {
            // A cone with one standard parallel touches at the latitude of its origin.
            self.repeat_as("lat_0", "lat_1");
        } else if self.name == "omerc"
            && self.value("alpha") == Some(90.0)
            && self.value("gamma").is_none_or(|gamma| gamma == 90.0)
        {
            // The Swiss and Hungarian grids, for which PROJ has a projection of their own.
            self.name = "somerc";
            self.repeat_as("lonc", "lon_0");
        }
    }

    fn value(&self, wanted: &str) -> Option<f64> {
        self.parameters.iter().find(|(name, _)| *name == wanted).map(|&(_, value)| value)
    }

    /// If the parameter `given` is there, adds its value under the name `implied` too.
    fn repeat_as(&mut self, given: &str, implied: &'static str) {
        if let Some(value) = self.value(given) {
            self.parameters.push((implied, value));
        }
    }
}
