use super::*;

/// It lays the 400 by 300 pixels over 10–10.4° E, 0–0.3° N.
fn annotation(points: usize) -> Value {
    let corners = [([0, 0], [10.0, 0.3]), ([400, 0], [10.4, 0.3]), ([0, 300], [10.0, 0.0])];
    let features = corners[..points].iter().map(|(pixel, position)| {
        json!({
            "type": "Feature", "properties": {"resourceCoords": pixel},
            "geometry": {"type": "Point", "coordinates": position},
        })
    });
    json!({
        "@context": ["http://iiif.io/api/extension/georef/1/context.json", PRESENTATION_3],
        "id": format!("{SITE}/a/map"), "type": "Annotation", "motivation": "georeferencing",
        "target": {"id": format!("{SITE}/a/canvas"), "type": "Canvas", "width": 400, "height": 300},
        "body": {"type": "FeatureCollection", "features": features.collect::<Value>()},
    })
}

#[test]
fn a_footprint_goes_on_its_canvas_from_within_the_manifest_or_beside_it() {
    let (mut embedding, mut embedded) = (bare("a"), annotation(3));
    embedding["@context"] = embedded.as_object_mut().unwrap().remove("@context").unwrap();
    embedding["items"][0]["annotations"] =
        json!([{"id": format!("{SITE}/a/page"), "type": "AnnotationPage", "items": [embedded]}]);
    let scratch = Scratch::new();
    scratch.json("within.json", &embedding).json("a.json", &bare("a")).json("map.json", &annotation(3));
    for inputs in [&["within.json"][..], &["a.json", "map.json"]] {
        scratch.run(&[&["locate", "--from-georeference", "-o", "out.json"], inputs].concat()).ok();
        let ring = coordinates(&saved(&scratch, "out.json")["items"][0])[0][0].clone();
        let ring: Vec<[f64; 2]> = serde_json::from_value(ring).unwrap();
        for [x, y] in [[10.0, 0.0], [10.4, 0.0], [10.4, 0.3], [10.0, 0.3]] {
            assert!(ring.iter().any(|found| (found[0] - x).hypot(found[1] - y) < 1e-4), "{ring:?}");
        }
        assert_eq!(scratch.rules(&["out.json"]), scratch.rules(&inputs[..1]));
    }
    let again = scratch.run(&["locate", "--from-georeference", "--replace", "out.json", "map.json"]).ok();
    assert_eq!(again.out, scratch.read("out.json"));
}

#[test]
fn control_points_that_give_no_footprint_give_no_navplace() {
    let scratch = Scratch::new();
    scratch.json("a.json", &bare("a")).json("map.json", &annotation(1));
    let run = scratch.run(&["locate", "--from-georeference", "a.json", "map.json"]);
    assert_eq!((run.status, run.out), (1, scratch.read("a.json")));
    assert_tells(&run.err, &["map.json", "no footprint"]);
}
