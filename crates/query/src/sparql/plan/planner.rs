//! Putting the steps of each group in order, the one that yields the fewest rows first.

use std::mem::take;

use oxigraph::model::Variable;
use spargebra::algebra::{Expression, GraphPattern};
use spargebra::term::{NamedNodePattern, TriplePattern};

use super::condition::{Confinement, conditions, confinements};
use super::sample::{Sample, first_row};
use super::step::{Action, Step, steps, triple_pattern, unit};
use super::variables::{Variables, accepts, certain, mentioned, possible};
use super::{Dataset, Explanation, Trial, nearest};
use crate::sparql::algebra::Part;

/// A table with more rows than this is hashed, rather than read through for each row that it joins.
const SHORT_TABLE: usize = 16;

pub(super) struct Planner<'a> {
    pub dataset: Dataset<'a>,
    pub trial: Trial<'a>,
    pub explanation: Explanation,
    /// How many variables it has made up.
    pub names: usize,
    /// How often it has used the index for a search of the nearest.
    pub nearest_uses: usize,
}

/// What is known of the rows that reach a pattern, and of what becomes of them.
#[derive(Clone, Default)]
pub(super) struct Scope {
    pub certain: Variables,
    pub possible: Variables,
    pub sample: Sample,
    /// Filters that the pattern's rows must pass later.
    pub conditions: Vec<Expression>,
    /// Variables that other parts of the query may bind in those rows.
    pub outside: Variables,
    /// Only the first few rows will be read.
    pub stops_early: bool,
}

impl Scope {
    /// For a pattern that may yield rows that no later filter sees.
    fn unconditional(&self) -> Self {
        Self { conditions: Vec::new(), outside: Variables::default(), ..self.clone() }
    }

    /// As a subquery that selects `variables` sees it.
    pub(super) fn projected(&self, variables: &[Variable]) -> Self {
        let visible: Variables = variables.iter().cloned().collect();
        let mut scope = self.clone();
        scope.sample.retain(|variable, _| visible.contains(variable));
        scope.conditions.retain_mut(|condition| mentioned(Part::Expression(condition)).is_subset(&visible));
        for set in [&mut scope.certain, &mut scope.possible, &mut scope.outside] {
            set.retain(|variable| visible.contains(variable));
        }
        scope
    }
}

/// A group that is being put in order.
pub(super) struct Group {
    /// In the order written, with None for those that have been taken.
    pub waiting: Vec<Option<Step>>,
    pub confinements: Vec<Confinement>,
    /// At the start of the group.
    entry: Scope,
    /// After the steps taken so far.
    pub scope: Scope,
    /// No join has been made yet.
    pub is_fresh: bool,
    plan: GraphPattern,
}

impl Group {
    pub(super) fn new(pattern: GraphPattern, entry: &Scope) -> Self {
        let steps = steps(pattern);
        let outside = &entry.outside | &entry.possible;
        let conditions = conditions(&steps, &entry.conditions, &outside);
        let bindable: Variables = steps.iter().flat_map(|step| step.binds.iter().cloned()).chain(outside).collect();
        let confinements = conditions.iter().flat_map(|condition| confinements(condition, &bindable)).collect();
        // A variable that only one step binds is that step's own affair.
        let (mut once, mut outside) = (Variables::default(), entry.outside.clone());
        outside.extend(steps.iter().flat_map(|step| &step.binds).filter(|&v| !once.insert(v.clone())).cloned());
        let scope = Scope { conditions, outside, ..entry.clone() };
        let waiting = steps.into_iter().map(Some).collect();
        Self { waiting, confinements, entry: entry.clone(), scope, is_fresh: true, plan: unit() }
    }

    /// The steps that may come next, with their positions.
    pub(super) fn ready(&self) -> impl Iterator<Item = (usize, &Step)> {
        let waiting = self.waiting.iter().enumerate().filter_map(|(position, step)| Some((position, step.as_ref()?)));
        waiting.filter(|(_, step)| step.is_ready(&self.scope.certain, &self.waiting))
    }

    fn first_ready(&self, is_wanted: impl Fn(&Action) -> bool) -> Option<(usize, Option<usize>)> {
        self.ready().find(|(_, step)| is_wanted(&step.action)).map(|(position, _)| (position, None))
    }

