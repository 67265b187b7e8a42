//! `query` over the samples.

use crate::harness::{Scratch, in_repository};

#[test]
fn the_readme_s_query_finds_what_is_near_lisbon() {
    let readme = std::fs::read_to_string(in_repository("README.md")).unwrap();
    let query = readme.split_once("query '").unwrap().1.split_once("' samples").unwrap().0;
    let rows = Scratch::new().rows(query, &[&in_repository("samples")]);
    let kilometres: Vec<&str> = rows.iter().map(|row| row.rsplit(',').next().unwrap()).collect();
    // Praça do Comércio, Belém (7,492 m by GeographicLib), Sintra, Cascais, the Tagus and Setúbal.
    assert_eq!(kilometres, ["2", "7", "23", "25", "29", "30"], "{rows:?}");
}

#[test]
fn a_malformed_query_fails_before_any_input_is_read() {
    let run = Scratch::new().run(&["query", "SELECT ?x {", "absent.json"]);
    assert!(run.status == 2 && run.err.contains("line 1") && !run.err.contains("absent.json"), "{run:?}");
}
