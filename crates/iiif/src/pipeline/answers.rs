//! What other documents answer to the keys that one wants. See [`crate::link`].

use std::sync::{Arc, OnceLock};

use placegraph_text::digest::Digest;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::link::LinkKey;

pub struct Answer {
    pub bytes: Vec<u8>,
    /// What a document that gets it wants in turn.
    pub wants: Vec<LinkKey>,
    digest: OnceLock<Digest>,
}

impl Answer {
    pub fn new(bytes: Vec<u8>, wants: Vec<LinkKey>) -> Arc<Self> {
        Arc::new(Self { bytes, wants, digest: OnceLock::new() })
    }
}

/// Those of one document.
#[derive(Default)]
pub struct Answers {
    /// Answered or not.
    pub asked: FxHashSet<LinkKey>,
    found: FxHashMap<LinkKey, Arc<Answer>>,
}

impl Answers {
    /// `find` gives the answers that there are to some keys.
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
            answers.found.extend(found);
        }
    }

    pub fn get(&self, key: LinkKey) -> Option<&[u8]> {
        self.found.get(&key).map(|answer| &answer.bytes[..])
    }

    pub fn is_empty(&self) -> bool {
        self.found.is_empty()
    }

    pub fn bytes(&self) -> usize {
        self.found.values().map(|answer| answer.bytes.len()).sum()
    }

    /// Tells whether a document would read differently than it did. None if there is no answer.
    pub fn digest(&self) -> Option<Digest> {
        let digest = |answer: &Answer| *answer.digest.get_or_init(|| Digest::of(&[&answer.bytes]));
        let mut all: Vec<_> = self.found.iter().map(|(key, it)| (key.0.to_be_bytes(), digest(it).bytes())).collect();
        all.sort_unstable();
        let parts: Vec<&[u8]> = all.iter().flat_map(|(key, digest)| [&key[..], &digest[..]]).collect();
        (!parts.is_empty()).then(|| Digest::of(&parts))
    }
}
