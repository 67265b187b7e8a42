//! Expansion of a JSON object: steps 7 to 20.

use json_ld::syntax::Keyword;

use super::keyword::Keywords;
use super::name::Key;
use super::{Context, Expander, Parent, Returned};
use crate::context::{Scope, TermDefinition};
use crate::error::{ErrorCode, JsonLdError};
use crate::expanded::{Item, Name, NodeObject, Property};
use crate::json::{Member, Value};
use crate::observer::Step;

/// What the members of one object are expanded under.
#[derive(Clone, Copy)]
pub(super) struct Frame<'a> {
    pub active: Context<'a>,
    /// The context before type-scoped contexts were applied.
    pub untyped: Context<'a>,
    pub parent: Parent<'a>,
    pub object: &'a Value<'a>,
}

impl<'a> Expander<'a, '_> {
    pub(super) fn object(
        &mut self,
        active: Context<'a>,
        parent: Parent<'a>,
        object: &'a Value<'a>,
        from_map: bool,
    ) -> Result<Returned, JsonLdError> {
        let frame = self.frame(active, parent, object, from_map)?;
        let mark = self.properties.len();
        let mut keywords = Keywords::default();
        self.members(frame, &mut keywords)?;
        let properties = self.arena.bump.alloc_slice_copy(&self.properties[mark..]);
        self.properties.truncate(mark);

        let item = if let Some(value) = keywords.value {
            self.value_object(&keywords, value, properties, object)?
        } else if keywords.list.is_some() || keywords.set.is_some() {
            if !properties.is_empty()
                || !(keywords.only(&[Keyword::List, Keyword::Index]) || keywords.only(&[Keyword::Set, Keyword::Index]))
            {
                let detail = "`@list` and `@set` allow only `@index` beside them";
                return Err(JsonLdError::new(ErrorCode::InvalidSetOrListObject, detail).at(object.span));
            }
            if let Some((returned, items)) = keywords.set {
                self.items.extend(items);
                return Ok(returned);
            }
            keywords.list.map(|items| Item::List { items, index: keywords.node.index })
        } else if properties.is_empty() && keywords.language.is_some() && keywords.only(&[Keyword::Language]) {
            self.lose("a language without a text", object.span);
            None
        } else {
            if keywords.language.is_some() || keywords.direction.is_some() {
                self.lose("a language or direction without a text", object.span);
            }
            Some(Item::Node(self.arena.bump.alloc(NodeObject { properties, ..keywords.node })))
        };
        match item {
            None => {}
            Some(Item::Node(node)) if matches!(parent, Parent::Top) && node.is_bare() => {
                let keys = object.members().iter().filter(|member| member.key != "@context").count();
                if node.id.is_some() && keys == 1 {
                    self.lose("an identifier of which nothing is said", object.span);
                }
            }
            Some(Item::Literal(_) | Item::List { .. }) if matches!(parent, Parent::Top) => {
                self.lose("a value that belongs to no property", object.span);
            }
            Some(item) => {
                self.items.push(item);
                return Ok(Returned::One);
            }
        }
        Ok(Returned::Null)
    }

    /// Steps 7 to 11.
    pub(super) fn frame(
        &mut self,
        mut active: Context<'a>,
        parent: Parent<'a>,
        object: &'a Value<'a>,
        from_map: bool,
    ) -> Result<Frame<'a>, JsonLdError> {
        let members = object.members();
        if let Some(previous) = active.previous.as_ref().filter(|_| !from_map) {
            let is = |member: &Member<'_>, keyword| active.keyword(member.key) == Some(keyword);
            let is_reference = matches!(members, [only] if is(only, Keyword::Id));
            if !is_reference && !members.iter().any(|member| is(member, Keyword::Value)) {
                active = previous;
            }
        }
        let (mut active, parent) = self.enter(active, parent, object.span)?;
        if let Some(context) = object.get("@context") {
            active = self.embedded(active, context, object.span)?;
        }
        let untyped = active;
        // Seldom does more than one type have a context, and an empty vector costs nothing.
        let mut first = None;
        let mut others = Vec::new();
        for member in members.iter().filter(|member| untyped.keyword(member.key) == Some(Keyword::Type)) {
            for name in member.value.items().iter().filter_map(Value::as_str) {
                if let Some(local) = untyped.term(name).and_then(|term| term.meaning.context.as_ref()) {
                    others.extend(first.replace((member.key, name, local)));
                }
            }
        }
        if !others.is_empty() {
            others.extend(first.take());
            others.sort_by_key(|(key, name, _)| (*key, *name));
        }
        for (_, _, local) in first.into_iter().chain(others) {
            active = self.scoped(active, local, Scope::Type, object.span)?;
        }
        Ok(Frame { active, untyped, parent, object })
    }

    /// Steps 13 and 14.
    pub(super) fn members(&mut self, frame: Frame<'a>, keywords: &mut Keywords<'a>) -> Result<(), JsonLdError> {
        let depth = self.trail.len();
        self.trail.push(Step { object: frame.object, key: "" });
        let mut nests = Vec::new();
        for member in frame.object.members().iter().filter(|member| member.key != "@context") {
            self.trail[depth].key = member.key;
            self.attempt(|expander| match expander.key(frame, member) {
                Key::Dropped => Ok(()),
                Key::Keyword(_) if matches!(frame.parent, Parent::Reverse) => {
                    Err(JsonLdError::new(ErrorCode::InvalidReversePropertyMap, "`@reverse` cannot hold keywords")
                        .at(member.key_span))
                }
                Key::Keyword(Keyword::Nest) => {
                    nests.push(member);
                    Ok(())
                }
                Key::Keyword(keyword) => expander.keyword(frame, keyword, member, keywords),
                Key::Property(name, term) => expander.property(frame, name, term, member),
            })?;
        }
        for member in nests {
            self.trail[depth].key = member.key;
            self.attempt(|expander| expander.nest(frame, member, keywords))?;
        }
        self.trail.pop();
        Ok(())
    }

    fn nest(
        &mut self,
        frame: Frame<'a>,
        member: &'a Member<'a>,
        keywords: &mut Keywords<'a>,
    ) -> Result<(), JsonLdError> {
        let parent = Parent::Property(member.key, frame.active.term(member.key));
        let (active, parent) = self.enter(frame.active, parent, member.key_span)?;
        for object in member.value.items() {
            if !object.is_object()
                || object.members().iter().any(|member| active.keyword(member.key) == Some(Keyword::Value))
            {
                let error = JsonLdError::new(ErrorCode::InvalidNestValue, "`@nest` must hold objects with properties");
                self.attempt(|_| Err(error.at(object.span)))?;
                continue;
            }
            self.members(Frame { active, parent, object, ..frame }, keywords)?;
        }
        Ok(())
    }

    /// Steps 13.5 to 13.14.
    fn property(
        &mut self,
        frame: Frame<'a>,
        name: Name<'a>,
        term: Option<&'a TermDefinition>,
        member: &'a Member<'a>,
    ) -> Result<(), JsonLdError> {
        let Some(values) = self.values(frame.active, term, member)? else { return Ok(()) };
        let reverse = term.is_some_and(|term| term.meaning.reverse) != matches!(frame.parent, Parent::Reverse);
        if reverse && !values.iter().all(|item| matches!(item, Item::Node(_))) {
            let detail = format!("`{}` is a reverse property, so its values must be nodes", member.key);
            return Err(JsonLdError::new(ErrorCode::InvalidReversePropertyValue, detail).at(member.value.span));
        }
        self.properties.push(Property { name, reverse, values });
        Ok(())
    }
}
