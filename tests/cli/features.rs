//! OGC API Features, and the searches of `find` over HTTP.

use std::collections::BTreeSet;

use serde_json::{Value, json};

use crate::find::{around_lisbon, holding, labels, rectangle};
use crate::harness::{Scratch, Server, manifest, point};

fn serve(scratch: &Scratch) -> Server {
    Server::start(scratch, &["in.jsonl"])
}

#[track_caller]
fn fetch(server: &Server, path: &str, status: u16, media_type: &str) -> Value {
    let response = server.get(path);
    assert_eq!(response.status(), status, "{path}");
    assert!(response.headers()["content-type"].to_str().unwrap().starts_with(media_type), "{path}");
    serde_json::from_str(&response.text().unwrap()).unwrap()
}

#[track_caller]
fn geojson(server: &Server, path: &str) -> Value {
    fetch(server, path, 200, "application/geo+json")
}

fn follow<'a>(server: &Server, document: &'a Value, rel: &str) -> Option<&'a str> {
    let link = document["links"].as_array().unwrap().iter().find(|link| link["rel"] == rel)?;
    Some(link["href"].as_str().unwrap().strip_prefix(&server.url).unwrap())
}

#[test]
fn links_lead_from_the_landing_page_to_each_place_once() {
    let server = serve(&around_lisbon());
    let landing = fetch(&server, "?f=json", 200, "application/json");
    let linked = |rel| fetch(&server, follow(&server, &landing, rel).unwrap(), 200, "application/");
    assert_eq!(linked("service-desc")["openapi"], "3.0.3");
    assert_eq!(linked("conformance")["conformsTo"][0], "http://www.opengis.net/spec/ogcapi-features-1/1.0/conf/core");
    let collections = linked("data");
    let collection = &collections["collections"][0];
    assert_eq!(*collection, fetch(&server, follow(&server, collection, "self").unwrap(), 200, "application/json"));
    assert_eq!(collection["extent"]["spatial"]["bbox"], json!([[-180.0, -90.0, 180.0, 90.0]]));

    let mut next = Some(format!("{}?limit=2&bbox=-20,30,0,50", follow(&server, collection, "items").unwrap()));
    let mut seen = Vec::new();
    while let Some(path) = next {
        let page = geojson(&server, &path);
        assert_eq!(page["numberMatched"], 5);
        assert_eq!(page["numberReturned"], (5 - seen.len()).min(2));
        for feature in page["features"].as_array().unwrap() {
            let mut alone = geojson(&server, &format!("collections/places/items/{}", feature["id"].as_str().unwrap()));
            assert_eq!(follow(&server, &alone, "collection"), Some("collections/places"));
            alone.as_object_mut().unwrap().remove("links");
            assert_eq!(alone, *feature);
        }
        seen.extend(labels(&page).into_iter().map(str::to_owned));
        next = follow(&server, &page, "next").map(str::to_owned);
    }
    seen.sort();
    assert_eq!(seen, ["iberia", "route", "tower", "town", "world"]);
}

#[test]
fn the_first_items_show_every_geometry_type_and_property() {
    let feature = |geometry, properties| json!({"type": "Feature", "geometry": geometry, "properties": properties});
    let plain = (0..200).map(|at| feature(point(f64::from(at) / 10.0, 0.), json!({})));
    let rare = [feature(rectangle(0., 0., 1., 1.), json!({})), feature(point(1., 1.), json!({"depth": 3}))];
    let server =
        serve(&holding([json!({"type": "FeatureCollection", "features": Value::from_iter(plain.chain(rare))})]));
    let first = geojson(&server, "collections/places/items?limit=2")["features"].to_string();
    assert!(first.contains("Polygon") && first.contains("depth"), "{first}");
}

#[test]
fn datetime_matches_instants_intervals_and_every_place_without_a_date() {
    let server = serve(&around_lisbon());
    for (datetime, dated) in [
        ("1931-06-01T00:00:00%2B01:00", &["town"][..]),
        ("1931-06-01T00:00:00+01:00", &["town"]),
        ("1931-06-01T00:00:00Z", &[]),
        ("../1600-01-01T00:00:00Z", &["rome", "world"]),
        ("1900-01-01T00:00:00Z/", &["town"]),
        ("1500-01-01/1900-01-01", &["world", "iberia"]),
    ] {
        let page = geojson(&server, &format!("collections/places/items?datetime={datetime}"));
        let expected: BTreeSet<_> = dated.iter().copied().chain(["tower", "route"]).collect();
        assert_eq!(BTreeSet::from_iter(labels(&page)), expected, "{datetime}");
    }
}

#[test]
fn every_path_and_parameter_of_the_openapi_document_is_served() {
    let server = serve(&around_lisbon());
    let api = fetch(&server, "api", 200, "application/vnd.oai.openapi+json;version=3.0");
    assert_eq!(api["servers"][0]["url"], server.url.trim_end_matches('/'));
    let id = geojson(&server, "find")["features"][0]["id"].as_str().unwrap().to_owned();
    for (path, item) in api["paths"].as_object().unwrap() {
        let parameters = item["get"]["parameters"].as_array().unwrap().iter();
        let parameters = parameters.map(|reference| api.pointer(&reference["$ref"].as_str().unwrap()[1..]).unwrap());
        let names = parameters.filter(|parameter| parameter["in"] == "query").map(|parameter| &parameter["name"]);
        let query: Vec<_> = names.map(|name| format!("{}=", name.as_str().unwrap())).collect();
        let path = format!("{}?{}", path[1..].replace("{featureId}", &id), query.join("&"));
        assert_eq!(server.get(&path).status(), 200, "{path}");
    }
}

