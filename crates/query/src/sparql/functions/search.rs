//! The tests that `find` makes, as functions of the `pg:` namespace, so that a query can give the same answer.

use oxigraph::model::{Literal, NamedNode};
use placegraph_geometry::relation;

use super::Call;
use crate::search::{Date, DateFilter, Words};

type Test = fn(&Call<'_>) -> Option<bool>;

/// Each with the number of its arguments.
pub(super) const TESTS: &[(&str, usize, Test)] = &[
    ("urn:placegraph:hasWords", 2, |call| Some(Words::new(call.text(1)?).are_in(call.text(0)?))),
    ("urn:placegraph:hasAnyWord", 2, |call| Some(Words::new(call.text(1)?).any_is_in(call.text(0)?))),
    ("urn:placegraph:inPeriod", 3, |call| overlaps_period(call, 0)),
    ("urn:placegraph:overlapsPeriod", 4, |call| overlaps_period(call, 1)),
    ("urn:placegraph:coveredBy", 2, |call| Some(relation::covers(&*call.shape(1)?, &*call.shape(0)?))),
];

/// The date runs from the first argument to that at `end`, and the period is the two after it.
fn overlaps_period(call: &Call<'_>, end: usize) -> Option<bool> {
    let period =
        DateFilter::new(Some(call.text(end + 1)?.parse().ok()?), Some(call.text(end + 2)?.parse().ok()?)).ok()?;
    Some(period.overlaps(&Date::read(call.text(0)?, call.text(end)?)?))
}

pub(super) const PLAIN_TEXT: &str = "urn:placegraph:plainText";

/// A value without its HTML, as `find` searches it.
pub(super) fn plain_text(call: &Call<'_>) -> Option<Literal> {
    Some(placegraph_iiif::plain_text(call.text(0)?).into())
}

pub(super) fn names() -> impl Iterator<Item = NamedNode> {
    TESTS.iter().map(|row| row.0).chain([PLAIN_TEXT]).map(NamedNode::new_unchecked)
}
