use super::*;
use crate::harness::NAVPLACE;

fn range(name: &str, label: Value, items: Value) -> Value {
    json!({"id": format!("{SITE}/talk/8/range/{name}"), "type": "Range", "label": label, "items": items})
}

#[test]
fn subjects_become_features_of_the_manifest_and_of_the_ranges_that_name_them() {
    let canvas = json!([{"id": format!("{SITE}/talk/8/canvas"), "type": "Canvas"}]);
    let mut manifest = bare("talk/8");
    manifest["structures"] = json!([range(
        "all",
        json!({"en": ["Places mentioned"]}),
        json!([
            range("1", json!({"en": ["The bay"], "pt": [" SETU\u{301}BAL\u{A0} bay"]}), canvas.clone()),
            range("2", json!({"en": ["Porto"]}), canvas),
        ])
    )]);
    let subjects = [
        subject("Évora", "38.5725, -7.9072")
            .replace("<subject>", r#"<subject authority="geonames" valueURI="https://gazetteer.example/1">"#),
        subject("Setúbal Bay", "38.5, -8.9").replace("<geographic>", r#"<geographic authority="GeoNames">"#),
        subject("Porto", "41.15, -8.61"),
    ];
    let scratch = Scratch::new();
    scratch.json("in.json", &manifest).write("all.xml", collection(&[record("talk:8", &subjects.concat())]));
    scratch.run(&["locate", "in.json", "--mods", "all.xml", "--authority", "geonames", "-o", "out.json"]).ok();

    let id = |end: &str| format!("{SITE}/talk/8/manifest/{end}");
    let feature = |number: u8, label: &str, position: [f64; 2]| {
        json!({
            "id": id(&format!("feature/{number}")), "type": "Feature", "properties": {"label": {"en": [label]}},
            "geometry": {"type": "Point", "coordinates": position},
        })
    };
    let mut first = feature(1, "Views -- Évora", [-7.9072, 38.5725]);
    first["properties"]["seeAlso"] = json!([{"id": "https://gazetteer.example/1"}]);
    manifest["@context"] = json!([NAVPLACE, PRESENTATION_3]);
    manifest["navPlace"] = json!({
        "id": id("feature-collection/1"), "type": "FeatureCollection",
        "features": [first, feature(2, "Views -- Setúbal Bay", [-8.9, 38.5])],
    });
    manifest["structures"][0]["items"][0]["navPlace"] = json!({
        "id": id("feature-collection/2"), "type": "FeatureCollection",
        "features": [feature(3, "Setúbal Bay discussed in Views", [-8.9, 38.5])],
    });
    assert_eq!(saved(&scratch, "out.json"), manifest);
    assert_eq!(scratch.rules(&["out.json"]), [""; 0]);
    let exact = scratch.run(&["convert", "--exact", "--to", "nquads", "out.json"]).ok();
    assert_tells(&exact.out, &["rdf-schema#seeAlso> <https://gazetteer.example/1>"]);
    let found = scratch.run(&["find", "out.json", "--near=-8.9,38.5", "--radius", "1km", "--format", "geojson"]).ok();
    assert_tells(&found.out, &["Setúbal Bay discussed in Views", "Views -- Setúbal Bay"]);
    assert!(!found.out.contains("Évora"));
}

#[test]
fn every_shape_passes_check_and_is_found() {
    for (written, bbox) in [
        ("(W 16°--E 28°/N 13°--S 15°)", "0,0,1,1"),
        ("(E 170°--W 175°/S 10°--S 20°)", "-178,-16,-177,-15"),
        ("(W 170°--E 170°/N 80°--S 60°)", "0,0,1,1"),
        ("(W 180°--E 180°/N 90°--S 90°)", "0,0,1,1"),
        ("(E 170°--E 20°/N 10°--N 0°)", "0,1,1,2"),
        ("(W 10°--W 10°/N 10°--N 0°)", "-11,1,-9,2"),
        ("POLYGON((0 0, 0 5, 5 5, 5 0, 0 0), (1 1, 2 1, 2 2, 1 1))", "3,3,4,4"),
        ("LINESTRING(170 0, 190 10)", "-175,5,-170,10"),
    ] {
        let scratch = Scratch::new();
        scratch.json("a.json", &bare("a")).write("a.xml", record("a", &subject("There", written)));
        scratch.run(&["locate", "a.json", "--mods", "a.xml", "--in-place"]).ok();
        assert_eq!(scratch.rules(&["a.json"]), [""; 0], "{written}");
        let found = scratch.run(&["find", "a.json", &format!("--bbox={bbox}"), "--format", "geojson"]).ok().json();
        assert_eq!(found["features"].as_array().unwrap().len(), 1, "{written}");
    }
}

#[test]
fn a_record_is_read_in_any_wrapper_and_encoding() {
    let place = subject("Évora", "38°30'N 7°54'W");
    let plain = record("a", &place);
    let prefixed = plain.replace('<', "<m:").replace("<m:/", "</m:").replace("xmlns", "xmlns:m");
    let declared = |encoding: &str| format!(r#"<?xml version="1.0" encoding="{encoding}"?>{plain}"#);
    let oai = format!(
        r#"<OAI-PMH xmlns="urn:oai"><record><header><identifier>oai:example.org:a</identifier></header>
        <metadata><mods>{place}</mods></metadata></record></OAI-PMH>"#
    );
    let hierarchy = "<hierarchicalGeographic><city>Évora</city><country>Portugal</country></hierarchicalGeographic>";
    for bytes in [
        prefixed.into_bytes(),
        oai.into_bytes(),
        format!("<mets><dmdSec><mdWrap><xmlData>{plain}</xmlData></mdWrap></dmdSec></mets>").into_bytes(),
        format!(r#"<!DOCTYPE mods SYSTEM "none.dtd" [<!ENTITY e "É">]>{}"#, plain.replace('É', "&e;")).into_bytes(),
        format!("\u{FEFF}\r\n{}", declared("UTF-8")).into_bytes(),
        plain.replace("<geographic>Évora</geographic>", hierarchy).into_bytes(),
        plain.replace("Évora", "\n  <![CDATA[Év]]><!-- - -->ora ").into_bytes(),
        declared("UTF-16").into_bytes(),
        utf_16(&declared("UTF-16")),
        latin_1(&declared("ISO-8859-1")),
    ] {
        let scratch = Scratch::new();
        let run =
            scratch.json("m.json", &bare("a")).write("r.xml", &bytes).run(&["locate", "m.json", "--mods", "r.xml"]);
        assert_eq!(run.err, "Added 1 place to 1 of 1 Manifest.\n", "{}", String::from_utf8_lossy(&bytes));
        assert_eq!(label(&run.json()), &json!({"en": ["Views -- Évora"]}));
        assert_eq!(coordinates(&run.json()), json!([[-7.9, 38.5]]));
    }
}

#[test]
fn entities_are_never_read_from_outside_nor_expanded_without_bound() {
    let scratch = Scratch::new();
    scratch.json("a.json", &bare("a")).write("other.txt", "Elsewhere");
    let external = format!(r#"SYSTEM "{}""#, scratch.path("other.txt").display());
    let long = format!(r#""{}""#, "x".repeat(100_000));
    for (entity, uses, cause) in [(external, 1, "never read"), (long, 10_000, "MiB"), (r#""&e;""#.into(), 1, "loop")] {
        let record = record("a", &subject(&"&e;".repeat(uses), "1, 2"));
        scratch.write("a.xml", format!("<!DOCTYPE mods [<!ENTITY e {entity}>]>{record}"));
        let run = scratch.run(&["locate", "a.json", "--mods", "a.xml"]);
        assert_eq!((run.status, &*run.out), (2, ""));
        assert_tells(&run.err, &["a.xml:1", cause]);
    }
}

#[test]
fn a_manifest_without_a_label_takes_the_records_main_title() {
    let titles = "<titleInfo type='alternative'><title>Other</title></titleInfo>
        <titleInfo><nonSort>The</nonSort><title>quay</title></titleInfo>";
    let mut manifest = bare("a");
    manifest.as_object_mut().unwrap().remove("label");
    let scratch = Scratch::new();
    scratch.json("a.json", &manifest).write("a.xml", record("a", &[titles, &subject("Porto", "1, 2")].concat()));
    let located = scratch.run(&["locate", "a.json", "--mods", "a.xml"]).ok().json();
    assert_eq!(label(&located), &json!({"none": ["The quay -- Porto"]}));
}

#[test]
fn records_are_matched_by_link_identifier_or_file_name_and_the_rest_is_listed() {
    let scratch = Scratch::new();
    let mut linked = bare("one");
    linked["seeAlso"] = json!([{"id": "https://example.org/catalogue/b123_mods.xml", "type": "Dataset"}]);
    let mut described = bare("four");
    described["metadata"] = json!([{"label": {"en": ["Shelfmark"]}, "value": {"none": ["MS 4"]}}]);
    let manifests = [linked, bare("two"), bare("three"), described, bare("five")];
    for (number, (name, identifier)) in
        [("b123", "x"), ("r", &*format!("{SITE}/two/manifest")), ("3", "y"), ("s", "ms 4"), ("t", "spare")]
            .iter()
            .enumerate()
    {
        scratch.json(&format!("in/{}.json", number + 1), &manifests[number]);
        scratch.write(&format!("mods/{name}.xml"), record(identifier, &subject("P", &format!("{}, 9", number + 1))));
    }
    let run = scratch.run(&["locate", "in", "--mods", "mods", "-o", "out"]).ok();
    for number in 1..=4 {
        assert_eq!(coordinates(&saved(&scratch, &format!("out/{number}.json"))), json!([[9, number]]));
    }
    assert_eq!(scratch.read("out/5.json"), scratch.read("in/5.json"));
    assert_tells(&run.err, &["5.json: unmatched", "t.xml:1: record `spare`: unmatched", "1 Manifest and 1 record."]);
}

#[test]
fn a_name_that_fits_two_records_or_two_manifests_places_neither() {
    let scratch = Scratch::new();
    for name in ["maps/8", "letters/8", "twice", "maps/9", "letters/9"] {
        scratch.json(&format!("in/{}.json", name.replace('/', "-")), &bare(name));
    }
    let records = [("8", "1, 1"), ("twice", "2, 2"), ("twice", "3, 3"), ("maps:9", "4, 4")];
    scratch.write("all.xml", collection(&records.map(|(name, at)| record(name, &subject("P", at)))));
    let run = scratch.run(&["locate", "in", "--mods", "all.xml", "--in-place"]);
    assert_eq!(run.status, 1);
    assert_tells(&run.err, &["another Manifest fits all.xml:2", "2 records fit it", "Added 1 place to 1 of 5"]);
    assert_eq!(coordinates(&saved(&scratch, "in/maps-9.json")), json!([[4, 4]]));
}

#[test]
fn one_manifest_and_one_record_are_paired_unless_the_record_names_another() {
    let scratch = Scratch::new();
    let located = |identifier| {
        scratch.json("m.json", &bare("a")).write("r.xml", record(identifier, &subject("P", "1, 2")));
        coordinates(&scratch.run(&["locate", "m.json", "--mods", "r.xml"]).ok().json())
    };
    assert_eq!(located("b123"), json!([[2, 1]]));
    assert_eq!(located("https://example.org/iiif/b/manifest"), json!([]));
}

#[test]
fn what_is_unreadable_or_ambiguous_is_reported_and_the_rest_is_written() {
    let mut manifest = bare("a");
    manifest["structures"] = json!([range("1", json!({"en": ["Springfield"]}), json!([]))]);
    let subjects = [
        subject("Springfield", "39.8, -89.6"),
        subject("Springfield", "42.1, -72.6"),
        subject("Tokyo", "139.69, 35.69"),
        format!("<relatedItem>{}</relatedItem>", subject("Series", "5, 5")),
    ];
    let scratch = Scratch::new();
    scratch.json("a.json", &manifest).write("a.xml", record("a", &subjects.join("\n")));
    let run = scratch.run(&["locate", "a.json", "--mods", "a.xml"]);
    assert_eq!((run.status, coordinates(&run.json())), (1, json!([[-89.6, 39.8], [-72.6, 42.1]])));
    assert_eq!(run.json()["structures"], manifest["structures"]);
    assert_tells(&run.err, &["a.xml:3: record `a`: `139.69, 35.69`", "swapped", "a.xml:4", "called `Springfield`"]);
}
