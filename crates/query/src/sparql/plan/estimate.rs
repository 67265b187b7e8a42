//! How many rows a join yields for each row that it is given.
//!
//! The store keeps no statistics, so the planner carries one row through the query and counts what matches it. Counting
//! goes in rounds with a rising limit, and ends with the first round in which some join stays under it. So planning
//! costs no more than a few times the cheapest join.

use oxigraph::model::Term;
use spargebra::algebra::{GraphPattern, PropertyPathExpression};
use spargebra::term::{NamedNodePattern, TermPattern, TriplePattern};

use super::condition::Confinement;
use super::planner::{Group, Planner, Scope};
use super::rewrite::Relation;
use super::sample::{End, Found};
use super::step::Action;
use super::variables::{accepts, possible};

const ROUNDS: [usize; 6] = [2, 16, 256, 4096, 65_536, 1_048_576];
/// When only the first rows are read, a scan finds them soon enough in an area that holds as many as this.
const ROUNDS_BEFORE_STOPPING_EARLY: usize = 4;

// Guesses, for when the sample has no value for a variable.
const FROM_SUBJECT: usize = 2;
const FROM_OBJECT: usize = 8;
const FROM_AREA: usize = 16;
const FROM_SUBQUERY: usize = 1000;

impl Group {
    /// The positions of the confinements through which the index could find `triple` now.
    fn searches<'a>(&'a self, triple: &'a TriplePattern) -> impl Iterator<Item = usize> + 'a {
        let is_open = self.scope.is_free(&triple.subject) && self.scope.is_free(&triple.object);
        let confining = self.confinements.iter().enumerate().filter(move |(_, confinement)| {
            is_open && confinement.confines(triple) && confinement.needs.is_subset(&self.scope.possible)
        });
        confining.map(|(position, _)| position)
    }
}

impl Confinement {
    pub(crate) fn confines(&self, triple: &TriplePattern) -> bool {
        matches!(&triple.object, TermPattern::Variable(variable) if *variable == self.variable)
            && matches!(&triple.predicate, NamedNodePattern::NamedNode(name) if Relation::from_name(name).is_none())
    }
}

