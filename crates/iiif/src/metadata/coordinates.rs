//! Places from the coordinates in a resource's `metadata` or summary.

use geo::Geometry;
use placegraph_geometry::coordinates::{Axis, Coordinates, CoordinatesError, Doubt, Expectation, Limits, Notation};
use placegraph_geometry::{Prepared, distance};
use placegraph_jsonld::json::Span;
use placegraph_text::quoting::Quoted;

use super::field::{ClassifiedEntry, MAX_VALUE_BYTES, MetadataField, ResourceFields};
use super::html;
use super::labels::{self, Meaning};
use crate::checker::Checker;
use crate::finding::rule;
use crate::gazetteer::{Gazetteers, PlaceField};
use crate::model::{LocatedFeature, MetadataEntry, Placement, Resource};
use crate::place::{PlaceRole, PlaceSource};

rule! {
    /// Something in `metadata` or a summary looks like coordinates, but has no one reading: it is out of range, its
    /// order is not known, or it is bare numbers under a label that does not call them coordinates.
    ///
    /// The resource may be missing from the map.
    ///
    /// It gives no place. The text itself stays in the graph.
    METADATA_COORDINATES = "metadata-coordinates", Note
}

/// At most so many statements of one resource are read. A longer list is an index, and no description.
const MAX_STATEMENTS: usize = 100;
/// If a value is longer than this, the evidence for its place has only the coordinates in it.
const MAX_EVIDENCE_BYTES: usize = 300;
/// A point that is this near to the place of making is taken for that place.
const ORIGIN_METRES: f64 = 25_000.0;
/// Under a label that is not of a place, a value without any of these is not worth a closer look.
const TELLTALES: [&str; 14] =
    ["°", "º", "⁰", "˚", "&deg;", "&#", "/N", "/S", " N,", " S,", "limit=", "atitude", "POINT", "POLYGON"];
/// Subject headings for other worlds, as keys. Their maps have coordinates too.
const OTHER_WORLDS: [&str; 7] = ["moon", "mond", "lune", "mars", "marsplanet", "venusplanet", "mercuryplanet"];

