//! The `navPlace` property: where it may stand, and what its value must be.

use placegraph_jsonld::iri;
use placegraph_jsonld::json::{Member, Span, Value};
use placegraph_text::quoting::Quoted;

use super::Collected;
use super::describe::add_resource;
use super::language::check_language_map;
use crate::checker::{Checker, Enclosing};
use crate::context::declared::enter_context;
use crate::context::known::Contexts;
use crate::context::needed::Needs;
use crate::finding::{Severity, rule};
use crate::geojson::collection::{NAVPLACE_VALUE, report_empty, wrap_in_collection};
use crate::geojson::feature::read_features;
use crate::geojson::feature_id::check_feature_id;
use crate::geojson::position::is_empty_array;
use crate::geojson::reference::ReferencedGeoJson;
use crate::geojson::{self, Standard};
use crate::model::{Class, DocumentTraits, Id, LocatedFeature, Placement, ResourceIndex};
use crate::place::PlaceSource;
use crate::presentation::{has_type, types};

rule! {
    /// `navPlace` stands on something other than a Collection, Manifest, Range or Canvas, or on an object without a `type`.
    /// It is a warning if GeoJSON is embedded where it locates nothing: in `seeAlso`, in `services`, or as an
    /// Annotation's target.
    ///
    /// The extension forbids that, and tells clients to ignore it. Presentation 4 allows it on more.
    ///
    /// It gives no place, unless the type is one of those four in the wrong case or with spaces around it. Only
    /// that is fixed.
    NAVPLACE_HOST = "navplace-host", Error, fixable;

    /// A Collection, Manifest, Range or Canvas has `navPlace` in another spelling, such as `navplace` or `nav_place`.
    ///
    /// Keys are compared exactly, so viewers and JSON-LD processors see no location.
    ///
    /// It is read as `navPlace`.
    NAVPLACE_KEY = "navplace-key", Error, fixable;

    /// A Feature Collection without `features` is a reference, and must have `id` and `type`.
    ///
    /// A client cannot tell what to fetch, or that it should.
    ///
    /// It gives no place.
    NAVPLACE_REFERENCE = "navplace-reference", Error
}

/// The types on which the extension allows `navPlace`.
const HOSTS: [&str; 4] = ["Collection", "Manifest", "Range", "Canvas"];

/// Whether a value of `navPlace` can only have been meant as a reference to a Feature Collection.
fn is_reference(value: &Value<'_>) -> bool {
    !value.is_array()
        && value.get("features").is_none_or(Value::is_null)
        && !geojson::is_feature(value)
        && !geojson::is_geometry(value)
}

/// Whether a key is `navPlace` in any spelling, the right one included.
fn is_meant_as_navplace(key: &str) -> bool {
    let key = key.strip_prefix("iiif_navPlace:").unwrap_or(key);
    key.bytes().filter(u8::is_ascii_alphanumeric).map(|byte| byte.to_ascii_lowercase()).eq(*b"navplace")
}

/// Mends the spelling of the key, and of its host's type, either of which would cost the place.
pub(super) fn check_navplace_key<'a>(check: &mut Checker<'a>, object: &mut Value<'a>) {
    let Some(position) = object.members().iter().position(|member| is_meant_as_navplace(member.key)) else { return };
    if Class::of(object) == Class::Other
        && let Some(value) = object.get_mut("type")
        && let Some(written) = value.as_str()
        && let Some(name) = HOSTS.into_iter().find(|name| name.eq_ignore_ascii_case(written.trim()))
    {
        let edit = check.editor.replace(value, |_| Value::string(name));
        let problem = format!("IIIF has no type {}, so clients will ignore its navPlace.", Quoted(written));
        check.report(&NAVPLACE_HOST, value.span, problem).advise(format!("Write \"{name}\".")).fixed_by(edit);
    }
    if !object.has("navPlace") && Class::of(object).is_structural() {
        let member = &mut object.members_mut()[position];
        let problem = format!("{} is not `navPlace`, so other tools will see no location.", Quoted(member.key));
        let edit = check.editor.rename(member, "navPlace");
        check.report(&NAVPLACE_KEY, member.key_span, problem).advise("Write \"navPlace\".").fixed_by(edit);
    }
}

/// Checks a part of the document that holds no resources, and so may have neither a place nor a context of its own.
pub(super) fn check_plain_data<'a>(
    check: &mut Checker<'a>,
    traits: &mut DocumentTraits,
    value: &mut Value<'a>,
    around: Enclosing,
) {
    if value.is_array() {
        for item in value.items_mut() {
            check_plain_data(check, traits, item, around);
        }
    } else if value.is_object() {
        let declaration = enter_context(check, value, Class::Other, around);
        traits.is_version_4 |= declaration.contexts.has(Contexts::PRESENTATION_4);
        for member in value.members_mut().iter_mut().filter(|member| member.key != "@context") {
            if member.key == "navPlace" {
                let problem = "navPlace is not allowed here, so clients will ignore this location.";
                let advice = "Move it to the Collection, Manifest, Range or Canvas.";
                check.report(&NAVPLACE_HOST, member.key_span, problem).advise(advice);
            } else {
                check_language_map(check, member, around);
                check_plain_data(check, traits, &mut member.value, around);
            }
        }
    }
}

