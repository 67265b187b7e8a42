//! A Shapefile's attributes, which are a dBASE table.
//!
//! The file is a header, a descriptor for each field, and then rows of fixed width. Nearly every value is padded text.

use std::io;
use std::ops::Range;

use placegraph_text::encoding::CodePage;
use placegraph_text::quoting::Quoted;
use serde_json::{Map, Value};

use super::dbf_encoding::EncodingClues;

const HEADER_BYTES: usize = 32;
const DESCRIPTOR_BYTES: usize = 32;
const END_OF_DESCRIPTORS: u8 = b'\r';
/// The first byte of a row that is deleted.
const DELETED: u8 = b'*';

// The types of field that are read.
const CHARACTER: u8 = b'C';
const NUMERIC: u8 = b'N';
const FLOAT: u8 = b'F';
const LOGICAL: u8 = b'L';
const DATE: u8 = b'D';
const BINARY_INTEGER: u8 = b'I';

/// One column, as the file describes it.
struct DbfField<'b> {
    /// Padded, and in the table's encoding.
    written_name: &'b [u8],
    field_type: u8,
    /// Where its value is in each row.
    bytes: Range<usize>,
}

/// A file cut into its fields and rows, before any text is decoded.
struct DbfLayout<'b> {
    rows: Vec<&'b [u8]>,
    fields: Vec<DbfField<'b>>,
    language_driver: u8,
}

impl<'b> DbfLayout<'b> {
    /// None if the file is damaged or cut short.
    fn parse(bytes: &'b [u8]) -> Option<Self> {
        let header: &[u8; HEADER_BYTES] = bytes.first_chunk()?;
        let row_count = u32::from_le_bytes([header[4], header[5], header[6], header[7]]) as usize;
        let rows_start = usize::from(u16::from_le_bytes([header[8], header[9]]));
        let row_width = usize::from(u16::from_le_bytes([header[10], header[11]]));
        let language_driver = header[29];

        let (descriptors, _) = bytes.get(HEADER_BYTES..rows_start)?.as_chunks::<DESCRIPTOR_BYTES>();
        let mut fields = Vec::new();
        // The first byte of a row says whether it is deleted.
        let mut used_width = 1;
        for descriptor in descriptors.iter().take_while(|descriptor| descriptor[0] != END_OF_DESCRIPTORS) {
            let width = usize::from(descriptor[16]);
            let bytes = used_width..used_width + width;
            fields.push(DbfField { written_name: &descriptor[..11], field_type: descriptor[11], bytes });
            used_width += width;
        }
        if used_width > row_width {
            return None;
        }
        let rows = bytes.get(rows_start..)?.get(..row_count.checked_mul(row_width)?)?;
        Some(Self { rows: rows.chunks(row_width).collect(), fields, language_driver })
    }

    /// The values and the names of fields from which the encoding can be told.
    fn texts_beyond_ascii(&self) -> Vec<&'b [u8]> {
        let text_fields = self.fields.iter().filter(|field| field.field_type == CHARACTER);
        let values = text_fields.flat_map(|field| self.rows.iter().map(|&row| &row[field.bytes.clone()]));
        let names = self.fields.iter().map(|field| field.written_name);
        values.chain(names).map(unpadded).filter(|text| !text.is_ascii()).collect()
    }
}

/// A field that becomes a property of each Feature.
struct DbfAttribute<'b> {
    /// The name of the field, with a number after it if an earlier field has the same.
    name: String,
    field: DbfField<'b>,
}

/// The attributes of a Shapefile's shapes, with a row for each shape.
pub(super) struct DbfTable<'b> {
    rows: Vec<&'b [u8]>,
    attributes: Vec<DbfAttribute<'b>>,
    code_page: CodePage,
}

impl<'b> DbfTable<'b> {
    /// `cpg` is the file that names the table's encoding, and `given_encoding` is `--encoding`, which overrules that.
    pub(super) fn read(
        bytes: &'b [u8],
        given_encoding: Option<CodePage>,
        cpg: Option<&[u8]>,
        warn: &dyn Fn(&str),
    ) -> io::Result<Self> {
        let layout =
            DbfLayout::parse(bytes).ok_or_else(|| io::Error::other("its .dbf file is damaged or cut short"))?;
        let code_page = EncodingClues { given_encoding, cpg, language_driver: layout.language_driver }
            .choose(&layout.texts_beyond_ascii(), warn);
        let mut table = Self { rows: layout.rows, attributes: Vec::new(), code_page };
        for field in layout.fields {
            let mut name = table.text(field.written_name);
            if !matches!(field.field_type, CHARACTER | NUMERIC | FLOAT | LOGICAL | DATE | BINARY_INTEGER) {
                warn(&format!("the attribute {} is a memo or binary, and is left out", Quoted(&name)));
                continue;
            }
            // Names are cut to ten bytes, which can make two alike.
            if table.attributes.iter().any(|earlier| earlier.name == name) {
                name += &format!("_{}", table.attributes.len() + 1);
            }
            table.attributes.push(DbfAttribute { name, field });
        }
        Ok(table)
    }

    /// Deleted rows count too.
    pub(super) fn row_count(&self) -> usize {
        self.rows.len()
    }

    /// A row as the properties of a Feature. None if it is marked as deleted.
    pub(super) fn row(&self, index: usize) -> Option<Map<String, Value>> {
        let row = self.rows.get(index).filter(|row| row[0] != DELETED)?;
        let properties = self.attributes.iter().map(|DbfAttribute { name, field }| {
            (name.clone(), self.value(field.field_type, &row[field.bytes.clone()]))
        });
        Some(properties.collect())
    }

    /// A value that is not of its field's type is kept as a string.
    fn value(&self, field_type: u8, bytes: &[u8]) -> Value {
        if let (BINARY_INTEGER, Ok(bytes)) = (field_type, <[u8; 4]>::try_from(bytes)) {
            return i32::from_le_bytes(bytes).into();
        }
        let text = self.text(bytes);
        match (field_type, text.as_str()) {
            (_, "") | (LOGICAL, "?") | (DATE, "00000000") => Value::Null,
            (NUMERIC | FLOAT, stars) if stars.starts_with('*') => Value::Null,
            (NUMERIC | FLOAT, number) => number_value(number),
            (LOGICAL, "T" | "t" | "Y" | "y") => true.into(),
            (LOGICAL, "F" | "f" | "N" | "n") => false.into(),
            (DATE, day) if day.len() == 8 && day.bytes().all(|byte| byte.is_ascii_digit()) => {
                format!("{}-{}-{}", &day[..4], &day[4..6], &day[6..]).into()
            }
            (_, text) => text.into(),
        }
    }

    fn text(&self, bytes: &[u8]) -> String {
        self.code_page.decode(unpadded(bytes)).text.into_owned()
    }
}

/// An integer, or a fraction with a decimal point or comma, or else the text as it is.
fn number_value(text: &str) -> Value {
    if let Ok(integer) = text.parse::<i64>() {
        integer.into()
    } else if let Ok(fraction) = text.replace(',', ".").parse::<f64>() {
        fraction.into()
    } else {
        text.into()
    }
}

/// Texts are padded with spaces, or end at a zero byte.
fn unpadded(bytes: &[u8]) -> &[u8] {
    bytes[..memchr::memchr(0, bytes).unwrap_or(bytes.len())].trim_ascii()
}
