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

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    Text,
    Number,
    Iri,
    Geometry,
    /// The first instant of a year, month or day.
    Start,
    /// The last one.
    End,
    /// As written, for `pg:inPeriod`.
    Date,
    Limit,
}

impl Kind {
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
            Self::Start | Self::End => {
                Literal::new_typed_literal(instant(text, self == Self::End)?.to_string(), xsd::DATE_TIME)
            }
        };
        Some(Binding::Term(literal.into()))
    }
}

fn shape(text: &str) -> Option<Literal> {
    let numbers: Option<Vec<f64>> = text.split(',').map(|number| number.trim().parse().ok()).collect();
    let wkt = |text: String| Literal::new_typed_literal(text, vocab::WKT_LITERAL);
    let literal = match numbers.as_deref() {
        Some(&[x, y]) => wkt(format!("POINT({x} {y})")),
        Some(&[west, south, east, north]) if south <= north => {
            let ring = |w: f64, e: f64| format!("(({w} {south}, {e} {south}, {e} {north}, {w} {north}, {w} {south}))");
            wkt(if west <= east {
                format!("POLYGON{}", ring(west, east))
            } else {
                format!("MULTIPOLYGON({}, {})", ring(west, 180.0), ring(-180.0, east))
            })
        }
        _ => match read_value(text)? {
            GroundTerm::Literal(literal) => literal,
            GroundTerm::NamedNode(_) => return None,
        },
    };
    let is_on_earth = geometry::read(&literal)?.coords_iter().all(|at| at.x.abs() <= 180.0 && at.y.abs() <= 90.0);
    is_on_earth.then_some(literal)
}

/// The first or last instant of a time as `find` reads it, in UTC unless it has a zone.
fn instant(text: &str, is_end: bool) -> Option<DateTime> {
    match text.parse().ok()? {
        Time::Instant(instant) => Some(instant),
        Time::Days(days) if is_end => format!("{}T23:59:59.999Z", days.end).parse().ok(),
        Time::Days(days) => format!("{}T00:00:00Z", days.start).parse().ok(),
    }
}
