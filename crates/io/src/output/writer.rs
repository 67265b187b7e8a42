//! Joins chunks into one document, with the header, separators and footer of its format.

use std::io::{self, Write};

use super::Format;
use super::geopackage::GeoPackage;
use super::spreadsheet::{csv_row, never_a_formula};

/// Writes chunks as they come, with whatever their format needs before, between and after them.
///
/// A chunk of RDF comes from [`encode_quads`](super::encode_quads). A chunk of expanded JSON-LD or GeoJSON is zero or
/// more JSON values separated by `,\n`. A chunk for a GeoPackage is one place's GeoJSON Feature. In any other format, a
/// chunk is whole lines.
pub struct ChunkWriter<W> {
    format: Format,
    out: W,
    has_header: bool,
    /// A GeoPackage cannot be streamed, so it is built here from the first chunk on, and written at the end.
    package: Option<GeoPackage>,
    /// The names of the further columns that each place has.
    fields: Vec<String>,
}

impl<W: Write> ChunkWriter<W> {
    /// Makes a writer, which writes nothing until its first chunk or its end.
    pub fn new(format: Format, out: W) -> Self {
        Self { format, out, has_header: false, package: None, fields: Vec::new() }
    }

    /// Makes room for further columns of places, which have these names.
    pub fn with_fields(self, fields: Vec<String>) -> Self {
        Self { fields, ..self }
    }

    fn write_header(&mut self) -> io::Result<()> {
        self.has_header = true;
        let header = (self.format.definition().header)();
        if self.format != Format::Csv || self.fields.is_empty() {
            return self.out.write_all(header.as_bytes());
        }
        write!(self.out, "{},", header.trim_end())?;
        self.out.write_all(&csv_row(self.fields.iter().map(|field| never_a_formula(field))))
    }

    /// Writes the next chunk, which may be empty.
    pub fn push(&mut self, chunk: &[u8]) -> io::Result<()> {
        if chunk.is_empty() {
            return Ok(());
        }
        if self.format == Format::GeoPackage {
            let package = self.take_package()?;
            return self.package.insert(package).add(chunk);
        }
        if self.has_header {
            self.out.write_all(self.format.definition().separator.as_bytes())?;
        } else {
            self.write_header()?;
        }
        self.out.write_all(chunk)
    }

    /// Ends the document and flushes it.
    pub fn finish(mut self) -> io::Result<W> {
        if self.format == Format::GeoPackage {
            self.take_package()?.finish(&mut self.out)?;
        } else if !self.has_header {
            self.write_header()?;
        }
        self.out.write_all(self.format.definition().footer.as_bytes())?;
        self.out.flush()?;
        Ok(self.out)
    }

    fn take_package(&mut self) -> io::Result<GeoPackage> {
        match self.package.take() {
            Some(begun) => Ok(begun),
            None => GeoPackage::new(&self.fields),
        }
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
