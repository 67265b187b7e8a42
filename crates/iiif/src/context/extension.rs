//! The draft guidelines for writing a IIIF extension, applied to its context and to documents that use it.
//!
//! The published navPlace and Georeference contexts depart from the draft, so nothing here is an error.

use std::sync::Arc;

use placegraph_jsonld::json::{Member, Span, Value};
use placegraph_jsonld::{ActiveContext, Step, TermDefinition, built_in, iri};
use placegraph_text::quoting::Quoted;

use super::compiled::CompiledContexts;
use super::known::{Contexts, GEOREFERENCE_URL, NAVPLACE_URL, TEXT_GRANULARITY_URL};
use crate::checker::Checker;
use crate::finding::{Findings, rule};
use crate::presentation::types;

rule! {
    /// An extension's context lacks `"@version": 1.1`.
    ///
    /// A JSON-LD 1.0 processor would then misread its scoped contexts instead of refusing it.
    EXTENSION_VERSION = "extension-version", Warning;

    /// An extension's context defines more than one term in the global scope, prefixes included.
    ///
    /// Each of them can collide with another extension's, or with a later version of IIIF. Define one property, and
    /// the other terms in a context nested under it.
    EXTENSION_GLOBAL_TERMS = "extension-global-terms", Warning;

    /// An extension's context nests its terms under a type instead of under its property.
    ///
    /// A type has only one context, so a second extension replaces the first's; and it does not reach nested nodes.
    EXTENSION_TYPE_SCOPED = "extension-type-scoped", Warning;

    /// An extension's context redefines a term of Presentation 3, of Web Annotation, or of a registered extension such
    /// as navPlace; or a document's own context gives the key of a registered extension another IRI.
    ///
    /// Listed before those contexts it has no effect, and listed after them it changes what standard IIIF means.
    EXTENSION_OVERRIDES = "extension-overrides", Warning;

    /// A document gives several values to an extension property whose definition has no `@container`.
    ///
    /// An extension says that a property can repeat by `"@container": "@set"` or `"@list"`. Without it, clients expect
    /// one value.
    ///
    /// All the values are kept.
    EXTENSION_CARDINALITY = "extension-cardinality", Warning;

    /// The root object of an unregistered extension lacks a single `type` or a language map as its `label`, or its
    /// `profile` is not one full URL.
    ///
    /// These are how someone who does not know the extension can tell what it is.
    EXTENSION_SELF_DESCRIPTION = "extension-self-description", Note;

    /// A document lists an unregistered extension's context after the Web Annotation context.
    ///
    /// It should come first, so that it cannot override that context's terms.
    ///
    /// It is read as written.
    EXTENSION_ORDER = "extension-order", Warning
}

/// An extension in IIIF's registry.
struct RegisteredExtension {
    /// Its name in messages.
    name: &'static str,
    context: &'static str,
    /// The keys that it adds to IIIF.
    keys: &'static [&'static str],
}

const REGISTERED_EXTENSIONS: [RegisteredExtension; 3] = [
    RegisteredExtension { name: "the navPlace extension", context: NAVPLACE_URL, keys: &["navPlace"] },
    RegisteredExtension {
        name: "the Georeference extension",
        context: GEOREFERENCE_URL,
        keys: &["resourceCoords", "transformation"],
    },
    RegisteredExtension {
        name: "the Text Granularity extension",
        context: TEXT_GRANULARITY_URL,
        keys: &["textGranularity"],
    },
];

/// A message names at most so many of the global terms.
const MAX_NAMED_TERMS: usize = 6;

/// Whether a document is a context, with nothing beside it that would make it data.
pub(crate) fn is_context_document(root: &Value<'_>) -> bool {
    let is_remark = |key: &str| {
        matches!(key, "@context" | "comment" | "description" | "version" | "license" | "title")
            || key.starts_with(['_', '$'])
    };
    root.list("@context").iter().any(Value::is_object) && root.members().iter().all(|member| is_remark(member.key))
}

