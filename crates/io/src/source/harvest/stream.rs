//! What has changed in a stream since it was last read: Change Discovery 1.0, section 3.5.

use std::io;

use oxsdatatypes::DateTime;
use placegraph_text::digest::Digest;
use rustc_hash::FxHashSet;
use serde::{Deserialize, Serialize};

use super::activity::{Activity, Page, Time, time_of};
use super::links::{Link, Target, identity};

/// Pages in a row that bring nothing new, after which a server is taken to make them up for ever.
pub(super) const MAX_IDLE_PAGES: u32 = 20;

/// The newest activities that a stream had. More may come with the very same time, so the time alone is not enough.
#[derive(Clone, PartialEq, Serialize, Deserialize)]
struct Mark {
    time: Time,
    /// A digest of all the activities at that time.
    ties: String,
}

impl Mark {
    fn at(time: Time, activities: &[Activity]) -> Self {
        let tied = activities.iter().filter(|activity| activity.time == Some(time));
        let digests: Vec<u8> = tied.flat_map(|activity| activity.digest().bytes()).collect();
        Self { time, ties: Digest::of(&[&digests]).to_string() }
    }

    /// Says of an activity whether the stream had it when it was marked.
    fn cover(mark: Option<&Self>, activities: &[Activity]) -> impl Fn(&Activity) -> bool + use<> {
        let newest = mark.map(|mark| mark.time.saturating_sub((*mark != Self::at(mark.time, activities)).into()));
        move |activity| activity.time.zip(newest).is_some_and(|(time, newest)| time <= newest)
    }
}

/// Where a run left a stream. Stores keep it as JSON.
#[derive(Clone, Default, Serialize, Deserialize)]
#[serde(default)]
pub(super) struct Position {
    done: Option<Mark>,
    /// What an interrupted run set out to do. Its documents are no older than the activities up to here.
    begun: Option<Mark>,
    /// Documents that are still owed. Holding `done` back for them would let one locked Manifest stop the stream.
    pub owed: Vec<String>,
    /// The streams that this one lists. They go on changing, with no new activity here.
    pub streams: Vec<String>,
}

impl Position {
    pub(super) fn parse(text: Option<String>) -> Self {
        text.and_then(|text| serde_json::from_str(&text).ok()).unwrap_or_default()
    }

    pub(super) fn to_text(&self) -> String {
        serde_json::to_string(self).unwrap_or_default()
    }
}

#[derive(Default)]
pub(super) struct Changes {
    pub removed: Vec<(String, Option<Time>)>,
    /// Oldest first, and whether a copy from an interrupted run is new enough.
    pub included: Vec<(Link, Option<Time>, bool)>,
    /// What is to be asked for although it has no new activity.
    pub owed: Vec<Link>,
    /// A page that could not be read.
    pub failure: Option<(String, io::Error)>,
    /// The stream was read from its start, so these are all its documents.
    pub is_complete: bool,
    /// The position until the documents have been fetched.
    pub meanwhile: Position,
    /// The position after that.
    pub afterwards: Position,
}

type Reader<'r> = &'r mut dyn FnMut(&str) -> io::Result<Page>;

pub(super) fn changes(url: &str, start: Page, position: Position, read: Reader<'_>) -> Changes {
    let names: Vec<Digest> = start.names.iter().map(String::as_str).chain([url]).map(identity).collect();
    let is_whole = start.is_whole;
    let (mut activities, failure) = read_pages(url, start, position.done.as_ref().map(|mark| mark.time), read);
    if activities.iter().all(|activity| activity.time.is_some()) {
        activities.sort_by_key(|activity| activity.time);
    }
    let is_done = Mark::cover(position.done.as_ref(), &activities);
    let was_begun = Mark::cover(position.begun.as_ref(), &activities);
    let mut changes = Changes { is_complete: is_whole && position.done.is_none(), ..Changes::default() };
    let (mut processed, mut only_delete) = (FxHashSet::default(), false);
    for activity in activities.iter().rev().filter(|activity| !is_done(activity)) {
        if activity.is_refresh && position.done.is_none() {
            break;
        }
        only_delete |= activity.is_refresh;
        if activity.stream.as_ref().is_some_and(|stream| !names.contains(&identity(stream))) {
            continue;
        }
        // Decided first, since a Move from http to https is within one identity.
        let removed = activity.removes.as_ref().filter(|url| !processed.contains(&identity(url)));
        if let Some(link) = activity.includes.as_ref().filter(|_| !only_delete)
            && processed.insert(identity(&link.url))
        {
            // A Collection may lead to a Manifest that has changed since.
            changes.included.push((
                link.clone(),
                activity.time,
                was_begun(activity) && link.target == Target::Manifest,
            ));
        }
        processed.extend(removed.map(|url| identity(url)));
        changes.removed.extend(removed.map(|url| (url.clone(), activity.time)));
    }
    for (urls, target) in [(&position.streams, Target::Stream), (&position.owed, Target::Other)] {
        let owed = urls.iter().filter(|url| processed.insert(identity(url)));
        changes.owed.extend(owed.map(|url| Link { url: url.clone(), target }));
    }
    changes.included.reverse();

    // A mistyped year must not hide every change until then.
    let now = time_of(DateTime::now());
    let newest = activities.iter().filter_map(|activity| activity.time).filter(|&time| Some(time) <= now).max();
    let is_advance = |time: &Time| failure.is_none() && position.done.as_ref().is_none_or(|done| *time >= done.time);
    let mark = newest.filter(is_advance).map(|time| Mark::at(time, &activities));
    changes.afterwards = Position { done: mark.clone().or(position.done.clone()), ..Position::default() };
    changes.meanwhile = Position { begun: position.begun.or(mark), ..position };
    Changes { failure, ..changes }
}

/// The activities back to `since` at least, oldest first. Without `last`, the only way is forward from `first`.
fn read_pages(
    url: &str,
    start: Page,
    since: Option<Time>,
    read: Reader<'_>,
) -> (Vec<Activity>, Option<(String, io::Error)>) {
    let is_backward = start.backward.is_some();
    let (mut pages, mut page, mut failure) = (Vec::new(), start, None);
    let (mut seen, mut listings, mut idle) = (FxHashSet::from_iter([identity(url)]), FxHashSet::default(), 0);
    loop {
        let is_old = |activity: &Activity| activity.time.zip(since).is_some_and(|(time, since)| time < since);
        let is_far_enough = !page.is_whole
            && page.activities.iter().any(|activity| is_old(activity) || (activity.is_refresh && since.is_none()));
        let listing: Vec<_> = page.activities.iter().map(|activity| (activity.time, activity.digest())).collect();
        idle = if listings.insert(listing) { 0 } else { idle + 1 };
        pages.push(page.activities);
        let onward = if is_backward { page.backward.filter(|_| !is_far_enough) } else { page.forward };
        let Some(onward) = onward.filter(|url| seen.insert(identity(url))) else { break };
        match if idle < MAX_IDLE_PAGES { read(&onward) } else { Err(endless()) } {
            Ok(next) => page = next,
            Err(cause) => {
                failure = Some((onward, cause));
                break;
            }
        }
    }
    if is_backward {
        pages.reverse();
    }
    (pages.into_iter().flatten().collect(), failure)
}

pub(super) fn endless() -> io::Error {
    io::Error::other(format!("not followed: the {MAX_IDLE_PAGES} pages before it listed nothing new"))
}
