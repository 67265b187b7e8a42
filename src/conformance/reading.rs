//! A test's input in the default reading, by the same route as the inputs of `check`.

use std::collections::HashSet;
use std::io::{self, Cursor};
use std::path::Path;
use std::sync::Arc;

use placegraph_iiif::finding::Finding;
use placegraph_iiif::pipeline::{Pipeline, Reading};
use placegraph_iiif::received::Source;
use placegraph_io::output::{Format, encode_quads};
use placegraph_io::run::{Consumer, Delivery, read_all};
use placegraph_io::source::{Input, Opener, SourceError, Splitter};
use placegraph_text::digest::Digest;
use serde_json::Value as Json;

pub(super) fn nquads(quads: &[oxigraph::model::QuadRef<'_>]) -> String {
    let mut out = Vec::new();
    encode_quads(Format::NQuads, quads, &mut out);
    String::from_utf8_lossy(&out).into_owned()
}

/// The results of all the documents of one input.
#[derive(Default)]
pub(super) struct Actual {
    pub findings: Vec<Finding>,
    pub quads: String,
    pub places: HashSet<Digest>,
    pub unread: Option<SourceError>,
}

impl Actual {
    /// `input` is a path from `folder`, or the documents themselves.
    pub(super) fn read(input: &Json, folder: &Path, pipeline: &Pipeline, opener: &Opener) -> io::Result<Self> {
        let documents: Box<dyn Iterator<Item = _> + Send> = match input {
            Json::String(path) => Box::new(opener.documents(vec![Input::Path(folder.join(path))], true)),
            inline => {
                let source = Arc::new(Source { name: "the input".to_owned(), url: None });
                let splitter = Splitter::new(source, Cursor::new(format!("{inline:#}")), true, None)?;
                Box::new(splitter.collect::<io::Result<Vec<_>>>()?.into_iter().map(Ok))
            }
        };
        let product = |reading: &Reading<'_, '_>| {
            (nquads(&reading.quads()), reading.places().into_iter().map(|place| place.id.0).collect())
        };
        let mut actual = Self::default();
        read_all(pipeline, documents, 1, product, &mut actual)?;
        Ok(actual)
    }
}

impl Consumer for Actual {
    type Product = (String, Vec<Digest>);

    fn take(&mut self, delivery: Result<Delivery<Self::Product>, SourceError>) -> io::Result<()> {
        match delivery {
            Ok(Delivery { report, product, .. }) => {
                let (quads, places) = product.unwrap_or_default();
                self.findings.extend(report.findings);
                self.quads.push_str(&quads);
                self.places.extend(places);
            }
            Err(error) => {
                self.findings.extend(error.to_report().findings);
                self.unread = Some(error);
            }
        }
        Ok(())
    }
}
