//! Choosing a group's next join: the one that leaves the fewest rows.
//!
//! What a join yields is counted for the rows of the sample. Some counts are known without reading. The others go in
//! rounds with a rising limit, and a join is counted further only while it could still be the best. So choosing costs no
//! more than a few times the join that is chosen.

use placegraph_sort::SharedSort;
use spargebra::algebra::GraphPattern;
use spargebra::term::TermPattern;

use super::group::{Search, StepGroup};
use super::planner::Planner;
use super::probe::{FIRST_LIMIT, LookUp, Probe};
use super::rewrite::Relation;
use super::scope::{RowCount, RowScope, RowsWanted};
use super::selectivity::selectivity;
use super::step::{Action, PlanStep};
use super::variables::{accepts, possible};

/// The limit of each round of counting.
const ROUNDS: [usize; 6] = [FIRST_LIMIT, 16, 256, 4096, 65_536, 1_048_576];
/// How many rounds are counted when only the first few rows are wanted. If an area holds more than the last of those
/// limits, a scan finds the first rows soon enough.
const ROUNDS_FOR_FIRST_FEW: usize = 4;
/// How many rounds are counted when there is nothing to choose, and the count serves only the estimates of later steps.
const ROUNDS_FOR_ESTIMATE: usize = 2;

/// How much it counts against a join that it shares no variable with the rows so far. Its rows multiply those of all
/// the joins that are still needed to link the two.
const CROSS_PRODUCT_WEIGHT: f64 = 16.0;
/// How much a row counts that the next filter drops, beside one that goes on.
const DROPPED_ROW_WEIGHT: f64 = 0.2;
/// A guess at the rows of a subquery or a `SERVICE`, for when nothing can be counted.
const FROM_SUBQUERY: f64 = 1000.0;

/// A join that a group could make next, and the way to make it.
#[derive(Clone)]
pub(super) struct NextJoin {
    /// The step's position in [`StepGroup::waiting`].
    pub position: usize,
    /// How an index is to find the matches of the step's triple, if one is.
    pub search: Option<Search>,
    pub probe: Probe,
    /// How much each of the join's rows counts against it.
    weight: f64,
}

impl NextJoin {
    fn score(&self) -> f64 {
        self.probe.count.rows * self.weight
    }
}

impl StepGroup {
    /// Each way to make each join that is ready, not yet counted. Since the first of equals wins, searches of an index
    /// come first, and relations with neither end known come last.
    fn possible_joins(&self) -> Vec<NextJoin> {
        let mut joins = Vec::new();
        for (position, step) in self.ready().filter(|(_, step)| step.action.is_join()) {
            let searches =
                if let Action::Triple(triple, _) = &step.action { self.searches(triple) } else { Vec::new() };
            // A search is never more work than reading all of the same property, so that is not considered beside it.
            let searches = if searches.is_empty() { vec![None] } else { searches.into_iter().map(Some).collect() };
            for search in searches {
                let weight = self.weight(step, search);
                joins.push(NextJoin { position, search, probe: RowCount::at_least(0.0).into(), weight });
            }
        }
        joins.shared_sort_by_key(|join| (join.search.is_none(), self.is_open_relation(join.position)));
        joins
    }

    fn weight(&self, step: &PlanStep, search: Option<Search>) -> f64 {
        let is_cross_product = self.has_joined && !self.is_helped_by_rows(&step.binds);
        let weight = if is_cross_product { CROSS_PRODUCT_WEIGHT } else { 1.0 };
        if search.is_some() {
            return weight;
        }
        let certain = &self.scope.certain | &step.ensures;
        let mut passing = 1.0;
        for other in self.waiting_steps() {
            if let Action::Filter(condition) = &other.action
                && other.is_filter_on(&certain)
                && !other.is_filter_on(&self.scope.certain)
            {
                passing *= selectivity(condition);
            }
        }
        weight * (passing + (1.0 - passing) * DROPPED_ROW_WEIGHT)
    }

    /// Whether a step matches a relation such as `?a geo:sfWithin ?b` with neither end known.
    fn is_open_relation(&self, position: usize) -> bool {
        let Action::Triple(triple, _) = self.action(position) else { return false };
        Relation::of_triple(triple).is_some()
            && self.scope.is_free(&triple.subject)
            && self.scope.is_free(&triple.object)
    }

    fn action(&self, position: usize) -> &Action {
        &self.waiting[position].as_ref().expect("only a waiting step is considered").action
    }
}

