//! Places from the coordinates in a resource's `metadata` or summary.

use geo::Geometry;
use placegraph_geometry::coordinates::{Axis, Coordinates, CoordinatesError, Doubt, Expectation, Limits, Notation};
use placegraph_jsonld::json::Span;
use placegraph_text::quoting::Quoted;

use super::field::{Field, MAX_VALUE_BYTES, Vocabulary};
use super::html;
use super::labels::{self, Meaning};
use crate::checker::Checker;
use crate::entry::Entry;
use crate::finding::rule;
use crate::geography::{Located, Placement};
use crate::place::PlaceSource;
use crate::resource::{Resource, ResourceIndex};

rule! {
    /// Something in `metadata` or a summary looks like coordinates, but has no one reading: it is out of range, its
    /// order is not known, or it is bare numbers under a label that does not call them coordinates.
    ///
    /// The resource may be missing from the map.
    ///
    /// It gives no place. The text itself stays in the graph.
    METADATA_COORDINATES = "metadata-coordinates", Note
}

/// Of one resource. A list that is longer is an index, and no description.
const MAX_STATEMENTS: usize = 100;
/// Of a longer value, the evidence has only the coordinates.
const MAX_EVIDENCE_BYTES: usize = 300;
/// Under a label that is not of a place, a value without any of these is not worth a closer look.
const TELLTALES: [&str; 14] =
    ["°", "º", "⁰", "˚", "&deg;", "&#", "/N", "/S", " N,", " S,", "limit=", "atitude", "POINT", "POLYGON"];
/// As subject headings. Their maps have coordinates too.
const OTHER_WORLDS: [&str; 7] = ["moon", "mond", "lune", "mars", "marsplanet", "venusplanet", "mercuryplanet"];

