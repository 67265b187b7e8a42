//! The maps that a request chooses, which the graph knows by their Manifests and Collections.

use std::io;
use std::sync::Arc;

use geo::{BoundingRect, Geometry, Rect};
use placegraph_iiif::place::{MapSheet, PlaceId, PlaceSource};
use placegraph_jsonld::{iri, vocab};
use placegraph_query::graph::{Lookup, Node};
use placegraph_query::search::{Candidate, Collections, PlaceSelection, Places};
use rustc_hash::FxHashSet;

use super::address::{padded, to_world};

/// A footprint is true to half this share of its size.
const FOOTPRINT_ERROR: f64 = 0.003;

/// What a request names. With nothing named, it is all maps.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub struct Choice {
    pub places: Vec<String>,
    pub manifests: Vec<String>,
    pub collections: Vec<String>,
}

#[derive(Debug, thiserror::Error)]
pub enum LayerError {
    #[error("there is no {0} with the id {1}")]
    Unknown(&'static str, String),
    #[error(transparent)]
    Failed(#[from] io::Error),
}

/// A georeferenced map that has a footprint.
pub(super) struct Map {
    pub statement: Arc<Candidate>,
    /// In the world of the tiles, of each part of the footprint.
    pub bounds: Vec<Rect>,
    /// Of its image.
    pub metres_per_pixel: f64,
}

#[derive(Default)]
pub(super) struct Layer {
    /// From the top down: the most detailed first.
    pub(super) maps: Vec<Arc<Map>>,
    pub(super) without_footprint: Vec<PlaceId>,
}

impl Map {
    fn new(statement: Arc<Candidate>) -> Option<Self> {
        let (place, sheet) = (&statement.place, statement.place.sheet.as_ref()?);
        let parts = match &place.shape.geometry {
            Geometry::MultiPolygon(parts) => parts.iter().filter_map(BoundingRect::bounding_rect).collect(),
            _ => vec![place.bounds()],
        };
        let whole = place.bounds();
        let in_world = |part: Rect| {
            let part = padded(part, FOOTPRINT_ERROR * part.width().max(whole.height()));
            Rect::new(to_world(part.min()), to_world(part.max()))
        };
        let density = sheet.images.iter().map(|image| image.density).reduce(f64::max).unwrap_or(1.0);
        let (bounds, metres_per_pixel) = (parts.into_iter().map(in_world).collect(), place.map?.fit?.1 / density);
        Some(Self { statement, bounds, metres_per_pixel })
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

pub(super) fn all_maps(lookup: &Lookup<'_>) -> impl Iterator<Item = PlaceId> {
    lookup.subjects(vocab::CONTROL_POINTS.as_str(), None).filter_map(|node| place_id(lookup, &node))
}

/// The resource with this id, and any that it is another URL of.
fn resources(lookup: &Lookup<'_>, kind: &'static str, id: &str) -> Result<Vec<Node>, LayerError> {
    let is_known =
        |node: &Node| lookup.is_subject(node) || lookup.subjects(vocab::MANIFEST.as_str(), Some(node)).next().is_some();
    let node = iri::mend(id, None).map(|iri| lookup.node(&iri)).filter(is_known);
    let node = node.ok_or_else(|| LayerError::Unknown(kind, id.to_owned()))?;
    Ok(lookup.objects(&node, vocab::SAME_AS.as_str(), None).into_iter().map(|(same, _)| same).chain([node]).collect())
}

/// The chosen Manifests, and the members of the chosen Collections at any depth.
fn manifests(lookup: &Lookup<'_>, choice: &Choice) -> Result<FxHashSet<Node>, LayerError> {
    let (mut found, mut collections) = (FxHashSet::default(), None);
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

impl Layer {
    pub(super) fn new(choice: &Choice, lookup: &Lookup<'_>, places: &dyn Places) -> Result<Self, LayerError> {
        let mut statements = Vec::new();
        for id in &choice.places {
            statements.push(places.with_id(id)?.ok_or_else(|| LayerError::Unknown("place", id.clone()))?);
        }
        let mut ids: Vec<_> = if *choice == Choice::default() { all_maps(lookup).collect() } else { Vec::new() };
        for manifest in manifests(lookup, choice)? {
            let is_map = |place: &Node| !lookup.objects(place, vocab::CONTROL_POINTS.as_str(), None).is_empty();
            let maps = lookup.subjects(vocab::MANIFEST.as_str(), Some(&manifest)).filter(is_map);
            ids.extend(maps.filter_map(|map| place_id(lookup, &map)));
        }
        for id in ids {
            statements.extend(places.select(PlaceSelection::One(id))?);
        }
        statements.retain(|statement| statement.place.source == PlaceSource::Georeference);
        statements.sort_by_key(|statement| statement.place.id);
        statements.dedup_by_key(|statement| statement.place.id);
        let mut layer = Self::default();
        for statement in statements {
            let id = statement.place.id;
            match Map::new(statement) {
                Some(map) => layer.maps.push(Arc::new(map)),
                None => layer.without_footprint.push(id),
            }
        }
        layer.maps.sort_by(|a, b| a.metres_per_pixel.total_cmp(&b.metres_per_pixel));
        Ok(layer)
    }
}
