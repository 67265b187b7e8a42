//! Whether two expanded documents state the same, in time that grows only with their size.
//!
//! A blank node is known by a hash of the statements around it, two steps deep. So any value that is lost, added or
//! changed is seen, and only a change of links between nodes that look alike that far could pass.

use std::fmt;
use std::hash::{DefaultHasher, Hash, Hasher};

use bumpalo::Bump;
use oxrdf::{NamedNode, QuadRef, Term, TermRef};
use placegraph_text::quoting::Quoted;
use rustc_hash::FxHashMap;

use crate::expanded::Item;
use crate::rdf::{DatasetBuilder, RdfDirection};
use crate::write::nquads::graph_term;

/// How many links away from a blank node its hash looks.
const STEPS: usize = 2;
/// A statement's hash is rotated by this many bits for each position that a blank node may have in it, so that being
/// its subject differs from being its object. Three positions share 64 bits.
const ROTATION_PER_POSITION: u32 = 21;
/// Blank nodes are numbered from 1, and this number stands for any other term.
const NOT_BLANK: usize = 0;

/// How a rewritten document would differ from the original.
#[derive(Debug, thiserror::Error)]
pub enum Difference {
    /// The original has a statement that the rewritten document lacks.
    #[error("it would lose {0}")]
    Lost(Box<DifferingValue>),
    /// The rewritten document has a statement that the original lacks.
    #[error("it would gain {0}")]
    Gained(Box<DifferingValue>),
    /// Both have the same values, but their blank nodes are connected in other ways, as when a list is reordered.
    #[error("its nodes would be linked differently")]
    Relinked,
}

/// The predicate and object of a statement. It displays as a message would name them.
#[derive(Debug)]
pub struct DifferingValue {
    predicate: NamedNode,
    object: Term,
}

impl DifferingValue {
    fn of(quad: QuadRef<'_>) -> Box<Self> {
        Box::new(Self { predicate: quad.predicate.into_owned(), object: quad.object.into_owned() })
    }
}

impl fmt::Display for DifferingValue {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let predicate = &self.predicate;
        match &self.object {
            Term::Literal(literal) => write!(formatter, "the value {} of {predicate}", Quoted(literal.value())),
            Term::NamedNode(node) => write!(formatter, "the value {node} of {predicate}"),
            _ => write!(formatter, "a value of {predicate}"),
        }
    }
}

/// What would change if the nodes `before` were written as `after`. Returns `None` if both state the same.
pub(crate) fn difference<'a>(bump: &'a Bump, before: &[Item<'a>], after: &[Item<'a>]) -> Option<Difference> {
    let before = quads_of(bump, before);
    let after = quads_of(bump, after);
    if fingerprint(&before) == fingerprint(&after) {
        None
    } else if let Some(quad) = first_surplus(&before, &after) {
        Some(Difference::Lost(DifferingValue::of(quad)))
    } else if let Some(quad) = first_surplus(&after, &before) {
        Some(Difference::Gained(DifferingValue::of(quad)))
    } else {
        Some(Difference::Relinked)
    }
}

/// The quads of a document. They keep the directions of texts, so that the loss of one is seen.
fn quads_of<'a>(bump: &'a Bump, nodes: &[Item<'a>]) -> Vec<QuadRef<'a>> {
    let mut dataset = DatasetBuilder::new(bump, "", None, 0);
    dataset.direction = Some(RdfDirection::I18nDatatype);
    dataset.add_document(nodes);
    dataset.into_quads()
}

fn hash(value: impl Hash) -> u64 {
    let mut hasher = DefaultHasher::new();
    value.hash(&mut hasher);
    hasher.finish()
}

/// The terms of a quad that may be blank nodes: its subject, its object and, unless it has none, its graph's name.
fn node_terms<'a>(quad: &QuadRef<'a>) -> [Option<TermRef<'a>>; 3] {
    [Some(quad.subject.into()), Some(quad.object), graph_term(quad.graph_name)]
}

/// A hash of a quad in which all blank nodes look alike.
fn ground_hash(quad: &QuadRef<'_>) -> u64 {
    let without_labels = node_terms(quad).map(|term| match term {
        Some(TermRef::BlankNode(_)) => Some(None),
        Some(ground) => Some(Some(ground)),
        None => None,
    });
    hash((quad.predicate, without_labels))
}

