//! Coordinates in `metadata`, and the flags that say how it is read.

use proptest::prelude::*;
use proptest::strategy::ValueTree;
use proptest::test_runner::TestRunner;
use serde_json::{Value, json};

use crate::harness::{PRESENTATION_3, Scratch, feature_collection, in_test_data, manifest, point, seeded};

pub(crate) const SHARED_TABLES: [&str; 2] = ["metadata.tsv", "descriptions.tsv"];
const NOTE: &str = "metadata-coordinates";

pub(crate) fn entries(pairs: &[(&str, &str)]) -> Value {
    pairs.iter().map(|(label, value)| json!({"label": {"none": [label]}, "value": {"none": [value]}})).collect()
}

pub(crate) fn described(name: impl std::fmt::Display, pairs: &[(&str, &str)]) -> Value {
    let id = format!("https://example.org/{name}");
    json!({"@context": PRESENTATION_3, "id": id, "type": "Manifest", "metadata": entries(pairs)})
}

pub(crate) fn titled(name: impl std::fmt::Display, title: &str, pairs: &[(&str, &str)]) -> Value {
    let mut document = described(name, pairs);
    document["label"] = json!({"none": [title]});
    document
}

/// West, south, east and north.
pub(crate) fn bounds(place: &Value) -> [f64; 4] {
    fn numbers(value: &Value) -> Vec<f64> {
        value.as_array().map_or_else(|| vec![value.as_f64().unwrap()], |items| items.iter().flat_map(numbers).collect())
    }
    let all = numbers(&place["geometry"]["coordinates"]);
    let limit = |axis, pick: fn(f64, f64) -> f64| all.iter().copied().skip(axis).step_by(2).reduce(pick).unwrap();
    [limit(0, f64::min), limit(1, f64::min), limit(0, f64::max), limit(1, f64::max)]
}

/// `expected` is a point or a box.
pub(crate) fn is_at(place: &Value, expected: &[f64]) -> bool {
    bounds(place).iter().zip(expected.iter().cycle()).all(|(found, expected)| (found - expected).abs() < 1e-3)
}

/// The places of each document, from one run.
pub(crate) fn places_of_each(documents: &[Value], flags: &[&str]) -> Vec<Vec<Value>> {
    let places = Scratch::new().json("all.json", &json!(documents)).places(&[&["all.json"], flags].concat());
    let of = |document: &Value| {
        places.iter().filter(|place| place["properties"]["manifest"] == document["id"]).cloned().collect()
    };
    documents.iter().map(of).collect()
}