/// Reports GeoJSON under a key, such as `seeAlso`, where it locates nothing.
pub(super) fn check_misplaced_geojson<'a>(check: &mut Checker<'a>, member: &Member<'a>) {
    if let Some(embedded) = member.value.items().iter().find(|item| geojson::has_content(item)) {
        let problem = format!("GeoJSON in `{}` is not read as a location, so it gives no place.", member.key);
        let advice = "Put it in `navPlace`, or make it the body of an Annotation.";
        check.report(&NAVPLACE_HOST, embedded.span, problem).at_level(Severity::Warning).advise(advice);
    }
}

/// Gives an object the Features in its `navPlace`. `host` is the object's resource, if its class is structural.
pub(super) fn read_navplace<'a>(
    check: &mut Checker<'a>,
    traits: &mut DocumentTraits,
    collected: &mut Collected<'a>,
    object: &mut Value<'a>,
    host: Option<ResourceIndex>,
    around: Enclosing,
) -> Needs {
    let Collected { resources, placements, references, .. } = collected;
    let Some(key_span) = object.member("navPlace").map(|member| member.key_span) else { return Needs::default() };
    let needs = Needs::of(Contexts::NAVPLACE, key_span, around.contexts);
    let host = match host {
        Some(host) => host,
        None if traits.is_version_4 => {
            let host = add_resource(check, resources, object, Class::of(object), around);
            resources[host].canvas = around.canvas;
            host
        }
        None => {
            report_wrong_host(check, object, key_span);
            return needs;
        }
    };
    let Some(value) = object.get_mut("navPlace") else { return needs };
    check_plain_data(check, traits, value, around);
    if value.is_array() || geojson::is_feature(value) || geojson::is_geometry(value) {
        wrap_in_collection(check, value);
    }
    for collection in value.items_mut() {
        if let Some(features) = collection.get("features").filter(|features| is_empty_array(features)) {
            report_empty(check, features);
        }
        let features = if is_reference(collection) {
            read_reference(check, references, collection)
        } else {
            read_features(check, collection, Standard::NavPlace)
        };
        placements.extend(features.into_iter().map(|feature| Placement::new(PlaceSource::NavPlace, host, feature)));
    }
    if value.items().is_empty() {
        report_empty(check, value);
    }
    needs
}

fn report_wrong_host(check: &mut Checker<'_>, object: &Value<'_>, key_span: Span) {
    let (problem, advice) = match types(object).find(|name| !name.trim().is_empty()) {
        Some(name) => (
            format!("navPlace is not allowed on {}", Quoted(name)),
            "Move it to the Collection, Manifest, Range or Canvas, or make it the GeoJSON body of an Annotation.",
        ),
        None => (
            "The `type` is missing from the object that has navPlace".to_owned(),
            "Add \"type\": \"Manifest\", or Collection, Range or Canvas, whichever it is.",
        ),
    };
    let problem = format!("{problem}, so clients will ignore this location.");
    check.report(&NAVPLACE_HOST, key_span, problem).advise(advice);
}

/// The Features of the Feature Collection that a `navPlace` refers to, if the reference is sound and that is at hand.
fn read_reference<'a>(
    check: &mut Checker<'a>,
    references: &mut ReferencedGeoJson<'a>,
    reference: &Value<'a>,
) -> Vec<LocatedFeature<'a>> {
    let example = "{\"id\": \"https://…\", \"type\": \"FeatureCollection\"}";
    match Id::of(reference).filter(|_| has_type(reference, "FeatureCollection")) {
        Some(id) => {
            check_feature_id(check, reference, Standard::NavPlace);
            if let Some(features) = reference.member("features") {
                let problem = "A reference must not have `features`, even null, or clients will not fetch it.";
                let edit = check.editor.remove(&mut reference.clone(), "features");
                check.report(&NAVPLACE_VALUE, features.key_span, problem).advise("Remove it.").fixed_by(edit);
            }
            return references.follow(check, id);
        }
        None if reference.is_object() || reference.as_str().is_some_and(iri::is_http) => {
            let problem =
                "navPlace has no `features`, and lacks the `id` and `type` of a reference, so it locates nothing.";
            let advice = format!("Add the Features, or write {example}.");
            check.report(&NAVPLACE_REFERENCE, reference.span, problem).advise(advice);
        }
        None => {
            let problem =
                format!("navPlace is {}, not a Feature Collection, so it locates nothing.", reference.describe());
            let advice = "Write a GeoJSON Feature Collection with coordinates.";
            check.report(&NAVPLACE_VALUE, reference.span, problem).advise(advice);
        }
    }
    Vec::new()
}
