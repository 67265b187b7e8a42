//! The routes of the page. What it does in a browser is tested in `crates/server/web/tests`.

use std::io::Write;

use reqwest::Method;
use reqwest::blocking::Response;
use serde_json::{Value, json};

use crate::harness::{Scratch, Server, in_repository, manifest, point};

fn header(response: &Response, name: &str) -> String {
    response.headers()[name].to_str().unwrap().to_owned()
}

fn check(server: &Server, body: impl Into<Vec<u8>>) -> Response {
    server.request(Method::POST, "page/check").body(body.into()).send().unwrap()
}

fn json_of(response: Response) -> Value {
    serde_json::from_str(&response.text().unwrap()).unwrap()
}

fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

#[test]
fn the_root_is_the_page_only_if_html_is_asked_for() {
    let server = Server::start(&Scratch::new(), &[]);
    for (path, accept, is_page) in [
        ("", "*/*", false),
        ("", "", false),
        ("", "text/html, application/json", true),
        ("", "text/html,application/xhtml+xml,application/xml;q=0.9,*/*;q=0.8", true),
        ("", "application/json;q=0.5, text/*", true),
        ("?f=html", "application/json", true),
        ("", "application/json", false),
        ("", "application/geo+json, application/json", false),
        ("", "application/json, text/plain, */*", false),
        ("", "text/html;q=0, */*", false),
        ("?f=json", "text/html", false),
    ] {
        let response = server.request(Method::GET, path).header("accept", accept).send().unwrap();
        assert!(response.headers().get_all("vary").iter().any(|value| value == "Accept"));
        assert_eq!(header(&response, "content-type").starts_with("text/html"), is_page, "{path} {accept}");
        assert!(is_page || json_of(response)["links"].is_array());
    }
}

#[test]
fn a_file_that_the_browser_has_is_not_sent_again() {
    let server = Server::start(&Scratch::new(), &[]);
    let other = header(&server.get("page/page.css"), "etag");
    for path in ["?f=html", "page/main.js"] {
        let tag = header(&server.get(path), "etag");
        let status =
            |tags: &str| server.request(Method::GET, path).header("if-none-match", tags).send().unwrap().status();
        assert_eq!((status(&format!("{other}, {tag}")).as_u16(), status(&other).as_u16()), (304, 200));
    }
}

#[test]
fn settings_stay_text_and_the_policy_names_whole_files() {
    let markup = "</script></title><b>";
    let tiles = "https://tiles.example/{z}/{x}/{y}.png";
    let flags = ["--cdn", "--title", markup, "--tiles", tiles, "--tiles-attribution", markup];
    let response = Server::start(&Scratch::new(), &flags).get("?f=html");
    let policy = header(&response, "content-security-policy");
    assert!(policy.starts_with("default-src 'none';") && !policy.contains("unsafe"), "{policy}");
    let mut remote = policy.split([' ', ';']).filter(|source| source.contains("//")).peekable();
    assert!(remote.peek().is_some() && remote.all(|source| source.contains('@') && !source.ends_with('/')), "{policy}");
    let html = response.text().unwrap();
    assert!(html.contains(tiles) && !html.contains("<b>"));
}

#[test]
fn a_tile_template_that_cannot_work_is_refused() {
    for template in
        ["https://t.example/", "https://t.example/{z}/{x}/{y}?{key}", "t.example/{z}/{x}/{y}", "ftp://t/{z}{x}{y}"]
    {
        let run = Scratch::new().run(&["serve", "--tiles", template]);
        assert!(run.status == 2 && run.err.contains("expected"), "{run:?}");
    }
}

#[test]
fn checking_agrees_with_the_commands_and_stores_nothing() {
    let mut document = manifest("a", point(-8.61, 41.15));
    document["@context"].as_array_mut().unwrap().reverse();
    let scratch = Scratch::new();
    let text = scratch.json("a.json", &document).read("a.json");
    let expected = scratch.findings(&["a.json"]);
    assert_eq!(expected[0]["rule"], "context-order");

    let server = Server::start(&scratch, &[]);
    for body in [text.clone().into_bytes(), gzip(text.as_bytes())] {
        let reply = json_of(check(&server, body));
        for key in ["rule", "severity", "message", "line", "column"] {
            assert_eq!(reply["findings"][0][key], expected[0][key]);
        }
        assert_eq!(reply["features"], json!(scratch.places(&["a.json"])));
        assert_eq!(reply["text"], text);
    }
    assert_eq!(json_of(server.get("sparql?query=ASK{?s ?p ?o}"))["boolean"], false);
}

#[test]
fn checking_fetches_nothing() {
    let listener = std::net::TcpListener::bind("127.0.0.1:0").unwrap();
    listener.set_nonblocking(true).unwrap();
    let url = format!("http://{}/", listener.local_addr().unwrap());
    let mut document = manifest("a", point(1.0, 2.0));
    document["@context"].as_array_mut().unwrap().insert(0, json!(format!("{url}context.json")));
    document["navPlace"] = json!({"id": format!("{url}places.json"), "type": "FeatureCollection"});
    let reply = json_of(check(&Server::start(&Scratch::new(), &[]), document.to_string()));
    assert_ne!(reply["findings"], json!([]));
    assert_eq!(listener.accept().unwrap_err().kind(), std::io::ErrorKind::WouldBlock);
}

