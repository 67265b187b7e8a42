//! Query rewriting and the spatial index, from IIIF documents to the answer.

use serde_json::{Value, json};

use crate::harness::{NAVPLACE, PRESENTATION_3, Scratch};

fn manifest(name: &str, positions: &[[f64; 2]]) -> Value {
    let feature = |at| json!({"type": "Feature", "properties": {}, "geometry": {"type": "Point", "coordinates": at}});
    json!({
        "@context": [NAVPLACE, PRESENTATION_3],
        "id": format!("https://example.org/{name}"),
        "type": "Manifest",
        "label": {"en": [name]},
        "navPlace": {"type": "FeatureCollection", "features": positions.iter().map(feature).collect::<Vec<_>>()},
        "items": [],
    })
}

fn library() -> Scratch {
    let scratch = Scratch::new();
    let ring = [[0, 0], [4, 0], [4, 4], [0, 4], [0, 0]];
    let county = json!({
        "type": "Feature",
        "properties": {"NAME": "Square"},
        "geometry": {"type": "Polygon", "coordinates": [ring]},
    });
    scratch.json("in/counties.geojson", &json!({"type": "FeatureCollection", "features": [county]}));
    scratch.json("in/album.json", &manifest("album", &[[1.0, 1.0], [2.0, 2.0], [9.0, 9.0]]));
    scratch.json("in/east.json", &manifest("east", &[[179.9, 0.0]]));
    scratch.json("in/west.json", &manifest("west", &[[-179.8, 0.0]]));
    scratch.json("in/polar.json", &manifest("polar", &[[170.0, 89.9]]));
    scratch
}

#[test]
fn a_manifest_is_within_a_county_once_unless_rewriting_is_off() {
    let query = "SELECT ?label ?name {
        ?manifest a iiif_prezi:Manifest ; rdfs:label ?label ; geo:sfWithin/pg:property:NAME ?name }";
    let scratch = library();
    assert_eq!(scratch.rows(query, &["in"]), ["album,Square"]);
    assert_eq!(scratch.rows(query, &["in", "--no-rewrite"]), [""; 0]);
}

#[test]
fn a_radius_reaches_across_the_antimeridian_and_over_the_pole() {
    let scratch = library();
    // A tenth of a degree is 11 km along the equator or a meridian.
    for (point, expected) in [("179.95 0", &["east", "west"][..]), ("-10 89.9", &["polar"])] {
        let query = format!(
            "SELECT ?label {{ ?place pg:manifest/rdfs:label ?label ; geo:asWKT ?wkt .
               BIND(geof:distance(?wkt, 'POINT({point})'^^geo:wktLiteral, uom:kilometre) AS ?d) FILTER(?d < 30)
             }} ORDER BY ?d"
        );
        assert_eq!(scratch.rows(&query, &["in"]), expected);
        let explanation = scratch.run(&["query", "--explain", &query, "in"]).ok().out;
        assert_eq!(explanation.lines().next(), Some("index: geof:distance(?wkt, …) finds ?place geo:asWKT ?wkt"));
    }
}

#[test]
fn a_scan_is_explained() {
    let query = "SELECT * { ?a geo:asWKT ?one . ?b geo:asWKT ?other FILTER geof:sfDisjoint(?one, ?other) }";
    let explanation = library().run(&["query", "--explain", query, "in"]).ok().out;
    let expected = "scan: geof:sfDisjoint(?one, ?other) can hold between geometries that are far apart";
    assert_eq!(explanation.lines().next(), Some(expected));
}

#[test]
fn the_order_of_the_steps_is_explained_with_their_rows_however_they_are_written() {
    let (rare, common) = ("?manifest rdfs:label 'album'@en", "?place pg:manifest ?manifest");
    for patterns in [[rare, common], [common, rare]] {
        let query = format!("SELECT * {{ {} }}", patterns.join(" . "));
        let explanation = library().run(&["query", "--explain", &query, "in"]).ok().out;
        let steps: Vec<&str> = explanation.lines().skip_while(|line| !line.ends_with("step")).map(str::trim).collect();
        assert_eq!(steps, ["rows  step", "1  ?manifest rdfs:label \"album\"", "3  ?place pg:manifest ?manifest"]);
    }
}
