//! Serialisations, reference systems and accessors.

use super::{assert_values, evaluate, wkt};

const EPSG: &str = "http://www.opengis.net/def/crs/EPSG/0/";

fn gml(text: &str) -> String {
    format!("'''{text}'''^^geo:gmlLiteral")
}

#[test]
fn the_dialects_of_gml_and_kml_are_read() {
    let ring = "<gml:LinearRing><gml:posList>0 0 4 0 0 4 0 0</gml:posList></gml:LinearRing>";
    let triangle = "POLYGON((0 0, 4 0, 0 4, 0 0))";
    let cases = [
        (gml("<gml:Point><gml:name>Rome</gml:name><gml:pos>12.5 41.9</gml:pos></gml:Point>"), "POINT(12.5 41.9)"),
        (gml("<Point srsName=\"urn:ogc:def:crs:EPSG::4326\"><pos>41.9 12.5</pos></Point>"), "POINT(12.5 41.9)"),
        (gml("<Point srsName=\"EPSG:4326\"><coordinates>12.5, 41.9</coordinates></Point>"), "POINT(12.5 41.9)"),
        (gml("<?xml version=\"1.0\"?><Point><coord><X>1</X><Y>2</Y></coord></Point>"), "POINT(1 2)"),
        (gml("<Point><coordinates decimal=\",\" cs=\";\">1,5;2</coordinates></Point>"), "POINT(1.5 2)"),
        (
            gml("<LineString srsDimension=\"3\"><posList>1 2 3 4 5 6</posList></LineString>"),
            "LINESTRING Z (1 2 3, 4 5 6)",
        ),
        (
            gml(
                "<Curve><segments><LineStringSegment><pos>1 2</pos><pos>3 4</pos></LineStringSegment></segments></Curve>",
            ),
            "LINESTRING(1 2, 3 4)",
        ),
        (gml(&format!("<Polygon><outerBoundaryIs>{ring}</outerBoundaryIs></Polygon>")), triangle),
        (
            gml(&format!(
                "<Surface><patches><PolygonPatch><exterior>{ring}</exterior></PolygonPatch></patches></Surface>"
            )),
            triangle,
        ),
        (
            gml("<Envelope><lowerCorner>0 1</lowerCorner><upperCorner>2 3</upperCorner></Envelope>"),
            "POLYGON((0 1, 2 1, 2 3, 0 3, 0 1))",
        ),
        (
            "'<Point><extrude>1</extrude><coordinates>1,2,3</coordinates></Point>'^^geo:kmlLiteral".into(),
            "POINT Z (1 2 3)",
        ),
        (gml(""), "GEOMETRYCOLLECTION EMPTY"),
        (gml("<LineString><posList/></LineString>"), "LINESTRING EMPTY"),
        (gml("<LineString><posList>1 2 3</posList></LineString>"), ""),
        (gml("<Curve><segments><Arc><posList>0 0 1 1 2 0</posList></Arc></segments></Curve>"), ""),
        (gml("<MultiPoint><pointMember href=\"#elsewhere\"/></MultiPoint>"), ""),
        (gml("<Point srsName=\"EPSG:1\"><pos>530000 180000</pos></Point>"), ""),
        (gml(&("<MultiGeometry>".repeat(5000) + &"</MultiGeometry>".repeat(5000))), ""),
    ];
    let rows: Vec<_> = cases.iter().map(|(literal, _)| vec![literal.clone()]).collect();
    let found = evaluate(&rows, &["geof:asWKT(geof:transform(?a, <http://www.opengis.net/def/crs/OGC/1.3/CRS84>))"]);
    for ((literal, expected), found) in cases.iter().zip(found) {
        assert_eq!(&found[0], expected, "{literal:.200}");
    }
}

