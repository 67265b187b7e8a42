//! The node map (section 7.2): all that a document says of each node, gathered under the node's id.
//!
//! Flattening writes the map out, framing chooses nodes from it, and conversion from RDF makes one of quads.

use std::borrow::Cow;

use bumpalo::Bump;
use indexmap::IndexMap;
use placegraph_sort::SharedSort;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use crate::compact::id_text;
use crate::error::{ErrorCode, JsonLdError};
use crate::expanded::{Item, Literal, Name, NameKind, NodeObject, Property, Scalar};
use crate::json;

/// The nodes of one graph by their ids, in the order in which they were first mentioned.
pub type NodeGraph<'a> = IndexMap<&'a str, MappedNode<'a>, FxBuildHasher>;

/// The nodes of each graph of a document. Every node has an id, and a node that is a value is only a reference.
#[derive(Default)]
pub struct NodeMap<'a> {
    /// The graphs by their names, in the order in which they were first mentioned. The default graph has no name.
    pub graphs: IndexMap<Option<&'a str>, NodeGraph<'a>, FxBuildHasher>,
}

/// All that one graph says of a node.
#[derive(Clone)]
pub struct MappedNode<'a> {
    /// The node's IRI, or its label if it is a blank node.
    pub id: Name<'a>,
    /// The node's types, each once.
    pub types: Vec<Name<'a>>,
    /// The values of each property, by the property's IRI. Only a list may come twice.
    pub properties: IndexMap<&'a str, Vec<Item<'a>>, FxBuildHasher>,
    pub(crate) index: Option<&'a str>,
}

impl<'a> MappedNode<'a> {
    fn new(id: Name<'a>) -> Self {
        Self { id, types: Vec::new(), properties: IndexMap::default(), index: None }
    }

    /// The values of a property, which are none if the node lacks it.
    pub fn values(&self, property: &str) -> &[Item<'a>] {
        self.properties.get(property).map_or(&[], Vec::as_slice)
    }

    /// Whether the node has the type with this IRI.
    pub fn has_type(&self, iri: &str) -> bool {
        self.types.iter().any(|name| name.text == iri)
    }

    /// Whether nothing is said of the node but its id.
    pub fn is_bare(&self) -> bool {
        self.types.is_empty() && self.properties.is_empty() && self.index.is_none()
    }

    pub(crate) fn add(&mut self, property: &'a str, value: Item<'a>) {
        self.properties.entry(property).or_default().push(value);
    }

    /// Keeps the first of each type, and the first of a property's equal values.
    pub(crate) fn remove_repeats(&mut self) {
        if self.types.len() > 1 {
            let mut seen = FxHashSet::default();
            self.types.retain(|name| seen.insert(name.text));
        }
        for values in self.properties.values_mut().filter(|values| values.len() > 1) {
            let mut seen = FxHashSet::default();
            values.retain(|value| ValueKey::of(value).is_none_or(|key| seen.insert(key)));
        }
    }

    /// The node as expanded JSON-LD. `graph` has the nodes of the graph that it names, if it names one.
    fn to_item(&self, graph: Option<&'a [Item<'a>]>, bump: &'a Bump) -> Item<'a> {
        let properties = self.properties.iter().map(|(name, values)| Property {
            name: Name::new(name),
            reverse: false,
            values: bump.alloc_slice_copy(values),
        });
        Item::Node(bump.alloc(NodeObject {
            id: Some(self.id),
            types: (!self.types.is_empty()).then(|| &*bump.alloc_slice_copy(&self.types)),
            properties: bump.alloc_slice_fill_iter(properties),
            graph,
            index: self.index,
            ..NodeObject::default()
        }))
    }
}

