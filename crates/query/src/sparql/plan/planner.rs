//! Planning each pattern of a query, and taking the steps of each group in turn.

use std::cell::Cell;
use std::mem::take;

use oxigraph::model::Variable;
use spargebra::algebra::{Expression, GraphPattern};

use super::choice::NextJoin;
use super::group::StepGroup;
use super::probe::LookUp;
use super::sample::Sample;
use super::scope::{RowCount, RowScope, RowsWanted};
use super::selectivity::selectivity;
use super::step::Action;
use super::variables::{mentioned, possible};
use super::{Explanation, PlanDataset, Trial, nearest};
use crate::sparql::algebra::QueryPart;

/// The cost of evaluating an expression for one row. Every cost is in units of the evaluator's time for one row.
const EXPRESSION_COST: f64 = 2.0;
/// The share of its rows that a filter keeps, if an index has found them for it.
const SEARCHED_SELECTIVITY: f64 = 0.8;
/// A guess at how many rows make one group of a `GROUP BY`.
const ROWS_PER_GROUP: f64 = 4.0;
/// The most matches that are read to estimate a path or a list of graphs that is all of its group.
const LONE_PATTERN_LIMIT: usize = 256;

/// A plan that costs less than this is quick enough, and no other is tried.
const COST_WORTH_IMPROVING: f64 = 10_000.0;
/// Other plans are tried only while planning has taken less than this share of the cost of the plan in hand.
const EFFORT_SHARE: f64 = 0.25;
/// After this much effort, the rest of the query is planned with the least counting, and nothing else is tried.
const MOST_EFFORT: usize = 1 << 21;
/// The effort of planning a step, apart from its counting.
const STEP_EFFORT: usize = 64;
/// How many other first joins are tried for a group.
const OTHER_OPENINGS: usize = 3;
/// Another first join is taken only if the plan's cost falls to this share, since estimates are rough.
const CLEAR_GAIN: f64 = 0.7;

/// Plans one query. Its other methods are in the modules that [`plan`](super) lists.
pub(super) struct Planner<'a> {
    pub dataset: PlanDataset<'a>,
    pub trial: Trial<'a>,
    /// The most rows that the planner may choose to hold in a hash table.
    pub most_hashed_rows: f64,
    pub notes: PlanNotes,
    /// The work of planning so far, in the unit of costs.
    effort: Cell<usize>,
    /// How many variables the planner has made up.
    new_variables: usize,
}

/// What is noted of a plan as it grows, and is undone if the plan is dropped for another.
#[derive(Clone, Default)]
pub(super) struct PlanNotes {
    /// The estimated cost of all steps so far.
    pub cost: f64,
    pub explanation: Explanation,
    /// How many times the index has been chosen for a search of the nearest.
    pub nearest_searches: usize,
}

/// A state of planning that can be returned to.
pub(super) struct Checkpoint {
    pub group: StepGroup,
    pub notes: PlanNotes,
}

impl<'a> Planner<'a> {
    pub(super) fn new(dataset: PlanDataset<'a>, trial: Trial<'a>, most_hashed_rows: f64) -> Self {
        Self { dataset, trial, most_hashed_rows, notes: PlanNotes::default(), effort: Cell::new(0), new_variables: 0 }
    }

    /// A variable that no query can spell, since its name has a colon.
    pub(super) fn new_variable(&mut self) -> Variable {
        self.new_variables += 1;
        Variable::new_unchecked(format!("plan:{}", self.new_variables))
    }

    pub(super) fn note_effort(&self, effort: usize) {
        self.effort.set(self.effort.get().saturating_add(effort));
    }

    pub(super) fn is_exhausted(&self) -> bool {
        self.effort.get() > MOST_EFFORT
    }

    /// Whether to try another way of doing what has this cost.
    pub(super) fn is_worth_improving(&self, cost: f64) -> bool {
        cost > COST_WORTH_IMPROVING && (self.effort.get() as f64) < cost * EFFORT_SHARE && !self.is_exhausted()
    }

