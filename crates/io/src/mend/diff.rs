//! A unified diff of two texts.
//!
//! `similar::TextDiff` chooses its algorithm at run time, so it compiles all six, each for several types of input.
//! This calls only its default, Myers's algorithm, for one type, and gives the same text.

use std::time::{Duration, Instant};

use similar::algorithms::{Capture, Compact, IdentifyDistinct, Replace, myers};
use similar::udiff::UnifiedHunkHeader;
use similar::{DiffOp, DiffableStr, group_diff_ops};

/// How many unchanged lines are shown before and after a change.
const CONTEXT_LINES: usize = 3;

/// After this long, the search settles for a diff that is right but longer than it need be.
const TIME_LIMIT: Duration = Duration::from_secs(5);

/// The changes from `before` to `after`, for a file called `name`. It is empty if there are none.
pub(super) fn unified_diff(name: &str, before: &str, after: &str) -> String {
    let old_lines = before.tokenize_lines();
    let new_lines = after.tokenize_lines();
    let mut diff = String::new();
    for hunk in group_diff_ops(edits(&old_lines, &new_lines), CONTEXT_LINES) {
        if hunk.is_empty() {
            continue;
        }
        if diff.is_empty() {
            diff = format!("--- {name}\n+++ {name}\n");
        }
        diff += &format!("{}\n", UnifiedHunkHeader::new(&hunk));
        for edit in &hunk {
            match edit {
                DiffOp::Equal { .. } => push_lines(&mut diff, ' ', &old_lines[edit.old_range()]),
                DiffOp::Delete { .. } => push_lines(&mut diff, '-', &old_lines[edit.old_range()]),
                DiffOp::Insert { .. } => push_lines(&mut diff, '+', &new_lines[edit.new_range()]),
                DiffOp::Replace { .. } => {
                    push_lines(&mut diff, '-', &old_lines[edit.old_range()]);
                    push_lines(&mut diff, '+', &new_lines[edit.new_range()]);
                }
            }
        }
    }
    diff
}

/// The runs of lines that are kept, deleted, inserted or replaced.
fn edits(old_lines: &[&str], new_lines: &[&str]) -> Vec<DiffOp> {
    let deadline = Instant::now().checked_add(TIME_LIMIT);
    // Equal lines get equal numbers, which are quicker to compare.
    let numbered = IdentifyDistinct::<u32>::new(old_lines, 0..old_lines.len(), new_lines, 0..new_lines.len());
    let old = numbered.old_lookup();
    let new = numbered.new_lookup();
    let mut edits = Compact::new(Replace::new(Capture::new()), old, new);
    let Ok(()) = myers::diff_deadline(&mut edits, old, numbered.old_range(), new, numbered.new_range(), deadline);
    edits.into_inner().into_inner().into_ops()
}

fn push_lines(diff: &mut String, sign: char, lines: &[&str]) {
    for line in lines {
        diff.push(sign);
        diff.push_str(line);
        if !line.ends_with(['\r', '\n']) {
            diff.push_str("\n\\ No newline at end of file\n");
        }
    }
}

#[cfg(test)]
mod tests {
    use proptest::collection::vec;
    use proptest::prelude::*;
    use similar::TextDiff;

    use super::*;

    proptest! {
        /// `similar` takes other paths above 100 and 512 lines, so the texts have up to 800.
        #[test]
        fn the_diff_is_the_one_that_similar_writes(
            lines in vec((0..40_u8, 0..12_u8), 0..800),
            last_line in "(end)?\r?",
        ) {
            let mut before = String::new();
            let mut after = String::new();
            for (line, change) in lines {
                if change != 0 {
                    before += &format!("{line}\n");
                }
                match change {
                    1 => {}
                    2 => after += &format!("{line} changed\r\n"),
                    _ => after += &format!("{line}\n"),
                }
            }
            after += &last_line;
            let expected = TextDiff::from_lines(&before, &after).unified_diff().header("a.json", "a.json").to_string();
            prop_assert_eq!(unified_diff("a.json", &before, &after), expected);
        }
    }
}
