//! The rows of a spreadsheet as corrections, which change places while documents are read, and change no Manifest.

use std::path::Path;

use placegraph_geometry::Shape;
use placegraph_iiif::corrections::{
    CorrectionRow, CorrectionSheet, Corrections, InferredPlace, RowPlace, Verdict, shape_fingerprint,
};
use placegraph_iiif::gazetteer::Gazetteers;
use placegraph_iiif::place::PlaceRole;
use placegraph_text::digest::Digest;
use placegraph_text::encoding::CodePage;

use super::places::RowPlaces;
use super::{NamedRow, for_each_row};
use crate::locate::catalogue::CataloguePlace;
use crate::locate::error::CatalogueError;
use crate::locate::review::{Decision, EVIDENCE_CHANGED, Proposed};
use crate::rewriting::RewriteLog;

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
