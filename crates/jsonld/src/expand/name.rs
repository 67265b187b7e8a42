//! IRI expansion of keys and values, and what the lenient reading does when it fails.

use json_ld::syntax::Keyword;

use super::object::Frame;
use super::{Context, Expander};
use crate::context::{Expansion, Mapping, TermDefinition};
use crate::expanded::{Name, NameKind};
use crate::iri;
use crate::json::{Member, Span, Value};
use crate::observer::{ExpansionEvent, Role, TermUse};

pub(super) enum Key<'a> {
    Keyword(Keyword),
    Property(Name<'a>, Option<&'a TermDefinition>),
    Dropped,
}

pub(super) enum Identifier<'a> {
    Name(Name<'a>),
    Json,
    /// Prose where an IRI belongs, which the lenient reading keeps as a literal.
    Text,
    Dropped,
}

impl<'a> Expander<'a, '_> {
    fn join(&mut self, prefix: &str, suffix: &str) -> &'a str {
        let prefix = if self.may_copy(prefix) { prefix } else { "" };
        let mut text = bumpalo::collections::String::with_capacity_in(prefix.len() + suffix.len(), &self.arena.bump);
        text.push_str(prefix);
        text.push_str(suffix);
        text.into_bump_str()
    }

    fn supply(&mut self, used: TermUse<'a>) -> Option<&'a TermDefinition> {
        self.options.lenient.then(|| self.observer.supply(used, &self.trail)).flatten()
    }

    fn note_shadowing(&mut self, used: TermUse<'a>, term: &'a TermDefinition) {
        if term.shadows.is_some() {
            self.tell(ExpansionEvent::Shadowing(used, term));
        }
    }

    /// Steps 13.2 and 13.3.
    pub(super) fn key(&mut self, frame: Frame<'a>, member: &'a Member<'a>) -> Key<'a> {
        let used = TermUse { text: member.key, role: Role::Key, span: member.key_span, active: frame.active };
        let (name, term) = match frame.active.expand(member.key, true) {
            Expansion::Keyword(keyword) => return Key::Keyword(keyword),
            Expansion::Term(term) => {
                self.note_shadowing(used, term);
                if !term.is_standard() {
                    self.tell(ExpansionEvent::CustomProperty(term, &member.value));
                }
                (term.name(), Some(term))
            }
            Expansion::Joined(prefix, suffix) => (Some(Name::new(self.join(prefix, suffix))), None),
            Expansion::Absolute => (Some(Name::new(member.key)), None),
            Expansion::Relative | Expansion::Reserved => (None, None),
        };
        match name {
            Some(name) if name.kind == NameKind::Iri => return Key::Property(name, term),
            Some(name) if name.text.contains(':') => {
                let mended = self.options.lenient.then(|| self.mend(name.text, None)).flatten();
                if mended.is_none() {
                    self.tell(ExpansionEvent::Undefined(used));
                }
                return Key::Property(mended.unwrap_or(name), term);
            }
            _ => {}
        }
        match self.supply(used).map(|term| (term, &term.meaning.mapping)) {
            Some((_, Mapping::Keyword(keyword))) => Key::Keyword(*keyword),
            Some((term, Mapping::Name(text, kind))) => Key::Property(Name { text, kind: *kind }, Some(term)),
            _ => {
                if !member.value.items().is_empty() {
                    self.tell(ExpansionEvent::Undefined(used));
                }
                Key::Dropped
            }
        }
    }

    fn mend(&mut self, text: &str, base: Option<&str>) -> Option<Name<'a>> {
        let base = base.filter(|base| self.may_copy(base));
        Some(Name { text: self.arena.bump.alloc_str(&iri::mend(text, base)?), kind: NameKind::Iri })
    }

    /// The standard expansion of a value. The flag says that it was relative, whether or not a base resolved it.
    pub(super) fn expand_name(
        &mut self,
        active: Context<'a>,
        text: &'a str,
        role: Role,
        span: Span,
    ) -> (Option<Name<'a>>, bool) {
        let name = match active.expand(text, role != Role::Reference) {
            Expansion::Absolute => Some(Name::new(text)),
            Expansion::Reserved => None,
            Expansion::Keyword(keyword) => Some(Name::new(keyword.into_str())),
            Expansion::Term(term) => {
                self.note_shadowing(TermUse { text, role, span, active }, term);
                term.name()
            }
            Expansion::Joined(prefix, suffix) => Some(Name::new(self.join(prefix, suffix))),
            Expansion::Relative => {
                let base = active.base(self.options.base).filter(|base| self.may_copy(base));
                let resolved = base.map(|base| &*self.arena.bump.alloc_str(&iri::resolve(text, base)));
                return (Some(Name::new(resolved.unwrap_or(text))), true);
            }
        };
        (name, false)
    }

    /// A type, or a string that its term makes an IRI.
    pub(super) fn identifier(&mut self, active: Context<'a>, value: &'a Value<'a>, role: Role) -> Identifier<'a> {
        let text = value.as_text().unwrap_or_default();
        let used = TermUse { text, role, span: value.span, active };
        let (name, relative) = self.expand_name(active, text, role, value.span);
        if let Some(name) = name.filter(|name| name.kind != NameKind::Invalid && !relative) {
            return Identifier::Name(self.resolved(name, value, role));
        }
        if role == Role::Type && name.is_some_and(|name| name.text == "@json") {
            return Identifier::Json;
        }
        if let Some(name) = self.supply(used).and_then(TermDefinition::name) {
            return Identifier::Name(name);
        }
        let lenient = self.options.lenient;
        if role != Role::Reference && !iri::has_scheme(text.trim()) {
            // A word resolved against a base is standard, but never what a publisher meant.
            let name = name.filter(|_| !lenient);
            if name.is_none_or(|name| name.kind == NameKind::Invalid) {
                self.tell(ExpansionEvent::Undefined(used));
            }
            return name.map_or(Identifier::Dropped, Identifier::Name);
        }
        if lenient && role != Role::Type && self.keeps_as_text(active, text) {
            self.tell(ExpansionEvent::InvalidIri { written: value, read_as: Some(text) });
            return Identifier::Text;
        }
        self.faulty_id(active, value, name).map_or(Identifier::Dropped, Identifier::Name)
    }

    /// The value of `@id`. None leaves the node without one.
    pub(super) fn node_id(&mut self, active: Context<'a>, value: &'a Value<'a>) -> Option<Name<'a>> {
        let name = value.as_str().and_then(|text| self.expand_name(active, text, Role::Reference, value.span).0);
        self.faulty_id(active, value, name)
    }

    fn resolved(&mut self, name: Name<'a>, value: &'a Value<'a>, role: Role) -> Name<'a> {
        if role == Role::Reference && value.as_str().is_some_and(|text| !std::ptr::eq(text, name.text)) {
            self.tell(ExpansionEvent::Resolved { span: value.span, iri: name.text });
        }
        name
    }

    /// Passes a valid name through, and reports any other.
    fn faulty_id(&mut self, active: Context<'a>, value: &'a Value<'a>, name: Option<Name<'a>>) -> Option<Name<'a>> {
        if let Some(name) = name.filter(|name| name.kind != NameKind::Invalid) {
            return Some(self.resolved(name, value, Role::Reference));
        }
        if !self.options.lenient {
            self.tell(ExpansionEvent::InvalidIri { written: value, read_as: None });
            return name;
        }
        let base = active.base(self.options.base).or(self.options.fallback_base);
        let name = name.map(|name| name.text).or(value.as_text()).filter(|text| !text.trim().is_empty()).map(|text| {
            // Named after the text, so that references to it still meet.
            self.mend(text, base).unwrap_or_else(|| Name { text: self.join("_:#", text), kind: NameKind::Blank })
        });
        self.tell(ExpansionEvent::InvalidIri { written: value, read_as: name.map(|name| name.text) });
        name
    }
}
