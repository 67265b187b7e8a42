//! Refusing a call that would fail on every row, and so look like an empty answer.

use oxigraph::model::NamedNode;
use placegraph_jsonld::vocab::{GEOF, XSD};
use placegraph_text::spelling::misspelt;
use spargebra::algebra::Expression;

use super::aggregates::AGGREGATES;
use super::search::SEARCH_FUNCTIONS;
use super::table::{ArgumentKind, FUNCTIONS};
use super::{relation, relation_names};
use crate::sparql::algebra::short_name;
use crate::sparql::{QueryError, units};

/// The datatypes of the `xsd:` namespace that the evaluator can cast to.
const CASTS: &[&str] = &[
    "boolean",
    "date",
    "dateTime",
    "dayTimeDuration",
    "decimal",
    "double",
    "duration",
    "float",
    "gDay",
    "gMonth",
    "gMonthDay",
    "gYear",
    "gYearMonth",
    "integer",
    "string",
    "time",
    "yearMonthDuration",
];

/// What other systems call a function, and its name here, where the spelling is no guide.
const OTHER_NAMES: &[(&str, &str)] = &[
    ("bbox", "envelope"),
    ("boundingbox", "envelope"),
    ("dwithin", "distance"),
    ("extent", "aggBoundingBox"),
    ("nearby", "distance"),
    ("sfinside", "sfWithin"),
    ("srid", "getSRID"),
];

/// Refuses a call of an unknown function, with the wrong number of arguments, or with a constant unit that is unknown.
pub(in crate::sparql) fn check_call(name: &NamedNode, arguments: &[Expression]) -> Result<(), QueryError> {
    let function = short_name(name.as_ref());
    let Some(kinds) = argument_kinds(name.as_str()) else {
        return Err(QueryError::UnknownFunction(match nearest(name.as_str()) {
            Some(known) => format!("{function}; did you mean {known}?"),
            None => function,
        }));
    };
    let required = kinds.iter().filter(|&&kind| kind != ArgumentKind::Optional).count();
    if !(required..=kinds.len()).contains(&arguments.len()) {
        return Err(QueryError::Arity { function, expected: required, given: arguments.len() });
    }
    for (&kind, argument) in kinds.iter().zip(arguments) {
        check_unit(kind, argument)?;
    }
    Ok(())
}

/// Refuses an argument that should be a unit, and is a constant that names none.
fn check_unit(kind: ArgumentKind, argument: &Expression) -> Result<(), QueryError> {
    let text = match argument {
        Expression::NamedNode(iri) => iri.as_str(),
        Expression::Literal(literal) => literal.value(),
        _ => return Ok(()),
    };
    let nearest = match kind {
        ArgumentKind::LengthUnit if units::metres_per(text).is_none() => units::nearest_length(text),
        ArgumentKind::AreaUnit if units::square_metres_per(text).is_none() => units::nearest_area(text),
        _ => return Ok(()),
    };
    Err(QueryError::UnknownUnit { unit: argument.to_string(), nearest })
}

/// The kind of each argument that the function `iri` takes, if there is such a function.
fn argument_kinds(iri: &str) -> Option<Vec<ArgumentKind>> {
    if iri.strip_prefix(XSD).is_some_and(|datatype| CASTS.contains(&datatype)) {
        return Some(vec![ArgumentKind::Value]);
    }
    if let Some(function) = SEARCH_FUNCTIONS.iter().find(|function| function.iri == iri) {
        return Some(vec![ArgumentKind::Value; function.arity]);
    }
    let local = iri.strip_prefix(GEOF)?;
    if relation(local).is_some() {
        return Some(vec![ArgumentKind::Value; 2]);
    }
    FUNCTIONS.iter().find(|&&(name, ..)| name == local).map(|&(_, kinds, _)| kinds.to_vec())
}

/// The known function whose name is most like the last part of the IRI, whatever its namespace.
fn nearest(iri: &str) -> Option<String> {
    let typed = iri.rsplit(['/', '#', ':']).next()?;
    if let Some((_, name)) = OTHER_NAMES.iter().find(|(other, _)| other.eq_ignore_ascii_case(typed)) {
        return Some(format!("geof:{name}"));
    }
    let known: Vec<&str> = relation_names()
        .chain(FUNCTIONS.iter().map(|&(name, ..)| name))
        .chain(AGGREGATES.iter().map(|&(name, _)| name))
        .chain(CASTS.iter().copied())
        .collect();
    let name = misspelt(typed, &known)?;
    Some(format!("{}:{name}", if CASTS.contains(&name) { "xsd" } else { "geof" }))
}
