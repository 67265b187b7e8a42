//! The graphs as plans see them: with properties that stand for areas, and for relations that follow from geometries.

use std::convert::Infallible;

use oxigraph::model::Term;
use placegraph_geometry::ShapeCache;
use spareval::{ExpressionTerm, QueryableDataset};

use super::area::Area;
use super::rewrite::Relation;
use crate::graph::{Node, Quad, Quads, View};

/// One named graph, or the default graph if None.
pub(super) type Graph<'a> = Option<&'a Node>;

#[derive(Clone, Copy)]
pub(in crate::sparql) struct Dataset<'a> {
    pub view: &'a View<'a>,
    pub shapes: &'a ShapeCache,
    /// False only to get answers against which to check the index.
    pub indexed: bool,
}

impl<'a> Dataset<'a> {
    /// None unless `predicate` is one of the planner's own.
    fn derived(
        self,
        subject: Option<&Node>,
        predicate: &Node,
        object: Option<&Node>,
        graph: Option<Graph<'_>>,
    ) -> Option<Quads<'a>> {
        let Term::NamedNode(name) = predicate.as_term()? else { return None };
        let quads = if let Some(relation) = Relation::from_name(name) {
            self.related(subject, relation, object, graph)
        } else {
            let (property, area) = Area::from_name(name)?;
            let property = self.view.node(property);
            match (subject, object) {
                (None, None) => self.view.located(&property, &area.0, graph, usize::MAX),
                _ => self.view.quads([subject, Some(&property), object], graph),
            }
        };
        let predicate = predicate.clone();
        Some(Box::new(quads.map(move |quad| Quad { predicate: predicate.clone(), ..quad })))
    }
}

impl<'a> QueryableDataset<'a> for Dataset<'a> {
    type InternalTerm = Node;
    type Error = Infallible;

    fn internal_quads_for_pattern(
        &self,
        subject: Option<&Node>,
        predicate: Option<&Node>,
        object: Option<&Node>,
        graph: Option<Graph<'_>>,
    ) -> impl Iterator<Item = Result<Quad, Infallible>> + use<'a> {
        let derived = predicate.and_then(|predicate| self.derived(subject, predicate, object, graph));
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
