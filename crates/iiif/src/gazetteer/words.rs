//! The lists of words that the reading of names depends on.

use std::sync::LazyLock;

use rustc_hash::{FxHashMap, FxHashSet};

use super::table::key;

/// The sections of `words.txt`, `title-words.txt` and `homonyms.txt`, in their order.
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

    /// "City", "map", "view".
    PlaceNoun,
    /// "Cathedral", "bridge".
    Sight,
    /// "Census", "municipal".
    Civic,
    /// "History", "description".
    Topic,
    /// "At", "in", "near".
    Locative,
    /// "Of".
    Genitive,
    /// "The".
    Article,
    /// "And", "with".
    Joint,
    /// "By", "duke", "steamer".
    NotBeforePlace,
    /// "Born", "printed".
    NotBeforeLocative,
    /// "River", "street", "psalter".
    NotAfterPlace,
    /// "Published", "engraved".
    Credit,
    /// "MS", "Cod."
    Shelfmark,
    /// "City", "Stadt".
    TownNoun,
    /// "Saint", "San".
    Saint,
    /// "St.", "Mr."
    Shortened,

    /// The names of smaller places that dictionaries have as words. Far more than [`Self::Common`], and less often meant so.
    OrdinaryWord,
    /// The names of smaller places that are also surnames.
    Surname,
    /// The names of places that are also given names.
    GivenName,
}

impl WordList {
    pub(super) fn has(self, word: &str) -> bool {
        self.has_key(&key(word))
    }

    /// As [`has`](Self::has), for a word that is in the form of [`key`] already.
    pub(super) fn has_key(self, wanted: &str) -> bool {
        static LISTS: LazyLock<Vec<FxHashSet<String>>> = LazyLock::new(|| {
            let files = [include_str!("words.txt"), include_str!("title-words.txt"), include_str!("homonyms.txt")];
            let words = |list: &str| list.lines().skip(1).flat_map(str::split_whitespace).map(key).collect();
            files.into_iter().flat_map(|file| file.split("\n[").skip(1)).map(words).collect()
        });
        LISTS[self as usize].contains(wanted)
    }
}

/// Whether a text, in the form of [`key`], has a part of the name of a library or another who holds things.
pub(crate) fn names_a_holder(key: &str) -> bool {
    const HOLDERS: &str = "librar bibliot museum musee museo archiv archief collection sammlung collectie \
                           gallery galerie shelf stacks storage depot magazin 図書館 博物館 文書館 資料館 文庫";
    HOLDERS.split_whitespace().any(|word| key.contains(word))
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
