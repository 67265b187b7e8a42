//! Changes to the tree, each with the change to the text that would say the same.
//!
//! A change inside a value that has already changed yields no edit. It comes up again when the edited text is read.

mod layout;

use self::layout::Layout;
use super::value::{Kind, Member, Origin, Span, Value};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Edit {
    span: Span,
    text: String,
}

impl Edit {
    /// Gives an unchanged object's `key` a value, laid out like its neighbours. A new key goes before member `index`.
    pub fn setting(text: &str, object: &Value<'_>, index: usize, key: &str, value: &Value<'_>) -> Self {
        let value = Layout::within(text, object).render(text, value);
        match object.get(key) {
            Some(old) => Self { span: old.span, text: value },
            None => insertion(text, object.span, object.members(), index, key, &value),
        }
    }
}

/// Applies the edits that do not overlap an earlier one.
pub fn apply_edits(text: &str, mut edits: Vec<&Edit>) -> String {
    edits.sort_by_key(|edit| (edit.span.start, std::cmp::Reverse(edit.span.end)));
    let mut out = String::with_capacity(text.len());
    let mut done = None;
    for edit in edits {
        let range = edit.span.range();
        if done.is_none_or(|done| range.start > done) {
            out.push_str(&text[done.unwrap_or(0)..range.start]);
            out.push_str(&edit.text);
            done = Some(range.end);
        }
    }
    out + &text[done.unwrap_or(0)..]
}

#[derive(Clone, Copy)]
pub struct Editor<'a> {
    /// The text to edit, or none if only the tree is wanted.
    text: Option<&'a str>,
}

impl<'a> Editor<'a> {
    /// For changes that say how a document is read, and are not offered as fixes.
    pub const TREE_ONLY: Self = Self { text: None };

    pub fn is_editing(self) -> bool {
        self.text.is_some()
    }

    /// Adds a member for the reading's own use. The object can still be edited as it was written.
    pub fn annotate(object: &mut Value<'a>, key: &'a str, value: Value<'a>) {
        let origin = object.origin;
        Self::TREE_ONLY.insert(object, usize::MAX, key, value);
        object.origin = origin;
    }

    pub fn new(text: Option<&'a str>) -> Self {
        Self { text }
    }

    fn text_of(self, value: &Value<'_>) -> Option<&'a str> {
        self.text.filter(|_| value.origin == Origin::Written)
    }

    /// Replaces a value by one made from it.
    pub fn replace(self, value: &mut Value<'a>, make: impl FnOnce(Value<'a>) -> Value<'a>) -> Option<Edit> {
        let (span, origin, text) = (value.span, value.origin, self.text_of(value));
        *value = make(std::mem::replace(value, Value::new(Kind::Null)));
        let edit = text.map(|text| Edit { span, text: render(text, value) });
        adopt(value, span);
        value.span = span;
        value.origin = if origin == Origin::Added { origin } else { Origin::Changed };
        edit
    }

    /// Adds, removes or reorders an array's items, keeping its layout.
    pub fn rearrange(self, array: &mut Value<'a>, change: impl FnOnce(&mut Vec<Value<'a>>)) -> Option<Edit> {
        let (span, text) = (array.span, self.text_of(array));
        let Kind::Array(items) = &mut array.kind else { return None };
        let old: Vec<Span> = text.iter().flat_map(|_| items.iter().map(|item| item.span)).collect();
        change(items);
        let edit = text.map(|text| {
            let inside = Span { start: span.start + 1, end: span.end - 1 };
            let mut out = String::new();
            for (at, item) in items.iter().enumerate() {
                if at > 0 {
                    out.push_str(&separator(text, span, &old, at));
                }
                out.push_str(&render(text, item));
            }
            let span = old.first().zip(old.last()).map_or(inside, |(a, b)| Span { start: a.start, end: b.end });
            Edit { span, text: out }
        });
        items.iter_mut().for_each(|item| adopt(item, span));
        mark_changed(array);
        edit
    }

    /// Adds a member before the one at `index`, or after the last.
    pub fn insert(self, object: &mut Value<'a>, index: usize, key: &'a str, mut value: Value<'a>) -> Option<Edit> {
        let (span, text) = (object.span, self.text_of(object));
        let Kind::Object(members) = &mut object.kind else { return None };
        let index = index.min(members.len());
        let edit = text.map(|text| insertion(text, span, members, index, key, &render(text, &value)));
        adopt(&mut value, span);
        members.insert(index, Member { key, key_span: span, value });
        mark_changed(object);
        edit
    }

    pub fn rename(self, member: &mut Member<'a>, key: &'a str) -> Option<Edit> {
        member.key = key;
        let is_written = self.text.is_some() && member.value.origin != Origin::Added;
        is_written.then(|| Edit { span: member.key_span, text: serde_json::Value::from(key).to_string() })
    }

    /// Removes a member, and the comma that goes with it.
    pub fn remove(self, object: &mut Value<'a>, key: &str) -> Option<Edit> {
        let text = self.text_of(object);
        let Kind::Object(members) = &mut object.kind else { return None };
        let mut span = extent(&members.remove(members.iter().position(|member| member.key == key)?));
        mark_changed(object);
        let text = text?;
        if let Some(rest) = text[span.end as usize..].trim_start().strip_prefix(',') {
            span.end = (text.len() - rest.trim_start().len()) as u32;
        } else if let Some(before) = text[..span.start as usize].trim_end().strip_suffix(',') {
            span.start = before.len() as u32;
        }
        Some(Edit { span, text: String::new() })
    }
}

