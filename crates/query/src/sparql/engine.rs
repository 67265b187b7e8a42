//! Answering queries: taking a snapshot of the graphs, planning, evaluating, and writing the result.

use std::io::Write;
use std::sync::Arc;

use oxigraph::model::Literal;
use placegraph_geometry::ShapeCache;
use placegraph_io::output::{Content, Format};
use spareval::{CancellationToken, QueryEvaluationError, QueryEvaluator, QueryResults, QuerySolution};
use spargebra::algebra::{Expression, GraphPattern};
use spargebra::term::GroundTerm;

use super::algebra::{QueryPart, root_pattern};
use super::guard::{GeometryLimits, RowUse};
use super::plan::{self, Explanation, PlanDataset, RowsWanted};
use super::{AnswerError, Query, functions, guard, results, stack};
use crate::graph::{DefaultGraph, Graphs, Inferred, Snapshot, View, is_geometry};
use crate::stop::{StopReason, stop};

/// Answers queries on some graphs, and keeps their parsed geometries from one query to the next.
pub struct Engine {
    graphs: Arc<dyn Graphs>,
    shapes: Arc<ShapeCache>,
    /// See [`Self::with_rewriting`].
    rewrites: bool,
    /// See [`Self::with_inference`].
    infers: bool,
    /// Whether the planner and the spatial index are used. See [`Self::without_index`].
    plans: bool,
}

impl Engine {
    /// An engine that uses the spatial index and rewrites relations, and does not infer.
    pub fn new(graphs: Arc<dyn Graphs>) -> Self {
        Self { graphs, shapes: Arc::new(ShapeCache::new()), rewrites: true, infers: false, plans: true }
    }

    /// The plain evaluator, without the planner: far slower, and there to check the planner's answers against.
    pub fn without_index(self) -> Self {
        Self { plans: false, ..self }
    }

    /// Sets whether a pattern such as `?a geo:sfWithin ?b` is also answered from the geometries.
    pub fn with_rewriting(self, rewrites: bool) -> Self {
        Self { rewrites, ..self }
    }

    /// Sets whether patterns also match what follows from subclasses, subproperties, domains and ranges.
    pub fn with_inference(self, infers: bool) -> Self {
        Self { infers, ..self }
    }

    /// Whether inference was turned on by [`Self::with_inference`].
    pub fn infers(&self) -> bool {
        self.infers
    }

    /// Bounds the geometries that are kept between queries, and with them the results of calls that each query keeps.
    pub fn limit_caches(&self, bytes: usize) {
        self.shapes.limit(bytes);
    }

    /// Says in lines of text where the query uses the spatial index, where it scans and why, and in what order its
    /// steps are taken.
    pub fn explain(&self, query: &Query) -> Result<String, AnswerError> {
        let explain = || self.with_plan(query, &CancellationToken::new(), |_, _, explanation| explanation.to_string());
        stack::on_deep_stack(explain).map_err(AnswerError::Stopped)
    }

    /// Evaluates `query` and writes its result to `output`, row by row where the format allows.
    ///
    /// Blocks until it is done. After an error, whatever was written is incomplete.
    pub fn answer(
        &self,
        query: &Query,
        format: Format,
        cancellation: &CancellationToken,
        output: &mut (dyn Write + Send),
    ) -> Result<(), AnswerError> {
        self.answer_and_tell(query, format, cancellation, output).map(drop)
    }

    /// Like [`Self::answer`], and tells whether the answer was a table without rows.
    pub fn answer_and_tell(
        &self,
        query: &Query,
        format: Format,
        cancellation: &CancellationToken,
        output: &mut (dyn Write + Send),
    ) -> Result<results::Yield, AnswerError> {
        // A table needs all its rows before it can align its columns.
        let row_use = if format == Format::Table { RowUse::Kept } else { RowUse::Streamed };
        let outcome = stack::on_deep_stack(|| {
            self.with_plan(query, cancellation, |evaluation, algebra, _| {
                results::write(evaluation.run(algebra, row_use)?, format, query.allowed().memory, output)
            })
        });
        // A filter swallows errors, so a cancelled query can seem to have ended normally.
        if cancellation.is_cancelled() {
            return Err(AnswerError::Cancelled);
        }
        outcome.map_err(AnswerError::Stopped)?
    }

