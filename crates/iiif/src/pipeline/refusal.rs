//! Saying that JSON-LD processors refuse a document, only where they do.
//!
//! The default reading adds contexts and keeps undefined keys, so it meets faults in places that a processor never
//! reaches. Only the standard reading of the text, which is that of `--exact`, can tell.

use placegraph_jsonld::{self as jsonld, Arena, ExpansionOptions, Processor, json};

use crate::finding::{Findings, Severity};
use crate::terms::{CONTEXT_INVALID, JSONLD_INVALID};

/// Settles the findings that may make processors refuse the document: says so where they do, and lowers the level where
/// they do not. This costs a second reading, but only of a document with such a finding.
pub(super) fn confirm(findings: &mut Findings, processor: &Processor, text: &str, base: Option<&str>) {
    if findings.0.iter().all(|finding| finding.refusal.is_none()) {
        return;
    }
    let arena = Arena::sized_for(text);
    let Ok(parsed) = json::parse(text, &arena.bump) else { return };
    let standard = ExpansionOptions { base, ..ExpansionOptions::default() };
    let error = jsonld::expand(processor, &arena, &parsed.root, standard, &mut ()).err();
    for finding in findings.0.iter_mut().filter(|finding| finding.refusal.is_some()) {
        match &error {
            // Other processors fetch a context that is not at hand here, and what they do then is unknown.
            Some(error) if !error.lacks_context() && finding.refusal == Some(error.code) => {
                finding.problem += " JSON-LD processors refuse the document.";
            }
            None if [&CONTEXT_INVALID, &JSONLD_INVALID].contains(&finding.rule) => {
                finding.at_level(Severity::Warning);
            }
            _ => {}
        }
    }
}
