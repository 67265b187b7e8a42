//! The labels of blank nodes in a service's answer.
//!
//! The formats for results allow any text as a label, and Virtuoso writes `nodeID://b10001`. Oxigraph's parsers take
//! only the labels of Turtle. So each label is spelt in hexadecimal before they see it.

use std::collections::BTreeMap;

use oxigraph::sparql::results::QueryResultsFormat;
use quick_xml::events::{BytesText, Event};
use serde::{Deserialize, Serialize, Serializer};
use serde_json::Value;
use serde_json::value::RawValue;

/// The same results with other labels. `None` if they have no blank nodes, or cannot be read.
pub(super) fn with_valid_labels(body: &[u8], format: QueryResultsFormat) -> Option<Vec<u8>> {
    let text = str::from_utf8(body).ok().filter(|text| text.contains("bnode"))?;
    match format {
        QueryResultsFormat::Json => in_json(text),
        QueryResultsFormat::Xml => in_xml(text),
        _ => None,
    }
}

/// A label that any parser takes. Different labels stay different.
fn valid_label(label: &str) -> String {
    let digits: String = label.bytes().map(|byte| format!("{byte:02x}")).collect();
    format!("node{digits}")
}

#[derive(Deserialize, Serialize)]
struct JsonResults<'a> {
    #[serde(borrow)]
    head: &'a RawValue,
    #[serde(borrow)]
    results: JsonRows<'a>,
}

#[derive(Deserialize, Serialize)]
struct JsonRows<'a> {
    /// The text of each row, which is parsed only while that row is written.
    #[serde(borrow, serialize_with = "relabel_rows")]
    bindings: Vec<&'a RawValue>,
}

fn in_json(text: &str) -> Option<Vec<u8>> {
    serde_json::to_vec(&serde_json::from_str::<JsonResults<'_>>(text).ok()?).ok()
}

fn relabel_rows<S: Serializer>(rows: &[&RawValue], serializer: S) -> Result<S::Ok, S::Error> {
    // A row that is no object becomes `null`, which the parser of results refuses in its turn.
    serializer.collect_seq(rows.iter().map(|row| relabelled_row(row)))
}

fn relabelled_row(row: &RawValue) -> Option<BTreeMap<String, Value>> {
    let mut row: BTreeMap<String, Value> = serde_json::from_str(row.get()).ok()?;
    for term in row.values_mut().filter(|term| term["type"] == "bnode") {
        if let Some(Value::String(label)) = term.get_mut("value") {
            *label = valid_label(label);
        }
    }
    Some(row)
}

fn in_xml(text: &str) -> Option<Vec<u8>> {
    let mut reader = quick_xml::Reader::from_str(text);
    let mut writer = quick_xml::Writer::new(Vec::new());
    loop {
        match reader.read_event().ok()? {
            Event::Eof => return Some(writer.into_inner()),
            Event::Start(start) if start.local_name().as_ref() == b"bnode" => {
                let label = valid_label(reader.read_text(start.name()).ok()?.trim());
                writer.write_event(Event::Start(start.borrow())).ok()?;
                writer.write_event(Event::Text(BytesText::new(&label))).ok()?;
                writer.write_event(Event::End(start.to_end())).ok()?;
            }
            other => writer.write_event(other).ok()?,
        }
    }
}
