//! What a column of a spreadsheet holds, by the names that people and programs give it.

use placegraph_geometry::coordinates::{Axis, Notation};

use super::names;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Role {
    /// A Canvas or Range.
    Part,
    Manifest,
    /// Any of the three.
    Target,
    /// Any of the three, unless another column names one.
    Resource,
    Latitude,
    Longitude,
    West,
    South,
    East,
    North,
    Coordinates,
    Bbox,
    Label,
    /// These two are columns of a review sheet.
    GazetteerEntry,
    Evidence,
    Hemisphere,
    Minutes,
    Seconds,
    Unit,
    System,
    /// A system that may be the map's own, and not that of its coordinates.
    Projection,
    /// A system, or else the German, Dutch and Swedish for date.
    Datum,
}

impl Role {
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
}

/// Each group of names means one thing. An earlier group of the same role is preferred.
const NAMES: [(Role, &str); 39] = [
    (Role::Part, "canvas range"),
    (Role::Manifest, "manifest iiifmanifest"),
    (Role::Target, "resource target"),
    (Role::Resource, "id"),
    (Role::Resource, "url uri iri iiif"),
    (Role::Resource, "identifier pid object item"),
    (Role::Resource, "file filename path"),
    (Role::Resource, "shelfmark classmark callnumber callno signatur signatuur signatura segnatura cote 請求記号"),
    (Role::Latitude, "lat latitude latitud latitudine breite breitengrad"),
    (Role::Latitude, "y ycoord pointy"),
    (Role::Latitude, "northing"),
    (Role::Longitude, "lon long lng longitude longitud longitudine länge längengrad"),
    (Role::Longitude, "x xcoord pointx"),
    (Role::Longitude, "easting"),
    (Role::West, "west w westlimit westbound minx minlon minlng minlongitude left"),
    (Role::South, "south s southlimit southbound miny minlat minlatitude bottom"),
    (Role::East, "east e eastlimit eastbound maxx maxlon maxlng maxlongitude right"),
    (Role::North, "north n northlimit northbound maxy maxlat maxlatitude top"),
    (Role::Coordinates, "wkt geometry geom thegeom wktgeom geometrywkt coordinates coordinate coords point"),
    (Role::Coordinates, "latlon latlong latlng latitudelongitude lonlat longlat lnglat longitudelatitude"),
    (Role::Bbox, "bbox box boundingbox bounds envelope"),
    (Role::Label, "label"),
    (Role::Label, "placename"),
    (Role::Label, "place"),
    (Role::Label, "name"),
    (Role::Label, "location"),
    (Role::Label, "title"),
    (Role::GazetteerEntry, "gazetteerentry"),
    (Role::Evidence, "evidence"),
    (Role::Hemisphere, "hemisphere hemispheres hemi hem quadrant ns ew nors eorw northsouth eastwest"),
    (Role::Hemisphere, "nshemisphere ewhemisphere nsindicator ewindicator hemispherens hemisphereew"),
    (Role::Minutes, "min mins minute minutes"),
    (Role::Seconds, "sec secs second seconds"),
    (Role::Unit, "unit units coordinateunit coordinateunits"),
    (Role::System, "crs srs srid epsg wkid srsname geodeticdatum mapdatum horizontaldatum coordinatedatum"),
    (Role::System, "coordinatesystem coordsys coordinatereferencesystem referencesystem koordinatensystem"),
    (Role::System, "spatialreference spatialref spatialreferencesystem primemeridian"),
    (Role::Projection, "projection proj mapprojection"),
    (Role::Datum, "datum"),
];

/// What may follow the name of a latitude, longitude or limit. Its meaning depends on the other columns.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Ending {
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
    Side(Role),
}

const ENDINGS: [(Ending, &str); 11] = [
    (Ending::Hemisphere, "ref reference hemisphere hemi hem h dir direction sign"),
    (Ending::Letters, "ns ew nors eorw"),
    (Ending::Min, "min minimum"),
    (Ending::Max, "max maximum"),
    (Ending::Minutes, "m mins minute minutes"),
    (Ending::Seconds, "sec secs second seconds"),
    (Ending::S, "s"),
    (Ending::Side(Role::West), "w west"),
    (Ending::Side(Role::South), "south"),
    (Ending::Side(Role::East), "e east"),
    (Ending::Side(Role::North), "n north"),
];
/// A cell of more bytes is prose.
const LONGEST: usize = 500;

