//! `SERVICE`, to the hosts that are allowed by name and to no others.

use std::collections::HashMap;
use std::io::{self, ErrorKind};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};
use std::time::Duration;

use oxigraph::model::{BlankNode, NamedNode, Term, Variable};
use oxigraph::sparql::results::{QueryResultsFormat, QueryResultsParser, SliceQueryResultsParserOutput};
use oxiri::Iri;
use placegraph_io::source::fetch::http;
use reqwest::StatusCode;
use reqwest::header::{ACCEPT, CONTENT_TYPE, LOCATION};
use spareval::{DefaultServiceHandler, QuerySolutionIter};
use spargebra::algebra::GraphPattern;
use url::{Host, Url};

use super::budget::{self, Budget};
use crate::sparql::algebra::Part;

const MAX_REDIRECTS: usize = 5;
/// How often a query that waits for a service looks whether it was cancelled.
const POLL_INTERVAL: Duration = Duration::from_millis(50);
const ACCEPTED: &str = "application/sparql-results+json, application/sparql-results+xml;q=0.9";

/// The hosts that a query may call, each on one port or on any.
#[derive(Clone, Default)]
pub(in crate::sparql) struct Hosts(pub Vec<(Host, Option<u16>)>);

impl Hosts {
    pub(in crate::sparql) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// The URL, if it may be called. It is judged as parsed, and the same value is then used for the request.
    pub(in crate::sparql) fn admit(&self, url: &str) -> Option<Url> {
        let url = Url::parse(url).ok().filter(|url| matches!(url.scheme(), "http" | "https"))?;
        let (host, port) = (url.host()?.to_owned(), url.port_or_known_default());
        self.0.iter().any(|(name, only)| *name == host && (only.is_none() || *only == port)).then_some(url)
    }
}

#[derive(Clone)]
struct Answer {
    variables: Arc<[Variable]>,
    rows: Arc<[Vec<Option<Term>>]>,
}

/// One query's calls. They block, so the query must run on a blocking thread of a Tokio runtime.
pub(super) struct Client {
    hosts: Hosts,
    budget: Arc<Budget>,
    has_silent: bool,
    /// By service and query: the evaluator may ask again for every row of an enclosing pattern.
    answers: Mutex<HashMap<(NamedNode, String), Result<Answer, String>>>,
}

impl Client {
    pub(super) fn new(hosts: Hosts, root: Part<'_>, budget: Arc<Budget>) -> Self {
        let mut has_silent = false;
        root.visit(|part| has_silent |= matches!(part, Part::Pattern(GraphPattern::Service { silent: true, .. })));
        Self { hosts, budget, has_silent, answers: Mutex::default() }
    }

    fn call(&self, service: &str, query: &str) -> Result<Answer, String> {
        let runtime = tokio::runtime::Handle::try_current().map_err(|error| error.to_string())?;
        let mut exchange = Box::pin(self.exchange(service, query));
        loop {
            self.budget.check(0);
            if let Ok(outcome) = runtime.block_on(async { tokio::time::timeout(POLL_INTERVAL, &mut exchange).await }) {
                let (format, body) = outcome?;
                return self.parse(format, &body);
            }
        }
    }

    /// Redirects are followed here, so that each is checked, and so that the query is sent again.
    async fn exchange(&self, service: &str, query: &str) -> Result<(QueryResultsFormat, Vec<u8>), String> {
        let form = form_urlencoded::Serializer::new(String::new()).append_pair("query", query).finish();
        let mut url = self.hosts.admit(service).ok_or("its host is not allowed")?;
        let mut is_elsewhere = false;
        for _ in 0..=MAX_REDIRECTS {
            let request = if is_elsewhere {
                client()?.get(url.clone())
            } else {
                client()?.post(url.clone()).header(CONTENT_TYPE, "application/x-www-form-urlencoded").body(form.clone())
            };
            let response = request.header(ACCEPT, ACCEPTED).send().await.map_err(|error| http::cause(&error))?;
            let location = response.headers().get(LOCATION).and_then(|location| url.join(location.to_str().ok()?).ok());
            match (response.status(), location) {
                (status, Some(next)) if status.is_redirection() => {
                    url = self.hosts.admit(next.as_str()).ok_or("it redirects to a host that is not allowed")?;
                    is_elsewhere |= status == StatusCode::SEE_OTHER;
                }
                (status, _) if status.is_success() => return self.read(response).await,
                (status, _) => return Err(format!("it answered {status}")),
            }
        }
        Err(format!("it redirects more than {MAX_REDIRECTS} times"))
    }

