//! Sifting candidates, and putting the best first.

use std::cmp::Ordering;
use std::io;
use std::sync::Arc;

use super::area::Lies;
use super::filter::Filtered;
use super::{Area, Candidate, Filter, Mentions, PlaceSelection, Places, extent, sample};

pub struct Search {
    /// None for anywhere.
    pub area: Option<Area>,
    pub filter: Filter,
}

#[derive(Clone, Copy)]
pub enum Order {
    BestFit,
    /// Places that show every geometry type and property, then the rest by id.
    SampleFirst,
}

#[derive(Default)]
pub struct Matches {
    pub(super) places: Vec<Arc<Candidate>>,
    /// How many more would match if they had a date in the period.
    pub undated: usize,
    /// How many more lie only partly inside the area.
    pub partly_inside: usize,
}

impl Matches {
    pub fn count(&self) -> usize {
        self.places.len()
    }

    pub fn only(mut self, is_kept: impl Fn(&Candidate) -> bool) -> Self {
        self.places.retain(|place| is_kept(place));
        self
    }
}

/// Some of a search's matches, in order.
pub struct Page<'a> {
    pub(super) search: &'a Search,
    pub places: Vec<Arc<Candidate>>,
    pub offset: usize,
    pub matched: usize,
}

impl Search {
    pub fn matches(&self, places: &dyn Places) -> io::Result<Matches> {
        let selection = self.area.as_ref().map_or(PlaceSelection::All, |area| PlaceSelection::Meeting(area.bounds()));
        let mut mentions = Mentions::of(&self.filter.words);
        let mut places = places.select_with(selection, Some(&mut mentions))?;
        let mut matches = Matches::default();
        places.retain(|place| {
            let filtered = self.filter.apply(place, &mentions);
            if filtered == Filtered::Fails {
                return false;
            }
            match (filtered, self.area.as_ref().map_or(Lies::In, |area| area.locate(place))) {
                (Filtered::Passes, Lies::In) => return true,
                (Filtered::Passes, Lies::Partly) => matches.partly_inside += 1,
                (Filtered::Undated, Lies::In) => matches.undated += 1,
                _ => {}
            }
            false
        });
        Ok(Matches { places, ..matches })
    }

    pub fn page(&self, matches: Matches, order: Order, offset: usize, limit: usize) -> Page<'_> {
        let places = matches.places;
        let matched = places.len();
        let end = offset.saturating_add(limit).min(matched);
        let start = offset.min(end);
        let places = match order {
            Order::SampleFirst => {
                let sample = sample::of(&places);
                let key = |it: &Candidate| (!sample.contains(&it.place.id), it.place.id);
                let mut named: Vec<_> = places.into_iter().map(|place| (key(&place), place)).collect();
                arrange(&mut named, start, end, |a, b| a.0.cmp(&b.0));
                named.drain(start..end).map(|(_, place)| place).collect()
            }
            Order::BestFit => self.arranged(places, start, end).drain(start..end).collect(),
        };
        Page { search: self, places, offset, matched }
    }

    /// All the places, with those whose rank by fit is from `start` to `end` at their ranks. Those whose labels hold
    /// all the words come before those that need their descriptions for that.
    pub(super) fn arranged(&self, places: Vec<Arc<Candidate>>, start: usize, end: usize) -> Vec<Arc<Candidate>> {
        let misfit = |place: &Candidate| match &self.area {
            Some(area) => area.misfit(place),
            None => extent::half_diagonal(place.extent()),
        };
        let words = &self.filter.words;
        let is_later = |place: &Candidate| !words.is_empty() && !words.are_in_folded(place.text());
        let mut ranked: Vec<_> = places.into_iter().map(|place| ((is_later(&place), misfit(&place)), place)).collect();
        arrange(&mut ranked, start, end, |(a_rank, a), (b_rank, b)| {
            let by_fit = a_rank.0.cmp(&b_rank.0).then(a_rank.1.total_cmp(&b_rank.1));
            by_fit.then_with(|| (a.text(), a.place.id).cmp(&(b.text(), b.place.id)))
        });
        ranked.into_iter().map(|(_, place)| place).collect()
    }
}

/// Puts at `start..end` what a full sort would, in linear time but for that part.
fn arrange<T>(items: &mut [T], start: usize, end: usize, order: impl Fn(&T, &T) -> Ordering + Copy) {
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

impl Page<'_> {
    /// Where the next page starts, if there is one.
    pub fn next_offset(&self) -> Option<usize> {
        Some(self.offset.saturating_add(self.places.len())).filter(|&next| next < self.matched)
    }

    /// Such as "Places 11 to 20 of 45".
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
