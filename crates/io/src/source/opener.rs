//! Walking, opening and splitting inputs, as one stream of documents in a stable order.
//!
//! Every command goes from an input to its documents by the steps of [`Opener`]. [`Opener::documents`] takes them all.
//! A harvest and a store take them one by one, since they decide for each leaf whether to read it.

use std::io::{self, Cursor, Read};
use std::sync::Arc;

use placegraph_iiif::received::{Received, Source};
use placegraph_text::encoding::CodePage;

use super::walk::{self, Leaves};
use super::{Incoming, Input, PassedOver, SourceError, Splitter, gis, open};
use crate::notices::Notices;
use crate::source::Splitting;

/// Opens the inputs of one run, in the way that the user asked for.
#[derive(Clone, Default)]
pub struct Opener {
    /// `--encoding`: the code page of text that is not Unicode. Without it, the code page is guessed.
    pub encoding: Option<CodePage>,
    /// Hears of what a file holds that cannot be read as it is.
    pub notices: Notices,
    /// Counts the files that are not read.
    pub passed_over: PassedOver,
}

impl Opener {
    /// The same opener, except that the files which it passes over are left out of this run's count.
    pub fn uncounted(&self) -> Self {
        Self { passed_over: PassedOver::default(), ..self.clone() }
    }

    /// The documents of `inputs`.
    pub fn documents(&self, inputs: Vec<Input>, splitting: Splitting) -> Documents {
        let opener = self.clone();
        let leaves = Box::new(inputs.into_iter().flat_map(move |input| opener.leaves(input)));
        Documents { opener: self.clone(), leaves, current: None, splitting }
    }

    /// The files that hold documents in a folder or an archive, or else the input itself.
    ///
    /// The other files of the folder or archive are counted as passed over.
    pub fn leaves(&self, input: Input) -> Leaves {
        walk::leaves(input, self)
    }

    /// Opens a leaf as [`open`] does, except that a Shapefile or a GeoPackage gives GeoJSON.
    pub(crate) fn open_documents(&self, leaf: &Input) -> io::Result<(Source, Box<dyn Read + Send>)> {
        match leaf.path() {
            Some(path) if leaf.is_layer() => {
                let geojson = gis::to_geojson(leaf, path, self)?;
                Ok((Source { name: leaf.name(), url: None }, Box::new(Cursor::new(geojson))))
            }
            _ => open(leaf),
        }
    }

    /// Opens a leaf, and starts to split it into documents.
    pub fn split_leaf(&self, leaf: &Input, splitting: Splitting) -> io::Result<Splitter> {
        let (source, stream) = self.open_documents(leaf)?;
        self.split(source, stream, splitting)
    }

    /// Starts to split a stream that is already open into documents.
    pub fn split(&self, source: Source, stream: Box<dyn Read + Send>, splitting: Splitting) -> io::Result<Splitter> {
        Splitter::new(Arc::new(source), stream, splitting, self.encoding)
    }
}

/// The documents of one file or URL, with its name on every error.
pub(super) struct SourceDocuments {
    name: String,
    /// An error if the source could not be opened. None once that error has been given.
    splitter: Option<io::Result<Splitter>>,
}

impl SourceDocuments {
    pub(super) fn new(name: String, splitter: io::Result<Splitter>) -> Self {
        Self { name, splitter: Some(splitter) }
    }
}

impl Iterator for SourceDocuments {
    type Item = Incoming;

    fn next(&mut self) -> Option<Incoming> {
        let document = match &mut self.splitter {
            Some(Ok(splitter)) => splitter.next()?,
            failure => Err(failure.take()?.err()?),
        };
        Some(document.map_err(|cause| SourceError { name: self.name.clone(), cause }))
    }
}

/// The documents of some inputs. An input that fails yields an error, and the next input follows.
pub struct Documents {
    opener: Opener,
    /// The leaves that have not been opened yet.
    leaves: Leaves,
    /// The rest of the leaf that was opened last.
    current: Option<SourceDocuments>,
    splitting: Splitting,
}

impl Iterator for Documents {
    type Item = Result<Received, SourceError>;

    fn next(&mut self) -> Option<Self::Item> {
        loop {
            if let Some(current) = &mut self.current
                && let Some(document) = current.next()
            {
                return Some(document);
            }
            let leaf = match self.leaves.next()? {
                Ok(leaf) => leaf,
                Err(error) => return Some(Err(error)),
            };
            self.current = Some(SourceDocuments::new(leaf.name(), self.opener.split_leaf(&leaf, self.splitting)));
        }
    }
}
