//! Telling the user how many Manifests are placed and dated.

use serde_json::json;

use crate::find::dated;
use crate::harness::{PRESENTATION_3, Scratch, manifest, point};
use crate::metadata::described;

#[test]
fn files_and_a_store_tell_the_same_counts_and_advice() {
    let annotation = json!({
        "@context": PRESENTATION_3, "id": "https://example.org/note", "type": "Annotation", "motivation": "tagging",
        "body": {"type": "Feature", "properties": {}, "geometry": point(3., 4.)},
        "target": {
            "id": "https://example.org/annotated/canvas", "type": "Canvas",
            "partOf": [{"id": "https://example.org/annotated", "type": "Manifest"}],
        },
    });
    let scratch = Scratch::new();
    scratch.json("in/a.json", &dated(manifest("stated", point(1., 2.)), "1900-01-01T00:00:00Z"));
    scratch.json("in/b.json", &described("annotated", &[])).json("in/c.json", &annotation);
    scratch.json("in/d.json", &described("named", &[("Place depicted", "Porto"), ("Voyage year", "1850")]));
    scratch.json("in/e.json", &described("other", &[("Place depicted", "Porto"), ("Survey site", "Faro")]));
    let expected = "Of 4 Manifests, 2 placed (1 by annotation, 1 by navPlace) and 1 dated (1 by navDate).
  Place names not looked up: `Porto` (2); add --gazetteer built-in.
  Labels not read: `Survey site` (1); if one says what place is shown, add --place-field LABEL.
  Labels not read: `Voyage year` (1); if one dates the object, add --date-field LABEL.";

    scratch.run(&["load", "in/c.json", "in/e.json", "--store", "s"]).ok();
    for command in ["convert in", "find in", "query ASK{} in", "load in --store s", "status --store s"] {
        let run = scratch.run(&command.split(' ').collect::<Vec<_>>()).ok();
        assert!(run.err.contains(expected) || run.out.contains(expected), "{command}: {run:?}");
    }
    let status = scratch.run(&["status", "--store", "s", "--format", "json"]).ok().json();
    assert_eq!(status["placedBy"], json!({"annotation": 1, "navPlace": 1}));
    assert_eq!(status["unresolvedNames"], json!([{"text": "Porto", "count": 2, "flag": "--gazetteer built-in"}]));

    scratch.run(&["remove", "in/c.json", "--store", "s"]).ok();
    assert_eq!(scratch.run(&["status", "--store", "s", "--format", "json"]).ok().json()["placed"], 1);
}

#[test]
fn one_clean_document_gets_no_account() {
    let run = Scratch::new().json("a.json", &manifest("a", point(1., 2.))).run(&["convert", "a.json"]).ok();
    assert_eq!(run.err, "Read 1 document with 1 place.\n");
}
