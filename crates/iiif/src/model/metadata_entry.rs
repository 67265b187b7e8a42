//! The entries of `metadata`, in whichever form a version of IIIF or a publisher writes them.

use bumpalo::Bump;
use bumpalo::collections::Vec;
use placegraph_jsonld::json::{Span, Value};

use super::label::{self, Label};

/// A label and its value, each in all its languages, and as written: a value may be HTML.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct MetadataEntry<'a> {
    pub labels: &'a [Label<'a>],
    pub values: &'a [Label<'a>],
    /// Where the value stands.
    pub span: Span,
}

/// The entries of a resource's `metadata`.
pub(crate) fn metadata_of<'a>(resource: &Value<'a>, bump: &'a Bump) -> &'a [MetadataEntry<'a>] {
    let mut entries = Vec::new_in(bump);
    for item in resource.list("metadata") {
        if let Some(value) = item.get("value") {
            entries.push(entry(label::read(item.get("label"), bump), value, bump));
        } else if !item.has("label") {
            // Some publishers write `{"Date": "1900"}`.
            entries.extend(item.members().iter().map(|member| labelled_by_key(member.key, &member.value, bump)));
        }
    }
    entries.into_bump_slice()
}

/// A resource's `summary`, which Presentation 2 calls `description`, with its key as the label.
pub(crate) fn summary_of<'a>(resource: &Value<'a>, bump: &'a Bump) -> Option<MetadataEntry<'a>> {
    let member = resource.member("summary").or_else(|| resource.member("description"))?;
    Some(labelled_by_key(member.key, &member.value, bump))
}

fn labelled_by_key<'a>(key: &'a str, value: &Value<'a>, bump: &'a Bump) -> MetadataEntry<'a> {
    entry(bump.alloc([Label { language: None, text: key }]), value, bump)
}

fn entry<'a>(labels: &'a [Label<'a>], value: &Value<'a>, bump: &'a Bump) -> MetadataEntry<'a> {
    MetadataEntry { labels, values: label::read(Some(value), bump), span: value.span }
}
