//! SARIF 2.1.0, for code scanning.

use std::io::{self, Write};

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};
use placegraph_iiif::finding::{Finding, Rule, severity_name};
use placegraph_iiif::pipeline::rules;
use placegraph_jsonld::iri;
use placegraph_jsonld::json::Cursor;
use placegraph_text::encoding;
use serde_json::{Value, json};

use super::{Checked, Reporter, Tally, manual};

/// The characters of a path that are percent-encoded in a URI: all but `/` and those that RFC 3986 calls unreserved.
const ESCAPED_IN_PATH: &AsciiSet = &NON_ALPHANUMERIC.remove(b'/').remove(b'.').remove(b'-').remove(b'_').remove(b'~');

/// Writes a SARIF log of one run, a result at a time, so that the log need not be held in memory.
pub(super) struct SarifReporter<W> {
    out: W,
    /// Whether [`Self::start`] has been called.
    has_started: bool,
}

impl<W: Write> SarifReporter<W> {
    pub(super) fn new(out: W) -> Self {
        Self { out, has_started: false }
    }

    /// Writes all that comes before the first result, which includes a description of every rule.
    fn start(&mut self) -> io::Result<()> {
        self.has_started = true;
        let rules: Value = rules::all().map(describe_rule).collect();
        let tool = json!({"driver": {"name": "placegraph", "version": env!("CARGO_PKG_VERSION"), "rules": rules}});
        let schema = "https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json";
        write!(
            self.out,
            r#"{{"$schema":"{schema}","version":"2.1.0","runs":[{{"tool":{tool},"columnKind":"unicodeCodePoints","results":["#
        )
    }
}

fn describe_rule(rule: &Rule) -> Value {
    json!({
        "id": rule.name,
        "shortDescription": {"text": manual::summary(rule)},
        "fullDescription": {"text": escape_message(&manual::description(rule))},
        "help": {"text": manual::body(rule), "markdown": manual::body(rule)},
        "defaultConfiguration": {"level": severity_name(rule.severity)},
        "properties": {"tags": [rules::group_of(rule).as_str()]},
    })
}

/// The SARIF result for a finding in the document that has this text.
fn result(source: &str, text: &str, finding: &Finding) -> Value {
    json!({
        "ruleId": finding.rule(),
        "ruleIndex": rules::all().position(|rule| rule == finding.rule),
        "level": severity_name(finding.severity),
        "message": {"text": escape_message(&finding.message())},
        "locations": [{
            "physicalLocation": {
                "artifactLocation": {"uri": uri(source)},
                "region": region(text, finding),
            },
            "logicalLocations": [{"fullyQualifiedName": finding.pointer}],
        }],
    })
}

/// A source's name as a URI. A relative path stays relative.
fn uri(source: &str) -> String {
    if iri::is_http(source) {
        return iri::mend(source, None).unwrap_or_default();
    }
    let path = source.replace(std::path::MAIN_SEPARATOR, "/");
    let scheme = if path.starts_with('/') { "file://" } else { "" };
    format!("{scheme}{}", utf8_percent_encode(path.strip_prefix("./").unwrap_or(&path), ESCAPED_IN_PATH))
}

/// Escapes what has a meaning in a SARIF message: braces mark placeholders (section 3.11.5), and `[text](target)` is a
/// link (section 3.11.6).
fn escape_message(message: &str) -> String {
    let text = message.replace('{', "{{").replace('}', "}}");
    if text.contains("](") { text.replace('\\', "\\\\").replace('[', "\\[").replace(']', "\\]") } else { text }
}

/// Where in `text` a finding is. A region ends at the column after its last character (section 3.30.8).
fn region(text: &str, finding: &Finding) -> Value {
    let marked = text.get(finding.span.range()).unwrap_or_default();
    let (line, column) = Cursor::new(marked, finding.line, finding.column).advance_to(marked.len());
    json!({"startLine": finding.line, "startColumn": finding.column, "endLine": line, "endColumn": column})
}

impl<W: Write> Reporter for SarifReporter<W> {
    fn document(&mut self, checked: &Checked<'_>) -> io::Result<()> {
        if checked.findings.is_empty() {
            return Ok(());
        }
        let (text, _encoding) = encoding::decode(checked.received.map_or(&[], |received| &received.bytes));
        for finding in checked.findings {
            if self.has_started {
                write!(self.out, ",")?;
            } else {
                self.start()?;
            }
            write!(self.out, "\n{}", result(checked.source, &text, finding))?;
        }
        Ok(())
    }

    fn finish(&mut self, _: &Tally) -> io::Result<()> {
        if !self.has_started {
            self.start()?;
        }
        writeln!(self.out, "\n]}}]}}")?;
        self.out.flush()
    }
}