/// What tells one value of a property from another.
#[derive(PartialEq, Eq, Hash)]
enum ValueKey<'a> {
    Reference(&'a str),
    Literal {
        kind: std::mem::Discriminant<Scalar<'a>>,
        text: Cow<'a, [u8]>,
        /// The datatype, the language, the direction and the index.
        qualifiers: [Option<&'a str>; 4],
    },
}

impl<'a> ValueKey<'a> {
    /// A list has no key, since two lists are never the same value.
    fn of(value: &Item<'a>) -> Option<Self> {
        match *value {
            Item::Node(node) => Some(Self::Reference(node.id?.text)),
            Item::Literal(&Literal { value, datatype, language, direction, index }) => {
                let text = match value {
                    Scalar::String(text) | Scalar::Number(text) => Cow::Borrowed(text.as_bytes()),
                    Scalar::Bool(truth) => Cow::Owned(vec![u8::from(truth)]),
                    Scalar::Json(tree) => {
                        let mut text = Vec::new();
                        json::write_canonical(tree, &mut text);
                        Cow::Owned(text)
                    }
                };
                let direction = direction.map(|direction| direction.as_str());
                let qualifiers = [datatype.map(|name| name.text), language, direction, index];
                Some(Self::Literal { kind: std::mem::discriminant(&value), text, qualifiers })
            }
            Item::List { .. } => None,
        }
    }
}

impl<'a> NodeMap<'a> {
    /// Gathers the nodes of an expanded document. Its blank nodes get new labels: `_:b0`, `_:b1` and so on.
    pub(crate) fn of(bump: &'a Bump, nodes: &[Item<'a>]) -> Result<Self, JsonLdError> {
        let mut gatherer = NodeGatherer { bump, map: Self::default(), labels: FxHashMap::default(), blank_count: 0 };
        for &node in nodes {
            gatherer.item(node, None)?;
        }
        gatherer.map.remove_repeats();
        Ok(gatherer.map)
    }

    /// The node with this id in a graph. It is added if the graph does not have it yet.
    pub(crate) fn node_mut(&mut self, graph: Option<&'a str>, id: Name<'a>) -> &mut MappedNode<'a> {
        self.graphs.entry(graph).or_default().entry(id.text).or_insert_with(|| MappedNode::new(id))
    }

    pub(crate) fn remove_repeats(&mut self) {
        self.graphs.values_mut().flat_map(|graph| graph.values_mut()).for_each(MappedNode::remove_repeats);
    }

    /// Section 7.3: one graph, in which each node has what all the graphs say of it.
    pub(crate) fn merged(&self) -> Cow<'_, NodeGraph<'a>> {
        if self.graphs.len() == 1 {
            return Cow::Borrowed(&self.graphs[0]);
        }
        let mut merged = NodeGraph::default();
        for node in self.graphs.values().flat_map(|graph| graph.values()) {
            let whole = merged.entry(node.id.text).or_insert_with(|| MappedNode::new(node.id));
            whole.types.extend(&node.types);
            whole.index = whole.index.or(node.index);
            for (property, values) in &node.properties {
                whole.properties.entry(property).or_default().extend(values);
            }
        }
        merged.values_mut().for_each(MappedNode::remove_repeats);
        Cow::Owned(merged)
    }

    /// The flattened document: the nodes of the default graph in the order of their ids, with each named graph under
    /// the node that names it. A node of which nothing is said is left out.
    pub fn into_nodes(mut self, bump: &'a Bump) -> &'a [Item<'a>] {
        let names: Vec<&str> = self.graphs.keys().flatten().copied().collect();
        let mut named_graphs = FxHashMap::default();
        for name in names {
            named_graphs.insert(name, sorted_nodes(&self.graphs[&Some(name)], &FxHashMap::default(), bump));
            self.node_mut(None, Name::new(name));
        }
        self.graphs.get(&None).map_or(&[], |graph| sorted_nodes(graph, &named_graphs, bump))
    }
}

/// The nodes of a graph in the order of their ids. A node that names one of `named_graphs` gets that graph's nodes.
fn sorted_nodes<'a>(
    graph: &NodeGraph<'a>,
    named_graphs: &FxHashMap<&str, &'a [Item<'a>]>,
    bump: &'a Bump,
) -> &'a [Item<'a>] {
    let mut nodes: Vec<&MappedNode<'a>> = graph.values().collect();
    nodes.retain(|node| !node.is_bare() || named_graphs.contains_key(node.id.text));
    nodes.shared_sort_by_key(|node| node.id.text);
    bump.alloc_slice_fill_iter(nodes.iter().map(|node| node.to_item(named_graphs.get(node.id.text).copied(), bump)))
}

