//! One row of a query, which the planner carries from step to step so as to have real values to count with.

use oxigraph::model::{NamedNode, Term, Variable};
use rustc_hash::FxHashMap;
use spargebra::algebra::{Expression, GraphPattern};
use spargebra::term::{NamedNodePattern, TermPattern, TriplePattern};

use super::area::Area;
use super::condition::Confinement;
use super::planner::{Group, Planner, Scope};
use super::step::unit;
use super::variables::mentioned;
use crate::graph::{Node, Quads};
use crate::sparql::algebra::Part;

/// Values that the variables have in one row.
pub(super) type Sample = FxHashMap<Variable, Node>;

/// What a search of the index would find for the sample.
pub(super) enum Found<'a> {
    Quads(Quads<'a>),
    Everything,
    Unknown,
}

/// One end of a triple pattern.
pub(super) enum End {
    Free,
    Bound(Option<Node>),
}

impl Scope {
    pub(super) fn end(&self, term: &TermPattern) -> End {
        match term {
            TermPattern::Variable(variable) if !self.possible.contains(variable) => End::Free,
            _ => End::Bound(self.known(term)),
        }
    }

    fn known(&self, term: &TermPattern) -> Option<Node> {
        match term {
            TermPattern::Variable(variable) => self.sample.get(variable).cloned(),
            other => Term::try_from(other.clone()).ok().map(Node::of),
        }
    }

    pub(super) fn is_free(&self, term: &TermPattern) -> bool {
        matches!(term, TermPattern::Variable(variable) if !self.possible.contains(variable))
    }
}

impl<'a> Planner<'a> {
    pub(super) fn look_up(&self, triple: &TriplePattern, graph: Option<&NamedNodePattern>, scope: &Scope) -> Quads<'a> {
        let view = self.dataset.view;
        // The sample's own terms, and those that the query spells, are not yet in the snapshot's form.
        let known = |term: &TermPattern| {
            scope.known(term).map(|node| node.as_term().map_or(node.clone(), |term| view.node(term.clone())))
        };
        let pattern = [known(&triple.subject), known(&triple.predicate.clone().into()), known(&triple.object)];
        let named = graph.and_then(|name| known(&name.clone().into()));
        let graph = if graph.is_some() { named.as_ref().map(Some) } else { Some(None) };
        view.quads(pattern.each_ref().map(Option::as_ref), graph)
    }

    pub(super) fn search(
        &self,
        triple: &TriplePattern,
        confinement: &Confinement,
        scope: &Scope,
        limit: usize,
    ) -> Found<'a> {
        let values: Option<Vec<_>> = confinement.arguments().map(|a| self.value(&a, &scope.sample)).collect();
        let (Some(values), NamedNodePattern::NamedNode(property)) = (values, &triple.predicate) else {
            return Found::Unknown;
        };
        Area::of(&values, self.dataset.shapes)
            .map_or(Found::Everything, |area| Found::Quads(self.located(property, &area, limit)))
    }

    pub(super) fn located(&self, property: &NamedNode, area: &Area, limit: usize) -> Quads<'a> {
        self.dataset.view.located(&self.dataset.view.node(property.clone()), &area.0, None, limit)
    }

    /// Carries the sample through a triple.
    pub(crate) fn sample_triple(
        &self,
        group: &mut Group,
        triple: &TriplePattern,
        graph: Option<&NamedNodePattern>,
        confinement: Option<&Confinement>,
    ) {
        let scope = &mut group.scope;
        let is_lost = [&triple.subject, &triple.object].iter().any(|end| matches!(scope.end(end), End::Bound(None)));
        let first = match confinement.map(|confinement| self.search(triple, confinement, scope, 1)) {
            Some(Found::Quads(mut quads)) => quads.next(),
            _ if is_lost => None,
            _ => self.look_up(triple, graph, scope).next(),
        };
        let Some(quad) = first else { return };
        let places = [Some(triple.subject.clone()), Some(triple.predicate.clone().into()), Some(triple.object.clone())];
        let values = [Some(quad.subject), Some(quad.predicate), Some(quad.object), quad.graph_name];
        for pair in places.into_iter().chain([graph.cloned().map(Into::into)]).zip(values) {
            if let (Some(TermPattern::Variable(variable)), Some(value)) = pair {
                scope.sample.insert(variable, value);
            }
        }
    }

    /// Carries the sample through a BIND, if the value could bear on an estimate.
    pub(crate) fn sample_bind(&self, group: &mut Group, variable: &Variable, expression: &Expression) {
        let matters = matches!(expression, Expression::Literal(_) | Expression::NamedNode(_))
            || group.confinements.iter().any(|confinement| confinement.needs.contains(variable))
            || group.waiting.iter().flatten().any(|step| step.binds.contains(variable));
        if matters && let Some(value) = self.value(expression, &group.scope.sample) {
            group.scope.sample.insert(variable.clone(), Node::of(value));
        }
    }

    pub(super) fn value(&self, expression: &Expression, sample: &Sample) -> Option<Term> {
        let term = |variable| Some(Term::clone(&self.dataset.view.term(sample.get(variable)?)));
        let mut expression = match expression {
            Expression::Literal(literal) => return Some(literal.clone().into()),
            Expression::NamedNode(iri) => return Some(iri.clone().into()),
            Expression::Variable(variable) => return term(variable),
            other => other.clone(),
        };
        if Part::Expression(&mut expression).any(|part| matches!(part, Part::Pattern(_))) {
            return None;
        }
        let variables: Vec<_> = mentioned(Part::Expression(&mut expression)).into_iter().collect();
        let row = variables.iter().map(|variable| term(variable)?.try_into().ok()).collect();
        let inner = if variables.is_empty() { unit() } else { GraphPattern::Values { variables, bindings: vec![row] } };
        let variable = Variable::new_unchecked("plan:value");
        let rows =
            (self.trial)(GraphPattern::Extend { inner: Box::new(inner), variable: variable.clone(), expression })?;
        rows.first()?.get(&variable).cloned()
    }
}

/// The first row of a pattern that is a table.
pub(super) fn first_row(pattern: &GraphPattern) -> Sample {
    let GraphPattern::Values { variables, bindings } = pattern else {
        return Sample::default();
    };
    let cells = variables.iter().zip(bindings.first().into_iter().flatten());
    cells.filter_map(|(variable, value)| Some((variable.clone(), Node::of(value.clone()?)))).collect()
}