    pub(super) fn checkpoint(&self, group: &StepGroup) -> Checkpoint {
        Checkpoint { group: group.clone(), notes: self.notes.clone() }
    }

    /// Goes to the state of `checkpoint`, and returns the state that it leaves.
    pub(super) fn switch_to(&mut self, group: &mut StepGroup, mut checkpoint: Checkpoint) -> Checkpoint {
        std::mem::swap(group, &mut checkpoint.group);
        std::mem::swap(&mut self.notes, &mut checkpoint.notes);
        checkpoint
    }

    /// A planned equivalent of `pattern`. The estimates of `scope` become those of the rows that come out.
    pub(super) fn plan_pattern(&mut self, mut pattern: GraphPattern, scope: &mut RowScope) -> GraphPattern {
        use GraphPattern as P;
        if let Some(plan) = self.nearest_first(&mut pattern, scope) {
            return plan;
        }
        match &mut pattern {
            P::Path { .. } | P::Values { .. } | P::Service { .. } => self.estimate_leaf(&pattern, scope),
            P::Graph { inner, .. } if !matches!(&**inner, P::Bgp { patterns } if !patterns.is_empty()) => {
                self.estimate_leaf(&pattern, scope);
            }
            P::Union { left, right } => self.plan_union(left, right, scope),
            P::Project { .. }
            | P::Distinct { .. }
            | P::Reduced { .. }
            | P::OrderBy { .. }
            | P::Group { .. }
            | P::Slice { .. } => self.plan_modifier(&mut pattern, scope),
            _ => return self.plan_group(pattern, scope),
        }
        pattern
    }

    /// Carries the estimates through a pattern that has nothing inside it to put in order.
    fn estimate_leaf(&mut self, pattern: &GraphPattern, scope: &mut RowScope) {
        if let Some(path) = LookUp::of_path(pattern) {
            let probe = self.probe(path, scope, LONE_PATTERN_LIMIT, 0);
            self.follow(path, probe, scope);
        } else {
            let is_test = !possible(pattern).is_disjoint(&scope.certain);
            let rows_each = match pattern {
                GraphPattern::Values { bindings, .. } if !is_test => RowCount::about(bindings.len() as f64),
                GraphPattern::Graph { name, .. } => self.graph_rows(&name.clone().into(), scope, LONE_PATTERN_LIMIT),
                GraphPattern::Service { .. } => RowCount::at_least(1.0),
                _ => RowCount::about(1.0),
            };
            scope.count = scope.count.times(rows_each);
            self.notes.cost += scope.count.rows;
            if let Some(table) = Sample::of_table(pattern) {
                scope.sample = scope.sample.joined_with(&table);
            }
        }
        self.notes.explanation.note_leaf(pattern, scope.count);
    }

    fn plan_union(&mut self, left: &mut GraphPattern, right: &mut GraphPattern, scope: &mut RowScope) {
        let mut right_scope = scope.clone();
        *left = self.plan_branch(take(left), scope);
        *right = self.plan_branch(take(right), &mut right_scope);
        let total = scope.count.plus(right_scope.count);
        scope.sample =
            scope.sample.mixed_with(&right_scope.sample, scope.count.rows / total.rows.max(f64::MIN_POSITIVE));
        scope.searched.retain(|variable| right_scope.searched.contains(variable));
        scope.count = total;
    }

    /// Plans one side of a union, which is itself a union if there are more than two branches.
    fn plan_branch(&mut self, branch: GraphPattern, scope: &mut RowScope) -> GraphPattern {
        if let GraphPattern::Union { .. } = branch {
            return self.plan_pattern(branch, scope);
        }
        self.plan_part("a branch of UNION", branch, scope)
    }

