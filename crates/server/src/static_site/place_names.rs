//! The part of the gazetteers that a static site carries: names for its search box, and towns to write on its map.
//!
//! It has all of the user's own entries, and the built-in countries, states and towns. Villages, districts and natural
//! features are there only near the site's places. `web/src/site/names.js` reads the files.

use std::collections::BTreeMap;
use std::sync::Arc;

use geo::{Coord, Rect};
use placegraph_iiif::gazetteer::entry::Level;
use placegraph_iiif::gazetteer::{Gazetteer, GazetteerEntry, Gazetteers};
use placegraph_query::search::{Candidate, extent_of};
use placegraph_text::folding::fold;
use rustc_hash::FxHashSet;
use serde_json::{Value, json};

use super::{SiteError, SiteFolder};

/// How many files the names are spread over.
const NAME_FILES: u32 = 127;
/// A town of this many people keeps its names in other languages, and is in the first file of towns.
const CITY: u64 = 100_000;
/// The side of the square, in degrees, that one file of smaller towns covers.
const TOWN_SQUARE: f64 = 10.0;
/// A place that is wider than this many degrees is near to nothing in particular.
const WIDEST_LOCAL_PLACE: f64 = 2.0;
/// What an entry of the user's own weighs, so that it outweighs every built-in one.
const OWN_WEIGHT: u64 = 100_000_000_000;

/// A name without case, accents or punctuation.
fn key_of(name: &str) -> String {
    let folded = fold(name);
    folded.split(|sign: char| !sign.is_alphanumeric()).filter(|word| !word.is_empty()).collect::<Vec<_>>().join(" ")
}

fn file_of(key: &str) -> usize {
    key.chars().fold(0, |hash, letter| (hash * 31 + u32::from(letter)) % NAME_FILES) as usize
}

fn square_of(position: Coord, side: f64) -> (i32, i32) {
    ((position.x / side).floor() as i32, (position.y / side).floor() as i32)
}

/// The first position in an entry's WKT. It says roughly where the entry is, far faster than parsing all of it would.
fn first_position(entry: &GazetteerEntry<'_>) -> Option<Coord> {
    let mut numbers = entry.wkt.split(['(', ')', ',', ' ']).filter_map(|word| word.parse().ok());
    Some(Coord { x: numbers.next()?, y: numbers.next()? })
}

pub(super) fn write(
    gazetteers: &Gazetteers,
    places: &[Arc<Candidate>],
    folder: &mut SiteFolder,
) -> Result<(), SiteError> {
    let local =
        places.iter().map(|place| place.extent()).filter(|it| it.width().max(it.height()) <= WIDEST_LOCAL_PLACE);
    let settled_squares: FxHashSet<_> = local.map(|extent| square_of(extent.center(), 1.0)).collect();
    let mut names = Names(vec![BTreeMap::new(); NAME_FILES as usize]);
    let mut towns = Towns::default();
    for (gazetteer, entry) in gazetteers.entries() {
        let Some(position) = first_position(&entry) else { continue };
        let is_own = !matches!(gazetteer, Gazetteer::BuiltIn);
        let is_near = settled_squares.contains(&square_of(position, 1.0));
        let is_town = !is_own && entry.level == Level::Town;
        if is_town {
            towns.add(&entry, position);
        }
        let is_wanted = is_near || is_town || entry.level <= Level::Division || (is_own && entry.level == Level::Own);
        if is_wanted {
            let extent = if entry.wkt.starts_with("POINT") {
                Some(Rect::new(position, position))
            } else {
                entry.geometry().and_then(extent_of)
            };
            let has_all_names = is_near || is_own || entry.level == Level::Country || entry.population >= CITY;
            let weight = if entry.level == Level::Own { OWN_WEIGHT } else { entry.population };
            extent.into_iter().for_each(|extent| names.add(&entry, extent, weight, has_all_names));
        }
    }
    names.write(folder)?;
    towns.write(folder)
}

/// For each file, what each name may mean: a weight, a full name, and either a position or a box.
struct Names(Vec<BTreeMap<String, Vec<String>>>);

impl Names {
    fn add(&mut self, entry: &GazetteerEntry<'_>, extent: Rect, weight: u64, has_all_names: bool) {
        let (min, max) = (extent.min(), extent.max());
        let whereabouts = if min == max { json!([min.x, min.y]) } else { json!([min.x, min.y, max.x, max.y]) };
        let label_and_whereabouts = format!("{},{whereabouts}", json!(entry.to_string()));
        let mut keys = FxHashSet::default();
        for (rank, name) in entry.names.split('|').take(if has_all_names { usize::MAX } else { 1 }).enumerate() {
            let key = key_of(name);
            if !key.is_empty() && keys.insert(key.clone()) {
                // Whoever types a name more likely means a place that has it as its main name.
                let weight = if rank == 0 { weight } else { weight / 10 };
                self.0[file_of(&key)].entry(key).or_default().push(format!("[{weight},{label_and_whereabouts}]"));
            }
        }
    }

    fn write(self, folder: &mut SiteFolder) -> Result<(), SiteError> {
        for (number, names) in self.0.iter().enumerate() {
            // A key has only letters, digits and spaces, so it needs no escapes.
            let members: Vec<_> =
                names.iter().map(|(key, places)| format!(r#""{key}":[{}]"#, places.join(","))).collect();
            folder.write(&format!("names/{number}.json"), format!("{{{}}}", members.join(",")).as_bytes())?;
        }
        Ok(())
    }
}

/// Each town as its name, longitude, latitude and population.
#[derive(Default)]
struct Towns {
    cities: Vec<Value>,
    by_square: BTreeMap<(i32, i32), Vec<Value>>,
}

impl Towns {
    fn add(&mut self, entry: &GazetteerEntry<'_>, position: Coord) {
        let town = json!([entry.name(), position.x, position.y, entry.population]);
        if entry.population >= CITY {
            self.cities.push(town);
        } else {
            self.by_square.entry(square_of(position, TOWN_SQUARE)).or_default().push(town);
        }
    }

    fn write(self, folder: &mut SiteFolder) -> Result<(), SiteError> {
        let squares: Vec<_> = self.by_square.keys().collect();
        folder.write("towns/cities.json", json!({"cities": self.cities, "squares": squares}).to_string().as_bytes())?;
        for ((column, row), towns) in self.by_square {
            folder.write(&format!("towns/{column}_{row}.json"), Value::from(towns).to_string().as_bytes())?;
        }
        Ok(())
    }
}
