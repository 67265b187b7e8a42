//! IRI expansion of keys and values, and what the lenient reading does when it fails.

use json_ld::syntax::Keyword;

use super::object::ObjectFrame;
use super::{ContextRef, Expander};
use crate::context::{IriExpansion, Mapping, RelativeTo, TermDefinition};
use crate::expanded::{Name, NameKind};
use crate::json::{Member, Span, Value};
use crate::observer::{ExpansionEvent, Role, TermUse};
use crate::{UNMENDED_ID_PREFIX, iri};

/// What the key of a member stands for.
pub(super) enum ExpandedKey<'a> {
    Keyword(Keyword),
    /// A property, with the key's definition if the key is a term.
    Property(Name<'a>, Option<&'a TermDefinition>),
    /// Nothing: the member is left out.
    Dropped,
}

/// What becomes of a string that stands where an IRI belongs.
pub(super) enum Identifier<'a> {
    Name(Name<'a>),
    /// The type `@json`.
    Json,
    /// Prose where an IRI belongs, which the lenient reading keeps as a literal.
    Text,
    /// Nothing: the string is left out.
    Dropped,
}

/// The result of standard IRI expansion.
pub(super) struct ExpandedName<'a> {
    /// `None` if the text expands to null.
    pub name: Option<Name<'a>>,
    /// The text was a relative reference, whether or not there was a base to resolve it.
    pub was_relative: bool,
}

