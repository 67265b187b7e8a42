//! The places of one row: those of its coordinates, or of its name, as its owner has corrected them.

use placegraph_geometry::coordinates::for_geojson;
use placegraph_iiif::corrections::{fingerprint, shape_fingerprint};
use placegraph_iiif::gazetteer::{Gazetteers, NameMatch};
use placegraph_iiif::place::PlaceRole;
use placegraph_io::output::spreadsheet::as_first_written;
use placegraph_jsonld::iri;
use placegraph_query::search::look_up;
use placegraph_text::quoting::Quoted;

use super::cells::{RowCells, RowFault};
use super::coordinates;
use super::headings::ColumnRole;
use super::notation::TableNotation;
use crate::locate::catalogue::CataloguePlace;
use crate::locate::names;
use crate::locate::review::{Decision, Proposed};
use crate::rewriting::RewriteLog;

/// What one row gives.
#[derive(Default)]
pub(super) struct RowPlaces {
    pub places: Vec<CataloguePlace>,
    /// The row is a proposal of `--review`, whose shape and label have not been changed.
    pub is_as_proposed: bool,
}

pub(super) fn read(
    cells: RowCells<'_>,
    notation: &TableNotation,
    gazetteers: &Gazetteers,
    citation: &str,
    log: &mut RewriteLog,
) -> Result<RowPlaces, RowFault> {
    // In any other sheet, `decision` may mean anything, and `evidence` may be notes that are not for publication.
    let is_review = cells.table.is_review() || cells.table.has_only_names();
    let of_review = |heading| if is_review { cells.under(heading) } else { "" };
    let decision = of_review("decision");
    let decision = Decision::read(decision).ok_or_else(|| RowFault::UnknownDecision(decision.to_owned()))?;
    if decision == Decision::Reject {
        return Ok(RowPlaces::default());
    }
    let role = match of_review("role") {
        "" => None,
        word => Some(PlaceRole::named(word).ok_or_else(|| RowFault::UnknownRole(word.to_owned()))?),
    };
    let evidence = if is_review { prose(cells, ColumnRole::Evidence)? } else { None };
    let label = prose(cells, ColumnRole::Label)?;
    let mut entry = prose(cells, ColumnRole::GazetteerEntry)?;

    let mut readings = coordinates::read(cells, notation)?;
    if readings.is_empty() {
        // The label may have come from `title`, which names the object and not its place.
        let names_place = cells.table.has_only_names() || !of_review("label").is_empty();
        return match label.filter(|_| names_place) {
            Some(name) => {
                let place = CataloguePlace { evidence, role, ..named_place(name, gazetteers, citation, log)? };
                Ok(RowPlaces { places: vec![place], is_as_proposed: false })
            }
            None => {
                if !cells.table.is_review() {
                    log.warning(citation, "it has no coordinates");
                }
                Ok(RowPlaces::default())
            }
        };
    }
    let proposed = Proposed::read(of_review("proposed"));
    if let Some(proposed) = proposed
        && readings.iter().any(|(columns, _)| *columns != proposed.columns)
    {
        // What was typed replaces the proposed shape, and the gazetteer's entry that it came from.
        readings.retain(|(columns, _)| *columns != proposed.columns);
        entry = entry.filter(|entry| entry != proposed.gazetteer_entry);
    }

    let links = Vec::from_iter(entry.and_then(|entry| link_to(&entry, citation, log)));
    let mut places = Vec::new();
    for (_, written) in readings {
        if let Some(place) = CataloguePlace::read(written, citation, log) {
            let name = label.clone().or(place.name);
            places.push(CataloguePlace { name, links: links.clone(), evidence: evidence.clone(), role, ..place });
        }
    }
    let is_as_proposed = proposed.is_some_and(|proposed| {
        is_unchanged(proposed, &places, &names::tidy(&as_first_written(of_review("label"))), citation, log)
    });
    if is_as_proposed && decision == Decision::Open && proposed.is_some_and(|proposed| proposed.is_guess) {
        return Ok(RowPlaces::default());
    }
    Ok(RowPlaces { places, is_as_proposed })
}

/// Whether a row still has the shape and the label that were proposed. A new name on the old shape gets a note, since it
/// may have been meant to move the place.
fn is_unchanged(
    proposed: Proposed<'_>,
    places: &[CataloguePlace],
    label: &str,
    citation: &str,
    log: &mut RewriteLog,
) -> bool {
    let has_same_shape = matches!(places, [only] if shape_fingerprint(&only.geometry) == proposed.shape);
    // A spreadsheet program writes `?` for each letter that its encoding lacks.
    let has_same_label = fingerprint(label) == proposed.label || label.contains('?');
    if has_same_shape && !has_same_label && !proposed.gazetteer_entry.is_empty() {
        let advice = "to have that name looked up, empty the row's coordinates";
        log.note(citation, format_args!("{} is only a new label for the proposed shape; {advice}", Quoted(label)));
    }
    has_same_shape && has_same_label
}

/// The one place that a name means. A note says which that is.
fn named_place(
    name: String,
    gazetteers: &Gazetteers,
    citation: &str,
    log: &mut RewriteLog,
) -> Result<CataloguePlace, RowFault> {
    let built_in = Gazetteers::built_in();
    let entry = match look_up(&name, gazetteers, &built_in) {
        NameMatch::Found(entry) => entry,
        NameMatch::Choices(entries) => {
            return Err(RowFault::UnclearName { name, choices: entries.iter().map(ToString::to_string).collect() });
        }
        NameMatch::Unknown => return Err(RowFault::UnknownName(name)),
    };
    let Some(geometry) = entry.geometry() else { return Err(RowFault::UnknownName(name)) };
    log.note(citation, format_args!("{} is taken to be {entry} ({})", Quoted(&name), entry.iri()));
    Ok(CataloguePlace { name: Some(name), links: vec![entry.iri()], ..CataloguePlace::new(for_geojson(geometry)) })
}

fn link_to(entry: &str, citation: &str, log: &mut RewriteLog) -> Option<String> {
    let link = iri::mend(entry, None);
    if link.is_none() {
        log.warning(citation, format_args!("the gazetteerEntry {} is left out: it is no URI", Quoted(entry)));
    }
    link
}

/// A cell's text on one line, without the apostrophes that `--review` adds to keep it from being a formula.
fn prose(cells: RowCells<'_>, role: ColumnRole) -> Result<Option<String>, RowFault> {
    Ok(cells.text(role)?.map(|text| names::tidy(&as_first_written(text))))
}
