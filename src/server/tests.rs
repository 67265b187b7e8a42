//! The server as a client sees it, over loopback.

use reqwest::blocking::{Client, RequestBuilder};
use reqwest::header::{ACCEPT, CONTENT_TYPE};
use tokio::runtime::Runtime;

use super::*;
use crate::store::Store;

const COUNT: &str = "SELECT (COUNT(*) AS ?n) { ?s ?p ?o }";
const FORM: &str = "application/x-www-form-urlencoded";

struct Server {
    origin: String,
    client: Client,
    _runtime: Runtime,
}

impl Server {
    fn start(timeout: Duration) -> Self {
        let store = Store::from_turtle(&[("a", ":s :p 1, 2, 3 ."), ("b", ":s :p 3, 4 .")]);
        let runtime = Runtime::new().unwrap();
        let listener = tokio::net::TcpListener::bind("127.0.0.1:0");
        let listener = runtime.block_on(listener).unwrap();
        let origin = format!("http://{}", listener.local_addr().unwrap());
        runtime.spawn(axum::serve(listener, router(Engine::new(store), timeout)).into_future());
        Self { origin, client: Client::builder().no_proxy().build().unwrap(), _runtime: runtime }
    }

    fn patient() -> Self {
        Self::start(Duration::from_secs(60))
    }

    fn get(&self, path: &str) -> RequestBuilder {
        self.client.get(format!("{}{path}", self.origin))
    }

    fn query(&self, parameters: &[(&str, &str)]) -> RequestBuilder {
        self.get(&format!("/sparql?{}", encode(parameters)))
    }

    fn post(&self, content_type: &str, body: &str) -> RequestBuilder {
        let request = self.client.post(format!("{}/sparql", self.origin));
        request.header(CONTENT_TYPE, content_type).body(body.to_owned())
    }
}

fn encode(parameters: &[(&str, &str)]) -> String {
    form_urlencoded::Serializer::new(String::new()).extend_pairs(parameters).finish()
}

fn reply(request: RequestBuilder) -> (u16, String) {
    let response = request.send().unwrap();
    (response.status().as_u16(), response.text().unwrap())
}

#[test]
fn a_query_may_be_sent_in_all_three_ways() {
    let server = Server::patient();
    for request in [
        server.query(&[("query", COUNT)]),
        server.post(FORM, &encode(&[("query", COUNT)])),
        server.post("application/sparql-query; charset=UTF-8", COUNT),
    ] {
        let request = request.header(ACCEPT, "text/csv");
        assert_eq!(reply(request), (200, "n\r\n4\r\n".into()));
    }
}

#[test]
fn the_request_dataset_replaces_that_of_the_query() {
    let server = Server::patient();
    let query = "SELECT (COUNT(*) AS ?n) FROM <http://example.org/a>
                 { { ?s ?p ?o } UNION { GRAPH ?g { ?s ?p 4 } } }";
    for (parameter, count) in [("default-graph-uri", 2), ("named-graph-uri", 1)] {
        let graph = (parameter, "http://example.org/b");
        let request = server.query(&[("query", query), ("format", "csv"), graph]);
        assert_eq!(reply(request), (200, format!("n\r\n{count}\r\n")));
    }
}

#[test]
fn the_default_format_suits_the_query() {
    let server = Server::patient();
    for (query, content_type) in
        [("ASK {}", "application/sparql-results+json"), ("CONSTRUCT WHERE { ?s ?p ?o }", "text/turtle; charset=utf-8")]
    {
        let response = server.query(&[("query", query)]).send().unwrap();
        assert_eq!(response.headers()[CONTENT_TYPE], content_type);
    }
}

#[test]
fn a_bad_request_gets_its_status_and_a_reason() {
    let server = Server::patient();
    let ask = ("query", "ASK {}");
    let too_long = " ".repeat(MAX_QUERY_BYTES + 1);
    for (request, status, reason) in [
        (server.query(&[]), 400, "exactly one"),
        (server.query(&[ask, ask]), 400, "exactly one"),
        (server.query(&[("query", "ASK {\n?")]), 400, "line 2"),
        (server.query(&[ask, ("named-graph-uri", "a b")]), 400, "IRI"),
        (server.query(&[("query", "CLEAR ALL")]), 403, "read-only"),
        (server.post(FORM, "update=CLEAR+ALL"), 403, "read-only"),
        (server.post("application/sparql-update", ""), 403, "read-only"),
        (server.query(&[ask]).header(ACCEPT, "image/png"), 406, "text/csv"),
        (server.post("application/sparql-query", &too_long), 413, "longer"),
        (server.post("text/plain", "ASK {}"), 415, "sparql-query"),
    ] {
        let (found, message) = reply(request);
        assert_eq!(found, status, "{message}");
        assert!(message.contains(reason), "{message}");
    }
}

#[test]
fn a_runaway_query_is_stopped() {
    let server = Server::start(Duration::from_millis(200));
    let product: String = (0..20).map(|i| format!("?s ?p ?o{i} . ")).collect();
    let query = format!("SELECT (COUNT(*) AS ?n) {{ {product} }}");
    let (status, message) = reply(server.query(&[("query", &query)]));
    assert_eq!(status, 503);
    assert!(message.contains("200ms"), "{message}");
    // Dropping the runtime waits for the query's thread, so this test ends only if it stopped.
}

#[test]
fn health_and_home_answer() {
    let server = Server::patient();
    assert_eq!(reply(server.get("/health")), (200, "ok\n".into()));
    assert!(reply(server.get("/")).1.contains("/sparql"));
}
