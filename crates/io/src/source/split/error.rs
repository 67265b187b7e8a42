//! Why a stream could not be split into documents, or one of its documents could not be taken.

use std::io::{self, ErrorKind};

use placegraph_jsonld::limits::{Excess, MAX_FILE_BYTES};

#[derive(Debug, thiserror::Error)]
pub(super) enum SplitError {
    #[error("{}", Excess::Size)]
    TooLarge,
    #[error("line {line}: {}", Excess::Size)]
    LineTooLarge { line: usize },
    /// `item` counts from 1.
    #[error("line {line}, item {item}: {}", Excess::Size)]
    ItemTooLarge { line: usize, item: usize },
    #[error("the RDF file is larger than {} MiB", MAX_FILE_BYTES >> 20)]
    RdfTooLarge,
    #[error("the document is too large for the memory that this process may use")]
    OutOfMemory,
    #[error("the array is cut short")]
    ArrayCutShort,
    #[error("more text follows the end of the array")]
    TextAfterArray,
    #[error("the gzip archive is damaged or cut short ({cause})")]
    DamagedGzip { cause: io::Error },
    /// The documents before `line` were read, and no later one can be.
    #[error("line {line} and the rest: {cause}")]
    RestUnreadable { line: usize, cause: io::Error },
}

impl From<SplitError> for io::Error {
    fn from(error: SplitError) -> Self {
        let kind = match &error {
            SplitError::TooLarge => ErrorKind::FileTooLarge,
            SplitError::OutOfMemory => ErrorKind::OutOfMemory,
            SplitError::DamagedGzip { cause } | SplitError::RestUnreadable { cause, .. } => cause.kind(),
            _ => ErrorKind::Other,
        };
        Self::new(kind, error)
    }
}
