//! Value expansion (section 5.3), and the checks on value objects (step 15).

use json_ld::syntax::Keyword;

use super::keyword::Keywords;
use super::name::Identifier;
use super::{Context, Expander, Returned};
use crate::context::{Coercion, TermDefinition};
use crate::error::{ErrorCode, JsonLdError};
use crate::expanded::{Item, Literal, Name, NameKind, NodeObject, Property, Scalar};
use crate::json::{Kind, Span, Value};
use crate::language;
use crate::observer::{ExpansionEvent, Role};

fn scalar<'a>(value: &Value<'a>) -> Option<Scalar<'a>> {
    match value.kind {
        Kind::Bool(value) => Some(Scalar::Bool(value)),
        Kind::Number(text) => Some(Scalar::Number(text)),
        Kind::String(text) => Some(Scalar::String(text)),
        _ => None,
    }
}

impl<'a> Expander<'a, '_> {
    pub(super) fn literal(&mut self, literal: Literal<'a>, span: Span) -> Item<'a> {
        if literal.direction.is_some() {
            self.lose("a text direction", span);
        }
        Item::Literal(self.arena.bump.alloc(literal))
    }

    pub(super) fn scalar(
        &mut self,
        active: Context<'a>,
        term: Option<&'a TermDefinition>,
        value: &'a Value<'a>,
    ) -> Returned {
        let item = scalar(value).and_then(|scalar| self.coerce(active, term, scalar, value));
        self.items.extend(item);
        if item.is_some() { Returned::One } else { Returned::Null }
    }

    fn coerce(
        &mut self,
        active: Context<'a>,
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
                    Identifier::Name(name) => {
                        return Some(Item::Node(
                            self.arena.bump.alloc(NodeObject { id: Some(name), ..NodeObject::default() }),
                        ));
                    }
                    Identifier::Text => {}
                    Identifier::Json | Identifier::Dropped => return None,
                }
            }
            Some(Coercion::Datatype(text)) => literal.datatype = Some(Name { text, kind: NameKind::Iri }),
            _ if is_string => {
                let tag = meaning.and_then(|meaning| meaning.language.as_ref()).unwrap_or(&active.language);
                literal.language = tag.as_deref().and_then(|tag| self.language(tag, value.span));
                literal.direction = meaning.and_then(|meaning| meaning.direction).unwrap_or(active.direction);
            }
            _ => {}
        }
        Some(self.literal(literal, value.span))
    }

    /// A tag in lower case. The lenient reading mends or removes a faulty one, so that its text is kept.
    pub(super) fn language(&mut self, tag: &'a str, span: Span) -> Option<&'a str> {
        let bump = &self.arena.bump;
        if self.options.lenient && !language::is_plausible(tag) {
            let read_as = language::mend(tag).map(|tag| &*bump.alloc_str(&tag));
            self.tell(ExpansionEvent::InvalidLanguage { tag, span, read_as });
            return read_as;
        }
        if !language::is_well_formed(tag) {
            self.tell(ExpansionEvent::InvalidLanguage { tag, span, read_as: None });
        }
        Some(if tag.bytes().any(|byte| byte.is_ascii_uppercase()) {
            bump.alloc_str(&tag.to_ascii_lowercase())
        } else {
            tag
        })
    }

    pub(super) fn value_object(
        &mut self,
        found: &Keywords<'a>,
        value: &'a Value<'a>,
        properties: &[Property<'a>],
        object: &'a Value<'a>,
    ) -> Result<Option<Item<'a>>, JsonLdError> {
        use Keyword::{Direction, Index, Language, Type};
        let fail = |code, detail: &str| Err(JsonLdError::new(code, detail).at(object.span));
        let is_json = found.json_type && !found.many_types;
        if (is_json && self.processor.legacy) || (!is_json && (value.is_array() || value.is_object())) {
            return fail(ErrorCode::InvalidValueObjectValue, "`@value` must be a string, number, boolean or null");
        }
        let allowed =
            found.only(&[Keyword::Value, Index, Type]) || found.only(&[Keyword::Value, Index, Language, Direction]);
        if !allowed || !properties.is_empty() {
            let detail = "`@value` allows only a type, or a language and direction, beside it";
            if !self.options.lenient {
                return fail(ErrorCode::InvalidValueObject, detail);
            }
            self.tell(ExpansionEvent::SkippedValue(
                JsonLdError::new(ErrorCode::InvalidValueObject, detail).at(object.span),
            ));
        }
        let Some(scalar) = is_json.then_some(Scalar::Json(value)).or(scalar(value)) else { return Ok(None) };
        let mut literal = Literal { index: found.node.index, direction: found.direction, ..Literal::plain(scalar) };
        if let Some(tag) = found.language {
            match scalar {
                Scalar::String(_) => {}
                Scalar::Number(text) if self.options.lenient => literal.value = Scalar::String(text),
                _ => return fail(ErrorCode::InvalidLanguageTaggedValue, "only a string can have a language"),
            }
            literal.language = self.language(tag.as_str().unwrap_or_default(), tag.span);
        } else if !is_json {
            literal.datatype = match found.node.types {
                None => None,
                Some([]) if self.options.lenient => None,
                Some([datatype]) if datatype.kind == NameKind::Iri && !found.many_types => Some(*datatype),
                Some(_) => return fail(ErrorCode::InvalidTypedValue, "the type of a value must be one absolute IRI"),
            };
        }
        Ok(Some(self.literal(literal, object.span)))
    }
}
