//! Harvesting: from a URL to the documents that it leads to.

use std::io::{self, Read};
use std::sync::Arc;

use crate::source::{Received, fetch};

/// What a server gave to tell one version of a document from the next.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Validators {
    pub etag: Option<String>,
    pub last_modified: Option<String>,
}

/// A document as a server sent it.
#[derive(Clone, Debug)]
pub(crate) struct Fetched {
    /// Where it came from, after redirects.
    pub base: String,
    pub validators: Validators,
    pub bytes: Vec<u8>,
}

/// What earlier runs learnt.
pub(crate) trait Memory: Send + Sync {
    /// The last good answer for this URL, whose links are followed when it has not changed.
    fn recall(&self, url: &str) -> Option<Fetched>;
    /// Whether the interrupted run that this one resumes has dealt with the URL, so that it needs no request.
    fn is_fresh(&self, url: &str) -> bool;
    /// The last [`Event::Position`] of a Change Discovery stream.
    fn position(&self, stream: &str) -> Option<String>;
}

/// Each `url` is the one that was asked for, before redirects.
#[derive(Debug)]
pub(crate) enum Event {
    Fetched {
        url: String,
        document: Fetched,
    },
    /// It is as [`Memory::recall`] has it.
    Unchanged {
        url: String,
    },
    Failed {
        url: String,
        cause: io::Error,
    },
    /// A Change Discovery stream says that it was deleted, or moved away.
    Deleted {
        url: String,
    },
    /// Every change of the stream up to here has had its event.
    Position {
        stream: String,
        position: String,
    },
    /// The last event. If complete, every document that the root now lists has had an event, so the others are gone.
    Finished {
        is_complete: bool,
    },
}

pub(crate) type Events = Box<dyn Iterator<Item = Event> + Send>;

#[derive(Clone, Default)]
pub(crate) struct Harvester {}

impl Harvester {
    /// The document at a URL that the user named, and all that it leads to, in a stable order.
    pub fn harvest(&self, root: &str, _memory: Option<Arc<dyn Memory>>) -> Events {
        let url = root.to_owned();
        let fetched = fetch::get(root).and_then(|mut response| {
            let mut bytes = Vec::new();
            response.read_to_end(&mut bytes)?;
            Ok(Fetched { base: response.url().to_string(), validators: Validators::default(), bytes })
        });
        let event = match fetched {
            Ok(document) => Event::Fetched { url, document },
            Err(cause) => Event::Failed { url, cause },
        };
        Box::new([event, Event::Finished { is_complete: false }].into_iter())
    }

    /// Whether `--follow` was given.
    pub fn follows_files(&self) -> bool {
        false
    }

    /// What a document from a file leads to.
    pub fn follow(&self, _received: &Received, _memory: Option<Arc<dyn Memory>>) -> Events {
        Box::new(std::iter::empty())
    }
}
