//! Hints at the common mistakes that would otherwise give an empty result in silence.

use super::Query;

/// One sentence or two each, on one line.
pub(crate) fn of(_query: &Query) -> Vec<String> {
    Vec::new()
}
