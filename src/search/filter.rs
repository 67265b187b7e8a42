//! What a search asks of a place, besides where it is.

use super::{Period, Place, words};

/// Where in a document a place was found.
#[derive(Clone, Copy, Debug, clap::ValueEnum)]
pub(crate) enum Source {
    #[value(name = "navPlace")]
    NavPlace,
    Service,
    Annotation,
    Georeference,
    Geojson,
}

#[derive(Default)]
pub(crate) struct Filter {
    words: Vec<String>,
    period: Period,
    types: Vec<String>,
    sources: Vec<String>,
    keeps_undated: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Verdict {
    Passes,
    Fails,
    /// It fails only because it has no date.
    Undated,
}

impl Filter {
    /// An empty text or list asks for nothing.
    pub fn new(text: &str, period: Period, types: &[String], sources: &[Source]) -> Self {
        let name = |source| Some(clap::ValueEnum::to_possible_value(source)?.get_name().to_owned());
        let mut words: Vec<_> = words::fold(text).split_whitespace().map(str::to_owned).collect();
        words.sort();
        words.dedup();
        Self {
            words,
            period,
            types: types.iter().map(|name| name.trim().to_owned()).filter(|name| !name.is_empty()).collect(),
            sources: sources.iter().filter_map(name).collect(),
            keeps_undated: false,
        }
    }

    /// The places of a period, and those without a date.
    pub fn unless_dated_outside(period: Period) -> Self {
        Self { period, keeps_undated: true, ..Self::default() }
    }

    pub(super) fn judge(&self, place: &Place) -> Verdict {
        if self.words.is_empty() && self.types.is_empty() && self.sources.is_empty() && self.period.is_all_time() {
            return Verdict::Passes;
        }
        let facts = place.facts();
        let allows =
            |names: &[String], own: &str| names.is_empty() || names.iter().any(|name| name.eq_ignore_ascii_case(own));
        let passes = allows(&self.types, &facts.type_name)
            && allows(&self.sources, &facts.source)
            && facts.date.as_ref().is_none_or(|date| self.period.holds(date))
            && self.words.iter().all(|word| facts.text.contains(word.as_str()));
        if !passes {
            Verdict::Fails
        } else if facts.date.is_some() || self.keeps_undated || self.period.is_all_time() {
            Verdict::Passes
        } else {
            Verdict::Undated
        }
    }
}
