//! `CONSTRUCT`, as a `SELECT` whose rows fill in the template.
//!
//! The evaluator's own `CONSTRUCT` keeps a million whole triples in order to leave out repeats, where no budget sees
//! them. This one keeps hashes, and charges for them.

use std::hash::{BuildHasher, RandomState};
use std::mem;
use std::sync::Arc;

use oxigraph::model::{BlankNode, Term, Triple};
use rustc_hash::{FxHashMap, FxHashSet};
use spareval::{QueryEvaluationError, QuerySolution, QuerySolutionIter, QueryTripleIter};
use spargebra::Query;
use spargebra::algebra::GraphPattern;
use spargebra::term::{TermPattern, TriplePattern};

use super::budget::Budget;

/// After this many triples, or as many as an eighth of the budget holds, a repeat may be written again.
const MAX_REMEMBERED: usize = 1 << 20;
/// The bytes that a hash takes in a set, at the moment when the set grows.
const HASH_BYTES: usize = 64;

/// The subject, predicate and object of one triple of a template.
type TemplateTriple = [TermPattern; 3];

/// Turns a `CONSTRUCT` into a `SELECT` of its template's variables, and returns the template. Other queries are left as
/// they are.
pub(super) fn take_template(algebra: &mut Query) -> Option<Vec<TemplateTriple>> {
    let Query::Construct { template, dataset, pattern, base_iri } = algebra else { return None };
    let template: Vec<TemplateTriple> = mem::take(template)
        .into_iter()
        .map(|TriplePattern { subject, predicate, object }| [subject, predicate.into(), object])
        .collect();
    let variables = template.iter().flatten().filter_map(|term| match term {
        TermPattern::Variable(variable) => Some(variable.clone()),
        _ => None,
    });
    let variables = Vec::from_iter(variables.collect::<FxHashSet<_>>());
    let pattern = GraphPattern::Project { inner: Box::new(mem::take(pattern)), variables };
    *algebra = Query::Select { dataset: dataset.take(), pattern, base_iri: base_iri.take() };
    Some(template)
}

/// The triples that come of filling in `template` with each of `rows`.
pub(super) fn triples(
    template: Vec<TemplateTriple>,
    rows: QuerySolutionIter<'_>,
    budget: Arc<Budget>,
) -> QueryTripleIter<'_> {
    QueryTripleIter::new(Construction {
        template,
        rows,
        row: None,
        next_triple: 0,
        blank_nodes: FxHashMap::default(),
        written: WrittenTriples::new(budget),
    })
}

/// Fills in each triple of a template with each row in turn.
struct Construction<'a> {
    template: Vec<TemplateTriple>,
    rows: QuerySolutionIter<'a>,
    /// The row that is being used, once the first has been read.
    row: Option<QuerySolution>,
    /// The position in `template` of the triple to fill in next.
    next_triple: usize,
    /// The node that stands for each of the template's blank nodes in this row.
    blank_nodes: FxHashMap<BlankNode, BlankNode>,
    written: WrittenTriples,
}

impl Iterator for Construction<'_> {
    type Item = Result<Triple, QueryEvaluationError>;

    fn next(&mut self) -> Option<Self::Item> {
        loop {
            let (Some(row), Some(pattern)) = (&self.row, self.template.get(self.next_triple)) else {
                match self.rows.next()? {
                    Ok(row) => self.row = Some(row),
                    Err(error) => return Some(Err(error)),
                }
                self.next_triple = 0;
                self.blank_nodes.clear();
                continue;
            };
            self.next_triple += 1;
            let Some(triple) = fill(pattern, row, &mut self.blank_nodes) else { continue };
            // A triple with one of this row's own blank nodes cannot repeat a triple of another row.
            let has_new_node = pattern.iter().any(|term| matches!(term, TermPattern::BlankNode(_)));
            if has_new_node || self.written.insert(&triple) {
                return Some(Ok(triple));
            }
        }
    }
}

/// The hashes of the triples that were written lately. The set is emptied when it is full.
struct WrittenTriples {
    /// Two hashers give 128 bits. With that many, and random keys, no two triples will have one hash.
    hashers: [RandomState; 2],
    hashes: FxHashSet<[u64; 2]>,
    capacity: usize,
    budget: Arc<Budget>,
}

impl WrittenTriples {
    fn new(budget: Arc<Budget>) -> Self {
        Self {
            hashers: [RandomState::new(), RandomState::new()],
            hashes: FxHashSet::default(),
            capacity: (budget.limit / 8 / HASH_BYTES).clamp(1, MAX_REMEMBERED),
            budget,
        }
    }

    /// Remembers `triple`, and returns whether it is new.
    fn insert(&mut self, triple: &Triple) -> bool {
        if self.hashes.len() > self.capacity {
            self.budget.release(self.hashes.drain().len() * HASH_BYTES);
        }
        let is_new = self.hashes.insert(self.hashers.each_ref().map(|hasher| hasher.hash_one(triple)));
        self.budget.charge(if is_new { HASH_BYTES } else { 0 });
        is_new
    }
}

/// The triple that `pattern` makes with `row`. There is none if a variable has no value, or has a value that cannot
/// stand in its position (SPARQL 1.1, section 16.2).
fn fill(pattern: &TemplateTriple, row: &QuerySolution, nodes: &mut FxHashMap<BlankNode, BlankNode>) -> Option<Triple> {
    let [subject, predicate, object] = pattern.each_ref().map(|term| match term {
        TermPattern::NamedNode(iri) => Some(Term::from(iri.clone())),
        TermPattern::Literal(literal) => Some(literal.clone().into()),
        TermPattern::BlankNode(label) => Some(nodes.entry(label.clone()).or_default().clone().into()),
        TermPattern::Variable(variable) => row.get(variable).cloned(),
    });
    Triple::from_terms(subject?, predicate?, object?).ok()
}

#[cfg(test)]
mod tests {
    use placegraph_io::output::Format;

    use crate::sparql::Query;
    use crate::sparql::engine::tests::written;

    #[test]
    fn a_template_gives_each_legal_triple_once_and_new_blank_nodes_for_each_row() {
        let query = "CONSTRUCT { ?s <a:p> ?o . ?o <a:q> ?s . ?s ?none 1 . _:n <a:r> _:n }
            { VALUES (?s ?o ?rank) { (<a:last> 'y' 3) (<a:s> 'x' 1) (<a:s> 'x' 2) } } ORDER BY ?rank LIMIT 2";
        let text = written(&[], &Query::parse(query).unwrap(), Format::NTriples);
        let lines: Vec<Vec<_>> = text.lines().map(|line| line.split(' ').collect()).collect();
        let [ground, first, second] = &lines[..] else { panic!("{text}") };
        assert_eq!(ground[..], ["<a:s>", "<a:p>", "\"x\"", "."]);
        assert!(first[0] == first[2] && second[0] == second[2] && first[0] != second[0], "{text}");
    }
}
