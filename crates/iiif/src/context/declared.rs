//! The checks on an `@context` as it is written.

use placegraph_jsonld::json::{Editor, Span, Value};
use placegraph_jsonld::{ErrorCode, iri};
use placegraph_text::quoting::Quoted;

use super::extension::check_extension_order;
use super::known::{Contexts, intended_url};
use crate::checker::{Checker, Enclosing};
use crate::finding::rule;
use crate::model::Class;
use crate::presentation::types;
use crate::terms::CONTEXT_INVALID;

rule! {
    /// A known context is named by a URL that is not its own: `https` for `http`, a misspelling, or a retired address.
    ///
    /// Clients recognise contexts by their exact URL, and JSON-LD processors stop at one that does not answer.
    ///
    /// It is read as the known context.
    CONTEXT_URL = "context-url", Warning, fixable;

    /// A document in the shape of Presentation 3 has the Presentation 2 context, or the reverse.
    ///
    /// Viewers choose how to read a document by its context, and in RDF its labels and structure are lost.
    ///
    /// It is read with the context of its shape.
    CONTEXT_VERSION = "context-version", Error, fixable;

    /// The Presentation 3 context is not the last in `@context`.
    ///
    /// Presentation 3 section 4.6 requires that, because a later context overrides an earlier one. After it, the navPlace
    /// context changes nothing, but the Georeference and Web Annotation contexts redefine `label` and so destroy every
    /// label. The finding says which is the case.
    ///
    /// The Presentation 3 context is moved to the end.
    CONTEXT_ORDER = "context-order", Error, fixable;

    /// The Presentation 3 context stands again on a resource inside a document that is already under it.
    ///
    /// Presentation 3 section 4.6 forbids `@context` on embedded resources. A version 2 service with its own context is
    /// not this fault, nor is a plain Web Annotation page whose items each carry theirs.
    ///
    /// It is read as written. The fix moves any extension context to the top, and removes the rest.
    CONTEXT_EMBEDDED = "context-embedded", Error, fixable;

    /// `@context` is not the first key of the document.
    ///
    /// Presentation 3 section 4.6 says that it should be, for the sake of readers that stream. The RDF is the same.
    ///
    /// It is read as written.
    CONTEXT_NOT_FIRST = "context-not-first", Note;

    /// An extension's or a publisher's own context stands on an embedded resource, instead of at the top of a Presentation 3 document.
    ///
    /// Section 4.6 allows `@context` only at the top, and clients look for extensions there. It also comes after the
    /// Presentation context in effect, so it can override that one's terms. A service's own context is not this fault.
    ///
    /// It is read as written.
    CONTEXT_MISPLACED = "context-misplaced", Warning;

    /// A Presentation 3 resource has `@id` or `@type` instead of `id` or `type`.
    ///
    /// The RDF is the same, but section 4.6 leaves `@context` as the only such key, and viewers look for the plain ones.
    ///
    /// It is read as written.
    KEYWORD_KEY = "keyword-key", Warning, fixable
}

/// A message names at most so many of the terms that are redefined.
const MAX_NAMED_TERMS: usize = 5;

/// What an object's own `@context` provides.
#[derive(Clone, Copy, Default)]
pub(crate) struct Declaration {
    /// The standard contexts that it names, includes or copies.
    pub contexts: Contexts,
    /// It has an entry that cannot be read, which might define anything.
    pub has_unknown: bool,
    /// Contexts for an enclosing `@context` to take over, so that this one can go.
    pub to_hoist: Contexts,
    /// The position of the finding whose fix waits for `to_hoist` to be taken over.
    pub finding: Option<usize>,
}

/// The version of the Presentation API that an object's keys and type belong to.
pub(crate) fn version_of(object: &Value<'_>, class: Class) -> Option<Contexts> {
    let has = |key| object.has(key);
    if types(object).any(|name| name.starts_with("sc:") || name == "oa:Annotation") || has("sequences") {
        return (!has("items")).then_some(Contexts::PRESENTATION_2);
    }
    (class != Class::Other && (has("type") || has("items"))).then_some(Contexts::PRESENTATION_3)
}

/// Whether an entry of `@context` names a Presentation context, even by a wrong URL.
pub(crate) fn names_presentation(entry: &Value<'_>) -> bool {
    let is_presentation = |entry: &Value<'_>| Contexts::named_by(entry).has(Contexts::ANY_PRESENTATION);
    is_presentation(entry)
        || entry.as_str().and_then(intended_url).is_some_and(|url| is_presentation(&Value::string(url)))
}

