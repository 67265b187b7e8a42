//! Preparing a graph for the store, on the thread that read its document, so that the one writer has less to do.

use geo::Rect;
use oxigraph::model::{NamedNodeRef, QuadRef, TermRef};
use placegraph_query::graph::{indexed_bounds, is_geometry};
use placegraph_text::digest::Digest;
use rustc_hash::FxHashMap;

use super::dictionary::DictionaryEntry;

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

/// The distinct terms of a graph, in the order in which they were met.
#[derive(Default)]
struct DistinctTerms<'a> {
    positions: FxHashMap<TermRef<'a>, usize>,
    terms: Vec<DistinctTerm<'a>>,
}

struct DistinctTerm<'a> {
    term: TermRef<'a>,
    entry: DictionaryEntry,
    /// The term's place in its entry's run of numbers.
    index_in_run: i64,
    /// How many distinct terms were met before this one.
    position: usize,
}

impl<'a> DistinctTerms<'a> {
    /// The position of a term, which is added if it is new.
    fn position(&mut self, term: TermRef<'a>) -> usize {
        *self.positions.entry(term).or_insert_with(|| {
            let position = self.terms.len();
            let (entry, index_in_run) = DictionaryEntry::of(term);
            self.terms.push(DistinctTerm { term, entry, index_in_run, position });
            position
        })
    }

    /// Numbers the terms in the order of their entries. Returns the entries, and the local number for each position.
    fn into_numbered(mut self) -> (Vec<UsedTerm>, Vec<u32>) {
        self.terms.sort_unstable_by(|a, b| (&a.entry, a.index_in_run).cmp(&(&b.entry, b.index_in_run)));
        let mut used = Vec::new();
        let mut numbers = vec![0; self.terms.len()];
        let mut next_number = 0;
        for run in self.terms.chunk_by(|a, b| a.entry == b.entry) {
            for member in run {
                numbers[member.position] = next_number + member.index_in_run as u32;
            }
            let last = &run[run.len() - 1];
            let count = last.index_in_run as u32 + 1;
            let bounds = is_geometry(last.term).then(|| Box::new(indexed_bounds(&last.term.into_owned())));
            used.push(UsedTerm { entry: last.entry.clone(), hash: last.entry.hash(), count, bounds });
            next_number += count;
        }
        (used, numbers)
    }
}

impl EncodedGraph {
    /// Encodes the triples of `quads` as the graph `name`.
    pub(crate) fn new(name: NamedNodeRef<'_>, quads: &[QuadRef<'_>]) -> Self {
        let mut distinct = DistinctTerms::default();
        let name_position = distinct.position(name.into());
        let by_position: Vec<[usize; 3]> = quads
            .iter()
            .map(|quad| [quad.subject.into(), quad.predicate.into(), quad.object].map(|term| distinct.position(term)))
            .collect();

        let (terms, numbers) = distinct.into_numbered();
        let mut triples: Vec<[u32; 3]> =
            by_position.into_iter().map(|triple| triple.map(|position| numbers[position])).collect();
        triples.sort_unstable();
        triples.dedup();
        Self { digest: digest_of(&terms, &triples), terms, name: numbers[name_position], triples }
    }
}

fn digest_of(terms: &[UsedTerm], triples: &[[u32; 3]]) -> Digest {
    let triple_bytes: Vec<u8> = triples.as_flattened().iter().flat_map(|number| number.to_le_bytes()).collect();
    let parts: Vec<&[u8]> = terms.iter().map(|term| term.entry.bytes()).chain([&triple_bytes[..]]).collect();
    Digest::of(&parts)
}
