//! `locate`: from a catalogue to navPlace.

mod files;
mod georeference;
mod mods;
mod sheets;

use serde_json::{Value, json};

use crate::harness::{PRESENTATION_3, Scratch};

const SITE: &str = "https://example.org/iiif";

/// A faultless Manifest without a place, with one Canvas.
fn bare(name: &str) -> Value {
    json!({
        "@context": PRESENTATION_3,
        "id": format!("{SITE}/{name}/manifest"),
        "type": "Manifest",
        "label": {"en": ["Views"]},
        "items": [{
            "id": format!("{SITE}/{name}/canvas"), "type": "Canvas", "label": {"none": ["f. 1r"]},
            "width": 400, "height": 300,
        }],
    })
}

fn subject(name: &str, coordinates: &str) -> String {
    let cartographics = format!("<cartographics><coordinates>{coordinates}</coordinates></cartographics>");
    format!("<subject><geographic>{name}</geographic>{cartographics}</subject>")
}

fn record(identifier: &str, subjects: &str) -> String {
    format!(r#"<mods xmlns="http://www.loc.gov/mods/v3"><identifier>{identifier}</identifier>{subjects}</mods>"#)
}

fn collection(records: &[String]) -> String {
    format!("<modsCollection>\n{}\n</modsCollection>", records.join("\n"))
}

/// The coordinates of each Feature in a resource's navPlace.
fn coordinates(resource: &Value) -> Value {
    let features = resource["navPlace"]["features"].as_array().into_iter().flatten();
    features.map(|feature| feature["geometry"]["coordinates"].clone()).collect()
}

fn label(resource: &Value) -> &Value {
    &resource["navPlace"]["features"][0]["properties"]["label"]
}

fn saved(scratch: &Scratch, name: &str) -> Value {
    serde_json::from_str(&scratch.read(name)).unwrap()
}

fn utf_16(text: &str) -> Vec<u8> {
    format!("\u{FEFF}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect()
}

fn latin_1(text: &str) -> Vec<u8> {
    text.chars().map(|letter| u8::try_from(letter).unwrap()).collect()
}

#[track_caller]
fn assert_tells(messages: &str, expected: &[&str]) {
    for part in expected {
        assert!(messages.contains(part), "{part} is not in:\n{messages}");
    }
}
