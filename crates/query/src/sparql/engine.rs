//! Answering queries.

use std::io::Write;
use std::sync::Arc;

use placegraph_geometry::ShapeCache;
use placegraph_io::output::{Content, Format};
use spareval::{CancellationToken, QueryEvaluationError, QueryEvaluator, QueryResults};

use super::algebra::root_pattern;
use super::plan::{self, Dataset, Explanation};
use super::{AnswerError, Query, functions, guard, limits, results};
use crate::graph::{DefaultGraph, Graphs, Inferred, Snapshot, View};

/// Graphs, and what is kept between queries on them.
pub struct Engine {
    graphs: Arc<dyn Graphs>,
    shapes: Arc<ShapeCache>,
    rewrites: bool,
    infers: bool,
    /// False only to get answers against which to check the planner.
    plans: bool,
}

impl Engine {
    pub fn new(graphs: Arc<dyn Graphs>) -> Self {
        Self { graphs, shapes: Arc::new(ShapeCache::new()), rewrites: true, infers: false, plans: true }
    }

    /// The plain evaluator, without the planner: far slower, and there to check the planner's answers against.
    pub fn without_index(self) -> Self {
        Self { plans: false, ..self }
    }

    /// Whether a pattern such as `?a geo:sfWithin ?b` is also answered from the geometries.
    pub fn with_rewriting(self, rewrites: bool) -> Self {
        Self { rewrites, ..self }
    }

    /// Whether patterns also match what follows from subclasses, subproperties, domains and ranges.
    pub fn with_inference(self, infers: bool) -> Self {
        Self { infers, ..self }
    }

    pub fn infers(&self) -> bool {
        self.infers
    }

    /// Bounds the geometries that are kept between queries, and with them the results of calls that each query keeps.
    pub fn limit_caches(&self, bytes: usize) {
        self.shapes.limit(bytes);
    }

    /// Says in lines of text where the query uses the spatial index, and where it scans and why.
    pub fn explain(&self, query: &Query) -> Result<String, AnswerError> {
        let explain = || self.planned(query, &CancellationToken::new(), |_, _, explanation| explanation.to_string());
        limits::on_deep_stack(explain).map_err(AnswerError::Thread)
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
        let outcome = limits::on_deep_stack(|| {
            self.planned(query, cancellation, |run, algebra, _| {
                results::write(run.evaluate(algebra, format == Format::Table)?, format, output)
            })
        });
        // A filter swallows errors, so a cancelled query can seem to have ended normally.
        if cancellation.is_cancelled() {
            return Err(AnswerError::Cancelled);
        }
        outcome.map_err(AnswerError::Thread)?
    }

    /// Plans `query`, and hands `then` the means to evaluate it.
    fn planned<T>(
        &self,
        query: &Query,
        cancellation: &CancellationToken,
        then: impl FnOnce(Run<'_>, spargebra::Query, Explanation) -> T,
    ) -> T {
        let default =
            query.algebra().dataset().map_or(DefaultGraph::All, |from| DefaultGraph::Only(from.default.clone()));
        let snapshot = self.graphs.snapshot().unwrap_or_else(|error| crate::graph::stop(error.kind(), error));
        let check = guard::check(query, cancellation);
        let inferred = self.infers.then(|| Inferred::new(&*snapshot, &check));
        let snapshot = inferred.as_ref().map_or(&*snapshot, |inferred| inferred as &dyn Snapshot);
        let view = View::new(snapshot, default, cancellation);
        let dataset = Dataset { view: &view, shapes: &self.shapes, indexed: self.plans };
        let evaluator = plan::with_area_function(functions::evaluator(&self.shapes, cancellation), &self.shapes);
        let held = inferred.as_ref().map_or(0, Inferred::bytes);
        let run = Run { query, dataset, evaluator: &evaluator, cancellation, held };
        let mut algebra = query.algebra().clone();
        let pattern = root_pattern(&mut algebra);
        if self.rewrites {
            plan::rewrite(pattern);
        }
        let trial = |pattern| {
            let select =
                spargebra::Query::Select { dataset: None, pattern, base_iri: query.algebra().base_iri().cloned() };
            match run.evaluate(select, true).ok()? {
                QueryResults::Solutions(rows) => rows.collect::<Result<_, _>>().ok(),
                _ => None,
            }
        };
        let ask = query.form() == Content::Boolean;
        let explanation = if self.plans { plan::plan(pattern, ask, dataset, &trial) } else { Explanation::default() };
        then(run, algebra, explanation)
    }
}

/// What a query shares with the trials that its planning makes, so that all see the same data.
#[derive(Clone, Copy)]
struct Run<'a> {
    query: &'a Query,
    dataset: Dataset<'a>,
    evaluator: &'a QueryEvaluator,
    cancellation: &'a CancellationToken,
    /// The bytes that the query holds before it is evaluated.
    held: usize,
}

impl<'a> Run<'a> {
    fn evaluate(self, algebra: spargebra::Query, keeps_rows: bool) -> Result<QueryResults<'a>, QueryEvaluationError> {
        let Self { query, dataset, evaluator, cancellation, held } = self;
        guard::evaluate(evaluator.clone(), algebra, query, dataset, cancellation, held, keeps_rows)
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
    fn a_cancelled_query_is_an_error_even_if_a_filter_hides_it() {
        let query = Query::parse("ASK { FILTER NOT EXISTS { ?s ?p ?o } }").unwrap();
        let cancellation = CancellationToken::new();
        cancellation.cancel();
        let engine = Engine::new(Arc::new(crate::graph::MemoryGraphs::from_turtle(LIBRARY)));
        let outcome = engine.answer(&query, Format::Json, &cancellation, &mut Vec::new());
        assert!(matches!(outcome, Err(AnswerError::Cancelled)));
    }
}
