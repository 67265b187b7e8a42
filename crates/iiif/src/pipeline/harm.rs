//! What a fix would cost, from a reading of the document before it and one after.

use std::fmt;
use std::hash::{DefaultHasher, Hash, Hasher};

use oxrdf::{QuadRef, TermRef};
use rustc_hash::FxHashMap;

use super::{OtherDocuments, Pipeline};
use crate::finding::Rule;
use crate::received::Received;

/// A way in which a document is worse after a fix. Each is written to follow "that would".
#[derive(Clone, Copy)]
pub(super) enum Harm {
    Unreadable,
    LostPlace,
    LostStatement,
    NewFinding(&'static Rule),
}

impl fmt::Display for Harm {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Unreadable => formatter.write_str("make the document unreadable"),
            Self::LostPlace => formatter.write_str("lose a place"),
            Self::LostStatement => formatter.write_str("lose a statement from the RDF"),
            Self::NewFinding(rule) => write!(formatter, "cause a finding of {}", rule.name),
        }
    }
}

/// What a document says, and what is wrong with it.
pub(super) struct DocumentContent {
    places: usize,
    /// How many statements have each fingerprint.
    statements: FxHashMap<u64, usize>,
    /// How many findings each rule has.
    findings: FxHashMap<&'static Rule, usize>,
}

impl DocumentContent {
    /// Reads a document alone. None if it is refused.
    pub(super) fn of(received: &Received, pipeline: &Pipeline) -> Option<Self> {
        let (report, statements) = pipeline
            .read(received, &OtherDocuments::default(), |reading| count(reading.quads().into_iter().map(fingerprint)));
        let findings = count(report.findings.iter().map(|finding| finding.rule));
        Some(Self { places: report.places.len(), statements: statements?, findings })
    }

    /// The worst that a fix has done, if `self` is from before it. `after` is none if the fixed document is refused.
    pub(super) fn harm_in(&self, after: Option<Self>) -> Option<Harm> {
        let Some(after) = after else { return Some(Harm::Unreadable) };
        if after.places < self.places {
            Some(Harm::LostPlace)
        } else if excess(&self.statements, &after.statements).is_some() {
            Some(Harm::LostStatement)
        } else {
            excess(&after.findings, &self.findings).map(Harm::NewFinding)
        }
    }
}

fn count<T: Hash + Eq>(items: impl Iterator<Item = T>) -> FxHashMap<T, usize> {
    let mut counts = FxHashMap::default();
    for item in items {
        *counts.entry(item).or_default() += 1;
    }
    counts
}

/// The least item that `these` have more often than `those`.
fn excess<T: Hash + Ord + Copy>(these: &FxHashMap<T, usize>, those: &FxHashMap<T, usize>) -> Option<T> {
    these.iter().filter(|(item, count)| those.get(item) < Some(count)).map(|(item, _)| *item).min()
}

/// A hash of a statement that a harmless fix leaves as it is. Blank nodes and minted names come from the document's
/// text, which any fix changes, so they all count as one.
fn fingerprint(quad: QuadRef<'_>) -> u64 {
    let is_lasting = |term: &TermRef<'_>| match term {
        TermRef::NamedNode(name) => !name.as_str().starts_with("urn:placegraph:"),
        other => other.is_literal(),
    };
    let mut hasher = DefaultHasher::new();
    [quad.subject.into(), quad.predicate.into(), quad.object]
        .map(|term| Some(term).filter(is_lasting))
        .hash(&mut hasher);
    hasher.finish()
}
