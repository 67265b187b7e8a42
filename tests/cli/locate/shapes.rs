//! Shapes that a MODS record gives in several elements, or in an extension.

use super::*;

fn from_record(content: &str) -> Run {
    let scratch = Scratch::new();
    scratch.json("a.json", &bare("a")).write("a.xml", record("a", content));
    scratch.run(&["locate", "a.json", "--mods", "a.xml"])
}

fn listed(coordinates: &[&str]) -> String {
    subject("There", &coordinates.join("</coordinates><coordinates>"))
}

fn extension(content: &str) -> String {
    let namespaces = r#"xmlns:g="http://www.opengis.net/gml/3.2/" xmlns:r="http://www.georss.org/georss""#;
    format!(r#"<extension displayLabel="geo" {namespaces}><about>{content}</about></extension>"#)
}

fn envelope(attributes: &str, lower: &str, upper: &str) -> String {
    let corners = format!("<g:lowerCorner>{lower}</g:lowerCorner><g:upperCorner>{upper}</g:upperCorner>");
    extension(&format!("<g:boundedBy><g:Envelope {attributes}>{corners}</g:Envelope></g:boundedBy>"))
}

#[test]
fn the_coordinates_of_one_cartographics_are_one_shape() {
    for (list, expected) in [
        (&["1, 5", "2, 6"][..], json!([[[5, 1], [6, 2]]])),
        (&["1, 5", "1, 6", "2, 6"], json!([[[[5, 1], [6, 1], [6, 2], [5, 1]]]])),
        (&["1, 5", "2, 6", "1, 6", "1, 5"], json!([[[[5, 1], [6, 1], [6, 2], [5, 1]]]])),
        (&["1.5, 5", "1°30'N 5°E"], json!([[5, 1.5]])),
        (&["E0050000", "E0060000", "N0020000", "N0010000"], json!([[[[5, 1], [6, 1], [6, 2], [5, 2], [5, 1]]]])),
    ] {
        assert_eq!(coordinates(&from_record(&listed(list)).ok().json()), expected, "{list:?}");
    }
    let crossed = from_record(&listed(&["0, 1", "2, 3", "0, 3", "3, 1"])).ok();
    assert_eq!(coordinates(&crossed.json()), json!([[1, 0], [3, 2], [3, 0], [1, 3]]));
    assert_tells(&crossed.err, &["stay points", "crosses itself"]);
    assert_eq!(from_record(&listed(&["40,75", "41,76"])).status, 1);
}

#[test]
fn a_box_is_read_from_an_extension_and_not_repeated() {
    let iso =
        [("westBoundLongitude", 5), ("eastBoundLongitude", 6), ("southBoundLatitude", 1), ("northBoundLatitude", 2)];
    let ring = "<g:LinearRing><g:coordinates>5,1 6,1 6,2 5,2 5,1</g:coordinates></g:LinearRing>";
    let dcmi = "northlimit=2; southlimit=1; westlimit=5; eastlimit=6";
    for content in [
        envelope("", "5 1", "6 2"),
        envelope(r#"g:srsName="EPSG:4326""#, "5 1", "6 2"),
        envelope(r#"srsName="urn:ogc:def:crs:EPSG::4326""#, "1 5", "2 6"),
        envelope(r#"srsName="EPSG:3857""#, "556597.454 111325.143", "667916.945 222684.209"),
        envelope("", "5.0001 1", "6 2") + &subject("There", "(E 5°--E 6°/N 2°--N 1°)"),
        extension(&format!("<g:Polygon><g:exterior>{ring}</g:exterior></g:Polygon>")),
        extension("<r:box>1 5 2 6</r:box>"),
        extension(&iso.map(|(name, value)| format!("<{name}><Decimal>{value}</Decimal></{name}>")).concat()),
        extension(&format!("<spatial>{dcmi}</spatial>")),
        format!("<subject><geographic>{dcmi}</geographic></subject>"),
    ] {
        let run = from_record(&content);
        assert_spans(&run, [5.0, 1.0, 6.0, 2.0], 1e-6, &content);
        assert_eq!(run.err, "Added 1 place to 1 of 1 Manifest.\n", "{content}");
    }
    let centre = extension("<centerPoint><g:Point><g:pos>41.9 12.5</g:pos></g:Point></centerPoint>");
    assert_eq!(coordinates(&from_record(&centre).ok().json()), json!([[12.5, 41.9]]));
    let pacific = from_record(&envelope("", "170 1", "-170 2")).ok().json();
    assert_eq!(pacific["navPlace"]["features"][0]["geometry"]["type"], "MultiPolygon");
    assert_eq!(from_record(&envelope(r#"srsName="own""#, "5 1", "6 2")).status, 1);
}

#[test]
fn a_box_without_width_gets_a_warning() {
    let band = from_record(&subject("There", "(W 180°--W 180°/N 60°--S 50°)"));
    assert_spans(&band, [-180.0, -50.0, 180.0, 60.0], 0.0, "a band");
    assert_tells(&band.err, &["warning", "all the way round"]);
    assert_tells(&from_record(&subject("There", "(E 9°--E 9°/N 60°--S 50°)")).ok().err, &["warning", "a line"]);
}

#[test]
fn a_dcmi_name_is_the_label_if_there_is_no_other() {
    let located = locate("id,point\na,name=Évora; east=-7.9; north=38.5; elevation=300\n").ok();
    assert_eq!(label(&located.json()), &json!({"none": ["Évora"]}));
    assert_tells(&located.err, &["heights"]);
}
