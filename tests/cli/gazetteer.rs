//! Place names in `metadata`, with `--gazetteer`.

use geo::{Closest, ClosestPoint, Distance, Geometry, Haversine, Point};
use serde_json::{Value, json};

use crate::files::zip;
use crate::harness::{PRESENTATION_3, Scratch, in_test_data, manifest, point};
use crate::metadata::{bounds, described, entries, is_at, places_of_each, wrong_rows};

const BUILT_IN: [&str; 2] = ["--gazetteer", "built-in"];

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
    let mut cited = described(7, &[("Location", "Lisbon")]);
    cited["label"] = json!({"none": ["Lisbon, Biblioteca Nacional, IL 1"]});
    let documents = [
        described(0, &[("Place", "Lisboa"), ("Subject", "Portugal--Maps")]),
        described(1, &[("Place", "<a href=\"https://www.geonames.org/2267057\">The capital</a>")]),
        described(2, &[("Country", "Portugal")]),
        described(3, &[("Place", "Lisbon"), ("Publisher", "Imprensa Nacional")]),
        described(4, &[("Location", "Lisbon"), ("Shelfmark", "MS 1")]),
        described(5, &[("Location", "Biblioteca Nacional, Lisbon")]),
        described(6, &[("City", "Fort Nowhere"), ("Neighborhood", "Lisbon")]),
        cited,
        described(8, &[("Country", "Portugal"), ("Author", "Camões")]),
        described(9, &[("Subject", "Manuscripts, Medieval--Portugal--Lisbon")]),
        described(10, &[("Subject (Topic)", "Manuscripts, Medieval"), ("Subject (Geographic)", "Lisbon")]),
        described(11, &[("GeoNames ID", "2267057")]),
        described(12, &[("Country", "Portugal"), ("Author", "Ortelius"), ("Publisher Location", "Antwerp")]),
    ];
    let places = places_of_each(&documents, &BUILT_IN);
    assert_eq!(places.iter().map(Vec::len).collect::<Vec<_>>(), [1, 1, 1, 0, 0, 0, 0, 0, 0, 0, 0, 1, 1]);
    let properties = &places[0][0]["properties"];
    assert_eq!((&properties["source"], &properties["evidence"]), (&json!("gazetteer"), &json!("Place: Lisboa")));
    for lisbon in [&places[0][0], &places[1][0], &places[11][0]] {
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
fn a_map_of_the_world_is_not_in_a_continent_nor_a_serial_where_it_was_published() {
    let titled = |name, title| {
        let mut document = described(name, &[("Place", "Lisbon")]);
        document["label"] = json!({"none": [title]});
        document
    };
    let documents = [
        described(0, &[("World Area", "World"), ("World Area", "Antarctica"), ("Country", "Chile")]),
        described(1, &[("World Area", "Antarctica")]),
        described(2, &[("Place", "World; Europe; Portugal; Lisbon")]),
        titled(3, "Harbour news. No. 7(1921:Mar.)"),
        titled(4, "Tram no. 28 (1921)"),
        described(5, &[("Place", "Lisbon"), ("ISSN", "0000-0000")]),
    ];
    assert_eq!(Vec::from_iter(places_of_each(&documents, &BUILT_IN).iter().map(Vec::len)), [0, 1, 1, 0, 1, 0]);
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
    assert!(swapped.len() == 1 && swapped[0].to_string().contains("Lisbon"), "{findings:?}");
    assert!(scratch.rules(&["in/swapped.json", "--gazetteer", "built-in"]).contains(&"navplace-swapped".to_owned()));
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

#[test]
fn a_store_has_the_places_of_its_files_in_any_order_of_loading() {
    let scratch = Scratch::new();
    scratch.write("streets.csv", "name,lat,lon\nMill Lane,52,4\n");
    scratch.json("street.json", &described("street", &[("Street", "Mill Lane")]));
    scratch.json("town.json", &described("town", &[("Place", "Lisbon")]));
    // The Annotation's place takes that of the name, though it is in another file.
    let mut sheet = described("sheet", &[("Place", "Porto (Portugal)")]);
    let canvas = json!({"id": "https://example.org/canvas", "type": "Canvas", "width": 100, "height": 100});
    sheet["items"] = json!([canvas]);
    let control = |(x, y): (u32, u32)| {
        let geometry = point(f64::from(x) / 100.0, 1.0 - f64::from(y) / 100.0);
        json!({"type": "Feature", "properties": {"resourceCoords": [x, y]}, "geometry": geometry})
    };
    let map = json!({
        "@context": ["http://iiif.io/api/extension/georef/1/context.json", PRESENTATION_3],
        "id": "https://example.org/map", "type": "Annotation", "motivation": "georeferencing", "target": canvas,
        "body": {"type": "FeatureCollection", "features": ([(0, 0), (100, 0), (0, 100)].map(control))},
    });
    scratch.json("sheet.json", &sheet).json("map.json", &map);
    let sorted = |mut places: Vec<Value>| {
        places.sort_by_key(Value::to_string);
        places
    };
    let flags = ["--gazetteer", "streets.csv", "--gazetteer", "built-in"];
    let mut files = ["street.json", "sheet.json", "town.json", "map.json"];
    let expected = sorted(scratch.places(&[files, flags].concat()));
    let named = expected.iter().filter(|place| place["properties"]["source"] == "gazetteer");
    assert_eq!((expected.len(), named.count()), (3, 2), "{expected:?}");
    for store in ["backwards", "forwards"] {
        files.reverse();
        assert_eq!(sorted(scratch.places(&[files, flags].concat())), expected, "{files:?}");
        for file in files {
            scratch.run(&[["load", file, "--store", store], flags].concat()).ok();
        }
        let exported = scratch.run(&["export", "--store", store, "--to", "geojson"]).ok().json();
        assert_eq!(sorted(exported["features"].as_array().unwrap().clone()), expected, "{files:?}");
    }
}

#[test]
fn a_dump_is_read_from_its_archive_and_one_that_is_cut_short_is_refused() {
    let row = "7|Eastwick|||51.5|0.5|P|PPL|GB||ENG||||90||||\n".replace('|', "\t");
    let archive = zip(&[("readme.txt", "About this dump"), ("GB.txt", row.as_str())]);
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
    for gazetteer in ["built-in".to_owned(), in_test_data("geonames")] {
        assert_eq!(wrong_rows("metadata.tsv", "name", &["--gazetteer", &gazetteer], are_near), [""; 0], "{gazetteer}");
    }
}

/// Whether there are places, and all come within so many kilometres of a position; or none, if no position is right.
fn are_near(right: &[f64], places: &[Value]) -> bool {
    match *right {
        [x, y, limit] => !places.is_empty() && places.iter().all(|place| kilometres(place, Point::new(x, y)) <= limit),
        _ => places.is_empty(),
    }
}

#[test]
#[ignore = "needs PLACEGRAPH_TEST_DATA"]
fn other_publishers_subjects_titles_and_origins_are_the_places_themselves() {
    let holds = |right: &[f64], places: &[Value]| {
        // A degree of latitude has 111 km, and an area may be a few times as high as its tolerance.
        let is_itself = |place| (bounds(place)[3] - bounds(place)[1]) * 111.0 < 8.0 * right[2];
        are_near(right, places) && places.iter().all(is_itself)
    };
    for (kind, flag) in [("name", "--titles"), ("origin", "--origins")] {
        assert_eq!(wrong_rows("descriptions.tsv", kind, &[BUILT_IN[0], BUILT_IN[1], flag], holds), [""; 0]);
    }
}

#[test]
#[ignore = "needs PLACEGRAPH_TEST_DATA"]
fn the_geography_of_the_shared_faults_is_found() {
    let scratch = Scratch::new();
    let fault = |name: &str| in_test_data(&format!("faults/{name}"));
    let document = |name| serde_json::from_slice::<Value>(&std::fs::read(fault(name)).unwrap()).unwrap();
    let only = |arguments: &[&str]| {
        let found = scratch.run(&[arguments, &["--format", "geojson"]].concat()).ok().json();
        let [place] = &found["features"].as_array().unwrap()[..] else { panic!("{arguments:?} gives {found}") };
        place.clone()
    };

    let map = only(&["find", &fault("georef-not-joined-to-manifest.json"), "--text", "harbour", "--from", "1880"]);
    assert_eq!(
        (&map["properties"]["manifestLabel"], &map["properties"]["start"]),
        (&json!("Harbour plan"), &json!("1890-01-01"))
    );
    only(&["find", &fault("member-navdate.json"), "--from", "1890", "--to", "1892"]);
    assert!(is_at(&only(&["find", &fault("metadata-coordinates-silent.json")]), &[-9.5, 38.5, -9.0, 39.0]));
    only(&["find", &fault("metadata-date-ignored.json"), "--from", "1900", "--to", "1910"]);

    let mut swapped = document("swapped-in-range.json");
    swapped["metadata"] = entries(&[("Place", "Lisbon")]);
    let rules = scratch.json("swapped.json", &swapped).rules(&["swapped.json", "--gazetteer", "built-in"]);
    assert!(rules.contains(&"navplace-swapped".to_owned()), "{rules:?}");

    for (flag, records, right) in [
        ("--marc", "marc.xml", &[11.1667, 43.6667, 11.3333, 43.8333][..]),
        ("--csv", "shelfmark-and-date.csv", &[11.25, 43.77]),
    ] {
        scratch.json("sheet1.json", &document("sheet1.json"));
        scratch.run(&["locate", "sheet1.json", flag, &fault(records), "--in-place"]).ok();
        assert!(is_at(&only(&["find", "sheet1.json"]), right), "{records}");
    }
}
