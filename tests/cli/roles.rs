//! What an object shows, where it was made, and what only its title says: `--origins` and `--titles`.

use serde_json::{Value, json};

use crate::harness::Scratch;
use crate::metadata::{described, places_of_each, titled};

const GAZETTEER: [&str; 2] = ["--gazetteer", "built-in"];

/// The places of each document, as "label" or "label as role".
fn read(documents: &[Value], flags: &[&str]) -> Vec<String> {
    let describe = |place: &Value| {
        let text = |key: &str| place["properties"][key].as_str();
        [text("label"), text("role")].into_iter().flatten().collect::<Vec<_>>().join(" as ")
    };
    let places = places_of_each(documents, &[&GAZETTEER, flags].concat());
    places.iter().map(|places| places.iter().map(describe).collect::<Vec<_>>().join("; ")).collect()
}

fn view_of_lisbon() -> Value {
    let mut view = titled("view", "A view", &[("Place depicted", "Lisbon"), ("Imprint", "Amstelodami : Blaeu, 1650")]);
    view["items"] = json!([]);
    view
}

#[test]
fn where_a_thing_was_made_is_a_place_only_with_origins_and_has_that_role() {
    let documents = [
        view_of_lisbon(),
        described(1, &[("Country", "France"), ("Subject (geographic)", "Senegal"), ("Published", "1780")]),
        described(2, &[("Place", "Leiden"), ("Printer", "Elzevier")]),
        described(3, &[("Place depicted", "Rome"), ("Place of creation", "Rome")]),
        titled(4, "A bible", &[("Druckort", "Mainz"), ("Koordinaten", "50.0, 8.27")]),
        described(5, &[("Publisher", "Oxford University Press"), ("Subject", "Bookplates -- Scotland")]),
        described(6, &[("Date", "1850"), ("Publisher", "Stanford, Calif. : The Libraries, 2015")]),
    ];
    assert_eq!(read(&documents, &[]), ["Lisbon", "Senegal", "", "Rome", "", "", ""]);
    let with_origins = [
        "Lisbon; Amsterdam as origin",
        "Senegal; France as origin",
        "Leiden as origin",
        "Rome; Rome as origin",
        "A bible as origin",
        "",
        "",
    ];
    assert_eq!(read(&documents, &["--origins"]), with_origins);
}

#[test]
fn an_origin_is_marked_in_every_output_and_stays_so_through_navplace() {
    let scratch = Scratch::new();
    scratch.json("a.json", &view_of_lisbon());
    let run = |arguments: &[&str]| scratch.run(&[arguments, &GAZETTEER, &["--origins"]].concat()).ok();
    for format in ["table", "csv"] {
        let out = run(&["find", "a.json", "--format", format]).out;
        let marked: Vec<_> = out.lines().filter(|line| line.contains("origin")).collect();
        assert!(marked.len() == 1 && marked[0].contains("Amsterdam"), "{out}");
    }
    assert!(run(&["find", "a.json", "--format", "iiif"]).out.contains("Amsterdam (place of origin)"));
    assert!(run(&["convert", "a.json", "-o", "a.ttl"]).err.contains("With a place of origin"));
    assert_eq!(scratch.rows("SELECT ?label { [] pg:role 'origin' ; rdfs:label ?label }", &["a.ttl"]), ["Amsterdam"]);

    run(&["locate", "a.json", "--from-metadata", "--review", "r.csv"]);
    scratch.run(&["locate", "a.json", "--csv", "r.csv", "-o", "b.json"]).ok();
    let places = scratch.places(&["b.json"]);
    let roles: Vec<_> = places.iter().map(|place| place["properties"]["role"].as_str()).collect();
    assert_eq!(
        (roles, &places[1]["properties"]["label"]),
        (vec![None, Some("origin")], &json!("Amsterdam (place of origin)"))
    );
    assert_eq!(scratch.rules(&["b.json"]), [""; 0]);
}

#[test]
fn a_title_counts_only_with_titles_and_only_where_nothing_else_does() {
    let mut summarised = titled(2, "Sheet 4", &[]);
    summarised["summary"] = json!({"en": ["A <b>plan of Toulouse</b>, drawn in 1850."]});
    let documents = [
        titled(0, "View of Delft, 1660", &[]),
        titled(1, "View of Delft, 1660", &[("Place depicted", "Gouda"), ("Date", "1900")]),
        summarised,
    ];
    assert_eq!(read(&documents, &[]), ["", "Gouda", ""]);
    let places = places_of_each(&documents, &[GAZETTEER[0], GAZETTEER[1], "--titles"]).concat();
    let grounds = |place: &Value| json!([place["properties"]["evidence"], place["properties"]["dateText"]]);
    let expected = json!([
        ["Title: View of Delft, 1660", "1660 (from the title)"],
        ["Place depicted: Gouda", "1900"],
        ["Summary: A plan of Toulouse, drawn in 1850.", "1850 (from the summary)"],
    ]);
    assert_eq!(places.iter().map(grounds).collect::<Value>(), expected);
}

