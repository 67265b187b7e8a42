//! GeoNames' files as they are downloaded: a dump of any size, `admin1CodesASCII.txt` and `countryInfo.txt`.
//!
//! All are tab-separated, and the number of columns in a line tells which kind it is. A place's *code* is that of its
//! country, followed by those of the divisions that it lies in, such as `US.IN.021`.

use std::io::{BufRead, Read};

use placegraph_iiif::gazetteer::entry::{GazetteerEntry, Level, join_names};
use placegraph_iiif::gazetteer::table::BUILT_IN;
use rustc_hash::FxHashMap;

use super::error::GazetteerFault;

/// Far more than a line needs: its longest column, that of other names, holds at most 10,000 characters.
const MAX_LINE_BYTES: u64 = 1 << 20;
const DUMP_COLUMNS: usize = 19;
/// The geometry of an entry whose extent is not known.
const NO_AREA: &str = "POLYGON EMPTY";
/// The codes of features that are too wide for GeoNames' one point to stand for them: regions, seas, rivers, ranges and
/// deserts.
const WIDE_FEATURES: [&str; 22] = [
    "AREA", "RGN", "RGNE", "RGNH", "RGNL", "TRB", "OCN", "SEA", "GULF", "STRT", "CHN", "STM", "CNL", "MTS", "DSRT",
    "PLAT", "PLN", "PEN", "ISLS", "BSND", "RR", "RD",
];

/// What is wrong with a line. Each message follows the words "line 12".
#[derive(Debug, thiserror::Error)]
pub(super) enum DumpLineFault {
    #[error("is not UTF-8, as GeoNames' files are")]
    NotUtf8,
    #[error("has no latitude and longitude in its fifth and sixth columns")]
    NoPosition,
    #[error("does not have the 19 columns of a GeoNames dump; is the file cut short?")]
    WrongColumns,
}

/// Whether a file that starts with `head` is one of GeoNames'.
pub(super) fn is_start(head: &str) -> bool {
    let is_country_info = head.starts_with('#') && head.to_lowercase().contains("geoname") && head.contains("ISO");
    let columns: Vec<_> = head.lines().next().unwrap_or_default().split('\t').collect();
    let is_dump = columns.len() >= 4 && is_id(columns[0]);
    let is_division_codes = matches!(columns[..], [code, _, _, id] if code.contains('.') && is_id(id));
    is_country_info || is_dump || is_division_codes
}

fn is_id(text: &str) -> bool {
    text.parse::<u32>().is_ok()
}

/// The places from any number of GeoNames' files, as lines of a gazetteer's table.
#[derive(Default)]
pub(super) struct Dump {
    /// The lines that are complete.
    lines: String,
    /// The lines of districts (divisions below the first level), whose areas are known only at the end.
    districts: String,
    /// For the code of each district, the box around the towns in that district.
    extents: FxHashMap<String, TownExtent>,
}

impl Dump {
    /// Reads one file to its end.
    pub(super) fn add(&mut self, mut stream: impl BufRead) -> Result<(), GazetteerFault> {
        let mut bytes = Vec::new();
        for line in 1.. {
            bytes.clear();
            if (&mut stream).take(MAX_LINE_BYTES).read_until(b'\n', &mut bytes)? == 0 {
                break;
            }
            self.add_line(&bytes).map_err(|fault| GazetteerFault::GeoNames { line, fault })?;
        }
        Ok(())
    }

    fn add_line(&mut self, bytes: &[u8]) -> Result<(), DumpLineFault> {
        let line = std::str::from_utf8(bytes).map_err(|_| DumpLineFault::NotUtf8)?.trim_end_matches(['\r', '\n']);
        if line.starts_with('#') || line.trim().is_empty() {
            return Ok(());
        }
        let columns: Vec<&str> = line.split('\t').collect();
        if let Some(place) = DumpLine::of(&columns) {
            return self.add_place(&place);
        }
        match columns[..] {
            // A line of `admin1CodesASCII.txt`, or of `admin2Codes.txt`.
            [code, name, ascii_name, id] if is_id(id) => {
                let level = if code.matches('.').count() > 1 { Level::District } else { Level::Division };
                let names = &join_names([name, ascii_name], is_written_name);
                self.add_entry(GazetteerEntry { id, level, code, population: 0, names, wkt: NO_AREA });
            }
            // A line of `countryInfo.txt`.
            [code, _, _, _, name, _, _, _, _, _, _, _, _, _, _, _, id, ..] if code.len() == 2 && !is_id(code) => {
                if is_id(id) {
                    let names = &join_names([name], is_written_name);
                    let level = Level::Country;
                    self.add_entry(GazetteerEntry { id, level, code, population: 0, names, wkt: NO_AREA });
                }
            }
            _ => return Err(DumpLineFault::WrongColumns),
        }
        Ok(())
    }

    fn add_place(&mut self, place: &DumpLine<'_>) -> Result<(), DumpLineFault> {
        let (Some(longitude), Some(latitude)) = (degrees(place.longitude, 180.0), degrees(place.latitude, 90.0)) else {
            return Err(DumpLineFault::NoPosition);
        };
        let Some((level, code_parts)) = place.level() else { return Ok(()) };
        if level == Level::Town {
            self.extend_districts(&place.codes, longitude, latitude);
        }
        let code = place.codes[..code_parts].join(".");
        let names = [place.name, place.ascii_name].into_iter().chain(place.other_names.split(','));
        let point = format!("POINT({longitude} {latitude})");
        let is_wide = place.feature_class == "A" || WIDE_FEATURES.contains(&place.feature_code);
        self.add_entry(GazetteerEntry {
            id: place.id,
            level,
            code: code.trim_end_matches('.'),
            population: place.population.parse().unwrap_or(0),
            names: &join_names(names, is_written_name),
            wkt: if is_wide { NO_AREA } else { &point },
        });
        Ok(())
    }