impl Planner<'_> {
    /// The position of the join to make next, and of the confinement to search by, if any.
    pub(crate) fn cheapest_join(&self, group: &Group) -> Option<(usize, Option<usize>)> {
        let mut choices = Vec::new();
        for (position, step) in group.ready() {
            match &step.action {
                Action::Triple(triple, _) => {
                    choices.extend(group.searches(triple).map(|search| (position, Some(search), &step.action)));
                    choices.push((position, None, &step.action));
                }
                Action::Join(_) => choices.push((position, None, &step.action)),
                _ => {}
            }
        }
        choices.sort_by_key(|&(_, search, action)| (search.is_none(), is_open_relation(action, &group.scope)));
        match choices[..] {
            [(position, search, _)] => return Some((position, search)),
            // A search is never more work than reading all of the same property.
            [(position, search @ Some(_), _), _] if !group.scope.stops_early => return Some((position, search)),
            _ => {}
        }
        let rounds = if group.scope.stops_early { &ROUNDS[..ROUNDS_BEFORE_STOPPING_EARLY] } else { &ROUNDS[..] };
        for (round, &limit) in rounds.iter().enumerate() {
            let mut best = (limit, None);
            // The first round leaves the index alone: a query about one known thing need not wait for it to be built.
            for &(position, search, action) in choices.iter().filter(|(_, search, _)| round > 0 || search.is_none()) {
                let rows = self.rows(action, search, group, best.0);
                if rows < best.0 {
                    best = (rows, Some((position, search)));
                }
            }
            if best.1.is_some() {
                return best.1;
            }
        }
        choices.iter().find(|(_, search, _)| search.is_none()).map(|&(position, ..)| (position, None))
    }

    /// Any number from `limit` up means that there are at least so many.
    fn rows(&self, action: &Action, search: Option<usize>, group: &Group, limit: usize) -> usize {
        match (action, search) {
            (Action::Triple(triple, _), Some(search)) => {
                match self.search(triple, &group.confinements[search], &group.scope, limit) {
                    Found::Quads(quads) => quads.count(),
                    Found::Everything => limit,
                    Found::Unknown => FROM_AREA,
                }
            }
            (Action::Triple(triple, graph), None) => self.triple_rows(triple, graph.as_ref(), &group.scope, limit),
            (Action::Join(pattern), _) => {
                let mut pattern = pattern.clone();
                let is_joined = group.is_fresh || !possible(&pattern).is_disjoint(&group.scope.possible);
                // What has to be evaluated whole may as well narrow the rest.
                let is_whole = !accepts(&mut pattern, &group.scope.possible) || is_summary(&pattern);
                if is_whole && is_joined { 1 } else { self.pattern_rows(pattern, &group.scope, limit) }
            }
            _ => limit,
        }
    }

    fn triple_rows(
        &self,
        triple: &TriplePattern,
        graph: Option<&NamedNodePattern>,
        scope: &Scope,
        limit: usize,
    ) -> usize {
        use End::{Bound, Free};
        let relation = match &triple.predicate {
            NamedNodePattern::NamedNode(name) => Relation::from_name(name),
            NamedNodePattern::Variable(_) => None,
        };
        let count = |limit| self.look_up(triple, graph, scope).take(limit).count().max(1);
        match (scope.end(&triple.subject), scope.end(&triple.object), relation) {
            (Bound(_), Bound(_), _) => 0,
            (_, _, Some(relation)) if !relation.implies_meeting() || limit <= ROUNDS[0] => limit,
            (Bound(Some(known)), _, Some(_)) | (_, Bound(Some(known)), Some(_)) => {
                self.dataset.count_near(&self.dataset.view.node(Term::clone(&self.dataset.view.term(&known))), limit)
            }
            (Free, Free, Some(_)) => limit,
            (_, _, Some(_)) => FROM_AREA,
            (Bound(None), ..) => FROM_SUBJECT,
            (_, Bound(None), _) => FROM_OBJECT,
            // A property alone nearly always matches much, so it is counted a round behind the others.
            (Free, Free, None) => Some(count(limit / 16)).filter(|&rows| rows < limit / 16).unwrap_or(limit),
            _ => count(limit),
        }
    }

    /// The rows of the cheapest first step.
    fn pattern_rows(&self, pattern: GraphPattern, scope: &Scope, limit: usize) -> usize {
        use GraphPattern as P;
        match pattern {
            P::Values { variables, .. } if variables.iter().any(|variable| scope.certain.contains(variable)) => 1,
            P::Values { bindings, .. } => bindings.len(),
            P::Path { subject, path, object } => self.path_rows(subject, &path, object, scope, limit),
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
            _ => {
                let group = Group::new(pattern, scope);
                let mut fewest = None;
                for step in group.waiting.iter().flatten() {
                    let rows = match &step.action {
                        Action::Join(pattern) => self.pattern_rows(pattern.clone(), &group.scope, limit),
                        action @ Action::Triple(triple, _) => {
                            let searches = group.searches(triple).filter(|_| limit > ROUNDS[0]).map(Some);
                            let rows = searches.chain([None]).map(|search| self.rows(action, search, &group, limit));
                            // The area may come from a BIND of this same group.
                            let is_confined = |c: &Confinement| c.confines(triple) && !c.needs.is_empty();
                            let guess = group.confinements.iter().any(is_confined).then_some(FROM_SUBQUERY);
                            rows.chain(guess).min().unwrap_or(limit)
                        }
                        _ => continue,
                    };
                    fewest = Some(rows.min(fewest.unwrap_or(rows)));
                }
                fewest.unwrap_or(1)
            }
        }
    }

    /// Counts the first hop.
    fn path_rows(
        &self,
        subject: TermPattern,
        path: &PropertyPathExpression,
        object: TermPattern,
        scope: &Scope,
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
            P::Alternative(a, b) => hop(a).saturating_add(hop(b)),
            P::Sequence(a, b) => hop(if scope.is_free(&subject) { b } else { a }).saturating_mul(FROM_SUBJECT),
            P::NegatedPropertySet(_) => FROM_OBJECT,
        }
    }
}

fn is_open_relation(action: &Action, scope: &Scope) -> bool {
    matches!(action, Action::Triple(TriplePattern { subject, predicate: NamedNodePattern::NamedNode(name), object }, _)
        if Relation::from_name(name).is_some() && scope.is_free(subject) && scope.is_free(object))
}

/// Whether it is a subquery that gains nothing from being given values.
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
