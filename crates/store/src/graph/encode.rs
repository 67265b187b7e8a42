//! Preparing a graph for the store, on the thread that read its document, so that the one writer has less to do.

use geo::Rect;
use oxigraph::model::{NamedNodeRef, QuadRef, TermRef};
use placegraph_query::graph::{indexed_bounds, is_geometry};
use placegraph_text::digest::Digest;
use rustc_hash::FxHashMap;

use super::dictionary::{self, DictionaryEntry};

/// For reserving room: about how many quads a real document has for each entry of the dictionary.
const QUADS_PER_ENTRY: usize = 3;

/// A graph whose terms have *local* numbers, which count from 0 in the order of `terms`. The writer exchanges them for
/// the numbers of the store's dictionary.
pub(crate) struct EncodedGraph {
    /// The dictionary entries that the graph uses, in order.
    pub(super) terms: Vec<UsedTerm>,
    /// The local number of the graph's name.
    pub(super) name: u32,
    /// The local numbers of each subject, predicate and object, in order and without repeats.
    pub(super) triples: Vec<[u32; 3]>,
    /// Tells whether reading a document again has changed its triples.
    pub(super) digest: Digest,
}

/// A dictionary entry that a graph uses.
pub(super) struct UsedTerm {
    pub entry: DictionaryEntry,
    /// The entry's hash.
    pub hash: i64,
    /// How many consecutive numbers the entry takes. That is 1, except for the entry of a document's blank nodes.
    pub count: u32,
    /// The bounds for the spatial index, if the term is a geometry literal.
    pub bounds: Option<Box<Rect>>,
}

/// A term as its entry's position among the [`DistinctEntries`], and its index in that entry's run of numbers.
type TermInRun = (u32, u32);

/// The distinct entries of a graph, in the order in which they were met.
#[derive(Default)]
struct DistinctEntries<'a> {
    positions: FxHashMap<TermRef<'a>, u32>,
    /// The start that the labels of the latest blank nodes share, and the position of its entry. Half of a document's
    /// terms are blank nodes of one run, and this spares hashing them.
    blank_run: Option<(&'a str, u32)>,
    terms: Vec<UsedTerm>,
}

impl<'a> DistinctEntries<'a> {
    fn find_or_add(&mut self, term: TermRef<'a>) -> TermInRun {
        let TermRef::BlankNode(node) = term else { return (self.position(term), 0) };
        let (scope, index) = dictionary::scope_and_index(node);
        let position = match self.blank_run {
            Some((latest, position)) if latest == scope => position,
            _ => self.position(term),
        };
        self.blank_run = Some((scope, position));
        let count = &mut self.terms[position as usize].count;
        *count = (index + 1).max(*count);
        (position, index)
    }

    fn position(&mut self, term: TermRef<'a>) -> u32 {
        *self.positions.entry(term).or_insert_with(|| {
            let (entry, _) = DictionaryEntry::of(term);
            let bounds = is_geometry(term).then(|| Box::new(indexed_bounds(&term.into_owned())));
            self.terms.push(UsedTerm { hash: entry.hash(), entry, count: 1, bounds });
            self.terms.len() as u32 - 1
        })
    }

    /// Numbers the entries in their order. Returns them, and the first local number for each position.
    ///
    /// Several terms can have one entry, as two spellings of a number do. They then have the same local number.
    fn into_numbered(self) -> (Vec<UsedTerm>, Vec<u32>) {
        let mut first_numbers = vec![0; self.terms.len()];
        let mut with_positions: Vec<(UsedTerm, usize)> = self.terms.into_iter().zip(0..).collect();
        with_positions.sort_unstable_by(|(a, _), (b, _)| a.entry.cmp(&b.entry));
        let mut used: Vec<UsedTerm> = Vec::with_capacity(with_positions.len());
        let mut first_number = 0;
        for (term, position) in with_positions {
            match used.last_mut() {
                Some(last) if last.entry == term.entry => last.count = last.count.max(term.count),
                last => {
                    first_number += last.map_or(0, |last| last.count);
                    used.push(term);
                }
            }
            first_numbers[position] = first_number;
        }
        (used, first_numbers)
    }
}

impl EncodedGraph {
    /// Encodes the triples of `quads` as the graph `name`.
    pub(crate) fn new(name: NamedNodeRef<'_>, quads: &[QuadRef<'_>]) -> Self {
        let mut distinct = DistinctEntries::default();
        distinct.positions.reserve(quads.len() / QUADS_PER_ENTRY);
        let name = distinct.find_or_add(name.into());
        let in_runs: Vec<[TermInRun; 3]> = quads
            .iter()
            .map(|quad| {
                [quad.subject.into(), quad.predicate.into(), quad.object].map(|term| distinct.find_or_add(term))
            })
            .collect();

        let (terms, first_numbers) = distinct.into_numbered();
        let local_number = |(position, index): TermInRun| first_numbers[position as usize] + index;
        let mut triples: Vec<[u32; 3]> = in_runs.iter().map(|triple| triple.map(local_number)).collect();
        // As one integer, a triple is compared in a single step.
        triples.sort_unstable_by_key(|triple| triple.iter().fold(0, |key, &number| key << 32 | u128::from(number)));
        triples.dedup();
        Self { digest: digest_of(&terms, &triples), terms, name: local_number(name), triples }
    }
}

fn digest_of(terms: &[UsedTerm], triples: &[[u32; 3]]) -> Digest {
    let triple_bytes: Vec<u8> = triples.as_flattened().iter().flat_map(|number| number.to_le_bytes()).collect();
    let parts: Vec<&[u8]> = terms.iter().map(|term| term.entry.bytes()).chain([&triple_bytes[..]]).collect();
    Digest::of(&parts)
}
