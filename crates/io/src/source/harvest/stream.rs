//! What has changed in a stream since it was last read: Change Discovery 1.0, section 3.5.

use std::io;

use oxsdatatypes::DateTime;
use placegraph_sort::SharedSort;
use placegraph_text::digest::Digest;
use rustc_hash::FxHashSet;
use serde::{Deserialize, Serialize};

use super::activity::{Activity, ActivityTime, StreamPage, time_of};
use super::error::HarvestError;
use super::links::{Link, LinkTarget, identity};
use super::visit::Resuming;

/// After this many pages in a row that bring nothing new, a server is taken to make pages up for ever.
pub(super) const MAX_IDLE_PAGES: u32 = 20;

/// The newest activities that a stream had at some moment.
///
/// More activities may come with the very same time, so the time alone would not tell what is new.
#[derive(Clone, PartialEq, Serialize, Deserialize)]
struct StreamMark {
    time: ActivityTime,
    /// A digest of all the activities with that time.
    ties: String,
}

impl StreamMark {
    fn at(time: ActivityTime, activities: &[Activity]) -> Self {
        let tied = activities.iter().filter(|activity| activity.time == Some(time));
        let digests: Vec<u8> = tied.flat_map(|activity| activity.digest().bytes()).collect();
        Self { time, ties: Digest::of(&[&digests]).to_string() }
    }

    /// The latest time up to which the stream had all of today's `activities` when it was marked.
    fn covered_time(&self, activities: &[Activity]) -> ActivityTime {
        let ties_are_unchanged = *self == Self::at(self.time, activities);
        if ties_are_unchanged { self.time } else { self.time.saturating_sub(1) }
    }
}

/// Whether an activity is known to be no later than a [`StreamMark::covered_time`].
fn is_covered(activity: &Activity, covered_time: Option<ActivityTime>) -> bool {
    activity.time.zip(covered_time).is_some_and(|(time, covered_time)| time <= covered_time)
}

/// Where a run left a stream. Stores keep it as JSON.
#[derive(Clone, Default, Serialize, Deserialize)]
#[serde(default)]
pub(super) struct StreamPosition {
    /// The activities up to here have been acted on. None if no run has finished the stream.
    done: Option<StreamMark>,
    /// The activities that an interrupted run set out to act on. What that run fetched is no older than these.
    begun: Option<StreamMark>,
    /// The documents that could not be had, and are asked for again. Holding `done` back for them would let one locked
    /// Manifest stop the stream.
    pub owed: Vec<String>,
    /// The streams that this one lists. They go on changing, without a new activity in this one.
    pub streams: Vec<String>,
}

impl StreamPosition {
    /// Reads what [`Self::to_text`] wrote. Without a text that can be read, the position is the stream's start.
    pub(super) fn parse(text: Option<String>) -> Self {
        text.and_then(|text| serde_json::from_str(&text).ok()).unwrap_or_default()
    }

    pub(super) fn to_text(&self) -> String {
        serde_json::to_string(self).unwrap_or_default()
    }
}

/// A document whose newest activity in a stream removes it.
pub(super) struct Removal {
    pub url: String,
    pub time: Option<ActivityTime>,
}

/// A document whose newest activity in a stream creates or changes it.
pub(super) struct Inclusion {
    pub link: Link,
    pub time: Option<ActivityTime>,
    pub resuming: Resuming,
}

/// A page of a stream that could not be read.
pub(super) struct PageFailure {
    pub url: String,
    pub cause: io::Error,
}

/// What a stream has that is new since some [`StreamPosition`].
#[derive(Default)]
pub(super) struct StreamChanges {
    /// Newest first.
    pub removed: Vec<Removal>,
    /// Oldest first.
    pub included: Vec<Inclusion>,
    /// What is to be asked for although it has no new activity.
    pub owed: Vec<Link>,
    /// The page at which reading stopped short, if it did.
    pub failure: Option<PageFailure>,
    /// Whether the stream was read from its start, so that `included` has all its documents.
    pub is_complete: bool,
    /// The position to store until the documents have been fetched.
    pub meanwhile: StreamPosition,
    /// The position to store once they have been.
    pub afterwards: StreamPosition,
}

/// Fetches the page at a URL.
type FetchPage<'f> = &'f mut dyn FnMut(&str) -> io::Result<StreamPage>;

/// What is new since `position` in the stream at `url`, whose document there is `start`.
pub(super) fn changes(url: &str, start: StreamPage, position: StreamPosition, fetch: FetchPage<'_>) -> StreamChanges {
    let own_names: Vec<Digest> = start.names.iter().map(String::as_str).chain([url]).map(identity).collect();
    let is_complete = start.is_collection && position.done.is_none();
    let (mut activities, failure) = read_pages(url, start, position.done.as_ref().map(|mark| mark.time), fetch);
    if activities.iter().all(|activity| activity.time.is_some()) {
        activities.shared_sort_by_key(|activity| activity.time);
    }

    let mut changes = StreamChanges { is_complete, failure, ..StreamChanges::default() };
    let mut decided = changes.add_new_activities(&activities, &position, &own_names);
    for (urls, target) in [(&position.streams, LinkTarget::Stream), (&position.owed, LinkTarget::Other)] {
        for url in urls {
            if decided.insert(identity(url)) {
                changes.owed.push(Link { url: url.clone(), target });
            }
        }
    }

    let mark = if changes.failure.is_none() { next_mark(&activities, &position) } else { None };
    changes.afterwards = StreamPosition { done: mark.clone().or(position.done.clone()), ..StreamPosition::default() };
    changes.meanwhile = StreamPosition { begun: position.begun.or(mark), ..position };
    changes
}