fn insertion(text: &str, span: Span, members: &[Member<'_>], index: usize, key: &str, value: &str) -> Edit {
    let mut spans: Vec<Span> =
        members.iter().filter(|member| member.value.origin != Origin::Added).map(extent).collect();
    spans.sort();
    let colon = members
        .first()
        .filter(|_| !spans.is_empty())
        .map_or(": ", |first| &text[first.key_span.end as usize..first.value.span.start as usize]);
    let member = format!("{}{colon}{value}", serde_json::Value::from(key));
    let comma = separator(text, span, &spans[..spans.len().min(1)], 1);
    let is_minified = colon == ":" && text[span.range()].starts_with("{\"");
    let comma = if is_minified { "," } else { &comma };
    let (at, text) = match (spans.get(index), spans.last()) {
        // The text may start with a member that the tree lacks, because its key comes again.
        (Some(_), _) if index == 0 => {
            let first = text.len() - text[span.start as usize + 1..].trim_start().len();
            (first as u32, format!("{member}{comma}"))
        }
        (Some(next), _) => (next.start, format!("{member}{comma}")),
        (None, Some(last)) => (last.end, format!("{comma}{member}")),
        (None, None) => (span.start + 1, member),
    };
    Edit { span: Span { start: at, end: at }, text }
}

fn extent(member: &Member<'_>) -> Span {
    Span { start: member.key_span.start, end: member.value.span.end }
}

fn mark_changed(value: &mut Value<'_>) {
    if value.origin == Origin::Written {
        value.origin = Origin::Changed;
    }
}

/// Gives added values a place in the text, for findings to point at.
fn adopt(value: &mut Value<'_>, span: Span) {
    if value.origin != Origin::Added {
        return;
    }
    value.span = span;
    match &mut value.kind {
        Kind::Array(items) => items.iter_mut().for_each(|item| adopt(item, span)),
        Kind::Object(members) => members.iter_mut().for_each(|member| {
            member.key_span = span;
            adopt(&mut member.value, span);
        }),
        _ => {}
    }
}

/// What stood before entry `at` of a container, or would by the look of the others.
fn separator(text: &str, container: Span, entries: &[Span], at: usize) -> String {
    if entries.len() > 1 {
        let at = at.min(entries.len() - 1);
        return text[entries[at - 1].end as usize..entries[at].start as usize].to_owned();
    }
    let indent = entries.first().map_or("", |first| &text[container.start as usize + 1..first.start as usize]);
    let indent = &indent[indent.trim_end().len()..];
    let is_minified = text[..container.start as usize].ends_with(':');
    if indent.is_empty() && !is_minified { ", ".to_owned() } else { format!(",{indent}") }
}

fn render(text: &str, value: &Value<'_>) -> String {
    Layout::ONE_LINE.render(text, value)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn edited(text: &str, change: impl for<'a> FnOnce(Editor<'a>, &mut Value<'a>) -> Option<Edit>) -> String {
        let arena = bumpalo::Bump::new();
        let mut root = crate::json::parse(text, &arena).unwrap().root;
        let edit = change(Editor::new(Some(text)), &mut root).unwrap();
        let result = apply_edits(text, vec![&edit]);
        assert_eq!(serde_json::from_str::<serde_json::Value>(&result).unwrap(), root.to_serde());
        result
    }

    #[test]
    fn wrapping_keeps_the_spelling_of_what_is_wrapped() {
        let result = edited("{ \"a\" :1.50 }", |editor, root| editor.replace(root, |old| Value::array([old])));
        assert_eq!(result, "[{ \"a\" :1.50 }]");
    }

    #[test]
    fn new_items_and_members_follow_the_layout_of_the_old() {
        let result =
            edited("[\r\n\t1e0\r\n]", |editor, root| editor.rearrange(root, |items| items.push(Value::string("x"))));
        assert_eq!(result, "[\r\n\t1e0,\r\n\t\"x\"\r\n]");
        let result = edited("{\n  \"a\" : 1\n}", |editor, root| editor.insert(root, 0, "b", Value::object([])));
        assert_eq!(result, "{\n  \"b\" : {},\n  \"a\" : 1\n}");
    }

    #[test]
    fn a_new_first_member_comes_before_a_key_that_is_repeated() {
        let result = edited(r#"{"a": 1, "a": 2}"#, |editor, root| editor.insert(root, 0, "b", Value::object([])));
        assert_eq!(result, r#"{"b": {}, "a": 1, "a": 2}"#);
    }

    #[test]
    fn removing_a_member_takes_one_comma() {
        assert_eq!(edited(r#"{"a": 1, "b": 2}"#, |editor, root| editor.remove(root, "a")), r#"{"b": 2}"#);
        assert_eq!(edited(r#"{"a": 1, "b": 2}"#, |editor, root| editor.remove(root, "b")), r#"{"a": 1}"#);
    }
}