    /// Plans a pattern whose steps are explained under a heading.
    pub(super) fn plan_part(&mut self, heading: &str, pattern: GraphPattern, scope: &mut RowScope) -> GraphPattern {
        let part = self.notes.explanation.open_part(heading);
        let plan = self.plan_pattern(pattern, scope);
        self.notes.explanation.close_part(part, scope.count);
        plan
    }

    /// Plans what is inside a projection, a grouping or the like, which itself stays as it is.
    fn plan_modifier(&mut self, pattern: &mut GraphPattern, scope: &mut RowScope) {
        use GraphPattern as P;
        let mut inner_scope = match &*pattern {
            P::Project { variables, .. } => scope.projected(variables),
            P::OrderBy { .. } => RowScope { wanted: RowsWanted::All, ..scope.clone() },
            P::Group { .. } | P::Slice { length: None, .. } => {
                RowScope { wanted: RowsWanted::All, ..scope.unconditional() }
            }
            P::Slice { .. } => RowScope { wanted: RowsWanted::FirstFew, ..scope.unconditional() },
            _ => scope.clone(),
        };
        for child in QueryPart::Pattern(pattern).children() {
            if let QueryPart::Pattern(child) = child {
                *child = self.plan_pattern(take(child), &mut inner_scope);
            }
        }
        self.notes.cost += inner_scope.count.rows;
        scope.count = match &*pattern {
            P::Group { variables, .. } if variables.is_empty() => scope.count,
            P::Group { .. } => inner_scope.count.scaled(1.0 / ROWS_PER_GROUP),
            P::Slice { length: Some(length), .. } => inner_scope.count.min(scope.count.scaled(*length as f64)),
            _ => inner_scope.count,
        };
        inner_scope.sample.project(&possible(pattern));
        scope.sample = scope.sample.joined_with(&inner_scope.sample);
        scope.searched = inner_scope.searched;
    }

    fn plan_group(&mut self, pattern: GraphPattern, scope: &mut RowScope) -> GraphPattern {
        let mut group = StepGroup::new(pattern, scope);
        // At the start of a group without filters, nothing has a use for a BIND yet. It then waits for the first join,
        // which may be with a sorted subquery, whose order would be lost if it were joined to the BIND.
        if !group.scope.conditions.is_empty() {
            self.take_filters_and_binds(&mut group);
        }
        let mut openings = self.ranked_joins(&group).into_iter();
        let first = openings.next();
        let may_open_otherwise = openings.len() > 0 && scope.wanted == RowsWanted::All;
        let start = may_open_otherwise.then(|| self.checkpoint(&group));
        self.take_steps(&mut group, first);
        if let Some(start) = start {
            for opening in openings.take(OTHER_OPENINGS) {
                self.try_opening(&mut group, &start, opening);
            }
        }
        scope.take_rows(group.scope);
        group.plan
    }

    /// Plans the group again from `start`, with `opening` as its first join, and keeps the cheaper plan. The join with
    /// the fewest rows is not always the best beginning, since it may lead only to large ones.
    fn try_opening(&mut self, group: &mut StepGroup, start: &Checkpoint, mut opening: NextJoin) {
        let cost = self.notes.cost - start.notes.cost;
        if group.is_sorted || !self.is_worth_improving(cost) {
            return;
        }
        let most_rows = cost * EFFORT_SHARE / start.group.scope.count.rows;
        if opening.probe.count.is_lower_bound {
            self.count_join(&mut opening, &start.group, (most_rows as usize).min(MOST_EFFORT));
        }
        if opening.probe.count.is_lower_bound || opening.probe.count.rows > most_rows {
            return;
        }
        let best = self.switch_to(group, Checkpoint { group: start.group.clone(), notes: start.notes.clone() });
        self.take_steps(group, Some(opening));
        if group.scope.count.is_lower_bound || self.notes.cost - start.notes.cost > cost * CLEAR_GAIN {
            self.switch_to(group, best);
        }
    }

