//! Findings from the expansion walk: what RDF loses, and why.

use placegraph_jsonld::json::{Span, Value};
use placegraph_jsonld::{ErrorCode, ExpansionEvent, JsonLdError, Observer, Role, Step, TermDefinition, TermUse};
use placegraph_text::quoting::Quoted;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::context::compiled::CompiledContexts;
use crate::context::extension::check_property;
use crate::finding::{Findings, Rule, rule};
use crate::gaps::CONTEXT_GAP;
use crate::geography::Geography;
use crate::identifier::report_invalid_iri;
use crate::language::{report_invalid_tag, report_not_language_map};

rule! {
    /// A context is neither built in nor in the cache.
    ///
    /// Contexts are never fetched unasked, so the terms that this one defines are lost. The finding lists them. Add it
    /// with `placegraph contexts add URL`, or with `placegraph contexts add URL FILE` if it is not published yet.
    ///
    /// The document is read with its other contexts.
    CONTEXT_UNKNOWN = "context-unknown", Error;

    /// A context breaks the rules of JSON-LD 1.1.
    ///
    /// Processors that come to it refuse the whole document, and the finding says so if `--exact` does. If that reads the
    /// document, this is only a warning. The finding gives the error's name in that specification.
    ///
    /// The document is read with its other contexts.
    CONTEXT_INVALID = "context-invalid", Error;

    /// The document uses a term that two of its contexts define differently.
    ///
    /// The later definition wins, so the value is published under an IRI that the author of the earlier one did not
    /// intend. The standard contexts redefine one another's terms by design, and that is not reported.
    ///
    /// It is read as written.
    CONTEXT_SHADOWS_TERM = "context-shadows-term", Warning;

    /// A key or type is defined, but only inside another property or type: `geometry` outside `navPlace`, for one.
    ///
    /// Here it has no meaning, and RDF loses it with everything below it.
    ///
    /// It is dropped.
    TERM_OUT_OF_SCOPE = "term-out-of-scope", Warning;

    /// No context defines a key, type or value, or RDF has no room for it.
    ///
    /// RDF loses it with everything below it. A common case is an `ImageService2` written with `id` and `type`, for
    /// which the Presentation 3 context wants `@id` and `@type`.
    ///
    /// It is dropped, but such a service is kept, and so are the terms of Web Annotation in Presentation 2.
    TERM_DROPPED = "term-dropped", Warning;

    /// A value breaks the rules of JSON-LD 1.1: a `type` that is not a string, say, or a `@value` that is an object.
    ///
    /// Processors that come to it refuse the whole document, and the finding says so if `--exact` does. If that reads the
    /// document, this is only a warning. The finding gives the error's name in that specification.
    ///
    /// That one value is left out.
    JSONLD_INVALID = "jsonld-invalid", Error;

    /// An object has the same key twice, or both `id` and `@id`.
    ///
    /// Parsers disagree on which value counts, and JSON-LD processors refuse a node with two ids.
    ///
    /// The last of two equal keys is read; `id` is read rather than `@id`.
    JSON_DUPLICATE_KEY = "json-duplicate-key", Warning
}

