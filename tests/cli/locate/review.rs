//! The review sheet over several months: its owner's corrections stand.

use super::metadata::stating;
use super::*;

/// The cells of `r.csv`, with the header first.
pub(super) struct Sheet(Vec<Vec<String>>);

impl Sheet {
    pub(super) fn of(scratch: &Scratch) -> Self {
        let text = scratch.read("r.csv");
        let text = text.strip_prefix('\u{FEFF}').expect("Excel needs the byte-order mark");
        let separator = if text.starts_with("manifest;") { b';' } else { b',' };
        let reader = csv::ReaderBuilder::new().delimiter(separator).has_headers(false).from_reader(text.as_bytes());
        Self(reader.into_records().map(|record| record.unwrap().iter().map(str::to_owned).collect()).collect())
    }

    fn column(&self, heading: &str) -> usize {
        self.0[0].iter().position(|cell| cell == heading).unwrap()
    }

    /// The cell of each row of a Manifest.
    fn cells(&self, name: &str, heading: &str) -> Vec<&str> {
        let rows = self.0.iter().filter(|row| row[0] == format!("{SITE}/{name}/manifest"));
        rows.map(|row| row[self.column(heading)].as_str()).collect()
    }

    /// Types into the first row of a Manifest.
    pub(super) fn set(&mut self, name: &str, cells: &[(&str, &str)]) -> &mut Self {
        let row = self.0.iter().position(|row| row[0] == format!("{SITE}/{name}/manifest")).unwrap();
        for (heading, text) in cells {
            let column = self.column(heading);
            self.0[row][column] = (*text).to_owned();
        }
        self
    }

    /// As Excel on Windows does: with its line ends, in Latin-1, and with `?` for any other letter.
    pub(super) fn save(&self, scratch: &Scratch, separator: u8) {
        let mut writer =
            csv::WriterBuilder::new().delimiter(separator).terminator(csv::Terminator::CRLF).from_writer(Vec::new());
        self.0.iter().for_each(|row| writer.write_record(row).unwrap());
        let text = String::from_utf8(writer.into_inner().unwrap()).unwrap();
        if separator == b',' {
            scratch.write("r.csv", text);
        } else {
            scratch.write("r.csv", text.chars().map(|sign| u8::try_from(sign).unwrap_or(b'?')).collect::<Vec<_>>());
        }
    }
}

pub(super) fn depicting(scratch: &Scratch, name: &str, place: &str) {
    scratch.json(&format!("in/{name}.json"), &stating(name, "Place depicted", place));
}

pub(super) fn review(scratch: &Scratch) -> Run {
    scratch.run(&["locate", "in", "--from-metadata", "--gazetteer", "built-in", "--review", "r.csv"])
}

fn apply(scratch: &Scratch) -> Run {
    scratch.run(&["locate", "in", "--csv", "r.csv", "-o", "out/"])
}

#[test]
fn a_second_review_keeps_her_sheet_and_adds_only_what_is_new() {
    let scratch = Scratch::new();
    for (name, place) in [("moved", "Lisbon (Portugal)"), ("renamed", "Porto (Portugal)"), ("wrong", "Łódź (Poland)")]
    {
        depicting(&scratch, name, place);
    }
    review(&scratch).ok();
    let mut hers = Sheet::of(&scratch);
    hers.0
        .iter_mut()
        .enumerate()
        .for_each(|(number, row)| row.push(if number == 0 { "notes" } else { " checked" }.into()));
    hers.set("moved", &[("latitude", "38,5"), ("longitude", "-9,25")])
        .set("wrong", &[("decision", "Reject")])
        .save(&scratch, b';');

    depicting(&scratch, "renamed", "Coimbra (Portugal)");
    depicting(&scratch, "arrived", "Madrid (Spain)");
    assert_tells(&review(&scratch).ok().err, &["Wrote 2 proposals", "Kept the sheet's 3 rows", "Marked 1 row"]);
    let sheet = Sheet::of(&scratch);
    assert_eq!((sheet.cells("moved", "latitude"), sheet.cells("moved", "notes")), (vec!["38,5"], vec![" checked"]));
    assert_eq!((sheet.cells("wrong", "decision"), sheet.cells("wrong", "status")), (vec!["Reject"], vec![""]));
    assert_eq!(sheet.cells("renamed", "status"), ["evidence changed", "new"]);
    assert!(sheet.cells("arrived", "latitude")[0].starts_with("40,4"));

    depicting(&scratch, "wrong", "Lodz, Poland");
    assert_tells(&review(&scratch).ok().err, &["Wrote 0 proposals and 0 doubts"]);
    apply(&scratch).ok();
    assert_eq!(coordinates(&saved(&scratch, "out/moved.json")), json!([[-9.25, 38.5]]));
    assert!(!scratch.read("out/wrong.json").contains("navPlace"));
}

