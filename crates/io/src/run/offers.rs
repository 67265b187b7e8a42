//! What the documents of a run can tell one another.

use std::convert::Infallible;
use std::io;
use std::sync::Arc;

use placegraph_iiif::link::{LinkKey, Links, Topic};
use placegraph_iiif::pipeline::{Answer, Answers};
use rustc_hash::{FxHashMap, FxHashSet};

use super::spool::Spool;

/// The offers of a run. They wait on disk, and only those that some document wants ever come back into memory.
#[derive(Default)]
pub(super) struct Offers {
    /// Three byte strings for each offer: the keys that it answers, the answer, and what the answer wants in turn.
    spool: Spool,
    wanted: FxHashSet<LinkKey>,
    /// The first answer to each wanted key, once [`Self::find_wanted`] has run.
    found: FxHashMap<LinkKey, Arc<Answer>>,
}

/// Every page of a book may ask for its Annotations, and few pages have any. It takes less memory to keep all offers
/// of Annotations than all the keys that ask for them.
fn is_always_wanted(key: &LinkKey) -> bool {
    key.is_about(Topic::Annotation)
}

impl Offers {
    /// Notes what one document wants and offers.
    pub(super) fn add(&mut self, links: &Links) -> io::Result<()> {
        self.wanted.extend(links.wants.iter().filter(|key| !is_always_wanted(key)));
        for offer in &links.offers {
            self.spool.push_keys(&offer.keys)?;
            self.spool.push(&offer.answer)?;
            self.spool.push_keys(&offer.wants)?;
        }
        Ok(())
    }

    /// Finds the first answer to each wanted key, and then to what those answers want, until nothing more is wanted.
    pub(super) fn find_wanted(&mut self) -> io::Result<()> {
        loop {
            let further_wants = self.scan()?;
            if further_wants.is_empty() {
                return Ok(());
            }
            self.wanted.extend(further_wants);
        }
    }

    /// Goes through the offers once, and keeps those that are wanted. Gives the new keys that their answers want.
    fn scan(&mut self) -> io::Result<Vec<LinkKey>> {
        let mut replay = self.spool.replay()?;
        let mut further_wants = Vec::new();
        while !replay.is_at_end()? {
            let mut keys = replay.keys()?;
            keys.retain(|key| (is_always_wanted(key) || self.wanted.contains(key)) && !self.found.contains_key(key));
            if keys.is_empty() {
                // Pass over the answer, and over what it wants.
                replay.skip()?;
                replay.skip()?;
                continue;
            }
            let answer = Answer::new(replay.bytes()?, replay.keys()?);
            further_wants.extend(answer.wants.iter().filter(|key| !self.wanted.contains(key)));
            self.found.extend(keys.into_iter().map(|key| (key, answer.clone())));
        }
        Ok(further_wants)
    }

    /// The answers to one document's wants, and to what those answers want.
    pub(super) fn answers_to(&self, wants: Vec<LinkKey>) -> Answers {
        let Ok(answers) = Answers::to(wants, |keys| {
            let found = keys.iter().filter_map(|key| Some((*key, self.found.get(key)?.clone())));
            Ok::<_, Infallible>(found.collect())
        });
        answers
    }
}
