//! Harvesting from servers on loopback.

mod certificates;
mod contexts;
mod faults;
mod links;
mod members;
mod negotiation;
mod removals;
mod robots;
mod safety;
pub(crate) mod site;
mod store;
mod streams;

use serde_json::{Value, json};

use crate::harness::{PRESENTATION_3, Run, Scratch, manifest, point};
use crate::store::downgrade;

/// A Manifest whose one place has this longitude, by which tests know it.
fn located(longitude: i32) -> Value {
    manifest(&format!("m{longitude}"), point(longitude.into(), 0.0))
}

fn reference(kind: &str, id: &str) -> Value {
    json!({"id": id, "type": kind, "label": {"en": ["Listed"]}})
}

/// Members whose names start with `c` are Collections. Its id is the URL that it is fetched from.
fn collection<S: AsRef<str>>(members: &[S]) -> Value {
    let member = |id: &str| reference(if id.starts_with('c') { "Collection" } else { "Manifest" }, id);
    let items: Vec<Value> = members.iter().map(|id| member(id.as_ref())).collect();
    json!({"@context": PRESENTATION_3, "type": "Collection", "label": {"en": ["All"]}, "items": items})
}

/// `m1` to `mN`.
fn numbered(count: i32) -> Vec<String> {
    (1..=count).map(|number| format!("m{number}")).collect()
}

fn convert(arguments: &[&str]) -> Run {
    Scratch::new().run(&[&["convert", "--to", "geojson"], arguments].concat())
}

fn load(scratch: &Scratch, url: &str, options: &[&str]) -> Run {
    scratch.run(&[&["load", url, "--store", "store"], options].concat())
}

fn stored(scratch: &Scratch) -> Vec<i32> {
    longitudes(&scratch.run(&["export", "--store", "store", "--to", "geojson"]).ok())
}

/// Of the places in GeoJSON output, in ascending order.
fn longitudes(run: &Run) -> Vec<i32> {
    let longitude = |feature: &Value| feature["geometry"]["coordinates"][0].as_f64().unwrap() as i32;
    let mut all: Vec<i32> = run.json()["features"].as_array().unwrap().iter().map(longitude).collect();
    all.sort_unstable();
    all
}

#[track_caller]
fn assert_reported(run: &Run, url: &str, words: &str) {
    let is_report = |line: &str| line.contains(&format!("{url}: ")) && line.contains(words);
    assert!(run.err.lines().any(is_report), "no `{words}` for {url} in:\n{}", run.err);
}
