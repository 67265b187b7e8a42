//! INPUTs and what they lead to, as one stream of documents.

use std::io;

use placegraph_iiif::received::{Received, Source};
use rustc_hash::FxHashSet;

use super::crawl::{Crawl, SeenUrls};
use super::links::Found;
use super::{Following, HarvestEvent, Harvester, visit};
use crate::source::opener::SourceDocuments;
use crate::source::{Incoming, Input, Splitter, Splitting};

/// The documents of some inputs, and then the documents that their links lead to.
///
/// The inputs come first, so that a link to one of them needs no request.
pub struct Harvested {
    harvester: Harvester,
    splitting: Splitting,
    /// The inputs that have not been opened yet.
    inputs: std::vec::IntoIter<Input>,
    /// The rest of the input that was opened last, or of what the crawl fetched last.
    current: Box<dyn Iterator<Item = Incoming> + Send>,
    /// Whether the links of `current` are to be handed to the crawl. The crawl finds the links of what it fetches.
    follows_current: bool,
    /// The URLs among the inputs so far. One that the user named twice is read once.
    named_urls: FxHashSet<String>,
    /// Shared with the crawl.
    seen: SeenUrls,
    crawl: Crawl,
}

impl Harvested {
    pub(super) fn new(harvester: Harvester, inputs: Vec<Input>, splitting: Splitting) -> Self {
        let seen = SeenUrls::default();
        Self {
            crawl: Crawl::new(&harvester, None, seen.clone()),
            harvester,
            splitting,
            inputs: inputs.into_iter(),
            current: Box::new(std::iter::empty()),
            follows_current: false,
            named_urls: FxHashSet::default(),
            seen,
        }
    }

    /// Makes an input the current one.
    fn open(&mut self, input: Input) {
        match input {
            Input::Url(url) => {
                if self.named_urls.insert(url.clone()) {
                    let splitter = self.split_named_url(&url);
                    self.current = Box::new(SourceDocuments::new(url, splitter));
                    self.follows_current = self.harvester.following != Following::Nothing;
                }
            }
            _ => {
                self.current = Box::new(self.harvester.opener.documents(vec![input], self.splitting));
                self.follows_current = self.harvester.follows_files();
            }
        }
    }

    /// Splits the answer as it arrives, since a URL that the user named may be a dump of any size.
    fn split_named_url(&self, url: &str) -> io::Result<Splitter> {
        self.seen.insert(url);
        let (base, body) = self.harvester.client.open(url)?;
        self.seen.insert(&base);
        self.harvester.opener.split(Source { name: url.to_owned(), url: Some(base) }, body, self.splitting)
    }

    /// The next document of the current input. Its links go to the crawl, if they are followed.
    fn next_of_current(&mut self) -> Option<Incoming> {
        for incoming in &mut self.current {
            if self.follows_current
                && let Ok(received) = &incoming
                && follow(received, &self.harvester, &mut self.crawl) == Followed::Stream
            {
                continue;
            }
            return Some(incoming);
        }
        self.follows_current = false;
        None
    }
}

/// What had its links followed.
#[derive(PartialEq, Eq)]
enum Followed {
    Document,
    /// A Change Discovery stream, which is news about documents and not a document itself.
    Stream,
}

fn follow(received: &Received, harvester: &Harvester, crawl: &mut Crawl) -> Followed {
    let found = Found::in_document(received, harvester.base.as_deref());
    let followed = if found.stream.is_some() { Followed::Stream } else { Followed::Document };
    crawl.start_from(found, received.source.url.as_deref());
    followed
}

impl Iterator for Harvested {
    type Item = Incoming;

    fn next(&mut self) -> Option<Incoming> {
        loop {
            if let Some(incoming) = self.next_of_current() {
                return Some(incoming);
            }
            if let Some(input) = self.inputs.next() {
                self.open(input);
                continue;
            }
            match self.crawl.next()? {
                HarvestEvent::Fetched { url, document } => {
                    let splitter = visit::split_fetched(&url, document, &self.harvester.opener, self.splitting);
                    self.current = Box::new(SourceDocuments::new(url, splitter));
                }
                HarvestEvent::Failed { url, cause } => self.current = Box::new(SourceDocuments::new(url, Err(cause))),
                // Only a store has a use for these.
                HarvestEvent::Unchanged { .. }
                | HarvestEvent::Deleted { .. }
                | HarvestEvent::Note(_)
                | HarvestEvent::Finished { .. } => {}
            }
        }
    }
}
