//! From the names of places to where they are.
//!
//! A wrong place is worse than none, so a name gives one only if its qualifiers, the rest of its record or the sheer
//! size of the place leave no real doubt. `docs/gazetteer.md` has the rules.

mod candidates;
pub mod entry;
mod heading;
mod record;
pub mod table;
#[cfg(test)]
mod tests;
mod towns;
mod words;

use std::fmt;
use std::sync::Arc;

pub use entry::GazetteerEntry;
pub use heading::PlaceField;
use placegraph_text::digest::Digest;
use table::{BUILT_IN, Table, TableError};
pub use towns::towns_in;

/// What `--gazetteer` calls the built-in one.
pub const BUILT_IN_NAME: &str = "built-in";

/// One list of places, with its index of names. Clones share it.
#[derive(Clone)]
pub enum Gazetteer {
    /// It is unpacked when a name is first looked up.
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
    Found(GazetteerEntry<'g>),
    /// The likeliest first.
    Choices(Vec<GazetteerEntry<'g>>),
    Unknown,
}

impl Gazetteers {
    pub fn built_in() -> Self {
        Self(vec![Gazetteer::BuiltIn])
    }

    /// What a store knows them by: `built-in`, or a digest of the content.
    pub fn ids(&self) -> Vec<String> {
        self.0.iter().map(|gazetteer| gazetteer.id().to_owned()).collect()
    }

    /// The id and the lines of each that was read from a file.
    pub fn files(&self) -> impl Iterator<Item = (&str, &str)> {
        self.0.iter().filter_map(|gazetteer| match gazetteer {
            Gazetteer::BuiltIn => None,
            Gazetteer::File(digest, table) => Some((&**digest, &*table.lines)),
        })
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Each table, and whether it was asked for. The built-in one is always there, to explain qualifiers.
    fn tables(&self) -> impl Iterator<Item = (&Table, bool)> {
        let has_built_in = self.0.iter().any(|gazetteer| matches!(gazetteer, Gazetteer::BuiltIn));
        let given = self.0.iter().map(|gazetteer| match gazetteer {
            Gazetteer::BuiltIn => (&*BUILT_IN, true),
            Gazetteer::File(_, table) => (&**table, true),
        });
        given.chain((!has_built_in).then_some(()).into_iter().map(|()| (&*BUILT_IN, false)))
    }

    /// Looks up one name, such as "Lisbon", "Paris, Texas" or a GeoNames URI. What it gives has a geometry.
    pub fn find(&self, name: &str) -> NameMatch<'_> {
        let mut all = self.item(name.trim(), PlaceField::Place);
        let Some(mut meanings) = all.pop().filter(|it| all.is_empty() && !it.is_broader) else {
            return NameMatch::Unknown;
        };
        // Whoever asks for Nice means the town.
        meanings.is_doubtful &= meanings.inside.is_some() || name.contains(['>', '-']);
        match record::choose(&meanings).filter(|it| it.is_given && it.entry.geometry().is_some()) {
            Some(chosen) => NameMatch::Found(chosen.entry),
            None => Some(record::choices(&meanings.candidates))
                .filter(|it| !it.is_empty())
                .map_or(NameMatch::Unknown, NameMatch::Choices),
        }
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
        let ends = self.code.match_indices('.').map(|(at, _)| at).chain([self.code.len()]);
        let codes: Vec<_> = ends.take(2).map(|end| &self.code[..end]).filter(|code| !code.is_empty()).collect();
        let areas = codes.into_iter().rev().filter_map(|code| BUILT_IN.with_code(code));
        areas.filter(|area| area.level < self.level).try_for_each(|area| write!(formatter, ", {}", area.name()))
    }
}
