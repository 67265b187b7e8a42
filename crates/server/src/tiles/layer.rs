//! The maps that a request chooses, which the graph knows by their Manifests and Collections.

use std::io;
use std::sync::Arc;

use geo::{BoundingRect, Geometry, Rect};
use placegraph_iiif::place::{MapSheet, PlaceId, PlaceSource};
use placegraph_jsonld::{iri, vocab};
use placegraph_query::graph::{Lookup, Node};
use placegraph_query::search::{Candidate, Collections, PlaceSelection, Places};
use placegraph_sort::SharedSort;
use rustc_hash::FxHashSet;

use super::address::{padded, to_world};

/// The share of its size by which a footprint's bounds are widened. A footprint is true to half of this.
const FOOTPRINT_ERROR: f64 = 0.003;

/// The ids that a request names. If it names nothing, it chooses all maps.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub struct LayerChoice {
    /// The places of single maps.
    pub places: Vec<String>,
    /// Places, each of which stands for all the maps of its atlas.
    pub atlases: Vec<String>,
    /// Manifests, each of which stands for all its maps.
    pub manifests: Vec<String>,
    /// Collections, each of which stands for the maps of all its members.
    pub collections: Vec<String>,
}

/// Why a layer, or a tile of it, cannot be made.
#[derive(Debug, thiserror::Error)]
pub enum LayerError {
    /// The request names a place, a Manifest or a Collection that is not loaded.
    #[error("there is no {kind} with the id {id}")]
    Unknown {
        /// Which of the three it is.
        kind: &'static str,
        /// The id as it was given.
        id: String,
    },
    /// The data could not be read, or the work failed.
    #[error(transparent)]
    Failed(#[from] io::Error),
}

/// A georeferenced map that has a footprint.
pub(super) struct PlacedMap {
    pub statement: Arc<Candidate>,
    /// The bounds of each part of the footprint, in the unit square of the tiles' world.
    pub bounds: Vec<Rect>,
    /// The ground that one pixel of the map's most detailed image covers.
    pub metres_per_pixel: f64,
}

/// The maps that are drawn together on one set of tiles.
#[derive(Default)]
pub(super) struct MapLayer {
    /// From the top down: the most detailed first.
    pub maps: Vec<Arc<PlacedMap>>,
    /// The chosen maps that cannot be drawn, because it is not known where they lie.
    pub without_footprint: Vec<PlaceId>,
}

impl PlacedMap {
    /// None if the place has no sheet or no footprint.
    pub(super) fn new(statement: Arc<Candidate>) -> Option<Self> {
        let place = &statement.place;
        let sheet = place.sheet.as_ref()?;
        let whole = place.bounds();
        let parts = match &place.shape.geometry {
            Geometry::MultiPolygon(parts) => parts.iter().filter_map(BoundingRect::bounding_rect).collect(),
            _ => vec![whole],
        };
        let mut bounds = Vec::new();
        for part in parts {
            let part = padded(part, FOOTPRINT_ERROR * part.width().max(whole.height()));
            bounds.push(Rect::new(to_world(part.min()), to_world(part.max())));
        }
        let (_residual, metres_per_sheet_pixel) = place.map?.fit?;
        let density = sheet.images.iter().map(|image| image.density).reduce(f64::max).unwrap_or(1.0);
        Some(Self { statement, bounds, metres_per_pixel: metres_per_sheet_pixel / density })
    }

    pub(super) fn id(&self) -> PlaceId {
        self.statement.place.id
    }

