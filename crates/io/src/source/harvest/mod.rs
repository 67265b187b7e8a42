//! Harvesting: from a URL to the documents that it leads to.

mod activity;
mod crawl;
mod documents;
mod links;
mod merge;
mod progress;
mod stream;
mod visit;

use std::io;
use std::sync::Arc;

pub use crawl::Crawl;
use crawl::Seen;
pub use documents::Harvested;
pub use links::identity;
use merge::Merged;
pub use merge::{LastActivity, is_same_host};
use placegraph_iiif::received::Received;

use crate::source::fetch::Client;
pub use crate::source::fetch::{Fetched, Validators};
use crate::source::{Input, Opener};

/// What earlier runs learnt.
pub trait Memory: Send + Sync {
    /// The last good answer for this URL, whose links are followed when it has not changed.
    fn recall(&self, url: &str) -> Option<Fetched>;
    /// Whether the interrupted run that this one resumes has dealt with the URL, so that it needs no request.
    fn is_fresh(&self, url: &str) -> bool;
    /// The last [`HarvestNote::Position`] of a Change Discovery stream.
    fn position(&self, stream: &str) -> Option<String>;
    /// The last [`HarvestNote::Activity`] of each stream for this URL.
    fn activities(&self, url: &str) -> Vec<LastActivity>;
    /// Whether a stream still lists this URL, or a document still links to it.
    fn is_wanted(&self, url: &str) -> bool;
}

/// What later runs need to know, besides documents.
#[derive(Debug)]
pub enum HarvestNote {
    /// Every change of the stream up to here has had its event.
    Position {
        stream: String,
        position: String,
    },
    Activity {
        url: String,
        activity: LastActivity,
    },
    /// What the document of the last event leads to. One that is broken may have led to more.
    Links {
        url: String,
        targets: Vec<String>,
        are_all: bool,
    },
}

/// Each `url` is the one that was asked for, before redirects.
#[derive(Debug)]
pub enum HarvestEvent {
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
    Note(HarvestNote),
    /// The last event. If complete, every document that the root now lists has had an event, so the others are gone.
    Finished {
        is_complete: bool,
    },
}

/// Whose links are followed.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Following {
    Nothing,
    #[default]
    Urls,
    UrlsAndFiles,
    /// Of both, and also up from an Annotation's target to its Manifest.
    PartOfToo,
}

#[derive(Clone, Default)]
pub struct Harvester {
    client: Arc<Client>,
    following: Following,
    /// What the relative links of files are resolved against.
    base: Option<String>,
    /// Many files may link to one document.
    seen_from_files: Seen,
    merged: Merged,
    pub opener: Opener,
}

impl Harvester {
    pub fn new(client: Arc<Client>, following: Following, base: Option<String>, opener: Opener) -> Self {
        if following != Following::Nothing {
            client.heed_robots(&opener.notices);
        }
        Self { client, following, base, opener, seen_from_files: Seen::default(), merged: Merged::default() }
    }

    /// The document at a URL that the user named, and all that it leads to, in a stable order.
    pub fn harvest(&self, root: &str, memory: Option<Arc<dyn Memory>>) -> Crawl {
        self.client.trust(root);
        let mut crawl = Crawl::new(self, memory, Seen::default());
        crawl.start_at(root, self.following != Following::Nothing);
        crawl
    }

    /// Whether `--follow` was given.
    pub fn follows_files(&self) -> bool {
        matches!(self.following, Following::UrlsAndFiles | Following::PartOfToo)
    }

    /// What a document from a file leads to, less what earlier files led to. It never claims to be complete.
    pub fn follow(&self, received: &Received, memory: Option<Arc<dyn Memory>>) -> Crawl {
        let mut crawl = Crawl::new(self, memory, self.seen_from_files.clone());
        crawl.start_from(links::of(received, self.base.as_deref()), None);
        crawl
    }

    /// The documents of `inputs`, with those that they lead to, for a run that remembers nothing.
    pub fn documents(&self, inputs: Vec<Input>, split_arrays: bool) -> Harvested {
        Harvested::new(self.clone(), inputs, split_arrays)
    }
}