    /// Widens the box of each district that a town lies in. The first two `codes` name no district.
    fn extend_districts(&mut self, codes: &[&str; 5], longitude: f64, latitude: f64) {
        for last in (2..codes.len()).filter(|&last| !codes[last].is_empty()) {
            let town = TownExtent { west: longitude, south: latitude, east: longitude, north: latitude };
            let extent = self.extents.entry(codes[..=last].join(".")).or_insert(town);
            extent.west = extent.west.min(longitude);
            extent.south = extent.south.min(latitude);
            extent.east = extent.east.max(longitude);
            extent.north = extent.north.max(latitude);
        }
    }

    /// GeoNames has only a point for a continent, a country or a division, so these take the built-in outline.
    fn add_entry(&mut self, entry: GazetteerEntry<'_>) {
        let built_in = match entry.level {
            Level::Continent => BUILT_IN.with_id(entry.id),
            Level::Country | Level::Division => BUILT_IN.with_code(entry.code),
            Level::District => return entry.write(&mut self.districts),
            _ => return entry.write(&mut self.lines),
        };
        match built_in.filter(|built_in| built_in.level == entry.level) {
            Some(GazetteerEntry { wkt, population, names, .. }) => {
                // The built-in names go first, since a dump's main name for a country is the formal one.
                let names = &format!("{names}|{}", entry.names);
                GazetteerEntry { wkt, population, names, ..entry }.write(&mut self.lines);
            }
            None => GazetteerEntry { wkt: NO_AREA, ..entry }.write(&mut self.lines),
        }
    }

    /// All the lines. A district's area is the box around its towns.
    pub(super) fn finish(mut self) -> String {
        for district in self.districts.lines().filter_map(GazetteerEntry::parse) {
            let wkt = self.extents.get(district.code).and_then(TownExtent::to_wkt);
            GazetteerEntry { wkt: wkt.as_deref().unwrap_or(NO_AREA), ..district }.write(&mut self.lines);
        }
        self.lines
    }
}

/// The columns of a dump's line that are used.
struct DumpLine<'l> {
    id: &'l str,
    name: &'l str,
    ascii_name: &'l str,
    /// Separated by commas.
    other_names: &'l str,
    latitude: &'l str,
    longitude: &'l str,
    /// `A` for an administrative area, `P` for a populated place, and so on.
    feature_class: &'l str,
    feature_code: &'l str,
    /// The codes of the country, and of the four levels of division. Any may be empty.
    codes: [&'l str; 5],
    population: &'l str,
}

impl<'l> DumpLine<'l> {
    /// None if these are not the columns of a dump.
    fn of(columns: &[&'l str]) -> Option<Self> {
        if columns.len() != DUMP_COLUMNS || !is_id(columns[0]) {
            return None;
        }
        Some(Self {
            id: columns[0],
            name: columns[1],
            ascii_name: columns[2],
            other_names: columns[3],
            latitude: columns[4],
            longitude: columns[5],
            feature_class: columns[6],
            feature_code: columns[7],
            codes: [columns[8], columns[10], columns[11], columns[12], columns[13]],
            population: columns[14],
        })
    }

    /// The place's level, and how many of `codes` make up its own code. None for a hotel, which is left out.
    fn level(&self) -> Option<(Level, usize)> {
        Some(match (self.feature_class, self.feature_code) {
            (_, "HTL") => return None,
            (_, "CONT") => (Level::Continent, 0),
            ("A", "PCL" | "PCLI" | "PCLD" | "PCLF" | "PCLS" | "PCLIX") => (Level::Country, 1),
            ("A", "ADM1") => (Level::Division, 2),
            ("A", "ADM2") => (Level::District, 3),
            ("A", "ADM3") => (Level::District, 4),
            ("A", "ADM4") => (Level::District, 5),
            ("P", _) => (Level::Town, 5),
            _ => (Level::Feature, 5),
        })
    }
}

/// The box around some towns, in degrees.
struct TownExtent {
    west: f64,
    south: f64,
    east: f64,
    north: f64,
}

impl TownExtent {
    /// None if the box has no area, or is so wide that its towns must lie on both sides of the antimeridian.
    fn to_wkt(&self) -> Option<String> {
        let Self { west, south, east, north } = self;
        let is_usable = west < east && south < north && east - west < 180.0;
        is_usable
            .then(|| format!("POLYGON(({west} {south},{east} {south},{east} {north},{west} {north},{west} {south}))"))
    }
}

fn degrees(text: &str, limit: f64) -> Option<f64> {
    text.parse::<f64>().ok().filter(|degrees| degrees.abs() <= limit)
}

/// Whether people write this name. They do not write an airport's code, nor a machine's transliteration, which GeoNames
/// has in lower case.
fn is_written_name(name: &str) -> bool {
    !name.is_ascii() || (name.len() > 3 && name.contains(char::is_lowercase) && name.contains(char::is_uppercase))
}
