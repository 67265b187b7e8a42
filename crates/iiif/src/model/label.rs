//! Labels, in whichever form a version of IIIF or a publisher writes them.

use bumpalo::Bump;
use placegraph_jsonld::json::{Kind, Value};
use placegraph_jsonld::language;
use serde::{Deserialize, Serialize};

/// One text in one language.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) struct Label<'a> {
    /// A well-formed BCP 47 tag, if the text has one.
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
    match &value.kind {
        Kind::String(text) | Kind::Number(text) if !text.trim().is_empty() => labels.push(Label { language, text }),
        Kind::Array(items) => items.iter().for_each(|item| collect(item, language, bump, labels)),
        Kind::Object(members) => {
            if let Some(text) = value.get("@value") {
                let stated = value.get_str("@language").and_then(|tag| mended_tag(tag, bump));
                collect(text, stated.or(language), bump, labels);
            } else {
                for member in members.iter() {
                    collect(&member.value, mended_tag(member.key, bump), bump, labels);
                }
            }
        }
        _ => {}
    }
}

/// The language tag that was meant, or none if `tag` names no language.
pub(crate) fn mended_tag<'a>(tag: &'a str, bump: &'a Bump) -> Option<&'a str> {
    let mended = language::mend(tag)?;
    Some(if mended == tag { tag } else { bump.alloc_str(&mended) })
}
