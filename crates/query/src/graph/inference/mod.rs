//! RDFS entailment as a view: a snapshot that also has what follows from subclasses, subproperties, domains and ranges.
//!
//! Nothing is stored. A pattern is answered by scanning the stated triples that could lead to a match, and following
//! the rules from each. The vocabulary is that of all graphs, and a consequence is in the graph of its stated triple.

mod rules;
mod vocabulary;

use std::rc::Rc;
use std::sync::Arc;

use geo::Rect;
use oxigraph::model::Term;
use rustc_hash::FxHashSet;

use self::rules::{Rules, Template, fill, one_match_will_do, wants_only_subjects};
use self::vocabulary::Vocabulary;
use super::{Node, Pattern, Quad, Quads, REMEMBERED_TRIPLES, Snapshot, quad};

/// Stops the query if it was cancelled, or if it may not hold so many bytes.
type Check<'a> = &'a dyn Fn(usize);

pub struct Inferred<'a> {
    stated: &'a dyn Snapshot,
    rules: Rules<'a>,
    check: Check<'a>,
}

#[derive(Clone, PartialEq)]
enum Scope {
    Union,
    EachGraph,
    Graph(Node),
}

/// A match, and the stated triple that it follows from, which may be itself.
struct Derivation {
    triple: [Node; 3],
    premise: [Node; 3],
    graph: Option<Node>,
    /// The scan left out other premises of the same kind.
    is_from_sample: bool,
}

impl<'a> Inferred<'a> {
    /// Reads the vocabulary, so each query has the one that its snapshot has.
    pub fn new(stated: &'a dyn Snapshot, check: Check<'a>) -> Self {
        Self { stated, rules: Rules::new(Vocabulary::read(stated, check), check), check }
    }

    /// About how much memory the vocabulary takes.
    pub fn bytes(&self) -> usize {
        self.rules.vocabulary.bytes
    }

