//! A review sheet as its owner has left it, and adding to it without changing what she wrote.

use std::io::{self, Write};
use std::path::Path;

use placegraph_io::destination::Destination;
use placegraph_io::spreadsheet::{Misalignment, Rows, Workbook};
use placegraph_text::encoding::CodePage;
use rustc_hash::{FxHashMap, FxHashSet};

use super::rows::{ManifestRows, NewRow};
use super::{Decision, EVIDENCE_CHANGED, HEADINGS, NEW, Proposed, evidence_key};
use crate::locate::file;
use crate::rewriting::RewriteLog;

/// Without this at the start of a CSV file, Excel takes it to be in the system's old code page.
const BYTE_ORDER_MARK: &str = "\u{FEFF}";
const NUMBER_HEADINGS: [&str; 6] = ["latitude", "longitude", "west", "south", "east", "north"];

/// Why a file cannot be added to. It then stays as it is.
#[derive(Debug, thiserror::Error)]
enum UnusableSheet {
    #[error(
        "{0} is there already, and is no review sheet in CSV with the columns `manifest` and `evidence`; name another"
    )]
    Foreign(String),
    #[error("{name}:{line}: a quotation mark is not closed, so the sheet cannot be added to; mend that row")]
    OpenQuote { name: String, line: usize },
}

/// What a merge has done, in rows.
#[derive(Default)]
pub(super) struct SheetChanges {
    pub proposals: usize,
    pub doubts: usize,
    pub unplaced: usize,
    /// The rows that were there.
    pub kept: usize,
    /// Those of them whose evidence is gone.
    pub outdated: usize,
}

/// All the cells of a sheet, as they were written.
pub(super) struct ReviewSheet {
    separator: u8,
    /// The rows above the header, such as a title.
    preamble: Vec<Vec<String>>,
    /// It has each of the [`HEADINGS`], and no row is longer.
    header: Vec<String>,
    rows: Vec<Vec<String>>,
}

fn is_header(cells: &[String]) -> bool {
    ["manifest", "evidence"].iter().all(|heading| cells.iter().any(|cell| cell.trim().eq_ignore_ascii_case(heading)))
}

impl ReviewSheet {
    /// The sheet at `path`, or an empty one if there is no such file, or nothing in it.
    pub(super) fn open(path: &Path, encoding: Option<CodePage>, log: &mut RewriteLog) -> io::Result<Self> {
        let bytes = if path.is_file() { file::read_plain(path)? } else { Vec::new() };
        let name = path.display().to_string();
        if Workbook::starts(&bytes) {
            return Err(io::Error::other(UnusableSheet::Foreign(name)));
        }
        let text = file::decode(&bytes, encoding, &name, log);
        let mut sheet = if text.trim().is_empty() {
            Self { separator: b',', preamble: Vec::new(), header: Vec::new(), rows: Vec::new() }
        } else {
            Self::parse(&text, name).map_err(io::Error::other)?
        };
        // A column may have notes and no heading, so new columns go beyond the longest row.
        let width = sheet.rows.iter().map(Vec::len).fold(sheet.header.len(), usize::max);
        sheet.header.resize(width, String::new());
        for heading in HEADINGS {
            if sheet.column(heading).is_none() {
                sheet.header.push(heading.to_owned());
            }
        }
        for row in &mut sheet.rows {
            row.resize(sheet.header.len(), String::new());
        }
        Ok(sheet)
    }

    fn parse(text: &str, name: String) -> Result<Self, UnusableSheet> {
        let found = Rows::of_text(text).find_map(|rows| Some((rows, rows.iter().find(|row| is_header(&row.cells))?)));
        let Some((rows @ Rows::Text { separator, .. }, header)) = found else {
            return Err(UnusableSheet::Foreign(name));
        };
        if let Some(row) =
            rows.below(&header).find(|row| matches!(rows.misalignment(&header, row), Some(Misalignment::OpenQuote)))
        {
            return Err(UnusableSheet::OpenQuote { name, line: row.line });
        }
        // `Rows` trims its cells, and leaves out the empty rows.
        let reader = csv::ReaderBuilder::new()
            .delimiter(separator)
            .has_headers(false)
            .flexible(true)
            .from_reader(text.as_bytes());
        let mut preamble: Vec<Vec<String>> =
            reader.into_records().flatten().map(|record| record.iter().map(str::to_owned).collect()).collect();
        let position = preamble.iter().position(|cells| is_header(cells)).ok_or(UnusableSheet::Foreign(name))?;
        let mut rows = preamble.split_off(position);
        Ok(Self { separator, preamble, header: rows.remove(0), rows })
    }

    fn column(&self, heading: &str) -> Option<usize> {
        self.header.iter().position(|cell| cell.trim().eq_ignore_ascii_case(heading))
    }