/// Reports what expansion drops, and fills the gaps in the published contexts.
pub struct TermWatcher<'a, 'w> {
    contexts: &'a CompiledContexts,
    geography: &'w mut Geography<'a>,
    findings: &'w mut Findings,
    /// Whether faults are being mended, rather than dropped as the standard says.
    lenient: bool,
    /// What has been said once, and need not be said of every Canvas.
    said: FxHashSet<(&'static Rule, &'a str)>,
    scopes: FxHashMap<(&'a str, usize), Vec<&'a str>>,
    /// Each context that could not be read: the object that it applies to, its finding, and the terms lost under it.
    unread: Vec<(Span, usize, Vec<&'a str>)>,
    /// Those of them that the walk may still be under, innermost last.
    open: Vec<usize>,
    last_plain_keys: Option<Span>,
}

impl<'a, 'w> TermWatcher<'a, 'w> {
    pub fn new(
        contexts: &'a CompiledContexts,
        geography: &'w mut Geography<'a>,
        findings: &'w mut Findings,
        lenient: bool,
    ) -> Self {
        geography.reported.sort_unstable();
        let (said, scopes, unread, open) = Default::default();
        Self { contexts, geography, findings, lenient, said, scopes, unread, open, last_plain_keys: None }
    }

    /// Completes the findings that waited for the end of the walk.
    pub fn finish(self) {
        for (_, finding, mut lost) in self.unread.into_iter().filter(|(_, _, lost)| !lost.is_empty()) {
            lost.sort_unstable();
            lost.dedup();
            let names: Vec<String> = lost.iter().map(|name| Quoted(name).to_string()).collect();
            self.findings.0[finding].problem += &format!(" These terms are lost: {}.", names.join(", "));
        }
    }

    /// Reports an error that ended the expansion, or that the lenient reading passed over.
    pub fn error(&mut self, error: &JsonLdError) {
        let mut detail = error.detail.to_string();
        if let Some(first) = detail.get_mut(..1) {
            first.make_ascii_uppercase();
        }
        if error.lacks_context() {
            let advice =
                "Use --fetch-contexts, or add it with `placegraph contexts add URL` (and FILE, for a local copy).";
            self.findings.add(&CONTEXT_UNKNOWN, error.span, format!("{detail}.")).advise(advice);
            return;
        }
        let rule = if error.in_context { &CONTEXT_INVALID } else { &JSONLD_INVALID };
        let advice =
            if self.lenient { "It is left out." } else { "Without --exact, the rest of the document is read." };
        let problem = format!("{detail} (\"{}\").", error.code);
        self.findings.add(rule, error.span, problem).advise(advice).may_be_refused(error.code);
    }

    fn undefined(&mut self, used: TermUse<'a>, trail: &[Step<'a>]) {
        if self.geography.is_context || self.geography.reported.binary_search(&used.span).is_ok() {
            return;
        }
        while self.open.pop_if(|at| !self.unread[*at].0.range().contains(&(used.span.start as usize))).is_some() {}
        if let Some(&at) = self.open.last() {
            self.unread[at].2.push(used.text);
            return;
        }
        let in_properties = trail.iter().rev().skip(1).any(|step| step.key == "properties");
        let processor = &self.contexts.processor;
        let scopes = (self.scopes.entry((used.text, std::ptr::from_ref(used.active).addr())))
            .or_insert_with(|| processor.scopes_defining(used.active, used.text));
        let name = Quoted(used.text);
        let what = match used.role {
            Role::Key => "key",
            Role::Type => "type",
            _ => "value",
        };
        if scopes.is_empty() || in_properties {
            let advice = match used.role {
                Role::Key if in_properties && matches!(used.text, "label" | "summary") => {
                    "List the Presentation 3 context last in `@context`: it defines this key."
                }
                _ if in_properties => {
                    "Define it in a context of your own, listed before the IIIF ones, or use `label` or `summary`."
                }
                Role::Key => "Check its spelling, or define it in a context of your own, listed before the IIIF ones.",
                _ => "Check its spelling, write a full URL, or define it in a context of your own.",
            };
            let problem = format!("No context defines the {what} {name} here, so RDF will lose it.");
            self.findings.add(&TERM_DROPPED, used.span, problem).advise(advice);
        } else {
            let scopes: Vec<String> = scopes.iter().map(|scope| Quoted(scope).to_string()).collect();
            let problem =
                format!("The {what} {name} is defined only within {}, so RDF will lose it here.", scopes.join(" or "));
            let advice = "Move it there, or add a context that defines it here.";
            self.findings.add(&TERM_OUT_OF_SCOPE, used.span, problem).advise(advice);
        }
    }

    fn shadowing(&mut self, used: TermUse<'a>, term: &'a TermDefinition) {
        let Some(earlier) = term.shadows.as_deref().filter(|_| self.said.insert((&CONTEXT_SHADOWS_TERM, used.text)))
        else {
            return;
        };
        let describe = |term: &TermDefinition| {
            let context =
                term.within.as_ref().map_or("an inline context".to_owned(), |remote| Quoted(&remote.url).to_string());
            format!("{} in {context}", Quoted(term.name().map_or("nothing", |name| name.text)))
        };
        let problem = format!(
            "{} is defined as {}, but then differently, as {}, which wins.",
            Quoted(used.text),
            describe(earlier),
            describe(term)
        );
        self.findings.add(&CONTEXT_SHADOWS_TERM, used.span, problem).advise("Give your own term another name.");
    }

    fn invalid_iri(&mut self, written: &Value<'a>, read_as: Option<&'a str>) {
        if let Some(iri) = read_as {
            self.geography.resolved.insert(written.span, iri);
        }
        if self.geography.reported.binary_search(&written.span).is_err() {
            report_invalid_iri(self.findings, written, read_as);
        }
    }
}

impl<'a> Observer<'a> for TermWatcher<'a, '_> {
    fn observe(&mut self, event: ExpansionEvent<'a>, trail: &[Step<'a>]) {
        match event {
            ExpansionEvent::Undefined(used) => self.undefined(used, trail),
            ExpansionEvent::Shadowing(used, term) => self.shadowing(used, term),
            ExpansionEvent::CustomProperty(term, value) if self.geography.is_iiif => {
                check_property(self.contexts, term, value, trail, self.findings);
            }
            ExpansionEvent::InvalidIri { written, read_as } => self.invalid_iri(written, read_as),
            ExpansionEvent::Resolved { span, iri } => _ = self.geography.resolved.insert(span, iri),
            ExpansionEvent::InvalidLanguage { tag, span, read_as } => {
                report_invalid_tag(self.findings, tag, span, read_as.is_some())
            }
            ExpansionEvent::NotLanguageMap(value) if self.lenient => {
                report_not_language_map(self.findings, value, trail)
            }
            ExpansionEvent::CustomProperty(..) | ExpansionEvent::NotLanguageMap(_) => {}
            ExpansionEvent::Collision { kept, dropped, span } => {
                let problem =
                    format!("The object has both {} and {}, but can have only one id.", Quoted(kept), Quoted(dropped));
                let advice = format!("Remove {}, which is not read.", Quoted(dropped));
                self.findings
                    .add(&JSON_DUPLICATE_KEY, span, problem)
                    .may_be_refused(ErrorCode::CollidingKeywords)
                    .advise(advice);
            }
            ExpansionEvent::Unrepresentable { what, span } => {
                let problem = format!("This is {what}, which RDF has no room for.");
                self.findings.add(&TERM_DROPPED, span, problem).advise("Make it the value of a property.");
            }
            ExpansionEvent::SkippedContext { error, applies_to } => {
                self.open.push(self.unread.len());
                self.unread.push((applies_to, self.findings.0.len(), Vec::new()));
                self.error(&error);
            }
            ExpansionEvent::SkippedValue(error) => self.error(&error),
        }
    }

