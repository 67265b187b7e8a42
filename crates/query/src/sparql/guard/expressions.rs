//! Measuring the text that expressions and aggregates build, before they build it.
//!
//! The budget sees a value only once it is in a row, and one `REPLACE` can square the length of a string. So the
//! arguments of such calls pass through functions that return them unchanged, or stop the query.

use std::mem;
use std::sync::Arc;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

use oxigraph::model::{Literal, NamedNode, Term};
use spareval::QueryEvaluator;
use spargebra::algebra::{AggregateExpression, AggregateFunction, Expression, Function, GraphPattern};

use super::budget::{Budget, size_of_term, text_length};
use crate::sparql::algebra::Part;

/// A string is copied a few times on its way into a row, and calls that enclose it may hold others.
const COPIES: usize = 8;
/// `MIN` and `MAX` keep one value for each group, which matters only if the values are larger than this.
const SMALL_VALUE: usize = 1024;
/// The evaluator's limit.
const MAX_REGEX_BYTES: usize = 1_000_000;

struct Meter<'a> {
    evaluator: QueryEvaluator,
    budget: &'a Arc<Budget>,
    count: usize,
}

pub(super) fn meter(evaluator: QueryEvaluator, root: Part<'_>, budget: &Arc<Budget>) -> QueryEvaluator {
    let mut meter = Meter { evaluator, budget, count: 0 };
    meter.visit(root);
    meter.evaluator
}

impl Meter<'_> {
    /// Innermost first, so that nothing is wrapped twice.
    fn visit(&mut self, part: Part<'_>) {
        match part {
            Part::Pattern(GraphPattern::Service { .. }) => {}
            Part::Pattern(pattern) => {
                Part::Pattern(pattern).children().into_iter().for_each(|child| self.visit(child));
                if let GraphPattern::Group { aggregates, .. } = pattern {
                    aggregates.iter_mut().for_each(|(_, aggregate)| self.aggregate(aggregate));
                }
            }
            Part::Expression(expression) => {
                Part::Expression(expression).children().into_iter().for_each(|child| self.visit(child));
                match expression {
                    Expression::FunctionCall(Function::Concat, arguments) => self.concat(arguments),
                    Expression::FunctionCall(Function::Regex, arguments) => self.regex(arguments),
                    Expression::FunctionCall(Function::Replace, arguments) => {
                        self.regex(arguments);
                        self.replace(arguments);
                    }
                    // Nested ones multiply, even over rows that have no terms.
                    Expression::Exists(_) => self.watch(expression, |budget, _| budget.check(0)),
                    _ => {}
                }
            }
        }
    }

    fn concat(&mut self, arguments: &mut [Expression]) {
        let total = Arc::new(AtomicUsize::new(0));
        let computed = arguments.iter_mut().filter(|argument| !matches!(argument, Expression::Literal(_)));
        for (index, argument) in computed.enumerate() {
            let total = total.clone();
            self.watch(argument, move |budget, value| {
                let length = text_length(value) + if index == 0 { 0 } else { total.load(Relaxed) };
                total.store(length, Relaxed);
                budget.check(length.saturating_mul(COPIES));
            });
        }
    }

    /// A constant pattern is compiled once, and kept. Unicode classes make it large, and counts multiply them.
    fn regex(&self, arguments: &[Expression]) {
        let Some(Expression::Literal(pattern)) = arguments.get(1) else { return };
        let pattern = pattern.value();
        let once = 8192 + 256 * pattern.len() + (64 << 10) * pattern.matches('\\').count();
        self.budget.charge(if pattern.contains('{') { MAX_REGEX_BYTES } else { once.min(MAX_REGEX_BYTES) });
    }

    /// At worst, the replacement goes in at every position of the text, which is evaluated first.
    fn replace(&mut self, arguments: &mut [Expression]) {
        let [text, _, replacement, ..] = arguments else { return };
        let length = Arc::new(AtomicUsize::new(0));
        let measured = length.clone();
        self.watch(text, move |_, text| measured.store(text_length(text), Relaxed));
        self.watch(replacement, move |budget, replacement| {
            budget.check((length.load(Relaxed) + 1).saturating_mul(text_length(replacement) + COPIES));
        });
    }

    /// What an aggregate keeps is out of sight, so it stays charged until the query ends.
    fn aggregate(&mut self, aggregate: &mut AggregateExpression) {
        use AggregateFunction as F;
        let AggregateExpression::FunctionCall { name, expr, distinct } = aggregate else { return };
        match name {
            F::Count | F::Sum | F::Avg if !*distinct => {}
            // It keeps the row's own terms, which are charged already.
            F::Count if matches!(expr, Expression::Variable(_)) => {}
            F::Min | F::Max if !*distinct => {
                self.watch(expr, |budget, value| budget.charge(text_length(value).saturating_sub(SMALL_VALUE)));
            }
            F::GroupConcat { separator } => {
                let separator = separator.as_ref().map_or(1, String::len);
                self.watch(expr, move |budget, value| budget.charge(text_length(value) + separator));
            }
            // A spatial aggregate keeps each geometry with an index of its edges.
            F::Custom(_) => self.watch(expr, |budget, value| budget.charge(COPIES * size_of_term(value))),
            _ => self.watch(expr, |budget, value| budget.charge(size_of_term(value))),
        }
    }

    fn watch(&mut self, expression: &mut Expression, look: impl Fn(&Budget, &Term) + Send + Sync + 'static) {
        self.count += 1;
        let name = NamedNode::new_unchecked(format!("urn:placegraph:meter:{}", self.count));
        let inner = mem::replace(expression, Literal::from(false).into());
        *expression = Expression::FunctionCall(Function::Custom(name.clone()), vec![inner]);
        let budget = self.budget.clone();
        self.evaluator = mem::take(&mut self.evaluator).with_custom_function(name, move |arguments| {
            arguments.first().inspect(|term| look(&budget, term)).cloned()
        });
    }
}
