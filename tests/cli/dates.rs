//! Dates from `metadata`: which field gives them, where they are written, and what filters make of them.

use serde_json::{Value, json};

use crate::find::{dated, holding};
use crate::harness::{Scratch, Server, feature_collection, manifest, point};
use crate::joins::{atlas, dated_as, listing, with};
use crate::metadata::{SHARED_TABLES, entries, wrong_rows};

fn described(name: &str, pairs: &[(&str, &str)]) -> Value {
    with(manifest(name, point(1., 1.)), "metadata", entries(pairs))
}

fn period(place: &Value) -> String {
    let parts = ["start", "end", "dateText"].map(|key| place["properties"][key].as_str());
    parts.into_iter().flatten().collect::<Vec<_>>().join(" ")
}

#[test]
fn the_field_that_dates_the_object_wins() {
    let cases: &[(&[(&str, &str)], &str)] = &[
        (&[("Century", "18th century"), ("Date", "<i>ca. 1745</i>")], "1745-01-01 1745-12-31 ca. 1745"),
        (&[("Date", "undated"), ("Imprint", "Delft : Waltman, 1888")], "1888-01-01 1888-12-31 Delft : Waltman, 1888"),
        (&[("End date", "1712"), ("Start date", "1709-04")], "1709-04-01 1712-12-31 1709-04 – 1712"),
        (&[("Date", "1801"), ("Date", "1804")], "1801-01-01 1804-12-31 1801; 1804"),
        (&[("Date created", "2011-08-02"), ("Date", "1923")], "1923-01-01 1923-12-31 1923"),
        (&[("Temporal coverage", "1066"), ("Date", "2004")], "2004-01-01 2004-12-31 2004"),
        (&[("Publisher", "Gent : Hoste, 1878")], "1878-01-01 1878-12-31 Gent : Hoste, 1878"),
        (&[("Publisher", "Uitgeverij 1813"), ("Publisher", "Gent : Library, 2012"), ("Not after", "1700")], ""),
        (&[("(wann)", "1510"), ("(wann)", "1962")], "1510-01-01 1510-12-31 1510"),
        (&[("Druckdatum", "1745")], "1745-01-01 1745-12-31 1745"),
        (&[("Coverage", "1640s")], "1640-01-01 1649-12-31 1640s"),
        (&[("Coverage", "1600 Main Street"), ("Date digitized", "2009"), ("Creator", "Blaeu, 1596-1673")], ""),
    ];
    let scratch = holding(cases.iter().enumerate().map(|(at, case)| described(&at.to_string(), case.0)));
    let places = scratch.places(&["in.jsonl"]);
    assert_eq!(Vec::from_iter(places.iter().map(period)), Vec::from_iter(cases.iter().map(|case| case.1)));
    assert!(places.iter().all(|place| place["properties"]["date"].is_null()));
}

#[test]
fn a_navdate_wins_and_the_flags_choose_the_fields() {
    let both = dated(described("both", &[("Date", "1700")]), "1950-01-01T00:00:00+12:00");
    let scratch = holding([both, described("survey", &[("Date", "1900"), ("Surveyed", "1880")])]);
    let periods = |flags: &[&str]| Vec::from_iter(scratch.places(&[&["in.jsonl"], flags].concat()).iter().map(period));
    let navdate = "1950-01-01 1950-01-01 1950-01-01T00:00:00+12:00";
    assert_eq!(periods(&[]), [navdate, "1900-01-01 1900-12-31 1900"]);
    assert_eq!(periods(&["--date-field", "surveyed"]), [navdate, "1880-01-01 1880-12-31 1880"]);
    assert_eq!(periods(&["--no-metadata"]), [navdate, ""]);
}

#[test]
fn a_placeholder_navdate_is_reported_and_gives_way_to_metadata() {
    for placeholder in ["0000-01-01T00:00:00+00:53", "0001-01-01T00:00:00Z", "9999-12-31", "0000-00-00", "-0001-11-30"]
    {
        let manifests = [described("a", &[("Date", "1801")]), described("b", &[])];
        let scratch = holding(manifests.map(|manifest| dated(manifest, placeholder)));
        let places = scratch.places(&["in.jsonl"]);
        assert_eq!(Vec::from_iter(places.iter().map(period)), ["1801-01-01 1801-12-31 1801", ""], "{placeholder}");
        assert!(places.iter().all(|place| place["properties"]["date"].is_null()));
        assert!(scratch.run(&["check", "in.jsonl"]).out.contains("warning[navdate-placeholder]"), "{placeholder}");
    }
    let early = holding([dated(described("a", &[]), "0079-08-24T00:00:00Z")]).places(&["in.jsonl"]);
    assert_eq!(early[0]["properties"]["start"], "0079-08-24");
}

#[test]
fn a_value_that_gives_no_date_is_reported_unless_another_gives_one() {
    let is_reported = |pairs: &[(&str, &str)]| {
        holding([described("a", pairs)]).run(&["check", "in.jsonl", "--format=json"]).out.contains("metadata-date")
    };
    assert!(is_reported(&[("Date", "1448 Seleucid")]));
    assert!(!is_reported(&[("Date", "1448 Seleucid"), ("Date", "1137")]));
    assert!(!is_reported(&[("Date", "undated")]));
}

#[test]
fn a_translation_that_is_not_listed_does_not_hide_a_date() {
    let mut book = manifest("book", point(1., 1.));
    book["metadata"] = json!([{"label": {"de": ["Erschienen"], "pl": ["Publikacja"]}, "value": {"none": ["1773"]}}]);
    assert_eq!(period(&holding([book]).places(&["in.jsonl"])[0]), "1773-01-01 1773-12-31 1773");
}

