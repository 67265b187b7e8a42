//! Graphs in memory, which are filled once and then only read.
//!
//! Each term has a number in the [`dictionary`], and a quad is four numbers. The first query that needs the quads in
//! some order sorts a copy of them ([`sorted`]), in which the matches of a pattern stand together. So they are found by
//! a binary search, and are counted without being read. The indexes of [`areas`] and [`words`] are also built on first
//! use, a property at a time.

mod areas;
mod dictionary;
mod sorted;
mod words;

use std::sync::{Arc, Mutex, OnceLock, PoisonError};
use std::{io, iter};

use areas::AreaIndex;
pub use dictionary::NamedGraph;
use dictionary::{Dictionary, TermNumber};
use geo::Rect;
use oxigraph::model::Term;
use oxigraph::model::vocab::rdf;
use placegraph_jsonld::vocab::AS_WKT;
use rustc_hash::{FxHashMap, FxHashSet};
use sorted::{Matches, NumberedPattern, NumberedQuad, SortedQuads};
use words::WordIndex;

use super::{Graphs, Node, Pattern, QuadOrder, Quads, Snapshot, Survey, Vocabulary, WordSearch, quad};

/// When a triple pattern has no more matches than this in all graphs, picking out one graph's is as quick as a second
/// search.
const FEW_QUADS: usize = 8;

/// Named graphs that are held in memory.
#[derive(Default)]
pub struct MemoryGraphs {
    dictionary: Dictionary,
    /// In the order in which they were added.
    quads: Vec<NumberedQuad>,
    /// The name of each graph, in the order in which they were added.
    graph_names: Vec<TermNumber>,
    is_graph_name: FxHashSet<TermNumber>,
    indexes: Indexes,
}

/// All that is derived from the quads when a query first needs it.
#[derive(Default)]
struct Indexes {
    /// One for each [`QuadOrder`].
    sorted: [OnceLock<SortedQuads>; 4],
    areas: PropertyIndexes<AreaIndex>,
    words: PropertyIndexes<WordIndex>,
}

/// An index of the values of each property that has been searched.
struct PropertyIndexes<T>(Mutex<FxHashMap<TermNumber, Arc<OnceLock<Arc<T>>>>>);

impl<T> Default for PropertyIndexes<T> {
    fn default() -> Self {
        Self(Mutex::default())
    }
}

impl<T> PropertyIndexes<T> {
    /// While one property's index is built, queries can use the indexes of the others.
    fn get_or_build(&self, property: TermNumber, build: impl FnOnce() -> T) -> Arc<T> {
        let slot = self.0.lock().unwrap_or_else(PoisonError::into_inner).entry(property).or_default().clone();
        slot.get_or_init(|| Arc::new(build())).clone()
    }
}

impl MemoryGraphs {
    /// Adds a graph, or adds to the graph of the same name. This fails only if there are too many terms to number.
    pub fn add(&mut self, graph: NamedGraph) -> io::Result<()> {
        let name = self.dictionary.add(graph.name.into())?;
        let numbers: Vec<TermNumber> =
            graph.terms.into_iter().map(|term| self.dictionary.add(term)).collect::<io::Result<_>>()?;
        for triple in graph.triples {
            let [subject, predicate, object] = triple.map(|position| numbers[position]);
            self.quads.push([subject, predicate, object, name]);
        }
        if self.is_graph_name.insert(name) {
            self.graph_names.push(name);
        }
        self.indexes = Indexes::default();
        Ok(())
    }

    /// Sorts the quads and builds the index of places now, rather than when a query first needs them.
    pub fn prepare_index(&self) {
        for order in QuadOrder::ALL {
            self.sorted(order);
        }
        if let Some(property) = self.dictionary.number(&AS_WKT.into()) {
            self.area_index(property);
        }
    }

    fn sorted(&self, order: QuadOrder) -> &SortedQuads {
        self.indexes.sorted[order as usize].get_or_init(|| SortedQuads::new(&self.quads, order, self.dictionary.len()))
    }

