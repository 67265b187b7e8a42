//! Reference systems, in literals, in `geof:transform` and in loaded RDF.

use geo::{Distance, Haversine, Point};
use placegraph_geometry::crs::Crs;
use placegraph_geometry::literal::GeometryLiteral;

use super::{assert_values, evaluate, number, wkt};
use crate::harness::{Scratch, in_repository, manifest, point};

const WKT: &str = "http://www.opengis.net/ont/geosparql#wktLiteral";
const EPSG: &str = "http://www.opengis.net/def/crs/EPSG/0/";

#[test]
fn every_kind_of_axis_unit_and_datum_agrees_with_proj() {
    // From pyproj, with no grids: a code, a position in it, and its longitude and latitude.
    let cases = [
        (27700, "530028.75 180380.09", "-0.1278 51.5074"),
        (28992, "159999.96 400000.25", "5.45935 51.58889"),
        (4258, "41.9 12.5", "12.5 41.9"),
        (3035, "2091977.33 4529175.93", "12.5 41.9"),
        (31467, "5406965.39 3514768.52", "9.2 48.8"),
        (2263, "989791.46 212522.52", "-73.98 40.75"),
        (4267, "40.0000031 -99.9995844", "-100 40"),
        (4807, "54.2778547 0.0149931", "2.35 48.85"),
        (27572, "600990.89 2427961.51", "2.35 48.85"),
        (5513, "1042721.36 742860.08", "14.42 50.09"),
        (2053, "94952.87 2899340.05", "28.05 -26.2"),
        (3031, "305467.16 -1289201.54", "166.67 -77.85"),
        (32661, "1379274.14 2173309.77", "15.6 84.2"),
        (7405, "325784.75 673635.77", "-3.19 55.95"),
        (3832, "4257970.52 -1544512.24", "-171.75 -13.83"),
        (3975, "962977.40 5201905.58", "10 45"),
        (7856, "333510.65 6250800.24", "151.2 -33.87"),
    ];
    let rows = cases.map(|(code, position, degrees)| {
        vec![wkt(&format!("<{EPSG}{code}> POINT({position})")), wkt(&format!("POINT({degrees})"))]
    });
    let there = "geof:transform(?b, geof:getSRID(?a))";
    let misses = ["geof:metricDistance(?a, ?b)".to_owned(), format!("geof:metricDistance({there}, ?a)")];
    for (case, found) in cases.iter().zip(evaluate(&rows, &misses)) {
        assert!(found.iter().all(|miss| number(miss) < 0.05), "{case:?}: {found:?}");
    }
}

/// The systems for which, at a position of the table, PROJ takes another of the EPSG's shifts than we do; and the metres by
/// which the two then differ at most.
const OTHER_SHIFT_THAN_PROJ: [(&str, f64); 8] = [
    // Both shifts cover the position.
    ("2137", 12.0),
    ("4220", 12.0),
    ("26331", 13.0),
    ("26332", 13.0),
    // The position is outside the area of PROJ's shift, as in Alaska for a shift of the western United States.
    ("9311", 147.0),
    ("26722", 13.0),
    ("29169", 24.0),
    ("29170", 23.0),
];

#[test]
fn every_system_that_is_accepted_is_within_ten_metres_of_proj_or_has_a_warning() {
    let packed = std::fs::File::open(in_repository("tests/geosparql/epsg-points.tsv.gz")).unwrap();
    let table = std::io::read_to_string(flate2::read::GzDecoder::new(packed)).unwrap();
    let (mut compared, mut misses) = (0, Vec::new());
    for line in table.lines() {
        let [code, position, degrees] = line.split('\t').collect::<Vec<_>>()[..] else { panic!("{line}") };
        let text = format!("<{EPSG}{code}> POINT({position})");
        if Crs::named(code).is_err() || placegraph_geometry::check(&text, WKT).expect(line).lacks_shift {
            continue;
        }
        let point = |text: &str| Point::try_from(GeometryLiteral::parse(text, WKT).unwrap().geometry()).unwrap();
        let metres = Haversine.distance(point(&text), point(&format!("POINT({degrees})")));
        compared += 1;
        let exception = OTHER_SHIFT_THAN_PROJ.iter().find(|(known, _)| *known == code);
        if metres > exception.map_or(10.0, |&(_, most)| most) {
            misses.push(format!("{line}\t{metres:.0} m"));
        }
    }
    assert!(misses.is_empty(), "{}", misses.join("\n"));
    assert!(compared > 11_800, "{compared}");
}

#[test]
fn a_datum_without_a_shift_gets_a_warning_wherever_it_is_named() {
    let anguilla = wkt("SRID=4600;POINT(-63.05 18.22)");
    let scratch = Scratch::new();
    scratch
        .write("a.ttl", format!("PREFIX geo: <http://www.opengis.net/ont/geosparql#> <urn:x:a> geo:asWKT {anguilla} ."))
        .write("a.csv", "id,x,y,crs\nm,-63.05,18.22,EPSG:4600\n")
        .json("m.json", &manifest("m", point(0.0, 1.0)));
    let query = format!("SELECT (geof:asGeoJSON({anguilla}) AS ?v) {{}}");
    for arguments in [&["check", "a.ttl"][..], &["locate", "m.json", "--csv", "a.csv", "--replace"], &["query", &query]]
    {
        let run = scratch.run(arguments).ok();
        assert!((run.out.clone() + &run.err).contains("may be hundreds of metres out"), "{run:?}");
    }
}

