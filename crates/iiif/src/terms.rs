//! Findings that arise while a document is expanded as JSON-LD: what RDF loses, and why.

use placegraph_jsonld::json::{Span, Value};
use placegraph_jsonld::{
    ErrorCode, ExpansionEvent, ExpansionOptions, JsonLdError, Observer, Role, Step, TermDefinition, TermUse,
};
use placegraph_sort::SharedSort;
use placegraph_text::quoting::Quoted;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::context::compiled::CompiledContexts;
use crate::context::extension::check_property;
use crate::context::gaps::CONTEXT_GAP;
use crate::context::other_version::{VERSION_MIXED, Version};
use crate::finding::{Findings, Rule, rule};
use crate::model::{DocumentTraits, Identifiers};
use crate::walk::identifier::report_invalid_iri;
use crate::walk::language::{report_invalid_tag, report_not_language_map};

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
    /// It is dropped, but such a service is kept, and so are `partOf` and the terms of Web Annotation in Presentation 2.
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

/// Watches the expansion of one document. It reports what is dropped, fills the gaps in the published contexts, and
/// records which IRI each id was read as.
pub(crate) struct TermWatcher<'a, 'w> {
    contexts: &'a CompiledContexts,
    traits: DocumentTraits,
    identifiers: &'w mut Identifiers<'a>,
    findings: &'w mut Findings,
    /// The keys and ids that the walk has reported already, in order.
    reported: Vec<Span>,
    /// Whether faults are being mended, rather than dropped as the standard says.
    lenient: bool,
    /// The rules and terms that have been reported once, and need not be reported of every Canvas.
    said: FxHashSet<(&'static Rule, &'a str)>,
    /// For an undefined term and the address of an active context, the terms whose scoped contexts would define it.
    scopes: FxHashMap<(&'a str, usize), Vec<&'a str>>,
    unread: Vec<UnreadContext<'a>>,
    /// The positions in `unread` of the contexts that expansion may still be under, innermost last.
    open: Vec<usize>,
    /// The object that was last reported for a plain `id` or `type`, so that having both is one finding.
    last_plain_keys: Option<Span>,
}

/// A context that could not be read.
struct UnreadContext<'a> {
    /// The object that it applies to.
    applies_to: Span,
    /// The position of the finding that reports it.
    finding: usize,
    /// The undefined terms within that object, which the context may have defined.
    lost_terms: Vec<&'a str>,
}

impl<'a, 'w> TermWatcher<'a, 'w> {
    /// `reported` has the keys and ids that the walk has reported. `options` are those of the expansion to be watched.
    pub(crate) fn new(
        contexts: &'a CompiledContexts,
        traits: DocumentTraits,
        identifiers: &'w mut Identifiers<'a>,
        findings: &'w mut Findings,
        mut reported: Vec<Span>,
        options: &ExpansionOptions<'_>,
    ) -> Self {
        reported.shared_sort();
        Self {
            contexts,
            traits,
            identifiers,
            findings,
            reported,
            lenient: options.lenient,
            said: FxHashSet::default(),
            scopes: FxHashMap::default(),
            unread: Vec::new(),
            open: Vec::new(),
            last_plain_keys: None,
        }
    }

    /// Adds to the finding of each unread context the terms that were lost under it.
    pub(crate) fn finish(self) {
        for UnreadContext { finding, mut lost_terms, .. } in self.unread {
            if lost_terms.is_empty() {
                continue;
            }
            lost_terms.shared_sort();
            lost_terms.dedup();
            let names: Vec<String> = lost_terms.iter().map(|name| Quoted(name).to_string()).collect();
            self.findings.0[finding].problem += &format!(" These terms are lost: {}.", names.join(", "));
        }
    }

    /// Reports an error that ended the expansion, or that the lenient reading passed over.
    pub(crate) fn error(&mut self, error: &JsonLdError) {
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

    fn was_reported(&self, span: Span) -> bool {
        self.reported.binary_search(&span).is_ok()
    }

    /// The innermost unread context that applies at `span`. Those that expansion has left behind are closed.
    fn unread_context_at(&mut self, span: Span) -> Option<&mut UnreadContext<'a>> {
        while let Some(&innermost) = self.open.last() {
            if self.unread[innermost].applies_to.range().contains(&(span.start as usize)) {
                return Some(&mut self.unread[innermost]);
            }
            self.open.pop();
        }
        None
    }

