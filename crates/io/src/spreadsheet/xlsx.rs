//! The cells of an Excel workbook (ECMA-376 part 1, section 18).
//!
//! The file is a zip archive of XML parts. One part lists the sheets, another says which part holds each, and two more
//! hold the strings and the number formats that cells refer to by position.

use std::io;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::builder::{MergedCells, SheetTab, WorkbookBuilder};
use super::number::{DateSystem, NumberFormat};
use super::xml::{Attributes, XmlEvent, damaged, walk};
use crate::source::{Archive, ArchiveMember};

/// Many sheets may name one part, so each reading of a part is charged: one byte for this many of its XML.
const XML_BYTES_PER_CHARGED_BYTE: usize = 8;
/// What a parsed number format is charged for each byte of its code.
const BYTES_PER_FORMAT_SIGN: usize = 100;
/// What a style is charged, with the built-in format that it may bring.
const STYLE_BYTES: usize = 500;

/// Gives `builder` every worksheet. `workbook` is the part `xl/workbook.xml`.
pub(super) fn read(archive: &Arc<Archive>, workbook: &ArchiveMember, builder: &mut WorkbookBuilder) -> io::Result<()> {
    let part = |name: &str| archive.named(name).ok_or_else(|| damaged(workbook, format_args!("{name} is missing")));
    let names = PartNames::read(&part("xl/_rels/workbook.xml.rels")?, builder)?;
    let mut reader = XlsxReader::default();
    if let Some(name) = &names.strings {
        reader.read_strings(&part(name)?, builder)?;
    }
    if let Some(name) = &names.styles {
        reader.read_styles(&part(name)?, builder)?;
    }
    for ListedSheet { tab, part_name } in reader.read_workbook(workbook, names.worksheets)? {
        let sheet = part(&part_name)?;
        builder.charge(sheet.size() as usize / XML_BYTES_PER_CHARGED_BYTE)?;
        reader.read_sheet(&sheet, builder)?;
        builder.finish_sheet(tab)?;
    }
    Ok(())
}

/// Where the parts of the workbook are in its archive.
#[derive(Default)]
struct PartNames {
    strings: Option<String>,
    styles: Option<String>,
    /// By the id of the relationship, which is how the list of sheets refers to them.
    worksheets: FxHashMap<String, String>,
}

impl PartNames {
    fn read(relationships: &ArchiveMember, builder: &mut WorkbookBuilder) -> io::Result<Self> {
        let mut names = Self::default();
        walk(relationships, |event| {
            let XmlEvent::Start(b"Relationship", attributes) = event else { return Ok(()) };
            let id = attributes.text("Id").unwrap_or_default();
            let target = attributes.text("Target").unwrap_or_default();
            let name = match target.strip_prefix('/') {
                Some(from_root) => from_root.to_owned(),
                None => format!("xl/{target}"),
            };
            builder.charge(id.len() + name.len())?;
            match attributes.text("Type").unwrap_or_default().rsplit('/').next() {
                Some("sharedStrings") => names.strings = Some(name),
                Some("styles") => names.styles = Some(name),
                Some("worksheet") => _ = names.worksheets.insert(id, name),
                _ => {}
            }
            Ok(())
        })?;
        Ok(names)
    }
}

/// A worksheet in the workbook's list of sheets.
struct ListedSheet {
    tab: SheetTab,
    part_name: String,
}

/// What all the sheets of a workbook share, which is needed to read any of them.
#[derive(Default)]
struct XlsxReader {
    strings: Vec<String>,
    /// For each style, the id of its number format.
    format_of_style: Vec<usize>,
    formats: FxHashMap<usize, NumberFormat>,
    date_system: DateSystem,
    /// Some programs that cannot calculate say so, and write 0 for every result.
    asks_for_calculation: bool,
}

