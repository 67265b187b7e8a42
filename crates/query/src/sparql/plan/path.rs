//! Counting the matches of a property path, well enough for an estimate.

use std::iter;

use oxigraph::model::NamedNode;
use rustc_hash::FxHashSet;
use spargebra::algebra::PropertyPathExpression;

use super::planner::Planner;
use super::probe::{KnownTerms, RowMatches};
use super::scope::RowCount;
use crate::graph::{GraphChoice, Node, Quad, View, quad};

/// How many matches a closure such as `p+` is taken to have for each triple of `p`, when neither end is known.
const MATCHES_PER_HOP: f64 = 4.0;

#[derive(Clone, Copy, PartialEq)]
enum Direction {
    Forward,
    Backward,
}

impl Direction {
    fn reversed(self) -> Self {
        if self == Self::Forward { Self::Backward } else { Self::Forward }
    }
}

/// Follows paths from a node. It gives up once a part of the path has reached `limit` nodes.
struct Walk<'w> {
    view: &'w View<'w>,
    graph: GraphChoice<'w>,
    limit: usize,
    /// The cost of the look-ups so far.
    cost: f64,
}

impl Walk<'_> {
    /// The nodes that `path` leads to from `start`.
    fn reach(&mut self, path: &PropertyPathExpression, start: &Node, direction: Direction) -> Vec<Node> {
        use PropertyPathExpression as P;
        match path {
            P::NamedNode(property) => self.hop(Some(property), start, direction),
            P::NegatedPropertySet(_) => self.hop(None, start, direction),
            P::Reverse(path) => self.reach(path, start, direction.reversed()),
            P::Alternative(left, right) => {
                [self.reach(left, start, direction), self.reach(right, start, direction)].concat()
            }
            P::Sequence(first, last) => {
                let [first, last] = if direction == Direction::Forward { [first, last] } else { [last, first] };
                let mut ends = Vec::new();
                for middle in self.reach(first, start, direction) {
                    if self.has_read_enough(&ends) {
                        break;
                    }
                    ends.extend(self.reach(last, &middle, direction));
                }
                ends
            }
            P::ZeroOrOne(path) => iter::once(start.clone()).chain(self.reach(path, start, direction)).collect(),
            P::ZeroOrMore(path) => self.closure(path, vec![start.clone()], direction),
            P::OneOrMore(path) => {
                let first = self.reach(path, start, direction);
                self.closure(path, first, direction)
            }
        }
    }

    /// The nodes that are `reached` already, and all that repeating `path` leads to from them.
    fn closure(&mut self, path: &PropertyPathExpression, mut reached: Vec<Node>, direction: Direction) -> Vec<Node> {
        let mut seen: FxHashSet<Node> = reached.iter().cloned().collect();
        let mut position = 0;
        while position < reached.len() && !self.has_read_enough(&reached) {
            let next = self.reach(path, &reached[position], direction);
            reached.extend(next.into_iter().filter(|node| seen.insert(node.clone())));
            position += 1;
        }
        reached
    }

    /// The cost counts too, since nested closures can do much work and find little.
    fn has_read_enough(&self, reached: &[Node]) -> bool {
        const COST_PER_MATCH: f64 = 64.0;
        reached.len() >= self.limit || self.cost > COST_PER_MATCH * self.limit as f64
    }

    /// The nodes that one triple leads to, with `property` or else with any.
    fn hop(&mut self, property: Option<&NamedNode>, start: &Node, direction: Direction) -> Vec<Node> {
        let property = property.map(|property| self.view.node(property.clone()));
        let pattern = match direction {
            Direction::Forward => [Some(start), property.as_ref(), None],
            Direction::Backward => [None, property.as_ref(), Some(start)],
        };
        self.cost += self.view.look_up_cost(pattern, self.graph);
        let quads = self.view.quads(pattern, self.graph).take(self.limit);
        quads.map(|quad| if direction == Direction::Forward { quad.object } else { quad.subject }).collect()
    }
}

/// The triples from which the evaluator begins a path that has neither end known.
struct FirstHop<'p> {
    /// `None` for every triple.
    property: Option<&'p NamedNode>,
    direction: Direction,
    matches_per_triple: f64,
}

fn first_hops(path: &PropertyPathExpression) -> Vec<FirstHop<'_>> {
    use PropertyPathExpression as P;
    let only = |property| vec![FirstHop { property, direction: Direction::Forward, matches_per_triple: 1.0 }];
    match path {
        P::NamedNode(property) => only(Some(property)),
        // A path of no length matches every node of the graph.
        P::NegatedPropertySet(_) | P::ZeroOrOne(_) | P::ZeroOrMore(_) => only(None),
        P::Sequence(first, _) => first_hops(first),
        P::Alternative(left, right) => first_hops(left).into_iter().chain(first_hops(right)).collect(),
        P::Reverse(path) => {
            first_hops(path).into_iter().map(|hop| FirstHop { direction: hop.direction.reversed(), ..hop }).collect()
        }
        P::OneOrMore(path) => {
            first_hops(path).into_iter().map(|hop| FirstHop { matches_per_triple: MATCHES_PER_HOP, ..hop }).collect()
        }
    }
}

/// A match of a path, as a quad whose predicate means nothing.
fn path_match(start: &Node, end: Node, direction: Direction) -> Quad {
    let [subject, object] = if direction == Direction::Forward { [start.clone(), end] } else { [end, start.clone()] };
    quad([subject, start.clone(), object], None)
}

impl<'a> Planner<'a> {
    /// What `path` matches for one row. The cost of its look-ups is added to `cost`.
    pub(super) fn path_matches(
        &self,
        path: &PropertyPathExpression,
        known: &KnownTerms,
        limit: usize,
        examples: usize,
        cost: &mut f64,
    ) -> RowMatches<'a> {
        let (start, direction) = match (&known.subject, &known.object) {
            (Some(subject), None) => (subject, Direction::Forward),
            (None, Some(object)) => (object, Direction::Backward),
            (Some(_), Some(_)) => return RowMatches::Unknown,
            (None, None) => return self.open_path_matches(path, known.graph(), limit, examples, cost),
        };
        let mut walk = Walk { view: self.dataset.view, graph: known.graph(), limit, cost: 0.0 };
        let ends = walk.reach(path, start, direction);
        *cost += walk.cost;
        let matches: Vec<Quad> = ends.into_iter().map(|end| path_match(start, end, direction)).collect();
        RowMatches::Scan(Box::new(matches.into_iter()))
    }

    /// What a path with neither end known matches, judged by its first hops.
    fn open_path_matches(
        &self,
        path: &PropertyPathExpression,
        graph: GraphChoice<'_>,
        limit: usize,
        examples: usize,
        cost: &mut f64,
    ) -> RowMatches<'a> {
        let mut total = RowCount::about(0.0);
        let mut found = Vec::new();
        for hop in first_hops(path) {
            let property = hop.property.map(|property| self.dataset.view.node(property.clone()));
            let (count, quads) = match self.plain_matches([None, property.as_ref(), None], graph, examples, cost) {
                RowMatches::Counted(count, quads) => (count, quads),
                RowMatches::Scan(quads) => {
                    let quads: Vec<Quad> = quads.take(limit).collect();
                    (RowCount { rows: quads.len() as f64, is_lower_bound: quads.len() == limit }, quads)
                }
                RowMatches::Unknown | RowMatches::NoHelp => continue,
            };
            total = total.plus(count.scaled(hop.matches_per_triple));
            found.extend(quads.into_iter().map(|quad| path_match(&quad.subject, quad.object, hop.direction)));
        }
        RowMatches::Counted(total, found)
    }
}
