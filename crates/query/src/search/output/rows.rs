//! One row a place: a table to read, or CSV for a spreadsheet.

use std::io::{self, Write};
use std::sync::Arc;

use placegraph_iiif::date::Days;
use placegraph_iiif::period::Period;
use placegraph_iiif::place::Place;
use placegraph_io::output::spreadsheet::{csv_row, never_a_formula};
use placegraph_io::output::{ChunkWriter, Format};
use placegraph_text::columns;

use crate::search::{Candidate, Page};

fn metres(page: &Page<'_>, place: &Candidate) -> Option<f64> {
    page.search.area.as_ref()?.metres_to(place)
}

/// As `--from` and `--to` take them: `1931-05-01`, `1931-05`, `1890/1899`.
fn in_brief(period: &Period) -> String {
    let (start, end) = (period.start, period.end);
    let are_months = start.day == 1 && end == Days::of(end.year, end.month.into(), 0).end;
    let are_years = are_months && (start.month, end.month) == (1, 12);
    let dropped = "-00".len() * (usize::from(are_months) + usize::from(are_years));
    let [start, end] = [start, end].map(|day| day.to_string()).map(|day| day[..day.len() - dropped].to_owned());
    if start == end { start } else { format!("{start}/{end}") }
}

/// Columns that would be empty or would only repeat the label are left out.
pub fn table(page: &Page<'_>, out: &mut dyn Write) -> io::Result<()> {
    let heading = ["label", "distance", "date", "type", "source", "centre", "in", "resource"].map(str::to_owned);
    let row = |found: &Candidate| {
        let place = &found.place;
        let distance = metres(page, found).map(|metres| match metres {
            ..999.5 => format!("{metres:.0} m"),
            _ => format!("{:.1} km", metres / 1000.0),
        });
        let day = place.date.as_ref().and_then(|date| Some(date.split_once('T')?.0));
        let period = place.period.as_ref().map(in_brief);
        let day = period.as_deref().or(day);
        let centre = found.extent().center();
        let centre = format!("{:.4},{:.4}", centre.x, centre.y);
        let label = place.labels().shown();
        let whole = place.manifest.labels.shown().or(place.resource.labels.shown()).filter(|it| Some(*it) != label);
        let (type_name, source) = (place.type_name.as_deref(), Some(place.source.as_str()));
        [label, distance.as_deref(), day, type_name, source, Some(&centre), whole, place.resource.iri.as_deref()]
            .map(|cell| cell.unwrap_or_default().to_owned())
    };
    let rows: Vec<_> = page.places.iter().map(|place| row(place)).collect();
    if rows.is_empty() {
        return Ok(());
    }
    let is_used: [bool; 8] = std::array::from_fn(|at| rows.iter().any(|row| !row[at].is_empty()));
    let used =
        |row: [String; 8]| row.into_iter().zip(is_used).filter_map(|(cell, used)| used.then_some(cell)).collect();
    columns::write([heading].into_iter().chain(rows).map(used).collect(), out)
}

pub fn csv(page: &Page<'_>, out: &mut dyn Write) -> io::Result<()> {
    let mut writer = ChunkWriter::new(Format::Csv, out);
    page.places.iter().try_for_each(|found| writer.push(&row(found, metres(page, found))))?;
    writer.finish().map(drop)
}

/// The row of a place that no search has found.
pub fn csv_of(place: Place) -> Vec<u8> {
    row(&Candidate::new(place, Arc::default()), None)
}

fn row(found: &Candidate, metres: Option<f64>) -> Vec<u8> {
    let (place, state) = (&found.place, found.place.content_state());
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
        state.as_deref(),
    ]
    .map(|text| never_a_formula(text.unwrap_or_default()));
    let centre = found.extent().center();
    let degrees = |value: f64| (if found.is_point() { value } else { (value * 1e7).round() / 1e7 }).to_string();
    let period = place.period.as_ref();
    let ours = [
        place.id.to_string(),
        degrees(centre.x),
        degrees(centre.y),
        metres.map(|metres| format!("{metres:.1}")).unwrap_or_default(),
        place.shape.to_wkt(),
        period.map(|period| period.start.to_string()).unwrap_or_default(),
        period.map(|period| period.end.to_string()).unwrap_or_default(),
        period.map(|period| never_a_formula(&period.text)).unwrap_or_default(),
    ];
    csv_row(texts.iter().chain(&ours))
}
