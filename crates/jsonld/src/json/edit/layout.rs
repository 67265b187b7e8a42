//! Writing new values among old ones.

use crate::json::value::{Kind, Origin, Value};

/// How a new value is spaced. Whatever it holds that was in the text is copied from there.
#[derive(Clone)]
pub(super) struct Layout<'a> {
    colon: &'a str,
    comma: &'a str,
    /// The line end and indent before the value's own line; empty if it stays on one line.
    margin: String,
    step: &'a str,
}

impl<'a> Layout<'a> {
    pub(crate) const ONE_LINE: Self = Self { colon: ": ", comma: ", ", margin: String::new(), step: "" };

    /// That of the members of an object.
    pub(super) fn within(text: &'a str, object: &Value<'_>) -> Self {
        let Some(first) = object.members().first() else { return Self::ONE_LINE };
        let colon = &text[first.key_span.end as usize..first.value.span.start as usize];
        let colon = [":", " : "].into_iter().find(|known| *known == colon).unwrap_or(": ");
        let inside = &text[object.span.start as usize + 1..object.span.end as usize - 1];
        let opening = &inside[..inside.len() - inside.trim_start().len()];
        let Some(last_end) = opening.rfind(['\r', '\n']) else {
            return Self { colon, comma: if colon == ":" { "," } else { ", " }, ..Self::ONE_LINE };
        };
        let end = if opening.contains("\r\n") { "\r\n" } else { &opening[last_end..=last_end] };
        let indent = &opening[last_end + 1..];
        let closing = inside[inside.trim_end().len()..].rsplit(['\r', '\n']).next().unwrap_or_default();
        Self { colon, comma: ", ", margin: [end, indent].concat(), step: indent.strip_prefix(closing).unwrap_or("  ") }
    }

    pub(super) fn render(&self, text: &str, value: &Value<'_>) -> String {
        if value.origin != Origin::Added {
            return text[value.span.range()].to_owned();
        }
        let is_position = value.items().iter().all(|item| matches!(item.kind, Kind::Number(_)));
        let margin =
            if self.margin.is_empty() || is_position { String::new() } else { [&self.margin, self.step].concat() };
        let inner = Self { margin, ..self.clone() };
        let (open, entries, close): (_, Vec<String>, _) = match &value.kind {
            Kind::Array(items) => ('[', items.iter().map(|item| inner.render(text, item)).collect(), ']'),
            Kind::Object(members) => {
                let entries = members.iter().map(|member| {
                    let key = serde_json::Value::from(member.key);
                    format!("{key}{}{}", self.colon, inner.render(text, &member.value))
                });
                ('{', entries.collect(), '}')
            }
            Kind::Number(digits) => return (*digits).to_owned(),
            _ => return value.to_serde().to_string(),
        };
        if inner.margin.is_empty() || entries.is_empty() {
            return format!("{open}{}{close}", entries.join(self.comma));
        }
        format!("{open}{}{}{}{close}", inner.margin, entries.join(&format!(",{}", inner.margin)), self.margin)
    }
}
