//! The framing algorithm (section 4.1), which nests the nodes that fit a frame.
//!
//! A frame can ask for a result that is exponentially larger than its graph, as `"@embed": "@always"` does on a graph
//! with many cycles. So each step of the work is counted against an allowance, which grows with the graph.

use std::borrow::Cow;

use bumpalo::Bump;
use placegraph_sort::SharedSort;
use rustc_hash::{FxHashMap, FxHashSet};

use super::FrameError;
use super::matching::{Matcher, literal_fits};
use super::pattern::{Embed, NodePattern, ValuePattern};
use super::tidying::NULL_MARK;
use crate::expanded::{Item, Name, NodeObject, Property};
use crate::limits::{MAX_DEPTH, MAX_VALUES};
use crate::node_map::{MappedNode, NodeGraph, NodeMap};
use crate::weight::steps_to_write;

/// How deep nodes and lists may be nested. Each takes up to three levels of JSON, so the result can be read again.
pub(super) const MAX_NESTING: usize = MAX_DEPTH / 3;

/// How many steps any graph is allowed. A step is one node that is tried, or one value that is written.
const BASE_STEPS: usize = 500_000;
/// How many more steps a graph is allowed for each of its own. A frame of `{}`, which writes every node once at the top
/// and once within each node above it, takes about 10 for a Manifest.
const STEPS_PER_OWN_STEP: usize = 50;

/// The nodes that fit `pattern`, each with the nodes that are embedded in it.
pub(super) fn embed<'a>(
    map: &NodeMap<'a>,
    pattern: &NodePattern<'a>,
    is_for_default_graph: bool,
    bump: &'a Bump,
) -> Result<&'a [Item<'a>], FrameError> {
    let (merged, empty) = (map.merged(), NodeGraph::default());
    let (name, top_graph) = if is_for_default_graph {
        (GraphKey::Default, map.graphs.get(&None).unwrap_or(&empty))
    } else {
        (GraphKey::Merged, &*merged)
    };
    let own_values = map.graphs.values().flat_map(|graph| graph.values()).flat_map(|node| node.properties.values());
    let own_steps: usize = own_values.flatten().map(steps_to_write).sum();
    let mut embedder = Embedder {
        bump,
        map,
        steps_left: (BASE_STEPS + own_steps * STEPS_PER_OWN_STEP).min(2 * MAX_VALUES),
        depth: 0,
        matchers: FxHashMap::default(),
        subjects: FxHashMap::default(),
        embedded: FxHashSet::default(),
        ancestors: FxHashSet::default(),
    };
    let graph = FramedGraph { name, nodes: top_graph };
    let mut framed = Vec::new();
    for node in embedder.fitting_nodes(graph, pattern)? {
        embedder.embedded = FxHashSet::default();
        framed.push(embedder.node(graph, node, pattern)?);
    }
    Ok(bump.alloc_slice_copy(&framed))
}

/// Tells the graphs of a document apart.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum GraphKey<'a> {
    /// All the graphs as one.
    Merged,
    Default,
    Named(&'a str),
}

/// The graph that nodes are being taken from.
#[derive(Clone, Copy)]
struct FramedGraph<'a, 'm> {
    name: GraphKey<'a>,
    nodes: &'m NodeGraph<'a>,
}

/// For each node's id, the nodes that have it as a value of some property.
type SubjectsByObject<'a, 'm> = FxHashMap<&'a str, Vec<&'m MappedNode<'a>>>;

/// The specification's framing state.
struct Embedder<'a, 'm> {
    bump: &'a Bump,
    map: &'m NodeMap<'a>,
    steps_left: usize,
    /// How many nodes and lists enclose the one that is being written.
    depth: usize,
    matchers: FxHashMap<GraphKey<'a>, Matcher<'a, 'm>>,
    /// The subjects of each property that the frame follows in reverse.
    subjects: FxHashMap<(GraphKey<'a>, &'a str), SubjectsByObject<'a, 'm>>,
    /// The nodes that have been written in full within the current top-level node.
    embedded: FxHashSet<(GraphKey<'a>, &'a str)>,
    /// The nodes that enclose the one that is being written.
    ancestors: FxHashSet<(GraphKey<'a>, &'a str)>,
}

impl<'a, 'm> Embedder<'a, 'm> {
    fn spend(&mut self, steps: usize) -> Result<(), FrameError> {
        self.steps_left = self.steps_left.checked_sub(steps).ok_or(FrameError::TooLarge)?;
        Ok(())
    }

    fn descend(&mut self) -> Result<(), FrameError> {
        self.depth += 1;
        if self.depth > MAX_NESTING { Err(FrameError::TooDeep) } else { Ok(()) }
    }