/// Why something that looks like coordinates gives no place.
#[derive(Clone, Debug, thiserror::Error)]
enum Unsettled {
    #[error(transparent)]
    Unreadable(#[from] CoordinatesError),
    #[error("its label does not say that the numbers are coordinates; if they are, name it with --place-field")]
    Unlabelled,
    #[error("a summary may mention any point, so only a MARC 255 statement counts there; state it in `metadata`")]
    InSummary,
    #[error("a title may quote any point, so only a MARC 255 statement counts there")]
    InTitle,
    #[error("it stands beside the place of making or publication, and is taken for that; --origins would place it")]
    OfOrigin,
    #[error("it needs as many latitudes as longitudes, or each of the four limits of a box")]
    Incomplete,
    #[error("0, 0 usually stands for an unknown place")]
    NullIsland,
    #[error("the subject is not the Earth")]
    OtherWorld,
    #[error("only the first {MAX_STATEMENTS} statements of a resource are read")]
    TooMany,
}

/// Text that sets out to be coordinates.
struct CoordinateStatement {
    /// The text as `Label: value`.
    evidence: String,
    span: Span,
    reading: Result<Coordinates, Unsettled>,
}

impl CoordinateStatement {
    fn new(label: &str, value: &str, span: Span, reading: Result<Coordinates, impl Into<Unsettled>>) -> Self {
        let value = &value[..value.floor_char_boundary(MAX_EVIDENCE_BYTES)];
        Self {
            evidence: format!("{}: {value}", label.trim_end_matches([':', ' '])),
            span,
            reading: reading.map_err(Into::into),
        }
    }
}

/// The places that the coordinates in a resource's description give. Those that give none are reported.
///
/// A point that is where the resource was made has that role, and gives a place only if `wants_origins`.
pub(super) fn read<'a>(
    check: &mut Checker<'a>,
    resource: &Resource<'a>,
    fields: &ResourceFields<'a>,
    wants_origins: bool,
) -> Vec<Placement<'a>> {
    let mut statements = labelled(&fields.understood);
    if !gives_a_place(&statements) {
        statements.extend(unlabelled(resource, fields));
    }
    let is_other_world = !statements.is_empty() && is_other_world(&fields.understood);
    let mut placements: Vec<Placement<'a>> = Vec::new();
    let mut last_reported = None;
    // One statement past the limit is taken, so that the limit is reported.
    for (count, statement) in statements.into_iter().enumerate().take(MAX_STATEMENTS + 1) {
        let CoordinateStatement { evidence, span, reading } = statement;
        let is_origin = reading.as_ref().is_ok_and(|found| is_of_origin(&found.geometry, span, fields));
        let geometry = match reading {
            _ if count == MAX_STATEMENTS => Err(Unsettled::TooMany),
            Err(cause) => Err(cause),
            Ok(coordinates) if coordinates.doubts.contains(&Doubt::NullIsland) => Err(Unsettled::NullIsland),
            Ok(_) if is_other_world => Err(Unsettled::OtherWorld),
            Ok(_) if is_origin && !wants_origins => Err(Unsettled::OfOrigin),
            Ok(coordinates) => Ok(coordinates.geometry),
        };
        match geometry {
            Ok(geometry) if placements.iter().any(|placement| placement.feature.shape.geometry == geometry) => {}
            Ok(geometry) => {
                let feature = LocatedFeature::of(geometry.into(), check.bump);
                placements.push(Placement {
                    evidence: Some(check.bump.alloc_str(&evidence)),
                    given_role: is_origin.then_some(PlaceRole::Origin),
                    ..Placement::new(PlaceSource::Metadata, fields.resource, feature)
                });
            }
            // Several faults in one value are one finding.
            Err(_) if last_reported == Some(span) => {}
            Err(cause) => {
                last_reported = Some(span);
                check.report(&METADATA_COORDINATES, span, format!("{} gives no place: {cause}.", Quoted(&evidence)));
            }
        }
    }
    placements
}

/// Whether the coordinates at `span` are those of the place of making: they are a point, they stand next to that place's
/// field, they are not known to be elsewhere, and the record names no place as its subject.
fn is_of_origin(geometry: &Geometry, span: Span, fields: &ResourceFields<'_>) -> bool {
    let names_subject =
        fields.understood.iter().any(|field| (Meaning::Locality..=Meaning::Location).contains(&field.meaning));
    let Some(position) = fields.entries.iter().position(|classified| classified.entry.span == span) else {
        return false;
    };
    if names_subject || !matches!(geometry, Geometry::Point(_)) {
        return false;
    }
    // A latitude has its longitude after it.
    let neighbours = &fields.entries[position.saturating_sub(1)..fields.entries.len().min(position + 3)];
    let is_neighbour =
        |field: &&MetadataField<'_>| neighbours.iter().any(|classified| classified.entry.span == field.span);
    let origins = fields.understood.iter().filter(|field| field.meaning == Meaning::Origin).filter(is_neighbour);
    let names: Vec<_> = origins.flat_map(|field| &field.lines).map(|line| (PlaceField::Place, line.text)).collect();
    if names.is_empty() {
        return false;
    }
    let (built_in, point) = (Gazetteers::built_in(), Prepared::new(geometry.clone()));
    let places = built_in.resolve(&names).places;
    let mut distances =
        places.iter().filter_map(|place| distance::geodesic(&Prepared::new(place.entry.geometry()?), &point));
    places.is_empty() || distances.any(|metres| metres < ORIGIN_METRES)
}

fn gives_a_place(statements: &[CoordinateStatement]) -> bool {
    statements.iter().any(|statement| statement.reading.is_ok())
}

