//! Putting the steps of each group in order, the one that yields the fewest rows first.

use std::mem::take;

use oxigraph::model::Variable;
use spargebra::algebra::{Expression, GraphPattern};
use spargebra::term::{NamedNodePattern, TriplePattern};

use super::condition::{Confinement, conditions, confinements};
use super::sample::first_row;
use super::scope::{RowScope, RowsWanted};
use super::step::{Action, PlanStep, steps, triple_pattern, unit};
use super::variables::{Variables, accepts, certain, possible};
use super::{Explanation, PlanDataset, Trial, nearest};
use crate::sparql::algebra::QueryPart;

/// A table with more rows than this is hashed, rather than read through for each row that it joins.
const SHORT_TABLE: usize = 16;

/// Plans one query. Its methods for estimates, the sample and the nearest are in the modules of those names.
pub(super) struct Planner<'a> {
    pub dataset: PlanDataset<'a>,
    pub trial: Trial<'a>,
    pub explanation: Explanation,
    /// How many variables the planner has made up.
    new_variables: usize,
    /// How many times the planner has chosen the index for a search of the nearest.
    pub nearest_searches: usize,
}

/// A step that a group could take next, and the way to take it.
#[derive(Clone, Copy)]
pub(super) struct NextStep {
    /// The step's position in [`StepGroup::waiting`].
    pub position: usize,
    /// The position in [`StepGroup::confinements`] of the confinement by which to search the index for the step's
    /// triple. With `None`, the index is not used.
    pub search: Option<usize>,
}

/// A group that is being put in order.
pub(super) struct StepGroup {
    /// The steps in the order written, with `None` for those that have been taken.
    pub waiting: Vec<Option<PlanStep>>,
    /// What follows from the group's own filters, and from those that its rows must pass later.
    pub confinements: Vec<Confinement>,
    /// The scope at the start of the group.
    entry: RowScope,
    /// The scope after the steps taken so far.
    pub scope: RowScope,
    /// Whether any of the steps taken so far is a join.
    pub has_joined: bool,
    /// The steps taken so far, as a pattern.
    plan: GraphPattern,
}

impl StepGroup {
    pub(super) fn new(pattern: GraphPattern, entry: &RowScope) -> Self {
        let steps = steps(pattern);
        let bound_elsewhere = &entry.outside | &entry.possible;
        let conditions = conditions(&steps, &entry.conditions, &bound_elsewhere);
        let bindable: Variables =
            steps.iter().flat_map(|step| step.binds.iter().cloned()).chain(bound_elsewhere).collect();
        let confinements = conditions.iter().flat_map(|condition| confinements(condition, &bindable)).collect();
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
            entry: entry.clone(),
            scope: RowScope { conditions, outside, ..entry.clone() },
            has_joined: false,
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

    fn first_ready(&self, is_wanted: fn(&Action) -> bool) -> Option<NextStep> {
        let (position, _) = self.ready().find(|(_, step)| is_wanted(&step.action))?;
        Some(NextStep { position, search: None })
    }

    /// The scope for a pattern that is joined to the rows so far.
    ///
    /// `start` is [`Self::scope`] if the pattern is evaluated for each of those rows, and [`Self::entry`] if it is
    /// evaluated on its own.
    fn scope_for_join(&self, start: &RowScope) -> RowScope {
        let mut outside = &self.scope.outside | &self.scope.possible;
        outside.extend(self.waiting_steps().flat_map(|step| step.binds.iter().cloned()));
        RowScope { conditions: self.scope.conditions.clone(), outside, ..start.clone() }
    }

    /// Replaces the plan so far with a pattern that encloses it.
    fn wrap(&mut self, outer: impl FnOnce(Box<GraphPattern>) -> GraphPattern) {
        self.plan = outer(Box::new(take(&mut self.plan)));
    }

    /// Adds `right` to the plan, to be evaluated once for each row so far.
    fn join_each_row(&mut self, right: GraphPattern) {
        if self.plan == unit() {
            self.plan = right;
        } else {
            self.wrap(|left| GraphPattern::Lateral { left, right: Box::new(right) });
        }
    }
}

impl<'a> Planner<'a> {
    pub(super) fn new(dataset: PlanDataset<'a>, trial: Trial<'a>) -> Self {
        Self { dataset, trial, explanation: Explanation::default(), new_variables: 0, nearest_searches: 0 }
    }

    /// A variable that no query can spell, since its name has a colon.
    pub(super) fn new_variable(&mut self) -> Variable {
        self.new_variables += 1;
        Variable::new_unchecked(format!("plan:{}", self.new_variables))
    }

