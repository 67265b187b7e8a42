//! IIIF Change Discovery.

use serde_json::{Value, json};

use super::site::Site;
use super::{assert_reported, convert, located, longitudes, reference};

pub(super) fn activity(kind: &str, object: &str, day: u32) -> Value {
    json!({"type": kind, "object": reference("Manifest", object), "endTime": format!("2020-01-{day:02}T00:00:00Z")})
}

pub(super) fn with(mut activity: Value, key: &str, kind: &str, id: &str) -> Value {
    activity[key] = reference(kind, id);
    activity
}

/// The stream `s`, with two activities to each of its pages `p0`, `p1` and so on.
pub(super) fn publish(site: &Site, activities: &[Value]) {
    let (context, last) = ("http://iiif.io/api/discovery/1/context.json", (activities.len() - 1) / 2);
    let link = |number: usize| reference("OrderedCollectionPage", &site.url(&format!("p{number}")));
    site.json("s", &json!({"@context": context, "type": "OrderedCollection", "first": link(0), "last": link(last)}));
    for (number, items) in activities.chunks(2).enumerate() {
        let page = json!({
            "@context": context, "type": "OrderedCollectionPage", "orderedItems": items,
            "prev": number.checked_sub(1).map(link), "next": (number < last).then(|| link(number + 1)),
        });
        site.json(&format!("p{number}"), &page);
    }
}

#[test]
fn a_stream_gives_what_its_newest_activities_leave_standing() {
    let site = Site::with_manifests(9);
    let mut activities = ["m1", "m2", "m3", "m5", "m6"].map(|name| activity("Create", name, 1)).to_vec();
    activities.extend([
        activity("Update", "m1", 2),
        activity("Delete", "m2", 3),
        with(activity("Move", "m3", 4), "target", "Manifest", "m4"),
        with(activity("Remove", "m5", 5), "origin", "OrderedCollection", "s"),
        with(activity("Remove", "m6", 5), "origin", "OrderedCollection", "another"),
        with(activity("Add", "m7", 6), "target", "OrderedCollection", "s"),
        with(activity("Add", "m8", 6), "target", "OrderedCollection", "another"),
        activity("Delete", "m9", 7),
        activity("Create", "m9", 7),
        with(activity("Create", "", 8), "object", "Image", "picture"),
    ]);
    publish(&site, &activities);
    assert_eq!(longitudes(&convert(&[&site.url("s")]).ok()), [1, 4, 6, 7, 9]);
    assert_eq!(site.asked(), "m1 m4 m6 m7 m9 p0 p1 p2 p3 p4 p5 p6 p7 s");

    site.json("s", &json!({"type": "OrderedCollection", "first": "p0"}));
    assert_eq!(longitudes(&convert(&[&site.url("s")]).ok()), [1, 4, 6, 7, 9]);
}

#[test]
fn a_stream_may_list_canvases_and_ranges() {
    let site = Site::with_manifests(1);
    for (kind, longitude) in [("Canvas", 2), ("Range", 3)] {
        let manifest = located(longitude);
        site.json(kind, &json!({"@context": manifest["@context"], "type": kind, "navPlace": manifest["navPlace"]}));
    }
    let about = |what, kind, id| with(activity(what, "", 2), "object", kind, id);
    let parts =
        [about("Create", "Canvas", "Canvas"), about("Create", "Range", "Range"), about("Delete", "Canvas", "m1#c")];
    publish(&site, &[&[activity("Create", "m1", 1)], &parts[..]].concat());
    assert_eq!(longitudes(&convert(&[&site.url("s")]).ok()), [1, 2, 3]);
}

#[test]
fn a_first_reading_stops_at_a_refresh() {
    let site = Site::with_manifests(3);
    let refresh = json!({"type": "Refresh", "startTime": "2020-01-02T00:00:00Z"});
    publish(&site, &[activity("Create", "m1", 1), activity("Create", "m2", 1), refresh, activity("Update", "m3", 3)]);
    assert_eq!(longitudes(&convert(&[&site.url("s")]).ok()), [3]);
    assert_eq!(site.asked(), "m3 p1 s");
}

#[test]
fn a_dead_page_is_reported_and_the_later_ones_still_count() {
    let site = Site::with_manifests(3);
    publish(&site, &["m1", "m2", "m3"].map(|name| activity("Create", name, 1)));
    let run = convert(&[&site.fixed("p0", 403, "", "").url("s")]);
    assert_reported(&run, &site.url("p0"), "403");
    assert_eq!((run.status, longitudes(&run)), (1, vec![3]));
}