/// Checks the `@context` of a document that is only a context, taking it for an extension's.
pub(crate) fn check_extension_context<'a>(check: &mut Checker<'a>, context: &Value<'a>) {
    let definitions = || context.items().iter().flat_map(Value::members);
    if !definitions().any(|member| member.key == "@version") {
        let problem = "The context does not say that it is JSON-LD 1.1, so older processors will misread it.";
        check.report(&EXTENSION_VERSION, context.span, problem).advise("Add \"@version\": 1.1.");
    }
    let terms: Vec<&Member<'a>> = definitions().filter(|member| !member.key.starts_with('@')).collect();
    let processor = &check.contexts.processor;
    // What keeps it from compiling is reported when it is expanded.
    let Ok(active) = processor.compile_written(context, check.base) else { return };
    let second_term = terms.get(1).map_or(context.span, |second| second.key_span);
    check_global_terms(&mut check.findings, &active, second_term);
    let standard = standard_contexts(check.contexts);
    for term in terms {
        if term.key.starts_with(char::is_uppercase) && term.value.has("@context") {
            let problem = format!(
                "Terms are nested under the type {}, where another extension can replace them.",
                Quoted(term.key)
            );
            let advice = "Nest them under the extension's property.";
            check.report(&EXTENSION_TYPE_SCOPED, term.key_span, problem).advise(advice);
        }
        if let Some(owner) = overridden_context(term.key, &active, &standard) {
            let problem = format!("{} is a term of {owner}, which this context redefines.", Quoted(term.key));
            check.report(&EXTENSION_OVERRIDES, term.key_span, problem).advise("Choose another name.");
        }
    }
}

/// Reports a context that defines more than one term in the global scope.
fn check_global_terms(findings: &mut Findings, active: &ActiveContext, span: Span) {
    let names = active.names();
    if names.len() <= 1 {
        return;
    }
    let shown: Vec<String> = names.iter().take(MAX_NAMED_TERMS).map(|name| Quoted(name).to_string()).collect();
    let more = if names.len() > shown.len() { ", …" } else { "" };
    let problem = format!(
        "{} terms are global ({}{more}), and may collide with other extensions'.",
        names.len(),
        shown.join(", ")
    );
    let advice = "Keep one property global, under its full IRI, and nest the other terms in its `@context`.";
    findings.add(&EXTENSION_GLOBAL_TERMS, span, problem).advise(advice);
}

/// The contexts whose terms an extension must leave alone, each with its name in messages.
fn standard_contexts(contexts: &CompiledContexts) -> Vec<(&'static str, Arc<ActiveContext>)> {
    let compiled = |url: &str| contexts.processor.compile(url.into()).unwrap_or_default();
    let mut standard = vec![
        (Contexts::PRESENTATION_3.name(), compiled(Contexts::PRESENTATION_3.url())),
        (Contexts::ANNOTATION.name(), compiled(Contexts::ANNOTATION.url())),
        // The terms of IIIF that its own context forgets, such as `services`.
        (Contexts::PRESENTATION_3.name(), contexts.gaps().presentation.clone()),
        (Contexts::GEOJSON.name(), compiled(Contexts::GEOJSON.url())),
    ];
    standard.extend(REGISTERED_EXTENSIONS.iter().map(|extension| (extension.name, compiled(extension.context))));
    standard
}

