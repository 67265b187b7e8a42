//! The country in which a place lies.
//!
//! The built-in outlines are simplified. So a place that is near a border gets no country, and one that is just off an
//! outline's coast, as many harbours are, gets that outline's.

use std::sync::LazyLock;

use geo::{BoundingRect, Coord, Geometry, Intersects, Rect};
use placegraph_geometry::shape::positions;
use placegraph_geometry::{Prepared, relation};
use quick_cache::sync::Cache;

use super::entry::Level;
use super::table::BUILT_IN;

/// In degrees, how far a true border may be from the outline's: about 6 km.
const BORDER_DOUBT: f64 = 0.06;
/// In degrees, how far out to sea a place may reach: about 15 km.
const COAST_DOUBT: f64 = 0.15;

/// The side of a square of the grid, in degrees.
const GRID_DEGREES: f64 = 0.1;
const REMEMBERED_SQUARES: usize = 4096;

struct Country {
    code: &'static str,
    outline: Prepared,
}

static COUNTRIES: LazyLock<Vec<Country>> = LazyLock::new(|| {
    let entries = BUILT_IN.entries().take_while(|entry| entry.level <= Level::Country);
    let countries = entries.filter(|entry| entry.level == Level::Country);
    countries
        .filter_map(|entry| Some(Country { code: entry.code, outline: Prepared::new(entry.geometry()?) }))
        .collect()
});

impl Country {
    /// Whether the outline comes within so many degrees of a position.
    fn is_near(&self, position: Coord, degrees: f64) -> bool {
        let reach = Coord { x: degrees, y: degrees };
        let around = Rect::new(position - reach, position + reach);
        self.outline.bounds.is_some_and(|bounds| bounds.intersects(&around))
            && relation::intersects(&self.outline, &Prepared::new(around.into()))
    }
}

/// The ISO 3166 code of the country that a GeoNames entry is or is in, if the built-in gazetteer has that entry.
pub(crate) fn of_entry(iri: &str) -> Option<&'static str> {
    let number = iri.strip_prefix("https://sws.geonames.org/")?.strip_suffix('/')?;
    let entry = BUILT_IN.with_id(number).filter(|entry| entry.level != Level::Continent)?;
    entry.code.split('.').next().filter(|code| !code.is_empty())
}

/// The ISO 3166 code of the one country in which a geometry lies, if there is no doubt of that.
pub(crate) fn of_geometry(geometry: &Geometry) -> Option<&'static str> {
    let bounds = geometry.bounding_rect()?;
    of_surroundings(bounds).or_else(|| of_shape(geometry))
}

/// The country that holds all the squares of a grid around a box, if one does, and no other comes near them.
///
/// The sheets of an atlas share a few squares, so the answers are remembered.
fn of_surroundings(bounds: Rect) -> Option<&'static str> {
    static KNOWN: LazyLock<Cache<[i32; 4], Option<&'static str>>> = LazyLock::new(|| Cache::new(REMEMBERED_SQUARES));
    let (low, high) = (bounds.min(), bounds.max());
    let lines = [low.x - BORDER_DOUBT, low.y - BORDER_DOUBT, high.x + BORDER_DOUBT, high.y + BORDER_DOUBT];
    let [west, south, east, north] = lines.map(|degrees| (degrees / GRID_DEGREES).floor() as i32);
    let squares = [west, south, east + 1, north + 1];
    if let Some(known) = KNOWN.get(&squares) {
        return known;
    }
    let [west, south, east, north] = squares.map(|line| f64::from(line) * GRID_DEGREES);
    let area = Rect::new((west, south), (east, north));
    let prepared = Prepared::new(area.into());
    let mut touched = COUNTRIES.iter().filter(|country| relation::intersects(&country.outline, &prepared));
    let country = touched.next().and_then(|first| only(first, touched));
    let is_inland = |country: &&Country| !country.outline.lines.iter().any(|edge| area.intersects(edge));
    let code = country.filter(is_inland).map(|country| country.code);
    KNOWN.insert(squares, code);
    code
}

fn of_shape(geometry: &Geometry) -> Option<&'static str> {
    let first = positions(geometry).next()?;
    let shape = Prepared::new(geometry.clone());
    let mut touched = COUNTRIES.iter().filter(|country| {
        relation::intersects(&country.outline, &shape)
            || positions(geometry).any(|position| country.is_near(position, BORDER_DOUBT))
    });
    let country = match touched.next() {
        Some(country) => only(country, touched),
        None => {
            let mut nearby = COUNTRIES.iter().filter(|country| country.is_near(first, COAST_DOUBT));
            only(nearby.next()?, nearby)
        }
    }?;
    positions(geometry).all(|position| country.is_near(position, COAST_DOUBT)).then_some(country.code)
}

fn only<T>(first: T, mut others: impl Iterator<Item = T>) -> Option<T> {
    others.next().is_none().then_some(first)
}
