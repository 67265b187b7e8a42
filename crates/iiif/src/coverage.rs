//! How many Manifests are placed and dated, by which source, and what would place or date more of them.
//!
//! Each document gives a [`Contribution`]. These add up to the same [`Coverage`] in any order, from files or a store.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use crate::place::PlaceSource;

/// How many of the commonest labels and names are listed.
const LISTED: usize = 20;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub enum DateSource {
    NavDate,
    Metadata,
}

/// What is known of a Manifest and its parts. Of several sources, the surest counts.
#[derive(Clone, Copy, Default, Serialize, Deserialize)]
pub struct Known {
    /// It has been read itself, and is not merely listed or annotated.
    pub is_read: bool,
    pub place: Option<PlaceSource>,
    pub date: Option<DateSource>,
}

impl Known {
    pub fn add(&mut self, other: Self) {
        self.is_read |= other.is_read;
        self.place = self.place.into_iter().chain(other.place).min();
        self.date = self.date.into_iter().chain(other.date).min();
    }
}

/// What stands between a text in `metadata` and a place or a date.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub enum Obstacle {
    UnreadPlaceLabel,
    UnreadDateLabel,
    NoGazetteer,
    /// The gazetteers have no such name, or several.
    UnsettledName,
}

/// A store keeps one for each document.
#[derive(Default, Serialize, Deserialize)]
pub struct Contribution {
    /// By the digest of each Manifest's name.
    pub manifests: Vec<(u128, Known)>,
    /// Labels and names, each once.
    pub obstacles: Vec<(Obstacle, String)>,
}

#[derive(Default)]
pub struct Contributions {
    manifests: FxHashMap<u128, Known>,
    obstacles: FxHashMap<(Obstacle, String), usize>,
}

#[derive(Default, Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Coverage {
    pub manifests: usize,
    pub placed: usize,
    pub placed_by: BTreeMap<&'static str, usize>,
    pub dated: usize,
    pub dated_by: BTreeMap<&'static str, usize>,
    /// The commonest first.
    pub unread_labels: Vec<Missed>,
    pub unresolved_names: Vec<Missed>,
}

#[derive(Serialize)]
pub struct Missed {
    #[serde(skip)]
    pub obstacle: Obstacle,
    pub text: String,
    /// In how many documents.
    pub count: usize,
    /// The one that would help.
    pub flag: &'static str,
}

impl Contributions {
    pub fn add(&mut self, Contribution { manifests, obstacles }: Contribution) {
        manifests.into_iter().for_each(|(name, known)| self.manifests.entry(name).or_default().add(known));
        obstacles.into_iter().for_each(|obstacle| *self.obstacles.entry(obstacle).or_default() += 1);
    }

    pub fn total(&self) -> Coverage {
        let mut coverage = Coverage {
            unread_labels: self.commonest([
                (Obstacle::UnreadPlaceLabel, "--place-field"),
                (Obstacle::UnreadDateLabel, "--date-field"),
            ]),
            unresolved_names: self.commonest([
                (Obstacle::NoGazetteer, "--gazetteer built-in"),
                (Obstacle::UnsettledName, "--gazetteer PATH"),
            ]),
            ..Coverage::default()
        };
        for known in self.manifests.values().filter(|known| known.is_read) {
            coverage.manifests += 1;
            if let Some(source) = known.place {
                coverage.placed += 1;
                *coverage.placed_by.entry(source.as_str()).or_default() += 1;
            }
            if let Some(source) = known.date {
                coverage.dated += 1;
                let name = if source == DateSource::NavDate { "navDate" } else { "metadata" };
                *coverage.dated_by.entry(name).or_default() += 1;
            }
        }
        coverage
    }

    fn commonest(&self, kinds: [(Obstacle, &'static str); 2]) -> Vec<Missed> {
        let of_kind = |(obstacle, flag)| {
            let all = self.obstacles.iter().filter(|((own, _), _)| *own == obstacle);
            let mut all: Vec<_> = all.map(|((_, text), &count)| (Reverse(count), text)).collect();
            all.sort_unstable();
            let missed =
                move |(Reverse(count), text): (_, &String)| Missed { obstacle, text: text.clone(), count, flag };
            all.into_iter().take(LISTED).map(missed)
        };
        let mut both: Vec<_> = kinds.into_iter().flat_map(of_kind).collect();
        both.sort_by_key(|missed| Reverse(missed.count));
        both
    }
}
