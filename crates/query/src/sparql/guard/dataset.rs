//! A dataset whose terms are charged to a budget for as long as the evaluator holds them.

use std::hash::{Hash, Hasher};
use std::rc::Rc;
use std::sync::Arc;

use oxigraph::model::Term;
use spareval::{ExpressionTerm, InternalQuad, QueryableDataset};

use super::budget::{Budget, size_of_term};
use crate::graph::Node;

/// The bytes that it takes to hold a term that is still a number of the store's dictionary.
const NUMBER_BYTES: usize = 48;

/// Wraps each term that a dataset gives the evaluator in a [`HeldTerm`].
pub(super) struct MeteredDataset<D> {
    dataset: D,
    budget: Arc<Budget>,
}

impl<D> MeteredDataset<D> {
    pub(super) fn new(dataset: D, budget: Arc<Budget>) -> Self {
        Self { dataset, budget }
    }
}

/// One use of a term by the evaluator. Making or copying a `HeldTerm` stops the query if its budget is spent.
pub(super) struct HeldTerm(Rc<ChargedTerm>);

/// What the copies of a [`HeldTerm`] share.
struct ChargedTerm {
    term: Node,
    /// The charge for the term itself, which is released with the last copy.
    bytes: usize,
    budget: Arc<Budget>,
}

impl HeldTerm {
    fn new(term: Node, budget: &Arc<Budget>) -> Self {
        let bytes = term.as_term().map_or(NUMBER_BYTES, size_of_term);
        budget.charge(bytes + budget.slot_bytes);
        Self(Rc::new(ChargedTerm { term, bytes, budget: budget.clone() }))
    }

    fn term(&self) -> &Node {
        &self.0.term
    }

    fn into_term(self) -> Node {
        self.0.term.clone()
    }
}

impl Clone for HeldTerm {
    #[inline]
    fn clone(&self) -> Self {
        self.0.budget.charge(self.0.budget.slot_bytes);
        Self(self.0.clone())
    }
}

impl Drop for HeldTerm {
    #[inline]
    fn drop(&mut self) {
        let ChargedTerm { bytes, budget, .. } = &*self.0;
        let is_last_copy = Rc::strong_count(&self.0) == 1;
        budget.release(budget.slot_bytes + if is_last_copy { *bytes } else { 0 });
    }
}

impl PartialEq for HeldTerm {
    #[inline]
    fn eq(&self, other: &Self) -> bool {
        // Look for cancellation here too, since a join can compare a row with millions of others and copy none.
        self.0.budget.check(0);
        self.0.term == other.0.term
    }
}

impl Eq for HeldTerm {}

impl Hash for HeldTerm {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.0.term.hash(state);
    }
}

impl<'a, D: QueryableDataset<'a, InternalTerm = Node>> QueryableDataset<'a> for MeteredDataset<D> {
    type InternalTerm = HeldTerm;
    type Error = D::Error;

    fn internal_quads_for_pattern(
        &self,
        subject: Option<&Self::InternalTerm>,
        predicate: Option<&Self::InternalTerm>,
        object: Option<&Self::InternalTerm>,
        graph_name: Option<Option<&Self::InternalTerm>>,
    ) -> impl Iterator<Item = Result<InternalQuad<Self::InternalTerm>, D::Error>> + use<'a, D> {
        let quads = self.dataset.internal_quads_for_pattern(
            subject.map(HeldTerm::term),
            predicate.map(HeldTerm::term),
            object.map(HeldTerm::term),
            graph_name.map(|name| name.map(HeldTerm::term)),
        );
        let [subject, predicate, object] = [subject.cloned(), predicate.cloned(), object.cloned()];
        let budget = self.budget.clone();
        quads.map(move |quad| {
            let quad = quad?;
            // A term that the pattern gave is shared, so that its text is charged only once.
            let hold = |given: &Option<HeldTerm>, found| given.clone().unwrap_or_else(|| HeldTerm::new(found, &budget));
            Ok(InternalQuad {
                subject: hold(&subject, quad.subject),
                predicate: hold(&predicate, quad.predicate),
                object: hold(&object, quad.object),
                graph_name: quad.graph_name.map(|name| HeldTerm::new(name, &budget)),
            })
        })
    }

    fn internal_named_graphs(&self) -> impl Iterator<Item = Result<Self::InternalTerm, D::Error>> + use<'a, D> {
        let budget = self.budget.clone();
        self.dataset.internal_named_graphs().map(move |name| Ok(HeldTerm::new(name?, &budget)))
    }

    fn contains_internal_graph_name(&self, name: &Self::InternalTerm) -> Result<bool, D::Error> {
        self.dataset.contains_internal_graph_name(name.term())
    }

    fn internalize_term(&self, term: Term) -> Result<Self::InternalTerm, D::Error> {
        Ok(HeldTerm::new(self.dataset.internalize_term(term)?, &self.budget))
    }

    fn internalize_expression_term(&self, term: ExpressionTerm) -> Result<Self::InternalTerm, D::Error> {
        Ok(HeldTerm::new(self.dataset.internalize_expression_term(term)?, &self.budget))
    }

    fn externalize_term(&self, term: Self::InternalTerm) -> Result<Term, D::Error> {
        // A row of the result has its own copy of the text for each variable that holds the term.
        let copies = Rc::strong_count(&term.0).min(self.budget.row_width);
        self.dataset.externalize_term(term.into_term()).inspect(|term| self.budget.check(copies * size_of_term(term)))
    }

    fn externalize_expression_term(&self, term: Self::InternalTerm) -> Result<ExpressionTerm, D::Error> {
        self.dataset.externalize_expression_term(term.into_term())
    }
}