    /// The matches of `pattern`, from the order in which the fewest other quads stand among them.
    fn matches(&self, pattern: NumberedPattern) -> Matches<'_> {
        if let Some(matches) = self.matches_of_rare_object(pattern) {
            return matches;
        }
        let in_any_graph = self.sorted(QuadOrder::for_triple(&pattern)).matches(pattern);
        let [.., graph] = pattern;
        if graph.is_none() || in_any_graph.most() <= FEW_QUADS {
            return in_any_graph;
        }
        let in_graph = self.sorted(QuadOrder::Graph).matches(pattern);
        if in_graph.most() < in_any_graph.most() { in_graph } else { in_any_graph }
    }

    /// The matches of a property and an object, if the object's few quads all have that property, as a geometry's do.
    /// They are then found at once, whereas a binary search among all values of the property misses the processor's cache.
    fn matches_of_rare_object(&self, pattern: NumberedPattern) -> Option<Matches<'_>> {
        let [None, Some(property), object @ Some(_), None] = pattern else { return None };
        let by_object = self.indexes.sorted[QuadOrder::Object as usize].get()?;
        let of_object = || by_object.matches([None, None, object, None]);
        let is_rare = of_object().most() <= FEW_QUADS;
        (is_rare && of_object().all(|[_, predicate, ..]| predicate == property)).then(of_object)
    }

    fn with_property(&self, property: TermNumber) -> Matches<'_> {
        self.matches([None, Some(property), None, None])
    }

    /// The distinct objects of `property`.
    fn values(&self, property: TermNumber) -> impl Iterator<Item = (TermNumber, &Term)> {
        self.with_property(property).distinct_at(2).map(|value| (value, &**self.dictionary.term(value)))
    }

    fn area_index(&self, property: TermNumber) -> Arc<AreaIndex> {
        self.indexes.areas.get_or_build(property, || AreaIndex::new(self.values(property)))
    }

    /// The number of `node`, if some triple has it as its property. Only such a property gets an index, since a query
    /// may name any number of others.
    fn used_property(&self, node: &Node) -> Option<TermNumber> {
        number_of(node).filter(|&property| self.with_property(property).most() > 0)
    }

    /// The quads that have `property` and any of `values`.
    fn with_values(&self, property: TermNumber, values: Vec<TermNumber>) -> Quads<'_> {
        let quads = values.into_iter().flat_map(move |value| self.matches([None, Some(property), Some(value), None]));
        Box::new(quads.map(to_nodes))
    }

    /// The IRIs among `numbers`, up to the most that a [`Vocabulary`] lists.
    fn iris(&self, numbers: impl Iterator<Item = TermNumber>) -> FxHashSet<String> {
        let iris = numbers.filter_map(|number| match &**self.dictionary.term(number) {
            Term::NamedNode(iri) => Some(iri.as_str().to_owned()),
            _ => None,
        });
        iris.take(Vocabulary::MAX_TERMS).collect()
    }
}

/// The number of a node, unless the dictionary lacks its term.
fn number_of(node: &Node) -> Option<TermNumber> {
    node.number().map(|number| number as TermNumber)
}

/// None if the pattern has a term that the dictionary lacks, so that nothing matches.
fn numbered([subject, predicate, object]: Pattern<'_>, graph: Option<&Node>) -> Option<NumberedPattern> {
    let mut numbers = [None; 4];
    for (number, node) in numbers.iter_mut().zip([subject, predicate, object, graph]) {
        if let Some(node) = node {
            *number = Some(number_of(node)?);
        }
    }
    Some(numbers)
}

fn to_node(number: TermNumber) -> Node {
    Node::Number(number.into())
}

fn to_nodes([subject, predicate, object, graph]: NumberedQuad) -> super::Quad {
    quad([subject, predicate, object].map(to_node), Some(to_node(graph)))
}

