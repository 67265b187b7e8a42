//! A snapshot as a SPARQL dataset whose default graph is a set.
//!
//! Oxigraph's own union yields a triple once for each graph that holds it, so a Manifest that two
//! Collections also describe would be three rows, and nine after a join.

use std::sync::Arc;

use geo::Rect;
use oxigraph::model::{NamedNode, Term};
use rustc_hash::FxHashSet;
use spareval::CancellationToken;

use super::{
    AdjacentCopies, Node, Pattern, Quad, Quads, Snapshot, Survey, WordSearch, borrowed_pattern, distinct_triples,
    normal_form, owned_pattern, term_of,
};
use crate::stop::{StopReason, stop};

/// When only some graphs are wanted, and they have no more values of a property than this, the index is not asked.
const PLACES_WORTH_SEARCHING: usize = 16;

/// Which named graphs are merged to make the default graph.
pub(crate) enum DefaultGraph {
    /// The graph of every document.
    All,
    /// The graphs that a query names with `FROM`.
    Only(Vec<NamedNode>),
}

/// Where a pattern is matched.
#[derive(Clone, Copy)]
pub(crate) enum GraphChoice<'a> {
    /// In the default graph. Each triple comes once, without a graph's name.
    Default,
    /// In the graph of this name.
    Named(&'a Node),
    /// In each named graph, as for `GRAPH ?g`.
    EachNamed,
}

impl<'a> GraphChoice<'a> {
    /// The graph of this name, or the default graph if there is no name.
    pub(crate) fn one(name: Option<&'a Node>) -> Self {
        name.map_or(Self::Default, Self::Named)
    }
}

/// One query's unchanging view of the graphs. Its scans stop the query once the query is cancelled.
pub(crate) struct View<'a> {
    pub snapshot: &'a dyn Snapshot,
    /// The names of the graphs that make up the default graph, or `None` if all graphs do.
    merged: Option<FxHashSet<Node>>,
    pub cancellation: &'a CancellationToken,
}

impl<'a> View<'a> {
    pub(crate) fn new(snapshot: &'a dyn Snapshot, default: DefaultGraph, cancellation: &'a CancellationToken) -> Self {
        let merged = match default {
            DefaultGraph::All => None,
            DefaultGraph::Only(names) => Some(names.into_iter().map(|name| snapshot.node(name.into())).collect()),
        };
        Self { snapshot, merged, cancellation }
    }

    /// The node for a term of a query, however the query spells it.
    pub(crate) fn node(&self, term: impl Into<Term>) -> Node {
        self.snapshot.node(normal_form(term.into()))
    }

    /// The term that `node` stands for.
    pub(crate) fn term(&self, node: &Node) -> Arc<Term> {
        term_of(self.snapshot, node)
    }

