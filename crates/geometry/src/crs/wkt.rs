//! A reference system that WKT 1 describes without a code, as ESRI's `.prj` files do.
//!
//! The projection is taken from its parameters and never from the system's name, which editors leave as it was when they
//! change the unit. Only the datum is looked up by name, since ESRI's WKT has no shift to WGS 84.

use super::epsg::{self, System};
use super::{Crs, CrsError, Projection};

const MAX_DEPTH: usize = 16;

/// The names of projections in ESRI's WKT and GDAL's, as keys, and PROJ's.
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

/// `KEYWORD["value", 1, CHILD[..]]`
#[derive(Default)]
struct Node<'t> {
    keyword: &'t str,
    values: Vec<&'t str>,
    children: Vec<Node<'t>>,
}

impl<'t> Node<'t> {
    /// The nodes of a text, as the children of one without a keyword.
    fn parse(text: &'t str) -> Option<Self> {
        let (mut open, mut start, mut is_quoted) = (vec![Self::default()], 0, false);
        for (at, sign) in text.char_indices() {
            is_quoted ^= sign == '"';
            if is_quoted || !"[](),".contains(sign) {
                continue;
            }
            let word = text[start..at].trim();
            start = at + 1;
            if matches!(sign, '[' | '(') {
                open.push((open.len() < MAX_DEPTH).then(|| Self { keyword: word, ..Self::default() })?);
                continue;
            }
            open.last_mut()?.values.extend((!word.is_empty()).then(|| word.trim_matches('"')));
            if sign != ',' {
                let closed = open.pop()?;
                open.last_mut()?.children.push(closed);
            }
        }
        open.pop().filter(|_| open.is_empty())
    }

    fn all(&self, keyword: &'static str) -> impl Iterator<Item = &Self> {
        self.children.iter().filter(move |child| child.keyword.eq_ignore_ascii_case(keyword))
    }

    fn child(&self, keyword: &'static str) -> Option<&Self> {
        self.all(keyword).next()
    }

    fn name(&self) -> &'t str {
        self.values.first().copied().unwrap_or_default()
    }

    fn number(&self, at: usize) -> Option<f64> {
        self.values.get(at)?.parse().ok().filter(|number: &f64| number.is_finite())
    }

    fn unit(&self) -> Option<f64> {
        self.child("UNIT")?.number(1).filter(|&unit| unit > 0.0)
    }
}

/// Names differ in their case and punctuation.
fn key(name: &str) -> String {
    name.chars().filter(char::is_ascii_alphanumeric).map(|c| c.to_ascii_lowercase()).collect()
}

impl Crs {
    /// With the name of its datum, if no shift from that to WGS 84 is known. One without a code is never freed.
    pub fn from_wkt(text: &str) -> Result<(Self, Option<&str>), CrsError> {
        if let Ok(crs) = Self::named(text) {
            return Ok((crs, None));
        }
        let root = Node::parse(text).ok_or(CrsError::Wkt)?;
        let root = root.child("COMPD_CS").unwrap_or(&root);
        let projected = root.child("PROJCS");
        // Its projection is on a sphere although its datum is not, which WKT has no way to say.
        if projected.is_some_and(is_web_mercator) {
            return Ok((Self::WebMercator, None));
        }
        let geographic = projected.unwrap_or(root).child("GEOGCS").ok_or(CrsError::Wkt)?;
        let (datum, unknown_datum) = datum(geographic).ok_or(CrsError::Wkt)?;
        let degrees_per_unit = (geographic.unit().ok_or(CrsError::Wkt)?.to_degrees() * 1e9).round() / 1e9;
        let projection = match projected {
            Some(projected) => projection(projected, degrees_per_unit)?,
            None if degrees_per_unit == 1.0 => {
                if datum.starts_with("+a=6378137 ") && datum.ends_with(" +towgs84=0,0,0") && !datum.contains("+pm") {
                    return Ok((Self::Crs84, None));
                }
                "+proj=longlat".to_owned()
            }
            None if degrees_per_unit == 0.9 => "+proj=longlat +grads".to_owned(),
            None => return Err(CrsError::Parameters("the unit is neither degrees nor grads".to_owned())),
        };
        let system = System::without_code(Projection::from_proj_string(&format!("{projection} {datum}"))?);
        Ok((Self::Epsg(Box::leak(Box::new(system))), unknown_datum))
    }
}

fn is_web_mercator(projected: &Node<'_>) -> bool {
    let name = key(projected.name());
    let is_named = name.contains("webmercator") || name.contains("pseudomercator");
    let method = projected.child("PROJECTION").map(|method| key(method.name())).unwrap_or_default();
    let is_plain = |it: &Node<'_>| it.number(1) == Some(if key(it.name()) == "scalefactor" { 1.0 } else { 0.0 });
    (method == "mercatorauxiliarysphere" || (is_named && method.contains("mercator")))
        && projected.unit() == Some(1.0)
        && projected.all("PARAMETER").all(is_plain)
}

