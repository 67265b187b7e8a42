//! Compacted, flattened and framed JSON-LD, with a line for each document.
//!
//! Compaction can lose or change data under some contexts. So each result is expanded again and compared with the
//! original before it is written.

use std::panic::{self, AssertUnwindSafe};

use crate::difference::{Difference, difference};
use crate::json::{self, Kind, SyntaxError, Value};
use crate::{
    Arena, CompactionOptions, Expanded, ExpansionOptions, Frame, FrameError, Item, JsonLdError, MADE_LABEL_PREFIX,
    Processor, compact, expand, flatten, write_expanded,
};

/// The compacted or flattened form in which documents are to be written.
pub struct JsonLdForm {
    /// Whether a document is flattened before it is compacted.
    pub is_flattened: bool,
    /// The text of the `@context` to use in place of each document's own.
    pub context: Option<String>,
}

/// Why a document could not be written in a [`JsonLdForm`] or by a [`JsonLdFrame`].
#[derive(Debug, thiserror::Error)]
pub enum FormError {
    /// The form's own context, or the frame, is not JSON.
    #[error(transparent)]
    ContextSyntax(#[from] SyntaxError),
    /// Flattening or compaction failed.
    #[error(transparent)]
    Processing(#[from] JsonLdError),
    /// Framing failed.
    #[error(transparent)]
    Framing(#[from] FrameError),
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

impl FormError {
    /// Where the fault is in the text of a context or a frame, if that is known.
    pub fn offset(&self) -> Option<usize> {
        match self {
            Self::ContextSyntax(error) => Some(error.offset),
            Self::Framing(FrameError::Processing(error)) if !error.span.range().is_empty() => {
                Some(error.span.start as usize)
            }
            _ => None,
        }
    }
}

/// A frame by which documents are to be written.
pub struct JsonLdFrame {
    text: String,
}

impl JsonLdFrame {
    /// The frame with this text, if it is a valid one.
    pub fn new(text: String, processor: &Processor) -> Result<Self, FormError> {
        let arena = Arena::default();
        let root = json::parse(&text, &arena.bump)?.root;
        Frame::read(processor, &arena, &root, None)?;
        drop(root);
        Ok(Self { text })
    }

    /// Appends a document's line. If the document cannot be framed, it appends nothing.
    pub fn write_line(&self, document: Expanded<'_>, out: &mut Vec<u8>) -> Result<(), FormError> {
        let Expanded { processor, arena, nodes, base, .. } = document;
        let root = json::parse(&self.text, &arena.bump)?.root;
        let framed = without_panics(|| {
            let frame = Frame::read(processor, arena, &root, base)?;
            let nested = frame.nest(nodes)?;
            let mut framed = frame.compact(nested, CompactionOptions { base, ..CompactionOptions::default() })?;
            rename_all_ranges_to_structures(&mut framed);
            check_against(nested, &framed, document)?;
            Ok(framed)
        })?;
        json::write_compact(&framed, out);
        out.push(b'\n');
        Ok(())
    }
}

fn without_panics<T>(work: impl FnOnce() -> Result<T, FormError>) -> Result<T, FormError> {
    panic::catch_unwind(AssertUnwindSafe(work)).unwrap_or(Err(FormError::Panic))
}

/// Fails unless `compacted`, which was made of some nodes of `document`, states the same as those `nodes`.
fn check_against<'a>(nodes: &[Item<'a>], compacted: &'a Value<'a>, document: Expanded<'a>) -> Result<(), FormError> {
    let Expanded { processor, arena, base, .. } = document;
    let options = ExpansionOptions { base, ..ExpansionOptions::default() };
    let read_back = expand(processor, arena, compacted, options, &mut ()).map_err(FormError::InvalidResult)?;
    difference(&arena.bump, nodes, read_back).map_or(Ok(()), |difference| Err(FormError::Changed(difference)))
}

impl JsonLdForm {
    /// Appends a document's line. If the form cannot hold the document, the line holds it expanded, and the error says
    /// why.
    pub fn write_line(&self, document: Expanded<'_>, out: &mut Vec<u8>) -> Result<(), FormError> {
        let result = without_panics(|| self.checked_form(document));
        match &result {
            Ok(compacted) => json::write_compact(compacted, out),
            Err(_) => write_as_expanded_graph(document, out),
        }
        out.push(b'\n');
        result.map(drop)
    }

    /// The document in this form, once that is known to state the same.
    fn checked_form<'a>(&'a self, document: Expanded<'a>) -> Result<Value<'a>, FormError> {
        let compacted = self.unchecked_form(document)?;
        check_against(document.nodes, &compacted, document)?;
        Ok(compacted)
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
        rename_all_ranges_to_structures(&mut compacted);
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

fn rename_all_ranges_to_structures(document: &mut Value<'_>) {
    rename_ranges_to_structures(document);
    document.list_mut("@graph").iter_mut().for_each(rename_ranges_to_structures);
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