/// A quad, with numbers in place of the labels of its blank nodes.
struct NumberedQuad {
    ground_hash: u64,
    /// The number of each of the quad's [`node_terms`].
    nodes: [usize; 3],
}

impl NumberedQuad {
    /// The quad's hash, given a hash for each blank node by its number.
    fn hash_with(&self, node_hashes: &[u64]) -> u64 {
        hash((self.ground_hash, self.nodes.map(|node| node_hashes[node])))
    }
}

/// A hash of a dataset that depends neither on the order of its quads nor on the labels of its blank nodes.
fn fingerprint(quads: &[QuadRef<'_>]) -> u64 {
    let mut numbers = FxHashMap::default();
    let mut numbered = Vec::with_capacity(quads.len());
    for quad in quads {
        let nodes = node_terms(quad).map(|term| {
            let Some(TermRef::BlankNode(node)) = term else { return NOT_BLANK };
            let next = numbers.len() + 1;
            *numbers.entry(node.as_str()).or_insert(next)
        });
        numbered.push(NumberedQuad { ground_hash: ground_hash(quad), nodes });
    }
    let mut node_hashes = vec![0_u64; numbers.len() + 1];
    for _ in 0..STEPS {
        node_hashes = look_one_step_further(&numbered, &node_hashes);
    }
    numbered.iter().fold(0, |sum, quad| sum.wrapping_add(quad.hash_with(&node_hashes)))
}

/// A new hash for each blank node: the sum of the hashes of the quads that it is in.
fn look_one_step_further(quads: &[NumberedQuad], node_hashes: &[u64]) -> Vec<u64> {
    let mut next = vec![0_u64; node_hashes.len()];
    for quad in quads {
        let quad_hash = quad.hash_with(node_hashes);
        for (position, node) in (0..).zip(quad.nodes) {
            if node != NOT_BLANK {
                next[node] = next[node].wrapping_add(quad_hash.rotate_left(ROTATION_PER_POSITION * position));
            }
        }
    }
    next
}

/// The first of `quads` that has no match left among `others`, when all blank nodes are taken as alike.
fn first_surplus<'a>(quads: &[QuadRef<'a>], others: &[QuadRef<'a>]) -> Option<QuadRef<'a>> {
    let mut unmatched = FxHashMap::<u64, usize>::default();
    for other in others {
        *unmatched.entry(ground_hash(other)).or_default() += 1;
    }
    for quad in quads {
        match unmatched.get_mut(&ground_hash(quad)) {
            Some(count) if *count > 0 => *count -= 1,
            _ => return Some(*quad),
        }
    }
    None
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use crate::built_in::BuiltInContexts;
    use crate::{Arena, ExpansionOptions, Processor, expand, json};

    fn difference(before: &str, after: &str) -> Option<String> {
        let (processor, arena) = (Processor::new(Arc::new(BuiltInContexts::default())), Arena::default());
        let roots = [before, after].map(|text| json::parse(text, &arena.bump).unwrap().root);
        let nodes = roots
            .each_ref()
            .map(|root| expand(&processor, &arena, root, ExpansionOptions::default(), &mut ()).unwrap());
        super::difference(&arena.bump, nodes[0], nodes[1]).map(|difference| difference.to_string())
    }

    #[test]
    fn labels_and_nesting_do_not_matter_but_values_and_the_order_of_lists_do() {
        let nested = r#"{"urn:p": {"urn:q": {"@list": [1, 2, 3]}}}"#;
        let flat = r#"[{"@id": "_:x", "urn:q": {"@list": [1, 2, 3]}}, {"urn:p": {"@id": "_:x"}}]"#;
        assert_eq!(difference(nested, flat), None);
        assert_eq!(difference(nested, &flat.replace("2, 3", "3, 2")).unwrap(), "its nodes would be linked differently");
        assert!(difference(nested, &flat.replace('3', "4")).unwrap().starts_with("it would lose the value"));
        assert!(difference(nested, &flat.replace(r#""urn:p""#, r#""urn:r": 1, "urn:p""#)).unwrap().contains("gain"));
    }
}
