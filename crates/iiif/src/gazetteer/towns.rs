//! The built-in towns by where they are, to find one's way on a map.

use std::cmp::Reverse;
use std::sync::LazyLock;

use geo::{Coord, Intersects, Rect};
use placegraph_sort::SharedSort;

use super::entry::{GazetteerEntry, Level};
use super::table::BUILT_IN;

/// A built-in town, as a map labels it.
pub struct Town {
    /// Its main name.
    pub name: &'static str,
    /// Its longitude and latitude.
    pub position: Coord,
    /// 0 if that is not known.
    pub population: u64,
}

static LARGEST_FIRST: LazyLock<Vec<Town>> = LazyLock::new(|| {
    let entries = BUILT_IN.entries().take_while(|entry| entry.level <= Level::Town);
    let town = |entry: GazetteerEntry<'static>| {
        Some(Town { name: entry.name(), position: entry.position()?, population: entry.population })
    };
    let mut towns: Vec<_> = entries.filter(|entry| entry.level == Level::Town).filter_map(town).collect();
    towns.shared_sort_by_key(|town| Reverse(town.population));
    towns
});

/// The towns in any of the boxes, the largest first.
pub fn towns_in(boxes: &[Rect]) -> impl Iterator<Item = &'static Town> {
    LARGEST_FIRST.iter().filter(move |town| boxes.iter().any(|area| area.intersects(&town.position)))
}