/// The notation that a resource's fields for a reference system imply, or why no coordinates in it can be read.
fn reference_system(fields: &[MetadataField<'_>]) -> Result<Notation, CoordinatesError> {
    let mut notation = Notation::default();
    for line in fields.iter().filter(|field| field.meaning == Meaning::Datum).flat_map(|field| &field.lines) {
        if matches!(Notation::of_remark(line.text), Err(CoordinatesError::Meridian)) {
            return Err(CoordinatesError::Meridian);
        }
        notation = notation.and(&Notation::of_projection(line.text))?;
    }
    Ok(notation)
}

/// The statements in the fields whose labels say that they are coordinates.
fn labelled(fields: &[MetadataField<'_>]) -> Vec<CoordinateStatement> {
    let system = reference_system(fields);
    let mut statements = Vec::new();
    for field in fields.iter().filter(|field| says_coordinates(field)) {
        statements.extend(in_one_field(field, &system));
    }
    statements.extend(across_fields(fields, &[Meaning::Latitude, Meaning::Longitude], &system));
    statements.extend(across_fields(fields, &[Meaning::South, Meaning::West, Meaning::North, Meaning::East], &system));
    statements
}

fn says_coordinates(field: &MetadataField<'_>) -> bool {
    field.meaning == Meaning::Coordinates || (field.is_requested && field.meaning == Meaning::Place)
}

/// The statements in a field that has both latitude and longitude. `system` is what [`reference_system`] gave.
fn in_one_field(field: &MetadataField<'_>, system: &Result<Notation, CoordinatesError>) -> Vec<CoordinateStatement> {
    let MetadataField { label, lines, span, .. } = field;
    // The label may say which axis comes first. This is the Japanese for "longitude latitude".
    let remark = label.replace("経度緯度", "lon lat");
    let notation = system.clone().and_then(|system| system.and(&Notation::of_remark(&remark)?.0));
    let key = labels::key(label);
    // The language of the label tells whether `O` is east (Ost, oost) or west (ouest, oeste).
    let o_is_east = [("koordinaten", true), ("coordinaten", true), ("coordonnees", false), ("coordenadas", false)]
        .into_iter()
        .find_map(|(word, is_east)| key.contains(word).then_some(is_east));
    let expected = Expectation { has_coordinates: true, o_is_east, is_bbox: key.contains("bbox") };
    let find = |text: &str, expected| match &notation {
        Ok(notation) => in_text(label, text, *span, notation, expected),
        Err(_) => Vec::new(),
    };
    let mut statements: Vec<_> = lines.iter().flat_map(|line| find(line.text, expected)).collect();
    if statements.is_empty() {
        // Each axis on a line of its own. Bare numbers will not do, since some publishers sort their values.
        let joined = lines.iter().take(4).map(|line| line.text).collect::<Vec<_>>().join("; ");
        statements = find(&joined, Expectation { has_coordinates: false, ..expected });
    }
    if statements.is_empty()
        && field.meaning == Meaning::Coordinates
        && let Some(text) = lines.iter().map(|line| line.text).find(|text| has_numbers_but_no_scale(text))
    {
        // `35d 42m N, 83d 30m W` is read only as a whole value. `24 000`, which has no letters, is no point.
        let reading = match notation.and_then(|notation| notation.read(text)) {
            Ok(_) if !text.contains(char::is_alphabetic) => Err(CoordinatesError::Form),
            reading => reading,
        };
        statements.push(CoordinateStatement::new(label, text, *span, reading));
    }
    statements
}

fn has_numbers_but_no_scale(text: &str) -> bool {
    text.contains(char::is_numeric) && !text.contains("1:") && !text.contains("1 :")
}

/// The statements that can be found anywhere in one line of text.
fn in_text(
    label: &str,
    text: &str,
    span: Span,
    notation: &Notation,
    expected: Expectation,
) -> Vec<CoordinateStatement> {
    let statement = |(written, reading): (String, _)| {
        CoordinateStatement::new(label, if text.len() > MAX_EVIDENCE_BYTES { &written } else { text }, span, reading)
    };
    notation.find_in(text, expected).into_iter().map(statement).collect()
}

/// One latitude or longitude, from a field that has only that axis.
#[derive(Clone, Copy)]
struct AxisValue<'f, 'a> {
    field: &'f MetadataField<'a>,
    text: &'a str,
}

/// The statements in fields that each have one axis. `meanings` are those of a point or a box, with latitudes and
/// longitudes in turn. The first values of all the meanings go together, then the second, and so on.
fn across_fields(
    fields: &[MetadataField<'_>],
    meanings: &[Meaning],
    system: &Result<Notation, CoordinatesError>,
) -> Vec<CoordinateStatement> {
    let columns: Vec<_> = meanings.iter().map(|&meaning| axis_values(fields, meaning)).collect();
    let rows = columns[0].len();
    if columns.iter().any(|column| column.len() != rows) {
        // `Longitud` or `West` alone is something else.
        let is_meant = rows > 0 || columns.iter().filter(|column| !column.is_empty()).count() > 1;
        return match columns.iter().flatten().next() {
            Some(AxisValue { field, text }) if is_meant => {
                vec![CoordinateStatement::new(field.label, text, field.span, Err(Unsettled::Incomplete))]
            }
            _ => Vec::new(),
        };
    }
    let mut statements = Vec::new();
    for row in 0..rows {
        let values: Vec<_> = columns.iter().map(|column| column[row]).collect();
        let reading = system.clone().and_then(|system| read_axis_values(&values, system));
        let first = values[0];
        let rest: String = values[1..].iter().map(|value| format!("; {}: {}", value.field.label, value.text)).collect();
        let text = format!("{}{rest}", first.text);
        statements.push(CoordinateStatement::new(first.field.label, &text, first.field.span, reading));
    }
    statements
}

/// The numbers in all the fields of one meaning. A value may list several, with `;` or `|` between them.
fn axis_values<'f, 'a>(fields: &'f [MetadataField<'a>], meaning: Meaning) -> Vec<AxisValue<'f, 'a>> {
    let values = fields.iter().filter(|field| field.meaning == meaning).flat_map(|field| {
        let texts = field.lines.iter().flat_map(|line| line.text.split([';', '|']));
        texts.map(move |text| AxisValue { field, text: text.trim() })
    });
    values.filter(|value| value.text.contains(char::is_numeric)).take(MAX_STATEMENTS + 1).collect()
}

/// Reads a latitude and a longitude as a point, or south, west, north and east as a box.
fn read_axis_values(values: &[AxisValue<'_, '_>], system: Notation) -> Result<Coordinates, CoordinatesError> {
    let mut notation = system;
    for value in values {
        if let Some((_, remark)) = value.field.label.split_once(['(', '[']) {
            notation = notation.and(&Notation::of_remark(remark)?.0)?;
        }
    }
    let axes = [Axis::Latitude, Axis::Longitude].into_iter().cycle();
    let angles: Result<Vec<_>, _> =
        values.iter().zip(axes).map(|(value, axis)| notation.angle(value.text, axis)).collect();
    match angles.as_deref() {
        Ok(&[latitude, longitude]) => notation.point(latitude, longitude),
        Ok(&[south, west, north, east]) => notation.bounds(Limits { west, south, east, north }),
        // Each value may be a span, like `N 42°--N 41°`, or be in another language.
        _ => {
            let joined = values.iter().map(|value| value.text).collect::<Vec<_>>().join("/");
            match notation.find_in(&joined, Expectation::default()).pop() {
                Some((_, reading)) => reading,
                None => Err(angles.err().unwrap_or(CoordinatesError::Form)),
            }
        }
    }
}

/// The statements in any other entry and, failing those, in the summary. There, coordinates must show by their form
/// that they are such.
fn unlabelled(resource: &Resource<'_>, fields: &ResourceFields<'_>) -> Vec<CoordinateStatement> {
    let mut statements = Vec::new();
    for &ClassifiedEntry { entry, listed } in fields.entries {
        let is_of_place = match listed.map(|listed| listed.meaning) {
            Some(meaning) if meaning <= Meaning::Datum || meaning.is_date() => continue,
            Some(meaning) => meaning <= Meaning::Coverage || meaning == Meaning::LikePlace,
            None => false,
        };
        let first_label = entry.labels.first().map(|label| label.text);
        let label = listed.map(|listed| listed.label).or(first_label).unwrap_or("metadata").trim();
        for text in numeric_lines(entry, |text| is_of_place || has_telltale(text)) {
            let was_read = fields.understood.iter().any(|field| field.span == entry.span && says_coordinates(field));
            if was_read || statements.len() > MAX_STATEMENTS {
                break;
            }
            let mut found = in_text(label, &text, entry.span, &Notation::default(), Expectation::default());
            if listed.is_some_and(|listed| listed.meaning == Meaning::Title) {
                refuse_mentioned_points(&mut found, &Unsettled::InTitle);
            }
            if found.is_empty() && is_of_place && is_decimal_pair(&text) {
                statements.push(CoordinateStatement::new(label, &text, entry.span, Err(Unsettled::Unlabelled)));
            }
            statements.extend(found);
        }
    }
    if let Some(summary) = &resource.summary
        && !gives_a_place(&statements)
    {
        statements.extend(in_summary(summary));
    }
    statements
}

/// The statements in a summary. It may mention any point, so a point counts only in the form of MARC 255.
fn in_summary(summary: &MetadataEntry<'_>) -> Vec<CoordinateStatement> {
    let label = summary.labels[0].text;
    let mut statements: Vec<_> = numeric_lines(summary, has_telltale)
        .flat_map(|text| in_text(label, &text, summary.span, &Notation::default(), Expectation::default()))
        .take(MAX_STATEMENTS + 1)
        .collect();
    refuse_mentioned_points(&mut statements, &Unsettled::InSummary);
    statements
}

/// Takes their readings from the points that are not in the form of MARC 255.
fn refuse_mentioned_points(statements: &mut [CoordinateStatement], why: &Unsettled) {
    for statement in statements {
        let is_point = matches!(&statement.reading, Ok(Coordinates { geometry: Geometry::Point(_), .. }));
        // MARC 255 has a slash between longitude and latitude, even where it states a point.
        if is_point && !statement.evidence.contains('/') {
            statement.reading = Err(why.clone());
        }
    }
}

/// The lines of plain text in those of an entry's values that have a digit, and that `is_promising` accepts.
fn numeric_lines(entry: &MetadataEntry<'_>, is_promising: impl Fn(&str) -> bool) -> impl Iterator<Item = String> {
    let values = entry.values.iter().map(|value| value.text);
    values
        .filter(move |text| text.len() <= MAX_VALUE_BYTES && text.contains(char::is_numeric) && is_promising(text))
        .flat_map(html::lines)
        .map(|line| line.text)
}

fn has_telltale(text: &str) -> bool {
    TELLTALES.iter().any(|sign| text.contains(sign))
}

/// Whether a text is nothing but two or four numbers that could be decimal degrees.
pub(super) fn is_decimal_pair(text: &str) -> bool {
    let numbers: Vec<&str> = text.split([',', ';', ' ', '(', ')']).filter(|part| !part.is_empty()).collect();
    let is_degrees =
        |number: &&str| number.contains('.') && number.parse::<f64>().is_ok_and(|degrees| degrees.abs() <= 180.0);
    matches!(numbers.len(), 2 | 4) && numbers.iter().all(is_degrees)
}

/// Whether a subject heading says that the resource shows the Moon or a planet.
fn is_other_world(fields: &[MetadataField<'_>]) -> bool {
    let subjects =
        fields.iter().filter(|field| matches!(field.meaning, Meaning::Place | Meaning::Coverage | Meaning::Subject));
    let mut headings = subjects.flat_map(|field| &field.lines).filter_map(|line| line.text.split("--").next());
    headings.any(|heading| OTHER_WORLDS.contains(&labels::key(heading).as_str()))
}
