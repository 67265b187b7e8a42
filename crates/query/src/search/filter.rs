//! What a search asks of a place, besides where it is.

use placegraph_iiif::place::PlaceSource;

use super::collections::Members;
use super::{Candidate, DateFilter, Mentions, Words};

/// What is empty asks for nothing.
#[derive(Default)]
pub struct Filter {
    pub(super) words: Words,
    period: DateFilter,
    types: Vec<String>,
    sources: Vec<PlaceSource>,
    collection: Option<Members>,
    keeps_undated: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Filtered {
    Passes,
    Fails,
    /// It fails only because it has no date.
    Undated,
}

impl Filter {
    pub fn new(text: &str, period: DateFilter, types: &[String], sources: &[PlaceSource]) -> Self {
        let types = types.iter().map(|name| name.trim().to_owned()).filter(|name| !name.is_empty()).collect();
        Self { words: Words::new(text), period, types, sources: sources.to_vec(), ..Self::default() }
    }

    pub fn in_collection(self, collection: Option<Members>) -> Self {
        Self { collection, ..self }
    }

    /// The places of a period, and those without a date.
    pub fn unless_dated_outside(period: DateFilter) -> Self {
        Self { period, keeps_undated: true, ..Self::default() }
    }

    pub(super) fn apply(&self, candidate: &Candidate, mentions: &Mentions<'_>) -> Filtered {
        let is_of_type =
            |name: &String| candidate.place.type_name.as_ref().is_some_and(|it| it.eq_ignore_ascii_case(name));
        let passes = (self.types.is_empty() || self.types.iter().any(is_of_type))
            && (self.sources.is_empty() || self.sources.contains(&candidate.place.source))
            && self.collection.as_ref().is_none_or(|members| members.hold(candidate))
            && mentions.are_all_in(candidate);
        if !passes || self.period.is_all_time() {
            return if passes { Filtered::Passes } else { Filtered::Fails };
        }
        match candidate.date() {
            Some(date) if !self.period.overlaps(date) => Filtered::Fails,
            None if !self.keeps_undated => Filtered::Undated,
            _ => Filtered::Passes,
        }
    }
}
