//! How many rows a join yields for each row that it is given.
//!
//! The store keeps no statistics, so the planner carries one row through the query and counts what matches it. Counting
//! goes in rounds with a rising limit, and ends with the first round in which some join stays under it. So planning
//! costs no more than a few times the cheapest join.

use oxigraph::model::Term;
use placegraph_sort::SharedSort;
use spargebra::algebra::{GraphPattern, PropertyPathExpression};
use spargebra::term::{NamedNodePattern, TermPattern, TriplePattern};

use super::condition::Confinement;
use super::planner::{NextStep, Planner, StepGroup};
use super::rewrite::Relation;
use super::sample::SearchOutcome;
use super::scope::{RowScope, RowsWanted, TripleEnd};
use super::step::Action;
use super::variables::{accepts, possible};

/// The limit of each round of counting.
const ROUNDS: [usize; 6] = [FIRST_LIMIT, 16, 256, 4096, 65_536, 1_048_576];
/// A count with this limit leaves the index alone: a query about one known thing need not wait for it to be built.
const FIRST_LIMIT: usize = 2;
/// How many rounds are counted when only the first few rows are wanted. If an area holds more than the last of those
/// limits, a scan finds the first rows soon enough.
const ROUNDS_FOR_FIRST_FEW: usize = 4;
/// How much the limit grows from one round to the next, after the first.
const ROUND_GROWTH: usize = 16;

// Guesses at the rows that come of one subject, object, area or subquery, for when nothing can be counted.
const FROM_SUBJECT: usize = 2;
const FROM_OBJECT: usize = 8;
const FROM_AREA: usize = 16;
const FROM_SUBQUERY: usize = 1000;

/// A join that a group could make next.
struct PossibleJoin<'g> {
    next: NextStep,
    action: &'g Action,
}

impl StepGroup {
    /// The positions of the confinements through which the index could find `triple` now.
    fn searches<'a>(&'a self, triple: &'a TriplePattern) -> impl Iterator<Item = usize> + 'a {
        let is_open = self.scope.is_free(&triple.subject) && self.scope.is_free(&triple.object);
        let confining = self.confinements.iter().enumerate().filter(move |(_, confinement)| {
            is_open && confinement.confines(triple) && confinement.needs.is_subset(&self.scope.possible)
        });
        confining.map(|(position, _)| position)
    }

    /// Each way to make each join that is ready. Since the first of equals wins, searches of the index come first, and
    /// relations with neither end known come last.
    fn possible_joins(&self) -> Vec<PossibleJoin<'_>> {
        let mut joins = Vec::new();
        for (position, step) in self.ready() {
            let action = &step.action;
            if let Action::Triple(triple, _) = action {
                for search in self.searches(triple) {
                    joins.push(PossibleJoin { next: NextStep { position, search: Some(search) }, action });
                }
            }
            if let Action::Triple(..) | Action::Join(_) = action {
                joins.push(PossibleJoin { next: NextStep { position, search: None }, action });
            }
        }
        joins.shared_sort_by_key(|join| (join.next.search.is_none(), is_open_relation(join.action, &self.scope)));
        joins
    }
}

