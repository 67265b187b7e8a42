//! `placegraph site`: its folder, and the data that it offers. The page is tested in `crates/server/web/tests`.

use std::collections::BTreeSet;

use oxigraph::io::RdfFormat;
use serde_json::{Value, json};

use crate::graphs::parse;
use crate::harness::{Scratch, manifest, point};

fn files_in(scratch: &Scratch, folder: &str) -> BTreeSet<String> {
    let root = scratch.path(folder);
    let files =
        walkdir::WalkDir::new(&root).into_iter().map(Result::unwrap).filter(|entry| entry.file_type().is_file());
    files.map(|entry| entry.path().strip_prefix(&root).unwrap().to_str().unwrap().to_owned()).collect()
}

#[test]
fn a_second_run_replaces_its_own_files_and_no_others() {
    let scratch = Scratch::new();
    scratch.json("a.json", &manifest("first", point(1.0, 2.0))).json("b.json", &manifest("second", point(3.0, 4.0)));
    scratch.write("out/CNAME", "map.library.example").write("out/.git/HEAD", "kept").write("outside.txt", "kept");
    let title = "</script><b>Ours";
    scratch
        .run(&["site", "a.json", "-o", "out", "--title", title, "--public-url", "https://library.example/map/"])
        .ok();

    let json = |name: &str| serde_json::from_str::<Value>(&scratch.read(name)).unwrap();
    assert_eq!(json("out/places.geojson")["features"][0]["geometry"]["coordinates"], json!([1, 2]));
    let collection = json("out/collection.json");
    assert_eq!(collection["id"], "https://library.example/map/collection.json");
    assert_eq!(collection["label"]["none"][0], title);
    assert_eq!(scratch.run(&["check", "out/collection.json"]).status, 0);
    assert!(scratch.read("out/places.csv").contains("POINT(1 2)"));
    let has = |name: &str, text: &str| {
        parse(&scratch.read(name), RdfFormat::Turtle).iter().any(|quad| quad.to_string().contains(text))
    };
    assert!(has("out/graph.ttl", "POINT(1 2)") && has("out/dataset.ttl", title));
    let html = scratch.read("out/index.html");
    assert!(!html.contains("<b>") && !html.contains("{{") && html.contains("default-src 'none'"), "{html}");

    // A damaged list must not lead out of the folder.
    let list = scratch.read("out/.placegraph-site") + "../outside.txt\n";
    scratch.write("out/.placegraph-site", list).write("out/about.html", "kept").write("out/data/notes.txt", "kept");
    let before = files_in(&scratch, "out/data");
    scratch.run(&["load", "b.json", "--store", "store"]).ok();
    scratch.run(&["site", "--store", "store", "-o", "out"]).ok();
    assert_eq!(json("out/places.geojson")["features"][0]["geometry"]["coordinates"], json!([3, 4]));
    assert_eq!(Vec::from_iter(before.intersection(&files_in(&scratch, "out/data"))), ["notes.txt"]);
    for name in ["out/about.html", "out/.git/HEAD", "outside.txt"] {
        assert_eq!(scratch.read(name), "kept");
    }

    // A run that could read nothing leaves the site as it is.
    assert_eq!(scratch.write("b.json", "{").run(&["site", "b.json", "-o", "out"]).status, 2);
    assert_eq!(json("out/places.geojson")["numberMatched"], 1);
}

#[test]
fn a_folder_that_is_someone_elses_or_is_read_as_input_is_refused() {
    let scratch = Scratch::new();
    scratch.json("in/a.json", &manifest("a", point(1.0, 2.0))).write("home/index.html", "kept");
    for (output, words) in [
        ("home", "index.html was not written by"),
        ("in/new/site", "read as input"),
        ("home/index.html", "cannot write"),
    ] {
        let run = scratch.run(&["site", "in", "-o", output]);
        assert!(run.status == 2 && run.err.contains(words), "{run:?}");
    }
    assert_eq!((scratch.read("home/index.html"), files_in(&scratch, "home").len()), ("kept".to_owned(), 1));
}
