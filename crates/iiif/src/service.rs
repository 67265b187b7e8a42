//! GeoJSON as a `service`, which is how Presentation 2.1 says where.

use placegraph_jsonld::json::Value;
use placegraph_text::quoting::Quoted;

use crate::checker::{Checker, Enclosing};
use crate::context::declared::contexts_within;
use crate::context::known::Contexts;
use crate::context::needed::Needs;
use crate::describe::add_resource;
use crate::finding::rule;
use crate::geography::{Geography, Located, Placement};
use crate::geojson::feature::{features_in_text, read_features};
use crate::geojson::reference::follow_or_box;
use crate::geojson::{self, Standard};
use crate::place::PlaceSource;
use crate::resource::{Class, Id, ResourceIndex};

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

/// Whether a service without coordinates of its own says that its URL has some.
fn refers_to_geojson(service: &Value<'_>) -> bool {
    let urls = ["profile", "@context", "format"].into_iter().filter_map(|key| service.get(key)).flat_map(Value::items);
    geojson::is_geojson(service)
        || geojson::is_file(service)
        || urls.filter_map(Value::as_str).any(geojson::is_named_in)
}

pub(crate) fn read_services<'a>(
    check: &mut Checker<'a>,
    geography: &mut Geography<'a>,
    object: &mut Value<'a>,
    host: Option<ResourceIndex>,
    around: Enclosing,
) -> Needs {
    let mut features = Vec::new();
    let services = object.get_mut("service");
    let needs = services
        .map(|all| read_service_list(check, geography, all, around.contexts, &mut features))
        .unwrap_or_default();
    if !features.is_empty() {
        let host = host.unwrap_or_else(|| {
            add_resource(check, geography, object, Class::of(object), Enclosing { parent: None, ..around })
        });
        if !geography[host].class.is_structural() {
            geography.resources[host.0].canvas = around.canvas;
        }
        geography
            .places
            .extend(features.into_iter().map(|located| Placement::new(PlaceSource::Service, host, located)));
    }
    needs
}

fn read_service_list<'a>(
    check: &mut Checker<'a>,
    geography: &mut Geography<'a>,
    services: &mut Value<'a>,
    in_force: Contexts,
    features: &mut Vec<Located<'a>>,
) -> Needs {
    let mut needs = Needs::default();
    for service in services.items_mut() {
        let is_declared = refers_to_geojson(service);
        let is_malformed = (is_declared && geojson::has_content_key(service))
            || (geojson::is_geojson(service) && Id::of(service).is_none());
        if service.is_array() {
            needs = needs.and(read_service_list(check, geography, service, in_force, features));
        } else if geojson::has_content(service) || is_malformed {
            needs = needs.and(Needs::of(Contexts::GEOJSON, service.span, contexts_within(check, service, in_force)));
            let embedded = read_features(check, service, Standard::Rfc7946);
            if in_force.has(Contexts::PRESENTATION_2) {
                check_version_2(check, service, &embedded);
            }
            features.extend(embedded);
        } else if geojson::is_in_text(service) {
            features.extend(features_in_text(check, service));
        } else if is_declared {
            features.extend(follow_or_box(check, geography, service));
        }
    }
    needs
}

fn check_version_2<'a>(check: &mut Checker<'a>, service: &Value<'a>, located: &[Located<'a>]) {
    let features = service.get("features").unwrap_or(service).items();
    let mut keys = features.iter().filter_map(|feature| feature.get("properties")).flat_map(Value::members);
    let is_nested = |located: &Located<'_>| located.shape.type_name() != "Point";
    let (span, problem) = if geojson::has_content_key(service) && located.iter().any(is_nested) {
        (
            service.span,
            "This service has nested arrays of coordinates, which JSON-LD 1.0, and so Presentation 2, cannot express."
                .to_owned(),
        )
    } else if let Some(member) = keys.find(|member| check.contexts.gaps().is_version_2_term(member.key)) {
        (
            member.key_span,
            format!("The property {} is also a IIIF term, and RDF tools give it that meaning.", Quoted(member.key)),
        )
    } else {
        return;
    };
    check.report(&SERVICE_GEOJSON, span, problem).advise("Publish Presentation 3, with navPlace.");
}
