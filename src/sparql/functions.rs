//! The GeoSPARQL functions. To add one, add a row to [`FUNCTIONS`].

use std::sync::Arc;

use oxigraph::model::vocab::xsd;
use oxigraph::model::{Literal, NamedNode, Term};
use spareval::{CancellationToken, QueryEvaluator};
use spargebra::algebra::Expression;

use super::geometry::{Shape, ShapeCache, distance, relation};
use super::prefixes::{self, GEOF, XSD};
use super::{QueryError, units};

/// What a function takes and gives, and the code that does it.
#[derive(Clone, Copy)]
enum Signature {
    /// Two geometries to a boolean.
    Relation(fn(&Shape, &Shape) -> bool),
    /// Two geometries to metres.
    Metres(fn(&Shape, &Shape) -> Option<f64>),
    /// Two geometries and a unit to a length in that unit.
    Length(fn(&Shape, &Shape) -> Option<f64>),
}

/// The functions of the `geof:` namespace, by local name.
const FUNCTIONS: &[(&str, Signature)] = &[
    ("sfContains", Signature::Relation(relation::contains)),
    ("sfCrosses", Signature::Relation(relation::crosses)),
    ("sfDisjoint", Signature::Relation(relation::disjoint)),
    ("sfEquals", Signature::Relation(relation::equals)),
    ("sfIntersects", Signature::Relation(relation::intersects)),
    ("sfOverlaps", Signature::Relation(relation::overlaps)),
    ("sfTouches", Signature::Relation(relation::touches)),
    ("sfWithin", Signature::Relation(relation::within)),
    ("distance", Signature::Length(distance::geodesic)),
    ("metricDistance", Signature::Metres(distance::geodesic)),
];

/// The names that the parser must take for aggregates.
pub(super) fn aggregates() -> Vec<NamedNode> {
    Vec::new()
}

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

impl Signature {
    fn arity(self) -> usize {
        match self {
            Self::Relation(_) | Self::Metres(_) => 2,
            Self::Length(_) => 3,
        }
    }

    /// `None` is SPARQL's expression error: a filter drops the row, a `BIND` leaves it unbound.
    fn call(self, arguments: &[Term], shapes: &ShapeCache) -> Option<Literal> {
        let shape = |index: usize| shapes.get(arguments.get(index)?);
        let (a, b) = (shape(0)?, shape(1)?);
        Some(match self {
            Self::Relation(holds) => holds(&a, &b).into(),
            Self::Metres(measure) => measure(&a, &b)?.into(),
            Self::Length(measure) => (measure(&a, &b)? / unit(arguments.get(2)?)?).into(),
        })
    }
}

fn unit(term: &Term) -> Option<f64> {
    match term {
        Term::NamedNode(iri) => units::metres_per(iri.as_str()),
        Term::Literal(iri) if iri.datatype() == xsd::ANY_URI => units::metres_per(iri.value()),
        _ => None,
    }
}

/// An evaluator that knows the functions, and stops when `cancellation` is cancelled.
pub(super) fn evaluator(shapes: &Arc<ShapeCache>, cancellation: &CancellationToken) -> QueryEvaluator {
    let mut evaluator = QueryEvaluator::new().with_cancellation_token(cancellation.clone());
    for &(name, signature) in FUNCTIONS {
        let (shapes, cancellation) = (Arc::clone(shapes), cancellation.clone());
        let name = NamedNode::new_unchecked(format!("{GEOF}{name}"));
        evaluator = evaluator.with_custom_function(name, move |arguments| {
            // A spatial join can run long after its last read of the store.
            if cancellation.is_cancelled() {
                return None;
            }
            signature.call(arguments, &shapes).map(Term::from)
        });
    }
    evaluator
}

/// Refuses a call that would fail on every row, and so look like an empty answer.
pub(super) fn check_call(name: &NamedNode, arguments: &[Expression]) -> Result<(), QueryError> {
    let function = || prefixes::abbreviate(name.as_ref()).unwrap_or_else(|| name.to_string());
    let local = |namespace| name.as_str().strip_prefix(namespace);
    let signature = FUNCTIONS.iter().find_map(|&(known, signature)| (local(GEOF) == Some(known)).then_some(signature));
    let expected = match signature {
        Some(signature) => signature.arity(),
        None if local(XSD).is_some_and(|datatype| CASTS.contains(&datatype)) => 1,
        None => return Err(QueryError::UnknownFunction(function())),
    };
    if arguments.len() != expected {
        return Err(QueryError::Arity { function: function(), expected, given: arguments.len() });
    }
    if let (Some(Signature::Length(_)), Some(Expression::NamedNode(unit))) = (signature, arguments.last())
        && units::metres_per(unit.as_str()).is_none()
    {
        return Err(QueryError::UnknownUnit(unit.clone()));
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::super::engine::tests::rows;

    fn value(expression: &str) -> String {
        let query = format!(
            r#"SELECT ({expression} AS ?value) {{
                 BIND("POINT(-9.1393 38.7223)"^^geo:wktLiteral AS ?lisbon)
                 BIND('{{"type":"Point","coordinates":[-8.611,41.1496]}}'^^geo:geoJSONLiteral AS ?porto)
               }}"#
        );
        rows(&[], &query).concat()
    }

    #[test]
    fn distance_is_given_in_the_unit_asked_for() {
        // From GeographicLib.
        let metres = 273_266.364_1;
        for (call, expected) in [
            ("geof:metricDistance(?lisbon, ?porto)", metres),
            ("geof:distance(?lisbon, ?porto, uom:metre)", metres),
            ("geof:distance(?lisbon, ?porto, uom:kilometre)", metres / 1e3),
            ("geof:distance(?lisbon, ?porto, 'http://qudt.org/vocab/unit/MI'^^xsd:anyURI)", metres / 1609.344),
        ] {
            let found: f64 = value(call).parse().unwrap();
            assert!((found - expected).abs() < 1e-3, "{call} = {found}");
        }
    }

    #[test]
    fn what_is_not_a_geometry_gives_no_value() {
        assert_eq!(value("geof:sfDisjoint(?lisbon, ?porto)"), "true");
        for other in ["'POINT(1 2)'", "'POINT(1)'^^geo:wktLiteral", "pg:place"] {
            assert_eq!(value(&format!("geof:sfDisjoint(?lisbon, {other})")), "");
        }
    }
}
