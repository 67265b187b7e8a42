//! Joining a pattern to the rows so far: by looking it up for each of them, or by evaluating it once and hashing.
//!
//! Looking up is the first choice, since it holds no rows and gives its first at once. A hash is taken if the rows so far
//! are of no help, if their values would change the pattern's meaning, or if it is estimated to cost less.

use std::mem::take;

use oxigraph::model::Variable;
use spargebra::algebra::{Expression, GraphPattern};
use spargebra::term::{NamedNodePattern, TermPattern, TriplePattern};

use super::choice::NextJoin;
use super::group::{Search, StepGroup};
use super::planner::{Checkpoint, Planner};
use super::probe::LookUp;
use super::scope::{RowCount, RowScope, RowsWanted};
use super::step::{Action, PlanStep, triple_pattern, unit};
use super::variables::{accepts, certain, is_random, mentioned, possible};
use super::words::worded_property;
use crate::sparql::algebra::QueryPart;

/// A table with more rows than this is hashed, rather than read through for each row that it joins.
const SHORT_TABLE: usize = 16;
/// For no more rows than this, a pattern that they do not help is still evaluated for each.
const FEW_ROWS: f64 = 4.0;
/// For fewer rows than this, looking up is quick enough whatever it costs for each.
const ROWS_WORTH_HASHING: f64 = 64.0;
/// The cost of putting a row in a hash table. Seeking a row there costs 1.
const HASHING_COST: f64 = 3.0;

