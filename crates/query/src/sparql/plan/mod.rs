//! Query rewriting, and putting the spatial index to use.
//!
//! Oxigraph orders joins by the look of each pattern, and knows nothing of geography. So a query that has any is put in
//! order here, as a chain of `LATERAL` joins, which Oxigraph leaves as it is. Where a filter confines a geometry,
//! `?place geo:asWKT ?wkt` may become `BIND(area(…) AS ?p) ?place ?p ?wkt`: the property then names some boxes, and
//! the [`Dataset`] answers it from the R-tree. The filter stays, so the boxes need only be large enough.

mod area;
mod condition;
mod dataset;
mod estimate;
mod explain;
mod nearest;
mod normalize;
mod planner;
mod rewrite;
mod sample;
mod step;
mod variables;

pub(super) use area::with_area_function;
pub(super) use dataset::Dataset;
pub(super) use explain::Explanation;
use oxigraph::model::NamedNode;
use planner::{Planner, Scope};
pub(super) use rewrite::rewrite;
use spareval::QuerySolution;
use spargebra::algebra::{Expression, GraphPattern};

use super::algebra::Part;

/// Evaluates a pattern as the query itself will be. It gives None on failure, which the query will meet in its turn.
pub(super) type Trial<'a> = &'a dyn Fn(GraphPattern) -> Option<Vec<QuerySolution>>;

/// Makes `pattern` quick to evaluate on `dataset`, if it has geography in it. `ask` says that one row will do.
pub(super) fn plan(pattern: &mut GraphPattern, ask: bool, dataset: Dataset<'_>, trial: Trial<'_>) -> Explanation {
    let is_geographic = |part: Part<'_>| match part {
        Part::Expression(expression) => condition::Call::of(expression).is_some(),
        Part::Pattern(pattern) => rewrite::relations(pattern).next().is_some(),
    };
    if !Part::Pattern(pattern).any(is_geographic) {
        return Explanation::default();
    }
    let mut planner = Planner { dataset, trial, explanation: Explanation::default(), names: 0, nearest_uses: 0 };
    normalize::normalize(pattern, &mut planner);
    planner.explanation.list(pattern);
    let mut scope = Scope { stops_early: ask, ..Scope::default() };
    *pattern = planner.pattern(std::mem::take(pattern), &mut scope);
    planner.explanation
}

/// A name for the planner's own use. It is no IRI, so neither a query nor a document can spell it.
fn private_name(name: &str) -> NamedNode {
    NamedNode::new_unchecked(format!(" {name}"))
}

fn private_call(name: &str, arguments: Vec<Expression>) -> Expression {
    Expression::FunctionCall(spargebra::algebra::Function::Custom(private_name(name)), arguments)
}

fn as_private(name: &NamedNode) -> Option<&str> {
    name.as_str().strip_prefix(' ')
}