    /// Reports a key, type or value that no context in force defines.
    fn undefined(&mut self, used: TermUse<'a>, trail: &[Step<'a>]) {
        if self.traits.is_context || self.was_reported(used.span) {
            return;
        }
        if let Some(context) = self.unread_context_at(used.span) {
            context.lost_terms.push(used.text);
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

    /// Reports, once for each term, that a later context defines it otherwise than an earlier one.
    fn shadowing(&mut self, used: TermUse<'a>, term: &'a TermDefinition) {
        let Some(earlier) = term.shadows.as_deref() else { return };
        if !self.said.insert((&CONTEXT_SHADOWS_TERM, used.text)) {
            return;
        }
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

    /// Reports, once for each term, that it belongs to another version of Presentation than the context's.
    fn borrowed(&mut self, version: Version, used: TermUse<'a>) {
        if self.said.insert((&VERSION_MIXED, used.text)) {
            version.report_borrowed(used.text, used.span, self.findings);
        }
    }

    fn invalid_iri(&mut self, written: &Value<'a>, read_as: Option<&'a str>) {
        if let Some(iri) = read_as {
            self.identifiers.record(written.span, iri);
        }
        if !self.was_reported(written.span) {
            report_invalid_iri(self.findings, written, read_as);
        }
    }
}

impl<'a> Observer<'a> for TermWatcher<'a, '_> {
    fn observe(&mut self, event: ExpansionEvent<'a>, trail: &[Step<'a>]) {
        match event {
            ExpansionEvent::Undefined(used) => self.undefined(used, trail),
            ExpansionEvent::Shadowing(used, term) => self.shadowing(used, term),
            ExpansionEvent::CustomProperty(term, value) if self.traits.is_iiif => {
                check_property(self.contexts, term, value, trail, self.findings);
            }
            ExpansionEvent::InvalidIri { written, read_as } => self.invalid_iri(written, read_as),
            ExpansionEvent::Resolved { span, iri } => self.identifiers.record(span, iri),
            ExpansionEvent::InvalidLanguage { tag, span, read_as } => {
                report_invalid_tag(self.findings, tag, span, read_as)
            }
            ExpansionEvent::NotLanguageMap(value) if self.lenient && !self.was_reported(value.span) => {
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
                self.unread.push(UnreadContext { applies_to, finding: self.findings.0.len(), lost_terms: Vec::new() });
                self.error(&error);
            }
            ExpansionEvent::SkippedValue(error) => self.error(&error),
            ExpansionEvent::KeyRead(..) | ExpansionEvent::NameRead(..) => {}
        }
    }

    fn supply(&mut self, used: TermUse<'a>, trail: &[Step<'a>]) -> Option<&'a TermDefinition> {
        let gaps = self.contexts.gaps();
        let version = Version::of(used.active);
        if let Some(term) = gaps.plain_key(used, trail) {
            let object = trail.last().map(|step| step.object.span);
            if version == Some(Version::Two) {
                self.borrowed(Version::Two, used);
            } else if std::mem::replace(&mut self.last_plain_keys, object) != object {
                let problem = format!(
                    "The context here does not define `{}`, so other tools will lose this object's identity.",
                    used.text
                );
                let advice = "Write `@id` and `@type` on version 1 and 2 services and resources.";
                self.findings.add(&TERM_DROPPED, used.span, problem).advise(advice);
            }
            return Some(term);
        }
        let filling = gaps.fill(used, trail, self.traits);
        // Under Presentation 3 or 4, a term that fills a gap is valid, even if version 2 has it too.
        if let Some(version) = version.filter(|&version| version == Version::Two || filling.is_none())
            && let Some(term) = version.borrow(gaps, used, trail)
        {
            self.borrowed(version, used);
            return Some(term);
        }
        let term = filling?;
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
        } else if !self.traits.has_empty_context && self.said.insert((&CONTEXT_GAP, used.text)) {
            let problem = format!(
                "{} is valid here, but the published contexts do not define it here, so other tools lose it.",
                Quoted(used.text)
            );
            self.findings.add(&CONTEXT_GAP, used.span, problem).advise(format!("It is kept as <{kept_as}>."));
        }
        Some(term)
    }
}
