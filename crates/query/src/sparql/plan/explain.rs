//! What the planner made of each geographic part of a query, in words.

use std::fmt;

use oxigraph::model::NamedNode;
use placegraph_jsonld::vocab::prefixed_name;
use spargebra::algebra::{Expression, GraphPattern};
use spargebra::term::{NamedNodePattern, TermPattern, TriplePattern};

use super::condition::{Call, Confinement, Kind};
use super::planner::Group;
use super::rewrite::{self, Relation};
use crate::sparql::algebra::Part;

#[derive(Clone, Default)]
pub(in crate::sparql) struct Explanation {
    /// Each call that compares geometries, and the best that came of it.
    calls: Vec<(Expression, Use)>,
    /// A line for each relation that is written as a property.
    relations: Vec<String>,
}

#[derive(Clone)]
enum Use {
    None,
    /// The index could have been used, but something else was more selective.
    Passed,
    Index {
        triple: TriplePattern,
        nearest: bool,
    },
}

impl Explanation {
    pub(super) fn list(&mut self, pattern: &mut GraphPattern) {
        Part::Pattern(pattern).visit(|part| match part {
            Part::Expression(call) if Call::of(call).is_some() => self.calls.push((call.clone(), Use::None)),
            Part::Pattern(path @ GraphPattern::Path { .. }) => {
                let lines = rewrite::relations(path).map(|r| describe(r, &format!("geo:{} in a path", r.name), false));
                self.relations.extend(lines);
            }
            _ => {}
        });
    }

    /// Notes how `triple` is matched: by the confinement `used`, or by none of those of its group.
    pub(super) fn matched(&mut self, triple: &TriplePattern, used: Option<&Confinement>, group: &Group) {
        if let NamedNodePattern::NamedNode(name) = &triple.predicate
            && let Some(relation) = Relation::from_name(name)
        {
            let both_known = !group.scope.is_free(&triple.subject) && !group.scope.is_free(&triple.object);
            let written = format!("{} geo:{} {}", term(&triple.subject), relation.name, term(&triple.object));
            self.relations.push(describe(relation, &written, both_known));
        }
        let confinements = group.confinements.iter().filter(|confinement| confinement.confines(triple));
        for reach in confinements.flat_map(|confinement| &confinement.reaches) {
            for (_, best) in self.calls.iter_mut().filter(|(call, _)| *call == reach.call) {
                match used.filter(|used| used.reaches.iter().any(|used| used.call == reach.call)) {
                    Some(used) => *best = Use::Index { triple: triple.clone(), nearest: used.nearest },
                    None if matches!(best, Use::None) => *best = Use::Passed,
                    None => {}
                }
            }
        }
    }
}

const SELECTIVE: &str = "is tested on the rows of the other patterns, which is no more work than a search";
const APART: &str = "can hold between geometries that are far apart";

fn describe(relation: Relation<'_>, written: &str, both_known: bool) -> String {
    if both_known {
        format!("test: {written} {SELECTIVE}")
    } else if relation.implies_meeting() {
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
        for (call, best) in self.calls.iter().filter_map(|(call, best)| Some((Call::of(call)?, best))) {
            let arguments: Vec<_> = call.arguments.iter().take(2).map(argument).collect();
            let written = format!("geof:{}({})", call.name, arguments.join(", "));
            match (best, call.kind) {
                (Use::Index { triple, nearest }, _) => {
                    let [subject, property, object] =
                        [&triple.subject, &triple.predicate.clone().into(), &triple.object].map(term);
                    let how = if *nearest { ", nearest first" } else { "" };
                    writeln!(f, "index: {written} finds {subject} {property} {object}{how}")
                }
                (Use::Passed, _) => writeln!(f, "test: {written} {SELECTIVE}"),
                (Use::None, Kind::Apart) => writeln!(f, "scan: {written} {APART}"),
                (Use::None, Kind::Meeting) => writeln!(
                    f,
                    "scan: {written} is not a filter that every row must pass, on the value of a named property"
                ),
                (Use::None, Kind::Distance) => writeln!(
                    f,
                    "scan: {written} is worked out for every row, as no upper bound or small LIMIT narrows the search"
                ),
            }?;
        }
        self.relations.iter().try_for_each(|line| writeln!(f, "{line}"))
    }
}

fn argument(expression: &Expression) -> String {
    match expression {
        Expression::Variable(variable) => variable.to_string(),
        _ => "…".to_owned(),
    }
}

fn term(term: &TermPattern) -> String {
    let iri = |iri: &NamedNode| prefixed_name(iri.as_ref()).unwrap_or_else(|| iri.to_string());
    match term {
        TermPattern::Variable(variable) if variable.as_str().starts_with("_:") => "[]".to_owned(),
        TermPattern::Variable(variable) => variable.to_string(),
        TermPattern::NamedNode(name) => iri(name),
        _ => "…".to_owned(),
    }
}
