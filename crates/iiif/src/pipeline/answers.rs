//! What other documents answer to the keys that one wants. See [`crate::link`].

use std::sync::{Arc, OnceLock};

use placegraph_sort::SharedSort;
use placegraph_text::digest::Digest;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::link::LinkKey;

/// What one document offers under some keys. Many documents may share it.
pub struct Answer {
    /// The answer itself, which only the reader of documents understands.
    pub bytes: Vec<u8>,
    /// The keys that a document which gets this answer wants in turn.
    pub wants: Vec<LinkKey>,
    /// The digest of `bytes`, once it has been needed.
    digest: OnceLock<Digest>,
}

impl Answer {
    /// An answer, ready to be shared.
    pub fn new(bytes: Vec<u8>, wants: Vec<LinkKey>) -> Arc<Self> {
        Arc::new(Self { bytes, wants, digest: OnceLock::new() })
    }

    fn digest(&self) -> Digest {
        *self.digest.get_or_init(|| Digest::of(&[&self.bytes]))
    }
}

/// What one document asked of the others, and the answers that were found.
#[derive(Default)]
pub struct Answers {
    /// Every key that was asked for, whether or not it was answered.
    pub asked: FxHashSet<LinkKey>,
    found: FxHashMap<LinkKey, Vec<Arc<Answer>>>,
}

impl Answers {
    /// Gathers the answers to `wants`, then to whatever those answers want, and so on. `find` is given some keys, and
    /// returns the answers that there are to them.
    pub fn to<E>(
        mut wants: Vec<LinkKey>,
        mut find: impl FnMut(&[LinkKey]) -> Result<Vec<(LinkKey, Arc<Answer>)>, E>,
    ) -> Result<Self, E> {
        let mut answers = Self::default();
        loop {
            wants.retain(|&key| answers.asked.insert(key));
            if wants.is_empty() {
                return Ok(answers);
            }
            let found = find(&wants)?;
            wants = found.iter().flat_map(|(_, answer)| &answer.wants).copied().collect();
            for (key, answer) in found {
                answers.found.entry(key).or_default().push(answer);
            }
        }
    }

    /// The answers that were found to a key. Most keys have at most one.
    pub fn get(&self, key: LinkKey) -> impl Iterator<Item = &[u8]> {
        self.found.get(&key).into_iter().flatten().map(|answer| &answer.bytes[..])
    }

    /// Whether no answer was found.
    pub fn is_empty(&self) -> bool {
        self.found.is_empty()
    }

    /// The size of all the answers together.
    pub fn bytes(&self) -> usize {
        self.found.values().flatten().map(|answer| answer.bytes.len()).sum()
    }

    /// A digest of the keys and their answers, which tells whether a document would read differently than it did. None
    /// if there are no answers.
    pub fn digest(&self) -> Option<Digest> {
        if self.is_empty() {
            return None;
        }
        let each = self.found.iter().flat_map(|(key, answers)| answers.iter().map(move |answer| (key, answer)));
        let mut entries: Vec<_> = each.map(|(key, answer)| (key.0.to_be_bytes(), answer.digest().bytes())).collect();
        entries.shared_sort();
        let parts: Vec<&[u8]> = entries.iter().flat_map(|(key, digest)| [&key[..], &digest[..]]).collect();
        Some(Digest::of(&parts))
    }
}
