//! Checking, resolving and mending IRIs.

use std::fmt::Write;

use iref::{Iri, IriRef};

/// A `data:` URL that is longer than this holds more than an icon.
const LONG_DATA_BYTES: usize = 2048;

/// For each byte, whether it is legal anywhere after an IRI's authority. `&` to `/` are `&'()*+,-./`.
const PLAIN: [bool; 256] = {
    let mut table = [false; 256];
    let mut byte = 0;
    while byte < 128 {
        table[byte as usize] = matches!(byte, b'a'..=b'z' | b'A'..=b'Z' | b'0'..=b'9' | b'&'..=b'/')
            || matches!(byte, b'_' | b'~' | b'!' | b'$' | b';' | b'=' | b':' | b'@' | b'?');
        byte += 1;
    }
    table
};

/// Whether the text starts like an absolute IRI, whatever follows.
#[inline]
pub fn has_scheme(text: &str) -> bool {
    let length = text.bytes().take_while(|byte| byte.is_ascii_alphanumeric() || b"+-.".contains(byte)).count();
    text.as_bytes().get(length) == Some(&b':') && text.as_bytes()[0].is_ascii_alphabetic()
}

/// Whether the text starts with `http://` or `https://`, in any case.
#[inline]
pub fn is_http(text: &str) -> bool {
    starts_ignoring_case(text, "https://") || starts_ignoring_case(text, "http://")
}

/// Whether the text starts with `data:`, in any case.
#[inline]
pub fn is_data(text: &str) -> bool {
    starts_ignoring_case(text, "data:")
}

#[inline]
fn starts_ignoring_case(text: &str, prefix: &str) -> bool {
    text.get(..prefix.len()).is_some_and(|start| start.eq_ignore_ascii_case(prefix))
}

/// Whether the text is a `data:` URL that holds more than an icon, and so is too long to repeat in every row of a
/// result.
#[inline]
pub fn is_long_data(text: &str) -> bool {
    text.len() > LONG_DATA_BYTES && is_data(text)
}

/// Whether the text is an absolute IRI by RFC 3987.
pub fn is_valid(text: &str) -> bool {
    is_plain_url(text) || Iri::new(text).is_ok()
}

/// Whether the text is an `http` or `https` URL with a simple host, a path, and no unusual character.
///
/// Nearly every IRI in a Manifest is one, and this test is several times quicker than the full grammar.
fn is_plain_url(text: &str) -> bool {
    let Some(rest) = text.strip_prefix("https://").or_else(|| text.strip_prefix("http://")) else { return false };
    let rest = rest.as_bytes();
    let host_end =
        rest.iter().take_while(|&&byte| byte.is_ascii_alphanumeric() || byte == b'.' || byte == b'-').count();
    if rest.get(host_end) != Some(&b'/') {
        return false;
    }
    match memchr::memchr(b'#', rest) {
        Some(hash) => is_all_plain(&rest[host_end..hash]) && is_all_plain(&rest[hash + 1..]),
        None => is_all_plain(&rest[host_end..]),
    }
}

/// Whether every byte is [`PLAIN`]. The loop does not stop at the first that is not, so that it has no branch.
#[inline]
fn is_all_plain(bytes: &[u8]) -> bool {
    bytes.iter().fold(true, |so_far, &byte| so_far & PLAIN[usize::from(byte)])
}

/// Resolves a reference by RFC 3986. If the reference or the base is ill-formed, the reference stays as it is.
pub fn resolve(reference: &str, base: &str) -> String {
    match (IriRef::new(reference), Iri::new(base)) {
        (Ok(reference), Ok(base)) => reference.resolved(base).into_string(),
        _ => reference.to_owned(),
    }
}

/// The IRI that the writer meant: trimmed, percent-encoded and, if relative, resolved.
pub fn mend(text: &str, base: Option<&str>) -> Option<String> {
    let text = text.trim();
    if text.is_empty() {
        return None;
    }
    let encoded = encode_illegal_characters(text);
    let absolute = if has_scheme(&encoded) { encoded } else { resolve(&encoded, base?) };
    is_valid(&absolute).then_some(absolute)
}

/// Percent-encodes each character that an IRI cannot have where it stands.
fn encode_illegal_characters(text: &str) -> String {
    // Brackets are legal only around an IPv6 host.
    let authority_end = text.find("://[").and_then(|start| Some(start + text[start..].find(']')?)).unwrap_or(0);
    let mut out = String::with_capacity(text.len() + 8);
    let mut in_fragment = false;
    for (offset, character) in text.char_indices() {
        let mut buffer = [0; 4];
        let bytes = character.encode_utf8(&mut buffer);
        let legal = match character {
            // Only the first `#` is legal.
            '#' => !std::mem::replace(&mut in_fragment, true),
            '%' => text.as_bytes().get(offset + 1..offset + 3).is_some_and(|hex| hex.iter().all(u8::is_ascii_hexdigit)),
            '[' | ']' => authority_end > 0 && offset <= authority_end,
            _ if character.is_ascii() => PLAIN[character as usize],
            _ => IriRef::new(&*bytes).is_ok(),
        };
        if legal {
            out.push(character);
        } else {
            for byte in bytes.bytes() {
                let _ = write!(out, "%{byte:02X}");
            }
        }
    }
    out
}

/// A URL without its fragment and its `http://` or `https://`, which make no difference to which context it names.
#[inline]
pub fn key(url: &str) -> &str {
    let url = url.split('#').next().unwrap_or(url);
    url.strip_prefix("http://").or_else(|| url.strip_prefix("https://")).unwrap_or(url)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    #[test]
    fn mending_encodes_only_what_is_illegal() {
        let mended = mend(" https://example.org/a b/é%20[1]%#x#y\n", None);
        assert_eq!(mended.as_deref(), Some("https://example.org/a%20b/é%20%5B1%5D%25#x%23y"));
        assert_eq!(mend("../p 1", Some("https://example.org/a/b/c")).as_deref(), Some("https://example.org/a/p%201"));
        assert_eq!(mend("p1", None), None);
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), cases: 2000, failure_persistence: None, ..ProptestConfig::default() })]

        #[test]
        fn what_is_valid_here_is_valid_to_oxigraph(text in "https?://[a-c.:@-]{0,4}/?[ -~é]{0,6}") {
            prop_assert_eq!(is_valid(&text), oxrdf::NamedNode::new(&text).is_ok());
        }
    }
}
