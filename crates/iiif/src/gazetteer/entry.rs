//! One place of a gazetteer. Every gazetteer, whatever file it came from, is held as lines of text.
//!
//! A line has the fields of [`GazetteerEntry`] in their order, with tabs between them.
//! Stores keep these lines, so the layout must stay readable.

use geo::{Centroid, Closest, ClosestPoint, Coord, Geometry, HasDimensions, InteriorPoint, Point};
use placegraph_geometry::literal::GeometryLiteral;
use placegraph_geometry::{Prepared, WKT_LITERAL, distance, relation};

/// How far from a town's point a street or quarter of it may lie.
const TOWN_METRES: f64 = 25_000.0;
/// How far outside the simplified outline of a district or an island one of its towns may lie.
const OUTLINE_DOUBT_METRES: f64 = 3_000.0;
/// How far outside today's county a town may lie that a catalogue puts in it. Bath has left Somerset, for one.
const OLD_BORDER_METRES: f64 = 20_000.0;

/// How the code of a built-in district ends. The rest is the code of its division.
const OUTLINED_DISTRICT: &str = ".-";

/// The territories that have codes of their own, after the country under which catalogues list them.
const DEPENDENCIES: [(&str, &str); 6] = [
    ("CN", "HK MO"),
    ("DK", "FO GL"),
    ("FR", "BL GF GP MF MQ NC PF PM RE WF YT"),
    ("GB", "GG GI IM JE"),
    ("NL", "AW BQ CW SX"),
    ("US", "AS GU MP PR VI"),
];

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
    /// A city or a town. In a GeoNames dump, any inhabited place.
    Town,
    /// A built-in place of under 15,000 people. Smaller ones of the same name may not be listed.
    Village,
    /// An island, sea, river, mountain, building and so on.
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
    (Level::Village, "village"),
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

    /// Whether [`Self::geometry`] gives one.
    pub fn has_geometry(&self) -> bool {
        !self.wkt.ends_with("EMPTY")
    }

    /// Whether it is a built-in district, of which only the outline says what is in it.
    pub(super) fn is_outlined_district(&self) -> bool {
        self.code.ends_with(OUTLINED_DISTRICT)
    }

    /// Whether it is an island or another natural region in which people live.
    fn is_inhabited_feature(&self) -> bool {
        self.level == Level::Feature && self.population > 0 && self.wkt.contains("POLYGON")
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
        self.contains_within(other, OUTLINE_DOUBT_METRES)
    }

    /// As [`Self::contains`], but as loosely as a catalogue may qualify a name.
    pub(super) fn may_qualify(&self, other: &GazetteerEntry<'_>) -> bool {
        let is_of_old_county = self.level == Level::District && !self.code.starts_with("US.");
        self.contains_within(other, if is_of_old_county { OLD_BORDER_METRES } else { OUTLINE_DOUBT_METRES })
    }

    /// Whether this is an area that a river, a lake or a range of mountains lies in, if only in part.
    pub(super) fn is_crossed_by(&self, feature: &GazetteerEntry<'_>) -> bool {
        let shapes = || Some((Prepared::new(self.geometry()?), Prepared::new(feature.geometry()?)));
        self.is_area()
            && feature.level == Level::Feature
            && shapes().is_some_and(|(area, feature)| relation::intersects(&area, &feature))
    }

    /// Whether a place is inside the outline, or within so many metres of it.
    fn outline_reaches(&self, other: &GazetteerEntry<'_>, metres: f64) -> bool {
        let Some((outline, position)) = self.geometry().zip(other.position()) else { return false };
        match outline.closest_point(&Point(position)) {
            Closest::Intersection(_) => true,
            Closest::SinglePoint(nearest) => distance::between(nearest.0, position) < metres,
            Closest::Indeterminate => false,
        }
    }

    /// `metres` is how far outside a simplified outline `other` may lie.
    fn contains_within(&self, other: &GazetteerEntry<'_>, metres: f64) -> bool {
        if self.id == other.id {
            return false;
        }
        if self.is_inhabited_feature() {
            let is_town = matches!(other.level, Level::Town | Level::Village);
            return is_town
                && (self.code.is_empty() || is_under(other.code, self.code))
                && self.outline_reaches(other, metres);
        }
        if other.level < self.level && self.level != Level::Own {
            return false;
        }
        if let Some(division) = self.code.strip_suffix(OUTLINED_DISTRICT) {
            let may_be_inside = !other.is_area() && (other.code.is_empty() || is_under(other.code, division));
            return may_be_inside && self.outline_reaches(other, metres);
        }
        // A built-in town or feature has no code for its district, and an island may have none for its division.
        let has_full_code = other.code.split('.').count() >= self.code.split('.').count();
        if self.is_area() && !self.code.is_empty() && !other.code.is_empty() {
            if has_full_code || other.is_area() {
                return is_under(other.code, self.code) || is_dependency(other.code, self.code);
            }
            if !is_under(self.code, other.code) {
                return false;
            }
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

/// Whether a code such as `US.CA.037` is `outer`, or is that of a part of it.
fn is_under(code: &str, outer: &str) -> bool {
    code.strip_prefix(outer).is_some_and(|rest| rest.is_empty() || rest.starts_with('.'))
}

fn is_dependency(code: &str, country: &str) -> bool {
    let territories = DEPENDENCIES.iter().find(|(sovereign, _)| *sovereign == country);
    territories.is_some_and(|(_, territories)| territories.split(' ').any(|territory| is_under(code, territory)))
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
