//! The SPARQL Protocol, the service description and the Graph Store.

use oxigraph::io::{RdfFormat, RdfParser};

use super::*;

const A: &str = "https://example.org/a";

#[test]
fn a_query_may_be_sent_in_all_three_ways() {
    let server = serve(&[]);
    for request in [
        get(&server, "sparql", &[("query", LABELS)]),
        post(&server, FORM, &encode(&[("query", LABELS)])),
        post(&server, "application/sparql-query; charset=UTF-8", LABELS),
    ] {
        assert_eq!(reply(request.header(ACCEPT, "text/csv")), (200, "label\r\na\r\nb\r\n".into()));
    }
}

#[test]
fn the_request_dataset_replaces_that_of_the_query() {
    let server = serve(&[]);
    let query = "SELECT ?m ?g FROM <https://example.org/b>
                 { { ?m a iiif_prezi:Manifest } UNION { GRAPH ?g { ?m a iiif_prezi:Manifest } } }";
    for (parameter, graph) in [("default-graph-uri", ""), ("named-graph-uri", A)] {
        let request = get(&server, "sparql", &[("query", query), ("format", "csv"), (parameter, A)]);
        assert_eq!(reply(request), (200, format!("m,g\r\n{A},{graph}\r\n")));
    }
}

#[test]
fn the_default_format_suits_the_query() {
    let server = serve(&[]);
    for (query, content_type) in
        [("ASK {}", "application/sparql-results+json"), ("CONSTRUCT WHERE { ?s ?p ?o }", "text/turtle; charset=utf-8")]
    {
        assert_eq!(post(&server, DIRECT, query).send().unwrap().headers()[CONTENT_TYPE], content_type);
    }
}

#[test]
fn a_bad_request_gets_its_status_and_a_reason() {
    let server = serve(&[]);
    let (ask, query) = (("query", "ASK {}"), |parameters: &[_]| get(&server, "sparql", parameters));
    for (request, status, reason) in [
        (post(&server, FORM, ""), 400, "exactly one"),
        (query(&[]).header(ACCEPT, "application/sparql-results+json"), 400, "exactly one"),
        (query(&[ask, ask]), 400, "exactly one"),
        (query(&[("query", "ASK {\n?")]), 400, "line 2, column"),
        (query(&[ask, ("named-graph-uri", "a b")]), 400, "IRI"),
        (post(&server, FORM, "query=ASK{?s ?p '%E9'}"), 400, "UTF-8"),
        (query(&[("query", "CLEAR ALL")]), 403, "read-only"),
        (post(&server, FORM, "update=CLEAR+ALL"), 403, "read-only"),
        (post(&server, "application/sparql-update", ""), 403, "read-only"),
        (get(&server, "absent", &[]), 404, "nothing"),
        (server.request(Method::PUT, "sparql"), 405, "read-only"),
        (query(&[ask]).header(ACCEPT, "image/png"), 406, "text/csv"),
        (post(&server, "text/plain", "ASK {}"), 415, "sparql-query"),
        (get(&server, "store", &[]), 400, "one graph"),
        (get(&server, "store", &[("graph", "a> {} }")]), 400, "IRI"),
        (get(&server, "store", &[("graph", "urn:example:absent")]), 404, "no graph"),
        (server.request(Method::DELETE, "store?default"), 405, "read-only"),
    ] {
        assert_refused(reply(request), status, reason);
    }
}

/// The triples of a response, which must be in the format that was asked for.
fn triples(request: RequestBuilder, media_type: &str) -> Vec<String> {
    let response = request.header(ACCEPT, media_type).send().unwrap();
    assert!(response.headers()[CONTENT_TYPE].to_str().unwrap().starts_with(media_type));
    let parser = RdfParser::from_format(RdfFormat::from_media_type(media_type).unwrap());
    parser.for_reader(response).map(|quad| quad.unwrap().to_string()).collect()
}

