//! What streams take away, alone and together, and what they must not.

use serde_json::{Value, json};

use super::links::annotation_page;
use super::site::Site;
use super::streams::{activity, with};
use super::{collection, convert, downgrade, load, located, longitudes, reference, stored};
use crate::harness::{Scratch, feature_collection, point};

/// A stream of one page. Gives its URL.
fn stream(site: &Site, name: &str, activities: &[Value]) -> String {
    let page = json!({"type": "OrderedCollectionPage", "orderedItems": activities});
    site.json(name, &json!({"type": "OrderedCollection", "last": page})).url(name)
}

fn about_stream(kind: &str, name: &str, day: u32) -> Value {
    with(activity(kind, "", day), "object", "OrderedCollection", name)
}

/// `mN`, which refers to these annotation pages.
fn annotated(number: i32, pages: &[&str]) -> Value {
    let mut manifest = located(number);
    manifest["items"][0]["annotations"] = pages.iter().map(|page| reference("AnnotationPage", page)).collect();
    manifest
}

fn status(scratch: &Scratch) -> Value {
    scratch.run(&["status", "--store", "store", "--format", "json"]).json()
}

#[test]
fn the_newest_activity_of_all_streams_counts_in_whatever_order_they_are_read() {
    let site = Site::with_manifests(3);
    let a =
        [activity("Add", "m1", 1), activity("Create", "m2", 1), activity("Remove", "m1", 2), activity("Add", "m3", 2)];
    let b = [activity("Create", "dead", 1), activity("Add", "m1", 3), activity("Delete", "m2", 3)];
    let (a, b) = (stream(&site, "a", &[&a[..], &[activity("Delete", "dead", 4)]].concat()), stream(&site, "b", &b));
    let registry = stream(&site, "all", &[about_stream("Add", "a", 1), about_stream("Add", "b", 1)]);
    for inputs in [&[&*a, &*b][..], &[&b, &a], &[&registry]] {
        site.requests();
        assert_eq!(longitudes(&convert(inputs).ok()), [1, 3]);
        assert!(site.asked().ends_with("b m1 m3"));
        let (together, apart) = (Scratch::new(), Scratch::new());
        load(&together, inputs[0], &inputs[1..]).ok();
        inputs.iter().for_each(|url| drop(load(&apart, url, &[])));
        assert_eq!((stored(&together), stored(&apart)), (vec![1, 3], vec![1, 3]), "{inputs:?}");
        inputs.iter().for_each(|url| drop(load(&apart, url, &[]).ok()));
    }
}

#[test]
fn a_stream_on_another_host_withdraws_only_its_own_listing() {
    let (site, scratch) = (Site::with_manifests(2), Scratch::new());
    let own = stream(&site, "own", &[activity("Create", "m1", 1)]);
    let other = |kind, day| {
        stream(&site, "other", &["m1", "m2"].map(|name| activity(kind, &site.url(name), day)));
        site.url_by_name("other")
    };
    load(&scratch, &own, &[&other("Add", 2)]).ok();
    assert_eq!(stored(&scratch), [1, 2]);
    load(&scratch, &other("Remove", 3), &[]).ok();
    assert_eq!(stored(&scratch), [1]);
}

#[test]
fn a_delete_or_an_update_takes_away_what_nothing_else_refers_to() {
    let (site, scratch, mut first) = (Site::start(), Scratch::new(), annotated(1, &["own", "shared", "listed"]));
    first["navPlace"] = json!({"id": site.url("places"), "type": "FeatureCollection"});
    site.json("m1", &first).json("places", &feature_collection(point(1.0, 0.0)));
    site.json("m2", &annotated(2, &["shared"])).json("m3", &annotated(3, &["listed"]));
    for (name, longitude, next) in
        [("own", 11, "own2"), ("own2", 12, "own"), ("shared", 13, "shared"), ("listed", 14, "listed")]
    {
        let mut page = annotation_page(longitude.into());
        page["next"] = next.into();
        site.json(name, &page);
    }
    let mut activities = vec![activity("Create", "m1", 1), activity("Create", "m2", 1)];
    load(&scratch, &stream(&site, "s", &activities), &[]).ok();
    load(&scratch, &site.json("c", &collection(&["m3"])).url("c"), &[]).ok();
    let mut run = |news| {
        activities.push(news);
        load(&scratch, &stream(&site, "s", &activities), &[]);
        stored(&scratch)
    };
    assert_eq!(run(activity("Update", "m2", 2)), [1, 2, 3, 11, 12, 13, 14]);
    assert_eq!(run(activity("Delete", "m1", 3)), [2, 3, 13, 14]);
    for (status, body) in [(403, ""), (404, ""), (200, "{\"items\": [")] {
        site.fixed("m2", status, "", body);
        assert_eq!(run(activity("Update", "m2", 4)), [2, 3, 13, 14], "{status}");
    }
    site.json("m2", &located(2));
    assert_eq!(run(activity("Update", "m2", 5)), [2, 3, 14]);
}

