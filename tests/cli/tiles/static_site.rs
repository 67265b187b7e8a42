//! The pictures that `placegraph site` warps.

use super::images::{info, serve_gradient, service, with_size};
use super::*;
use crate::harvest::site::Site;

/// The `picture` of each place of the site, by its Annotation.
fn pictures(scratch: &Scratch) -> Vec<Value> {
    let edition = std::fs::read_dir(scratch.path("out/data")).unwrap().next().unwrap().unwrap().path();
    let part: Value = serde_json::from_slice(&std::fs::read(edition.join("places/0.json")).unwrap()).unwrap();
    part["each"].as_array().unwrap().iter().map(|place| place["picture"].clone()).collect()
}

#[test]
fn a_map_is_warped_once_to_the_size_that_is_asked_and_a_failed_one_spoils_no_other() {
    let site = Site::start();
    site.fixed("s/info.json", 200, "", info(3, 4096, json!({"profile": "level1"})).to_string());
    site.fixed("gone/info.json", 404, "", "");
    serve_gradient(&site, 4096.0, |path| path.starts_with("s/"));
    let scratch = Scratch::new();
    scratch.json("good.json", &with_size(filling_home(service(&site, "s"), 4096.0)));
    scratch.json("bad.json", &with_size(filling_home(service(&site, "gone"), 4096.0)));
    let write =
        |more: &[&str]| scratch.run(&[&["site", "good.json", "-o", "out", "--image-size", "600"], more].concat());

    let run = write(&[&["bad.json"][..], &FETCHING].concat());
    assert!(run.status == 1 && run.err.contains("gone/info.json") && run.err.contains("Warped 1 map"), "{run:?}");
    let picture = pictures(&scratch).into_iter().find(|picture| picture["path"].is_string()).unwrap();
    let jpeg = std::fs::read(scratch.path(&format!("out/{}.jpg", picture["path"].as_str().unwrap()))).unwrap();
    let mut decoder = zune_jpeg::JpegDecoder::new(Cursor::new(&jpeg));
    let pixels = decoder.decode().unwrap();
    let (width, height) = decoder.dimensions().unwrap();
    // The map fills one tile of zoom 10, and so 512 pixels at zoom 11. The edges may be rounded outward.
    assert!((512..=514).contains(&width) && (512..=514).contains(&height), "{width} by {height}");
    for (across, down) in [(0.1, 0.2), (0.5, 0.5), (0.9, 0.7)] {
        let at = 3 * ((down * height as f64) as usize * width + (across * width as f64) as usize);
        let expected = gradient_at(across, down);
        assert!((0..3).all(|channel| pixels[at + channel].abs_diff(expected[channel]) < 6), "{across}, {down}");
    }
    let ([west, north], [east, south]) = (on_grid(0.0, 0.0), on_grid(256.0, 256.0));
    for (edge, expected) in picture["bounds"].as_array().unwrap().iter().zip([west, south, east, north]) {
        assert!((edge.as_f64().unwrap() - expected).abs() < 0.001, "{picture}");
    }

    assert!(!site.all_requests().is_empty());
    assert!(write(&FETCHING).ok().err.contains("reused 1"));
    assert_eq!((site.all_requests().len(), pictures(&scratch)), (0, vec![picture]));
}

#[test]
fn an_image_that_is_too_small_for_its_stated_size_is_a_problem() {
    let mut image = embedded(&gradient(40, 10));
    (image["width"], image["height"]) = (json!(100), json!(100));
    let scratch = Scratch::new();
    let run = scratch.json("a.json", &filling_home(image, 100.0)).run(&["site", "a.json", "-o", "out"]);
    assert!(run.err.contains("40 × 10 pixels, not the 100 × 100"), "{run:?}");
}
