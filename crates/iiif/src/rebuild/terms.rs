//! The contexts of IIIF read backwards: the term that each version of Presentation has for an IRI.

use std::sync::Arc;

use json_ld::syntax::Keyword;
use placegraph_jsonld::{ActiveContext, Coercion, Processor, TermDefinition};
use rustc_hash::FxHashMap;

use crate::context::gaps::Gaps;
use crate::context::known::{Contexts, TEXT_GRANULARITY_URL};
use crate::context::other_version::Version;

const AUTHORIZATION_2: &str = "http://iiif.io/api/auth/2/context.json";
const SEARCH_2: &str = "http://iiif.io/api/search/2/context.json";
const SELECTORS: &str = "http://iiif.io/api/registry/selectors/context.json";

/// The contexts of services that no document lists at its top. Each has a part of the `profile` of such a service, by
/// which it is chosen as the service's own `@context`.
pub(super) const SERVICE_CONTEXTS: [(&str, &str); 9] = [
    ("iiif.io/api/image/2", "http://iiif.io/api/image/2/context.json"),
    ("iiif.io/api/image/3", "http://iiif.io/api/image/3/context.json"),
    ("iiif.io/api/image/1", "http://iiif.io/api/image/1/context.json"),
    ("library.stanford.edu/iiif/image-api/", "http://iiif.io/api/image/1/context.json"),
    ("iiif.io/api/auth/1", "http://iiif.io/api/auth/1/context.json"),
    ("iiif.io/api/auth/0", "http://iiif.io/api/auth/0/context.json"),
    ("iiif.io/api/search/1", "http://iiif.io/api/search/1/context.json"),
    ("iiif.io/api/search/0", "http://iiif.io/api/search/0/context.json"),
    ("iiif.io/api/annex/services/physdim", "http://iiif.io/api/annex/services/physdim/1/context.json"),
];

/// Where in a document a key may stand.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum KeyScope {
    Anywhere,
    /// In or below an Annotation, a page or collection of Annotations, or a SpecificResource.
    Annotations,
    /// In or below a service.
    Services,
}

/// How a key's values are arranged.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Arrangement {
    /// One value stands alone, and several make an array.
    Plain,
    /// Always an array.
    Set,
    /// An array, whose order RDF keeps.
    List,
    LanguageMap,
}

/// A key, a type, or a word such as `paged`.
#[derive(Clone)]
pub(super) struct Term {
    pub name: String,
    pub arrangement: Arrangement,
    pub coercion: Coercion,
    pub scope: KeyScope,
    /// The context that a document must list if it uses the term, beside that of Presentation.
    pub context: Option<&'static str>,
}

/// How a property is written that has no term, where its IRI may serve as its key.
pub(super) static NO_TERM: Term = Term {
    name: String::new(),
    arrangement: Arrangement::Plain,
    coercion: Coercion::Unset,
    scope: KeyScope::Anywhere,
    context: None,
};

/// The terms of one version of Presentation, and of all that may be used with it.
#[derive(Default)]
pub(super) struct Dictionary {
    /// The terms for each IRI, the most usual first.
    terms: FxHashMap<String, Vec<Term>>,
    /// Each prefix with its namespace. Only version 2 has any.
    prefixes: Vec<(String, String)>,
}

impl Dictionary {
    /// Adds those terms of some contexts that `is_wanted` chooses by their IRIs.
    fn add(
        &mut self,
        contexts: &[Arc<ActiveContext>],
        scope: KeyScope,
        listed_context: Option<&'static str>,
        is_wanted: impl Fn(&str) -> bool,
    ) {
        for active in contexts {
            for name in active.names() {
                let Some(definition) = active.term(name).filter(|term| !term.meaning.prefix) else { continue };
                let Some(iri) = definition.name().filter(|iri| is_wanted(iri.text)) else { continue };
                let terms = self.terms.entry(iri.text.to_owned()).or_default();
                if !terms.iter().any(|term| term.scope == scope || term.scope == KeyScope::Anywhere) {
                    let (arrangement, coercion) = (arrangement_of(definition), definition.meaning.coercion.clone());
                    terms.push(Term { name: name.to_owned(), arrangement, coercion, scope, context: listed_context });
                }
            }
        }
    }

    /// The terms for an IRI, the most usual first.
    pub(super) fn terms_for(&self, iri: &str) -> &[Term] {
        self.terms.get(iri).map_or(&[], Vec::as_slice)
    }

    /// An IRI with one of the context's prefixes in place of its namespace, as in `sc:Manifest`.
    pub(super) fn with_prefix(&self, iri: &str) -> Option<String> {
        self.prefixes.iter().find_map(|(prefix, namespace)| Some(format!("{prefix}:{}", iri.strip_prefix(namespace)?)))
    }
}

