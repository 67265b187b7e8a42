//! Images that cannot be had, or may not be.

use std::io::Read;

use super::images::{info, serve_gradient, service, with_size};
use super::*;
use crate::harvest::site::Site;

/// The head of a PNG of 60,000 by 60,000 pixels.
fn vast_png() -> Vec<u8> {
    let mut bytes = Vec::new();
    let mut writer = png::Encoder::new(&mut bytes, 60_000, 60_000).write_header().unwrap();
    writer.write_chunk(png::chunk::IDAT, &[0x78, 0x9C]).unwrap();
    drop(writer);
    bytes
}

#[test]
fn a_faulty_image_spoils_only_its_own_map_and_is_reported_and_not_asked_for_again() {
    let site = Site::start();
    let whole = gradient(64, 64);
    site.fixed("good.png", 200, "", &whole).fixed("cut.png", 200, "", &whole[..whole.len() / 2]);
    site.fixed("page.png", 200, "", "<html>Sign in</html>").fixed("vast.png", 200, "", vast_png());
    site.fixed("heavy.png", 200, "", vec![0; 300_000]);
    let faults = [
        ("gone", "404"),
        ("cut", "damaged"),
        ("page", "not JPEG, PNG or WebP"),
        ("vast", "60000 × 60000 pixels"),
        ("heavy", "--max-download"),
    ];
    let sheet =
        |name: &str, side| home_sheet(name, side, json!({"id": site.url(&format!("{name}.png")), "type": "Image"}));
    let documents: Vec<_> = faults.iter().map(|(name, _)| sheet(name, 900)).chain([sheet("good", 100)]).collect();
    let server = serve(&documents, &[&FETCHING[..], &["--max-download", "200KiB"]].concat());
    for expected in ["cut.png gone.png good.png heavy.png page.png vast.png", ""] {
        let tile = Tile::get(&server, HOME, "");
        tile.assert_is("the good map", |x, y| (x.min(y) > 0.01 && x.max(y) < 0.99).then(|| gradient_at(x, y)));
        assert_eq!((tile.missing_maps, tile.may_be_cached, &*site.asked()), (5, false, expected));
    }
    for (name, cause) in faults {
        let message = problem(&server, &of_manifest(name));
        assert!(message.starts_with(&site.url(name)) && message.contains(cause), "{message}");
    }
}

#[test]
fn what_documents_lack_is_reported_before_any_tile_is_asked_for() {
    let unpainted = with_size(filling_home(json!({"id": canvas_id("a"), "type": "Canvas"}), 100.0));
    assert!(problem(&serve(&[unpainted], &[]), "").contains("--follow-part-of"));
    let in_line = annotation(canvas_id("a").into(), &[[0.0, 0.0], [5.0, 5.0], [9.0, 9.0]], on_grid);
    assert!(problem(&serve(&[with_map(painted("a", 10, &[]), in_line)], &[]), "").contains("no footprint"));
}

#[test]
fn a_silent_service_holds_up_neither_queries_nor_other_maps_of_its_host() {
    let site = Site::start();
    let tiles = json!({"profile": "level0", "tiles": [{"width": 64, "scaleFactors": [1]}]});
    site.fixed("s/info.json", 200, "", info(3, 256, tiles).to_string()).fixed("good.png", 200, "", gradient(256, 256));
    let (asked, was_asked) = std::sync::mpsc::channel();
    site.on("*", move |_, stream| {
        let _ = asked.send(());
        stream.read(&mut [0]).map(drop)
    });
    let documents = [
        home_sheet("slow", 900, json!({"type": "Image", "service": [service(&site, "s")]})),
        home_sheet("good", 100, json!({"id": site.url("good.png"), "type": "Image"})),
    ];
    let server = serve(&documents, &[&FETCHING[..], &["--threads", "1"]].concat());
    std::thread::scope(|scope| {
        let both = scope.spawn(|| Tile::get(&server, HOME, ""));
        was_asked.recv().unwrap();
        assert_eq!(server.get("sparql?query=ASK%7B%7D").status(), 200);
        Tile::get(&server, HOME, &of_manifest("good")).assert_is_gradient("the other map");
        let both = both.join().unwrap();
        both.assert_is("the map below", |x, y| Some(gradient_at(x, y)));
        assert_eq!((both.missing_maps, both.may_be_cached), (1, false));
    });
    assert!(problem(&server, "").contains("slow"));
}

#[test]
fn a_missing_tile_of_a_service_leaves_the_others() {
    let site = Site::start();
    let tiles = json!({"profile": "level0", "tiles": [{"width": 128, "scaleFactors": [1]}]});
    site.fixed("s/info.json", 200, "", info(3, 256, tiles).to_string());
    serve_gradient(&site, 256.0, |path| !path.starts_with("s/128,128,"));
    let server = serve(&[with_size(filling_home(service(&site, "s"), 256.0))], &FETCHING);
    let tile = Tile::get(&server, HOME, "");
    assert_eq!((tile.at(9, 200)[3], tile.at(200, 200)[3], tile.may_be_cached), (255, 0, false));
    assert!(problem(&server, "").contains("s/128,128,128,128/128,128/0/default.jpg: the server answered 404"));
}

#[test]
fn neither_a_document_nor_its_service_leads_to_a_private_host_that_was_not_named() {
    let (named, other) = (Site::start(), Site::start());
    serve_gradient(&other, 256.0, |_| true);
    let elsewhere = json!({"id": other.url_by_name("s"), "profile": "level1"});
    named.fixed("s/info.json", 200, "", info(3, 256, elsewhere).to_string());
    named.redirect("moved.png", &other.url_by_name("s/full/max/0/default.jpg"));
    let image = |url| json!({"id": url, "type": "Image"});
    named.json("a", &home_sheet("a", 100, json!({"type": "Image", "service": [service(&named, "s")]})));
    named.json("b", &home_sheet("b", 100, image(named.url("moved.png"))));
    named.json("c", &home_sheet("c", 100, image(other.url_by_name("s/full/max/0/default.jpg"))));
    let server = Server::start(&Scratch::new(), &[&named.url("a"), &named.url("b"), &named.url("c"), "--fetch-images"]);
    assert_eq!(Tile::get(&server, HOME, "").missing_maps, 3);
    assert!(named.asked().contains("s/full/max/0/default.jpg s/info.json"));
    assert!(other.all_requests().is_empty());
    assert!(problem(&server, &of_manifest("c")).contains("--allow-private"));
}