impl Planner<'_> {
    /// Adds the step of `join` to the group's plan.
    pub(super) fn add_join(&mut self, group: &mut StepGroup, join: NextJoin) {
        let mut step = group.take_step(join.position);
        let is_repeated = group.scope.count.rows > FEW_ROWS * group.entry.count.rows;
        if is_repeated && !group.is_helped_by_rows(&step.binds) && !step.is_pinned() {
            step = group.take_independent_part(step);
        }
        let PlanStep { action, binds, ensures, .. } = step;
        match action {
            Action::Triple(triple, graph) => {
                let before = self.checkpoint_for_hash(group).filter(|_| join.search.is_none());
                self.add_triple(group, &triple, graph.as_ref(), join);
                if let Some(before) = before {
                    let pattern = triple_pattern(triple, graph);
                    self.hash_if_cheaper(group, before, |planner, group| planner.join_by_hash(group, pattern));
                }
            }
            other => self.add_pattern(group, other.into_joined_pattern(), join),
        }
        group.has_joined = true;
        group.scope.possible.extend(binds);
        group.scope.certain.extend(ensures);
    }

    /// Looks `triple` up for each row.
    fn add_triple(
        &mut self,
        group: &mut StepGroup,
        triple: &TriplePattern,
        graph: Option<&NamedNodePattern>,
        join: NextJoin,
    ) {
        let mut scope = take(&mut group.scope);
        self.follow(LookUp::of_triple(triple, graph, join.search, group), join.probe, &mut scope);
        group.scope = scope;
        self.notes.explanation.note_triple(triple, graph, join.search, group);

        // To search an index, match a private property in place of the written one.
        let mut planned = triple.clone();
        if let (Some(search), NamedNodePattern::NamedNode(property), TermPattern::Variable(object)) =
            (join.search, &triple.predicate, &triple.object)
        {
            group.scope.searched.insert(object.clone());
            planned.predicate = match search {
                Search::Words(position) => worded_property(property, &group.word_conditions[position].search).into(),
                Search::Area(position) => {
                    let confinement = &group.confinements[position];
                    self.notes.nearest_searches += usize::from(confinement.is_for_nearest);
                    // The area may differ from row to row, so its property is computed.
                    let expression = confinement.confined_property(property);
                    let variable = self.new_variable();
                    group.wrap(|inner| GraphPattern::Extend { inner, variable: variable.clone(), expression });
                    variable.into()
                }
            };
        }
        group.join_each_row(triple_pattern(planned, graph.cloned()));
    }

    /// Joins with a pattern other than a triple.
    fn add_pattern(&mut self, group: &mut StepGroup, mut pattern: GraphPattern, join: NextJoin) {
        let is_first = group.plan == unit();
        group.is_sorted |= is_first && is_sorted(&mut pattern);
        let is_long_table = matches!(&pattern, GraphPattern::Values { bindings, .. } if bindings.len() > SHORT_TABLE);
        let is_helped = group.is_helped_by_rows(&possible(&pattern)) || is_confined_by_rows(group);
        if !is_first && (!is_helped || is_long_table || !accepts(&mut pattern, &group.scope.possible)) {
            self.join_by_hash(group, pattern);
            return;
        }
        let before = self.checkpoint_for_hash(group);
        let mut scope = group.scope_for_join(&group.scope);
        let right = match LookUp::of_path(&pattern) {
            Some(path) => {
                self.follow(path, join.probe, &mut scope);
                self.notes.explanation.note_leaf(&pattern, scope.count);
                pattern.clone()
            }
            None => self.plan_pattern(pattern.clone(), &mut scope),
        };
        group.join_each_row(right);
        group.scope.take_rows(scope);
        if let Some(before) = before {
            self.hash_if_cheaper(group, before, |planner, group| planner.join_by_hash(group, pattern));
        }
    }

    /// Evaluates `pattern` on its own, and joins it to the rows so far. Returns how many rows are then held.
    fn join_by_hash(&mut self, group: &mut StepGroup, pattern: GraphPattern) -> RowCount {
        let is_linked = !possible(&pattern).is_disjoint(&(&group.scope.possible - &group.entry.possible));
        let mut scope = group.scope_for_join(&group.entry);
        let right = self.plan_part("once, and joined by hash", pattern, &mut scope);
        let (left_count, right_count) = (group.scope.count, scope.count);
        let is_left_smaller =
            right_count.is_lower_bound || (!left_count.is_lower_bound && left_count.rows < right_count.rows);
        let left = take(&mut group.plan);
        let (held, streamed);
        if is_left_smaller && !group.is_sorted {
            (held, streamed) = (left_count, right_count);
            group.plan = hash_join(left, right);
        } else {
            (held, streamed) = (right_count, left_count);
            group.plan = hash_join(right, left);
        }
        self.notes.cost += held.rows * HASHING_COST + streamed.rows;
        // Where the two share a variable, each row so far is taken to find one partner.
        if !is_linked {
            group.scope.count =
                left_count.times(right_count).scaled(1.0 / group.entry.count.rows.max(f64::MIN_POSITIVE));
            self.notes.cost += group.scope.count.rows;
        }
        group.scope.sample = group.scope.sample.joined_with(&scope.sample);
        group.scope.searched.extend(scope.searched);
        RowCount { is_lower_bound: held.is_lower_bound || streamed.is_lower_bound, ..held }
    }

    /// The state before a pattern is looked up for each row, if there are enough rows that a hash might be better.
    fn checkpoint_for_hash(&self, group: &StepGroup) -> Option<Checkpoint> {
        let has_many_rows = group.scope.count.rows > ROWS_WORTH_HASHING * group.entry.count.rows;
        (has_many_rows && group.scope.wanted == RowsWanted::All).then(|| self.checkpoint(group))
    }

    /// A pattern has just been added to be looked up for each row. This goes back to `before`, adds it with `by_hash`,
    /// which returns how many rows it holds, and keeps the better plan.
    fn hash_if_cheaper(
        &mut self,
        group: &mut StepGroup,
        before: Checkpoint,
        by_hash: impl FnOnce(&mut Self, &mut StepGroup) -> RowCount,
    ) {
        if !self.is_worth_improving(self.notes.cost - before.notes.cost) {
            return;
        }
        let looked_up = self.switch_to(group, before);
        let held = by_hash(self, group);
        self.notes.cost += looked_up.group.scope.count.rows;
        let fits = !held.is_lower_bound && held.rows <= self.most_hashed_rows;
        if fits && self.notes.cost < looked_up.notes.cost {
            // Looking up has given the better estimate of the rows that come out.
            group.scope.take_rows(looked_up.group.scope);
        } else {
            self.switch_to(group, looked_up);
        }
    }

    /// Adds an `OPTIONAL`, with the filter that it may have.
    pub(super) fn add_optional(
        &mut self,
        group: &mut StepGroup,
        mut pattern: GraphPattern,
        filter: Option<Expression>,
    ) {
        if group.scope.possible.is_empty() || !accepts(&mut pattern, &group.scope.possible) {
            self.optional_by_hash(group, pattern, filter);
            return;
        }
        let before = self.checkpoint_for_hash(group);
        let mut filtered = pattern.clone();
        if let Some(expr) = filter.clone() {
            filtered = GraphPattern::Filter { inner: Box::new(filtered), expr };
        }
        let mut scope = group.scope.unconditional();
        let right = Box::new(self.plan_part("OPTIONAL", filtered, &mut scope));
        group.join_each_row(GraphPattern::LeftJoin { left: Box::new(unit()), right, expression: None });
        group.scope.sample = group.scope.sample.joined_with(&scope.sample);
        if scope.count.rows > group.scope.count.rows {
            group.scope.count = scope.count;
        }
        // Without a variable that both sides are sure to bind, a hash would compare every row with every other.
        if let Some(before) = before
            && !certain(&pattern).is_disjoint(&(&group.scope.certain - &group.entry.possible))
        {
            self.hash_if_cheaper(group, before, |planner, group| planner.optional_by_hash(group, pattern, filter));
        }
    }

    /// Evaluates the pattern of an `OPTIONAL` on its own. Returns how many rows are then held.
    fn optional_by_hash(
        &mut self,
        group: &mut StepGroup,
        pattern: GraphPattern,
        filter: Option<Expression>,
    ) -> RowCount {
        let conditions = filter.iter().cloned().collect();
        let mut scope = RowScope { conditions, ..group.scope_for_join(&group.entry) };
        let right = evaluated_once(self.plan_part("OPTIONAL, once, and joined by hash", pattern, &mut scope));
        self.notes.cost += scope.count.rows * HASHING_COST + group.scope.count.rows;
        group.scope.sample = group.scope.sample.joined_with(&scope.sample);
        group.wrap(|left| GraphPattern::LeftJoin { left, right, expression: filter });
        scope.count
    }

    /// Adds a `MINUS`. Where it means the same as `FILTER NOT EXISTS`, it becomes that, which reads only what bears on
    /// the rows so far.
    pub(super) fn add_minus(&mut self, group: &mut StepGroup, mut pattern: GraphPattern) {
        let always_shares_variable = !certain(&pattern).is_disjoint(&group.scope.certain);
        if always_shares_variable && accepts(&mut pattern, &group.scope.possible) {
            self.add_filter_or_hash(group, Expression::Not(Box::new(Expression::Exists(Box::new(pattern)))));
        } else {
            self.minus_by_hash(group, pattern);
        }
    }

    /// Evaluates the pattern of a `MINUS` on its own. Returns how many rows are then held.
    fn minus_by_hash(&mut self, group: &mut StepGroup, pattern: GraphPattern) -> RowCount {
        let mut scope = group.entry.unconditional();
        let right = Box::new(self.plan_part("MINUS, once, and joined by hash", pattern, &mut scope));
        self.notes.cost += scope.count.rows * HASHING_COST + group.scope.count.rows;
        group.wrap(|left| GraphPattern::Minus { left, right });
        scope.count
    }

    /// Adds a filter. If it is `EXISTS` or `NOT EXISTS`, and testing each row costs more than evaluating the pattern
    /// once, it becomes a join or a `MINUS`.
    pub(super) fn add_filter_or_hash(&mut self, group: &mut StepGroup, condition: Expression) {
        let (tested, is_negated) = match &condition {
            Expression::Not(tested) => (&**tested, true),
            tested => (tested, false),
        };
        let passing = if let Expression::Exists(pattern) = tested { passing_values(pattern, group) } else { None };
        let alternative = passing.and_then(|passing| Some((passing, self.checkpoint_for_hash(group)?)));
        self.add_filter(group, condition);
        if let Some((passing, before)) = alternative {
            self.hash_if_cheaper(group, before, |planner, group| {
                if is_negated { planner.minus_by_hash(group, passing) } else { planner.join_by_hash(group, passing) }
            });
        }
    }
}

