//! What a search asks of a place, besides where it is.

use placegraph_iiif::place::PlaceSource;

use super::collections::Members;
use super::{Candidate, DateFilter, Mentions, Words};

/// The conditions on a place's words, date, type, source and Collection. A condition that is empty lets every place
/// pass.
#[derive(Default)]
pub struct PlaceFilter {
    pub(super) words: Words,
    period: DateFilter,
    /// The types of resource that pass, such as `Manifest`, in any case.
    types: Vec<String>,
    sources: Vec<PlaceSource>,
    collection: Option<Members>,
    /// Whether a place without a date passes although there is a period.
    keeps_undated: bool,
}

/// What a [`PlaceFilter`] makes of a place.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Filtered {
    Passes,
    Fails,
    /// The place fails only because it has no date.
    Undated,
}

impl PlaceFilter {
    /// The places that have all the words of `text`, a date in `period`, one of `types`, and one of `sources`.
    pub fn new(text: &str, period: DateFilter, types: &[String], sources: &[PlaceSource]) -> Self {
        let types = types.iter().map(|name| name.trim().to_owned()).filter(|name| !name.is_empty()).collect();
        Self { words: Words::typed(text), period, types, sources: sources.to_vec(), ..Self::default() }
    }

    /// The same filter, but only for the places that belong to a Collection.
    pub fn in_collection(self, members: Members) -> Self {
        Self { collection: Some(members), ..self }
    }

    /// The same filter, but one that also lets the places without a date pass.
    pub fn keeping_undated(self) -> Self {
        Self { keeps_undated: true, ..self }
    }

    /// The places of a period, and the places without a date.
    pub fn unless_dated_outside(period: DateFilter) -> Self {
        Self { period, keeps_undated: true, ..Self::default() }
    }

    pub(super) fn apply(&self, candidate: &Candidate, mentions: &Mentions<'_>) -> Filtered {
        let passes_but_for_date = self.allows_type(candidate.place.type_name.as_deref())
            && (self.sources.is_empty() || self.sources.contains(&candidate.place.source))
            && self.collection.as_ref().is_none_or(|members| members.hold(candidate))
            && mentions.are_all_in(candidate);
        if !passes_but_for_date {
            return Filtered::Fails;
        }
        if self.period.is_all_time() {
            return Filtered::Passes;
        }
        match candidate.date() {
            Some(date) if !self.period.overlaps(date) => Filtered::Fails,
            None if !self.keeps_undated => Filtered::Undated,
            _ => Filtered::Passes,
        }
    }

    fn allows_type(&self, type_name: Option<&str>) -> bool {
        self.types.is_empty()
            || type_name.is_some_and(|name| self.types.iter().any(|allowed| name.eq_ignore_ascii_case(allowed)))
    }
}
