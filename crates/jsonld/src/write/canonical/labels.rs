//! The search for canonical labels: steps 4 and 5 of RDFC-1.0, and Hash N-Degree Quads.
//!
//! The labels are the specification's, by two shorter routes. There is one temporary issuer, which
//! is wound back where the specification discards a copy. And look-alike neighbours that lead to
//! separate parts of the graph are ordered one at a time instead of by trying every permutation.
//!
//! Nodes and labels are both numbers here. A *walk* is the nodes that one run of Hash N-Degree Quads gave temporary
//! labels, in the order in which it gave them. A *path* is the specification's text that records such a run.

use std::{panic, thread};

use rustc_hash::FxHashMap;
use sha2::{Digest, Sha256};

use super::CanonicalError;
use super::blank_nodes::{BlankNodes, Hash, Neighbour};

/// The deepest recursion allowed. A list of this length already takes minutes.
pub(super) const MAX_CHAIN: usize = 20_000;

/// Enough for a debug build to reach [`MAX_CHAIN`]. Only the part that is used takes memory.
const STACK_SIZE: usize = MAX_CHAIN * 8 * 1024;

/// The number in each node's canonical label. The search runs on a thread of its own, for the sake of a deep stack.
///
/// `allowance` bounds the work spent on orderings that are tried and wound back.
pub(super) fn assign(nodes: &BlankNodes, allowance: usize) -> Result<Vec<usize>, CanonicalError> {
    let search = LabelSearch {
        nodes,
        canonical: Issuer::new(nodes.first_degree.len()),
        temporary: Issuer::new(nodes.first_degree.len()),
        related_hashes: FxHashMap::default(),
        allowance,
    };
    thread::scope(|scope| {
        thread::Builder::new()
            .stack_size(STACK_SIZE)
            .spawn_scoped(scope, || search.run())
            .map_err(CanonicalError::Thread)?
            .join()
            .unwrap_or_else(|payload| panic::resume_unwind(payload))
    })
}

/// Gives nodes the labels 0, 1, 2 and so on: <https://www.w3.org/TR/rdf-canon/#issue-identifier>
struct Issuer {
    /// For each node, its label if it has one.
    labels: Vec<Option<usize>>,
    /// For each label, the node that has it.
    order: Vec<usize>,
}

impl Issuer {
    fn new(nodes: usize) -> Self {
        Self { labels: vec![None; nodes], order: Vec::new() }
    }

    /// The node's label, which is the next free one if the node had none.
    fn issue(&mut self, node: usize) -> usize {
        *self.labels[node].get_or_insert_with(|| {
            self.order.push(node);
            self.order.len() - 1
        })
    }

    /// Makes the holders of two labels trade them.
    fn swap(&mut self, a: usize, b: usize) {
        self.labels.swap(self.order[a], self.order[b]);
        self.order.swap(a, b);
    }

    /// Takes back all but the first `count` labels, and returns their nodes in order of issue.
    fn rewind(&mut self, count: usize) -> Vec<usize> {
        let nodes = self.order.split_off(count);
        for &node in &nodes {
            self.labels[node] = None;
        }
        nodes
    }
}

/// How a hash refers to a node.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum NodeName {
    Canonical(usize),
    Temporary(usize),
    FirstDegreeHashOf(usize),
}

/// A walk, with the hash that it gave. Walks are ordered by their hashes.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct HashedWalk {
    hash: Hash,
    walk: Vec<usize>,
}

/// A neighbour, with its hash by Hash Related Blank Node. Neighbours are ordered by their hashes.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct RelatedNode {
    hash: Hash,
    node: usize,
}

/// The result of trying one node in the next place of a path. The least is chosen.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct PathTrial {
    hash: Hash,
    /// The temporary label that the node had before it was tried.
    label: usize,
    walk: Vec<usize>,
}

struct LabelSearch<'n> {
    nodes: &'n BlankNodes,
    canonical: Issuer,
    temporary: Issuer,
    /// The results of [`hash_related`](Self::hash_related), by role and name. The walks along a list ask for the same
    /// few again and again.
    related_hashes: FxHashMap<(usize, NodeName), Hash>,
    /// How many more steps may be spent on orderings that are wound back.
    allowance: usize,
}

