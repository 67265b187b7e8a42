//! Reading one document by itself.

use std::io;
use std::sync::Arc;

use placegraph_iiif::pipeline::{OtherDocuments, Reading};
use placegraph_iiif::place::Place;
use placegraph_iiif::received::Received;
use placegraph_io::output::{self, ChunkWriter, Format};
use placegraph_io::run;

use super::Reader;
use crate::finding::Finding;

impl Reader {
    /// Reads one JSON document. Whatever is wrong with it is among its findings.
    ///
    /// ```
    /// let document = placegraph::Reader::new().read("<html>Not found</html>");
    /// assert!(document.is_refused());
    /// assert_eq!(document.findings()[0].rule(), "json-syntax");
    /// ```
    pub fn read(&self, bytes: impl AsRef<[u8]>) -> Document {
        let received = Received::whole(Arc::default(), bytes.as_ref().to_vec());
        let (report, outputs) =
            run::on_large_stack(|| self.pipeline.read(&received, &OtherDocuments::default(), DocumentOutputs::of));
        let is_refused = outputs.is_none();
        let DocumentOutputs { nquads, places } = outputs.unwrap_or_default();
        Document {
            findings: report.findings.into_iter().map(Finding).collect(),
            is_refused,
            // Neither can fail, since both are written to memory as UTF-8.
            nquads: String::from_utf8(nquads).unwrap_or_default(),
            geojson: feature_collection(&places).unwrap_or_default(),
        }
    }
}

/// A document that has been read.
#[derive(Clone, Debug)]
pub struct Document {
    findings: Vec<Finding>,
    is_refused: bool,
    nquads: String,
    geojson: String,
}

impl Document {
    /// What is wrong with the document, in the order of its text.
    pub fn findings(&self) -> &[Finding] {
        &self.findings
    }

    /// Whether nothing could be read. The findings say why.
    pub fn is_refused(&self) -> bool {
        self.is_refused
    }

    /// The document's RDF, as N-Quads.
    pub fn nquads(&self) -> &str {
        &self.nquads
    }

    /// The document's places, as a GeoJSON Feature Collection.
    pub fn geojson(&self) -> &str {
        &self.geojson
    }
}

/// What [`Reader::read`] makes of a document. For a refused document, it is empty.
#[derive(Default)]
struct DocumentOutputs {
    nquads: Vec<u8>,
    places: Vec<Place>,
}

impl DocumentOutputs {
    fn of(reading: &Reading<'_, '_>) -> Self {
        let mut nquads = Vec::new();
        output::encode_quads(Format::NQuads, &reading.quads(), &mut nquads);
        Self { nquads, places: reading.places() }
    }
}

/// Places as the text of a GeoJSON Feature Collection.
fn feature_collection(places: &[Place]) -> io::Result<String> {
    let mut writer = ChunkWriter::new(Format::GeoJson, Vec::new());
    for place in places {
        writer.push(&place.to_geojson())?;
    }
    String::from_utf8(writer.finish()?).map_err(io::Error::other)
}
