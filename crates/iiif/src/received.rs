//! A document as it arrives: its bytes, and where they came from.

use std::sync::Arc;

use oxrdfio::RdfFormat;
use placegraph_text::encoding::Encoding;

/// A file, a URL or standard input.
#[derive(Debug, Default)]
pub struct Source {
    /// Its name as the user would write it. That is for messages, and never goes into RDF.
    pub name: String,
    /// Where it was fetched from, after redirects. This is its documents' base.
    pub url: Option<String>,
}

/// Where in its source a document stands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Part {
    /// The document is all that the source holds.
    Whole,
    /// A line of a source that has one document on each.
    Line,
    /// An item of a top-level array, or a graph of an RDF dataset.
    Item(usize),
}

/// One document as it was received.
#[derive(Clone, Debug)]
pub struct Received {
    /// Where it came from.
    pub source: Arc<Source>,
    /// Which part of its source it is.
    pub part: Part,
    /// The line and column at which it starts.
    pub start: (usize, usize),
    /// The byte at which it starts, in the source as UTF-8 without a byte-order mark.
    pub offset: usize,
    /// How the source was encoded, if it had to be decoded before it could be split. Only its first document says so.
    pub decoded_from: Option<Encoding>,
    /// Its syntax if it is RDF, or none for JSON.
    pub rdf_syntax: Option<RdfFormat>,
    /// Its text, in any encoding.
    pub bytes: Vec<u8>,
}

impl Received {
    /// A JSON document that is all of its source.
    pub fn whole(source: Arc<Source>, bytes: Vec<u8>) -> Self {
        Self { source, part: Part::Whole, start: (1, 1), offset: 0, decoded_from: None, rdf_syntax: None, bytes }
    }

    /// A name for messages: the source's name, and the line too if the source has other documents.
    pub fn describe(&self) -> String {
        match self.part {
            Part::Whole => self.source.name.clone(),
            Part::Line | Part::Item(_) => format!("{}:{}", self.source.name, self.start.0),
        }
    }
}
