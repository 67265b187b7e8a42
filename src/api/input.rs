//! Where a program's documents come from.

use std::path::PathBuf;

use placegraph_io::source::{self, SourceError};

use super::{Error, ErrorKind};

/// Documents in any form that the command reads: JSON, JSON Lines or RDF, plain or gzipped.
#[derive(Clone, Debug)]
pub struct Input(pub(super) source::Input);

impl Input {
    /// A file, a folder or a zip archive. A file may also be a Shapefile or a GeoPackage.
    pub fn path(path: impl Into<PathBuf>) -> Self {
        Self(source::Input::Path(path.into()))
    }

    /// An HTTP(S) URL. Where several documents are read, what it links to is fetched too.
    pub fn url(url: impl Into<String>) -> Self {
        Self(source::Input::Url(url.into()))
    }

    /// What a file would hold. Findings and messages call it by `name`.
    pub fn bytes(name: impl Into<String>, bytes: impl AsRef<[u8]>) -> Self {
        Self(source::Input::Bytes { name: name.into(), bytes: bytes.as_ref().into() })
    }
}

/// The inputs as the other crates take them. It fails if a path does not exist, so that no long work starts on a slip.
pub(super) fn existing(inputs: Vec<Input>) -> Result<Vec<source::Input>, Error> {
    let mut checked = Vec::new();
    for Input(input) in inputs {
        if let Some(Err(cause)) = input.path().map(|path| path.metadata()) {
            return Err(ErrorKind::Input.because(SourceError { name: input.name(), cause }));
        }
        checked.push(input);
    }
    Ok(checked)
}