impl Graphs for MemoryGraphs {
    fn snapshot(&self) -> io::Result<Box<dyn Snapshot + '_>> {
        Ok(Box::new(self))
    }

    fn vocabulary(&self) -> io::Result<Vocabulary> {
        let properties = self.sorted(QuadOrder::Predicate).matches([None; 4]).distinct_at(1);
        let rdf_type = self.dictionary.number(&rdf::TYPE.into());
        let classes = rdf_type.into_iter().flat_map(|rdf_type| self.with_property(rdf_type).distinct_at(2));
        Ok(Vocabulary { properties: self.iris(properties), classes: self.iris(classes) })
    }
}

/// The graphs cannot change while they are borrowed, so a reference is a snapshot.
impl Snapshot for &MemoryGraphs {
    fn quads(&self, pattern: Pattern<'_>, graph: Option<&Node>) -> Quads<'_> {
        let Some(pattern) = numbered(pattern, graph) else { return Box::new(iter::empty()) };
        Box::new(self.matches(pattern).map(to_nodes))
    }

    fn triples(&self, pattern: Pattern<'_>) -> Quads<'_> {
        let Some(pattern) = numbered(pattern, None) else { return Box::new(iter::empty()) };
        Box::new(self.matches(pattern).triples().map(|triple| quad(triple.map(to_node), None)))
    }

    fn survey(&self, pattern: Pattern<'_>, examples: usize) -> Option<Survey> {
        let Some(pattern) = numbered(pattern, None) else { return Some(Survey::default()) };
        let matches = self.matches(pattern);
        Some(Survey { count: matches.most(), examples: matches.spread(examples).map(to_nodes).collect() })
    }

    fn located(&self, predicate: &Node, boxes: &[Rect], limit: usize) -> Quads<'_> {
        let Some(property) = self.used_property(predicate) else { return Box::new(iter::empty()) };
        self.with_values(property, self.area_index(property).search(boxes, limit))
    }

    fn worded(&self, predicate: &Node, search: &WordSearch) -> Option<Quads<'_>> {
        let Some(property) = self.used_property(predicate) else { return Some(Box::new(iter::empty())) };
        let index = self.indexes.words.get_or_build(property, || WordIndex::new(self.values(property)));
        Some(self.with_values(property, index.search(search)))
    }

    fn graph_names(&self) -> Box<dyn Iterator<Item = Node> + '_> {
        Box::new(self.graph_names.iter().copied().map(to_node))
    }

    fn has_graph(&self, name: &Node) -> bool {
        number_of(name).is_some_and(|name| self.is_graph_name.contains(&name))
    }

    fn node(&self, term: Term) -> Node {
        self.dictionary.number(&term).map_or_else(|| Node::of(term), to_node)
    }

    fn term(&self, number: i64) -> Arc<Term> {
        self.dictionary.term(number as TermNumber).clone()
    }
}

#[cfg(test)]
impl MemoryGraphs {
    /// Loads (graph name, Turtle) documents, in which `:` is `http://example.org/`.
    pub(crate) fn from_turtle(documents: &[(&str, &str)]) -> Self {
        use oxigraph::io::{RdfFormat, RdfParser};
        use oxigraph::model::{NamedNode, Quad};

        let mut graphs = Self::default();
        for (name, turtle) in documents {
            let prefixes = "@prefix : <http://example.org/> . @prefix geo: <http://www.opengis.net/ont/geosparql#> .";
            let turtle = format!("{prefixes} {turtle}");
            let quads = RdfParser::from_format(RdfFormat::Turtle).for_slice(&turtle);
            let quads: Vec<Quad> = quads.map(Result::unwrap).collect();
            let name = NamedNode::new(format!("http://example.org/{name}")).unwrap();
            graphs.add(NamedGraph::new(name.as_ref(), &Vec::from_iter(quads.iter().map(Quad::as_ref)))).unwrap();
        }
        graphs
    }
}
