//! Telling prose and HTML from references, where a term asks for an IRI and the text is none.

use rustc_hash::FxHashSet;

use super::{ContextRef, Expander};
use crate::iri;
use crate::json::Value;

/// Whether a text reads as words, rather than as a URL or a path.
///
/// `base` is the base IRI, if there is one. With a base, a single ASCII word is a well-formed relative reference.
fn is_prose(text: &str, base: Option<&str>) -> bool {
    if iri::has_scheme(text) {
        // "Note: ask at the desk" is prose, but "http: //example.org" is a mistyped URL.
        let Some((_, rest)) = text.split_once(':') else { return false };
        return rest.starts_with(' ') && !rest.trim_start().starts_with('/');
    }
    // HTML, or a sentence with a URL in it.
    if text.contains(['<', '>']) || text.contains("://") {
        return true;
    }
    if let Some((first_word, _)) = text.split_once(char::is_whitespace) {
        return !first_word.contains('/') && !is_path_to_file(text);
    }
    let is_word = base.is_none() && text.chars().all(|letter| letter.is_alphabetic() || letter == '-');
    !text.contains(['/', '.', '#', '?']) && (is_word || !text.is_ascii())
}

/// Whether a text has a folder and an extension, as `old maps/sheet 1.jpg` has.
fn is_path_to_file(text: &str) -> bool {
    text.contains('/')
        && text.rsplit_once('.').is_some_and(|(_, extension)| {
            (2..=6).contains(&extension.len()) && extension.starts_with(char::is_lowercase)
        })
}

/// Adds the value of every `id` and `@id` key within `value` to `ids`.
fn collect_ids<'a>(value: &Value<'a>, ids: &mut FxHashSet<&'a str>) {
    if value.is_array() {
        for item in value.items() {
            collect_ids(item, ids);
        }
    }
    for member in value.members() {
        if matches!(member.key, "id" | "@id")
            && let Some(id) = member.value.as_text()
        {
            ids.insert(id.trim());
        }
        collect_ids(&member.value, ids);
    }
}

impl<'a> Expander<'a, '_> {
    /// Whether the lenient reading keeps a faulty reference as text: it is prose, or nothing can make an IRI of it. The
    /// id of a node of this document stays a reference, however it is spelt.
    pub(super) fn keeps_as_text(&mut self, active: ContextRef<'a>, text: &str) -> bool {
        let text = text.trim();
        let base = active.base(self.options.base);
        let base_to_mend = base.or(self.options.fallback_base).filter(|base| self.may_copy(base));
        if text.is_empty() || (!is_prose(text, base) && iri::mend(text, base_to_mend).is_some()) {
            return false;
        }
        let ids = self.written_ids.get_or_insert_with(|| {
            let mut ids = FxHashSet::default();
            collect_ids(self.document, &mut ids);
            ids
        });
        // A reference to a part of a node, such as `canvas 1#xywh=0,0,9,9`, stays a reference too.
        !ids.contains(text) && !text.split_once('#').is_some_and(|(whole, _)| ids.contains(whole))
    }
}
