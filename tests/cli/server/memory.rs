//! `--max-query-memory`, against the memory that the process really takes.

use super::*;

#[cfg(target_os = "linux")]
#[test]
fn no_query_takes_much_more_than_the_limit() {
    let ask = |server: &Server, query: &str, format: &str| {
        let mut response = post(server, FORM, &encode(&[("query", query), ("format", format)])).send().unwrap();
        (response.status().as_u16(), response.copy_to(&mut std::io::sink()).unwrap() / 1_000_000)
    };
    // A thousand different texts of 60 kB.
    let texts = |start: &str, filling: &str, end: &str| {
        let filling = filling.repeat(60_000);
        format!("{} BIND(CONCAT('{start}', STR(?v0), STR(?v1), STR(?v2), '{filling}{end}') AS ?text)", product(3))
    };
    let many = |count: usize, part: &str| (0..count).map(|n| part.replace('#', &n.to_string())).collect::<String>();
    let shapes = texts("LINESTRING(1 1, 0 0.", " ", ")") + " BIND(STRDT(?text, geo:wktLiteral) AS ?shape)";
    let count = |filter: &str| format!("SELECT (COUNT(*) AS ?n) {{ {shapes} FILTER({filter}) }}");
    let construct = format!("CONSTRUCT {{ pg:a pg:text ?text }} {{ {} }}", texts("", "x", ""));
    let properties = format!("CONSTRUCT {{ pg:a ?p 1 }} {{ {} BIND(IRI(?text) AS ?p) }}", texts("urn:", "x", ""));
    let wide = format!("SELECT {} {{ BIND('{}' AS ?s) }}", many(300, "(?s AS ?c#) "), "x".repeat(300_000));
    let patterns = format!("ASK {{ ?s ?p ?o FILTER(COALESCE({} true)) }}", many(200, r"REGEX(?o, '\\w{15}#'), "));
    let groups = format!("SELECT {} {{ {} }} GROUP BY ?v0 ?v1 ?v2", many(400, "(SUM(#) AS ?c#) "), product(3));
    let scratch = Scratch::new();
    scratch.json("a.json", &manifest("a", point(1.0, 2.0))).json("b.json", &manifest("b", point(3.0, 4.0)));
    let arguments = ["a.json", "b.json", "--max-query-memory", "4MB", "--timeout", "1h"];
    for (name, query, format, expected) in [
        ("triples", &construct, "turtle", (200, 60)),
        ("properties", &properties, "jsonld", (200, 60)),
        ("shapes", &count("geof:sfIntersects(?shape, ?shape)"), "csv", (200, 0)),
        ("calls", &count("geof:isSimple(?shape)"), "csv", (200, 0)),
        ("columns", &wide, "csv", (422, 0)),
        ("patterns", &patterns, "csv", (422, 0)),
        ("groups", &groups, "csv", (422, 0)),
    ] {
        // A server for each, since the allocator keeps some of what each thread has freed.
        let server = Server::start_with_environment(&scratch, &arguments, &[WITHOUT_HUGE_PAGES]);
        assert_eq!(ask(&server, &count("true"), "csv").0, 200);
        let before = peak_megabytes(&server);
        assert_eq!(ask(&server, query, format), expected, "{name}");
        let growth = peak_megabytes(&server) - before;
        assert!(growth < 20, "{name}: {growth} MB");
    }
}

#[test]
fn the_limit_holds_for_the_graph_store() {
    let (tight, small) = (serve(&["--max-query-memory", "100"]), serve(&["--max-query-memory", "20kB"]));
    for graph in [("default", ""), ("graph", "https://example.org/a")] {
        assert_refused(reply(get(&tight, "store", &[graph])), 422, "100 bytes of memory");
        assert_eq!(reply(get(&small, "store", &[graph])).0, 200);
    }
}

#[test]
fn the_limit_holds_for_a_client_that_cannot_take_a_stream() {
    let server = serve(&["--max-query-memory", "1MB"]);
    let response = received(send(&server, "1.0", &format!("SELECT * {{ {} }}", product(6))));
    assert!(response.starts_with("HTTP/1.0 422") && response.contains("1000000 bytes of memory"), "{response:.200}");
}
