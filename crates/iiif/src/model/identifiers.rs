//! Identifiers as a document writes them, and the IRIs that they stand for.

use bumpalo::Bump;
use placegraph_jsonld::json::{Span, Value};
use placegraph_jsonld::{Name, NameKind, UNMENDED_ID_PREFIX, iri};
use rustc_hash::FxHashMap;

use crate::presentation::id_value;

/// An identifier as it is written. [`Identifiers`] says which IRI it stands for.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Id<'a> {
    pub written: &'a str,
    pub span: Span,
}

impl<'a> Id<'a> {
    /// Reads a string, or the id of an object. Blank text is no id.
    pub(crate) fn of(value: &Value<'a>) -> Option<Self> {
        let value = if value.is_object() { id_value(value)? } else { value };
        let written = value.as_text().filter(|text| !text.trim().is_empty())?;
        Some(Self { written, span: value.span })
    }

    /// An id that does not stand in the document's text, because it was made up or comes from another document.
    pub(crate) fn without_span(written: &'a str) -> Self {
        Self { written, span: Span::default() }
    }
}

/// Tells which IRI or blank node each id of one document stands for in its graph.
pub(crate) struct Identifiers<'a> {
    /// The document's own id.
    document: Option<Id<'a>>,
    /// The IRIs of the ids that expansion did not take as written, by where each id stands.
    resolved: FxHashMap<Span, &'a str>,
    bump: &'a Bump,
}

impl<'a> Identifiers<'a> {
    pub(crate) fn new(document: Option<Id<'a>>, bump: &'a Bump) -> Self {
        Self { document, resolved: FxHashMap::default(), bump }
    }

    /// The document's own id.
    pub(crate) fn document(&self) -> Option<Id<'a>> {
        self.document
    }

    /// The document's own id, if that stands for an IRI.
    pub(crate) fn document_iri(&self) -> Option<&'a str> {
        self.iri(self.document?)
    }

    /// Whether `id` is the very value that identifies the document, and not merely the same text elsewhere in it.
    pub(crate) fn is_document(&self, id: Id<'_>) -> bool {
        self.document.is_some_and(|document| document.span == id.span)
    }

    /// Records that expansion read the id at `span` as `iri`.
    pub(crate) fn record(&mut self, span: Span, iri: &'a str) {
        self.resolved.insert(span, iri);
    }

    /// The IRI or blank node that an id stands for.
    pub(crate) fn name(&self, id: Id<'a>) -> Name<'a> {
        let name = Name::new(self.resolved.get(&id.span).copied().unwrap_or(id.written));
        if name.kind != NameKind::Invalid {
            return name;
        }
        // Expansion never reached this id, because a key above it is undefined.
        let mended = iri::mend(id.written, self.document.map(|document| document.written));
        Name::new(self.bump.alloc_str(&mended.unwrap_or_else(|| format!("{UNMENDED_ID_PREFIX}{}", id.written))))
    }

    /// The IRI that an id stands for, or none if it stands for a blank node.
    pub(crate) fn iri(&self, id: Id<'a>) -> Option<&'a str> {
        let name = self.name(id);
        (name.kind == NameKind::Iri).then_some(name.text)
    }
}
