//! One place of a gazetteer. Every gazetteer, whatever file it came from, is held as lines of text.
//!
//! A line has the fields of [`GazetteerEntry`] in their order, with tabs between them.
//! Stores keep these lines, so the layout must stay readable.

use geo::{Centroid, Coord, Geometry, HasDimensions, InteriorPoint};
use placegraph_geometry::literal::GeometryLiteral;
use placegraph_geometry::{Prepared, WKT_LITERAL, distance};

/// How far from a town's point a street or quarter of it may lie.
const TOWN_METRES: f64 = 25_000.0;

/// What kind of place an entry is, from broad to narrow.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Level {
    /// Such as Europe.
    Continent,
    /// A country or a dependent territory.
    Country,
    /// A state, province or the like.
    Division,
    /// Any lower division.
    District,
    /// A city, town or village.
    Town,
    /// A small town that is listed only because it shares a large one's name.
    Namesake,
    /// A mountain, lake, building and so on.
    Feature,
    /// From the user's own file.
    Own,
}

/// How each level is written in a line, in the order of [`Level`].
const LEVELS: [(Level, &str); 8] = [
    (Level::Continent, "continent"),
    (Level::Country, "country"),
    (Level::Division, "division"),
    (Level::District, "district"),
    (Level::Town, "town"),
    (Level::Namesake, "namesake"),
    (Level::Feature, "feature"),
    (Level::Own, "own"),
];

/// One place of a gazetteer, borrowed from its line.
#[derive(Clone, Copy, Debug)]
pub struct GazetteerEntry<'g> {
    /// A GeoNames number, or an IRI.
    pub id: &'g str,
    /// What kind of place it is.
    pub level: Level,
    /// GeoNames' codes of the country and divisions that it is, or is in, such as `US.CA`. It may be empty.
    pub code: &'g str,
    /// 0 if that is not known.
    pub population: u64,
    /// With `|` between them, the main name first.
    pub names: &'g str,
    /// Valid WKT, which is empty for a region whose area is not known.
    pub wkt: &'g str,
}

impl<'g> GazetteerEntry<'g> {
    /// Reads a line, without its line feed. None if the line is damaged.
    pub fn parse(line: &'g str) -> Option<Self> {
        let mut columns = line.splitn(6, '\t');
        let (id, level) = (columns.next()?, columns.next()?);
        Some(Self {
            id,
            level: LEVELS.iter().find(|(_, word)| *word == level)?.0,
            code: columns.next()?,
            population: columns.next()?.parse().ok()?,
            names: columns.next()?,
            wkt: columns.next()?,
        })
    }

    /// Appends its line.
    pub fn write(&self, lines: &mut String) {
        let Self { id, level, code, population, names, wkt } = self;
        lines.extend([id, "\t", LEVELS[*level as usize].1, "\t", code, "\t"]);
        lines.extend([&population.to_string(), "\t", names, "\t", wkt, "\n"]);
    }

    /// Its main name.
    pub fn name(&self) -> &'g str {
        self.names.split('|').next().unwrap_or_default()
    }

    /// Its own IRI, or GeoNames' for its number.
    pub fn iri(&self) -> String {
        if self.id.contains(':') { self.id.to_owned() } else { format!("https://sws.geonames.org/{}/", self.id) }
    }

    /// Valid and within ±180°. None for a region whose area is not known.
    pub fn geometry(&self) -> Option<Geometry> {
        Some(GeometryLiteral::parse(self.wkt, WKT_LITERAL.as_str()).ok()?.geometry())
            .filter(|geometry| !geometry.is_empty())
    }

    /// Whether it is a continent, a country or a division of one.
    pub fn is_area(&self) -> bool {
        self.level <= Level::District
    }

    /// One point that stands for it.
    pub fn position(&self) -> Option<Coord> {
        let geometry = self.geometry()?;
        // The middle of a crescent is outside it.
        let point = if self.is_area() { geometry.interior_point() } else { geometry.centroid() };
        point.map(Coord::from)
    }

    /// Whether the two are so close that they may be one town.
    pub fn is_near(&self, other: &Self) -> bool {
        self.position().zip(other.position()).is_some_and(|(a, b)| distance::between(a, b) < TOWN_METRES)
    }

    /// Whether `other` is a part of this place: by their codes if both have them, else by where they lie.
    pub fn contains(&self, other: &GazetteerEntry<'_>) -> bool {
        if self.id == other.id || (other.level < self.level && self.level != Level::Own) {
            return false;
        }
        if self.is_area() && !self.code.is_empty() && !other.code.is_empty() {
            return other.code.strip_prefix(self.code).is_some_and(|rest| rest.is_empty() || rest.starts_with('.'));
        }
        let Some((geometry, position)) = self.geometry().zip(other.position()) else { return false };
        match geometry {
            Geometry::Point(point) if self.level == Level::Town => {
                other.population < self.population && distance::between(point.0, position) < TOWN_METRES
            }
            _ if other.is_area() && other.level <= self.level => false,
            _ if self.level == Level::Own => {
                let size = |geometry: &Geometry| geo::Area::unsigned_area(geometry);
                let is_smaller = other.geometry().is_some_and(|other| size(&other) < size(&geometry));
                is_smaller && other.level != Level::Town && Prepared::new(geometry).holds(position)
            }
            _ => Prepared::new(geometry).holds(position),
        }
    }
}

/// Makes [`GazetteerEntry::names`]. The first name is the main one, and of the others only those that are `kept` stay.
pub fn join_names<'n>(names: impl IntoIterator<Item = &'n str>, kept: impl Fn(&str) -> bool) -> String {
    let mut column = String::new();
    for name in names.into_iter().map(str::trim).filter(|name| !name.is_empty()) {
        if column.is_empty() || (kept(name) && column.split('|').next() != Some(name)) {
            if !column.is_empty() {
                column.push('|');
            }
            column.extend(name.chars().map(|letter| if letter == '|' || letter.is_control() { ' ' } else { letter }));
        }
    }
    column
}
