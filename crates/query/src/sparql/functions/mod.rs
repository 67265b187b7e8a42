//! The GeoSPARQL functions. To add one, add a row in [`table`].

mod aggregates;
mod call;
mod check;
mod memo;
mod search;
pub(super) mod table;

use std::sync::{Arc, Mutex};

use aggregates::{AGGREGATES, Accumulator};
use call::Call;
pub(super) use check::check_call;
use memo::Memo;
use oxigraph::model::{Literal, NamedNode, Term};
use placegraph_geometry::{CachedShape, Prepared, ShapeCache};
use placegraph_jsonld::vocab::GEOF;
use spareval::{CancellationToken, QueryEvaluator};
use table::{FUNCTIONS, RELATIONS};

use crate::sparql::interrupt;

/// What the calls of one query share.
struct Context {
    shapes: Arc<ShapeCache>,
    cancellation: CancellationToken,
    memo: Memo,
    /// The geometry that was last given as a first argument, and as a second.
    latest: [Mutex<Option<(Literal, CachedShape)>>; 2],
}

fn iri(name: &str) -> NamedNode {
    NamedNode::new_unchecked(format!("{GEOF}{name}"))
}

/// Of all but the aggregates.
pub(super) fn names() -> impl Iterator<Item = NamedNode> {
    RELATIONS.iter().map(|row| row.0).chain(FUNCTIONS.iter().map(|row| row.0)).map(iri).chain(search::names())
}

/// The topological relation with this local name.
pub(super) fn relation(name: &str) -> Option<fn(&Prepared, &Prepared) -> bool> {
    RELATIONS.iter().find(|row| row.0 == name).map(|row| row.1)
}

/// The names that the parser must take for aggregates.
pub(super) fn aggregates() -> Vec<NamedNode> {
    AGGREGATES.iter().map(|(name, _)| iri(name)).collect()
}

/// An evaluator that knows the functions, and stops when `cancellation` is cancelled.
pub(super) fn evaluator(shapes: &Arc<ShapeCache>, cancellation: &CancellationToken) -> QueryEvaluator {
    let context = Arc::new(Context {
        shapes: Arc::clone(shapes),
        cancellation: cancellation.clone(),
        memo: Memo::default(),
        latest: Default::default(),
    });
    let mut evaluator = QueryEvaluator::new().with_cancellation_token(cancellation.clone());
    for &(name, holds) in RELATIONS {
        let body = move |call: &Call<'_>| Some(holds(&*call.shape(0)?, &*call.shape(1)?).into());
        evaluator = with_function(evaluator, &context, iri(name), name, body);
    }
    for &(name, _, body) in FUNCTIONS {
        evaluator = with_function(evaluator, &context, iri(name), name, body);
    }
    for (function, &(name, _, test)) in search::names().zip(search::TESTS) {
        evaluator = with_function(evaluator, &context, function, name, move |call| test(call).map(Literal::from));
    }
    evaluator = with_function(
        evaluator,
        &context,
        NamedNode::new_unchecked(search::PLAIN_TEXT),
        search::PLAIN_TEXT,
        search::plain_text,
    );
    for &(name, combine) in AGGREGATES {
        let context = Arc::clone(&context);
        let start = move || Box::new(Accumulator::new(Arc::clone(&context), combine)) as _;
        evaluator = evaluator.with_custom_aggregate_function(iri(name), start);
    }
    evaluator
}

/// `None` from the body is SPARQL's expression error: a filter drops the row, a `BIND` leaves it unbound.
fn with_function(
    evaluator: QueryEvaluator,
    context: &Arc<Context>,
    function: NamedNode,
    name: &'static str,
    body: impl Fn(&Call<'_>) -> Option<Literal> + Send + Sync + 'static,
) -> QueryEvaluator {
    let context = Arc::clone(context);
    evaluator.with_custom_function(function, move |arguments| {
        let call = Call { name, arguments, context: &context };
        interrupt::watching(&context.cancellation, || body(&call)).map(Term::from)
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
        let error = super::super::limits::on_deep_stack(call).unwrap_err();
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