#[test]
fn east_comes_first_under_srid_and_the_old_names_of_gml() {
    let gml = |name, position| format!("'<Point srsName=\"{name}\"><pos>{position}</pos></Point>'^^geo:gmlLiteral");
    for literal in [
        wkt("SRID=4258;POINT(12.5 41.9)"),
        gml("EPSG:4258", "12.5 41.9"),
        gml("urn:ogc:def:crs:EPSG::4258", "41.9 12.5"),
    ] {
        assert_values(&[literal], &[("geof:asWKT(?a)", &format!("<{EPSG}4258> POINT(41.9 12.5)"))]);
    }
}

#[test]
fn a_projected_shape_stays_whole_over_the_antimeridian_and_the_pole() {
    // From 177°E to 177°W in the Pacific's Mercator; and 1,000 km each way from the South Pole.
    let fiji = format!("<{EPSG}3832> POLYGON((3e6 -2.2e6, 3.7e6 -2.2e6, 3.7e6 -1.7e6, 3e6 -1.7e6, 3e6 -2.2e6))");
    let pole = format!("<{EPSG}3031> POLYGON((-1e6 -1e6, 1e6 -1e6, 1e6 1e6, -1e6 1e6, -1e6 -1e6))");
    for (shape, inside, outside) in [(fiji, "179 -17, -179 -17", "0 -17"), (pole, "0 -89, 170 -85, -170 -85", "0 -70")]
    {
        assert_values(
            &[wkt(&shape), wkt(&format!("MULTIPOINT({inside})")), wkt(&format!("POINT({outside})"))],
            &[("geof:sfContains(?a, ?b)", "true"), ("geof:sfIntersects(?a, ?c)", "false")],
        );
    }
}

#[test]
fn a_system_that_cannot_be_used_has_a_name_and_a_hint() {
    let moon = "http://www.wikidata.org/entity/Q405";
    assert_values(&[wkt(&format!("<{moon}> Point(3 4)"))], &[("geof:getSRID(?a)", moon), ("geof:asGeoJSON(?a)", "")]);
    let query = format!("SELECT (geof:transform({}, <{EPSG}5703>) AS ?v) {{}}", wkt("POINT(1 2)"));
    let run = Scratch::new().run(&["query", &query]).ok();
    assert!(run.err.contains("EPSG:5703 is not known"), "{run:?}");
}

#[test]
fn each_geometry_in_rdf_is_found_or_has_a_finding_on_its_line() {
    let geometries = [
        (wkt("POINT(-3.19 55.95)"), ""),
        ("'POINT(-3.19 55.95)'".to_owned(), "datatype"),
        (wkt(&format!("<{EPSG}27700> POINT(325800 673700)")), ""),
        (wkt("POINT(325800 673700)"), "not on Earth"),
        (wkt("SRID=4326;POINT(-3.19 55.95)"), ""),
        (wkt("POINT(-3.19, 55.95)"), "not well formed"),
        (wkt("<EPSG:4326> POINT(-3.19 55.95)"), "which axis comes first"),
        (wkt("<https://example.org/grid> POINT(1 2)"), "no EPSG code"),
    ];
    let lines = geometries.iter().enumerate().map(|(at, (literal, _))| format!("<urn:x:{at}> geo:asWKT {literal} .\n"));
    let scratch = Scratch::new();
    scratch.write(
        "a.ttl",
        format!("@prefix geo: <http://www.opengis.net/ont/geosparql#> .\n{}", lines.collect::<String>()),
    );
    let near = format!(
        "SELECT ?s {{ ?s geo:asWKT ?w FILTER(geof:metricDistance(?w, {}) < 500) }} ORDER BY ?s",
        geometries[0].0
    );
    assert_eq!(scratch.rows(&near, &["a.ttl"]), ["urn:x:0", "urn:x:2", "urn:x:4"]);
    let findings: Vec<_> =
        scratch.findings(&["a.ttl"]).into_iter().filter(|one| one["rule"] == "rdf-geometry").collect();
    let faulty: Vec<_> = geometries.iter().enumerate().filter(|(_, (_, cause))| !cause.is_empty()).collect();
    assert_eq!(findings.len(), faulty.len());
    for (finding, (at, (_, cause))) in findings.iter().zip(faulty) {
        assert!(finding["line"] == at + 2 && finding["message"].as_str().unwrap().contains(cause), "{finding}");
    }
}

#[test]
fn a_geometry_in_json_ld_that_cannot_be_read_has_a_finding() {
    let document = serde_json::json!({
        "@context": {"geo": "http://www.opengis.net/ont/geosparql#"},
        "@id": "https://example.org/well",
        "geo:hasGeometry": {"geo:asWKT": {"@type": "geo:wktLiteral", "@value": "POINT(1)"}},
    });
    assert!(Scratch::new().json("a.json", &document).rules(&["a.json"]).contains(&"rdf-geometry".to_owned()));
}

#[test]
fn another_engine_s_spatial_search_is_answered_with_the_geosparql_way() {
    for (pattern, way) in [
        ("?f <http://jena.apache.org/spatial#nearby> (55.9 -3.2 10)", "geof:distance"),
        ("?f <http://jena.apache.org/spatial#withinBox> (55 -4 56 -3)", "geof:sfWithin"),
        ("SERVICE <http://wikiba.se/ontology#around> { ?f ?p ?o }", "geof:distance"),
        ("SERVICE <http://wikiba.se/ontology#box> { ?f ?p ?o }", "geof:sfWithin"),
        ("SERVICE <http://wikiba.se/ontology#label> { ?f ?p ?o }", "rdfs:label"),
    ] {
        let run = Scratch::new().run(&["query", &format!("SELECT ?f {{ {pattern} }}")]);
        assert!(run.err.contains(way) && !run.err.contains("--allow-service"), "{run:?}");
    }
}
