//! From the INPUTs that a user names to the documents in them.

mod archive;
pub mod fetch;
mod gis;
pub mod harvest;
mod input;
mod split;
mod syntax;
pub(crate) mod unsupported;

use std::io;

pub use archive::{Archive, ArchiveMember};
pub use input::{Documents, Input, Opener, PassedOver, open};
use placegraph_iiif::pipeline::{Report, rules};
pub use split::{Splitter, Wrapping};

/// The file by which a folder is known for a store.
pub const STORE_FILE: &str = "documents.sqlite";

/// An input that could not be read, or not to its end.
#[derive(Debug, thiserror::Error)]
#[error("{name}: {cause}")]
pub struct SourceError {
    pub name: String,
    pub cause: io::Error,
}

impl SourceError {
    /// The failure as a report with one finding, to stand among those of the documents that could be read.
    pub fn to_report(&self) -> Report {
        rules::report_unreadable(&self.cause)
    }
}
