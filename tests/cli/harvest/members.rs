//! Members that are listed by another URL than their id, and Manifests that only a map leads to.

use serde_json::json;

use super::site::Site;
use super::{collection, load, located, reference};
use crate::harness::{Scratch, feature_collection, point};
use crate::joins::{DATE, atlas, map, part_of, with};

const STORE: [&str; 2] = ["--store", "store"];

fn places_in(scratch: &Scratch, whole: &str, inputs: &[&str]) -> Vec<String> {
    let pattern = format!("?part dcterms:isPartOf+ <{whole}> ; geo:hasGeometry/geo:asWKT ?wkt");
    scratch.rows(&format!("SELECT ?wkt {{ {pattern} }} ORDER BY STR(?wkt)"), inputs)
}

#[test]
fn every_collection_that_lists_a_member_has_its_places_whatever_url_it_uses() {
    let (site, scratch, mut inner) = (Site::with_manifests(3), Scratch::new(), collection(&["ark", "again", "m3"]));
    inner["id"] = "https://example.org/inner".into();
    let mut outer = collection(&["ark", "m2", "c1"]);
    outer["items"][1]["navPlace"] = located(2)["navPlace"].clone();
    outer["@context"] = located(2)["@context"].clone();
    site.redirect("ark", "m1").redirect("again", "m2").json("c", &outer).json("c1", &inner);
    let url = site.url("c");
    load(&scratch, &url, &[]).ok();
    outer["id"] = url.clone().into();
    scratch.json("c.json", &outer);
    for inputs in [&[&*url][..], &STORE, &["c.json", "--follow", "--base", &url]] {
        let all = ["POINT(1 0)", "POINT(2 0)", "POINT(3 0)"];
        assert_eq!(places_in(&scratch, "https://example.org/inner", inputs), all, "{inputs:?}");
        assert_eq!(places_in(&scratch, &url, inputs), all, "{inputs:?}");
        let same = format!("SELECT ?id {{ <{}> owl:sameAs ?id }}", site.url("ark"));
        assert_eq!(scratch.rows(&same, inputs), ["https://example.org/m1"]);
        assert_eq!(scratch.rows("manifests-without-place", inputs), [""; 0]);
    }
}

#[test]
fn a_store_follows_an_ark_that_comes_to_lead_elsewhere() {
    let (site, scratch) = (Site::with_manifests(2), Scratch::new());
    let url = site.json("c", &collection(&["ark"])).url("c");
    for (target, place) in [("m1", "POINT(1 0)"), ("m2", "POINT(2 0)")] {
        load(&scratch, &site.redirect("ark", target).url("c"), &[]).ok();
        assert_eq!(places_in(&scratch, &url, &STORE), [place]);
    }
}

#[test]
fn a_referenced_range_and_those_in_it_are_part_of_the_manifest() {
    let (site, mut manifest) = (Site::start(), located(1));
    let range = |id: &str, longitude, items| {
        let places = feature_collection(point(longitude, 0.0));
        json!({"@context": located(0)["@context"], "id": id, "type": "Range", "navPlace": places, "items": items})
    };
    manifest["structures"] = json!([reference("Range", "r")]);
    site.json("m", &manifest).json("r", &range("outer", 2.0, json!([range("inner", 3.0, json!([]))])));
    assert_eq!(places_in(&Scratch::new(), "https://example.org/m1", &[&site.url("m")]), ["POINT(2 0)", "POINT(3 0)"]);
}

#[test]
fn a_map_leads_up_to_its_manifest_only_with_the_flag() {
    let (site, scratch, image) = (Site::start(), Scratch::new(), "https://images.example/a");
    let canvas =
        json!({"id": "https://example.org/m/c0", "type": "Canvas", "partOf": [reference("Manifest", &site.url("m"))]});
    site.json("map", &part_of(map("map", "ImageService3", image), canvas));
    let url = site.json("m", &with(atlas("m", &[image]), "navDate", json!(DATE))).url("map");
    assert_eq!(scratch.places(&[&url])[0]["properties"]["date"], json!(null));
    assert_eq!(site.requests().len(), 1);
    assert_eq!(scratch.places(&[&url, "--follow-part-of"])[0]["properties"]["date"], DATE);
    load(&scratch, &url, &[]).ok();
    load(&scratch, &url, &["--follow-part-of"]).ok();
    assert_eq!(scratch.rows("SELECT ?date { [] pg:manifest/dcterms:date ?date }", &STORE), [DATE]);
}

#[test]
fn a_member_whose_id_is_not_its_listed_url_is_reported_at_its_entry() {
    let (site, scratch, mut at_its_id) = (Site::with_manifests(1), Scratch::new(), located(2));
    at_its_id["id"] = site.url("m2").into();
    site.json("m2", &at_its_id).redirect("ark", "m2");
    let url = site.json("c", &collection(&["m1", "m2", "ark"].map(|path| site.url(path)))).url("c");

    let findings = scratch.findings(&[&url]);
    let located: Vec<_> = findings.iter().map(|finding| [&finding["rule"], &finding["pointer"]]).collect();
    assert_eq!(located, [["member-id-differs", "/items/0/id"], ["member-id-differs", "/items/2/id"]]);
    let message = findings[0]["message"].as_str().unwrap();
    assert!(message.contains(&site.url("m1")) && message.contains("`https://example.org/m1`"), "{message}");
    assert!(load(&scratch, &url, &[]).ok().err.contains("2 warning member-id-differs"));

    site.json("c", &collection(&[site.url("m2")]));
    assert_eq!(scratch.rules(&[&url]), [""; 0]);
}

#[test]
fn what_was_pasted_unseen_around_a_url_is_no_part_of_it() {
    let (site, scratch) = (Site::with_manifests(1), Scratch::new());
    for (before, after) in [(" ", ""), ("", "\r"), ("\u{FEFF}", " \n"), ("\u{A0}\t", "\u{200B}")] {
        assert_eq!(scratch.places(&[&format!("{before}{}{after}", site.url("m1"))]).len(), 1);
        assert_eq!(site.asked(), "m1");
    }
}
