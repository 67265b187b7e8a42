//! Query rewriting, and putting the spatial index to use.
//!
//! Oxigraph orders joins by the look of each pattern, and knows nothing of geography. So a query that has any is put in
//! order here, as a chain of `LATERAL` joins, which Oxigraph leaves as it is. Where a filter confines a geometry,
//! `?place geo:asWKT ?wkt` may become `BIND(area(…) AS ?p) ?place ?p ?wkt`: the property then names some boxes, and
//! the [`PlanDataset`] answers it from the R-tree. The filter stays, so the boxes need only be large enough.
//!
//! The modules, in reading order, and the terms that they define:
//!
//! - `step`: a *group* is what stands between one pair of braces. It is flattened into *steps*, each of which is a
//!   join, a filter, a `BIND` or the like.
//! - `variables`: the variables that a pattern *possibly* or *certainly* binds, which decide where a step may move.
//! - `condition`: a *confinement* says that a filter keeps a geometry within *reach* of another.
//! - `area`: the boxes that a confinement comes to, once its values are known.
//! - `scope`: what is known of the rows that reach a pattern.
//! - `sample`: the *sample* is one real row, which the planner carries from step to step.
//! - `estimate`: counting what each join yields for the sample, in order to choose the cheapest.
//! - `normalize` and `planner`: preparing the algebra, and putting the steps of each group in order.
//! - `nearest`: `ORDER BY` a distance, with `LIMIT`.
//! - `rewrite` and `related`: a topological *relation* that is written as a property, as in `?a geo:sfWithin ?b`.
//! - `dataset`: answering the planner's own properties, for areas and relations.
//! - `explain`: the output of `--explain`.

mod area;
mod condition;
mod dataset;
mod estimate;
mod explain;
mod nearest;
mod normalize;
mod planner;
mod related;
mod rewrite;
mod sample;
mod scope;
mod step;
mod variables;

pub(super) use area::with_area_function;
pub(super) use dataset::PlanDataset;
pub(super) use explain::Explanation;
use oxigraph::model::NamedNode;
use planner::Planner;
pub(super) use rewrite::rewrite;
use scope::RowScope;
pub(super) use scope::RowsWanted;
use spareval::QuerySolution;
use spargebra::algebra::{Expression, GraphPattern};

use super::algebra::QueryPart;

/// Evaluates a pattern as the query itself will be. It gives `None` on a failure, which the query will meet in its
/// turn.
pub(super) type Trial<'a> = &'a dyn Fn(GraphPattern) -> Option<Vec<QuerySolution>>;

/// Makes `pattern` quick to evaluate on `dataset`, if it has geography in it.
pub(super) fn plan(
    pattern: &mut GraphPattern,
    wanted: RowsWanted,
    dataset: PlanDataset<'_>,
    trial: Trial<'_>,
) -> Explanation {
    if !QueryPart::Pattern(pattern).any(is_geographic) {
        return Explanation::default();
    }
    let mut planner = Planner::new(dataset, trial);
    normalize::normalize(pattern, &mut planner);
    planner.explanation.list_geography(pattern);
    let mut scope = RowScope { wanted, ..RowScope::default() };
    *pattern = planner.plan_pattern(std::mem::take(pattern), &mut scope);
    planner.explanation
}

/// Whether `part` itself compares geometries, by a function or by a rewritten property.
fn is_geographic(part: QueryPart<'_>) -> bool {
    match part {
        QueryPart::Expression(expression) => condition::Comparison::of(expression).is_some(),
        QueryPart::Pattern(pattern) => rewrite::relations(pattern).next().is_some(),
    }
}

/// A name for the planner's own use. It begins with a space, as no IRI does, so neither a query nor a document can
/// spell it.
fn private_name(name: &str) -> NamedNode {
    NamedNode::new_unchecked(format!(" {name}"))
}

/// A call of the function that has this [`private_name`].
fn private_call(name: &str, arguments: Vec<Expression>) -> Expression {
    Expression::FunctionCall(spargebra::algebra::Function::Custom(private_name(name)), arguments)
}

/// The reverse of [`private_name`].
fn as_private(name: &NamedNode) -> Option<&str> {
    name.as_str().strip_prefix(' ')
}
