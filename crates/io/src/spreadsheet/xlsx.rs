//! The cells of an Excel workbook (ECMA-376 part 1, section 18).

use std::io;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::number::Format;
use super::sheets::Sheets;
use super::xml::{Node, damaged, walk};
use crate::source::{Archive, ArchiveMember};

/// What all sheets share.
#[derive(Default)]
struct Shared {
    strings: Vec<String>,
    /// The number of each style's format.
    styles: Vec<usize>,
    formats: FxHashMap<usize, Format>,
    counts_from_1904: bool,
    /// Some programs that cannot calculate say so, and write 0 for every result.
    asks_for_calculation: bool,
}

#[derive(Default)]
struct Cell {
    kind: String,
    style: usize,
    has_formula: bool,
}

/// The text of a string or a cell, without its formula or its phonetic reading.
#[derive(Default)]
struct Content {
    text: String,
    is_open: bool,
    is_phonetic: bool,
}

impl Content {
    fn follow(&mut self, node: &Node<'_>) {
        match node {
            Node::Start(b"t" | b"v", _) => self.is_open = !self.is_phonetic,
            Node::End(b"t" | b"v") => self.is_open = false,
            Node::Start(b"rPh", _) => self.is_phonetic = true,
            Node::End(b"rPh") => self.is_phonetic = false,
            Node::Text(text) if self.is_open => self.text += *text,
            _ => {}
        }
    }

    /// `_x000D_` is a carriage return, and so on.
    fn take(&mut self) -> String {
        let written = std::mem::take(&mut self.text);
        let (mut text, mut rest) = (String::new(), written.as_str());
        while let Some((before, after)) = rest.split_once("_x") {
            let digits = after.get(..5).and_then(|code| code.strip_suffix('_'));
            let sign = digits.and_then(|digits| char::from_u32(u32::from_str_radix(digits, 16).ok()?));
            text += before;
            text += &sign.map_or("_x".to_owned(), String::from);
            rest = &after[if sign.is_some() { 5 } else { 0 }..];
        }
        text + rest
    }
}

pub(super) fn read(archive: &Arc<Archive>, workbook: &ArchiveMember, sheets: &mut Sheets) -> io::Result<()> {
    let part = |name: &str| archive.named(name).ok_or_else(|| damaged(workbook, format_args!("{name} is missing")));
    let (mut shared, mut worksheets, mut listed) = (Shared::default(), FxHashMap::default(), Vec::new());
    let (mut strings, mut styles) = (None, None);
    walk(&part("xl/_rels/workbook.xml.rels")?, |node| {
        if let Node::Start(b"Relationship", attributes) = node {
            let [id, kind, target] = ["Id", "Type", "Target"].map(|name| attributes.text(name).unwrap_or_default());
            let target = target.strip_prefix('/').map_or_else(|| format!("xl/{target}"), str::to_owned);
            sheets.count(id.len() + target.len())?;
            match kind.rsplit('/').next() {
                Some("sharedStrings") => strings = Some(target),
                Some("styles") => styles = Some(target),
                Some("worksheet") => _ = worksheets.insert(id, target),
                _ => {}
            }
        }
        Ok(())
    })?;
    strings.map(|name| shared.read_strings(&part(&name)?, sheets)).transpose()?;
    styles.map(|name| shared.read_styles(&part(&name)?, sheets)).transpose()?;
    walk(workbook, |node| {
        match node {
            Node::Start(b"workbookPr", attributes) => shared.counts_from_1904 |= attributes.is_true("date1904"),
            Node::Start(b"calcPr", attributes) => shared.asks_for_calculation = attributes.is_true("fullCalcOnLoad"),
            Node::Start(b"sheet", attributes) => {
                let is_hidden = attributes.text("state").is_some_and(|state| state != "visible");
                let target = attributes.text("id").and_then(|id| worksheets.remove(&id));
                listed.extend(target.map(|target| (attributes.text("name").unwrap_or_default(), is_hidden, target)));
            }
            _ => {}
        }
        Ok(())
    })?;
    for (name, is_hidden, target) in listed {
        let part = part(&target)?;
        // Many sheets may name one part.
        sheets.count(part.size() as usize / 8)?;
        shared.read_sheet(&part, sheets)?;
        sheets.finish(name, is_hidden)?;
    }
    Ok(())
}