    fn supply(&mut self, used: TermUse<'a>, trail: &[Step<'a>]) -> Option<&'a TermDefinition> {
        let gaps = self.contexts.gaps();
        if let Some(term) = gaps.plain_key(used, trail) {
            let object = trail.last().map(|step| step.object.span);
            if std::mem::replace(&mut self.last_plain_keys, object) != object {
                let problem = format!(
                    "The context here does not define `{}`, so other tools will lose this object's identity.",
                    used.text
                );
                let advice = "Write `@id` and `@type` on version 1 and 2 services and resources.";
                self.findings.add(&TERM_DROPPED, used.span, problem).advise(advice);
            }
            return Some(term);
        }
        let term = gaps.fill(used, trail, self.geography.is_version_4)?;
        let kept_as = term.name().map_or("", |name| name.text);
        if gaps.is_too_new(used) {
            if self.said.insert((&TERM_DROPPED, used.text)) {
                let problem = format!(
                    "Presentation 2 has no {}, so other tools lose it. It is kept as <{kept_as}>.",
                    Quoted(used.text)
                );
                let advice = format!("Write {}.", Quoted(gaps.version_2_term(kept_as).unwrap_or(kept_as)));
                self.findings.add(&TERM_DROPPED, used.span, problem).advise(advice);
            }
        } else if !self.geography.is_version_4 && self.said.insert((&CONTEXT_GAP, used.text)) {
            let problem = format!(
                "{} is valid here, but the published contexts do not define it here, so other tools lose it.",
                Quoted(used.text)
            );
            self.findings.add(&CONTEXT_GAP, used.span, problem).advise(format!("It is kept as <{kept_as}>."));
        }
        Some(term)
    }
}
