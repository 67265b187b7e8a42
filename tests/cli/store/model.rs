//! Whatever its history, a store holds what reading its present files gives.

use std::collections::BTreeSet;
use std::fs;

use proptest::prelude::*;
use serde_json::{Value, json};

use super::{STORE, json_lines, on_store, sorted_lines};
use crate::harness::{Scratch, feature_collection, manifest, point, seeded};
use crate::joins::{atlas, coordinates, dated_as, listing, map, part_of, with};

/// By bytes `a-z` comes before `a/b`, and in a folder's listing after it.
const FILES: [&str; 4] = ["in/a/b.jsonl", "in/a-z.jsonl", "in/m.json", "in/z.jsonl"];

/// There are few ids, so that documents often contest one. Some refer to GeoJSON that comes and goes.
fn placed() -> impl Strategy<Value = Value> {
    (0..3_u8, 0..3_u8, 0..6_u8).prop_map(|(id, version, kind)| {
        let (geometry, url) = (point(version.into(), 1.0), "https://example.org/places");
        let mut document = if kind == 0 { feature_collection(geometry) } else { manifest(&format!("m{id}"), geometry) };
        match kind {
            0 => document["id"] = json!(url),
            1 => document["navPlace"] = json!({"id": url, "type": "FeatureCollection"}),
            _ => {}
        }
        document
    })
}

/// Maps, the Manifests that paint their few images, and Collections that date those or overrule their `metadata`.
fn joined() -> impl Strategy<Value = Value> {
    (0..3_u8, 0..2_u8, 0..10_u8).prop_map(|(id, version, kind)| {
        let (name, date) = (format!("m{id}"), format!("19{id}{version}-01-01T00:00:00Z"));
        let (image, own) = (format!("https://images.example/{version}"), format!("map{id}{version}{kind}"));
        let whole = json!({"id": format!("https://example.org/{name}"), "type": "Manifest"});
        match kind {
            0 => with(atlas(&name, &["https://images.example/cover", &image]), "navDate", json!(date)),
            1 => with(atlas(&name, &[&image]), "label", json!({})),
            2 => with(atlas(&name, &[&image]), "metadata", coordinates()),
            3 => map(&own, "ImageService3", &format!("{image}/info.json")),
            4 => part_of(map(&own, "Image", &format!("{image}/full/{id}0,/0/default.jpg")), whole),
            5 => map(&own, "Canvas", &format!("https://example.org/{name}/c{version}")),
            6 | 7 => with(atlas(&name, &[&image]), "metadata", dated_as(&format!("[17{id}-?]-180{version}"))),
            _ => listing(&format!("c{kind}"), &name, &date),
        }
    })
}

fn document() -> impl Strategy<Value = Value> {
    prop_oneof![2 => placed(), 3 => joined()]
}

/// A file gets new documents, or has those it has reversed; with none, it is removed.
fn step() -> impl Strategy<Value = (usize, Vec<Value>, bool)> {
    (0..FILES.len(), prop::collection::vec(document(), 0..8), prop::bool::weighted(0.25))
}

proptest! {
    #![proptest_config(seeded(8))]

    #[test]
    fn after_any_loads_and_removals_a_store_equals_its_files(steps in prop::collection::vec(step(), 9)) {
        let (scratch, mut files) = (Scratch::new(), [const { Vec::<Value>::new() }; FILES.len()]);
        on_store(scratch.json("in/lasting.json", &manifest("lasting", point(0.0, 1.0))), &["load", "in"]).ok();
        for (number, (file, documents, reverses)) in steps.into_iter().enumerate() {
            files[file] = if reverses { files[file].iter().rev().cloned().collect() } else { documents };
            let (name, documents) = (FILES[file], files[file].clone());
            if documents.is_empty() {
                let _ = fs::remove_file(scratch.path(name));
                on_store(&scratch, &if number % 2 == 0 { vec!["load", "in", "--sync"] } else { vec!["remove", name] });
            } else {
                scratch.write(name, if name.ends_with(".json") { json!(documents).to_string() } else { json_lines(documents) });
                on_store(&scratch, &["load", name]).ok();
            }
            if number % 2 == 1 {
                continue;
            }
            let (stored, converted) = (on_store(&scratch, &["export"]).ok(), scratch.run(&["convert", "in"]).ok());
            prop_assert_eq!(sorted_lines(&stored.out), sorted_lines(&converted.out));
            let present = FILES.iter().zip(&files).filter(|(_, documents)| !documents.is_empty()).map(|(name, _)| *name);
            let backwards: Vec<&str> = present.chain(["in/lasting.json"]).rev().collect();
            for query in [
                "SELECT ?g ?s ?p ?o { GRAPH ?g { ?s ?p ?o } }",
                "SELECT ?s ?p ?o { ?s ?p ?o }",
                "SELECT ?g ?m ?wkt { GRAPH ?g { ?m geo:hasGeometry/geo:asWKT ?wkt }
                 FILTER(geof:metricDistance(?wkt, 'POINT(1 1)'^^geo:wktLiteral) < 1000) }",
            ] {
                let rows = |inputs: &[&str]| {
                    let mut rows = scratch.rows(query, inputs);
                    rows.sort();
                    rows
                };
                prop_assert_eq!(rows(&STORE), rows(&backwards), "{}", query);
            }
            let found = |inputs: &[&str]| {
                let run = scratch.run(&[&["find", "--format", "csv"], inputs].concat()).ok();
                BTreeSet::from_iter(run.out.lines().map(str::to_owned))
            };
            prop_assert_eq!(found(&STORE), found(&["in"]));
            let features = |command: &[&str]| {
                let run = scratch.run(&[command, &["--to", "geojsonl"]].concat()).ok();
                BTreeSet::from_iter(run.out.lines().map(str::to_owned))
            };
            prop_assert_eq!(features(&["export", "--store", "store"]), features(&["convert", "in"]));
        }
    }
}