    async fn read(&self, mut response: reqwest::Response) -> Result<(QueryResultsFormat, Vec<u8>), String> {
        let media_type = response.headers().get(CONTENT_TYPE).and_then(|value| value.to_str().ok());
        let format = media_type.and_then(QueryResultsFormat::from_media_type);
        let format = format.ok_or("its answer is not in a SPARQL results format")?;
        let mut body = Vec::new();
        while let Some(chunk) = response.chunk().await.map_err(|error| http::cause(&error))? {
            self.budget.check(body.len() + chunk.len());
            body.extend_from_slice(&chunk);
        }
        Ok((format, body))
    }

    /// The parser's message is left out: it may quote what a private server said.
    fn parse(&self, format: QueryResultsFormat, body: &[u8]) -> Result<Answer, String> {
        const MALFORMED: &str = "its answer is not well-formed SPARQL results";
        let Ok(SliceQueryResultsParserOutput::Solutions(solutions)) =
            QueryResultsParser::from_format(format).for_slice(body)
        else {
            return Err(MALFORMED.into());
        };
        let variables = solutions.variables().into();
        // Their labels mean nothing outside this answer.
        let mut blank_nodes: HashMap<BlankNode, BlankNode> = HashMap::new();
        let mut rows = Vec::new();
        for solution in solutions {
            let solution = solution.map_err(|_| MALFORMED)?;
            self.budget.charge(budget::size_of_row(&solution));
            let mut row = solution.values().to_vec();
            for term in row.iter_mut().flatten() {
                if let Term::BlankNode(node) = term {
                    *node = blank_nodes.entry(node.clone()).or_default().clone();
                }
            }
            rows.push(row);
        }
        Ok(Answer { variables, rows: rows.into() })
    }
}

impl DefaultServiceHandler for Client {
    type Error = io::Error;

    fn handle(
        &self,
        service: &NamedNode,
        pattern: &GraphPattern,
        base_iri: Option<&Iri<String>>,
    ) -> io::Result<QuerySolutionIter<'static>> {
        let query = spargebra::Query::Select { dataset: None, pattern: pattern.clone(), base_iri: base_iri.cloned() };
        let mut answers = self.answers.lock().unwrap_or_else(PoisonError::into_inner);
        let answer = answers.entry((service.clone(), query.to_string())).or_insert_with_key(|(_, query)| {
            self.budget.charge(query.len());
            self.call(service.as_str(), query).map_err(|problem| format!("the service {service} failed: {problem}"))
        });
        match answer.clone() {
            Ok(Answer { variables, rows }) => {
                Ok(QuerySolutionIter::from_tuples(variables, (0..rows.len()).map(move |row| Ok(rows[row].clone()))))
            }
            Err(message) if self.has_silent => Err(io::Error::other(message)),
            // `MINUS` and `EXISTS` would swallow an error, and give a wrong answer.
            Err(message) => budget::stop(ErrorKind::HostUnreachable, message),
        }
    }
}

fn client() -> Result<&'static reqwest::Client, String> {
    static CLIENT: OnceLock<Result<reqwest::Client, String>> = OnceLock::new();
    CLIENT.get_or_init(|| http::client().build().map_err(|error| http::cause(&error))).as_ref().map_err(String::clone)
}