    /// The matches of `pattern` in the chosen graph or graphs.
    pub(crate) fn quads(&self, pattern: Pattern<'_>, graph: GraphChoice<'_>) -> Quads<'_> {
        self.until_cancelled(match (graph, &self.merged) {
            (GraphChoice::Default, None) => self.snapshot.triples(pattern),
            (GraphChoice::Default, Some(merged)) => self.merged_triples(pattern, merged),
            (GraphChoice::Named(name), _) => self.snapshot.quads(pattern, Some(name)),
            (GraphChoice::EachNamed, _) => self.snapshot.quads(pattern, None),
        })
    }

    /// See [`Snapshot::survey`]. There is none of only some of the graphs.
    pub(crate) fn survey(&self, pattern: Pattern<'_>, graph: GraphChoice<'_>, examples: usize) -> Option<Survey> {
        let [subject, ..] = pattern;
        let is_of_all_graphs = self.is_of_all_graphs(graph);
        (subject.is_none() && is_of_all_graphs).then(|| self.snapshot.survey(pattern, examples))?
    }

    fn is_of_all_graphs(&self, graph: GraphChoice<'_>) -> bool {
        matches!((graph, &self.merged), (GraphChoice::Default, None) | (GraphChoice::EachNamed, _))
    }

    /// See [`Snapshot::look_up_cost`].
    pub(crate) fn look_up_cost(&self, pattern: Pattern<'_>, graph: GraphChoice<'_>) -> f64 {
        match (graph, &self.merged) {
            (GraphChoice::Named(name), _) => self.snapshot.look_up_cost(pattern, Some(name)),
            (GraphChoice::Default, Some(merged)) => merged.len() as f64 * self.snapshot.look_up_cost(pattern, None),
            _ => self.snapshot.look_up_cost(pattern, None),
        }
    }

    /// Of the [`Self::quads`] with `predicate`, those whose object meets `search`, and perhaps others. The result is
    /// `None` if the index of words is of no help, as when only some of the graphs are wanted.
    pub(crate) fn worded(&self, predicate: &Node, search: &WordSearch, graph: GraphChoice<'_>) -> Option<Quads<'_>> {
        if !self.is_of_all_graphs(graph) {
            return None;
        }
        let quads = self.until_cancelled(self.snapshot.worded(predicate, search)?);
        Some(if let GraphChoice::Default = graph { first_copies(quads) } else { quads })
    }

    /// The matches of `pattern` in the union of the graphs that are `merged`, once each.
    fn merged_triples<'s>(&'s self, pattern: Pattern<'_>, merged: &'s FxHashSet<Node>) -> Quads<'s> {
        let pattern = owned_pattern(pattern);
        let quads = merged.iter().flat_map(move |graph| self.snapshot.quads(borrowed_pattern(&pattern), Some(graph)));
        distinct_triples(Box::new(quads), |triple| {
            self.snapshot.quads(triple, None).filter_map(|quad| quad.graph_name).find(|graph| merged.contains(graph))
        })
    }

    /// Of the [`Self::quads`] with `predicate`, those whose object's bounds meet any of `boxes`, and perhaps others.
    /// The scan may end after `limit` quads.
    pub(crate) fn located(&self, predicate: &Node, boxes: &[Rect], graph: GraphChoice<'_>, limit: usize) -> Quads<'_> {
        match (graph, &self.merged) {
            (GraphChoice::EachNamed, _) => self.search_index(predicate, boxes, limit, |_| true),
            (GraphChoice::Default, None) => first_copies(self.search_index(predicate, boxes, limit, |_| true)),
            // One document seldom has many places, though the area may.
            _ if self.quads([None, Some(predicate), None], graph).nth(PLACES_WORTH_SEARCHING).is_none() => {
                self.quads([None, Some(predicate), None], graph)
            }
            // These two searches have no limit, since the first quads that the index finds may be in other graphs.
            (GraphChoice::Named(name), _) => {
                let name = name.clone();
                self.search_index(predicate, boxes, usize::MAX, move |graph| *graph == name)
            }
            (GraphChoice::Default, Some(merged)) => {
                first_copies(self.search_index(predicate, boxes, usize::MAX, |graph| merged.contains(graph)))
            }
        }
    }

    /// What [`Snapshot::located`] finds in the graphs that are wanted.
    fn search_index<'s>(
        &'s self,
        predicate: &Node,
        boxes: &[Rect],
        limit: usize,
        is_wanted_graph: impl Fn(&Node) -> bool + 's,
    ) -> Quads<'s> {
        let quads = self.until_cancelled(self.snapshot.located(predicate, boxes, limit));
        Box::new(quads.filter(move |quad| quad.graph_name.as_ref().is_some_and(&is_wanted_graph)))
    }

    fn until_cancelled<'s>(&'s self, quads: Quads<'s>) -> Quads<'s> {
        Box::new(quads.inspect(|_| {
            if self.cancellation.is_cancelled() {
                stop(StopReason::Cancelled);
            }
        }))
    }
}

/// Makes a search of the index into triples of the default graph: one copy of each, without its graph's name.
fn first_copies(quads: Quads<'_>) -> Quads<'_> {
    let mut copies = AdjacentCopies::default();
    Box::new(quads.filter(move |quad| copies.is_first(quad)).map(|quad| Quad { graph_name: None, ..quad }))
}
