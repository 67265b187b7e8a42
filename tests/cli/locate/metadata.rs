//! From a Manifest's own `metadata`, directly and through a review sheet.

use super::*;

pub(super) fn stating(name: &str, label: &str, value: &str) -> Value {
    let mut manifest = bare(name);
    manifest["metadata"] = json!([{"label": {"en": [label]}, "value": {"none": [value]}}]);
    manifest
}

fn collection_of_four() -> Scratch {
    let mut map = stating("map", "Coordinates", "(W 9°30′--W 9°00′/N 39°00′--N 38°30′)");
    map["label"] = json!({"en": ["=1+1; -2"]});
    let mut album = bare("album");
    album["items"][0]["metadata"] = stating("", "Coordinates", "33.92 S, 18.42 E")["metadata"].clone();
    let scratch = Scratch::new();
    scratch.json("in/map.json", &map).json("in/album.json", &album);
    scratch.json("in/view.json", &stating("view", "Place depicted", "Lisbon (Portugal)"));
    scratch.json("in/farm.json", &stating("farm", "Place depicted", "Quinta do Nenhures"));
    scratch
}

#[test]
fn coordinates_become_a_navplace_that_shows_its_evidence() {
    let scratch = collection_of_four();
    let run = scratch.run(&["locate", "in", "--from-metadata", "--in-place"]).ok();
    assert_tells(&run.err, &["Added 2 places to 2 of 4 Manifests", "only with --gazetteer"]);
    let canvas = &saved(&scratch, "in/album.json")["items"][0];
    assert_eq!(coordinates(canvas), json!([[18.42, -33.92]]));
    let summary = &canvas["navPlace"]["features"][0]["properties"]["summary"];
    assert_eq!(summary, &json!({"none": ["Coordinates: 33.92 S, 18.42 E"]}));
    assert_eq!(scratch.rules(&["in/album.json", "in/map.json"]), [""; 0]);
    assert_tells(&scratch.run(&["locate", "in", "--from-metadata", "--in-place"]).ok().err, &["Added 0 places"]);
}

#[test]
fn a_review_sheet_gives_what_was_proposed_and_what_was_filled_in() {
    let scratch = collection_of_four();
    let proposing = ["locate", "in", "--from-metadata", "--gazetteer", "built-in"];
    scratch.run(&[&proposing[..], &["-o", "direct/"]].concat()).ok();
    let run = scratch.run(&[&proposing[..], &["--review", "r.csv"]].concat()).ok();
    assert_tells(&run.err, &["3 proposals and 1 doubt for 4 Manifests"]);
    assert!(!scratch.read("in/map.json").contains("navPlace"));

    let sheet = scratch.read("r.csv");
    assert_tells(&sheet, &[",'=1+1;' -2,", ",-9.5,38.5,-9,39,", "Place depicted: Quinta do Nenhures"]);
    let mut sheet = super::review::Sheet::of(&scratch);
    sheet.set("farm", &[("latitude", "39.5"), ("longitude", "-8.25")]).save(&scratch, b',');
    scratch.run(&["locate", "in", "--csv", "r.csv", "-o", "reviewed/"]).ok();
    assert_eq!(coordinates(&saved(&scratch, "reviewed/farm.json")), json!([[-8.25, 39.5]]));
    for name in ["map", "album", "view"] {
        assert_eq!(scratch.read(&format!("reviewed/{name}.json")), scratch.read(&format!("direct/{name}.json")));
    }
    assert_tells(&scratch.read("direct/view.json"), &["geonames.org/2267057"]);
}

#[test]
fn a_review_never_overwrites_a_manifest() {
    let scratch = collection_of_four();
    assert_eq!(scratch.run(&["locate", "in", "--from-metadata", "--review", "in/map.json"]).status, 2);
    assert_eq!(saved(&scratch, "in/map.json")["type"], "Manifest");
}
