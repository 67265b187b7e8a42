//! What a crawl does when it meets a Change Discovery stream.

use std::sync::Arc;

use placegraph_jsonld::iri;
use placegraph_text::digest::Digest;
use rustc_hash::FxHashSet;

use super::{Crawl, CrawlJob, Referral};
use crate::source::harvest::activity::StreamPage;
use crate::source::harvest::links::{LinkTarget, identity};
use crate::source::harvest::stream::{self, Inclusion, PageFailure, Removal, StreamChanges, StreamPosition};
use crate::source::harvest::visit::Resuming;
use crate::source::harvest::{HarvestEvent, HarvestNote, LastActivity, Memory};

/// A stream that a crawl has read.
pub(super) struct ReadStream {
    pub url: String,
    /// The position to store when the crawl ends. Documents that fail on the way are added to it as owed.
    pub final_position: StreamPosition,
}

impl Crawl {
    /// Reads what is new in a stream, of which `start` is at hand, and gives the jobs for the streams that it lists.
    ///
    /// The documents that it includes and removes are held back for [`Self::apply_activities`].
    pub(super) fn read_stream(&mut self, url: Option<&str>, start: StreamPage, referral: Referral) -> Vec<CrawlJob> {
        // A stream in a file is known by its id.
        let url = url.or(start.names.first().map(String::as_str)).unwrap_or_default().to_owned();
        if let Some(listing_stream) = referral.stream {
            self.streams[listing_stream].final_position.streams.push(url.clone());
        }
        let changes = self.fetch_changes(&url, start);
        self.is_complete &= changes.is_complete && changes.failure.is_none();
        self.note(HarvestNote::Position { stream: url.clone(), position: changes.meanwhile.to_text() });
        if let Some(PageFailure { url, cause }) = changes.failure {
            self.progress.failed += 1;
            self.ready.push_back(HarvestEvent::Failed { url, cause });
        }

        let stream: Arc<str> = url.as_str().into();
        self.hold_removals(&stream, changes.removed, &changes.included);

        let referral = Referral { stream: Some(self.streams.len()), resuming: Resuming::MustAsk, ..referral };
        self.streams.push(ReadStream { url, final_position: changes.afterwards });
        let mut jobs = Vec::new();
        for link in changes.owed {
            if self.memory().is_none_or(|memory| memory.is_wanted(&link.url)) {
                self.merge_activity(&link.url, None);
                jobs.push(CrawlJob { link, referral });
            }
        }
        for Inclusion { link, time, resuming } in changes.included {
            self.merge_activity(&link.url, Some(LastActivity { stream: stream.clone(), time, is_removal: false }));
            jobs.push(CrawlJob { link, referral: Referral { resuming, ..referral } });
        }
        self.included.extend(jobs.extract_if(.., |job| job.link.target != LinkTarget::Stream));
        jobs.retain(|job| !self.activities.is_removed(&job.link.url));
        jobs
    }

    fn memory(&self) -> Option<&dyn Memory> {
        self.visitor.memory.as_deref()
    }

    /// Fetches a stream's pages, back to where the last run left it.
    fn fetch_changes(&mut self, url: &str, start: StreamPage) -> StreamChanges {
        let position = StreamPosition::parse(self.memory().and_then(|memory| memory.position(url)));
        stream::changes(url, start, position, &mut |page_url| {
            self.progress.show(self.waiting.len() + self.window.len() + 1);
            let page = self.visitor.stream_page(page_url)?;
            self.progress.done += 1;
            Ok(page)
        })
    }

    fn hold_removals(&mut self, stream: &Arc<str>, removals: Vec<Removal>, inclusions: &[Inclusion]) {
        let included: FxHashSet<Digest> = inclusions.iter().map(|inclusion| identity(&inclusion.link.url)).collect();
        for Removal { url, time } in removals {
            if included.contains(&identity(&url)) {
                // The document has only moved to another form of its URL, so the old form can go at once.
                self.ready.push_back(HarvestEvent::Deleted { url });
            } else {
                self.merge_activity(&url, Some(LastActivity { stream: stream.clone(), time, is_removal: true }));
                self.removed.push(url);
            }
        }
    }

    /// Brings in what earlier runs knew of the document at `url`, and adds a new activity if there is one.
    fn merge_activity(&mut self, url: &str, activity: Option<LastActivity>) {
        self.activities.add(url, activity.clone(), self.memory());
        if let Some(activity) = activity {
            self.note(HarvestNote::Activity { url: url.to_owned(), activity });
        }
    }

    /// Acts on the removals and inclusions that were held back, now that all streams have had their say.
    pub(super) fn apply_activities(&mut self) {
        for url in std::mem::take(&mut self.removed) {
            if self.activities.is_removed(&url) {
                // The stream's word outranks a Collection that still lists the document.
                self.seen.insert(&url);
                self.ready.push_back(HarvestEvent::Deleted { url: self.as_remembered(url) });
            }
        }
        self.waiting.extend(self.included.drain(..).filter(|job| !self.activities.is_removed(&job.link.url)));
    }

    /// The URL with the scheme under which its document is remembered.
    ///
    /// A publisher who has moved to https deletes under that scheme what was created under http.
    fn as_remembered(&self, url: String) -> String {
        if self.remembers(&url) {
            return url;
        }
        let variants = ["https", "http"].map(|scheme| format!("{scheme}://{}", iri::key(&url)));
        variants.into_iter().find(|variant| self.remembers(variant)).unwrap_or(url)
    }

    fn remembers(&self, url: &str) -> bool {
        self.memory().is_some_and(|memory| memory.recall(url).is_some())
    }
}
