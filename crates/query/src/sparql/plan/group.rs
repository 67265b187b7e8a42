//! A group of steps while it is being put in order.

use std::mem::take;

use spargebra::algebra::GraphPattern;
use spargebra::term::{NamedNodePattern, TermPattern, TriplePattern};

use super::condition::{Confinement, conditions, confinements};
use super::rewrite::Relation;
use super::scope::RowScope;
use super::step::{Action, PlanStep, steps, unit};
use super::variables::Variables;
use super::words::{WordCondition, word_condition};

/// An index that can find the matches of a triple, since a filter will keep only some of the triple's objects.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Search {
    /// The spatial index, by the confinement at this position in [`StepGroup::confinements`].
    Area(usize),
    /// The index of words, by the condition at this position in [`StepGroup::word_conditions`].
    Words(usize),
}

/// A group that is being put in order.
#[derive(Clone)]
pub(super) struct StepGroup {
    /// The steps in the order written, with `None` for those that have been taken.
    pub waiting: Vec<Option<PlanStep>>,
    /// What follows for geometries from the group's own filters, and from those that its rows must pass later.
    pub confinements: Vec<Confinement>,
    /// What follows from the same filters for texts.
    pub word_conditions: Vec<WordCondition>,
    /// The scope at the start of the group.
    pub entry: RowScope,
    /// The scope after the steps taken so far.
    pub scope: RowScope,
    /// Whether any of the steps taken so far is a join.
    pub has_joined: bool,
    /// Whether the rows so far come from a subquery with `ORDER BY`. SPARQL does not promise to keep that order through
    /// a join, but users rely on it.
    pub is_sorted: bool,
    /// The steps taken so far, as a pattern.
    pub plan: GraphPattern,
}

impl StepGroup {
    pub(super) fn new(pattern: GraphPattern, entry: &RowScope) -> Self {
        let steps = steps(pattern);
        let bound_elsewhere = &entry.outside | &entry.possible;
        let conditions = conditions(&steps, &entry.conditions, &bound_elsewhere);
        let bindable: Variables =
            steps.iter().flat_map(|step| step.binds.iter().cloned()).chain(bound_elsewhere).collect();
        let confinements = conditions.iter().flat_map(|condition| confinements(condition, &bindable)).collect();
        let word_conditions = conditions.iter().filter_map(word_condition).collect();
        // From inside any one step, a variable that several steps bind is also bound outside.
        let mut outside = entry.outside.clone();
        let mut seen = Variables::default();
        for variable in steps.iter().flat_map(|step| &step.binds) {
            if !seen.insert(variable.clone()) {
                outside.insert(variable.clone());
            }
        }
        Self {
            waiting: steps.into_iter().map(Some).collect(),
            confinements,
            word_conditions,
            entry: entry.clone(),
            scope: RowScope { conditions, outside, ..entry.clone() },
            has_joined: false,
            is_sorted: false,
            plan: unit(),
        }
    }

    /// The steps that have not been taken.
    pub(super) fn waiting_steps(&self) -> impl Iterator<Item = &PlanStep> {
        self.waiting.iter().flatten()
    }

    /// The steps that may come next, with their positions.
    pub(super) fn ready(&self) -> impl Iterator<Item = (usize, &PlanStep)> {
        let waiting = self.waiting.iter().enumerate().filter_map(|(position, step)| Some((position, step.as_ref()?)));
        waiting.filter(|(_, step)| step.is_ready(&self.scope.certain, &self.waiting))
    }

    /// The position of the first step that is ready and wanted.
    pub(super) fn first_ready(&self, is_wanted: impl Fn(&PlanStep) -> bool) -> Option<usize> {
        self.ready().find(|(_, step)| is_wanted(step)).map(|(position, _)| position)
    }

    pub(super) fn take_step(&mut self, position: usize) -> PlanStep {
        self.waiting[position].take().expect("only a waiting step is chosen")
    }

