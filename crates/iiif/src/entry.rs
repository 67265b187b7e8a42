//! The entries of `metadata`, in whichever form a version of IIIF or a publisher writes them.

use bumpalo::Bump;
use bumpalo::collections::Vec;
use placegraph_jsonld::json::{Span, Value};

use crate::label::{self, Label};

/// A label and its value, each in all its languages, and as written: a value may be HTML.
#[derive(Clone, Copy, Debug, Default)]
pub struct Entry<'a> {
    pub labels: &'a [Label<'a>],
    pub values: &'a [Label<'a>],
    /// Of the value.
    pub span: Span,
}

pub(crate) fn metadata_of<'a>(resource: &Value<'a>, bump: &'a Bump) -> &'a [Entry<'a>] {
    let mut entries = Vec::new_in(bump);
    for item in resource.list("metadata") {
        if let Some(value) = item.get("value") {
            entries.push(entry(label::read(item.get("label"), bump), value, bump));
        } else if !item.has("label") {
            // Some publishers write `{"Date": "1900"}`.
            entries.extend(item.members().iter().map(|member| named(member.key, &member.value, bump)));
        }
    }
    entries.into_bump_slice()
}

/// Presentation 2 calls it `description`.
pub(crate) fn summary_of<'a>(resource: &Value<'a>, bump: &'a Bump) -> Option<Entry<'a>> {
    let member = resource.member("summary").or_else(|| resource.member("description"))?;
    Some(named(member.key, &member.value, bump))
}

fn named<'a>(text: &'a str, value: &Value<'a>, bump: &'a Bump) -> Entry<'a> {
    entry(bump.alloc([Label { language: None, text }]), value, bump)
}

fn entry<'a>(labels: &'a [Label<'a>], value: &Value<'a>, bump: &'a Bump) -> Entry<'a> {
    Entry { labels, values: label::read(Some(value), bump), span: value.span }
}
