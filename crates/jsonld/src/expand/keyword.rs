//! Expansion of the members whose keys are keywords: step 13.4.

use json_ld::syntax::Keyword;

use super::name::Identifier;
use super::object::ObjectFrame;
use super::{ActiveProperty, Expander, FromMap, InnerArrays, Returned};
use crate::context::Direction;
use crate::error::{ErrorCode, JsonLdError};
use crate::expanded::{Item, NodeObject};
use crate::json::{Member, Value};
use crate::observer::{ExpansionEvent, Role};

/// The values of the keywords in one object. Once all have been read, they decide what kind of object it is.
#[derive(Default)]
pub(super) struct KeywordEntries<'a> {
    /// The keywords that the object has, each as its [`bit`].
    seen: u32,
    /// What the keywords say of a node: its id, types, graph, included nodes and index.
    pub node: NodeObject<'a>,
    /// `@type` was an array, or came twice.
    pub has_many_types: bool,
    /// One of the types is `@json`.
    pub has_json_type: bool,
    pub value: Option<&'a Value<'a>>,
    pub language: Option<&'a Value<'a>>,
    pub direction: Option<Direction>,
    pub list: Option<&'a [Item<'a>]>,
    /// The items of `@set`, and whether they were written as an array, as one value or as null.
    pub set: Option<(Returned, &'a [Item<'a>])>,
}

/// The bit that stands for a keyword in [`KeywordEntries::seen`].
fn bit(keyword: Keyword) -> u32 {
    1 << keyword as u32
}

impl KeywordEntries<'_> {
    pub(super) fn has(&self, keyword: Keyword) -> bool {
        self.seen & bit(keyword) != 0
    }

    /// Whether the object has no keyword but those `allowed`. It need not have them all.
    pub(super) fn has_only(&self, allowed: &[Keyword]) -> bool {
        allowed.iter().fold(self.seen, |rest, &keyword| rest & !bit(keyword)) == 0
    }
}

/// The error for a keyword whose value is of the wrong kind. `expected` says what the value must be.
fn wrong_value(member: &Member<'_>, code: ErrorCode, expected: &str) -> JsonLdError {
    let detail = format!("`{}` must be {expected}, not {}", member.key, member.value.describe());
    JsonLdError::new(code, detail).at(member.value.span)
}

