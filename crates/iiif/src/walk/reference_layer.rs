//! A plain GeoJSON document, such as county boundaries, as a layer to join manifests with.
//!
//! Its keys mean nothing in JSON-LD, so the tree is given IRIs for them before it is expanded.

use std::iter::Peekable;
use std::slice::IterMut;

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};
use placegraph_jsonld::json::{self, Editor, Member, Value};
use placegraph_jsonld::{MADE_LABEL_PREFIX, iri};
use placegraph_sort::SharedSort;
use placegraph_text::digest::Digest;

use super::identifier::identify;
use crate::checker::Checker;
use crate::context::known::Contexts;
use crate::context::needed::Needs;
use crate::geojson::feature::read_features;
use crate::geojson::{self, Standard};
use crate::link::Topic;
use crate::model::{Class, Id, LocatedFeature, Placement, Resource, Resources};
use crate::place::PlaceSource;
use crate::presentation::id_value;

/// Starts the IRI that is made of a property's key.
const PROPERTY: &str = "urn:placegraph:property:";
/// The property that keeps a Feature id which is no IRI.
const IDENTIFIER: &str = "http://purl.org/dc/terms/identifier";
/// The keys that GeoJSON defines. Any other is a foreign member, and is treated as a property.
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

/// Makes a resource with a place of each located Feature in a GeoJSON document whose id is `document_id`.
pub(super) fn read_layer<'a>(
    check: &mut Checker<'a>,
    resources: &mut Resources<'a>,
    placements: &mut Vec<Placement<'a>>,
    root: &mut Value<'a>,
    document_id: Option<Id<'a>>,
    in_force: Contexts,
) -> Needs {
    let has_context = root.has("@context");
    let needs = if has_context { Needs::of(Contexts::GEOJSON, root.span, in_force) } else { Needs::default() };
    let own_names = [document_id.map(|id| id.written), check.base];
    let is_referred_to = own_names.into_iter().flatten().any(|name| check.linked.text(Topic::Referrer, name).is_some());
    let mut features = read_features(check, root, Standard::Rfc7946);
    if geojson::is_geometry(root) && !has_context {
        Editor::TREE_ONLY.replace(root, geojson::feature_of);
    }
    let layer = LayerForm { has_context, keeps_coordinates: has_context || is_referred_to };
    name_all(check, root, &mut features.iter_mut().peekable(), layer);
    if is_referred_to {
        // The Features are the places of the document that refers to them, and not places in their own right too.
        return needs;
    }
    for feature in features {
        let Some(id) = feature.id else { continue };
        let resource = resources.add(Resource {
            type_name: Some("Feature"),
            labels: feature.labels,
            is_reference: false,
            ..Resource::referenced(id, Class::Other, None)
        });
        placements.push(Placement::new(PlaceSource::GeoJson, resource, feature));
    }
    needs
}

/// How much of a GeoJSON document has to stay as it was written.
#[derive(Clone, Copy)]
struct LayerForm {
    /// The document is GeoJSON-LD, and must still give every statement that it would give unmended.
    has_context: bool,
    /// Geometries stay in the tree, although their WKT says the same.
    keeps_coordinates: bool,
}

/// Gives IRIs to all the Features and properties in `value`. `located` has the Features that have a geometry, in the
/// order of the text, and each is told its id.
fn name_all<'a>(
    check: &mut Checker<'a>,
    value: &mut Value<'a>,
    located: &mut Peekable<IterMut<'_, LocatedFeature<'a>>>,
    layer: LayerForm,
) {
    for object in value.items_mut() {
        if let Some(features) = object.get_mut("features") {
            name_all(check, features, located, layer);
        } else if object.is_array() {
            name_all(check, object, located, layer);
        } else if object.is_object() {
            let is_within = |id: Id<'_>| object.span.range().contains(&(id.span.start as usize));
            let feature = located.next_if(|feature| feature.id.is_none_or(is_within));
            let id = name_feature(check, object, feature.as_ref().map_or("", |feature| feature.wkt), layer);
            // As lists, a county's outline would be tens of thousands of triples that say what its WKT does.
            let is_said_by_wkt = object.get("geometry").is_some_and(is_bare);
            if let Some(feature) = feature {
                feature.id = Some(id);
                if !layer.keeps_coordinates && is_said_by_wkt {
                    Editor::TREE_ONLY.remove(object, "geometry");
                }
            }
        }
        name_properties(check, object, layer);
    }
}

/// The id of a Feature in the graph. GeoJSON allows any string or number as an id. One that is no IRI is kept as a
/// `dcterms:identifier`, and an IRI is minted from the Feature's content.
fn name_feature<'a>(check: &mut Checker<'a>, feature: &mut Value<'a>, wkt: &str, layer: LayerForm) -> Id<'a> {
    let written = Id::of(feature).filter(|id| !id.written.starts_with(MADE_LABEL_PREFIX));
    let is_linked_data = layer.has_context && id_value(feature).is_some_and(|id| id.as_str().is_some());
    if let Some(id) = written.filter(|id| is_linked_data || iri::is_valid(id.written)) {
        return id;
    }
    if layer.has_context && written.is_none() {
        // The Feature is a blank node in the exact reading, and the default reading must contain that one.
        return identify(check, feature);
    }
    let identifier = written.map_or("", |id| id.written);
    let mut properties = Vec::new();
    if let Some(mut sorted) = feature.get("properties").cloned() {
        // An export that only reorders the columns must not rename the Feature.
        sorted.members_mut().shared_sort_by_key(|member| member.key);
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
    Id::without_span(name)
}

/// Gives an object its `properties` and foreign members directly, under IRIs made from their keys.
fn name_properties<'a>(check: &mut Checker<'a>, object: &mut Value<'a>, layer: LayerForm) {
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
    if !layer.has_context && object.get("properties").is_some_and(Value::is_object) {
        Editor::TREE_ONLY.remove(object, "properties");
    }
    for (key, value) in named {
        Editor::annotate(object, key, value);
    }
}
