//! Harvests into a store, one run after another.

use std::io::Read;
use std::process::Stdio;

use serde_json::{Value, json};

use super::site::{Site, reply};
use super::streams::{activity, publish, with};
use super::{assert_reported, collection, load, located, longitudes, numbered, stored};
use crate::harness::{Scratch, feature_collection, point};

/// The Manifest `mN`, with its place at another longitude.
fn revised(number: i32, longitude: i32) -> Value {
    let mut manifest = located(number);
    manifest["navPlace"] = located(longitude)["navPlace"].clone();
    manifest
}

/// Kills a `load` once the store has `expected`, while it waits for `path`.
fn interrupt(scratch: &Scratch, site: &Site, root: &str, path: &str, expected: &[i32]) {
    site.on(path, |_, stream| stream.read(&mut [0]).map(drop));
    let mut command = scratch.command(&["load", &site.url(root), "--store", "store"]);
    let mut child = command.stderr(Stdio::null()).spawn().unwrap();
    let has_arrived = || {
        let run = scratch.run(&["export", "--store", "store", "--to", "geojson"]);
        run.status == 0 && !run.out.is_empty() && longitudes(&run) == expected
    };
    while !has_arrived() {
        assert!(child.try_wait().unwrap().is_none(), "the load ended without {expected:?}");
        std::thread::sleep(std::time::Duration::from_millis(100));
    }
    child.kill().unwrap();
    child.wait().unwrap();
    site.requests();
}

#[test]
fn a_second_run_asks_conditionally_and_finds_changes_below_what_is_unchanged() {
    const DATE: &str = "Mon, 01 Jan 2001 00:00:00 GMT";
    let (site, scratch, mut referring) = (Site::start(), Scratch::new(), located(1));
    referring["navPlace"] = json!({"id": site.url("places"), "type": "FeatureCollection"});
    site.json("c", &collection(&["m1", "m2"])).json("m1", &referring);
    site.json("places", &feature_collection(point(1.0, 0.0)));
    site.on("m2", |request, stream| match request.header("if-modified-since") {
        DATE => reply(stream, 304, "", ""),
        _ => reply(stream, 200, &format!("Last-Modified: {DATE}\r\n"), located(2).to_string()),
    });
    load(&scratch, &site.url("c"), &[]).ok();
    assert_eq!((stored(&scratch), &*site.asked()), (vec![1, 2], "c m1 m2 places"));

    site.json("places", &feature_collection(point(7.0, 0.0)));
    load(&scratch, &site.url("c"), &["--sync"]).ok();
    let requests = site.requests();
    assert_eq!((stored(&scratch), requests.len()), (vec![2, 7], 4));
    for request in requests {
        assert_ne!(request.header(if request.path == "m2" { "if-modified-since" } else { "if-none-match" }), "");
    }
}

#[test]
fn validators_are_not_sent_to_where_a_redirect_newly_leads() {
    let (site, scratch) = (Site::with_manifests(2), Scratch::new());
    load(&scratch, &site.redirect("m", "m1").url("m"), &[]).ok();
    load(&scratch, &site.redirect("m", "m2").url("m"), &[]).ok();
    assert_eq!(stored(&scratch), [2]);
    assert!(site.requests().iter().all(|request| request.header("if-none-match").is_empty()));
}

#[test]
fn a_killed_run_resumes_without_asking_again_for_what_it_has() {
    let (site, scratch) = (Site::with_manifests(5), Scratch::new());
    site.json("c", &collection(&numbered(5)));
    interrupt(&scratch, &site, "c", "m4", &[1, 2, 3]);
    load(&scratch, &site.json("m4", &located(4)).url("c"), &["--sync"]).ok();
    assert_eq!((stored(&scratch), &*site.asked()), (vec![1, 2, 3, 4, 5], "m4 m5"));
}

#[test]
fn sync_removes_what_is_no_longer_listed_but_nothing_because_of_a_failure() {
    let (site, scratch) = (Site::with_manifests(4), Scratch::new());
    let url = site.url("c");
    site.json("c", &collection(&["m1", "m2", "c1"])).json("c1", &collection(&["m3", "m4"]));
    load(&scratch, &url, &[]).ok();

    // The Manifests have moved to a Collection that has never been read.
    site.json("c", &collection(&["m1", "m2", "c2"]));
    let faults = [(404, ""), (403, ""), (501, ""), (200, "<html>"), (200, "{\"items\": ["), (200, "{\"error\": 1}")];
    for path in ["c2", "c"] {
        for (status, body) in faults {
            site.fixed(path, status, "", body);
            load(&scratch, &url, &["--sync"]);
            assert_eq!(stored(&scratch), [1, 2, 3, 4], "{path} {status} {body}");
        }
    }
    site.json("c", &collection(&["m1", "m2", "c2"])).json("c2", &collection(&["m3"]));
    load(&scratch, &url, &["--sync", "--no-follow"]).ok();
    assert_eq!(stored(&scratch), [1, 2, 3, 4]);

    site.fixed("m2", 404, "", "");
    assert_eq!(load(&scratch, &url, &["--sync"]).status, 1);
    assert_eq!(stored(&scratch), [1, 2, 3]);
}

