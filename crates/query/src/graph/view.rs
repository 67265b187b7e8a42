//! A snapshot as a SPARQL dataset whose default graph is a set.
//!
//! Oxigraph's own union yields a triple once for each graph that holds it, so a Manifest that two
//! Collections also describe would be three rows, and nine after a join.

use std::io::ErrorKind;
use std::sync::Arc;

use geo::Rect;
use oxigraph::model::{NamedNode, Term};
use rustc_hash::FxHashSet;
use spareval::{CancellationToken, ExpressionTerm};

use super::{Node, Pattern, Quad, Quads, Snapshot, distinct, stop};

/// How many values of a property some chosen graphs must have before the index is asked about them.
const PLACES_WORTH_SEARCHING: usize = 16;

/// Which named graphs are merged to make the default graph.
pub enum DefaultGraph {
    /// Every document.
    All,
    /// Those that a query names with `FROM`.
    Only(Vec<NamedNode>),
}

/// One query's unchanging view of the graphs. Its scans stop the query once that is cancelled.
pub struct View<'a> {
    pub snapshot: &'a dyn Snapshot,
    /// None for all.
    merged: Option<FxHashSet<Node>>,
    pub cancellation: &'a CancellationToken,
}

impl<'a> View<'a> {
    pub fn new(snapshot: &'a dyn Snapshot, default: DefaultGraph, cancellation: &'a CancellationToken) -> Self {
        let merged = match default {
            DefaultGraph::All => None,
            DefaultGraph::Only(names) => Some(names.into_iter().map(|name| snapshot.node(name.into())).collect()),
        };
        Self { snapshot, merged, cancellation }
    }

    /// Oxigraph keeps `9.938E0` as `9.938`; a query's terms must be spelt the same to join.
    pub fn node(&self, term: impl Into<Term>) -> Node {
        self.snapshot.node(ExpressionTerm::from(term.into()).into())
    }

    pub fn term(&self, node: &Node) -> Arc<Term> {
        match node {
            Node::Term(term) => term.clone(),
            Node::Number(number) => self.snapshot.term(*number),
        }
    }

    /// The matches in one named graph, in the default graph (`Some(None)`), or in each named graph (`None`).
    pub fn quads(&self, pattern: Pattern<'_>, graph: Option<Option<&Node>>) -> Quads<'_> {
        self.until_cancelled(match (graph, &self.merged) {
            (Some(None), None) => self.snapshot.triples(pattern),
            (Some(None), Some(merged)) => {
                let known = pattern.map(Option::<&Node>::cloned);
                let scan = move |graph| self.snapshot.quads(known.each_ref().map(Option::as_ref), Some(graph));
                distinct(Box::new(merged.iter().flat_map(scan)), |triple| {
                    self.snapshot.quads(triple, None).filter_map(|quad| quad.graph_name).find(|g| merged.contains(g))
                })
            }
            (named, _) => self.snapshot.quads(pattern, named.flatten()),
        })
    }

    /// Of the [`Self::quads`] with `predicate`, those whose object's bounds meet any of `boxes`, and perhaps others.
    /// It need give no more than `limit`.
    pub fn located(&self, predicate: &Node, boxes: &[Rect], graph: Option<Option<&Node>>, limit: usize) -> Quads<'_> {
        let (named, is_default) = (graph.flatten().cloned(), graph == Some(None));
        let merged = self.merged.as_ref().filter(|_| is_default);
        let is_chosen = named.is_some() || merged.is_some();
        // One document seldom has many places, though the area may.
        let all = || self.quads([None, Some(predicate), None], graph);
        if is_chosen && all().nth(PLACES_WORTH_SEARCHING).is_none() {
            return all();
        }
        let quads = self.snapshot.located(predicate, boxes, if is_chosen { usize::MAX } else { limit });
        let quads = self.until_cancelled(quads).filter(move |quad| {
            let is_merged = |graph: &Node| merged.is_none_or(|merged| merged.contains(graph));
            (named.is_none() || named == quad.graph_name) && quad.graph_name.as_ref().is_some_and(is_merged)
        });
        if !is_default {
            return Box::new(quads);
        }
        let mut last = None;
        Box::new(quads.filter_map(move |quad| {
            let triple = Some((quad.subject.clone(), quad.object.clone()));
            (std::mem::replace(&mut last, triple) != last).then_some(Quad { graph_name: None, ..quad })
        }))
    }

    fn until_cancelled<'s>(&'s self, quads: Quads<'s>) -> Quads<'s> {
        Box::new(quads.inspect(|_| {
            if self.cancellation.is_cancelled() {
                stop(ErrorKind::Interrupted, "it was cancelled");
            }
        }))
    }
}
