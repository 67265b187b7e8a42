//! Harvesting: from a URL to the documents that it leads to.
//!
//! A harvest starts at a *root*, which is a URL that the user named. It follows links down from there: from a
//! Collection to its Manifests, and from a Manifest to its Annotations and GeoJSON. A *stream* is a IIIF Change
//! Discovery stream: a list of *activities*, each of which says that a document was created, changed or deleted.
//!
//! A store gives a harvest its [`Memory`] of earlier runs, so that only what has changed is fetched again.
//!
//! | Module | Job |
//! | --- | --- |
//! | `crawl` | The queue of URLs, many requests at once, and events in a stable order |
//! | `visit` | Fetching one URL |
//! | `links`, `resource` | The links in one document |
//! | `activity`, `stream`, `merge` | One page of a stream; what has changed in a stream; what several streams say |
//! | `documents` | A harvest as a stream of documents, for a run without a store |

mod activity;
mod crawl;
mod documents;
mod error;
mod links;
mod merge;
mod progress;
mod resource;
mod stream;
mod visit;

use std::io;
use std::sync::Arc;

pub use crawl::Crawl;
use crawl::SeenUrls;
pub use documents::Harvested;
use links::Found;
pub use links::identity;
use merge::MergedActivities;
pub use merge::{LastActivity, is_same_host};
use placegraph_iiif::received::Received;

use crate::source::fetch::Client;
pub use crate::source::fetch::{Fetched, Validators};
use crate::source::{Input, Opener, Splitting};

/// What earlier runs learnt.
pub trait Memory: Send + Sync {
    /// The last good answer for this URL. Its links are followed if the server has nothing newer.
    fn recall(&self, url: &str) -> Option<Fetched>;

    /// Whether this run resumes an interrupted one that has dealt with the URL, so that the URL needs no request.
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
    /// How far a stream has been dealt with. Every change up to there has had its event.
    Position {
        /// The URL of the stream.
        stream: String,
        /// A text to keep, and to give back from [`Memory::position`].
        position: String,
    },
    /// A stream has a new activity for a document.
    Activity {
        /// The URL of the document.
        url: String,
        /// The stream's newest activity for that document.
        activity: LastActivity,
    },
    /// What the document of the previous event links to.
    Links {
        /// The URL of the document.
        url: String,
        /// The URLs that it links to.
        targets: Vec<String>,
        /// False if the document is broken or could not be fetched, so that it may have more links than these.
        are_all: bool,
    },
}

/// One step of a harvest.
#[derive(Debug)]
pub enum HarvestEvent {
    /// A server has sent a document.
    Fetched {
        /// The URL that was asked for, before redirects.
        url: String,
        /// The server's answer.
        document: Fetched,
    },
    /// A document is still as [`Memory::recall`] has it.
    Unchanged {
        /// The URL that was asked for, before redirects.
        url: String,
    },
    /// A document could not be had.
    Failed {
        /// The URL that was asked for, before redirects.
        url: String,
        /// What went wrong.
        cause: io::Error,
    },
    /// A Change Discovery stream says that a document was deleted, or moved away.
    Deleted {
        /// The URL that the document had.
        url: String,
    },
    /// There is something to remember for later runs.
    Note(HarvestNote),
    /// The last event.
    Finished {
        /// Whether every document that the root now lists has had an event. If so, any other document is gone.
        is_complete: bool,
    },
}

/// Which documents have their links followed.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Following {
    /// None: only the URLs that the user named are fetched.
    Nothing,
    /// The documents that were fetched.
    #[default]
    Urls,
    /// The documents that were fetched, and the documents in files.
    UrlsAndFiles,
    /// As `UrlsAndFiles`, and links are also followed up from an Annotation's target to its Manifest.
    PartOfToo,
}

/// Starts the crawls of one run, and holds what they share.
#[derive(Clone, Default)]
pub struct Harvester {
    client: Arc<Client>,
    following: Following,
    /// What the relative links of files are resolved against.
    base: Option<String>,
    /// The URLs that files have led to. Many files may link to one document, which is fetched only once.
    seen_from_files: SeenUrls,
    activities: MergedActivities,
    /// Opens the inputs that are files, and splits what is fetched.
    pub opener: Opener,
}

impl Harvester {
    /// A harvester that fetches with `client`. `base` is what the relative links of files are resolved against.
    ///
    /// If any links are to be followed, the client heeds robots.txt from now on.
    pub fn new(client: Arc<Client>, following: Following, base: Option<String>, opener: Opener) -> Self {
        if following != Following::Nothing {
            client.heed_robots(&opener.notices);
        }
        Self {
            client,
            following,
            base,
            seen_from_files: SeenUrls::default(),
            activities: MergedActivities::default(),
            opener,
        }
    }

    /// This harvester, for an input that an earlier run read with this `following` and `base`. If the user has now
    /// said which links to follow, that holds.
    pub fn again(&self, following: Following, base: Option<String>) -> Self {
        let following = if self.following == Following::default() { following } else { self.following };
        if let Some(base) = &base {
            self.client.trust(base);
        }
        Self { following, base, ..self.clone() }
    }

    /// The document at a URL that the user named, and all that it leads to, in a stable order.
    pub fn harvest(&self, root: &str, memory: Option<Arc<dyn Memory>>) -> Crawl {
        self.client.trust(root);
        let mut crawl = Crawl::new(self, memory, SeenUrls::default());
        crawl.start_at(root);
        crawl
    }

    /// Whether the links of documents in files are followed, as `--follow` asks.
    pub fn follows_files(&self) -> bool {
        matches!(self.following, Following::UrlsAndFiles | Following::PartOfToo)
    }

    /// What a document from a file leads to, less what earlier files led to. This crawl never claims to be complete.
    pub fn follow(&self, received: &Received, memory: Option<Arc<dyn Memory>>) -> Crawl {
        let mut crawl = Crawl::new(self, memory, self.seen_from_files.clone());
        crawl.start_from(Found::in_document(received, self.base.as_deref()), None);
        crawl
    }

    /// The documents of `inputs`, and then the documents that those lead to, for a run that remembers nothing.
    pub fn documents(&self, inputs: Vec<Input>, splitting: Splitting) -> Harvested {
        Harvested::new(self.clone(), inputs, splitting)
    }
}
