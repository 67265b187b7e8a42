//! `SERVICE`, to the hosts that are allowed by name and to no others.
//!
//! The evaluator does not tell its handler whether a call is `SILENT`, and hands it a pattern that its optimiser has
//! rewritten. So each clause is written as text beforehand, and its pattern is marked with the clause's number.

mod blank_nodes;
mod endpoints;

use std::collections::HashMap;
use std::mem;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};
use std::time::Duration;

pub(in crate::sparql) use endpoints::bind_endpoints_first;
use oxigraph::model::{BlankNode, NamedNode, Term, Variable};
use oxigraph::sparql::results::{QueryResultsFormat, QueryResultsParser, SliceQueryResultsParserOutput};
use oxiri::Iri;
use placegraph_io::source::fetch::http;
use reqwest::StatusCode;
use reqwest::header::{ACCEPT, CONTENT_TYPE, LOCATION};
use spareval::{DefaultServiceHandler, QueryEvaluator, QuerySolutionIter};
use spargebra::algebra::GraphPattern;
use url::{Host, Url};

use super::budget::{self, Budget};
use super::rows::in_scope;
use crate::sparql::algebra::QueryPart;
use crate::sparql::{Query, writer};
use crate::stop::{MAX_REDIRECTS, ServiceError, ServiceProblem, StopReason, stop};

/// How often a query that waits for a service looks whether it was cancelled.
const POLL_INTERVAL: Duration = Duration::from_millis(50);
const ACCEPTED: &str = "application/sparql-results+json, application/sparql-results+xml;q=0.9";

/// The hosts that a query may call.
#[derive(Clone, Default)]
pub(in crate::sparql) struct AllowedHosts(Vec<(Host, Option<u16>)>);

impl AllowedHosts {
    /// Allows each host on the port that is given with it, or on any port if none is given.
    pub(in crate::sparql) fn new(hosts: &[(Host, Option<u16>)]) -> Self {
        Self(hosts.to_vec())
    }

    pub(in crate::sparql) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// The URL, if it may be called. It is judged as parsed, and the same value is then used for the request.
    pub(in crate::sparql) fn admit(&self, url: &str) -> Option<Url> {
        let url = Url::parse(url).ok().filter(|url| matches!(url.scheme(), "http" | "https"))?;
        let host = url.host()?.to_owned();
        let port = url.port_or_known_default();
        let is_allowed = self.0.iter().any(|(allowed_host, allowed_port)| {
            *allowed_host == host && (allowed_port.is_none() || *allowed_port == port)
        });
        is_allowed.then_some(url)
    }
}

/// Makes the `SERVICE` clauses within `root`, which is the planned form of `query`, ready to be called. Returns an
/// evaluator that calls them.
pub(super) fn enable(
    evaluator: QueryEvaluator,
    mut root: QueryPart<'_>,
    query: &Query,
    budget: &Arc<Budget>,
) -> QueryEvaluator {
    let evaluator = endpoints::check_when_called(evaluator, root.reborrow());
    let mut clauses = HashMap::new();
    root.visit(|part| {
        let QueryPart::Pattern(GraphPattern::Service { inner, silent, .. }) = part else { return };
        let text = writer::select_all(inner, query.algebra().base_iri());
        budget.charge(text.len());
        // No query can spell this variable, since its name has a hyphen.
        let mark = Variable::new_unchecked(format!("service-{}", clauses.len()));
        let mut variables = in_scope(inner);
        variables.push(mark.clone());
        **inner = GraphPattern::Project { inner: mem::take(inner), variables };
        clauses.insert(mark, ServiceClause { query: text.into(), is_silent: *silent });
    });
    let hosts = query.allowed().hosts.clone();
    evaluator.with_default_service_handler(ServiceClient {
        hosts,
        budget: budget.clone(),
        clauses,
        answers: Mutex::default(),
    })
}

/// One `SERVICE` of a query.
struct ServiceClause {
    /// The query that is sent.
    query: Arc<str>,
    is_silent: bool,
}

/// A query for a service.
#[derive(PartialEq, Eq, Hash)]
struct ServiceCall {
    service: NamedNode,
    query: Arc<str>,
}

/// What a service sent, before it is parsed.
struct ServiceResponse {
    format: QueryResultsFormat,
    body: Vec<u8>,
}

/// The rows with which a service answered.
#[derive(Clone)]
struct ServiceRows {
    variables: Arc<[Variable]>,
    rows: Arc<[Vec<Option<Term>>]>,
}

/// Makes the calls of one query. They block, so the query must run on a blocking thread of a Tokio runtime.
struct ServiceClient {
    hosts: AllowedHosts,
    budget: Arc<Budget>,
    /// Each clause by its mark, which is the last variable that its pattern projects.
    clauses: HashMap<Variable, ServiceClause>,
    /// The outcome of each call so far, since the evaluator may ask again for every row of an enclosing pattern.
    answers: Mutex<HashMap<ServiceCall, Result<ServiceRows, ServiceProblem>>>,
}

impl ServiceClient {
    fn clause_of(&self, pattern: &GraphPattern) -> Option<&ServiceClause> {
        let GraphPattern::Project { variables, .. } = pattern else { return None };
        self.clauses.get(variables.last()?)
    }

    /// Makes a call and waits for its rows, stopping the query if it is cancelled meanwhile.
    fn call(&self, call: &ServiceCall) -> Result<ServiceRows, ServiceProblem> {
        let runtime =
            tokio::runtime::Handle::try_current().map_err(|error| ServiceProblem::Transport(error.to_string()))?;
        let mut exchange = Box::pin(self.exchange(call));
        loop {
            self.budget.check(0);
            if let Ok(outcome) = runtime.block_on(async { tokio::time::timeout(POLL_INTERVAL, &mut exchange).await }) {
                return self.parse(&outcome?);
            }
        }
    }

