//! Places as a IIIF Presentation 3 Collection: the Manifests that they belong to, each with a `navPlace`.

use std::io::{self, Write};

use placegraph_iiif::place::{Labels, Place};
use placegraph_jsonld::iri;
use rustc_hash::FxHashMap;
use serde::Serialize;
use serde_json::value::RawValue;
use serde_json::{Value, json};

use crate::search::ResultPage;

const CONTEXTS: [&str; 2] =
    ["http://iiif.io/api/extension/navplace/context.json", "http://iiif.io/api/presentation/3/context.json"];

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct ResultCollection<'a> {
    #[serde(rename = "@context")]
    context: [&'static str; 2],
    id: &'a str,
    r#type: &'static str,
    label: Value,
    summary: Value,
    /// The places that belong to no item.
    #[serde(skip_serializing_if = "NavPlace::is_empty")]
    nav_place: NavPlace,
    items: Vec<ListedResource<'a>>,
}

/// A Manifest or a Collection among the `items`, with those of its places that were found.
#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct ListedResource<'a> {
    id: &'a str,
    r#type: &'static str,
    label: Value,
    #[serde(skip_serializing_if = "Option::is_none")]
    nav_date: Option<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    thumbnail: Option<Value>,
    nav_place: NavPlace,
}

#[derive(Default, Serialize)]
#[serde(tag = "type", rename = "FeatureCollection")]
struct NavPlace {
    features: Vec<NavPlaceFeature>,
}

#[derive(Serialize)]
#[serde(tag = "type", rename = "Feature")]
struct NavPlaceFeature {
    properties: Value,
    geometry: Box<RawValue>,
}

impl NavPlace {
    fn is_empty(&self) -> bool {
        self.features.is_empty()
    }
}

/// Labels as IIIF writes them, or None if there are none.
fn language_map(labels: &Labels) -> Option<Value> {
    if labels.are_several() { Some(labels.language_map()) } else { Some(json!({"none": [labels.shown()?]})) }
}

impl<'a> ListedResource<'a> {
    /// The Manifest or Collection that a viewer can open for a place, if there is one.
    fn of(place: &'a Place) -> Option<Self> {
        let (whole, r#type) = match place.type_name.as_deref() {
            Some("Collection") => (&place.resource, "Collection"),
            _ => (&place.manifest, "Manifest"),
        };
        let id = whole.iri.as_deref().filter(|id| iri::is_http(id))?;
        let label = language_map(&whole.labels).unwrap_or_else(|| json!({"none": [id]}));
        Some(Self { id, r#type, label, nav_date: None, thumbnail: None, nav_place: NavPlace::default() })
    }

    /// Takes the resource's date and thumbnail from one of its places.
    fn learn(&mut self, place: &'a Place) {
        // A Canvas's date need not be its Manifest's, but its picture serves if there is no other.
        let is_own = place.resource.iri.as_deref() == Some(self.id);
        if is_own {
            self.nav_date = place.date.as_deref();
        }
        if let Some(url) = place.thumbnail.as_ref().filter(|url| iri::is_http(url) && iri::is_valid(url))
            && (is_own || self.thumbnail.is_none())
        {
            self.thumbnail = Some(json!([{"id": url, "type": "Image"}]));
        }
    }
}

/// Writes a page of places as a Collection with this `id`.
///
/// Gives the number of places that belong to nothing that a viewer can open. Those go in the Collection's own
/// `navPlace`.
pub fn write(page: &ResultPage<'_>, id: &str, out: &mut dyn Write) -> io::Result<usize> {
    let mut collection = ResultCollection {
        context: CONTEXTS,
        id,
        r#type: "Collection",
        label: json!({"en": ["Search results"]}),
        summary: json!({"en": [format!("{}.", page.describe())]}),
        nav_place: NavPlace::default(),
        items: Vec::new(),
    };
    // Where each resource is in `collection.items`, by its id.
    let mut positions = FxHashMap::default();
    for place in page.places.iter().map(|found| &found.place) {
        let feature = NavPlaceFeature {
            properties: language_map(place.labels()).map_or(json!({}), |label| json!({"label": label})),
            geometry: RawValue::from_string(place.shape.to_geojson())?,
        };
        let Some(item) = ListedResource::of(place) else {
            collection.nav_place.features.push(feature);
            continue;
        };
        let position = *positions.entry(item.id).or_insert_with(|| {
            collection.items.push(item);
            collection.items.len() - 1
        });
        let item = &mut collection.items[position];
        item.learn(place);
        item.nav_place.features.push(feature);
    }
    serde_json::to_writer_pretty(&mut *out, &collection)?;
    writeln!(out)?;
    Ok(collection.nav_place.features.len())
}