#[test]
fn a_graph_is_read_in_every_rdf_format() {
    let server = serve(&[]);
    let label =
        |name| format!("<https://example.org/{name}> <http://www.w3.org/2000/01/rdf-schema#label> \"{name}\"@en");
    for name in ["n-triples", "n-quads", "trig", "rdf+xml", "ld+json"] {
        let graph = triples(get(&server, "store", &[("graph", A)]), &format!("application/{name}"));
        assert!(graph.contains(&label("a")) && !graph.contains(&label("b")), "{name}: {graph:?}");
    }
    let all = triples(server.request(Method::GET, "store?default"), "text/turtle");
    assert!(all.contains(&label("a")) && all.contains(&label("b")));
    assert_eq!(reply(server.request(Method::HEAD, "store?default")), (200, String::new()));
}

#[test]
fn the_service_describes_itself() {
    let server = serve(&["--max-query-size", "10"]);
    let description = triples(server.request(Method::GET, "sparql"), "application/rdf+xml").join("\n");
    for statement in [
        &format!("#endpoint> <{}sparql>", server.url),
        "#UnionDefaultGraph>",
        "#extensionAggregate> <http://www.opengis.net/def/function/geosparql/aggUnion>",
        "#resultFormat> <http://www.w3.org/ns/formats/SPARQL_Results_CSV>",
    ] {
        assert!(description.contains(statement), "{statement} is not in {description}");
    }
    assert!(!description.contains("BasicFederatedQuery"));
}

#[test]
fn rows_may_be_shuffled() {
    let (status, text) = csv(&serve(&[]), &format!("SELECT * {{ {} }} ORDER BY RAND()", product(3)));
    let rows: std::collections::HashSet<_> = text.lines().collect();
    assert_eq!((status, rows.len(), text.lines().next()), (200, 1001, Some("v0,v1,v2")));
}

#[test]
fn a_hint_comes_in_a_header_that_the_query_cannot_break() {
    let server = serve(&[]);
    let hints = |query| {
        let response = post(&server, DIRECT, query).send().unwrap();
        assert_eq!(response.status(), 200);
        response.headers().get_all("placegraph-hint").iter().map(|hint| hint.to_str().unwrap().to_owned()).collect()
    };
    let found: Vec<_> = hints(r"ASK { ?place geo:asWKT 'POINT(1 é\r\n%)'^^geo:wktLiteral }");
    assert!(found.len() == 1 && found[0].contains("POINT(1 %C3%A9") && !found[0].contains(','), "{found:?}");
    assert_eq!(hints(LABELS), [""; 0]);
}

#[test]
fn relative_iris_are_resolved_against_the_endpoint() {
    let (server, query) =
        (serve(&["--public-url", "https://example.org/places/"]), "SELECT (<#x> AS ?a) (IRI('../a') AS ?b) {}");
    assert_eq!(csv(&server, query), (200, format!("a,b\r\nhttps://example.org/places/sparql#x,{A}\r\n")));
    let (_, own) = csv(&server, &format!("BASE <https://example.com/b/> {query}"));
    assert_eq!(own, "a,b\r\nhttps://example.com/b/#x,https://example.com/a\r\n");
}

#[test]
fn a_property_that_rdf_xml_cannot_write_is_no_fault_of_the_server() {
    let server = serve(&[]);
    let ask = |statement: &str| {
        let request = post(&server, DIRECT, &format!("CONSTRUCT {{ <{A}> {statement} }} {{}}"));
        reply(request.header(ACCEPT, "application/rdf+xml"))
    };
    for statement in ["<urn:x:1920> 1", "<https://example.org/> 1", "<urn:x:µ> 1", "rdf:li 1", "a <urn:x:1920>"] {
        assert_refused(ask(statement), 422, "Turtle");
    }
    let (status, xml) = ask("a <urn:x:Map> ; <urn:x:a1920> 1 ; a <urn:x:1920> ; <urn:x:地名> 2");
    assert!(status == 200 && roxmltree::Document::parse(&xml).is_ok(), "{xml}");
}
