//! The `Link` headers by which an answer names its JSON-LD context, or a JSON-LD form of itself (JSON-LD 1.1, section 6).

use bumpalo::Bump;
use placegraph_jsonld::iri;
use placegraph_jsonld::json::{self, Edit, Value};
use reqwest::header::{HeaderMap, LINK};
use url::Url;

use super::error::FetchError;

const JSON_LD: &str = "application/ld+json";
const CONTEXT_RELATION: &str = "http://www.w3.org/ns/json-ld#context";

/// One link of a `Link` header (RFC 8288).
struct Link<'h> {
    target: &'h str,
    /// Each parameter's name and its value, without quotation marks.
    parameters: Vec<(&'h str, &'h str)>,
}

impl Link<'_> {
    fn parameter(&self, name: &str) -> &str {
        self.parameters.iter().find(|(own, _)| own.eq_ignore_ascii_case(name)).map_or("", |(_, value)| value)
    }

    fn has_relation(&self, relation: &str) -> bool {
        self.parameter("rel").split_whitespace().any(|own| own.eq_ignore_ascii_case(relation))
    }
}

/// Splits a text at each `separator` that is neither in quotation marks nor in angle brackets.
fn split_outside_quotes(text: &str, separator: char) -> impl Iterator<Item = &str> {
    let mut awaited = None;
    text.split(move |letter| {
        match (awaited, letter) {
            (None, '"') => awaited = Some('"'),
            (None, '<') => awaited = Some('>'),
            (Some(closing), _) if letter == closing => awaited = None,
            _ => {}
        }
        awaited.is_none() && letter == separator
    })
}

fn links(headers: &HeaderMap) -> impl Iterator<Item = Link<'_>> {
    let values = headers.get_all(LINK).iter().filter_map(|value| value.to_str().ok());
    values.flat_map(|value| split_outside_quotes(value, ',')).filter_map(|link| {
        let mut parts = split_outside_quotes(link, ';').map(str::trim);
        let target = parts.next()?.strip_prefix('<')?.strip_suffix('>')?;
        let parameters = parts.filter_map(|parameter| parameter.split_once('='));
        Some(Link {
            target,
            parameters: parameters.map(|(name, value)| (name.trim(), value.trim().trim_matches('"'))).collect(),
        })
    })
}

/// A media type without its parameters.
fn essence(media_type: &str) -> &str {
    media_type.split(';').next().unwrap_or_default().trim()
}

/// Whether a media type, in lower case, is JSON's or one that is built on it.
pub(super) fn is_json(media_type: &str) -> bool {
    essence(media_type) == "application/json" || essence(media_type).ends_with("+json")
}

/// The JSON-LD that the answer from `url` names as another form of itself, as the page of schema.org does.
pub(super) fn alternate(headers: &HeaderMap, url: &Url) -> Option<Url> {
    let is_json_ld = |link: &Link<'_>| essence(link.parameter("type")).eq_ignore_ascii_case(JSON_LD);
    let link = links(headers).find(|link| link.has_relation("alternate") && is_json_ld(link))?;
    url.join(link.target).ok().filter(|alternate| alternate != url)
}

/// The context that the answer from `url` names for its plain JSON. JSON-LD must name its own, so it has none.
pub(super) fn context(headers: &HeaderMap, url: &Url, media_type: &str) -> Result<Option<Url>, FetchError> {
    if !is_json(media_type) || essence(media_type) == JSON_LD {
        return Ok(None);
    }
    let mut contexts =
        links(headers).filter(|link| link.has_relation(CONTEXT_RELATION)).filter_map(|link| url.join(link.target).ok());
    let first = contexts.next();
    if contexts.any(|other| Some(other) != first) { Err(FetchError::SeveralContexts) } else { Ok(first) }
}

/// Puts a linked context first in the `@context` of a JSON text, which is what the link means. The text can then be
/// stored, and read again, without its headers.
///
/// The text is left as it is if it is not JSON in UTF-8, if it is itself a context, or if it lists the context already.
pub(super) fn with_context(bytes: Vec<u8>, context: &Url) -> Vec<u8> {
    let bump = Bump::new();
    let Ok(text) = std::str::from_utf8(&bytes) else { return bytes };
    let text = text.trim_start_matches('\u{feff}');
    let Ok(parsed) = json::parse(text, &bump) else { return bytes };
    let mut edits = Vec::new();
    for object in parsed.root.items().iter().filter(|item| item.is_object()) {
        let own = object.list("@context");
        let is_context = object.members().len() == 1 && !own.is_empty();
        let is_linked = |entry: &Value<'_>| entry.as_str().map(iri::key) == Some(iri::key(context.as_str()));
        if !is_context && !own.iter().any(is_linked) {
            let linked = Value::string(context.as_str());
            let whole =
                if own.is_empty() { linked } else { Value::array([linked].into_iter().chain(own.iter().cloned())) };
            edits.push(Edit::setting(text, object, 0, "@context", &whole));
        }
    }
    if edits.is_empty() { bytes.clone() } else { json::apply_edits(text, edits.iter().collect()).into_bytes() }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn commas_and_semicolons_within_a_link_do_not_part_it() {
        let mut headers = HeaderMap::new();
        let value =
            r#"<a,b;c>; title="x, alternate; ld+json", <d,e>; TYPE="application/ld+json"; rel="first alternate""#;
        headers.insert(LINK, value.parse().unwrap());
        let url = Url::parse("https://example.org/page").unwrap();
        assert_eq!(alternate(&headers, &url).unwrap().as_str(), "https://example.org/d,e");
    }
}
