//! One row of a query, which the planner carries from step to step so as to have real values to count with.

use oxigraph::model::{NamedNode, Term, Variable};
use rustc_hash::FxHashMap;
use spargebra::algebra::{Expression, GraphPattern};
use spargebra::term::{NamedNodePattern, TermPattern, TriplePattern};

use super::area::SearchBoxes;
use super::condition::Confinement;
use super::planner::{Planner, StepGroup};
use super::scope::{RowScope, TripleEnd};
use super::step::unit;
use super::variables::mentioned;
use crate::graph::{GraphChoice, Node, Quads};
use crate::sparql::algebra::QueryPart;

/// Values that the variables have in one row.
pub(super) type Sample = FxHashMap<Variable, Node>;

/// What a search of the index would find for the sample.
pub(super) enum SearchOutcome<'a> {
    Quads(Quads<'a>),
    /// The area has no bounds, so the index is of no help.
    Everything,
    /// The sample lacks a value that the area depends on.
    Unknown,
}

impl<'a> Planner<'a> {
    /// The matches of `triple` in `graph` or the default graph, with the sample's values in place of variables.
    pub(super) fn look_up(
        &self,
        triple: &TriplePattern,
        graph: Option<&NamedNodePattern>,
        scope: &RowScope,
    ) -> Quads<'a> {
        let subject = self.node_for(&triple.subject, scope);
        let predicate = self.node_for(&triple.predicate.clone().into(), scope);
        let object = self.node_for(&triple.object, scope);
        let graph_name = graph.and_then(|name| self.node_for(&name.clone().into(), scope));
        let graph = match (graph, &graph_name) {
            (None, _) => GraphChoice::Default,
            (Some(_), Some(name)) => GraphChoice::Named(name),
            (Some(_), None) => GraphChoice::EachNamed,
        };
        self.dataset.view.quads([subject.as_ref(), predicate.as_ref(), object.as_ref()], graph)
    }

    /// The value of `term` in the snapshot's form, which the query's constants and computed values are not yet in.
    fn node_for(&self, term: &TermPattern, scope: &RowScope) -> Option<Node> {
        Some(match scope.value_of(term)? {
            Node::Term(term) => self.dataset.view.node(Term::clone(&term)),
            number => number,
        })
    }

    /// Searches the index for `triple`, in the area that `confinement` has for the sample.
    pub(super) fn search(
        &self,
        triple: &TriplePattern,
        confinement: &Confinement,
        scope: &RowScope,
        limit: usize,
    ) -> SearchOutcome<'a> {
        let values: Option<Vec<_>> =
            confinement.arguments().map(|argument| self.value(&argument, &scope.sample)).collect();
        let (Some(values), NamedNodePattern::NamedNode(property)) = (values, &triple.predicate) else {
            return SearchOutcome::Unknown;
        };
        match SearchBoxes::of(&values, self.dataset.shapes) {
            Some(area) => SearchOutcome::Quads(self.located(property, &area, limit)),
            None => SearchOutcome::Everything,
        }
    }

    /// The quads of `property` that the index finds in `area`, in any graph.
    pub(super) fn located(&self, property: &NamedNode, area: &SearchBoxes, limit: usize) -> Quads<'a> {
        let view = self.dataset.view;
        view.located(&view.node(property.clone()), area.boxes(), GraphChoice::EachNamed, limit)
    }

    /// Carries the sample through a triple, by giving the triple's variables the values of its first match.
    pub(super) fn sample_triple(
        &self,
        group: &mut StepGroup,
        triple: &TriplePattern,
        graph: Option<&NamedNodePattern>,
        confinement: Option<&Confinement>,
    ) {
        let scope = &mut group.scope;
        // Without the value of a bound end, a match would have nothing to do with the rest of the sample.
        let lacks_value =
            [&triple.subject, &triple.object].iter().any(|end| matches!(scope.end(end), TripleEnd::Unsampled));
        let first_match = match confinement.map(|confinement| self.search(triple, confinement, scope, 1)) {
            Some(SearchOutcome::Quads(mut quads)) => quads.next(),
            _ if lacks_value => None,
            _ => self.look_up(triple, graph, scope).next(),
        };
        let Some(quad) = first_match else { return };
        let mut set_value = |term: TermPattern, value: Node| {
            if let TermPattern::Variable(variable) = term {
                scope.sample.insert(variable, value);
            }
        };
        set_value(triple.subject.clone(), quad.subject);
        set_value(triple.predicate.clone().into(), quad.predicate);
        set_value(triple.object.clone(), quad.object);
        if let (Some(graph), Some(name)) = (graph, quad.graph_name) {
            set_value(graph.clone().into(), name);
        }
    }

    /// Carries the sample through a BIND, if the value could bear on an estimate.
    pub(super) fn sample_bind(&self, group: &mut StepGroup, variable: &Variable, expression: &Expression) {
        let matters = matches!(expression, Expression::Literal(_) | Expression::NamedNode(_))
            || group.confinements.iter().any(|confinement| confinement.needs.contains(variable))
            || group.waiting_steps().any(|step| step.binds.contains(variable));
        if matters && let Some(value) = self.value(expression, &group.scope.sample) {
            group.scope.sample.insert(variable.clone(), Node::of(value));
        }
    }

    /// The value of `expression` for the sample. An expression with an `EXISTS` is not evaluated, and has none.
    pub(super) fn value(&self, expression: &Expression, sample: &Sample) -> Option<Term> {
        let sampled = |variable| Some(Term::clone(&self.dataset.view.term(sample.get(variable)?)));
        let mut expression = match expression {
            Expression::Literal(literal) => return Some(literal.clone().into()),
            Expression::NamedNode(iri) => return Some(iri.clone().into()),
            Expression::Variable(variable) => return sampled(variable),
            other => other.clone(),
        };
        if QueryPart::Expression(&mut expression).any(|part| matches!(part, QueryPart::Pattern(_))) {
            return None;
        }
        // Have the evaluator run `VALUES (?a ?b) { (…) } BIND(expression AS ?result)`.
        let variables: Vec<_> = mentioned(QueryPart::Expression(&mut expression)).into_iter().collect();
        let row = variables.iter().map(|variable| sampled(variable)?.try_into().ok()).collect();
        let table = if variables.is_empty() { unit() } else { GraphPattern::Values { variables, bindings: vec![row] } };
        let result = Variable::new_unchecked("plan:value");
        let rows = (self.trial)(GraphPattern::Extend { inner: Box::new(table), variable: result.clone(), expression })?;
        rows.first()?.get(&result).cloned()
    }
}

/// The first row of `pattern` if it is a `VALUES` table, and otherwise an empty sample.
pub(super) fn first_row(pattern: &GraphPattern) -> Sample {
    let GraphPattern::Values { variables, bindings } = pattern else {
        return Sample::default();
    };
    let cells = variables.iter().zip(bindings.first().into_iter().flatten());
    cells.filter_map(|(variable, value)| Some((variable.clone(), Node::of(value.clone()?)))).collect()
}