#[test]
fn a_review_proposes_a_titles_place_as_a_doubt_which_counts_once_it_is_accepted() {
    let scratch = Scratch::new();
    scratch.json("a.json", &titled("a", "View of Delft", &[]));
    let review = scratch.run(&["locate", "a.json", "--from-metadata", GAZETTEER[0], GAZETTEER[1], "--review", "r.csv"]);
    assert!(review.ok().err.contains("0 proposals and 1 doubt"));
    let is_applied = || {
        let in_navplace = scratch.run(&["locate", "a.json", "--csv", "r.csv"]).ok().out.contains("navPlace");
        (in_navplace, scratch.places(&["a.json", "--corrections", "r.csv"]).len())
    };
    assert_eq!(is_applied(), (false, 0));
    // The empty `decision` and `status` come just before the link.
    scratch
        .write("r.csv", scratch.read("r.csv").replace(",,,https://projectmirador", ",accept,,https://projectmirador"));
    assert_eq!(is_applied(), (true, 1));
}

#[test]
fn a_store_keeps_both_flags() {
    let scratch = Scratch::new();
    scratch.json("a.json", &titled("a", "View of Delft, 1660", &[("Place of publication", "Paris")]));
    scratch.run(&["load", "a.json", "--store", "s", GAZETTEER[0], GAZETTEER[1], "--titles", "--origins"]).ok();
    scratch.run(&["load", "--store", "s", "--date-field", "Year"]).ok();
    let status = scratch.run(&["status", "--store", "s", "--format", "json"]).ok().json();
    assert_eq!(
        json!([status["places"], status["placed"], status["origins"], status["datedBy"]]),
        json!([2, 1, 1, {"title": 1}])
    );
    let forgetful = scratch.run(&["load", "a.json", "--store", "s", GAZETTEER[0], GAZETTEER[1]]).ok();
    assert!(forgetful.err.contains("--titles --origins, and so removed 2 places"), "{}", forgetful.err);
}

#[test]
fn the_area_around_an_unknown_name_says_that_it_is_only_that() {
    let places = places_of_each(&[described(0, &[("Place depicted", "Nowhere Gulch, Texas")])], &GAZETTEER).concat();
    let evidence = "Place depicted: Nowhere Gulch, Texas (not found; this is the area around it)";
    assert_eq!(
        (&places[0]["properties"]["label"], &places[0]["properties"]["evidence"]),
        (&json!("Texas"), &json!(evidence))
    );
}

#[test]
fn a_label_is_suggested_only_if_its_values_are_places_and_it_is_not_of_making() {
    let scratch = Scratch::new();
    let pairs = [("Survey area", "Lisbon"), ("Image area", "20 x 30 cm"), ("Place of publication", "Paris")];
    scratch
        .json("a.json", &json!([described(0, &pairs), described(1, &[("Place", "Leiden"), ("Printer", "Elzevier")])]));
    scratch.run(&["load", "a.json", "--store", "s"]).ok();
    let status = scratch.run(&["status", "--store", "s", "--format", "json"]).ok().json();
    assert_eq!(status["unreadLabels"], json!([{"text": "Survey area", "count": 1, "flag": "--place-field"}]));
}

#[test]
fn a_navdate_that_only_starts_a_stated_range_keeps_the_range() {
    let dated = |name, nav_date, stated| {
        let mut document = described(name, &[("Coordinates", "1.5, 2.5"), ("Date", stated)]);
        document["navDate"] = json!(format!("{nav_date}T00:00:00Z"));
        document
    };
    let documents = [
        dated(0, "1840-01-01", "1840-1849"),
        dated(1, "1200-01-01", "13th century"),
        dated(2, "1845-06-01", "1840-1849"),
    ];
    let ends: Value =
        places_of_each(&documents, &[]).iter().map(|places| places[0]["properties"]["end"].clone()).collect();
    assert_eq!(ends, json!(["1849-12-31", "1300-12-31", "1845-06-01"]));
}