    /// Plans `query` on a new snapshot, and calls `use_plan` with the planned algebra and the means to evaluate it.
    fn with_plan<T>(
        &self,
        query: &Query,
        cancellation: &CancellationToken,
        use_plan: impl FnOnce(&Evaluation<'_>, spargebra::Query, Explanation) -> T,
    ) -> T {
        let default_graph = match query.algebra().dataset() {
            Some(from) => DefaultGraph::Only(from.default.clone()),
            None => DefaultGraph::All,
        };
        let stated = self.graphs.snapshot().unwrap_or_else(|error| stop(StopReason::UnopenedStore(error)));
        let check_budget = guard::budget_check(query, cancellation);
        let inferred = self.infers.then(|| Inferred::new(&*stated, &check_budget));
        let snapshot: &dyn Snapshot = match &inferred {
            Some(inferred) => inferred,
            None => &*stated,
        };
        let view = View::new(snapshot, default_graph, cancellation);
        let limits = GeometryLimits::new(query, cancellation);
        let evaluation = Evaluation {
            query,
            dataset: PlanDataset { view: &view, shapes: &self.shapes, uses_index: self.plans },
            evaluator: plan::with_area_function(functions::evaluator(&self.shapes, cancellation), &self.shapes),
            limits: &limits,
            held_bytes: inferred.as_ref().map_or(0, Inferred::bytes),
        };
        let mut algebra = query.algebra().clone();
        let _constants = Constants::of(QueryPart::root(&mut algebra), &self.shapes);
        guard::bind_endpoints_first(QueryPart::root(&mut algebra));
        limits.enforce(|| {
            let explanation = self.plan(root_pattern(&mut algebra), &evaluation);
            use_plan(&evaluation, algebra, explanation)
        })
    }

    /// Rewrites and reorders `pattern` in place, as far as this engine is set to.
    fn plan(&self, pattern: &mut GraphPattern, evaluation: &Evaluation<'_>) -> Explanation {
        if self.rewrites {
            plan::rewrite(pattern);
        }
        if !self.plans {
            return Explanation::default();
        }
        let wanted = if evaluation.query.form() == Content::Boolean { RowsWanted::FirstFew } else { RowsWanted::All };
        plan::plan(pattern, wanted, evaluation.query.allowed().memory, evaluation.dataset, &|pattern| {
            evaluation.trial(pattern)
        })
    }
}

/// The geometries that a query itself states. They leave the cache when this is dropped, or it would fill with boxes
/// that were asked for once.
struct Constants<'a> {
    literals: Vec<Literal>,
    shapes: &'a ShapeCache,
}

impl<'a> Constants<'a> {
    fn of(root: QueryPart<'_>, shapes: &'a ShapeCache) -> Self {
        let mut literals = Vec::new();
        let mut note = |literal: &Literal| {
            if is_geometry(literal.as_ref().into()) {
                literals.push(literal.clone());
            }
        };
        root.visit(|part| match part {
            QueryPart::Expression(Expression::Literal(literal)) => note(literal),
            QueryPart::Pattern(GraphPattern::Values { bindings, .. }) => {
                for value in bindings.iter().flatten() {
                    if let Some(GroundTerm::Literal(literal)) = value {
                        note(literal);
                    }
                }
            }
            _ => {}
        });
        Self { literals, shapes }
    }
}

impl Drop for Constants<'_> {
    fn drop(&mut self) {
        self.literals.iter().for_each(|literal| self.shapes.forget_if_short(literal));
    }
}

/// What a query shares with the trials that its planning makes, so that all see the same data.
struct Evaluation<'a> {
    query: &'a Query,
    dataset: PlanDataset<'a>,
    evaluator: QueryEvaluator,
    limits: &'a GeometryLimits,
    /// The memory that the query holds before it is evaluated.
    held_bytes: usize,
}

impl<'a> Evaluation<'a> {
    fn run(&self, algebra: spargebra::Query, row_use: RowUse) -> Result<QueryResults<'a>, QueryEvaluationError> {
        let Self { query, dataset, evaluator, limits, held_bytes } = self;
        guard::evaluate(evaluator.clone(), algebra, query, *dataset, limits, *held_bytes, row_use)
    }

    /// All the rows of a pattern that the planner wants to try, or `None` if its evaluation fails.
    fn trial(&self, pattern: GraphPattern) -> Option<Vec<QuerySolution>> {
        let base_iri = self.query.algebra().base_iri().cloned();
        let select = spargebra::Query::Select { dataset: None, pattern, base_iri };
        match self.run(select, RowUse::Kept).ok()? {
            QueryResults::Solutions(rows) => rows.collect::<Result<_, _>>().ok(),
            _ => None,
        }
    }
}

#[cfg(test)]
pub(super) mod tests {
    use super::*;

    /// The result of `query` over Turtle `documents`, as text.
    pub(in crate::sparql) fn written(documents: &[(&str, &str)], query: &Query, format: Format) -> String {
        let mut output = Vec::new();
        Engine::new(Arc::new(crate::graph::MemoryGraphs::from_turtle(documents)))
            .answer(query, format, &CancellationToken::new(), &mut output)
            .unwrap();
        String::from_utf8(output).unwrap()
    }

    /// The result as lines of CSV, without the heading.
    pub(in crate::sparql) fn rows_of(documents: &[(&str, &str)], query: &Query) -> Vec<String> {
        let csv = written(documents, query, Format::Csv);
        csv.lines().skip(1).map(str::to_owned).collect()
    }

