//! The contexts that a document's content calls for, and adding those that it lacks.

use placegraph_jsonld::iri;
use placegraph_jsonld::json::{Edit, Editor, Span, Value};

use super::declared::{Declaration, version_of};
use super::gaps::CONTEXT_GAP;
use super::known::Contexts;
use crate::checker::{Checker, Enclosing};
use crate::finding::rule;
use crate::model::{Class, DocumentTraits};

rule! {
    /// The document has no top-level `@context`, or one without the Presentation context that its type needs.
    ///
    /// Without it no key means anything: JSON-LD processors give an empty graph, and viewers cannot tell the version.
    ///
    /// It is read with the contexts that its shape calls for.
    CONTEXT_MISSING = "context-missing", Error, fixable;

    /// `navPlace`, Georeference terms or GeoJSON are used without the context that defines them.
    ///
    /// JSON-LD processors drop them in silence, so other tools see no location at all. The IIIF validator does not
    /// notice.
    ///
    /// The context is added before the others.
    EXTENSION_CONTEXT_MISSING = "extension-context-missing", Error, fixable
}

/// The contexts that some part of a document uses without having them.
#[derive(Clone, Copy, Default)]
pub(crate) struct Needs {
    /// The contexts whose absence is a fault.
    contexts: Contexts,
    /// Where the first of `contexts` is used.
    span: Span,
    /// Contexts that the reading adds for a form that never had one. Their absence is nobody's fault.
    unasked: Contexts,
    /// Contexts that an embedded `@context` lists, and that the enclosing one must take over if that is to be removed.
    to_hoist: Contexts,
    /// The position of the finding whose fix is completed by adding `to_hoist`.
    hoisting_finding: Option<usize>,
}

impl Needs {
    /// The value at `span` uses `context`, which it needs unless that is in force.
    pub(crate) fn of(context: Contexts, span: Span, in_force: Contexts) -> Self {
        Self { contexts: context.without(in_force), span, ..Self::default() }
    }

    /// The reading needs `context` unless that is in force, but nothing is to be reported.
    pub(crate) fn unasked(context: Contexts, in_force: Contexts) -> Self {
        Self { unasked: context.without(in_force), ..Self::default() }
    }

    /// The needs of two parts of a document, of which `self` comes first.
    pub(crate) fn and(self, other: Self) -> Self {
        Self {
            contexts: self.contexts.and(other.contexts),
            span: if self.contexts.is_empty() { other.span } else { self.span },
            unasked: self.unasked.and(other.unasked),
            to_hoist: self.to_hoist.and(other.to_hoist),
            hoisting_finding: self.hoisting_finding.or(other.hoisting_finding),
        }
    }
}

/// The URLs to put in a `@context` for these contexts.
fn entries<'a>(contexts: Contexts) -> impl Iterator<Item = Value<'a>> {
    contexts.fewest().each().map(|context| Value::string(context.url()))
}

/// Adds contexts before and after those of an object.
fn extend<'a>(editor: Editor<'a>, object: &mut Value<'a>, before: Contexts, after: Contexts) -> Option<Edit> {
    let whole = |old: &[Value<'a>]| {
        let mut list: Vec<Value<'a>> = entries(before).chain(old.iter().cloned()).chain(entries(after)).collect();
        if list.len() == 1 { list.remove(0) } else { Value::array(list) }
    };
    match object.get_mut("@context") {
        None => editor.insert(object, 0, "@context", whole(&[])),
        Some(context) if context.is_array() => editor.rearrange(context, |old| {
            // Null clears what comes before it.
            let start = old.iter().rposition(Value::is_null).map_or(0, |null| null + 1);
            old.splice(start..start, entries(before));
            old.extend(entries(after));
        }),
        Some(context) => editor.replace(context, |old| whole(old.items())),
    }
}

/// Whether an object is expanded JSON-LD, which needs no context.
fn is_expanded(object: &Value<'_>) -> bool {
    let is_absolute = |key: &str| key.starts_with('@') || iri::has_scheme(key);
    !object.members().is_empty() && object.members().iter().all(|member| is_absolute(member.key))
}

