//! The number formats of an `.xls` file, which `calamine` does not give.
//!
//! The workbook is a stream of records (MS-XLS, 2.1.4). First come those about the whole workbook: its formats, its
//! styles, and where each sheet starts. Then come the cells of each sheet, and every cell names its style.

use std::io::{self, Cursor, Read};

use rustc_hash::FxHashMap;

use super::format::CellFormat;
use super::{CellPosition, damaged};
use crate::spreadsheet::workbook::unsupported;

const FORMULA: u16 = 0x0006;
const END_OF_PART: u16 = 0x000A;
const SHEET: u16 = 0x0085;
const SEVERAL_NUMBERS: u16 = 0x00BD;
const STYLE: u16 = 0x00E0;
const NUMBER: u16 = 0x0203;
const SHORT_NUMBER: u16 = 0x027E;
const FORMAT: u16 = 0x041E;
const START_OF_PART: u16 = 0x0809;
/// The version of Excel 97 and later, whose texts are Unicode.
const BIFF_8: u16 = 0x0600;

/// The workbook's stream of records, from the compound file that holds it.
pub(super) fn workbook_stream(file: &[u8]) -> io::Result<Vec<u8>> {
    let mut file = cfb::CompoundFile::open(Cursor::new(file)).map_err(damaged)?;
    if file.exists("EncryptedPackage") {
        return Err(unsupported("this workbook has a password"));
    }
    let name = ["Workbook", "Book"].into_iter().find(|name| file.exists(name));
    let name = name.ok_or_else(|| unsupported("this is another kind of document"))?;
    let mut stream = Vec::new();
    file.open_stream(name).and_then(|mut source| source.read_to_end(&mut stream)).map_err(damaged)?;
    Ok(stream)
}

#[derive(Default)]
pub(super) struct XlsFormats {
    /// For each style, the id of its number format.
    format_of_style: Vec<u16>,
    formats: FxHashMap<u16, CellFormat>,
    /// Where each sheet's records start in the stream, in the order of the tabs.
    sheet_starts: Vec<usize>,
}

impl XlsFormats {
    pub(super) fn read(stream: &[u8], has_1904_epoch: bool) -> Self {
        let mut found = Self::default();
        let mut is_unicode = true;
        let mut codes = FxHashMap::default();
        for record in records(stream) {
            match record.kind {
                START_OF_PART => is_unicode = record.word(0) == Some(BIFF_8),
                FORMAT => codes.extend(record.word(0).zip(record.format_code(is_unicode))),
                STYLE => found.format_of_style.push(record.word(2).unwrap_or(0)),
                SHEET => {
                    let start = record.body.first_chunk().map_or(0, |&bytes| u32::from_le_bytes(bytes));
                    found.sheet_starts.push(start as usize);
                }
                _ => {}
            }
        }
        for &id in &found.format_of_style {
            let format = || CellFormat::new(id.into(), codes.get(&id).map(String::as_str), has_1904_epoch);
            found.formats.entry(id).or_insert_with(format);
        }
        found
    }

    pub(super) fn of_style(&self, style: u16) -> Option<&CellFormat> {
        self.formats.get(self.format_of_style.get(usize::from(style))?)
    }

    /// The style of each cell of a sheet that may hold a number.
    pub(super) fn styles_of_numbers(&self, stream: &[u8], sheet_index: usize) -> FxHashMap<CellPosition, u16> {
        let sheet = self.sheet_starts.get(sheet_index).and_then(|&start| stream.get(start..));
        let mut styles = FxHashMap::default();
        for record in records(sheet.unwrap_or_default()) {
            // After the row and the first column, each number takes a style of two bytes and a value of four or more.
            let count = match record.kind {
                NUMBER | SHORT_NUMBER | FORMULA => 1,
                SEVERAL_NUMBERS => record.body.len().saturating_sub(6) / 6,
                _ => continue,
            };
            let Some((row, first_column)) = record.word(0).zip(record.word(2)) else { continue };
            for offset in 0..count {
                let position = (u32::from(row), u32::from(first_column) + offset as u32);
                styles.extend(record.word(4 + 6 * offset).map(|style| (position, style)));
            }
        }
        styles
    }
}

struct BiffRecord<'s> {
    kind: u16,
    body: &'s [u8],
}

/// The records from the start of a stream to the end of the part that they begin in.
fn records(mut stream: &[u8]) -> impl Iterator<Item = BiffRecord<'_>> {
    let all = std::iter::from_fn(move || {
        let (&[a, b, c, d], rest) = stream.split_first_chunk()?;
        let (body, rest) = rest.split_at_checked(u16::from_le_bytes([c, d]).into())?;
        stream = rest;
        Some(BiffRecord { kind: u16::from_le_bytes([a, b]), body })
    });
    all.take_while(|record| record.kind != END_OF_PART)
}

impl BiffRecord<'_> {
    /// The two bytes at this offset.
    fn word(&self, offset: usize) -> Option<u16> {
        self.body.get(offset..)?.first_chunk().map(|&bytes| u16::from_le_bytes(bytes))
    }

    /// The text of a `FORMAT` record. It follows the id, the text's length and, in Unicode, a flag for wide characters.
    fn format_code(&self, is_unicode: bool) -> Option<String> {
        let text = self.body.get(if is_unicode { 5 } else { 3 }..)?;
        if is_unicode && self.body[4] & 1 == 1 {
            let units: Vec<u16> = text.as_chunks().0.iter().map(|&unit| u16::from_le_bytes(unit)).collect();
            Some(String::from_utf16_lossy(&units))
        } else {
            Some(text.iter().copied().map(char::from).collect())
        }
    }
}
