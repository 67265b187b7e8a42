//! The expansion of a frame, which may have keywords and wildcards that a document may not.
//!
//! Each such member becomes a property whose name is the keyword. `crate::frame::pattern` makes sense of those.

use json_ld::syntax::Keyword;

use super::object::ObjectFrame;
use super::{Expander, FromMap};
use crate::error::JsonLdError;
use crate::expanded::{Item, Literal, Name, NameKind, NodeObject, Property, Scalar};
use crate::json::{Member, Value};
use crate::observer::Role;

/// The keywords that only a frame has.
const FRAMING_KEYWORDS: [&str; 5] = ["@default", "@embed", "@explicit", "@omitDefault", "@requireAll"];

/// The keyword that a key of a frame stands for, if a frame treats that keyword in its own way.
pub(super) fn frame_keyword(object: ObjectFrame<'_>, key: &str) -> Option<&'static str> {
    match object.active.keyword(key) {
        Some(keyword @ (Keyword::Id | Keyword::Type | Keyword::Value | Keyword::Language)) => Some(keyword.into_str()),
        Some(_) => None,
        None => FRAMING_KEYWORDS.into_iter().find(|keyword| *keyword == key),
    }
}

/// Whether a value is an object with no keys but those of framing. It is a frame even under a term that takes a map.
pub(super) fn has_only_flags(value: &Value<'_>) -> bool {
    value.is_object() && value.members().iter().all(|member| FRAMING_KEYWORDS.contains(&member.key))
}

fn keyword_property<'a>(keyword: &'a str, values: &'a [Item<'a>]) -> Property<'a> {
    Property { name: Name { text: keyword, kind: NameKind::Invalid }, reverse: false, values }
}

impl<'a> Expander<'a, '_> {
    /// Expands a member of a frame whose key stands for `keyword`, and pushes it as a property.
    pub(super) fn frame_member(
        &mut self,
        object: ObjectFrame<'a>,
        keyword: &'static str,
        member: &'a Member<'a>,
    ) -> Result<(), JsonLdError> {
        let mark = self.items.len();
        for value in member.value.items() {
            match keyword {
                "@id" => self.push_name_pattern(object, value, Role::Reference),
                "@type" => self.push_name_pattern(object, value, Role::Type),
                "@default" if value.as_str() == Some("@null") => {}
                // A default is data, and no pattern.
                "@default" => {
                    self.options.is_frame = false;
                    let expanded = self.element(object.active, object.parent, value, FromMap::No);
                    self.options.is_frame = true;
                    expanded?;
                }
                _ => self.push_as_written(value),
            }
        }
        let values = self.take_items(mark);
        self.properties.push(keyword_property(keyword, values));
        Ok(())
    }

    fn push_as_written(&mut self, value: &'a Value<'a>) {
        self.items.push(Item::Literal(self.arena.bump.alloc(Literal::plain(Scalar::Json(value)))));
    }

    /// Pushes one value of `@id` or `@type`: a reference for a string, a node with the property `@default` for a type's
    /// default, and any other value as it is written.
    fn push_name_pattern(&mut self, object: ObjectFrame<'a>, value: &'a Value<'a>, role: Role) {
        let bump = &self.arena.bump;
        let active = if role == Role::Type { object.untyped } else { object.active };
        let default = value.get("@default").filter(|_| role == Role::Type);
        let text = default.unwrap_or(value).as_str();
        let Some(name) = text.and_then(|text| self.expand_name(active, text, role, value.span).name) else {
            return self.push_as_written(value);
        };
        let mut item = Item::reference(name, bump);
        if default.is_some() {
            let properties = bump.alloc([keyword_property("@default", bump.alloc([item]))]);
            item = Item::Node(bump.alloc(NodeObject { properties, ..NodeObject::default() }));
        }
        self.items.push(item);
    }
}
