//! The JSON tree.

use std::ops::Range;

/// A range of bytes in a document's text.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Span {
    pub start: u32,
    pub end: u32,
}

impl Span {
    /// Offsets fit because the parser refuses longer texts.
    pub fn new(start: usize, end: usize) -> Self {
        Self { start: start as u32, end: end as u32 }
    }

    pub fn range(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }
}

/// How a value relates to the text at its span.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Origin {
    Written,
    /// Read differently from what stands at its span.
    Changed,
    /// Has no text. Its span is that of the value which it was added to.
    Added,
}

#[derive(Clone, Debug)]
pub struct Value<'a> {
    pub kind: Kind<'a>,
    pub span: Span,
    pub(super) origin: Origin,
}

#[derive(Clone, Debug)]
pub enum Kind<'a> {
    Null,
    Bool(bool),
    /// As written, so that no digit is lost.
    Number(&'a str),
    String(&'a str),
    Array(Vec<Value<'a>>),
    Object(Vec<Member<'a>>),
}

#[derive(Clone, Debug)]
pub struct Member<'a> {
    pub key: &'a str,
    pub key_span: Span,
    pub value: Value<'a>,
}

impl<'a> Value<'a> {
    /// A value that the document does not have yet.
    pub fn new(kind: Kind<'a>) -> Self {
        Self { kind, span: Span::default(), origin: Origin::Added }
    }

    pub fn string(text: &'a str) -> Self {
        Self::new(Kind::String(text))
    }

    pub fn array(items: impl IntoIterator<Item = Self>) -> Self {
        Self::new(Kind::Array(items.into_iter().collect()))
    }

    pub fn object(members: impl IntoIterator<Item = (&'a str, Self)>) -> Self {
        let member = |(key, value)| Member { key, key_span: Span::default(), value };
        Self::new(Kind::Object(members.into_iter().map(member).collect()))
    }

    /// The same value, for findings to point at another place.
    pub fn at(self, span: Span) -> Self {
        Self { span, ..self }
    }

    pub fn is_null(&self) -> bool {
        matches!(self.kind, Kind::Null)
    }

    pub fn is_array(&self) -> bool {
        matches!(self.kind, Kind::Array(_))
    }

    pub fn is_object(&self) -> bool {
        matches!(self.kind, Kind::Object(_))
    }

    pub fn as_str(&self) -> Option<&'a str> {
        match self.kind {
            Kind::String(text) => Some(text),
            _ => None,
        }
    }

    /// A string's text or a number as it is written.
    pub fn as_text(&self) -> Option<&'a str> {
        match self.kind {
            Kind::String(text) | Kind::Number(text) => Some(text),
            _ => None,
        }
    }

    /// A finite number, also one that is written as a string.
    pub fn to_number(&self) -> Option<f64> {
        self.as_text()?.trim().parse().ok().filter(|number: &f64| number.is_finite())
    }

    /// An array's items, nothing for null, and any other value alone: JSON-LD's reading of "one or many".
    pub fn items(&self) -> &[Self] {
        match &self.kind {
            Kind::Array(items) => items,
            Kind::Null => &[],
            _ => std::slice::from_ref(self),
        }
    }

    pub fn items_mut(&mut self) -> &mut [Self] {
        match self.kind {
            Kind::Array(ref mut items) => items,
            Kind::Null => &mut [],
            _ => std::slice::from_mut(self),
        }
    }

    /// An object's members, and nothing for any other value.
    pub fn members(&self) -> &[Member<'a>] {
        match &self.kind {
            Kind::Object(members) => members,
            _ => &[],
        }
    }

    pub fn members_mut(&mut self) -> &mut [Member<'a>] {
        match &mut self.kind {
            Kind::Object(members) => members,
            _ => &mut [],
        }
    }

    pub fn member(&self, key: &str) -> Option<&Member<'a>> {
        self.members().iter().find(|member| member.key == key)
    }

    pub fn get(&self, key: &str) -> Option<&Self> {
        self.member(key).map(|member| &member.value)
    }

    pub fn get_mut(&mut self, key: &str) -> Option<&mut Self> {
        self.members_mut().iter_mut().find(|member| member.key == key).map(|member| &mut member.value)
    }

    pub fn has(&self, key: &str) -> bool {
        self.member(key).is_some()
    }

    /// The one or many values of a key, and none if it is missing.
    pub fn list(&self, key: &str) -> &[Self] {
        self.get(key).map_or(&[], Self::items)
    }

    pub fn list_mut(&mut self, key: &str) -> &mut [Self] {
        self.get_mut(key).map_or(&mut [], Self::items_mut)
    }

    pub fn get_str(&self, key: &str) -> Option<&'a str> {
        self.get(key)?.as_str()
    }

    /// The value's kind, as a message would name it.
    pub fn describe(&self) -> &'static str {
        match self.kind {
            Kind::Null => "null",
            Kind::Bool(_) => "a boolean",
            Kind::Number(_) => "a number",
            Kind::String(_) => "a string",
            Kind::Array(_) => "an array",
            Kind::Object(_) => "an object",
        }
    }

    pub fn to_serde(&self) -> serde_json::Value {
        use serde_json::Value as Json;
        match &self.kind {
            Kind::Null => Json::Null,
            Kind::Bool(value) => Json::Bool(*value),
            Kind::Number(text) => text.parse().map_or_else(|_| Json::from(*text), Json::Number),
            Kind::String(text) => Json::from(*text),
            Kind::Array(items) => items.iter().map(Self::to_serde).collect(),
            Kind::Object(members) => members.iter().map(|member| (member.key, member.value.to_serde())).collect(),
        }
    }
}
