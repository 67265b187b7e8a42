//! Writing new values among old ones, spaced as the old ones are.

use super::written_colon;
use crate::json::value::{Kind, TextOrigin, Value};

/// How a new value is spaced. Any old value within it is copied from the text as it stands.
#[derive(Clone)]
pub(super) struct JsonLayout<'a> {
    /// What stands between a key and its value.
    colon: &'a str,
    /// What stands between two entries on one line.
    comma: &'a str,
    /// The line end and indent before the value's own line. It is empty if the value stays on one line.
    margin: String,
    /// What each level of nesting adds to the indent.
    indent_step: &'a str,
}

impl<'a> JsonLayout<'a> {
    pub(super) const ONE_LINE: Self = Self { colon: ": ", comma: ", ", margin: String::new(), indent_step: "" };

    /// The layout of an object's members, judged by its first member and its closing brace.
    pub(super) fn within(text: &'a str, object: &Value<'_>) -> Self {
        let Some(first) = object.members().first() else { return Self::ONE_LINE };
        let colon = match written_colon(text, first) {
            usual @ (":" | " : ") => usual,
            _ => ": ",
        };
        let inside = &text[object.span.start as usize + 1..object.span.end as usize - 1];
        let leading_space = &inside[..inside.len() - inside.trim_start().len()];
        let trailing_space = &inside[inside.trim_end().len()..];
        let Some(last_break) = leading_space.rfind(['\r', '\n']) else {
            return Self { colon, comma: if colon == ":" { "," } else { ", " }, ..Self::ONE_LINE };
        };
        let line_end = if leading_space.contains("\r\n") { "\r\n" } else { &leading_space[last_break..=last_break] };
        let indent = &leading_space[last_break + 1..];
        let closing_indent = trailing_space.rsplit(['\r', '\n']).next().unwrap_or_default();
        let indent_step = indent.strip_prefix(closing_indent).unwrap_or("  ");
        Self { colon, comma: ", ", margin: [line_end, indent].concat(), indent_step }
    }

    /// The layout of an object itself, judged by that of its members.
    pub(super) fn of(text: &'a str, object: &Value<'_>) -> Self {
        let mut layout = Self::within(text, object);
        layout.margin.truncate(layout.margin.len().saturating_sub(layout.indent_step.len()));
        layout
    }

    /// The JSON for `value`, which is to stand in the document `text`.
    pub(super) fn render(&self, text: &str, value: &Value<'_>) -> String {
        if value.origin != TextOrigin::Added {
            return text[value.span.range()].to_owned();
        }
        let inner = self.for_entries_of(value);
        match &value.kind {
            Kind::Array(items) => {
                let entries: Vec<String> = items.iter().map(|item| inner.render(text, item)).collect();
                format!("[{}]", self.join(&entries, &inner))
            }
            Kind::Object(members) => {
                let mut entries = Vec::with_capacity(members.len());
                for member in members {
                    let key = serde_json::Value::from(member.key);
                    entries.push(format!("{key}{}{}", self.colon, inner.render(text, &member.value)));
                }
                format!("{{{}}}", self.join(&entries, &inner))
            }
            Kind::Number(digits) => (*digits).to_owned(),
            _ => value.to_serde().to_string(),
        }
    }

    /// The layout one level further in. An array of numbers, such as a position, stays on one line.
    fn for_entries_of(&self, value: &Value<'_>) -> Self {
        let is_position = value.items().iter().all(|item| matches!(item.kind, Kind::Number(_)));
        let stays_on_one_line = self.margin.is_empty() || is_position;
        let margin = if stays_on_one_line { String::new() } else { [&self.margin, self.indent_step].concat() };
        Self { margin, ..self.clone() }
    }

    /// All that stands between the brackets of an array or object whose entries have the layout `inner`.
    fn join(&self, entries: &[String], inner: &Self) -> String {
        if inner.margin.is_empty() || entries.is_empty() {
            return entries.join(self.comma);
        }
        format!("{}{}{}", inner.margin, entries.join(&format!(",{}", inner.margin)), self.margin)
    }
}
