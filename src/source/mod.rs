//! From the INPUTs that a user names to the documents in them.

mod archive;
mod encoding;
pub(crate) mod fetch;
mod gis;
pub(crate) mod harvest;
mod input;
mod split;
mod syntax;
pub(crate) mod unsupported;

use std::io;
use std::sync::Arc;

use oxigraph::io::RdfFormat;

pub(crate) use archive::{Archive, Member};
pub(crate) use encoding::{
    CodePage, Encoding, code_page, decode, decode_input, given_encoding, set_given_encoding, xml_encoding,
};
pub(crate) use input::{Documents, Input, PassedOver, open, open_documents};
pub(crate) use split::{Splitter, Wrapping};
pub(crate) use syntax::bounds as rdf_bounds;

/// The file by which a folder is known for a store.
pub(crate) const STORE_FILE: &str = "documents.sqlite";

/// A file, a URL or standard input.
#[derive(Debug, Default)]
pub(crate) struct Source {
    /// As the user would write it. It is for messages, and never goes into RDF.
    pub name: String,
    /// Where it was fetched from, after redirects. This is its documents' base.
    pub url: Option<String>,
}

/// Where in its source a document stands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Part {
    Whole,
    Line,
    /// An item of a top-level array, or a graph of an RDF dataset.
    Item(usize),
}

/// One document as it was received.
#[derive(Clone, Debug)]
pub(crate) struct Received {
    pub source: Arc<Source>,
    pub part: Part,
    /// The line and column at which it starts.
    pub start: (usize, usize),
    /// The byte at which it starts, in the source as UTF-8 without a byte-order mark.
    pub offset: usize,
    /// How the source was encoded, if it had to be decoded before it could be split. Only its first document says so.
    pub decoded_from: Option<Encoding>,
    /// None for JSON.
    pub rdf_syntax: Option<RdfFormat>,
    pub bytes: Vec<u8>,
}

impl Received {
    pub fn whole(source: Arc<Source>, bytes: Vec<u8>) -> Self {
        Self { source, part: Part::Whole, start: (1, 1), offset: 0, decoded_from: None, rdf_syntax: None, bytes }
    }

    /// Tells it from the other documents of its source.
    pub fn describe(&self) -> String {
        match self.part {
            Part::Whole => self.source.name.clone(),
            Part::Line | Part::Item(_) => format!("{}:{}", self.source.name, self.start.0),
        }
    }
}

/// An input that could not be read, or not to its end.
#[derive(Debug, thiserror::Error)]
#[error("{name}: {cause}")]
pub(crate) struct SourceError {
    pub name: String,
    pub cause: io::Error,
}
