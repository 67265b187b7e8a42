//! Expansion of a JSON object: steps 7 to 20.

use json_ld::syntax::Keyword;
use placegraph_sort::SharedSort;

use super::frame::{frame_keyword, has_only_flags};
use super::keyword::KeywordEntries;
use super::name::ExpandedKey;
use super::{ActiveProperty, ContextRef, Expander, FromMap, Returned};
use crate::context::{ContextScope, LocalContext, TermDefinition};
use crate::error::{ErrorCode, JsonLdError};
use crate::expanded::{Item, Name, NodeObject, Property};
use crate::json::{Member, Value};
use crate::observer::{ExpansionEvent, KeyMeaning, Step};

/// A JSON object, with the contexts and the active property under which its members are expanded.
#[derive(Clone, Copy)]
pub(super) struct ObjectFrame<'a> {
    /// The context for the object's keys and values.
    pub active: ContextRef<'a>,
    /// The context before the scoped contexts of the object's types were applied. The types are expanded under this.
    pub untyped: ContextRef<'a>,
    pub parent: ActiveProperty<'a>,
    pub object: &'a Value<'a>,
}

/// One of an object's types whose term has a scoped context.
struct TypeWithContext<'a> {
    /// The key that gives the type: `@type`, or an alias of it.
    key: &'a str,
    name: &'a str,
    context: &'a LocalContext,
}

/// Step 7: whether an object is a node of its own, and so is beyond the reach of the type-scoped contexts around it.
/// A value object is not, nor is a reference that has only an id.
fn starts_new_node(active: ContextRef<'_>, members: &[Member<'_>]) -> bool {
    let is_reference = matches!(members, [only] if active.keyword(only.key) == Some(Keyword::Id));
    !is_reference && !has_value_key(active, members)
}

/// Whether one of the keys is `@value`, or an alias of it.
fn has_value_key(active: ContextRef<'_>, members: &[Member<'_>]) -> bool {
    members.iter().any(|member| active.keyword(member.key) == Some(Keyword::Value))
}