impl Planner<'_> {
    /// The joins that are ready, the best first. The counts of the others may be no more than lower bounds.
    pub(super) fn ranked_joins(&self, group: &StepGroup) -> Vec<NextJoin> {
        let mut joins = group.possible_joins();
        let rounds = match (&joins[..], group.scope.wanted) {
            _ if self.is_exhausted() => ROUNDS_FOR_ESTIMATE,
            ([NextJoin { search: Some(Search::Area(_)), .. }], RowsWanted::FirstFew) => ROUNDS_FOR_FIRST_FEW,
            ([_], _) => ROUNDS_FOR_ESTIMATE,
            (_, RowsWanted::FirstFew) => ROUNDS_FOR_FIRST_FEW,
            (_, RowsWanted::All) => ROUNDS.len(),
        };
        let mut best_score = f64::INFINITY;
        for &limit in &ROUNDS[..rounds] {
            for join in &mut joins {
                if join.probe.count.is_lower_bound && join.score() < best_score {
                    self.count_join(join, group, limit);
                    if !join.probe.count.is_lower_bound {
                        best_score = best_score.min(join.score());
                    }
                }
            }
        }
        if rounds == ROUNDS_FOR_FIRST_FEW {
            for join in &mut joins {
                let is_large = join.probe.count.rows >= ROUNDS[rounds - 1] as f64;
                if is_large && matches!(join.search, Some(Search::Area(_))) {
                    join.search = None;
                }
            }
        }
        // A join that was counted to its end wins over one that is only known to have as many rows or more.
        joins.shared_sort_by(|a, b| {
            a.score().total_cmp(&b.score()).then(a.probe.count.is_lower_bound.cmp(&b.probe.count.is_lower_bound))
        });
        joins
    }

    /// Counts what `join` yields for each row, up to `limit`.
    pub(super) fn count_join(&self, join: &mut NextJoin, group: &StepGroup, limit: usize) {
        if join.probe.count.rows >= limit as f64 {
            return;
        }
        join.probe = match group.action(join.position) {
            Action::Triple(triple, graph) => {
                self.probe(LookUp::of_triple(triple, graph.as_ref(), join.search, group), &group.scope, limit, 0)
            }
            Action::Join(pattern) => self.probe_pattern(pattern, group, limit),
            _ => unreachable!("only joins are counted"),
        };
        if join.probe.is_useless {
            *join = NextJoin { search: None, probe: RowCount::at_least(0.0).into(), ..*join };
            self.count_join(join, group, limit);
        }
    }

    /// The probe of a join with a pattern other than a triple.
    fn probe_pattern(&self, pattern: &GraphPattern, group: &StepGroup, limit: usize) -> Probe {
        if let Some(path) = LookUp::of_path(pattern) {
            return self.probe(path, &group.scope, limit, 0);
        }
        let mut pattern = pattern.clone();
        let is_cross_product = group.has_joined && possible(&pattern).is_disjoint(&group.scope.possible);
        let is_evaluated_whole = !accepts(&mut pattern, &group.scope.possible) || is_summary(&pattern);
        // What has to be evaluated whole may as well come early, and narrow the rest.
        if is_evaluated_whole && !is_cross_product {
            RowCount::about(1.0).into()
        } else {
            self.pattern_rows(pattern, &group.scope, limit).into()
        }
    }

    /// The rows of a pattern for each row of `scope`. Those of a group are taken to be those of its best first join.
    fn pattern_rows(&self, pattern: GraphPattern, scope: &RowScope, limit: usize) -> RowCount {
        use GraphPattern as P;
        if let Some(path) = LookUp::of_path(&pattern) {
            return self.probe(path, scope, limit, 0).count;
        }
        match pattern {
            P::Values { variables, .. } if variables.iter().any(|variable| scope.certain.contains(variable)) => {
                RowCount::about(1.0)
            }
            P::Values { bindings, .. } => RowCount::about(bindings.len() as f64),
            // `GRAPH ?g {}` lists the graphs, or tests for one if its name is known.
            P::Graph { name, inner } if *inner == P::default() => self.graph_rows(&name.into(), scope, limit),
            P::Union { left, right } => {
                self.pattern_rows(*left, scope, limit).plus(self.pattern_rows(*right, scope, limit))
            }
            P::Project { inner, variables } => self.pattern_rows(*inner, &scope.projected(&variables), limit),
            P::Distinct { inner } | P::Reduced { inner } | P::OrderBy { inner, .. } => {
                self.pattern_rows(*inner, scope, limit)
            }
            P::Slice { length, .. } => RowCount::about(length.map_or(FROM_SUBQUERY, |length| length as f64)),
            P::Group { variables, .. } if variables.is_empty() => RowCount::about(1.0),
            P::Group { inner, .. } => self.pattern_rows(*inner, &scope.unconditional(), limit),
            P::Service { .. } => RowCount::about(FROM_SUBQUERY),
            _ => self.group_rows(&StepGroup::new(pattern, scope), limit),
        }
    }

    /// The rows of `GRAPH name {}` for each row of `scope`.
    pub(super) fn graph_rows(&self, name: &TermPattern, scope: &RowScope, limit: usize) -> RowCount {
        if !scope.is_free(name) {
            return RowCount::about(1.0);
        }
        let graphs = self.dataset.view.snapshot.graph_names().take(limit).count();
        RowCount { rows: graphs as f64, is_lower_bound: graphs == limit }
    }

    /// The rows of the best join of a group that has not begun.
    fn group_rows(&self, group: &StepGroup, limit: usize) -> RowCount {
        let mut fewest: Option<RowCount> = None;
        for mut join in group.possible_joins() {
            let count = match group.action(join.position) {
                Action::Join(pattern) => self.pattern_rows(pattern.clone(), &group.scope, limit),
                _ => {
                    self.count_join(&mut join, group, limit);
                    join.probe.count
                }
            };
            fewest = Some(fewest.map_or(count, |fewest| fewest.min(count)));
        }
        fewest.unwrap_or_default()
    }
}

/// Whether `pattern` is a subquery that slices, sorts or makes one group, and so gains nothing from being given values.
fn is_summary(pattern: &GraphPattern) -> bool {
    use GraphPattern as P;
    match pattern {
        P::Slice { .. } | P::OrderBy { .. } => true,
        P::Group { variables, .. } => variables.is_empty(),
        P::Project { inner, .. } | P::Distinct { inner } | P::Extend { inner, .. } | P::Filter { inner, .. } => {
            is_summary(inner)
        }
        _ => false,
    }
}
