//! Language tags and language maps.

use placegraph_jsonld::Step;
use placegraph_jsonld::json::{Member, Span, Value};
use placegraph_text::quoting::Quoted;

use crate::checker::{Checker, Enclosing};
use crate::context::known::Contexts;
use crate::finding::{Findings, rule};

rule! {
    /// A language is not a BCP 47 tag (`@none`, `en_GB`, `true`), or a bare string stands where a language map, or
    /// an array in one, belongs.
    ///
    /// JSON-LD processors drop text whose tag is ill-formed, and viewers may show no label.
    ///
    /// The text is always kept: under the tag that was meant if that is certain, else without one.
    LANGUAGE_TAG = "language-tag", Warning
}

/// Reports text in a language map that is not in an array. Presentation 3 requires the array, but JSON-LD takes `{"en":
/// "x"}` for `{"en": ["x"]}`, so expansion sees no fault.
pub(crate) fn check_language_map<'a>(check: &mut Checker<'a>, member: &Member<'a>, around: Enclosing) {
    if !matches!(member.key, "label" | "summary" | "value") || !around.contexts.has(Contexts::PRESENTATION_3) {
        return;
    }
    let is_bare = |entry: &&Member<'_>| entry.value.as_str().is_some() && !entry.key.starts_with('@');
    if let Some(entry) = member.value.members().iter().find(is_bare) {
        let problem = format!(
            "The text under {} is not in an array, so viewers may show only its first letter, or nothing.",
            Quoted(entry.key)
        );
        check.report(&LANGUAGE_TAG, entry.value.span, problem).advise("Put it in square brackets.");
    }
}

/// Reports a value that expansion met where a language map belongs. `trail` is the path of keys to the value.
pub(crate) fn report_not_language_map(findings: &mut Findings, value: &Value<'_>, trail: &[Step<'_>]) {
    let mut keys = trail.iter().rev().map(|step| step.key);
    let key = keys.next().unwrap_or_default();
    let outer = keys.next();
    // A TextualBody's or a selector's `value` is a string, though the context gives it the container of a label.
    let wants_map = matches!(key, "label" | "summary")
        || (key == "value" && matches!(outer, Some("metadata" | "requiredStatement")));
    if wants_map {
        let problem = format!(
            "`{key}` has {} where a language map of strings belongs, so viewers may not show it.",
            value.describe()
        );
        let advice = "Write {\"en\": [\"…\"]}, or {\"none\": [\"…\"]} if it has no language.";
        findings.add(&LANGUAGE_TAG, value.span, problem).advise(advice);
    }
}

/// Reports an ill-formed language tag. `read_as` is the tag that was meant, if that is certain.
pub(crate) fn report_invalid_tag(findings: &mut Findings, tag: &str, span: Span, read_as: Option<&str>) {
    let cost = if tag == "@none" { "viewers may not show" } else { "other tools may lose" };
    let problem = format!("{} is not a language tag, so {cost} this text.", Quoted(tag));
    let advice = match read_as {
        Some(_) => format!("Write \"{}\".", tag.trim().replace('_', "-")),
        None => "Write a BCP 47 tag such as \"en\", or \"none\".".to_owned(),
    };
    findings.add(&LANGUAGE_TAG, span, problem).advise(advice);
}
