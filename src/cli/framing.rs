//! `query --format framed`: the result of a query, nested as a frame shows or as IIIF's own JSON.

use std::path::Path;
use std::sync::Arc;

use oxigraph::io::RdfFormat;
use placegraph_iiif::finding::Finding;
use placegraph_iiif::pipeline::{OtherDocuments, Pipeline, Settings};
use placegraph_iiif::received::Received;
use placegraph_io::run::on_large_stack;

use super::Failure;
use super::inputs::Common;
use crate::converting::{Framed, Framing};
use crate::terminal;

/// Frames the graph that a query gives, as if it had been saved and given to `convert --exact`.
pub(super) struct ResultFramer {
    pipeline: Pipeline,
    framing: Framing,
}

impl ResultFramer {
    pub(super) fn new(frame: Option<&Path>, common: &Common) -> Result<Self, Failure> {
        let pipeline = Pipeline::new(Arc::new(common.library(&[])?), Settings { exact: true, ..Settings::default() });
        Ok(Self { framing: Framing::new(frame, &pipeline.contexts.processor)?, pipeline })
    }

    /// Frames a result that is written as N-Triples, and tells the user the warnings.
    pub(super) fn frame(&self, triples: Vec<u8>) -> Result<Framed, Failure> {
        let received = Received { rdf_syntax: Some(RdfFormat::NTriples), ..Received::whole(Arc::default(), triples) };
        let (report, framed) = on_large_stack(|| {
            self.pipeline.read(&received, &OtherDocuments::default(), |reading| self.framing.apply(reading))
        });
        let Some(framed) = framed else {
            let cause = report.findings.first().map(Finding::message).unwrap_or_default();
            return Err(format!("the result cannot be framed: {cause}").into());
        };
        framed.warn("the result", &terminal::notices());
        Ok(framed)
    }
}