/// Checks and mends an object's `@context`, if it has one, and says what that provides. The walk calls this before it
/// goes into the object, and [`leave_context`](super::needed::leave_context) afterwards.
pub(crate) fn enter_context<'a>(
    check: &mut Checker<'a>,
    object: &mut Value<'a>,
    class: Class,
    around: Enclosing,
) -> Declaration {
    let Some(position) = object.members().iter().position(|member| member.key == "@context") else {
        return Declaration::default();
    };
    let version = version_of(object, class);
    let member = &mut object.members_mut()[position];
    let key_span = member.key_span;
    let context = &mut member.value;
    check_nested_arrays(check, context);
    for entry in context.items_mut() {
        check_url(check, entry);
    }
    if let Some(version) = version {
        check_version(check, context, version);
    }
    check_order(check, context);
    check_extension_order(check, context);
    let mut declaration = declaration_of(check, context);
    if around.is_root && position > 0 && declaration.contexts.has(Contexts::PRESENTATION_3) {
        let problem = "`@context` is not the first key, which readers that stream rely on.";
        check.report(&CONTEXT_NOT_FIRST, key_span, problem).advise("Move it to the top.");
    }
    if around.contexts.has(Contexts::PRESENTATION_3)
        && context.items().iter().any(|entry| Contexts::named_by(entry) == Contexts::PRESENTATION_3)
    {
        report_embedded(check, object, key_span, around.contexts, &mut declaration);
    } else if around.contexts.has(Contexts::PRESENTATION_3)
        && class != Class::Other
        && !declaration.contexts.has(Contexts::PRESENTATION_2)
    {
        let problem = "A context is on an embedded resource, where clients will not look for it.";
        let advice = "List it in the `@context` at the top, before the Presentation context.";
        check.report(&CONTEXT_MISPLACED, key_span, problem).advise(advice);
    }
    declaration
}

/// Reports `@id` and `@type` on a Presentation 3 resource. Only the text is fixed, since the RDF is the same.
pub(crate) fn check_keyword_keys<'a>(check: &mut Checker<'a>, object: &Value<'a>) {
    // A version 2 resource may be referred to in its own form.
    if types(object).any(|name| name.starts_with("sc:")) {
        return;
    }
    for member in object.members().iter().filter(|member| matches!(member.key, "@id" | "@type")) {
        let plain = &member.key[1..];
        if !object.has(plain) {
            let edit = check.editor.rename(&mut member.clone(), plain);
            let problem = format!("Presentation 3 has `{plain}`, not `{}`, so viewers will not find it.", member.key);
            check.report(&KEYWORD_KEY, member.key_span, problem).advise(format!("Write \"{plain}\".")).fixed_by(edit);
        }
    }
}

/// Reports arrays within the array of a `@context`, and flattens them.
fn check_nested_arrays<'a>(check: &mut Checker<'a>, context: &mut Value<'a>) {
    let Some(inner) = context.items().iter().find(|entry| entry.is_array()) else { return };
    let problem = "`@context` has an array within its array.";
    let advice = "Remove the inner brackets.";
    check.report(&CONTEXT_INVALID, inner.span, problem).advise(advice).may_be_refused(ErrorCode::InvalidLocalContext);
    while context.items().iter().any(Value::is_array) {
        Editor::TREE_ONLY.rearrange(context, |entries| {
            let open = |entry: Value<'a>| if entry.is_array() { entry.items().to_vec() } else { vec![entry] };
            *entries = entries.drain(..).flat_map(open).collect();
        });
    }
}

/// The contexts in force inside an object that has been walked.
pub(crate) fn contexts_within<'a>(check: &Checker<'a>, object: &Value<'a>, outside: Contexts) -> Contexts {
    object.get("@context").map_or(outside, |context| outside.and(declaration_of(check, context).contexts))
}

/// What the value of a `@context` provides.
fn declaration_of<'a>(check: &Checker<'a>, context: &Value<'a>) -> Declaration {
    let mut declaration = Declaration::default();
    // Null clears what comes before it.
    for entry in context.items().rsplit(Value::is_null).next().unwrap_or_default() {
        let mut contexts = Contexts::named_by(entry);
        if contexts.is_empty() {
            match check.contexts.processor.compile_written(entry, check.base) {
                Ok(active) => contexts = Contexts::defined_by(&active),
                Err(_) => declaration.has_unknown = true,
            }
        }
        declaration.contexts = declaration.contexts.and(contexts.closure());
    }
    declaration
}

/// Mends an entry of `@context` that names a known context by a wrong URL.
fn check_url<'a>(check: &mut Checker<'a>, entry: &mut Value<'a>) {
    let Some(written) = entry.as_str() else { return };
    let Some(intended) = intended_url(written) else { return };
    let only_scheme = iri::key(written) == iri::key(intended);
    // A user who has cached something under this URL means it.
    if !only_scheme && check.contexts.loader.published(written).is_ok() {
        return;
    }
    let cost = if only_scheme {
        "clients that compare URLs will not recognise it"
    } else {
        "JSON-LD processors may not find it"
    };
    let edit = check.editor.replace(entry, |_| Value::string(intended));
    let problem = format!("{} is not the URL of this context, so {cost}.", Quoted(written));
    check.report(&CONTEXT_URL, entry.span, problem).advise(format!("Write \"{intended}\".")).fixed_by(edit);
}

