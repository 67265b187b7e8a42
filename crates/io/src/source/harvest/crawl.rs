//! Many requests at once, and their events in an order that does not depend on which is answered first.

use std::collections::VecDeque;
use std::io;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread::{self, JoinHandle};

use placegraph_text::digest::Digest;
use placegraph_text::encoding::CodePage;
use rustc_hash::FxHashSet;

use super::activity::Page;
use super::links::{Found, Link, Target, identity};
use super::merge::{LastActivity, Merged};
use super::progress::HarvestProgress;
use super::stream::{self, MAX_IDLE_PAGES, Position};
use super::visit::{self, Spooled, Visit};
use super::{Following, HarvestEvent, HarvestNote, Harvester, Memory};
use crate::source::fetch::{Client, is_gone_for_good};

/// How many URLs are under way or wait for their turn with a body. The order of events depends on it, so it is fixed.
const WINDOW: usize = 32;

/// Only a server that makes Collections up as it goes nests them deeper.
const MAX_DEPTH: u32 = 5000;

/// For the deepest JSON that the parser accepts.
const STACK_BYTES: usize = 8 << 20;

/// The URLs that have had their turn.
#[derive(Clone, Default)]
pub(super) struct Seen(Arc<Mutex<FxHashSet<Digest>>>);

impl Seen {
    fn lock(&self) -> MutexGuard<'_, FxHashSet<Digest>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Whether it is new.
    pub(super) fn insert(&self, url: &str) -> bool {
        self.lock().insert(identity(url))
    }
}

/// How the harvest came to a URL.
#[derive(Clone, Copy, Default)]
struct Referral {
    depth: u32,
    /// What the page before listed, and how many pages before that listed the same.
    listing: Digest,
    idle_pages: u32,
    /// The stream that is owed this document, among [`Crawl::streams`].
    stream: Option<usize>,
    /// It may have changed since an interrupted run fetched it.
    must_ask: bool,
}

type Job = (Link, Referral);

#[derive(Default)]
pub struct Crawl {
    client: Arc<Client>,
    memory: Option<Arc<dyn Memory>>,
    seen: Seen,
    merged: Merged,
    follows: bool,
    follows_part_of: bool,
    /// A document's links go to the front, which keeps this as short as the longest Collections.
    waiting: VecDeque<Job>,
    /// What streams include and remove waits until all streams are read, since another may have a later word.
    included: Vec<Job>,
    removed: Vec<String>,
    window: VecDeque<(Job, io::Result<JoinHandle<Visit>>)>,
    ready: VecDeque<HarvestEvent>,
    /// Each stream, and its position once the harvest has ended.
    streams: Vec<(String, Position)>,
    is_complete: bool,
    has_ended: bool,
    progress: HarvestProgress,
    /// `--encoding`.
    encoding: Option<CodePage>,
}

impl Crawl {
    pub(super) fn new(harvester: &Harvester, memory: Option<Arc<dyn Memory>>, seen: Seen) -> Self {
        let (client, merged) = (harvester.client.clone(), harvester.merged.clone());
        Self {
            client,
            memory,
            seen,
            merged,
            follows: true,
            follows_part_of: harvester.following == Following::PartOfToo,
            progress: HarvestProgress::new(harvester.opener.notices.clone()),
            encoding: harvester.opener.encoding,
            ..Self::default()
        }
    }

    pub(super) fn start_at(&mut self, root: &str, follows: bool) {
        (self.follows, self.is_complete) = (follows, follows);
        self.waiting.push_back((Link { url: root.to_owned(), target: Target::Named }, Referral::default()));
    }

    /// Adds what a document at hand leads to, behind what is waiting.
    pub(super) fn start_from(&mut self, mut found: Found, url: Option<&str>) {
        self.has_ended = false;
        self.drop_unfollowed(&mut found);
        let jobs = self.jobs(found, url, Referral::default());
        self.waiting.extend(jobs);
    }

    fn drop_unfollowed(&self, found: &mut Found) {
        found.links.retain(|link| self.follows_part_of || link.target != Target::PartOf);
    }

    /// Reads the root and the streams that it lists, and says whether it is a stream. No event is lost.
    ///
    /// Streams are merged with those of the harvester's other crawls that have come this far.
    pub fn read_streams(&mut self) -> bool {
        while self.awaits_stream() {
            self.step();
        }
        self.progress.clear();
        !self.streams.is_empty()
    }

