//! From the names of places to where they are.
//!
//! A wrong place is worse than none, so a name gives one only if its qualifiers, the rest of its record or the sheer
//! size of the place leave no real doubt. `docs/gazetteer.md` has the rules.
//!
//! From the whole to its parts: a `record` has fields, the `value` of a field has items, an item is a `heading`, and a
//! heading has a `name` or an `address` in each part. A name has `meanings`, which are `candidates` from a `table`.
//! The built-in table is `packed`. The names in a `title` are picked out first, and then settled as those of a record are.

mod address;
mod candidates;
pub(crate) mod countries;
pub mod entry;
mod field;
mod heading;
mod meanings;
mod name;
pub mod packed;
mod record;
pub mod table;
#[cfg(test)]
mod tests;
mod title;
mod title_words;
mod towns;
mod unspaced_title;
mod value;
mod words;

use std::fmt;
use std::sync::Arc;

use candidates::NameCandidate;
pub use entry::GazetteerEntry;
pub use field::PlaceField;
use placegraph_text::digest::Digest;
pub use record::{Resolved, ResolvedPlace, Unresolved};
use table::{BUILT_IN, Table, TableError};
pub use title::TitleKind;
pub use towns::{Town, towns_in};
pub(crate) use words::names_a_holder;

/// What `--gazetteer` calls the built-in one.
pub const BUILT_IN_NAME: &str = "built-in";

/// One list of places, with its index of names. Clones share it.
#[derive(Clone)]
pub enum Gazetteer {
    /// The one that is compiled in. Its parts are unpacked as names are looked up.
    BuiltIn,
    /// One that the user gave, with the digest of its lines.
    File(String, Arc<Table>),
}

impl Gazetteer {
    /// Indexes lines that [`GazetteerEntry::write`] has written.
    pub fn from_lines(lines: String) -> Result<Self, TableError> {
        let digest = Digest::of(&[lines.as_bytes()]).to_string();
        Ok(Self::File(digest, Arc::new(Table::new(lines)?)))
    }

    fn table(&self) -> &Table {
        match self {
            Self::BuiltIn => &BUILT_IN,
            Self::File(_, table) => table,
        }
    }

    /// What a store knows it by: `built-in`, or a digest of its content.
    pub fn id(&self) -> &str {
        match self {
            Self::BuiltIn => BUILT_IN_NAME,
            Self::File(digest, _) => digest,
        }
    }
}

/// The gazetteers of a run, in the order given. The first that knows a name wins.
#[derive(Clone, Default)]
pub struct Gazetteers(pub Vec<Gazetteer>);

/// What a name that a user has typed means.
pub enum NameMatch<'g> {
    /// The name means this entry, which has a geometry.
    Found(GazetteerEntry<'g>),
    /// The name could be any of these, the likeliest first.
    Choices(Vec<GazetteerEntry<'g>>),
    /// No gazetteer has the name.
    Unknown,
}

/// A table in which names are looked up.
#[derive(Clone, Copy)]
struct SearchedTable<'g> {
    table: &'g Table,
    /// Whether the user asked for it. If not, it only explains qualifiers, and gives no places.
    is_given: bool,
}

impl SearchedTable<'_> {
    fn unrequested_built_in() -> Self {
        Self { table: &BUILT_IN, is_given: false }
    }
}

impl Gazetteers {
    /// The built-in gazetteer alone.
    pub fn built_in() -> Self {
        Self(vec![Gazetteer::BuiltIn])
    }

    /// What a store knows them by: `built-in`, or a digest of the content.
    pub fn ids(&self) -> Vec<String> {
        self.0.iter().map(|gazetteer| gazetteer.id().to_owned()).collect()
    }

    /// The id and the lines of each gazetteer that was read from a file.
    pub fn files(&self) -> impl Iterator<Item = (&str, &str)> {
        self.0.iter().filter_map(|gazetteer| match gazetteer {
            Gazetteer::BuiltIn => None,
            Gazetteer::File(digest, table) => Some((&**digest, table.text()?)),
        })
    }

    /// Whether the user gave no gazetteer, so that no name gives a place.
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// The tables in the order in which they are searched. The built-in one is always there, to explain qualifiers.
    fn tables(&self) -> impl Iterator<Item = SearchedTable<'_>> {
        let given = self.0.iter().map(|gazetteer| SearchedTable { table: gazetteer.table(), is_given: true });
        given.chain((!self.has_built_in()).then(SearchedTable::unrequested_built_in))
    }

    fn has_built_in(&self) -> bool {
        self.0.iter().any(|gazetteer| matches!(gazetteer, Gazetteer::BuiltIn))
    }

    /// Every entry of the user's own gazetteers, and then of the built-in one, each after the gazetteer that has it.
    pub fn entries(&self) -> impl Iterator<Item = (&Gazetteer, GazetteerEntry<'_>)> {
        let files = self.0.iter().filter(|gazetteer| !matches!(gazetteer, Gazetteer::BuiltIn));
        static ALWAYS: Gazetteer = Gazetteer::BuiltIn;
        files.chain([&ALWAYS]).flat_map(|gazetteer| gazetteer.table().entries().map(move |entry| (gazetteer, entry)))
    }

    /// Looks up one name that a user has typed, such as "Lisbon", "Paris, Texas" or a GeoNames URI.
    pub fn find(&self, name: &str) -> NameMatch<'_> {
        let mut places = self.read_item(name.trim(), PlaceField::Place);
        let [meanings] = &mut places[..] else { return NameMatch::Unknown };
        if meanings.is_broader {
            return NameMatch::Unknown;
        }
        // A bare name is not doubted for being an ordinary word here: whoever asks for Nice means the town.
        let is_bare = meanings.inside.is_none() && !name.contains(['>', '-']);
        if is_bare {
            meanings.is_doubtful = false;
        }
        if let Some(chosen) = meanings.choose().filter(NameCandidate::gives_place) {
            return NameMatch::Found(chosen.entry);
        }
        let choices = meanings.choices();
        if choices.is_empty() { NameMatch::Unknown } else { NameMatch::Choices(choices) }
    }
}

impl fmt::Debug for Gazetteers {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.ids().fmt(formatter)
    }
}

/// As "Athens, Ohio, United States", which [`Gazetteers::find`] reads.
impl fmt::Display for GazetteerEntry<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(self.name())?;
        // The code `US.OH.009` is within `US` and `US.OH`.
        let ends = self.code.match_indices('.').map(|(dot, _)| dot).chain([self.code.len()]);
        let country_and_division: Vec<_> = ends.take(2).map(|end| &self.code[..end]).collect();
        for code in country_and_division.into_iter().rev().filter(|code| !code.is_empty()) {
            if let Some(area) = BUILT_IN.with_code(code).filter(|area| area.level < self.level) {
                write!(formatter, ", {}", area.name())?;
            }
        }
        Ok(())
    }
}
