//! Naming a document's graph: after its id if it can be, and otherwise after its content.

use bumpalo::Bump;
use placegraph_jsonld::json::{self, Span};
use placegraph_text::digest::Digest;
use placegraph_text::quoting::Quoted;

use super::rules::{DOCUMENT_ID_MISSING, DOCUMENT_ID_REUSED};
use crate::finding::{Findings, Severity};
use crate::model::DocumentTraits;

/// A name for the graph of a document that cannot have its id as one.
pub(super) fn mint<'a>(text: &'a str, base: Option<&str>, bump: &'a Bump) -> &'a str {
    // The name comes from the JSON rather than the text, so that it survives re-indenting.
    let mut compact = Vec::new();
    match json::parse(text, bump) {
        Ok(parsed) => json::write_compact(&parsed.root, &mut compact),
        Err(_) => compact.extend(text.trim().as_bytes()),
    }
    let digest = Digest::of(&[&compact, base.unwrap_or("").as_bytes()]);
    bump.alloc_str(&format!("urn:placegraph:document:{digest}"))
}

/// Reports that a document's graph has the `minted` name because its `id` was taken.
pub(super) fn report_reused(id: &str, minted: &str, span: Span, findings: &mut Findings) {
    let problem = format!(
        "A different document, read earlier, also has the id {}. This one's graph is named <{minted}>.",
        Quoted(id)
    );
    findings.add(&DOCUMENT_ID_REUSED, span, problem).advise("Give each document its own id.");
}

/// Reports that a document's graph has the `minted` name because it has no id. That is a fault only in IIIF.
pub(super) fn report_missing(minted: &str, traits: DocumentTraits, span: Span, findings: &mut Findings) {
    let problem = format!("The document has no absolute id, so its graph is named <{minted}>.");
    let finding = findings.add(&DOCUMENT_ID_MISSING, span, problem);
    if traits.is_iiif {
        finding.advise("Give it its own URL as `id`.");
    } else {
        finding.at_level(Severity::Note);
    }
}
