//! The kinds of value that a declared parameter can take, and how people write each.

use geo::CoordsIter;
use oxigraph::model::Literal;
use oxigraph::model::vocab::xsd;
use oxsdatatypes::DateTime;
use placegraph_geometry as geometry;
use placegraph_jsonld::vocab;
use spargebra::term::GroundTerm;

use super::{Binding, read_value};
use crate::search::Time;

/// The kind of value that a query declares for a parameter.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum ParameterKind {
    Text,
    Number,
    Iri,
    Geometry,
    /// A year, month or day, which becomes its first instant.
    Start,
    /// A year, month or day, which becomes its last instant.
    End,
    /// A date that stays as it is written, for `pg:inPeriod`.
    Date,
    /// A number of rows, for the query's `LIMIT`.
    Limit,
}

impl ParameterKind {
    /// The kind that a declaration calls `name`.
    pub(super) fn named(name: &str) -> Option<Self> {
        Some(match name {
            "text" => Self::Text,
            "number" => Self::Number,
            "iri" => Self::Iri,
            "geometry" => Self::Geometry,
            "start" => Self::Start,
            "end" => Self::End,
            "date" => Self::Date,
            "limit" => Self::Limit,
            _ => return None,
        })
    }

    /// How a value of this kind is written, in words for an error message.
    pub(super) fn expected(self) -> &'static str {
        match self {
            Self::Text => "text",
            Self::Number => "a number without a unit",
            Self::Iri => "an IRI or a prefixed name",
            Self::Geometry => "LON,LAT or WEST,SOUTH,EAST,NORTH or WKT, in degrees with longitude first",
            Self::Start | Self::End | Self::Date => "a date such as 1931, 1931-05, 1931-05-01 or 1931-05-01T12:00:00Z",
            Self::Limit => "a whole number",
        }
    }

    /// The value that `written` stands for, if it is of this kind.
    pub(super) fn read(self, written: &str) -> Option<Binding> {
        let text = written.trim();
        let literal = match self {
            Self::Limit => return text.parse().ok().map(Binding::Limit),
            Self::Iri => {
                return read_value(text).filter(|term| matches!(term, GroundTerm::NamedNode(_))).map(Binding::Term);
            }
            Self::Text => Literal::new_simple_literal(written),
            Self::Date => text.parse::<Time>().ok().map(|_| Literal::new_simple_literal(text))?,
            Self::Number => text.parse::<f64>().ok().filter(|number| number.is_finite())?.into(),
            Self::Geometry => shape(text)?,
            Self::Start => date_time(first_instant(text)?),
            Self::End => date_time(last_instant(text)?),
        };
        Some(Binding::Term(literal.into()))
    }
}

/// Reads `LON,LAT`, `WEST,SOUTH,EAST,NORTH` or a geometry literal, provided that it lies on the Earth.
fn shape(text: &str) -> Option<Literal> {
    let numbers: Option<Vec<f64>> = text.split(',').map(|number| number.trim().parse().ok()).collect();
    let literal = match numbers.as_deref() {
        Some(&[x, y]) => Literal::new_typed_literal(format!("POINT({x} {y})"), vocab::WKT_LITERAL),
        Some(&[west, south, east, north]) if south <= north => {
            Literal::new_typed_literal(box_as_wkt(west, south, east, north), vocab::WKT_LITERAL)
        }
        _ => match read_value(text)? {
            GroundTerm::Literal(literal) => literal,
            GroundTerm::NamedNode(_) => return None,
        },
    };
    let geometry = geometry::read(&literal)?;
    let is_on_earth = geometry.coords_iter().all(|position| position.x.abs() <= 180.0 && position.y.abs() <= 90.0);
    is_on_earth.then_some(literal)
}

/// A box whose west is greater than its east crosses the antimeridian, and is cut in two there.
fn box_as_wkt(west: f64, south: f64, east: f64, north: f64) -> String {
    let polygon = |west: f64, east: f64| {
        format!("(({west} {south}, {east} {south}, {east} {north}, {west} {north}, {west} {south}))")
    };
    if west <= east {
        format!("POLYGON{}", polygon(west, east))
    } else {
        format!("MULTIPOLYGON({}, {})", polygon(west, 180.0), polygon(-180.0, east))
    }
}

fn date_time(instant: DateTime) -> Literal {
    Literal::new_typed_literal(instant.to_string(), xsd::DATE_TIME)
}

/// The first instant of a time as `find` reads it, in UTC unless the time has a zone.
fn first_instant(text: &str) -> Option<DateTime> {
    match text.parse().ok()? {
        Time::Instant(instant) => Some(instant),
        Time::Days(days) => format!("{}T00:00:00Z", days.start).parse().ok(),
    }
}

/// The last instant of a time as `find` reads it, in UTC unless the time has a zone.
fn last_instant(text: &str) -> Option<DateTime> {
    match text.parse().ok()? {
        Time::Instant(instant) => Some(instant),
        Time::Days(days) => format!("{}T23:59:59.999Z", days.end).parse().ok(),
    }
}
