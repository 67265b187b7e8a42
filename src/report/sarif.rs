//! SARIF 2.1.0, for code scanning.

use std::io::{self, Write};

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};
use placegraph_iiif::finding::{Finding, severity_name};
use placegraph_iiif::pipeline::rules;
use placegraph_jsonld::iri;
use placegraph_jsonld::json::Cursor;
use placegraph_text::encoding;
use serde_json::{Value, json};

use super::{Checked, Reporter, Tally, manual};

const PATH: &AsciiSet = &NON_ALPHANUMERIC.remove(b'/').remove(b'.').remove(b'-').remove(b'_').remove(b'~');

pub(super) struct Sarif<W> {
    out: W,
    has_started: bool,
}

impl<W: Write> Sarif<W> {
    pub(super) fn new(out: W) -> Self {
        Self { out, has_started: false }
    }

    fn start(&mut self) -> io::Result<()> {
        self.has_started = true;
        let rules = rules::all().map(|rule| {
            json!({
                "id": rule.name,
                "shortDescription": {"text": manual::summary(rule)},
                "fullDescription": {"text": literal(&manual::description(rule))},
                "help": {"text": manual::body(rule), "markdown": manual::body(rule)},
                "defaultConfiguration": {"level": severity_name(rule.severity)},
                "properties": {"tags": [rules::group_of(rule).as_str()]},
            })
        });
        let tool = json!({"driver": {"name": "placegraph", "version": env!("CARGO_PKG_VERSION"), "rules": rules.collect::<Value>()}});
        let schema = "https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json";
        write!(
            self.out,
            r#"{{"$schema":"{schema}","version":"2.1.0","runs":[{{"tool":{tool},"columnKind":"unicodeCodePoints","results":["#
        )
    }
}

fn uri(source: &str) -> String {
    if iri::is_http(source) {
        return iri::mend(source, None).unwrap_or_default();
    }
    let path = source.replace(std::path::MAIN_SEPARATOR, "/");
    let scheme = if path.starts_with('/') { "file://" } else { "" };
    format!("{scheme}{}", utf8_percent_encode(path.strip_prefix("./").unwrap_or(&path), PATH))
}

/// In a message, braces mark placeholders (section 3.11.5) and `[text](target)` is a link (3.11.6).
fn literal(message: &str) -> String {
    let text = message.replace('{', "{{").replace('}', "}}");
    if text.contains("](") { text.replace('\\', "\\\\").replace('[', "\\[").replace(']', "\\]") } else { text }
}

/// The end is the column after the last character (section 3.30.8).
fn region(text: &str, finding: &Finding) -> Value {
    let marked = text.get(finding.span.range()).unwrap_or_default();
    let (line, column) = Cursor::new(marked, finding.line, finding.column).advance_to(marked.len());
    json!({"startLine": finding.line, "startColumn": finding.column, "endLine": line, "endColumn": column})
}

impl<W: Write> Reporter for Sarif<W> {
    fn document(&mut self, checked: &Checked<'_>) -> io::Result<()> {
        let received = checked.received.filter(|_| !checked.findings.is_empty());
        let text = received.map(|received| encoding::decode(&received.bytes).0).unwrap_or_default();
        for finding in checked.findings {
            if self.has_started { write!(self.out, ",") } else { self.start() }?;
            let result = json!({
                "ruleId": finding.rule(),
                "ruleIndex": rules::all().position(|rule| rule == finding.rule),
                "level": severity_name(finding.severity),
                "message": {"text": literal(&finding.message())},
                "locations": [{
                    "physicalLocation": {
                        "artifactLocation": {"uri": uri(checked.source)},
                        "region": region(&text, finding),
                    },
                    "logicalLocations": [{"fullyQualifiedName": finding.pointer}],
                }],
            });
            write!(self.out, "\n{result}")?;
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
