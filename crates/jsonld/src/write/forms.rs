//! Compacted and flattened JSON-LD: a line for each document, which is read back before it is written.

use std::panic::{self, AssertUnwindSafe};

use crate::json::{self, Kind, Value};
use crate::{self as jsonld, CompactionOptions, Expanded, ExpansionOptions};

pub struct JsonLdForm {
    pub is_flattened: bool,
    /// The text of the `@context` to use in place of each document's own.
    pub context: Option<String>,
}

impl JsonLdForm {
    /// Appends a document's line. If the form cannot hold the document, the line holds it expanded, and this says why.
    pub fn encode(&self, document: Expanded<'_>, out: &mut Vec<u8>) -> Result<(), String> {
        let result = catching_panic(|| self.checked(document)).map(|compacted| json::write_compact(&compacted, out));
        if result.is_err() {
            out.extend(b"{\"@graph\":[");
            for (at, node) in document.nodes.iter().enumerate() {
                out.extend((at > 0).then_some(b','));
                jsonld::write_expanded(&[*node], "", out);
            }
            out.extend(b"]}");
        }
        out.push(b'\n');
        result
    }

    fn checked<'a>(&'a self, document: Expanded<'a>) -> Result<Value<'a>, String> {
        let Expanded { processor, arena, nodes, base, .. } = document;
        let context = match &self.context {
            Some(text) => json::parse(text, &arena.bump).map_err(|error| error.to_string())?.root,
            None => own_context(document),
        };
        let options = CompactionOptions { base, always_graph: self.is_flattened, ..CompactionOptions::default() };
        let arranged = if self.is_flattened { jsonld::flatten(&arena.bump, nodes) } else { Ok(nodes) };
        let compacted = arranged.and_then(|nodes| jsonld::compact(processor, &arena.bump, nodes, &context, options));
        let mut compacted = compacted.map_err(|error| error.to_string())?;
        drop_made_labels(&mut compacted);
        name_structures(&mut compacted);
        compacted.list_mut("@graph").iter_mut().for_each(name_structures);

        let read_back = jsonld::expand(
            processor,
            arena,
            &compacted,
            ExpansionOptions { base, ..ExpansionOptions::default() },
            &mut (),
        );
        let read_back = read_back.map_err(|error| format!("the result would not be valid: {error}"))?;
        jsonld::difference(&arena.bump, nodes, read_back).map_or(Ok(compacted), Err)
    }
}

/// Without the entries that the default reading passed over: the keys were not chosen by them.
fn own_context<'a>(Expanded { processor, root, base, .. }: Expanded<'a>) -> Value<'a> {
    let Some(context) = root.and_then(|root| root.items().iter().find_map(|object| object.get("@context"))) else {
        return Value::new(Kind::Null);
    };
    if processor.compile_written(context, base).is_ok() {
        return context.clone();
    }
    Value::array(processor.usable_entries(context, base).cloned())
}

/// The default reading labels Features and others that have no id, to refer to them from places. No place is written
/// here, and flattening has given new labels.
fn drop_made_labels(value: &mut Value<'_>) {
    match &mut value.kind {
        Kind::Array(items) => items.iter_mut().for_each(drop_made_labels),
        Kind::Object(members) => {
            let is_made = |id: &Value<'_>| id.as_str().is_some_and(|id| id.starts_with("_:@"));
            members.retain(|member| !(matches!(member.key, "id" | "@id") && is_made(&member.value)));
            members.iter_mut().for_each(|member| drop_made_labels(&mut member.value));
        }
        _ => {}
    }
}

/// Presentation 2 has two terms for one property, and compaction takes the shorter, which is right only on a Range.
fn name_structures(node: &mut Value<'_>) {
    let is_manifest = node.list("@type").iter().any(|name| name.as_str() == Some("sc:Manifest"));
    let entries = node.members_mut().iter_mut();
    entries.filter(|member| is_manifest && member.key == "ranges").for_each(|member| member.key = "structures");
}

/// Turns a panic of the `json-ld` crate into an error.
fn catching_panic<T>(work: impl FnOnce() -> Result<T, String>) -> Result<T, String> {
    let result = panic::catch_unwind(AssertUnwindSafe(work));
    result.unwrap_or_else(|_| Err("the JSON-LD library broke down on it".to_owned()))
}
