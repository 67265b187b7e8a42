//! What is known of places, whatever it came from, and which Manifest each entry is for.
//!
//! An entry is referred to by its index in [`Catalogue::entries`].

use geo::Geometry;
use placegraph_geometry::coordinates::Written;
use placegraph_iiif::place::PlaceRole;
use placegraph_sort::SharedSort;
use placegraph_text::count::Count;
use placegraph_text::quoting::Quoted;
use rustc_hash::FxHashMap;

use super::manifest::{KnownName, NameRank, NameSource};
use super::names::NameKey;
use crate::rewriting::RewriteLog;

/// The most records of one name that are compared, or listed in a message.
const MAX_RIVALS: usize = 5;

/// Where the places come from.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum CatalogueKind {
    Mods,
    Marc,
    Spreadsheet,
    /// The Georeference Annotations among the inputs.
    Georeference,
    /// Each Manifest's own `metadata`. Such a catalogue has no entries.
    Metadata,
}

impl CatalogueKind {
    /// The name of the format, if the entries are records. A Manifest has one record, but any number of rows or maps.
    pub(super) fn record_format(self) -> Option<&'static str> {
        match self {
            Self::Mods => Some("MODS"),
            Self::Marc => Some("MARC"),
            _ => None,
        }
    }

    /// What messages call an entry.
    pub(super) fn noun(self) -> &'static str {
        match self {
            Self::Mods | Self::Marc => "record",
            Self::Spreadsheet => "row",
            Self::Georeference => "georeferenced map",
            Self::Metadata => "description",
        }
    }

    /// What an entry can be matched with, in the words of a message.
    pub(super) fn sought_hosts(self) -> &'static str {
        match self {
            Self::Mods | Self::Marc | Self::Metadata => "Manifest",
            Self::Spreadsheet => "Manifest, Canvas or Range",
            Self::Georeference => "Canvas",
        }
    }
}

/// A place as the catalogue gives it, before it is a Feature.
#[derive(PartialEq)]
pub(super) struct CataloguePlace {
    pub geometry: Geometry,
    pub name: Option<String>,
    /// The labels by which a Range may mean this place, the most telling first.
    pub headings: Vec<String>,
    /// The place's IRIs in gazetteers.
    pub links: Vec<String>,
    /// The `metadata` entry that the place was read from.
    pub evidence: Option<String>,
    /// None for a place that the object shows.
    pub role: Option<PlaceRole>,
    /// Tells the subjects of one MODS record apart: it counts the XML nodes from the record to the place's subject.
    pub subject: u32,
}

impl CataloguePlace {
    /// A place of which nothing else is known.
    pub(super) fn new(geometry: Geometry) -> Self {
        Self { geometry, name: None, headings: Vec::new(), links: Vec::new(), evidence: None, role: None, subject: 0 }
    }

    /// The place that some coordinates give, if any. Whatever is wrong or doubtful about them is logged.
    pub(super) fn read((text, reading): Written, citation: &str, log: &mut RewriteLog) -> Option<Self> {
        let text = Quoted(&text);
        let coordinates = match reading {
            Ok(coordinates) => coordinates,
            Err(cause) => {
                log.error(citation, format_args!("{text} gives no place: {cause}"));
                return None;
            }
        };
        for doubt in coordinates.doubts {
            log.warning(citation, format_args!("{text} {doubt}"));
        }
        Some(Self { name: coordinates.name, ..Self::new(coordinates.geometry) })
    }
}

/// A record, a row or a georeferenced map.
#[derive(Default)]
pub(super) struct CatalogueEntry {
    /// The entry's file, line and name, for messages.
    pub citation: String,
    pub title: Option<String>,
    /// The id or label of the Canvas or Range that the entry is about, within the Manifest that the entry names.
    pub part: Option<String>,
    pub places: Vec<CataloguePlace>,
    /// Whether some Manifest has been matched with the entry.
    pub is_used: bool,
}

/// A record that is the whole catalogue and names no Manifest, so that it may be paired with a lone Manifest.
#[derive(Clone, Copy)]
pub(super) struct LoneRecord {
    pub has_identifier: bool,
}

/// Why it is not clear which entry is a Manifest's.
#[derive(Debug, thiserror::Error)]
pub(super) enum UnclearMatch {
    #[error("another Manifest fits {citation} just as well; name this one there by its whole id")]
    SeveralManifests { citation: String },
    /// `citations` are those of the first few records.
    #[error("{} fit it equally well ({})", Count(*.count, "record"), .citations.join("; "))]
    SeveralRecords { count: usize, citations: Vec<String> },
}

/// An entry that shares a name with a Manifest.
struct SharedName<'n, 'a> {
    entry: usize,
    name: &'n KnownName<'a>,
}

/// The surest claim that any Manifest has on an entry.
struct Claim {
    rank: NameRank,
    /// The Manifest that makes the claim, or the `seeAlso` through which any number of Manifests make it.
    claimant: String,
    /// Whether another claimant is just as sure.
    is_contested: bool,
}

