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
fn a_service_that_never_answers_does_not_keep_the_thread() {
    let server = serve(&["--allow-service", "127.0.0.1", "--timeout", "300ms"]);
    assert_refused(csv(&server, &REMOTE.replace("URL", &mock(String::new()).0)), 503, "300ms");
    await_metric(&server, "placegraph_queries_running 0");
}
