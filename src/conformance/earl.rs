//! The results of a suite in the Evaluation and Report Language, in which the W3C collects those of implementations.

use std::io::{self, Write};

use oxigraph::model::{Literal, NamedNode};
use oxsdatatypes::DateTime;

use super::results::TestResult;
use crate::report::junit::TestOutcome;

const PREFIXES: &str = "@prefix dc: <http://purl.org/dc/terms/> .
@prefix doap: <http://usefulinc.com/ns/doap#> .
@prefix earl: <http://www.w3.org/ns/earl#> .
@prefix foaf: <http://xmlns.com/foaf/0.1/> .
@prefix xsd: <http://www.w3.org/2001/XMLSchema#> .
";
const SOFTWARE: &str = "<urn:placegraph:software>";
const DEVELOPERS: &str = "<urn:placegraph:developers>";

/// Writes the report as Turtle. `homepage` is that of the software.
pub(super) fn write(results: &[TestResult], homepage: Option<&NamedNode>, out: &mut impl Write) -> io::Result<()> {
    let now = format!("\"{}\"^^xsd:dateTime", DateTime::now());
    writeln!(out, "{PREFIXES}")?;
    // The report has an IRI of its own, since a parser without a base refuses `<>`.
    writeln!(
        out,
        "<urn:placegraph:report> foaf:primaryTopic {SOFTWARE} ;\n  dc:issued {now} ;\n  foaf:maker {DEVELOPERS} .\n"
    )?;
    describe_software(homepage, out)?;
    for result in results {
        let (outcome, why) = match &result.outcome {
            TestOutcome::Passed => ("passed", None),
            TestOutcome::Failed { detail: why, .. } => ("failed", Some(why.as_str())),
            TestOutcome::Skipped(why) => ("inapplicable", Some(*why)),
        };
        let info = why.map(|why| format!(" ; earl:info {}", Literal::new_simple_literal(why))).unwrap_or_default();
        writeln!(
            out,
            "\n[] a earl:Assertion ; earl:assertedBy {SOFTWARE} ; earl:subject {SOFTWARE} ; earl:mode earl:automatic ;"
        )?;
        writeln!(out, "  earl:test <{}> ;", result.iri)?;
        writeln!(out, "  earl:result [ a earl:TestResult ; earl:outcome earl:{outcome} ; dc:date {now}{info} ] .")?;
    }
    Ok(())
}

fn describe_software(homepage: Option<&NamedNode>, out: &mut impl Write) -> io::Result<()> {
    let version = env!("CARGO_PKG_VERSION");
    writeln!(out, "{SOFTWARE} a doap:Project, earl:Software, earl:TestSubject, earl:Assertor ;")?;
    writeln!(out, "  doap:name \"placegraph\" ;")?;
    writeln!(out, "  doap:description {}@en ;", Literal::new_simple_literal(env!("CARGO_PKG_DESCRIPTION")))?;
    writeln!(out, "  doap:programming-language \"Rust\" ;")?;
    writeln!(out, "  doap:license <https://spdx.org/licenses/MIT>, <https://spdx.org/licenses/Apache-2.0> ;")?;
    if let Some(homepage) = homepage {
        writeln!(out, "  doap:homepage {homepage} ;")?;
    }
    writeln!(out, "  doap:developer {DEVELOPERS} ;")?;
    writeln!(out, "  doap:release [ doap:name \"placegraph {version}\" ; doap:revision \"{version}\" ] .\n")?;
    writeln!(out, "{DEVELOPERS} a foaf:Group ;\n  foaf:name \"The developers of placegraph\" .")
}