#[test]
fn coordinates_are_read_as_catalogues_write_them() {
    type Case = (&'static [(&'static str, &'static str)], &'static [f64]);
    let cases: &[Case] = &[
        (&[("Scale", "Scale [ca. 1:50,000] (E 4°15ʹ--E 4°30ʹ/N 52°06ʹ--N 52°00ʹ). Relief")], &[4.25, 52.0, 4.5, 52.1]),
        (&[("Scale", "Scale 1:9,000. W 3°--W 2°/S 7°--S 8°")], &[-3.0, -8.0, -2.0, -7.0]),
        (&[("Note", "(W0033000--W0020000/N0510000--N0500000)")], &[-3.5, 50.0, -2.0, 51.0]),
        (&[("Note", "Taken in 1911, 12°30′S 45°15′E, 170 m up")], &[45.25, -12.5]),
        (&[("Note", "At 12°30′ N. lat., 45°15′ W. long. on the way home")], &[-45.25, 12.5]),
        (&[("Coverage", "<p>Oslo</p><p>59.9&deg; N, 10.75&#176; E</p>")], &[10.75, 59.9]),
        (&[("Spatial", "east=10.75; north=59.9; name=Oslo")], &[10.75, 59.9]),
        (&[("Place", "POINT (10.75 59.9)")], &[10.75, 59.9]),
        (&[("Location", "geo:59.9,10.75;u=30")], &[10.75, 59.9]),
        (&[("Geometry", r#"{"type": "Point", "coordinates": [10.75, 59.9]}"#)], &[10.75, 59.9]),
        (&[("GPS:", "Oslo (59.9, 10.75)")], &[10.75, 59.9]),
        (&[("Coordinates", "60, 11")], &[11.0, 60.0]),
        (&[("Coordinates", "Lat: 59.9<br>Long: 10.75")], &[10.75, 59.9]),
        (&[("Coordinates", "Latitude: 59.9 N, Longitude: 10.75 E")], &[10.75, 59.9]),
        (&[("Coordinates", "10.75, 59.9 (lon, lat)")], &[10.75, 59.9]),
        (&[("Coordinates", "x/y: 10.75, 59.9")], &[10.75, 59.9]),
        (&[("Coordinates (lon, lat)", "10.75, 59.9")], &[10.75, 59.9]),
        (&[("Longitude/Latitude", "10.75 59.9")], &[10.75, 59.9]),
        (&[("Coordenadas", "-99.1, 19.4")], &[-99.1, 19.4]),
        (&[("Coordonnées", "48°24′ N, 4°30′ O")], &[-4.5, 48.4]),
        (&[("Koordinaten", "48° 24′ N, 4° 30′ O")], &[4.5, 48.4]),
        (&[("Koordinaten", "48,4; 4,5")], &[4.5, 48.4]),
        (&[("座標", "北緯35度30分 東経139度45分")], &[139.75, 35.5]),
        (&[("経度緯度", "10.75,59.9")], &[10.75, 59.9]),
        (&[("Scale", "Scale 1:9,000 W 3°--W 2°/S 7°--S 8°")], &[-3.0, -8.0, -2.0, -7.0]),
        (&[("Koordinaten", "48°24′ nördl. Breite, 4°30′ östl. Länge")], &[4.5, 48.4]),
        (&[("Coordinates", "48d 24m N, 4d 30m W")], &[-4.5, 48.4]),
        (&[("Description", "48.4 N, 4.5 E")], &[4.5, 48.4]),
        (&[("Bounds", "North: 42.5, South: 42.0, East: -70.5, West: -71.5")], &[-71.5, 42.0, -70.5, 42.5]),
        (&[("bbox", "4,50,6,52")], &[4.0, 50.0, 6.0, 52.0]),
        (&[("Bounding box", "-123.5, 37.5, -122.5, 38.5")], &[-123.5, 37.5, -122.5, 38.5]),
        (&[("Längengrad", "4,5"), ("Breitengrad", "48,4")], &[4.5, 48.4]),
        (&[("Latitude", "33°30′S"), ("Longitude (W)", "70.5")], &[-70.5, -33.5]),
        (&[("Latitude", "N 42°--N 41°"), ("Longitude", "W 71°--W 70°")], &[-71.0, 41.0, -70.0, 42.0]),
        (&[("North", "52"), ("South", "50"), ("East", "6"), ("West", "4")], &[4.0, 50.0, 6.0, 52.0]),
    ];
    let documents: Vec<_> = cases.iter().enumerate().map(|(at, (pairs, _))| described(at, pairs)).collect();
    let is_wrong = |((_, expected), places): &(&Case, Vec<Value>)| !matches!(&places[..], [it] if is_at(it, expected));
    let wrong: Vec<_> = cases.iter().zip(places_of_each(&documents, &[])).filter(is_wrong).collect();
    assert!(wrong.is_empty(), "{wrong:?}");
}

#[test]
fn what_cannot_be_settled_gives_a_note_and_other_numbers_give_nothing() {
    let cases: &[(&[(&str, &str)], bool)] = &[
        (&[("Coverage", "59.9, 10.75")], true),
        (&[("Coverage", "48°24′ N, 4°30′ O")], true),
        (&[("Coverage", "(E 28°--E 30°/N 51°--N 50°) east of Ferro")], true),
        (&[("Coverage", "(W 84° [i.e. 85°]--W 83°/N 36° [i.e. 37°]--N 35°)")], true),
        (&[("Coordinates", "48.8, 0.5"), ("Prime meridian", "Paris")], true),
        (&[("Coordinates", "(W 10°--E 10°/N 5°--S 5°)"), ("Subject", "Moon--Maps")], true),
        (&[("Scale", "(W 84°--W 83°/N 36°--N 3?°)")], true),
        (&[("Map data", "1.5, 2.5 miles")], true),
        (&[("Note", "entre 41° e 42° norte")], false),
        (&[("Coordinates", "0.0, 0.0")], true),
        (&[("Coordinates", "24 000")], true),
        (&[("Bounding box", "4.5, 50.5, 6.5, 52.5")], true),
        (&[("Latitude", "59.9")], true),
        (&[("Latitude", "139.7"), ("Longitude", "35.6")], true),
        (&[("Coordinates", "unknown")], false),
        (&[("Cartographic data", "Scale 1:24 000")], false),
        (&[("Note", "Latitude scale, 20°N - 70°N")], false),
        (&[("Note", "VIII, 212 S. ; 8°")], false),
        (&[("Weight", "12.5, 13.5")], false),
        (&[("Longitud", "35.5")], false),
        (&[("Place", "Point (1900)")], false),
        (&[("Place of publication", "59°54′N 10°45′E")], false),
        (&[("Library coordinates", "59°54′N 10°45′E")], false),
    ];
    let scratch = Scratch::new();
    for (pairs, is_noted) in cases {
        scratch.json("m.json", &described("m", pairs));
        assert_eq!(scratch.places(&["m.json"]), [] as [Value; 0], "{pairs:?}");
        assert_eq!(scratch.rules(&["m.json"]).contains(&NOTE.to_owned()), *is_noted, "{pairs:?}");
    }
}

#[test]
fn a_place_shows_its_evidence_in_presentation_2_too() {
    let label = json!([{"@value": "Lage", "@language": "de"}, {"@value": "Coordinates", "@language": "en"}]);
    let document = json!({
        "@context": "http://iiif.io/api/presentation/2/context.json", "@id": "https://example.org/m",
        "@type": "sc:Manifest", "metadata": [{"label": label, "value": ["<b>59.9, 10.75</b>", "59.90, 10.750"]}],
    });
    let scratch = Scratch::new();
    let places = scratch.json("m.json", &document).places(&["m.json"]);
    assert_eq!(places.len(), 1);
    assert_eq!(places[0]["properties"]["source"], "metadata");
    assert_eq!(places[0]["properties"]["evidence"], "Coordinates: 59.9, 10.75");
    assert!(!scratch.run(&["convert", "--exact", "m.json"]).ok().out.contains("POINT"));
}

#[test]
fn a_summary_gives_a_marc_statement_but_not_a_point_that_it_mentions() {
    let summarised = |name, text: &str| {
        let mut document = described(name, &[]);
        document["summary"] = json!({"en": [text]});
        document
    };
    let statement = format!("Scale 1:500 (E 4°--E 5°/N 52°--N 51°) ; {}", "coloured by hand, ".repeat(300));
    let places = places_of_each(&[summarised("a", &statement), summarised("b", "Lost at 41°44′N 49°57′W.")], &[]);
    assert!(is_at(&places[0][0], &[4.0, 51.0, 5.0, 52.0]));
    assert!(places[0][0]["properties"]["evidence"].as_str().unwrap().len() < 50);
    assert!(places[1].is_empty());
}

#[test]
fn metadata_counts_only_where_neither_a_resource_nor_its_parts_have_a_place() {
    let metadata = entries(&[("Coordinates", "59.9, 10.75")]);
    let [mut own, mut part, mut sibling] = ["own", "part", "sibling"].map(|name| manifest(name, point(1.0, 2.0)));
    own["metadata"] = metadata.clone();
    part.as_object_mut().unwrap().remove("navPlace");
    part["metadata"] = metadata.clone();
    part["items"][0]["navPlace"] = feature_collection(point(1.0, 2.0));
    sibling["items"][0]["metadata"] = metadata;
    let sources = |places: &Vec<Value>| places.iter().map(|place| place["properties"]["source"].clone()).collect();
    let found: Vec<Value> = places_of_each(&[own, part, sibling], &[]).iter().map(sources).collect();
    assert_eq!(found, [json!(["navPlace"]), json!(["navPlace"]), json!(["navPlace", "metadata"])]);
}

#[test]
fn a_store_keeps_the_flags_and_reads_again_when_they_change() {
    let scratch = Scratch::new();
    scratch.json("in/a.json", &described("a", &[("Coordinates", "59.9, 10.75")]));
    scratch.json("in/b.json", &described("b", &[("Où ça ?", "41.1, -8.6")]));
    let steps: [(&[&str], usize); 4] = [(&[], 1), (&["--place-field", "OU CA"], 2), (&["--no-metadata"], 0), (&[], 1)];
    for (flags, count) in steps {
        scratch.run(&[&["load", "in", "--store", "s"], flags].concat()).ok();
        let from_files = scratch.places(&[&["in"], flags].concat());
        assert_eq!(from_files.len(), count, "{flags:?}");
        assert_eq!(
            scratch.run(&["export", "--store", "s", "--to", "geojson"]).ok().json()["features"],
            json!(from_files)
        );
        let query = "SELECT ?wkt { ?place geo:asWKT ?wkt }";
        assert_eq!(scratch.rows(query, &["--store", "s"]).len(), count, "{flags:?}");
    }
    for flag in ["--no-metadata", "--place-field=x", "--date-field=x", "--gazetteer=built-in"] {
        let run = scratch.run(&["query", "ASK {}", "--store", "s", flag]);
        assert!(run.status == 2 && run.err.contains(flag.split('=').next().unwrap()), "{run:?}");
    }
}

#[test]
fn a_huge_field_is_passed_over_with_a_note_and_the_rest_is_read() {
    let huge = "1.5, <".repeat(100_000);
    let scratch = Scratch::new();
    scratch.json("m.json", &described("m", &[("Coordinates", &huge), ("Note", &huge), ("GPS", "59.9, 10.75")]));
    assert_eq!(scratch.places(&["m.json"]).len(), 1);
    assert!(scratch.rules(&["m.json"]).contains(&"metadata-too-long".to_owned()));
}

#[test]
fn any_jumble_of_signs_gives_places_on_earth_or_none() {
    let signs =
        "N|S|E|W|O|lat|lon|北緯|°|ʹ|″|--|-|/|,|, |\\.|\\. |;|:|\\(|\\)|<b>|<|&#|&|é| |to|[0-9]{1,3}|[0-9]\\.[0-9]";
    let label = prop::sample::select(&["Coordinates", "Coverage", "Note", "Latitude", "Longitude"][..]);
    let jumble = prop::string::string_regex(&format!("({signs}){{1,16}}")).unwrap();
    let cases = prop::collection::vec(prop::collection::vec((label, jumble), 8), 300);
    let cases = cases.new_tree(&mut TestRunner::new(seeded(1))).unwrap().current();
    let document = |(at, pairs): (usize, &Vec<(&str, String)>)| {
        described(at, &pairs.iter().map(|(label, value)| (*label, value.as_str())).collect::<Vec<_>>())
    };
    for place in places_of_each(&cases.iter().enumerate().map(document).collect::<Vec<_>>(), &[]).concat() {
        let [west, south, east, north] = bounds(&place);
        assert!(west >= -180.0 && east <= 180.0 && south >= -90.0 && north <= 90.0, "{place}");
    }
}

/// The rows of one kind in the shared tables of descriptions that do not hold. `holds` gets the right numbers, and the places.
pub(crate) fn wrong_rows(
    table: &str,
    kind: &str,
    flags: &[&str],
    holds: impl Fn(&[f64], &[Value]) -> bool,
) -> Vec<String> {
    let table = std::fs::read_to_string(in_test_data(table)).unwrap();
    let rows: Vec<Vec<&str>> = table.lines().map(|line| line.split('\t').collect()).collect();
    let rows: Vec<_> = rows.into_iter().filter(|row| row[0] == kind).collect();
    assert!(!rows.is_empty());
    let document = |(at, row): (usize, &Vec<&str>)| {
        let labels: Vec<_> = row[1].split(';').collect();
        let mut pairs: Vec<_> = labels.iter().copied().zip(row[2].splitn(labels.len(), ';')).collect();
        let title = pairs.pop_if(|(label, _)| *label == "(title)");
        // A date shows on a place.
        pairs.extend((kind == "date").then_some(("Coordinates", "1.5, 2.5")));
        titled(at, title.map_or("Untitled", |(_, title)| title), &pairs)
    };
    let places = places_of_each(&rows.iter().enumerate().map(document).collect::<Vec<_>>(), flags);
    let right = |row: &[&str]| row[3].split(',').filter_map(|number| number.parse().ok()).collect::<Vec<f64>>();
    let wrong = rows.iter().zip(places).filter(|(row, places)| !holds(&right(row), places));
    wrong.map(|(row, places)| format!("{row:?}: {:.400}", json!(places).to_string())).collect()
}

#[test]
#[ignore = "needs PLACEGRAPH_TEST_DATA"]
fn the_shared_coordinates_are_read_as_labelled() {
    let holds = |right: &[f64], places: &[Value]| match places {
        [only] => !right.is_empty() && is_at(only, right),
        _ => right.is_empty() && places.is_empty(),
    };
    let wrong = SHARED_TABLES.map(|table| wrong_rows(table, "coordinates", &[], holds)).concat();
    assert_eq!(wrong, [""; 0]);
}