    fn fits(&mut self, graph: FramedGraph<'a, 'm>, node: &MappedNode<'a>, pattern: &NodePattern<'a>) -> bool {
        self.matchers.entry(graph.name).or_insert_with(|| Matcher::new(graph.nodes)).fits(node, pattern)
    }

    /// All the nodes of a graph that fit a pattern, in the order of their ids.
    fn fitting_nodes(
        &mut self,
        graph: FramedGraph<'a, 'm>,
        pattern: &NodePattern<'a>,
    ) -> Result<Vec<&'m MappedNode<'a>>, FrameError> {
        self.spend(graph.nodes.len())?;
        let mut nodes: Vec<_> = graph.nodes.values().filter(|node| self.fits(graph, node, pattern)).collect();
        nodes.shared_sort_by_key(|node| node.id.text);
        Ok(nodes)
    }

    /// The value of `@graph` or `@included`: the nodes that fit, except those that are embedded in an earlier one.
    fn free_nodes(
        &mut self,
        graph: FramedGraph<'a, 'm>,
        pattern: &NodePattern<'a>,
    ) -> Result<&'a [Item<'a>], FrameError> {
        let mut framed = Vec::new();
        for node in self.fitting_nodes(graph, pattern)? {
            if !self.embedded.contains(&(graph.name, node.id.text)) {
                framed.push(self.node(graph, node, pattern)?);
            }
        }
        Ok(self.bump.alloc_slice_copy(&framed))
    }

    /// A node that is a value: in full or as a reference, or none if it does not fit.
    fn node_as_value(
        &mut self,
        graph: FramedGraph<'a, 'm>,
        node: &'m MappedNode<'a>,
        pattern: &NodePattern<'a>,
    ) -> Result<Option<Item<'a>>, FrameError> {
        if !self.fits(graph, node, pattern) {
            return Ok(None);
        }
        let key = (graph.name, node.id.text);
        let is_embedded = match pattern.embed {
            Embed::Never => false,
            Embed::Once | Embed::Last => !self.embedded.contains(&key),
            Embed::Always => !self.ancestors.contains(&key),
        };
        Ok(Some(if is_embedded { self.node(graph, node, pattern)? } else { Item::reference(node.id, self.bump) }))
    }

    /// Steps 4.5 to 4.7: a node in full.
    fn node(
        &mut self,
        graph: FramedGraph<'a, 'm>,
        node: &'m MappedNode<'a>,
        pattern: &NodePattern<'a>,
    ) -> Result<Item<'a>, FrameError> {
        self.spend(1 + node.types.len() + node.properties.len() + pattern.properties.len())?;
        self.descend()?;
        let key = (graph.name, node.id.text);
        self.embedded.insert(key);
        self.ancestors.insert(key);

        let own_graph = self.graph_named_by(graph, node, pattern)?;
        let included = pattern.included.as_ref().map(|included| self.free_nodes(graph, included)).transpose()?;
        let mut properties = self.own_properties(graph, node, pattern)?;
        add_defaults(&mut properties, pattern, self.bump);
        self.add_reverse_properties(&mut properties, graph, node, pattern)?;

        self.ancestors.remove(&key);
        self.depth -= 1;
        let types = if node.types.is_empty() { pattern.default_type.as_slice() } else { &node.types };
        Ok(Item::Node(self.bump.alloc(NodeObject {
            id: Some(node.id),
            null_id: false,
            types: (!types.is_empty()).then(|| &*self.bump.alloc_slice_copy(types)),
            properties: self.bump.alloc_slice_copy(&properties),
            graph: own_graph.filter(|nodes| !nodes.is_empty()),
            included: included.filter(|nodes| !nodes.is_empty()),
            index: node.index,
        })))
    }

    /// The nodes of the graph that a node names. The merged graph has them already, unless the pattern asks for them.
    fn graph_named_by(
        &mut self,
        graph: FramedGraph<'a, 'm>,
        node: &MappedNode<'a>,
        pattern: &NodePattern<'a>,
    ) -> Result<Option<&'a [Item<'a>]>, FrameError> {
        let Some(nodes) = self.map.graphs.get(&Some(node.id.text)) else { return Ok(None) };
        let named = FramedGraph { name: GraphKey::Named(node.id.text), nodes };
        match &pattern.graph {
            Some(members) => self.free_nodes(named, members).map(Some),
            None if graph.name == GraphKey::Merged => Ok(None),
            None => self.free_nodes(named, &NodePattern::default()).map(Some),
        }
    }

    /// The properties of a node that the pattern keeps, in the order of their IRIs, with the values that fit.
    fn own_properties(
        &mut self,
        graph: FramedGraph<'a, 'm>,
        node: &'m MappedNode<'a>,
        pattern: &NodePattern<'a>,
    ) -> Result<Vec<Property<'a>>, FrameError> {
        let implicit = pattern.implicit();
        let mut own: Vec<(&&'a str, &Vec<Item<'a>>)> = node.properties.iter().collect();
        own.shared_sort_by_key(|(name, _)| **name);
        // The last mention of a node is the first, for whoever reads backwards.
        if pattern.embed == Embed::Last {
            own.reverse();
        }
        let mut properties = Vec::with_capacity(own.len());
        for (name, values) in own {
            let wanted = pattern.property(name);
            if wanted.is_none() && pattern.is_explicit {
                continue;
            }
            // A pattern for literals chooses among a property's own values. A list keeps all its literals.
            let mut values = Cow::Borrowed(&values[..]);
            if let Some(ValuePattern::Literal(pattern)) = wanted {
                self.spend(values.len())?;
                values
                    .to_mut()
                    .retain(|value| !matches!(value, Item::Literal(literal) if !literal_fits(literal, pattern)));
            }
            let values = self.values(graph, &values, wanted, &implicit)?;
            if !values.is_empty() {
                properties.push(Property { name: Name::new(name), reverse: false, values });
            }
        }
        Ok(properties)
    }

    /// Those of a property's values, or of a list's items, that fit. Where `wanted` is none, all do. Literals have been
    /// chosen already.
    fn values(
        &mut self,
        graph: FramedGraph<'a, 'm>,
        values: &[Item<'a>],
        wanted: Option<&ValuePattern<'a>>,
        implicit: &NodePattern<'a>,
    ) -> Result<&'a [Item<'a>], FrameError> {
        let mut kept = Vec::with_capacity(values.len());
        for &value in values {
            match value {
                Item::List { items, index } => {
                    self.spend(1)?;
                    self.descend()?;
                    let for_items = if let Some(ValuePattern::List(items)) = wanted { Some(&**items) } else { None };
                    kept.push(Item::List { items: self.values(graph, items, for_items, implicit)?, index });
                    self.depth -= 1;
                }
                Item::Literal(_) => {
                    self.spend(steps_to_write(&value))?;
                    kept.push(value);
                }
                Item::Node(_) if matches!(wanted, Some(ValuePattern::Literal(_))) => self.spend(1)?,
                Item::Node(_) => {
                    self.spend(steps_to_write(&value))?;
                    let Some(node) = value.id().and_then(|id| graph.nodes.get(id.text)) else { continue };
                    let pattern = wanted.and_then(ValuePattern::for_nodes).unwrap_or(implicit);
                    kept.extend(self.node_as_value(graph, node, pattern)?);
                }
            }
        }
        Ok(self.bump.alloc_slice_copy(&kept))
    }

    /// Step 4.7.5: adds the nodes that have this node as a value of each of the pattern's reverse properties.
    fn add_reverse_properties(
        &mut self,
        properties: &mut Vec<Property<'a>>,
        graph: FramedGraph<'a, 'm>,
        node: &MappedNode<'a>,
        pattern: &NodePattern<'a>,
    ) -> Result<(), FrameError> {
        for reverse in &pattern.reverse_properties {
            let Some(wanted) = reverse.values.for_nodes() else { continue };
            let name = reverse.name;
            let index = self.subjects.entry((graph.name, name.text)).or_insert_with(|| subjects_of(graph.nodes, name));
            let subjects = index.get(node.id.text).cloned().unwrap_or_default();
            self.spend(1 + subjects.len())?;
            let mut values = Vec::new();
            for subject in subjects {
                values.extend(self.node_as_value(graph, subject, wanted)?);
            }
            if !values.is_empty() {
                properties.push(Property { name, reverse: true, values: self.bump.alloc_slice_copy(&values) });
            }
        }
        Ok(())
    }
}

fn subjects_of<'a, 'm>(graph: &'m NodeGraph<'a>, property: Name<'_>) -> SubjectsByObject<'a, 'm> {
    let mut subjects = SubjectsByObject::default();
    for subject in graph.values() {
        for object in subject.values(property.text).iter().filter_map(Item::id) {
            subjects.entry(object.text).or_default().push(subject);
        }
    }
    subjects
}

/// Step 4.7.4: gives each property that the pattern names, and that has no value yet, its default or null.
fn add_defaults<'a>(properties: &mut Vec<Property<'a>>, pattern: &NodePattern<'a>, bump: &'a Bump) {
    for wanted in &pattern.properties {
        let flags = wanted.values.for_nodes();
        if flags.is_some_and(|flags| flags.omits_default) || properties.iter().any(|own| own.name == wanted.name) {
            continue;
        }
        let values = match flags.and_then(|flags| flags.default) {
            Some(values) if !values.is_empty() => values,
            _ => bump.alloc([Item::reference(Name::new(NULL_MARK), bump)]),
        };
        properties.push(Property { name: wanted.name, reverse: false, values });
    }
}
