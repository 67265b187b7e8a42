//! The canonical form of a dataset: [RDFC-1.0](https://www.w3.org/TR/rdf-canon/) with SHA-256.
//!
//! The cells of a list of positions all look alike, so the algorithm walks the whole list from each
//! of them. That much is inherent, and quadratic. Implementations that follow its text also copy
//! the identifier issuer at every step, which is cubic and puts a detailed polygon out of reach.

mod blank_nodes;
mod labels;

use oxrdf::{BlankNode, GraphName, NamedOrBlankNode, Quad, Term};
use rustc_hash::FxHashSet;

use self::blank_nodes::BlankNodes;
use super::nquads;

/// Steps that any dataset may spend on orderings that are then discarded: a few seconds' work.
const BASE_ALLOWANCE: usize = 20_000_000;

/// The further steps that each quad allows, so that many documents together fail no sooner than one alone.
const ALLOWANCE_PER_QUAD: usize = 200;

/// Collects a whole dataset, to give it canonical labels and order.
#[derive(Default)]
pub struct Canonical {
    quads: FxHashSet<Quad>,
}

/// Why a dataset was given no canonical form.
#[derive(Debug, thiserror::Error)]
pub enum CanonicalError {
    /// Trying the orders of blank nodes that look alike used up the allowance of steps.
    #[error(
        "cannot make the canonical form: the data has so many interchangeable blank nodes that \
         telling them apart would take too long; give those nodes ids, or leave out --canonical"
    )]
    TooSymmetric,
    /// A chain of blank nodes that look alike is longer than the recursion can follow.
    #[error(
        "cannot make the canonical form: the data has a list or chain of more than {} similar \
         blank nodes, such as the positions of a very detailed geometry; simplify it, or leave \
         out --canonical",
        labels::MAX_CHAIN
    )]
    ChainTooLong,
    /// The thread with a large stack, on which the labels are found, could not be started.
    #[error("cannot make the canonical form: could not start a thread: {0}")]
    Thread(#[source] std::io::Error),
}

impl Canonical {
    /// Adds one document's quads. A quad that is already there counts once.
    pub fn add(&mut self, quads: Vec<Quad>) {
        self.quads.extend(quads);
    }

    /// The dataset with canonical blank node labels, in the order of its canonical N-Quads lines.
    pub fn into_quads(self) -> Result<Vec<Quad>, CanonicalError> {
        let allowance = BASE_ALLOWANCE.saturating_add(self.quads.len().saturating_mul(ALLOWANCE_PER_QUAD));
        self.into_quads_within(allowance)
    }

    /// As [`into_quads`](Self::into_quads), spending at most `allowance` steps on orderings that are then discarded.
    fn into_quads_within(self, allowance: usize) -> Result<Vec<Quad>, CanonicalError> {
        let mut quads: Vec<Quad> = self.quads.into_iter().collect();
        let nodes = BlankNodes::new(&quads);
        let labels = labels::assign(&nodes, allowance)?;
        let relabel = |node: &mut BlankNode| {
            *node = BlankNode::new_unchecked(format!("c14n{}", labels[nodes.number(node)]));
        };
        for quad in &mut quads {
            if let NamedOrBlankNode::BlankNode(node) = &mut quad.subject {
                relabel(node);
            }
            if let Term::BlankNode(node) = &mut quad.object {
                relabel(node);
            }
            if let GraphName::BlankNode(node) = &mut quad.graph_name {
                relabel(node);
            }
        }
        // UTF-8 bytes sort in code point order.
        quads.sort_by_cached_key(|quad| {
            let mut line = Vec::new();
            nquads::encode(&[quad.as_ref()], &mut line);
            line
        });
        Ok(quads)
    }
}

#[cfg(test)]
mod tests {
    use std::collections::HashSet;

    use proptest::collection::vec;
    use proptest::prelude::*;
    use sophia::api::prelude::QuadSource;
    use sophia::api::quad::Spog;
    use sophia::api::term::SimpleTerm;
    use sophia::c14n::hash::Sha256;

    use super::*;
    use crate::write::nquads;
    use crate::write::test_text::{parse, write};

    fn collect(trig: &str) -> Canonical {
        let mut canonical = Canonical::default();
        canonical.add(parse(trig));
        canonical
    }

    fn ours(trig: &str) -> String {
        write(nquads::encode, &collect(trig).into_quads().unwrap())
    }

