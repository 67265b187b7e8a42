//! Quads arranged for reading: grouped by graph, subject and predicate, with blank nodes nested in
//! the statement that mentions them and `rdf:List`s as lists. Turtle and JSON-LD both print this.
//!
//! Everything keeps the order of its first appearance, and takes time linear in the number of quads.

use std::mem;

use oxrdf::vocab::rdf;
use oxrdf::{BlankNodeRef, GraphNameRef, NamedNodeRef, QuadRef, TermRef};
use rustc_hash::{FxHashMap, FxHashSet};

/// A blank node deeper than this is described apart, under its label. That bounds our recursion and
/// indentation, and keeps JSON-LD within the 128 levels that many JSON parsers allow.
const MAX_DEPTH: usize = 24;

/// One graph, with a description of each subject that is not nested in another.
pub(super) struct OutlineGraph<'a> {
    pub(super) name: GraphNameRef<'a>,
    pub(super) descriptions: Vec<SubjectOutline<'a>>,
}

/// A subject, with all that one graph says of it.
pub(super) struct SubjectOutline<'a> {
    /// `None` for a blank node that nothing refers to.
    pub(super) subject: Option<TermRef<'a>>,
    pub(super) properties: Vec<OutlineProperty<'a>>,
}

/// A predicate, with all its objects for one subject.
pub(super) struct OutlineProperty<'a> {
    pub(super) predicate: NamedNodeRef<'a>,
    pub(super) values: Vec<OutlineValue<'a>>,
}

/// The object of a statement, as it is to be printed.
pub(super) enum OutlineValue<'a> {
    /// An IRI, a literal, or a blank node that is printed as its label.
    Term(TermRef<'a>),
    /// A blank node that is mentioned only here.
    Node(Vec<OutlineProperty<'a>>),
    /// The items of a well-formed `rdf:List`.
    List(Vec<OutlineValue<'a>>),
}

/// Whether a run of quads has every mention of its blank nodes.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum BlankNodeMentions {
    /// It has, so a blank node that is mentioned once can be nested there, without its label.
    AllHere,
    /// Other quads may mention them too, so every blank node keeps its label.
    AlsoElsewhere,
}

/// Arranges quads for printing.
pub(super) fn outline<'a>(quads: &[QuadRef<'a>], mentions: BlankNodeMentions) -> Vec<OutlineGraph<'a>> {
    let mut index = NodeIndex::new(quads);
    if mentions == BlankNodeMentions::AlsoElsewhere {
        for node in &mut index.nodes {
            node.nesting = Nesting::Labelled;
        }
    }
    index.break_cycles();
    index.find_lists();
    index.into_graphs()
}

/// A subject, or a blank node in any position, within one graph.
struct IndexedNode<'a> {
    /// The position of the node's graph in [`NodeIndex::graphs`].
    graph: usize,
    term: TermRef<'a>,
    statements: Vec<NodeStatement<'a>>,
    nesting: Nesting,
    /// Whether a well-formed list starts here.
    is_list: bool,
}

/// A statement about an [`IndexedNode`].
#[derive(Clone, Copy)]
struct NodeStatement<'a> {
    predicate: NamedNodeRef<'a>,
    object: StatementObject<'a>,
}

#[derive(Clone, Copy, PartialEq)]
enum StatementObject<'a> {
    /// The blank node at this position in [`NodeIndex::nodes`].
    Blank(usize),
    /// An IRI or a literal.
    Ground(TermRef<'a>),
}

/// One cell of an `rdf:List`.
struct ListCell<'a> {
    first: StatementObject<'a>,
    rest: StatementObject<'a>,
}

/// Where a node is described.
#[derive(Clone, Copy, PartialEq)]
enum Nesting {
    /// At the top and without a label: it is a blank node that nothing refers to.
    Unreferenced,
    /// Inside the node with this index, the only one to refer to it.
    Inside(usize),
    /// At the top, under its IRI or label.
    Labelled,
}

impl<'a> IndexedNode<'a> {
    /// The node as a cell of a list, if it is nested and has an `rdf:first`, an `rdf:rest` and nothing else.
    fn as_cell(&self) -> Option<ListCell<'a>> {
        let (Nesting::Inside(_), &[a, b]) = (self.nesting, self.statements.as_slice()) else {
            return None;
        };
        let (first, rest) = if a.predicate == rdf::FIRST { (a, b) } else { (b, a) };
        let is_cell = first.predicate == rdf::FIRST && rest.predicate == rdf::REST;
        is_cell.then_some(ListCell { first: first.object, rest: rest.object })
    }
}

/// The graphs and nodes of the quads, each numbered in the order of its first appearance.
#[derive(Default)]
struct NodeIndex<'a> {
    graphs: Vec<GraphNameRef<'a>>,
    nodes: Vec<IndexedNode<'a>>,
    /// Nodes that were too deep to nest, and still await their description.
    deferred: Vec<usize>,
}

