//! Changes to the tree, each with the change to the text that would say the same.
//!
//! An edit touches as little of the text as it can, and follows the layout around it, so that a mended file differs
//! from the original only where it was wrong.
//!
//! A change inside a value that has already changed yields no edit, because the text no longer matches the tree there.
//! The same fault is found again, and can then be edited, when the edited text is read.

mod layout;

use placegraph_sort::SharedSort;

use self::layout::JsonLayout;
use super::value::{Kind, Member, Span, TextOrigin, Value};

/// A change to a document's text: a span, and what replaces it. An insertion has an empty span.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Edit {
    span: Span,
    text: String,
}

impl Edit {
    /// Gives an unchanged object's `key` a value, laid out like its neighbours. A new key goes before member `index`.
    pub fn setting(text: &str, object: &Value<'_>, index: usize, key: &str, value: &Value<'_>) -> Self {
        let value = JsonLayout::within(text, object).render(text, value);
        match object.get(key) {
            Some(old) => Self { span: old.span, text: value },
            None => insertion(text, object.span, object.members(), index, key, &value),
        }
    }
}

/// Applies edits to a text. An edit that overlaps or touches an earlier one is left out, and of two that start at the
/// same place the longer is applied.
pub fn apply_edits(text: &str, mut edits: Vec<&Edit>) -> String {
    edits.shared_sort_by_key(|edit| (edit.span.start, std::cmp::Reverse(edit.span.end)));
    let mut out = String::with_capacity(text.len());
    let mut last_edit_end = None;
    for edit in edits {
        let range = edit.span.range();
        if last_edit_end.is_none_or(|end| range.start > end) {
            out.push_str(&text[last_edit_end.unwrap_or(0)..range.start]);
            out.push_str(&edit.text);
            last_edit_end = Some(range.end);
        }
    }
    out + &text[last_edit_end.unwrap_or(0)..]
}

/// A document's text with another object in place of its `root`, spaced as that was.
pub fn with_root_replaced(text: &str, root: &Value<'_>, replacement: &Value<'_>) -> String {
    let (before, after) = (&text[..root.span.start as usize], &text[root.span.end as usize..]);
    [before, &JsonLayout::of(text, root).render(text, replacement), after].concat()
}

/// Changes a document's tree. Each method also returns the [`Edit`] that makes the same change in the text, if the
/// editor has the text and the value still stands there as it was written.
#[derive(Clone, Copy)]
pub struct Editor<'a> {
    /// The text to edit, or none if only the tree is wanted.
    text: Option<&'a str>,
}

impl<'a> Editor<'a> {
    /// For changes that say how a document is read, and are not offered as fixes.
    pub const TREE_ONLY: Self = Self { text: None };

    /// Whether the editor has a text, and so can give edits.
    #[inline]
    pub fn is_editing(self) -> bool {
        self.text.is_some()
    }

    /// Adds a last member that only placegraph's reading of the document uses. The object still counts as unchanged, so
    /// it can be edited as it was written.
    pub fn annotate(object: &mut Value<'a>, key: &'a str, value: Value<'a>) {
        let origin = object.origin;
        Self::TREE_ONLY.insert(object, usize::MAX, key, value);
        object.origin = origin;
    }

    /// An editor of the tree that was parsed from `text`. Without the text, it changes only the tree.
    #[inline]
    pub fn new(text: Option<&'a str>) -> Self {
        Self { text }
    }

    /// The document's text, if `value` still stands in it was written.
    fn text_if_unchanged(self, value: &Value<'_>) -> Option<&'a str> {
        self.text.filter(|_| value.origin == TextOrigin::Written)
    }

    /// Replaces a value by what `make` makes of it. Any part of the old value that is kept keeps its spelling.
    pub fn replace(self, value: &mut Value<'a>, make: impl FnOnce(Value<'a>) -> Value<'a>) -> Option<Edit> {
        let span = value.span;
        let origin = value.origin;
        let text = self.text_if_unchanged(value);
        *value = make(std::mem::replace(value, Value::new(Kind::Null)));
        let edit = text.map(|text| Edit { span, text: render(text, value) });
        give_span(value, span);
        value.span = span;
        value.origin = if origin == TextOrigin::Added { origin } else { TextOrigin::Changed };
        edit
    }