/// The row and column of `B12`.
fn position(reference: &str) -> Option<(usize, usize)> {
    let (letters, digits) = reference.split_at(reference.find(|c: char| !c.is_ascii_uppercase())?);
    let column = (1..=3)
        .contains(&letters.len())
        .then(|| letters.bytes().fold(0, |sum, it| sum * 26 + usize::from(it - b'@')))?;
    Some((digits.parse::<u32>().ok()? as usize, column - 1))
}

impl Shared {
    fn read_strings(&mut self, part: &ArchiveMember, sheets: &mut Sheets) -> io::Result<()> {
        let mut content = Content::default();
        walk(part, |node| {
            content.follow(&node);
            if let Node::End(b"si") = node {
                sheets.count(content.text.len())?;
                self.strings.push(content.take());
            }
            Ok(())
        })
    }

    fn read_styles(&mut self, part: &ArchiveMember, sheets: &mut Sheets) -> io::Result<()> {
        // Named styles and conditional formats have the same elements, in lists of their own.
        let (mut is_in_formats, mut is_in_styles) = (false, false);
        walk(part, |node| {
            match node {
                Node::Start(b"numFmts", _) | Node::End(b"numFmts") => is_in_formats = !is_in_formats,
                Node::Start(b"cellXfs", _) | Node::End(b"cellXfs") => is_in_styles = !is_in_styles,
                Node::Start(b"numFmt", attributes) if is_in_formats => {
                    let code = attributes.text("formatCode").unwrap_or_default();
                    sheets.count((code.len() + 1) * 100)?;
                    self.formats.insert(attributes.number("numFmtId").unwrap_or(0), Format::parse(&code));
                }
                Node::Start(b"xf", attributes) if is_in_styles => {
                    let id = attributes.number("numFmtId").unwrap_or(0);
                    sheets.count(500)?;
                    self.formats.entry(id).or_insert_with(|| Format::built_in(id));
                    self.styles.push(id);
                }
                _ => {}
            }
            Ok(())
        })
    }

    fn read_sheet(&self, part: &ArchiveMember, sheets: &mut Sheets) -> io::Result<()> {
        let (mut line, mut column, mut cell, mut content) = (0, 0, Cell::default(), Content::default());
        let position = |reference: &str| position(reference).ok_or_else(|| damaged(part, "a cell has no position"));
        walk(part, |node| {
            content.follow(&node);
            match node {
                Node::Start(b"row", attributes) => (line, column) = (attributes.number("r").unwrap_or(line + 1), 0),
                Node::Start(b"c", attributes) => {
                    (line, column) = attributes.text("r").map_or(Ok((line, column)), |it| position(&it))?;
                    let (kind, style) = (attributes.text("t").unwrap_or_default(), attributes.number("s").unwrap_or(0));
                    (cell, content) = (Cell { kind, style, has_formula: false }, Content::default());
                }
                Node::Start(b"f", _) => cell.has_formula = true,
                Node::End(b"c") => {
                    let written = content.take();
                    let is_stand_in =
                        (written.is_empty() && cell.kind != "str") || (written == "0" && self.asks_for_calculation);
                    if cell.has_formula && is_stand_in {
                        sheets.set_uncalculated(line);
                    } else if !written.is_empty() {
                        let text = self.text(&cell, written);
                        sheets.set(line, column, &text.ok_or_else(|| damaged(part, format_args!("row {line}")))?)?;
                    }
                    column += 1;
                }
                Node::Start(b"mergeCell", attributes) => {
                    if let Some((first, last)) = attributes.text("ref").unwrap_or_default().split_once(':') {
                        let ((top, left), (bottom, right)) = (position(first)?, position(last)?);
                        sheets.merge(top..bottom + 1, left..right + 1)?;
                    }
                }
                _ => {}
            }
            Ok(())
        })
    }

    fn text(&self, cell: &Cell, written: String) -> Option<String> {
        Some(match cell.kind.as_str() {
            "s" => self.strings.get(written.trim().parse::<usize>().ok()?)?.clone(),
            "b" => if written == "0" { "FALSE" } else { "TRUE" }.to_owned(),
            "" | "n" => {
                let value: f64 = written.trim().parse().ok()?;
                let format = self.styles.get(cell.style).and_then(|id| self.formats.get(id));
                format.map_or_else(|| value.to_string(), |format| format.text(value, self.counts_from_1904))
            }
            _ => written,
        })
    }
}