/// Flattening (section 7.1): every node once and at the top, with references in place of nested nodes.
pub fn flatten<'a>(bump: &'a Bump, nodes: &[Item<'a>]) -> Result<&'a [Item<'a>], JsonLdError> {
    Ok(NodeMap::of(bump, nodes)?.into_nodes(bump))
}

/// The state of the walk that fills a map from nested nodes.
struct NodeGatherer<'a> {
    bump: &'a Bump,
    map: NodeMap<'a>,
    /// The new label for each blank node label of the document.
    labels: FxHashMap<&'a str, Name<'a>>,
    blank_count: usize,
}

impl<'a> NodeGatherer<'a> {
    fn new_blank(&mut self) -> Name<'a> {
        let text = bumpalo::format!(in self.bump, "_:b{}", self.blank_count).into_bump_str();
        self.blank_count += 1;
        Name { text, kind: NameKind::Blank }
    }

    /// A name as the map has it: an IRI as it is, and a blank node with its new label.
    fn relabelled(&mut self, name: Name<'a>) -> Name<'a> {
        if name.kind != NameKind::Blank {
            return name;
        }
        let label = self.labels.get(name.text).copied().unwrap_or_else(|| self.new_blank());
        self.labels.insert(name.text, label);
        label
    }

    /// Adds the nodes within an item to a graph, and returns the item with references in their place.
    fn item(&mut self, item: Item<'a>, graph: Option<&'a str>) -> Result<Item<'a>, JsonLdError> {
        match item {
            Item::Literal(_) => Ok(item),
            Item::Node(node) => Ok(Item::reference(self.node(node, graph)?, self.bump)),
            Item::List { items, index } => {
                let mut members = Vec::with_capacity(items.len());
                for &member in items {
                    members.push(self.item(member, graph)?);
                }
                Ok(Item::List { items: self.bump.alloc_slice_copy(&members), index })
            }
        }
    }

    /// Adds a node, and all that is nested in it, and returns its id.
    fn node(&mut self, node: &NodeObject<'a>, graph: Option<&'a str>) -> Result<Name<'a>, JsonLdError> {
        let types: Vec<Name<'a>> = node.types.unwrap_or_default().iter().map(|&name| self.relabelled(name)).collect();
        let id = match (node.id, id_text(node)) {
            (Some(id), _) => self.relabelled(id),
            (None, Some(null_id)) => Name::new(null_id),
            (None, None) => self.new_blank(),
        };
        let mapped = self.map.node_mut(graph, id);
        mapped.types.extend(types);
        if let Some(second) = node.index
            && let Some(first) = mapped.index.replace(second).filter(|first| *first != second)
        {
            let detail = format!("one node has both the indexes `{first}` and `{second}`");
            return Err(JsonLdError::new(ErrorCode::ConflictingIndexes, detail));
        }
        for property in node.properties {
            self.property(id, property, graph)?;
        }
        if let Some(members) = node.graph {
            self.map.graphs.entry(Some(id.text)).or_default();
            for &member in members {
                self.item(member, Some(id.text))?;
            }
        }
        for &included in node.included.unwrap_or_default() {
            self.item(included, graph)?;
        }
        Ok(id)
    }

    /// Adds one property of the node `id`. A reverse property is added to its values, as the forward one.
    fn property(&mut self, id: Name<'a>, property: &Property<'a>, graph: Option<&'a str>) -> Result<(), JsonLdError> {
        let name = self.relabelled(property.name).text;
        let mut values = Vec::with_capacity(property.values.len());
        for &value in property.values {
            values.push(self.item(value, graph)?);
        }
        if !property.reverse {
            self.map.node_mut(graph, id).properties.entry(name).or_default().extend(values);
            return Ok(());
        }
        for subject in values.iter().filter_map(Item::id) {
            self.map.node_mut(graph, subject).add(name, Item::reference(id, self.bump));
        }
        Ok(())
    }
}