    /// Each match once. When too many have gone by to remember, one is kept only from the premise that a look-up of it
    /// finds first.
    fn matches(&self, pattern: Pattern<'_>, scope: Scope) -> Quads<'_> {
        if pattern[1].is_some_and(|property| !self.rules.vocabulary.can_infer(property)) {
            return self.premises(pattern, &scope);
        }
        let most = if pattern.contains(&None) || scope == Scope::EachGraph { usize::MAX } else { 1 };
        let mut seen = FxHashSet::default();
        let once_each = move |Derivation { triple, premise, graph, is_from_sample }| {
            let found = (triple, graph);
            let is_kept = if is_from_sample || seen.len() < REMEMBERED_TRIPLES {
                seen.insert(found.clone())
            } else {
                !seen.contains(&found) && self.is_first_premise(&premise, &found.0, found.1.as_ref())
            };
            is_kept.then(|| quad(found.0, found.1))
        };
        Box::new(self.derivations(pattern, scope).filter_map(once_each).take(most))
    }

    fn is_first_premise(&self, premise: &[Node; 3], triple: &[Node; 3], graph: Option<&Node>) -> bool {
        // A look-up begins with the triple itself.
        premise == triple || {
            let scope = graph.cloned().map_or(Scope::Union, Scope::Graph);
            self.derivations(known(triple), scope).next().is_some_and(|first| first.premise == *premise)
        }
    }

    /// At least one for each match, and none twice except from a sample. Those from samples come first.
    fn derivations(&self, goal: Pattern<'_>, scope: Scope) -> Box<dyn Iterator<Item = Derivation> + '_> {
        let sources = self.sources(goal);
        let overlapping = sources.partition_point(|source| !wants_only_subjects(source));
        let is_one_graph = scope != Scope::EachGraph;
        let is_sampled = move |source: &Template| is_one_graph && one_match_will_do(source);
        let goal = Rc::new(goal.map(Option::<&Node>::cloned));
        Box::new((0..sources.len()).flat_map(move |at| {
            let (sources, goal) = (sources.clone(), goal.clone());
            let is_from_sample = is_sampled(&sources[at]);
            let premises = self.premises(fill(&sources[at], borrowed(&goal)), &scope);
            premises.take(if is_from_sample { 1 } else { usize::MAX }).flat_map(move |found| {
                let (premise, goal) = ([found.subject, found.predicate, found.object], borrowed(&goal));
                let was_scanned =
                    |source: &Template| !is_sampled(source) && is_match(fill(source, goal), known(&premise));
                let is_new = !sources[..at.min(overlapping)].iter().any(was_scanned);
                let triples = if is_new { self.consequences(&premise, goal) } else { Vec::new() };
                let graph = found.graph_name;
                triples.into_iter().map(move |triple| Derivation {
                    triple,
                    premise: premise.clone(),
                    graph: graph.clone(),
                    is_from_sample,
                })
            })
        }))
    }

    fn sources(&self, goal: Pattern<'_>) -> Rc<[Template]> {
        self.rules.sources(goal, |source| self.premises(source, &Scope::Union).next().is_some())
    }

    /// The matches of `goal` among `premise` and what follows from it.
    fn consequences(&self, premise: &[Node; 3], goal: Pattern<'_>) -> Vec<[Node; 3]> {
        let templates = self.rules.consequences(known(premise), |property| self.is(property, Term::is_named_node));
        let filled = templates.iter().map(|template| fill(template, known(premise)));
        filled
            .filter(|triple| is_match(goal, *triple))
            .filter_map(|[subject, predicate, object]| Some([subject?, predicate?, object?].map(Node::clone)))
            .filter(|[subject, ..]| *subject == premise[0] || !self.is(subject, Term::is_literal))
            .collect()
    }

    /// The stated matches. Those of the union include the built-in vocabulary.
    fn premises(&self, pattern: Pattern<'_>, scope: &Scope) -> Quads<'_> {
        (self.check)(0);
        let quads = match scope {
            Scope::EachGraph => self.stated.quads(pattern, None),
            Scope::Graph(name) => self.stated.quads(pattern, Some(name)),
            Scope::Union => {
                let Vocabulary { built_in, terms, .. } = &self.rules.vocabulary;
                let can_match = [pattern[0], pattern[2]].into_iter().flatten().all(|node| terms.contains(node));
                let built_in = built_in.iter().take_while(|_| can_match);
                let built_in: Vec<_> = built_in.filter(|triple| is_match(pattern, known(triple))).cloned().collect();
                let unstated =
                    built_in.into_iter().filter(|triple| self.stated.triples(known(triple)).next().is_none());
                Box::new(self.stated.triples(pattern).chain(unstated.map(|triple| quad(triple, None))))
            }
        };
        // A scan may read much and give nothing.
        Box::new(quads.inspect(|_| (self.check)(0)))
    }

    fn is(&self, node: &Node, kind: fn(&Term) -> bool) -> bool {
        match node {
            Node::Term(term) => kind(term),
            Node::Number(number) => kind(&self.stated.term(*number)),
        }
    }
}

impl Snapshot for Inferred<'_> {
    fn quads(&self, pattern: Pattern<'_>, graph: Option<&Node>) -> Quads<'_> {
        self.matches(pattern, graph.cloned().map_or(Scope::EachGraph, Scope::Graph))
    }

    fn triples(&self, pattern: Pattern<'_>) -> Quads<'_> {
        self.matches(pattern, Scope::Union)
    }

    /// Searches the index of each subproperty that is in use.
    fn located(&self, predicate: &Node, boxes: &[Rect], limit: usize) -> Quads<'_> {
        let sources = self.sources([None, Some(predicate), None]);
        let properties: Rc<[Node]> = sources.iter().filter_map(|source| fill(source, [None; 3])[1].cloned()).collect();
        if properties.iter().all(|property| property == predicate) {
            return self.stated.located(predicate, boxes, limit);
        }
        let (predicate, boxes) = (predicate.clone(), boxes.to_vec());
        let pairs = (0..properties.len()).flat_map(move |at| {
            let (properties, mut last) = (properties.clone(), None);
            self.stated.located(&properties[at], &boxes, limit).filter_map(move |Quad { subject, object, .. }| {
                (self.check)(0);
                let pair = Some((subject.clone(), object.clone()));
                let is_stated =
                    |property| self.stated.triples([Some(&subject), Some(property), Some(&object)]).next().is_some();
                let is_new = std::mem::replace(&mut last, pair) != last && !properties[..at].iter().any(is_stated);
                is_new.then_some((subject, object))
            })
        });
        Box::new(
            pairs
                .flat_map(move |(subject, object)| self.quads([Some(&subject), Some(&predicate), Some(&object)], None)),
        )
    }

    fn graph_names(&self) -> Box<dyn Iterator<Item = Node> + '_> {
        self.stated.graph_names()
    }

    fn has_graph(&self, name: &Node) -> bool {
        self.stated.has_graph(name)
    }

    fn node(&self, term: Term) -> Node {
        self.stated.node(term)
    }

    fn term(&self, number: i64) -> Arc<Term> {
        self.stated.term(number)
    }
}

fn known(triple: &[Node; 3]) -> Pattern<'_> {
    triple.each_ref().map(Some)
}

fn borrowed(pattern: &[Option<Node>; 3]) -> Pattern<'_> {
    pattern.each_ref().map(Option::as_ref)
}

fn is_match(pattern: Pattern<'_>, triple: Pattern<'_>) -> bool {
    pattern.iter().zip(triple).all(|(sought, found)| sought.is_none() || *sought == found)
}
