//! The lists of words that the reading of names depends on.

use std::sync::LazyLock;

use rustc_hash::{FxHashMap, FxHashSet};

use super::table::key;

/// The sections of `words.txt`, in its order.
#[derive(Clone, Copy)]
pub(super) enum WordList {
    /// Ordinary words that are also the names of places.
    Common,
    /// Names of places that a subject more often uses for a person or a thing.
    PersonOrThing,
    /// The words that follow a place in a subject heading, such as "Maps".
    Subdivision,
    /// "North", "Northern" and the like.
    Direction,
    /// Names for the whole world.
    World,
}

impl WordList {
    pub(super) fn has(self, word: &str) -> bool {
        static LISTS: LazyLock<Vec<FxHashSet<String>>> = LazyLock::new(|| {
            let words = |list: &str| list.lines().skip(1).flat_map(str::split_whitespace).map(key).collect();
            include_str!("words.txt").split("\n[").skip(1).map(words).collect()
        });
        LISTS[self as usize].contains(&key(word))
    }
}

/// The code of the division or country that an abbreviation with this key stands for.
pub(super) fn abbreviated(wanted: &str) -> Option<&'static str> {
    static CODES: LazyLock<FxHashMap<String, &str>> = LazyLock::new(|| codes(include_str!("abbreviations.txt"), " "));
    CODES.get(wanted).copied()
}

/// The code of the division or country that holds a well-known place which the built-in gazetteer lacks.
pub(super) fn holder_of_unlisted(name: &str) -> Option<&'static str> {
    static CODES: LazyLock<FxHashMap<String, &str>> = LazyLock::new(|| codes(include_str!("unlisted.txt"), "; "));
    CODES.get(&key(name)).copied().filter(|_| name.len() > 2 || is_postal_code(name))
}

/// Two capitals, which may stand for a country, or for a part of any of several.
pub(super) fn is_postal_code(name: &str) -> bool {
    name.len() == 2 && name.bytes().all(|byte| byte.is_ascii_uppercase())
}

/// The code for each name's key. Each line of `text` is a code, a space, and names with `separator` between them.
fn codes(text: &'static str, separator: &'static str) -> FxHashMap<String, &'static str> {
    let lines = text.lines().filter(|line| !line.starts_with('#')).filter_map(|line| line.split_once(' '));
    lines.flat_map(|(code, names)| names.split(separator).map(move |name| (key(name), code))).collect()
}
