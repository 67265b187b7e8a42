//! Sheets, and the atlases that they make up.

use std::sync::Arc;

use geo::Rect;
use placegraph_iiif::gazetteer::towns_in;
use placegraph_iiif::place::PlaceSource;
use rustc_hash::FxHashMap;

use super::matches::Matches;
use super::{Candidate, Search, extent};

/// In degrees. No one town says where a wider sheet is.
const WIDEST_NAMED_SHEET: f64 = 2.0;
/// How far off a sheet, in degrees, a town may be that says where it is.
const NEAR: f64 = 0.15;

impl Candidate {
    /// If it is a map or the footprint of a Canvas: its Manifest, or else the document that has it.
    pub fn atlas(&self) -> Option<&str> {
        let place = &self.place;
        let is_footprint = place.source != PlaceSource::Gazetteer
            && place.type_name.as_deref() == Some("Canvas")
            && place.shape.type_name().ends_with("Polygon");
        (place.source == PlaceSource::Georeference || is_footprint)
            .then(|| place.manifest.iri.as_deref().unwrap_or(&self.graph))
    }

    /// The largest town on a sheet, or else the nearest. It tells apart sheets that have no titles of their own.
    pub fn town(&self) -> Option<&'static str> {
        let bounds = Some(self.bounds).filter(|it| it.width().max(it.height()) <= WIDEST_NAMED_SHEET)?;
        let (min, max) = (bounds.min(), bounds.max());
        let around = [Rect::new((min.x - NEAR, min.y - NEAR), (max.x + NEAR, max.y + NEAR))];
        let off = |at: geo::Coord| {
            let across = (at.x - at.x.clamp(min.x, max.x)) * at.y.to_radians().cos();
            across.hypot(at.y - at.y.clamp(min.y, max.y))
        };
        let nearest = towns_in(&around).min_by(|a, b| off(a.position).total_cmp(&off(b.position)));
        nearest.map(|town| town.name)
    }

    /// The georeferenced maps of its atlas among `places`, the nearest to it first.
    pub fn fellow_maps(&self, mut places: Vec<Arc<Self>>) -> Vec<Arc<Self>> {
        places.retain(|other| other.place.source == PlaceSource::Georeference && other.atlas() == self.atlas());
        let distance = |other: &Self| extent::misfit(self.extent(), other.extent());
        places.sort_by(|a, b| distance(a).total_cmp(&distance(b)).then(a.place.id.cmp(&b.place.id)));
        places
    }
}

impl Search {
    /// The entries of a list from `offset` on, and how many there are in all. An entry is one place, or the sheets of
    /// one atlas, which stands where the sheet that fits best would.
    pub fn entries(&self, matches: Matches, offset: usize, limit: usize) -> (Vec<Vec<Arc<Candidate>>>, usize) {
        let (sheets, mut leaders): (Vec<_>, Vec<_>) = matches.places.into_iter().partition(|it| it.atlas().is_some());
        let mut atlases = FxHashMap::<_, Vec<_>>::default();
        for sheet in &sheets {
            atlases.entry(sheet.atlas()).or_default().push(sheet.clone());
        }
        leaders.extend(atlases.values().map(|sheets| self.arranged(sheets.clone(), 0, 1).swap_remove(0)));
        let total = leaders.len();
        let end = offset.saturating_add(limit).min(total);
        let start = offset.min(end);
        let leaders = self.arranged(leaders, start, end);
        let entry = |leader: &Arc<Candidate>| match atlases.get(&leader.atlas()) {
            Some(sheets) => self.arranged(sheets.clone(), 0, sheets.len()),
            None => vec![leader.clone()],
        };
        (leaders[start..end].iter().map(entry).collect(), total)
    }
}
