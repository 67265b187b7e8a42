//! GeoJSON as a `service`, which is how Presentation 2.1 says where a resource is.

use placegraph_jsonld::json::Value;
use placegraph_text::quoting::Quoted;

use super::Collected;
use super::describe::add_resource;
use crate::checker::{Checker, Enclosing};
use crate::context::declared::contexts_within;
use crate::context::known::Contexts;
use crate::context::needed::Needs;
use crate::finding::rule;
use crate::geojson::feature::{features_in_text, read_features};
use crate::geojson::reference::ReferencedGeoJson;
use crate::geojson::{self, Standard};
use crate::model::{Class, Id, LocatedFeature, Placement, ResourceIndex};
use crate::place::PlaceSource;

rule! {
    /// A GeoJSON service of a Presentation 2 document has nested arrays of coordinates, or `properties` whose keys are
    /// also IIIF terms.
    ///
    /// Presentation 2 is JSON-LD 1.0, which has no lists of lists, and so no lines or polygons. JSON-LD 1.1 has them.
    /// A property such as `label` takes on its IIIF meaning.
    ///
    /// It is read with JSON-LD 1.1.
    SERVICE_GEOJSON = "service-geojson", Warning
}

/// Gives an object the Features in its `service`. `host` is the object's resource, if one has been made of it.
pub(super) fn read_services<'a>(
    check: &mut Checker<'a>,
    collected: &mut Collected<'a>,
    object: &mut Value<'a>,
    host: Option<ResourceIndex>,
    around: Enclosing,
) -> Needs {
    let Collected { resources, placements, references, .. } = collected;
    let Some(services) = object.get_mut("service") else { return Needs::default() };
    let mut features = Vec::new();
    let needs = read_service_list(check, references, services, around.contexts, &mut features);
    if features.is_empty() {
        return needs;
    }
    let host = match host {
        Some(host) => host,
        None => add_resource(check, resources, object, Class::of(object), around.without_parent()),
    };
    if !resources[host].class.is_structural() {
        resources[host].canvas = around.canvas;
    }
    placements.extend(features.into_iter().map(|feature| Placement::new(PlaceSource::Service, host, feature)));
    needs
}

/// Adds to `features` those in one service or an array of services, whether embedded, written as text, or referred to.
fn read_service_list<'a>(
    check: &mut Checker<'a>,
    references: &mut ReferencedGeoJson<'a>,
    services: &mut Value<'a>,
    in_force: Contexts,
    features: &mut Vec<LocatedFeature<'a>>,
) -> Needs {
    let mut needs = Needs::default();
    for service in services.items_mut() {
        let claims_geojson = claims_to_be_geojson(service);
        let is_malformed = (claims_geojson && geojson::has_content_key(service))
            || (geojson::is_geojson(service) && Id::of(service).is_none());
        if service.is_array() {
            needs = needs.and(read_service_list(check, references, service, in_force, features));
        } else if geojson::has_content(service) || is_malformed {
            needs = needs.and(Needs::of(Contexts::GEOJSON, service.span, contexts_within(check, service, in_force)));
            let embedded = read_features(check, service, Standard::Rfc7946);
            if in_force.has(Contexts::PRESENTATION_2) {
                check_version_2(check, service, &embedded);
            }
            features.extend(embedded);
        } else if geojson::is_in_text(service) {
            features.extend(features_in_text(check, service));
        } else if claims_geojson {
            features.extend(references.follow_or_box(check, service));
        }
    }
    needs
}

/// Whether a service's type, file name, profile, context or format says that it is GeoJSON.
fn claims_to_be_geojson(service: &Value<'_>) -> bool {
    let urls = ["profile", "@context", "format"].into_iter().filter_map(|key| service.get(key)).flat_map(Value::items);
    geojson::is_geojson(service)
        || geojson::is_file(service)
        || urls.filter_map(Value::as_str).any(geojson::is_named_in)
}

/// Reports the first thing in a GeoJSON service that Presentation 2 cannot express.
fn check_version_2<'a>(check: &mut Checker<'a>, service: &Value<'a>, located: &[LocatedFeature<'a>]) {
    let advice = "Publish Presentation 3, with navPlace.";
    if geojson::has_content_key(service) && located.iter().any(|feature| feature.shape.type_name() != "Point") {
        let problem =
            "This service has nested arrays of coordinates, which JSON-LD 1.0, and so Presentation 2, cannot express.";
        check.report(&SERVICE_GEOJSON, service.span, problem).advise(advice);
        return;
    }
    let features = service.get("features").unwrap_or(service).items();
    let mut properties = features.iter().filter_map(|feature| feature.get("properties")).flat_map(Value::members);
    if let Some(member) = properties.find(|member| check.contexts.gaps().is_version_2_term(member.key)) {
        let problem =
            format!("The property {} is also a IIIF term, and RDF tools give it that meaning.", Quoted(member.key));
        check.report(&SERVICE_GEOJSON, member.key_span, problem).advise(advice);
    }
}
