//! What a column of a spreadsheet holds, by the names that people and programs give it.

use placegraph_geometry::coordinates::{Axis, Notation};

use crate::locate::names;

/// What a column holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum ColumnRole {
    /// A Canvas or Range.
    Part,
    Manifest,
    /// A Manifest, Canvas or Range. Beside a column for the Manifest, it names a part of that.
    Target,
    /// A Manifest, Canvas or Range, under a heading as vague as `id`, which gives way to the roles above.
    Resource,
    Latitude,
    Longitude,
    West,
    South,
    East,
    North,
    /// A whole point, box or other shape in one cell.
    Coordinates,
    /// The four limits of a box in one cell.
    Bbox,
    /// The name of the place.
    Label,
    /// The IRI of the place, in a sheet from `--review`.
    GazetteerEntry,
    /// The `metadata` entry that gave the place, in a sheet from `--review`.
    Evidence,
    Hemisphere,
    Minutes,
    Seconds,
    /// The unit of the angles.
    Unit,
    /// The reference system of the coordinates.
    System,
    /// A system that may be the map's own, and not that of its coordinates.
    Projection,
    /// A system, or else the German, Dutch and Swedish for date.
    Datum,
}

impl ColumnRole {
    /// None unless the column holds one latitude or longitude.
    pub(super) fn axis(self) -> Option<Axis> {
        match self {
            Self::Latitude | Self::South | Self::North => Some(Axis::Latitude),
            Self::Longitude | Self::West | Self::East => Some(Axis::Longitude),
            _ => None,
        }
    }

    pub(super) fn gives_places(self) -> bool {
        self.axis().is_some() || matches!(self, Self::Coordinates | Self::Bbox)
    }

    /// The index of the preferred group of [`NAMES`] for this role.
    pub(super) fn first_group(self) -> Option<usize> {
        NAMES.iter().position(|(role, _)| *role == self)
    }
}

/// The known names, as their [`words`] run together. Each line is a *group* of names that mean the same. An earlier
/// group of the same role is preferred.
const NAMES: [(ColumnRole, &str); 39] = [
    (ColumnRole::Part, "canvas range"),
    (ColumnRole::Manifest, "manifest iiifmanifest"),
    (ColumnRole::Target, "resource target"),
    (ColumnRole::Resource, "id"),
    (ColumnRole::Resource, "url uri iri iiif"),
    (ColumnRole::Resource, "identifier pid object item"),
    (ColumnRole::Resource, "file filename path"),
    (
        ColumnRole::Resource,
        "shelfmark classmark callnumber callno signatur signatuur signatura segnatura cote 請求記号",
    ),
    (ColumnRole::Latitude, "lat latitude latitud latitudine breite breitengrad"),
    (ColumnRole::Latitude, "y ycoord pointy"),
    (ColumnRole::Latitude, "northing"),
    (ColumnRole::Longitude, "lon long lng longitude longitud longitudine länge längengrad"),
    (ColumnRole::Longitude, "x xcoord pointx"),
    (ColumnRole::Longitude, "easting"),
    (ColumnRole::West, "west w westlimit westbound minx minlon minlng minlongitude left"),
    (ColumnRole::South, "south s southlimit southbound miny minlat minlatitude bottom"),
    (ColumnRole::East, "east e eastlimit eastbound maxx maxlon maxlng maxlongitude right"),
    (ColumnRole::North, "north n northlimit northbound maxy maxlat maxlatitude top"),
    (ColumnRole::Coordinates, "wkt geometry geom thegeom wktgeom geometrywkt coordinates coordinate coords point"),
    (ColumnRole::Coordinates, "latlon latlong latlng latitudelongitude lonlat longlat lnglat longitudelatitude"),
    (ColumnRole::Bbox, "bbox box boundingbox bounds envelope"),
    (ColumnRole::Label, "label"),
    (ColumnRole::Label, "placename"),
    (ColumnRole::Label, "place"),
    (ColumnRole::Label, "name"),
    (ColumnRole::Label, "location"),
    (ColumnRole::Label, "title"),
    (ColumnRole::GazetteerEntry, "gazetteerentry"),
    (ColumnRole::Evidence, "evidence"),
    (ColumnRole::Hemisphere, "hemisphere hemispheres hemi hem quadrant ns ew nors eorw northsouth eastwest"),
    (ColumnRole::Hemisphere, "nshemisphere ewhemisphere nsindicator ewindicator hemispherens hemisphereew"),
    (ColumnRole::Minutes, "min mins minute minutes"),
    (ColumnRole::Seconds, "sec secs second seconds"),
    (ColumnRole::Unit, "unit units coordinateunit coordinateunits"),
    (ColumnRole::System, "crs srs srid epsg wkid srsname geodeticdatum mapdatum horizontaldatum coordinatedatum"),
    (ColumnRole::System, "coordinatesystem coordsys coordinatereferencesystem referencesystem koordinatensystem"),
    (ColumnRole::System, "spatialreference spatialref spatialreferencesystem primemeridian"),
    (ColumnRole::Projection, "projection proj mapprojection"),
    (ColumnRole::Datum, "datum"),
];