impl<'a> Expander<'a, '_> {
    /// Expands an object to a node, a value object or a list, which it pushes, or to the items of a `@set`.
    pub(super) fn object(
        &mut self,
        active: ContextRef<'a>,
        parent: ActiveProperty<'a>,
        object: &'a Value<'a>,
        from_map: FromMap,
    ) -> Result<Returned, JsonLdError> {
        let frame = self.frame(active, parent, object, from_map)?;
        let mark = self.properties.len();
        let mut keywords = KeywordEntries::default();
        self.members(frame, &mut keywords)?;
        let properties = self.arena.bump.alloc_slice_copy(&self.properties[mark..]);
        self.properties.truncate(mark);

        let item = if let Some(value) = keywords.value {
            // Step 15.
            self.value_object(&keywords, value, properties, object)?
        } else if keywords.list.is_some() || keywords.set.is_some() {
            // Step 17.
            let has_allowed_keywords = keywords.has_only(&[Keyword::List, Keyword::Index])
                || keywords.has_only(&[Keyword::Set, Keyword::Index]);
            if !properties.is_empty() || !has_allowed_keywords {
                let detail = "`@list` and `@set` allow only `@index` beside them";
                return Err(JsonLdError::new(ErrorCode::InvalidSetOrListObject, detail).at(object.span));
            }
            if let Some((returned, items)) = keywords.set {
                self.items.extend(items);
                return Ok(returned);
            }
            keywords.list.map(|items| Item::List { items, index: keywords.node.index })
        } else if properties.is_empty() && keywords.language.is_some() && keywords.has_only(&[Keyword::Language]) {
            // Step 18.
            self.report_loss("a language without a text", object.span);
            None
        } else {
            if keywords.language.is_some() || keywords.direction.is_some() {
                self.report_loss("a language or direction without a text", object.span);
            }
            Some(Item::Node(self.arena.bump.alloc(NodeObject { properties, ..keywords.node })))
        };
        let Some(item) = item else { return Ok(Returned::Null) };
        if matches!(parent, ActiveProperty::Top) && !self.keeps_at_top(item, object) {
            return Ok(Returned::Null);
        }
        self.items.push(item);
        Ok(Returned::One)
    }

    /// Step 19: whether an item that is the value of no property is kept. Only a node that states something is.
    fn keeps_at_top(&mut self, item: Item<'a>, object: &Value<'a>) -> bool {
        match item {
            Item::Node(node) if !node.is_bare() || self.options.is_frame => return true,
            Item::Node(node) => {
                let key_count = object.members().iter().filter(|member| member.key != "@context").count();
                if node.id.is_some() && key_count == 1 {
                    self.report_loss("an identifier of which nothing is said", object.span);
                }
            }
            Item::Literal(_) | Item::List { .. } => {
                self.report_loss("a value that belongs to no property", object.span)
            }
        }
        false
    }

    /// Steps 7 to 11: applies every context that bears on an object.
    pub(super) fn frame(
        &mut self,
        mut active: ContextRef<'a>,
        parent: ActiveProperty<'a>,
        object: &'a Value<'a>,
        from_map: FromMap,
    ) -> Result<ObjectFrame<'a>, JsonLdError> {
        if from_map == FromMap::No
            && let Some(previous) = &active.previous
            && starts_new_node(active, object.members())
        {
            active = previous;
        }
        let (mut untyped, parent) = self.enter_property(active, parent, object.span)?;
        if let Some(context) = object.get("@context") {
            untyped = self.apply_embedded(untyped, context, object.span)?;
        }
        let active = self.apply_type_contexts(untyped, object)?;
        Ok(ObjectFrame { active, untyped, parent, object })
    }

    /// Step 11: applies the scoped contexts of an object's types, in the order of their keys and then of their names.
    fn apply_type_contexts(
        &mut self,
        untyped: ContextRef<'a>,
        object: &'a Value<'a>,
    ) -> Result<ContextRef<'a>, JsonLdError> {
        // Seldom does more than one type have a context. The last one found is kept out of the vector, so that the
        // usual case allocates nothing.
        let mut last = None;
        let mut several = Vec::new();
        for member in object.members() {
            if untyped.keyword(member.key) != Some(Keyword::Type) {
                continue;
            }
            for name in member.value.items().iter().filter_map(Value::as_str) {
                if let Some(context) = untyped.term(name).and_then(TermDefinition::scoped_context)
                    && let Some(earlier) = last.replace(TypeWithContext { key: member.key, name, context })
                {
                    several.push(earlier);
                }
            }
        }
        let Some(last) = last else { return Ok(untyped) };
        if several.is_empty() {
            return self.apply_scoped(untyped, last.context, ContextScope::Type, object.span);
        }
        several.push(last);
        several.shared_sort_by_key(|typed| (typed.key, typed.name));
        let mut active = untyped;
        for typed in several {
            active = self.apply_scoped(active, typed.context, ContextScope::Type, object.span)?;
        }
        Ok(active)
    }

    /// Steps 13 and 14: expands an object's members. Properties are pushed on their stack, and the values of keywords
    /// are put in `keywords`.
    pub(super) fn members(
        &mut self,
        frame: ObjectFrame<'a>,
        keywords: &mut KeywordEntries<'a>,
    ) -> Result<(), JsonLdError> {
        let depth = self.trail.len();
        self.trail.push(Step { object: frame.object, key: "" });
        let mut nests = Vec::new();
        for member in frame.object.members().iter().filter(|member| member.key != "@context") {
            self.trail[depth].key = member.key;
            if self.options.is_frame
                && let Some(keyword) = frame_keyword(frame, member.key)
            {
                self.frame_member(frame, keyword, member)?;
                continue;
            }
            self.attempt(|expander| match expander.key(frame, member) {
                ExpandedKey::Dropped => {
                    expander.report_key(member, KeyMeaning::Dropped);
                    Ok(())
                }
                ExpandedKey::Keyword(_) if matches!(frame.parent, ActiveProperty::Reverse) => {
                    Err(JsonLdError::new(ErrorCode::InvalidReversePropertyMap, "`@reverse` cannot hold keywords")
                        .at(member.key_span))
                }
                ExpandedKey::Keyword(Keyword::Nest) => {
                    nests.push(member);
                    Ok(())
                }
                ExpandedKey::Keyword(keyword) => {
                    expander.report_key(member, KeyMeaning::Keyword(keyword.into_str()));
                    expander.keyword(frame, keyword, member, keywords)
                }
                ExpandedKey::Property(name, term) => expander.property(frame, name, term, member),
            })?;
        }
        for member in nests {
            self.trail[depth].key = member.key;
            self.attempt(|expander| expander.nest(frame, member, keywords))?;
        }
        self.trail.pop();
        Ok(())
    }

    /// Step 14.2: expands the members of the objects under a `@nest` key as if they were the outer object's own.
    fn nest(
        &mut self,
        frame: ObjectFrame<'a>,
        member: &'a Member<'a>,
        keywords: &mut KeywordEntries<'a>,
    ) -> Result<(), JsonLdError> {
        let parent = ActiveProperty::Property(member.key, frame.active.term(member.key));
        let (active, parent) = self.enter_property(frame.active, parent, member.key_span)?;
        for object in member.value.items() {
            if !object.is_object() || has_value_key(active, object.members()) {
                let error = JsonLdError::new(ErrorCode::InvalidNestValue, "`@nest` must hold objects with properties");
                // The standard reading fails here. The lenient reading reports the error, and skips the object.
                self.attempt(|_| Err(error.at(object.span)))?;
                continue;
            }
            self.members(ObjectFrame { active, parent, object, ..frame }, keywords)?;
        }
        Ok(())
    }

    /// Steps 13.5 to 13.14: expands a member whose key stands for the property `name`, and pushes the property.
    fn property(
        &mut self,
        frame: ObjectFrame<'a>,
        name: Name<'a>,
        term: Option<&'a TermDefinition>,
        member: &'a Member<'a>,
    ) -> Result<(), JsonLdError> {
        let is_pattern = self.options.is_frame && has_only_flags(&member.value);
        let values = if is_pattern && term.is_some_and(TermDefinition::takes_a_map) {
            let mark = self.items.len();
            self.object(frame.active, ActiveProperty::Property(member.key, term), &member.value, FromMap::No)?;
            Some(self.take_items(mark))
        } else {
            self.values(frame.active, term, member)?
        };
        let Some(values) = values else { return Ok(()) };
        // A reverse term inside `@reverse` is a forward property again.
        let reverse = term.is_some_and(|term| term.meaning.reverse) != matches!(frame.parent, ActiveProperty::Reverse);
        if reverse && !values.iter().all(|item| matches!(item, Item::Node(_))) {
            let detail = format!("`{}` is a reverse property, so its values must be nodes", member.key);
            return Err(JsonLdError::new(ErrorCode::InvalidReversePropertyValue, detail).at(member.value.span));
        }
        let property = Property { name, reverse, values };
        self.report_key(member, KeyMeaning::Property(property));
        self.properties.push(property);
        Ok(())
    }

    /// Tells the observer what a key was read as, if it wants to know.
    #[inline]
    fn report_key(&mut self, member: &'a Member<'a>, meaning: KeyMeaning<'a>) {
        if self.options.reports_meanings {
            self.report(ExpansionEvent::KeyRead(member, meaning));
        }
    }
}