    /// Sends the query and reads the response. Redirects are followed here and not by the HTTP client, so that each
    /// new host is checked, and so that the query is sent again.
    async fn exchange(&self, call: &ServiceCall) -> Result<ServiceResponse, ServiceProblem> {
        let form = form_urlencoded::Serializer::new(String::new()).append_pair("query", &call.query).finish();
        let mut url = self.hosts.admit(call.service.as_str()).ok_or(ServiceProblem::HostNotAllowed)?;
        // "303 See Other" says that the query was taken, and that its result is to be fetched from elsewhere.
        let mut saw_see_other = false;
        for _ in 0..=MAX_REDIRECTS {
            let client = http_client()?;
            let request = if saw_see_other {
                client.get(url.clone())
            } else {
                client.post(url.clone()).header(CONTENT_TYPE, "application/x-www-form-urlencoded").body(form.clone())
            };
            let response = request.header(ACCEPT, ACCEPTED).send().await.map_err(transport_problem)?;
            let location = response.headers().get(LOCATION).and_then(|location| url.join(location.to_str().ok()?).ok());
            match (response.status(), location) {
                (status, Some(next)) if status.is_redirection() => {
                    url = self.hosts.admit(next.as_str()).ok_or(ServiceProblem::RedirectNotAllowed)?;
                    saw_see_other |= status == StatusCode::SEE_OTHER;
                }
                (status, _) if status.is_success() => return self.read(response).await,
                (status, _) => return Err(ServiceProblem::Status(status)),
            }
        }
        Err(ServiceProblem::TooManyRedirects)
    }

    /// Reads the body of a response, as long as the query's budget has room for it.
    async fn read(&self, mut response: reqwest::Response) -> Result<ServiceResponse, ServiceProblem> {
        let media_type = response.headers().get(CONTENT_TYPE).and_then(|value| value.to_str().ok());
        let format = media_type.and_then(QueryResultsFormat::from_media_type).ok_or(ServiceProblem::UnknownFormat)?;
        let mut body = Vec::new();
        while let Some(chunk) = response.chunk().await.map_err(transport_problem)? {
            self.budget.check(body.len() + chunk.len());
            body.extend_from_slice(&chunk);
        }
        Ok(ServiceResponse { format, body })
    }

    /// Parses a response into rows, and charges each to the budget.
    fn parse(&self, response: &ServiceResponse) -> Result<ServiceRows, ServiceProblem> {
        let relabelled = blank_nodes::with_valid_labels(&response.body, response.format);
        let body = relabelled.as_ref().unwrap_or(&response.body);
        self.budget.check(response.body.len() + relabelled.as_ref().map_or(0, Vec::len));
        let Ok(SliceQueryResultsParserOutput::Solutions(solutions)) =
            QueryResultsParser::from_format(response.format).for_slice(body)
        else {
            return Err(ServiceProblem::Malformed);
        };
        let variables = solutions.variables().into();
        // The label of a blank node means nothing outside this response, so each is replaced by a new node.
        let mut blank_nodes: HashMap<BlankNode, BlankNode> = HashMap::new();
        let mut rows = Vec::new();
        for solution in solutions {
            let solution = solution.map_err(|_| ServiceProblem::Malformed)?;
            self.budget.charge(budget::size_of_row(&solution));
            let mut row = solution.values().to_vec();
            for term in row.iter_mut().flatten() {
                if let Term::BlankNode(node) = term {
                    *node = blank_nodes.entry(node.clone()).or_default().clone();
                }
            }
            rows.push(row);
        }
        Ok(ServiceRows { variables, rows: rows.into() })
    }
}

impl DefaultServiceHandler for ServiceClient {
    type Error = ServiceError;

    fn handle(
        &self,
        service: &NamedNode,
        pattern: &GraphPattern,
        _base_iri: Option<&Iri<String>>,
    ) -> Result<QuerySolutionIter<'static>, ServiceError> {
        let clause = self.clause_of(pattern).expect("every clause was marked");
        let call = ServiceCall { service: service.clone(), query: clause.query.clone() };
        let mut answers = self.answers.lock().unwrap_or_else(PoisonError::into_inner);
        let answer = answers.entry(call).or_insert_with_key(|call| {
            self.budget.charge(size_of::<ServiceCall>() + call.service.as_str().len());
            self.call(call)
        });
        match answer.clone().map_err(|problem| ServiceError { service: service.clone(), problem }) {
            Ok(ServiceRows { variables, rows }) => {
                Ok(QuerySolutionIter::from_tuples(variables, (0..rows.len()).map(move |row| Ok(rows[row].clone()))))
            }
            // The evaluator must see the error in order to pass over it, as `SILENT` asks.
            Err(error) if clause.is_silent => Err(error),
            // `MINUS` and `EXISTS` would swallow an error, and give a wrong answer.
            Err(error) => stop(StopReason::Service(error)),
        }
    }
}

/// The HTTP client that all queries share. It is built on first use.
fn http_client() -> Result<&'static reqwest::Client, ServiceProblem> {
    static CLIENT: OnceLock<Result<reqwest::Client, ServiceProblem>> = OnceLock::new();
    CLIENT.get_or_init(|| http::client().build().map_err(transport_problem)).as_ref().map_err(ServiceProblem::clone)
}

fn transport_problem(error: reqwest::Error) -> ServiceProblem {
    ServiceProblem::Transport(http::cause(&error))
}
