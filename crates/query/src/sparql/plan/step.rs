//! A group of patterns as a list of steps, and the orders in which they give the same rows.

use std::mem::take;
use std::slice;

use oxigraph::model::Variable;
use oxigraph::model::vocab::xsd;
use rustc_hash::FxHashSet;
use spargebra::algebra::{Expression, GraphPattern};
use spargebra::term::{GroundTerm, NamedNodePattern, TriplePattern};

use super::variables::{Variables, certain, is_random, mentioned, possible};
use crate::sparql::algebra::QueryPart;

/// What a step does to the rows so far.
#[derive(Clone)]
pub(super) enum Action {
    /// Joins with a triple, which is in the given graph or else in the default graph.
    Triple(TriplePattern, Option<NamedNodePattern>),
    /// Joins with any other pattern.
    Join(GraphPattern),
    /// Keeps the rows that pass a condition. Each operand of a filter's `&&` is a step of its own.
    Filter(Expression),
    Bind(Variable, Expression),
    /// An `OPTIONAL`, and the filter that it may have.
    Optional(GraphPattern, Option<Expression>),
    Minus(GraphPattern),
    Lateral(GraphPattern),
}

/// An action, with what decides where in its group it may go.
#[derive(Clone)]
pub(super) struct PlanStep {
    pub action: Action,
    /// The variables that the step may bind.
    pub binds: Variables,
    /// The variables that the step binds in every row.
    pub ensures: Variables,
    /// The variables that the step reads, and that were sure to have values where it was written.
    needs: Variables,
    /// The variables that were not sure to have values where the step was written, and that it reads or assigns with
    /// `BIND`. The step may depend on their being unbound.
    unsure: Variables,
    /// Whether the step calls `RAND()` or the like, and so may not move at all.
    is_random: bool,
    /// The positions of the steps that must come before this one.
    after: Vec<usize>,
}

impl PlanStep {
    /// The step for `action`, which is written after the `earlier` steps. Those bind `certain` in every row.
    fn new(mut action: Action, earlier: &[Self], certain: &Variables) -> Self {
        let binds = action.possible_bindings();
        let ensures = action.certain_bindings();
        let mut reads = Variables::default();
        let mut has_random_part = false;
        for mut part in action.parts_that_read_rows() {
            has_random_part |= is_random(part.reborrow());
            reads.extend(mentioned(part));
        }
        let needs = &reads & certain;
        let mut unsure = &reads - certain;
        if let Action::Bind(variable, _) = &action {
            unsure.insert(variable.clone());
        }
        let mut step = Self { action, binds, ensures, needs, unsure, is_random: has_random_part, after: Vec::new() };
        step.after = (0..earlier.len()).filter(|&position| step.conflicts_with(&earlier[position])).collect();
        step
    }

    /// A join with `pattern`, which is to be taken at once.
    pub(super) fn join(pattern: GraphPattern) -> Self {
        Self::new(Action::Join(pattern), &[], &Variables::default())
    }

    /// Whether the step must stay where it was written.
    pub(super) fn is_pinned(&self) -> bool {
        self.is_random
    }

    /// Whether this is a filter that needs no variables but these, and gives the same result wherever they are bound.
    pub(super) fn is_filter_on(&self, variables: &Variables) -> bool {
        let is_movable = self.unsure.is_empty() && !self.is_random;
        matches!(self.action, Action::Filter(_)) && is_movable && self.needs.is_subset(variables)
    }

    /// Whether the two steps must stay in the order in which they were written.
    fn conflicts_with(&self, other: &Self) -> bool {
        self.is_random
            || other.is_random
            || !other.unsure.is_disjoint(&self.binds)
            || !self.unsure.is_disjoint(&other.binds)
    }

    /// Whether this step may come next, now that every row binds `certain`. `waiting` has the steps that are yet to be
    /// taken, in the positions in which they were written.
    pub(super) fn is_ready(&self, certain: &Variables, waiting: &[Option<Self>]) -> bool {
        self.needs.is_subset(certain) && self.after.iter().all(|&position| waiting[position].is_none())
    }
}

/// The pattern with one row that binds nothing. An empty group would not do: within `GRAPH` it lists the graphs.
pub(super) fn unit() -> GraphPattern {
    GraphPattern::Values { variables: Vec::new(), bindings: vec![Vec::new()] }
}

/// The pattern that matches one triple, in `graph` or else in the default graph.
pub(super) fn triple_pattern(triple: TriplePattern, graph: Option<NamedNodePattern>) -> GraphPattern {
    let pattern = GraphPattern::Bgp { patterns: vec![triple] };
    match graph {
        Some(name) => GraphPattern::Graph { name, inner: Box::new(pattern) },
        None => pattern,
    }
}

/// The steps of a group, as written.
///
/// Joins commute. Any other step is a function of the variables that it mentions, so it may go wherever those have the
/// same values. A variable that was certain where the step was written only needs to be bound by some step before it.
/// For any other variable, the step must keep its order with every step that binds the variable.
pub(super) fn steps(pattern: GraphPattern) -> Vec<PlanStep> {
    let mut actions = Vec::new();
    flatten(pattern, &mut actions);
    let mut steps = Vec::new();
    let mut certain = Variables::default();
    for action in actions {
        let action = match action {
            Action::Filter(condition) => as_table(&condition, &certain).map_or(Action::Filter(condition), Action::Join),
            other => other,
        };
        let step = PlanStep::new(action, &steps, &certain);
        certain.extend(step.ensures.iter().cloned());
        steps.push(step);
    }
    steps
}

