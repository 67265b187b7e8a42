//! Places as a IIIF Presentation 3 Collection: the Manifests that they belong to, each with a `navPlace`.

use std::io::{self, Write};

use rustc_hash::FxHashMap;
use serde::Serialize;
use serde_json::value::RawValue;
use serde_json::{Value, json};

use crate::iri;
use crate::search::Page;
use crate::search::place::{LanguageMap, Properties};

const CONTEXTS: [&str; 2] =
    ["http://iiif.io/api/extension/navplace/context.json", "http://iiif.io/api/presentation/3/context.json"];

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct Collection<'a> {
    #[serde(rename = "@context")]
    context: [&'static str; 2],
    id: &'a str,
    r#type: &'static str,
    label: Value,
    summary: Value,
    #[serde(skip_serializing_if = "NavPlace::is_empty")]
    nav_place: NavPlace<'a>,
    items: Vec<Item<'a>>,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct Item<'a> {
    id: String,
    r#type: &'static str,
    label: LanguageMap,
    #[serde(skip_serializing_if = "Option::is_none")]
    nav_date: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    thumbnail: Option<Value>,
    nav_place: NavPlace<'a>,
}

#[derive(Default, Serialize)]
#[serde(tag = "type", rename = "FeatureCollection")]
struct NavPlace<'a> {
    features: Vec<Feature<'a>>,
}

#[derive(Serialize)]
#[serde(tag = "type")]
struct Feature<'a> {
    properties: Value,
    geometry: &'a RawValue,
}

impl NavPlace<'_> {
    fn is_empty(&self) -> bool {
        self.features.is_empty()
    }
}

fn in_no_language(text: &str) -> LanguageMap {
    LanguageMap::from([("none".to_owned(), vec![text.to_owned()])])
}

impl Item<'_> {
    /// The Manifest or Collection that a viewer can open for a place, if there is one.
    fn of(place: &Properties) -> Option<Self> {
        let (id, r#type, label, labels) = match place.type_name.as_deref() {
            Some("Collection") => (&place.resource, "Collection", &place.resource_label, &place.resource_labels),
            _ => (&place.manifest, "Manifest", &place.manifest_label, &place.manifest_labels),
        };
        let id = id.clone().filter(|id| iri::is_http(id))?;
        let label = labels.clone().unwrap_or_else(|| in_no_language(label.as_ref().unwrap_or(&id)));
        Some(Self { id, r#type, label, nav_date: None, thumbnail: None, nav_place: NavPlace::default() })
    }

    fn learn(&mut self, place: Properties) {
        // A Canvas's date need not be its Manifest's, but its picture serves if there is no other.
        let is_own = place.resource.as_ref() == Some(&self.id);
        if is_own {
            self.nav_date = place.date;
        }
        if let Some(url) = place.thumbnail.filter(|url| iri::is_http(url) && iri::is_valid(url))
            && (is_own || self.thumbnail.is_none())
        {
            self.thumbnail = Some(json!([{"id": url, "type": "Image"}]));
        }
    }
}

/// Gives the number of places that belong to nothing a viewer can open. They are the Collection's own `navPlace`.
pub(crate) fn write(page: &Page<'_>, id: &str, out: &mut dyn Write) -> io::Result<usize> {
    let mut collection = Collection {
        context: CONTEXTS,
        id,
        r#type: "Collection",
        label: json!({"en": ["Search results"]}),
        summary: json!({"en": [format!("{}.", page.describe())]}),
        nav_place: NavPlace::default(),
        items: Vec::new(),
    };
    let mut positions = FxHashMap::default();
    for place in &page.places {
        let mut properties = place.properties();
        let label = properties.labels.take().or_else(|| properties.label.as_deref().map(in_no_language));
        let feature = Feature {
            properties: label.map_or(json!({}), |label| json!({"label": label})),
            geometry: place.parts().geometry,
        };
        let Some(item) = Item::of(&properties) else {
            collection.nav_place.features.push(feature);
            continue;
        };
        let at = *positions.entry(item.id.clone()).or_insert(collection.items.len());
        if at == collection.items.len() {
            collection.items.push(item);
        }
        collection.items[at].learn(properties);
        collection.items[at].nav_place.features.push(feature);
    }
    serde_json::to_writer_pretty(&mut *out, &collection)?;
    writeln!(out)?;
    Ok(collection.nav_place.features.len())
}