/// The entries, with the names of each and the claims that Manifests have made on them.
pub(crate) struct Catalogue {
    pub(super) kind: CatalogueKind,
    pub(super) entries: Vec<CatalogueEntry>,
    /// The entries that have each name, in ascending order.
    entries_by_name: FxHashMap<NameKey, Vec<usize>>,
    /// By entry.
    claims: FxHashMap<usize, Claim>,
    pub(super) lone_record: Option<LoneRecord>,
}

impl Catalogue {
    pub(crate) fn new(kind: CatalogueKind) -> Self {
        Self {
            kind,
            entries: Vec::new(),
            entries_by_name: FxHashMap::default(),
            claims: FxHashMap::default(),
            lone_record: None,
        }
    }

    /// Adds an entry under each of its names, which may repeat.
    pub(super) fn add(&mut self, entry: CatalogueEntry, names: impl IntoIterator<Item = NameKey>) {
        let index = self.entries.len();
        for name in names {
            let namesakes = self.entries_by_name.entry(name).or_default();
            if namesakes.last() != Some(&index) {
                namesakes.push(index);
            }
        }
        self.entries.push(entry);
    }

    /// The entries that have a name, in ascending order.
    pub(super) fn named(&self, name: &NameKey) -> &[usize] {
        self.entries_by_name.get(name).map_or(&[], Vec::as_slice)
    }

    /// Notes which entries a Manifest with these names would take. `manifest_id` tells it from other Manifests.
    pub(super) fn claim(&mut self, names: &[KnownName<'_>], manifest_id: &str) {
        for SharedName { entry, name } in self.candidates(names).unwrap_or_default() {
            let claimant = name.link.unwrap_or(manifest_id);
            match self.claims.get_mut(&entry) {
                Some(surest) if surest.rank < name.rank => {}
                Some(surest) if surest.rank == name.rank => surest.is_contested |= claimant != surest.claimant,
                _ => {
                    let claim = Claim { rank: name.rank, claimant: claimant.to_owned(), is_contested: false };
                    self.claims.insert(entry, claim);
                }
            }
        }
    }

    /// The entries for the Manifest with these names, once all Manifests have made their claims.
    pub(super) fn entries_for(&self, names: &[KnownName<'_>]) -> Result<Vec<usize>, UnclearMatch> {
        let mut entries = Vec::new();
        for SharedName { entry, name } in self.candidates(names)? {
            let Some(surest) = self.claims.get(&entry) else { continue };
            let is_surest = name.rank == surest.rank;
            // The volumes of one work link to one record, which may name only the first of them.
            let is_other_volume = name.rank.source == NameSource::SeeAlso && surest.rank.source == NameSource::WholeUrl;
            if name.rank.source == NameSource::WholeUrl || is_other_volume || (is_surest && !surest.is_contested) {
                entries.push(entry);
            } else if is_surest {
                return Err(UnclearMatch::SeveralManifests { citation: self.entries[entry].citation.clone() });
            }
        }
        Ok(entries)
    }

    /// The entries that a Manifest would take if there were no other Manifests. `names` has the surest first.
    fn candidates<'n, 'a>(&self, names: &'n [KnownName<'a>]) -> Result<Vec<SharedName<'n, 'a>>, UnclearMatch> {
        if self.kind.record_format().is_some() {
            return self.candidate_record(names);
        }
        let mut shared = Vec::new();
        for name in names {
            shared.extend(self.named(&name.key).iter().map(|&entry| SharedName { entry, name }));
        }
        // The sort is stable, so each entry keeps its surest name.
        shared.shared_sort_by_key(|shared| shared.entry);
        shared.dedup_by_key(|shared| shared.entry);
        Ok(shared)
    }

    /// A Manifest has one record, which its surest known name finds. If that name is in several records, another name
    /// may single one of them out. Failing that, a few records that all give the same places count as one.
    fn candidate_record<'n, 'a>(&self, names: &'n [KnownName<'a>]) -> Result<Vec<SharedName<'n, 'a>>, UnclearMatch> {
        let Some(name) = names.iter().find(|name| !self.named(&name.key).is_empty()) else { return Ok(Vec::new()) };
        let rivals = self.named(&name.key);
        for any_name in names {
            if let &[entry] = self.named(&any_name.key)
                && rivals.binary_search(&entry).is_ok()
            {
                return Ok(vec![SharedName { entry, name }]);
            }
        }
        let first_places = &self.entries[rivals[0]].places;
        if rivals.len() <= MAX_RIVALS && rivals.iter().all(|&rival| self.entries[rival].places == *first_places) {
            return Ok(rivals.iter().map(|&entry| SharedName { entry, name }).collect());
        }
        let citations = rivals.iter().take(MAX_RIVALS).map(|&rival| self.entries[rival].citation.clone()).collect();
        Err(UnclearMatch::SeveralRecords { count: rivals.len(), citations })
    }
}
