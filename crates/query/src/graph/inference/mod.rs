//! RDFS entailment as a view: a snapshot that also has what follows from subclasses, subproperties, domains and ranges.
//!
//! Nothing is stored. The pattern that is asked for is the *goal*. It is answered by scanning its *sources*, which are
//! patterns that match every stated triple that could lead to a match of the goal. Each such triple is a *premise*, and
//! the rules are followed from it to its consequences.
//!
//! The *schema*, which is what is stated about classes and properties, is that of all graphs together. A consequence is
//! in the graph of its premise.

mod rules;
mod schema;

use std::rc::Rc;
use std::sync::Arc;

use geo::Rect;
use oxigraph::model::Term;
use rustc_hash::FxHashSet;

use self::rules::{Rules, Template, fill, one_match_will_do, wants_only_subjects};
use self::schema::Schema;
use super::{
    AdjacentCopies, Node, Pattern, Quad, Quads, REMEMBERED_TRIPLES, Snapshot, borrowed_pattern, exact_pattern,
    owned_pattern, quad,
};

/// Stops the query if it was cancelled, or if it may not hold the given number of bytes.
type BudgetCheck<'a> = &'a dyn Fn(usize);

/// A snapshot that has the triples of another, and all that follows from them.
pub(crate) struct Inferred<'a> {
    stated: &'a dyn Snapshot,
    rules: Rules<'a>,
    check_budget: BudgetCheck<'a>,
}

/// The graphs in which a goal is matched.
#[derive(Clone, PartialEq)]
enum SearchedGraphs {
    /// The union of all graphs, with the built-in schema.
    Union,
    /// Each named graph by itself.
    Each,
    /// The graph of this name.
    Named(Node),
}

impl SearchedGraphs {
    /// Whether a scan of `source` may end after one premise, which is then called a *sample*.
    fn samples(&self, source: &Template) -> bool {
        *self != Self::Each && one_match_will_do(source)
    }
}

/// A match of a goal, and the stated triple that it follows from.
struct Derivation {
    triple: [Node; 3],
    /// This is the same as `triple` if the match is stated.
    premise: [Node; 3],
    graph: Option<Node>,
    /// Whether the premise is a sample, so that the scan left out other premises of the same kind.
    is_from_sample: bool,
}

impl<'a> Inferred<'a> {
    /// Reads the schema from `stated`, so that each query has the schema that its own snapshot has.
    pub(crate) fn new(stated: &'a dyn Snapshot, check_budget: BudgetCheck<'a>) -> Self {
        Self { stated, rules: Rules::new(Schema::read(stated, check_budget), check_budget), check_budget }
    }

    /// About how much memory the schema takes.
    pub(crate) fn bytes(&self) -> usize {
        self.rules.schema.bytes
    }

