//! How many Manifests are placed and dated, in a few lines.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::fmt::Write;

use placegraph_iiif::coverage::{Coverage, Obstacle};
use placegraph_text::count::Count;
use placegraph_text::quoting::Quoted;

/// How many labels or names a line shows.
const SHOWN: usize = 3;

const ADVICE: [(Obstacle, &str, &str); 4] = [
    (Obstacle::NoGazetteer, "Place names not looked up", "add --gazetteer built-in"),
    (Obstacle::UnsettledName, "Place names unknown or ambiguous", "a fuller --gazetteer PATH may settle them"),
    (Obstacle::UnreadPlaceLabel, "Labels not read", "if one says what place is shown, add --place-field LABEL"),
    (Obstacle::UnreadDateLabel, "Labels not read", "if one dates the object, add --date-field LABEL"),
];

/// Each line ends in a line feed. There is none without a Manifest.
pub(crate) fn to_text(coverage: &Coverage) -> String {
    if coverage.manifests == 0 {
        return String::new();
    }
    let (placed, dated) = (by_source(&coverage.placed_by), by_source(&coverage.dated_by));
    let manifests = Count(coverage.manifests, "Manifest");
    let mut text = format!("Of {manifests}, {} placed{placed} and {} dated{dated}.\n", coverage.placed, coverage.dated);
    for (obstacle, heading, advice) in ADVICE {
        let all = coverage.unresolved_names.iter().chain(&coverage.unread_labels);
        let shown = all.filter(|missed| missed.obstacle == obstacle).take(SHOWN);
        let shown: Vec<_> = shown.map(|missed| format!("{} ({})", Quoted(&missed.text), missed.count)).collect();
        if !shown.is_empty() {
            let _ = writeln!(text, "  {heading}: {}; {advice}.", shown.join(", "));
        }
    }
    text
}

/// The same, but nothing for a single Manifest of which nothing was inferred or missed.
pub(crate) fn to_text_if_notable(coverage: &Coverage) -> String {
    let is_inferred = |source: &&str| matches!(*source, "metadata" | "gazetteer");
    let is_notable = coverage.manifests > 1
        || coverage.placed_by.keys().any(is_inferred)
        || !(coverage.unread_labels.is_empty() && coverage.unresolved_names.is_empty());
    if is_notable { to_text(coverage) } else { String::new() }
}

/// Such as " (12 by navPlace, 3 by metadata)".
fn by_source(counts: &BTreeMap<&str, usize>) -> String {
    let mut counts: Vec<_> = counts.iter().collect();
    counts.sort_by_key(|(_, count)| Reverse(**count));
    let parts: Vec<_> = counts.iter().map(|(source, count)| format!("{count} by {source}")).collect();
    if parts.is_empty() { String::new() } else { format!(" ({})", parts.join(", ")) }
}