    fn cell<'r>(&self, row: &'r [String], heading: &str) -> &'r str {
        self.column(heading).map_or("", |position| row[position].trim())
    }

    /// A sheet of an earlier release has no keys.
    fn key(&self, row: &[String]) -> String {
        match self.cell(row, "key") {
            "" => evidence_key(["manifest", "resource", "evidence"].map(|heading| self.cell(row, heading))),
            key => key.to_owned(),
        }
    }

    /// Marks the rows whose evidence is gone, and appends the rows that the sheet lacks.
    pub(super) fn merge(&mut self, manifests: &[ManifestRows]) -> SheetChanges {
        let kept = self.rows.iter().filter(|row| row.iter().any(|cell| !cell.trim().is_empty())).count();
        let mut changes = SheetChanges { kept, outdated: self.mark_outdated(manifests), ..SheetChanges::default() };
        let known = KnownRows::of(self);
        let has_decimal_commas = self.separator != b','
            && self.rows.iter().any(|row| NUMBER_HEADINGS.iter().any(|heading| self.cell(row, heading).contains(',')));
        for new in manifests.iter().flat_map(|manifest| &manifest.rows).filter(|new| known.lacks(new)) {
            match (new.cell("source"), new.cell("evidence")) {
                ("", "") => changes.unplaced += 1,
                ("", _) => changes.doubts += 1,
                _ if Proposed::read(new.cell("proposed")).is_some_and(|proposed| proposed.is_guess) => {
                    changes.doubts += 1
                }
                _ => changes.proposals += 1,
            }
            let mut row = vec![String::new(); self.header.len()];
            for (heading, cell) in HEADINGS.into_iter().zip(&new.0) {
                let Some(position) = self.column(heading) else { continue };
                row[position] = match heading {
                    "status" if kept > 0 && cell.is_empty() => NEW.to_owned(),
                    _ if has_decimal_commas && NUMBER_HEADINGS.contains(&heading) => cell.replace('.', ","),
                    _ => cell.clone(),
                };
            }
            self.rows.push(row);
        }
        changes
    }

    /// Returns how many rows are marked. Only the rows of the Manifests that were read can be judged.
    fn mark_outdated(&mut self, manifests: &[ManifestRows]) -> usize {
        let judged: FxHashSet<&str> = manifests
            .iter()
            .filter(|manifest| !manifest.has_stated_place)
            .map(|manifest| manifest.name.as_str())
            .collect();
        let current: FxHashSet<&str> =
            manifests.iter().flat_map(|manifest| &manifest.rows).map(|row| row.cell("key")).collect();
        let Some(status) = self.column("status") else { return 0 };
        let mut rows = std::mem::take(&mut self.rows);
        let mut outdated = 0;
        for row in &mut rows {
            if self.cell(row, "evidence").is_empty() || !judged.contains(self.cell(row, "manifest")) {
                continue;
            }
            // She may have written in this column too.
            let hers = row[status].replace(EVIDENCE_CHANGED, "");
            let hers = hers.trim_start_matches([':', ' ']);
            if !current.contains(self.key(row).as_str()) {
                outdated += 1;
                row[status] = if matches!(hers, "" | NEW) {
                    EVIDENCE_CHANGED.to_owned()
                } else {
                    format!("{EVIDENCE_CHANGED}: {hers}")
                };
            } else if row[status].starts_with(EVIDENCE_CHANGED) {
                row[status] = hers.to_owned();
            }
        }
        self.rows = rows;
        outdated
    }

    /// Replaces the file all at once.
    pub(super) fn save(&self, path: &Path) -> io::Result<()> {
        let start = Vec::from(BYTE_ORDER_MARK);
        let mut writer = csv::WriterBuilder::new().delimiter(self.separator).flexible(true).from_writer(start);
        for row in self.preamble.iter().chain([&self.header]).chain(&self.rows) {
            writer.write_record(row)?;
        }
        writer.flush()?;
        let mut destination = Destination::create(Some(path))?;
        destination.write_all(writer.get_ref())?;
        destination.commit()
    }
}

/// What the rows of a sheet already cover.
#[derive(Default)]
struct KnownRows {
    manifests: FxHashSet<String>,
    /// For each key, whether one of its rows has a place or a decision. If none has, its rows are open doubts.
    is_settled: FxHashMap<String, bool>,
    /// The `manifest`, `resource`, `role` and `gazetteerEntry` of each rejected row.
    rejected: FxHashSet<[String; 4]>,
}

/// The columns that tell one named place of one resource from any other.
const PLACE_HEADINGS: [&str; 4] = ["manifest", "resource", "role", "gazetteerEntry"];

impl KnownRows {
    fn of(sheet: &ReviewSheet) -> Self {
        let mut known = Self::default();
        for row in &sheet.rows {
            known.manifests.insert(sheet.cell(row, "manifest").to_owned());
            let settling = ["source", "decision", "label", "wkt"].into_iter().chain(NUMBER_HEADINGS);
            let is_settled = settling.map(|heading| sheet.cell(row, heading)).any(|cell| !cell.is_empty());
            *known.is_settled.entry(sheet.key(row)).or_default() |= is_settled;
            if Decision::read(sheet.cell(row, "decision")) == Some(Decision::Reject) {
                known.rejected.insert(PLACE_HEADINGS.map(|heading| sheet.cell(row, heading).to_owned()));
            }
        }
        known
    }

    fn lacks(&self, new: &NewRow) -> bool {
        if new.cell("evidence").is_empty() {
            return !self.manifests.contains(new.cell("manifest"));
        }
        // A place that was rejected stays so, even if the words that name it have changed.
        let place = PLACE_HEADINGS.map(|heading| new.cell(heading).to_owned());
        if !new.cell("gazetteerEntry").is_empty() && self.rejected.contains(&place) {
            return false;
        }
        // An open doubt may have an answer by now, as when a gazetteer was added.
        self.is_settled.get(new.cell("key")).is_none_or(|is_settled| !is_settled && !new.cell("source").is_empty())
    }
}
