//! `--fetch-contexts`.

use serde_json::{Value, json};

use super::site::Site;
use super::{collection, located};
use crate::harness::{NAVPLACE, PRESENTATION_3, Scratch};

const BINDING: &str = "<urn:own:binding> \"calf\"";

fn extended(longitude: i32, context: &str) -> Value {
    let mut manifest = located(longitude);
    (manifest["@context"], manifest["binding"]) = (json!([context, NAVPLACE, PRESENTATION_3]), "calf".into());
    manifest
}

#[test]
fn an_unknown_context_and_its_imports_are_fetched_once_on_request_and_then_cached() {
    let (site, scratch) = (Site::start(), Scratch::new());
    site.json("c", &collection(&["m1", "m2"]));
    site.json("m1", &extended(1, &site.url("outer"))).json("m2", &extended(2, &site.url("outer")));
    site.json("outer", &json!({"@context": {"@version": 1.1, "@import": "inner"}}));
    site.fixed("inner", 200, "Link: <inner.jsonld>; rel=\"alternate\"; type=\"application/ld+json\"\r\n", "<html>");
    site.json("inner.jsonld", &json!({"@context": {"binding": "urn:own:binding"}}));
    let url = site.url("c");
    for (option, count, asked) in
        [(&[][..], 0, "c m1 m2"), (&["--fetch-contexts"], 2, "c inner inner.jsonld m1 m2 outer"), (&[], 2, "c m1 m2")]
    {
        assert_eq!(scratch.run(&[&["convert", &url], option].concat()).ok().out.matches(BINDING).count(), count);
        assert_eq!(site.asked(), asked);
    }
}

#[test]
fn contexts_are_under_the_rule_for_links_and_only_sound_ones_are_cached() {
    let (site, scratch) = (Site::start(), Scratch::new());
    site.json("faulty", &json!({"@context": {"binding": {"@id": 1}}}));
    scratch.json("in/1.json", &extended(1, &site.url("dead"))).json("in/2.json", &extended(2, &site.url("faulty")));
    assert!(scratch.run(&["check", "in", "--fetch-contexts"]).out.contains("--allow-private"));
    assert_eq!(site.asked(), "");
    let report = scratch.run(&["check", "in", "--fetch-contexts", "--allow-private"]).out;
    assert!(report.contains("404 Not Found") && report.contains("context-invalid"), "{report}");
    assert_eq!(site.asked(), "dead dead faulty");
    assert!(!scratch.run(&["contexts", "list"]).ok().out.contains("127.0.0.1"));
}
