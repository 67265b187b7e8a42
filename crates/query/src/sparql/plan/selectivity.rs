//! Guessing, by its look, what share of the rows pass a filter.

use spargebra::algebra::{Expression, Function};

use super::condition::Comparison;
use super::words::is_test_of_words;

/// The share that passes a test for one value, one word or one area.
const NARROW: f64 = 0.05;
/// The share that passes any other test.
const BROAD: f64 = 0.5;

/// The share of rows, from 0 to 1, for which `condition` is likely to be true.
pub(super) fn selectivity(condition: &Expression) -> f64 {
    use Expression as E;
    match condition {
        E::And(left, right) => selectivity(left) * selectivity(right),
        E::Or(left, right) => (selectivity(left) + selectivity(right)).min(1.0),
        E::Not(test) => (1.0 - selectivity(test)).max(NARROW),
        // Many of the texts in a collection are in any one language.
        E::Equal(value, _) if matches!(**value, E::FunctionCall(Function::Lang | Function::Datatype, _)) => BROAD,
        E::Equal(..) | E::SameTerm(..) | E::In(..) => NARROW,
        E::FunctionCall(Function::Contains | Function::StrStarts | Function::StrEnds | Function::Regex, _) => NARROW,
        E::FunctionCall(Function::Custom(name), _) if is_test_of_words(name) => NARROW,
        _ if Comparison::of(condition).is_some() => NARROW,
        _ => BROAD,
    }
}