impl LabelSearch<'_> {
    /// Steps 4 and 5: labels the nodes whose first-degree hash is unique, and then each group that shares a hash.
    fn run(mut self) -> Result<Vec<usize>, CanonicalError> {
        let hashes = &self.nodes.first_degree;
        let mut by_hash: Vec<usize> = (0..hashes.len()).collect();
        by_hash.sort_by_key(|&node| &hashes[node]);
        let groups = by_hash.chunk_by(|&a, &b| hashes[a] == hashes[b]);
        for unique in groups.clone().filter(|group| group.len() == 1) {
            self.canonical.issue(unique[0]);
        }
        for group in groups.filter(|group| group.len() > 1) {
            self.label_group(group)?;
        }
        Ok(self.canonical.labels.into_iter().flatten().collect())
    }

    /// Steps 5.2 and 5.3. A walk labels every unlabelled node connected to its start, so of the
    /// walks over one such part only that with the least hash matters, and only it is kept.
    fn label_group(&mut self, group: &[usize]) -> Result<(), CanonicalError> {
        self.related_hashes = FxHashMap::default();
        let mut best_by_part = FxHashMap::<_, HashedWalk>::default();
        for &node in group {
            if self.canonical.labels[node].is_some() {
                continue;
            }
            self.temporary.issue(node);
            let hash = self.hash_n_degree(node, 0)?;
            let walk = self.temporary.rewind(0);
            // A connected part is known by its least node.
            let part = walk.iter().min().copied();
            if best_by_part.get(&part).is_none_or(|best| hash < best.hash) {
                best_by_part.insert(part, HashedWalk { hash, walk });
            }
        }
        let mut walks: Vec<_> = best_by_part.into_values().collect();
        walks.sort_unstable();
        for node in walks.into_iter().flat_map(|best| best.walk) {
            self.canonical.issue(node);
        }
        Ok(())
    }

    /// The hash of all that can be reached from a node, which gets temporary labels on the way:
    /// <https://www.w3.org/TR/rdf-canon/#hash-nd-quads>
    fn hash_n_degree(&mut self, node: usize, depth: usize) -> Result<Hash, CanonicalError> {
        if depth > MAX_CHAIN {
            return Err(CanonicalError::ChainTooLong);
        }
        let mut related: Vec<RelatedNode> = self.nodes.neighbours[node]
            .iter()
            .map(|&neighbour| RelatedNode { hash: self.hash_related(neighbour), node: neighbour.node })
            .collect();
        related.sort_unstable();
        let mut data = Vec::with_capacity(512);
        for group in related.chunk_by(|a, b| a.hash == b.hash) {
            write_hex(&group[0].hash, &mut data);
            if let [only] = *group {
                self.write_path(&[only.node], depth, &mut data)?;
                continue;
            }
            let alike: Vec<usize> = group.iter().map(|related| related.node).collect();
            if self.lead_apart(&alike) {
                self.write_least_path_stepwise(&alike, depth, &mut data)?;
            } else {
                self.write_least_path_of_all(alike, depth, &mut data)?;
            }
        }
        Ok(Sha256::digest(data).into())
    }

    /// The hash of a neighbour's role and name: <https://www.w3.org/TR/rdf-canon/#hash-related-blank-node>
    fn hash_related(&mut self, Neighbour { node, role }: Neighbour) -> Hash {
        let nodes = self.nodes;
        let name = self.name(node);
        *self.related_hashes.entry((role, name)).or_insert_with(|| {
            let mut input = nodes.roles[role].clone().into_bytes();
            write_name(nodes, name, &mut input);
            Sha256::digest(input).into()
        })
    }

    fn name(&self, node: usize) -> NodeName {
        match (self.canonical.labels[node], self.temporary.labels[node]) {
            (Some(label), _) => NodeName::Canonical(label),
            (None, Some(label)) => NodeName::Temporary(label),
            (None, None) => NodeName::FirstDegreeHashOf(node),
        }
    }

    fn is_unlabelled(&self, node: usize) -> bool {
        matches!(self.name(node), NodeName::FirstDegreeHashOf(_))
    }

    /// Steps 5.4.4 and 5.4.5, for one permutation.
    fn write_path(&mut self, permutation: &[usize], depth: usize, path: &mut Vec<u8>) -> Result<(), CanonicalError> {
        let first_new = self.temporary.order.len();
        for &node in permutation {
            if self.is_unlabelled(node) {
                self.temporary.issue(node);
            }
            write_name(self.nodes, self.name(node), path);
        }
        for label in first_new..self.temporary.order.len() {
            let hash = self.hash_n_degree(self.temporary.order[label], depth + 1)?;
            write_step(self.nodes, label, &hash, path);
        }
        Ok(())
    }

    /// Step 5.4 as written: tries every permutation of `alike`, which must be sorted, and keeps the least path.
    fn write_least_path_of_all(
        &mut self,
        mut alike: Vec<usize>,
        depth: usize,
        data: &mut Vec<u8>,
    ) -> Result<(), CanonicalError> {
        let issued = self.temporary.order.len();
        let mut chosen_path = Vec::new();
        let mut chosen_walk = Vec::new();
        loop {
            let mut path = Vec::new();
            self.write_path(&alike, depth, &mut path)?;
            self.spend(alike.len())?;
            let walk = self.discard_from(issued)?;
            if chosen_path.is_empty() || path < chosen_path {
                chosen_path = path;
                chosen_walk = walk;
            }
            if !next_permutation(&mut alike) {
                break;
            }
        }
        data.extend(chosen_path);
        for node in chosen_walk {
            self.temporary.issue(node);
        }
        Ok(())
    }

    /// Whether the nodes are distinct and unlabelled, and no walk from one can meet another's.
    fn lead_apart(&self, alike: &[usize]) -> bool {
        // For each node that has been reached, the one of `alike` from which it was reached.
        let mut owners = FxHashMap::default();
        for &start in alike {
            if !self.is_unlabelled(start) || owners.insert(start, start).is_some() {
                return false;
            }
            let mut pending = vec![start];
            while let Some(node) = pending.pop() {
                for neighbour in &self.nodes.neighbours[node] {
                    if self.is_unlabelled(neighbour.node) && owners.insert(neighbour.node, start).is_none() {
                        pending.push(neighbour.node);
                    }
                }
            }
        }
        true
    }

    /// Step 5.4 for nodes that [lead apart](Self::lead_apart), such as Features without ids.
    ///
    /// All their paths open with the same labels, and a node's hash does not depend on the order of
    /// those after it. So the least path has, in each place, the remaining node with the least hash.
    fn write_least_path_stepwise(
        &mut self,
        alike: &[usize],
        depth: usize,
        data: &mut Vec<u8>,
    ) -> Result<(), CanonicalError> {
        let first = self.temporary.order.len();
        for &node in alike {
            write_name(self.nodes, NodeName::Temporary(self.temporary.issue(node)), data);
        }
        let end = first + alike.len();
        for label in first..end {
            let issued = self.temporary.order.len();
            let mut candidates = Vec::new();
            for other in label..end {
                self.temporary.swap(label, other);
                let node = self.temporary.order[label];
                let hash = self.hash_n_degree(node, depth + 1)?;
                self.spend(self.nodes.neighbours[node].len())?;
                candidates.push(PathTrial { hash, label: other, walk: self.discard_from(issued)? });
                self.temporary.swap(label, other);
            }
            if let Some(PathTrial { hash, label: other, walk }) = candidates.into_iter().min() {
                self.temporary.swap(label, other);
                for node in walk {
                    self.temporary.issue(node);
                }
                write_step(self.nodes, label, &hash, data);
            }
        }
        Ok(())
    }

    /// Takes back the temporary labels from `issued` on, and returns their walk. The neighbours that the walk visited
    /// are charged to the allowance.
    fn discard_from(&mut self, issued: usize) -> Result<Vec<usize>, CanonicalError> {
        let walk = self.temporary.rewind(issued);
        self.spend(walk.iter().map(|&node| self.nodes.neighbours[node].len()).sum())?;
        Ok(walk)
    }

    fn spend(&mut self, steps: usize) -> Result<(), CanonicalError> {
        self.allowance = self.allowance.checked_sub(steps).ok_or(CanonicalError::TooSymmetric)?;
        Ok(())
    }
}

