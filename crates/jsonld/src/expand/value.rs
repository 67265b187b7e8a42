//! Value expansion (section 5.3), and the checks on value objects (step 15).

use json_ld::syntax::Keyword;

use super::keyword::KeywordEntries;
use super::name::Identifier;
use super::{ContextRef, Expander, Returned};
use crate::context::{Coercion, TermDefinition};
use crate::error::{ErrorCode, JsonLdError};
use crate::expanded::{Item, Literal, Name, NameKind, Property, Scalar};
use crate::json::{Kind, Span, Value};
use crate::language;
use crate::observer::{ExpansionEvent, Role};

/// A JSON boolean, number or string as the value of a literal.
fn as_scalar<'a>(value: &Value<'a>) -> Option<Scalar<'a>> {
    match value.kind {
        Kind::Bool(value) => Some(Scalar::Bool(value)),
        Kind::Number(text) => Some(Scalar::Number(text)),
        Kind::String(text) => Some(Scalar::String(text)),
        _ => None,
    }
}

impl<'a> Expander<'a, '_> {
    /// Moves a literal to the arena. `span` is where the document has it.
    pub(super) fn literal(&mut self, literal: Literal<'a>, span: Span) -> Item<'a> {
        if literal.direction.is_some() {
            self.report_loss("a text direction", span);
        }
        Item::Literal(self.arena.bump.alloc(literal))
    }

    /// Expands a boolean, number or string that is a value of `term`, and pushes the result unless it is dropped.
    pub(super) fn scalar(
        &mut self,
        active: ContextRef<'a>,
        term: Option<&'a TermDefinition>,
        value: &'a Value<'a>,
    ) -> Returned {
        let Some(scalar) = as_scalar(value) else { return Returned::Null };
        let Some(item) = self.coerce(active, term, scalar, value) else { return Returned::Null };
        self.items.push(item);
        Returned::One
    }

    /// Makes a reference, a typed literal or a string with a language of a scalar, as its term's definition says.
    /// Returns `None` for a reference that is dropped.
    fn coerce(
        &mut self,
        active: ContextRef<'a>,
        term: Option<&'a TermDefinition>,
        scalar: Scalar<'a>,
        value: &'a Value<'a>,
    ) -> Option<Item<'a>> {
        let meaning = term.map(|term| &term.meaning);
        let is_string = matches!(scalar, Scalar::String(_));
        let mut literal = Literal::plain(scalar);
        match meaning.map(|meaning| &meaning.coercion) {
            Some(coercion @ (Coercion::Id | Coercion::Vocab)) if is_string => {
                let role = if *coercion == Coercion::Id { Role::Reference } else { Role::Word };
                match self.identifier(active, value, role) {
                    Identifier::Name(name) => return Some(Item::reference(name, &self.arena.bump)),
                    Identifier::Text => {}
                    Identifier::Json | Identifier::Dropped => return None,
                }
            }
            Some(Coercion::Datatype(text)) => literal.datatype = Some(Name { text, kind: NameKind::Iri }),
            _ if is_string => {
                // A term's own language and direction, even if they are null, override the context's defaults.
                let tag = meaning.and_then(|meaning| meaning.language.as_ref()).unwrap_or(&active.language);
                literal.language = tag.as_deref().and_then(|tag| self.language(tag, value.span));
                literal.direction = meaning.and_then(|meaning| meaning.direction).unwrap_or(active.direction);
            }
            _ => {}
        }
        Some(self.literal(literal, value.span))
    }

    /// Checks a language tag, and returns it in lower case. The lenient reading mends a faulty tag or returns `None`,
    /// because RDF would drop the text along with the tag.
    pub(super) fn language(&mut self, tag: &'a str, span: Span) -> Option<&'a str> {
        let bump = &self.arena.bump;
        if self.options.lenient && !language::is_plausible(tag) {
            let read_as = language::mend(tag).map(|tag| &*bump.alloc_str(&tag));
            self.report(ExpansionEvent::InvalidLanguage { tag, span, read_as });
            return read_as;
        }
        if !language::is_well_formed(tag) {
            self.report(ExpansionEvent::InvalidLanguage { tag, span, read_as: None });
        }
        Some(if tag.bytes().any(|byte| byte.is_ascii_uppercase()) {
            bump.alloc_str(&tag.to_ascii_lowercase())
        } else {
            tag
        })
    }

    /// Step 15: checks an object whose `@value` is `value`, and makes its literal. Returns `None` if the value is null.
    pub(super) fn value_object(
        &mut self,
        keywords: &KeywordEntries<'a>,
        value: &'a Value<'a>,
        properties: &[Property<'a>],
        object: &'a Value<'a>,
    ) -> Result<Option<Item<'a>>, JsonLdError> {
        use Keyword::{Direction, Index, Language, Type};
        let fail = |code, detail: &str| Err(JsonLdError::new(code, detail).at(object.span));
        let is_json = keywords.has_json_type && !keywords.has_many_types;
        let is_valid_value = if is_json { !self.processor.legacy } else { !value.is_array() && !value.is_object() };
        if !is_valid_value {
            return fail(ErrorCode::InvalidValueObjectValue, "`@value` must be a string, number, boolean or null");
        }
        let allowed = keywords.has_only(&[Keyword::Value, Index, Type])
            || keywords.has_only(&[Keyword::Value, Index, Language, Direction]);
        if !allowed || !properties.is_empty() {
            let detail = "`@value` allows only a type, or a language and direction, beside it";
            if !self.options.lenient {
                return fail(ErrorCode::InvalidValueObject, detail);
            }
            self.report(ExpansionEvent::SkippedValue(
                JsonLdError::new(ErrorCode::InvalidValueObject, detail).at(object.span),
            ));
        }
        let scalar = if is_json { Some(Scalar::Json(value)) } else { as_scalar(value) };
        let Some(scalar) = scalar else { return Ok(None) };
        let mut literal =
            Literal { index: keywords.node.index, direction: keywords.direction, ..Literal::plain(scalar) };
        if let Some(tag) = keywords.language {
            match scalar {
                Scalar::String(_) => {}
                Scalar::Number(text) if self.options.lenient => literal.value = Scalar::String(text),
                _ => return fail(ErrorCode::InvalidLanguageTaggedValue, "only a string can have a language"),
            }
            literal.language = self.language(tag.as_str().unwrap_or_default(), tag.span);
        } else if !is_json {
            literal.datatype = match keywords.node.types {
                None => None,
                Some([]) if self.options.lenient => None,
                Some([datatype]) if datatype.kind == NameKind::Iri && !keywords.has_many_types => Some(*datatype),
                Some(_) => return fail(ErrorCode::InvalidTypedValue, "the type of a value must be one absolute IRI"),
            };
        }
        Ok(Some(self.literal(literal, object.span)))
    }
}
