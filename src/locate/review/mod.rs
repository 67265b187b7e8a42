//! Proposals and doubts as a spreadsheet, which a person corrects and `locate --csv` then reads.
//!
//! The sheet is hers. `rows` makes what this run would propose, and `sheet` adds to her sheet only what it lacks.

mod rows;
mod sheet;

use std::path::Path;
use std::{fmt, io};

use placegraph_text::count::Count;
use placegraph_text::digest::Digest;
use placegraph_text::encoding::CodePage;

use self::rows::ManifestRows;
use self::sheet::ReviewSheet;
use super::manifest::ManifestParts;
use super::proposals::MetadataPlaces;
use crate::rewriting::RewriteLog;

/// The columns of a new sheet.
const HEADINGS: [&str; 21] = [
    "manifest",
    "resource",
    "title",
    "source",
    "evidence",
    "doubt",
    "label",
    "role",
    "gazetteerEntry",
    "latitude",
    "longitude",
    "west",
    "south",
    "east",
    "north",
    "wkt",
    "decision",
    "status",
    "view",
    "proposed",
    "key",
];

// What the column `status` may say.
const UNPLACED: &str = "unplaced";
const NEW: &str = "new";
pub(super) const EVIDENCE_CHANGED: &str = "evidence changed";

/// How many hexadecimal digits of a digest are in the column `key`.
const KEY_DIGITS: usize = 16;

/// What the column `key` has for a row with these cells of `manifest`, `resource` and `evidence`.
///
/// It still finds the row after a spreadsheet program has saved those cells in an encoding that lacks their letters. It
/// begins with a letter, so that it is never taken for a number.
fn evidence_key(cells: [&str; 3]) -> String {
    format!("k{}", &Digest::of(&cells.map(str::as_bytes)).to_string()[..KEY_DIGITS])
}

/// The three ways in which a row can give a shape.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum ShapeColumns {
    Point,
    Box,
    Wkt,
}

impl ShapeColumns {
    fn name(self) -> &'static str {
        match self {
            Self::Point => "point",
            Self::Box => "box",
            Self::Wkt => "wkt",
        }
    }
}

/// The column `proposed`, by which what a person has typed into a row is told from what was there.
#[derive(Clone, Copy)]
pub(super) struct Proposed<'p> {
    pub columns: ShapeColumns,
    /// The place is a guess from a title, and counts only if it is accepted or changed.
    pub is_guess: bool,
    /// The fingerprint of the proposed shape.
    pub shape: &'p str,
    /// The fingerprint of the proposed label.
    pub label: &'p str,
    /// Empty if the place is from no gazetteer.
    pub gazetteer_entry: &'p str,
}

impl<'p> Proposed<'p> {
    pub(super) fn read(cell: &'p str) -> Option<Self> {
        let mut words = cell.splitn(4, ' ');
        let (name, shape, label) = (words.next()?, words.next()?, words.next()?);
        let gazetteer_entry = words.next().unwrap_or_default();
        let (name, is_guess) = name.strip_suffix('?').map_or((name, false), |name| (name, true));
        let all = [ShapeColumns::Point, ShapeColumns::Box, ShapeColumns::Wkt];
        Some(Self {
            columns: all.into_iter().find(|columns| columns.name() == name)?,
            is_guess,
            shape,
            label,
            gazetteer_entry,
        })
    }
}

impl fmt::Display for Proposed<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let doubt = if self.is_guess { "?" } else { "" };
        write!(formatter, "{}{doubt} {} {} {}", self.columns.name(), self.shape, self.label, self.gazetteer_entry)
    }
}

/// What the column `decision` says of a row.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Decision {
    /// The row counts, as one that is accepted does.
    Open,
    Accept,
    Reject,
}

impl Decision {
    /// None if the cell has any other word.
    pub(super) fn read(cell: &str) -> Option<Self> {
        match cell.trim().to_lowercase().as_str() {
            "" => Some(Self::Open),
            "accept" | "accepted" => Some(Self::Accept),
            "reject" | "rejected" => Some(Self::Reject),
            _ => None,
        }
    }
}

/// What this run would propose.
#[derive(Default)]
pub(super) struct Review(Vec<ManifestRows>);

impl Review {
    /// `file_name` stands for a Manifest that has no id.
    pub(super) fn add(&mut self, manifest: &ManifestParts<'_, '_>, file_name: &str, found: &MetadataPlaces) {
        self.0.push(ManifestRows::of(manifest, file_name, found));
    }

    /// Makes the sheet at `path`, or adds to the one that is there. Returns the sentences that say what was done.
    pub(super) fn write(&self, path: &Path, encoding: Option<CodePage>, log: &mut RewriteLog) -> io::Result<String> {
        let mut sheet = ReviewSheet::open(path, encoding, log)?;
        let changes = sheet.merge(&self.0);
        sheet.save(path)?;

        let (proposals, doubts) = (Count(changes.proposals, "proposal"), Count(changes.doubts, "doubt"));
        let mut summary = format!("Wrote {proposals} and {doubts} for {}.", Count(self.0.len(), "Manifest"));
        if changes.unplaced > 0 {
            summary += &format!(" Added a row to fill in for {} without a place.", Count(changes.unplaced, "Manifest"));
        }
        if changes.kept > 0 {
            summary += &format!(" Kept the sheet's {}.", Count(changes.kept, "row"));
        }
        if changes.outdated > 0 {
            summary += &format!(" Marked {} as `{EVIDENCE_CHANGED}`.", Count(changes.outdated, "row"));
        }
        Ok(summary)
    }
}