#[test]
fn a_mistake_gets_a_json_exception() {
    let server = serve(&around_lisbon());
    for (path, status, message) in [
        ("collections/places/items?box=1,2,3,4", 400, "no parameter `box`"),
        ("collections/places/items?bbox=1,2,3", 400, "bbox: expected four numbers"),
        ("collections/places/items?limit=0", 400, "limit"),
        ("collections/places/items?limit=-1", 400, "limit"),
        ("collections/places/items?datetime=yesterday", 400, "datetime"),
        ("collections/places/items?f=xml", 400, "json"),
        ("collections/places/items/urn:placegraph:place:0", 404, "no place"),
        ("collections/maps", 404, "places"),
        ("find?near=1,1&bbox=0,0,1,1", 400, "not both"),
        ("find?radius=5km", 400, "needs near"),
        ("find?text=a&text=b", 400, "twice"),
        ("find?source=gps", 400, "navPlace"),
        ("find?format=table", 400, "geojson, csv, iiif"),
        ("page/clusters?zoom=NaN", 400, "zoom"),
    ] {
        let exception = fetch(&server, path, status, "application/json");
        assert!(
            exception["code"].is_string() && exception["description"].as_str().unwrap().contains(message),
            "{path}"
        );
    }
    let huge = "9".repeat(30);
    assert_eq!(geojson(&server, &format!("collections/places/items?limit={huge}"))["numberReturned"], 6);
    assert_eq!(geojson(&server, &format!("find?offset={huge}"))["numberReturned"], 0);
}

#[test]
fn find_answers_in_each_format_and_says_when_there_is_more() {
    let scratch = around_lisbon();
    let server = serve(&scratch);
    let search = "find?near=-9.2,38.7&radius=2km&from=1500&type=Manifest,Canvas&source=navPlace&limit=2";
    let page = geojson(&server, search);
    assert_eq!(labels(&page), ["town", "iberia"]);
    assert_eq!(labels(&geojson(&server, follow(&server, &page, "next").unwrap())), ["world"]);

    let csv = server.get(&format!("{search}&format=csv"));
    assert!(csv.headers()["link"].to_str().unwrap().ends_with(r#"&offset=2>; rel="next""#));
    assert!(csv.text().unwrap().lines().nth(2).unwrap().starts_with("iberia,"));

    let collection = fetch(&server, &format!("{search}&format=iiif"), 200, "application/ld+json");
    assert_eq!(collection["summary"]["en"][0], "Places 1 to 2 of 3.");
    let id = collection["id"].as_str().unwrap().strip_prefix(&server.url).unwrap();
    assert_eq!(fetch(&server, id, 200, "application/ld+json"), collection);
    assert_eq!(scratch.json("found.json", &collection).rules(&["found.json"]), [""; 0]);
}

#[test]
fn small_places_are_gathered_and_large_ones_simplified() {
    let wiggle: Vec<_> = (0..=600).map(|at| [f64::from(at) / 10.0, -30.0 + f64::from(at % 2) / 1000.0]).collect();
    let server = serve(&holding([
        manifest("a", point(10., 10.)),
        manifest("b", rectangle(10.5, 10.5, 11.5, 11.5)),
        manifest("alone", point(-100., 40.)),
        manifest("route", json!({"type": "LineString", "coordinates": wiggle})),
    ]));
    let world = geojson(&server, "page/clusters?bbox=-200,-85,200,85&zoom=2");
    assert_eq!((&world["numberMatched"], &world["bbox"]), (&json!(4), &json!([-100.0, -30.0, 60.0, 40.0])));
    let [route, alone, cluster] = &world["features"].as_array().unwrap()[..] else { panic!("{world}") };
    assert_eq!(route["geometry"]["coordinates"], json!([[0, -30], [60, -30]]));
    assert_eq!(alone["properties"]["label"], "alone");
    assert_eq!((&cluster["properties"], &cluster["geometry"]), (&json!({"count": 2}), &point(10.5, 10.5)));
    assert_eq!(cluster["bbox"], json!([10.0, 10.0, 11.5, 11.5]));
    assert_eq!(labels(&geojson(&server, "page/clusters?bbox=9,9,12,12&zoom=8")), ["b", "a"]);
    assert_eq!(labels(&geojson(&server, "page/clusters?zoom=2&text=alone")), ["alone"]);
}

#[test]
fn clusters_do_not_overlap() {
    // At zoom 0, the edge of a cell is 120 pixels from the left, at 11.25° W.
    let server = serve(&holding(
        [-12., -12., -11., -11.]
            .into_iter()
            .zip(1..)
            .map(|(x, y): (f64, u8)| manifest(&y.to_string(), point(x, f64::from(y)))),
    ));
    let features = &geojson(&server, "page/clusters?zoom=0")["features"];
    assert_eq!((&features[0]["properties"], &features[1]), (&json!({"count": 4}), &Value::Null));
}

#[test]
fn a_map_gets_a_bounded_number_of_features_that_account_for_every_place() {
    let features = (0..2400).map(|at| {
        let (x, y) = (f64::from(at % 60), f64::from(at / 60));
        let geometry = if at % 6 == 0 { rectangle(x, y, x + 0.5, y + 0.5) } else { point(x, y) };
        json!({"type": "Feature", "properties": {}, "geometry": geometry})
    });
    let server = serve(&holding([json!({"type": "FeatureCollection", "features": features.collect::<Value>()})]));
    let map = geojson(&server, "page/clusters?zoom=12");
    let features = map["features"].as_array().unwrap();
    assert!((301..=1500).contains(&features.len()), "{}", features.len());
    assert_eq!(features.iter().map(|feature| feature["properties"]["count"].as_u64().unwrap_or(1)).sum::<u64>(), 2400);
}
