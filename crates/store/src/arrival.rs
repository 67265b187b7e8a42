//! What the thread that reads inputs tells the one that writes the database.

use std::io;
use std::sync::Arc;

use placegraph_iiif::gazetteer::Gazetteers;
use placegraph_io::source::SourceError;
use placegraph_io::source::harvest::{HarvestNote, Validators};

use crate::documents::Packed;

/// How a `load` was asked to read its inputs.
#[derive(Clone, Default)]
pub struct LoadOptions {
    pub base: Option<String>,
    /// The options for `metadata`, as they are stored.
    pub metadata: Option<String>,
    pub gazetteers: Gazetteers,
    pub is_strict: bool,
    /// Remove what has vanished from a folder or a collection.
    pub syncs: bool,
}

/// A source, as it is found in this run.
#[derive(Default)]
pub(crate) struct Origin {
    pub key: String,
    pub name: String,
    pub url: Option<String>,
    pub stamp: Option<String>,
    pub validators: Validators,
    /// The input whose links led here.
    pub root: Option<Arc<str>>,
}

impl Origin {
    pub(crate) fn of_url(url: String, root: &Arc<str>) -> Self {
        Self { key: url.clone(), name: url, root: Some(root.clone()), ..Self::default() }
    }
}

pub(crate) enum Arrival {
    /// Some documents of a source. A small source comes all at once, and so is replaced in one transaction.
    Documents {
        origin: Arc<Origin>,
        /// How many of its documents came before these.
        start: usize,
        documents: Vec<Packed>,
        end: Option<io::Result<()>>,
    },
    /// Files that were not read, because their stamps are as they were, held this many documents.
    Skipped(usize),
    /// The server has nothing newer.
    Unchanged(Origin),
    /// `origin` is None if there is nothing to remember the failure by.
    Failed {
        origin: Option<Origin>,
        error: SourceError,
    },
    /// The file with this key is gone.
    Vanished(String),
    Started {
        root: Arc<str>,
    },
    Deleted {
        root: Arc<str>,
        url: String,
    },
    Note(HarvestNote),
    /// Every stream among the inputs has had its say.
    StreamsRead,
    Finished {
        root: Arc<str>,
        is_complete: bool,
    },
}

impl Arrival {
    /// How many documents and bytes it brings.
    pub(crate) fn size(&self) -> (usize, usize) {
        match self {
            Self::Documents { documents, .. } => (documents.len(), documents.iter().map(|packed| packed.length).sum()),
            Self::Skipped(0) => (0, 0),
            _ => (1, 0),
        }
    }
}
