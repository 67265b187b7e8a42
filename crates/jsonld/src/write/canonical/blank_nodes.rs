//! What RDFC-1.0 needs to know of each blank node: its first-degree hash and its blank neighbours.

use oxrdf::{BlankNode, BlankNodeRef, Quad, QuadRef, TermRef};
use rustc_hash::FxHashMap;
use sha2::{Digest, Sha256};

use crate::write::nquads::{graph_term, write_term};

/// A SHA-256 hash. As bytes, hashes are in the same order as in the hexadecimal that the specification compares.
pub(super) type Hash = [u8; 32];

/// The blank nodes of a dataset, numbered from zero.
#[derive(Default)]
pub(super) struct BlankNodes {
    numbers: FxHashMap<BlankNode, usize>,
    /// For each node, the hash of the quads that it is in.
    pub(super) first_degree: Vec<Hash>,
    /// For each node, the other blank nodes in those quads.
    pub(super) neighbours: Vec<Vec<Neighbour>>,
    /// Each way in which a node stands in a quad: `s` or `o` with the predicate, or `g`. They are spelt as the
    /// algorithm Hash Related Blank Node begins its input.
    pub(super) roles: Vec<String>,
}

/// Another blank node in one of a node's quads.
#[derive(Clone, Copy)]
pub(super) struct Neighbour {
    pub(super) node: usize,
    /// An index into [`BlankNodes::roles`].
    pub(super) role: usize,
}

impl BlankNodes {
    pub(super) fn new(quads: &[Quad]) -> Self {
        let mut nodes = Self::default();
        // For each node, the quads that it is in.
        let mut mentions: Vec<Vec<&Quad>> = Vec::new();
        let mut role_numbers = FxHashMap::default();
        for quad in quads {
            let mut members = Vec::new();
            for (position, blank) in blank_components(quad.as_ref()) {
                let node = *nodes.numbers.entry(blank.into_owned()).or_insert_with(|| {
                    mentions.push(Vec::new());
                    nodes.neighbours.push(Vec::new());
                    mentions.len() - 1
                });
                let role = *role_numbers.entry((position, &quad.predicate)).or_insert_with(|| {
                    nodes.roles.push(match position {
                        'g' => position.to_string(),
                        _ => format!("{position}{}", quad.predicate),
                    });
                    nodes.roles.len() - 1
                });
                members.push(Neighbour { node, role });
            }
            for (index, &Neighbour { node, .. }) in members.iter().enumerate() {
                // A node that stands twice in one quad has that quad once.
                if members[..index].iter().all(|earlier| earlier.node != node) {
                    mentions[node].push(quad);
                    nodes.neighbours[node].extend(members.iter().filter(|other| other.node != node));
                }
            }
        }
        nodes.first_degree = vec![Hash::default(); mentions.len()];
        for (blank, &node) in &nodes.numbers {
            nodes.first_degree[node] = hash_first_degree(blank.as_ref(), &mentions[node]);
        }
        nodes
    }

    /// The number of a blank node of the dataset.
    pub(super) fn number(&self, node: &BlankNode) -> usize {
        self.numbers[node]
    }
}

/// The blank nodes of a quad, each with the specification's letter for its position: subject, object or graph.
fn blank_components(quad: QuadRef<'_>) -> impl Iterator<Item = (char, BlankNodeRef<'_>)> {
    [('s', Some(quad.subject.into())), ('o', Some(quad.object)), ('g', graph_term(quad.graph_name))]
        .into_iter()
        .filter_map(|(position, term)| match term? {
            TermRef::BlankNode(blank) => Some((position, blank)),
            _ => None,
        })
}

/// The hash of the quads that a node is in: <https://www.w3.org/TR/rdf-canon/#hash-1d-quads>
fn hash_first_degree(node: BlankNodeRef<'_>, quads: &[&Quad]) -> Hash {
    let mut lines: Vec<_> = quads.iter().map(|quad| line_without_labels(Quad::as_ref(quad), node)).collect();
    lines.sort_unstable();
    Sha256::digest(lines.concat()).into()
}

/// A quad's line in N-Quads, with `_:a` for `node` and `_:z` for every other blank node.
fn line_without_labels(quad: QuadRef<'_>, node: BlankNodeRef<'_>) -> Vec<u8> {
    let mut line = Vec::new();
    let triple = [quad.subject.into(), quad.predicate.into(), quad.object];
    for term in triple.into_iter().chain(graph_term(quad.graph_name)) {
        match term {
            TermRef::BlankNode(blank) if blank == node => line.extend_from_slice(b"_:a"),
            TermRef::BlankNode(_) => line.extend_from_slice(b"_:z"),
            _ => write_term(term, &mut line),
        }
        line.push(b' ');
    }
    line.extend_from_slice(b".\n");
    line
}