impl XlsxReader {
    /// Takes the workbook's settings, and lists its worksheets in the order of their tabs.
    fn read_workbook(
        &mut self,
        workbook: &ArchiveMember,
        mut part_names: FxHashMap<String, String>,
    ) -> io::Result<Vec<ListedSheet>> {
        let mut listed = Vec::new();
        walk(workbook, |event| {
            match event {
                XmlEvent::Start(b"workbookPr", attributes) if attributes.is_true("date1904") => {
                    self.date_system = DateSystem::From1904;
                }
                XmlEvent::Start(b"calcPr", attributes) => {
                    self.asks_for_calculation = attributes.is_true("fullCalcOnLoad")
                }
                XmlEvent::Start(b"sheet", attributes) => {
                    if let Some(part_name) = attributes.text("id").and_then(|id| part_names.remove(&id)) {
                        let name = attributes.text("name").unwrap_or_default();
                        let is_hidden = attributes.text("state").is_some_and(|state| state != "visible");
                        listed.push(ListedSheet { tab: SheetTab { name, is_hidden }, part_name });
                    }
                }
                _ => {}
            }
            Ok(())
        })?;
        Ok(listed)
    }

    fn read_strings(&mut self, part: &ArchiveMember, builder: &mut WorkbookBuilder) -> io::Result<()> {
        let mut string = TextCollector::default();
        walk(part, |event| {
            string.follow(&event);
            if let XmlEvent::End(b"si") = event {
                builder.charge(string.escaped.len())?;
                self.strings.push(string.take());
            }
            Ok(())
        })
    }

    fn read_styles(&mut self, part: &ArchiveMember, builder: &mut WorkbookBuilder) -> io::Result<()> {
        // Named styles and conditional formats have the same elements, in lists of their own.
        let mut is_in_formats = false;
        let mut is_in_styles = false;
        walk(part, |event| {
            match event {
                XmlEvent::Start(b"numFmts", _) | XmlEvent::End(b"numFmts") => is_in_formats = !is_in_formats,
                XmlEvent::Start(b"cellXfs", _) | XmlEvent::End(b"cellXfs") => is_in_styles = !is_in_styles,
                XmlEvent::Start(b"numFmt", attributes) if is_in_formats => {
                    let code = attributes.text("formatCode").unwrap_or_default();
                    builder.charge((code.len() + 1) * BYTES_PER_FORMAT_SIGN)?;
                    self.formats.insert(attributes.number("numFmtId").unwrap_or(0), NumberFormat::parse(&code));
                }
                XmlEvent::Start(b"xf", attributes) if is_in_styles => {
                    let id = attributes.number("numFmtId").unwrap_or(0);
                    builder.charge(STYLE_BYTES)?;
                    self.formats.entry(id).or_insert_with(|| NumberFormat::built_in(id));
                    self.format_of_style.push(id);
                }
                _ => {}
            }
            Ok(())
        })
    }

    fn read_sheet(&self, part: &ArchiveMember, builder: &mut WorkbookBuilder) -> io::Result<()> {
        let parse_address =
            |reference: &str| CellAddress::parse(reference).ok_or_else(|| damaged(part, "a cell has no position"));
        // A row or a cell that does not state its position follows the one before.
        let mut address = CellAddress { line: 0, column: 0 };
        let mut cell = XlsxCell::default();
        walk(part, |event| {
            cell.content.follow(&event);
            match event {
                XmlEvent::Start(b"row", attributes) => {
                    address = CellAddress { line: attributes.number("r").unwrap_or(address.line + 1), column: 0 };
                }
                XmlEvent::Start(b"c", attributes) => {
                    if let Some(reference) = attributes.text("r") {
                        address = parse_address(&reference)?;
                    }
                    cell = XlsxCell::new(&attributes);
                }
                XmlEvent::Start(b"f", _) => cell.has_formula = true,
                XmlEvent::End(b"c") => {
                    let stored = cell.content.take();
                    if self.is_uncalculated(&cell, &stored) {
                        builder.note_uncalculated(address.line);
                    } else if !stored.is_empty() {
                        let text = self.cell_text(&cell, stored);
                        let text = text.ok_or_else(|| damaged(part, format_args!("row {}", address.line)))?;
                        builder.set_cell(address.line, address.column, &text)?;
                    }
                    address.column += 1;
                }
                XmlEvent::Start(b"mergeCell", attributes) => {
                    if let Some((first, last)) = attributes.text("ref").unwrap_or_default().split_once(':') {
                        let first = parse_address(first)?;
                        let last = parse_address(last)?;
                        builder.merge(MergedCells {
                            lines: first.line..last.line + 1,
                            columns: first.column..last.column + 1,
                        })?;
                    }
                }
                _ => {}
            }
            Ok(())
        })
    }

