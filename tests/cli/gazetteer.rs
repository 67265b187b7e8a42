//! Place names in `metadata`, with `--gazetteer`.

use std::io::Write;

use geo::{Closest, ClosestPoint, Distance, Geometry, Haversine, Point};
use serde_json::{Value, json};

use crate::harness::{PRESENTATION_3, Scratch, in_test_data, manifest, point};

const BUILT_IN: [&str; 2] = ["--gazetteer", "built-in"];

fn entries(pairs: &[(&str, &str)]) -> Value {
    pairs.iter().map(|(label, value)| json!({"label": {"none": [label]}, "value": {"none": [value]}})).collect()
}

fn described(name: impl std::fmt::Display, pairs: &[(&str, &str)]) -> Value {
    let id = format!("https://example.org/{name}");
    json!({"@context": PRESENTATION_3, "id": id, "type": "Manifest", "metadata": entries(pairs)})
}

/// The places of each document, from one run.
fn places_of_each(documents: &[Value], flags: &[&str]) -> Vec<Vec<Value>> {
    let places = Scratch::new().json("all.json", &json!(documents)).places(&[&["all.json"], flags].concat());
    let of = |document: &Value| {
        places.iter().filter(|place| place["properties"]["manifest"] == document["id"]).cloned().collect()
    };
    documents.iter().map(of).collect()
}

fn kilometres(place: &Value, from: Point) -> f64 {
    let at = |position: &Value| (position[0].as_f64().unwrap(), position[1].as_f64().unwrap());
    let polygon = |rings: &Value| geo::Polygon::new(rings[0].as_array().unwrap().iter().map(at).collect(), Vec::new());
    let coordinates = &place["geometry"]["coordinates"];
    let geometry: Geometry = match place["geometry"]["type"].as_str().unwrap() {
        "Point" => Point::from(at(coordinates)).into(),
        "Polygon" => polygon(coordinates).into(),
        _ => geo::MultiPolygon::from_iter(coordinates.as_array().unwrap().iter().map(polygon)).into(),
    };
    match geometry.closest_point(&from) {
        Closest::Intersection(nearest) | Closest::SinglePoint(nearest) => Haversine.distance(nearest, from) / 1000.0,
        Closest::Indeterminate => f64::INFINITY,
    }
}

#[test]
fn a_name_gives_a_place_with_its_evidence_unless_it_is_where_the_thing_was_published_or_is_held() {
    let documents = [
        described(0, &[("Place", "Lisboa"), ("Subject", "Portugal--Maps")]),
        described(1, &[("Place", "<a href=\"https://www.geonames.org/2267057\">The capital</a>")]),
        described(2, &[("Country", "Portugal")]),
        described(3, &[("Place", "Lisbon"), ("Publisher", "Imprensa Nacional")]),
        described(4, &[("Location", "Lisbon"), ("Shelfmark", "MS 1")]),
        described(5, &[("Location", "Biblioteca Nacional, Lisbon")]),
        described(6, &[("City", "Fort Nowhere"), ("Neighborhood", "Lisbon")]),
    ];
    let places = places_of_each(&documents, &BUILT_IN);
    assert_eq!(places.iter().map(Vec::len).collect::<Vec<_>>(), [1, 1, 1, 0, 0, 0, 0]);
    let properties = &places[0][0]["properties"];
    assert_eq!((&properties["source"], &properties["evidence"]), (&json!("gazetteer"), &json!("Place: Lisboa")));
    for lisbon in [&places[0][0], &places[1][0]] {
        assert_eq!(lisbon["properties"]["gazetteerEntry"], "https://sws.geonames.org/2267057/");
        assert!(kilometres(lisbon, Point::new(-9.14, 38.72)) < 5.0);
    }
    assert_ne!(places[2][0]["geometry"]["type"], "Point");
    assert!(kilometres(&places[2][0], Point::new(-7.9, 40.6)) < 0.1);
    assert!(kilometres(&places[2][0], Point::new(-3.7, 40.4)) > 100.0);
    assert!(places_of_each(&documents, &[]).concat().is_empty());
    assert_eq!(places_of_each(&documents[3..4], &[&BUILT_IN[..], &["--place-field", "Place"]].concat())[0].len(), 1);
}

#[test]
fn a_navplace_is_reported_only_if_it_fits_its_name_when_swapped() {
    let scratch = Scratch::new();
    for (name, x, y) in [("swapped", 38.7, -9.2), ("right", -9.2, 38.7), ("elsewhere", 20.0, 10.0)] {
        let mut document = manifest(name, point(x, y));
        document["metadata"] = entries(&[("Place", "Lisbon")]);
        scratch.json(&format!("in/{name}.json"), &document);
    }
    let findings = scratch.findings(&["in", "--gazetteer", "built-in"]);
    let swapped: Vec<_> = findings.iter().filter(|finding| finding["rule"] == "navplace-swapped").collect();
    assert!(swapped.len() == 1 && swapped[0].to_string().contains("swapped.json"), "{findings:?}");
    assert!(!scratch.rules(&["in"]).contains(&"navplace-swapped".to_owned()));
}

