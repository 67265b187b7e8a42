use super::{assert_fails, zip};
use crate::harness::{Scratch, manifest, point};

fn document(name: &str, longitude: f64) -> String {
    manifest(name, point(longitude, 50.0)).to_string()
}

fn longitudes(scratch: &Scratch, arguments: &[&str]) -> Vec<f64> {
    let places = scratch.run(arguments).ok().json();
    let longitude = |place: &serde_json::Value| place["geometry"]["coordinates"][0].as_f64().unwrap();
    places["features"].as_array().unwrap().iter().map(longitude).collect()
}

#[test]
fn an_archive_is_read_as_a_folder_and_its_other_files_are_counted() {
    let scratch = Scratch::new();
    let members = [
        ("b\\manifest", document("b", 2.0)),
        ("./a.json", document("a", 1.0)),
        ("__MACOSX/._a.json", "\0\u{5}".to_owned()),
        ("notes.txt", String::new()),
    ];
    scratch.write("download", zip(&members));
    assert_eq!(longitudes(&scratch, &["convert", "download", "--to", "geojson"]), [1.0, 2.0]);
    let run = scratch.run(&["convert", "download"]);
    assert!(run.err.contains("2 files passed over in download"), "{run:?}");
    assert_fails(&scratch.pipe(&["convert", "-"], zip(&members)), "zip archive, which is read only as a file");
}

#[test]
fn a_finding_names_its_member_and_nothing_is_written_into_the_archive() {
    let scratch = Scratch::new();
    let archive = zip(&[("maps/a.json", document("a", 1.0).replace("[1.0,", "[\"1.0\","))]);
    scratch.write("all.zip", &archive).write("s.csv", "id,lat,lon\na,3,4\n");
    let report = scratch.run(&["check", "all.zip"]).out.replace('\\', "/");
    assert!(report.contains("all.zip/maps/a.json:1:") && report.contains("coordinate-string"), "{report}");
    assert!(scratch.run(&["check", "all.zip", "--diff"]).out.contains("[1.0,50.0]"));
    assert_fails(&scratch.run(&["check", "all.zip", "--fix"]), "--fix cannot write into the archive all.zip");
    assert_fails(&scratch.run(&["locate", "all.zip", "--csv", "s.csv", "--in-place"]), "cannot write into the archive");
    assert_eq!(std::fs::read(scratch.path("all.zip")).unwrap(), archive);
}

#[test]
fn located_members_stay_within_the_output_folder() {
    let scratch = Scratch::new();
    scratch.write("all.zip", zip(&[("../a.json", document("a", 1.0)), ("/maps/b.json", document("b", 2.0))]));
    scratch.write("s.csv", "id,lat,lon\na,3,4\nb,5,6\n");
    scratch.run(&["locate", "all.zip", "--csv", "s.csv", "--replace", "-o", "out"]).ok();
    assert_eq!(longitudes(&scratch, &["convert", "out/__/a.json", "out/maps/b.json", "--to", "geojson"]), [4.0, 6.0]);
}

#[test]
fn a_store_follows_the_members_and_keeps_them_while_the_archive_is_damaged() {
    let scratch = Scratch::new();
    let stored = || longitudes(&scratch, &["export", "--store", "s", "--to", "geojson"]);
    let load = |input| scratch.run(&["load", input, "--store", "s", "--sync"]);
    let [a, b, c] = [("a.json", document("a", 1.0)), ("b.json", document("b", 2.0)), ("c.json", document("c", 3.0))];
    scratch.write("in/all.zip", zip(&[a.clone(), b, c]));
    load("in/all.zip").ok();
    let changed = zip(&[a, ("b.json", document("b", 4.0))]);
    scratch.write("in/all.zip", &changed[..changed.len() - 30]);
    assert_fails(&load("in/all.zip"), "the zip archive is damaged");
    assert_eq!(stored(), [1.0, 2.0, 3.0]);

    scratch.write("in/all.zip", &changed).write("in/d.json", document("d", 5.0));
    let run = load("in/all.zip").ok();
    assert!(run.err.contains("1 document unchanged"), "{run:?}");
    load("in").ok();
    assert_eq!(stored(), [1.0, 4.0, 5.0]);
    scratch.run(&["remove", "in/all.zip", "--store", "s"]).ok();
    assert_eq!(stored(), [5.0]);
}

#[test]
fn an_archive_that_lies_about_its_members_is_refused() {
    let archive = zip(&[("a.json", document("a", 1.0))]);
    let directory = archive.windows(4).position(|it| it == b"PK\x01\x02").unwrap();
    // APPNOTE 4.3.12 gives the offsets of the flags, the method, the checksum and the size.
    for (offset, bytes, cause) in [
        (8, &[9, 0][..], "needs a password"),
        (10, &[12, 0], "unpack the archive"),
        (16, &[1, 2, 3, 4], "a.json: the zip archive is damaged"),
        (24, &[9, 0, 0, 0], "a.json: the zip archive is damaged"),
        (24, &[0, 0, 0, 0x70], "over 200 times its size"),
    ] {
        let mut changed = archive.clone();
        changed[directory + offset..][..bytes.len()].copy_from_slice(bytes);
        assert_fails(&Scratch::new().write("a.zip", changed).run(&["convert", "a.zip"]), cause);
    }
    let twice = zip(&[("a.json", "{}"), ("./a.json", "{}")]);
    assert_fails(&Scratch::new().write("a.zip", twice).run(&["convert", "a.zip"]), "two members named `a.json`");
}

#[test]
fn a_store_given_as_an_input_suggests_its_flag() {
    let scratch = Scratch::new();
    scratch.write("a.json", document("a", 1.0)).run(&["load", "a.json", "--store", "s"]).ok();
    for command in [&["find", "s"][..], &["query", "ASK {}", "s"], &["convert", "s/documents.sqlite"]] {
        assert_fails(&scratch.run(command), "this is a store; give its folder with --store");
    }
}