/// Steps 5.4.5.2 and 5.4.5.3: adds a node's temporary label and its hash to a path.
fn write_step(nodes: &BlankNodes, label: usize, hash: &Hash, path: &mut Vec<u8>) {
    write_name(nodes, NodeName::Temporary(label), path);
    path.push(b'<');
    write_hex(hash, path);
    path.push(b'>');
}

fn write_name(nodes: &BlankNodes, name: NodeName, out: &mut Vec<u8>) {
    let (prefix, mut label) = match name {
        NodeName::Canonical(label) => ("_:c14n", label),
        NodeName::Temporary(label) => ("_:b", label),
        NodeName::FirstDegreeHashOf(node) => return write_hex(&nodes.first_degree[node], out),
    };
    out.extend_from_slice(prefix.as_bytes());
    let start = out.len();
    loop {
        out.push(DIGITS[label % 10]);
        label /= 10;
        if label == 0 {
            break;
        }
    }
    out[start..].reverse();
}

const DIGITS: &[u8; 16] = b"0123456789abcdef";

fn write_hex(hash: &Hash, out: &mut Vec<u8>) {
    let pairs = hash.map(|byte| [DIGITS[usize::from(byte >> 4)], DIGITS[usize::from(byte & 0xF)]]);
    out.extend_from_slice(pairs.as_flattened());
}

/// Steps to the next ordering in lexicographic order, if there is one. Equal items never trade places.
fn next_permutation(items: &mut [usize]) -> bool {
    let Some(pivot) = items.array_windows().rposition(|[a, b]| a < b) else {
        return false;
    };
    items[pivot + 1..].reverse();
    let successor = pivot + 1 + items[pivot + 1..].partition_point(|&item| item <= items[pivot]);
    items.swap(pivot, successor);
    true
}