impl<'a> NodeIndex<'a> {
    fn new(quads: &[QuadRef<'a>]) -> Self {
        let mut index = Self::default();
        let mut graph_numbers = FxHashMap::default();
        let mut node_numbers = FxHashMap::default();
        for quad in quads {
            let graph = *graph_numbers.entry(quad.graph_name).or_insert_with(|| {
                index.graphs.push(quad.graph_name);
                index.graphs.len() - 1
            });
            let mut number = |term| *node_numbers.entry((graph, term)).or_insert_with(|| index.add_node(graph, term));
            let subject = number(quad.subject.into());
            let object = match quad.object {
                TermRef::BlankNode(_) => StatementObject::Blank(number(quad.object)),
                term => StatementObject::Ground(term),
            };
            index.nodes[subject].statements.push(NodeStatement { predicate: quad.predicate, object });
            if let StatementObject::Blank(node) = object {
                let nesting = &mut index.nodes[node].nesting;
                *nesting = match nesting {
                    Nesting::Unreferenced => Nesting::Inside(subject),
                    _ => Nesting::Labelled,
                };
            }
        }
        index.label_across_graphs();
        index
    }

    fn add_node(&mut self, graph: usize, term: TermRef<'a>) -> usize {
        self.nodes.push(IndexedNode {
            graph,
            term,
            statements: Vec::new(),
            nesting: if term.is_blank_node() { Nesting::Unreferenced } else { Nesting::Labelled },
            is_list: false,
        });
        self.nodes.len() - 1
    }

    /// Labels each blank node that is in more than one graph, or names a graph. Only a label can say so.
    fn label_across_graphs(&mut self) {
        let mut shared: FxHashSet<BlankNodeRef<'a>> = FxHashSet::default();
        for name in &self.graphs {
            if let GraphNameRef::BlankNode(blank) = *name {
                shared.insert(blank);
            }
        }
        if self.graphs.len() > 1 {
            let mut seen = FxHashSet::default();
            for node in &self.nodes {
                if let TermRef::BlankNode(blank) = node.term
                    && !seen.insert(blank)
                {
                    shared.insert(blank);
                }
            }
        }
        for node in &mut self.nodes {
            if matches!(node.term, TermRef::BlankNode(blank) if shared.contains(&blank)) {
                node.nesting = Nesting::Labelled;
            }
        }
    }

    /// Labels one node of each cycle, whose members would otherwise all be inside one another.
    fn break_cycles(&mut self) {
        // Walk outwards from each node in turn. A walk that comes to a node which it has itself reached has gone round
        // a cycle.
        let mut reached_from = vec![None; self.nodes.len()];
        for start in 0..self.nodes.len() {
            let mut node = start;
            while let Nesting::Inside(parent) = self.nodes[node].nesting {
                if let Some(earlier) = reached_from[node] {
                    if earlier == start {
                        self.nodes[node].nesting = Nesting::Labelled;
                    }
                    break;
                }
                reached_from[node] = Some(start);
                node = parent;
            }
        }
    }

    /// Marks the cells of well-formed lists. It works back from each `rdf:nil`, so that a long chain with a bad end is
    /// walked only once.
    fn find_lists(&mut self) {
        for last in 0..self.nodes.len() {
            let mut node = last;
            let mut tail = StatementObject::Ground(rdf::NIL.into());
            while self.nodes[node].as_cell().is_some_and(|cell| cell.rest == tail)
                && let Nesting::Inside(parent) = self.nodes[node].nesting
            {
                self.nodes[node].is_list = true;
                tail = StatementObject::Blank(node);
                node = parent;
            }
        }
    }

    /// Describes each node that is not nested, and after it any nodes that were too deep to nest in it.
    fn into_graphs(mut self) -> Vec<OutlineGraph<'a>> {
        let mut graphs: Vec<_> =
            self.graphs.iter().map(|&name| OutlineGraph { name, descriptions: Vec::new() }).collect();
        for root in 0..self.nodes.len() {
            if !matches!(self.nodes[root].nesting, Nesting::Inside(_)) {
                self.deferred.push(root);
            }
            while let Some(node) = self.deferred.pop() {
                let properties = self.take_properties(node, 0);
                let IndexedNode { graph, term, nesting, .. } = self.nodes[node];
                if !properties.is_empty() {
                    let subject = (nesting != Nesting::Unreferenced).then_some(term);
                    graphs[graph].descriptions.push(SubjectOutline { subject, properties });
                }
            }
        }
        graphs
    }

    /// Takes a node's statements out of the index, grouped by predicate and with `rdf:type` first.
    fn take_properties(&mut self, node: usize, depth: usize) -> Vec<OutlineProperty<'a>> {
        let mut properties = Vec::new();
        let mut positions = FxHashMap::default();
        for NodeStatement { predicate, object } in mem::take(&mut self.nodes[node].statements) {
            let position = *positions.entry(predicate).or_insert_with(|| {
                properties.push(OutlineProperty { predicate, values: Vec::new() });
                properties.len() - 1
            });
            properties[position].values.push(self.take_value(object, depth));
        }
        if let Some(&position) = positions.get(&rdf::TYPE) {
            properties[..=position].rotate_right(1);
        }
        properties
    }

    /// How an object is printed at this depth. The statements of a node that is nested here are taken with it.
    fn take_value(&mut self, object: StatementObject<'a>, depth: usize) -> OutlineValue<'a> {
        let node = match object {
            StatementObject::Ground(term) if term == rdf::NIL.into() => return OutlineValue::List(Vec::new()),
            StatementObject::Ground(term) => return OutlineValue::Term(term),
            StatementObject::Blank(node) => node,
        };
        let IndexedNode { term, nesting, is_list, .. } = self.nodes[node];
        if nesting == Nesting::Labelled {
            OutlineValue::Term(term)
        } else if depth == MAX_DEPTH {
            self.deferred.push(node);
            OutlineValue::Term(term)
        } else if is_list {
            let mut items = Vec::new();
            let mut next = object;
            while let StatementObject::Blank(cell) = next
                && let Some(ListCell { first, rest }) = self.nodes[cell].as_cell()
            {
                items.push(self.take_value(first, depth + 1));
                next = rest;
            }
            OutlineValue::List(items)
        } else {
            OutlineValue::Node(self.take_properties(node, depth + 1))
        }
    }
}
