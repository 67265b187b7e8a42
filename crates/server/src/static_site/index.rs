//! The one file that a browser fetches for every place: a few small numbers each, enough to filter, rank and cluster.
//!
//! `web/src/site/index.js` reads it. It is in columns, since like numbers side by side compress far better.

use std::cmp::Reverse;
use std::hash::Hash;
use std::sync::Arc;

use placegraph_iiif::period::Day;
use placegraph_query::search::Candidate;
use placegraph_sort::SharedSort;
use rustc_hash::FxHashMap;
use serde::Serialize;

/// Boxes are in whole hundred-thousandths of a degree, which is about a metre.
const UNITS_IN_DEGREE: f64 = 100_000.0;

/// Gives each distinct value a number, from 0, in the order in which the values are first met.
pub(super) struct Numbering<T> {
    numbers: FxHashMap<T, usize>,
}

impl<T> Default for Numbering<T> {
    fn default() -> Self {
        Self { numbers: FxHashMap::default() }
    }
}

impl<T: Eq + Hash> Numbering<T> {
    pub(super) fn of(&mut self, value: T) -> usize {
        let next = self.numbers.len();
        *self.numbers.entry(value).or_insert(next)
    }

    /// One more than the value's number, or 0 if there is no value.
    fn of_optional(&mut self, value: Option<T>) -> usize {
        value.map_or(0, |value| self.of(value) + 1)
    }

    /// The values, in the order of their numbers.
    pub(super) fn into_values(self) -> Vec<T> {
        let mut numbered: Vec<_> = self.numbers.into_iter().collect();
        numbered.shared_sort_by_key(|(_, number)| *number);
        numbered.into_iter().map(|(value, _)| value).collect()
    }
}

/// Puts the places in the order of the site's files: by size, and within a size by a curve that keeps neighbours
/// together. What one view of the map shows is then in few files. Places at one spot are in the order of a search.
pub(super) fn in_file_order(mut places: Vec<Arc<Candidate>>) -> Vec<Arc<Candidate>> {
    places.sort_by_cached_key(|place| {
        let extent = place.extent();
        let size = (extent.width().max(extent.height()) * UNITS_IN_DEGREE).ceil() as u64;
        let size_class = size.checked_ilog(8);
        let [x, y] = [extent.center().x + 180.0, extent.center().y + 90.0].map(|it| (it * UNITS_IN_DEGREE) as u64);
        let z_order: u64 = (0..32).map(|bit| ((x >> bit & 1) << (2 * bit)) | ((y >> bit & 1) << (2 * bit + 1))).sum();
        (Reverse(size_class), z_order, size, place.text().to_owned(), place.place.id)
    });
    places
}

/// Each column has a number for every place.
#[derive(Default, Serialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct Index<'a> {
    /// The west edge, rounded down, less that of the place before.
    west: Vec<i64>,
    /// The south edge, in the same way.
    south: Vec<i64>,
    /// How much further the east edge is, rounded up. It is 0 for a point.
    width: Vec<i64>,
    height: Vec<i64>,
    /// 1 if the place has the very geometry of the place before, as all that name one country do.
    same_shape: Vec<u8>,
    /// The first day, as in 19310501, or 0 if there is no date.
    start: Vec<i64>,
    /// The last day in the same form, less the first.
    duration: Vec<i64>,
    /// A position in `kinds`.
    kind: Vec<usize>,
    /// A number for the place's atlas, or 0 if it is no sheet.
    atlas: Vec<usize>,
    /// A number for the sheet's Canvas, if that has both a georeferenced map and a footprint. Otherwise it is 0.
    canvas: Vec<usize>,
    /// A position in `entries` counted from 1, or 0 if the place is not from a gazetteer.
    entry: Vec<usize>,
    /// Each type of resource, with a source.
    kinds: Vec<(Option<&'a str>, &'a str)>,
    /// The IRIs of gazetteers' entries.
    entries: Vec<&'a str>,
}

fn day_number(day: Day) -> i64 {
    day.year.saturating_mul(10_000).saturating_add(i64::from(day.month) * 100 + i64::from(day.day))
}

impl<'a> Index<'a> {
    pub(super) fn of(places: &'a [Arc<Candidate>]) -> Self {
        // For each Canvas: whether it has a footprint, and whether it has a map.
        let mut sheets = FxHashMap::<&str, [bool; 2]>::default();
        for place in places {
            if let Some(canvas) = place.sheet_canvas() {
                sheets.entry(canvas).or_default()[usize::from(place.is_map())] = true;
            }
        }
        let mut index = Self::default();
        let mut kinds = Numbering::default();
        let (mut atlases, mut canvases, mut entries) =
            (Numbering::default(), Numbering::default(), Numbering::default());
        let mut previous: Option<&Candidate> = None;
        for found in places {
            let place = &found.place;
            index.push_box(found, previous);
            let (start, end) = found.days().map_or((0, 0), |days| (day_number(days.start), day_number(days.end)));
            index.start.push(start);
            index.duration.push(end.saturating_sub(start));
            index.kind.push(kinds.of((place.type_name.as_deref(), place.source.as_str())));
            index.atlas.push(atlases.of_optional(found.atlas()));
            index.canvas.push(canvases.of_optional(found.sheet_canvas().filter(|canvas| sheets[canvas] == [true; 2])));
            index.entry.push(entries.of_optional(place.gazetteer_entry.as_deref()));
            previous = Some(found);
        }
        Self { kinds: kinds.into_values(), entries: entries.into_values(), ..index }
    }

    fn push_box(&mut self, found: &Candidate, previous: Option<&Candidate>) {
        let corner = |found: &Candidate| {
            let corner = found.extent().min();
            [corner.x, corner.y].map(|degrees| (degrees * UNITS_IN_DEGREE).floor() as i64)
        };
        let [west, south] = corner(found);
        let [previous_west, previous_south] = previous.map_or([0, 0], corner);
        self.west.push(west - previous_west);
        self.south.push(south - previous_south);
        let extent = found.extent();
        let is_point = extent.min() == extent.max();
        let reach = |edge: f64, from: i64| if is_point { 0 } else { (edge * UNITS_IN_DEGREE).ceil() as i64 - from };
        self.width.push(reach(extent.max().x, west));
        self.height.push(reach(extent.max().y, south));
        let is_repeat = previous.is_some_and(|previous| previous.place.shape.geometry == found.place.shape.geometry);
        self.same_shape.push(u8::from(is_repeat));
    }
}
