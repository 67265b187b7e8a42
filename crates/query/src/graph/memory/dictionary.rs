//! Numbering the terms of graphs in memory.

use std::io;
use std::sync::Arc;

use oxigraph::model::{NamedNode, NamedNodeRef, QuadRef, Term, TermRef};
use rustc_hash::FxHashMap;

use crate::graph::normal_form;

/// A term's position in the [`Dictionary`].
pub(super) type TermNumber = u32;

/// Each distinct term, in the order in which they were first added.
#[derive(Default)]
pub(super) struct Dictionary {
    terms: Vec<Arc<Term>>,
    numbers: FxHashMap<Arc<Term>, TermNumber>,
}

impl Dictionary {
    /// The number of `term`, which gets the next one if it is new.
    pub(super) fn add(&mut self, term: Term) -> io::Result<TermNumber> {
        if let Some(number) = self.number(&term) {
            return Ok(number);
        }
        let number = TermNumber::try_from(self.terms.len())
            .map_err(|_| io::Error::other("there are too many terms to hold in memory; load them into a store"))?;
        let term = Arc::new(term);
        self.terms.push(term.clone());
        self.numbers.insert(term, number);
        Ok(number)
    }

    pub(super) fn number(&self, term: &Term) -> Option<TermNumber> {
        self.numbers.get(term).copied()
    }

    pub(super) fn term(&self, number: TermNumber) -> &Arc<Term> {
        &self.terms[number as usize]
    }

    pub(super) fn len(&self) -> usize {
        self.terms.len()
    }
}

/// A document's graph, ready to cross from the thread that read it to the one that keeps it.
pub struct NamedGraph {
    /// The name by which a query's `GRAPH` and `FROM` know the graph.
    pub name: NamedNode,
    /// The terms of the triples, each once, so that the thread that keeps the graph has fewer to look up.
    pub(super) terms: Vec<Term>,
    /// The positions in `terms` of each subject, predicate and object.
    pub(super) triples: Vec<[usize; 3]>,
}

impl NamedGraph {
    /// Takes all of `quads`, whatever graph each one names.
    pub fn new(name: NamedNodeRef<'_>, quads: &[QuadRef<'_>]) -> Self {
        let mut terms = Vec::new();
        let mut positions: FxHashMap<TermRef<'_>, usize> = FxHashMap::default();
        let mut triples = Vec::with_capacity(quads.len());
        for quad in quads {
            triples.push([quad.subject.into(), quad.predicate.into(), quad.object].map(|term| {
                *positions.entry(term).or_insert_with(|| {
                    terms.push(normal_form(term.into_owned()));
                    terms.len() - 1
                })
            }));
        }
        Self { name: name.into(), terms, triples }
    }
}