impl<'a> Expander<'a, '_> {
    /// Joins two texts in the arena. A prefix that has been copied too often is left out, since the walk is then about
    /// to fail.
    fn join(&mut self, prefix: &str, suffix: &str) -> &'a str {
        let prefix = if self.may_copy(prefix) { prefix } else { "" };
        let mut text = bumpalo::collections::String::with_capacity_in(prefix.len() + suffix.len(), &self.arena.bump);
        text.push_str(prefix);
        text.push_str(suffix);
        text.into_bump_str()
    }

    /// In the lenient reading, asks the observer for a definition of a term that the active context lacks.
    fn supplied_term(&mut self, used: TermUse<'a>) -> Option<&'a TermDefinition> {
        if self.options.lenient { self.observer.supply(used, &self.trail) } else { None }
    }

    /// Reports the use of a term, if its definition replaced a different one in the same `@context`.
    fn report_shadowing(&mut self, used: TermUse<'a>, term: &'a TermDefinition) {
        if term.shadows.is_some() {
            self.report(ExpansionEvent::Shadowing(used, term));
        }
    }

    /// Steps 13.2 and 13.3: expands the key of a member.
    pub(super) fn key(&mut self, frame: ObjectFrame<'a>, member: &'a Member<'a>) -> ExpandedKey<'a> {
        let used = TermUse { text: member.key, role: Role::Key, span: member.key_span, active: frame.active };
        let (name, term) = match frame.active.expand(member.key, RelativeTo::Vocabulary) {
            IriExpansion::Keyword(keyword) => return ExpandedKey::Keyword(keyword),
            IriExpansion::Term(term) => {
                self.report_shadowing(used, term);
                if !term.is_standard() {
                    self.report(ExpansionEvent::CustomProperty(term, &member.value));
                }
                (term.name(), Some(term))
            }
            IriExpansion::Joined(prefix, suffix) => (Some(Name::new(self.join(prefix, suffix))), None),
            IriExpansion::Absolute => (Some(Name::new(member.key)), None),
            IriExpansion::Relative | IriExpansion::Reserved => (None, None),
        };
        match name {
            Some(name) if name.kind == NameKind::Iri => return ExpandedKey::Property(name, term),
            // The standard keeps any key that has a colon, though RDF will drop one that is not a valid IRI.
            Some(name) if name.text.contains(':') => {
                let mended = if self.options.lenient { self.mend(name.text, None) } else { None };
                if mended.is_none() {
                    self.report(ExpansionEvent::Undefined(used));
                }
                return ExpandedKey::Property(mended.unwrap_or(name), term);
            }
            _ => {}
        }
        match self.supplied_term(used).map(|term| (term, &term.meaning.mapping)) {
            Some((_, Mapping::Keyword(keyword))) => ExpandedKey::Keyword(*keyword),
            Some((term, Mapping::Name(text, kind))) => ExpandedKey::Property(Name { text, kind: *kind }, Some(term)),
            _ => {
                // Nothing is lost with a key whose value is null or an empty array.
                if !member.value.items().is_empty() {
                    self.report(ExpansionEvent::Undefined(used));
                }
                ExpandedKey::Dropped
            }
        }
    }

    /// The valid IRI that the writer of `text` meant, if there is one.
    fn mend(&mut self, text: &str, base: Option<&str>) -> Option<Name<'a>> {
        let base = base.filter(|base| self.may_copy(base));
        Some(Name { text: self.arena.bump.alloc_str(&iri::mend(text, base)?), kind: NameKind::Iri })
    }

    /// Expands a text as the standard says (section 5.2). A reference is relative to the base, and any other text may
    /// be a term.
    pub(super) fn expand_name(
        &mut self,
        active: ContextRef<'a>,
        text: &'a str,
        role: Role,
        span: Span,
    ) -> ExpandedName<'a> {
        let expanded = self.standard_name(active, text, role, span);
        if self.options.reports_meanings {
            self.report(ExpansionEvent::NameRead(TermUse { text, role, span, active }, expanded.name));
        }
        expanded
    }

    #[inline]
    fn standard_name(&mut self, active: ContextRef<'a>, text: &'a str, role: Role, span: Span) -> ExpandedName<'a> {
        let relative_to = if role == Role::Reference { RelativeTo::Base } else { RelativeTo::Vocabulary };
        let name = match active.expand(text, relative_to) {
            IriExpansion::Absolute => Some(Name::new(text)),
            IriExpansion::Reserved => None,
            IriExpansion::Keyword(keyword) => Some(Name::new(keyword.into_str())),
            IriExpansion::Term(term) => {
                self.report_shadowing(TermUse { text, role, span, active }, term);
                term.name()
            }
            IriExpansion::Joined(prefix, suffix) => Some(Name::new(self.join(prefix, suffix))),
            IriExpansion::Relative => {
                let base = active.base(self.options.base).filter(|base| self.may_copy(base));
                let resolved = base.map(|base| &*self.arena.bump.alloc_str(&iri::resolve(text, base)));
                return ExpandedName { name: Some(Name::new(resolved.unwrap_or(text))), was_relative: true };
            }
        };
        ExpandedName { name, was_relative: false }
    }

    /// Expands a type, or a string whose term says that it is an IRI.
    pub(super) fn identifier(&mut self, active: ContextRef<'a>, value: &'a Value<'a>, role: Role) -> Identifier<'a> {
        let text = value.as_text().unwrap_or_default();
        let used = TermUse { text, role, span: value.span, active };
        let ExpandedName { name, was_relative } = self.expand_name(active, text, role, value.span);
        if let Some(name) = name
            && name.kind != NameKind::Invalid
            && !was_relative
        {
            if role == Role::Reference {
                self.report_if_resolved(name, value);
            }
            return Identifier::Name(name);
        }
        if role == Role::Type && name.is_some_and(|name| name.text == "@json") {
            return Identifier::Json;
        }
        if let Some(name) = self.supplied_term(used).and_then(TermDefinition::name) {
            return Identifier::Name(name);
        }
        let lenient = self.options.lenient;
        if role != Role::Reference && !iri::has_scheme(text.trim()) {
            // The standard resolves an undefined word against the base. That is never what a publisher meant, so the
            // lenient reading drops the word.
            let name = if lenient { None } else { name };
            if name.is_none_or(|name| name.kind == NameKind::Invalid) {
                self.report(ExpansionEvent::Undefined(used));
            }
            return name.map_or(Identifier::Dropped, Identifier::Name);
        }
        if lenient && role != Role::Type && self.keeps_as_text(active, text) {
            self.report(ExpansionEvent::InvalidIri { written: value, read_as: Some(text) });
            return Identifier::Text;
        }
        self.checked_id(active, value, name).map_or(Identifier::Dropped, Identifier::Name)
    }

    /// Expands the value of `@id`. Returns `None` if that gives the node no id.
    pub(super) fn node_id(&mut self, active: ContextRef<'a>, value: &'a Value<'a>) -> Option<Name<'a>> {
        let name = value.as_str().and_then(|text| self.expand_name(active, text, Role::Reference, value.span).name);
        self.checked_id(active, value, name)
    }

    /// Reports a reference whose IRI is not the text that was written, such as a compact or a relative IRI.
    fn report_if_resolved(&mut self, name: Name<'a>, written: &'a Value<'a>) {
        // An IRI that was written in full is the very same slice of the document, so the addresses can be compared.
        if written.as_str().is_some_and(|text| !std::ptr::eq(text, name.text)) {
            self.report(ExpansionEvent::Resolved { span: written.span, iri: name.text });
        }
    }

    /// Returns `name`, the standard expansion of `value`, if it is valid. Otherwise reports the fault; the standard
    /// reading then keeps the invalid name, and the lenient reading mends it.
    fn checked_id(&mut self, active: ContextRef<'a>, value: &'a Value<'a>, name: Option<Name<'a>>) -> Option<Name<'a>> {
        if let Some(name) = name.filter(|name| name.kind != NameKind::Invalid) {
            self.report_if_resolved(name, value);
            return Some(name);
        }
        if !self.options.lenient {
            self.report(ExpansionEvent::InvalidIri { written: value, read_as: None });
            return name;
        }
        let base = active.base(self.options.base).or(self.options.fallback_base);
        let faulty_text = name.map(|name| name.text).or(value.as_text());
        let name = match faulty_text {
            Some(text) if !text.trim().is_empty() => Some(self.mended_or_blank(text, base)),
            _ => None,
        };
        self.report(ExpansionEvent::InvalidIri { written: value, read_as: name.map(|name| name.text) });
        name
    }

    /// The IRI that a faulty id was meant to be, or else a blank node. The blank node is named after the text, so that
    /// all references with that text still lead to one node.
    fn mended_or_blank(&mut self, text: &str, base: Option<&str>) -> Name<'a> {
        match self.mend(text, base) {
            Some(name) => name,
            None => Name { text: self.join(UNMENDED_ID_PREFIX, text), kind: NameKind::Blank },
        }
    }
}
