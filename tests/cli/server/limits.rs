//! Runaway queries, cut-off results and overload.

use reqwest::header::{ACCEPT_ENCODING, CONTENT_ENCODING, CONTENT_LENGTH, RETRY_AFTER};

use super::*;

const IDLE: &str = "placegraph_queries_running 0";
const BUSY: &str = "placegraph_queries_running 1";

/// `10^factors` rows of a kilobyte each.
fn bulky(factors: usize) -> String {
    format!("SELECT ('{}' AS ?text) {{ {} }}", "x".repeat(998), product(factors))
}

#[test]
fn a_runaway_query_gives_up_its_thread() {
    let server = serve(&["--timeout", "150ms"]);
    let count = |patterns: &str| format!("SELECT (COUNT(*) AS ?n) {{ {patterns} }}");
    let numbered = |pattern: &str| (0..30).map(|index| pattern.replace('#', &index.to_string())).collect::<String>();
    let rows = product(15);
    for query in [
        endless(),
        count(&numbered("?s# ?p# ?o# . ")),
        count(&numbered("{ SELECT ?k ?v# { VALUES (?k ?v#) { (0 1) (0 2) (0 3) } } }")),
        count(&numbered("OPTIONAL { VALUES ?v# { 1 2 3 } }")),
        count(&numbered("VALUES ?v# { UNDEF UNDEF UNDEF }")),
        count(&numbered("{ {} UNION {} UNION {} }")),
        count(&numbered("{ SELECT ?unbound { VALUES ?v { 1 2 3 } } }")),
        count(&numbered("?s# (!pg:x|^!pg:x)* ?o# . ")),
        // Parts that are looked up for each row, or joined by hash.
        count(&numbered("{ ?s ?p# ?o# } UNION { ?o# ?p# ?s } ")),
        count(&numbered("GRAPH ?g { ?s# ?p# ?o# } ")),
        count(&format!("?s a ?class {}", numbered("OPTIONAL { ?s ?p# ?o# } "))),
        count(&numbered("?s (!pg:x|^!pg:x)+ ?o# . ")),
        count(&format!("{rows} ?s rdfs:label ?text FILTER pg:hasAnyWord(?text, 'a b')")),
        count(&(numbered("VALUES ?v# { 1 2 3 } BIND(?v# > 0 && EXISTS { ") + &"} AS ?e) FILTER(?e = 0)".repeat(30))),
        format!("SELECT * {{ {rows} }} ORDER BY ?v0"),
        format!("SELECT DISTINCT ?v0 {{ {rows} }}"),
        format!("SELECT ?v0 (SUM(?v1) AS ?n) {{ {rows} }} GROUP BY ?v0"),
        format!("SELECT * {{ {rows} }} OFFSET 99999999999"),
        format!("ASK {{ {rows} FILTER(?v0 + ?v7 + ?v14 < 0) }}"),
        format!("ASK {{ FILTER NOT EXISTS {{ {} }} }}", endless()),
    ] {
        let (status, message) = csv(&server, &query);
        assert!(status == 503 && message.contains("150ms"), "{query}: {status} {message}");
        await_metric(&server, IDLE);
    }
    assert!(!server.log.lock().unwrap().contains("panicked"));
}

#[test]
fn a_query_that_needs_too_much_memory_is_stopped() {
    let server = serve(&["--max-query-memory", "2MB", "--timeout", "1h"]);
    let doubled: String = (0..60).map(|i| format!("BIND(CONCAT(?s{i}, ?s{i}) AS ?s{}) ", i + 1)).collect();
    let (rows, text) = (product(15), "x".repeat(1000));
    let squared = format!("REPLACE(REPLACE(REPLACE(?s, '.', ?s), '.', ?s), '.', '{text}')");
    for query in [
        format!("SELECT * {{ {rows} }} ORDER BY ?v0"),
        format!("SELECT (COUNT(DISTINCT *) AS ?n) {{ {rows} }}"),
        // Both sides of a join by hash are endless.
        format!("ASK {{ {{ SELECT * {{ {rows} }} OFFSET 1 }} {{ SELECT * {{ {rows} }} OFFSET 2 }} }}"),
        format!("SELECT (COUNT(DISTINCT CONCAT(STRUUID(), '{text}')) AS ?n) {{ {rows} }}"),
        format!("SELECT (GROUP_CONCAT(''; SEPARATOR='{text}') AS ?all) {{ {rows} }}"),
        format!("SELECT ?s60 {{ BIND('x' AS ?s0) {doubled} }}"),
        format!("ASK {{ BIND('{text}' AS ?s) FILTER(STRLEN({squared}) > 0) }}"),
        format!("ASK {{ BIND('{text}' AS ?s) FILTER(STRLEN(CONCAT({}?s)) > 0) }}", "?s, ".repeat(5000)),
    ] {
        assert_refused(csv(&server, &query), 422, "2000000 bytes of memory");
    }
    let table = post(&server, DIRECT, &bulky(15)).header(ACCEPT, "text/plain");
    assert_refused(reply(table), 422, "memory");
    // What is let go of is not counted.
    let passing = format!("SELECT (COUNT(*) AS ?n) {{ {} BIND(CONCAT(STR(?v0), '{text}') AS ?s) }}", product(4));
    assert_eq!(csv(&server, &passing), (200, "n\r\n10000\r\n".into()));
}

