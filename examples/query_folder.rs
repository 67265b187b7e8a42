//! Loads a folder of IIIF documents, and asks which Manifests are nearest to Lisbon.
//!
//! `cargo run --example query_folder -- samples`

const NEAREST: &str = r#"
    SELECT ?manifest (ROUND(MIN(?distance)) AS ?km) {
      ?place pg:manifest ?manifest ; geo:asWKT ?wkt .
      BIND(geof:distance(?wkt, "POINT(-9.1393 38.7223)"^^geo:wktLiteral, uom:kilometre) AS ?distance)
    } GROUP BY ?manifest ORDER BY ?km LIMIT 5"#;

#[allow(clippy::print_stdout, clippy::print_stderr, reason = "this is a program")]
fn main() -> Result<(), Box<dyn std::error::Error>> {
    let folder = std::env::args_os().nth(1).unwrap_or_else(|| "samples".into());
    let graph = placegraph::Reader::new().load([folder])?;
    for (file, finding) in graph.findings() {
        eprintln!("{file}:{}: {}: {}", finding.line(), finding.severity(), finding.message());
    }
    let answer: serde_json::Value = serde_json::from_str(&graph.query(NEAREST)?)?;
    for row in answer["results"]["bindings"].as_array().into_iter().flatten() {
        let value = |variable: &str| row[variable]["value"].as_str().unwrap_or_default();
        println!("{:>6} km  {}", value("km"), value("manifest"));
    }
    Ok(())
}