impl Planner<'_> {
    /// The join that yields the fewest rows, of those that are ready.
    pub(super) fn cheapest_join(&self, group: &StepGroup) -> Option<NextStep> {
        let joins = group.possible_joins();
        match &joins[..] {
            [only] => return Some(only.next),
            // These are one triple with the index and without. A search is never more work than reading all of the same
            // property.
            [first, _] if first.next.search.is_some() && group.scope.wanted == RowsWanted::All => {
                return Some(first.next);
            }
            _ => {}
        }
        let limits = match group.scope.wanted {
            RowsWanted::All => &ROUNDS[..],
            RowsWanted::FirstFew => &ROUNDS[..ROUNDS_FOR_FIRST_FEW],
        };
        for &limit in limits {
            if let Some(cheapest) = self.cheapest_under(limit, &joins, group) {
                return Some(cheapest);
            }
        }
        // Every join is large, so take the first that needs no search.
        joins.iter().map(|join| join.next).find(|next| next.search.is_none())
    }

    /// One round of counting: the join with the fewest rows, if any has fewer than `limit`.
    fn cheapest_under(&self, limit: usize, joins: &[PossibleJoin<'_>], group: &StepGroup) -> Option<NextStep> {
        let mut cheapest = None;
        let mut fewest_rows = limit;
        for join in joins {
            if limit == FIRST_LIMIT && join.next.search.is_some() {
                continue;
            }
            let rows = self.join_rows(join.action, join.next.search, group, fewest_rows);
            if rows < fewest_rows {
                fewest_rows = rows;
                cheapest = Some(join.next);
            }
        }
        cheapest
    }

    /// The rows that a join yields for the sample. Here and below, any number from `limit` up means "at least so many".
    fn join_rows(&self, action: &Action, search: Option<usize>, group: &StepGroup, limit: usize) -> usize {
        match (action, search) {
            (Action::Triple(triple, _), Some(search)) => {
                match self.search(triple, &group.confinements[search], &group.scope, limit) {
                    SearchOutcome::Quads(quads) => quads.count(),
                    SearchOutcome::Everything => limit,
                    SearchOutcome::Unknown => FROM_AREA,
                }
            }
            (Action::Triple(triple, graph), None) => self.triple_rows(triple, graph.as_ref(), &group.scope, limit),
            (Action::Join(pattern), _) => {
                let mut pattern = pattern.clone();
                let is_cross_product = group.has_joined && possible(&pattern).is_disjoint(&group.scope.possible);
                let is_evaluated_whole = !accepts(&mut pattern, &group.scope.possible) || is_summary(&pattern);
                // What has to be evaluated whole may as well come early, and narrow the rest.
                if is_evaluated_whole && !is_cross_product {
                    1
                } else {
                    self.pattern_rows(pattern, &group.scope, limit)
                }
            }
            _ => limit,
        }
    }

    /// The rows of a triple pattern that is matched without a confinement.
    fn triple_rows(
        &self,
        triple: &TriplePattern,
        graph: Option<&NamedNodePattern>,
        scope: &RowScope,
        limit: usize,
    ) -> usize {
        use TripleEnd::{Free, Known, Unsampled};
        let count_up_to = |limit| self.look_up(triple, graph, scope).take(limit).count().max(1);
        match (scope.end(&triple.subject), scope.end(&triple.object), Relation::of_triple(triple)) {
            // With both ends bound the triple is only a test, which is cheaper than any join.
            (Known(_) | Unsampled, Known(_) | Unsampled, _) => 0,

            (_, _, Some(relation)) if !relation.implies_meeting() || limit <= FIRST_LIMIT => limit,
            (Known(end), _, Some(_)) | (_, Known(end), Some(_)) => {
                // A constant of the query is not yet in the snapshot's form.
                let view = self.dataset.view;
                self.dataset.count_near(&view.node(Term::clone(&view.term(&end))), limit)
            }
            (Free, Free, Some(_)) => limit,
            (_, _, Some(_)) => FROM_AREA,

            (Unsampled, _, None) => FROM_SUBJECT,
            (_, Unsampled, None) => FROM_OBJECT,
            (Free, Free, None) => {
                // A property alone nearly always matches much, so it is counted a round behind the others.
                let earlier_limit = limit / ROUND_GROWTH;
                let rows = count_up_to(earlier_limit);
                if rows < earlier_limit { rows } else { limit }
            }
            _ => count_up_to(limit),
        }
    }

    /// The rows of a pattern, which for a group are taken to be those of its cheapest first step.
    fn pattern_rows(&self, pattern: GraphPattern, scope: &RowScope, limit: usize) -> usize {
        use GraphPattern as P;
        match pattern {
            P::Values { variables, .. } if variables.iter().any(|variable| scope.certain.contains(variable)) => 1,
            P::Values { bindings, .. } => bindings.len(),
            P::Path { subject, path, object } => self.path_rows(subject, &path, object, scope, limit),
            // `GRAPH ?g {}` lists the graphs, or tests for one if its name is known.
            P::Graph { name, inner } if *inner == P::default() => {
                if scope.is_free(&name.into()) {
                    limit
                } else {
                    0
                }
            }
            P::Graph { inner, .. } if matches!(*inner, P::Path { .. }) => self.pattern_rows(*inner, scope, limit),
            P::Union { left, right } => {
                self.pattern_rows(*left, scope, limit).saturating_add(self.pattern_rows(*right, scope, limit))
            }
            P::Project { inner, variables } => self.pattern_rows(*inner, &scope.projected(&variables), limit),
            P::Distinct { inner } | P::Reduced { inner } | P::OrderBy { inner, .. } => {
                self.pattern_rows(*inner, scope, limit)
            }
            P::Slice { length, .. } => length.unwrap_or(FROM_SUBQUERY),
            P::Group { variables, .. } if variables.is_empty() => 1,
            P::Group { .. } | P::Service { .. } => FROM_SUBQUERY,
            _ => self.group_rows(&StepGroup::new(pattern, scope), limit),
        }
    }

    /// The rows of the cheapest join of a group that has not begun.
    fn group_rows(&self, group: &StepGroup, limit: usize) -> usize {
        let rows_of_joins = group.waiting_steps().filter_map(|step| match &step.action {
            Action::Join(pattern) => Some(self.pattern_rows(pattern.clone(), &group.scope, limit)),
            Action::Triple(triple, _) => Some(self.fewest_triple_rows(&step.action, triple, group, limit)),
            _ => None,
        });
        rows_of_joins.min().unwrap_or(1)
    }

    /// The rows of the best way to match `triple`, which is the triple of `action`.
    fn fewest_triple_rows(&self, action: &Action, triple: &TriplePattern, group: &StepGroup, limit: usize) -> usize {
        let mut fewest = usize::MAX;
        if limit > FIRST_LIMIT {
            for search in group.searches(triple) {
                fewest = fewest.min(self.join_rows(action, Some(search), group, limit));
            }
        }
        fewest = fewest.min(self.join_rows(action, None, group, limit));
        // An area that cannot be searched yet may come from a BIND of this same group.
        let awaits_area = |confinement: &Confinement| confinement.confines(triple) && !confinement.needs.is_empty();
        if group.confinements.iter().any(awaits_area) { fewest.min(FROM_SUBQUERY) } else { fewest }
    }

    /// The rows of a property path, judged by its first hop from the end that is known.
    fn path_rows(
        &self,
        subject: TermPattern,
        path: &PropertyPathExpression,
        object: TermPattern,
        scope: &RowScope,
        limit: usize,
    ) -> usize {
        use PropertyPathExpression as P;
        let hop = |path| self.path_rows(subject.clone(), path, object.clone(), scope, limit);
        match path {
            P::NamedNode(property) => {
                let triple = TriplePattern { subject, predicate: property.clone().into(), object };
                self.triple_rows(&triple, None, scope, limit)
            }
            _ if scope.is_free(&subject) && scope.is_free(&object) => limit,
            P::Reverse(path) => self.path_rows(object, path, subject, scope, limit),
            P::ZeroOrMore(path) | P::OneOrMore(path) | P::ZeroOrOne(path) => hop(path).saturating_mul(FROM_SUBJECT),
            P::Alternative(left, right) => hop(left).saturating_add(hop(right)),
            P::Sequence(first, last) => {
                hop(if scope.is_free(&subject) { last } else { first }).saturating_mul(FROM_SUBJECT)
            }
            P::NegatedPropertySet(_) => FROM_OBJECT,
        }
    }
}

/// Whether `action` matches a relation such as `?a geo:sfWithin ?b` with neither end known.
fn is_open_relation(action: &Action, scope: &RowScope) -> bool {
    let Action::Triple(triple, _) = action else { return false };
    Relation::of_triple(triple).is_some() && scope.is_free(&triple.subject) && scope.is_free(&triple.object)
}

/// Whether `pattern` is a subquery that slices, groups or sorts, and so gains nothing from being given values.
fn is_summary(pattern: &GraphPattern) -> bool {
    use GraphPattern as P;
    match pattern {
        P::Slice { .. } | P::Group { .. } | P::OrderBy { .. } => true,
        P::Project { inner, .. } | P::Distinct { inner } | P::Extend { inner, .. } | P::Filter { inner, .. } => {
            is_summary(inner)
        }
        _ => false,
    }
}
