//! What the planner made of a query, in words: first of each geographic part, and then the order of all steps.

use std::fmt;

use oxigraph::model::{NamedNodeRef, Variable};
use placegraph_sort::SharedSort;
use spargebra::algebra::{Expression, GraphPattern, PropertyPathExpression};
use spargebra::term::{NamedNodePattern, TermPattern, TriplePattern};

use super::as_private;
use super::condition::{Comparison, ComparisonKind, Confinement};
use super::group::{Search, StepGroup};
use super::rewrite::{self, Relation};
use super::scope::RowCount;
use super::variables::{Variables, possible};
use crate::sparql::algebra::{QueryPart, short_name};

const SELECTIVE: &str = "is tested on the rows of the other patterns, which is no more work than a search";
/// The width of the column of estimates.
const ROWS_WIDTH: usize = 10;
/// A literal with more characters than this is not written out.
const SHORT_LITERAL: usize = 40;
const APART: &str = "can hold between geometries that are far apart";

/// How a query is evaluated. It displays as a line for each comparison of geometries, which begins with `index:`,
/// `test:` or `scan:`, and then as a table of the steps.
#[derive(Clone, Default)]
pub(in crate::sparql) struct Explanation {
    calls: Vec<ExplainedCall>,
    /// A line for each relation that is written as a property.
    relations: Vec<String>,
    /// In the order of evaluation.
    steps: Vec<ExplainedStep>,
    /// How many parts are open.
    depth: usize,
}

/// A line of the table of steps.
#[derive(Clone)]
struct ExplainedStep {
    /// How many steps this one is a part of.
    depth: usize,
    text: String,
    /// The rows that come out of the step.
    count: RowCount,
}

/// A step whose own steps are being noted. It holds the step's position in the table.
pub(super) struct OpenPart(usize);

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

    /// Begins a step. The steps that are noted until it is closed are shown within it.
    pub(super) fn open_part(&mut self, heading: &str) -> OpenPart {
        self.note_step(heading.to_owned(), RowCount::default());
        self.depth += 1;
        OpenPart(self.steps.len() - 1)
    }

    pub(super) fn open_filter(&mut self, reads: &Variables) -> OpenPart {
        self.open_part(format!("FILTER {}", variables(reads)).trim_end())
    }

    pub(super) fn open_bind(&mut self, variable: &Variable) -> OpenPart {
        self.open_part(&format!("BIND {}", term(&variable.clone().into())))
    }

    pub(super) fn close_part(&mut self, OpenPart(position): OpenPart, count: RowCount) {
        self.steps[position].count = count;
        self.depth -= 1;
    }

    fn note_step(&mut self, text: String, count: RowCount) {
        self.steps.push(ExplainedStep { depth: self.depth, text, count });
    }

    /// Notes a path, a table, a `SERVICE` or an empty `GRAPH`.
    pub(super) fn note_leaf(&mut self, pattern: &GraphPattern, count: RowCount) {
        self.note_step(leaf(pattern), count);
    }

    /// Notes `triple`, which is the step that `group` has just taken.
    pub(super) fn note_triple(
        &mut self,
        triple: &TriplePattern,
        graph: Option<&NamedNodePattern>,
        search: Option<Search>,
        group: &StepGroup,
    ) {
        let (how, confinement) = match search {
            Some(Search::Area(position)) => (", by the spatial index", Some(&group.confinements[position])),
            Some(Search::Words(_)) => (", by the index of words", None),
            None => ("", None),
        };
        let mut text = written_triple(triple);
        if let Some(name) = graph {
            text = in_graph(name, &text);
        }
        self.note_step(text + how, group.scope.count);
        self.note_geography(triple, confinement, group);
    }

    /// Notes how `triple` is matched: by the confinement that is `used`, or by none of the confinements of its group.
    fn note_geography(&mut self, triple: &TriplePattern, used: Option<&Confinement>, group: &StepGroup) {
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
            writeln!(f, "The query compares no geometries, so it has no use for the spatial index.")?;
        }
        for call in &self.calls {
            call.write_line(f)?;
        }
        for line in &self.relations {
            writeln!(f, "{line}")?;
        }
        if !self.steps.is_empty() {
            writeln!(f, "\n{:>ROWS_WIDTH$}  step", "rows")?;
        }
        for ExplainedStep { depth, text, count } in &self.steps {
            writeln!(f, "{:>ROWS_WIDTH$}  {}{text}", rows(*count), "  ".repeat(*depth))?;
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
                let how = if *is_for_nearest { ", nearest first" } else { "" };
                writeln!(f, "index: {written} finds {}{how}", written_triple(triple))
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

/// An estimate, with `+` if it is only a lower bound.
fn rows(count: RowCount) -> String {
    let more = if count.is_lower_bound { "+" } else { "" };
    if count.rows < 1e9 { format!("{:.0}{more}", count.rows.ceil()) } else { format!("{:.0e}{more}", count.rows) }
}

fn written_triple(triple: &TriplePattern) -> String {
    [&triple.subject, &triple.predicate.clone().into(), &triple.object].map(term).join(" ")
}

fn in_graph(name: &NamedNodePattern, text: &str) -> String {
    format!("GRAPH {} {{ {text} }}", term(&name.clone().into()))
}

fn leaf(pattern: &GraphPattern) -> String {
    match pattern {
        GraphPattern::Path { subject, path: steps, object } => {
            format!("{} {} {}", term(subject), path(steps), term(object))
        }
        GraphPattern::Graph { name, inner } => in_graph(name, &leaf(inner)),
        GraphPattern::Values { .. } => format!("VALUES {}", variables(&possible(pattern))),
        GraphPattern::Service { name, .. } => format!("SERVICE {}", term(&name.clone().into())),
        _ => String::new(),
    }
}

fn path(expression: &PropertyPathExpression) -> String {
    use PropertyPathExpression as P;
    match expression {
        P::NamedNode(property) => term(&property.clone().into()),
        P::Reverse(inner) => format!("^{}", path(inner)),
        P::Sequence(first, last) => format!("({}/{})", path(first), path(last)),
        P::Alternative(left, right) => format!("({}|{})", path(left), path(right)),
        P::ZeroOrMore(inner) => format!("{}*", path(inner)),
        P::OneOrMore(inner) => format!("{}+", path(inner)),
        P::ZeroOrOne(inner) => format!("{}?", path(inner)),
        P::NegatedPropertySet(_) => "!(…)".to_owned(),
    }
}

/// The variables in alphabetical order, with spaces between them.
fn variables(variables: &Variables) -> String {
    let mut names: Vec<_> = variables.iter().map(|variable| term(&variable.clone().into())).collect();
    names.shared_sort();
    names.dedup();
    names.join(" ")
}

/// A term of a triple, in brief.
fn term(term: &TermPattern) -> String {
    match term {
        // `normalize` has made a variable of each blank node.
        TermPattern::Variable(variable) if variable.as_str().starts_with("_:") => "[]".to_owned(),
        TermPattern::Variable(variable) => variable.to_string(),
        // A relation has a private name, which holds its own.
        TermPattern::NamedNode(name) => {
            short_name(NamedNodeRef::new_unchecked(as_private(name).unwrap_or(name.as_str())))
        }
        TermPattern::Literal(literal) if literal.value().len() <= SHORT_LITERAL => format!("{:?}", literal.value()),
        _ => "…".to_owned(),
    }
}
