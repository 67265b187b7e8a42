//! A plain GeoJSON document, such as county boundaries, as a layer to join manifests with.
//!
//! Its keys mean nothing in JSON-LD, so the tree is given IRIs for them before it is expanded.

use std::iter::Peekable;
use std::slice::IterMut;

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};
use placegraph_jsonld::iri;
use placegraph_jsonld::json::{self, Editor, Member, Span, Value};
use placegraph_text::digest::Digest;

use crate::checker::Checker;
use crate::context::known::Contexts;
use crate::context::needed::Needs;
use crate::geography::{Geography, Located, Placement};
use crate::geojson::feature::read_features;
use crate::geojson::{self, Standard};
use crate::identifier::identify;
use crate::link::Topic;
use crate::place::PlaceSource;
use crate::resource::{self, Class, Id, Resource};

const PROPERTY: &str = "urn:placegraph:property:";
const IDENTIFIER: &str = "http://purl.org/dc/terms/identifier";
const GEOJSON_KEYS: [&str; 9] =
    ["type", "id", "features", "geometry", "geometries", "coordinates", "properties", "bbox", "crs"];

/// What a SPARQL prefixed name could not hold as it is.
const ESCAPED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'_').remove(b'-').remove(b':');

/// Scalars and flat arrays of them are RDF values. Anything else is kept whole, as JSON.
fn as_rdf_value<'a>(value: &Value<'a>) -> Value<'a> {
    if value.items().iter().all(|item| !item.is_object() && !item.is_array()) {
        return value.clone();
    }
    Value::object([("@value", value.clone()), ("@type", Value::string("@json"))])
}

/// Whether a geometry has nothing but types, longitudes and latitudes.
fn is_bare(value: &Value<'_>) -> bool {
    if value.is_object() {
        return value.members().len() == 2 && value.members().iter().all(|member| is_bare(&member.value));
    }
    let is_position = value.items().first().is_none_or(|first| !first.is_array() && !first.is_object());
    if is_position { value.items().len() <= 2 } else { value.items().iter().all(is_bare) }
}

pub(crate) fn read_layer<'a>(
    check: &mut Checker<'a>,
    geography: &mut Geography<'a>,
    root: &mut Value<'a>,
    in_force: Contexts,
) -> Needs {
    let has_context = root.has("@context");
    let needs = if has_context { Needs::of(Contexts::GEOJSON, root.span, in_force) } else { Needs::default() };
    // Another document's navPlace is not a second place in its own right.
    let own_names = [geography.id.map(|id| id.written), check.base];
    let is_referred_to = own_names.into_iter().flatten().any(|name| check.linked.text(Topic::Referrer, name).is_some());
    let mut features = read_features(check, root, Standard::Rfc7946);
    if geojson::is_geometry(root) && !has_context {
        Editor::TREE_ONLY.replace(root, geojson::feature_of);
    }
    name_all(check, root, &mut features.iter_mut().peekable(), has_context, has_context || is_referred_to);
    for located in features.into_iter().filter(|_| !is_referred_to) {
        let Some(id) = located.feature else { continue };
        let feature = Resource {
            type_name: Some("Feature"),
            labels: located.labels,
            is_reference: false,
            ..Resource::referenced(id, Class::Other, None)
        };
        let feature = geography.add(feature);
        geography.places.push(Placement::new(PlaceSource::GeoJson, feature, located));
    }
    needs
}

/// `located` has the Features with a geometry, in the order of the text.
fn name_all<'a>(
    check: &mut Checker<'a>,
    value: &mut Value<'a>,
    located: &mut Peekable<IterMut<'_, Located<'a>>>,
    has_context: bool,
    keeps_lists: bool,
) {
    for object in value.items_mut() {
        if let Some(features) = object.get_mut("features") {
            name_all(check, features, located, has_context, keeps_lists);
        } else if object.is_array() {
            name_all(check, object, located, has_context, keeps_lists);
        } else if object.is_object() {
            let is_within = |id: Id<'_>| object.span.range().contains(&(id.span.start as usize));
            let own = located.next_if(|located| located.feature.is_none_or(is_within));
            let id = name_feature(check, object, own.as_ref().map_or("", |own| own.wkt), has_context);
            // As lists, a county's outline would be tens of thousands of triples that say what its WKT does.
            let is_said_by_wkt = object.get("geometry").is_some_and(is_bare);
            if let Some(own) = own {
                own.feature = Some(id);
                if !keeps_lists && is_said_by_wkt {
                    Editor::TREE_ONLY.remove(object, "geometry");
                }
            }
        }
        name_properties(check, object, has_context);
    }
}

/// GeoJSON allows any string or number as an id. One that is no IRI becomes an identifier, and a name is minted.
fn name_feature<'a>(check: &mut Checker<'a>, feature: &mut Value<'a>, wkt: &str, has_context: bool) -> Id<'a> {
    let written = Id::of(feature).filter(|id| !id.written.starts_with("_:@"));
    let is_linked_data = has_context && resource::id_value(feature).is_some_and(|id| id.as_str().is_some());
    if let Some(id) = written.filter(|id| is_linked_data || iri::is_valid(id.written)) {
        return id;
    }
    if has_context && written.is_none() {
        // It is a blank node in the exact reading, which this one contains.
        return identify(check, feature);
    }
    let identifier = written.map_or("", |id| id.written);
    let mut properties = Vec::new();
    if let Some(mut sorted) = feature.get("properties").cloned() {
        // An export that only reorders the columns must not rename the Feature.
        sorted.members_mut().sort_by_key(|member| member.key);
        json::write_compact(&sorted, &mut properties);
    }
    let digest = Digest::of(&[identifier.as_bytes(), wkt.as_bytes(), &properties]);
    let name = bumpalo::format!(in check.bump, "urn:placegraph:feature:{}", digest).into_bump_str();
    Editor::TREE_ONLY.remove(feature, "id");
    Editor::TREE_ONLY.remove(feature, "@id");
    Editor::annotate(feature, "@id", Value::string(name));
    if written.is_some() {
        Editor::annotate(feature, IDENTIFIER, Value::string(identifier));
    }
    Id { written: name, span: Span::default() }
}

/// Gives an object its `properties` and foreign members directly, under IRIs made from their keys.
fn name_properties<'a>(check: &mut Checker<'a>, object: &mut Value<'a>, has_context: bool) {
    let is_foreign = |member: &&Member<'_>| {
        !GEOJSON_KEYS.contains(&member.key) && !member.key.starts_with('@') && member.key != IDENTIFIER
    };
    let properties = object.get("properties").map_or(&[][..], Value::members);
    let mut named = Vec::new();
    for member in properties.iter().chain(object.members().iter().filter(is_foreign)) {
        check.reported.push(member.key_span);
        let key = bumpalo::format!(in check.bump, "{}{}", PROPERTY, utf8_percent_encode(member.key, ESCAPED));
        named.push((key.into_bump_str(), as_rdf_value(&member.value)));
    }
    check.reported.extend(object.member("crs").map(|member| member.key_span));
    if !has_context && object.get("properties").is_some_and(Value::is_object) {
        Editor::TREE_ONLY.remove(object, "properties");
    }
    named.into_iter().for_each(|(key, value)| Editor::annotate(object, key, value));
}
