//! Loading stored documents with other flags than they had.

use serde_json::json;

use super::{STORE, on_store, placed, status};
use crate::harness::{Run, Scratch, manifest, point};
use crate::metadata::described;

const GAZETTEER: [&str; 2] = ["--gazetteer", "built-in"];

fn load(scratch: &Scratch, input: &str, flags: &[&str]) -> Run {
    on_store(scratch, &[&["load", input], flags].concat()).ok()
}

#[test]
fn a_forgotten_flag_is_named_with_what_it_cost() {
    let cases: [(&[&str], &[&str], &str); 5] = [
        (&GAZETTEER, &[], "without --gazetteer built-in, and so removed 2 places."),
        (&["--gazetteer", "streets.csv"], &[], "without a --gazetteer file, and so removed 1 place."),
        (&["--place-field", "Spot"], &[], "without --place-field `Spot`, and so removed 1 place."),
        (&["--date-field", "Inked"], &[], "without --date-field `Inked`, and so removed 1 date."),
        (&[], &["--no-metadata"], "with --no-metadata, and so removed 1 place and 1 date."),
    ];
    for (first, second, expected) in cases {
        let scratch = Scratch::new();
        scratch.write("streets.csv", "name,lat,lon\nQuernmill Lane,52,4\n");
        scratch.json("in/a.json", &described("a", &[("Place", "Lisbon (Portugal)"), ("Inked", "1750")]));
        scratch.json("in/b.json", &described("b", &[("Place", "Porto (Portugal)")]));
        scratch.json("in/c.json", &described("c", &[("Place", "Quernmill Lane")]));
        scratch.json("in/d.json", &described("d", &[("Spot", "52.5, 4.5")]));
        scratch.json("in/e.json", &described("e", &[("Coordinates", "51°N 3°E"), ("Date", "1800")]));
        load(&scratch, "in", first);
        let run = load(&scratch, "in", second);
        assert!(run.err.contains(&format!("warning: this load read 5 stored documents {expected}")), "{}", run.err);
        assert!(!load(&scratch, "in", second).err.contains("this load read"));
    }
}

#[test]
fn a_forgotten_flag_that_costs_no_place_gets_a_note_and_an_added_one_nothing() {
    for flags in [&["--strict"][..], &["--base", "https://example.org/"], &GAZETTEER] {
        let scratch = Scratch::new();
        load(scratch.json("a.json", &manifest("a", point(1.0, 1.0))), "a.json", &[]);
        assert!(!load(&scratch, "a.json", flags).err.contains("this load read"));
        let expected = format!("note: this load read 1 stored document without {}", flags.join(" "));
        let run = load(&scratch, "a.json", &[]);
        assert!(run.err.contains(&expected), "{}", run.err);
    }
}

#[test]
fn only_the_piped_documents_that_are_replaced_count() {
    let scratch = Scratch::new();
    let pipe = |name: &str, flags: &[&str]| {
        let document = described(name, &[("Place", "Lisbon (Portugal)")]);
        scratch.pipe(&[&["load", "-"], &STORE[..], flags].concat(), document.to_string()).ok().err
    };
    pipe("a", &GAZETTEER);
    pipe("b", &GAZETTEER);
    assert!(!pipe("c", &[]).contains("this load read"));
    assert!(pipe("a", &[]).contains("read 1 stored document without --gazetteer built-in, and so removed 1 place."));
}

#[test]
fn a_repeat_that_is_read_with_other_flags_is_not_said_to_be_removed() {
    let scratch = Scratch::new();
    let document = described("a", &[("Place", "Lisbon (Portugal)")]);
    load(scratch.json("in/a.json", &document).json("in/twin.json", &document), "in", &GAZETTEER);
    let run = load(&scratch, "in", &[]);
    assert!(run.err.contains("Loaded 1 document with 0 places; 1 repeat skipped."), "{}", run.err);
    assert!(run.err.contains("and so removed 1 place."), "{}", run.err);
}

#[test]
fn a_moved_folder_is_named_until_its_old_path_is_removed() {
    // The first by path holds an id, so `later` is hidden by `in`, and `earlier` takes the id of what has changed.
    for (folder, expected) in
        [("later", "2 documents from there, hiding"), ("earlier", "1 document from there, hiding")]
    {
        let scratch = Scratch::new();
        scratch.json("in/a.json", &manifest("a", point(1.0, 1.0))).json("in/b.json", &manifest("b", point(2.0, 2.0)));
        load(&scratch, "in", &[]);
        let old = scratch.path("in").canonicalize().unwrap();
        std::fs::rename(&old, scratch.path(folder)).unwrap();
        scratch.json(&format!("{folder}/a.json"), &manifest("a", point(5.0, 5.0)));
        for _ in 0..2 {
            let run = load(&scratch, folder, &["--sync"]);
            let warning = format!("warning: {} no longer exists, but the store still has {expected}", old.display());
            assert!(run.err.contains(&warning), "{}", run.err);
        }
        on_store(&scratch, &["remove", old.to_str().unwrap()]).ok();
        assert!(!load(&scratch, folder, &[]).err.contains("warning"));
        assert_eq!(placed(&scratch), ["a,POINT(5 5)", "b,POINT(2 2)"]);
        assert_eq!(status(&scratch)["repeats"], json!(0));
    }
}

#[test]
fn copies_that_both_exist_are_not_taken_for_a_move() {
    let scratch = Scratch::new();
    let document = manifest("a", point(1.0, 1.0));
    scratch.write("first.zip", crate::files::zip(&[("a.json", document.to_string())]));
    load(&scratch, "first.zip", &[]);
    assert!(!load(scratch.json("second/a.json", &document), "second", &[]).err.contains("no longer exists"));
}