#[derive(Clone, Debug, thiserror::Error)]
enum Unsettled {
    #[error(transparent)]
    Unreadable(#[from] CoordinatesError),
    #[error("its label does not say that the numbers are coordinates; if they are, name it with --place-field")]
    Unlabelled,
    #[error("a summary may mention any point, so only a MARC 255 statement counts there; state it in `metadata`")]
    InSummary,
    #[error("it needs as many latitudes as longitudes, or each of the four limits of a box")]
    Incomplete,
    #[error("0, 0 usually stands for an unknown place")]
    NullIsland,
    #[error("the subject is not the Earth")]
    OtherWorld,
    #[error("only the first {MAX_STATEMENTS} statements of a resource are read")]
    TooMany,
}

/// What sets out to be coordinates.
struct Statement {
    /// `Label: value`
    evidence: String,
    span: Span,
    reading: Result<Coordinates, Unsettled>,
}

impl Statement {
    fn new(label: &str, value: &str, span: Span, reading: Result<Coordinates, impl Into<Unsettled>>) -> Self {
        let value = &value[..value.floor_char_boundary(MAX_EVIDENCE_BYTES)];
        Self {
            evidence: format!("{}: {value}", label.trim_end_matches([':', ' '])),
            span,
            reading: reading.map_err(Into::into),
        }
    }
}

pub(super) fn read<'a>(
    check: &mut Checker<'a>,
    (index, resource): (ResourceIndex, &Resource<'a>),
    fields: &[Field<'a>],
) -> Vec<Placement<'a>> {
    let has_place = |statements: &[Statement]| statements.iter().any(|statement| statement.reading.is_ok());
    let mut statements = labelled(fields);
    if !has_place(&statements) {
        statements.extend(elsewhere(resource, fields));
    }
    let (mut places, mut noted) = (Vec::<Placement<'a>>::new(), None);
    let is_other_world = !statements.is_empty() && is_other_world(fields);
    for (count, Statement { evidence, span, reading }) in statements.into_iter().enumerate().take(MAX_STATEMENTS + 1) {
        let reading = reading.and_then(|reading| match reading.doubts.contains(&Doubt::NullIsland) {
            true => Err(Unsettled::NullIsland),
            false if is_other_world => Err(Unsettled::OtherWorld),
            false => Ok(reading),
        });
        match if count < MAX_STATEMENTS { reading } else { Err(Unsettled::TooMany) } {
            Ok(Coordinates { geometry, .. }) if places.iter().all(|place| place.located.shape.geometry != geometry) => {
                let place = Placement::new(PlaceSource::Metadata, index, Located::of(geometry.into(), check.bump));
                places.push(Placement { evidence: Some(check.bump.alloc_str(&evidence)), ..place });
            }
            Err(cause) if noted.replace(span) != Some(span) => {
                check.report(&METADATA_COORDINATES, span, format!("{} gives no place: {cause}.", Quoted(&evidence)));
            }
            _ => {}
        }
    }
    places
}

/// From the fields whose labels say that they are coordinates.
fn labelled(fields: &[Field<'_>]) -> Vec<Statement> {
    let of = |meaning| fields.iter().filter(move |field| field.meaning == meaning);
    let system = of(Meaning::Datum).flat_map(|field| &field.lines).try_fold(Notation::default(), |notation, line| {
        match Notation::of_remark(line.text) {
            Err(CoordinatesError::Meridian) => Err(CoordinatesError::Meridian),
            _ => notation.and(&Notation::of_projection(line.text)),
        }
    });
    let mut statements = Vec::new();
    for field in fields.iter().filter(|field| says_coordinates(field)) {
        statements.extend(in_one_field(field, &system));
    }
    statements.extend(across_fields(fields, &[Meaning::Latitude, Meaning::Longitude], &system));
    statements.extend(across_fields(fields, &[Meaning::South, Meaning::West, Meaning::North, Meaning::East], &system));
    statements
}

fn says_coordinates(field: &Field<'_>) -> bool {
    field.meaning == Meaning::Coordinates || (field.is_requested && field.meaning == Meaning::Place)
}

fn in_one_field(field: &Field<'_>, system: &Result<Notation, CoordinatesError>) -> Vec<Statement> {
    let Field { label, lines, span, .. } = field;
    let remark = label.replace("経度緯度", "lon lat");
    let notation = system.clone().and_then(|system| system.and(&Notation::of_remark(&remark)?.0));
    let key = labels::key(label);
    let o_is_east = [("koordinaten", true), ("coordinaten", true), ("coordonnees", false), ("coordenadas", false)]
        .into_iter()
        .find_map(|(word, is_east)| key.contains(word).then_some(is_east));
    let expected = Expectation { has_coordinates: true, o_is_east, is_bbox: key.contains("bbox") };
    let find =
        |text: &str, expected| notation.as_ref().map_or(Vec::new(), |it| in_text(label, text, *span, it, expected));
    let mut statements: Vec<_> = lines.iter().flat_map(|line| find(line.text, expected)).collect();
    if statements.is_empty() {
        // Each axis on a line of its own. Bare numbers will not do, since some publishers sort their values.
        let joined = lines.iter().take(4).map(|line| line.text).collect::<Vec<_>>().join("; ");
        statements = find(&joined, Expectation { has_coordinates: false, ..expected });
    }
    let is_numbers = |text: &&str| text.contains(char::is_numeric) && !text.contains("1:") && !text.contains("1 :");
    let numbers = lines.iter().map(|line| line.text).find(is_numbers).filter(|_| field.meaning == Meaning::Coordinates);
    if let Some(text) = numbers.filter(|_| statements.is_empty()) {
        // `35d 42m N, 83d 30m W` is read only as a whole value. `24 000` is no point.
        let reading = notation.and_then(|notation| notation.read(text));
        let reading =
            reading.and_then(|it| text.contains(char::is_alphabetic).then_some(it).ok_or(CoordinatesError::Form));
        statements.push(Statement::new(label, text, *span, reading));
    }
    statements
}

fn in_text(label: &str, text: &str, span: Span, notation: &Notation, expected: Expectation) -> Vec<Statement> {
    let statement = |(written, reading): (String, _)| {
        Statement::new(label, if text.len() > MAX_EVIDENCE_BYTES { &written } else { text }, span, reading)
    };
    notation.find_in(text, expected).into_iter().map(statement).collect()
}

/// A latitude and a longitude, or two of each, from fields of these meanings. The first values go together, and so on.
fn across_fields(
    fields: &[Field<'_>],
    meanings: &[Meaning],
    system: &Result<Notation, CoordinatesError>,
) -> Vec<Statement> {
    let values = |meaning: &Meaning| -> Vec<(&Field<'_>, &str)> {
        (fields.iter().filter(|field| field.meaning == *meaning))
            .flat_map(|field| {
                field.lines.iter().flat_map(|line| line.text.split([';', '|'])).map(move |it| (field, it.trim()))
            })
            .filter(|(_, text)| text.contains(char::is_numeric))
            .take(MAX_STATEMENTS + 1)
            .collect()
    };
    let columns: Vec<_> = meanings.iter().map(values).collect();
    if columns.iter().any(|column| column.len() != columns[0].len()) {
        // `Longitud` or `West` alone is something else.
        let is_meant = !columns[0].is_empty() || columns.iter().filter(|column| !column.is_empty()).count() > 1;
        let first = columns.iter().flatten().next().filter(|_| is_meant);
        return Vec::from_iter(
            first.map(|(it, text)| Statement::new(it.label, text, it.span, Err(Unsettled::Incomplete))),
        );
    }
    let statement = |row: usize| {
        let cells: Vec<_> = columns.iter().map(|column| column[row]).collect();
        let reading = system.clone().and_then(|system| {
            let remarks = cells.iter().filter_map(|(field, _)| field.label.split_once(['(', '[']));
            let notation = remarks.into_iter().try_fold(system, |all, (_, it)| all.and(&Notation::of_remark(it)?.0))?;
            let axes = [Axis::Latitude, Axis::Longitude].into_iter().cycle();
            let angles: Result<Vec<_>, _> =
                cells.iter().zip(axes).map(|(cell, axis)| notation.angle(cell.1, axis)).collect();
            match angles.as_deref() {
                Ok(&[latitude, longitude]) => notation.point(latitude, longitude),
                Ok(&[south, west, north, east]) => notation.bounds(Limits { west, south, east, north }),
                // Each may be a span, like `N 42°--N 41°`, or in another language.
                _ => {
                    let joined = cells.iter().map(|cell| cell.1).collect::<Vec<_>>().join("/");
                    let found = notation.find_in(&joined, Expectation::default()).pop();
                    found.map_or(Err(angles.err().unwrap_or(CoordinatesError::Form)), |(_, reading)| reading)
                }
            }
        });
        let rest: String = cells[1..].iter().map(|(field, text)| format!("; {}: {text}", field.label)).collect();
        Statement::new(cells[0].0.label, &format!("{}{rest}", cells[0].1), cells[0].0.span, reading)
    };
    (0..columns[0].len()).map(statement).collect()
}

/// From any other entry, and the summary. There, coordinates must show by their form that they are such.
fn elsewhere(resource: &Resource<'_>, fields: &[Field<'_>]) -> Vec<Statement> {
    let mut statements = Vec::new();
    for entry in resource.metadata {
        let (meaning, label) = Vocabulary::listed(entry).unzip();
        let is_of_place = match meaning {
            Some(meaning) if meaning <= Meaning::Datum || meaning.is_date() => continue,
            meaning => meaning.is_some_and(|meaning| meaning <= Meaning::Coverage || meaning == Meaning::LikePlace),
        };
        let label = label.or(entry.labels.first().map(|label| label.text)).unwrap_or("metadata").trim();
        for text in texts(entry, is_of_place) {
            if statements.len() > MAX_STATEMENTS
                || fields.iter().any(|it| it.span == entry.span && says_coordinates(it))
            {
                break;
            }
            let found = in_text(label, &text, entry.span, &Notation::default(), Expectation::default());
            if found.is_empty() && is_of_place && is_decimal_pair(&text) {
                statements.push(Statement::new(label, &text, entry.span, Err(Unsettled::Unlabelled)));
            }
            statements.extend(found);
        }
    }
    if let Some(summary) = resource.summary.filter(|_| statements.iter().all(|statement| statement.reading.is_err())) {
        let find = |text: String| {
            in_text(summary.labels[0].text, &text, summary.span, &Notation::default(), Expectation::default())
        };
        statements.extend(texts(&summary, false).flat_map(find).take(MAX_STATEMENTS + 1).map(|statement| {
            // MARC 255 has a slash between longitude and latitude, even where it states a point.
            let is_mention = matches!(&statement.reading, Ok(Coordinates { geometry: Geometry::Point(_), .. }))
                && !statement.evidence.contains('/');
            if is_mention { Statement { reading: Err(Unsettled::InSummary), ..statement } } else { statement }
        }));
    }
    statements
}

fn texts(entry: &Entry<'_>, is_of_place: bool) -> impl Iterator<Item = String> {
    let may_have_coordinates = move |text: &&str| {
        text.len() <= MAX_VALUE_BYTES
            && text.contains(char::is_numeric)
            && (is_of_place || TELLTALES.iter().any(|sign| text.contains(sign)))
    };
    entry.values.iter().map(|value| value.text).filter(may_have_coordinates).flat_map(html::lines).map(|line| line.text)
}

fn is_decimal_pair(text: &str) -> bool {
    let numbers: Vec<&str> = text.split([',', ';', ' ', '(', ')']).filter(|part| !part.is_empty()).collect();
    let is_degrees = |number: &&str| number.contains('.') && number.parse::<f64>().is_ok_and(|it| it.abs() <= 180.0);
    matches!(numbers.len(), 2 | 4) && numbers.iter().all(is_degrees)
}

fn is_other_world(fields: &[Field<'_>]) -> bool {
    let subjects =
        fields.iter().filter(|field| matches!(field.meaning, Meaning::Place | Meaning::Coverage | Meaning::Subject));
    let mut headings = subjects.flat_map(|field| &field.lines).filter_map(|line| line.text.split("--").next());
    headings.any(|heading| OTHER_WORLDS.contains(&labels::key(heading).as_str()))
}
