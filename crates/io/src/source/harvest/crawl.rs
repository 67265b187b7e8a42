//! Many requests at once, and their events in an order that does not depend on which is answered first.
//!
//! A link waits in a queue, then joins a *window* of visits that are under way, each on a thread of its own. The crawl
//! always concludes the oldest visit in the window, which adds events to give and more links to the queue.

mod streams;

use std::collections::VecDeque;
use std::io;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread::{self, JoinHandle};

use placegraph_text::digest::Digest;
use rustc_hash::FxHashSet;

use self::streams::ReadStream;
use super::error::HarvestError;
use super::links::{Found, Link, LinkTarget, identity};
use super::merge::MergedActivities;
use super::progress::HarvestProgress;
use super::stream::MAX_IDLE_PAGES;
use super::visit::{Resuming, SpooledDocument, UrlVisitor, Visit};
use super::{Following, HarvestEvent, HarvestNote, Harvester, Memory};
use crate::source::fetch::{is_absent, is_gone_for_good};

/// How many visits may be under way, or be done and wait for their turn. The order of events depends on this number,
/// so it is fixed.
const WINDOW: usize = 32;

/// Only a server that makes Collections up as it goes nests them deeper than this.
const MAX_DEPTH: u32 = 5000;

/// The stack of a visit's thread, which must hold the deepest JSON that the parser accepts.
const STACK_BYTES: usize = 8 << 20;

/// The URLs that need no further request, by their [`identity`]. Clones share one set.
#[derive(Clone, Default)]
pub(super) struct SeenUrls(Arc<Mutex<FxHashSet<Digest>>>);

impl SeenUrls {
    fn lock(&self) -> MutexGuard<'_, FxHashSet<Digest>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Adds a URL, and says whether it is new.
    pub(super) fn insert(&self, url: &str) -> bool {
        self.lock().insert(identity(url))
    }
}

/// How the harvest came to a URL.
#[derive(Clone, Copy, Default)]
struct Referral {
    /// How many links lead down from the root to here. A link to a next page is not counted.
    depth: u32,
    /// If the URL is a next page, the digest of what the page before it listed.
    previous_listing: Digest,
    /// How many pages in a row before this one listed the same as their predecessors.
    idle_pages: u32,
    /// The stream that led here, as an index into [`Crawl::streams`].
    stream: Option<usize>,
    resuming: Resuming,
}

/// A link that is to be followed.
struct CrawlJob {
    link: Link,
    referral: Referral,
}

/// A job in the window.
struct StartedJob {
    job: CrawlJob,
    /// An error if the link is not followed after all, or no thread could be started.
    visit: io::Result<JoinHandle<Visit>>,
}

/// The harvest from one root, or from some documents at hand, as an iterator of events.
pub struct Crawl {
    visitor: UrlVisitor,
    following: Following,
    seen: SeenUrls,
    /// What the streams of all the harvester's crawls say.
    activities: MergedActivities,
    /// The jobs that have not been started. A fetched document's links go to the front, which keeps this queue about
    /// as short as the longest Collection.
    waiting: VecDeque<CrawlJob>,
    window: VecDeque<StartedJob>,
    /// The events that are ready to be given.
    ready: VecDeque<HarvestEvent>,
    /// The streams that have been read.
    streams: Vec<ReadStream>,
    /// The documents that streams include. They wait until all streams are read, since another may have a later word.
    included: Vec<CrawlJob>,
    /// The URLs that streams remove, which wait for the same reason.
    removed: Vec<String>,
    /// Whether, so far, every document that the root lists has had an event or will have one.
    is_complete: bool,
    has_ended: bool,
    progress: HarvestProgress,
}