#[test]
fn typed_coordinates_replace_the_proposed_outline_and_its_gazetteer_entry() {
    let scratch = Scratch::new();
    depicting(&scratch, "harbour", "Portugal");
    review(&scratch).ok();
    let mut sheet = Sheet::of(&scratch);
    assert!(sheet.cells("harbour", "wkt")[0].contains("POLYGON"));
    sheet.set("harbour", &[("label", "Sines"), ("latitude", "37.95"), ("longitude", "-8.87")]).save(&scratch, b',');
    apply(&scratch).ok();
    assert_eq!(coordinates(&saved(&scratch, "out/harbour.json")), json!([[-8.87, 37.95]]));
    assert!(!scratch.read("out/harbour.json").contains("geonames"));
}

#[test]
fn an_unplaced_manifest_gets_a_row_in_which_a_name_is_enough() {
    let scratch = Scratch::new();
    let mut titled = bare("open");
    titled["label"] = json!({"en": ["Reading"]});
    scratch.json("in/open.json", &titled).json("in/view.json", &bare("view"));
    review(&scratch).ok();
    let mut sheet = Sheet::of(&scratch);
    assert_eq!((sheet.cells("open", "title"), sheet.cells("open", "status")), (vec!["Reading"], vec!["unplaced"]));
    assert!(sheet.cells("open", "view")[0].ends_with("example.org%2Fiiif%2Fopen%2Fmanifest"));
    sheet.set("view", &[("label", "Delft, Netherlands")]).save(&scratch, b',');

    scratch.json("in/later.json", &bare("later"));
    let run = apply(&scratch).ok();
    assert!(
        run.err.contains("Added 1 place to 1 of 3 Manifests. Unmatched: 1 Manifest") && !run.err.contains("warning"),
        "{run:?}"
    );
    let position = &coordinates(&saved(&scratch, "out/view.json"))[0];
    assert_eq!([0, 1].map(|axis| (position[axis].as_f64().unwrap() * 10.0).round()), [44.0, 520.0]);
    assert!(!scratch.read("out/open.json").contains("navPlace"));
}

#[test]
fn a_name_or_a_decision_that_is_not_understood_gives_an_error_and_no_place() {
    let scratch = Scratch::new();
    scratch.json("in/a.json", &bare("a")).json("in/b.json", &bare("b"));
    review(&scratch).ok();
    let mut sheet = Sheet::of(&scratch);
    sheet
        .set("a", &[("label", "Quinta do Nenhures")])
        .set("b", &[("label", "Delft"), ("decision", "no")])
        .save(&scratch, b',');
    let run = apply(&scratch);
    assert_eq!(run.status, 1);
    assert_tells(&run.err, &["r.csv:2", "no gazetteer has", "r.csv:3", "write accept or reject", "Added 0 places"]);
}

#[test]
fn a_sheet_of_names_alone_is_read() {
    let run = locate(format!("manifest,place\n{SITE}/a/manifest,\"Delft, Netherlands\"\n")).ok();
    assert_tells(&run.err, &["is taken to be Delft", "Added 1 place"]);
}

#[test]
fn a_file_that_is_no_review_sheet_is_not_overwritten() {
    let scratch = Scratch::new();
    scratch.json("in/a.json", &bare("a"));
    for (text, why) in [("name,budget\nAna,12\n", "no review sheet"), ("manifest,evidence\na,\"b\nc,d\n", "not closed")]
    {
        let run = review(scratch.write("r.csv", text));
        assert!(run.status == 2 && run.err.contains(why), "{run:?}");
        assert_eq!(scratch.read("r.csv"), text);
    }
}

#[test]
fn her_sheet_still_fits_copies_that_have_new_ids() {
    let scratch = Scratch::new();
    let january = crate::harness::in_repository("tutorial/january");
    scratch.run(&["locate", &january, "--from-metadata", "--gazetteer", "built-in", "--review", "r.csv"]).ok();
    scratch.run(&["upgrade", &january, "--rehost", "https://example.org/3/", "-o", "out/"]).ok();
    scratch.run(&["locate", "out", "--csv", "r.csv", "--in-place"]).ok();
    let market = saved(&scratch, "out/market.json");
    assert_eq!(
        (&market["id"], label(&market)),
        (&json!("https://example.org/3/market.json"), &json!({"none": ["Delft"]}))
    );
}
