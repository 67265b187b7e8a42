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

pub(super) struct Graph<'a> {
    pub(super) name: GraphNameRef<'a>,
    pub(super) descriptions: Vec<Description<'a>>,
}

pub(super) struct Description<'a> {
    /// `None` for a blank node that nothing refers to.
    pub(super) subject: Option<TermRef<'a>>,
    pub(super) properties: Vec<Property<'a>>,
}

pub(super) struct Property<'a> {
    pub(super) predicate: NamedNodeRef<'a>,
    pub(super) values: Vec<Value<'a>>,
}

pub(super) enum Value<'a> {
    Term(TermRef<'a>),
    /// A blank node that is mentioned only here.
    Node(Vec<Property<'a>>),
    List(Vec<Value<'a>>),
}

/// Blank nodes keep their labels unless `is_whole` says that nothing else mentions them.
pub(super) fn outline<'a>(quads: &[QuadRef<'a>], is_whole: bool) -> Vec<Graph<'a>> {
    let mut index = Index::new(quads);
    if !is_whole {
        index.nodes.iter_mut().for_each(|node| node.placement = Placement::Labelled);
    }
    index.break_cycles();
    index.find_lists();
    index.into_graphs()
}

/// A subject, or a blank node in any position, within one graph.
struct Node<'a> {
    graph: usize,
    term: TermRef<'a>,
    statements: Vec<(NamedNodeRef<'a>, Object<'a>)>,
    placement: Placement,
    /// Whether a well-formed list starts here.
    is_list: bool,
}

#[derive(Clone, Copy, PartialEq)]
enum Object<'a> {
    Blank(usize),
    Ground(TermRef<'a>),
}

#[derive(Clone, Copy, PartialEq)]
enum Placement {
    Unreferenced,
    /// Inside the node with this index, the only one to refer to it.
    Inside(usize),
    Labelled,
}

impl<'a> Node<'a> {
    /// The `rdf:first` and `rdf:rest` of a nested node that has nothing else.
    fn as_cell(&self) -> Option<(Object<'a>, Object<'a>)> {
        let (Placement::Inside(_), &[a, b]) = (self.placement, self.statements.as_slice()) else {
            return None;
        };
        let (first, rest) = if a.0 == rdf::FIRST { (a, b) } else { (b, a) };
        (first.0 == rdf::FIRST && rest.0 == rdf::REST).then_some((first.1, rest.1))
    }
}

#[derive(Default)]
struct Index<'a> {
    graphs: Vec<GraphNameRef<'a>>,
    nodes: Vec<Node<'a>>,
    /// Nodes that were too deep to nest, and still await their description.
    deferred: Vec<usize>,
}

impl<'a> Index<'a> {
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
                TermRef::BlankNode(_) => Object::Blank(number(quad.object)),
                term => Object::Ground(term),
            };
            index.nodes[subject].statements.push((quad.predicate, object));
            if let Object::Blank(node) = object {
                let placement = &mut index.nodes[node].placement;
                *placement = match placement {
                    Placement::Unreferenced => Placement::Inside(subject),
                    _ => Placement::Labelled,
                };
            }
        }
        index.label_across_graphs();
        index
    }

    fn add_node(&mut self, graph: usize, term: TermRef<'a>) -> usize {
        self.nodes.push(Node {
            graph,
            term,
            statements: Vec::new(),
            placement: if term.is_blank_node() { Placement::Unreferenced } else { Placement::Labelled },
            is_list: false,
        });
        self.nodes.len() - 1
    }

    /// Only a label can say that a blank node is also in another graph, or names one.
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
                node.placement = Placement::Labelled;
            }
        }
    }

    /// Labels one node of each cycle, whose members would otherwise all be inside one another.
    fn break_cycles(&mut self) {
        let mut reached_from = vec![None; self.nodes.len()];
        for start in 0..self.nodes.len() {
            let mut node = start;
            while let Placement::Inside(parent) = self.nodes[node].placement {
                if let Some(earlier) = reached_from[node] {
                    if earlier == start {
                        self.nodes[node].placement = Placement::Labelled;
                    }
                    break;
                }
                reached_from[node] = Some(start);
                node = parent;
            }
        }
    }

    /// Works back from each `rdf:nil`, so that a long chain with a bad end is walked only once.
    fn find_lists(&mut self) {
        for last in 0..self.nodes.len() {
            let (mut node, mut tail) = (last, Object::Ground(rdf::NIL.into()));
            while self.nodes[node].as_cell().is_some_and(|(_, rest)| rest == tail)
                && let Placement::Inside(parent) = self.nodes[node].placement
            {
                self.nodes[node].is_list = true;
                (node, tail) = (parent, Object::Blank(node));
            }
        }
    }

    fn into_graphs(mut self) -> Vec<Graph<'a>> {
        let mut graphs: Vec<_> = self.graphs.iter().map(|&name| Graph { name, descriptions: Vec::new() }).collect();
        for root in 0..self.nodes.len() {
            if !matches!(self.nodes[root].placement, Placement::Inside(_)) {
                self.deferred.push(root);
            }
            while let Some(node) = self.deferred.pop() {
                let properties = self.take_properties(node, 0);
                let Node { graph, term, placement, .. } = self.nodes[node];
                if !properties.is_empty() {
                    let subject = (placement != Placement::Unreferenced).then_some(term);
                    graphs[graph].descriptions.push(Description { subject, properties });
                }
            }
        }
        graphs
    }

    /// The node's properties, with `rdf:type` first.
    fn take_properties(&mut self, node: usize, depth: usize) -> Vec<Property<'a>> {
        let mut properties = Vec::new();
        let mut positions = FxHashMap::default();
        for (predicate, object) in mem::take(&mut self.nodes[node].statements) {
            let position = *positions.entry(predicate).or_insert_with(|| {
                properties.push(Property { predicate, values: Vec::new() });
                properties.len() - 1
            });
            properties[position].values.push(self.take_value(object, depth));
        }
        if let Some(&position) = positions.get(&rdf::TYPE) {
            properties[..=position].rotate_right(1);
        }
        properties
    }

    fn take_value(&mut self, object: Object<'a>, depth: usize) -> Value<'a> {
        let node = match object {
            Object::Ground(term) if term == rdf::NIL.into() => return Value::List(Vec::new()),
            Object::Ground(term) => return Value::Term(term),
            Object::Blank(node) => node,
        };
        let Node { term, placement, is_list, .. } = self.nodes[node];
        if placement == Placement::Labelled {
            Value::Term(term)
        } else if depth == MAX_DEPTH {
            self.deferred.push(node);
            Value::Term(term)
        } else if is_list {
            let mut items = Vec::new();
            let mut next = object;
            while let Object::Blank(cell) = next
                && let Some((first, rest)) = self.nodes[cell].as_cell()
            {
                items.push(self.take_value(first, depth + 1));
                next = rest;
            }
            Value::List(items)
        } else {
            Value::Node(self.take_properties(node, depth + 1))
        }
    }
}