/// What may follow the name of a latitude, longitude or limit. Its meaning depends on the other columns.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum NameEnding {
    Hemisphere,
    /// `N/S` may head the letters, or the numbers themselves.
    Letters,
    /// Minutes, or minimum.
    Min,
    Max,
    Minutes,
    Seconds,
    /// South, or seconds.
    S,
    /// A compass point, which may make the column a limit of a box.
    Side(ColumnRole),
}

/// The spellings of each ending.
const ENDINGS: [(NameEnding, &str); 11] = [
    (NameEnding::Hemisphere, "ref reference hemisphere hemi hem h dir direction sign"),
    (NameEnding::Letters, "ns ew nors eorw"),
    (NameEnding::Min, "min minimum"),
    (NameEnding::Max, "max maximum"),
    (NameEnding::Minutes, "m mins minute minutes"),
    (NameEnding::Seconds, "sec secs second seconds"),
    (NameEnding::S, "s"),
    (NameEnding::Side(ColumnRole::West), "w west"),
    (NameEnding::Side(ColumnRole::South), "south"),
    (NameEnding::Side(ColumnRole::East), "e east"),
    (NameEnding::Side(ColumnRole::North), "n north"),
];

/// Endings of a name that do not change its role, each with the remark that it makes.
const FILLERS: [(&str, &str); 8] = [
    ("id", ""),
    ("url", ""),
    ("uri", ""),
    ("dd", ""),
    ("deg", ""),
    ("degrees", ""),
    ("decimal", ""),
    ("wgs84", "WGS84"),
];
/// A cell of more bytes is prose, and not a heading.
const LONGEST_HEADING: usize = 500;

/// What one heading says, before the other headings are taken into account.
#[derive(Clone, Debug)]
pub(super) struct Heading {
    pub role: ColumnRole,
    /// An index into [`NAMES`]. Columns of one group say the same thing.
    pub group: usize,
    pub ending: Option<NameEnding>,
    /// What the heading says of its numbers, such as `lon, lat` or `NAD27`.
    pub remark: String,
    /// A column such as `x_utm` is used only where no plainer columns give a place.
    pub is_fallback: bool,
}

impl Heading {
    /// None if the heading is not understood. The ways to read it are tried from the surest to the loosest.
    pub(super) fn read(text: &str) -> Option<Self> {
        if text.len() > LONGEST_HEADING {
            return None;
        }
        let (before_brackets, brackets) = text.split_at(text.find(['(', '[', '（']).unwrap_or(text.len()));
        let heading = HeadingText { words: words(before_brackets), brackets };
        let name = heading.words.concat();
        let all_words = words(text);
        if all_words != heading.words
            && let Some(found) = heading.with_ending(&all_words, EndingPlace::InBrackets)
        {
            return Some(found);
        }
        heading
            .named(&name, "")
            .or_else(|| heading.with_filler(&name))
            .or_else(|| heading.with_ending(&heading.words, EndingPlace::InName))
            .or_else(|| heading.with_remark())
    }
}

/// The words of a heading, without case and punctuation, and without `decimal` or `GPS` at the start.
fn words(text: &str) -> Vec<String> {
    let text = names::comparable(text);
    let text = ["decimal", "gps"].iter().fold(&*text, |text, start| text.strip_prefix(start).unwrap_or(text));
    text.split(|sign: char| !sign.is_alphanumeric()).filter(|word| !word.is_empty()).map(str::to_owned).collect()
}