    /// A planned equivalent of `pattern`. The scope's sample gains the values of one of the pattern's rows.
    pub(super) fn plan_pattern(&mut self, mut pattern: GraphPattern, scope: &mut RowScope) -> GraphPattern {
        use GraphPattern as P;
        if let Some(plan) = self.nearest_first(&mut pattern, scope) {
            return plan;
        }
        let child_scope = match &pattern {
            // These have nothing inside them to put in order.
            P::Path { .. } | P::Values { .. } | P::Service { .. } => return pattern,
            P::Graph { inner, .. } if !matches!(&**inner, P::Bgp { patterns } if !patterns.is_empty()) => {
                return pattern;
            }
            // These stay as they are, and each pattern inside them is planned by itself.
            P::Project { variables, .. } => scope.projected(variables),
            P::Union { .. } | P::Distinct { .. } | P::Reduced { .. } => scope.clone(),
            P::OrderBy { .. } => RowScope { wanted: RowsWanted::All, ..scope.clone() },
            P::Group { .. } | P::Slice { length: None, .. } => {
                RowScope { wanted: RowsWanted::All, ..scope.unconditional() }
            }
            P::Slice { length: Some(_), .. } => RowScope { wanted: RowsWanted::FirstFew, ..scope.unconditional() },
            _ => return self.plan_group(pattern, scope),
        };
        // Of a union's two sides, the second gives the sample.
        let mut last_scope = child_scope.clone();
        for child in QueryPart::Pattern(&mut pattern).children() {
            if let QueryPart::Pattern(child) = child {
                last_scope = child_scope.clone();
                *child = self.plan_pattern(take(child), &mut last_scope);
            }
        }
        let visible = possible(&pattern);
        scope.sample.extend(last_scope.sample.into_iter().filter(|(variable, _)| visible.contains(variable)));
        pattern
    }

    fn plan_group(&mut self, pattern: GraphPattern, scope: &mut RowScope) -> GraphPattern {
        let mut group = StepGroup::new(pattern, scope);
        while let Some(next) = self.next_step(&group) {
            let step = group.waiting[next.position].take().expect("only a waiting step is chosen");
            self.add(&mut group, step.action, next.search);
            group.scope.possible.extend(step.binds);
            group.scope.certain.extend(step.ensures);
        }
        scope.sample = group.scope.sample;
        group.plan
    }

    /// A filter or `BIND` as soon as it is ready, else the cheapest join, else whatever step is ready.
    fn next_step(&self, group: &StepGroup) -> Option<NextStep> {
        // At the start of a group without filters, nothing has a use for a BIND yet. It then waits for the first join,
        // which may be with a sorted subquery, whose order would be lost if it were joined to the BIND.
        if (group.has_joined || !group.scope.conditions.is_empty())
            && let Some(next) = group.first_ready(|action| matches!(action, Action::Filter(_) | Action::Bind(..)))
        {
            return Some(next);
        }
        self.cheapest_join(group).or_else(|| group.first_ready(|_| true))
    }

    /// Adds a step to the group's plan. `search` is as in [`NextStep`].
    fn add(&mut self, group: &mut StepGroup, action: Action, search: Option<usize>) {
        match action {
            Action::Triple(triple, graph) => self.add_triple(group, triple, graph, search),
            Action::Join(pattern) => self.add_join(group, pattern),
            Action::Filter(condition) => self.add_filter(group, condition),
            Action::Bind(variable, mut expression) => {
                self.sample_bind(group, &variable, &expression);
                self.plan_exists(&mut expression, &group.scope);
                group.wrap(|inner| GraphPattern::Extend { inner, variable, expression });
            }
            Action::Optional(pattern, filter) => self.add_optional(group, pattern, filter),
            Action::Minus(pattern) => self.add_minus(group, pattern),
            Action::Lateral(pattern) => {
                let right = self.plan_pattern(pattern, &mut group.scope.unconditional());
                group.join_each_row(right);
            }
        }
    }

    fn add_triple(
        &mut self,
        group: &mut StepGroup,
        mut triple: TriplePattern,
        graph: Option<NamedNodePattern>,
        search: Option<usize>,
    ) {
        let confinement = search.map(|position| group.confinements[position].clone());
        self.explanation.note_triple(&triple, confinement.as_ref(), group);
        self.sample_triple(group, &triple, graph.as_ref(), confinement.as_ref());
        if let (Some(confinement), NamedNodePattern::NamedNode(property)) = (confinement, &triple.predicate) {
            if confinement.is_for_nearest {
                self.nearest_searches += 1;
            }
            // Match a computed property in place of the written one, so that the dataset searches the index.
            let variable = self.new_variable();
            let expression = confinement.confined_property(property);
            triple.predicate = variable.clone().into();
            group.wrap(|inner| GraphPattern::Extend { inner, variable, expression });
        }
        group.join_each_row(triple_pattern(triple, graph));
        group.has_joined = true;
    }

