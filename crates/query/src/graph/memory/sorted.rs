//! Quads in an order in which the matches of a pattern stand together.

use std::iter;

use super::dictionary::TermNumber;
use crate::graph::QuadOrder;

/// A subject, a predicate, an object and a graph.
pub(super) type NumberedQuad = [TermNumber; 4];

/// The numbers that a [`NumberedQuad`] must have, with `None` where anything matches.
pub(super) type NumberedPattern = [Option<TermNumber>; 4];

/// All quads, once each and in one [`QuadOrder`].
pub(super) struct SortedQuads {
    positions: [usize; 4],
    quads: Vec<NumberedQuad>,
    /// For each term's number, and for one more, how many quads begin with a lower number.
    starts: Vec<usize>,
}

impl SortedQuads {
    /// Sorts `quads`, whose numbers are all below `term_count`.
    pub(super) fn new(quads: &[NumberedQuad], order: QuadOrder, term_count: usize) -> Self {
        let positions = order.positions();
        // As one integer, a quad is compared in a single step.
        let key = |quad: &NumberedQuad| positions.iter().fold(0, |key, &at| key << 32 | u128::from(quad[at]));
        let mut keys: Vec<u128> = quads.iter().map(key).collect();
        keys.sort_unstable();
        keys.dedup();

        let mut starts = Vec::with_capacity(term_count + 1);
        let mut quads = Vec::with_capacity(keys.len());
        for mut key in keys {
            let mut quad = [0; 4];
            for &position in positions.iter().rev() {
                quad[position] = key as TermNumber;
                key >>= 32;
            }
            starts.resize(quad[positions[0]] as usize + 1, quads.len());
            quads.push(quad);
        }
        starts.resize(term_count + 1, quads.len());
        Self { positions, quads, starts }
    }

    /// Finds the quads that begin as `pattern` does in this order. The scan tests the rest of the pattern.
    pub(super) fn matches(&self, pattern: NumberedPattern) -> Matches<'_> {
        let [first_position, later_positions @ ..] = self.positions;
        let Some(first) = pattern[first_position] else { return Matches { candidates: &self.quads, pattern } };
        let mut candidates = &self.quads[self.starts[first as usize]..self.starts[first as usize + 1]];
        for position in later_positions {
            let Some(sought) = pattern[position] else { break };
            candidates = &candidates[candidates.partition_point(|quad| quad[position] < sought)..];
            candidates = &candidates[..leading(candidates, |quad| quad[position] == sought)];
        }
        Matches { candidates, pattern }
    }
}

/// How many quads at the start of `quads` pass `test`, given that no later quad does. This is quick if they are few.
fn leading(quads: &[NumberedQuad], test: impl Fn(&NumberedQuad) -> bool) -> usize {
    let mut bound = 1;
    while quads.get(bound).is_some_and(&test) {
        bound *= 2;
    }
    quads[..bound.min(quads.len())].partition_point(test)
}

/// A scan of the quads that match a pattern.
pub(super) struct Matches<'a> {
    /// The quads that are yet to be tested. If the pattern names no graph, all of them match.
    candidates: &'a [NumberedQuad],
    pattern: NumberedPattern,
}

impl Iterator for Matches<'_> {
    type Item = NumberedQuad;

    fn next(&mut self) -> Option<NumberedQuad> {
        loop {
            let quad = *self.candidates.split_off_first()?;
            if iter::zip(self.pattern, quad).all(|(sought, found)| sought.is_none_or(|sought| sought == found)) {
                return Some(quad);
            }
        }
    }
}

impl<'a> Matches<'a> {
    /// The most quads that the scan can give.
    pub(super) fn most(&self) -> usize {
        self.candidates.len()
    }

    /// Each triple once. The pattern must name no graph.
    pub(super) fn triples(self) -> impl Iterator<Item = [TermNumber; 3]> + 'a {
        self.distinct_by(|&[subject, predicate, object, _]| [subject, predicate, object])
    }

    /// Each term that stands at `position`, which must be the first that the pattern leaves open in the scan's order.
    pub(super) fn distinct_at(self, position: usize) -> impl Iterator<Item = TermNumber> + 'a {
        self.distinct_by(move |quad| quad[position])
    }

    /// The key of each run of quads that have the same key.
    fn distinct_by<K: PartialEq>(mut self, key: impl Fn(&NumberedQuad) -> K + 'a) -> impl Iterator<Item = K> + 'a {
        iter::from_fn(move || {
            let first = key(self.candidates.first()?);
            self.candidates = &self.candidates[leading(self.candidates, |quad| key(quad) == first)..];
            Some(first)
        })
    }

    /// Up to `count` matches, at even distances. The pattern must name no graph.
    pub(super) fn spread(self, count: usize) -> impl Iterator<Item = NumberedQuad> + 'a {
        let count = count.min(self.most());
        (0..count).map(move |part| self.candidates[(2 * part + 1) * self.most() / (2 * count)])
    }
}
