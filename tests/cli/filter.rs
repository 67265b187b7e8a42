//! `convert -` as a stateless filter.

use std::collections::HashSet;

use crate::harness::{Scratch, manifest, point};

#[test]
fn the_output_is_the_same_wherever_the_input_is_split() {
    let scratch = Scratch::new();
    // A repeat, and another document with the same id.
    let lines =
        [("a", 1.0), ("b", 2.0), ("a", 1.0), ("a", 3.0)].map(|(id, x)| format!("{}\n", manifest(id, point(x, 0.0))));
    for format in ["nquads", "geojsonl"] {
        let convert = |input: &str| scratch.pipe(&["convert", "-", "--to", format], input).ok();
        let whole = convert(&lines.concat());
        assert_eq!(whole.out, lines.iter().map(|line| convert(line).out).collect::<String>());
        assert!(whole.err.contains("1 warning document-id-reused  first at standard input:4"), "{}", whole.err);
    }
}

#[test]
fn processes_never_share_a_blank_node() {
    let scratch = Scratch::new();
    let [first, second] = ["a", "b"].map(|id| {
        let quads = scratch.pipe(&["convert", "-"], manifest(id, point(1.0, 1.0)).to_string()).ok().out;
        quads.split(' ').filter(|term| term.starts_with("_:")).map(str::to_owned).collect::<HashSet<_>>()
    });
    assert!(!first.is_empty() && first.is_disjoint(&second));
}
