//! Ids that are missing or are no IRIs.

use placegraph_jsonld::json::{Editor, Value};
use placegraph_jsonld::{ErrorCode, MADE_LABEL_PREFIX, iri};
use placegraph_text::quoting::Quoted;

use crate::checker::Checker;
use crate::finding::{Findings, rule};
use crate::model::Id;
use crate::presentation::id_value;

rule! {
    /// An identifier is not an absolute IRI: it has a space or another illegal character, is relative, or is null.
    ///
    /// JSON-LD processors drop every statement about the node, in silence, or refuse the document.
    ///
    /// Illegal characters are percent-encoded, and a relative id is resolved against the document's own. Failing that,
    /// the node is a blank node. Prose or HTML where a URL belongs is kept as text. The node's data is always kept.
    IRI_INVALID = "iri-invalid", Error
}

/// An object's id. An id that is empty or no text is reported and removed. An object without an id is given a blank
/// node label, for its places to refer to.
pub(crate) fn identify<'a>(check: &mut Checker<'a>, object: &mut Value<'a>) -> Id<'a> {
    if let Some(id) = Id::of(object) {
        return id;
    }
    if let Some(id) = id_value(object) {
        let what = if id.as_str().is_some() { "empty" } else { id.describe() };
        let problem = format!("The id is {what}, so it names nothing and is left out.");
        let finding = check.report(&IRI_INVALID, id.span, problem);
        finding.advise("Write an HTTP(S) URL, or leave the key out.");
        if id.as_str().is_none() {
            finding.may_be_refused(ErrorCode::InvalidIdValue);
        }
        // The object may have both `id` and `@id`, and the other may be sound.
        let key = if object.get("id").is_some_and(|plain| plain.span == id.span) { "id" } else { "@id" };
        Editor::TREE_ONLY.remove(object, key);
        return identify(check, object);
    }
    check.blanks += 1;
    let written = bumpalo::format!(in check.bump, "{}{}", MADE_LABEL_PREFIX, check.blanks).into_bump_str();
    Editor::annotate(object, "@id", Value::string(written));
    Id { written, span: object.span }
}

/// Reports an id that expansion could not take as written. `read_as` is what expansion took in its place.
pub(crate) fn report_invalid_iri(findings: &mut Findings, written: &Value<'_>, read_as: Option<&str>) {
    let leave_out = "Write an HTTP(S) URL, or leave the key out.";
    let (what, advice) = match written.as_str() {
        None => (format!("The id is {}, not a string", written.describe()), leave_out),
        Some(text) if text.trim().is_empty() => ("A URL is empty".to_owned(), leave_out),
        Some(text) if iri::has_scheme(text.trim()) && read_as != Some(text) => {
            (format!("{} has characters that an IRI cannot", Quoted(text)), "Percent-encode them.")
        }
        Some(text) => (format!("{} is not an absolute IRI", Quoted(text)), "Write a full HTTP(S) URL."),
    };
    let reading = match read_as {
        Some(iri) if iri::is_valid(iri) => format!(" It is read as {}.", Quoted(iri)),
        Some(text) if !text.starts_with("_:") => " It is read as text.".to_owned(),
        Some(_) => " It is read as a blank node.".to_owned(),
        None => String::new(),
    };
    let problem = format!("{what}, so JSON-LD processors lose what is said with it.{reading}");
    findings.add(&IRI_INVALID, written.span, problem).advise(advice);
}
