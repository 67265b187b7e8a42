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
    accepted: Vec<MediaRange>,
}

struct MediaRange {
    pattern: String,
    /// In thousandths, which is all the precision that RFC 9110 allows.
    quality: u16,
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
        let mut offered = content.formats();
        let by_name = self.named.iter().find_map(|name| by_name(name, content));
        if by_name.is_some() || self.accepted.is_empty() {
            return by_name.or(offered.next());
        }
        offered
            .filter_map(|format| Some((self.rank(format.media_types())?, format)))
            .min_by_key(|&(rank, _)| Reverse(rank))
            .map(|(_, format)| format)
    }

    /// The quality and specificity of the most specific range that matches (RFC 9110, 12.5.1).
    fn rank(&self, media_types: &[&str]) -> Option<(u16, u8)> {
        let (specificity, quality) =
            self.accepted.iter().filter_map(|range| Some((range.specificity(media_types)?, range.quality))).max()?;
        (quality > 0).then_some((quality, specificity))
    }
}

/// Whether a request for `/` wants the page, or the landing page of OGC API Features.
pub(crate) fn wants_html(query: &str, headers: &HeaderMap) -> bool {
    match form_urlencoded::parse(query.as_bytes()).find(|(name, _)| name == "f") {
        Some((_, format)) if format.eq_ignore_ascii_case("json") => return false,
        Some((_, format)) if format.eq_ignore_ascii_case("html") => return true,
        _ => {}
    }
    let preferences = Preferences::new(Vec::new(), accept(headers));
    let (html, json) = (preferences.rank(&["text/html"]), preferences.rank(&["application/json"]));
    // Browsers name HTML. A client that takes anything, as OWSLib does, is a program.
    html.is_some_and(|(_, specificity)| html > json || (html == json && specificity > 0))
}

fn accept(headers: &HeaderMap) -> impl Iterator<Item = &str> {
    headers.get_all(ACCEPT).iter().filter_map(|value| value.to_str().ok())
}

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

    fn specificity(&self, media_types: &[&str]) -> Option<u8> {
        match self.pattern.as_str() {
            exact if media_types.contains(&exact) => Some(2),
            "*/*" => Some(0),
            range => {
                let family = range.strip_suffix('*').filter(|f| f.ends_with('/'))?;
                media_types[0].starts_with(family).then_some(1)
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