/// The `VALUES` table that does the work of a filter such as `?a = <x>` or `?a IN (<x>, "y")`, where every row binds
/// `certain`. As a join, it can come first and give its values to the other steps.
fn as_table(condition: &Expression, certain: &Variables) -> Option<GraphPattern> {
    let mut variable = None;
    let mut values = FxHashSet::default();
    let mut bindings = Vec::new();
    let mut pending = vec![condition];
    while let Some(condition) = pending.pop() {
        let (tested, constants) = match condition {
            Expression::Or(left, right) => {
                pending.extend([&**right, &**left]);
                continue;
            }
            Expression::Equal(one, other) | Expression::SameTerm(one, other) => match &**one {
                Expression::Variable(_) => (&**one, slice::from_ref(&**other)),
                _ => (&**other, slice::from_ref(&**one)),
            },
            Expression::In(tested, constants) => (&**tested, &constants[..]),
            _ => return None,
        };
        let Expression::Variable(tested) = tested else { return None };
        if *variable.get_or_insert(tested) != tested || !certain.contains(tested) {
            return None;
        }
        for constant in constants {
            // An IRI or a string equals only itself, whereas a number or a date has other spellings.
            let value: GroundTerm = match constant {
                Expression::NamedNode(iri) => iri.clone().into(),
                Expression::Literal(text) if text.datatype() == xsd::STRING => text.clone().into(),
                _ => return None,
            };
            if values.insert(value.clone()) {
                bindings.push(vec![Some(value)]);
            }
        }
    }
    Some(GraphPattern::Values { variables: vec![variable?.clone()], bindings })
}

impl Action {
    pub(super) fn is_join(&self) -> bool {
        matches!(self, Self::Triple(..) | Self::Join(_))
    }

    /// The pattern that a join is with.
    pub(super) fn into_joined_pattern(self) -> GraphPattern {
        match self {
            Self::Triple(triple, graph) => triple_pattern(triple, graph),
            Self::Join(pattern) => pattern,
            _ => unreachable!("the action is no join"),
        }
    }

    /// The variables that the action may bind.
    fn possible_bindings(&self) -> Variables {
        match self {
            Self::Triple(triple, graph) => possible(&triple_pattern(triple.clone(), graph.clone())),
            Self::Join(pattern) | Self::Lateral(pattern) | Self::Optional(pattern, _) => possible(pattern),
            Self::Bind(variable, _) => [variable.clone()].into_iter().collect(),
            Self::Filter(_) | Self::Minus(_) => Variables::default(),
        }
    }

    /// The variables that the action binds in every row. A `BIND` has none, since its expression may fail.
    fn certain_bindings(&self) -> Variables {
        match self {
            Self::Triple(..) => self.possible_bindings(),
            Self::Join(pattern) | Self::Lateral(pattern) => certain(pattern),
            Self::Optional(..) | Self::Bind(..) | Self::Filter(_) | Self::Minus(_) => Variables::default(),
        }
    }

    /// The parts of the action whose meaning depends on the rows so far. A join has none, since joins commute.
    fn parts_that_read_rows(&mut self) -> Vec<QueryPart<'_>> {
        match self {
            Self::Triple(..) | Self::Join(_) => Vec::new(),
            Self::Filter(expression) | Self::Bind(_, expression) => vec![QueryPart::Expression(expression)],
            Self::Minus(pattern) | Self::Lateral(pattern) => vec![QueryPart::Pattern(pattern)],
            Self::Optional(pattern, filter) => {
                filter.iter_mut().map(QueryPart::Expression).chain([QueryPart::Pattern(pattern)]).collect()
            }
        }
    }
}

/// Appends the actions that make up `pattern`, in the order in which they were written.
fn flatten(pattern: GraphPattern, actions: &mut Vec<Action>) {
    use GraphPattern as P;
    match pattern {
        P::Bgp { patterns } => actions.extend(patterns.into_iter().map(|triple| Action::Triple(triple, None))),
        P::Graph { name, mut inner } => match &mut *inner {
            P::Bgp { patterns } if !patterns.is_empty() => {
                actions.extend(take(patterns).into_iter().map(|triple| Action::Triple(triple, Some(name.clone()))));
            }
            _ => actions.push(Action::Join(P::Graph { name, inner })),
        },
        P::Join { left, right } => {
            flatten(*left, actions);
            if is_only_joins(&right) {
                flatten(*right, actions);
            } else {
                actions.push(Action::Join(*right));
            }
        }
        P::Filter { inner, expr } => {
            flatten(*inner, actions);
            push_filters(expr, actions);
        }
        P::Extend { inner, variable, expression } => {
            flatten(*inner, actions);
            actions.push(Action::Bind(variable, expression));
        }
        P::LeftJoin { left, right, expression } => {
            flatten(*left, actions);
            actions.push(Action::Optional(*right, expression));
        }
        P::Minus { left, right } => {
            flatten(*left, actions);
            actions.push(Action::Minus(*right));
        }
        P::Lateral { left, right } => {
            flatten(*left, actions);
            actions.push(Action::Lateral(*right));
        }
        other => actions.push(Action::Join(other)),
    }
}

/// Whether `pattern` flattens to joins alone. Any other action of an inner group must not see the outer group's rows.
fn is_only_joins(pattern: &GraphPattern) -> bool {
    use GraphPattern as P;
    match pattern {
        P::Join { left, .. } => is_only_joins(left),
        P::Filter { .. } | P::Extend { .. } | P::LeftJoin { .. } | P::Minus { .. } | P::Lateral { .. } => false,
        _ => true,
    }
}

/// Appends a filter for each operand of `&&`, so that each can be tested as soon as its own variables are bound.
fn push_filters(expression: Expression, actions: &mut Vec<Action>) {
    match expression {
        Expression::And(left, right) => {
            push_filters(*left, actions);
            push_filters(*right, actions);
        }
        other => actions.push(Action::Filter(other)),
    }
}
