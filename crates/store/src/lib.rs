//! A store's folder. Its database holds the documents as they were received, and the rest is derived from them.
//!
//! One process at a time changes documents, in transactions that hold each document together with its quads, places
//! and findings. Any number may read, and reading changes nothing.

mod arrival;
mod contexts;
mod database;
mod derive;
mod document_reader;
mod documents;
mod gazetteers;
mod graph;
mod harvests;
mod inputs;
mod links;
mod load;
mod migrate;
mod overview;
mod places;
pub mod publish;
mod read;
mod readers;
mod selection;
mod streams;

use std::io;
use std::path::PathBuf;
use std::sync::Arc;

pub use arrival::LoadOptions;
pub use database::Absent;
pub use overview::{FailedSource, Overview, Total};
use placegraph_io::notices::Notices;
pub use places::StoredPlaces;
pub use publish::Change;
pub use readers::Readers;
use rusqlite::{Connection, ErrorCode};
pub use selection::absolute;

use self::document_reader::DocumentReader;

pub struct Store {
    folder: PathBuf,
    db: Connection,
    reader: DocumentReader,
    /// What the store's fingerprint was when `reader` was given its contexts.
    fingerprint: String,
    threads: usize,
    notices: Notices,
    /// The folder of a migrated copy, which stands in for an old store that may not be written to.
    copy: Option<Arc<tempfile::TempDir>>,
}

type Result<T> = std::result::Result<T, StoreError>;

/// The messages leave it to the caller to name the folder.
#[derive(Debug, thiserror::Error)]
pub enum StoreError {
    #[error("there is none; `placegraph load INPUT --store DIR` makes one")]
    Absent,
    #[error("its {} is not the database of a placegraph store", database::FILE)]
    Foreign,
    #[error(
        "it has format {0}, from a newer placegraph, and this one reads format {own}. It was left as it is; \
         upgrade placegraph to open it",
        own = database::FORMAT
    )]
    Newer(u32),
    #[error("{}{}", .0, advice(.0))]
    Database(#[from] rusqlite::Error),
    #[error(transparent)]
    Io(#[from] io::Error),

    #[error(transparent)]
    Cache(#[from] placegraph_io::library::CacheError),
}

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