impl Crawl {
    /// A crawl with nothing to do until [`Self::start_at`] or [`Self::start_from`] is called.
    pub(super) fn new(harvester: &Harvester, memory: Option<Arc<dyn Memory>>, seen: SeenUrls) -> Self {
        Self {
            visitor: UrlVisitor { client: harvester.client.clone(), memory, opener: harvester.opener.clone() },
            following: harvester.following,
            seen,
            activities: harvester.activities.clone(),
            waiting: VecDeque::new(),
            window: VecDeque::new(),
            ready: VecDeque::new(),
            streams: Vec::new(),
            included: Vec::new(),
            removed: Vec::new(),
            is_complete: false,
            has_ended: false,
            progress: HarvestProgress::new(harvester.opener.notices.clone()),
        }
    }

    /// Starts at a URL that the user named.
    pub(super) fn start_at(&mut self, root: &str) {
        self.is_complete = self.follows_links();
        let link = Link { url: root.to_owned(), target: LinkTarget::Named };
        self.waiting.push_back(CrawlJob { link, referral: Referral::default() });
    }

    /// Adds the links of a document at hand, behind the jobs that are waiting. `url` is the document's, if it has one.
    pub(super) fn start_from(&mut self, mut found: Found, url: Option<&str>) {
        self.has_ended = false;
        self.drop_unfollowed(&mut found);
        let jobs = self.jobs_for(found, url, Referral::default());
        self.waiting.extend(jobs);
    }

    /// Reads the root and the streams that it lists, and says whether the root is a stream. No event is lost.
    ///
    /// The streams are merged with those of the harvester's other crawls that have come this far.
    pub fn read_streams(&mut self) -> bool {
        while self.awaits_stream() {
            self.step();
        }
        self.progress.clear();
        !self.streams.is_empty()
    }

    fn follows_links(&self) -> bool {
        self.following != Following::Nothing
    }

    fn drop_unfollowed(&self, found: &mut Found) {
        if self.following != Following::PartOfToo {
            found.links.retain(|link| link.target != LinkTarget::PartOf);
        }
    }

    /// Whether the next job to start, or any job in the window, may bring a stream.
    fn awaits_stream(&self) -> bool {
        let mut jobs = self.waiting.front().into_iter().chain(self.window.iter().map(|started| &started.job));
        jobs.any(|job| matches!(job.link.target, LinkTarget::Named | LinkTarget::Stream))
    }

    /// Makes jobs of what was found in the document at `url`, which the harvest came to by `referral`.
    fn jobs_for(&mut self, found: Found, url: Option<&str>, referral: Referral) -> Vec<CrawlJob> {
        self.seen.lock().extend(found.held.iter().map(|id| identity(id)));
        let idle_pages = if found.listing == referral.previous_listing { referral.idle_pages + 1 } else { 0 };
        let onward = Referral { previous_listing: found.listing, idle_pages, ..referral };
        let down =
            Referral { depth: referral.depth + 1, previous_listing: Digest::default(), idle_pages: 0, ..referral };

        let mut jobs = match found.stream {
            Some(start) => self.read_stream(url, start, down),
            None => Vec::new(),
        };
        // The next page comes last, wherever in the document its link is written.
        let mut pages = Vec::new();
        for link in found.links {
            if link.target == LinkTarget::Page {
                pages.push(CrawlJob { link, referral: onward });
            } else {
                jobs.push(CrawlJob { link, referral: down });
            }
        }
        jobs.append(&mut pages);
        jobs
    }

