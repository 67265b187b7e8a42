//! The cells of an OpenDocument spreadsheet (ODF 1.3 part 3, section 9.1).

use std::io;

use oxsdatatypes::DayTimeDuration;
use rustc_hash::FxHashSet;

use super::builder::{MergedCells, SheetTab, WorkbookBuilder};
use super::number::{LargestUnit, ShownNumber, percentage};
use super::xml::{Attributes, XmlEvent, walk};
use crate::source::ArchiveMember;

/// The attributes that may hold a cell's value. Which is used depends on the cell's type.
const VALUE_ATTRIBUTES: [&str; 5] = ["value", "date-value", "time-value", "boolean-value", "string-value"];

/// Gives `builder` every sheet in the file's `content.xml`.
pub(super) fn read(content: &ArchiveMember, builder: &mut WorkbookBuilder) -> io::Result<()> {
    let mut reader = OdsReader {
        builder,
        style_name: None,
        hidden_styles: FxHashSet::default(),
        tab: None,
        line: 1,
        column: 0,
        row_repeats: 1,
        open_cell: None,
    };
    walk(content, |event| reader.follow(event))
}

/// How far the reading of `content.xml` has come.
struct OdsReader<'b> {
    builder: &'b mut WorkbookBuilder,
    /// The name of the style that was last opened.
    style_name: Option<String>,
    /// The names of the styles that hide a sheet.
    hidden_styles: FxHashSet<String>,
    /// The sheet that is being read.
    tab: Option<SheetTab>,
    line: usize,
    column: usize,
    /// How many rows the current `table-row` element stands for.
    row_repeats: usize,
    open_cell: Option<OdsCell>,
}

impl OdsReader<'_> {
    fn follow(&mut self, event: XmlEvent<'_>) -> io::Result<()> {
        if let Some(cell) = self.open_cell.take_if(|cell| cell.ends_at(&event)) {
            return self.end_cell(&cell);
        }
        if let Some(cell) = &mut self.open_cell {
            cell.follow(&event);
            return Ok(());
        }
        match event {
            XmlEvent::Start(b"style", attributes) => self.style_name = attributes.text("name"),
            XmlEvent::Start(b"table-properties", attributes)
                if attributes.text("display").as_deref() == Some("false") =>
            {
                self.hidden_styles.extend(self.style_name.take());
            }
            XmlEvent::Start(b"table", attributes) => {
                let is_hidden = attributes.text("style-name").is_some_and(|style| self.hidden_styles.contains(&style));
                self.tab = Some(SheetTab { name: attributes.text("name").unwrap_or_default(), is_hidden });
                self.line = 1;
            }
            XmlEvent::End(b"table") => {
                if let Some(tab) = self.tab.take() {
                    self.builder.finish_sheet(tab)?;
                }
            }
            XmlEvent::Start(b"table-row", attributes) => {
                self.column = 0;
                self.row_repeats = attributes.number("number-rows-repeated").unwrap_or(1);
            }
            XmlEvent::End(b"table-row") => self.line += self.row_repeats,
            XmlEvent::Start(b"table-cell" | b"covered-table-cell", attributes) => self.start_cell(&attributes)?,
            _ => {}
        }
        Ok(())
    }

    fn start_cell(&mut self, attributes: &Attributes<'_>) -> io::Result<()> {
        let height = attributes.number("number-rows-spanned").unwrap_or(1);
        let width = attributes.number("number-columns-spanned").unwrap_or(1);
        if height > 1 || width > 1 {
            let merged =
                MergedCells { lines: self.line..self.line + height, columns: self.column..self.column + width };
            self.builder.merge(merged)?;
        }
        self.open_cell = Some(OdsCell::new(attributes));
        Ok(())
    }

    fn end_cell(&mut self, cell: &OdsCell) -> io::Result<()> {
        let text = cell.text();
        if text.is_empty() && cell.has_formula && cell.value_type.is_none() && cell.shown.is_empty() {
            self.builder.note_uncalculated(self.line);
        }
        // Setting no cell is charged nothing, so it must not be repeated for each of millions of rows.
        if !text.trim().is_empty() && cell.repeats > 0 {
            for line in self.line..self.line + self.row_repeats {
                for column in self.column..self.column + cell.repeats {
                    self.builder.set_cell(line, column, &text)?;
                }
            }
        }
        self.column += cell.repeats;
        Ok(())
    }
}

/// A `table-cell` element, as far as it has been read.
struct OdsCell {
    value_type: Option<String>,
    /// The value as it is stored, without its format.
    value: Option<String>,
    has_formula: bool,
    /// How many columns the element stands for.
    repeats: usize,
    /// The cell's text as the spreadsheet program showed it.
    shown: String,
    /// How many elements are open within the cell.
    depth: usize,
    /// Whether the reader is in one of the cell's own paragraphs, and not in that of a comment or a drawing.
    is_in_paragraph: bool,
}

impl OdsCell {
    fn new(attributes: &Attributes<'_>) -> Self {
        Self {
            value_type: attributes.text("value-type"),
            value: VALUE_ATTRIBUTES.iter().find_map(|name| attributes.text(name)),
            has_formula: attributes.text("formula").is_some(),
            repeats: attributes.number("number-columns-repeated").unwrap_or(1),
            shown: String::new(),
            depth: 0,
            is_in_paragraph: false,
        }
    }

    fn ends_at(&self, event: &XmlEvent<'_>) -> bool {
        self.depth == 0 && matches!(event, XmlEvent::End(_))
    }

    /// Takes an event from within the cell.
    fn follow(&mut self, event: &XmlEvent<'_>) {
        match event {
            XmlEvent::Start(name, _) => {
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
            XmlEvent::Text(text) if self.is_in_paragraph => self.shown += *text,
            XmlEvent::Text(_) => {}
            XmlEvent::End(_) => {
                self.depth -= 1;
                if self.depth == 0 {
                    self.is_in_paragraph = false;
                }
            }
        }
    }

    /// The text that the cell counts as. A number has all its digits, however few were shown.
    fn text(&self) -> String {
        let shown = self.shown.trim();
        let value = self.value.as_deref().unwrap_or_default();
        // A formula that failed may have the value 0. `###` is no error, but a number too wide for its column.
        let is_error = (shown.starts_with('#') && !shown.starts_with("##")) || shown.starts_with("Err:");
        match (self.value_type.as_deref(), value.parse::<f64>()) {
            (Some("float" | "currency"), Ok(number)) if !is_error => ShownNumber::new(shown).number(number),
            (Some("percentage"), Ok(number)) if !is_error => percentage(number),
            (Some("time"), _) if !is_error => time_text(value, shown).unwrap_or_else(|| value.to_owned()),
            (Some("date"), _) if !is_error => value.split('T').next().unwrap_or(value).to_owned(),
            _ if shown.is_empty() => value.to_owned(),
            _ => shown.to_owned(),
        }
    }
}

/// A length of time such as `PT38H42M30S` as it was typed, although a format may hide its seconds or its whole days.
fn time_text(value: &str, shown: &str) -> Option<String> {
    let seconds = f64::from(oxsdatatypes::Double::from(value.parse::<DayTimeDuration>().ok()?.as_seconds()));
    let shown = ShownNumber::new(shown);
    // The format is in another part of the file, but the first number that it showed tells which unit it starts with.
    let minutes = (seconds.abs() / 60.0) as u64;
    let starts_with_minutes = minutes > 0 && shown.first_integer() == Some(minutes);
    Some(shown.time(seconds, if starts_with_minutes { LargestUnit::Minutes } else { LargestUnit::Hours }))
}