#[test]
fn a_store_keeps_its_gazetteer_and_notices_a_changed_one() {
    let scratch = Scratch::new();
    scratch.json("a.json", &described("a", &[("Street", "Mill Lane")]));
    scratch.json("b.json", &described("b", &[("Place", "Mill Lane")]));
    let sorted = |arguments: &[&str]| {
        let mut lines: Vec<_> = scratch.run(arguments).ok().out.lines().map(str::to_owned).collect();
        lines.sort();
        lines.join("\n")
    };
    for longitude in [3, 4] {
        scratch.write("streets.csv", format!("name,lat,lon\nMill Lane,52,{longitude}\n"));
        let expected = sorted(&["convert", "a.json", "b.json", "--to", "nquads", "--gazetteer", "streets.csv"]);
        assert!(expected.contains(&format!("POINT({longitude} 52)")));
        scratch.run(&["load", "b.json", "a.json", "--store", "store", "--gazetteer", "streets.csv"]).ok();
        std::fs::remove_file(scratch.path("streets.csv")).unwrap();
        assert_eq!(sorted(&["export", "--store", "store", "--to", "nquads"]), expected);

        let db = rusqlite::Connection::open(scratch.path("store/documents.sqlite")).unwrap();
        assert_eq!(db.query_row("SELECT count(*) FROM gazetteers", [], |row| row.get(0)), Ok(1));
        db.execute("UPDATE store SET mapping = 0", []).unwrap();
        scratch.run(&["load", "--store", "store"]).ok();
        assert_eq!(sorted(&["export", "--store", "store", "--to", "nquads"]), expected);
    }
}

/// As a streaming writer makes one, with the checksum after the content.
fn zip(members: &[(&str, &str)]) -> Vec<u8> {
    let mut archive = Vec::new();
    for (name, content) in members {
        archive.extend(b"PK\x03\x04\x14\0\x08\0\x08\0".iter().chain(&[0; 16]).chain(&[name.len() as u8, 0, 0, 0]));
        archive.extend(name.as_bytes());
        let mut writer = flate2::CrcWriter::new(flate2::write::DeflateEncoder::new(archive, Default::default()));
        writer.write_all(content.as_bytes()).unwrap();
        let crc = writer.crc().sum();
        archive = writer.into_inner().finish().unwrap();
        archive.extend(b"PK\x07\x08".iter().chain(&crc.to_le_bytes()).chain(&[0; 16]));
    }
    [&archive[..], b"PK\x01\x02"].concat()
}

#[test]
fn a_dump_is_read_from_its_archive_and_one_that_is_cut_short_is_refused() {
    let row = "7|Eastwick|||51.5|0.5|P|PPL|GB||ENG||||90||||\n".replace('|', "\t");
    let archive = zip(&[("readme.txt", "About this dump"), ("GB.txt", &row)]);
    let scratch = Scratch::new();
    scratch.json("a.json", &described("a", &[("Place", "Eastwick (England)")]));
    scratch.write("GB.zip", &archive).write("cut.zip", &archive[..archive.len() - 40]);
    assert_eq!(scratch.places(&["a.json", "--gazetteer", "GB.zip"])[0]["geometry"]["coordinates"], json!([0.5, 51.5]));
    let run = scratch.run(&["convert", "a.json", "--gazetteer", "cut.zip"]);
    assert!(run.status == 2 && run.err.contains("cut.zip: the zip archive is damaged"), "{}", run.err);
}

#[test]
#[ignore = "needs PLACEGRAPH_TEST_DATA"]
fn the_names_of_real_catalogues_are_read_with_the_built_in_gazetteer_and_with_geonames_files() {
    let table = std::fs::read_to_string(in_test_data("metadata.tsv")).unwrap();
    let rows = table.lines().filter_map(|line| line.strip_prefix("name\t"));
    let rows: Vec<Vec<_>> = rows.map(|line| line.split('\t').collect()).collect();
    let document =
        |(at, row): (usize, &Vec<&str>)| described(at, &Vec::from_iter(row[0].split(';').zip(row[1].split(';'))));
    let documents: Vec<_> = rows.iter().enumerate().map(document).collect();
    assert!(!documents.is_empty());
    for gazetteer in ["built-in".to_owned(), in_test_data("geonames")] {
        for (row, places) in rows.iter().zip(places_of_each(&documents, &["--gazetteer", &gazetteer])) {
            let is_right = match row[2].split(',').flat_map(str::parse).collect::<Vec<f64>>()[..] {
                [x, y, limit] => {
                    !places.is_empty() && places.iter().all(|it| kilometres(it, Point::new(x, y)) <= limit)
                }
                _ => places.is_empty(),
            };
            assert!(is_right, "{gazetteer}: {row:?} gives {places:?}");
        }
    }
}
