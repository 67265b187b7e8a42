use super::assert_fails;
use crate::harness::{Scratch, Server, manifest, point};

const LABELS: &str = "SELECT ?label (-1.5 AS ?n) { ?m a iiif_prezi:Manifest; rdfs:label ?label }";

fn holding_a_formula() -> Scratch {
    let mut document = manifest("m", point(-1.5, 2.0));
    document["label"]["en"][0] = "=1+1".into();
    let scratch = Scratch::new();
    scratch.json("m.json", &document).run(&["load", "m.json", "--store", "s"]).ok();
    scratch
}

#[test]
fn every_command_writes_the_same_csv_in_which_text_stays_text() {
    let scratch = holding_a_formula();
    let csv = scratch.run(&["convert", "m.json", "m.json", "--to", "CSV"]).ok().out;
    let [header, row] = csv.lines().collect::<Vec<_>>()[..] else { panic!("{csv}") };
    assert!(
        header.starts_with("label,") && row.starts_with("'=1+1,") && row.contains(",-1.5,2,,POINT(-1.5 2),"),
        "{csv}"
    );
    for command in [&["convert", "m.json"][..], &["export", "--store", "s"], &["find", "m.json"]] {
        assert_eq!(scratch.run(&[command, &["-o", "out.CSV"]].concat()).ok().out, "");
        assert_eq!(scratch.read("out.CSV"), csv, "{command:?}");
        std::fs::remove_file(scratch.path("out.CSV")).unwrap();
    }
    scratch.run(&["query", LABELS, "m.json", "-o", "rows.csv"]).ok();
    assert_eq!(scratch.read("rows.csv"), "label,n\n'=1+1,-1.5\n");
    scratch.run(&["query", LABELS, "m.json", "-o", "rows.csv", "--format", "Csv"]).ok();
    assert_eq!(scratch.read("rows.csv"), "label,n\r\n=1+1,-1.5\r\n");
}

#[test]
fn the_name_of_the_file_gives_the_format() {
    let scratch = holding_a_formula();
    let (find, graph) = (&["find", "m.json"][..], &["query", "CONSTRUCT WHERE { ?s rdfs:label ?o }", "m.json"][..]);
    let rows = &["query", LABELS, "m.json"][..];
    for (command, name, format) in [
        (find, "a.geojson", "GeoJSON"),
        (find, "a.json", "geojson"),
        (find, "a.jsonld", "iiif"),
        (find, "a.txt", "table"),
        (rows, "b.json", "json"),
        (rows, "b.tsv", "tsv"),
        (graph, "c.nt", "ntriples"),
        (graph, "c.ttl", "ttl"),
        (graph, "c.rdf", "rdfxml"),
    ] {
        scratch.run(&[command, &["-o", name]].concat()).ok();
        assert_eq!(scratch.read(name), scratch.run(&[command, &["--format", format]].concat()).ok().out, "{name}");
    }
    scratch.run(&["check", "m.json", "--format", "SARIF"]).ok();
}

#[test]
fn no_input_is_overwritten_and_no_file_is_misnamed() {
    let scratch = holding_a_formula();
    scratch.json("area.geojson", &point(1.0, 2.0)).write("open.gpkg-wal", "");
    for (command, cause) in [
        (&["find", "m.json", "-o", "./m.json"][..], "also an input"),
        (&["find", "m.json", "--within", "area.geojson", "-o", "area.geojson"], "also an input"),
        (&["query", LABELS, "m.json", "-o", "m.json"], "also an input"),
        (&["query", LABELS, "--store", "s", "-o", "s/documents.sqlite"], "part of the store"),
        (&["find", "m.json", "-o", "a.xlsx"], "end the name in .csv"),
        (&["find", "m.json", "--format", "table", "-o", "a.csv"], "end the name in .txt"),
        (&["query", LABELS, "m.json", "-o", "a.ttl"], "no such format"),
        (&["find", "m.json", "--to", "csv"], "--format names the format"),
        (&["convert", "m.json", "--exact", "--to", "gpkg"], "--exact adds no places"),
        (&["convert", "m.json", "-o", "open.gpkg"], "open in another program"),
    ] {
        assert_fails(&scratch.run(command), cause);
    }
}

#[test]
fn the_server_gives_every_place_when_asked_for_all() {
    const COUNT: usize = 10_050;
    let dot =
        |at: usize| serde_json::json!({"type": "Feature", "properties": {}, "geometry": point(at as f64 / 100.0, 1.0)});
    let scratch = Scratch::new();
    scratch.json(
        "a.json",
        &serde_json::json!({"type": "FeatureCollection", "features": Vec::from_iter((0..COUNT).map(dot))}),
    );
    let server = Server::start(&scratch, &["a.json", "--max-result-size", "1KiB"]);
    let rows = |query: &str| {
        let response = server.get(&format!("find?format=csv{query}"));
        assert_eq!(response.headers()["content-type"], "text/csv; charset=utf-8");
        let (has_more, is_streamed) = (response.headers().contains_key("link"), response.content_length().is_none());
        (response.text().unwrap().lines().count() - 1, has_more, is_streamed && !has_more)
    };
    assert_eq!(rows(""), (100, true, false));
    assert_eq!(rows("&limit=99999"), (10_000, true, false));
    assert_eq!(rows("&limit=all"), (COUNT, false, true));
    assert_eq!(rows("&limit=all&offset=10000").0, 50);
    let all: serde_json::Value = serde_json::from_str(&server.get("find?limit=all").text().unwrap()).unwrap();
    assert_eq!(all["features"].as_array().unwrap().len(), COUNT);
    assert_eq!(server.get("find?limit=all&bbox=1").status(), 400);
}
