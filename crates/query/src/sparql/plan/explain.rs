//! What the planner made of each geographic part of a query, in words.

use std::fmt;

use spargebra::algebra::{Expression, GraphPattern};
use spargebra::term::{TermPattern, TriplePattern};

use super::condition::{Comparison, ComparisonKind, Confinement};
use super::planner::StepGroup;
use super::rewrite::{self, Relation};
use crate::sparql::algebra::{QueryPart, short_name};

const SELECTIVE: &str = "is tested on the rows of the other patterns, which is no more work than a search";
const APART: &str = "can hold between geometries that are far apart";

/// How each comparison of geometries is evaluated. It displays as a line for each, which begins with `index:`, `test:`
/// or `scan:`.
#[derive(Clone, Default)]
pub(in crate::sparql) struct Explanation {
    calls: Vec<ExplainedCall>,
    /// A line for each relation that is written as a property.
    relations: Vec<String>,
}

/// A call that compares geometries, and the best use of the index that came of it.
#[derive(Clone)]
struct ExplainedCall {
    call: Expression,
    index_use: IndexUse,
}

#[derive(Clone)]
enum IndexUse {
    /// The call confines no triple.
    Impossible,
    /// The index could have been used, but something else was more selective.
    PassedOver,
    /// The index finds the matches of this triple.
    Used { triple: TriplePattern, is_for_nearest: bool },
}

impl Explanation {
    /// Lists the comparisons in `pattern` before it is planned, and the relations in its property paths.
    pub(super) fn list_geography(&mut self, pattern: &mut GraphPattern) {
        QueryPart::Pattern(pattern).visit(|part| match part {
            QueryPart::Expression(call) if Comparison::of(call).is_some() => {
                self.calls.push(ExplainedCall { call: call.clone(), index_use: IndexUse::Impossible });
            }
            QueryPart::Pattern(path @ GraphPattern::Path { .. }) => {
                for relation in rewrite::relations(path) {
                    self.relations.push(describe_search(relation, &format!("geo:{} in a path", relation.name)));
                }
            }
            _ => {}
        });
    }

    /// Notes how `triple` is matched: by the confinement that is `used`, or by none of the confinements of its group.
    pub(super) fn note_triple(&mut self, triple: &TriplePattern, used: Option<&Confinement>, group: &StepGroup) {
        if let Some(relation) = Relation::of_triple(triple) {
            let written = format!("{} geo:{} {}", term(&triple.subject), relation.name, term(&triple.object));
            let has_free_end = group.scope.is_free(&triple.subject) || group.scope.is_free(&triple.object);
            let line =
                if has_free_end { describe_search(relation, &written) } else { format!("test: {written} {SELECTIVE}") };
            self.relations.push(line);
        }
        let confinements = group.confinements.iter().filter(|confinement| confinement.confines(triple));
        for reach in confinements.flat_map(|confinement| &confinement.reaches) {
            let used = used.filter(|used| used.reaches.iter().any(|used_reach| used_reach.call == reach.call));
            for explained in self.calls.iter_mut().filter(|explained| explained.call == reach.call) {
                if let Some(used) = used {
                    explained.index_use =
                        IndexUse::Used { triple: triple.clone(), is_for_nearest: used.is_for_nearest };
                } else if matches!(explained.index_use, IndexUse::Impossible) {
                    explained.index_use = IndexUse::PassedOver;
                }
            }
        }
    }
}

/// The line for a relation that must find one or both of its ends.
fn describe_search(relation: Relation<'_>, written: &str) -> String {
    if relation.implies_meeting() {
        format!("index: {written} is worked out from the geometries that the index finds")
    } else {
        format!("scan: {written} {APART}")
    }
}

impl fmt::Display for Explanation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.calls.is_empty() && self.relations.is_empty() {
            return writeln!(f, "The query compares no geometries, so it has no use for the spatial index.");
        }
        for call in &self.calls {
            call.write_line(f)?;
        }
        for line in &self.relations {
            writeln!(f, "{line}")?;
        }
        Ok(())
    }
}

impl ExplainedCall {
    fn write_line(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Some(call) = Comparison::of(&self.call) else { return Ok(()) };
        let geometries: Vec<_> = call.arguments.iter().take(2).map(argument).collect();
        let written = format!("geof:{}({})", call.name, geometries.join(", "));
        match (&self.index_use, call.kind) {
            (IndexUse::Used { triple, is_for_nearest }, _) => {
                let [subject, property, object] =
                    [&triple.subject, &triple.predicate.clone().into(), &triple.object].map(term);
                let how = if *is_for_nearest { ", nearest first" } else { "" };
                writeln!(f, "index: {written} finds {subject} {property} {object}{how}")
            }
            (IndexUse::PassedOver, _) => writeln!(f, "test: {written} {SELECTIVE}"),
            (IndexUse::Impossible, ComparisonKind::Apart) => writeln!(f, "scan: {written} {APART}"),
            (IndexUse::Impossible, ComparisonKind::Meeting) => {
                writeln!(
                    f,
                    "scan: {written} is not a filter that every row must pass, on the value of a named property"
                )
            }
            (IndexUse::Impossible, ComparisonKind::Distance) => writeln!(
                f,
                "scan: {written} is worked out for every row, as no upper bound or small LIMIT narrows the search"
            ),
        }
    }
}

/// An argument of a call, in brief: a geometry may be very long, so only a variable is written out.
fn argument(expression: &Expression) -> String {
    match expression {
        Expression::Variable(variable) => variable.to_string(),
        _ => "…".to_owned(),
    }
}

/// A term of a triple, in brief.
fn term(term: &TermPattern) -> String {
    match term {
        // `normalize` has made a variable of each blank node.
        TermPattern::Variable(variable) if variable.as_str().starts_with("_:") => "[]".to_owned(),
        TermPattern::Variable(variable) => variable.to_string(),
        TermPattern::NamedNode(name) => short_name(name.as_ref()),
        _ => "…".to_owned(),
    }
}
