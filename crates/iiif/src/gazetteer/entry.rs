//! One place of a gazetteer. Every gazetteer, whatever file it came from, is held as lines of these columns:
//!
//! | Column | Holds |
//! | --- | --- |
//! | id | A GeoNames number, or an IRI |
//! | level | See [`Level`] |
//! | code | GeoNames' codes of the country and divisions that it is, or is in, such as `US.CA`; or nothing |
//! | population | 0 if unknown |
//! | names | Separated by `\|`, the main one first |
//! | geometry | Valid WKT, which is empty for a region whose area is not known |
//!
//! Stores keep these lines, so the layout must stay readable.

use geo::{Centroid, Coord, Geometry, HasDimensions, InteriorPoint};
use placegraph_geometry::literal::GeometryLiteral;
use placegraph_geometry::{Prepared, WKT_LITERAL, distance};

/// How far from a town's point a street or quarter of it may lie.
const TOWN_METRES: f64 = 25_000.0;

/// From broad to narrow.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Level {
    Continent,
    Country,
    /// A state, province or the like.
    Division,
    /// Any lower division.
    District,
    Town,
    /// A small town that is listed only because it shares a large one's name.
    Namesake,
    /// A mountain, lake, building and so on.
    Feature,
    /// From the user's own file.
    Own,
}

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

#[derive(Clone, Copy, Debug)]
pub struct GazetteerEntry<'g> {
    pub id: &'g str,
    pub level: Level,
    pub code: &'g str,
    pub population: u64,
    pub names: &'g str,
    pub wkt: &'g str,
}

impl<'g> GazetteerEntry<'g> {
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

    pub fn write(&self, lines: &mut String) {
        let Self { id, level, code, population, names, wkt } = self;
        lines.extend([id, "\t", LEVELS[*level as usize].1, "\t", code, "\t"]);
        lines.extend([&population.to_string(), "\t", names, "\t", wkt, "\n"]);
    }

    pub fn name(&self) -> &'g str {
        self.names.split('|').next().unwrap_or_default()
    }

    pub fn iri(&self) -> String {
        if self.id.contains(':') { self.id.to_owned() } else { format!("https://sws.geonames.org/{}/", self.id) }
    }

    /// Valid and within ±180°. None for a region whose area is not known.
    pub fn geometry(&self) -> Option<Geometry> {
        Some(GeometryLiteral::parse(self.wkt, WKT_LITERAL.as_str()).ok()?.geometry())
            .filter(|geometry| !geometry.is_empty())
    }

    pub fn is_area(&self) -> bool {
        self.level <= Level::District
    }

    pub fn position(&self) -> Option<Coord> {
        let geometry = self.geometry()?;
        // The middle of a crescent is outside it.
        let point = if self.is_area() { geometry.interior_point() } else { geometry.centroid() };
        point.map(Coord::from)
    }

    pub fn is_near(&self, other: &Self) -> bool {
        self.position().zip(other.position()).is_some_and(|(a, b)| distance::between(a, b) < TOWN_METRES)
    }

    /// Whether the other is a part of this one: by their codes if both have them, else by where they lie.
    pub fn contains(&self, other: &GazetteerEntry<'_>) -> bool {
        if self.id == other.id || (other.level < self.level && self.level != Level::Own) {
            return false;
        }
        if self.is_area() && !self.code.is_empty() && !other.code.is_empty() {
            return other.code.strip_prefix(self.code).is_some_and(|rest| rest.is_empty() || rest.starts_with('.'));
        }
        let Some((geometry, at)) = self.geometry().zip(other.position()) else { return false };
        match geometry {
            Geometry::Point(point) if self.level == Level::Town => {
                other.population < self.population && distance::between(point.0, at) < TOWN_METRES
            }
            _ if other.is_area() && other.level <= self.level => false,
            _ if self.level == Level::Own => {
                let size = |geometry: &Geometry| geo::Area::unsigned_area(geometry);
                let is_smaller = other.geometry().is_some_and(|other| size(&other) < size(&geometry));
                is_smaller && other.level != Level::Town && Prepared::new(geometry).holds(at)
            }
            _ => Prepared::new(geometry).holds(at),
        }
    }
}

/// The column of names. Those that are not `kept` are left out, but for the first.
pub fn join_names<'n>(names: impl IntoIterator<Item = &'n str>, kept: impl Fn(&str) -> bool) -> String {
    let mut column = String::new();
    for name in names.into_iter().map(str::trim).filter(|name| !name.is_empty()) {
        if column.is_empty() || (kept(name) && column.split('|').next() != Some(name)) {
            column.extend((!column.is_empty()).then_some('|'));
            column.extend(name.chars().map(|letter| if letter == '|' || letter.is_control() { ' ' } else { letter }));
        }
    }
    column
}
