//! Compacted and flattened JSON-LD, with a line for each document.
//!
//! Compaction can lose or change data under some contexts. So each result is expanded again and compared with the
//! original before it is written.

use std::panic::{self, AssertUnwindSafe};

use crate::difference::{Difference, difference};
use crate::json::{self, Kind, SyntaxError, Value};
use crate::{
    CompactionOptions, Expanded, ExpansionOptions, JsonLdError, MADE_LABEL_PREFIX, compact, expand, flatten,
    write_expanded,
};

/// The compacted or flattened form in which documents are to be written.
pub struct JsonLdForm {
    /// Whether a document is flattened before it is compacted.
    pub is_flattened: bool,
    /// The text of the `@context` to use in place of each document's own.
    pub context: Option<String>,
}

/// Why a document could not be written in a [`JsonLdForm`].
#[derive(Debug, thiserror::Error)]
pub enum FormError {
    /// The form's own context is not JSON.
    #[error(transparent)]
    ContextSyntax(#[from] SyntaxError),
    /// Flattening or compaction failed.
    #[error(transparent)]
    Processing(#[from] JsonLdError),
    /// The result could not be expanded again.
    #[error("the result would not be valid: {0}")]
    InvalidResult(JsonLdError),
    /// The result does not state what the document did.
    #[error(transparent)]
    Changed(Difference),
    /// The `json-ld` crate panicked.
    #[error("the JSON-LD library broke down on it")]
    Panic,
}

impl JsonLdForm {
    /// Appends a document's line. If the form cannot hold the document, the line holds it expanded, and the error says
    /// why.
    pub fn write_line(&self, document: Expanded<'_>, out: &mut Vec<u8>) -> Result<(), FormError> {
        let caught = panic::catch_unwind(AssertUnwindSafe(|| self.checked_form(document)));
        let result = caught.unwrap_or(Err(FormError::Panic));
        match &result {
            Ok(compacted) => json::write_compact(compacted, out),
            Err(_) => write_as_expanded_graph(document, out),
        }
        out.push(b'\n');
        result.map(drop)
    }

    /// The document in this form, once that is known to state the same.
    fn checked_form<'a>(&'a self, document: Expanded<'a>) -> Result<Value<'a>, FormError> {
        let Expanded { processor, arena, nodes, base, .. } = document;
        let compacted = self.unchecked_form(document)?;
        let options = ExpansionOptions { base, ..ExpansionOptions::default() };
        let read_back = expand(processor, arena, &compacted, options, &mut ()).map_err(FormError::InvalidResult)?;
        match difference(&arena.bump, nodes, read_back) {
            Some(difference) => Err(FormError::Changed(difference)),
            None => Ok(compacted),
        }
    }

    fn unchecked_form<'a>(&'a self, document: Expanded<'a>) -> Result<Value<'a>, FormError> {
        let Expanded { processor, arena, nodes, base, .. } = document;
        let context = match &self.context {
            Some(text) => json::parse(text, &arena.bump)?.root,
            None => own_context(document),
        };
        let nodes = if self.is_flattened { flatten(&arena.bump, nodes)? } else { nodes };
        let options = CompactionOptions { base, always_graph: self.is_flattened, ..CompactionOptions::default() };
        let mut compacted = compact(processor, &arena.bump, nodes, &context, options)?;
        drop_made_labels(&mut compacted);
        rename_ranges_to_structures(&mut compacted);
        for node in compacted.list_mut("@graph") {
            rename_ranges_to_structures(node);
        }
        Ok(compacted)
    }
}

/// Writes a document's expanded nodes as one object, under `@graph`.
fn write_as_expanded_graph(document: Expanded<'_>, out: &mut Vec<u8>) {
    out.extend(b"{\"@graph\":[");
    for (index, node) in document.nodes.iter().enumerate() {
        // `write_expanded` would put a line end between the nodes.
        if index > 0 {
            out.push(b',');
        }
        write_expanded(&[*node], "", out);
    }
    out.extend(b"]}");
}

/// The document's own `@context`, or null if it has none. The faulty entries that the lenient reading passed over are
/// left out, since they had no part in the meaning of the document's keys.
fn own_context<'a>(document: Expanded<'a>) -> Value<'a> {
    let Expanded { processor, root, base, .. } = document;
    let Some(context) = root.and_then(|root| root.items().iter().find_map(|object| object.get("@context"))) else {
        return Value::new(Kind::Null);
    };
    if processor.compile_written(context, base).is_ok() {
        return context.clone();
    }
    Value::array(processor.usable_entries(context, base))
}

/// Removes the ids that the IIIF reader made up so that places could refer to their nodes. No place is written here, so
/// nothing refers to them. A flattened document has none, since flattening gives new labels.
fn drop_made_labels(value: &mut Value<'_>) {
    match &mut value.kind {
        Kind::Array(items) => items.iter_mut().for_each(drop_made_labels),
        Kind::Object(members) => {
            members.retain(|member| !(matches!(member.key, "id" | "@id") && is_made_label(&member.value)));
            for member in members {
                drop_made_labels(&mut member.value);
            }
        }
        _ => {}
    }
}

fn is_made_label(id: &Value<'_>) -> bool {
    id.as_str().is_some_and(|id| id.starts_with(MADE_LABEL_PREFIX))
}

/// Gives a Presentation 2 Manifest's Ranges their proper key. `ranges` and `structures` are two terms for one property,
/// and compaction takes the shorter, which is right only on a Range.
fn rename_ranges_to_structures(node: &mut Value<'_>) {
    let is_manifest = node.list("@type").iter().any(|name| name.as_str() == Some("sc:Manifest"));
    if !is_manifest {
        return;
    }
    for member in node.members_mut() {
        if member.key == "ranges" {
            member.key = "structures";
        }
    }
}