/// A subquery for the values with which a row of the group passes `EXISTS { pattern }`. None unless the variables that
/// the two share always have values on both sides, and giving those to the pattern only narrows it.
fn passing_values(pattern: &GraphPattern, group: &StepGroup) -> Option<GraphPattern> {
    let mut pattern = pattern.clone();
    let shared = &mentioned(QueryPart::Pattern(&mut pattern)) & &group.scope.possible;
    let is_equivalent = !shared.is_subset(&group.entry.possible)
        && shared.is_subset(&group.scope.certain)
        && shared.is_subset(&certain(&pattern))
        && accepts(&mut pattern, &group.scope.possible)
        && !is_random(QueryPart::Pattern(&mut pattern));
    let values = GraphPattern::Project { inner: Box::new(pattern), variables: shared.into_iter().collect() };
    is_equivalent.then(|| GraphPattern::Distinct { inner: Box::new(values) })
}

/// Whether a filter confines some geometry by the values of the rows so far.
fn is_confined_by_rows(group: &StepGroup) -> bool {
    group.confinements.iter().any(|confinement| !confinement.needs.is_disjoint(&group.scope.possible))
}

fn is_sorted(pattern: &mut GraphPattern) -> bool {
    QueryPart::Pattern(pattern).any(|part| matches!(part, QueryPart::Pattern(GraphPattern::OrderBy { .. })))
}

/// A join that puts the rows of `held` in a hash table, and then reads those of `streamed` in their order.
///
/// Oxigraph holds the side that it guesses to be smaller, or else the left. So `held` begins with a pattern that has
/// one empty row, and that Oxigraph guesses to have none: the one group of an empty table.
fn hash_join(held: GraphPattern, streamed: GraphPattern) -> GraphPattern {
    let no_variables = Vec::<Variable>::new;
    let empty_table = GraphPattern::Values { variables: no_variables(), bindings: Vec::new() };
    let one_group =
        GraphPattern::Group { inner: empty_table.into(), variables: no_variables(), aggregates: Vec::new() };
    let seemingly_empty = GraphPattern::Project { inner: one_group.into(), variables: no_variables() };
    let held = GraphPattern::Lateral { left: seemingly_empty.into(), right: held.into() };
    GraphPattern::Join { left: evaluated_once(held), right: evaluated_once(streamed) }
}

/// Wraps one side of a join in a slice that leaves out nothing. Oxigraph evaluates a slice once and hashes it, whereas
/// it might evaluate anything simpler again for each row of the other side.
fn evaluated_once(pattern: GraphPattern) -> Box<GraphPattern> {
    Box::new(GraphPattern::Slice { inner: Box::new(pattern), start: 0, length: Some(usize::MAX) })
}
