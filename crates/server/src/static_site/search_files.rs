//! The files from which the page answers its own searches. It fetches `index.json` and `collections.json` at once, and
//! each of the others when it first needs it.
//!
//! A place is known by its *position* in the order of the index. A *part* is a run of [`PART_SIZE`] places.

use std::collections::BTreeMap;
use std::io;
use std::sync::Arc;

use placegraph_query::graph::Lookup;
use placegraph_query::search::{Candidate, Collections, Places, UnplacedManifest, Words, record};
use rustc_hash::FxHashMap;
use serde_json::{Map, Value, json};

use super::index::{Index, Numbering};
use super::old_maps::Pictures;
use crate::features;

/// `web/src/site/files.js` has the same number.
const PART_SIZE: usize = 50;

/// The name of the file of texts.
pub(super) const WORDS: &str = "words.json";

/// The content of each file, by its path in the folder of the data.
type Files = BTreeMap<String, String>;

pub(super) fn of(
    sorted: &[Arc<Candidate>],
    pictures: &Pictures,
    places: &dyn Places,
    lookup: &Lookup<'_>,
) -> io::Result<Files> {
    let mut files = Files::new();
    files.insert("index.json".to_owned(), serde_json::to_string(&Index::of(sorted))?);
    for (number, part) in sorted.chunks(PART_SIZE).enumerate() {
        files.insert(format!("places/{number}.json"), features_of(part, pictures, lookup));
        files.insert(format!("records/{number}.json"), records_of(part, lookup));
    }
    files.insert(WORDS.to_owned(), words_of(sorted, places)?);
    let unplaced = UnplacedManifest::find(&Words::default(), places, lookup)?;
    files.insert("unplaced.json".to_owned(), serde_json::to_string(&unplaced)?);
    add_ids(sorted, &mut files);
    add_collections(sorted, lookup, &mut files);
    Ok(files)
}

/// An object with `shared`, which has each of some JSON texts once, and `each`, which refers to them by position.
fn with_shared(each: Vec<Value>, shared: Numbering<String>) -> String {
    format!(r#"{{"each":{},"shared":[{}]}}"#, Value::from(each), shared.into_values().join(","))
}

/// The Features of a part, with their geometries shared.
fn features_of(part: &[Arc<Candidate>], pictures: &Pictures, lookup: &Lookup<'_>) -> String {
    let mut geometries = Numbering::default();
    let mut features = Vec::new();
    for place in part {
        let mut feature = features::feature(place);
        feature["geometry"] = geometries.of(feature["geometry"].to_string()).into();
        if let Some(atlas) = place.atlas().filter(|_| place.place.manifest.labels.shown().is_none()) {
            feature["atlasLabels"] = record::labels_of(lookup, atlas);
        }
        if let Some(picture) = pictures.get(&place.place.id) {
            feature["picture"] = picture.clone();
        }
        features.push(feature);
    }
    with_shared(features, geometries)
}

/// The records of each place of a part. The sheets of an atlas share the record of their Manifest.
fn records_of(part: &[Arc<Candidate>], lookup: &Lookup<'_>) -> String {
    let mut records = Numbering::default();
    let of_place = |place: &Arc<Candidate>| {
        record::records(lookup, place).iter().map(|record| records.of(record.to_string())).collect()
    };
    with_shared(part.iter().map(of_place).collect(), records)
}

/// The texts that a search reads for each place: first its labels, and then the descriptions that count for it.
fn words_of(sorted: &[Arc<Candidate>], places: &dyn Places) -> io::Result<String> {
    let mut texts = Numbering::default();
    let mut number_of = |text: &str| texts.of(json!(text).to_string());
    let mut by_resource = FxHashMap::<&str, Vec<usize>>::default();
    let mut each = Vec::new();
    for place in sorted {
        let mut numbers = vec![number_of(place.text())];
        for resource in place.described_resources() {
            if !by_resource.contains_key(resource) {
                by_resource
                    .insert(resource, places.descriptions(resource)?.iter().map(|text| number_of(text)).collect());
            }
            numbers.extend(&by_resource[resource]);
        }
        numbers.dedup();
        each.push(numbers.into());
    }
    Ok(with_shared(each, texts))
}

/// The position of each place by its id, in one file for each last digit of an id. They are for links to a place.
fn add_ids(sorted: &[Arc<Candidate>], files: &mut Files) {
    let mut by_digit: BTreeMap<char, Map<_, _>> = "0123456789abcdef".chars().map(|digit| (digit, Map::new())).collect();
    for (position, place) in sorted.iter().enumerate() {
        let id = place.place.id.to_string();
        by_digit.entry(id.chars().last().unwrap_or('0')).or_default().insert(id, position.into());
    }
    files.extend(by_digit.into_iter().map(|(digit, ids)| (format!("ids/{digit}.json"), Value::from(ids).to_string())));
}

/// A list of the Collections that hold any place, the fullest first, and for each the positions of its places.
fn add_collections(sorted: &[Arc<Candidate>], lookup: &Lookup<'_>, files: &mut Files) {
    let mut by_owner = FxHashMap::<&str, Vec<usize>>::default();
    for (position, place) in sorted.iter().enumerate() {
        if let Some(owner) = place.owner() {
            by_owner.entry(owner).or_default().push(position);
        }
    }
    let mut collections = Collections::new(lookup);
    let mut list = Vec::new();
    for (number, holding) in collections.holdings(sorted).into_iter().enumerate() {
        let members = collections.members_of(&holding.collection);
        let mut positions: Vec<usize> = members.iris().filter_map(|iri| by_owner.get(iri)).flatten().copied().collect();
        positions.sort_unstable();
        files.insert(format!("collections/{number}.json"), json!(positions).to_string());
        let labels = record::labels_of(lookup, &holding.collection);
        list.push(json!({"id": holding.collection, "labels": labels, "count": holding.place_count}));
    }
    files.insert("collections.json".to_owned(), Value::from(list).to_string());
}
