//! What one document adds to the count of Manifests that are placed and dated.

use placegraph_jsonld::NameKind;
use placegraph_sort::SharedSort;
use placegraph_text::digest::Digest;

use super::Geography;
use crate::coverage::{Contribution, DateSource, Known, Obstacle};
use crate::drawing::maps::{image_keys, map_key};
use crate::link::{LinkKey, Topic};
use crate::metadata::{MetadataOptions, UnreadLabelKind, UnusedMetadata};
use crate::model::{Class, Id, Identifiers};

/// A longer text is no label or name that is worth counting.
const MAX_TEXT_BYTES: usize = 200;

/// `graph` is the name of the document's graph, which tells it from another document with the same id.
pub(crate) fn of(
    geography: &Geography<'_>,
    unused: &UnusedMetadata<'_>,
    graph: &str,
    options: &MetadataOptions,
) -> Contribution {
    let mut manifests = Vec::new();
    for (manifest, known) in geography.resources.iter().zip(known_by_resource(geography)) {
        if known.is_read || known.place.is_some() || known.date.is_some() || known.has_origin {
            manifests.push((manifest_key(manifest.id, &geography.identifiers, graph), known));
        }
    }
    let key_of = |id| LinkKey::of_resource(Topic::Maps, geography.identifiers.name(Id::without_span(id)).text);
    let mut drawings: Vec<_> = geography.unplaced_drawings.iter().map(|(id, count)| (key_of(id), *count)).collect();
    drawings.shared_sort();
    Contribution { manifests, obstacles: obstacles(unused, options), mapped: mapped(geography), drawings }
}

/// The key of each Canvas and image that has a georeferenced map on it.
fn mapped(Geography { resources, placements, identifiers, .. }: &Geography<'_>) -> Vec<LinkKey> {
    let mut keys = Vec::new();
    for map in placements.iter().filter(|placement| placement.georeference.is_some()) {
        let targets = [Some(&resources[map.resource]), map.canvas(resources)].into_iter().flatten();
        keys.extend(targets.map(|target| map_key(target, identifiers)));
        keys.extend(map.paintings(resources).iter().flat_map(image_keys));
    }
    keys.shared_sort();
    keys.dedup();
    keys
}

/// For each resource, in order: if it is a Manifest, what is known of it and its parts.
fn known_by_resource(Geography { resources, placements, .. }: &Geography<'_>) -> Vec<Known> {
    let mut known = vec![Known::default(); resources.len()];
    for resource in resources.iter() {
        let Some(manifest) = resource.manifest else { continue };
        let date = match (resource.date, &resource.period) {
            (Some(_), _) => Some(DateSource::NavDate),
            (None, Some(_)) if resource.is_dated_by_title => Some(DateSource::Title),
            (None, Some(_)) => Some(DateSource::Metadata),
            (None, None) => None,
        };
        let is_read = resource.class == Class::Manifest && !resource.is_reference;
        known[manifest.position()].add(Known { is_read, date, ..Known::default() });
    }
    for placement in placements {
        if let Some(manifest) = resources[placement.resource].manifest {
            let has_origin = placement.role().is_some();
            let place = (!has_origin).then_some(placement.source);
            known[manifest.position()].add(Known { place, has_origin, ..Known::default() });
        }
    }
    known
}

/// A number that is the same for one Manifest in every document that speaks of it.
fn manifest_key<'a>(id: Id<'a>, identifiers: &Identifiers<'a>, graph: &str) -> u128 {
    let name = identifiers.name(id);
    let parts = if identifiers.is_document(id) {
        [graph, ""]
    } else if name.kind == NameKind::Iri {
        [name.text, ""]
    } else {
        // A blank node's label means something only within its graph.
        [graph, name.text]
    };
    u128::from_be_bytes(Digest::of(&parts.map(str::as_bytes)).bytes())
}

/// The labels and names that stood between the document and a place or a date, each once.
fn obstacles(unused: &UnusedMetadata<'_>, options: &MetadataOptions) -> Vec<(Obstacle, String)> {
    let labels = unused.unread_labels.iter().map(|unread| match unread.kind {
        UnreadLabelKind::Place => (Obstacle::UnreadPlaceLabel, unread.label),
        UnreadLabelKind::Date => (Obstacle::UnreadDateLabel, unread.label),
    });
    let obstacle_of_names = if options.gazetteers.is_empty() { Obstacle::NoGazetteer } else { Obstacle::UnsettledName };
    let names = unused.unresolved_names.iter().map(|name| (obstacle_of_names, name.text));
    let short = labels.chain(names).filter(|(_, text)| text.len() <= MAX_TEXT_BYTES);
    let mut obstacles: Vec<_> = short.map(|(obstacle, text)| (obstacle, text.to_owned())).collect();
    obstacles.shared_sort();
    obstacles.dedup();
    obstacles
}