/// A heading as it is written, cut at its first bracket.
struct HeadingText<'h> {
    /// The words before the bracket.
    words: Vec<String>,
    /// The bracket and all that follows it, which becomes part of the remark.
    brackets: &'h str,
}

/// Where in a heading its [`NameEnding`] stands.
#[derive(Clone, Copy, PartialEq, Eq)]
enum EndingPlace {
    /// As in `Latitude (S)`.
    InBrackets,
    /// As in `lat_min` or `xmax`.
    InName,
}

impl HeadingText<'_> {
    /// The heading, if `name` is one of [`NAMES`]. `remark` is whatever else stood before the brackets.
    fn named(&self, name: &str, remark: &str) -> Option<Heading> {
        let group = NAMES.iter().position(|(_, names)| names.split(' ').any(|known| known == name))?;
        let (role, _) = NAMES[group];
        // `easting` and `northing` tell of a grid, and `latlon` and its like tell the order of the numbers.
        let is_of_grid = name.ends_with("ing");
        let tells_order = role == ColumnRole::Coordinates && name.starts_with('l');
        let telling_name = if is_of_grid || tells_order { name } else { "" };
        let remark = format!("{telling_name} {remark} {}", self.brackets);
        Some(Heading { role, group, ending: None, remark, is_fallback: is_of_grid })
    }

    /// Reads a name such as `manifest_url`, `lat_dd` or `EPSG code`.
    fn with_filler(&self, name: &str) -> Option<Heading> {
        for (filler, remark) in FILLERS {
            if let Some(heading) = name.strip_suffix(filler).and_then(|stem| self.named(stem, remark)) {
                return Some(heading);
            }
        }
        let stem = name.strip_suffix("code").or(name.strip_suffix("name"))?;
        self.named(stem, "").filter(|heading| heading.role == ColumnRole::System)
    }

    /// Reads `words` as the name of an angle and one of the [`ENDINGS`]. The reading with the longest name counts.
    fn with_ending(&self, words: &[String], place: EndingPlace) -> Option<Heading> {
        let joined = words.concat();
        let is_in_name = place == EndingPlace::InName;
        let mut readings = Vec::new();
        for (ending, spellings) in ENDINGS {
            for spelling in spellings.split(' ') {
                let Some(stem) = joined.strip_suffix(spelling).filter(|stem| may_split_at(words, stem.len())) else {
                    continue;
                };
                // An ending in brackets is in the remark already.
                let Some(heading) = self.named(stem, if is_in_name { spelling } else { "" }) else { continue };
                // Of the names that are one letter, only `x` and `y` take an ending.
                let is_angle = heading.role.axis().is_some() && (stem.len() > 1 || matches!(stem, "x" | "y"));
                if is_angle {
                    let is_fallback = heading.is_fallback || is_in_name;
                    readings.push((stem.len(), Heading { ending: Some(ending), is_fallback, ..heading }));
                }
            }
        }
        readings.into_iter().max_by_key(|(stem_length, _)| *stem_length).map(|(_, heading)| heading)
    }

    /// Reads a known name and further words that are all understood, as in `x_utm`. The longest name counts.
    fn with_remark(&self) -> Option<Heading> {
        for name_length in (1..self.words.len()).rev() {
            let (name, remark) = self.words.split_at(name_length);
            let remark = remark.join(" ");
            let Some(heading) = self.named(&name.concat(), &remark) else { continue };
            let gives_places = heading.role.gives_places();
            if (gives_places || heading.role == ColumnRole::Hemisphere) && !has_unknown_words(&remark) {
                return Some(Heading { is_fallback: gives_places, ..heading });
            }
        }
        None
    }
}

/// Whether an ending may start at this offset in the words run together. Several words are split only between two of
/// them, so that `Longitude W` is not the Spanish `longitud` with `EW`.
fn may_split_at(words: &[String], offset: usize) -> bool {
    words.len() == 1 || (1..words.len()).any(|count| words[..count].concat().len() == offset)
}

/// A remark that cannot be used at all counts as understood here, so that each row then reports its fault.
fn has_unknown_words(remark: &str) -> bool {
    Notation::of_remark(remark).is_ok_and(|(_, unknown_words)| !unknown_words.is_empty())
}
