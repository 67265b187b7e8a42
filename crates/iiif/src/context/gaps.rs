//! Terms that are valid IIIF, but that the published contexts leave undefined where IIIF uses them.

use std::sync::Arc;

use placegraph_jsonld::{ActiveContext, Loader, Processor, Role, Step, TermDefinition, TermUse};
use serde_json::{Value as Json, json};

use crate::context::known::Contexts;
use crate::context::other_version::Version;
use crate::finding::rule;
use crate::geojson;
use crate::model::{Class, DocumentTraits};
use crate::presentation::{has_type, types};

rule! {
    /// The document is valid IIIF, but the published contexts lose part of it.
    ///
    /// This is no fault of the publisher's. It happens to `TextualBody`, `SpecificResource`, `source`, `Choice` and the
    /// other Web Annotation terms below an Annotation or in a Range, because a type's context does not reach nested
    /// nodes; to `Sound`, `services`, and image service types outside `service`; to GeoJSON's `geometries`; and to all of
    /// Presentation 4, whose published context is empty.
    ///
    /// The term is kept, under the IRI that its vocabulary gives it. `--exact` drops it, as other processors do.
    CONTEXT_GAP = "context-gap", Note
}

/// The definitions that fill the gaps: our own, and published ones that are out of reach.
pub(crate) struct Gaps {
    /// Our own definitions for terms that may stand anywhere, from `gaps.json`.
    pub(crate) presentation: Arc<ActiveContext>,
    /// The compliance levels of Image API 2, as values of `profile`.
    image_2_levels: Arc<ActiveContext>,
    /// The compliance levels of Image API 3, as values of `profile`.
    image_3_levels: Arc<ActiveContext>,
    /// `id` and `type`, for contexts that have only `@id` and `@type`.
    plain_keys: Arc<ActiveContext>,
    /// The terms that are new in Presentation 4.
    pub(crate) version_4: Arc<ActiveContext>,
    /// The published contexts of navPlace and GeoJSON-LD, which Presentation 4 takes in.
    geography: Arc<ActiveContext>,
    /// The published context of Web Annotation.
    pub(super) annotation: Arc<ActiveContext>,
    /// The published context of IIIF's registry of selectors.
    selectors: Arc<ActiveContext>,
    /// The published context of Image API 3.
    pub(crate) image: Arc<ActiveContext>,
    /// The published context of Presentation 2. It fills no gaps, but defines what a later version borrows from it.
    pub(crate) version_2: Arc<ActiveContext>,
    /// The published context of Presentation 3. It defines what version 2 borrows from it.
    pub(super) version_3: Arc<ActiveContext>,
}

/// A published context whose terms can be used one at a time: each scoped context has the prefixes that it relies on.
fn with_prefixes_in_scopes(loader: &dyn Loader, url: &str) -> Json {
    let Some(mut terms) =
        loader.published(url).ok().and_then(|remote| remote.document["@context"].as_object().cloned())
    else {
        return json!(url);
    };
    // The Image context uses the prefix `xsd`, but leaves its definition to the Presentation context.
    terms.entry("xsd").or_insert_with(|| json!("http://www.w3.org/2001/XMLSchema#"));
    let mut prefixes = terms.clone();
    prefixes.retain(|_, iri| iri.as_str().is_some_and(|iri| iri.ends_with(['#', '/'])));
    for scope in terms.values_mut().filter_map(|term| term.get_mut("@context")?.as_object_mut()) {
        *scope = prefixes.clone().into_iter().chain(std::mem::take(scope)).collect();
    }
    terms.into()
}

impl Gaps {
    pub(crate) fn compile(processor: &Processor, loader: &dyn Loader) -> Self {
        let own: Json = serde_json::from_str(include_str!("gaps.json")).unwrap_or_default();
        // A user's cached copy of a published context may be broken. The document then reports that itself.
        let compile = |context: Json| processor.compile(context).unwrap_or_default();
        // The draft of its context keeps the namespace of version 3.
        let names = own["version4Names"].as_array().into_iter().flatten().filter_map(Json::as_str);
        let named: Json = names.map(|name| (name, format!("http://iiif.io/api/presentation/3#{name}"))).collect();
        Self {
            presentation: compile(own["presentation"].clone()),
            image_2_levels: compile(own["image2Levels"].clone()),
            image_3_levels: compile(own["image3Levels"].clone()),
            plain_keys: compile(own["plainKeys"].clone()),
            version_4: compile(json!([named, own["version4"]])),
            geography: compile(json!([Contexts::NAVPLACE.url(), Contexts::GEOJSON.url()])),
            annotation: compile(json!(Contexts::ANNOTATION.url())),
            version_2: compile(json!(Contexts::PRESENTATION_2.url())),
            version_3: compile(with_prefixes_in_scopes(loader, Contexts::PRESENTATION_3.url())),
            selectors: compile(json!("http://iiif.io/api/registry/selectors/context.json")),
            image: compile(with_prefixes_in_scopes(loader, "http://iiif.io/api/image/3/context.json")),
        }
    }

