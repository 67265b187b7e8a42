//! The cells of an OpenDocument spreadsheet (ODF 1.3 part 3, section 9.1).

use std::io;

use rustc_hash::FxHashSet;

use super::number::with_words;
use super::sheets::Sheets;
use super::xml::{Attributes, Node, walk};
use crate::source::ArchiveMember;

struct Cell {
    kind: Option<String>,
    value: Option<String>,
    has_formula: bool,
    repeats: usize,
    /// Its text as the program showed it.
    shown: String,
    /// How many elements are open within it.
    depth: usize,
    /// In a paragraph of its own, and not one of a comment or drawing.
    is_in_paragraph: bool,
}

impl Cell {
    fn new(attributes: &Attributes<'_>) -> Self {
        let values = ["value", "date-value", "time-value", "boolean-value", "string-value"];
        Self {
            kind: attributes.text("value-type"),
            value: values.iter().find_map(|name| attributes.text(name)),
            has_formula: attributes.text("formula").is_some(),
            repeats: attributes.number("number-columns-repeated").unwrap_or(1),
            shown: String::new(),
            depth: 0,
            is_in_paragraph: false,
        }
    }

    /// Takes a node from within it. False at its end.
    fn follow(&mut self, node: &Node<'_>) -> bool {
        match node {
            Node::Start(name, _) => {
                self.depth += 1;
                match *name {
                    b"p" | b"h" if self.depth == 1 => {
                        self.is_in_paragraph = true;
                        self.shown.push('\n');
                    }
                    b"s" | b"tab" if self.is_in_paragraph => self.shown.push(' '),
                    b"line-break" if self.is_in_paragraph => self.shown.push('\n'),
                    _ => {}
                }
            }
            Node::Text(text) if self.is_in_paragraph => self.shown += *text,
            Node::Text(_) => {}
            Node::End(_) if self.depth == 0 => return false,
            Node::End(_) => {
                self.depth -= 1;
                self.is_in_paragraph &= self.depth > 0;
            }
        }
        true
    }

    fn text(&self) -> String {
        let (shown, value) = (self.shown.trim(), self.value.as_deref().unwrap_or_default());
        // A formula that failed may have the value 0.
        let is_error = (shown.starts_with('#') && !shown.starts_with("##")) || shown.starts_with("Err:");
        match (self.kind.as_deref(), value.parse::<f64>()) {
            (Some("float" | "currency"), Ok(number)) if !is_error => {
                let is_digit = |c: char| c.is_ascii_digit();
                match shown.find(is_digit).zip(shown.rfind(is_digit)) {
                    // With the zeros that it starts with.
                    _ if shown.chars().all(is_digit) && shown.parse() == Ok(number) => shown.to_owned(),
                    Some((first, last)) => with_words(number, &shown[..first], &shown[last + 1..]),
                    None => number.to_string(),
                }
            }
            (Some("percentage"), Ok(number)) if shown.is_empty() => format!("{}%", number * 100.0),
            (Some("date"), _) if !is_error => value.split('T').next().unwrap_or(value).to_owned(),
            _ => if shown.is_empty() { value } else { shown }.to_owned(),
        }
    }
}

pub(super) fn read(content: &ArchiveMember, sheets: &mut Sheets) -> io::Result<()> {
    let (mut style, mut hidden_styles, mut sheet) = (None, FxHashSet::default(), None);
    let (mut line, mut column, mut row_repeats) = (1, 0, 1);
    let mut open: Option<Cell> = None;
    walk(content, |node| {
        if open.as_mut().is_some_and(|cell| cell.follow(&node)) {
            return Ok(());
        }
        if let Some(cell) = open.take() {
            let text = cell.text();
            if text.is_empty() && cell.has_formula && cell.kind.is_none() && cell.shown.is_empty() {
                sheets.set_uncalculated(line);
            }
            if !text.trim().is_empty() && cell.repeats > 0 {
                for line in line..line + row_repeats {
                    (column..column + cell.repeats).try_for_each(|column| sheets.set(line, column, &text))?;
                }
            }
            column += cell.repeats;
            return Ok(());
        }
        match node {
            Node::Start(b"style", attributes) => style = attributes.text("name"),
            Node::Start(b"table-properties", attributes)
                if attributes.text("display").is_some_and(|it| it == "false") =>
            {
                hidden_styles.extend(style.take());
            }
            Node::Start(b"table", attributes) => {
                let is_hidden = attributes.text("style-name").is_some_and(|style| hidden_styles.contains(&style));
                (sheet, line) = (Some((attributes.text("name").unwrap_or_default(), is_hidden)), 1);
            }
            Node::End(b"table") => sheet.take().map_or(Ok(()), |(name, is_hidden)| sheets.finish(name, is_hidden))?,
            Node::Start(b"table-row", attributes) => {
                (column, row_repeats) = (0, attributes.number("number-rows-repeated").unwrap_or(1));
            }
            Node::End(b"table-row") => line += row_repeats,
            Node::Start(b"table-cell" | b"covered-table-cell", attributes) => {
                let [height, width] =
                    ["number-rows-spanned", "number-columns-spanned"].map(|name| attributes.number(name).unwrap_or(1));
                if height > 1 || width > 1 {
                    sheets.merge(line..line + height, column..column + width)?;
                }
                open = Some(Cell::new(&attributes));
            }
            _ => {}
        }
        Ok(())
    })
}
