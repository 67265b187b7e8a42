//! Many requests at once, and their events in an order that does not depend on which is answered first.

use std::collections::VecDeque;
use std::io;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread::{self, JoinHandle};

use rustc_hash::FxHashSet;

use super::activity::Page;
use super::links::{Found, Link, Target, identity};
use super::progress::Progress;
use super::stream::{self, MAX_IDLE_PAGES, Position};
use super::visit::{self, Parked, Visit};
use super::{Event, Memory};
use crate::digest::Digest;
use crate::source::fetch::Client;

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
    pub fn insert(&self, url: &str) -> bool {
        self.lock().insert(identity(url))
    }
}

/// How the harvest came to a URL.
#[derive(Clone, Copy, Default)]
struct Trail {
    depth: u32,
    /// What the page before listed, and how many pages before that listed the same.
    listing: Digest,
    idle_pages: u32,
    /// The stream that is owed this document, among [`Crawl::streams`].
    stream: Option<usize>,
    /// It may have changed since an interrupted run fetched it.
    must_ask: bool,
}

type Job = (Link, Trail);

pub(super) struct Crawl {
    client: Arc<Client>,
    memory: Option<Arc<dyn Memory>>,
    seen: Seen,
    follows: bool,
    /// A document's links go to the front, which keeps this as short as the longest Collections.
    waiting: VecDeque<Job>,
    window: VecDeque<(Job, io::Result<JoinHandle<Visit>>)>,
    ready: VecDeque<Event>,
    /// Each stream, and its position once the harvest has ended.
    streams: Vec<(String, Position)>,
    is_complete: bool,
    has_ended: bool,
    progress: Progress,
}

impl Crawl {
    pub fn new(client: Arc<Client>, memory: Option<Arc<dyn Memory>>, seen: Seen) -> Self {
        let (waiting, window, ready, streams, progress) = Default::default();
        let (follows, is_complete, has_ended) = (true, false, false);
        Self { client, memory, seen, follows, waiting, window, ready, streams, is_complete, has_ended, progress }
    }

    pub fn start_at(&mut self, root: &str, follows: bool) {
        (self.follows, self.is_complete) = (follows, follows);
        self.waiting.push_back((Link { url: root.to_owned(), target: Target::Named }, Trail::default()));
    }

    /// Adds what a document at hand leads to, behind what is waiting.
    pub fn start_from(&mut self, found: Found, url: Option<&str>) {
        self.has_ended = false;
        let jobs = self.jobs(found, url, Trail::default());
        self.waiting.extend(jobs);
    }

    fn jobs(&mut self, found: Found, url: Option<&str>, trail: Trail) -> Vec<Job> {
        self.seen.lock().extend(found.held.iter().map(|id| identity(id)));
        let idle_pages = if found.listing == trail.listing { trail.idle_pages + 1 } else { 0 };
        let onward = Trail { listing: found.listing, idle_pages, ..trail };
        let down = Trail { depth: trail.depth + 1, listing: Digest::default(), idle_pages: 0, ..trail };
        let mut jobs = found.stream.map(|page| self.read_stream(url, page, down)).unwrap_or_default();
        // The next page comes last, wherever it is written.
        let (pages, others): (Vec<_>, Vec<_>) = found.links.into_iter().partition(|link| link.target == Target::Page);
        jobs.extend(others.into_iter().map(|link| (link, down)).chain(pages.into_iter().map(|link| (link, onward))));
        jobs
    }

    fn read_stream(&mut self, url: Option<&str>, start: Page, trail: Trail) -> Vec<Job> {
        let stream = url.or(start.names.first().map(String::as_str)).unwrap_or_default().to_owned();
        // A stream that another lists goes on changing, with no new activity in the other.
        self.owe(&stream, trail);
        let position = Position::parse(self.memory.as_ref().and_then(|memory| memory.position(&stream)));
        let changes = stream::changes(&stream, start, position, &mut |url| {
            self.progress.show(self.waiting.len() + self.window.len() + 1);
            visit::page(url, &self.client).inspect(|_| self.progress.done += 1)
        });
        self.is_complete &= changes.is_complete && changes.failure.is_none();
        self.ready.push_back(Event::Position { stream: stream.clone(), position: changes.meanwhile.to_text() });
        if let Some((url, cause)) = changes.failure {
            self.progress.failed += 1;
            self.ready.push_back(Event::Failed { url, cause });
        }
        let included: FxHashSet<Digest> = changes.included.iter().map(|(link, _)| identity(&link.url)).collect();
        for url in changes.removed {
            if included.contains(&identity(&url)) {
                self.ready.push_back(Event::Deleted { url });
            } else {
                // The stream's word outranks a Collection that still lists it.
                self.seen.insert(&url);
                self.ready.push_back(Event::Deleted { url: self.as_remembered(url) });
            }
        }
        let trail = Trail { stream: Some(self.streams.len()), ..trail };
        self.streams.push((stream, changes.afterwards));
        let job = |(link, may_resume): (Link, bool)| (link, Trail { must_ask: !may_resume, ..trail });
        changes.included.into_iter().map(job).collect()
    }