    fn awaits_stream(&self) -> bool {
        let mut jobs = self.waiting.front().into_iter().chain(self.window.iter().map(|(job, _)| job));
        jobs.any(|(link, _)| matches!(link.target, Target::Named | Target::Stream))
    }

    fn jobs(&mut self, found: Found, url: Option<&str>, referral: Referral) -> Vec<Job> {
        self.seen.lock().extend(found.held.iter().map(|id| identity(id)));
        let idle_pages = if found.listing == referral.listing { referral.idle_pages + 1 } else { 0 };
        let onward = Referral { listing: found.listing, idle_pages, ..referral };
        let down = Referral { depth: referral.depth + 1, listing: Digest::default(), idle_pages: 0, ..referral };
        let mut jobs = found.stream.map(|page| self.read_stream(url, page, down)).unwrap_or_default();
        // The next page comes last, wherever it is written.
        let (pages, others): (Vec<_>, Vec<_>) = found.links.into_iter().partition(|link| link.target == Target::Page);
        jobs.extend(others.into_iter().map(|link| (link, down)).chain(pages.into_iter().map(|link| (link, onward))));
        jobs
    }

    fn read_stream(&mut self, url: Option<&str>, start: Page, referral: Referral) -> Vec<Job> {
        let stream = url.or(start.names.first().map(String::as_str)).unwrap_or_default().to_owned();
        if let Some(listing) = referral.stream {
            self.streams[listing].1.streams.push(stream.clone());
        }
        let position = Position::parse(self.memory.as_ref().and_then(|memory| memory.position(&stream)));
        let changes = stream::changes(&stream, start, position, &mut |url| {
            self.progress.show(self.waiting.len() + self.window.len() + 1);
            visit::page(url, &self.client, self.encoding).inspect(|_| self.progress.done += 1)
        });
        self.is_complete &= changes.is_complete && changes.failure.is_none();
        self.note(HarvestNote::Position { stream: stream.clone(), position: changes.meanwhile.to_text() });
        if let Some((url, cause)) = changes.failure {
            self.progress.failed += 1;
            self.ready.push_back(HarvestEvent::Failed { url, cause });
        }
        let name: Arc<str> = stream.as_str().into();
        let activity = |time, is_removal| Some(LastActivity { stream: name.clone(), time, is_removal });
        let included: FxHashSet<Digest> = changes.included.iter().map(|(link, ..)| identity(&link.url)).collect();
        for (url, time) in changes.removed {
            if included.contains(&identity(&url)) {
                self.ready.push_back(HarvestEvent::Deleted { url });
            } else {
                self.merge(&url, activity(time, true));
                self.removed.push(url);
            }
        }
        let referral = Referral { stream: Some(self.streams.len()), must_ask: true, ..referral };
        self.streams.push((stream, changes.afterwards));
        let mut jobs = Vec::new();
        for link in changes.owed {
            if self.memory.as_ref().is_none_or(|memory| memory.is_wanted(&link.url)) {
                self.merge(&link.url, None);
                jobs.push((link, referral));
            }
        }
        for (link, time, may_resume) in changes.included {
            self.merge(&link.url, activity(time, false));
            jobs.push((link, Referral { must_ask: !may_resume, ..referral }));
        }
        self.included.extend(jobs.extract_if(.., |(link, _)| link.target != Target::Stream));
        jobs.retain(|(link, _)| !self.merged.is_removed(&link.url));
        jobs
    }

    fn note(&mut self, note: HarvestNote) {
        self.ready.push_back(HarvestEvent::Note(note));
    }

    fn merge(&mut self, url: &str, activity: Option<LastActivity>) {
        self.merged
            .add(url, activity.clone(), || self.memory.iter().flat_map(|memory| memory.activities(url)).collect());
        self.ready.extend(
            activity.map(|activity| HarvestEvent::Note(HarvestNote::Activity { url: url.to_owned(), activity })),
        );
    }

    fn apply_activities(&mut self) {
        for url in std::mem::take(&mut self.removed) {
            if self.merged.is_removed(&url) {
                // The stream's word outranks a Collection that still lists it.
                self.seen.insert(&url);
                self.ready.push_back(HarvestEvent::Deleted { url: self.as_remembered(url) });
            }
        }
        self.waiting.extend(self.included.drain(..).filter(|(link, _)| !self.merged.is_removed(&link.url)));
    }