#[test]
fn every_type_survives_each_serialisation() {
    for text in [
        "POINT EMPTY",
        "POINT Z (1.5 2 3)",
        "POLYGON((0 0, 9 0, 0 9, 0 0), (1 1, 1 2, 2 1, 1 1))",
        "GEOMETRYCOLLECTION(POINT(1 2), LINESTRING(1 2, 3 4))",
        "MULTIPOINT((1 2), (3 4))",
        "MULTILINESTRING Z ((1 2 3, 4 5 6))",
        "MULTIPOLYGON(((0 0, 1 0, 0 1, 0 0)), ((5 5, 6 5, 5 6, 5 5)))",
    ] {
        let through = [
            ("geof:asWKT(geof:asGML(?a, '3.2'))", text),
            ("geof:asWKT(geof:asGeoJSON(?a))", text),
            ("geof:sfEquals(geof:asKML(?a), ?a)", "true"),
        ];
        assert_values(&[wkt(text)], &through);
    }
}

#[test]
fn a_result_is_written_as_the_first_argument_is() {
    let latitude_first = wkt(&format!("<{EPSG}4326> LINESTRING(40 10,42 12)"));
    let json = r#"'{"type":"Point","coordinates":[11,41]}'^^geo:geoJSONLiteral"#.to_owned();
    assert_values(
        &[latitude_first, json],
        &[
            ("geof:intersection(?a, ?b)", &format!("<{EPSG}4326> POINT(41 11)")),
            ("geof:intersection(?b, ?a)", r#"{"type":"Point","coordinates":[11,41]}"#),
            ("geof:getSRID(geof:envelope(geof:asGML(?a)))", &format!("{EPSG}4326")),
            ("DATATYPE(geof:envelope(geof:asGML(?a)))", "http://www.opengis.net/ont/geosparql#gmlLiteral"),
            ("geof:asGeoJSON(?a)", r#"{"type":"LineString","coordinates":[[10,40],[12,42]]}"#),
            ("geof:minX(?a)", "40"),
        ],
    );
}

#[test]
fn web_mercator_agrees_with_proj() {
    let to_mercator = format!("geof:transform(?a, <{EPSG}3857>)");
    // From `gdaltransform`.
    let projected = wkt(&format!("<{EPSG}3857> POINT(1391493.63491592 5146011.67928279)"));
    assert_values(
        &[wkt("POINT(12.5 41.9)"), projected, wkt("POINT(0 90)")],
        &[
            ("geof:metricDistance(?a, ?b) < 1e-6", "true"),
            (&format!("ABS(geof:maxY({to_mercator}) - geof:maxY(?b)) < 1e-6"), "true"),
            (&format!("geof:sfEquals({to_mercator}, ?a)"), "true"),
            (&format!("geof:transform(?c, <{EPSG}3857>)"), ""),
        ],
    );
}

#[test]
fn accessors_describe_the_geometry_as_written() {
    assert_values(
        &[wkt("MULTILINESTRING ZM((1 2 3 4,5 6 7 8),(0 9 -1 0,2 2 2 2))"), wkt("POINT(1 2)"), wkt("")],
        &[
            ("geof:geometryType(?a)", "http://www.opengis.net/ont/sf#MultiLineString"),
            ("geof:dimension(?a)", "1"),
            ("geof:spatialDimension(?a)", "3"),
            ("geof:coordinateDimension(?a)", "4"),
            ("geof:coordinateDimension(?b)", "2"),
            ("geof:is3D(?a) && geof:isMeasured(?a)", "true"),
            ("geof:is3D(?b) || geof:isMeasured(?b) || geof:isEmpty(?b)", "false"),
            ("geof:numGeometries(?a)", "2"),
            ("geof:geometryN(?a, 2)", "LINESTRING ZM (0 9 -1 0, 2 2 2 2)"),
            ("geof:geometryN(?b, 1)", "POINT(1 2)"),
            ("geof:geometryN(?a, 0)", ""),
            ("geof:geometryN(?a, 3)", ""),
            ("geof:maxX(?a)", "5"),
            ("geof:minY(?a)", "2"),
            ("geof:minZ(?a)", "-1"),
            ("geof:maxZ(?a)", "7"),
            ("geof:maxZ(?b)", ""),
            ("geof:isEmpty(?c) && geof:isEmpty(geof:metricBuffer(?c, 1)) && geof:isEmpty(geof:centroid(?c))", "true"),
            ("geof:metricArea(?c)", "0"),
            ("geof:union(?c, ?b)", "POINT(1 2)"),
        ],
    );
}
