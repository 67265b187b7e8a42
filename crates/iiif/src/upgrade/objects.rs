//! An old object, whose members are taken one by one, and a new one that is built from them.

use placegraph_jsonld::json::{Kind, Member, Span, Value};

/// Whether a value says nothing, so that leaving it out loses nothing.
pub(super) fn is_empty(value: &Value<'_>) -> bool {
    match &value.kind {
        Kind::Null => true,
        Kind::String(text) => text.trim().is_empty(),
        Kind::Array(items) => items.iter().all(is_empty),
        Kind::Object(members) => members.is_empty(),
        Kind::Bool(_) | Kind::Number(_) => false,
    }
}

/// The members of a version 2 object that are yet to be upgraded. A string is read as an object that has only an id.
pub(super) struct OldObject<'a> {
    /// What messages call it, such as "a Canvas".
    pub class: &'static str,
    pub span: Span,
    /// The value of `@id` or `id`, if it is not empty.
    pub id: Option<&'a Value<'a>>,
    /// The first of its types.
    pub written_type: &'a str,
    rest: Vec<&'a Member<'a>>,
}

impl<'a> OldObject<'a> {
    pub(super) fn new(value: &'a Value<'a>, class: &'static str) -> Self {
        let rest = value.members().iter().filter(|member| member.key != "@context" && !is_empty(&member.value));
        let mut old = Self { class, span: value.span, id: None, written_type: "", rest: rest.collect() };
        old.id =
            if value.is_object() { old.take_synonyms(["@id", "id"]) } else { Some(value).filter(|id| !is_empty(id)) };
        let written_types = old.take_synonyms(["@type", "type"]).map_or(&[][..], Value::items);
        old.written_type = written_types.first().and_then(Value::as_str).unwrap_or_default();
        old
    }

    /// Takes the first of two keys that is there, and the second too if it says the same.
    fn take_synonyms(&mut self, [first, second]: [&str; 2]) -> Option<&'a Value<'a>> {
        let value = self.take(first).or_else(|| self.take(second))?;
        let without_prefix = |value: &Value<'a>| value.as_str()?.rsplit(':').next();
        self.rest.retain(|member| member.key != second || without_prefix(&member.value) != without_prefix(value));
        Some(value)
    }

    pub(super) fn has(&self, key: &str) -> bool {
        self.rest.iter().any(|member| member.key == key)
    }

    /// Whether the type has this name, under any prefix and in any case.
    pub(super) fn is(&self, name: &str) -> bool {
        self.type_name().eq_ignore_ascii_case(name)
    }

    /// The type without its prefix.
    pub(super) fn type_name(&self) -> &'a str {
        self.written_type.rsplit([':', '/', '#']).next().unwrap_or_default()
    }

    pub(super) fn take(&mut self, key: &str) -> Option<&'a Value<'a>> {
        self.take_if(key, Some)
    }

    /// Takes a key only if `read` can make something of its value. Otherwise the key stays, and is reported in the end.
    pub(super) fn take_if<T>(&mut self, key: &str, read: impl FnOnce(&'a Value<'a>) -> Option<T>) -> Option<T> {
        let position = self.rest.iter().position(|member| member.key == key)?;
        let value = read(&self.rest[position].value)?;
        self.rest.remove(position);
        Some(value)
    }

    /// Takes the values of all these keys, in the order of the keys, with each array as its items.
    pub(super) fn take_all(&mut self, keys: &[&str]) -> Vec<&'a Value<'a>> {
        let mut values = Vec::new();
        for key in keys {
            while let Some(value) = self.take(key) {
                add_items(value, &mut values);
            }
        }
        values
    }

    /// Moves these keys from `other` to this object, after any of its own.
    pub(super) fn adopt(&mut self, other: &mut Self, keys: &[&str]) {
        self.rest.extend(other.rest.extract_if(.., |member| keys.contains(&member.key)));
    }

    pub(super) fn into_rest(self) -> Vec<&'a Member<'a>> {
        self.rest
    }
}

/// Adds the items of a value that are not empty, however deep they are in arrays.
pub(super) fn add_items<'a>(value: &'a Value<'a>, items: &mut Vec<&'a Value<'a>>) {
    match &value.kind {
        Kind::Array(inner) => inner.iter().for_each(|item| add_items(item, items)),
        _ if is_empty(value) => {}
        _ => items.push(value),
    }
}

/// A version 3 object, with its members in the order in which they were first set.
#[derive(Default)]
pub(super) struct NewObject<'a>(Vec<(&'a str, Value<'a>)>);

impl<'a> NewObject<'a> {
    pub(super) fn new(id: Option<&'a str>, class: &'a str) -> Self {
        let mut new = Self::default();
        new.set_some("id", id.map(Value::string));
        new.set("type", Value::string(class));
        new
    }

    pub(super) fn has(&self, key: &str) -> bool {
        self.0.iter().any(|(known, _)| *known == key)
    }

    pub(super) fn set(&mut self, key: &'a str, value: impl Into<Value<'a>>) {
        match self.0.iter_mut().find(|(known, _)| *known == key) {
            Some((_, earlier)) => *earlier = value.into(),
            None => self.0.push((key, value.into())),
        }
    }

    pub(super) fn set_some(&mut self, key: &'a str, value: Option<impl Into<Value<'a>>>) {
        if let Some(value) = value {
            self.set(key, value);
        }
    }

    /// Adds items to the array under a key. Without items, no array is made.
    pub(super) fn append(&mut self, key: &'a str, items: Vec<Value<'a>>) {
        match self.0.iter_mut().find(|(known, _)| *known == key) {
            Some((_, Value { kind: Kind::Array(earlier), .. })) => earlier.extend(items),
            _ if items.is_empty() => {}
            _ => self.set(key, Value::array(items)),
        }
    }

    /// Sets a key to the only value, or to an array of several.
    pub(super) fn set_one_or_many(&mut self, key: &'a str, mut values: Vec<Value<'a>>) {
        if values.len() == 1 { self.set_some(key, values.pop()) } else { self.append(key, values) }
    }

    pub(super) fn into_document(self, context: Value<'a>) -> Value<'a> {
        Value::object([("@context", context)].into_iter().chain(self.0))
    }
}

impl<'a> From<NewObject<'a>> for Value<'a> {
    fn from(new: NewObject<'a>) -> Self {
        Value::object(new.0)
    }
}
