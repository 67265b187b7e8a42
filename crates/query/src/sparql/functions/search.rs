//! The tests that `find` makes, as functions of the `pg:` namespace, so that a query can give the same answer.

use oxigraph::model::{Literal, NamedNode};
use placegraph_geometry::relation;

use super::Call;
use super::table::FunctionBody;
use crate::search::{Date, DateFilter, Words};

/// A function of the `pg:` namespace.
pub(super) struct SearchFunction {
    pub iri: &'static str,
    /// How many arguments the function takes.
    pub arity: usize,
    pub body: FunctionBody,
}

pub(super) const SEARCH_FUNCTIONS: &[SearchFunction] = &[
    SearchFunction { iri: "urn:placegraph:hasWords", arity: 2, body: has_words },
    SearchFunction { iri: "urn:placegraph:hasAnyWord", arity: 2, body: has_any_word },
    SearchFunction { iri: "urn:placegraph:inPeriod", arity: 3, body: in_period },
    SearchFunction { iri: "urn:placegraph:overlapsPeriod", arity: 4, body: overlaps_period },
    SearchFunction { iri: "urn:placegraph:coveredBy", arity: 2, body: covered_by },
    SearchFunction { iri: "urn:placegraph:plainText", arity: 1, body: plain_text },
];

pub(super) fn names() -> impl Iterator<Item = NamedNode> {
    SEARCH_FUNCTIONS.iter().map(|function| NamedNode::new_unchecked(function.iri))
}

/// `pg:hasWords(text, words)`: whether the text has all of the words.
fn has_words(call: &Call<'_>) -> Option<Literal> {
    Some(Words::new(call.text(1)?).are_in(call.text(0)?).into())
}

/// `pg:hasAnyWord(text, words)`: whether the text has any of the words.
fn has_any_word(call: &Call<'_>) -> Option<Literal> {
    Some(Words::new(call.text(1)?).any_is_in(call.text(0)?).into())
}

/// `pg:inPeriod(date, from, to)`: whether the date overlaps the period.
fn in_period(call: &Call<'_>) -> Option<Literal> {
    let date = call.text(0)?;
    Some(period(call.text(1)?, call.text(2)?)?.overlaps(&Date::read(date, date)?).into())
}

/// `pg:overlapsPeriod(start, end, from, to)`: whether the date that runs from `start` to `end` overlaps the period.
fn overlaps_period(call: &Call<'_>) -> Option<Literal> {
    Some(period(call.text(2)?, call.text(3)?)?.overlaps(&Date::read(call.text(0)?, call.text(1)?)?).into())
}

fn period(from: &str, to: &str) -> Option<DateFilter> {
    DateFilter::new(Some(from.parse().ok()?), Some(to.parse().ok()?)).ok()
}

/// `pg:coveredBy(geometry, area)`: whether no point of the geometry lies outside the area.
fn covered_by(call: &Call<'_>) -> Option<Literal> {
    Some(relation::covers(&*call.shape(1)?, &*call.shape(0)?).into())
}

/// `pg:plainText(value)`: the value without its HTML, as `find` searches it.
fn plain_text(call: &Call<'_>) -> Option<Literal> {
    Some(placegraph_iiif::plain_text(call.text(0)?).into())
}
