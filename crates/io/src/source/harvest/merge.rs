//! Several streams that speak of one document: the newest activity counts. Change Discovery 1.0, section 3.5.4.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use placegraph_text::digest::Digest;
use rustc_hash::FxHashMap;
use url::Url;

use super::activity::Time;
use super::links::identity;

/// The time of an inclusion that stands in for those that a store of format 1 did not keep. Any removal ends it.
const ASSUMED: Time = Time::MIN;

/// The newest activity that one stream has for a document.
#[derive(Clone, Debug)]
pub struct LastActivity {
    pub stream: Arc<str>,
    pub time: Option<Time>,
    pub is_removal: bool,
}

/// The last activities of all streams, for each document that one of them has mentioned in this run.
#[derive(Clone, Default)]
pub(super) struct Merged(Arc<Mutex<FxHashMap<Digest, Vec<LastActivity>>>>);

impl Merged {
    fn lock(&self) -> MutexGuard<'_, FxHashMap<Digest, Vec<LastActivity>>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// `earlier` gives what earlier runs knew of the document.
    pub(super) fn add(&self, url: &str, news: Option<LastActivity>, earlier: impl FnOnce() -> Vec<LastActivity>) {
        let mut documents = self.lock();
        let activities = documents.entry(identity(url)).or_insert_with(earlier);
        if let Some(news) = news {
            activities.retain(|activity| activity.stream != news.stream);
            activities.push(news);
        }
    }

    /// Whether every stream that included the document has been overruled.
    ///
    /// Only a stream on the document's own host overrules another, and only if it is known to be later.
    pub(crate) fn is_removed(&self, url: &str) -> bool {
        let documents = self.lock();
        let Some(activities) = documents.get(&identity(url)) else { return false };
        let removals = || activities.iter().filter(|activity| activity.is_removal);
        let is_overruled = |inclusion: &LastActivity| {
            let is_later = |removal: &LastActivity| inclusion.time.is_some() && inclusion.time < removal.time;
            inclusion.time == Some(ASSUMED)
                || removals().any(|removal| is_later(removal) && is_same_host(&removal.stream, url))
        };
        removals().next().is_some() && activities.iter().filter(|activity| !activity.is_removal).all(is_overruled)
    }
}

pub fn is_same_host(one: &str, other: &str) -> bool {
    let host = |url: &str| Url::parse(url).ok()?.host_str().map(str::to_owned);
    host(one).is_some_and(|one| Some(one) == host(other))
}
