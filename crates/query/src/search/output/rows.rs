//! One row a place: a table to read, or CSV for a spreadsheet.

use std::io::{self, Write};
use std::sync::Arc;

use placegraph_iiif::date::Days;
use placegraph_iiif::period::Period;
use placegraph_iiif::place::{Place, PlaceRole};
use placegraph_io::output::spreadsheet::{csv_row, never_a_formula};
use placegraph_io::output::{ChunkWriter, Format};
use placegraph_text::columns;

use crate::search::{Candidate, ResultPage};

const TABLE_HEADING: [&str; 9] = ["label", "role", "distance", "date", "type", "source", "centre", "in", "resource"];

/// A cell for each column of [`TABLE_HEADING`], and then for each of the page's fields.
type TableRow = Vec<String>;

/// How far away a place is, if the search is by distance.
fn metres(page: &ResultPage<'_>, place: &Candidate) -> Option<f64> {
    page.search.area.as_ref()?.metres_to(place)
}

/// A period in brief, with its ends as `--from` and `--to` take them: `1931-05-01`, `1931-05`, `1890/1899`.
fn in_brief(period: &Period) -> String {
    let Period { start, end, .. } = *period;
    let is_whole_months = start.day == 1 && end == Days::of(end.year, end.month.into(), 0).end;
    let is_whole_years = is_whole_months && start.month == 1 && end.month == 12;
    let dropped = if is_whole_years {
        "-MM-DD".len()
    } else if is_whole_months {
        "-DD".len()
    } else {
        0
    };
    let [start, end] = [start, end].map(|day| {
        let mut text = day.to_string();
        text.truncate(text.len() - dropped);
        text
    });
    if start == end { start } else { format!("{start}/{end}") }
}

/// Writes the places as a table for a terminal, or nothing if there are none. An empty column is left out.
pub fn table(page: &ResultPage<'_>, out: &mut dyn Write) -> io::Result<()> {
    let mut rows: Vec<_> = page.places.iter().map(|place| table_row(place, metres(page, place))).collect();
    if rows.is_empty() {
        return Ok(());
    }
    let heading: TableRow = TABLE_HEADING.map(str::to_owned).into_iter().chain(page.field_columns.clone()).collect();
    let is_used: Vec<bool> = (0..heading.len()).map(|column| rows.iter().any(|row| !row[column].is_empty())).collect();
    rows.insert(0, heading);
    let used_cells =
        |row: TableRow| row.into_iter().zip(&is_used).filter_map(|(cell, is_used)| is_used.then_some(cell)).collect();
    columns::write(rows.into_iter().map(used_cells).collect(), out)
}

fn table_row(found: &Candidate, metres: Option<f64>) -> TableRow {
    let place = &found.place;
    let label = place.labels().shown();
    let distance = metres.map(|metres| match metres {
        ..999.5 => format!("{metres:.0} m"),
        _ => format!("{:.1} km", metres / 1000.0),
    });
    let period = place.period.as_ref().map(in_brief);
    let day_of_nav_date = place.date.as_ref().and_then(|date| date.split_once('T')).map(|(day, _time)| day);
    let centre = found.extent().center();
    let centre = format!("{:.4},{:.4}", centre.x, centre.y);
    // What the place is in. The cell stays empty if it would only repeat the place's own label.
    let whole = place.manifest.labels.shown().or(place.resource.labels.shown()).filter(|whole| Some(*whole) != label);
    let cells = [
        label,
        place.role.map(PlaceRole::as_str),
        distance.as_deref(),
        period.as_deref().or(day_of_nav_date),
        place.type_name.as_deref(),
        Some(place.source.as_str()),
        Some(&centre),
        whole,
        place.resource.iri.as_deref(),
    ];
    cells.into_iter().map(|cell| cell.unwrap_or_default().to_owned()).chain(field_cells(place)).collect()
}

/// Writes the places as CSV, with a heading.
pub fn csv(page: &ResultPage<'_>, out: &mut dyn Write) -> io::Result<()> {
    let mut writer = ChunkWriter::new(Format::Csv, out).with_fields(page.field_columns.clone());
    for found in &page.places {
        writer.push(&csv_line(found, metres(page, found)))?;
    }
    writer.finish().map(drop)
}

/// The CSV row of a place outside any search, as `convert` writes it. Its distance is empty.
pub fn csv_of(place: Place) -> Vec<u8> {
    csv_line(&Candidate::new(place, Arc::default()), None)
}

/// The cells are in the order of the heading that [`ChunkWriter`] writes.
fn csv_line(found: &Candidate, metres: Option<f64>) -> Vec<u8> {
    let place = &found.place;
    let content_state = place.content_state();
    // A spreadsheet must not take a publisher's text for a formula.
    let texts = [
        place.labels().shown(),
        place.date.as_deref(),
        place.type_name.as_deref(),
        Some(place.source.as_str()),
        place.resource.iri.as_deref(),
        place.resource.labels.shown(),
        place.manifest.iri.as_deref(),
        place.manifest.labels.shown(),
        place.thumbnail.as_deref(),
        content_state.as_deref(),
    ]
    .map(|text| never_a_formula(text.unwrap_or_default()));
    let centre = found.extent().center();
    // A point is written as it was stated. The centre of a shape is rounded to about a centimetre.
    let degrees = |value: f64| (if found.is_point() { value } else { (value * 1e7).round() / 1e7 }).to_string();
    let period = place.period.as_ref();
    let derived = [
        place.id.to_string(),
        degrees(centre.x),
        degrees(centre.y),
        metres.map(|metres| format!("{metres:.1}")).unwrap_or_default(),
        place.shape.to_wkt(),
        period.map(|period| period.start.to_string()).unwrap_or_default(),
        period.map(|period| period.end.to_string()).unwrap_or_default(),
        period.map(|period| never_a_formula(&period.text)).unwrap_or_default(),
        place.role.map_or("", PlaceRole::as_str).to_owned(),
    ];
    let fields: Vec<String> = field_cells(place).map(|text| never_a_formula(&text)).collect();
    csv_row(texts.iter().chain(&derived).chain(&fields))
}

fn field_cells(place: &Place) -> impl Iterator<Item = String> {
    place.fields.iter().map(|field| field.value.clone().unwrap_or_default())
}
