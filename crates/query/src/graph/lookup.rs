//! Following a few links of the graphs, where a query would be too much.

use std::io;
use std::sync::Arc;

use oxigraph::model::{NamedNodeRef, Term};

use super::{Graphs, Node, Snapshot};

/// It reads one snapshot, so a failure to read unwinds, as [`stop`](super::stop) does.
pub struct Lookup<'g>(Box<dyn Snapshot + 'g>);

impl<'g> Lookup<'g> {
    pub fn new(graphs: &'g dyn Graphs) -> io::Result<Self> {
        graphs.snapshot().map(Self)
    }

    pub fn node(&self, iri: &str) -> Node {
        self.0.node(NamedNodeRef::new_unchecked(iri).into())
    }

    pub fn term(&self, node: &Node) -> Arc<Term> {
        match node {
            Node::Number(number) => self.0.term(*number),
            Node::Term(term) => term.clone(),
        }
    }

    pub fn iri(&self, node: &Node) -> Option<String> {
        if let Term::NamedNode(iri) = &*self.term(node) { Some(iri.as_str().to_owned()) } else { None }
    }

    /// Each value with the graph that states it: in one graph, or in all.
    pub fn objects(&self, subject: &Node, property: &str, graph: Option<&Node>) -> Vec<(Node, Option<Node>)> {
        let quads = self.0.quads([Some(subject), Some(&self.node(property)), None], graph);
        quads.map(|quad| (quad.object, quad.graph_name.or(graph.cloned()))).collect()
    }

    /// In all graphs.
    pub fn subjects(&self, property: &str, object: Option<&Node>) -> impl Iterator<Item = Node> + use<'_, 'g> {
        self.0.triples([None, Some(&self.node(property)), object]).map(|quad| quad.subject)
    }

    pub fn is_subject(&self, node: &Node) -> bool {
        self.0.triples([Some(node), None, None]).next().is_some()
    }

    /// Subjects and objects, in all graphs.
    pub fn pairs(&self, property: &str) -> Vec<(Node, Node)> {
        self.0.triples([None, Some(&self.node(property)), None]).map(|quad| (quad.subject, quad.object)).collect()
    }
}
