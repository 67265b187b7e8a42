//! The functions that SPARQL itself lacks: those of GeoSPARQL, and a few of placegraph's own.
//!
//! To add a GeoSPARQL function, add a row in [`table`]. The spatial aggregates are in [`aggregates`](mod@aggregates),
//! and the functions of the `pg:` namespace in [`search`].

mod aggregates;
mod call;
mod check;
mod memo;
mod search;
mod table;

use std::sync::{Arc, Mutex};

use aggregates::{AGGREGATES, ShapeAccumulator};
use call::Call;
pub(super) use check::check_call;
use memo::CallMemo;
use oxigraph::model::{Literal, NamedNode, Term};
use placegraph_geometry::{CachedShape, ShapeCache};
use placegraph_jsonld::vocab::GEOF;
use spareval::{CancellationToken, QueryEvaluator};
use table::{FUNCTIONS, RELATIONS, RelationTest};

use crate::sparql::interrupt;

/// What the calls of one query share.
struct SharedByCalls {
    shapes: Arc<ShapeCache>,
    cancellation: CancellationToken,
    memo: CallMemo,
    /// The geometry that was last given as a first argument, and the one that was last given as a second.
    latest: [Mutex<Option<LatestGeometry>>; 2],
}

/// A geometry literal, and what was read from it.
struct LatestGeometry {
    literal: Literal,
    shape: CachedShape,
}

/// The IRI of a local name in the `geof:` namespace.
fn geof(name: &str) -> NamedNode {
    NamedNode::new_unchecked(format!("{GEOF}{name}"))
}

/// The IRIs of all the functions but the aggregates.
pub(super) fn names() -> impl Iterator<Item = NamedNode> {
    relation_names().chain(FUNCTIONS.iter().map(|&(name, ..)| name)).map(geof).chain(search::names())
}

/// The local name of each topological relation.
pub(super) fn relation_names() -> impl Iterator<Item = &'static str> {
    RELATIONS.iter().map(|&(name, _)| name)
}

/// The test of the topological relation with this local name.
pub(super) fn relation(name: &str) -> Option<RelationTest> {
    RELATIONS.iter().find(|&&(known, _)| known == name).map(|&(_, holds)| holds)
}

/// The IRIs that the parser must take for aggregates.
pub(super) fn aggregates() -> Vec<NamedNode> {
    AGGREGATES.iter().map(|(name, _)| geof(name)).collect()
}

/// An evaluator that knows the functions, and stops when `cancellation` is cancelled.
pub(super) fn evaluator(shapes: &Arc<ShapeCache>, cancellation: &CancellationToken) -> QueryEvaluator {
    let shared = Arc::new(SharedByCalls {
        shapes: Arc::clone(shapes),
        cancellation: cancellation.clone(),
        memo: CallMemo::default(),
        latest: Default::default(),
    });
    let mut evaluator = QueryEvaluator::new().with_cancellation_token(cancellation.clone());
    for &(name, holds) in RELATIONS {
        let body = move |call: &Call<'_>| Some(holds(&*call.shape(0)?, &*call.shape(1)?).into());
        evaluator = with_function(evaluator, &shared, geof(name), name, body);
    }
    for &(name, _, body) in FUNCTIONS {
        evaluator = with_function(evaluator, &shared, geof(name), name, body);
    }
    for function in search::SEARCH_FUNCTIONS {
        let iri = NamedNode::new_unchecked(function.iri);
        evaluator = with_function(evaluator, &shared, iri, function.iri, function.body);
    }
    for &(name, combine) in AGGREGATES {
        let shared = Arc::clone(&shared);
        let start_group = move || Box::new(ShapeAccumulator::new(Arc::clone(&shared), combine)) as _;
        evaluator = evaluator.with_custom_aggregate_function(geof(name), start_group);
    }
    evaluator
}

/// Adds the function `iri` to `evaluator`. Its results are remembered under `name`, if `body` asks for that.
///
/// `None` from the body is SPARQL's expression error: a filter drops the row, and a `BIND` leaves its variable unbound.
fn with_function(
    evaluator: QueryEvaluator,
    shared: &Arc<SharedByCalls>,
    iri: NamedNode,
    name: &'static str,
    body: impl Fn(&Call<'_>) -> Option<Literal> + Send + Sync + 'static,
) -> QueryEvaluator {
    let shared = Arc::clone(shared);
    evaluator.with_custom_function(iri, move |arguments| {
        let call = Call { name, arguments, shared: &shared };
        interrupt::watching(&shared.cancellation, || body(&call)).map(Term::from)
    })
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
    fn a_panic_in_a_function_stops_the_query_and_says_why() {
        let call =
            || super::interrupt::watching(&super::CancellationToken::new(), || -> Option<()> { panic!("no edge") });
        let error = super::super::stack::on_deep_stack(call).unwrap_err();
        assert_eq!(error.to_string(), "a computation on a geometry broke down (no edge)");
    }

    #[test]
    fn what_is_not_a_geometry_gives_no_value() {
        assert_eq!(value("geof:sfDisjoint(?lisbon, ?porto)"), "true");
        for other in ["'POINT(1 2)'", "'POINT(1)'^^geo:wktLiteral", "pg:place"] {
            assert_eq!(value(&format!("geof:sfDisjoint(?lisbon, {other})")), "");
        }
    }
}