    /// The searches by which an index could find the matches of `triple` now.
    pub(super) fn searches(&self, triple: &TriplePattern) -> Vec<Search> {
        let (NamedNodePattern::NamedNode(property), TermPattern::Variable(object)) =
            (&triple.predicate, &triple.object)
        else {
            return Vec::new();
        };
        let is_open = self.scope.is_free(&triple.subject) && self.scope.is_free(&triple.object);
        if !is_open || Relation::from_name(property).is_some() {
            return Vec::new();
        }
        let mut searches = Vec::new();
        for (position, confinement) in self.confinements.iter().enumerate() {
            if confinement.confines(triple) && confinement.needs.is_subset(&self.scope.possible) {
                searches.push(Search::Area(position));
            }
        }
        for (position, condition) in self.word_conditions.iter().enumerate() {
            if condition.variable == *object {
                searches.push(Search::Words(position));
            }
        }
        searches
    }

    /// Whether the values of the rows so far bear on a step that `binds` these variables, by a variable that the two
    /// share or by an area.
    pub(super) fn is_helped_by_rows(&self, binds: &Variables) -> bool {
        let bound = &self.scope.possible;
        let is_confined_by_rows =
            |confinement: &Confinement| binds.contains(&confinement.variable) && !confinement.needs.is_disjoint(bound);
        !binds.is_disjoint(bound) || self.confinements.iter().any(is_confined_by_rows)
    }

    /// Takes the waiting steps that belong with `first`, which is a join that the rows so far do not help, and returns
    /// all of them as one step. They are the joins of the same kind that are linked to it, and the filters that read
    /// only those. Such a part of a query has the same rows whatever it is joined to, so it need be evaluated only once.
    pub(super) fn take_independent_part(&mut self, first: PlanStep) -> PlanStep {
        let mut binds = first.binds;
        let mut ensures = first.ensures;
        let mut pattern = first.action.into_joined_pattern();
        while let Some(position) = self.first_ready(|step| {
            step.action.is_join() && !step.binds.is_disjoint(&binds) && !self.is_helped_by_rows(&step.binds)
        }) {
            let step = self.take_step(position);
            binds.extend(step.binds);
            ensures.extend(step.ensures);
            pattern = GraphPattern::Join { left: pattern.into(), right: step.action.into_joined_pattern().into() };
        }
        for position in 0..self.waiting.len() {
            let is_own_filter = |step: &PlanStep| step.is_filter_on(&ensures) && step.is_ready(&ensures, &self.waiting);
            if self.waiting[position].as_ref().is_some_and(is_own_filter)
                && let Action::Filter(expr) = self.take_step(position).action
            {
                pattern = GraphPattern::Filter { inner: pattern.into(), expr };
            }
        }
        PlanStep::join(pattern)
    }

    /// The scope for a pattern that is joined to the rows so far.
    ///
    /// `start` is [`Self::scope`] if the pattern is evaluated for each of those rows, and [`Self::entry`] if it is
    /// evaluated on its own.
    pub(super) fn scope_for_join(&self, start: &RowScope) -> RowScope {
        let mut outside = &self.scope.outside | &self.scope.possible;
        outside.extend(self.waiting_steps().flat_map(|step| step.binds.iter().cloned()));
        RowScope { conditions: self.scope.conditions.clone(), outside, ..start.clone() }
    }

    /// Replaces the plan so far with a pattern that encloses it.
    pub(super) fn wrap(&mut self, outer: impl FnOnce(Box<GraphPattern>) -> GraphPattern) {
        self.plan = outer(Box::new(take(&mut self.plan)));
    }

    /// Adds `right` to the plan, to be evaluated once for each row so far.
    pub(super) fn join_each_row(&mut self, right: GraphPattern) {
        if self.plan == unit() {
            self.plan = right;
        } else {
            self.wrap(|left| GraphPattern::Lateral { left, right: Box::new(right) });
        }
    }
}