/// Replaces the context of the wrong version of Presentation with the `right` one for the object's shape.
fn check_version<'a>(check: &mut Checker<'a>, context: &mut Value<'a>, right: Contexts) {
    let wrong = Contexts::PRESENTATION_2.and(Contexts::PRESENTATION_3).without(right);
    let position =
        |context: &Value<'_>, wanted| context.items().iter().position(|entry| Contexts::named_by(entry) == wanted);
    let Some(wrong_position) = position(context, wrong) else { return };
    let span = context.items()[wrong_position].span;
    let edit = if context.is_array() {
        let has_right = position(context, right).is_some();
        check.editor.rearrange(context, |entries| {
            entries.remove(wrong_position);
            if !has_right {
                // The Presentation 3 context must be the last.
                let new_position = if right == Contexts::PRESENTATION_3 { entries.len() } else { wrong_position };
                entries.insert(new_position, Value::string(right.url()));
            }
        })
    } else {
        check.editor.replace(context, |_| Value::string(right.url()))
    };
    let problem = format!(
        "This is the {} context on a {} document, so viewers will misread it and RDF will lose most of it.",
        wrong.name(),
        right.name()
    );
    check.report(&CONTEXT_VERSION, span, problem).advise(format!("Write \"{}\".", right.url())).fixed_by(edit);
}

/// Moves the context of Presentation 3 or 4 to the end, if it is not there.
fn check_order<'a>(check: &mut Checker<'a>, context: &mut Value<'a>) {
    let is_presentation =
        |entry: &Value<'_>| Contexts::named_by(entry).has(Contexts::PRESENTATION_3.and(Contexts::PRESENTATION_4));
    let entries = context.items();
    let Some(position) = entries.iter().rposition(is_presentation) else { return };
    let later = &entries[position + 1..];
    if later.is_empty() {
        return;
    }
    let span = entries[position].span;
    let name = Contexts::named_by(&entries[position]).name();
    let cost = cost_of_order(check, later);
    let edit = check.editor.rearrange(context, |entries| entries[position..].rotate_left(1));
    let problem = format!("The {name} context must be the last in `@context`. {cost}");
    check.report(&CONTEXT_ORDER, span, problem).advise("Move it to the end.").fixed_by(edit);
}

/// A sentence on what it does to the RDF that the `later` entries follow the Presentation context.
fn cost_of_order<'a>(check: &Checker<'a>, later: &[Value<'a>]) -> String {
    let processor = &check.contexts.processor;
    let compile = |context: &Value<'_>| processor.compile_written(context, check.base).ok();
    let presentation = Value::string(Contexts::PRESENTATION_3.url());
    let as_written = compile(&Value::array([presentation.clone()].into_iter().chain(later.iter().cloned())));
    let Some((as_written, presentation)) = as_written.zip(compile(&presentation)) else {
        return "What follows it may override its terms.".to_owned();
    };
    let redefined = as_written.redefined_from(&presentation);
    if as_written.term("label").is_none() || redefined.contains(&"label") {
        return "What follows it redefines `label`, which changes the RDF: other tools will lose every label."
            .to_owned();
    }
    if redefined.is_empty() {
        return "The RDF does not change, but clients that read the last entry will not know the version.".to_owned();
    }
    let names: Vec<String> = redefined.iter().take(MAX_NAMED_TERMS).map(|name| Quoted(name).to_string()).collect();
    format!("What follows it redefines {}, which changes the RDF.", names.join(", "))
}

/// Reports the Presentation 3 context on an embedded object. The fix removes the object's `@context`, but only once the
/// enclosing one has all its contexts, so any that `outer` lacks are first noted in `declaration` to be hoisted.
fn report_embedded<'a>(
    check: &mut Checker<'a>,
    object: &Value<'a>,
    span: Span,
    outer: Contexts,
    declaration: &mut Declaration,
) {
    let named: Vec<Contexts> = object.list("@context").iter().map(Contexts::named_by).collect();
    let mut edit = None;
    // A publisher's own context might mean something else at the top, so that is for them to move.
    if check.editor.is_editing() && named.iter().all(|contexts| !contexts.is_empty()) {
        declaration.to_hoist = named.into_iter().fold(Contexts::default(), Contexts::and).without(outer);
        declaration.finding = Some(check.findings.0.len());
        if declaration.to_hoist.is_empty() {
            edit = check.editor.remove(&mut object.clone(), "@context");
        }
    }
    let problem = "An embedded resource must not have the Presentation 3 context again; strict clients refuse it.";
    let advice = "Remove this `@context`, and list any extension contexts in the one at the top.";
    check.report(&CONTEXT_EMBEDDED, span, problem).advise(advice).fixed_by(edit);
}