    /// A publisher who has moved to https deletes under that name what was created under the other.
    fn as_remembered(&self, url: String) -> String {
        let is_known = |url: &String| self.memory.as_ref().is_some_and(|memory| memory.recall(url).is_some());
        let spellings = ["https", "http"].map(|scheme| format!("{scheme}://{}", crate::contexts::key(&url)));
        if is_known(&url) { url } else { spellings.into_iter().find(is_known).unwrap_or(url) }
    }

    fn owe(&mut self, url: &str, trail: Trail) {
        if let Some(stream) = trail.stream {
            self.streams[stream].1.owed.push(url.to_owned());
        }
    }

    fn fill_window(&mut self) {
        while self.window.len() < WINDOW
            && let Some((link, trail)) = self.waiting.pop_front()
        {
            if self.seen.insert(&link.url) {
                let visit = self.send(link.clone(), trail);
                self.window.push_back(((link, trail), visit));
            }
        }
    }

    fn send(&self, link: Link, trail: Trail) -> io::Result<JoinHandle<Visit>> {
        if trail.idle_pages >= MAX_IDLE_PAGES {
            return Err(stream::endless());
        }
        if trail.depth > MAX_DEPTH {
            return Err(io::Error::other(format!("not followed: it is nested more than {MAX_DEPTH} deep")));
        }
        let (client, memory) = (self.client.clone(), self.memory.clone());
        (thread::Builder::new().stack_size(STACK_BYTES))
            .spawn(move || Visit::to(&link, &client, memory.as_deref(), !trail.must_ask))
    }

    fn conclude(&mut self, (Link { url, target }, trail): Job, Visit { outcome, base, found }: Visit) {
        self.seen.lock().extend(base.as_deref().map(identity));
        let outcome = outcome.and_then(|parked| parked.map(Parked::take).transpose());
        let is_gone = outcome.as_ref().is_err_and(|cause| cause.kind() == io::ErrorKind::NotFound);
        if outcome.is_err() || found.is_opaque {
            // GeoJSON leads nowhere, and what a dead Manifest led to is remembered.
            self.is_complete &= target == Target::GeoJson || (target == Target::Manifest && is_gone);
            if !is_gone {
                self.owe(&url, trail);
            }
        }
        *(if outcome.is_ok() { &mut self.progress.done } else { &mut self.progress.failed }) += 1;
        match outcome {
            // A stream is news about documents, and not one itself.
            Ok(_) if self.follows && found.stream.is_some() => {}
            Ok(Some(document)) => self.ready.push_back(Event::Fetched { url: url.clone(), document }),
            Ok(None) => self.ready.push_back(Event::Unchanged { url: url.clone() }),
            Err(cause) => self.ready.push_back(Event::Failed { url: url.clone(), cause }),
        }
        if self.follows && target != Target::GeoJson {
            self.jobs(found, Some(&url), trail).into_iter().rev().for_each(|job| self.waiting.push_front(job));
        }
    }

    fn end(&mut self) {
        self.has_ended = true;
        self.progress.clear();
        for (stream, position) in self.streams.drain(..) {
            self.ready.push_back(Event::Position { stream, position: position.to_text() });
        }
        self.ready.push_back(Event::Finished { is_complete: self.is_complete });
    }
}

impl Iterator for Crawl {
    type Item = Event;

    fn next(&mut self) -> Option<Event> {
        while self.ready.is_empty() && !self.has_ended {
            self.fill_window();
            let Some((job, thread)) = self.window.pop_front() else {
                self.end();
                break;
            };
            self.progress.show(self.waiting.len() + self.window.len() + 1);
            let visit = thread.map(|thread| thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)));
            self.conclude(job, visit.unwrap_or_else(Visit::failed));
        }
        self.ready.pop_front()
    }
}
