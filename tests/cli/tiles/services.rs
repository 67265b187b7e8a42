//! Image services that are old, have few features, or have moved.

use super::images::{info, serve_gradient, service, with_size};
use super::*;
use crate::harvest::site::Site;

/// Draws the service `s`, whose image is said to be 1,001 pixels square, and gives the paths of its requests for images.
#[track_caller]
fn requests_to_draw(site: &Site, what: &str) -> String {
    let server = serve(&[with_size(filling_home(service(site, "s"), 1001.0))], &FETCHING);
    Tile::get(&server, HOME, "").assert_is_gradient(what);
    site.asked().split(' ').filter(|path| !path.contains("info.json")).collect::<Vec<_>>().join(" ")
}

#[test]
fn a_service_of_version_1_is_asked_for_its_native_quality() {
    let api = "http://library.stanford.edu/iiif/image-api";
    let halves = "s/0,0,1001,800/251,/0/native.jpg s/0,800,1001,201/251,/0/native.jpg";
    for (mut info, expected) in [
        (
            json!({"@context": format!("{api}/1.1/context.json"), "profile": format!("{api}/1.1/compliance.html#level2")}),
            "s/full/251,/0/native.jpg",
        ),
        (json!({"identifier": "s", "profile": format!("{api}/compliance.html#level1")}), "s/full/251,/0/native.jpg"),
        (json!({"qualities": ["native"]}), "s/full/full/0/native.jpg"),
        (json!({"tile_width": 256, "tile_height": 200, "scale_factors": [1, 2, 4]}), halves),
        (
            json!({"@context": "http://iiif.io/api/image/2/context.json", "profile": format!("{api}/1.1/compliance.html#level1")}),
            "s/full/251,/0/default.jpg",
        ),
    ] {
        (info["width"], info["height"]) = (1001.into(), 1001.into());
        let site = Site::start();
        site.fixed("s/info.json", 200, "", info.to_string());
        serve_gradient(&site, 1001.0, |_| true);
        assert_eq!(requests_to_draw(&site, &info.to_string()), expected, "{info}");
    }
}

#[test]
fn a_service_of_level_0_is_asked_only_for_what_it_says_that_it_has() {
    let sizes = |sides: &[u32]| sides.iter().map(|side| json!({"width": side, "height": side})).collect::<Value>();
    for (version, more, expected) in [
        (3, json!({"extraFeatures": ["regionByPx", "sizeByW"]}), "251,"),
        (3, json!({"extraFeatures": ["regionByPx", "sizeByH"]}), ",251"),
        (2, json!({"profile": ["level0", {"supports": ["regionByPx", "sizeByWh"]}]}), "251,251"),
        (3, json!({"maxWidth": 255, "sizes": sizes(&[100, 255])}), "255,255"),
        (3, json!({"maxArea": 90_500, "sizes": sizes(&[100, 300])}), "300,300"),
        (3, json!({"maxWidth": 300, "sizes": sizes(&[100])}), "max"),
        (2, json!({"profile": ["level0", {"maxWidth": 300}]}), "max"),
    ] {
        let site = Site::start();
        site.fixed("s/info.json", 200, "", info(version, 1001, more.clone()).to_string());
        serve_gradient(&site, 1001.0, |_| true);
        assert_eq!(requests_to_draw(&site, &more.to_string()), format!("s/full/{expected}/0/default.jpg"), "{more}");
    }
}

#[test]
fn after_a_redirect_the_images_are_asked_of_the_service_that_answered() {
    let site = Site::start();
    serve_gradient(&site, 500.0, |_| true);
    for (moved_to, id, expected) in [
        ("small/info.json", json!(site.url("small")), "small"),
        ("small/info.json?token=1", Value::Null, "small"),
        ("small/info.json", json!(site.url_by_name("behind-a-proxy")), "small"),
        ("copies/info.json", json!(site.url("small")), "small"),
        ("copies/info.json", json!(site.url("s")), "s"),
        ("info.json.php", Value::Null, "s"),
    ] {
        site.redirect("s/info.json", &site.url(moved_to));
        site.fixed(moved_to, 200, "", info(3, 500, json!({"id": id, "profile": "level1"})).to_string());
        assert_eq!(requests_to_draw(&site, moved_to), format!("{expected}/full/250,250/0/default.jpg"), "{id}");
    }
}