    /// Joins with a pattern other than a triple: for each row so far if their values help it, and otherwise by hash.
    fn add_join(&mut self, group: &mut StepGroup, mut pattern: GraphPattern) {
        let bound = &group.scope.possible;
        let is_helped_by_rows = !possible(&pattern).is_disjoint(bound)
            || group.confinements.iter().any(|confinement| !confinement.needs.is_disjoint(bound));
        let is_long_table = matches!(&pattern, GraphPattern::Values { bindings, .. } if bindings.len() > SHORT_TABLE);
        let is_for_each_row = is_helped_by_rows && !is_long_table && accepts(&mut pattern, bound);
        let mut scope = group.scope_for_join(if is_for_each_row { &group.scope } else { &group.entry });
        let right = self.plan_pattern(pattern, &mut scope);
        group.scope.sample.extend(scope.sample);
        group.scope.sample.extend(first_row(&right));
        if is_for_each_row || group.plan == unit() {
            group.join_each_row(right);
        } else {
            group.wrap(|left| GraphPattern::Join { left: evaluated_once(*left), right: evaluated_once(right) });
        }
        group.has_joined = true;
    }

    fn add_filter(&mut self, group: &mut StepGroup, condition: Expression) {
        if let Some(mut expr) = nearest::to_evaluate(condition) {
            self.plan_exists(&mut expr, &group.scope);
            group.wrap(|inner| GraphPattern::Filter { inner, expr });
        }
    }

    /// Adds an `OPTIONAL`: for each row so far if that gives the same answer, and otherwise by hash.
    fn add_optional(&mut self, group: &mut StepGroup, mut pattern: GraphPattern, filter: Option<Expression>) {
        if !group.scope.possible.is_empty() && accepts(&mut pattern, &group.scope.possible) {
            if let Some(expr) = filter {
                pattern = GraphPattern::Filter { inner: Box::new(pattern), expr };
            }
            let right = Box::new(self.plan_pattern(pattern, &mut group.scope.unconditional()));
            group.join_each_row(GraphPattern::LeftJoin { left: Box::new(unit()), right, expression: None });
        } else {
            let conditions = filter.iter().cloned().collect();
            let mut scope = RowScope { conditions, ..group.scope_for_join(&group.entry) };
            let right = evaluated_once(self.plan_pattern(pattern, &mut scope));
            group.wrap(|left| GraphPattern::LeftJoin { left, right, expression: filter });
        }
    }

    /// Adds a `MINUS`. Where it means the same as `FILTER NOT EXISTS`, it becomes that, which reads only what bears on
    /// the rows so far.
    fn add_minus(&mut self, group: &mut StepGroup, mut pattern: GraphPattern) {
        let always_shares_variable = !certain(&pattern).is_disjoint(&group.scope.certain);
        if always_shares_variable && accepts(&mut pattern, &group.scope.possible) {
            self.add_filter(group, Expression::Not(Box::new(Expression::Exists(Box::new(pattern)))));
        } else {
            let right = Box::new(self.plan_pattern(pattern, &mut group.entry.unconditional()));
            group.wrap(|left| GraphPattern::Minus { left, right });
        }
    }

    /// Plans the pattern of each `EXISTS` within `expression`.
    fn plan_exists(&mut self, expression: &mut Expression, scope: &RowScope) {
        let mut pending = vec![QueryPart::Expression(expression)];
        while let Some(part) = pending.pop() {
            match part {
                QueryPart::Pattern(pattern) => {
                    let mut scope = RowScope { wanted: RowsWanted::FirstFew, ..scope.unconditional() };
                    *pattern = self.plan_pattern(take(pattern), &mut scope);
                }
                QueryPart::Expression(_) => pending.extend(part.children()),
            }
        }
    }
}

/// Wraps one side of a join in a slice that leaves out nothing. Oxigraph evaluates a slice once and hashes it, whereas
/// it might evaluate anything simpler again for each row of the other side.
fn evaluated_once(pattern: GraphPattern) -> Box<GraphPattern> {
    Box::new(GraphPattern::Slice { inner: Box::new(pattern), start: 0, length: Some(usize::MAX) })
}
