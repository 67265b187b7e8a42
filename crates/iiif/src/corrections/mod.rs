//! A person's corrections of the places that `metadata` gives, applied as each document is read.
//!
//! They come from the rows of a spreadsheet, which is usually a review sheet. This file has the rows as data, which a
//! store can keep, and `apply` changes a document's places by them.

mod apply;

use std::fmt;
use std::sync::atomic::{AtomicBool, Ordering};

use geo::{CoordsIter, Geometry};
use percent_encoding::percent_decode_str;
use placegraph_geometry::coordinates::for_geojson;
use placegraph_jsonld::iri;
use placegraph_sort::SharedSort;
use placegraph_text::digest::Digest;
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

pub(crate) use self::apply::Correcting;
use crate::place::PlaceRole;

/// A fingerprint keeps five decimals of a degree, which is about a metre. Spreadsheet programs round away later ones.
const FINGERPRINT_STEPS_PER_DEGREE: f64 = 1e5;
/// How many hexadecimal digits a fingerprint has.
const FINGERPRINT_DIGITS: usize = 8;

/// A sheet of corrections, as a store keeps it in JSON.
#[derive(Serialize, Deserialize)]
pub struct CorrectionSheet {
    /// The absolute path of the file.
    pub path: String,
    /// The digest of the file's bytes, by which a change is noticed.
    pub file_digest: String,
    /// The rows that say something.
    pub rows: Vec<CorrectionRow>,
}

/// What one row says of one resource.
#[derive(Serialize, Deserialize)]
pub struct CorrectionRow {
    /// The row's sheet, line and name, for messages.
    pub citation: String,
    /// The id of a Manifest, Canvas or Range; or the path of the file of a Manifest that has no id.
    pub name: String,
    /// The id or label of the Canvas or Range that the row is about, within the Manifest that `name` names.
    pub part: Option<String>,
    /// What the sheet's owner has made of the row.
    pub verdict: Verdict,
    /// The role of its places. A row bears only on the inferred places of that role.
    pub role: Option<PlaceRole>,
    /// The inferred place that the row was written for.
    pub proposal: InferredPlace,
    /// The places that the row gives. A rejected row gives none.
    pub places: Vec<RowPlace>,
}

/// What the owner of a sheet has made of a row.
#[derive(Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub enum Verdict {
    /// She has written, changed or accepted it.
    Corrected,
    /// Its proposal is wrong.
    Rejected,
    /// It is as it was proposed, so its place is still only inferred.
    Undecided,
}

/// Tells which of a resource's inferred places a row is about.
#[derive(Serialize, Deserialize)]
pub enum InferredPlace {
    /// The one from the gazetteer's entry with this IRI, whatever words name it.
    Entry(String),
    /// The one whose shape has this [`shape_fingerprint`].
    Shape(String),
    /// Those that were read from this entry of `metadata`.
    Evidence(String),
    /// All of them, since the row does not say which.
    Any,
}

/// A place in a row.
#[derive(Serialize, Deserialize)]
pub struct RowPlace {
    /// A valid geometry.
    pub wkt: String,
    /// The place's name.
    pub label: Option<String>,
    /// The IRI of its entry in a gazetteer.
    pub gazetteer_entry: Option<String>,
    /// The entry of `metadata` that the row was written for.
    pub evidence: Option<String>,
}

/// A sheet of corrections, with an index of its rows.
pub struct Corrections {
    /// A digest of the sheet, by which a store knows it.
    pub id: String,
    /// The rows, and the file that they are from.
    pub sheet: CorrectionSheet,
    /// The positions of the rows, under the [`comparable_id`] form of their names.
    rows_by_name: FxHashMap<String, Vec<usize>>,
    /// For each row, whether a document has had its resource.
    is_used: Vec<AtomicBool>,
}

impl Corrections {
    /// Indexes a sheet.
    pub fn new(sheet: CorrectionSheet) -> Self {
        let mut rows_by_name: FxHashMap<String, Vec<usize>> = FxHashMap::default();
        for (position, row) in sheet.rows.iter().enumerate() {
            rows_by_name.entry(comparable_id(&row.name)).or_default().push(position);
        }
        let is_used = sheet.rows.iter().map(|_| AtomicBool::new(false)).collect();
        let id = Digest::of(&[sheet.to_json().as_bytes()]).to_string();
        Self { id, sheet, rows_by_name, is_used }
    }

    /// The rows that the owner has decided on, and whose resources no document has had so far.
    pub fn unused_rows(&self) -> impl Iterator<Item = &CorrectionRow> {
        let rows = self.sheet.rows.iter().zip(&self.is_used);
        let unused = rows.filter(|(_, is_used)| !is_used.load(Ordering::Relaxed)).map(|(row, _)| row);
        unused.filter(|row| row.verdict != Verdict::Undecided)
    }
}

impl CorrectionSheet {
    /// What a store keeps.
    pub fn to_json(&self) -> String {
        serde_json::to_string(self).expect("the sheet has only texts and lists")
    }
}

impl fmt::Debug for Corrections {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.id.fmt(formatter)
    }
}

/// An id without what people write in more than one way: `http://` or `https://`, a slash at the end, and
/// percent-encoding.
pub fn comparable_id(id: &str) -> String {
    let id = id.trim();
    let without_scheme = match id.split_once("://") {
        Some((_, rest)) if iri::is_http(id) => rest,
        _ => id,
    };
    percent_decode_str(without_scheme.trim_end_matches('/')).decode_utf8_lossy().into_owned()
}

/// A short text that differs between shapes, and is the same after a shape has been through a spreadsheet.
pub fn shape_fingerprint(geometry: &Geometry) -> String {
    let steps = |degrees: f64| (degrees * FINGERPRINT_STEPS_PER_DEGREE).round() as i64;
    let mut corners: Vec<_> =
        for_geojson(geometry.clone()).coords_iter().map(|at| (steps(at.x), steps(at.y))).collect();
    // A box that is read back may start at another corner.
    corners.shared_sort();
    corners.dedup();
    fingerprint(&format!("{corners:?}"))
}

/// A short text that differs between texts.
pub fn fingerprint(text: &str) -> String {
    Digest::of(&[text.as_bytes()]).to_string()[..FINGERPRINT_DIGITS].to_owned()
}
