//! Labels without text, which an export writes when its template finds nothing to put there.

use placegraph_jsonld::json::{Editor, Value};

use super::HabitMender;
use super::language_maps::version_2_text;
use crate::finding::rule;
use crate::metadata::plain_text;
use crate::model::{Class, Label, metadata_entry};

rule! {
    /// The `label` of a Collection, Manifest, Range or Canvas has no text: it is `[null]`, say. An empty string or
    /// object is reported only if `metadata` has a title.
    ///
    /// Viewers show no name, or the word "null", and a search by label does not find the resource.
    ///
    /// The title in `metadata` is read as the label, except under `--no-metadata`.
    LABEL_EMPTY = "label-empty", Warning
}

/// The labels of the entry of `metadata` that has a resource's title, in lower case.
const TITLE_LABELS: [&str; 20] = [
    "title",
    "titel",
    "titre",
    "título",
    "titulo",
    "títol",
    "titolo",
    "tittel",
    "teitl",
    "tytuł",
    "název",
    "cím",
    "название",
    "заглавие",
    "タイトル",
    "題名",
    "書名",
    "标题",
    "题名",
    "제목",
];

/// Whether a label is one of [`TITLE_LABELS`], perhaps with a colon after it or a schema before it: `dc.title`.
fn names_title(label: &Label<'_>) -> bool {
    let text = label.text.trim().trim_end_matches(':').trim_end().to_lowercase();
    let name = ["dc:", "dc.", "dcterms:", "dcterms."].iter().find_map(|schema| text.strip_prefix(schema));
    TITLE_LABELS.contains(&name.unwrap_or(&text))
}

/// Whether a label in any form holds nothing but nulls and blank strings.
fn is_empty(value: &Value<'_>) -> bool {
    if value.is_object() {
        value.members().iter().all(|member| member.key == "@language" || is_empty(&member.value))
    } else if value.is_array() {
        value.items().iter().all(is_empty)
    } else {
        value.is_null() || value.as_str().is_some_and(|text| text.trim().is_empty())
    }
}

/// Whether there is a null inside a value. A value that is itself null is JSON-LD's way to leave a key out.
fn holds_null(value: &Value<'_>) -> bool {
    let is_or_holds_null = |inner: &Value<'_>| inner.is_null() || holds_null(inner);
    if value.is_array() {
        value.items().iter().any(is_or_holds_null)
    } else {
        value.members().iter().any(|member| is_or_holds_null(&member.value))
    }
}

impl<'a> HabitMender<'a, '_> {
    /// Reports a label without text, and puts the title from `metadata` in its place if there is one.
    pub(super) fn mend_empty_label(&mut self, object: &mut Value<'a>) {
        if !object.get("label").is_some_and(is_empty) || !Class::of(object).is_structural() {
            return;
        }
        let title = if self.check.reads_metadata { self.title_as_label(object) } else { None };
        let Some(label) = object.get_mut("label") else { return };
        if title.is_none() && !holds_null(label) {
            return;
        }
        let reading = if title.is_some() { " The title in `metadata` is read as the label." } else { "" };
        let problem = format!("`label` has no text, so viewers will show no name.{reading}");
        self.check.report(&LABEL_EMPTY, label.span, problem).advise("Write the title in `label`.");
        self.check.reported.push(label.span);
        if let Some(title) = title {
            Editor::TREE_ONLY.replace(label, |_| title);
        }
    }

    /// The first title in an object's `metadata`, as plain text in the form that the version has for labels.
    fn title_as_label(&self, object: &Value<'a>) -> Option<Value<'a>> {
        let bump = self.check.bump;
        let entries = metadata_entry::metadata_of(object, bump);
        let title = entries.iter().find(|entry| !entry.values.is_empty() && entry.labels.iter().any(names_title))?;
        let mut texts = Vec::new();
        for &Label { language, text } in title.values {
            let text = &*bump.alloc_str(&plain_text(text).replace('\n', " "));
            texts.push(if self.is_version_2 {
                version_2_text(text, language)
            } else {
                Value::object([(language.unwrap_or("none"), Value::array([Value::string(text)]))])
            });
        }
        Some(Value::array(texts))
    }
}