    pub(super) fn sheet(&self) -> &MapSheet {
        self.statement.place.sheet.as_deref().expect("a map is made only of a place that has a sheet")
    }
}

fn place_id(lookup: &Lookup<'_>, node: &Node) -> Option<PlaceId> {
    PlaceId::from_iri(&lookup.iri(node)?)
}

/// The id of every georeferenced map. The graph knows them as the places that have control points.
pub(super) fn all_maps(lookup: &Lookup<'_>) -> impl Iterator<Item = PlaceId> {
    lookup.subjects(vocab::CONTROL_POINTS.as_str(), None).filter_map(|node| place_id(lookup, &node))
}

/// The resource with this id, and any resource for which the id is another URL. `kind` is for the error message.
fn resources(lookup: &Lookup<'_>, kind: &'static str, id: &str) -> Result<Vec<Node>, LayerError> {
    // A Manifest that is not loaded is still known if a map names it.
    let is_known =
        |node: &Node| lookup.is_subject(node) || lookup.subjects(vocab::MANIFEST.as_str(), Some(node)).next().is_some();
    let Some(node) = iri::mend(id, None).map(|iri| lookup.node(&iri)).filter(is_known) else {
        return Err(LayerError::Unknown { kind, id: id.to_owned() });
    };
    Ok(lookup.objects(&node, vocab::SAME_AS.as_str(), None).into_iter().map(|(same, _)| same).chain([node]).collect())
}

/// The chosen Manifests, and the members of the chosen Collections at any depth.
fn manifests(lookup: &Lookup<'_>, choice: &LayerChoice) -> Result<FxHashSet<Node>, LayerError> {
    let mut found = FxHashSet::default();
    // The Collections are read from the graph only if one is chosen.
    let mut collections = None;
    for id in &choice.collections {
        for collection in resources(lookup, "Collection", id)?.iter().filter_map(|node| lookup.iri(node)) {
            let members = collections.get_or_insert_with(|| Collections::new(lookup)).members_of(&collection);
            found.extend(members.iris().map(|iri| lookup.node(iri)));
        }
    }
    for id in &choice.manifests {
        found.extend(resources(lookup, "Manifest", id)?);
    }
    Ok(found)
}

/// The georeferenced maps that a request chooses, each once, in the order of their ids.
fn chosen_maps(
    choice: &LayerChoice,
    lookup: &Lookup<'_>,
    places: &dyn Places,
) -> Result<Vec<Arc<Candidate>>, LayerError> {
    let place = |id: &String| places.with_id(id)?.ok_or_else(|| LayerError::Unknown { kind: "place", id: id.clone() });
    let mut statements = choice.places.iter().map(place).collect::<Result<Vec<_>, _>>()?;
    if !choice.atlases.is_empty() {
        let sheets = choice.atlases.iter().map(place).collect::<Result<Vec<_>, _>>()?;
        let atlases: FxHashSet<_> = sheets.iter().map(|sheet| sheet.atlas()).collect();
        let all = places.select(PlaceSelection::All)?;
        statements.extend(all.into_iter().filter(|place| atlases.contains(&place.atlas())));
    }
    let mut ids: Vec<_> = if *choice == LayerChoice::default() { all_maps(lookup).collect() } else { Vec::new() };
    for manifest in manifests(lookup, choice)? {
        let is_map = |place: &Node| !lookup.objects(place, vocab::CONTROL_POINTS.as_str(), None).is_empty();
        let maps = lookup.subjects(vocab::MANIFEST.as_str(), Some(&manifest)).filter(is_map);
        ids.extend(maps.filter_map(|map| place_id(lookup, &map)));
    }
    for id in ids {
        statements.extend(places.select(PlaceSelection::One(id))?);
    }
    statements.retain(|statement| statement.place.source == PlaceSource::Georeference);
    statements.shared_sort_by_key(|statement| statement.place.id);
    statements.dedup_by_key(|statement| statement.place.id);
    Ok(statements)
}

impl MapLayer {
    pub(super) fn new(choice: &LayerChoice, lookup: &Lookup<'_>, places: &dyn Places) -> Result<Self, LayerError> {
        let mut layer = Self::default();
        for statement in chosen_maps(choice, lookup, places)? {
            let id = statement.place.id;
            match PlacedMap::new(statement) {
                Some(map) => layer.maps.push(Arc::new(map)),
                None => layer.without_footprint.push(id),
            }
        }
        layer.maps.shared_sort_by(|a, b| a.metres_per_pixel.total_cmp(&b.metres_per_pixel));
        Ok(layer)
    }
}
