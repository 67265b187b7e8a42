use super::*;

#[test]
fn a_table_is_read_as_spreadsheets_save_it() {
    let plain = format!("manifest,lat,lon,label\n{SITE}/a/manifest,38.5,-7.9,Évora\n");
    let european = plain.replace(',', ";").replace("38.5;-7.9", "38,5;-7,9");
    for sheet in [
        format!("\u{FEFF}{}", plain.replace('\n', "\r\n")).into_bytes(),
        plain.replace('\n', "\r").into_bytes(),
        format!("sep=;\n{european}").into_bytes(),
        latin_1(&format!("Places, by name;;;\n;;;\n{european};;;\n\n")),
        utf_16(&plain.replace(',', "\t")),
        "Longitude (WGS 84),Place name,LATITUDE,Manifest URL\n'−7.9,Évora,\"38,5\",http://example.org/iiif/a/manifest"
            .into(),
        "file,coordinates,name\nbook.json,\"38°30'N, 7°54'W\",Évora".into(),
        "Identifier,WKT,title,label\na,POINT(-7.9 38.5),Views,Évora".into(),
        "id,x,y,lat,lat,lng,label\na,600000,4260000,38.5,38.5,-7.9,Évora".into(),
    ] {
        let located = locate(&sheet).ok().json();
        assert_eq!(coordinates(&located), json!([[-7.9, 38.5]]), "{}", String::from_utf8_lossy(&sheet));
        assert_eq!(label(&located), &json!({"none": ["Évora"]}));
    }
}

#[test]
fn rows_name_a_manifest_canvas_or_range_and_several_may_name_one() {
    let mut manifest = bare("a");
    let canvas = json!({"id": format!("{SITE}/a/canvas"), "type": "Canvas"});
    manifest["structures"] = json!([{"id": format!("{SITE}/a/range"), "type": "Range", "items": [canvas]}]);
    let sheet = format!(
        "manifest,canvas,range,lat,lon,west,south,east,north\n\
         a,,,1,2\nbook.json,,,3,4\n,{SITE}/a/canvas,,5,6\na,F. 1r,,7,8\n,,{SITE}/a/range,,,1,2,3,4\na,f. 9v,,9,9\n"
    );
    let scratch = Scratch::new();
    scratch.json("book.json", &manifest).write("s.csv", sheet);
    let run = scratch.run(&["locate", "book.json", "--csv", "s.csv", "--in-place"]).ok();
    let located = saved(&scratch, "book.json");
    assert_eq!(coordinates(&located), json!([[2, 1], [4, 3]]));
    assert_eq!(coordinates(&located["items"][0]), json!([[6, 5], [8, 7]]));
    assert_eq!(coordinates(&located["structures"][0]), json!([[[[1, 2], [3, 2], [3, 4], [1, 4], [1, 2]]]]));
    assert_eq!(scratch.rules(&["book.json"]), [""; 0]);
    assert_tells(&run.err, &["s.csv:7: row `f. 9v`: unmatched"]);
}

#[test]
fn a_row_that_is_not_clear_is_reported_with_its_line() {
    for (row, cause) in [
        ("a,38,5,-7,9,,x", "more cells"),
        ("a,139.7,35.7", "swapped"),
        ("a,7.9 W,38.5 N", "marked as the other"),
        ("a,38.5,", "longitude cell is empty"),
        ("a,38.5,-7.9,39.5", "two columns"),
        ("a,NaN,1", "no meaning"),
        (",38.5,-7.9", "names no Manifest"),
        ("a,3,4,,\"Quay\r\na,5,6,,Bridge", "not closed"),
    ] {
        let run = locate(format!("id,lat,lon,latitude,label\r\na,1,2\r\n\r\n{row}\r\n"));
        assert_eq!((run.status, coordinates(&run.json())), (1, json!([[2, 1]])), "{row}");
        assert_tells(&run.err, &["error: s.csv:4", cause]);
    }
}

#[test]
fn a_table_without_the_columns_says_which_it_needs() {
    for (sheet, cause) in
        [("id,lat\na,1", "`longitude`"), ("lat,lon\n1,2", "`manifest`"), ("", "empty"), ("PK\x03\x04", "damaged")]
    {
        let run = locate(sheet);
        assert_eq!((run.status, &*run.out), (2, ""));
        assert_tells(&run.err, &["s.csv", cause]);
    }
}

#[test]
fn a_shelfmark_names_the_manifest() {
    let run = locate("Title,Shelfmark,Lat,Long,Date\nViews,a,43.77,11.25,1850\n").ok();
    assert_eq!(coordinates(&run.json()), json!([[11.25, 43.77]]));
}
