//! The contexts that the rules know by name.

use placegraph_jsonld::json::Value;
use placegraph_jsonld::{ActiveContext, built_in, iri};

/// A set of standard contexts.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Contexts(u8);

impl Contexts {
    pub(crate) const NAVPLACE: Self = Self(1);
    pub(crate) const GEOREFERENCE: Self = Self(2);
    pub(crate) const GEOJSON: Self = Self(4);
    pub(crate) const ANNOTATION: Self = Self(8);
    pub(crate) const PRESENTATION_2: Self = Self(16);
    pub(crate) const PRESENTATION_3: Self = Self(32);
    pub(crate) const PRESENTATION_4: Self = Self(64);

    /// Each context, its URL, its name, and a term that only it defines.
    const TABLE: [(Self, &str, &str, &str); 7] = [
        (Self::NAVPLACE, "http://iiif.io/api/extension/navplace/context.json", "navPlace", "navPlace"),
        (Self::GEOREFERENCE, "http://iiif.io/api/extension/georef/1/context.json", "Georeference", "resourceCoords"),
        (Self::GEOJSON, "https://geojson.org/geojson-ld/geojson-context.jsonld", "GeoJSON-LD", "coordinates"),
        (Self::ANNOTATION, "http://www.w3.org/ns/anno.jsonld", "Web Annotation", "TextualBody"),
        (Self::PRESENTATION_2, "http://iiif.io/api/presentation/2/context.json", "Presentation 2", "sequences"),
        (Self::PRESENTATION_3, "http://iiif.io/api/presentation/3/context.json", "Presentation 3", "requiredStatement"),
        (Self::PRESENTATION_4, "http://iiif.io/api/presentation/4/context.json", "Presentation 4", "Timeline"),
    ];

    pub(crate) fn and(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }

    pub(crate) fn without(self, other: Self) -> Self {
        Self(self.0 & !other.0)
    }

    /// Whether it has any of `other`.
    pub(crate) fn has(self, other: Self) -> bool {
        self.0 & other.0 != 0
    }

    pub(crate) fn is_empty(self) -> bool {
        self.0 == 0
    }

    /// With the contexts that these include.
    pub(crate) fn closure(self) -> Self {
        let georeference = if self.has(Self::GEOREFERENCE) { Self::GEOJSON.and(Self::ANNOTATION) } else { self };
        let version_4 = if self.has(Self::PRESENTATION_4) { Self::NAVPLACE.and(Self::GEOJSON) } else { self };
        self.and(georeference).and(version_4)
    }

    pub(crate) fn each(self) -> impl Iterator<Item = Self> {
        Self::TABLE.iter().map(|row| row.0).filter(move |context| self.has(*context))
    }

    pub(crate) fn url(self) -> &'static str {
        Self::TABLE.iter().find(|row| self.has(row.0)).map_or("", |row| row.1)
    }

    pub(crate) fn name(self) -> &'static str {
        Self::TABLE.iter().find(|row| self.has(row.0)).map_or("", |row| row.2)
    }

    /// The context that an entry of `@context` names.
    pub(crate) fn named_by(entry: &Value<'_>) -> Self {
        let Some(key) = entry.as_str().map(iri::key) else { return Self::default() };
        Self::TABLE
            .iter()
            .find(|row| row.1.strip_suffix(key).is_some_and(|scheme| scheme.ends_with("://")))
            .map_or(Self::default(), |row| row.0)
    }

    /// The contexts that a publisher's own stands in for, by including or copying them.
    pub(crate) fn defined_by(active: &ActiveContext) -> Self {
        let known = Self::TABLE.iter().filter(|row| row.0 != Self::PRESENTATION_4 && active.term(row.3).is_some());
        known.fold(Self::default(), |all, row| all.and(row.0))
    }
}

/// The right URL for a built-in context that is written with the wrong scheme, case, host or path.
pub(super) fn intended_url(written: &str) -> Option<&'static str> {
    let known = || built_in::urls().chain([Contexts::PRESENTATION_4.url()]);
    if known().any(|url| url == written) {
        return None;
    }
    let text = written.trim().to_ascii_lowercase();
    let text =
        iri::key(&text).trim_start_matches("www.").trim_end_matches('/').replace("/context.jsonld", "/context.json");
    let text = ["1", "2", "3", "4"].iter().fold(text, |text, major| {
        text.replace(&format!("/{major}.0/"), &format!("/{major}/"))
            .replace(&format!("/{major}.1/"), &format!("/{major}/"))
    });
    let is_on = |host: &str, word: &str| text.starts_with(host) && text.contains(word);
    let intended = match known().find(|url| iri::key(url).trim_start_matches("www.") == text) {
        Some(url) => url,
        None if is_on("iiif.io/", "navplace") || is_on("iiif.io/", "nav-place") => Contexts::NAVPLACE.url(),
        None if is_on("iiif.io/", "/georef") => Contexts::GEOREFERENCE.url(),
        None if is_on("geojson.org/", ".jsonld") => Contexts::GEOJSON.url(),
        None if text == "shared-canvas.org/ns/context.json" => Contexts::PRESENTATION_2.url(),
        None if text == "library.stanford.edu/iiif/image-api/1/context.json" => {
            "http://iiif.io/api/image/1/context.json"
        }
        None => return None,
    };
    // Specifications and the Cookbook spell these two both ways.
    let either_scheme = intended.starts_with("https") && iri::key(written) == iri::key(intended);
    (!either_scheme).then_some(intended)
}
