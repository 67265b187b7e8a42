//! INPUTs and what they lead to, as one stream of documents.

use std::io;
use std::sync::Arc;

use placegraph_iiif::received::{Received, Source};
use rustc_hash::FxHashSet;

use super::crawl::{Crawl, Seen};
use super::{Following, HarvestEvent, Harvester, links, visit};
use crate::source::{Input, SourceError, Splitter};

type Incoming = Result<Received, SourceError>;

/// The inputs come first, so that a link to one of them needs no request.
pub struct Harvested {
    harvester: Harvester,
    split_arrays: bool,
    inputs: std::vec::IntoIter<Input>,
    current: Box<dyn Iterator<Item = Incoming> + Send>,
    /// Whether the links of `current` are still to be found.
    examines: bool,
    named: FxHashSet<String>,
    seen: Seen,
    crawl: Crawl,
}

impl Harvested {
    pub(super) fn new(harvester: Harvester, inputs: Vec<Input>, split_arrays: bool) -> Self {
        let seen = Seen::default();
        let crawl = Crawl::new(&harvester, None, seen.clone());
        let (inputs, current) = (inputs.into_iter(), Box::new(std::iter::empty()));
        Self { harvester, split_arrays, inputs, current, examines: false, named: FxHashSet::default(), seen, crawl }
    }

    fn open(&mut self, input: Input) {
        let Input::Url(name) = input else {
            self.current = Box::new(self.harvester.opener.documents(vec![input], self.split_arrays));
            self.examines = self.harvester.follows_files();
            return;
        };
        if self.named.insert(name.clone()) {
            self.seen.insert(&name);
            // As a stream, since it may be a dump of any size.
            let parts = self.harvester.client.open(&name).and_then(|(base, body)| {
                self.seen.insert(&base);
                Splitter::new(
                    Arc::new(Source { name: name.clone(), url: Some(base) }),
                    body,
                    self.split_arrays,
                    self.harvester.opener.encoding,
                )
            });
            self.read(name, parts);
            self.examines = self.harvester.following != Following::Nothing;
        }
    }

    fn read(&mut self, name: String, parts: io::Result<Splitter>) {
        self.current = match parts {
            Ok(parts) => {
                Box::new(parts.map(move |part| part.map_err(|cause| SourceError { name: name.clone(), cause })))
            }
            Err(cause) => Box::new(std::iter::once(Err(SourceError { name, cause }))),
        };
    }

    /// Notes its links, and says whether it is a document rather than a Change Discovery stream.
    fn examine(&mut self, received: &Received) -> bool {
        let found = links::of(received, self.harvester.base.as_deref());
        let is_document = found.stream.is_none();
        self.crawl.start_from(found, received.source.url.as_deref());
        is_document
    }
}

impl Iterator for Harvested {
    type Item = Incoming;

    fn next(&mut self) -> Option<Incoming> {
        loop {
            match self.current.next() {
                Some(Ok(received)) if self.examines && !self.examine(&received) => continue,
                Some(incoming) => return Some(incoming),
                None => self.examines = false,
            }
            if let Some(input) = self.inputs.next() {
                self.open(input);
                continue;
            }
            match self.crawl.next()? {
                HarvestEvent::Fetched { url, document } => {
                    let parts = visit::split(&url, document, self.split_arrays, self.harvester.opener.encoding);
                    self.read(url, parts);
                }
                HarvestEvent::Failed { url, cause } => self.read(url, Err(cause)),
                HarvestEvent::Unchanged { .. }
                | HarvestEvent::Deleted { .. }
                | HarvestEvent::Note(_)
                | HarvestEvent::Finished { .. } => {}
            }
        }
    }
}
