//! A dataset whose terms are charged to a budget for as long as the evaluator holds them.

use std::hash::{Hash, Hasher};
use std::rc::Rc;
use std::sync::Arc;

use oxigraph::model::Term;
use spareval::{ExpressionTerm, InternalQuad, QueryableDataset};

use super::budget::{Budget, size_of_term};
use crate::graph::Node;

/// What it takes to hold a term that is still a number.
const NUMBER_BYTES: usize = 48;

pub(super) struct Metered<D> {
    dataset: D,
    budget: Arc<Budget>,
}

impl<D> Metered<D> {
    pub(super) fn new(dataset: D, budget: Arc<Budget>) -> Self {
        Self { dataset, budget }
    }
}

/// One use of a term. Making or copying one stops the query if its budget is spent.
pub(super) struct Held(Rc<Charged>);

struct Charged {
    term: Node,
    bytes: usize,
    budget: Arc<Budget>,
}

impl Held {
    fn new(term: Node, budget: &Arc<Budget>) -> Self {
        let bytes = term.as_term().map_or(NUMBER_BYTES, size_of_term);
        budget.charge(bytes + budget.slot);
        Self(Rc::new(Charged { term, bytes, budget: budget.clone() }))
    }

    fn term(&self) -> &Node {
        &self.0.term
    }

    fn into_term(self) -> Node {
        self.0.term.clone()
    }
}

impl Clone for Held {
    #[inline]
    fn clone(&self) -> Self {
        self.0.budget.charge(self.0.budget.slot);
        Self(self.0.clone())
    }
}

impl Drop for Held {
    #[inline]
    fn drop(&mut self) {
        let Charged { bytes, budget, .. } = &*self.0;
        budget.release(budget.slot + if Rc::strong_count(&self.0) == 1 { *bytes } else { 0 });
    }
}

impl PartialEq for Held {
    #[inline]
    fn eq(&self, other: &Self) -> bool {
        // A join can compare a row with millions of others, and keep none.
        self.0.budget.check(0);
        self.0.term == other.0.term
    }
}

impl Eq for Held {}

impl Hash for Held {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.0.term.hash(state);
    }
}

impl<'a, D: QueryableDataset<'a, InternalTerm = Node>> QueryableDataset<'a> for Metered<D> {
    type InternalTerm = Held;
    type Error = D::Error;

    fn internal_quads_for_pattern(
        &self,
        subject: Option<&Self::InternalTerm>,
        predicate: Option<&Self::InternalTerm>,
        object: Option<&Self::InternalTerm>,
        graph_name: Option<Option<&Self::InternalTerm>>,
    ) -> impl Iterator<Item = Result<InternalQuad<Self::InternalTerm>, D::Error>> + use<'a, D> {
        let quads = self.dataset.internal_quads_for_pattern(
            subject.map(Held::term),
            predicate.map(Held::term),
            object.map(Held::term),
            graph_name.map(|name| name.map(Held::term)),
        );
        let known = [subject.cloned(), predicate.cloned(), object.cloned()];
        let budget = self.budget.clone();
        quads.map(move |quad| {
            let quad = quad?;
            let hold = |position: usize, found| known[position].clone().unwrap_or_else(|| Held::new(found, &budget));
            Ok(InternalQuad {
                subject: hold(0, quad.subject),
                predicate: hold(1, quad.predicate),
                object: hold(2, quad.object),
                graph_name: quad.graph_name.map(|name| Held::new(name, &budget)),
            })
        })
    }

    fn internal_named_graphs(&self) -> impl Iterator<Item = Result<Self::InternalTerm, D::Error>> + use<'a, D> {
        let budget = self.budget.clone();
        self.dataset.internal_named_graphs().map(move |name| Ok(Held::new(name?, &budget)))
    }

    fn contains_internal_graph_name(&self, name: &Self::InternalTerm) -> Result<bool, D::Error> {
        self.dataset.contains_internal_graph_name(name.term())
    }

    fn internalize_term(&self, term: Term) -> Result<Self::InternalTerm, D::Error> {
        Ok(Held::new(self.dataset.internalize_term(term)?, &self.budget))
    }

    fn internalize_expression_term(&self, term: ExpressionTerm) -> Result<Self::InternalTerm, D::Error> {
        Ok(Held::new(self.dataset.internalize_expression_term(term)?, &self.budget))
    }

    fn externalize_term(&self, term: Self::InternalTerm) -> Result<Term, D::Error> {
        // A row of the result has its own copy of the text for each variable that holds the term.
        let copies = Rc::strong_count(&term.0).min(self.budget.width);
        self.dataset.externalize_term(term.into_term()).inspect(|term| self.budget.check(copies * size_of_term(term)))
    }

    fn externalize_expression_term(&self, term: Self::InternalTerm) -> Result<ExpressionTerm, D::Error> {
        self.dataset.externalize_expression_term(term.into_term())
    }
}
