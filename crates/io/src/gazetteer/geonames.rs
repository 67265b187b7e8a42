//! GeoNames' files as they are downloaded: a dump of any size, `admin1CodesASCII.txt` and `countryInfo.txt`.

use std::io::{self, BufRead, Read};

use placegraph_iiif::gazetteer::entry::{GazetteerEntry, Level, join_names};
use placegraph_iiif::gazetteer::table::BUILT_IN;
use rustc_hash::FxHashMap;

/// A line holds at most 10,000 characters of other names.
const MAX_LINE_BYTES: u64 = 1 << 20;
const NO_AREA: &str = "POLYGON EMPTY";
/// Features that are too wide for GeoNames' one point to stand for them: regions, seas, rivers, ranges and deserts.
const WIDE: [&str; 22] = [
    "AREA", "RGN", "RGNE", "RGNH", "RGNL", "TRB", "OCN", "SEA", "GULF", "STRT", "CHN", "STM", "CNL", "MTS", "DSRT",
    "PLAT", "PLN", "PEN", "ISLS", "BSND", "RR", "RD",
];

#[derive(Default)]
pub(super) struct Dump {
    lines: String,
    /// The lower divisions, whose areas are known only at the end.
    districts: String,
    /// For each code: the west, south, east and north of the towns that have it.
    extents: FxHashMap<String, [f64; 4]>,
}

/// Whether a file that starts so is one of GeoNames'.
pub(super) fn is_start(head: &str) -> bool {
    let columns: Vec<_> = head.lines().next().unwrap_or_default().split('\t').collect();
    let is_number = |at: usize| columns[at].parse::<u32>().is_ok();
    (head.starts_with('#') && head.to_lowercase().contains("geoname") && head.contains("ISO"))
        || (columns.len() >= 4 && is_number(0))
        || (columns.len() == 4 && columns[0].contains('.') && is_number(3))
}

impl Dump {
    pub(super) fn add(&mut self, mut stream: impl BufRead) -> io::Result<()> {
        let mut bytes = Vec::new();
        for number in 1.. {
            bytes.clear();
            if (&mut stream).take(MAX_LINE_BYTES).read_until(b'\n', &mut bytes)? == 0 {
                break;
            }
            let line = std::str::from_utf8(&bytes).map_err(|_| "is not UTF-8, as GeoNames' files are");
            let added = line.and_then(|line| self.add_line(line.trim_end_matches(['\r', '\n'])));
            added.map_err(|cause| io::Error::other(format!("line {number} {cause}")))?;
        }
        Ok(())
    }

    fn add_line(&mut self, line: &str) -> Result<(), &'static str> {
        let is_number = |text: &str| text.parse::<u32>().is_ok();
        match line.split('\t').collect::<Vec<_>>()[..] {
            _ if line.starts_with('#') || line.trim().is_empty() => {}
            [
                id,
                name,
                ascii,
                others,
                latitude,
                longitude,
                class,
                feature,
                country,
                _,
                a,
                b,
                c,
                d,
                people,
                _,
                _,
                _,
                _,
            ] if is_number(id) => {
                let degrees = |text: &str, limit| text.parse::<f64>().ok().filter(|it| it.abs() <= limit);
                let (x, y) = (degrees(longitude, 180.0).zip(degrees(latitude, 90.0)))
                    .ok_or("has no latitude and longitude in its fifth and sixth columns")?;
                let (level, depth) = match (class, feature) {
                    (_, "HTL") => return Ok(()),
                    (_, "CONT") => (Level::Continent, 0),
                    ("A", "PCL" | "PCLI" | "PCLD" | "PCLF" | "PCLS" | "PCLIX") => (Level::Country, 1),
                    ("A", "ADM1") => (Level::Division, 2),
                    ("A", "ADM2") => (Level::District, 3),
                    ("A", "ADM3") => (Level::District, 4),
                    ("A", "ADM4") => (Level::District, 5),
                    ("P", _) => (Level::Town, 5),
                    _ => (Level::Feature, 5),
                };
                let codes = [country, a, b, c, d];
                let code = codes[..depth].join(".");
                let names = join_names([name, ascii].into_iter().chain(others.split(',')), is_written_name);
                let point = format!("POINT({x} {y})");
                let wkt = if class == "A" || WIDE.contains(&feature) { NO_AREA } else { &point };
                let population = people.parse().unwrap_or(0);
                if level == Level::Town {
                    for depth in (2..5).filter(|&depth| !codes[depth].is_empty()) {
                        let extent = self.extents.entry(codes[..=depth].join(".")).or_insert([x, y, x, y]);
                        *extent = [extent[0].min(x), extent[1].min(y), extent[2].max(x), extent[3].max(y)];
                    }
                }
                self.add_entry(GazetteerEntry {
                    id,
                    level,
                    code: code.trim_end_matches('.'),
                    population,
                    names: &names,
                    wkt,
                });
            }
            [code, name, ascii, id] if is_number(id) => {
                let level = if code.matches('.').count() > 1 { Level::District } else { Level::Division };
                let names = &join_names([name, ascii], is_written_name);
                self.add_entry(GazetteerEntry { id, level, code, population: 0, names, wkt: NO_AREA });
            }
            [code, _, _, _, name, _, _, _, _, _, _, _, _, _, _, _, id, ..] if code.len() == 2 && !is_number(code) => {
                let names = &join_names([name], is_written_name);
                if is_number(id) {
                    self.add_entry(GazetteerEntry {
                        id,
                        level: Level::Country,
                        code,
                        population: 0,
                        names,
                        wkt: NO_AREA,
                    });
                }
            }
            _ => return Err("does not have the 19 columns of a GeoNames dump; is the file cut short?"),
        }
        Ok(())
    }

    /// GeoNames has only a point for a country or division, so it takes the built-in outline.
    fn add_entry(&mut self, entry: GazetteerEntry<'_>) {
        let known = match entry.level {
            Level::Continent => BUILT_IN.with_id(entry.id),
            Level::Country | Level::Division => BUILT_IN.with_code(entry.code),
            Level::District => return entry.write(&mut self.districts),
            _ => return entry.write(&mut self.lines),
        };
        match known.filter(|known| known.level == entry.level) {
            Some(GazetteerEntry { wkt, population, names, .. }) => {
                // The main name of a dump's country is the formal one.
                GazetteerEntry { wkt, population, names: &format!("{names}|{}", entry.names), ..entry }
                    .write(&mut self.lines);
            }
            None => GazetteerEntry { wkt: NO_AREA, ..entry }.write(&mut self.lines),
        }
    }

    /// A lower division's area is the box around its towns.
    pub(super) fn finish(mut self) -> String {
        for district in self.districts.lines().filter_map(GazetteerEntry::parse) {
            let extent = self.extents.get(district.code).filter(|[w, s, e, n]| w < e && s < n && e - w < 180.0);
            let wkt = extent.map(|[w, s, e, n]| format!("POLYGON(({w} {s},{e} {s},{e} {n},{w} {n},{w} {s}))"));
            GazetteerEntry { wkt: wkt.as_deref().unwrap_or(NO_AREA), ..district }.write(&mut self.lines);
        }
        self.lines
    }
}

/// Not an airport's code, nor a machine's transliteration, which GeoNames writes in lower case.
fn is_written_name(name: &str) -> bool {
    !name.is_ascii() || (name.len() > 3 && name.contains(char::is_lowercase) && name.contains(char::is_uppercase))
}