#[test]
fn removing_a_stream_takes_its_documents_and_adding_it_again_brings_them_back() {
    let (site, scratch) = (Site::with_manifests(3), Scratch::new());
    site.json("m1", &annotated(1, &["page"])).json("page", &annotation_page(11.0));
    stream(&site, "a", &[activity("Create", "m1", 1), activity("Create", "m2", 1)]);
    stream(&site, "b", &[activity("Create", "m2", 1), activity("Create", "m3", 1)]);
    let mut activities = vec![about_stream("Add", "b", 1)];
    for (kind, day, expected) in [("Add", 2, &[1, 2, 3, 11][..]), ("Remove", 3, &[2, 3]), ("Add", 4, &[1, 2, 3, 11])] {
        activities.push(about_stream(kind, "a", day));
        for _ in 0..2 {
            load(&scratch, &stream(&site, "all", &activities), &[]).ok();
            assert_eq!(stored(&scratch), expected, "{kind} {day}");
        }
    }
    scratch.run(&["remove", &site.url("all"), "--store", "store"]).ok();
    load(&scratch, &site.url("all"), &[]).ok();
    assert_eq!(stored(&scratch), [1, 2, 3, 11]);
}

#[test]
fn a_404_is_asked_for_again_and_shows_in_status_until_it_arrives_or_is_deleted() {
    let (site, scratch) = (Site::start(), Scratch::new());
    site.json("m3", &annotated(3, &["page"])).fixed("m4", 410, "", "");
    let mut activities = ["m1", "m2", "m3", "m4"].map(|name| activity("Create", name, 1)).to_vec();
    let url = stream(&site, "s", &activities);
    load(&scratch, &url, &[]);
    site.requests();
    assert_eq!((load(&scratch, &url, &[]).status, &*site.asked()), (1, "m1 m1 m2 m2 page page s"));
    let failures = status(&scratch)["failures"].as_array().unwrap().clone();
    assert!(
        failures.iter().map(|failure| &failure["source"]).eq(&["m1", "m2", "page"].map(|name| json!(site.url(name))))
    );

    activities.extend([activity("Delete", "m2", 2), activity("Delete", "m3", 2)]);
    load(&scratch, &stream(site.json("m1", &located(1)), "s", &activities), &[]);
    load(&scratch, &url, &[]).ok();
    assert_eq!((stored(&scratch), &status(&scratch)["failures"]), (vec![1], &json!([])));
}

#[test]
fn a_store_of_format_1_keeps_what_its_stream_brought_and_goes_on_from_there() {
    let (site, scratch) = (Site::with_manifests(3), Scratch::new());
    site.json("m1", &annotated(1, &["page"])).json("page", &annotation_page(11.0));
    let mut activities = vec![activity("Create", "m1", 1), activity("Create", "m2", 1)];
    load(&scratch, &stream(&site, "s", &activities), &[]).ok();
    downgrade(&scratch);
    site.requests();
    activities.extend([activity("Delete", "m2", 2), activity("Create", "m3", 2)]);
    load(&scratch, &stream(&site, "s", &activities), &[]).ok();
    assert_eq!((stored(&scratch), &*site.asked()), (vec![1, 3, 11], "m3 s"));
}