#[test]
fn the_guard_changes_no_answer() {
    let server = serve(&[]);
    for (query, answer) in [
        ("SELECT (COUNT(*) AS ?a) { VALUES ?x { UNDEF UNDEF } { {} UNION {} UNION {} } }", "6"),
        ("SELECT (COUNT(DISTINCT *) AS ?a) { { VALUES ?x { UNDEF } VALUES ?y { UNDEF } } UNION {} }", "1"),
        ("SELECT (COUNT(*) AS ?a) { VALUES ?x { UNDEF } MINUS { VALUES ?x { UNDEF } {} UNION {} } }", "1"),
        ("SELECT (LANG(CONCAT(?x, REPLACE(?x, 'a', 'b'))) AS ?a) { BIND('a'@pt AS ?x) }", "pt"),
        ("SELECT (COALESCE(CONCAT('a', ?unbound), 'none') AS ?a) {}", "none"),
        ("SELECT (MIN(?x) + SUM(DISTINCT ?x) AS ?a) { VALUES ?x { 1.5 2 2 } }", "5"),
        ("SELECT (GROUP_CONCAT(DISTINCT ?x) AS ?a) { VALUES ?x { 'p' 'p' } }", "p"),
        ("SELECT ?a { VALUES ?a { 1 2 3 } FILTER NOT EXISTS { FILTER(?a = 3) } } ORDER BY (-?a)", "2\r\n1"),
    ] {
        assert_eq!(csv(&server, query), (200, format!("a\r\n{answer}\r\n")), "{query}");
    }
}

#[test]
fn the_text_of_a_query_has_limits() {
    let server = serve(&["--max-query-size", "100", "--max-query-nesting", "3"]);
    assert_eq!(csv(&server, &format!("{:100}", "ASK {{{}}}")).0, 200);
    assert_refused(csv(&server, &format!("{:101}", "ASK {}")), 413, "100 bytes");
    assert_refused(csv(&server, &" ".repeat(5_000_000)), 413, "100 bytes");
    assert_refused(csv(&server, "ASK {{{{}}}}"), 400, "more than 3 deep at line 1, column 8");
}

#[test]
fn the_deepest_nesting_that_can_be_allowed_fits_the_stack() {
    let server = serve(&["--max-query-nesting", "512"]);
    for (open, close) in [("STR(", ")"), ("CONCAT(", ")"), ("(", ")")] {
        let query = format!("SELECT ({}'x'{} AS ?a) {{}}", open.repeat(511), close.repeat(511));
        assert_eq!(csv(&server, &query), (200, "a\r\nx\r\n".into()));
    }
}

#[test]
fn a_query_that_would_never_be_parsed_or_planned_is_refused() {
    let server = serve(&[]);
    let nested = |open: &str, close: &str, depth| format!("{}?s{}", open.repeat(depth), close.repeat(depth));
    let filter = |expression: String| format!("ASK {{ BIND('a' AS ?s) FILTER({expression}) }}");
    let star = |size| format!("ASK {{ {} }}", (0..size).map(|i| format!("?s pg:p ?o{i} . ")).collect::<String>());
    for (query, stage) in [
        (filter(nested("!(", ")", 60)), "parsed"),
        (filter(nested("replace #(\n (", ", 'a', 'b')", 60)), "parsed"),
        (filter(nested("(", " IN (1, 2))", 60)), "planned"),
        (format!("ASK {{ {} {} }}", "?s ?p ?o OPTIONAL { ".repeat(60), "}".repeat(60)), "planned"),
        (star(900), "planned"),
        (format!("ASK {{ ?s ?p ?o {} }}", "OPTIONAL { ?s ?p ?o } ".repeat(400)), "planned"),
    ] {
        assert_refused(csv(&server, &query), 400, stage);
    }
    for query in [filter(nested("REPLACE(", ", 'a', 'b')", 8)), filter("!BOUND(?x) && ".repeat(100) + "true"), star(30)]
    {
        assert_eq!(csv(&server, &query).0, 200, "{query}");
    }
}

#[test]
fn a_large_result_streams_whole() {
    let server = serve(&[]);
    let response = post(&server, DIRECT, &bulky(3)).header(ACCEPT, "text/csv").header(ACCEPT_ENCODING, "identity");
    let response = response.send().unwrap();
    assert!(!response.headers().contains_key(CONTENT_LENGTH));
    assert!(response.text().unwrap() == format!("text\r\n{}", format!("{}\r\n", "x".repeat(998)).repeat(1000)));
    assert!(received(send(&server, "1.0", &bulky(3))).contains("content-length: 1000006\r\n"));
}

