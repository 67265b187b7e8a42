//! Large answers, and clients that are slow to read them.

use reqwest::header::LINK;
use serde_json::{Value, json};

use super::*;

const MANIFESTS: usize = 200;

/// Manifests that come to 20 MB in any format, which is more than a socket holds.
fn bulky_library() -> Scratch {
    let scratch = Scratch::new();
    for number in 0..MANIFESTS {
        let mut document = manifest(&format!("m{number}"), point(1.0, 2.0));
        document["label"] = json!({"en": [format!("{number} {}", "x".repeat(100_000))]});
        scratch.json(&format!("m{number}.json"), &document);
    }
    scratch
}

/// Asks for `target`, and reads only the status line.
fn begin(server: &Server, target: &str) -> TcpStream {
    let mut stream = connect(server);
    write!(stream, "GET {target} HTTP/1.1\r\nHost: localhost\r\n\r\n").unwrap();
    let mut status = [0; "HTTP/1.1 200".len()];
    stream.read_exact(&mut status).unwrap();
    assert_eq!(&status, b"HTTP/1.1 200", "{target}");
    stream
}

#[test]
fn slow_downloads_leave_queries_and_searches_their_turns() {
    let server = Server::start(&bulky_library(), &[".", "--max-queries", "2", "--timeout", "1h"]);
    let _downloads = ["/find?limit=all&format=csv", "/store?default"].map(|target| begin(&server, target));
    assert_eq!(csv(&server, "ASK {}").0, 200);
    assert_eq!(server.get("find?limit=1").status(), 200);
    assert_refused(reply(get(&server, "find", &[("limit", "all")])), 503, "busy");
}

#[cfg(target_os = "linux")]
#[test]
fn a_collection_of_all_places_is_never_held_whole() {
    let server = Server::start_with_environment(&bulky_library(), &[".", "--timeout", "1h"], &[WITHOUT_HUGE_PAGES]);
    let target = "find?limit=all&format=iiif";
    let collection: Value = serde_json::from_slice(&server.get(target).bytes().unwrap()).unwrap();
    assert_eq!(collection["items"].as_array().unwrap().len(), MANIFESTS);
    let before = peak_megabytes(&server);
    let _downloads = [(); 6].map(|()| begin(&server, &format!("/{target}")));
    let growth = peak_megabytes(&server) - before;
    assert!(growth < 40, "{growth} MB");
}

#[test]
fn only_so_many_large_pages_wait_for_their_clients() {
    let server = Server::start(&bulky_library(), &["."]);
    // A place has its Manifest's label three times, so each page has 6 MB, and Linux's sockets hold 4. The pages must
    // be no larger than they need be: all are to be made before the server gives up on the first client, after 30 s.
    let waiting = [(); 32].map(|()| begin(&server, "/collections/places/items?limit=20"));
    assert_refused(reply(get(&server, "collections/places/items", &[])), 503, "busy");
    assert_eq!(server.get("find?limit=1").status(), 200);
    drop(waiting);
    eventually("a large page is sent", || server.get("collections/places/items").status() == 200);
}

#[test]
fn a_link_to_an_iri_is_percent_encoded() {
    let scratch = Scratch::new();
    scratch.json("a.json", &manifest("a", point(1.0, 2.0)));
    std::fs::write(scratch.path("towns.csv"), "name,latitude,longitude,uri\nOldtown,2,1,https://example.org/é\n")
        .unwrap();
    let server = Server::start(&scratch, &["a.json", "--gazetteer", "towns.csv"]);
    let response = server.get("find?near=Oldtown&format=csv");
    assert_eq!(response.headers()[LINK], r#"<https://example.org/%C3%A9>; rel="about""#);
}
