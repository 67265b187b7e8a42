//! Asking a graph in SPARQL.

use placegraph_io::output::{Content, Format};
use placegraph_query::sparql::{Engine, Parameter, Query, hints};

use super::error::{watched, wrong_option};
use super::{Error, ErrorKind, Graph, Monitor};
use crate::Failure;
use crate::named_queries::{QUERIES, prepare};

/// How [`Graph::query_with`] answers.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct QueryOptions {
    /// The names of variables, each with a value as `placegraph query --param` takes it.
    pub parameters: Vec<(String, String)>,
    /// Also match what follows from RDFS subclasses, subproperties, domains and ranges.
    pub infer: bool,
}

impl Graph {
    /// Answers a SPARQL query: as SPARQL JSON results, or as Turtle for `CONSTRUCT` and `DESCRIBE`.
    ///
    /// # Errors
    ///
    /// If the query is malformed, or cannot be evaluated.
    pub fn query(&self, sparql: &str) -> Result<String, Error> {
        let query = Query::parse(sparql).map_err(|error| ErrorKind::Query.because(error))?;
        answer(&self.engine, &query, &Monitor::default()).map_err(|error| ErrorKind::Query.because(error))
    }

    /// Answers as [`query`](Self::query) does. `query` may also be the name of a built-in query, and `monitor` is told
    /// of likely mistakes.
    ///
    /// ```
    /// let graph = placegraph::Reader::new().load(["samples"])?;
    /// let mut options = placegraph::QueryOptions::default();
    /// options.parameters.push(("type".into(), "iiif_prezi:Manifest".into()));
    /// let answer = graph.query_with("ASK { ?resource a ?type }", &options, &placegraph::Monitor::default())?;
    /// assert!(answer.contains(r#""boolean":true"#));
    /// # Ok::<(), placegraph::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If the query or a parameter is malformed, or the query cannot be evaluated.
    pub fn query_with(&self, query: &str, options: &QueryOptions, monitor: &Monitor) -> Result<String, Error> {
        watched(monitor, || {
            let mut parameters: Vec<Parameter> = Vec::new();
            for (name, value) in &options.parameters {
                if name.contains('=') {
                    return Err(wrong_option(name, "it is not the name of a variable"));
                }
                parameters.push(format!("{name}={value}").parse().map_err(|problem| wrong_option(name, problem))?);
            }
            let text = QUERIES.text(query).unwrap_or(query);
            let query = prepare(text, &parameters).map_err(|error| ErrorKind::Query.because(error))?;
            let inferring = options.infer.then(|| Engine::new(self.graphs.clone()).with_inference(true));
            let engine = inferring.as_ref().unwrap_or(&self.engine);
            let result = answer(engine, &query, monitor).map_err(|error| ErrorKind::Query.because(error))?;

            let mut mistakes = hints::unless_cancelled(&query, monitor.cancellation());
            if mistakes.is_empty() {
                mistakes.extend(hints::from_data(&query, engine, monitor.cancellation()));
            }
            for hint in mistakes {
                monitor.notices().tell(format_args!("hint: {hint}"));
            }
            Ok(result)
        })
    }
}

fn answer(engine: &Engine, query: &Query, monitor: &Monitor) -> Result<String, Failure> {
    let format = if query.form() == Content::Graph { Format::Turtle } else { Format::Json };
    let mut out = Vec::new();
    engine.answer(query, format, monitor.cancellation(), &mut out)?;
    Ok(String::from_utf8(out)?)
}