    /// The scope for a pattern that is joined to the rows so far, and is `given` them or else evaluated on its own.
    fn for_join(&self, given: bool) -> Scope {
        let start = if given { &self.scope } else { &self.entry };
        let mut outside = &self.scope.outside | &self.scope.possible;
        outside.extend(self.waiting.iter().flatten().flat_map(|step| step.binds.iter().cloned()));
        Scope { conditions: self.scope.conditions.clone(), outside, ..start.clone() }
    }

    fn wrap(&mut self, outer: impl FnOnce(Box<GraphPattern>) -> GraphPattern) {
        self.plan = outer(Box::new(take(&mut self.plan)));
    }

    /// Evaluates `right` once for each row so far.
    fn then(&mut self, right: GraphPattern) {
        if self.plan == unit() {
            self.plan = right;
        } else {
            self.wrap(|left| GraphPattern::Lateral { left, right: Box::new(right) });
        }
    }
}

impl Planner<'_> {
    pub(crate) fn new_variable(&mut self) -> Variable {
        self.names += 1;
        Variable::new_unchecked(format!("plan:{}", self.names))
    }

    /// An equivalent of `pattern`. The scope's sample gains the values of one of its rows.
    pub(super) fn pattern(&mut self, mut pattern: GraphPattern, scope: &mut Scope) -> GraphPattern {
        use GraphPattern as P;
        if let Some(plan) = self.nearest_first(&mut pattern, scope) {
            return plan;
        }
        let mut inner_scope = match &pattern {
            P::Path { .. } | P::Values { .. } | P::Service { .. } => return pattern,
            P::Graph { inner, .. } if !matches!(&**inner, P::Bgp { patterns } if !patterns.is_empty()) => {
                return pattern;
            }
            P::Project { variables, .. } => scope.projected(variables),
            P::Union { .. } | P::Distinct { .. } | P::Reduced { .. } => scope.clone(),
            P::OrderBy { .. } => Scope { stops_early: false, ..scope.clone() },
            P::Group { .. } => Scope { stops_early: false, ..scope.unconditional() },
            P::Slice { length, .. } => Scope { stops_early: length.is_some(), ..scope.unconditional() },
            _ => return self.group(pattern, scope),
        };
        let start = inner_scope.clone();
        for child in Part::Pattern(&mut pattern).children() {
            if let Part::Pattern(child) = child {
                inner_scope = start.clone();
                *child = self.pattern(take(child), &mut inner_scope);
            }
        }
        let visible = possible(&pattern);
        scope.sample.extend(inner_scope.sample.into_iter().filter(|(variable, _)| visible.contains(variable)));
        pattern
    }

    fn group(&mut self, pattern: GraphPattern, scope: &mut Scope) -> GraphPattern {
        let mut group = Group::new(pattern, scope);
        loop {
            // With no use for a BIND yet, leave it after a sorted subquery, whose order a join would lose.
            let binds_early = !group.is_fresh || !group.scope.conditions.is_empty();
            let next = group
                .first_ready(|action| binds_early && matches!(action, Action::Filter(_) | Action::Bind(..)))
                .or_else(|| self.cheapest_join(&group))
                .or_else(|| group.first_ready(|_| true));
            let Some((Some(step), confinement)) = next.map(|(at, confinement)| (group.waiting[at].take(), confinement))
            else {
                break;
            };
            self.add(&mut group, step.action, confinement);
            group.scope.possible.extend(step.binds);
            group.scope.certain.extend(step.ensures);
        }
        scope.sample = group.scope.sample;
        group.plan
    }

    fn add(&mut self, group: &mut Group, action: Action, confinement: Option<usize>) {
        use GraphPattern as P;
        match action {
            Action::Triple(triple, graph) => self.add_triple(group, triple, graph, confinement),
            Action::Join(pattern) => self.add_join(group, pattern),
            Action::Filter(condition) => {
                if let Some(mut expr) = nearest::enforced(condition) {
                    self.within_exists(&mut expr, &group.scope);
                    group.wrap(|inner| P::Filter { inner, expr });
                }
            }
            Action::Bind(variable, mut expression) => {
                self.sample_bind(group, &variable, &expression);
                self.within_exists(&mut expression, &group.scope);
                group.wrap(|inner| P::Extend { inner, variable, expression });
            }
            Action::Optional(pattern, filter) => self.add_optional(group, pattern, filter),
            Action::Minus(mut pattern) => {
                if !certain(&pattern).is_disjoint(&group.scope.certain) && accepts(&mut pattern, &group.scope.possible)
                {
                    let absent = Expression::Not(Box::new(Expression::Exists(Box::new(pattern))));
                    return self.add(group, Action::Filter(absent), None);
                }
                let right = Box::new(self.pattern(pattern, &mut group.entry.unconditional()));
                group.wrap(|left| P::Minus { left, right });
            }
            Action::Lateral(pattern) => {
                let right = self.pattern(pattern, &mut group.scope.unconditional());
                group.then(right);
            }
        }
    }

    fn add_triple(
        &mut self,
        group: &mut Group,
        mut triple: TriplePattern,
        graph: Option<NamedNodePattern>,
        confinement: Option<usize>,
    ) {
        let confinement = confinement.map(|position| group.confinements[position].clone());
        self.explanation.matched(&triple, confinement.as_ref(), group);
        self.sample_triple(group, &triple, graph.as_ref(), confinement.as_ref());
        if let (Some(confinement), NamedNodePattern::NamedNode(property)) = (confinement, &triple.predicate) {
            self.nearest_uses += usize::from(confinement.nearest);
            let (variable, expression) = (self.new_variable(), confinement.property(property));
            triple.predicate = variable.clone().into();
            group.wrap(|inner| GraphPattern::Extend { inner, variable, expression });
        }
        group.then(triple_pattern(triple, graph));
        group.is_fresh = false;
    }

    fn add_join(&mut self, group: &mut Group, mut pattern: GraphPattern) {
        let binds = possible(&pattern);
        let is_helped = !binds.is_disjoint(&group.scope.possible)
            || group.confinements.iter().any(|c| !c.needs.is_disjoint(&group.scope.possible));
        let is_long_table = matches!(&pattern, GraphPattern::Values { bindings, .. } if bindings.len() > SHORT_TABLE);
        let given = is_helped && !is_long_table && accepts(&mut pattern, &group.scope.possible);
        let mut scope = group.for_join(given);
        let right = self.pattern(pattern, &mut scope);
        group.scope.sample.extend(scope.sample);
        group.scope.sample.extend(first_row(&right));
        if given || group.plan == unit() {
            group.then(right);
        } else {
            group.wrap(|left| GraphPattern::Join { left: sealed(*left), right: sealed(right) });
        }
        group.is_fresh = false;
    }

    fn add_optional(&mut self, group: &mut Group, mut pattern: GraphPattern, filter: Option<Expression>) {
        if !group.scope.possible.is_empty() && accepts(&mut pattern, &group.scope.possible) {
            if let Some(expr) = filter {
                pattern = GraphPattern::Filter { inner: Box::new(pattern), expr };
            }
            let right = Box::new(self.pattern(pattern, &mut group.scope.unconditional()));
            group.then(GraphPattern::LeftJoin { left: Box::new(unit()), right, expression: None });
        } else {
            let mut scope = Scope { conditions: filter.iter().cloned().collect(), ..group.for_join(false) };
            let right = sealed(self.pattern(pattern, &mut scope));
            group.wrap(|left| GraphPattern::LeftJoin { left, right, expression: filter });
        }
    }

    fn within_exists(&mut self, expression: &mut Expression, scope: &Scope) {
        let mut pending = vec![Part::Expression(expression)];
        while let Some(part) = pending.pop() {
            match part {
                Part::Pattern(pattern) => {
                    let mut scope = Scope { stops_early: true, ..scope.unconditional() };
                    *pattern = self.pattern(take(pattern), &mut scope);
                }
                Part::Expression(_) => pending.extend(part.children()),
            }
        }
    }
}

/// Oxigraph evaluates a slice once and hashes it. Anything simpler it might evaluate again for each row of the other side.
fn sealed(pattern: GraphPattern) -> Box<GraphPattern> {
    Box::new(GraphPattern::Slice { inner: Box::new(pattern), start: 0, length: Some(usize::MAX) })
}