    /// Whether Presentation 3, navPlace or Web Annotation defines a term.
    pub(crate) fn is_standard_term(&self, name: &str) -> bool {
        name == "navPlace" || self.version_3.term(name).or(self.annotation.term(name)).is_some()
    }

    pub(crate) fn is_version_2_term(&self, name: &str) -> bool {
        self.version_2.term(name).is_some()
    }

    /// The term that Presentation 2 has for an IRI.
    pub(crate) fn version_2_term(&self, iri: &str) -> Option<&str> {
        let means_it =
            |name: &&str| self.version_2.term(name).and_then(TermDefinition::name).is_some_and(|name| name.text == iri);
        self.version_2.names().into_iter().find(means_it)
    }

    /// Whether a term of Web Annotation or Presentation 3 is used under Presentation 2 alone, where it is not valid.
    pub(crate) fn is_too_new(&self, used: TermUse<'_>) -> bool {
        let is_version_2 = Version::of(used.active) == Some(Version::Two);
        is_version_2 && (matches!(used.text, "partOf" | "services") || self.annotation.term(used.text).is_some())
    }

    /// The definition for an `id` or `type` that is used where a context wants `@id` and `@type`. There is none in a
    /// value or a list, which can have no identity, or in the `properties` of a Feature.
    pub(crate) fn plain_key(&self, used: TermUse<'_>, trail: &[Step<'_>]) -> Option<&TermDefinition> {
        let in_properties = trail.iter().any(|step| step.key == "properties");
        let is_node = |step: &Step<'_>| ["@value", "@list", "@set"].iter().all(|key| !step.object.has(key));
        (self.plain_keys.term(used.text))
            .filter(|_| used.role == Role::Key && !in_properties && trail.last().is_none_or(is_node))
    }

    /// The definition for an undefined term, if IIIF allows the term where it is used. `trail` is the path to it.
    pub(crate) fn fill(
        &self,
        used: TermUse<'_>,
        trail: &[Step<'_>],
        traits: DocumentTraits,
    ) -> Option<&TermDefinition> {
        let (here, above) = trail.split_last()?;
        if here.key == "profile" && used.role != Role::Key {
            let levels =
                if has_type(here.object, "ImageService3") { &self.image_3_levels } else { &self.image_2_levels };
            return levels.term(used.text);
        }
        if used.text == "geometries" && !has_type(here.object, "GeometryCollection") {
            return None;
        }
        // What a Feature's properties mean is for its publisher to say.
        if used.role == Role::Reference || above.iter().any(|step| step.key == "properties") {
            return None;
        }
        let is_in_annotation = above.iter().any(leads_into_annotation)
            || has_type(here.object, "SpecificResource")
            || has_type(here.object, "Choice");
        // Each context, and whether it applies here. The first that applies and has the term wins.
        let candidates = [
            (&self.presentation, true),
            (&self.image, trail.iter().any(is_in_image_service)),
            (&self.annotation, is_in_annotation),
            (&self.selectors, above.iter().any(|step| step.key == "selector")),
            (&self.version_4, traits.is_version_4),
            (&self.geography, traits.is_version_4 && (used.text == "navPlace" || geojson::is_geojson(here.object))),
        ];
        let is_usable =
            |term: &&TermDefinition| !term.meaning.prefix && (term.name().is_some() || used.role == Role::Key);
        candidates
            .into_iter()
            .filter(|(_, applies)| *applies)
            .find_map(|(active, _)| active.term(used.text).filter(is_usable))
    }
}

fn is_in_image_service(step: &Step<'_>) -> bool {
    types(step.object).any(|name| name.starts_with("ImageService"))
}

/// Whether the terms of Web Annotation may be used below a step.
fn leads_into_annotation(step: &Step<'_>) -> bool {
    let class = Class::of(step.object);
    step.key == "start"
        || matches!(class, Class::Annotation | Class::AnnotationPage)
        || (class == Class::Range && step.key == "items")
}
