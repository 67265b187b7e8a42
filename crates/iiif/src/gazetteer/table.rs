//! The lines of one gazetteer, with an index of their names, ids and codes.

use std::hash::BuildHasher;
use std::sync::LazyLock;

use placegraph_text::folding::fold;
use rustc_hash::FxBuildHasher;

use super::entry::GazetteerEntry;
use super::packed::Packed;

/// The built-in gazetteer. `gazetteer/generate.py` makes it from GeoNames (CC BY 4.0), Natural Earth and the Unicode CLDR.
pub static BUILT_IN: LazyLock<Table> =
    LazyLock::new(|| Table(Storage::Packed(Packed::new(include_bytes!("built-in.bin")))));

/// The entries of one gazetteer, which can be found by name, id or code.
pub struct Table(Storage);

enum Storage {
    /// A user's gazetteer, which is indexed when it is opened.
    Lines {
        /// A line for each entry, as [`GazetteerEntry::write`] writes it.
        lines: String,
        /// Sorted.
        index: Vec<IndexRow>,
    },
    /// The built-in one, which has its index with it.
    Packed(Packed),
}

/// Says which line has a name, an id or a code.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct IndexRow {
    hash: u32,
    /// The byte at which the line starts.
    line_start: u32,
}

/// Why some lines make no table.
#[derive(Debug, thiserror::Error)]
pub enum TableError {
    /// The index counts bytes in 32 bits.
    #[error("its names and geometries take more than 4 GiB; split it")]
    TooLarge,
    /// A line is not as [`GazetteerEntry::write`] writes it.
    #[error("a line of its table is damaged")]
    DamagedLine,
}

impl Table {
    /// Indexes the lines.
    pub fn new(lines: String) -> Result<Self, TableError> {
        if u32::try_from(lines.len()).is_err() {
            return Err(TableError::TooLarge);
        }
        let mut index = Vec::new();
        let mut line_start = 0;
        for line in lines.split_terminator('\n') {
            let entry = GazetteerEntry::parse(line).ok_or(TableError::DamagedLine)?;
            for_each_key(&entry, &mut |key| index.push(IndexRow { hash: hash(key), line_start }));
            line_start += line.len() as u32 + 1;
        }
        index.sort_unstable();
        index.dedup();
        Ok(Self(Storage::Lines { lines, index }))
    }

    /// The text that [`Self::new`] was given. The built-in table has none.
    pub fn text(&self) -> Option<&str> {
        match &self.0 {
            Storage::Lines { lines, .. } => Some(lines),
            Storage::Packed(_) => None,
        }
    }

    /// All the entries. Those of the built-in table are in the order of their levels, and are unpacked as they come.
    pub fn entries(&self) -> impl Iterator<Item = GazetteerEntry<'_>> {
        let lines: Box<dyn Iterator<Item = &str>> = match &self.0 {
            Storage::Lines { lines, .. } => Box::new(lines.split_terminator('\n')),
            Storage::Packed(packed) => Box::new(packed.lines()),
        };
        lines.filter_map(GazetteerEntry::parse)
    }

    /// The entries that have this name, id or code, and perhaps others, since hashes collide.
    fn hashed_as(&self, key: &str) -> impl Iterator<Item = GazetteerEntry<'_>> + use<'_> {
        let lines = match &self.0 {
            Storage::Lines { lines, index } => {
                let hash = hash(key);
                let rows =
                    index[index.partition_point(|row| row.hash < hash)..].iter().take_while(|row| row.hash == hash);
                rows.filter_map(|row| lines[row.line_start as usize..].lines().next()).collect()
            }
            Storage::Packed(packed) => packed.lines_with(key),
        };
        lines.into_iter().filter_map(GazetteerEntry::parse)
    }

    /// Each entry that has a name with this [`key`], and whether that is its main name.
    pub fn named(&self, wanted: &str) -> Vec<(GazetteerEntry<'_>, bool)> {
        let mut key = String::new();
        let mut is_wanted = |name| {
            write_key(name, &mut key);
            key == wanted
        };
        let found = self.hashed_as(wanted);
        found.filter_map(|entry| Some((entry, entry.names.split('|').position(&mut is_wanted)? == 0))).collect()
    }

    /// The entry with this GeoNames number or IRI.
    pub fn with_id(&self, id: &str) -> Option<GazetteerEntry<'_>> {
        self.hashed_as(id_key(id)).find(|entry| id_key(entry.id) == id_key(id))
    }

    /// The country or division that has this code.
    pub fn with_code(&self, code: &str) -> Option<GazetteerEntry<'_>> {
        self.hashed_as(code).find(|entry| entry.is_area() && entry.code == code && !code.is_empty())
    }
}

/// Gives `take` each key by which an entry is to be found: its names, its id, and the code of a region.
pub(super) fn for_each_key(entry: &GazetteerEntry<'_>, take: &mut dyn FnMut(&str)) {
    let mut key = String::new();
    for name in entry.names.split('|') {
        write_key(name, &mut key);
        take(&key);
    }
    take(id_key(entry.id));
    if entry.is_area() && !entry.is_outlined_district() {
        take(entry.code);
    }
}

fn hash(key: &str) -> u32 {
    FxBuildHasher.hash_one(key) as u32
}

/// People write one IRI with either scheme, and with or without the last slash.
fn id_key(id: &str) -> &str {
    id.trim_start_matches("https://").trim_start_matches("http://").trim_end_matches('/')
}

/// A name as it is compared: without case, accents, spaces and punctuation, and with "St." spelt out.
pub fn key(name: &str) -> String {
    let mut key = String::new();
    write_key(name, &mut key);
    key
}

fn write_key(name: &str, key: &mut String) {
    key.clear();
    let folded = fold(name);
    let is_gap = |letter: char| !letter.is_alphanumeric() && (letter.is_ascii() || " ・·、。".contains(letter));
    for word in folded.split(is_gap).filter(|word| !word.is_empty()) {
        key.push_str(match word {
            "st" | "sankt" | "sint" if key.is_empty() => "saint",
            "ste" if key.is_empty() => "sainte",
            "mt" if key.is_empty() => "mount",
            "ft" if key.is_empty() => "fort",
            _ => word,
        });
    }
}