    /// Whether the cell has a formula, and `stored` only stands in for the formula's result.
    fn is_uncalculated(&self, cell: &XlsxCell, stored: &str) -> bool {
        // The type `str` says that the result is a text, which may rightly be empty.
        let lacks_result = stored.is_empty() && cell.value_type != "str";
        cell.has_formula && (lacks_result || (stored == "0" && self.asks_for_calculation))
    }

    /// The text that a cell counts as. None if `stored` is not a value of the cell's type.
    fn cell_text(&self, cell: &XlsxCell, stored: String) -> Option<String> {
        Some(match cell.value_type.as_str() {
            "s" => self.strings.get(stored.trim().parse::<usize>().ok()?)?.clone(),
            "b" if stored == "0" => "FALSE".to_owned(),
            "b" => "TRUE".to_owned(),
            "" | "n" => {
                let value: f64 = stored.trim().parse().ok()?;
                match self.format_of_style.get(cell.style).and_then(|id| self.formats.get(id)) {
                    Some(format) => format.text(value, self.date_system),
                    None => value.to_string(),
                }
            }
            _ => stored,
        })
    }
}

/// Where a cell is. Lines count from 1, and columns from 0.
struct CellAddress {
    line: usize,
    column: usize,
}

impl CellAddress {
    /// Reads a reference such as `B12`. No column has more than three letters.
    fn parse(reference: &str) -> Option<Self> {
        let (letters, digits) = reference.split_at(reference.find(|sign: char| !sign.is_ascii_uppercase())?);
        if !(1..=3).contains(&letters.len()) {
            return None;
        }
        let column_from_1 = letters.bytes().fold(0, |sum, letter| sum * 26 + usize::from(letter - b'A' + 1));
        Some(Self { line: digits.parse::<u32>().ok()? as usize, column: column_from_1 - 1 })
    }
}

/// A `c` element, as far as it has been read.
#[derive(Default)]
struct XlsxCell {
    /// `s` for a shared string, `b` for a Boolean, and `n` or nothing for a number. The other types are texts.
    value_type: String,
    style: usize,
    has_formula: bool,
    content: TextCollector,
}

impl XlsxCell {
    fn new(attributes: &Attributes<'_>) -> Self {
        Self {
            value_type: attributes.text("t").unwrap_or_default(),
            style: attributes.number("s").unwrap_or(0),
            ..Self::default()
        }
    }
}

/// Gathers the text of a shared string or a cell, without its formula or its phonetic reading.
#[derive(Default)]
struct TextCollector {
    escaped: String,
    is_collecting: bool,
    is_in_phonetic_reading: bool,
}

impl TextCollector {
    fn follow(&mut self, event: &XmlEvent<'_>) {
        match event {
            XmlEvent::Start(b"t" | b"v", _) => self.is_collecting = !self.is_in_phonetic_reading,
            XmlEvent::End(b"t" | b"v") => self.is_collecting = false,
            XmlEvent::Start(b"rPh", _) => self.is_in_phonetic_reading = true,
            XmlEvent::End(b"rPh") => self.is_in_phonetic_reading = false,
            XmlEvent::Text(text) if self.is_collecting => self.escaped += *text,
            _ => {}
        }
    }

    /// Takes the text so far, with Excel's escapes resolved: `_x000D_` is a carriage return, and so on.
    fn take(&mut self) -> String {
        let escaped = std::mem::take(&mut self.escaped);
        let mut text = String::new();
        let mut rest = escaped.as_str();
        while let Some((before, after)) = rest.split_once("_x") {
            text += before;
            if let Some((sign, after_escape)) = split_escape(after) {
                text.push(sign);
                rest = after_escape;
            } else {
                text += "_x";
                rest = after;
            }
        }
        text + rest
    }
}

/// If a text starts like `000D_`, the character with that code, and the rest of the text.
fn split_escape(text: &str) -> Option<(char, &str)> {
    let (code, rest) = text.split_at_checked("000D_".len())?;
    let sign = char::from_u32(u32::from_str_radix(code.strip_suffix('_')?, 16).ok()?)?;
    Some((sign, rest))
}
