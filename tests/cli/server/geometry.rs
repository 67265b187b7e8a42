//! The limits on time and memory, within one call of a geometry function.

use super::*;

/// The positions of a comb whose teeth run north, or east if it is turned.
fn comb(teeth: u32, is_turned: bool) -> String {
    let tooth = |index: u32| [(2 * index, 1), (2 * index, 2 * teeth), (2 * index + 1, 2 * teeth), (2 * index + 1, 1)];
    let corners = (0..teeth).flat_map(tooth).chain([(2 * teeth, 0), (0, 0), (0, 1)]);
    let position = |(x, y): (u32, u32)| if is_turned { format!("{y}e-3 {x}e-3") } else { format!("{x}e-3 {y}e-3") };
    corners.map(position).collect::<Vec<_>>().join(",")
}

/// A query in which `?a` and `?b` are combs that cross four million times, and `?c` and `?d` are their outlines.
fn with_combs(expression: &str) -> String {
    let (north, east) = (comb(1000, false), comb(1000, true));
    format!(
        "SELECT ({expression} AS ?result) {{
           BIND('POLYGON(({north}))'^^geo:wktLiteral AS ?a) BIND('POLYGON(({east}))'^^geo:wktLiteral AS ?b)
           BIND(geof:boundary(?a) AS ?c) BIND(geof:boundary(?b) AS ?d)
           VALUES ?first {{ true false }} }}"
    )
}

#[cfg(target_os = "linux")]
#[test]
fn an_overlay_that_would_not_fit_is_refused_before_it_takes_the_memory() {
    let scratch = Scratch::new();
    scratch.json("a.json", &manifest("a", point(1.0, 2.0)));
    let arguments = ["a.json", "--max-query-memory", "8MB", "--timeout", "1h", "--max-queries", "1"];
    let server = Server::start_with_environment(&scratch, &arguments, &[WITHOUT_HUGE_PAGES]);
    assert_eq!(csv(&server, &with_combs("geof:sfIntersects(?a, ?b)")), (200, "result\r\ntrue\r\ntrue\r\n".into()));
    let before = peak_megabytes(&server);
    for expression in [
        "geof:union(?a, ?b)",
        "geof:intersection(?a, ?b)",
        "geof:difference(?a, ?b)",
        "geof:symDifference(?a, ?b)",
        "geof:union(?c, ?d)",
        "geof:aggUnion(IF(?first, ?a, ?b))",
    ] {
        assert_refused(csv(&server, &with_combs(expression)), 422, "8000000 bytes of memory");
    }
    let growth = peak_megabytes(&server) - before;
    assert!(growth < 40, "{growth} MB");
}

#[test]
fn a_long_computation_gives_up_its_thread() {
    let server = serve(&["--timeout", "500ms", "--max-query-memory", "100GB"]);
    for expression in ["geof:union(?a, ?b)", "geof:sfTouches(?a, ?b)", "geof:metricBuffer(?c, 1)"] {
        assert_refused(csv(&server, &with_combs(expression)), 503, "longer than the limit");
        await_metric(&server, "placegraph_queries_running 0");
    }
    assert!(!server.log.lock().unwrap().contains("panicked"));
}