impl<'a> Expander<'a, '_> {
    /// Expands a member whose key stands for `keyword`, and puts the result in `keywords`. A member that is ignored
    /// returns early, so that its keyword does not count as seen.
    pub(super) fn keyword(
        &mut self,
        frame: ObjectFrame<'a>,
        keyword: Keyword,
        member: &'a Member<'a>,
        keywords: &mut KeywordEntries<'a>,
    ) -> Result<(), JsonLdError> {
        let value = &member.value;
        let repeatable = matches!(keyword, Keyword::Type | Keyword::Included) && !self.processor.legacy;
        if keywords.has(keyword) && !repeatable && !self.wins_collision(frame, keyword, member)? {
            return Ok(());
        }
        let mark = self.items.len();
        match keyword {
            Keyword::Id if value.as_str().is_none() && !self.options.lenient => {
                return Err(wrong_value(member, ErrorCode::InvalidIdValue, "a string"));
            }
            Keyword::Id => match self.node_id(frame.active, value) {
                Some(name) => keywords.node.id = Some(name),
                None => keywords.node.null_id = !self.options.lenient,
            },
            Keyword::Type if value.is_null() || value.items().iter().any(|item| item.as_str().is_none()) => {
                return Err(wrong_value(member, ErrorCode::InvalidTypeValue, "a string or strings"));
            }
            Keyword::Type => self.types(frame, value, keywords),
            Keyword::Graph => {
                self.element(frame.active, ActiveProperty::Top, value, FromMap::No)?;
                keywords.node.graph = Some(self.take_items(mark));
            }
            Keyword::Included | Keyword::Direction if self.processor.legacy => return Ok(()),
            Keyword::Included => {
                self.items.extend(keywords.node.included.unwrap_or_default());
                self.element(frame.active, ActiveProperty::Included, value, FromMap::No)?;
                if !self.items[mark..].iter().all(|item| matches!(item, Item::Node(_))) {
                    return Err(wrong_value(member, ErrorCode::InvalidIncludedValue, "nodes"));
                }
                keywords.node.included = Some(self.take_items(mark));
            }
            Keyword::Value => keywords.value = Some(value),
            Keyword::Language if value.is_null() && self.options.lenient => {
                self.report(ExpansionEvent::InvalidLanguage { tag: "null", span: value.span, read_as: None });
                return Ok(());
            }
            Keyword::Language if value.as_str().is_none() => {
                return Err(wrong_value(member, ErrorCode::InvalidLanguageTaggedString, "a string"));
            }
            Keyword::Language => keywords.language = Some(value),
            Keyword::Direction => {
                let Some(direction) = value.as_str().and_then(Direction::parse) else {
                    return Err(wrong_value(member, ErrorCode::InvalidBaseDirection, "ltr or rtl"));
                };
                keywords.direction = Some(direction);
            }
            Keyword::Index => {
                let Some(index) = value.as_str() else {
                    return Err(wrong_value(member, ErrorCode::InvalidIndexValue, "a string"));
                };
                keywords.node.index = Some(index);
                self.report_loss("an index", value.span);
            }
            Keyword::List if matches!(frame.parent, ActiveProperty::Top) => {
                self.report_loss("a list that belongs to no property", value.span);
                return Ok(());
            }
            Keyword::List => {
                self.array(
                    frame.active,
                    frame.parent.as_defined_in(frame.active),
                    value.items(),
                    FromMap::No,
                    InnerArrays::BecomeLists,
                )?;
                keywords.list = Some(self.take_items(mark));
            }
            Keyword::Set => {
                let returned =
                    self.element(frame.active, frame.parent.as_defined_in(frame.active), value, FromMap::No)?;
                keywords.set = Some((returned, self.take_items(mark)));
            }
            Keyword::Reverse if !value.is_object() => {
                return Err(wrong_value(member, ErrorCode::InvalidReverseValue, "an object"));
            }
            Keyword::Reverse => {
                let frame = self.frame(frame.active, ActiveProperty::Reverse, value, FromMap::No)?;
                self.members(frame, &mut KeywordEntries::default())?;
            }
            _ => {
                self.report_loss("a keyword that means nothing here", member.key_span);
                return Ok(());
            }
        }
        keywords.seen |= bit(keyword);
        Ok(())
    }

    /// Step 13.4.2: whether `member`, a second key for `keyword`, replaces the first.
    ///
    /// Two keys for one keyword are an error, except that the lenient reading allows both `@id` and an alias such as
    /// `id`. It keeps the alias, but a second key whose value is null never wins.
    fn wins_collision(
        &mut self,
        frame: ObjectFrame<'a>,
        keyword: Keyword,
        member: &'a Member<'a>,
    ) -> Result<bool, JsonLdError> {
        let first_member = frame.object.members().iter().find(|other| frame.active.keyword(other.key) == Some(keyword));
        let (first, first_span) = match first_member {
            Some(first) => (first.key, first.key_span),
            // The first key is in another object, which `@nest` joins to this one.
            None => (keyword.into_str(), member.key_span),
        };
        if !self.options.lenient || keyword != Keyword::Id {
            let detail = format!("`{first}` and `{}` both stand for `{keyword}`", member.key);
            return Err(JsonLdError::new(ErrorCode::CollidingKeywords, detail).at(member.key_span));
        }
        let wins = !member.key.starts_with('@') && !member.value.is_null();
        self.report(if wins {
            ExpansionEvent::Collision { kept: member.key, dropped: first, span: first_span }
        } else {
            ExpansionEvent::Collision { kept: first, dropped: member.key, span: member.key_span }
        });
        Ok(wins)
    }

    /// Step 13.4.4: expands the value of `@type`, and adds the results to any types that an earlier key gave.
    fn types(&mut self, frame: ObjectFrame<'a>, value: &'a Value<'a>, keywords: &mut KeywordEntries<'a>) {
        keywords.has_many_types = value.is_array() || keywords.has(Keyword::Type);
        let mut types = bumpalo::collections::Vec::with_capacity_in(value.items().len(), &self.arena.bump);
        types.extend_from_slice(keywords.node.types.unwrap_or_default());
        for item in value.items() {
            match self.identifier(frame.untyped, item, Role::Type) {
                Identifier::Name(name) => types.push(name),
                Identifier::Json => keywords.has_json_type = true,
                Identifier::Text | Identifier::Dropped => {}
            }
        }
        keywords.node.types = Some(types.into_bump_slice());
    }
}
