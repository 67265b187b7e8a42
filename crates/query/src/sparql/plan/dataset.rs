//! The graphs as plans see them: with properties that stand for areas, for words, and for relations that follow from
//! geometries.

use std::convert::Infallible;

use oxigraph::model::Term;
use placegraph_geometry::ShapeCache;
use spareval::{ExpressionTerm, QueryableDataset};

use super::area::SearchBoxes;
use super::rewrite::Relation;
use super::words::from_worded_property;
use crate::graph::{GraphChoice, Node, Quad, Quads, View};

/// The dataset that the evaluator reads: a [`View`] that also answers the planner's own properties.
#[derive(Clone, Copy)]
pub(in crate::sparql) struct PlanDataset<'a> {
    pub view: &'a View<'a>,
    pub shapes: &'a ShapeCache,
    /// Whether relations are found with the spatial index. This is false only to get answers to check the index
    /// against.
    pub uses_index: bool,
}

impl<'a> PlanDataset<'a> {
    /// The matches of a pattern whose `predicate` is one of the planner's, or `None` for any other predicate.
    fn derived_quads(
        self,
        subject: Option<&Node>,
        predicate: &Node,
        object: Option<&Node>,
        graph: GraphChoice<'_>,
    ) -> Option<Quads<'a>> {
        let Term::NamedNode(name) = predicate.as_term()? else { return None };
        let quads = if let Some(relation) = Relation::from_name(name) {
            self.related(subject, relation, object, graph)
        } else if let Some((property, search)) = from_worded_property(name) {
            let property = self.view.node(property);
            let is_open = subject.is_none() && object.is_none();
            let found = if is_open { self.view.worded(&property, &search, graph) } else { None };
            found.unwrap_or_else(|| self.view.quads([subject, Some(&property), object], graph))
        } else {
            let (property, area) = SearchBoxes::from_name(name)?;
            let property = self.view.node(property);
            match (subject, object) {
                (None, None) => self.view.located(&property, area.boxes(), graph, usize::MAX),
                // With either end known, a plain look-up is quicker. The query's own filter still tests the geometry.
                _ => self.view.quads([subject, Some(&property), object], graph),
            }
        };
        // The evaluator expects each match to have the predicate that it asked for.
        let predicate = predicate.clone();
        Some(Box::new(quads.map(move |quad| Quad { predicate: predicate.clone(), ..quad })))
    }
}

impl<'a> QueryableDataset<'a> for PlanDataset<'a> {
    type InternalTerm = Node;
    type Error = Infallible;

    fn internal_quads_for_pattern(
        &self,
        subject: Option<&Node>,
        predicate: Option<&Node>,
        object: Option<&Node>,
        graph: Option<Option<&Node>>,
    ) -> impl Iterator<Item = Result<Quad, Infallible>> + use<'a> {
        let graph = graph.map_or(GraphChoice::EachNamed, GraphChoice::one);
        let derived = predicate.and_then(|predicate| self.derived_quads(subject, predicate, object, graph));
        derived.unwrap_or_else(|| self.view.quads([subject, predicate, object], graph)).map(Ok)
    }

    fn internal_named_graphs(&self) -> impl Iterator<Item = Result<Node, Infallible>> + use<'a> {
        self.view.snapshot.graph_names().map(Ok)
    }

    fn contains_internal_graph_name(&self, name: &Node) -> Result<bool, Infallible> {
        Ok(self.view.snapshot.has_graph(name))
    }

    fn internalize_term(&self, term: Term) -> Result<Node, Infallible> {
        Ok(self.view.node(term))
    }

    fn internalize_expression_term(&self, term: ExpressionTerm) -> Result<Node, Infallible> {
        Ok(self.view.snapshot.node(term.into()))
    }

    fn externalize_term(&self, node: Node) -> Result<Term, Infallible> {
        Ok(Term::clone(&self.view.term(&node)))
    }
}