/// The name of the first of the `standard` contexts that defines `term`, if the `extension` defines it unlike any of them.
fn overridden_context(
    term: &str,
    extension: &ActiveContext,
    standard: &[(&'static str, Arc<ActiveContext>)],
) -> Option<&'static str> {
    let own = extension.term(term)?;
    let mut overridden = None;
    for (context, active) in standard {
        let Some(theirs) = active.term(term) else { continue };
        if own.means_the_same_as(theirs) {
            return None;
        }
        overridden.get_or_insert(*context);
    }
    overridden
}

/// Reports an unregistered context that a Presentation 3 document lists after the Web Annotation context.
pub(super) fn check_extension_order<'a>(check: &mut Checker<'a>, context: &Value<'a>) {
    let entries = context.items();
    let mut after = entries.iter().skip_while(|entry| Contexts::named_by(entry) != Contexts::ANNOTATION);
    let is_unregistered = |entry: &&Value<'_>| {
        entry.as_str().is_some_and(|url| !built_in::is_built_in(url)) && Contexts::named_by(entry).is_empty()
    };
    let is_iiif = entries.last().is_some_and(|last| Contexts::named_by(last) == Contexts::PRESENTATION_3);
    if is_iiif && let Some(entry) = after.find(is_unregistered) {
        let problem = "This context comes after the Web Annotation context, and can override its terms.";
        check.report(&EXTENSION_ORDER, entry.span, problem).advise("Move it to the start of `@context`.");
    }
}

/// Checks the use of a property that no standard context defines.
pub(crate) fn check_property(
    contexts: &CompiledContexts,
    term: &TermDefinition,
    value: &Value<'_>,
    trail: &[Step<'_>],
    findings: &mut Findings,
) {
    let Some(key) = trail.last().map(|step| step.key) else { return };
    // If the extension's own context comes earlier, `context-shadows-term` reports the same.
    if !term.is_scoped && term.shadows.is_none() {
        check_registered_key(contexts, key, term, value.span, findings);
    }
    let is_nested = term.is_scoped || trail.iter().any(|step| matches!(step.key, "properties" | "service"));
    // A publisher's copy of a standard context is no extension.
    if is_nested || contexts.gaps().is_standard_term(key) {
        return;
    }
    if value.items().len() > 1 && !term.has_container() {
        let problem = format!(
            "{} has several values, but its definition has no `@container`, so clients will expect one.",
            Quoted(key)
        );
        let advice = "Give it one value, or add \"@container\": \"@set\" to the context.";
        findings.add(&EXTENSION_CARDINALITY, value.span, problem).advise(advice);
    }
    for root in value.items().iter().filter(|item| item.is_object() && !item.has("@value") && !term.takes_a_map()) {
        let wanted = lacks_of_self_description(root);
        if !wanted.is_empty() {
            let problem = format!("The value of the extension property {} does not say what it is.", Quoted(key));
            let advice = format!("Give it {}.", wanted.join(", and "));
            findings.add(&EXTENSION_SELF_DESCRIPTION, root.span, problem).advise(advice);
        }
    }
}

/// Reports the key of a registered extension, if the document's own context gives it another IRI.
fn check_registered_key(
    contexts: &CompiledContexts,
    key: &str,
    own: &TermDefinition,
    span: Span,
    findings: &mut Findings,
) {
    let Some(extension) = REGISTERED_EXTENSIONS.iter().find(|extension| extension.keys.contains(&key)) else { return };
    let registered = contexts.processor.compile(extension.context.into()).unwrap_or_default();
    let is_reported = |findings: &Findings| findings.0.iter().rev().any(|finding| finding.rule == &EXTENSION_OVERRIDES);
    if registered.term(key).is_some_and(|term| term.name() != own.name()) && !is_reported(findings) {
        let iri = own.name().map_or("nothing", |name| name.text);
        let problem = format!(
            "{} is a term of {}, but the context here defines it as {}.",
            Quoted(key),
            extension.name,
            Quoted(iri)
        );
        let advice = format!("List \"{}\" in `@context`, and give your own term another name.", extension.context);
        findings.add(&EXTENSION_OVERRIDES, span, problem).advise(advice);
    }
}

/// What the root object of an extension lacks to say what it is, in words.
fn lacks_of_self_description(root: &Value<'_>) -> Vec<&'static str> {
    let mut wanted = Vec::new();
    if types(root).count() != 1 {
        wanted.push("exactly one `type`");
    }
    if !root.get("label").is_some_and(Value::is_object) {
        wanted.push("a language map as its `label`");
    }
    if root.get("profile").is_some_and(|profile| !profile.as_str().is_some_and(iri::is_http)) {
        wanted.push("one full URL as its `profile`");
    }
    wanted
}
