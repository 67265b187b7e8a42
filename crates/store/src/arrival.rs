//! What the thread that reads inputs tells the one that writes the database.

use std::io;
use std::sync::Arc;

use placegraph_iiif::corrections::Corrections;
use placegraph_iiif::gazetteer::Gazetteers;
use placegraph_io::source::SourceError;
use placegraph_io::source::harvest::{HarvestNote, Validators};

use crate::documents::{PIPED, PackedDocument};
use crate::flags::ReadingFlags;

/// How a `load` was asked to read its inputs.
#[derive(Clone, Default)]
pub struct LoadOptions {
    /// The flags that were given.
    pub flags: ReadingFlags,
    /// The gazetteers that those flags name, of which the store keeps copies.
    pub gazetteers: Gazetteers,
    /// The sheet of corrections that those flags name, and the new version of each sheet that the store has already.
    pub corrections: Vec<Arc<Corrections>>,
    /// Whether to remove what has vanished from a folder or a collection.
    pub syncs: bool,
}

/// A source, as this load has found it.
#[derive(Default)]
pub(crate) struct SourceOrigin {
    /// What the store knows the source by: an absolute path, a URL, or [`PIPED`].
    pub key: String,
    /// What messages call the source.
    pub name: String,
    /// Where it was fetched from, after redirects.
    pub url: Option<String>,
    /// A file's size and times, and the options of its load. The next load skips a file whose stamp is the same.
    pub stamp: Option<String>,
    /// How its documents are to be read.
    pub flags: ReadingFlags,
    /// What the server gave, with which to ask next time whether the source has changed.
    pub validators: Validators,
    /// The input whose links led here.
    pub root: Option<Arc<str>>,
}

impl SourceOrigin {
    /// The source at a URL to which the harvest of `root` has led.
    pub(crate) fn of_url(url: String, root: &Arc<str>) -> Self {
        Self { key: url.clone(), name: url, root: Some(root.clone()), ..Self::default() }
    }

    /// Whether this is the one source that stands for all pipes.
    pub(crate) fn is_pipe(&self) -> bool {
        self.key == PIPED
    }

    /// Whether a harvest came here by a link, and not because this is its root.
    pub(crate) fn was_linked_to(&self) -> bool {
        self.root.as_deref().is_some_and(|root| root != self.key)
    }
}

/// One message from the thread that reads inputs.
pub(crate) enum Arrival {
    /// Some documents of a source. A small source comes all at once, and so is replaced in one transaction.
    Documents {
        origin: Arc<SourceOrigin>,
        /// How many documents of the source came before these.
        start: usize,
        documents: Vec<PackedDocument>,
        /// None if more documents follow. Otherwise the source has ended, or could not be read any further.
        end: Option<io::Result<()>>,
    },
    /// Files that were not read, because their stamps are as they were, held this many documents.
    Skipped(usize),
    /// The server has nothing newer for this source.
    Unchanged(SourceOrigin),
    /// An input could not be read. `origin` is None if there is no source under which to record the failure.
    Failed { origin: Option<SourceOrigin>, error: SourceError },
    /// The file with this key is gone.
    Vanished(String),
    /// The folder or archive with this key has files that hold documents.
    Folder(Arc<str>),
    /// In a load without inputs, the files with these keys could not be found. The store keeps their documents.
    Missing(Vec<String>),
    /// The harvest of `root` begins.
    Started { root: Arc<str> },
    /// A Change Discovery stream in the harvest of `root` says that the document at `url` is gone.
    Deleted { root: Arc<str>, url: String },
    /// Something that the next harvest needs to know.
    Note(HarvestNote),
    /// Every Change Discovery stream among the inputs has been read and acted on.
    StreamsRead,
    /// The harvest of `root` has ended. It `is_complete` if it read all that the root leads to.
    Finished { root: Arc<str>, is_complete: bool },
}

impl Arrival {
    /// How many documents, and how many bytes, this counts as in a batch. A message without documents counts as one
    /// document, except for `Skipped(0)`, which is sent to take up room in the queue.
    pub(crate) fn size(&self) -> (usize, usize) {
        match self {
            Self::Documents { documents, .. } => (documents.len(), documents.iter().map(|packed| packed.length).sum()),
            Self::Skipped(0) => (0, 0),
            _ => (1, 0),
        }
    }
}
