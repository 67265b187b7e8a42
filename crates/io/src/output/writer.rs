//! Joins chunks into one document, with the header, separators and footer of its format.

use std::io::{self, Write};

use super::Format;
use super::geopackage::GeoPackage;

/// Frames a stream of chunks.
///
/// A chunk of RDF comes from [`encode_quads`](super::encode_quads). One of expanded JSON-LD or
/// GeoJSON is zero or more JSON values separated by `,\n`; one of the other formats is whole lines.
pub struct ChunkWriter<W> {
    format: Format,
    out: W,
    started: bool,
    /// This format is not a stream. Each of its chunks is one place's GeoJSON.
    package: Option<GeoPackage>,
}

impl<W: Write> ChunkWriter<W> {
    /// Writes nothing yet.
    pub fn new(format: Format, out: W) -> Self {
        Self { format, out, started: false, package: None }
    }

    /// Writes the next chunk, which may be empty.
    pub fn push(&mut self, chunk: &[u8]) -> io::Result<()> {
        if chunk.is_empty() {
            return Ok(());
        }
        if self.format == Format::GeoPackage {
            let package = self.package.take().map_or_else(GeoPackage::new, Ok)?;
            return self.package.insert(package).add(chunk);
        }
        if self.started {
            self.out.write_all(self.format.definition().separator.as_bytes())?;
        } else {
            self.out.write_all((self.format.definition().header)().as_bytes())?;
            self.started = true;
        }
        self.out.write_all(chunk)
    }

    /// Ends the document and flushes it.
    pub fn finish(mut self) -> io::Result<W> {
        if self.format == Format::GeoPackage {
            self.package.take().map_or_else(GeoPackage::new, Ok)?.finish(&mut self.out)?;
        } else if !self.started {
            self.out.write_all((self.format.definition().header)().as_bytes())?;
        }
        self.out.write_all(self.format.definition().footer.as_bytes())?;
        self.out.flush()?;
        Ok(self.out)
    }
}

#[cfg(test)]
mod tests {
    use serde_json::{Value, json};

    use super::*;

    fn join(format: Format, chunks: &[&str]) -> Vec<u8> {
        let mut writer = ChunkWriter::new(format, Vec::new());
        for chunk in chunks {
            writer.push(chunk.as_bytes()).unwrap();
        }
        writer.finish().unwrap()
    }

    fn join_json(format: Format, chunks: &[&str]) -> Value {
        serde_json::from_slice(&join(format, chunks)).unwrap()
    }

    #[test]
    fn json_chunks_form_one_array_whichever_are_empty() {
        let chunks = ["", "1,\n2", "", "3", ""];
        assert_eq!(join_json(Format::Expanded, &chunks), json!([1, 2, 3]));
        assert_eq!(join_json(Format::GeoJson, &chunks), json!({ "type": "FeatureCollection", "features": [1, 2, 3] }));
    }

    #[test]
    fn output_without_chunks_is_an_empty_document() {
        assert_eq!(join_json(Format::Expanded, &[]), json!([]));
        assert_eq!(join_json(Format::GeoJson, &[""])["features"], json!([]));
        assert_eq!(join_json(Format::JsonLd, &[])["@graph"], json!([]));
        assert_eq!(join(Format::GeoJsonLines, &[]), b"");
    }

    #[test]
    fn lines_pass_through_unchanged() {
        assert_eq!(join(Format::GeoJsonLines, &["1\n2\n", "", "3\n"]), b"1\n2\n3\n");
    }
}
