//! Following a few links of the graphs, where a query would be too much.

use std::io;
use std::sync::Arc;

use oxigraph::model::{NamedNodeRef, Term};

use super::{Graphs, Node, Snapshot, term_of};
use crate::stop;

/// Reads the triples of one snapshot directly. Properties are given as IRIs.
pub struct Lookup<'g> {
    snapshot: Box<dyn Snapshot + 'g>,
}

impl<'g> Lookup<'g> {
    /// Gives `work` a snapshot of `graphs`. If that cannot be read, `work` is cut short, and the cause is returned.
    pub fn read<T>(graphs: &'g dyn Graphs, work: impl FnOnce(&Self) -> T) -> io::Result<T> {
        let lookup = Self { snapshot: graphs.snapshot()? };
        stop::catch(|| work(&lookup))
    }

    /// The node for an IRI, whether or not the graphs mention it.
    pub fn node(&self, iri: &str) -> Node {
        self.snapshot.node(NamedNodeRef::new_unchecked(iri).into())
    }

    /// The term that `node` stands for.
    pub fn term(&self, node: &Node) -> Arc<Term> {
        term_of(&*self.snapshot, node)
    }

    /// The IRI that `node` stands for, unless it is a blank node or a literal.
    pub fn iri(&self, node: &Node) -> Option<String> {
        match &*self.term(node) {
            Term::NamedNode(iri) => Some(iri.as_str().to_owned()),
            _ => None,
        }
    }

    /// Each value of a subject's property, with the name of the graph that states it. Only `graph` is searched if it is
    /// given, and otherwise every graph.
    pub fn objects(&self, subject: &Node, property: &str, graph: Option<&Node>) -> Vec<(Node, Option<Node>)> {
        let quads = self.snapshot.quads([Some(subject), Some(&self.node(property)), None], graph);
        quads.map(|quad| (quad.object, quad.graph_name.or(graph.cloned()))).collect()
    }

    /// The subject of each triple, in any graph, that has `property` and, if it is given, `object`.
    pub fn subjects(&self, property: &str, object: Option<&Node>) -> impl Iterator<Item = Node> + use<'_, 'g> {
        self.snapshot.triples([None, Some(&self.node(property)), object]).map(|quad| quad.subject)
    }

    /// Whether any graph says anything about `node`.
    pub fn is_subject(&self, node: &Node) -> bool {
        self.snapshot.triples([Some(node), None, None]).next().is_some()
    }

    /// The subject and object of each triple, in any graph, that has `property`.
    pub fn pairs(&self, property: &str) -> Vec<(Node, Node)> {
        let triples = self.snapshot.triples([None, Some(&self.node(property)), None]);
        triples.map(|quad| (quad.subject, quad.object)).collect()
    }
}
