//! Sifting candidates, and putting the best first.

use std::cmp::Ordering;
use std::io;
use std::ops::Range;
use std::sync::Arc;

use super::area::Lies;
use super::filter::Filtered;
use super::{Area, Candidate, Fields, Mentions, PlaceFilter, PlaceSelection, Places, extent, sample};
use crate::graph::Lookup;

/// What is asked of the places.
pub struct Search {
    /// Where a place must be. None for anywhere.
    pub area: Option<Area>,
    /// What else a place must satisfy.
    pub filter: PlaceFilter,
}

/// The order in which the matches are put on pages.
#[derive(Clone, Copy)]
pub enum MatchOrder {
    /// The places that fit the area best come first. Without an area, the smallest do.
    BestFit,
    /// First a few places that show every geometry type and property, and then the rest by id.
    SampleFirst,
}

/// All the places that match a search, in no useful order.
pub struct Matches {
    pub(super) places: Vec<Arc<Candidate>>,
    /// The places that nearly match.
    pub left_out: NearMisses,
}

/// How many places fail a search for one reason alone, of which the user may want to know.
#[derive(Clone, Copy, Default)]
pub struct NearMisses {
    /// How many would match if they had a date in the period.
    pub undated: usize,
    /// How many should be inside the area, and lie only partly so.
    pub partly_inside: usize,
}

impl Matches {
    /// How many places match.
    pub fn count(&self) -> usize {
        self.places.len()
    }

    /// Keeps only the matches that also pass a test.
    pub fn only(mut self, is_kept: impl Fn(&Candidate) -> bool) -> Self {
        self.places.retain(|place| is_kept(place));
        self
    }
}

/// Which part of a list is wanted.
#[derive(Clone, Copy)]
pub struct Paging {
    /// How many items to skip.
    pub offset: usize,
    /// The most items to give.
    pub limit: usize,
}

impl Paging {
    /// The wanted positions in a list of `total` items.
    pub(super) fn ranks(self, total: usize) -> Range<usize> {
        let end = self.offset.saturating_add(self.limit).min(total);
        self.offset.min(end)..end
    }
}

/// Some of a search's matches, in order.
pub struct ResultPage<'a> {
    pub(super) search: &'a Search,
    /// The places on this page.
    pub places: Vec<Arc<Candidate>>,
    /// How many matches were to be skipped before this page.
    pub offset: usize,
    /// How many matches there are on all pages.
    pub matched: usize,
    /// The names of the further columns that [`Self::add_fields`] has given the places.
    pub(super) field_columns: Vec<String>,
}

/// A place, with what decides its rank in [`MatchOrder::BestFit`].
struct RankedPlace {
    /// Whether its labels lack some of the words, which were then found in its descriptions.
    needs_descriptions: bool,
    misfit: f64,
    candidate: Arc<Candidate>,
}

impl RankedPlace {
    /// The better place is the lesser. The labels, and then the id, break a tie.
    fn compare(&self, other: &Self) -> Ordering {
        let (this, that) = (&self.candidate, &other.candidate);
        (self.needs_descriptions.cmp(&other.needs_descriptions))
            .then(self.misfit.total_cmp(&other.misfit))
            .then_with(|| (this.text(), this.place.id).cmp(&(that.text(), that.place.id)))
    }
}

impl Search {
    /// Finds every place that matches.
    pub fn matches(&self, places: &dyn Places) -> io::Result<Matches> {
        let selection = self.area.as_ref().map_or(PlaceSelection::All, |area| PlaceSelection::Meeting(area.bounds()));
        let mut mentions = Mentions::of(&self.filter.words);
        let mut places = places.select_with(selection, Some(&mut mentions))?;
        let mut left_out = NearMisses::default();
        places.retain(|place| {
            let filtered = self.filter.apply(place, &mentions);
            if filtered == Filtered::Fails {
                return false;
            }
            let lies = self.area.as_ref().map_or(Lies::In, |area| area.locate(place));
            match (filtered, lies) {
                (Filtered::Passes, Lies::In) => return true,
                (Filtered::Passes, Lies::Partly) => left_out.partly_inside += 1,
                (Filtered::Undated, Lies::In) => left_out.undated += 1,
                _ => {}
            }
            false
        });
        Ok(Matches { places, left_out })
    }

