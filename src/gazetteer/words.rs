//! The lists of words that the reading of names depends on.

use std::sync::LazyLock;

use rustc_hash::{FxHashMap, FxHashSet};

use super::table::key;

/// In the order of `words.txt`.
#[derive(Clone, Copy)]
pub(super) enum List {
    Common,
    PersonOrThing,
    Subdivision,
    Direction,
}

impl List {
    pub fn has(self, word: &str) -> bool {
        static LISTS: LazyLock<Vec<FxHashSet<String>>> = LazyLock::new(|| {
            let words = |list: &str| list.lines().skip(1).flat_map(str::split_whitespace).map(key).collect();
            include_str!("words.txt").split("\n[").skip(1).map(words).collect()
        });
        LISTS[self as usize].contains(&key(word))
    }
}

/// The code of the division or country that an abbreviation with this key stands for.
pub(super) fn abbreviated(wanted: &str) -> Option<&'static str> {
    static CODES: LazyLock<FxHashMap<String, &str>> = LazyLock::new(|| {
        let lines = include_str!("abbreviations.txt").lines().filter(|line| !line.starts_with('#'));
        let lines = lines.filter_map(|line| line.split_once(' '));
        lines.flat_map(|(code, forms)| forms.split(' ').map(move |form| (key(form), code))).collect()
    });
    CODES.get(wanted).copied()
}
