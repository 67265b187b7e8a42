//! Expansion of the members whose keys are keywords: step 13.4.

use json_ld::syntax::Keyword;

use super::name::Identifier;
use super::object::Frame;
use super::{Expander, Parent, Returned};
use crate::context::Direction;
use crate::error::{ErrorCode, JsonLdError};
use crate::expanded::{Item, NodeObject};
use crate::json::{Kind, Member, Value};
use crate::observer::{ExpansionEvent, Role};

/// The keyword entries of one object.
#[derive(Default)]
pub(super) struct Keywords<'a> {
    seen: u32,
    pub node: NodeObject<'a>,
    /// `@type` was an array, or came twice.
    pub many_types: bool,
    pub json_type: bool,
    pub value: Option<&'a Value<'a>>,
    pub language: Option<&'a Value<'a>>,
    pub direction: Option<Direction>,
    pub list: Option<&'a [Item<'a>]>,
    pub set: Option<(Returned, &'a [Item<'a>])>,
}

fn bit(keyword: Keyword) -> u32 {
    1 << keyword as u32
}

impl Keywords<'_> {
    pub(super) fn has(&self, keyword: Keyword) -> bool {
        self.seen & bit(keyword) != 0
    }

    pub(super) fn only(&self, allowed: &[Keyword]) -> bool {
        allowed.iter().fold(self.seen, |rest, &keyword| rest & !bit(keyword)) == 0
    }
}

impl<'a> Expander<'a, '_> {
    pub(super) fn keyword(
        &mut self,
        frame: Frame<'a>,
        keyword: Keyword,
        member: &'a Member<'a>,
        found: &mut Keywords<'a>,
    ) -> Result<(), JsonLdError> {
        let value = &member.value;
        let invalid = |code, must_be: &str| {
            JsonLdError::new(code, format!("`{}` must be {must_be}, not {}", member.key, value.describe()))
                .at(value.span)
        };
        let repeatable = matches!(keyword, Keyword::Type | Keyword::Included) && !self.processor.legacy;
        if found.has(keyword) && !repeatable && !self.wins_collision(frame, keyword, member)? {
            return Ok(());
        }
        let mark = self.items.len();
        match keyword {
            Keyword::Id if value.as_str().is_none() && !self.options.lenient => {
                return Err(invalid(ErrorCode::InvalidIdValue, "a string"));
            }
            Keyword::Id => match self.node_id(frame.active, value) {
                Some(name) => found.node.id = Some(name),
                None => found.node.null_id = !self.options.lenient,
            },
            Keyword::Type if value.is_null() || value.items().iter().any(|item| item.as_str().is_none()) => {
                return Err(invalid(ErrorCode::InvalidTypeValue, "a string or strings"));
            }
            Keyword::Type => self.types(frame, value, found),
            Keyword::Graph => {
                self.element(frame.active, Parent::Top, value, false)?;
                found.node.graph = Some(self.take(mark));
            }
            Keyword::Included | Keyword::Direction if self.processor.legacy => return Ok(()),
            Keyword::Included => {
                self.items.extend(found.node.included.unwrap_or_default());
                self.element(frame.active, Parent::Included, value, false)?;
                if !self.items[mark..].iter().all(|item| matches!(item, Item::Node(_))) {
                    return Err(invalid(ErrorCode::InvalidIncludedValue, "nodes"));
                }
                found.node.included = Some(self.take(mark));
            }
            Keyword::Value => found.value = Some(value),
            Keyword::Language if value.is_null() && self.options.lenient => {
                self.tell(ExpansionEvent::InvalidLanguage { tag: "null", span: value.span, read_as: None });
                return Ok(());
            }
            Keyword::Language => {
                value.as_str().ok_or_else(|| invalid(ErrorCode::InvalidLanguageTaggedString, "a string"))?;
                found.language = Some(value);
            }
            Keyword::Direction => {
                let direction = value.as_str().and_then(Direction::parse);
                found.direction =
                    Some(direction.ok_or_else(|| invalid(ErrorCode::InvalidBaseDirection, "ltr or rtl"))?);
            }
            Keyword::Index => {
                found.node.index =
                    Some(value.as_str().ok_or_else(|| invalid(ErrorCode::InvalidIndexValue, "a string"))?);
                self.lose("an index", value.span);
            }
            Keyword::List if matches!(frame.parent, Parent::Top) => {
                self.lose("a list that belongs to no property", value.span);
                return Ok(());
            }
            Keyword::List => {
                self.array(frame.active, frame.parent.under(frame.active), value.items(), false, true)?;
                found.list = Some(self.take(mark));
            }
            Keyword::Set => {
                let returned = self.element(frame.active, frame.parent.under(frame.active), value, false)?;
                found.set = Some((returned, self.take(mark)));
            }
            Keyword::Reverse if !matches!(value.kind, Kind::Object(_)) => {
                return Err(invalid(ErrorCode::InvalidReverseValue, "an object"));
            }
            Keyword::Reverse => {
                let frame = self.frame(frame.active, Parent::Reverse, value, false)?;
                self.members(frame, &mut Keywords::default())?;
            }
            _ => {
                self.lose("a keyword that means nothing here", member.key_span);
                return Ok(());
            }
        }
        found.seen |= bit(keyword);
        Ok(())
    }

    /// Step 13.4.2. Whether a second key for a keyword replaces the first.
    fn wins_collision(
        &mut self,
        frame: Frame<'a>,
        keyword: Keyword,
        member: &'a Member<'a>,
    ) -> Result<bool, JsonLdError> {
        let (first, first_span) = (frame.object.members().iter().map(|member| (member.key, member.key_span)))
            .find(|(key, _)| frame.active.keyword(key) == Some(keyword))
            .unwrap_or((keyword.into_str(), member.key_span));
        if !self.options.lenient || keyword != Keyword::Id {
            let detail = format!("`{first}` and `{}` both stand for `{keyword}`", member.key);
            return Err(JsonLdError::new(ErrorCode::CollidingKeywords, detail).at(member.key_span));
        }
        let wins = !member.key.starts_with('@') && !member.value.is_null();
        let (kept, dropped, span) =
            if wins { (member.key, first, first_span) } else { (first, member.key, member.key_span) };
        self.tell(ExpansionEvent::Collision { kept, dropped, span });
        Ok(wins)
    }

    /// Step 13.4.4.
    fn types(&mut self, frame: Frame<'a>, value: &'a Value<'a>, found: &mut Keywords<'a>) {
        found.many_types = value.is_array() || found.has(Keyword::Type);
        let mut types = bumpalo::collections::Vec::with_capacity_in(value.items().len(), &self.arena.bump);
        types.extend_from_slice(found.node.types.unwrap_or_default());
        for item in value.items() {
            match self.identifier(frame.untyped, item, Role::Type) {
                Identifier::Name(name) => types.push(name),
                Identifier::Json => found.json_type = true,
                Identifier::Text | Identifier::Dropped => {}
            }
        }
        found.node.types = Some(types.into_bump_slice());
    }
}
