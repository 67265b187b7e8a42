//! One row a place: a table to read, or CSV for a spreadsheet.

use std::io::{self, Write};

use crate::geometry::Shape;
use crate::report::columns;
use crate::search::{Page, Place};

fn metres(page: &Page<'_>, place: &Place) -> Option<f64> {
    page.search.area.as_ref()?.metres_to(place)
}

/// Columns that would be empty or would only repeat the label are left out.
pub(crate) fn table(page: &Page<'_>, out: &mut dyn Write) -> io::Result<()> {
    let heading = ["label", "distance", "date", "type", "source", "centre", "in", "resource"].map(str::to_owned);
    let row = |place: &Place| {
        let properties = place.properties();
        let distance = metres(page, place).map(|metres| match metres {
            ..999.5 => format!("{metres:.0} m"),
            _ => format!("{:.1} km", metres / 1000.0),
        });
        let day = properties.date.and_then(|date| Some(date.split_once('T')?.0.to_owned()));
        let centre = place.extent().center();
        let centre = format!("{:.4},{:.4}", centre.x, centre.y);
        let whole = properties.manifest_label.or(properties.resource_label);
        let whole = whole.filter(|whole| Some(whole) != properties.label.as_ref());
        let (label, source) = (properties.label, Some(properties.source));
        [label, distance, day, properties.type_name, source, Some(centre), whole, properties.resource]
            .map(Option::unwrap_or_default)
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

pub(crate) fn csv(page: &Page<'_>, out: &mut dyn Write) -> io::Result<()> {
    let mut writer = csv::Writer::from_writer(out);
    let mut write = |row: &[&str]| {
        writer.write_record(row).map_err(|error| match error.into_kind() {
            // As it is, so that a closed pipe is recognised.
            csv::ErrorKind::Io(error) => error,
            other => io::Error::other(format!("{other:?}")),
        })
    };
    let heading = "label,date,type,source,resource,resourceLabel,manifest,manifestLabel,thumbnail,contentState,id,\
                   longitude,latitude,metres,wkt";
    write(&heading.split(',').collect::<Vec<_>>())?;
    for place in &page.places {
        let properties = place.properties();
        let texts = [
            properties.label,
            properties.date,
            properties.type_name,
            Some(properties.source),
            properties.resource,
            properties.resource_label,
            properties.manifest,
            properties.manifest_label,
            properties.thumbnail,
            properties.content_state,
        ]
        .map(|text| never_a_formula(&text.unwrap_or_default()));
        let centre = place.extent().center();
        let degrees = |value: f64| (if place.is_point() { value } else { (value * 1e7).round() / 1e7 }).to_string();
        let ours = [
            place.parts().id.to_owned(),
            degrees(centre.x),
            degrees(centre.y),
            metres(page, place).map(|metres| format!("{metres:.1}")).unwrap_or_default(),
            Shape::from(place.geometry()).to_wkt(),
        ];
        write(&texts.iter().chain(&ours).map(String::as_str).collect::<Vec<_>>())?;
    }
    writer.flush()
}

/// Puts an apostrophe before whatever a spreadsheet would compute. In many countries it splits cells at semicolons,
/// and then no longer sees the quotation marks round a line break, so a cell may start after either.
fn never_a_formula(text: &str) -> String {
    let mut safe = String::with_capacity(text.len());
    for part in columns::inert(text, &['\n']).split_inclusive([';', '\n']) {
        let start = part.trim_start_matches(|c: char| c.is_whitespace() || c == '"');
        if start.starts_with(['=', '+', '-', '@', '＝', '＋', '－', '＠']) {
            safe.push('\'');
        }
        safe.push_str(part);
    }
    safe
}
