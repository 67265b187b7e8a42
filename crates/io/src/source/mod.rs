//! From the INPUTs that a user names to the documents in them.
//!
//! An [`Input`] is a path, a URL or standard input. Walking a folder or an archive gives its *leaves*: the files in it
//! that hold documents. Any other input is its own leaf. A leaf is opened as a stream of bytes, which a [`Splitter`]
//! cuts into documents. An [`Opener`] does all three steps, with the user's `--encoding`.
//!
//! | Module | Job |
//! | --- | --- |
//! | `input` | What an input is, and opening one |
//! | `walk`, `archive` | The leaves of a folder or a zip archive |
//! | `passed_over` | Counting the files that a walk did not take |
//! | `opener` | Walking, opening and splitting, as one stream of documents |
//! | `split`, `syntax` | Cutting a stream of JSON or RDF into documents |
//! | `gis` | Shapefiles and GeoPackages, as GeoJSON |
//! | `unsupported` | Advice on files that are not read |
//! | [`fetch`] | From a URL to its body |
//! | [`harvest`] | From a URL to all the documents that it leads to |

mod archive;
pub mod fetch;
mod gis;
pub mod harvest;
mod input;
mod opener;
mod passed_over;
mod split;
mod syntax;
pub(crate) mod unsupported;
mod walk;

use std::io;

pub use archive::{Archive, ArchiveMember};
pub use input::{Input, open, read_whole};
pub use opener::{Documents, Opener};
pub use passed_over::PassedOver;
use placegraph_iiif::pipeline::{Report, rules};
use placegraph_iiif::received::Received;
pub use split::{Splitter, Splitting, Wrapping};
use walk::NoDocuments;

/// The file by which a folder is known for a store.
pub const STORE_FILE: &str = "documents.sqlite";

/// The next document of some inputs, or the failure of one input.
pub(crate) type Incoming = Result<Received, SourceError>;

/// An input that could not be read, or not to its end.
#[derive(Debug, thiserror::Error)]
#[error("{name}: {cause}")]
pub struct SourceError {
    /// The file or URL, as the user would write it.
    pub name: String,
    /// What went wrong.
    ///
    /// Most failures pass through [`io::Read`], so all have this type. One that is not the system's holds an error
    /// type of the module that found it.
    pub cause: io::Error,
}

impl SourceError {
    /// The failure as a report with one finding, to stand among the reports of the documents that could be read.
    pub fn to_report(&self) -> Report {
        rules::report_unreadable(&self.cause)
    }

    /// Whether the input is a folder that could be listed, and has no file that holds documents.
    pub fn is_folder_without_documents(&self) -> bool {
        let no_documents = self.cause.get_ref().and_then(|cause| cause.downcast_ref::<NoDocuments>());
        no_documents.is_some_and(NoDocuments::is_about_folder)
    }
}
