//! What the columns of a spreadsheet hold, by the names that people and programs give them.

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
}

/// Each group of names means one thing. An earlier group of the same role is preferred.
const NAMES: [(Role, &str); 24] = [
    (Role::Part, "canvas range"),
    (Role::Manifest, "manifest iiifmanifest"),
    (Role::Target, "resource target"),
    (Role::Resource, "id"),
    (Role::Resource, "url uri iri iiif"),
    (Role::Resource, "identifier pid object item"),
    (Role::Resource, "file filename path"),
    (Role::Latitude, "lat latitude latitud latitudine breite breitengrad"),
    (Role::Latitude, "y ycoord pointy"),
    (Role::Longitude, "lon long lng longitude longitud longitudine länge längengrad"),
    (Role::Longitude, "x xcoord pointx"),
    (Role::West, "west w westlimit westbound xmin minx minlon minlng minlongitude lonmin left"),
    (Role::South, "south s southlimit southbound ymin miny minlat minlatitude latmin bottom"),
    (Role::East, "east e eastlimit eastbound xmax maxx maxlon maxlng maxlongitude lonmax right"),
    (Role::North, "north n northlimit northbound ymax maxy maxlat maxlatitude latmax top"),
    (Role::Coordinates, "wkt geometry geom thegeom wktgeom geometrywkt coordinates coordinate coords point"),
    (Role::Coordinates, "latlon latlong latlng latitudelongitude"),
    (Role::Bbox, "bbox box boundingbox bounds envelope"),
    (Role::Label, "label"),
    (Role::Label, "placename"),
    (Role::Label, "place"),
    (Role::Label, "name"),
    (Role::Label, "location"),
    (Role::Label, "title"),
];

/// A heading without its case, punctuation, or remarks such as `(WGS 84)`.
fn plain(heading: &str) -> String {
    let heading = super::names::comparable(heading.split(['(', '[']).next().unwrap_or(heading));
    let name: String = heading.chars().filter(|sign| sign.is_alphanumeric()).collect();
    let name = name.strip_prefix("decimal").unwrap_or(&name);
    let endings = ["id", "url", "uri", "dd", "deg", "degrees", "decimal", "wgs84"];
    let stem = endings.iter().find_map(|ending| name.strip_suffix(ending).filter(|stem| group_of(stem).is_some()));
    stem.filter(|_| group_of(name).is_none()).unwrap_or(name).to_owned()
}

fn group_of(name: &str) -> Option<usize> {
    NAMES.iter().position(|(_, names)| names.split(' ').any(|known| known == name))
}

/// The group and position of each column that is known, in order of preference.
pub(super) struct Columns(Vec<(usize, usize)>);

impl Columns {
    pub fn of<'h>(headings: impl Iterator<Item = &'h str>) -> Self {
        let mut known: Vec<_> =
            headings.enumerate().filter_map(|(at, heading)| Some((group_of(&plain(heading))?, at))).collect();
        known.sort_unstable();
        let mut columns = Self(known);
        // Half a point or box is some other column with a short name. Beside latitudes, x and y are often metres.
        for set in [&[Role::Latitude, Role::Longitude][..], &[Role::West, Role::South, Role::East, Role::North]] {
            let best: Vec<usize> = set.iter().filter_map(|&role| Some(columns.with(role).next()?.0)).collect();
            let is_whole = best.len() == set.len();
            columns.0.retain(|(group, _)| !set.contains(&NAMES[*group].0) || (is_whole && best.contains(group)));
        }
        columns
    }

    /// The group and position of each column with a role. Columns of one group say the same thing.
    pub fn with(&self, role: Role) -> impl Iterator<Item = (usize, usize)> {
        self.0.iter().copied().filter(move |(group, _)| NAMES[*group].0 == role)
    }

    fn has_any(&self, roles: &[Role]) -> bool {
        roles.iter().any(|&role| self.with(role).next().is_some())
    }

    pub fn names_resources(&self) -> bool {
        self.has_any(&[Role::Part, Role::Manifest, Role::Target, Role::Resource])
    }

    pub fn gives_places(&self) -> bool {
        self.has_any(&[Role::Latitude, Role::West, Role::Coordinates, Role::Bbox])
    }
}
