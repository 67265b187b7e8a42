//! Whatever its history, a store holds what converting its present files gives.

use std::fs;

use proptest::prelude::*;

use super::{STORE, json_lines, on_store, sorted_lines};
use crate::harness::{Scratch, manifest, point, seeded};

/// For each of a few ids: the file that has it, if any, and its version. So documents move, change, come and go.
fn state() -> impl Strategy<Value = Vec<Option<(u8, u8)>>> {
    prop::collection::vec(prop::option::weighted(0.8, (0..3_u8, 0..2_u8)), 5)
}

proptest! {
    #![proptest_config(seeded(6))]

    #[test]
    fn a_synchronised_store_equals_its_folder(states in prop::collection::vec(state(), 4)) {
        let scratch = Scratch::new();
        scratch.json("in/lasting.json", &manifest("lasting", point(0.0, 0.0)));
        for state in states {
            for file in 0..3 {
                let versions = state.iter().enumerate().filter_map(|(id, at)| Some((id, at.filter(|at| at.0 == file)?.1)));
                let text = json_lines(versions.map(|(id, version)| manifest(&format!("m{id}"), point(version.into(), 1.0))));
                let name = format!("in/{file}.jsonl");
                if text.is_empty() {
                    let _ = fs::remove_file(scratch.path(&name));
                } else {
                    scratch.write(&name, text);
                }
            }
            on_store(&scratch, &["load", "in", "--sync"]).ok();
            let (stored, converted) = (on_store(&scratch, &["export"]).ok(), scratch.run(&["convert", "in"]).ok());
            prop_assert_eq!(sorted_lines(&stored.out), sorted_lines(&converted.out));
            let query = "SELECT * { GRAPH ?g { ?s ?p ?o FILTER(!isBlank(?s) && !isBlank(?o)) } } ORDER BY ?g ?s ?p STR(?o)";
            prop_assert_eq!(scratch.rows(query, &STORE), scratch.rows(query, &["in"]));
        }
    }
}
