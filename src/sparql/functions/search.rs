//! The tests that `find` makes, as functions of the `pg:` namespace, so that a query can give the same answer.

use oxigraph::model::NamedNode;

use super::Call;
use crate::geometry::relation;
use crate::search::{Date, Period, Words};

type Test = fn(&Call<'_>) -> Option<bool>;

/// Each with the number of its arguments.
pub(super) const TESTS: &[(&str, usize, Test)] = &[
    ("urn:placegraph:hasWords", 2, |call| Some(Words::new(call.text(1)?).are_in(call.text(0)?))),
    ("urn:placegraph:hasAnyWord", 2, |call| Some(Words::new(call.text(1)?).any_is_in(call.text(0)?))),
    ("urn:placegraph:inPeriod", 3, |call| {
        let period = Period::new(Some(call.text(1)?.parse().ok()?), Some(call.text(2)?.parse().ok()?)).ok()?;
        Some(period.holds(&Date::read(call.text(0)?)?))
    }),
    ("urn:placegraph:coveredBy", 2, |call| Some(relation::covers(&*call.shape(1)?, &*call.shape(0)?))),
];

pub(super) fn names() -> impl Iterator<Item = NamedNode> {
    TESTS.iter().map(|row| NamedNode::new_unchecked(row.0))
}