    /// Waits for the visit whose turn it is, and concludes it. False if there is no visit to wait for.
    fn step(&mut self) -> bool {
        self.fill_window();
        let Some(StartedJob { job, visit }) = self.window.pop_front() else { return false };
        self.progress.show(self.waiting.len() + self.included.len() + self.window.len() + 1);
        let visit = match visit {
            Ok(thread) => thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)),
            Err(cause) => Visit::failed(cause),
        };
        self.conclude(job, visit);
        true
    }

    fn fill_window(&mut self) {
        if self.waiting.is_empty() && !self.awaits_stream() {
            self.apply_activities();
        }
        while self.window.len() < WINDOW
            && let Some(job) = self.waiting.pop_front()
        {
            if self.seen.insert(&job.link.url) {
                let visit = self.start_visit(&job);
                self.window.push_back(StartedJob { job, visit });
            }
        }
    }

    fn start_visit(&self, job: &CrawlJob) -> io::Result<JoinHandle<Visit>> {
        if job.referral.idle_pages >= MAX_IDLE_PAGES {
            return Err(HarvestError::EndlessPages { idle_pages: MAX_IDLE_PAGES }.into());
        }
        if job.referral.depth > MAX_DEPTH {
            return Err(HarvestError::TooDeep { max_depth: MAX_DEPTH }.into());
        }
        let visitor = self.visitor.clone();
        let link = job.link.clone();
        let resuming = job.referral.resuming;
        thread::Builder::new().stack_size(STACK_BYTES).spawn(move || visitor.visit(&link, resuming))
    }

    /// Turns a visit into events, and its document's links into jobs.
    fn conclude(&mut self, job: CrawlJob, visit: Visit) {
        let Visit { outcome, base, mut found } = visit;
        self.drop_unfollowed(&mut found);
        if let Some(base) = &base {
            self.seen.insert(base);
        }
        let outcome = outcome.and_then(|document| document.map(SpooledDocument::into_fetched).transpose());
        let knows_all_links = outcome.is_ok() && !found.is_opaque;
        if !knows_all_links {
            self.note_gap(&job, outcome.as_ref().err());
        }
        if outcome.is_ok() {
            self.progress.done += 1;
        } else {
            self.progress.failed += 1;
        }

        let CrawlJob { link: Link { url, target }, referral } = job;
        match outcome {
            // A stream is news about documents, and not a document itself.
            Ok(_) if self.follows_links() && found.stream.is_some() => {}
            Ok(Some(document)) => self.ready.push_back(HarvestEvent::Fetched { url: url.clone(), document }),
            Ok(None) => self.ready.push_back(HarvestEvent::Unchanged { url: url.clone() }),
            Err(cause) => self.ready.push_back(HarvestEvent::Failed { url: url.clone(), cause }),
        }
        if self.follows_links() && target != LinkTarget::GeoJson {
            let targets = found.links.iter().map(|link| link.url.clone()).collect();
            self.note(HarvestNote::Links { url: url.clone(), targets, are_all: knows_all_links });
            for job in self.jobs_for(found, Some(&url), referral).into_iter().rev() {
                self.waiting.push_front(job);
            }
        }
    }

    /// Notes that a job's document could not be fetched (`failure`), or was fetched and could not be understood.
    fn note_gap(&mut self, job: &CrawlJob, failure: Option<&io::Error>) {
        let may_hide_documents = match job.link.target {
            // GeoJSON leads nowhere.
            LinkTarget::GeoJson => false,
            // What a dead Manifest or Range led to is remembered.
            LinkTarget::Manifest | LinkTarget::PartOf | LinkTarget::Range => !failure.is_some_and(is_absent),
            LinkTarget::Named | LinkTarget::Stream | LinkTarget::Page | LinkTarget::Other => true,
        };
        if may_hide_documents {
            self.is_complete = false;
        }
        // Change Discovery 4.2: what cannot be had must not be taken for deleted. The next run asks for it again.
        if !failure.is_some_and(is_gone_for_good)
            && let Some(stream) = job.referral.stream
        {
            self.streams[stream].final_position.owed.push(job.link.url.clone());
        }
    }

    fn note(&mut self, note: HarvestNote) {
        self.ready.push_back(HarvestEvent::Note(note));
    }

    fn end(&mut self) {
        self.has_ended = true;
        self.progress.clear();
        for ReadStream { url, final_position } in std::mem::take(&mut self.streams) {
            self.note(HarvestNote::Position { stream: url, position: final_position.to_text() });
        }
        self.ready.push_back(HarvestEvent::Finished { is_complete: self.is_complete });
    }
}

impl Iterator for Crawl {
    type Item = HarvestEvent;

    fn next(&mut self) -> Option<HarvestEvent> {
        while self.ready.is_empty() && !self.has_ended {
            let has_visited = self.step();
            if !has_visited && self.included.is_empty() && self.removed.is_empty() {
                self.end();
            }
        }
        self.ready.pop_front()
    }
}
