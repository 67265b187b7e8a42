//! Checking, resolving and mending IRIs.

use std::fmt::Write;

use iref::{Iri, IriRef};

/// Bytes that are legal anywhere after an IRI's authority.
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
pub fn has_scheme(text: &str) -> bool {
    let length = text.bytes().take_while(|byte| byte.is_ascii_alphanumeric() || b"+-.".contains(byte)).count();
    text.as_bytes().get(length) == Some(&b':') && text.as_bytes()[0].is_ascii_alphabetic()
}

pub fn is_http(text: &str) -> bool {
    let starts = |prefix: &str| text.get(..prefix.len()).is_some_and(|start| start.eq_ignore_ascii_case(prefix));
    starts("https://") || starts("http://")
}

pub fn is_data(text: &str) -> bool {
    text.get(..5).is_some_and(|scheme| scheme.eq_ignore_ascii_case("data:"))
}

/// Whether it is a `data:` URL that holds more than an icon, and so is too long to repeat in every row of a result.
pub fn is_long_data(text: &str) -> bool {
    text.len() > 2048 && is_data(text)
}

/// Whether the text is an absolute IRI by RFC 3987.
pub fn is_valid(text: &str) -> bool {
    is_plain_url(text) || Iri::new(text).is_ok()
}

/// Nearly every IRI in a manifest passes this, which is several times quicker than the full grammar.
fn is_plain_url(text: &str) -> bool {
    let Some(rest) = text.strip_prefix("https://").or_else(|| text.strip_prefix("http://")) else { return false };
    let rest = rest.as_bytes();
    let host = rest.iter().take_while(|&&byte| byte.is_ascii_alphanumeric() || byte == b'.' || byte == b'-').count();
    let plain = |bytes: &[u8]| bytes.iter().fold(true, |all, &byte| all & PLAIN[usize::from(byte)]);
    rest.get(host) == Some(&b'/')
        && match memchr::memchr(b'#', rest) {
            Some(hash) => plain(&rest[host..hash]) && plain(&rest[hash + 1..]),
            None => plain(&rest[host..]),
        }
}

/// Resolves a reference by RFC 3986. If it or the base is ill-formed, it stays as it is.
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
    let encoded = encode(text);
    let absolute = if has_scheme(&encoded) { encoded } else { resolve(&encoded, base?) };
    is_valid(&absolute).then_some(absolute)
}

fn encode(text: &str) -> String {
    // Brackets are legal only around an IPv6 host.
    let authority_end = text.find("://[").and_then(|start| Some(start + text[start..].find(']')?)).unwrap_or(0);
    let mut out = String::with_capacity(text.len() + 8);
    let mut in_fragment = false;
    for (at, character) in text.char_indices() {
        let mut buffer = [0; 4];
        let bytes = character.encode_utf8(&mut buffer);
        let legal = match character {
            '#' => !std::mem::replace(&mut in_fragment, true),
            '%' => text.as_bytes().get(at + 1..at + 3).is_some_and(|hex| hex.iter().all(u8::is_ascii_hexdigit)),
            '[' | ']' => authority_end > 0 && at <= authority_end,
            _ if character.is_ascii() => PLAIN[character as usize],
            _ => IriRef::new(&*bytes).is_ok(),
        };
        if legal {
            out.push(character);
        } else {
            bytes.bytes().for_each(|byte| _ = write!(out, "%{byte:02X}"));
        }
    }
    out
}

/// A URL without what makes no difference to which context it names.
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
