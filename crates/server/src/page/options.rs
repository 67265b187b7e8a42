//! What whoever runs the server can choose about the page.

use std::str::FromStr;

use placegraph_jsonld::iri;
use serde::Serialize;
use url::{ParseError, Url};

/// How the page looks, and which tabs it has.
#[derive(Debug, Default)]
pub struct PageOptions {
    /// The heading of the page. Without one, it is "placegraph".
    pub title: Option<String>,
    /// The language of the Explore tab. Without one, each reader's browser chooses.
    pub language: Option<Language>,
    /// The street map that readers can switch on. Without one, it is OpenStreetMap.
    pub tiles: Option<TileTemplate>,
    /// The credit that the provider of `tiles` asks for.
    pub tiles_attribution: Option<String>,
    /// The IIIF viewers in which places can be opened. If there are none, the page offers public ones.
    pub viewers: Vec<Viewer>,
    /// Whether to leave out the SPARQL and Check tabs, and the routes under `/page/` that only they use.
    pub explore_only: bool,
    /// Whether browsers take the page's libraries from a CDN even though they are built in.
    pub cdn: bool,
}

/// Why a text is not a value for one of the [`PageOptions`].
#[derive(Debug, thiserror::Error)]
pub enum PageOptionError {
    /// The text is not a [`Viewer`].
    #[error("expected a name, = and an http or https URL, such as Mirador=https://library.example/mirador/")]
    Viewer,
    /// The text is not a [`Language`].
    #[error("expected one of {}", LANGUAGES.join(", "))]
    Language,
    /// A [`TileTemplate`] lacks a placeholder, or has an unknown one.
    #[error("expected {{z}}, {{x}} and {{y}} or {{-y}} in it, and otherwise only {{s}} or {{r}}")]
    TilePlaceholders,
    /// A [`TileTemplate`] is not a URL that a browser could fetch.
    #[error("expected an http or https URL, or a path that starts with / or ./")]
    TileUrl,
}

/// The languages of the table in `web/src/translations.js`.
const LANGUAGES: [&str; 6] = ["en", "de", "fr", "nl", "es", "ja"];

/// A language that the Explore tab has, by its code.
#[derive(Clone, Copy, Debug, Serialize)]
pub struct Language(&'static str);

impl FromStr for Language {
    type Err = PageOptionError;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        LANGUAGES.into_iter().find(|code| text.eq_ignore_ascii_case(code)).map(Self).ok_or(PageOptionError::Language)
    }
}

/// A IIIF viewer that opens a Content State, written `NAME=URL`.
#[derive(Clone, Debug, Serialize)]
pub struct Viewer {
    name: String,
    url: String,
}

impl FromStr for Viewer {
    type Err = PageOptionError;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let (name, url) = text.split_once('=').ok_or(PageOptionError::Viewer)?;
        if name.trim().is_empty() || !iri::is_http(url) || Url::parse(url).is_err() {
            return Err(PageOptionError::Viewer);
        }
        Ok(Self { name: name.to_owned(), url: url.to_owned() })
    }
}

/// The URL of a street map's tiles, such as `https://tiles.example/{z}/{x}/{y}.png`.
#[derive(Clone, Debug, Serialize)]
pub struct TileTemplate(String);

impl FromStr for TileTemplate {
    type Err = PageOptionError;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        // With a letter in place of each placeholder, the template can be read as a URL.
        let mut filled = text.to_owned();
        for placeholder in ["{z}", "{x}", "{y}", "{-y}", "{s}", "{r}"] {
            filled = filled.replace(placeholder, "a");
        }
        let is_complete =
            text.contains("{z}") && text.contains("{x}") && (text.contains("{y}") || text.contains("{-y}"));
        if !is_complete || filled.contains(['{', '}']) {
            return Err(PageOptionError::TilePlaceholders);
        }
        match Url::parse(&filled) {
            Ok(url) if matches!(url.scheme(), "http" | "https") => Ok(Self(text.to_owned())),
            Err(ParseError::RelativeUrlWithoutBase) if text.starts_with(['/', '.']) => Ok(Self(text.to_owned())),
            _ => Err(PageOptionError::TileUrl),
        }
    }
}
