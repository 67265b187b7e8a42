//! What is known of places, whatever it came from, and which Manifest each entry is for.

use std::cmp::Reverse;

use geo::Geometry;
use placegraph_geometry::Shape;
use placegraph_geometry::coordinates::Written;
use placegraph_text::count::Count;
use placegraph_text::quoting::Quoted;
use rustc_hash::FxHashMap;

use super::log::Log;
use super::manifest::{KnownName, NameSource};
use super::names::Key;

/// How many entries of one name are compared, or listed in a message.
const FEW: usize = 5;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Origin {
    Mods,
    Marc,
    Sheet,
    Georeference,
    Metadata,
}

impl Origin {
    /// None unless its entries are records, of which a Manifest has one.
    pub(super) fn record_format(self) -> Option<&'static str> {
        match self {
            Self::Mods => Some("MODS"),
            Self::Marc => Some("MARC"),
            _ => None,
        }
    }

    pub(super) fn noun(self) -> &'static str {
        match self {
            Self::Mods | Self::Marc => "record",
            Self::Sheet => "row",
            Self::Georeference => "georeferenced map",
            Self::Metadata => "description",
        }
    }
}

#[derive(Default, PartialEq, Eq)]
pub(super) struct Location {
    /// As GeoJSON.
    pub geometry: String,
    pub name: Option<String>,
    /// The labels by which a Range may mean it, the most telling first.
    pub headings: Vec<String>,
    /// Its IRIs in gazetteers.
    pub links: Vec<String>,
    /// The `metadata` entry that it was read from.
    pub evidence: Option<String>,
    /// Which of its record's subjects it is from, counted from the record.
    pub subject: u32,
}

impl Location {
    pub(super) fn at(geometry: Geometry) -> Self {
        Self { geometry: Shape::from(geometry).to_geojson(), ..Self::default() }
    }

    /// Reports what is wrong or doubtful about the coordinates.
    pub(super) fn read((text, reading): Written, at: &str, log: &mut Log) -> Option<Self> {
        let text = Quoted(&text);
        let reading =
            reading.inspect_err(|cause| log.error(at, format_args!("{text} gives no place: {cause}"))).ok()?;
        for doubt in reading.doubts {
            log.warning(at, format_args!("{text} {doubt}"));
        }
        Some(Self { name: reading.name, ..Self::at(reading.geometry) })
    }
}

/// A record, a row or a map.
#[derive(Default)]
pub(super) struct Entry {
    /// Its file, line and name, for messages.
    pub at: String,
    pub title: Option<String>,
    /// The id or label of the Canvas or Range that it is about, within the Manifest that it names.
    pub part: Option<String>,
    pub places: Vec<Location>,
    pub is_used: bool,
}

/// The surest claim that any Manifest has on an entry.
struct Claim {
    rank: (NameSource, Reverse<usize>),
    by: String,
    is_contested: bool,
}

pub(crate) struct Catalogue {
    pub(super) origin: Origin,
    pub(super) entries: Vec<Entry>,
    /// Each list is in ascending order.
    index: FxHashMap<Key, Vec<usize>>,
    claims: FxHashMap<usize, Claim>,
    /// It is a file of one record that names no Manifest; and whether that record has an identifier.
    pub(super) lone_record: Option<bool>,
}

impl Catalogue {
    pub(crate) fn new(origin: Origin) -> Self {
        Self {
            origin,
            entries: Vec::new(),
            index: FxHashMap::default(),
            claims: FxHashMap::default(),
            lone_record: None,
        }
    }

    pub(super) fn add(&mut self, entry: Entry, keys: impl IntoIterator<Item = Key>) {
        for key in keys {
            let named = self.index.entry(key).or_default();
            if named.last() != Some(&self.entries.len()) {
                named.push(self.entries.len());
            }
        }
        self.entries.push(entry);
    }

    pub(super) fn named(&self, key: &Key) -> &[usize] {
        self.index.get(key).map_or(&[], Vec::as_slice)
    }

    /// Notes which entries a Manifest would take. `who` tells it from other Manifests.
    pub(super) fn claim(&mut self, known_names: &[KnownName<'_>], who: &str) {
        for (entry, known) in self.candidates(known_names).unwrap_or_default() {
            let new = || Claim { rank: known.rank, by: known.link.unwrap_or(who).to_owned(), is_contested: false };
            let claim = self.claims.entry(entry).or_insert_with(new);
            if known.rank < claim.rank {
                *claim = new();
            }
            claim.is_contested |= known.rank == claim.rank && known.link.unwrap_or(who) != claim.by;
        }
    }

    /// The entries for a Manifest, once all have made their claims. The error says why it is not clear.
    pub(super) fn entries_for(&self, known_names: &[KnownName<'_>]) -> Result<Vec<usize>, String> {
        let mut entries = Vec::new();
        for (entry, known) in self.candidates(known_names)? {
            let Some(best) = self.claims.get(&entry) else { continue };
            let is_surest = known.rank == best.rank;
            // The volumes of one work link to one record, which may name only the first of them.
            let is_linked = known.rank.0 == NameSource::SeeAlso && best.rank.0 == NameSource::WholeUrl;
            if known.rank.0 == NameSource::WholeUrl || is_linked || (is_surest && !best.is_contested) {
                entries.push(entry);
            } else if is_surest {
                let at = &self.entries[entry].at;
                return Err(format!("another Manifest fits {at} just as well; name this one there by its whole id"));
            }
        }
        Ok(entries)
    }

    fn candidates<'c, 'a>(&self, known_names: &'c [KnownName<'a>]) -> Result<Vec<(usize, &'c KnownName<'a>)>, String> {
        let hits =
            known_names.iter().map(|known| (self.named(&known.key), known)).filter(|(entries, _)| !entries.is_empty());
        if self.origin.record_format().is_none() {
            let mut all: Vec<_> =
                hits.flat_map(|(entries, known)| entries.iter().map(move |&entry| (entry, known))).collect();
            all.sort_by_key(|&(entry, _)| entry);
            all.dedup_by_key(|&mut (entry, _)| entry);
            return Ok(all);
        }
        // A Manifest has one record. If its surest name is in several, its other names may say which.
        let Some((rivals, known)) = hits.clone().next() else { return Ok(Vec::new()) };
        let mut singled_out = hits.filter(|(entries, _)| entries.len() == 1).map(|(entries, _)| entries[0]);
        if let Some(entry) = singled_out.find(|entry| rivals.binary_search(entry).is_ok()) {
            return Ok(vec![(entry, known)]);
        }
        let places = |entry: &usize| &self.entries[*entry].places;
        if rivals.len() <= FEW && rivals.iter().all(|rival| places(rival) == places(&rivals[0])) {
            return Ok(rivals.iter().map(|&entry| (entry, known)).collect());
        }
        let listed: Vec<&str> = rivals.iter().take(FEW).map(|&entry| &*self.entries[entry].at).collect();
        Err(format!("{} fit it equally well ({})", Count(rivals.len(), "record"), listed.join("; ")))
    }
}
