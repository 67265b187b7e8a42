//! The JSON tree.

use std::ops::Range;

/// A range of bytes in a document's text.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Span {
    /// The offset of the first byte.
    pub start: u32,
    /// The offset after the last byte.
    pub end: u32,
}

impl Span {
    /// The span between two offsets. They fit in 32 bits, because the parser refuses longer texts.
    #[inline]
    pub fn new(start: usize, end: usize) -> Self {
        Self { start: start as u32, end: end as u32 }
    }

    /// The span as a range, for slicing the text.
    #[inline]
    pub fn range(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }
}

/// How a value relates to the text at its span.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum TextOrigin {
    /// The text at the span is this value.
    Written,
    /// The value was in the text, but has been changed since, so the text at the span says something else.
    Changed,
    /// The value is not in the text. Its span is that of the value to which it was added.
    Added,
}

/// A JSON value, with its place in the document's text.
#[derive(Clone, Debug)]
pub struct Value<'a> {
    /// The value itself.
    pub kind: Kind<'a>,
    /// Where the value is written, with its quotation marks or brackets.
    pub span: Span,
    pub(super) origin: TextOrigin,
}

/// The six kinds of JSON value.
#[derive(Clone, Debug)]
pub enum Kind<'a> {
    /// `null`.
    Null,
    /// `true` or `false`.
    Bool(bool),
    /// A number as it is written, so that no digit is lost.
    Number(&'a str),
    /// A string, with its escapes decoded.
    String(&'a str),
    /// An array's items.
    Array(Vec<Value<'a>>),
    /// An object's members, in the order in which their keys first appear.
    Object(Vec<Member<'a>>),
}

/// A key of an object, with its value.
#[derive(Clone, Debug)]
pub struct Member<'a> {
    /// The key, with its escapes decoded.
    pub key: &'a str,
    /// Where the key is written, with its quotation marks.
    pub key_span: Span,
    /// The key's value.
    pub value: Value<'a>,
}

impl<'a> Value<'a> {
    /// A value that the document does not have yet.
    #[inline]
    pub fn new(kind: Kind<'a>) -> Self {
        Self { kind, span: Span::default(), origin: TextOrigin::Added }
    }

    /// A new string.
    #[inline]
    pub fn string(text: &'a str) -> Self {
        Self::new(Kind::String(text))
    }

    /// A new array.
    pub fn array(items: impl IntoIterator<Item = Self>) -> Self {
        Self::new(Kind::Array(items.into_iter().collect()))
    }

    /// A new object, from its keys and values.
    pub fn object(members: impl IntoIterator<Item = (&'a str, Self)>) -> Self {
        let member = |(key, value)| Member { key, key_span: Span::default(), value };
        Self::new(Kind::Object(members.into_iter().map(member).collect()))
    }

    /// The same value with another span, so that findings about it point there.
    #[inline]
    pub fn at(self, span: Span) -> Self {
        Self { span, ..self }
    }

    /// Whether the value is `null`.
    #[inline]
    pub fn is_null(&self) -> bool {
        matches!(self.kind, Kind::Null)
    }

    /// Whether the value is an array.
    #[inline]
    pub fn is_array(&self) -> bool {
        matches!(self.kind, Kind::Array(_))
    }

    /// Whether the value is an object.
    #[inline]
    pub fn is_object(&self) -> bool {
        matches!(self.kind, Kind::Object(_))
    }

    /// The text of a string. Any other value gives `None`.
    #[inline]
    pub fn as_str(&self) -> Option<&'a str> {
        match self.kind {
            Kind::String(text) => Some(text),
            _ => None,
        }
    }

    /// A string's text or a number as it is written.
    #[inline]
    pub fn as_text(&self) -> Option<&'a str> {
        match self.kind {
            Kind::String(text) | Kind::Number(text) => Some(text),
            _ => None,
        }
    }

    /// The value as a finite number, even if it is written as a string.
    #[inline]
    pub fn to_number(&self) -> Option<f64> {
        self.as_text()?.trim().parse().ok().filter(|number: &f64| number.is_finite())
    }

    /// An array's items, nothing for null, and any other value alone: JSON-LD's reading of "one or many".
    #[inline]
    pub fn items(&self) -> &[Self] {
        match &self.kind {
            Kind::Array(items) => items,
            Kind::Null => &[],
            _ => std::slice::from_ref(self),
        }
    }

    /// As [`items`](Self::items), for changing them.
    #[inline]
    pub fn items_mut(&mut self) -> &mut [Self] {
        match self.kind {
            Kind::Array(ref mut items) => items,
            Kind::Null => &mut [],
            _ => std::slice::from_mut(self),
        }
    }

    /// An object's members, and nothing for any other value.
    #[inline]
    pub fn members(&self) -> &[Member<'a>] {
        match &self.kind {
            Kind::Object(members) => members,
            _ => &[],
        }
    }

    /// As [`members`](Self::members), for changing them.
    #[inline]
    pub fn members_mut(&mut self) -> &mut [Member<'a>] {
        match &mut self.kind {
            Kind::Object(members) => members,
            _ => &mut [],
        }
    }

    /// The member with this key, if the value is an object that has one.
    #[inline]
    pub fn member(&self, key: &str) -> Option<&Member<'a>> {
        self.members().iter().find(|member| member.key == key)
    }

    /// The value of a key, if this value is an object that has the key.
    #[inline]
    pub fn get(&self, key: &str) -> Option<&Self> {
        self.member(key).map(|member| &member.value)
    }

    /// As [`get`](Self::get), for changing the value.
    #[inline]
    pub fn get_mut(&mut self, key: &str) -> Option<&mut Self> {
        self.members_mut().iter_mut().find(|member| member.key == key).map(|member| &mut member.value)
    }

    /// Whether the value is an object with this key.
    #[inline]
    pub fn has(&self, key: &str) -> bool {
        self.member(key).is_some()
    }

    /// The [items](Self::items) of a key's value, and nothing if the key is missing.
    #[inline]
    pub fn list(&self, key: &str) -> &[Self] {
        self.get(key).map_or(&[], Self::items)
    }

    /// As [`list`](Self::list), for changing the items.
    #[inline]
    pub fn list_mut(&mut self, key: &str) -> &mut [Self] {
        self.get_mut(key).map_or(&mut [], Self::items_mut)
    }

    /// The value of a key, if that is a string.
    #[inline]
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

    /// A copy as `serde_json`'s value. A number that is too large for it becomes a string.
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
