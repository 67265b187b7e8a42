//! Checking and mending language tags.

use std::borrow::Cow;

use oxrdf::Literal;

/// Whether a tag is well-formed by BCP 47, which is all that RDF asks.
pub(crate) fn is_well_formed(tag: &str) -> bool {
    is_short_code(tag) || Literal::new_language_tagged_literal("", tag).is_ok()
}

/// Whether a tag is two or three lower-case letters. Nearly all are, and this is quicker than the full grammar.
fn is_short_code(tag: &str) -> bool {
    matches!(tag.len(), 2 | 3) && tag.bytes().all(|byte| byte.is_ascii_lowercase())
}

/// Whether a tag is well-formed, and not a mere word. BCP 47 allows `true` and `english`, but no such languages are
/// registered.
pub fn is_plausible(tag: &str) -> bool {
    is_short_code(tag) || (tag.split('-').next().is_some_and(|primary| primary.len() <= 3) && is_well_formed(tag))
}

/// The tag that the writer meant, in lower case as RDF has it, if that is certain.
pub fn mend(tag: &str) -> Option<Cow<'_, str>> {
    if is_short_code(tag) {
        return Some(Cow::Borrowed(tag));
    }
    let tag = tag.trim().replace('_', "-").to_ascii_lowercase();
    is_plausible(&tag).then_some(Cow::Owned(tag))
}

/// A tag in the case that BCP 47 recommends, such as `en-GB` or `zh-Hant`. RDF keeps tags in lower case.
pub fn in_usual_case(tag: &str) -> Cow<'_, str> {
    let Some((language, subtags)) = tag.split_once('-') else { return Cow::Borrowed(tag) };
    let mut usual = language.to_owned();
    // All that follows a single letter is an extension, or is for private use, and stays in lower case.
    let mut is_extension = language.len() == 1;
    for subtag in subtags.split('-') {
        is_extension |= subtag.len() == 1;
        let capitals = match subtag.len() {
            2 if !is_extension => 2,
            4 if !is_extension => 1,
            _ => 0,
        };
        usual.push('-');
        usual.extend(subtag.chars().take(capitals).map(|letter| letter.to_ascii_uppercase()));
        usual.extend(subtag.chars().skip(capitals));
    }
    Cow::Owned(usual)
}