    /// Takes every waiting step, beginning with the join `first`. A filter or `BIND` comes as soon as it is ready, else
    /// the best join, else whatever step is ready.
    fn take_steps(&mut self, group: &mut StepGroup, first: Option<NextJoin>) {
        let mut next_join = first;
        loop {
            if let Some(join) = next_join {
                self.note_effort(STEP_EFFORT);
                self.add_join(group, join);
            } else if let Some(position) = group.first_ready(|_| true) {
                self.add_step(group, position);
            } else {
                return;
            }
            self.take_filters_and_binds(group);
            next_join = self.ranked_joins(group).into_iter().next();
        }
    }

    /// Takes the filters that are ready, and the `BIND`s. Filters go first, so that less is computed.
    fn take_filters_and_binds(&mut self, group: &mut StepGroup) {
        while let Some(position) = group
            .first_ready(|step| matches!(step.action, Action::Filter(_)))
            .or_else(|| group.first_ready(|step| matches!(step.action, Action::Bind(..))))
        {
            self.add_step(group, position);
        }
    }

    /// Adds a step that is no join to the group's plan.
    fn add_step(&mut self, group: &mut StepGroup, position: usize) {
        self.note_effort(STEP_EFFORT);
        let step = group.take_step(position);
        match step.action {
            Action::Filter(condition) => self.add_filter_or_hash(group, condition),
            Action::Bind(variable, expression) => self.add_bind(group, variable, expression),
            Action::Optional(pattern, filter) => self.add_optional(group, pattern, filter),
            Action::Minus(pattern) => self.add_minus(group, pattern),
            Action::Lateral(pattern) => {
                let mut scope = group.scope.unconditional();
                let right = self.plan_part("LATERAL", pattern, &mut scope);
                group.join_each_row(right);
                group.scope.take_rows(scope);
            }
            Action::Triple(..) | Action::Join(_) => unreachable!("a join that is ready is taken before other steps"),
        }
        group.scope.possible.extend(step.binds);
        group.scope.certain.extend(step.ensures);
    }

    pub(super) fn add_filter(&mut self, group: &mut StepGroup, condition: Expression) {
        let Some(mut expr) = nearest::to_evaluate(condition) else { return };
        let reads = mentioned(QueryPart::Expression(&mut expr));
        let share = if reads.is_disjoint(&group.scope.searched) { selectivity(&expr) } else { SEARCHED_SELECTIVITY };
        let part = self.notes.explanation.open_filter(&reads);
        self.plan_expression(&mut expr, &group.scope);
        group.scope.count = group.scope.count.scaled(share);
        self.notes.explanation.close_part(part, group.scope.count);
        group.wrap(|inner| GraphPattern::Filter { inner, expr });
    }

    fn add_bind(&mut self, group: &mut StepGroup, variable: Variable, mut expression: Expression) {
        self.sample_bind(group, &variable, &expression);
        if !mentioned(QueryPart::Expression(&mut expression)).is_disjoint(&group.scope.searched) {
            group.scope.searched.insert(variable.clone());
        }
        let part = self.notes.explanation.open_bind(&variable);
        self.plan_expression(&mut expression, &group.scope);
        self.notes.explanation.close_part(part, group.scope.count);
        group.wrap(|inner| GraphPattern::Extend { inner, variable, expression });
    }

    /// Notes the cost of `expression`, and plans the pattern of each `EXISTS` within it.
    fn plan_expression(&mut self, expression: &mut Expression, scope: &RowScope) {
        self.notes.cost += scope.count.rows * EXPRESSION_COST;
        let mut pending = vec![QueryPart::Expression(expression)];
        while let Some(part) = pending.pop() {
            match part {
                QueryPart::Pattern(pattern) => {
                    let mut scope = RowScope { wanted: RowsWanted::FirstFew, ..scope.unconditional() };
                    *pattern = self.plan_part("EXISTS", take(pattern), &mut scope);
                }
                QueryPart::Expression(_) => pending.extend(part.children()),
            }
        }
    }
}
