//! Where the text in the page's search box may mean, so that the map can go there.

use geo::Geometry;
use placegraph_geometry::Shape;
use placegraph_geometry::coordinates::{CoordinatesError, Notation};
use placegraph_iiif::gazetteer::{Gazetteers, NameMatch};
use serde::Serialize;
use serde_json::{Value, json};

use super::near::{LONGEST_NAME, look_up};

/// Where a reader may want the map to go.
#[derive(Default, Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Destinations {
    /// GeoJSON Features, the likeliest first. A Feature that was read from coordinates has no label.
    features: Vec<Value>,
    /// Whether the text can mean only one place.
    is_certain: bool,
    /// Why a text that looks like coordinates cannot be read.
    problem: Option<String>,
}

/// What a reader's text means as a place name, or as coordinates in any form that `metadata` may have them. So two
/// bare numbers are a latitude and a longitude, as people write them, and not the other way round as in `--near`.
pub fn destinations(text: &str, gazetteers: &Gazetteers) -> Destinations {
    if text.len() > LONGEST_NAME {
        return Destinations::default();
    }
    let unreadable = match Notation::default().read(text) {
        Ok(reading) => {
            return Destinations { features: vec![feature(None, reading.geometry)], is_certain: true, problem: None };
        }
        Err(unreadable) => unreadable,
    };
    let built_in = Gazetteers::built_in();
    let (entries, is_certain) = match look_up(text, gazetteers, &built_in) {
        NameMatch::Found(entry) => (vec![entry], true),
        NameMatch::Choices(entries) => (entries, false),
        NameMatch::Unknown => (Vec::new(), false),
    };
    let features = entries.iter().filter_map(|entry| Some(feature(Some(entry.to_string()), entry.geometry()?)));
    // A year or a shelfmark is no attempt at coordinates, so the reader is not told why it cannot be read as such.
    let is_attempt = text.contains('°') || matches!(unreadable, CoordinatesError::Swapped(_));
    Destinations { features: features.collect(), is_certain, problem: is_attempt.then(|| unreadable.to_string()) }
}

fn feature(label: Option<String>, geometry: Geometry) -> Value {
    let geometry: Value = serde_json::from_str(&Shape::from(geometry).to_geojson()).unwrap_or_default();
    json!({"type": "Feature", "geometry": geometry, "properties": {"label": label}})
}
