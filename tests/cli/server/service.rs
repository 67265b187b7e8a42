//! `SERVICE`, against servers that the tests start.

use std::net::TcpListener;
use std::sync::Arc;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::SeqCst;

use super::*;

const REMOTE: &str = "SELECT ?label { SERVICE <URL> { ?m a iiif_prezi:Manifest ; rdfs:label ?label } } ORDER BY ?label";

fn authority(url: &str) -> &str {
    url.split('/').nth(2).unwrap()
}

/// Gives every request the same response, and counts the connections.
fn mock(response: String) -> (String, Arc<AtomicUsize>) {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let (url, calls) = (format!("http://{}/", listener.local_addr().unwrap()), Arc::new(AtomicUsize::new(0)));
    let counter = calls.clone();
    std::thread::spawn(move || {
        for mut stream in listener.incoming().flatten() {
            counter.fetch_add(1, SeqCst);
            let _ = stream.read(&mut [0; 4096]).and_then(|_| stream.write_all(response.as_bytes()));
            let _ = stream.read_to_end(&mut Vec::new());
        }
    });
    (url, calls)
}

fn redirect(to: &str) -> (String, Arc<AtomicUsize>) {
    mock(format!("HTTP/1.1 302 Found\r\nLocation: {to}\r\nContent-Length: 0\r\nConnection: close\r\n\r\n"))
}

#[test]
fn nothing_is_fetched_by_default() {
    let (server, (url, calls)) = (serve(&[]), mock(String::new()));
    assert_refused(csv(&server, &REMOTE.replace("URL", &url)), 403, "--allow-service");
    let variable = format!("ASK {{ BIND(<{url}> AS ?s) SERVICE SILENT ?s {{}} }}");
    assert_refused(csv(&server, &variable), 403, "--allow-service");
    assert_eq!(csv(&server, &format!("SELECT ?s FROM <{url}> {{ ?s ?p ?o }}")), (200, "s\r\n".into()));
    assert_eq!(calls.load(SeqCst), 0);
}

#[test]
fn an_allowed_host_is_called_even_through_a_redirect() {
    let (server, remote) = (serve(&["--allow-service", "127.0.0.1"]), serve(&[]));
    let endpoint = format!("{}sparql", remote.url);
    for url in [&endpoint, &redirect(&endpoint).0] {
        assert_eq!(csv(&server, &REMOTE.replace("URL", url)), (200, "label\r\na\r\nb\r\n".into()));
    }
}

#[test]
fn no_other_host_is_reached() {
    let (other, calls) = mock(String::new());
    let (allowed, redirects) = redirect(&other);
    let server = serve(&["--allow-service", authority(&allowed)]);
    let disguised = format!("http://{}@{}/", authority(&allowed), authority(&other));
    for url in [&other, &disguised, &allowed.replace("http:", "ftp:")] {
        assert_refused(csv(&server, &REMOTE.replace("URL", url)), 403, "not allowed");
    }
    let variable = format!("ASK {{ BIND(<{other}> AS ?s) LATERAL {{ SERVICE ?s {{}} }} }}");
    assert_refused(csv(&server, &variable), 502, "not allowed");
    assert_refused(csv(&server, &REMOTE.replace("URL", &allowed)), 502, "redirects to a host that is not allowed");
    assert_eq!((redirects.load(SeqCst), calls.load(SeqCst)), (1, 0));
}

#[test]
fn a_failing_service_is_an_error_unless_it_is_silent() {
    let server = serve(&["--allow-service", "127.0.0.1"]);
    let (url, calls) = mock("HTTP/1.1 500 Oops\r\nContent-Length: 0\r\nConnection: close\r\n\r\n".into());
    let hidden = format!("SELECT * {{ BIND(1 AS ?n) MINUS {{ SERVICE <{url}> {{ ?s ?p ?n }} }} }}");
    assert_refused(csv(&server, &hidden), 502, "answered 500");
    let silent =
        format!("SELECT ?n {{ VALUES ?n {{ 1 2 }} FILTER EXISTS {{ SERVICE SILENT <{url}> {{ ?s ?p ?n }} }} }}");
    assert_eq!(csv(&server, &silent), (200, "n\r\n1\r\n2\r\n".into()));
    assert_eq!(calls.load(SeqCst), 2);
}

#[test]
fn a_silent_service_does_not_hide_the_failure_of_another() {
    let server = serve(&["--allow-service", "127.0.0.1"]);
    let (url, _) = mock("HTTP/1.1 500 Oops\r\nContent-Length: 0\r\nConnection: close\r\n\r\n".into());
    let service = format!("<{url}> {{ ?s ?p ?n }}");
    for operator in ["MINUS", "FILTER NOT EXISTS"] {
        let query = format!("ASK {{ BIND(1 AS ?n) SERVICE SILENT {service} {operator} {{ SERVICE {service} }} }}");
        assert_refused(csv(&server, &query), 502, "answered 500");
        let unnamed = format!("ASK {{ BIND(1 AS ?n) {operator} {{ SERVICE ?where {{ ?s ?p ?n }} }} }}");
        assert_refused(csv(&server, &unnamed), 400, "SERVICE ?where needs an IRI");
    }
}

