//! Several streams that speak of one document: the newest activity counts. Change Discovery 1.0, section 3.5.4.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use placegraph_text::digest::Digest;
use rustc_hash::FxHashMap;
use url::Url;

use super::Memory;
use super::activity::ActivityTime;
use super::links::identity;

/// A store of format 1 kept no activities, so it is assumed to have an inclusion for each document, with this time.
/// Any removal overrules such an inclusion.
const ASSUMED: ActivityTime = ActivityTime::MIN;

/// The newest activity that one stream has for a document.
#[derive(Clone, Debug)]
pub struct LastActivity {
    /// The URL of the stream.
    pub stream: Arc<str>,
    /// When the activity took place, in milliseconds since 1970, if the stream says so.
    pub time: Option<ActivityTime>,
    /// Whether the activity removes the document. Otherwise it includes the document.
    pub is_removal: bool,
}

/// The last activity of every stream, for each document that a stream has mentioned in this run. Clones share it.
#[derive(Clone, Default)]
pub(super) struct MergedActivities {
    /// By the [`identity`] of a document's URL.
    by_document: Arc<Mutex<FxHashMap<Digest, Vec<LastActivity>>>>,
}

impl MergedActivities {
    fn lock(&self) -> MutexGuard<'_, FxHashMap<Digest, Vec<LastActivity>>> {
        self.by_document.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Puts `news` in place of its stream's last activity for the document at `url`.
    ///
    /// When a document is first mentioned, with or without news, its earlier activities are taken from `memory`.
    pub(super) fn add(&self, url: &str, news: Option<LastActivity>, memory: Option<&dyn Memory>) {
        let mut documents = self.lock();
        let activities = documents
            .entry(identity(url))
            .or_insert_with(|| memory.map(|memory| memory.activities(url)).unwrap_or_default());
        if let Some(news) = news {
            activities.retain(|activity| activity.stream != news.stream);
            activities.push(news);
        }
    }

    /// Whether a stream has removed the document, and every stream that included it has been overruled.
    pub(super) fn is_removed(&self, url: &str) -> bool {
        let documents = self.lock();
        let Some(activities) = documents.get(&identity(url)) else { return false };
        let mut inclusions = activities.iter().filter(|activity| !activity.is_removal);
        activities.iter().any(|activity| activity.is_removal)
            && inclusions.all(|inclusion| activities.iter().any(|activity| overrules(activity, inclusion, url)))
    }
}

/// Whether `activity` is a removal that overrules another stream's `inclusion` of the document at `url`.
///
/// Only a stream on the document's own host overrules another, and only if its removal is known to be the later.
fn overrules(activity: &LastActivity, inclusion: &LastActivity, url: &str) -> bool {
    let is_later = inclusion.time.is_some() && inclusion.time < activity.time;
    activity.is_removal && (inclusion.time == Some(ASSUMED) || (is_later && is_same_host(&activity.stream, url)))
}

/// Whether two URLs have a host, and the same one.
pub fn is_same_host(one: &str, other: &str) -> bool {
    host_of(one).is_some_and(|host| Some(host) == host_of(other))
}

fn host_of(url: &str) -> Option<String> {
    Url::parse(url).ok()?.host_str().map(str::to_owned)
}