impl StreamChanges {
    /// Fills `removed` and `included` by the newest activity for each document, and gives those documents' identities.
    ///
    /// `own_names` are the identities of the stream's own URLs.
    fn add_new_activities(
        &mut self,
        activities: &[Activity],
        position: &StreamPosition,
        own_names: &[Digest],
    ) -> FxHashSet<Digest> {
        let done_time = position.done.as_ref().map(|mark| mark.covered_time(activities));
        let begun_time = position.begun.as_ref().map(|mark| mark.covered_time(activities));
        let mut decided = FxHashSet::default();
        // A Refresh lists every document anew, so of the activities before one only the removals matter.
        let mut is_before_refresh = false;
        for activity in activities.iter().rev().filter(|activity| !is_covered(activity, done_time)) {
            // A first harvest has nothing to remove.
            if activity.is_refresh && position.done.is_none() {
                break;
            }
            is_before_refresh |= activity.is_refresh;
            if activity.stream.as_ref().is_some_and(|stream| !own_names.contains(&identity(stream))) {
                continue;
            }
            // The removal is judged before the inclusion is noted, since a Move from http to https has one identity.
            let removed = activity.removes.as_ref().filter(|url| !decided.contains(&identity(url)));
            if !is_before_refresh
                && let Some(link) = &activity.includes
                && decided.insert(identity(&link.url))
            {
                // Only a Manifest is resumed: a Collection may lead to a Manifest that has changed since.
                let may_resume = is_covered(activity, begun_time) && link.target == LinkTarget::Manifest;
                let resuming = if may_resume { Resuming::Allowed } else { Resuming::MustAsk };
                self.included.push(Inclusion { link: link.clone(), time: activity.time, resuming });
            }
            if let Some(url) = removed {
                decided.insert(identity(url));
                self.removed.push(Removal { url: url.clone(), time: activity.time });
            }
        }
        self.included.reverse();
        decided
    }
}

/// The mark at the newest of `activities`. None if that would be a step back from `position`.
fn next_mark(activities: &[Activity], position: &StreamPosition) -> Option<StreamMark> {
    // Times in the future are left out, so that a mistyped year does not hide every change until then.
    let now = time_of(DateTime::now())?;
    let newest = activities.iter().filter_map(|activity| activity.time).filter(|&time| time <= now).max()?;
    let is_step_back = position.done.as_ref().is_some_and(|done| newest < done.time);
    (!is_step_back).then(|| StreamMark::at(newest, activities))
}

/// The activities of a stream back to the time `since` at least, oldest first, and the page that failed if one did.
///
/// Pages are read backward from the last. If the stream names no last page, they are all read forward from the first.
fn read_pages(
    url: &str,
    start: StreamPage,
    since: Option<ActivityTime>,
    fetch: FetchPage<'_>,
) -> (Vec<Activity>, Option<PageFailure>) {
    let is_backward = start.backward.is_some();
    let mut page = start;
    let mut pages = Vec::new();
    let mut seen_urls = FxHashSet::from_iter([identity(url)]);
    let mut seen_listings = FxHashSet::default();
    let mut idle_pages = 0;
    let failure = loop {
        let is_far_enough = !page.is_collection && page.activities.iter().any(|activity| ends_search(activity, since));
        let listing: Vec<_> = page.activities.iter().map(|activity| (activity.time, activity.digest())).collect();
        idle_pages = if seen_listings.insert(listing) { 0 } else { idle_pages + 1 };
        pages.push(page.activities);

        if is_backward && is_far_enough {
            break None;
        }
        let Some(url) = (if is_backward { page.backward } else { page.forward }) else { break None };
        if !seen_urls.insert(identity(&url)) {
            break None;
        }
        if idle_pages >= MAX_IDLE_PAGES {
            break Some(PageFailure { url, cause: HarvestError::EndlessPages { idle_pages: MAX_IDLE_PAGES }.into() });
        }
        match fetch(&url) {
            Ok(next) => page = next,
            Err(cause) => break Some(PageFailure { url, cause }),
        }
    };
    if is_backward {
        pages.reverse();
    }
    (pages.into_iter().flatten().collect(), failure)
}

/// Whether nothing before this activity is needed: it is older than `since`, or a Refresh in a first harvest.
fn ends_search(activity: &Activity, since: Option<ActivityTime>) -> bool {
    match since {
        Some(since) => activity.time.is_some_and(|time| time < since),
        None => activity.is_refresh,
    }
}