    /// A publisher who has moved to https deletes under that name what was created under the other.
    fn as_remembered(&self, url: String) -> String {
        let is_known = |url: &String| self.memory.as_ref().is_some_and(|memory| memory.recall(url).is_some());
        let variants = ["https", "http"].map(|scheme| format!("{scheme}://{}", placegraph_jsonld::iri::key(&url)));
        if is_known(&url) { url } else { variants.into_iter().find(is_known).unwrap_or(url) }
    }

    fn owe(&mut self, url: &str, referral: Referral) {
        if let Some(stream) = referral.stream {
            self.streams[stream].1.owed.push(url.to_owned());
        }
    }

    fn fill_window(&mut self) {
        if self.waiting.is_empty() && !self.awaits_stream() {
            self.apply_activities();
        }
        while self.window.len() < WINDOW
            && let Some((link, referral)) = self.waiting.pop_front()
        {
            if self.seen.insert(&link.url) {
                let visit = self.send(link.clone(), referral);
                self.window.push_back(((link, referral), visit));
            }
        }
    }

    fn send(&self, link: Link, referral: Referral) -> io::Result<JoinHandle<Visit>> {
        if referral.idle_pages >= MAX_IDLE_PAGES {
            return Err(stream::endless());
        }
        if referral.depth > MAX_DEPTH {
            return Err(io::Error::other(format!("not followed: it is nested more than {MAX_DEPTH} deep")));
        }
        let (client, memory, encoding) = (self.client.clone(), self.memory.clone(), self.encoding);
        (thread::Builder::new().stack_size(STACK_BYTES))
            .spawn(move || Visit::to(&link, &client, memory.as_deref(), !referral.must_ask, encoding))
    }

    fn conclude(&mut self, (Link { url, target }, referral): Job, Visit { outcome, base, mut found }: Visit) {
        self.drop_unfollowed(&mut found);
        self.seen.lock().extend(base.as_deref().map(identity));
        let outcome = outcome.and_then(|parked| parked.map(Spooled::take).transpose());
        let is_gone = outcome.as_ref().is_err_and(|cause| cause.kind() == io::ErrorKind::NotFound);
        if outcome.is_err() || found.is_opaque {
            // GeoJSON leads nowhere, and what a dead Manifest or Range led to is remembered.
            self.is_complete &= target == Target::GeoJson
                || (matches!(target, Target::Manifest | Target::PartOf | Target::Range) && is_gone);
            // Change Discovery 4.2: what cannot be had must not be taken for deleted.
            if !outcome.as_ref().is_err_and(is_gone_for_good) {
                self.owe(&url, referral);
            }
        }
        *(if outcome.is_ok() { &mut self.progress.done } else { &mut self.progress.failed }) += 1;
        let are_all = outcome.is_ok() && !found.is_opaque;
        match outcome {
            // A stream is news about documents, and not one itself.
            Ok(_) if self.follows && found.stream.is_some() => {}
            Ok(Some(document)) => self.ready.push_back(HarvestEvent::Fetched { url: url.clone(), document }),
            Ok(None) => self.ready.push_back(HarvestEvent::Unchanged { url: url.clone() }),
            Err(cause) => self.ready.push_back(HarvestEvent::Failed { url: url.clone(), cause }),
        }
        if self.follows && target != Target::GeoJson {
            let targets = found.links.iter().map(|link| link.url.clone()).collect();
            self.note(HarvestNote::Links { url: url.clone(), targets, are_all });
            self.jobs(found, Some(&url), referral).into_iter().rev().for_each(|job| self.waiting.push_front(job));
        }
    }

    /// Waits for the answer whose turn it is. False if there is none to wait for.
    fn step(&mut self) -> bool {
        self.fill_window();
        let Some((job, thread)) = self.window.pop_front() else { return false };
        self.progress.show(self.waiting.len() + self.included.len() + self.window.len() + 1);
        let visit = thread.map(|thread| thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)));
        self.conclude(job, visit.unwrap_or_else(Visit::failed));
        true
    }

    fn end(&mut self) {
        self.has_ended = true;
        self.progress.clear();
        for (stream, position) in self.streams.drain(..) {
            self.ready.push_back(HarvestEvent::Note(HarvestNote::Position { stream, position: position.to_text() }));
        }
        self.ready.push_back(HarvestEvent::Finished { is_complete: self.is_complete });
    }
}

impl Iterator for Crawl {
    type Item = HarvestEvent;

    fn next(&mut self) -> Option<HarvestEvent> {
        while self.ready.is_empty() && !self.has_ended {
            if !self.step() && self.included.is_empty() && self.removed.is_empty() {
                self.end();
            }
        }
        self.ready.pop_front()
    }
}
