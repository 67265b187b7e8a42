//! Sheets, and the atlases that they make up.
//!
//! A *sheet* is a place that is a georeferenced map, or the footprint of a Canvas. An *atlas* is all the sheets of one
//! Manifest.

use std::sync::Arc;

use geo::{Coord, Rect};
use placegraph_iiif::gazetteer::towns_in;
use placegraph_iiif::place::PlaceSource;
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Candidate, Matches, Paging, Search};

/// The widest sheet that is named after a town, in degrees. No one town says where a wider sheet is.
const WIDEST_NAMED_SHEET: f64 = 2.0;
/// How far outside a sheet, in degrees, the town that names it may be.
const TOWN_REACH: f64 = 0.15;

impl Candidate {
    /// If this place is a sheet, the id of its atlas: the IRI of its Manifest, or else the name of its document's
    /// graph.
    pub fn atlas(&self) -> Option<&str> {
        let place = &self.place;
        let is_footprint = place.gazetteer_entry.is_none()
            && place.type_name.as_deref() == Some("Canvas")
            && place.shape.type_name().ends_with("Polygon");
        if self.is_map() || is_footprint { Some(place.manifest.iri.as_deref().unwrap_or(&self.graph)) } else { None }
    }

    /// If this place is a sheet, the IRI of its Canvas.
    pub fn sheet_canvas(&self) -> Option<&str> {
        self.atlas()?;
        self.place.canvas.iri.as_deref().or(self.place.resource.iri.as_deref())
    }

    /// Whether this place is a georeferenced map, which can be drawn in place.
    pub fn is_map(&self) -> bool {
        self.place.source == PlaceSource::Georeference
    }

    /// The largest town on a sheet, or else the nearest. Its name tells apart sheets that have no titles of their own.
    pub fn town(&self) -> Option<&'static str> {
        let bounds = self.bounds;
        if bounds.width().max(bounds.height()) > WIDEST_NAMED_SHEET {
            return None;
        }
        let reach = Coord { x: TOWN_REACH, y: TOWN_REACH };
        let around = [Rect::new(bounds.min() - reach, bounds.max() + reach)];
        // The towns come largest first, and `min_by` takes the first of those that are on the sheet.
        let nearest = towns_in(&around)
            .min_by(|a, b| degrees_outside(bounds, a.position).total_cmp(&degrees_outside(bounds, b.position)));
        nearest.map(|town| town.name)
    }

    /// The georeferenced maps among `places` that are in this sheet's atlas.
    pub fn fellow_maps(&self, mut places: Vec<Arc<Self>>) -> Vec<Arc<Self>> {
        places.retain(|other| other.is_map() && other.atlas() == self.atlas());
        places
    }
}

/// How far a position is from a box, in degrees of latitude. It is zero within the box.
fn degrees_outside(bounds: Rect, position: Coord) -> f64 {
    let (min, max) = (bounds.min(), bounds.max());
    let across = (position.x - position.x.clamp(min.x, max.x)) * position.y.to_radians().cos();
    across.hypot(position.y - position.y.clamp(min.y, max.y))
}

/// A page of a list of matches in which each atlas takes up one entry.
pub struct ListByAtlas {
    /// Each entry is one place, or the matching sheets of one atlas with the best fit first. No entry is empty.
    pub entries: Vec<Vec<Arc<Candidate>>>,
    /// How many entries there are on all pages.
    pub total: usize,
}

impl Matches {
    /// A Canvas may have both a footprint and a georeferenced map, which would look alike in a list. If both are among
    /// the matches, this keeps only the map.
    pub fn each_sheet_once(self) -> Self {
        let maps = self.places.iter().filter(|place| place.is_map());
        let mapped: FxHashSet<String> = maps.filter_map(|map| map.sheet_canvas()).map(str::to_owned).collect();
        self.only(|place| place.is_map() || place.sheet_canvas().is_none_or(|canvas| !mapped.contains(canvas)))
    }
}

impl Search {
    /// Lists the matches with the best fit first. An atlas stands where the sheet that fits best would stand.
    pub fn list_by_atlas(&self, matches: Matches, paging: Paging) -> ListByAtlas {
        // A leader is the place that decides the rank of its entry.
        let (sheets, mut leaders): (Vec<_>, Vec<_>) =
            matches.each_sheet_once().places.into_iter().partition(|place| place.atlas().is_some());
        let mut atlases = FxHashMap::<_, Vec<_>>::default();
        for sheet in &sheets {
            atlases.entry(sheet.atlas()).or_default().push(sheet.clone());
        }
        for sheets in atlases.values() {
            leaders.push(self.arranged(sheets.clone(), 0..1).swap_remove(0));
        }

        let total = leaders.len();
        let ranks = paging.ranks(total);
        let leaders = self.arranged(leaders, ranks.clone());
        let mut entries = Vec::with_capacity(ranks.len());
        for leader in &leaders[ranks] {
            entries.push(match atlases.get(&leader.atlas()) {
                Some(sheets) => self.arranged(sheets.clone(), 0..sheets.len()),
                None => vec![leader.clone()],
            });
        }
        ListByAtlas { entries, total }
    }
}