#[test]
fn a_result_that_is_cut_off_never_looks_complete() {
    let small = serve(&["--max-result-size", "5kB"]);
    assert_refused(csv(&small, &bulky(1)), 422, "larger than 5000 bytes");

    // With more memory, so much JSON-LD would be held back that it could be refused before any was sent.
    let server = serve(&["--max-result-size", "600kB", "--max-query-memory", "16MB"]);
    let graph = format!("CONSTRUCT {{ [] pg:text '{}' }} {{ {} }}", "x".repeat(1000), product(15));
    let client = crate::harness::client().no_gzip().build().unwrap();
    for (query, formats) in [(bulky(15), "json xml csv tsv geojson"), (graph, "turtle ntriples rdfxml jsonld")] {
        for (format, encoding) in formats.split(' ').flat_map(|format| [(format, "identity"), (format, "gzip")]) {
            let url = format!("{}sparql?{}", server.url, encode(&[("query", &query), ("format", format)]));
            let mut response = client.get(url).header(ACCEPT_ENCODING, encoding).send().unwrap();
            assert_eq!(response.headers().contains_key(CONTENT_ENCODING), encoding == "gzip");
            let mut bytes = Vec::new();
            assert!(response.read_to_end(&mut bytes).is_err(), "{format}, {encoding}");
            if encoding == "gzip" {
                assert!(flate2::read::GzDecoder::new(&*bytes).read_to_end(&mut Vec::new()).is_err(), "{format}");
            }
        }
    }
    assert!(received(send(&server, "1.1", &bulky(15))).ends_with("ask for less with LIMIT\n\r\n"));
    assert!(received(send(&server, "1.0", &bulky(15))).starts_with("HTTP/1.0 422"));
    await_metric(&server, "placegraph_http_incomplete_responses_total{route=\"/sparql\"} 19");
}

#[test]
fn a_query_stops_when_its_client_leaves() {
    let server = serve(&["--timeout", "1h", "--max-result-size", "1000GB"]);
    for query in [endless(), bulky(15)] {
        let client = send(&server, "1.1", &query);
        await_metric(&server, BUSY);
        drop(client);
        await_metric(&server, IDLE);
    }
}

#[test]
fn a_client_that_never_reads_does_not_keep_its_query_running() {
    let server = serve(&["--timeout", "1s", "--max-result-size", "1000GB"]);
    let mut client = send(&server, "1.1", &bulky(15));
    client.read_exact(&mut [0]).unwrap();
    await_metric(&server, IDLE);
    assert!(!received(client).ends_with("\r\n0\r\n\r\n"));
}

#[test]
fn overload_is_refused_while_everything_else_answers() {
    let server = serve(&["--max-queries", "1", "--timeout", "1h"]);
    let _reading_nothing = send(&server, "1.1", &bulky(15));
    await_metric(&server, BUSY);
    let refused = post(&server, DIRECT, "ASK {}").send().unwrap();
    assert_eq!(refused.status(), 503);
    assert!(refused.headers().contains_key(RETRY_AFTER));
    for path in ["health", "", "collections/places/items"] {
        assert_eq!(server.get(path).status(), 200, "/{path}");
    }
}

#[test]
fn a_query_waits_for_a_place() {
    let server = serve(&["--max-queries", "1", "--timeout", "1h"]);
    let first = send(&server, "1.1", &bulky(15));
    await_metric(&server, BUSY);
    let second = send(&server, "1.1", LABELS);
    await_metric(&server, "placegraph_queries_waiting 1");
    drop(first);
    assert!(received(second).ends_with("label\r\na\r\nb\r\n"));
}

#[test]
fn a_connection_that_never_pauses_makes_way() {
    let server = serve(&["--max-connections", "1", "--timeout", "200ms"]);
    let mut greedy = connect(&server);
    let request = format!("GET /sparql?{} HTTP/1.1\r\nHost: localhost\r\n\r\n", encode(&[("query", &endless())]));
    greedy.write_all(request.repeat(50).as_bytes()).unwrap();
    greedy.read_exact(&mut [0]).unwrap();
    let (status, metrics) = reply(get(&server, "metrics", &[]));
    assert!(status == 200 && !metrics.contains("status=\"503\"} 50"), "{metrics}");
}

#[test]
fn idle_connections_make_way() {
    let server = serve(&["--max-connections", "2"]);
    let (silent, mut stalled) = (connect(&server), connect(&server));
    write!(stalled, "POST /sparql HTTP/1.1\r\nHost: localhost\r\nContent-Length: 9\r\n\r\nASK").unwrap();
    assert_eq!(reply(get(&server, "health", &[])), (200, "ok\n".into()));
    assert_eq!(received(silent), "");
}