    fn sophias(trig: &str) -> String {
        let lines = write(nquads::encode, &parse(trig));
        let dataset: HashSet<Spog<SimpleTerm<'static>>> =
            sophia::turtle::parser::nq::parse_str(&lines).collect_quads().unwrap();
        let mut out = Vec::new();
        sophia::c14n::rdfc10::normalize_with::<Sha256, _, _>(&dataset, &mut out, 10.0, 8).unwrap();
        String::from_utf8(out).unwrap()
    }

    /// A closed ring on a grid, so that longitudes and latitudes repeat.
    fn ring(positions: usize) -> String {
        let positions: String = (0..positions).map(|n| format!("({} {})", n % 7, n / 7)).collect();
        format!("[ <urn:coordinates> (({positions} (0 0))) ]")
    }

    /// A Feature Collection in which nothing has an id.
    fn features(count: usize) -> String {
        let features: Vec<_> =
            (0..count).map(|n| format!("[ <urn:geometry> [ <urn:coordinates> ({} 5) ] ]", n / 2)).collect();
        format!("<urn:map> <urn:navPlace> [ <urn:features> {} ] .", features.join(","))
    }

    fn clique(size: usize) -> String {
        let pairs = (0..size).flat_map(|a| (0..size).map(move |b| (a, b)));
        pairs.filter(|(a, b)| a != b).map(|(a, b)| format!("_:n{a} <urn:p> _:n{b} .")).collect()
    }

    #[test]
    fn geometries_and_symmetric_graphs_get_the_labels_that_sophia_gives() {
        for trig in [
            String::new(),
            format!("<urn:a> <urn:p> {0} . <urn:g> {{ <urn:b> <urn:p> {0}, {0} }}", ring(15)),
            features(5).repeat(2),
            clique(4),
            "_:g { _:a <urn:p> 'tab\\t'@en . } _:h { _:b <urn:p> 'tab\\t'@en . }".to_owned(),
        ] {
            assert_eq!(ours(&trig), sophias(&trig), "{trig}");
        }
    }

    proptest! {
        #![proptest_config(ProptestConfig {
            cases: 200,
            rng_seed: proptest::test_runner::RngSeed::Fixed(1),
            failure_persistence: None,
            ..ProptestConfig::default()
        })]

        /// Without loops, and in one graph: sophia counts the quad of a loop twice, and a neighbour
        /// in two graphs once, where other implementations do the opposite.
        #[test]
        fn random_graphs_get_the_labels_that_sophia_gives(
            edges in vec((0..7, 0..2, 1..7), 0..9),
            copies in 1..3,
        ) {
            let mut trig = String::new();
            for copy in 0..copies {
                for (from, predicate, step) in &edges {
                    let to = (from + step) % 7;
                    trig += &format!("_:c{copy}n{from} <urn:p{predicate}> _:c{copy}n{to} .");
                }
            }
            prop_assert_eq!(ours(&trig), sophias(&trig));
        }
    }

    #[test]
    fn ordinary_geography_has_one_form_whatever_its_labels() {
        let same_point =
            (0..1000).map(|n| format!("<urn:m{n}> <urn:place> [ <urn:geometry> [ <urn:coordinates> (12.5 41.9) ] ] ."));
        for trig in [same_point.collect(), format!("<urn:s> <urn:p> {} .", ring(150)), features(16).repeat(2)] {
            // The parser draws new random labels each time.
            assert!(ours(&trig) == ours(&trig));
        }
    }

    #[test]
    fn a_quad_in_two_documents_is_written_once() {
        let mut canonical = collect("<urn:s> <urn:p> 1 .");
        canonical.add(parse("<urn:s> <urn:p> 1, 2 ."));
        assert_eq!(canonical.into_quads().unwrap().len(), 2);
    }

    #[test]
    fn a_poison_graph_is_refused() {
        let result = collect(&clique(12)).into_quads_within(100_000);
        assert!(matches!(result, Err(CanonicalError::TooSymmetric)));
    }

    #[test]
    fn a_chain_beyond_the_limit_is_refused_before_the_stack_overflows() {
        let trig = format!("<urn:s> <urn:p> ({}) .", "0 ".repeat(2 * labels::MAX_CHAIN + 10));
        assert!(matches!(collect(&trig).into_quads(), Err(CanonicalError::ChainTooLong)));
    }
}
