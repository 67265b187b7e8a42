//! GeoJSON as a `service`, which is how Presentation 2.1 says where.

use super::context::{Contexts, Needs};
use super::geojson::{self, Standard};
use super::place::{Located, Place, PlaceSource};
use super::resource::{Class, Id, ResourceIndex};
use super::walk::{Surroundings, Walk};
use crate::finding::{Quoted, rule};
use crate::json::Value;

rule! {
    /// A GeoJSON service of a Presentation 2 document has nested arrays of coordinates, or `properties` whose keys are
    /// also IIIF terms.
    ///
    /// Presentation 2 is JSON-LD 1.0, whose processors cannot read lists of lists, so they refuse any line or polygon.
    /// A property such as `label` takes on its IIIF meaning.
    ///
    /// It is read with JSON-LD 1.1.
    SERVICE_GEOJSON = "service-geojson", Warning
}

/// Whether a service without coordinates of its own says that its URL has some.
fn refers_to_geojson(service: &Value<'_>) -> bool {
    let urls = ["profile", "@context", "format"].into_iter().filter_map(|key| service.get(key)).flat_map(Value::items);
    geojson::is_geojson(service)
        || urls.filter_map(Value::as_str).any(|url| url.contains("geojson") || url.contains("geo+json"))
}

impl<'a> Walk<'a, '_> {
    pub(super) fn services(
        &mut self,
        object: &mut Value<'a>,
        host: Option<ResourceIndex>,
        around: Surroundings,
    ) -> Needs {
        let mut needs = Needs::default();
        let mut features = Vec::new();
        for service in object.get_mut("service").map(Value::items_mut).unwrap_or_default() {
            if geojson::has_content(service) {
                needs = needs.and(Needs::of(
                    Contexts::GEOJSON,
                    service.span,
                    self.contexts_within(service, around.contexts),
                ));
                let embedded = self.features(service, Standard::Rfc7946);
                if around.contexts.has(Contexts::PRESENTATION_2) {
                    self.version_2_service(service, &embedded);
                }
                features.extend(embedded);
            } else if refers_to_geojson(service) {
                features.extend(Id::of(service).into_iter().flat_map(|id| self.follow(id)));
            }
        }
        if !features.is_empty() {
            let host = host
                .unwrap_or_else(|| self.resource(object, Class::of(object), Surroundings { parent: None, ..around }));
            if !self.geography[host].class.is_structural() {
                self.geography.resources[host.0].canvas = around.canvas;
            }
            self.geography
                .places
                .extend(features.into_iter().map(|located| Place::new(PlaceSource::Service, host, located)));
        }
        needs
    }

    fn version_2_service(&mut self, service: &Value<'a>, located: &[Located<'a>]) {
        let features = service.get("features").unwrap_or(service).items();
        let mut keys = features.iter().filter_map(|feature| feature.get("properties")).flat_map(Value::members);
        let (span, problem) = if located.iter().any(|located| located.shape.type_name() != "Point") {
            (
                service.span,
                "This service has nested arrays of coordinates, so JSON-LD 1.0 processors refuse the document."
                    .to_owned(),
            )
        } else if let Some(member) = keys.find(|member| self.knowledge.gaps().is_version_2_term(member.key)) {
            (
                member.key_span,
                format!("The property {} is also a IIIF term, and RDF tools give it that meaning.", Quoted(member.key)),
            )
        } else {
            return;
        };
        self.findings.add(&SERVICE_GEOJSON, span, problem).advise("Publish Presentation 3, with navPlace.");
    }
}
