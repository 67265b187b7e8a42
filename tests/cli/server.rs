//! `serve` as a client sees it, over loopback.

mod downloads;
mod geometry;
mod http;
mod limits;
mod memory;
mod protocol;
mod service;

use std::io::{Read, Write};
use std::net::TcpStream;
use std::time::Duration;

use reqwest::Method;
use reqwest::blocking::RequestBuilder;
use reqwest::header::{ACCEPT, CONTENT_TYPE};

use crate::harness::{Scratch, Server, manifest, point};

const FORM: &str = "application/x-www-form-urlencoded";
const DIRECT: &str = "application/sparql-query";
const LABELS: &str = "SELECT ?label { ?m a iiif_prezi:Manifest ; rdfs:label ?label } ORDER BY ?label";
/// Only so that a broken server fails a test, where it would otherwise hang it.
const FOREVER: Duration = Duration::from_secs(120);

/// A server of two Manifests, `https://example.org/a` and `b`.
fn serve(flags: &[&str]) -> Server {
    let scratch = Scratch::new();
    scratch.json("a.json", &manifest("a", point(1.0, 2.0))).json("b.json", &manifest("b", point(3.0, 4.0)));
    Server::start(&scratch, &[&["a.json", "b.json"], flags].concat())
}

fn encode(parameters: &[(&str, &str)]) -> String {
    form_urlencoded::Serializer::new(String::new()).extend_pairs(parameters).finish()
}

fn get(server: &Server, path: &str, parameters: &[(&str, &str)]) -> RequestBuilder {
    server.request(Method::GET, &format!("{path}?{}", encode(parameters))).timeout(FOREVER)
}

fn post(server: &Server, content_type: &str, body: &str) -> RequestBuilder {
    server.request(Method::POST, "sparql").header(CONTENT_TYPE, content_type).body(body.to_owned()).timeout(FOREVER)
}

fn reply(request: RequestBuilder) -> (u16, String) {
    let response = request.send().unwrap();
    (response.status().as_u16(), response.text().unwrap())
}

fn csv(server: &Server, query: &str) -> (u16, String) {
    reply(post(server, DIRECT, query).header(ACCEPT, "text/csv"))
}

#[track_caller]
fn assert_refused((status, message): (u16, String), expected: u16, reason: &str) {
    assert!(status == expected && message.contains(reason), "expected {expected} `{reason}`: {status} {message}");
}

/// The patterns of a cross product with `10^factors` rows.
fn product(factors: usize) -> String {
    (0..factors).map(|index| format!("VALUES ?v{index} {{ 0 1 2 3 4 5 6 7 8 9 }} ")).collect()
}

fn endless() -> String {
    format!("SELECT (COUNT(*) AS ?n) {{ {} }}", product(15))
}

fn connect(server: &Server) -> TcpStream {
    let stream = TcpStream::connect(server.url.trim_start_matches("http://").trim_end_matches('/')).unwrap();
    stream.set_read_timeout(Some(FOREVER)).unwrap();
    stream
}

/// Sends a query for CSV, and reads nothing.
fn send(server: &Server, version: &str, query: &str) -> TcpStream {
    let (mut stream, target) = (connect(server), encode(&[("query", query), ("format", "csv")]));
    write!(stream, "GET /sparql?{target} HTTP/{version}\r\nHost: localhost\r\nConnection: close\r\n\r\n").unwrap();
    stream
}

fn received(mut stream: TcpStream) -> String {
    let mut bytes = Vec::new();
    stream.read_to_end(&mut bytes).unwrap();
    String::from_utf8_lossy(&bytes).into_owned()
}

/// With huge pages, one byte may take 2 MB, and the same query seems to grow by anything from 17 to 37 MB.
#[cfg(target_os = "linux")]
const WITHOUT_HUGE_PAGES: (&str, &str) = ("MIMALLOC_ALLOW_THP", "0");

/// The most memory that the server has held so far.
#[cfg(target_os = "linux")]
fn peak_megabytes(server: &Server) -> usize {
    let status = std::fs::read_to_string(format!("/proc/{}/status", server.child.id())).unwrap();
    let field = status.lines().find_map(|line| line.strip_prefix("VmHWM:")).unwrap();
    field.split_whitespace().next().unwrap().parse::<usize>().unwrap() / 1000
}

#[track_caller]
fn eventually(what: &str, mut holds: impl FnMut() -> bool) {
    let pause = Duration::from_millis(20);
    for _ in 0..FOREVER.div_duration_f64(pause) as usize {
        if holds() {
            return;
        }
        std::thread::sleep(pause);
    }
    panic!("this never happened: {what}");
}

#[track_caller]
fn await_metric(server: &Server, line: &str) {
    eventually(line, || server.get("metrics").text().unwrap().lines().any(|found| found == line));
}
