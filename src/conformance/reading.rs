//! A test's input in the default reading, by the same route as the inputs of `check`.

use std::collections::HashSet;
use std::io::{self, Cursor};
use std::path::Path;
use std::sync::Arc;

use serde_json::Value as Json;

use crate::digest::Digest;
use crate::finding::Finding;
use crate::output::{Format, encode_quads};
use crate::pipeline::{Consumer, Delivery, Pipeline, Reading, rules};
use crate::source::{Documents, Input, Source, SourceError, Splitter};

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
    pub fn read(input: &Json, folder: &Path, pipeline: &Pipeline) -> io::Result<Self> {
        let documents: Box<dyn Iterator<Item = _> + Send> = match input {
            Json::String(path) => Box::new(Documents::new(vec![Input::Path(folder.join(path))], true)),
            inline => {
                let source = Arc::new(Source { name: "the input".to_owned(), url: None });
                let splitter = Splitter::new(source, Cursor::new(format!("{inline:#}")), true)?;
                Box::new(splitter.collect::<io::Result<Vec<_>>>()?.into_iter().map(Ok))
            }
        };
        let product = |reading: &Reading<'_, '_>| {
            (nquads(&reading.quads()), reading.places().into_iter().map(|place| place.id.0).collect())
        };
        let mut actual = Self::default();
        pipeline.run(documents, 1, product, &mut actual)?;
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
                self.findings.extend(rules::report_unreadable(&error).findings);
                self.unread = Some(error);
            }
        }
        Ok(())
    }
}
