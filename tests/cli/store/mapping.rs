//! A store reads its documents again only when the mapping's version changes, so that must change with the output.

use sha2::{Digest, Sha256};

use super::{on_store, status};
use crate::harness::{Scratch, in_repository};
use crate::rules::suite;

#[test]
fn the_mapping_has_a_new_version_whenever_its_output_changes() {
    let scratch = Scratch::new();
    let cases = ["rules", "scoping", "ordering"].into_iter().flat_map(suite).map(|case| case["input"].clone());
    scratch.write("in/cases.jsonl", super::json_lines(cases.filter(|input| input.is_object())));
    for sample in std::fs::read_dir(in_repository("samples")).unwrap().map(|entry| entry.unwrap().path()) {
        let text = std::fs::read_to_string(&sample).unwrap_or_default().replace("\r\n", "\n");
        scratch.write(&format!("in/{}", sample.file_name().unwrap().display()), text);
    }
    on_store(&scratch, &["load", "in"]);

    let mut output = on_store(&scratch, &["export"]).out + &on_store(&scratch, &["export", "--to", "geojson"]).out;
    assert!(output.len() > 500_000, "{}", output.len());
    for total in status(&scratch)["findings"].as_array().unwrap() {
        output += &format!("{} {} {}", total["rule"], total["severity"], total["count"]);
    }
    let digest: String = Sha256::digest(output)[..12].iter().map(|byte| format!("{byte:02x}")).collect();
    let db = rusqlite::Connection::open(scratch.path("store/documents.sqlite")).unwrap();
    let version: u32 = db.query_row("SELECT mapping FROM store", [], |row| row.get(0)).unwrap();

    let known = std::fs::read_to_string(in_repository("tests/stores/mappings.txt")).unwrap();
    let recorded = known.lines().find_map(|line| line.strip_prefix(&format!("{version} ")));
    assert!(
        recorded == Some(&digest),
        "raise MAPPING_VERSION in crates/iiif/src/pipeline/mod.rs, and add it to tests/stores/mappings.txt with {digest}"
    );
}