#[test]
fn a_manifest_of_one_canvas_has_its_date_unless_that_may_be_the_scan_s() {
    let sheets = |name: &str, services: &[&str], date: &str| {
        let mut sheets = with(atlas(name, services), "navPlace", feature_collection(point(1., 1.)));
        sheets["items"][0]["metadata"] = dated_as(date);
        sheets
    };
    let (a, b) = ("https://images.example/a", "https://images.example/b");
    let scratch = holding([sheets("one", &[a], "1848"), sheets("two", &[a, b], "1848"), sheets("scan", &[a], "2011")]);
    assert_eq!(
        Vec::from_iter(scratch.places(&["in.jsonl"]).iter().map(period)),
        ["1848-01-01 1848-12-31 1848", "", ""]
    );
}

#[test]
fn a_resource_without_a_place_is_dated_in_the_graph() {
    let mut coin = described("coin", &[("Date", "44 BC")]);
    coin.as_object_mut().unwrap().remove("navPlace");
    let query = "SELECT ?start ?end ?text ?date { ?it schema:startDate ?start ; schema:endDate ?end ; pg:dateText ?text
                 OPTIONAL { ?it dcterms:date ?date } FILTER(DATATYPE(?start) = xsd:date) }";
    assert_eq!(holding([coin]).rows(query, &["in.jsonl"]), ["-0043-01-01,-0043-12-31,44 BC,"]);
}

fn library() -> Scratch {
    let mut album = dated(manifest("album", point(1., 1.)), "1990-01-01T00:00:00Z");
    let mut leaf = described("leaf", &[("Date", "March 1899")]);
    leaf["type"] = "Canvas".into();
    leaf.as_object_mut().unwrap().retain(|key, _| key != "@context" && key != "items");
    album["items"] = json!([leaf]);
    // The Collection's navDate outranks the Manifest's metadata.
    let (listed, entry) = (described("listed", &[("Date", "1902")]), listing("all", "listed", "1990-06-01T00:00:00Z"));
    holding([
        described("decade", &[("Date", "[189-?]")]),
        described("year", &[("Date", "=1905")]),
        album,
        listed,
        entry,
    ])
}

#[test]
fn every_filter_keeps_what_overlaps_from_files_a_store_and_an_export() {
    let scratch = library();
    scratch.run(&["load", "in.jsonl", "--store", "store"]).ok();
    scratch.run(&["convert", "in.jsonl", "-o", "out.ttl"]).ok();
    let names = |found: &Value, path: [&str; 2]| {
        let iris = found.as_array().unwrap().iter().map(|it| it[path[0]][path[1]].as_str().unwrap());
        let mut names: Vec<_> = iris.map(|iri| iri.rsplit('/').next().unwrap()).collect();
        names.sort();
        names.join(" ")
    };
    let resources = |collection: Value| names(&collection["features"], ["properties", "resource"]);
    let server = Server::start(&scratch, &["in.jsonl"]);
    for (from, to, expected) in [
        ("1899-03-31", "1905-01", "decade leaf year"),
        ("1895-06-01T12:00:00Z", "1895-06-01T13:00:00Z", "decade"),
        ("1900", "1904", ""),
        ("1990", "1990", "album listed"),
    ] {
        for input in ["in.jsonl", "--store=store", "out.ttl"] {
            let found = scratch.run(&["find", input, "--from", from, "--to", to, "--format", "geojson"]).json();
            assert_eq!(resources(found), expected, "{input} {from}");
            let parameters = ["area=0,0,5,5", &format!("from={from}"), &format!("to={to}")];
            let [area, start, end] = parameters.map(|parameter| format!("--param={parameter}"));
            let answer =
                scratch.run(&["query", "by-place-and-date", input, "--format=json", &area, &start, &end]).json();
            assert_eq!(names(&answer["results"]["bindings"], ["resource", "value"]), expected, "{input} {from}");
        }
        for path in [format!("find?from={from}&to={to}"), format!("collections/places/items?datetime={from}/{to}")] {
            let text = server.get(&path).text().unwrap();
            assert_eq!(resources(serde_json::from_str(&text).unwrap()), expected, "{path}");
        }
    }
}

#[test]
fn the_table_and_the_spreadsheet_show_periods() {
    let scratch = library();
    let table = scratch.run(&["find", "in.jsonl"]).ok().out;
    for date in [" 1890/1899 ", " 1899-03 ", " 1905 ", " 1990-01-01 "] {
        assert!(table.contains(date), "{table}");
    }
    let csv = scratch.run(&["find", "in.jsonl", "--format", "csv"]).ok().out;
    assert!(csv.contains(",1890-01-01,1899-12-31,[189-?]") && csv.contains(",1905-12-31,'=1905"), "{csv}");
}

#[test]
#[ignore = "needs PLACEGRAPH_TEST_DATA"]
fn catalogues_dates_are_read_as_labelled() {
    let holds = |right: &[f64], places: &[Value]| {
        let year = |key| places[0]["properties"][key].as_str()?[..4].parse::<f64>().ok();
        ["start", "end"].into_iter().filter_map(year).eq(right.iter().copied())
    };
    assert_eq!(SHARED_TABLES.map(|table| wrong_rows(table, "date", &["--titles"], holds)).concat(), [""; 0]);
}
