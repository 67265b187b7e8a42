//! Why a catalogue gives no entries at all. A fault in one record or row is logged instead, and the rest are read.

use std::io;

use placegraph_io::spreadsheet::NoUsableSheet;

use super::spreadsheet::NoHeader;

/// A catalogue that cannot be used. `name` is the path that the user gave.
#[derive(Debug, thiserror::Error)]
pub(crate) enum CatalogueError {
    #[error("no {format} record could be read from {name}")]
    NoRecords { format: &'static str, name: String },
    #[error("{name}: {cause}")]
    Unreadable { name: String, cause: io::Error },
    #[error("{name}: {cause}")]
    NoHeader { name: String, cause: NoHeader },
    #[error("{name}: {cause}")]
    NoUsableSheet { name: String, cause: NoUsableSheet<NoHeader> },
}