/// Meets the needs of an object and of everything within it, if its `@context` is the one to do so: that of the root,
/// or one that brings in a Presentation context. Otherwise returns the needs, for an enclosing object to meet.
pub(crate) fn leave_context<'a>(
    check: &mut Checker<'a>,
    traits: &mut DocumentTraits,
    object: &mut Value<'a>,
    class: Class,
    declared: Declaration,
    around: Enclosing,
    needs: Needs,
) -> Needs {
    let is_outermost = declared.contexts.has(Contexts::ANY_PRESENTATION)
        && !around.contexts.has(declared.contexts.without(Contexts::NAVPLACE.and(Contexts::GEOREFERENCE).closure()));
    if !around.is_root && !is_outermost {
        let finding = declared.finding.filter(|_| !declared.to_hoist.is_empty());
        return needs.and(Needs { to_hoist: declared.to_hoist, hoisting_finding: finding, ..Needs::default() });
    }
    let has_context = object.get("@context").is_some_and(|context| !context.items().is_empty());
    let lacks_presentation = class.is_structural() && !declared.contexts.has(Contexts::ANY_PRESENTATION);
    if around.is_root && (!has_context || lacks_presentation) {
        report_missing(check, traits, object, class, needs, declared);
    } else if !needs.contexts.is_empty() {
        report_extension_missing(check, object, needs, declared);
    } else if let Some(finding) = needs.hoisting_finding {
        let edit = extend(check.editor, &mut object.clone(), needs.to_hoist, Contexts::default());
        check.findings.0[finding].fixed_by(edit);
    }
    if !needs.unasked.is_empty() {
        extend(Editor::TREE_ONLY, object, needs.unasked, Contexts::default());
    }
    if declared.contexts.has(Contexts::PRESENTATION_4) {
        stand_in_for_version_4(check, traits, object);
    }
    Needs::default()
}

/// Reports a root without its main context, and adds the one that its shape calls for. If none fits, the document is
/// marked as foreign.
fn report_missing<'a>(
    check: &mut Checker<'a>,
    traits: &mut DocumentTraits,
    object: &mut Value<'a>,
    class: Class,
    needs: Needs,
    declared: Declaration,
) {
    let span = object.get("@context").map_or(object.span, |context| context.span);
    let items_have_contexts = object.list("items").iter().any(|item| item.has("@context"));
    let main = match version_of(object, class) {
        Some(_) if class == Class::AnnotationPage && items_have_contexts => Contexts::ANNOTATION,
        Some(version) => version,
        None if traits.is_geojson => Contexts::GEOJSON,
        None if is_expanded(object) => return,
        None if class != Class::Other => Contexts::PRESENTATION_3,
        None => {
            traits.is_foreign = true;
            let problem = "This is not a IIIF, GeoJSON or JSON-LD document: it has no `@context` and no known `type`.";
            check.report(&CONTEXT_MISSING, span, problem).advise("Nothing was read from it.");
            return;
        }
    };
    if declared.has_unknown || main == Contexts::GEOJSON {
        // The unknown context is reported, and may well be the publisher's copy of this one.
        extend(Editor::TREE_ONLY, object, needs.contexts, main);
        return;
    }
    let problem = match object.get("@context") {
        Some(_) => format!(
            "`@context` lacks the {} context, so other tools will read next to nothing of this document.",
            main.name()
        ),
        None => "The document has no `@context`, so JSON-LD tools will read nothing of it.".to_owned(),
    };
    let edit = extend(check.editor, object, needs.contexts, main);
    let written = object.get("@context").map(|context| context.to_serde().to_string()).unwrap_or_default();
    check.report(&CONTEXT_MISSING, span, problem).advise(format!("Write \"@context\": {written}.")).fixed_by(edit);
}

/// Reports and adds the contexts of extensions that are used without them.
fn report_extension_missing<'a>(check: &mut Checker<'a>, object: &mut Value<'a>, needs: Needs, declared: Declaration) {
    let missing = needs.contexts.fewest();
    let names: Vec<&str> = missing.each().map(Contexts::name).collect();
    let urls: Vec<String> = missing.each().map(|context| format!("\"{}\"", context.url())).collect();
    let doubt = if declared.has_unknown { ", unless the unknown context defines it" } else { "" };
    let problem = format!(
        "{} is used without its context, so other tools will see no location at all{doubt}.",
        names.join(" and ")
    );
    let edit = extend(check.editor, object, missing, Contexts::default());
    let advice = format!("Add {} at the start of `@context`.", urls.join(" and "));
    check.report(&EXTENSION_CONTEXT_MISSING, needs.span, problem).advise(advice).fixed_by(edit);
}

/// Presentation 4 is read with the terms of version 3, so that one query covers both.
fn stand_in_for_version_4<'a>(check: &mut Checker<'a>, traits: &mut DocumentTraits, object: &mut Value<'a>) {
    let version_4 = Contexts::PRESENTATION_4;
    let is_usable = check
        .contexts
        .loader
        .published(version_4.url())
        .is_ok_and(|remote| remote.document["@context"].get("Manifest").is_some());
    let Some(context) = object.get_mut("@context").filter(|_| !is_usable) else { return };
    traits.has_empty_context = true;
    let problem =
        "The published Presentation 4 context is empty, so other JSON-LD tools will read nothing of this document.";
    let advice = "Here it is read with the terms of Presentation 3 and navPlace.";
    check.report(&CONTEXT_GAP, context.span, problem).advise(advice);
    let stand_in = version_4.closure().without(version_4).and(Contexts::PRESENTATION_3);
    Editor::TREE_ONLY.replace(context, |old| {
        let others = old.items().iter().filter(|entry| Contexts::named_by(entry) != version_4).cloned();
        Value::array(others.chain(entries(stand_in)))
    });
}