    /// Adds, removes or reorders an array's items, keeping its layout.
    pub fn rearrange(self, array: &mut Value<'a>, change: impl FnOnce(&mut Vec<Value<'a>>)) -> Option<Edit> {
        let span = array.span;
        let text = self.text_if_unchanged(array);
        let Kind::Array(items) = &mut array.kind else { return None };
        let old_spans: Vec<Span> = match text {
            Some(_) => items.iter().map(|item| item.span).collect(),
            None => Vec::new(),
        };
        change(items);
        let edit = text.map(|text| rearrangement(text, span, &old_spans, items));
        for item in items {
            give_span(item, span);
        }
        mark_changed(array);
        edit
    }

    /// Adds a member before the one at `index`, or after the last.
    pub fn insert(self, object: &mut Value<'a>, index: usize, key: &'a str, mut value: Value<'a>) -> Option<Edit> {
        let span = object.span;
        let text = self.text_if_unchanged(object);
        let Kind::Object(members) = &mut object.kind else { return None };
        let index = index.min(members.len());
        let edit = text.map(|text| insertion(text, span, members, index, key, &render(text, &value)));
        give_span(&mut value, span);
        members.insert(index, Member { key, key_span: span, value });
        mark_changed(object);
        edit
    }

    /// Gives a member another key.
    pub fn rename(self, member: &mut Member<'a>, key: &'a str) -> Option<Edit> {
        member.key = key;
        if self.text.is_none() || member.value.origin == TextOrigin::Added {
            return None;
        }
        Some(Edit { span: member.key_span, text: serde_json::Value::from(key).to_string() })
    }

    /// Removes a member, and the comma that goes with it.
    pub fn remove(self, object: &mut Value<'a>, key: &str) -> Option<Edit> {
        let text = self.text_if_unchanged(object);
        let Kind::Object(members) = &mut object.kind else { return None };
        let position = members.iter().position(|member| member.key == key)?;
        let mut span = member_span(&members.remove(position));
        mark_changed(object);
        let text = text?;
        // Take the comma after the member or, if the member is the last, the comma before it.
        if let Some(rest) = text[span.end as usize..].trim_start().strip_prefix(',') {
            span.end = (text.len() - rest.trim_start().len()) as u32;
        } else if let Some(before) = text[..span.start as usize].trim_end().strip_suffix(',') {
            span.start = before.len() as u32;
        }
        Some(Edit { span, text: String::new() })
    }
}

/// The edit that puts `items` in the array at `array`, whose items were at `old_spans`.
fn rearrangement(text: &str, array: Span, old_spans: &[Span], items: &[Value<'_>]) -> Edit {
    let mut new_text = String::new();
    for (index, item) in items.iter().enumerate() {
        if index > 0 {
            new_text.push_str(&separator(text, array, old_spans, index));
        }
        new_text.push_str(&render(text, item));
    }
    // The white space just inside the brackets stays, if there were items.
    let span = match (old_spans.first(), old_spans.last()) {
        (Some(first), Some(last)) => Span { start: first.start, end: last.end },
        _ => Span { start: array.start + 1, end: array.end - 1 },
    };
    Edit { span, text: new_text }
}

/// The edit that adds `key`, with the JSON text `value`, before member `index` of the object at `object`.
fn insertion(text: &str, object: Span, members: &[Member<'_>], index: usize, key: &str, value: &str) -> Edit {
    let mut spans: Vec<Span> =
        members.iter().filter(|member| member.value.origin != TextOrigin::Added).map(member_span).collect();
    spans.shared_sort();
    let colon = match members.first() {
        Some(first) if !spans.is_empty() => written_colon(text, first),
        _ => ": ",
    };
    let member = format!("{}{colon}{value}", serde_json::Value::from(key));
    // The new member is indented as the first one is.
    let comma = separator(text, object, &spans[..spans.len().min(1)], 1);
    let is_minified = colon == ":" && text[object.range()].starts_with("{\"");
    let comma = if is_minified { "," } else { &comma };
    let (offset, new_text) = match (spans.get(index), spans.last()) {
        // The text may start with a member that the tree lacks, because its key comes again.
        (Some(_), _) if index == 0 => {
            let first_key = text.len() - text[object.start as usize + 1..].trim_start().len();
            (first_key as u32, format!("{member}{comma}"))
        }
        (Some(next), _) => (next.start, format!("{member}{comma}")),
        (None, Some(last)) => (last.end, format!("{comma}{member}")),
        (None, None) => (object.start + 1, member),
    };
    Edit { span: Span { start: offset, end: offset }, text: new_text }
}

/// What stands between a member's key and its value: the colon, and any white space around it.
fn written_colon<'t>(text: &'t str, member: &Member<'_>) -> &'t str {
    &text[member.key_span.end as usize..member.value.span.start as usize]
}

/// From the start of a member's key to the end of its value.
fn member_span(member: &Member<'_>) -> Span {
    Span { start: member.key_span.start, end: member.value.span.end }
}

/// Records that a value no longer matches its text.
fn mark_changed(value: &mut Value<'_>) {
    if value.origin == TextOrigin::Written {
        value.origin = TextOrigin::Changed;
    }
}

/// Gives an added value, and the added values within it, a place in the text for findings to point at.
fn give_span(value: &mut Value<'_>, span: Span) {
    if value.origin != TextOrigin::Added {
        return;
    }
    value.span = span;
    match &mut value.kind {
        Kind::Array(items) => {
            for item in items {
                give_span(item, span);
            }
        }
        Kind::Object(members) => {
            for member in members {
                member.key_span = span;
                give_span(&mut member.value, span);
            }
        }
        _ => {}
    }
}

/// The comma and white space to put before entry `index` of an array or object whose old entries are at `entries`.
///
/// It is what stood at that place, or else before the last entry. With fewer than two old entries, it is guessed from
/// the white space after the opening bracket.
fn separator(text: &str, container: Span, entries: &[Span], index: usize) -> String {
    if entries.len() > 1 {
        let index = index.min(entries.len() - 1);
        return text[entries[index - 1].end as usize..entries[index].start as usize].to_owned();
    }
    let indent = entries.first().map_or("", |first| &text[container.start as usize + 1..first.start as usize]);
    let indent = &indent[indent.trim_end().len()..];
    let is_minified = text[..container.start as usize].ends_with(':');
    if indent.is_empty() && !is_minified { ", ".to_owned() } else { format!(",{indent}") }
}

/// A value's text, with any new parts on one line.
fn render(text: &str, value: &Value<'_>) -> String {
    JsonLayout::ONE_LINE.render(text, value)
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
