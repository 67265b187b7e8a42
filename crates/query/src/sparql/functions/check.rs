//! Refusing a call that would fail on every row, and so look like an empty answer.

use oxigraph::model::NamedNode;
use placegraph_jsonld::vocab::{self, GEOF, XSD};
use placegraph_text::spelling::misspelt;
use spargebra::algebra::Expression;

use super::aggregates::AGGREGATES;
use super::table::{FUNCTIONS, Parameter, RELATIONS};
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

/// What other systems call a function, where the spelling is no guide.
const OTHER_NAMES: &[(&str, &str)] = &[
    ("bbox", "envelope"),
    ("boundingbox", "envelope"),
    ("dwithin", "distance"),
    ("extent", "aggBoundingBox"),
    ("nearby", "distance"),
    ("sfinside", "sfWithin"),
    ("srid", "getSRID"),
];

pub(in crate::sparql) fn check_call(name: &NamedNode, arguments: &[Expression]) -> Result<(), QueryError> {
    let function = vocab::prefixed_name(name.as_ref()).unwrap_or_else(|| name.to_string());
    let Some(parameters) = parameters(name.as_str()) else {
        let hint = nearest(name.as_str()).map(|known| format!("; did you mean {known}?"));
        return Err(QueryError::UnknownFunction(function + &hint.unwrap_or_default()));
    };
    let expected = parameters.iter().filter(|&&parameter| parameter != Parameter::Optional).count();
    if !(expected..=parameters.len()).contains(&arguments.len()) {
        return Err(QueryError::Arity { function, expected, given: arguments.len() });
    }
    for (parameter, argument) in parameters.iter().zip(arguments) {
        let text = match argument {
            Expression::NamedNode(iri) => iri.as_str(),
            Expression::Literal(literal) => literal.value(),
            _ => continue,
        };
        let size = match parameter {
            Parameter::LengthUnit => units::metres_per(text),
            Parameter::AreaUnit => units::square_metres_per(text),
            _ => continue,
        };
        if size.is_none() {
            let nearest = units::nearest(text, *parameter == Parameter::AreaUnit);
            return Err(QueryError::UnknownUnit { unit: argument.to_string(), nearest });
        }
    }
    Ok(())
}

fn parameters(iri: &str) -> Option<&'static [Parameter]> {
    if iri == super::search::PLAIN_TEXT || iri.strip_prefix(XSD).is_some_and(|datatype| CASTS.contains(&datatype)) {
        return Some(&[Parameter::Value]);
    }
    if let Some(&(_, arguments, _)) = super::search::TESTS.iter().find(|row| row.0 == iri) {
        return [Parameter::Value; 4].get(..arguments);
    }
    let local = iri.strip_prefix(GEOF)?;
    if RELATIONS.iter().any(|&(name, _)| name == local) {
        return Some(&[Parameter::Value; 2]);
    }
    FUNCTIONS.iter().find(|&&(name, ..)| name == local).map(|&(_, parameters, _)| parameters)
}

/// The known function whose name is most like the last part of the IRI, whatever its namespace.
fn nearest(iri: &str) -> Option<String> {
    let typed = iri.rsplit(['/', '#', ':']).next()?;
    if let Some((_, name)) = OTHER_NAMES.iter().find(|(other, _)| other.eq_ignore_ascii_case(typed)) {
        return Some(format!("geof:{name}"));
    }
    let known: Vec<&str> = (RELATIONS.iter().map(|row| row.0))
        .chain(FUNCTIONS.iter().map(|row| row.0))
        .chain(AGGREGATES.iter().map(|row| row.0))
        .chain(CASTS.iter().copied())
        .collect();
    let name = misspelt(typed, &known)?;
    Some(format!("{}:{name}", if CASTS.contains(&name) { "xsd" } else { "geof" }))
}
