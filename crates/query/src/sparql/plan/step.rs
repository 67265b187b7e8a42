//! A group of patterns as a list of steps, and the orders in which they give the same rows.

use std::mem::take;

use oxigraph::model::Variable;
use spargebra::algebra::{Expression, GraphPattern};
use spargebra::term::{NamedNodePattern, TriplePattern};

use super::variables::{Variables, certain, is_random, mentioned, possible};
use crate::sparql::algebra::Part;

/// What is done to the rows so far.
pub(super) enum Action {
    /// Join with a triple, in the default graph or another.
    Triple(TriplePattern, Option<NamedNodePattern>),
    /// Join with anything else.
    Join(GraphPattern),
    Filter(Expression),
    Bind(Variable, Expression),
    Optional(GraphPattern, Option<Expression>),
    Minus(GraphPattern),
    Lateral(GraphPattern),
}

pub(super) struct Step {
    pub action: Action,
    /// The variables that it may bind.
    pub binds: Variables,
    /// Those that it binds in every row.
    pub ensures: Variables,
    /// Those that it reads, and that were sure to have values where it was written.
    needs: Variables,
    /// The positions of the steps that must come before it.
    after: Vec<usize>,
}

impl Step {
    /// `waiting` has the steps that are yet to be taken, in their first positions.
    pub(super) fn is_ready(&self, certain: &Variables, waiting: &[Option<Self>]) -> bool {
        self.needs.is_subset(certain) && self.after.iter().all(|&position| waiting[position].is_none())
    }
}

/// The pattern with one row that binds nothing. An empty group would not do: within `GRAPH` it lists the graphs.
pub(super) fn unit() -> GraphPattern {
    GraphPattern::Values { variables: Vec::new(), bindings: vec![Vec::new()] }
}

pub(super) fn triple_pattern(triple: TriplePattern, graph: Option<NamedNodePattern>) -> GraphPattern {
    let pattern = GraphPattern::Bgp { patterns: vec![triple] };
    match graph {
        Some(name) => GraphPattern::Graph { name, inner: Box::new(pattern) },
        None => pattern,
    }
}

/// The steps of a group, as written.
///
/// Joins commute. Any other step is a function of the variables that it mentions, so it may go wherever those have
/// the same values: after any step that binds one that was certain, and in its old place among those that bind the rest.
pub(super) fn steps(pattern: GraphPattern) -> Vec<Step> {
    let mut actions = Vec::new();
    flatten(pattern, &mut actions);
    let mut steps: Vec<Step> = Vec::new();
    // For each step, the variables on whose being unbound it may depend, and whether it may move at all.
    let mut fragile: Vec<(Variables, bool)> = Vec::new();
    let mut sure = Variables::default();
    for mut action in actions {
        let (binds, ensures) = action.bindings();
        let mut reads = Variables::default();
        let mut fixed = false;
        for mut part in action.readers() {
            fixed |= is_random(part.reborrow());
            reads.extend(mentioned(part));
        }
        let (needs, mut unsure) = (&reads & &sure, &reads - &sure);
        if let Action::Bind(variable, _) = &action {
            unsure.insert(variable.clone());
        }
        let conflicts = |&earlier: &usize| {
            let (theirs, is_fixed) = &fragile[earlier];
            fixed || *is_fixed || !theirs.is_disjoint(&binds) || !unsure.is_disjoint(&steps[earlier].binds)
        };
        let after = (0..steps.len()).filter(conflicts).collect();
        sure.extend(ensures.iter().cloned());
        fragile.push((unsure, fixed));
        steps.push(Step { action, binds, ensures, needs, after });
    }
    steps
}

impl Action {
    fn bindings(&self) -> (Variables, Variables) {
        match self {
            Self::Triple(triple, graph) => {
                let variables = possible(&triple_pattern(triple.clone(), graph.clone()));
                (variables.clone(), variables)
            }
            Self::Join(pattern) | Self::Lateral(pattern) => (possible(pattern), certain(pattern)),
            Self::Optional(pattern, _) => (possible(pattern), Variables::default()),
            Self::Bind(variable, _) => ([variable.clone()].into_iter().collect(), Variables::default()),
            Self::Filter(_) | Self::Minus(_) => Default::default(),
        }
    }

    /// The parts that see the rows so far.
    fn readers(&mut self) -> Vec<Part<'_>> {
        match self {
            Self::Triple(..) | Self::Join(_) => Vec::new(),
            Self::Filter(expression) | Self::Bind(_, expression) => vec![Part::Expression(expression)],
            Self::Minus(pattern) | Self::Lateral(pattern) => vec![Part::Pattern(pattern)],
            Self::Optional(pattern, filter) => {
                filter.iter_mut().map(Part::Expression).chain([Part::Pattern(pattern)]).collect()
            }
        }
    }
}

fn flatten(pattern: GraphPattern, actions: &mut Vec<Action>) {
    use GraphPattern as P;
    let (before, action) = match pattern {
        P::Bgp { patterns } => return actions.extend(patterns.into_iter().map(|triple| Action::Triple(triple, None))),
        P::Graph { name, mut inner } => {
            return match &mut *inner {
                P::Bgp { patterns } if !patterns.is_empty() => {
                    actions.extend(take(patterns).into_iter().map(|triple| Action::Triple(triple, Some(name.clone()))));
                }
                _ => actions.push(Action::Join(P::Graph { name, inner })),
            };
        }
        P::Join { left, right } if is_only_joins(&right) => {
            flatten(*left, actions);
            return flatten(*right, actions);
        }
        P::Filter { inner, expr } => {
            flatten(*inner, actions);
            return conjuncts(expr, actions);
        }
        P::Join { left, right } => (left, Action::Join(*right)),
        P::Extend { inner, variable, expression } => (inner, Action::Bind(variable, expression)),
        P::LeftJoin { left, right, expression } => (left, Action::Optional(*right, expression)),
        P::Minus { left, right } => (left, Action::Minus(*right)),
        P::Lateral { left, right } => (left, Action::Lateral(*right)),
        other => return actions.push(Action::Join(other)),
    };
    flatten(*before, actions);
    actions.push(action);
}

fn is_only_joins(pattern: &GraphPattern) -> bool {
    use GraphPattern as P;
    match pattern {
        P::Join { left, .. } => is_only_joins(left),
        P::Filter { .. } | P::Extend { .. } | P::LeftJoin { .. } | P::Minus { .. } | P::Lateral { .. } => false,
        _ => true,
    }
}

fn conjuncts(expression: Expression, actions: &mut Vec<Action>) {
    match expression {
        Expression::And(a, b) => [a, b].into_iter().for_each(|side| conjuncts(*side, actions)),
        other => actions.push(Action::Filter(other)),
    }
}
