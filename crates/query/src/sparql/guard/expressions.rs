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
use crate::sparql::algebra::QueryPart;

/// A string is copied a few times on its way into a row, and calls that enclose it may hold others.
const COPIES: usize = 8;
/// `MIN` and `MAX` keep one value for each group, which matters only if the values are larger than this.
const SMALL_VALUE: usize = 1024;
/// The evaluator's limit on the size of a compiled regular expression.
const MAX_REGEX_BYTES: usize = 1_000_000;
/// An estimate of a compiled regular expression: this much for any pattern, and more for its text and its escapes.
const REGEX_BASE_BYTES: usize = 8192;
const REGEX_BYTES_PER_BYTE: usize = 256;
/// An escape such as `\w` may stand for a Unicode class, which is large.
const REGEX_BYTES_PER_ESCAPE: usize = 64 << 10;

/// Wraps the expressions of a query in measuring functions, and adds those functions to an evaluator.
struct Meter<'a> {
    evaluator: QueryEvaluator,
    budget: &'a Arc<Budget>,
    /// How many measuring functions there are so far. Each is named by its number.
    count: usize,
}

/// Changes the algebra at `root` to measure what it builds, and returns an evaluator that can run the changed algebra.
pub(super) fn meter(evaluator: QueryEvaluator, root: QueryPart<'_>, budget: &Arc<Budget>) -> QueryEvaluator {
    let mut meter = Meter { evaluator, budget, count: 0 };
    meter.visit(root);
    meter.evaluator
}

impl Meter<'_> {
    /// Visits the innermost parts first, so that nothing is wrapped twice.
    fn visit(&mut self, part: QueryPart<'_>) {
        match part {
            QueryPart::Pattern(GraphPattern::Service { .. }) => {}
            QueryPart::Pattern(pattern) => {
                QueryPart::Pattern(pattern).children().into_iter().for_each(|child| self.visit(child));
                if let GraphPattern::Group { aggregates, .. } = pattern {
                    aggregates.iter_mut().for_each(|(_, aggregate)| self.aggregate(aggregate));
                }
            }
            QueryPart::Expression(expression) => {
                QueryPart::Expression(expression).children().into_iter().for_each(|child| self.visit(child));
                match expression {
                    Expression::FunctionCall(Function::Concat, arguments) => self.concat(arguments),
                    Expression::FunctionCall(Function::Regex, arguments) => self.regex(arguments),
                    Expression::FunctionCall(Function::Replace, arguments) => {
                        self.regex(arguments);
                        self.replace(arguments);
                    }
                    // Nested `EXISTS` multiply the work even over rows that have no terms, so look for cancellation.
                    Expression::Exists(_) => self.watch(expression, |budget, _| budget.check(0)),
                    _ => {}
                }
            }
        }
    }

    /// Adds up the lengths of the computed arguments of `CONCAT`. The first argument starts the sum anew for each row.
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

    /// Charges for a regular expression that is a constant, since the evaluator compiles it once and keeps it.
    fn regex(&self, arguments: &[Expression]) {
        let Some(Expression::Literal(pattern)) = arguments.get(1) else { return };
        let pattern = pattern.value();
        let escapes = pattern.matches('\\').count();
        let estimate = REGEX_BASE_BYTES + REGEX_BYTES_PER_BYTE * pattern.len() + REGEX_BYTES_PER_ESCAPE * escapes;
        // A count such as `{100}` multiplies the size of what it repeats.
        let has_count = pattern.contains('{');
        self.budget.charge(if has_count { MAX_REGEX_BYTES } else { estimate.min(MAX_REGEX_BYTES) });
    }

    /// Checks the worst case of `REPLACE`, in which the replacement goes in at every position of the text. The
    /// evaluator computes the text first, so its length is known when the replacement is measured.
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
            // `COUNT(DISTINCT ?x)` keeps the row's own terms, which are charged already.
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

    /// Wraps `expression` in a new function that shows its value to `look`, and returns the value unchanged.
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
