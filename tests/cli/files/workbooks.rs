use serde_json::json;

use super::{assert_fails, zip};
use crate::harness::{Run, Scratch, manifest, point};

const HEADER: &str =
    r#"<row><c t="s"><v>0</v></c><c t="s"><v>1</v></c><c t="s"><v>2</v></c><c t="s"><v>3</v></c></row>"#;

/// With the header `id`, `lat`, `lon` and `name`. Style 1 has this format.
fn xlsx(format: &str, cells: &str) -> Vec<u8> {
    let related = |id: &str, kind: &str| format!(r#"<Relationship Id="{id}" Type="x/{kind}" Target="./{id}.xml"/>"#);
    let parts = related("sheet", "worksheet") + &related("strings", "sharedStrings") + &related("styles", "styles");
    let strings = "<si><t>id</t></si><si><r><t>l</t></r><r><t>at</t></r></si><si><t>lon</t><rPh><t>ロン</t></rPh></si>";
    let formats = format!("<numFmts><numFmt numFmtId='164' formatCode='{format}'/></numFmts>");
    let first = r#"<c t="inlineStr"><is><t>m</t></is></c>"#;
    zip(&[
        ("xl/workbook.xml", r#"<workbook><sheets><sheet name="Maps" r:id="sheet"/></sheets></workbook>"#.to_owned()),
        ("xl/_rels/workbook.xml.rels", format!("<Relationships>{parts}</Relationships>")),
        ("xl/strings.xml", format!("<sst>{strings}<si><t>na_x006D_e</t></si></sst>")),
        ("xl/styles.xml", format!("<styleSheet>{formats}<cellXfs><xf/><xf numFmtId='164'/></cellXfs></styleSheet>")),
        ("xl/sheet.xml", format!("<worksheet><sheetData>{HEADER}<row>{first}{cells}</row></sheetData></worksheet>")),
    ])
}

fn ods(cells: &str) -> Vec<u8> {
    let text = |text: &str| format!("<t:table-cell><x:p>{text}</x:p></t:table-cell>");
    let header = ["id", "lat", "lon", "name"].map(text).concat();
    let rows = format!("<t:table-row>{header}</t:table-row><t:table-row>{}{cells}</t:table-row>", text("m"));
    zip(&[
        ("META-INF/manifest.xml", String::new()),
        ("content.xml", format!("<t:table t:name='Maps'>{rows}</t:table>")),
    ])
}

fn locate(workbook: Vec<u8>) -> Run {
    let scratch = Scratch::new();
    scratch.json("m.json", &manifest("m", point(0.0, 1.0))).write("book", workbook);
    scratch.run(&["locate", "m.json", "--csv", "book", "--replace"])
}

#[test]
fn a_number_keeps_all_its_digits_and_what_its_format_says_of_its_meaning() {
    for (format, value, longitude) in [
        ("0.0", "9.1400000000000006", 9.14),
        ("0.00E+00", "1.5E-5", 0.000_015),
        (r#"0.0"°W""#, "9.14", -9.14),
        (r"0.0\E;0.0\W", "-9.14", -9.14),
        ("0.0;[Red]0.0", "-9.14", -9.14),
        ("[h]:mm:ss", "1.8229166666666667", 43.75),
        ("h:mm AM/PM", "1.8229166666666667", 43.75),
        (r#"[&lt;0]0.00"W";0.00"E""#, "139.6917", 139.6917),
        (r#"[&lt;0]0.00"W";0.00"E""#, "-9.141", -9.141),
        (r#"0.0" East";0.0" West""#, "-9.14", -9.14),
        (r"\-0.0", "9.14", -9.14),
        (r"\-[h]:mm:ss", "0.3791666666666667", -9.1),
        (r#"[h]:mm:ss" w""#, "0.3791666666666667", -9.1),
        (r#"00"°"00"′"00"″""#, "434500", 43.75),
        ("0.0000,", "9140", 9.14),
        ("# ?/4", "9.14", 9.14),
    ] {
        let run = locate(xlsx(format, &format!("<c><v>38</v></c><c s='1'><v>{value}</v></c>"))).ok();
        let found = run.json()["navPlace"]["features"][0]["geometry"]["coordinates"][0].as_f64();
        assert_eq!(found, Some(longitude), "{format}");
    }
}

#[test]
fn a_date_or_an_error_is_no_coordinate() {
    for (format, cell, shown) in [
        ("d.m", "<c s='1'><v>45424</v></c>", "`2024-05-12`"),
        ("mmm", "<c s='1'><v>43</v></c>", "`1900-02-12`"),
        ("0%", "<c s='1'><v>0.43</v></c>", "`43%`"),
        ("0", "<c t='e'><f>1/0</f><v>#DIV/0!</v></c>", "`#DIV/0!`"),
        ("0", "<c><f>40+3</f><v/></c>", "never calculated, first in row 2"),
    ] {
        let run = locate(xlsx(format, &format!("{cell}<c><v>9</v></c>")));
        assert_fails(&run, shown);
        assert!(run.err.contains("book[Maps]:2"), "{run:?}");
    }
    let failed =
        "<t:table-cell o:value-type='float' o:value='0' t:number-columns-repeated='2'><x:p>#N/A</x:p></t:table-cell>";
    assert_fails(&locate(ods(failed)), "`#N/A`");
}

#[test]
fn a_repeated_cell_fills_its_columns_and_a_comment_is_not_its_text() {
    let numbers =
        "<t:table-cell o:value-type='float' o:value='9.14' t:number-columns-repeated='2'><x:p>9,1</x:p></t:table-cell>";
    let name = "<t:table-cell><o:annotation><x:p>Ask</x:p></o:annotation><x:p>Old<x:s/><x:span>Quay</x:span></x:p></t:table-cell>";
    let feature = &locate(ods(&[numbers, name].concat())).ok().json()["navPlace"]["features"][0];
    assert_eq!(
        (&feature["geometry"], &feature["properties"]["label"]),
        (&point(9.14, 9.14), &json!({"none": ["Old Quay"]}))
    );
}

#[test]
fn a_number_is_a_name_with_the_zeros_that_it_shows() {
    let label = |workbook| locate(workbook).ok().json()["navPlace"]["features"][0]["properties"]["label"].clone();
    let point = "<c><v>1</v></c><c><v>2</v></c>";
    let ods_point = "<t:table-cell o:value-type='float' o:value='1' t:number-columns-repeated='2'/>";
    for (format, value, shown, name) in [
        ("0.00", "12.1", "12,10", "12.10"),
        ("0000", "12", "0012", "0012"),
        ("000.0", "12", "012.0", "012.0"),
        ("0.0", "12.14", "12.1", "12.14"),
        ("#,##0", "1200", "1,200", "1200"),
    ] {
        let cell = format!("<t:table-cell o:value-type='float' o:value='{value}'><x:p>{shown}</x:p></t:table-cell>");
        assert_eq!(label(xlsx(format, &format!("{point}<c s='1'><v>{value}</v></c>"))), json!({"none": [name]}));
        assert_eq!(label(ods(&format!("{ods_point}{cell}"))), json!({"none": [name]}));
    }
    for cell in ["<v>0</v><is><t>Quay</t></is>", "<is><t>Quay</t></is>"] {
        assert_eq!(label(xlsx("0", &format!("{point}<c t='inlineStr'>{cell}</c>"))), json!({"none": ["Quay"]}));
    }
}

#[test]
fn a_time_in_an_ods_file_is_its_value_whatever_the_clock_shows() {
    for (value, shown, degrees) in [
        ("PT38H45M00S", "14:45:00", 38.75),
        ("PT38H45M36S", "38:45", 38.76),
        ("PT00H38M45S", "38:45", 38.75),
        ("-PT09H06M00S", "-09:06:00", -9.1),
    ] {
        let cell =
            format!("<t:table-cell o:value-type='time' o:time-value='{value}'><x:p>{shown}</x:p></t:table-cell>");
        let run = locate(ods(&cell.repeat(2))).ok();
        assert_eq!(run.json()["navPlace"]["features"][0]["geometry"], point(degrees, degrees), "{value}");
    }
}

#[test]
fn a_workbook_that_cannot_be_read_says_why() {
    let far = "<t:table-cell t:number-columns-repeated='4000000000'/><t:table-cell><x:p>a</x:p></t:table-cell>";
    assert_fails(&locate(ods(far)), "its cells take more than 512 MiB");
    assert_fails(&locate(ods("<t:table-cell>")), "the workbook is damaged");
    assert_fails(&locate(b"\xD0\xCF\x11\xE0".to_vec()), "the workbook is damaged");
    assert_fails(&Scratch::new().write("a.ods", ods("")).run(&["convert", "a.ods"]), "this is a spreadsheet");
}
