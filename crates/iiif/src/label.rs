//! Labels, in whichever form a version of IIIF or a publisher writes them.

use bumpalo::Bump;
use placegraph_jsonld::json::{Kind, Value};
use placegraph_jsonld::language;
use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Label<'a> {
    pub language: Option<&'a str>,
    pub text: &'a str,
}

/// Reads a string, a language map, a `@value` object, or an array of those.
pub(crate) fn read<'a>(value: Option<&Value<'a>>, bump: &'a Bump) -> &'a [Label<'a>] {
    let mut labels = bumpalo::collections::Vec::new_in(bump);
    if let Some(value) = value {
        collect(value, None, bump, &mut labels);
    }
    labels.into_bump_slice()
}

fn collect<'a>(
    value: &Value<'a>,
    language: Option<&'a str>,
    bump: &'a Bump,
    labels: &mut bumpalo::collections::Vec<'a, Label<'a>>,
) {
    let tag =
        |tag: &'a str| language::mend(tag).map(|mended| if mended == tag { tag } else { &*bump.alloc_str(&mended) });
    match &value.kind {
        Kind::String(text) | Kind::Number(text) if !text.trim().is_empty() => labels.push(Label { language, text }),
        Kind::Array(items) => items.iter().for_each(|item| collect(item, language, bump, labels)),
        Kind::Object(members) => match value.get("@value") {
            Some(text) => collect(text, value.get_str("@language").and_then(tag).or(language), bump, labels),
            None => members.iter().for_each(|member| collect(&member.value, tag(member.key), bump, labels)),
        },
        _ => {}
    }
}