    /// Each match of `goal`, once.
    ///
    /// When too many matches have gone by to remember, a further match is kept only if it was derived from the premise
    /// that a look-up of that match finds first.
    fn matches(&self, goal: Pattern<'_>, graphs: SearchedGraphs) -> Quads<'_> {
        let [_, predicate, _] = goal;
        if predicate.is_some_and(|property| !self.rules.schema.can_infer(property)) {
            return self.premises(goal, &graphs);
        }
        let most_matches = if goal.contains(&None) || graphs == SearchedGraphs::Each { usize::MAX } else { 1 };
        let mut seen = FxHashSet::default();
        let matches = self.derivations(goal, graphs).filter_map(move |derivation| {
            let Derivation { triple, premise, graph, is_from_sample } = derivation;
            let found = (triple, graph);
            let is_kept = if is_from_sample || seen.len() < REMEMBERED_TRIPLES {
                seen.insert(found.clone())
            } else {
                let (triple, graph) = &found;
                !seen.contains(&found) && self.is_first_premise(&premise, triple, graph.as_ref())
            };
            let (triple, graph) = found;
            is_kept.then(|| quad(triple, graph))
        });
        Box::new(matches.take(most_matches))
    }

    /// Whether `premise` is the first from which a look-up of `triple` derives it.
    fn is_first_premise(&self, premise: &[Node; 3], triple: &[Node; 3], graph: Option<&Node>) -> bool {
        // A look-up begins with the triple itself.
        if premise == triple {
            return true;
        }
        let graphs = graph.cloned().map_or(SearchedGraphs::Union, SearchedGraphs::Named);
        self.derivations(exact_pattern(triple), graphs).next().is_some_and(|first| first.premise == *premise)
    }

    /// At least one derivation for each match of `goal`. Those from samples come first, and no other comes twice.
    fn derivations(&self, goal: Pattern<'_>, graphs: SearchedGraphs) -> Box<dyn Iterator<Item = Derivation> + '_> {
        let sources = self.sources(goal);
        // The sources that want only subjects come last, and share no triple with each other.
        let may_overlap = sources.partition_point(|source| !wants_only_subjects(source));
        let goal = Rc::new(owned_pattern(goal));
        Box::new((0..sources.len()).flat_map(move |position| {
            let source = &sources[position];
            let is_from_sample = graphs.samples(source);
            let premises = self.premises(fill(source, borrowed_pattern(&goal)), &graphs);
            let sources = sources.clone();
            let goal = goal.clone();
            let graphs = graphs.clone();
            premises.take(if is_from_sample { 1 } else { usize::MAX }).flat_map(move |found| {
                let premise = [found.subject, found.predicate, found.object];
                let goal = borrowed_pattern(&goal);
                let was_scanned = sources[..position.min(may_overlap)]
                    .iter()
                    .any(|earlier| !graphs.samples(earlier) && is_match(fill(earlier, goal), exact_pattern(&premise)));
                let triples = if was_scanned { Vec::new() } else { self.consequences(&premise, goal) };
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

    /// The sources of `goal` that some stated triple could match.
    fn sources(&self, goal: Pattern<'_>) -> Rc<[Template]> {
        self.rules.sources(goal, |source| self.premises(source, &SearchedGraphs::Union).next().is_some())
    }

    /// The matches of `goal` among `premise` and what follows from it.
    fn consequences(&self, premise: &[Node; 3], goal: Pattern<'_>) -> Vec<[Node; 3]> {
        let [premise_subject, ..] = premise;
        let premise = exact_pattern(premise);
        let templates = self.rules.consequences(premise, |property| self.test_term(property, Term::is_named_node));
        let mut matches = Vec::new();
        for template in templates.iter() {
            let triple = fill(template, premise);
            // A range gives a class to an object, but a literal cannot be the subject of a triple.
            if is_match(goal, triple)
                && let [Some(subject), Some(predicate), Some(object)] = triple
                && (subject == premise_subject || !self.test_term(subject, Term::is_literal))
            {
                matches.push([subject.clone(), predicate.clone(), object.clone()]);
            }
        }
        matches
    }

    /// The stated matches of `pattern`.
    fn premises(&self, pattern: Pattern<'_>, graphs: &SearchedGraphs) -> Quads<'_> {
        (self.check_budget)(0);
        let quads = match graphs {
            SearchedGraphs::Each => self.stated.quads(pattern, None),
            SearchedGraphs::Named(name) => self.stated.quads(pattern, Some(name)),
            SearchedGraphs::Union => {
                let built_in = self.built_in_matches(pattern).into_iter();
                let unstated = built_in.filter(|triple| !self.is_stated(exact_pattern(triple)));
                Box::new(self.stated.triples(pattern).chain(unstated.map(|triple| quad(triple, None))))
            }
        };
        // Look for cancellation at each premise, since a scan may read many and derive nothing.
        Box::new(quads.inspect(|_| (self.check_budget)(0)))
    }

    /// The matches of `pattern` among GeoSPARQL's own triples.
    fn built_in_matches(&self, pattern: Pattern<'_>) -> Vec<[Node; 3]> {
        let Schema { built_in, terms, .. } = &self.rules.schema;
        let [subject, _, object] = pattern;
        if [subject, object].into_iter().flatten().any(|node| !terms.contains(node)) {
            return Vec::new();
        }
        built_in.iter().filter(|triple| is_match(pattern, exact_pattern(triple))).cloned().collect()
    }

    fn is_stated(&self, pattern: Pattern<'_>) -> bool {
        self.stated.triples(pattern).next().is_some()
    }

    /// Applies `test` to the term that `node` stands for.
    fn test_term(&self, node: &Node, test: fn(&Term) -> bool) -> bool {
        match node {
            Node::Term(term) => test(term),
            Node::Number(number) => test(&self.stated.term(*number)),
        }
    }
}

impl Snapshot for Inferred<'_> {
    fn quads(&self, pattern: Pattern<'_>, graph: Option<&Node>) -> Quads<'_> {
        self.matches(pattern, graph.cloned().map_or(SearchedGraphs::Each, SearchedGraphs::Named))
    }

    fn triples(&self, pattern: Pattern<'_>) -> Quads<'_> {
        self.matches(pattern, SearchedGraphs::Union)
    }

    /// Searches the index of each subproperty that is in use.
    fn located(&self, predicate: &Node, boxes: &[Rect], limit: usize) -> Quads<'_> {
        let sources = self.sources([None, Some(predicate), None]);
        let properties: Rc<[Node]> = sources.iter().filter_map(|source| fill(source, [None; 3])[1].cloned()).collect();
        if properties.iter().all(|property| property == predicate) {
            return self.stated.located(predicate, boxes, limit);
        }
        let predicate = predicate.clone();
        let boxes = boxes.to_vec();
        // One quad for each subject and object, under the first of the properties that links the two.
        let links = (0..properties.len()).flat_map(move |position| {
            let properties = properties.clone();
            let mut copies = AdjacentCopies::default();
            self.stated.located(&properties[position], &boxes, limit).filter(move |link| {
                (self.check_budget)(0);
                let is_linked_by = |property| self.is_stated([Some(&link.subject), Some(property), Some(&link.object)]);
                copies.is_first(link) && !properties[..position].iter().any(is_linked_by)
            })
        });
        Box::new(links.flat_map(move |Quad { subject, object, .. }| {
            self.quads([Some(&subject), Some(&predicate), Some(&object)], None)
        }))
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

/// Whether `triple` has each term that `pattern` has.
fn is_match(pattern: Pattern<'_>, triple: Pattern<'_>) -> bool {
    pattern.iter().zip(triple).all(|(sought, found)| sought.is_none() || *sought == found)
}