#[derive(Clone, Debug)]
pub(super) struct Heading {
    pub role: Role,
    /// Columns of one group say the same thing.
    pub group: usize,
    pub ending: Option<Ending>,
    /// What it says of its numbers, such as `lon, lat` or `NAD27`.
    pub remark: String,
    /// Like `x_utm`, it is used only where no plainer columns give a place.
    pub is_fallback: bool,
}

fn group_of(name: &str) -> Option<usize> {
    NAMES.iter().position(|(_, names)| names.split(' ').any(|known| known == name))
}

/// Without case and punctuation.
fn words(text: &str) -> Vec<String> {
    let text = names::comparable(text);
    let text = ["decimal", "gps"].iter().fold(&*text, |text, start| text.strip_prefix(start).unwrap_or(text));
    text.split(|sign: char| !sign.is_alphanumeric()).filter(|word| !word.is_empty()).map(str::to_owned).collect()
}

impl Heading {
    pub(super) fn read(text: &str) -> Option<Self> {
        if text.len() > LONGEST {
            return None;
        }
        let (start, brackets) = text.split_at(text.find(['(', '[', '（']).unwrap_or(text.len()));
        let (words, whole) = (words(start), words(text));
        let name = words.concat();
        let known = |name: &str, remark: &str| {
            let group = group_of(name)?;
            let is_fallback = name.ends_with("ing");
            // Such a name is a remark in itself.
            let own =
                if is_fallback || name.starts_with("l") && NAMES[group].0 == Role::Coordinates { name } else { "" };
            let remark = format!("{own} {remark} {brackets}");
            Some(Self { role: NAMES[group].0, group, ending: None, remark, is_fallback })
        };
        let with_ending = |words: &[String], is_bare: bool| {
            let joined = words.concat();
            // Between words if it has several: `Longitude W` is not the Spanish `longitud` with `EW`.
            let is_between = |at: usize| words.len() == 1 || (1..words.len()).any(|n| words[..n].concat().len() == at);
            let endings = ENDINGS.iter().flat_map(|(ending, all)| all.split(' ').map(move |text| (*ending, text)));
            let readings = endings.filter_map(|(ending, text)| {
                let stem = joined.strip_suffix(text).filter(|stem| is_between(stem.len()))?;
                let heading = known(stem, if is_bare { text } else { "" })?;
                let is_angle = heading.role.axis().is_some() && (stem.len() > 1 || matches!(stem, "x" | "y"));
                let is_fallback = heading.is_fallback || is_bare;
                is_angle.then_some((stem.len(), Self { ending: Some(ending), is_fallback, ..heading }))
            });
            readings.max_by_key(|(length, _)| *length).map(|(_, heading)| heading)
        };
        let with_filler = || {
            let fillers = ["id", "url", "uri", "dd", "deg", "degrees", "decimal"].map(|filler| (filler, ""));
            let mut endings = fillers.into_iter().chain([("wgs84", "WGS84")]);
            let found = endings.find_map(|(ending, remark)| known(name.strip_suffix(ending)?, remark));
            found.or_else(|| {
                known(name.strip_suffix("code").or(name.strip_suffix("name"))?, "").filter(|h| h.role == Role::System)
            })
        };
        let with_remark = || {
            (1..words.len()).rev().find_map(|length| {
                let remark = words[length..].join(" ");
                let heading = known(&words[..length].concat(), &remark)?;
                let is_understood = || !Notation::of_remark(&remark).is_ok_and(|(_, unknown)| !unknown.is_empty());
                let is_known = heading.role == Role::Hemisphere || heading.role.gives_places();
                let is_fallback = heading.role.gives_places();
                (is_known && is_understood()).then_some(Self { is_fallback, ..heading })
            })
        };
        let bracketed = || with_ending(&whole, false).filter(|_| whole != words);
        (bracketed().or_else(|| known(&name, "")).or_else(with_filler))
            .or_else(|| with_ending(&words, true))
            .or_else(with_remark)
    }
}
