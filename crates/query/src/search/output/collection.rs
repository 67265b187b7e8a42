//! Places as a IIIF Presentation 3 Collection: the Manifests that they belong to, each with a `navPlace`.
//!
//! The places are first grouped by reference. The JSON of each is made only when its turn comes to be written.

use std::io::{self, Write};

use placegraph_iiif::place::{Labels, Place};
use placegraph_jsonld::iri;
use rustc_hash::FxHashMap;
use serde::ser::Error;
use serde::{Serialize, Serializer};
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
    nav_place: NavPlace<'a>,
    #[serde(serialize_with = "as_items")]
    items: Vec<Vec<&'a Place>>,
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
    nav_place: NavPlace<'a>,
}

#[derive(Serialize)]
#[serde(tag = "type", rename = "FeatureCollection")]
struct NavPlace<'a> {
    #[serde(serialize_with = "as_features")]
    features: &'a [&'a Place],
}

#[derive(Serialize)]
#[serde(tag = "type", rename = "Feature")]
struct NavPlaceFeature<'a> {
    properties: Value,
    #[serde(serialize_with = "as_geometry")]
    geometry: &'a Place,
}

impl NavPlace<'_> {
    fn is_empty(&self) -> bool {
        self.features.is_empty()
    }
}

/// Labels as IIIF writes them, or None if there are none.
fn language_map(labels: &Labels) -> Option<Value> {
    if labels.are_several() { Some(labels.language_map()) } else { Some(json!({"none": [labels.shown()?]})) }
}

/// Writes one item for each group of places that belong to the same resource.
fn as_items<S: Serializer>(groups: &[Vec<&Place>], serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_seq(groups.iter().filter_map(|places| ListedResource::of(places)))
}

fn as_features<S: Serializer>(places: &[&Place], serializer: S) -> Result<S::Ok, S::Error> {
    serializer
        .collect_seq(places.iter().map(|place| NavPlaceFeature { properties: properties(place), geometry: place }))
}

fn properties(place: &Place) -> Value {
    match place.role {
        Some(role) => {
            let label = role.marked_label(place.labels().shown().unwrap_or_default());
            let label = ("label".to_owned(), json!({"none": [label.trim_start()]}));
            role.as_properties().into_iter().chain([label]).collect()
        }
        None => language_map(place.labels()).map_or(json!({}), |label| json!({"label": label})),
    }
}

fn as_geometry<S: Serializer>(place: &Place, serializer: S) -> Result<S::Ok, S::Error> {
    RawValue::from_string(place.shape.to_geojson()).map_err(S::Error::custom)?.serialize(serializer)
}

/// A Manifest or a Collection that a viewer can open.
struct Viewable<'a> {
    id: &'a str,
    r#type: &'static str,
    labels: &'a Labels,
}

impl<'a> Viewable<'a> {
    /// What a viewer can open for a place, if there is anything.
    fn of(place: &'a Place) -> Option<Self> {
        let (whole, r#type) = match place.type_name.as_deref() {
            Some("Collection") => (&place.resource, "Collection"),
            _ => (&place.manifest, "Manifest"),
        };
        let id = whole.iri.as_deref().filter(|id| iri::is_http(id))?;
        Some(Self { id, r#type, labels: &whole.labels })
    }
}

impl<'a> ListedResource<'a> {
    /// The item for some places that all have the same [`Viewable`].
    fn of(places: &'a [&'a Place]) -> Option<Self> {
        let Viewable { id, r#type, labels } = Viewable::of(places.first()?)?;
        let label = language_map(labels).unwrap_or_else(|| json!({"none": [id]}));
        let nav_place = NavPlace { features: places };
        let mut item = Self { id, r#type, label, nav_date: None, thumbnail: None, nav_place };
        places.iter().for_each(|place| item.learn(place));
        Some(item)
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
    write_labelled(page, id, json!({"en": ["Search results"]}), out)
}

/// Like [`write`], with a language map as the Collection's `label`.
pub fn write_labelled(page: &ResultPage<'_>, id: &str, label: Value, out: &mut dyn Write) -> io::Result<usize> {
    let mut unlisted = Vec::new();
    let mut items: Vec<Vec<&Place>> = Vec::new();
    // Where each resource is in `items`, by its id.
    let mut positions = FxHashMap::default();
    for place in page.places.iter().map(|found| &found.place) {
        let Some(viewable) = Viewable::of(place) else {
            unlisted.push(place);
            continue;
        };
        let position = *positions.entry(viewable.id).or_insert(items.len());
        match items.get_mut(position) {
            Some(places) => places.push(place),
            None => items.push(vec![place]),
        }
    }
    drop(positions);
    let collection = ResultCollection {
        context: CONTEXTS,
        id,
        r#type: "Collection",
        label,
        summary: json!({"en": [format!("{}.", page.describe())]}),
        nav_place: NavPlace { features: &unlisted },
        items,
    };
    serde_json::to_writer_pretty(&mut *out, &collection)?;
    writeln!(out)?;
    Ok(unlisted.len())
}
