//! The store as plans see it: with properties that stand for areas, and for relations that follow from geometries.

use std::iter;

use oxigraph::model::{NamedNodeRef, Term};
use spareval::{ExpressionTerm, InternalQuad, QueryableDataset};

use super::area::Area;
use super::rewrite::Relation;
use crate::geometry::ShapeCache;
use crate::graph::{StoreError, View};

pub(super) type Node = <View<'static> as QueryableDataset<'static>>::InternalTerm;
pub(super) type Quads<'a> = Box<dyn Iterator<Item = Result<InternalQuad<Node>, StoreError>> + 'a>;
/// One named graph, or the default graph if None.
pub(super) type Graph<'a> = Option<&'a Node>;

#[derive(Clone, Copy)]
pub(in crate::sparql) struct Dataset<'a> {
    pub view: &'a View<'a>,
    pub shapes: &'a ShapeCache,
    /// False only to get answers against which to check the index.
    pub indexed: bool,
}

pub(super) fn node(iri: NamedNodeRef<'_>) -> Node {
    Node::new(iri.into())
}

impl<'a> QueryableDataset<'a> for Dataset<'a> {
    type InternalTerm = Node;
    type Error = StoreError;

    fn internal_quads_for_pattern(
        &self,
        subject: Option<&Node>,
        predicate: Option<&Node>,
        object: Option<&Node>,
        graph: Option<Graph<'_>>,
    ) -> impl Iterator<Item = Result<InternalQuad<Node>, StoreError>> + use<'a> {
        let Some((predicate, Term::NamedNode(name))) = predicate.map(|predicate| (predicate, &**predicate)) else {
            return self.view.quads(subject, predicate, object, graph);
        };
        let quads: Quads<'a> = if let Some(relation) = Relation::from_name(name) {
            self.related(subject, relation, object, graph)
        } else if let Some((property, area)) = Area::from_name(name) {
            let property = Node::new(property.into());
            match (subject, object) {
                (None, None) => self.view.located(&property, &area.0, graph, usize::MAX),
                _ => self.view.quads(subject, Some(&property), object, graph),
            }
        } else {
            return self.view.quads(subject, Some(predicate), object, graph);
        };
        let predicate = predicate.clone();
        let named: Quads<'a> =
            Box::new(quads.map(move |quad| Ok(InternalQuad { predicate: predicate.clone(), ..quad? })));
        named
    }

    fn internal_named_graphs(&self) -> impl Iterator<Item = Result<Node, StoreError>> + use<'a> {
        self.view.internal_named_graphs()
    }

    fn contains_internal_graph_name(&self, name: &Node) -> Result<bool, StoreError> {
        self.view.contains_internal_graph_name(name)
    }

    fn internalize_term(&self, term: Term) -> Result<Node, StoreError> {
        self.view.internalize_term(term)
    }

    fn internalize_expression_term(&self, term: ExpressionTerm) -> Result<Node, StoreError> {
        self.view.internalize_expression_term(term)
    }

    fn externalize_term(&self, term: Node) -> Result<Term, StoreError> {
        self.view.externalize_term(term)
    }
}

/// The quads that come of each of `items`, worked out only as they are asked for.
pub(super) fn for_each<'a, T: 'a>(
    items: Result<Vec<T>, StoreError>,
    quads: impl FnMut(T) -> Quads<'a> + 'a,
) -> Quads<'a> {
    match items {
        Ok(items) => Box::new(items.into_iter().flat_map(quads)),
        Err(error) => Box::new(iter::once(Err(error))),
    }
}
