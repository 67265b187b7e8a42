//! placegraph's store: a folder with one SQLite database, which holds documents as they were received, and the quads,
//! places and findings that are derived from them.
//!
//! One process at a time changes documents, in transactions that hold each document together with all that is derived
//! from it. Any number of processes may read, and reading changes nothing.
//!
//! This crate's API is internal to placegraph, and may change in any release.
//!
//! # Example
//!
//! ```
//! use placegraph_io::library::Library;
//! use placegraph_io::notices::Notices;
//! use placegraph_io::source::Input;
//! use placegraph_io::source::harvest::Harvester;
//! use placegraph_store::{Absent, LoadOptions, Store};
//!
//! let manifest = r#"{
//!   "@context": [
//!     "http://iiif.io/api/extension/navplace/context.json",
//!     "http://iiif.io/api/presentation/3/context.json"
//!   ],
//!   "id": "https://example.org/quay/manifest",
//!   "type": "Manifest",
//!   "label": {"en": ["The quay"]},
//!   "navPlace": {
//!     "type": "FeatureCollection",
//!     "features": [{"type": "Feature", "properties": {}, "geometry": {"type": "Point", "coordinates": [4.9, 52.4]}}]
//!   },
//!   "items": []
//! }"#;
//! let folder = tempfile::tempdir()?;
//! let file = folder.path().join("quay.json");
//! std::fs::write(&file, manifest)?;
//!
//! let threads = 1;
//! let mut store = Store::open(&folder.path().join("store"), Absent::Create, threads, Notices::default())?;
//! let inputs = vec![Input::Path(file)];
//! let loaded = store.load(inputs, &LoadOptions::default(), Harvester::default(), Library::default(), &[])?;
//! assert_eq!(loaded.news.documents, 1);
//! assert_eq!(loaded.news.places, 1);
//!
//! // The store has the document byte for byte.
//! let documents = store.originals(None)?;
//! assert_eq!(store.document(documents[0])?.bytes, manifest.as_bytes());
//!
//! store.remove(&["https://example.org/quay/manifest".into()])?;
//! assert!(store.is_empty()?);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! # Terms
//!
//! - A *source* is a file or a URL that was loaded, or else all pipes together. Its *key* is its absolute path, its URL
//!   or `-`. A source has any number of *documents*, such as the lines of a JSON Lines file.
//! - A *reading* is what came of interpreting one document: the name of its graph, or why it was *refused*.
//! - A *harvest* fetches all that one input, its *root*, links to. The table `harvests` also lists the folders and
//!   archives that were loaded, so that a load without inputs finds their new files.
//!
//! `format-1.sql` to `format-4.sql` define the tables, and explain their columns.
//!
//! # Modules, in reading order
//!
//! | To follow | Read |
//! | --- | --- |
//! | Opening a store | `database`, `migrate` |
//! | Loading | `load`; `inputs` reads on one thread, and sends each `arrival` to `batch`, which writes `documents` |
//! | Deriving data | `derive`, which fills `graph`, `places` and `links` |
//! | What documents are read with | `flags`, `document_reader`, `contexts`, `gazetteers`, `corrections` |
//! | What a load warns of | `losses`, `moved` |
//! | What a harvest remembers | `harvests`, `streams` |
//! | Answering questions | `readers`, `graph`, `places`, `overview` |
//! | Exporting and removing | `selection`, `read`, `remove` |
//! | Sending changes to another server | [`publish`] |

mod arrival;
mod batch;
mod contexts;
mod corrections;
mod database;
mod derive;
mod document_reader;
mod documents;
mod flags;
mod gazetteers;
mod graph;
mod harvests;
mod inputs;
mod links;
mod load;
mod losses;
mod migrate;
mod moved;
mod overview;
mod places;
pub mod publish;
mod read;
mod readers;
mod remove;
mod selection;
mod streams;
mod words;

use std::io;
use std::path::PathBuf;
use std::sync::Arc;

use placegraph_io::notices::Notices;
use rusqlite::ErrorCode;

pub use self::arrival::LoadOptions;
pub use self::contexts::GivenContext;
pub use self::database::Absent;
use self::database::Database;
use self::document_reader::DocumentReader;
pub use self::flags::ReadingFlags;
pub use self::load::Loaded;
pub use self::overview::{FailedSource, FindingTotal, Overview};
pub use self::places::StoredPlaces;
pub use self::read::ReadingMode;
pub use self::readers::Readers;
pub use self::remove::Removed;
pub use self::selection::{DocumentSelection, absolute};

/// An open store. Begin with [`Store::open`].
pub struct Store {
    folder: PathBuf,
    db: Database,
    reader: DocumentReader,
    /// What the store's fingerprint was when `reader` was given its contexts.
    fingerprint: String,
    /// How many threads may read documents at once.
    threads: usize,
    notices: Notices,
    /// The folder of a temporary store that stands in for an empty file, or for an old store that may not be written to.
    copy: Option<Arc<tempfile::TempDir>>,
}

type Result<T> = std::result::Result<T, StoreError>;

/// Why a store could not be opened, read or changed. The messages leave it to the caller to name the folder.
#[derive(Debug, thiserror::Error)]
pub enum StoreError {
    /// The folder has no store.
    #[error("there is none; `placegraph load INPUT --store DIR` makes one")]
    Absent,
    /// The folder has a file with the database's name, which placegraph did not make.
    #[error("its {} is not the database of a placegraph store", database::FILE)]
    Foreign,
    /// The store has this format, which is newer than any that this release reads.
    #[error(
        "it has format {0}, from a newer placegraph, and this one reads format {own}. It was left as it is; \
         upgrade placegraph to open it",
        own = database::FORMAT
    )]
    Newer(u32),
    /// The database has become an empty file since the store was opened.
    #[error("its {} is an empty file. Copy it again, or restore a backup", database::FILE)]
    Empty,
    /// The write-ahead log is another database's, and could not be moved out of the way.
    #[error(
        "its {file} was replaced, and {log} still has changes to the earlier database, which would damage this one. \
         Stop whatever has the store open, such as `serve`, and delete {log}",
        file = database::FILE,
        log = database::LOG_FILE
    )]
    ForeignLog,
    /// The database was overwritten in place, and a process that has it open still takes it for the earlier one.
    #[error(
        "its {} was overwritten while it was open. Stop whatever has the store open, such as `serve`, and run the \
         command again",
        database::FILE
    )]
    Overwritten,
    /// Another database took the place of the one that was being changed.
    #[error(
        "its {} was moved or replaced while this command ran, and the changes are not in the new one. Run the command \
         again",
        database::FILE
    )]
    Replaced,
    /// SQLite failed.
    #[error("{}{}", .0, advice(.0))]
    Database(#[from] rusqlite::Error),
    /// A file could not be read or written, or something stored is damaged.
    #[error(transparent)]
    Io(#[from] io::Error),
    /// The user's cache of contexts could not be read.
    #[error(transparent)]
    Cache(#[from] placegraph_io::library::CacheError),
}

/// What the user can do about an error of SQLite, as text to follow its message. It is empty if we have no advice.
fn advice(error: &rusqlite::Error) -> &'static str {
    match error.sqlite_error_code() {
        Some(ErrorCode::DiskFull | ErrorCode::SystemIoFailure) => {
            ". If the disk is full, make room and run the command again: the store holds all that it did before"
        }
        Some(ErrorCode::DatabaseCorrupt) => ". Restore it from a backup, or load its sources into a new store",
        Some(ErrorCode::ReadOnly | ErrorCode::CannotOpen) => ". Check that you may write to the folder and its files",
        _ => "",
    }
}
