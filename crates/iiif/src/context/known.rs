//! The contexts that the rules know by name.

use placegraph_jsonld::json::Value;
use placegraph_jsonld::{ActiveContext, built_in, iri};

pub(super) const NAVPLACE_URL: &str = "http://iiif.io/api/extension/navplace/context.json";
pub(super) const GEOREFERENCE_URL: &str = "http://iiif.io/api/extension/georef/1/context.json";
/// The context of the Text Granularity extension, which has nothing to do with places, and so is in no [`Contexts`].
pub(crate) const TEXT_GRANULARITY_URL: &str = "http://iiif.io/api/extension/text-granularity/context.json";

/// A set of standard contexts, with one bit for each. Each constant but the last is a set of one.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Contexts(u8);

/// What the rules know of one standard context.
struct KnownContext {
    context: Contexts,
    url: &'static str,
    /// Its name in messages.
    name: &'static str,
    /// A term by which a copy of it is recognised.
    telltale: &'static str,
}

/// In the order in which they are listed in a `@context`.
static KNOWN: [KnownContext; 7] = [
    KnownContext { context: Contexts::NAVPLACE, url: NAVPLACE_URL, name: "navPlace", telltale: "navPlace" },
    KnownContext {
        context: Contexts::GEOREFERENCE,
        url: GEOREFERENCE_URL,
        name: "Georeference",
        telltale: "resourceCoords",
    },
    KnownContext {
        context: Contexts::GEOJSON,
        url: "https://geojson.org/geojson-ld/geojson-context.jsonld",
        name: "GeoJSON-LD",
        telltale: "coordinates",
    },
    KnownContext {
        context: Contexts::ANNOTATION,
        url: "http://www.w3.org/ns/anno.jsonld",
        name: "Web Annotation",
        telltale: "TextualBody",
    },
    KnownContext {
        context: Contexts::PRESENTATION_2,
        url: "http://iiif.io/api/presentation/2/context.json",
        name: "Presentation 2",
        telltale: "sequences",
    },
    KnownContext {
        context: Contexts::PRESENTATION_3,
        url: "http://iiif.io/api/presentation/3/context.json",
        name: "Presentation 3",
        telltale: "requiredStatement",
    },
    KnownContext {
        context: Contexts::PRESENTATION_4,
        url: "http://iiif.io/api/presentation/4/context.json",
        name: "Presentation 4",
        telltale: "Timeline",
    },
];

impl Contexts {
    pub(crate) const NAVPLACE: Self = Self(1);
    pub(crate) const GEOREFERENCE: Self = Self(2);
    pub(crate) const GEOJSON: Self = Self(4);
    pub(crate) const ANNOTATION: Self = Self(8);
    pub(crate) const PRESENTATION_2: Self = Self(16);
    pub(crate) const PRESENTATION_3: Self = Self(32);
    pub(crate) const PRESENTATION_4: Self = Self(64);
    pub(crate) const ANY_PRESENTATION: Self =
        Self(Self::PRESENTATION_2.0 | Self::PRESENTATION_3.0 | Self::PRESENTATION_4.0);

    /// The union of two sets.
    pub(crate) fn and(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }

    pub(crate) fn without(self, other: Self) -> Self {
        Self(self.0 & !other.0)
    }

    /// Whether the set has any of the contexts in `other`.
    pub(crate) fn has(self, other: Self) -> bool {
        self.0 & other.0 != 0
    }

    pub(crate) fn is_empty(self) -> bool {
        self.0 == 0
    }

    /// These contexts, together with those that they include.
    pub(crate) fn closure(self) -> Self {
        let mut closure = self;
        if self.has(Self::GEOREFERENCE) {
            closure = closure.and(Self::GEOJSON).and(Self::ANNOTATION);
        }
        if self.has(Self::PRESENTATION_4) {
            closure = closure.and(Self::NAVPLACE).and(Self::GEOJSON);
        }
        closure
    }

    /// These contexts, without any that another of them includes.
    pub(crate) fn fewest(self) -> Self {
        self.each().fold(self, |rest, context| rest.without(context.closure().without(context)))
    }

    /// Each context in the set, as a set of one.
    pub(crate) fn each(self) -> impl Iterator<Item = Self> {
        KNOWN.iter().map(|known| known.context).filter(move |context| self.has(*context))
    }

    /// The URL of the first context in the set.
    pub(crate) fn url(self) -> &'static str {
        self.first().map_or("", |known| known.url)
    }

    /// The name of the first context in the set.
    pub(crate) fn name(self) -> &'static str {
        self.first().map_or("", |known| known.name)
    }

    fn first(self) -> Option<&'static KnownContext> {
        KNOWN.iter().find(|known| self.has(known.context))
    }

    /// The context that an entry of `@context` names, with either scheme. The set is empty if it names none of them.
    pub(crate) fn named_by(entry: &Value<'_>) -> Self {
        let Some(key) = entry.as_str().map(iri::key) else { return Self::default() };
        let is_named =
            |known: &&KnownContext| known.url.strip_suffix(key).is_some_and(|scheme| scheme.ends_with("://"));
        KNOWN.iter().find(is_named).map_or(Self::default(), |known| known.context)
    }

    /// The contexts that a publisher's own context stands in for, by including or copying them.
    pub(crate) fn defined_by(active: &ActiveContext) -> Self {
        let mut defined = Self::default();
        for known in &KNOWN {
            if known.context != Self::PRESENTATION_4 && active.term(known.telltale).is_some() {
                defined = defined.and(known.context);
            }
        }
        defined
    }
}

/// The right URL for a built-in context that is written with the wrong scheme, case, host or path.
pub(super) fn intended_url(written: &str) -> Option<&'static str> {
    let known = || built_in::urls().chain([Contexts::PRESENTATION_4.url()]);
    if known().any(|url| url == written) {
        return None;
    }
    let text = normalised(written);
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
    // Specifications and the Cookbook give both schemes for the contexts whose own URL has `https`.
    let either_scheme = intended.starts_with("https") && iri::key(written) == iri::key(intended);
    (!either_scheme).then_some(intended)
}

/// A URL without the differences that are commonly mistakes: its case, its scheme, `www.`, a final slash, the ending
/// `.jsonld`, and a minor version.
fn normalised(written: &str) -> String {
    let lowercase = written.trim().to_ascii_lowercase();
    let bare = iri::key(&lowercase).trim_start_matches("www.").trim_end_matches('/');
    let mut text = bare.replace("/context.jsonld", "/context.json");
    for major in 1..=4 {
        for minor in 0..=1 {
            text = text.replace(&format!("/{major}.{minor}/"), &format!("/{major}/"));
        }
    }
    text
}
