//! The rows of a spreadsheet as corrections, which change places while documents are read, and change no Manifest.

use std::path::Path;

use placegraph_geometry::Shape;
use placegraph_iiif::corrections::{
    CorrectionRow, CorrectionSheet, Corrections, InferredPlace, RowPlace, Verdict, shape_fingerprint,
};
use placegraph_iiif::gazetteer::Gazetteers;
use placegraph_iiif::place::PlaceRole;
use placegraph_io::notices::Notices;
use placegraph_text::count::Count;
use placegraph_text::digest::Digest;
use placegraph_text::encoding::CodePage;
use placegraph_text::quoting::Printable;

use super::places::RowPlaces;
use super::{NamedRow, for_each_row};
use crate::locate::catalogue::CataloguePlace;
use crate::locate::error::CatalogueError;
use crate::locate::review::{Decision, EVIDENCE_CHANGED, Proposed};
use crate::rewriting::RewriteLog;

/// How many of the rows that found no Manifest are named.
const LISTED_ROWS: usize = 5;

/// Reads a sheet for `--corrections`. A row that has a fault is logged, and left out.
pub(crate) fn read_corrections(
    path: &Path,
    given_encoding: Option<CodePage>,
    gazetteers: &Gazetteers,
    log: &mut RewriteLog,
) -> Result<Corrections, CatalogueError> {
    // The digest is taken first, so that a change to the file while it is read is noticed next time.
    // A pipe can be read only once, and has none.
    let bytes = if path.is_file() { std::fs::read(path).unwrap_or_default() } else { Vec::new() };
    let mut rows = Vec::new();
    for_each_row(path, given_encoding, gazetteers, log, &mut |row| rows.extend(correction(row)))?;
    Ok(Corrections::new(CorrectionSheet {
        path: placegraph_store::absolute(path).to_string_lossy().into_owned(),
        file_digest: Digest::of(&[&bytes]).to_string(),
        rows,
    }))
}

/// Warns of the corrections whose Manifests were not among the documents that were read.
pub(crate) fn tell_unused_rows(sheet: &Corrections, notices: &Notices) {
    let mut unused = sheet.unused_rows();
    for row in unused.by_ref().take(LISTED_ROWS) {
        let problem = "no Manifest, Canvas or Range that was read has this id, so the correction is not applied";
        notices.tell(format_args!("warning: {}: {problem}", Printable(&row.citation)));
    }
    let others = unused.count();
    if others > 0 {
        notices.tell(format_args!("warning: the same holds for {} of the corrections", Count(others, "more row")));
    }
}

/// None if the row says nothing, as one does that waits to be filled in.
fn correction(row: NamedRow<'_>) -> Option<CorrectionRow> {
    let RowPlaces { mut places, is_as_proposed } = row.places;
    let decision = Decision::read(row.cells.under("decision"));
    let proposed = Proposed::read(row.cells.under("proposed"));
    let entry = proposed.map_or(row.cells.under("gazetteerEntry"), |proposed| proposed.gazetteer_entry);
    let proposal = match (proposed, places.first(), row.cells.under("evidence")) {
        _ if !entry.is_empty() => InferredPlace::Entry(entry.to_owned()),
        (Some(proposed), _, _) => InferredPlace::Shape(proposed.shape.to_owned()),
        (None, Some(place), _) => InferredPlace::Shape(shape_fingerprint(&place.geometry)),
        (None, None, "") => InferredPlace::Any,
        (None, None, evidence) => InferredPlace::Evidence(evidence.to_owned()),
    };
    let verdict = match decision {
        Some(Decision::Reject) => Verdict::Rejected,
        _ if places.is_empty() => return None,
        Some(Decision::Open) if is_as_proposed => Verdict::Undecided,
        _ => Verdict::Corrected,
    };
    let is_outdated = verdict == Verdict::Undecided && row.cells.under("status").starts_with(EVIDENCE_CHANGED);
    if verdict == Verdict::Rejected || is_outdated {
        places.clear();
    }
    Some(CorrectionRow {
        citation: row.citation,
        name: row.name.to_owned(),
        part: row.part.map(str::to_owned),
        verdict,
        role: PlaceRole::named(row.cells.under("role")),
        proposal,
        places: places.into_iter().map(row_place).collect(),
    })
}

fn row_place(place: CataloguePlace) -> RowPlace {
    RowPlace {
        wkt: Shape::from(place.geometry).to_wkt(),
        label: place.name,
        gazetteer_entry: place.links.into_iter().next(),
        evidence: place.evidence,
    }
}