fn arrangement_of(definition: &TermDefinition) -> Arrangement {
    let container = definition.meaning.container;
    if container.has(Keyword::Language) {
        Arrangement::LanguageMap
    } else if container.has(Keyword::List) {
        Arrangement::List
    } else if container.has(Keyword::Set) {
        Arrangement::Set
    } else {
        Arrangement::Plain
    }
}

/// The dictionaries of both versions.
pub(crate) struct IiifTerms {
    version_2: Dictionary,
    version_3: Dictionary,
}

impl IiifTerms {
    pub(crate) fn compile(processor: &Processor, gaps: &Gaps) -> Self {
        let with_scopes = |url: &str| processor.with_scopes(processor.compile(url.into()).unwrap_or_default());
        let any = |_: &str| true;
        let under = |namespace: &'static str| move |iri: &str| iri.starts_with(namespace);

        let mut version_3 = Dictionary::default();
        let presentation_3 = with_scopes(Contexts::PRESENTATION_3.url());
        version_3.add(&presentation_3[..1], KeyScope::Anywhere, None, any);
        version_3
            .add(std::slice::from_ref(&gaps.presentation), KeyScope::Anywhere, None, |iri| !iri.contains("geojson"));
        version_3.add(&presentation_3, KeyScope::Anywhere, None, under("http://iiif.io/api/presentation/3#"));
        let version_4 = Some(Contexts::PRESENTATION_4.url());
        version_3.add(std::slice::from_ref(&gaps.version_4), KeyScope::Anywhere, version_4, under("http://iiif.io/"));
        version_3.add(&with_scopes(Contexts::ANNOTATION.url()), KeyScope::Annotations, None, any);

        let mut version_2 = Dictionary::default();
        version_2.add(std::slice::from_ref(&gaps.version_2), KeyScope::Anywhere, None, any);
        for name in gaps.version_2.names() {
            let namespace = gaps.version_2.term(name).filter(|term| term.meaning.prefix).and_then(TermDefinition::name);
            version_2.prefixes.extend(namespace.map(|namespace| (name.to_owned(), namespace.text.to_owned())));
        }

        for dictionary in [&mut version_2, &mut version_3] {
            let mut add_extension = |url: &'static str, scope, namespace| {
                dictionary.add(&with_scopes(url), scope, Some(url), under(namespace));
            };
            add_extension(Contexts::NAVPLACE.url(), KeyScope::Anywhere, "http://iiif.io/api/extension/navplace#");
            add_extension(Contexts::GEOJSON.url(), KeyScope::Anywhere, GEOJSON);
            add_extension(Contexts::GEOREFERENCE.url(), KeyScope::Anywhere, "http://iiif.io/api/extension/georef/");
            add_extension(
                TEXT_GRANULARITY_URL,
                KeyScope::Annotations,
                "http://iiif.io/api/extension/text-granularity#",
            );
            add_extension(AUTHORIZATION_2, KeyScope::Services, "http://iiif.io/api/auth/2#");
            add_extension(SEARCH_2, KeyScope::Services, "http://iiif.io/api/search/2#");
            let geojson = Some(Contexts::GEOJSON.url());
            dictionary.add(std::slice::from_ref(&gaps.presentation), KeyScope::Anywhere, geojson, under(GEOJSON));
            dictionary.add(&with_scopes(SELECTORS), KeyScope::Annotations, None, any);
            dictionary.add(std::slice::from_ref(&gaps.presentation), KeyScope::Services, None, |iri| {
                iri.ends_with("Service")
            });
            for (_, url) in SERVICE_CONTEXTS {
                // The context of Image API 3 relies on a prefix of Presentation 3, and takes in all of that context.
                let is_image_3 = url.contains("/image/3/");
                let contexts = if is_image_3 { processor.with_scopes(gaps.image.clone()) } else { with_scopes(url) };
                dictionary.add(&contexts, KeyScope::Services, None, |iri| !iri.contains("/presentation/3#"));
            }
        }
        Self { version_2, version_3 }
    }

    pub(super) fn of(&self, version: Version) -> &Dictionary {
        match version {
            Version::Two => &self.version_2,
            Version::Three => &self.version_3,
        }
    }
}

/// The namespace of GeoJSON-LD.
pub(super) const GEOJSON: &str = "https://purl.org/geojson/vocab#";
/// The namespace of Presentation 2.
pub(super) const PRESENTATION_2: &str = "http://iiif.io/api/presentation/2#";
/// The namespace of Presentation 3.
pub(super) const PRESENTATION_3: &str = "http://iiif.io/api/presentation/3#";
/// The namespace of Web Annotation.
pub(super) const ANNOTATION: &str = "http://www.w3.org/ns/oa#";
/// The namespace of Activity Streams, from which Presentation 3 takes `items` and its pages of Annotations.
pub(super) const ACTIVITY_STREAMS: &str = "http://www.w3.org/ns/activitystreams#";