#[test]
fn an_error_that_is_json_ld_does_not_replace_a_manifest() {
    let (site, scratch) = (Site::with_manifests(1), Scratch::new());
    load(&scratch, &site.url("m1"), &[]).ok();
    site.fixed("m1", 200, "", r#"{"@context": {"@vocab": "urn:x:"}, "@type": "Error"}"#);
    assert!(load(&scratch, &site.url("m1"), &[]).err.contains("keeps 1 earlier document"));
    assert_eq!(stored(&scratch), [1]);
}

#[test]
fn a_stream_is_read_from_where_the_last_run_stopped() {
    let (site, scratch) = (Site::with_manifests(7), Scratch::new());
    let mut activities: Vec<Value> = (1..=5).map(|day| activity("Create", &format!("m{day}"), day)).collect();
    let mut run = |news: &[Value]| {
        activities.extend_from_slice(news);
        publish(&site, &activities);
        load(&scratch, &site.url("s"), &["--sync"]).ok();
        (stored(&scratch), site.asked())
    };
    assert_eq!(run(&[]), (vec![1, 2, 3, 4, 5], "m1 m2 m3 m4 m5 p0 p1 p2 s".into()));
    assert_eq!(run(&[]), (vec![1, 2, 3, 4, 5], "p1 p2 s".into()));
    assert_eq!(run(&[activity("Create", "m6", 5)]).0, [1, 2, 3, 4, 5, 6], "an activity at the very same time");

    site.json("m1", &revised(1, 11)).json("moved", &located(3));
    let moved = with(activity("Move", "m3", 7), "target", "Manifest", "moved");
    let news = [activity("Update", "m1", 6), activity("Delete", "m2", 6), moved];
    assert_eq!(run(&news), (vec![3, 4, 5, 6, 11], "m1 moved p1 p2 p3 p4 s".into()));

    let refresh = json!({"type": "Refresh", "startTime": "2020-01-09T00:00:00Z"});
    let news = [activity("Delete", "m4", 8), activity("Create", "m7", 8), refresh, activity("Update", "m5", 10)];
    assert_eq!(run(&news).0, [3, 5, 6, 11]);
}

#[test]
fn what_failed_in_a_stream_is_made_up_for_by_later_runs() {
    let (site, scratch) = (Site::with_manifests(5), Scratch::new());
    let activities: Vec<Value> = (1..=5).map(|day| activity("Create", &format!("m{day}"), day)).collect();
    publish(&site, &activities);
    site.fixed("p0", 403, "", "");
    assert_eq!((load(&scratch, &site.url("s"), &[]).status, stored(&scratch)), (1, vec![3, 4, 5]));

    publish(&site, &activities);
    site.fixed("m1", 503, "Retry-After: 3600\r\n", "");
    for _ in 0..2 {
        assert_reported(&load(&scratch, &site.url("s"), &[]), &site.url("m1"), "503");
        assert_eq!(stored(&scratch), [2, 3, 4, 5]);
    }
    site.json("m1", &located(1)).requests();
    load(&scratch, &site.url("s"), &[]).ok();
    assert_eq!((stored(&scratch), &*site.asked()), (vec![1, 2, 3, 4, 5], "m1 p1 p2 s"));
}

#[test]
fn a_resumed_stream_fetches_again_only_what_has_changed_since_the_kill() {
    let (site, scratch) = (Site::with_manifests(3), Scratch::new());
    let mut activities = ["m1", "m2", "m3"].map(|name| activity("Create", name, 1)).to_vec();
    publish(&site, &activities);
    interrupt(&scratch, &site, "s", "m3", &[1, 2]);
    activities.push(activity("Update", "m1", 2));
    publish(site.json("m1", &revised(1, 11)).json("m3", &located(3)), &activities);
    load(&scratch, &site.url("s"), &[]).ok();
    assert_eq!((stored(&scratch), &*site.asked()), (vec![2, 3, 11], "m1 m3 p0 p1 s"));
}

#[test]
fn a_stream_that_was_removed_from_the_store_is_read_from_its_start() {
    let (site, scratch) = (Site::with_manifests(2), Scratch::new());
    publish(&site, &[activity("Create", "m1", 1), activity("Create", "m2", 2)]);
    load(&scratch, &site.url("s"), &[]).ok();
    scratch.run(&["remove", &site.url("s"), "--store", "store"]).ok();
    load(&scratch, &site.url("s"), &[]).ok();
    assert_eq!(site.asked(), "m1 m1 m2 m2 p0 p0 s s");
}

#[test]
fn a_followed_file_and_a_fetched_context_reach_the_store() {
    let (site, scratch, mut manifest) = (Site::start(), Scratch::new(), located(1));
    manifest["@context"].as_array_mut().unwrap().insert(0, site.url("context").into());
    manifest["binding"] = "calf".into();
    site.json("m1", &manifest).json("context", &json!({"@context": {"binding": "urn:own:binding"}}));
    scratch.json("in/a.json", &collection(&[site.url("m1")])).json("in/b.json", &collection(&[site.url("m1")]));
    load(&scratch, "in", &["--follow", "--allow-private", "--fetch-contexts"]).ok();
    assert!(scratch.run(&["export", "--store", "store"]).ok().out.contains("<urn:own:binding> \"calf\""));
    assert_eq!(site.asked(), "context m1");
}
