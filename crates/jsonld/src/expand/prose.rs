//! Telling prose and HTML from references, where a term asks for an IRI and the text is none.

use rustc_hash::FxHashSet;

use super::{Context, Expander};
use crate::iri;
use crate::json::Value;

/// Whether it reads as words rather than as a URL or a path. With a base, one plain word is a well-formed reference.
fn is_prose(text: &str, has_base: bool) -> bool {
    if iri::has_scheme(text) {
        // As in "Note: ask at the desk".
        return text
            .split_once(':')
            .is_some_and(|(_, rest)| rest.starts_with(' ') && !rest.trim_start().starts_with('/'));
    }
    if text.contains(['<', '>']) || text.contains("://") {
        return true;
    }
    if let Some((first_word, _)) = text.split_once(char::is_whitespace) {
        let is_extension = |end: &str| (2..=6).contains(&end.len()) && end.starts_with(char::is_lowercase);
        let is_file = text.contains('/') && text.rsplit_once('.').is_some_and(|(_, end)| is_extension(end));
        return !first_word.contains('/') && !is_file;
    }
    let is_word = !has_base && text.chars().all(|letter| letter.is_alphabetic() || letter == '-');
    !text.contains(['/', '.', '#', '?']) && (is_word || !text.is_ascii())
}

fn collect_ids<'a>(value: &Value<'a>, ids: &mut FxHashSet<&'a str>) {
    if value.is_array() {
        value.items().iter().for_each(|item| collect_ids(item, ids));
    }
    for member in value.members() {
        ids.extend(member.value.as_text().filter(|_| matches!(member.key, "id" | "@id")).map(str::trim));
        collect_ids(&member.value, ids);
    }
}

impl<'a> Expander<'a, '_> {
    /// Whether the lenient reading keeps a faulty reference as text: it is prose, or nothing can make an IRI of it. The
    /// id of a node of this document stays a reference, however it is spelt.
    pub(super) fn keeps_as_text(&mut self, active: Context<'a>, text: &str) -> bool {
        let (text, base) = (text.trim(), active.base(self.options.base));
        let base_to_mend = base.or(self.options.fallback_base).filter(|base| self.may_copy(base));
        if text.is_empty() || (!is_prose(text, base.is_some()) && iri::mend(text, base_to_mend).is_some()) {
            return false;
        }
        let ids = self.ids.get_or_insert_with(|| {
            let mut ids = FxHashSet::default();
            collect_ids(self.document, &mut ids);
            ids
        });
        !ids.contains(text) && !text.split_once('#').is_some_and(|(whole, _)| ids.contains(whole))
    }
}