/// As part of a PROJ string, and its name if that has no shift.
fn datum<'t>(geographic: &Node<'t>) -> Option<(String, Option<&'t str>)> {
    let datum = geographic.child("DATUM")?;
    let spheroid = datum.child("SPHEROID")?;
    let (radius, flattening) = (spheroid.number(1)?, spheroid.number(2)?);
    let mut words = if flattening == 0.0 { format!("+R={radius}") } else { format!("+a={radius} +rf={flattening}") };
    // In degrees by custom, but some write that of Paris in grads.
    let meridian = geographic.child("PRIMEM")?.number(1)?;
    if meridian != 0.0 {
        words += &format!(" +pm={}", if (meridian - 2.596_921_3).abs() < 1e-6 { meridian * 0.9 } else { meridian });
    }
    let stated = datum.child("TOWGS84").and_then(|shift| {
        let numbers: Vec<f64> = (0..shift.values.len()).map(|at| shift.number(at)).collect::<Option<_>>()?;
        let used =
            if numbers.iter().skip(3).all(|&number| number == 0.0) { numbers.get(..3) } else { numbers.get(..7) };
        Some(format!("+towgs84={}", used?.iter().map(f64::to_string).collect::<Vec<_>>().join(",")))
    });
    let name = datum.name();
    Some(match stated.as_deref().or_else(|| epsg::shift(&key(name.strip_prefix("D_").unwrap_or(name)))) {
        Some(shift) => (format!("{words} {shift}"), None),
        None => (words, Some(name)),
    })
}

/// As part of a PROJ string.
fn projection(projected: &Node<'_>, degrees_per_unit: f64) -> Result<String, CrsError> {
    let written = projected.child("PROJECTION").ok_or(CrsError::Wkt)?.name();
    let (method, metres_per_unit) = (key(written), projected.unit().ok_or(CrsError::Wkt)?);
    let known = PROJECTIONS.iter().find(|(names, _)| names.split(' ').any(|name| name == method));
    let mut name = known.ok_or_else(|| CrsError::UnknownProjection(written.chars().take(60).collect()))?.1;
    let is_polar = name.starts_with("stere") || name == "laea";
    let is_turned = |axis: &Node<'_>| axis.values.get(1).is_some_and(|way| ["south", "west"].contains(&&*key(way)));
    let mut axes = projected.all("AXIS").peekable();
    // Without a word on its axes, Krovak's point south and west.
    let mut is_east_north = (name != "krovak" || axes.peek().is_some()) && (is_polar || !axes.any(is_turned));
    let mut parameters: Vec<(&str, f64)> = Vec::new();
    for parameter in projected.all("PARAMETER") {
        let unusable = || CrsError::Parameters(parameter.name().chars().take(60).collect());
        let value = parameter.number(1).ok_or_else(unusable)?;
        let (angle, is_oblique) = (value * degrees_per_unit, name.starts_with("omerc"));
        let known = match key(parameter.name()).as_str() {
            "falseeasting" => ("x_0", value * metres_per_unit),
            "falsenorthing" => ("y_0", value * metres_per_unit),
            "scalefactor" => ("k_0", value),
            "centralmeridian" | "longitudeofcenter" | "longitudeoforigin" => {
                (if is_oblique { "lonc" } else { "lon_0" }, angle)
            }
            "latitudeoforigin" if method == "polarstereographic" => {
                parameters.push(("lat_0", 90.0_f64.copysign(angle)));
                ("lat_ts", angle)
            }
            "latitudeoforigin" | "latitudeofcenter" | "centralparallel" => ("lat_0", angle),
            "standardparallel1" if ["lcc", "aea", "eqdc", "bonne"].contains(&name) => ("lat_1", angle),
            "standardparallel1" => ("lat_ts", angle),
            "standardparallel2" => ("lat_2", angle),
            "azimuth" => ("alpha", angle),
            "rectifiedgridangle" | "xyplanerotation" if is_oblique => ("gamma", angle),
            "xyplanerotation" if name == "krovak" => {
                is_east_north = value == 90.0;
                continue;
            }
            "pseudostandardparallel1" | "xscale" | "yscale" if name == "krovak" => continue,
            _ => return Err(unusable()),
        };
        parameters.push(known);
    }
    if !is_east_north || projected.child("EXTENSION").is_some() {
        return Err(CrsError::Parameters("its axes are turned, or it has an extension".to_owned()));
    }
    let value = |wanted: &str| parameters.iter().find(|(name, _)| *name == wanted).map(|&(_, value)| value);
    let mut implied = Vec::new();
    if name == "lcc" && value("lat_1").is_none() {
        implied.extend(value("lat_0").map(|latitude| ("lat_1", latitude)));
    } else if name == "omerc" && value("alpha") == Some(90.0) && value("gamma").is_none_or(|gamma| gamma == 90.0) {
        // The Swiss and Hungarian grids.
        name = "somerc";
        implied.extend(value("lonc").map(|longitude| ("lon_0", longitude)));
    }
    let mut words: Vec<_> = parameters.iter().chain(&implied).map(|(name, value)| format!("+{name}={value}")).collect();
    // Only its name says that this grid is drawn on a sphere of its ellipsoid's area.
    words.extend(key(projected.name()).contains("usnationalatlasequalarea").then(|| "+R_A".to_owned()));
    Ok(format!("+proj={name} {} +to_meter={metres_per_unit}", words.join(" ")))
}