    pub(in crate::sparql) fn rows(documents: &[(&str, &str)], query: &str) -> Vec<String> {
        let query = format!("PREFIX : <http://example.org/> {query}");
        rows_of(documents, &Query::parse(&query).unwrap())
    }

    const LIBRARY: &[(&str, &str)] = &[
        ("manifest", ":m a :Manifest; :label 'Map'; :part :canvas ."),
        ("first", ":first :part :m . :m a :Manifest; :label 'Map' ."),
        ("second", ":second :part :m . :m a :Manifest; :label 'Map' ."),
        ("empty", ""),
    ];

    fn count(clauses: &str) -> String {
        rows(LIBRARY, &format!("SELECT (COUNT(*) AS ?n) {clauses}")).concat()
    }

    #[test]
    fn the_default_graph_is_a_set() {
        assert_eq!(count("{ ?s ?p ?o }"), "5");
        assert_eq!(count("{ ?m a :Manifest; :label ?label }"), "1");
        assert_eq!(count("{ :m a :Manifest }"), "1");
        assert_eq!(count("{ ?c :part/:label ?label }"), "2");
        assert_eq!(count("{ :first :part+ ?x }"), "2");
    }

    #[test]
    fn each_document_keeps_its_own_copy() {
        assert_eq!(count("{ GRAPH ?g { :m a :Manifest } }"), "3");
        assert_eq!(count("{ GRAPH :first { ?s ?p ?o } }"), "3");
        assert_eq!(count("{ GRAPH ?g {} }"), "4");
    }

    #[test]
    fn several_from_clauses_make_a_set() {
        assert_eq!(count("FROM :first FROM :second { ?s ?p ?o }"), "4");
        assert_eq!(count("FROM :first FROM :first { ?s ?p ?o }"), "3");
        assert_eq!(count("FROM :absent { ?s ?p ?o }"), "0");
        assert_eq!(count("FROM :first { GRAPH ?g { ?s ?p ?o } }"), "0");
    }

    #[test]
    fn from_named_chooses_graphs_and_empties_the_default() {
        let from = "FROM NAMED :first FROM NAMED :first";
        assert_eq!(count(&format!("{from} {{ GRAPH ?g {{ ?s ?p ?o }} }}")), "3");
        assert_eq!(count(&format!("{from} {{ ?s ?p ?o }}")), "0");
    }

    #[test]
    fn a_literal_is_never_a_subject_property_or_graph() {
        assert_eq!(count("{ :m :label ?x . ?x ?p ?o }"), "0");
        assert_eq!(count("{ :m :label ?x . ?s ?x ?o }"), "0");
        assert_eq!(count("{ :m :label ?x . GRAPH ?x { ?s ?p ?o } }"), "0");
    }

    #[test]
    fn a_description_that_every_document_repeats_joins_once() {
        let texts: Vec<_> = (0..40).map(|i| (format!("m{i}"), format!(":m{i} :by :us . :us :label 'Us' ."))).collect();
        let documents: Vec<_> = texts.iter().map(|(g, t)| (&**g, &**t)).collect();
        assert_eq!(rows(&documents, "SELECT ?name { ?m :by ?who . ?who :label ?name }"), ["Us"; 40]);
    }

    #[test]
    fn a_number_joins_however_the_query_spells_it() {
        let query = "SELECT ?s { VALUES ?x { 99.38E-1 } { SELECT * { ?s :x ?x } LIMIT 9 } }";
        assert_eq!(rows(&[("g", ":a :x 9.938E0 .")], query), ["http://example.org/a"]);
    }

    #[test]
    fn the_shapes_of_a_query_do_not_stay_in_the_cache() {
        let engine = Engine::new(Arc::new(crate::graph::MemoryGraphs::from_turtle(LIBRARY)));
        let line = Literal::new_typed_literal("LINESTRING(0 0,1 1)", placegraph_geometry::WKT_LITERAL);
        let cached = engine.shapes.get(&line.clone().into()).unwrap();
        let query = Query::parse(&format!("ASK {{ FILTER(geof:sfEquals({line}, {line})) }}")).unwrap();
        engine.answer(&query, Format::Json, &CancellationToken::new(), &mut Vec::new()).unwrap();
        assert_eq!(Arc::strong_count(&cached), 1);
    }

    #[test]
    fn a_cancelled_query_is_an_error_even_if_a_filter_hides_it() {
        let query = Query::parse("ASK { FILTER NOT EXISTS { ?s ?p ?o } }").unwrap();
        let cancellation = CancellationToken::new();
        cancellation.cancel();
        let engine = Engine::new(Arc::new(crate::graph::MemoryGraphs::from_turtle(LIBRARY)));
        let outcome = engine.answer(&query, Format::Json, &cancellation, &mut Vec::new());
        assert!(matches!(outcome, Err(AnswerError::Cancelled)));
    }
}
