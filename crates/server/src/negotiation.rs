//! Choosing a result format from a `format` parameter or the `Accept` header.

use std::cmp::Reverse;

use axum::http::HeaderMap;
use axum::http::header::ACCEPT;
use axum::http::request::Parts;
use placegraph_io::output::{Content, Format};

/// The formats that a client wants.
pub(crate) struct Preferences {
    /// Short names or media types, from parameters.
    named: Vec<String>,
    /// The media ranges of the `Accept` header.
    accepted: Vec<MediaRange>,
}

/// One item of an `Accept` header, such as `text/*;q=0.5`.
struct MediaRange {
    pattern: String,
    /// In thousandths, which is all the precision that RFC 9110 allows.
    quality: u16,
}

/// How closely a media range names a format, from the least close to the closest.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Specificity {
    /// `*/*`
    Anything,
    /// Such as `text/*`.
    Family,
    Exact,
}

/// How much a client wants a format. Quality is compared first, and the greater is the better.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Desirability {
    quality: u16,
    specificity: Specificity,
}

impl Preferences {
    /// The parameters that name a format.
    pub(crate) const PARAMETERS: [&str; 3] = ["format", "output", "results"];

    pub(crate) fn of(head: &Parts, parameters: &[(String, String)]) -> Self {
        let named = parameters.iter().filter(|(name, _)| Self::PARAMETERS.contains(&name.as_str()));
        Self::new(named.map(|(_, value)| value.clone()).collect(), accept(&head.headers))
    }

    fn new<'a>(named: Vec<String>, accept: impl Iterator<Item = &'a str>) -> Self {
        let accepted = accept.flat_map(|header| header.split(','));
        Self { named, accepted: accepted.filter_map(MediaRange::parse).collect() }
    }

    /// The best format for this content, if any is acceptable.
    ///
    /// A parameter that names nothing suitable is ignored: SPARQLWrapper sends several names
    /// at once, in the hope that a server knows one.
    pub(crate) fn choose(&self, content: Content) -> Option<Format> {
        if let Some(format) = self.named.iter().find_map(|name| by_name(name, content)) {
            return Some(format);
        }
        let mut offered = content.formats();
        if self.accepted.is_empty() {
            return offered.next();
        }
        // Of several that are as good, `min_by_key` takes the first, whereas `max_by_key` would take the last.
        offered
            .filter_map(|format| Some((self.desirability(format.media_types())?, format)))
            .min_by_key(|&(desirability, _)| Reverse(desirability))
            .map(|(_, format)| format)
    }

    /// What the most specific range that matches says of a format (RFC 9110, 12.5.1). None if it is not acceptable.
    fn desirability(&self, media_types: &[&str]) -> Option<Desirability> {
        let (specificity, quality) =
            self.accepted.iter().filter_map(|range| Some((range.specificity(media_types)?, range.quality))).max()?;
        (quality > 0).then_some(Desirability { quality, specificity })
    }
}

/// Whether a request for `/` wants the page, and not the landing page of OGC API Features.
pub(crate) fn wants_html(query: &str, headers: &HeaderMap) -> bool {
    match form_urlencoded::parse(query.as_bytes()).find(|(name, _)| name == "f") {
        Some((_, format)) if format.eq_ignore_ascii_case("json") => return false,
        Some((_, format)) if format.eq_ignore_ascii_case("html") => return true,
        _ => {}
    }
    let preferences = Preferences::new(Vec::new(), accept(headers));
    let Some(html) = preferences.desirability(&["text/html"]) else { return false };
    let json = preferences.desirability(&["application/json"]);
    // Browsers name HTML. A client that takes anything, as OWSLib does, is a program.
    Some(html) > json || (Some(html) == json && html.specificity > Specificity::Anything)
}

/// The values of the `Accept` headers.
fn accept(headers: &HeaderMap) -> impl Iterator<Item = &str> {
    headers.get_all(ACCEPT).iter().filter_map(|value| value.to_str().ok())
}

/// The format for `content` that has this short name or media type.
fn by_name(name: &str, content: Content) -> Option<Format> {
    // In a URL typed by hand, the `+` of a media type arrives as a space.
    let name = name.to_ascii_lowercase().replace(' ', "+");
    content
        .format_named(&name)
        .or_else(|| content.formats().find(|format| format.media_types().contains(&name.as_str())))
}

impl MediaRange {
    fn parse(text: &str) -> Option<Self> {
        let text = text.to_ascii_lowercase();
        let mut fields = text.split(';').map(str::trim);
        let pattern = fields.next().filter(|pattern| !pattern.is_empty())?;
        let quality = fields.find_map(|field| field.strip_prefix("q=")?.parse::<f32>().ok());
        Some(Self {
            pattern: pattern.to_owned(),
            quality: (quality.unwrap_or(1.0).clamp(0.0, 1.0) * 1000.0).round() as u16,
        })
    }

    /// None if this range does not match a format with these media types. Only the first type counts for a family.
    fn specificity(&self, media_types: &[&str]) -> Option<Specificity> {
        match self.pattern.as_str() {
            exact if media_types.contains(&exact) => Some(Specificity::Exact),
            "*/*" => Some(Specificity::Anything),
            range => {
                let family = range.strip_suffix('*').filter(|family| family.ends_with('/'))?;
                media_types[0].starts_with(family).then_some(Specificity::Family)
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn choose(named: &[&str], accept: &str, content: Content) -> Option<Format> {
        let named = named.iter().map(|&name| name.to_owned()).collect();
        Preferences::new(named, [accept].into_iter()).choose(content)
    }

    #[test]
    fn the_accept_header_is_weighed() {
        for (accept, expected) in [
            ("", Some(Format::Json)),
            ("*/*", Some(Format::Json)),
            ("*/*, TEXT/CSV", Some(Format::Csv)),
            ("text/*", Some(Format::Csv)),
            ("text/csv;q=0.5, application/xml", Some(Format::Xml)),
            ("application/json, text/plain, */*", Some(Format::Json)),
            ("application/sparql-results+json;q=0, */*", Some(Format::Xml)),
            ("application/geo+json", Some(Format::GeoJson)),
            ("text/turtle", None),
        ] {
            assert_eq!(choose(&[], accept, Content::Rows), expected, "{accept}");
        }
    }

    #[test]
    fn a_parameter_overrides_the_header_if_it_suits_the_query() {
        let accept = "application/n-triples";
        for (named, expected) in [
            (&["xml"][..], Format::RdfXml),
            (&["json-ld", "application/ld json"], Format::JsonLd),
            (&["csv"], Format::NTriples),
            (&["n3"], Format::NTriples),
        ] {
            assert_eq!(choose(named, accept, Content::Graph), Some(expected));
        }
    }
}
