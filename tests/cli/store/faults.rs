//! Kills, full disks and rival processes.

use std::collections::BTreeMap;
use std::process::Stdio;
use std::time::Instant;

use proptest::prelude::*;
use proptest::strategy::ValueTree;
use proptest::test_runner::TestRunner;

use super::{STORE, json_lines, on_store, sorted_lines, status};
use crate::harness::{Scratch, manifest, point, seeded};

/// Enough for several transactions.
const DOCUMENTS: usize = 900;

/// Half as files and half as JSON Lines. Every document of a version has that version as its latitude.
fn write_version(scratch: &Scratch, version: u8) {
    let document = |number: usize| manifest(&format!("m{number}"), point(1.0, version.into()));
    (0..DOCUMENTS / 2).for_each(|number| _ = scratch.json(&format!("in/{number}.json"), &document(number)));
    scratch.write("in/rest.jsonl", json_lines((DOCUMENTS / 2..DOCUMENTS).map(document)));
}

fn by_graph(nquads: &str) -> BTreeMap<&str, Vec<&str>> {
    let mut graphs: BTreeMap<_, Vec<_>> = BTreeMap::new();
    sorted_lines(nquads)
        .into_iter()
        .for_each(|line| graphs.entry(line.rsplit(' ').nth(1).unwrap()).or_default().push(line));
    graphs
}

/// Checks that the database and the graph agree, and hold only whole documents of these versions. Gives their number.
fn whole_documents(scratch: &Scratch, versions: &[&str]) -> usize {
    let (exported, versions) = (on_store(scratch, &["export"]).ok().out, versions.iter().map(|it| by_graph(it)));
    let (exported, versions) = (by_graph(&exported), versions.collect::<Vec<_>>());
    let mut expected = Vec::new();
    for (name, quads) in &exported {
        assert!(versions.iter().any(|version| version.get(name) == Some(quads)), "{name} is not whole");
        let wkt = quads.iter().find(|quad| quad.contains("POINT")).unwrap().split('"').nth(1).unwrap();
        expected.push(format!("{},{},{wkt}", name.trim_matches(['<', '>']), quads.len()));
    }
    let query = "SELECT ?g (COUNT(*) AS ?n) (MAX(IF(?p = geo:asWKT, STR(?o), '')) AS ?wkt) { GRAPH ?g { ?s ?p ?o } } GROUP BY ?g";
    let mut counted = scratch.rows(query, &STORE);
    counted.sort();
    expected.sort();
    assert_eq!(counted, expected);
    assert_eq!(status(scratch)["places"], exported.len());
    exported.len()
}

#[test]
fn a_load_killed_at_any_moment_leaves_whole_documents_and_the_next_completes_it() {
    let (scratch, mut runner) = (Scratch::new(), TestRunner::new(seeded(1)));
    let mut versions: Vec<String> = Vec::new();
    std::fs::create_dir(scratch.path("store")).unwrap();
    write_version(&scratch, 0);
    let start = Instant::now();
    scratch.run(&["load", "in", "--store", "rehearsal"]).ok();
    let whole_load = start.elapsed();
    for version in 1..=2 {
        write_version(&scratch, version);
        versions.push(scratch.run(&["convert", "in"]).ok().out);
        let versions: Vec<&str> = versions.iter().map(String::as_str).collect();
        for step in 0..4 {
            let mut load = scratch.command(&["load", "in", "--store", "store"]).stderr(Stdio::null()).spawn().unwrap();
            let moment = (0.0..0.25_f64).new_tree(&mut runner).unwrap().current() + 0.2 * f64::from(step);
            std::thread::sleep(whole_load.mul_f64(moment));
            load.kill().unwrap();
            load.wait().unwrap();
            let count = whole_documents(&scratch, &versions);
            assert!(version == 1 || count == DOCUMENTS, "{count} documents are left");
        }
        on_store(&scratch, &["load", "in"]).ok();
        assert_eq!(whole_documents(&scratch, &versions[versions.len() - 1..]), DOCUMENTS);
    }
}

#[cfg(unix)]
#[test]
fn a_full_disk_is_reported_and_loses_nothing() {
    let scratch = Scratch::new();
    on_store(scratch.json("first.json", &manifest("first", point(0.0, 0.0))), &["load", "first.json"]).ok();
    write_version(&scratch, 1);
    let all = scratch.run(&["convert", "first.json", "in"]).ok().out;

    let run = super::run_with_file_limit(&scratch, 600, &["load", "in"]);
    assert!(run.status == 2 && run.err.contains("If the disk is full"), "{run:?}");

    assert!((1..DOCUMENTS).contains(&whole_documents(&scratch, &[&all])));
    on_store(&scratch, &["load", "in"]).ok();
    assert_eq!(whole_documents(&scratch, &[&all]), DOCUMENTS + 1);
}

#[test]
fn loads_that_start_together_on_a_new_store_all_succeed() {
    let scratch = Scratch::new();
    let names = ["a.jsonl", "b.jsonl", "c.jsonl"];
    for name in names {
        scratch.write(name, json_lines((0..100).map(|number| manifest(&format!("{name}/{number}"), point(1.0, 1.0)))));
    }
    std::thread::scope(|scope| {
        let scratch = &scratch;
        names.iter().for_each(|name| _ = scope.spawn(move || on_store(scratch, &["load", name]).ok()));
    });
    assert_eq!(whole_documents(&scratch, &[&scratch.run(&[&["convert"], &names[..]].concat()).ok().out]), 300);
}

#[test]
fn a_migration_killed_at_any_moment_loses_nothing() {
    let scratch = Scratch::new();
    write_version(&scratch, 1);
    let all = scratch.run(&["convert", "in"]).ok().out;
    let start = Instant::now();
    on_store(&scratch, &["load", "in"]).ok();
    let whole_load = start.elapsed();
    super::downgrade(&scratch);
    for step in 0..8 {
        let mut opening = scratch.command(&["status", "--store", "store"]);
        let mut opening = opening.stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap();
        std::thread::sleep(whole_load.mul_f64(f64::from(step) / 8.0));
        opening.kill().unwrap();
        opening.wait().unwrap();
    }
    assert_eq!(whole_documents(&scratch, &[&all]), DOCUMENTS);
}
