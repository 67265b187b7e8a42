//! How many Manifests are placed and dated, in a few lines.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::fmt::Write;

use placegraph_iiif::coverage::{Coverage, Obstacle};
use placegraph_sort::SharedSort;
use placegraph_text::count::Count;
use placegraph_text::quoting::Quoted;

/// How many labels or names a line shows.
const SHOWN: usize = 3;

/// The wording of the line that lists the labels or names which met one obstacle.
struct ObstacleLine {
    obstacle: Obstacle,
    heading: &'static str,
    advice: &'static str,
}

const OBSTACLE_LINES: [ObstacleLine; 4] = [
    ObstacleLine {
        obstacle: Obstacle::NoGazetteer,
        heading: "Place names not looked up",
        advice: "add --gazetteer built-in",
    },
    ObstacleLine {
        obstacle: Obstacle::UnsettledName,
        heading: "Place names unknown or ambiguous",
        advice: "a fuller --gazetteer PATH may settle them",
    },
    ObstacleLine {
        obstacle: Obstacle::UnreadPlaceLabel,
        heading: "Labels not read",
        advice: "if one says what place is shown, add --place-field LABEL",
    },
    ObstacleLine {
        obstacle: Obstacle::UnreadDateLabel,
        heading: "Labels not read",
        advice: "if one dates the object, add --date-field LABEL",
    },
];

/// The counts, and advice on placing or dating more Manifests. Each line ends in a line feed. The text is empty if
/// there is nothing to say.
pub(crate) fn to_text(coverage: &Coverage) -> String {
    manifests_to_text(coverage) + &drawings_to_text(coverage)
}

fn drawings_to_text(coverage: &Coverage) -> String {
    match coverage.unplaced_drawings {
        0 => String::new(),
        count => format!(
            "Drawn on georeferenced maps, and not placed: {}; add --map-annotations.\n",
            Count(count, "Annotation")
        ),
    }
}

fn manifests_to_text(coverage: &Coverage) -> String {
    if coverage.manifests == 0 {
        return String::new();
    }
    let mut text = format!(
        "Of {}, {} placed{} and {} dated{}.\n",
        Count(coverage.manifests, "Manifest"),
        coverage.placed,
        by_source(&coverage.placed_by),
        coverage.dated,
        by_source(&coverage.dated_by),
    );
    if coverage.origins > 0 {
        let _ = writeln!(text, "  With a place of origin, which is not counted above: {}.", coverage.origins);
    }
    for ObstacleLine { obstacle, heading, advice } in OBSTACLE_LINES {
        let names_and_labels = coverage.unresolved_names.iter().chain(&coverage.unread_labels);
        let commonest = names_and_labels.filter(|missed| missed.obstacle == obstacle).take(SHOWN);
        let shown: Vec<_> = commonest.map(|missed| format!("{} ({})", Quoted(&missed.text), missed.count)).collect();
        if !shown.is_empty() {
            let _ = writeln!(text, "  {heading}: {}; {advice}.", shown.join(", "));
        }
    }
    text
}

/// As [`to_text`], but empty for a single Manifest, unless its place was inferred or something in it was missed.
pub(crate) fn to_text_if_notable(coverage: &Coverage) -> String {
    let has_inferred = coverage.placed_by.keys().any(|source| matches!(*source, "metadata" | "gazetteer"));
    let has_missed = !coverage.unread_labels.is_empty() || !coverage.unresolved_names.is_empty();
    let is_notable = coverage.manifests > 1 || has_inferred || has_missed || coverage.origins > 0;
    if is_notable { to_text(coverage) } else { drawings_to_text(coverage) }
}

/// Counts by source, the greatest first, such as " (12 by navPlace, 3 by metadata)". It is empty if there are none.
fn by_source(counts: &BTreeMap<&str, usize>) -> String {
    let mut counts: Vec<_> = counts.iter().collect();
    counts.shared_sort_by_key(|(_, count)| Reverse(**count));
    let parts: Vec<_> = counts.iter().map(|(source, count)| format!("{count} by {source}")).collect();
    if parts.is_empty() { String::new() } else { format!(" ({})", parts.join(", ")) }
}
