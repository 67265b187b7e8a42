//! Language maps, from every way in which version 2 documents write a text.

use placegraph_jsonld::json::{self, Kind, Span, Value};
use placegraph_jsonld::language;

use super::Upgrader;
use super::objects::{add_items, is_empty};

const NO_LANGUAGE: &str = "none";

/// Texts by language, in the order in which they were met.
#[derive(Default)]
struct LanguageMap<'a>(Vec<(&'a str, Vec<Value<'a>>)>);

impl<'a> LanguageMap<'a> {
    fn add(&mut self, language: &'a str, text: &'a str) {
        match self.0.iter_mut().find(|(known, _)| *known == language) {
            Some((_, texts)) => texts.push(Value::string(text)),
            None => self.0.push((language, vec![Value::string(text)])),
        }
    }
}

/// The language map of one text.
pub(super) fn text_in<'a>(language: &'a str, text: &'a str) -> Value<'a> {
    Value::object([(language, Value::array([Value::string(text)]))])
}

/// The language map of a text in no known language.
pub(super) fn plain_text(text: &str) -> Value<'_> {
    text_in(NO_LANGUAGE, text)
}

/// Whether an object is a language map already, as it is in documents that mix the versions.
fn is_language_map(value: &Value<'_>) -> bool {
    let is_text = |item: &Value<'_>| item.as_text().is_some() || is_empty(item);
    let is_language = |key: &str| matches!(key, "none" | "@none") || language::mend(key).is_some();
    value.members().iter().all(|member| is_language(member.key) && member.value.items().iter().all(is_text))
}

impl<'a> Upgrader<'a> {
    /// One language map with all the texts of these values. None if they have no text.
    pub(super) fn language_map(&mut self, values: &[&'a Value<'a>]) -> Option<Value<'a>> {
        let mut map = LanguageMap::default();
        for value in values {
            self.add_texts(value, NO_LANGUAGE, &mut map);
        }
        let entries = map.0.into_iter().map(|(language, texts)| (language, Value::array(texts)));
        Some(Value::object(entries)).filter(|map| !is_empty(map))
    }

    fn add_texts(&mut self, value: &'a Value<'a>, language: &'a str, map: &mut LanguageMap<'a>) {
        let mut items = Vec::new();
        add_items(value, &mut items);
        for item in items {
            match item.kind {
                Kind::String(text) | Kind::Number(text) => map.add(language, text),
                Kind::Bool(truth) => map.add(language, if truth { "true" } else { "false" }),
                _ => self.add_texts_of_object(item, map),
            }
        }
    }

    fn add_texts_of_object(&mut self, object: &'a Value<'a>, map: &mut LanguageMap<'a>) {
        const TEXT_KEYS: [&str; 2] = ["@value", "value"];
        const LANGUAGE_KEYS: [&str; 2] = ["@language", "language"];
        if let Some(text) = TEXT_KEYS.iter().find_map(|key| object.member(key)) {
            let tag = LANGUAGE_KEYS.iter().find_map(|key| object.member(key));
            let language = self.language(tag.and_then(|tag| tag.value.as_str()).unwrap_or_default(), object.span);
            self.add_texts(&text.value, language, map);
            let is_read = |key: &str| key == text.key || tag.is_some_and(|tag| tag.key == key);
            for other in object.members().iter().filter(|member| !is_read(member.key) && !is_empty(&member.value)) {
                self.warn(
                    other.key_span,
                    format!("version 3 has no place for `{}` in a text, so it is left out", other.key),
                );
            }
        } else if is_language_map(object) {
            for member in object.members() {
                let language = self.language(member.key, member.key_span);
                self.add_texts(&member.value, language, map);
            }
        } else {
            self.note(object.span, "an object stands where a text belongs, so its JSON becomes the text");
            let mut bytes = Vec::new();
            json::write_compact(object, &mut bytes);
            map.add(NO_LANGUAGE, self.bump.alloc_str(&String::from_utf8_lossy(&bytes)));
        }
    }

    /// The key of a language map for a tag as it was written.
    fn language(&mut self, tag: &'a str, span: Span) -> &'a str {
        if matches!(tag.trim(), "" | "none" | "@none") {
            return NO_LANGUAGE;
        }
        if language::mend(tag).is_none() {
            self.warn(span, format!("`{tag}` is not a language tag, so its text is given no language"));
            return NO_LANGUAGE;
        }
        if tag.contains(|sign: char| sign.is_ascii_digit()) {
            self.note(span, format!("the language tag `{tag}` is right, but IIIF's validator refuses its digits"));
        }
        self.bump.alloc_str(&tag.trim().replace('_', "-"))
    }
}
