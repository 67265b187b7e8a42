//! The language maps of Presentation 3, under keys that take the strings and `@value` objects of version 2.

use placegraph_jsonld::json::{Editor, Member, Value};
use placegraph_jsonld::{TermDefinition, language};

use super::HabitMender;
use crate::context::other_version::VERSION_MIXED;

/// A text as Presentation 2 writes it.
pub(super) fn version_2_text<'a>(text: &'a str, language: Option<&'a str>) -> Value<'a> {
    match language {
        Some(tag) => Value::object([("@value", Value::string(text)), ("@language", Value::string(tag))]),
        None => Value::string(text),
    }
}

fn means_no_language(key: &str) -> bool {
    matches!(key, "none" | "@none")
}

/// The text of `{"value": "…", "language": "…"}`, which is a `@value` object without its `@` signs.
fn text_without_keywords<'a>(object: &Value<'a>) -> Option<Value<'a>> {
    let text = version_2_text(object.get_str("value")?, Some(object.get_str("language")?));
    (object.members().len() == 2).then_some(text)
}

/// The texts of a language map, as Presentation 2 writes them. Expansion checks their tags.
fn texts_of_map<'a>(map: &Value<'a>) -> Vec<Value<'a>> {
    let mut texts = Vec::new();
    for entry in map.members() {
        let language = Some(entry.key).filter(|key| !means_no_language(key));
        texts.extend(entry.value.items().iter().filter_map(Value::as_text).map(|text| version_2_text(text, language)));
    }
    texts
}

impl<'a> HabitMender<'a, '_> {
    /// Rewrites the language maps in a member's value, if the member's key takes none.
    pub(super) fn mend_language_maps(&mut self, member: &mut Member<'a>) {
        let takes_plain_texts = match member.key {
            "description" | "attribution" => true,
            "label" | "value" => self.is_version_2,
            _ => false,
        };
        if !takes_plain_texts || self.own_term(member.key).is_some_and(TermDefinition::takes_a_map) {
            return;
        }
        for item in member.value.items_mut() {
            let texts = match text_without_keywords(item) {
                Some(text) => vec![text],
                None if self.is_language_map(item) => texts_of_map(item),
                None => continue,
            };
            if !self.keys_with_maps.contains(&member.key) {
                self.keys_with_maps.push(member.key);
                self.report_language_map(member.key, item);
            }
            Editor::TREE_ONLY.replace(item, |_| Value::array(texts));
        }
    }

    fn is_language_map(&self, value: &Value<'a>) -> bool {
        !value.members().is_empty() && value.members().iter().all(|entry| self.is_entry_of_map(entry))
    }

    /// Whether a member has texts under a language, rather than being a property of a node.
    fn is_entry_of_map(&self, Member { key, value, .. }: &Member<'a>) -> bool {
        if !value.items().iter().all(|item| item.is_null() || item.as_text().is_some()) {
            return false;
        }
        if means_no_language(key) {
            return true;
        }
        if key.contains([':', '@']) || self.own_term(key).is_some() {
            return false;
        }
        // `id` is the tag of Indonesian too, but an id is never an array.
        if *key == "id" {
            return value.is_array();
        }
        // Some publishers write other words in place of languages. The texts under those are kept, without a tag.
        language::mend(key).is_some() || (value.is_array() && !self.check.contexts.gaps().is_version_2_term(key))
    }

    fn report_language_map(&mut self, key: &str, written: &Value<'a>) {
        let form = if text_without_keywords(written).is_some() {
            "`value` and `language` without their `@`"
        } else {
            "a language map, as in Presentation 3"
        };
        let problem = format!(
            "`{key}` has {form}, but Presentation 2 writes languages otherwise, so other tools lose this text. It is \
             read as it was meant."
        );
        let advice = if self.is_version_2 {
            "Write {\"@value\": \"…\", \"@language\": \"en\"} throughout, or publish the whole document as Presentation 3."
        } else {
            "Use `summary` or `requiredStatement`."
        };
        self.check.report(&VERSION_MIXED, written.span, problem).advise(advice);
    }
}