    /// Puts the matches of this search in order, and takes one page of them.
    pub fn page(&self, matches: Matches, order: MatchOrder, paging: Paging) -> ResultPage<'_> {
        let matched = matches.count();
        let ranks = paging.ranks(matched);
        let places = match order {
            MatchOrder::SampleFirst => sample_first(matches.places, ranks),
            MatchOrder::BestFit => self.arranged(matches.places, ranks.clone()).drain(ranks).collect(),
        };
        ResultPage { search: self, places, offset: paging.offset, matched, field_columns: Vec::new() }
    }

    /// Gives back all the places. At the positions `ranks` are the places that a full sort by fit would put there.
    pub(super) fn arranged(&self, places: Vec<Arc<Candidate>>, ranks: Range<usize>) -> Vec<Arc<Candidate>> {
        let mut ranked: Vec<_> = places.into_iter().map(|place| self.ranked(place)).collect();
        arrange(&mut ranked, ranks, RankedPlace::compare);
        ranked.into_iter().map(|ranked| ranked.candidate).collect()
    }

    fn ranked(&self, candidate: Arc<Candidate>) -> RankedPlace {
        let words = &self.filter.words;
        let needs_descriptions = !words.is_empty() && !words.are_in_folded(candidate.text());
        let misfit = match &self.area {
            Some(area) => area.misfit(&candidate),
            None => extent::half_diagonal(candidate.extent()),
        };
        RankedPlace { needs_descriptions, misfit, candidate }
    }
}

/// The places that have these `ranks` in [`MatchOrder::SampleFirst`].
fn sample_first(places: Vec<Arc<Candidate>>, ranks: Range<usize>) -> Vec<Arc<Candidate>> {
    let sample = sample::of(&places);
    let key_of = |found: &Candidate| (!sample.contains(&found.place.id), found.place.id);
    let mut keyed: Vec<_> = places.into_iter().map(|place| (key_of(&place), place)).collect();
    arrange(&mut keyed, ranks.clone(), |(a_key, _), (b_key, _)| a_key.cmp(b_key));
    keyed.drain(ranks).map(|(_, place)| place).collect()
}

/// Puts at the positions `start..end` what a full sort would put there. Only that part is sorted, and the rest takes
/// linear time.
fn arrange<T>(items: &mut [T], Range { start, end }: Range<usize>, order: impl Fn(&T, &T) -> Ordering + Copy) {
    if start == end {
        return;
    }
    if end < items.len() {
        items.select_nth_unstable_by(end, order);
    }
    if start > 0 {
        items[..end].select_nth_unstable_by(start, order);
    }
    items[start..end].sort_unstable_by(order);
}

impl ResultPage<'_> {
    /// Gives each place its values of some `fields`.
    pub fn add_fields(&mut self, fields: &Fields, lookup: &Lookup<'_>) {
        self.field_columns = fields.columns();
        for found in &mut self.places {
            let mut place = found.place.clone();
            fields.fill(&mut place, lookup);
            *found = Candidate::new(place, found.graph.clone());
        }
    }

    /// Where the next page starts, if there is one.
    pub fn next_offset(&self) -> Option<usize> {
        let next = self.offset.saturating_add(self.places.len());
        (next < self.matched).then_some(next)
    }

    /// What the page holds, in words such as "Places 11 to 20 of 45".
    pub fn describe(&self) -> String {
        match (self.places.len(), self.matched) {
            (_, 0) => "No place matches".to_owned(),
            (1, 1) => "1 place".to_owned(),
            (shown, matched) if shown == matched => format!("{matched} places"),
            (0, matched) => format!("No places shown of {matched}"),
            (shown, matched) => format!("Places {} to {} of {matched}", self.offset + 1, self.offset + shown),
        }
    }
}
