//! Putting a query in the order in which it is quickest, and putting the indexes to use.
//!
//! Oxigraph orders joins by the look of each pattern, and knows nothing of the data, of geography or of words. So each
//! query is put in order here, mostly as a chain of `LATERAL` joins, which Oxigraph leaves as it is. The planner keeps no
//! statistics of its own: it carries a few real rows through the query, and counts what each step yields for them.
//!
//! Where a filter confines a geometry, `?place geo:asWKT ?wkt` may become `BIND(area(…) AS ?p) ?place ?p ?wkt`: the
//! property then names some boxes, and the [`PlanDataset`] answers it from the R-tree. The filter stays, so the boxes
//! need only be large enough. A filter on words is served in the same way.
//!
//! The modules, in reading order, and the terms that they define:
//!
//! - `step`: a *group* is what stands between one pair of braces. It is flattened into *steps*, each of which is a
//!   join, a filter, a `BIND` or the like.
//! - `variables`: the variables that a pattern *possibly* or *certainly* binds, which decide where a step may move.
//! - `condition`: a *confinement* says that a filter keeps a geometry within *reach* of another.
//! - `area`: the boxes that a confinement comes to, once its values are known.
//! - `words`: a *word condition* says that a filter needs a text to hold certain words.
//! - `scope` and `sample`: what is known of the rows that reach a pattern. The *sample* is a few of those rows.
//! - `group`: a group while it is being put in order.
//! - `probe`, `path` and `selectivity`: estimates for a triple, a path and a filter. A *probe* counts for the sample.
//! - `choice`: which join comes next.
//! - `joins`: whether that join looks its pattern up for each row, or hashes it.
//! - `normalize` and `planner`: preparing the algebra, and going through it. The *cost* of a plan is an estimate of its
//!   time, and the *effort* is the time that planning has taken.
//! - `nearest`: `ORDER BY` a distance, with `LIMIT`.
//! - `rewrite` and `related`: a topological *relation* that is written as a property, as in `?a geo:sfWithin ?b`.
//! - `dataset`: answering the planner's own properties, for areas, words and relations.
//! - `explain`: the output of `--explain`.

mod area;
mod choice;
mod condition;
mod dataset;
mod explain;
mod group;
mod joins;
mod nearest;
mod normalize;
mod path;
mod planner;
mod probe;
mod related;
mod rewrite;
mod sample;
mod scope;
mod selectivity;
mod step;
mod variables;
mod words;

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

/// Evaluates a pattern as the query itself will be. It gives `None` on a failure, which the query will meet in its
/// turn.
pub(super) type Trial<'a> = &'a dyn Fn(GraphPattern) -> Option<Vec<QuerySolution>>;

/// The memory that a query must be allowed for each row that the planner chooses to hash. A row takes about a quarter
/// of this, which leaves room for a wrong estimate and for the rest of the query.
const BYTES_PER_HASHED_ROW: usize = 2048;
/// The memory that a query without a limit is taken to be allowed.
const USUAL_MEMORY: usize = 1 << 30;

/// Makes `pattern` quick to evaluate on `dataset`, within so many bytes of `memory`.
pub(super) fn plan(
    pattern: &mut GraphPattern,
    wanted: RowsWanted,
    memory: Option<usize>,
    dataset: PlanDataset<'_>,
    trial: Trial<'_>,
) -> Explanation {
    let most_hashed_rows = memory.unwrap_or(USUAL_MEMORY) / BYTES_PER_HASHED_ROW;
    let mut planner = Planner::new(dataset, trial, most_hashed_rows as f64);
    normalize::normalize(pattern, &mut planner);
    planner.notes.explanation.list_geography(pattern);
    let mut scope = RowScope { wanted, ..RowScope::default() };
    *pattern = planner.plan_pattern(std::mem::take(pattern), &mut scope);
    planner.notes.explanation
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
