//! How many Manifests are placed and dated, by which source, and what would place or date more of them.
//!
//! Each document gives a [`Contribution`]. These add up to the same [`Coverage`] in any order, from files or a store.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::{FxHashMap, FxHashSet};
use serde::{Deserialize, Serialize};

use crate::link::LinkKey;
use crate::place::PlaceSource;

/// How many of the commonest labels and names are listed.
const LISTED: usize = 20;

/// How a document states a date, surest first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub enum DateSource {
    /// In `navDate`.
    NavDate,
    /// In the text of `metadata`.
    Metadata,
    /// In a label or a summary.
    Title,
}

/// What is known of a Manifest and its parts. Of several sources, the surest counts.
#[derive(Clone, Copy, Default, Serialize, Deserialize)]
pub struct Known {
    /// The Manifest has been read itself, and is not merely listed or annotated.
    pub is_read: bool,
    /// How it is placed, if it is.
    pub place: Option<PlaceSource>,
    /// How it is dated, if it is.
    pub date: Option<DateSource>,
    /// Whether it has a place of origin, which does not count under `place`.
    #[serde(default)]
    pub has_origin: bool,
}

impl Known {
    /// Takes in what another document says of the same Manifest.
    pub fn add(&mut self, other: Self) {
        self.is_read |= other.is_read;
        self.has_origin |= other.has_origin;
        self.place = self.place.into_iter().chain(other.place).min();
        self.date = self.date.into_iter().chain(other.date).min();
    }
}

/// What stands between a text in `metadata` and a place or a date.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub enum Obstacle {
    /// A label that is not understood may be that of a place.
    UnreadPlaceLabel,
    /// A label that is not understood may be that of a date.
    UnreadDateLabel,
    /// There is a place name, but no gazetteer to look it up in.
    NoGazetteer,
    /// The gazetteers have no such name, or several.
    UnsettledName,
}

impl Obstacle {
    /// The flag that would overcome it.
    fn flag(self) -> &'static str {
        match self {
            Self::UnreadPlaceLabel => "--place-field",
            Self::UnreadDateLabel => "--date-field",
            Self::NoGazetteer => "--gazetteer built-in",
            Self::UnsettledName => "--gazetteer PATH",
        }
    }
}

/// What one document adds to the coverage. A store keeps one for each document.
#[derive(Default, Serialize, Deserialize)]
pub struct Contribution {
    /// What it says of each Manifest, which is known by the digest of its IRI.
    pub manifests: Vec<(u128, Known)>,
    /// The labels and names that gave nothing, each once.
    pub obstacles: Vec<(Obstacle, String)>,
    /// The Canvases and images that it gives a georeferenced map.
    #[serde(default)]
    pub mapped: Vec<LinkKey>,
    /// Without `--map-annotations`, how many of its Annotations draw on each Canvas or image.
    #[serde(default)]
    pub drawings: Vec<(LinkKey, usize)>,
}

/// The running sum of the contributions of many documents.
#[derive(Default)]
pub struct Contributions {
    manifests: FxHashMap<u128, Known>,
    obstacles: FxHashMap<(Obstacle, String), usize>,
    mapped: FxHashSet<LinkKey>,
    drawings: FxHashMap<LinkKey, usize>,
}

/// How much of a collection is placed and dated, as a report gives it.
#[derive(Default, Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Coverage {
    /// How many Manifests were read.
    pub manifests: usize,
    /// How many of them have a place.
    pub placed: usize,
    /// The same, by the name of the surest source of each.
    pub placed_by: BTreeMap<&'static str, usize>,
    /// How many of them have a place of origin. Such a place does not count under `placed`.
    #[serde(skip_serializing_if = "is_zero")]
    pub origins: usize,
    /// How many of them have a date.
    pub dated: usize,
    /// The same, by the name of the surest source of each.
    pub dated_by: BTreeMap<&'static str, usize>,
    /// The labels that may be of places or dates but are not understood, the commonest first.
    pub unread_labels: Vec<Missed>,
    /// The place names that gave no place, the commonest first.
    pub unresolved_names: Vec<Missed>,
    /// How many Annotations draw on georeferenced maps, and would be placed with `--map-annotations`.
    #[serde(skip_serializing_if = "is_zero")]
    pub unplaced_drawings: usize,
}

fn is_zero(count: &usize) -> bool {
    *count == 0
}

/// A label or a name that gave no place or date, and how often.
#[derive(Serialize)]
pub struct Missed {
    /// Why it gave none.
    #[serde(skip)]
    pub obstacle: Obstacle,
    /// The label or the name, as it is written.
    pub text: String,
    /// In how many documents it stands.
    pub count: usize,
    /// The flag that would help.
    pub flag: &'static str,
}

impl Contributions {
    /// Adds one document's contribution.
    pub fn add(&mut self, Contribution { manifests, obstacles, mapped, drawings }: Contribution) {
        self.mapped.extend(mapped);
        for (target, count) in drawings {
            *self.drawings.entry(target).or_default() += count;
        }
        for (manifest, known) in manifests {
            self.manifests.entry(manifest).or_default().add(known);
        }
        for obstacle in obstacles {
            *self.obstacles.entry(obstacle).or_default() += 1;
        }
    }

    /// What the contributions so far come to.
    pub fn total(&self) -> Coverage {
        let mut coverage = Coverage {
            unread_labels: self.commonest([Obstacle::UnreadPlaceLabel, Obstacle::UnreadDateLabel]),
            unresolved_names: self.commonest([Obstacle::NoGazetteer, Obstacle::UnsettledName]),
            unplaced_drawings: self.mapped.iter().filter_map(|target| self.drawings.get(target)).sum(),
            ..Coverage::default()
        };
        for known in self.manifests.values().filter(|known| known.is_read) {
            coverage.manifests += 1;
            coverage.origins += usize::from(known.has_origin);
            if let Some(source) = known.place {
                coverage.placed += 1;
                *coverage.placed_by.entry(source.as_str()).or_default() += 1;
            }
            if let Some(source) = known.date {
                coverage.dated += 1;
                let name = match source {
                    DateSource::NavDate => "navDate",
                    DateSource::Metadata => "metadata",
                    DateSource::Title => "title",
                };
                *coverage.dated_by.entry(name).or_default() += 1;
            }
        }
        coverage
    }

    /// The commonest texts of each kind, all in one list with the commonest first.
    fn commonest(&self, kinds: [Obstacle; 2]) -> Vec<Missed> {
        // A set keeps them in order: by count, then by kind, then alphabetically.
        let mut ranked = BTreeSet::new();
        for kind in kinds {
            let of_kind = self.obstacles.iter().filter(|((obstacle, _), _)| *obstacle == kind);
            let of_kind: BTreeSet<_> = of_kind.map(|((_, text), &count)| (Reverse(count), kind, text)).collect();
            ranked.extend(of_kind.into_iter().take(LISTED));
        }
        ranked
            .into_iter()
            .map(|(Reverse(count), obstacle, text)| Missed {
                obstacle,
                text: text.clone(),
                count,
                flag: obstacle.flag(),
            })
            .collect()
    }
}
