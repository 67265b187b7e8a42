//! `CONSTRUCT`, as a `SELECT` whose rows fill in the template.
//!
//! The evaluator's own keeps a million whole triples to leave out repeats, where no budget sees them.

use std::hash::{BuildHasher, RandomState};
use std::sync::Arc;
use std::{iter, mem};

use oxigraph::model::{BlankNode, Term, Triple};
use rustc_hash::{FxHashMap, FxHashSet};
use spareval::{QuerySolution, QuerySolutionIter, QueryTripleIter};
use spargebra::Query;
use spargebra::algebra::GraphPattern;
use spargebra::term::{TermPattern, TriplePattern};

use super::budget::Budget;

/// After this many triples, or as many as an eighth of the budget holds, a repeat may be written again.
const MAX_REMEMBERED: usize = 1 << 20;
/// A hash in a set, at the moment when that grows.
const HASH_BYTES: usize = 64;

/// Makes a `CONSTRUCT` a `SELECT` of its template's variables, and leaves other queries as they are.
pub(super) fn take_template(algebra: &mut Query) -> Option<Vec<[TermPattern; 3]>> {
    let Query::Construct { template, dataset, pattern, base_iri } = algebra else { return None };
    let terms = |TriplePattern { subject, predicate, object }| [subject, predicate.into(), object];
    let template: Vec<_> = mem::take(template).into_iter().map(terms).collect();
    let variable = |term: &TermPattern| if let TermPattern::Variable(name) = term { Some(name.clone()) } else { None };
    let variables = Vec::from_iter(template.iter().flatten().filter_map(variable).collect::<FxHashSet<_>>());
    let pattern = GraphPattern::Project { inner: Box::new(mem::take(pattern)), variables };
    *algebra = Query::Select { dataset: dataset.take(), pattern, base_iri: base_iri.take() };
    Some(template)
}

pub(super) fn triples(
    template: Vec<[TermPattern; 3]>,
    mut rows: QuerySolutionIter<'_>,
    budget: Arc<Budget>,
) -> QueryTripleIter<'_> {
    let capacity = (budget.limit / 8 / HASH_BYTES).clamp(1, MAX_REMEMBERED);
    // With 128 bits and random keys, no two triples will have one hash.
    let (hashers, mut seen) = ([RandomState::new(), RandomState::new()], FxHashSet::default());
    let mut is_new = move |triple: &Triple| {
        if seen.len() > capacity {
            budget.release(seen.drain().len() * HASH_BYTES);
        }
        let is_new = seen.insert(hashers.each_ref().map(|hasher| hasher.hash_one(triple)));
        budget.charge(usize::from(is_new) * HASH_BYTES);
        is_new
    };
    let (mut row, mut next, mut blank_nodes) = (None, 0, FxHashMap::default());
    QueryTripleIter::new(iter::from_fn(move || {
        loop {
            let (Some(values), Some(pattern)) = (&row, template.get(next)) else {
                match rows.next()? {
                    Ok(values) => (row, next) = (Some(values), 0),
                    Err(error) => return Some(Err(error)),
                }
                blank_nodes.clear();
                continue;
            };
            next += 1;
            let has_new_node = pattern.iter().any(|term| matches!(term, TermPattern::BlankNode(_)));
            if let Some(triple) =
                fill(pattern, values, &mut blank_nodes).filter(|triple| has_new_node || is_new(triple))
            {
                return Some(Ok(triple));
            }
        }
    }))
}

/// None if a variable has no value, or one that cannot stand there (SPARQL 1.1, section 16.2).
fn fill(
    pattern: &[TermPattern; 3],
    row: &QuerySolution,
    nodes: &mut FxHashMap<BlankNode, BlankNode>,
) -> Option<Triple> {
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
