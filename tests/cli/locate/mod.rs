//! `locate`: from a catalogue to navPlace.

mod corrections;
mod files;
mod georeference;
mod marc;
mod metadata;
mod mods;
mod notation;
mod review;
mod shapes;
mod sheets;

use serde_json::{Value, json};

use crate::harness::{PRESENTATION_3, Run, Scratch};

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

fn locate(sheet: impl AsRef<[u8]>) -> Run {
    Scratch::new().json("book.json", &bare("a")).write("s.csv", sheet).run(&["locate", "book.json", "--csv", "s.csv"])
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

/// West, south, east and north of all that a Manifest was given.
#[track_caller]
fn assert_spans(run: &Run, expected: [f64; 4], tolerance: f64, case: &str) {
    let text = coordinates(&run.json()).to_string();
    let numbers: Vec<f64> = text.split(['[', ']', ',']).filter_map(|number| number.parse().ok()).collect();
    let axis = |first| numbers.iter().copied().skip(first).step_by(2);
    let (least, most) = (|first| axis(first).fold(f64::NAN, f64::min), |first| axis(first).fold(f64::NAN, f64::max));
    let found = [least(0), least(1), most(0), most(1)];
    let is_near = found.iter().zip(expected).all(|(found, expected)| (found - expected).abs() <= tolerance);
    assert!(is_near && run.status == 0, "{case}\n{found:?}\n{}", run.err);
}
