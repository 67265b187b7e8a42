//! Which version and format a server is asked for.

use serde_json::json;

use super::site::{Site, reply};
use super::{collection, convert, downgrade, load, located, longitudes, stored};
use crate::harness::{NAVPLACE, PRESENTATION_3, Scratch};

fn version_2() -> String {
    let context = "http://iiif.io/api/presentation/2/context.json";
    json!({"@context": context, "@id": "https://example.org/m1", "@type": "sc:Manifest", "sequences": []}).to_string()
}

/// `m` is in version 2 unless 3 is asked for, and has one ETag for both.
fn negotiate(site: &Site) -> String {
    site.on("m", |request, stream| {
        let wants_3 = request.header("accept").contains(&format!("profile=\"{PRESENTATION_3}\""));
        let status = if request.header("if-none-match").is_empty() { 200 } else { 304 };
        reply(stream, status, "ETag: \"1\"\r\n", if wants_3 { located(1).to_string() } else { version_2() })
    });
    site.url("m")
}

#[test]
fn version_3_is_asked_for_also_after_a_redirect() {
    let site = Site::start();
    let url = negotiate(&site);
    assert_eq!(longitudes(&convert(&[&url]).ok()), [1]);
    site.redirect("ark", "m").json("c", &collection(&["ark"]));
    assert_eq!(longitudes(&convert(&[&site.url("c")]).ok()), [1]);
}

#[test]
fn a_store_of_format_1_gets_version_3_of_what_it_has_in_version_2() {
    let (site, scratch) = (Site::start(), Scratch::new());
    load(&scratch, &site.fixed("m", 200, "ETag: \"1\"\r\n", version_2()).url("m"), &[]).ok();
    downgrade(&scratch);
    load(&scratch, &negotiate(&site), &[]).ok();
    assert_eq!(stored(&scratch), [1]);
}

#[test]
fn a_404_or_406_is_followed_by_one_request_for_any_type() {
    for status in [404, 406] {
        let site = Site::start();
        site.fixed("never", status, "", "").on("m", move |request, stream| match request.header("accept") {
            "*/*" => reply(stream, 200, "", located(1).to_string()),
            _ => reply(stream, status, "", ""),
        });
        let run = convert(&[&site.json("c", &collection(&["m", "never"])).url("c")]);
        assert_eq!((run.status, longitudes(&run), &*site.asked()), (1, vec![1], "c m m never never"));
    }
}

#[test]
fn a_context_in_a_link_header_counts_for_plain_json_and_is_kept_in_a_store() {
    let (site, scratch) = (Site::start(), Scratch::new());
    let mut document = located(1);
    document["@context"] = json!(PRESENTATION_3);
    let headers = |media_type: &str| {
        format!("Content-Type: {media_type}\r\nLink: <{NAVPLACE}>; rel=\"http://www.w3.org/ns/json-ld#context\"\r\n")
    };
    site.fixed("plain", 200, &headers("application/json"), document.to_string());
    site.fixed("linked-data", 200, &headers("application/ld+json"), document.to_string());
    assert_eq!(scratch.rules(&[&site.url("plain")]), [""; 0]);
    assert_eq!(scratch.rules(&[&site.url("linked-data")]), ["extension-context-missing"]);
    load(&scratch, &site.url("plain"), &[]).ok();
    assert!(scratch.run(&["export", "--store", "store", "--exact"]).ok().out.contains("navplace#navPlace"));
}
