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
    /// The answers that count for each wanted key, once [`Self::find_wanted`] has run.
    found: FxHashMap<LinkKey, Vec<Arc<Answer>>>,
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

    /// Finds the answers to each wanted key, and then to what those answers want, until nothing more is wanted.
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
        // A key that takes every answer gets them all anew in each scan.
        self.found.retain(|key, _| !key.takes_every_answer());
        while !replay.is_at_end()? {
            let mut keys = replay.keys()?;
            let is_open = |key: &LinkKey| key.takes_every_answer() || !self.found.contains_key(key);
            keys.retain(|key| (is_always_wanted(key) || self.wanted.contains(key)) && is_open(key));
            if keys.is_empty() {
                // Pass over the answer, and over what it wants.
                replay.skip()?;
                replay.skip()?;
                continue;
            }
            let answer = Answer::new(replay.bytes()?, replay.keys()?);
            further_wants.extend(answer.wants.iter().filter(|key| !self.wanted.contains(key)));
            // An offer may have a key twice.
            for key in keys {
                let answers = self.found.entry(key).or_default();
                if answers.is_empty() || key.takes_every_answer() {
                    answers.push(answer.clone());
                }
            }
        }
        Ok(further_wants)
    }

    /// The answers to one document's wants, and to what those answers want.
    pub(super) fn answers_to(&self, wants: Vec<LinkKey>) -> Answers {
        let Ok(answers) = Answers::to(wants, |keys| {
            let found = keys
                .iter()
                .flat_map(|key| self.found.get(key).into_iter().flatten().map(|answer| (*key, answer.clone())));
            Ok::<_, Infallible>(found.collect())
        });
        answers
    }
}