#[test]
fn a_service_is_asked_what_the_query_says() {
    let (server, remote) = (serve(&["--allow-service", "127.0.0.1"]), serve(&[]));
    let service = format!("SERVICE <{}sparql>", remote.url);
    for (pattern, answer) in [
        ("VALUES ?century { 19 } BIND((?century - 1) * 100 AS ?n)", "1800"),
        ("BIND(10 - (4 - 3) - -(1 + 1) AS ?n)", "11"),
        ("{ FILTER(!BOUND(?n)) } VALUES ?n { 1 }", "1"),
        ("SELECT (SUM(?x) * 2 AS ?n) { VALUES (?k ?x) { (1 2) (1 3) (2 9) } } GROUP BY ?k HAVING (COUNT(*) > 1)", "10"),
        ("SELECT ?n { [] a iiif_prezi:Manifest ; rdfs:label ?n } ORDER BY DESC(?n) LIMIT 1", "b"),
    ] {
        let query = format!("SELECT ?n {{ {service} {{ {pattern} }} }}");
        assert_eq!(csv(&server, &query), (200, format!("n\r\n{answer}\r\n")), "{pattern}");
    }
    // The service has its own graphs.
    let in_graph =
        format!("SELECT ?n {{ GRAPH <urn:x:g> {{ {service} {{ <https://example.org/a> rdfs:label ?n }} }} }}");
    assert_eq!(csv(&server, &in_graph), (200, "n\r\na\r\n".into()));
}

#[test]
fn a_variable_may_name_the_service() {
    let (server, remote) = (serve(&["--allow-service", "127.0.0.1"]), serve(&[]));
    let values = format!("VALUES ?endpoint {{ <{}sparql> }}", remote.url);
    let service = "SERVICE ?endpoint { BIND(1 AS ?n) }";
    let place = "?place geo:asWKT ?wkt FILTER(geof:sfEquals(?wkt, 'POINT(1 2)'^^geo:wktLiteral))";
    for (pattern, rows) in [
        (format!("{values} {service}"), "1\r\n"),
        (format!("{service} {values}"), "1\r\n"),
        (format!("{values} OPTIONAL {{ {service} }}"), "1\r\n"),
        (format!("{values} {{ {service} }} UNION {{ {service} }}"), "1\r\n1\r\n"),
        (format!("{values} VALUES ?n {{ 1 2 }} {service}"), "1\r\n"),
        (format!("{values} VALUES ?n {{ 1 2 }} FILTER NOT EXISTS {{ {service} }}"), "2\r\n"),
        (format!("{place} {values} {service}"), "1\r\n"),
        (
            format!("{place} BIND(IRI(CONCAT('{}sparql', SUBSTR(STR(?wkt), 99))) AS ?endpoint) {service}", remote.url),
            "1\r\n",
        ),
        ("BIND(3 AS ?n) SERVICE SILENT ?endpoint { ?s ?p ?o }".to_owned(), "3\r\n"),
    ] {
        assert_eq!(csv(&server, &format!("SELECT ?n {{ {pattern} }}")), (200, format!("n\r\n{rows}")), "{pattern}");
    }
}

#[test]
fn a_service_may_label_blank_nodes_as_it_likes() {
    let server = serve(&["--allow-service", "127.0.0.1"]);
    let labels = ["nodeID://b1", "nodeID://b2", "nodeID://b1"];
    let json = labels.map(|label| format!(r#"{{"part": {{"value": "{label}", "type": "bnode"}}}}"#)).join(",");
    let json = format!(
        r#"{{"head": {{"link": [], "vars": ["part"]}}, "results": {{"ordered": true, "bindings": [{json}]}}}}"#
    );
    let xml = labels.map(|label| format!(r#"<result><binding name="part"><bnode>{label}</bnode></binding></result>"#));
    let xml = format!(
        r#"<sparql xmlns="http://www.w3.org/2005/sparql-results#">
           <head><variable name="part"/></head><results>{}</results></sparql>"#,
        xml.concat()
    );
    for (syntax, body) in [("json", json), ("xml", xml)] {
        let headers = format!("Content-Type: application/sparql-results+{syntax}\r\nContent-Length: {}", body.len());
        let (url, _) = mock(format!("HTTP/1.1 200 OK\r\n{headers}\r\nConnection: close\r\n\r\n{body}"));
        let query = format!(
            "SELECT (COUNT(*) AS ?rows) (COUNT(DISTINCT ?part) AS ?nodes)
             {{ SERVICE <{url}> {{ ?map dcterms:hasPart ?part }} FILTER(isBlank(?part)) }}"
        );
        assert_eq!(csv(&server, &query), (200, "rows,nodes\r\n3,2\r\n".into()), "{syntax}");
    }
}

#[test]
fn a_service_that_never_answers_does_not_keep_the_thread() {
    let server = serve(&["--allow-service", "127.0.0.1", "--timeout", "300ms"]);
    assert_refused(csv(&server, &REMOTE.replace("URL", &mock(String::new()).0)), 503, "300ms");
    await_metric(&server, "placegraph_queries_running 0");
}