#[test]
fn checking_is_bounded_and_says_what_is_wrong() {
    let server = Server::start(&Scratch::new(), &[]);
    let large = vec![b' '; (4 << 20) + 1];
    let cut = gzip(b"{}")[..12].to_vec();
    for (body, status, words) in [
        (gzip(&large), 413, "larger than 4 MiB"),
        (large, 413, "larger than 4 MiB"),
        (b"{}\n".repeat(1001), 413, "more than 1000 documents"),
        (b"<rdf:RDF/>".to_vec(), 415, "only JSON"),
        (cut, 400, "could not be read"),
        (gzip(&gzip(b"{}")), 400, "inside another"),
        (Vec::new(), 200, "empty"),
        (b"[".repeat(100_000), 200, "\"severity\":\"error\""),
    ] {
        let response = check(&server, body);
        assert_eq!(response.status(), status, "{words}");
        assert!(response.text().unwrap().contains(words), "{words}");
    }

    let mut document = manifest("a", point(1.0, 2.0));
    document["label"] = json!({"en": ["x".repeat(1 << 20)]});
    let feature = |n: u16| json!({"type": "Feature", "properties": {}, "geometry": point(f64::from(n) / 10.0, 0.0)});
    document["navPlace"]["features"] = (0..600).map(feature).collect();
    let reply = json_of(check(&server, document.to_string()));
    assert_eq!((&reply["places"], &reply["features"]), (&json!(600), &json!([])));
}

#[test]
fn the_mended_text_is_what_fix_writes() {
    let scratch = Scratch::new();
    let faulty = std::fs::read_to_string(in_repository("samples/faulty-valletta.json")).unwrap().replace('\n', "\r\n");
    scratch.write("a.json", &faulty).run(&["check", "--fix", "a.json"]).ok();
    let (fixed, server) = (scratch.read("a.json"), Server::start(&scratch, &[]));
    assert_ne!(fixed, faulty);
    for body in [gzip(faulty.as_bytes()), faulty.into_bytes()] {
        assert_eq!(json_of(check(&server, body))["mending"]["mended"]["text"], fixed);
    }
    assert_eq!(json_of(check(&server, fixed))["mending"], json!({"mended": null, "leftOut": []}));
}

#[test]
fn a_file_whose_encoding_is_a_guess_is_not_mended() {
    let text = manifest("a", point(1.0, 2.0)).to_string().replacen('{', r#"{"summary":{"pt":["Évora"]},"#, 1);
    let latin_1: Vec<u8> = text.chars().map(|c| u8::try_from(c).unwrap()).collect();
    let reply = json_of(check(&Server::start(&Scratch::new(), &[]), latin_1));
    assert_eq!(reply["mending"]["mended"], Value::Null);
    assert!(reply["mending"]["leftOut"][0].as_str().unwrap().contains("only a guess"), "{reply}");
}

#[test]
fn the_terms_are_those_of_the_graph_in_memory_and_in_a_store() {
    let (scratch, samples) = (Scratch::new(), in_repository("samples"));
    scratch.run(&["load", "--store", "s", &samples]).ok();
    let expected = [("property", "[] ?term []"), ("class", "[] a ?term")].map(|(kind, pattern)| {
        (kind, scratch.rows(&format!("SELECT DISTINCT ?term {{ {pattern} }} ORDER BY ?term"), &["--store", "s"]))
    });
    for input in [&[samples.as_str()][..], &["--store", "s"]] {
        let reply = json_of(Server::start(&scratch, input).get("page/terms"));
        for (kind, expected) in &expected {
            let terms = reply["terms"].as_array().unwrap().iter().filter(|term| term["kind"] == *kind);
            let mut iris: Vec<_> = terms.map(|term| term["iri"].as_str().unwrap()).collect();
            iris.sort_unstable();
            assert!(iris.len() > 10 && iris == *expected, "{input:?}: {iris:?}");
        }
    }
}

#[test]
fn a_value_in_an_example_stays_a_value() {
    let server = Server::start(&Scratch::new(), &[]);
    let reply = json_of(server.get("page/queries?by-label.text=a%22%7D%0A?lang&nearest.point=3,4&near.radius=far"));
    let query = |name: &str| reply.as_array().unwrap().iter().find(|it| it["name"] == name)?["query"].as_str();
    assert!(query("by-label").unwrap().contains(r#"pg:hasWords(?labels, "a\"}\n?lang")"#));
    assert!(query("nearest").unwrap().contains(r#""POINT(3 4)"^^geo:wktLiteral"#));
    assert_eq!(query("near"), None);
}

#[test]
fn explore_only_checks_nothing_and_keeps_the_endpoint() {
    let server = Server::start(&Scratch::new(), &["--explore-only"]);
    assert_eq!(check(&server, "{}").status(), 404);
    assert_eq!(json_of(server.get("sparql?query=ASK{}"))["boolean"], true);
}
