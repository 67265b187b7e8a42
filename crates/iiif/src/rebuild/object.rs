//! Writing a node as a JSON object: its id, its types, its members, and their order.

use placegraph_jsonld::json::{Kind, Value};
use placegraph_jsonld::{Item, MappedNode, Name, NameKind};
use placegraph_sort::SharedSort;
use rustc_hash::FxHashMap;

use super::BlankIds;
use super::account::Subject;
use super::links::Relation;
use super::part::Part;
use super::terms::{Arrangement, PRESENTATION_2, PRESENTATION_3, SERVICE_CONTEXTS, Term};
use super::writer::DocumentWriter;
use crate::context::known::Contexts;
use crate::context::other_version::Version;
use crate::model::Class;

/// The keys that come first in an object, in the order of the specifications' examples.
const FIRST_KEYS: [&str; 16] = [
    "@context",
    "id",
    "@id",
    "type",
    "@type",
    "label",
    "value",
    "motivation",
    "metadata",
    "summary",
    "description",
    "requiredStatement",
    "attribution",
    "format",
    "height",
    "width",
];
/// The keys that come last. They hold the bulk of a document.
const LAST_KEYS: [&str; 14] = [
    "body",
    "resource",
    "target",
    "on",
    "items",
    "collections",
    "manifests",
    "members",
    "sequences",
    "canvases",
    "images",
    "resources",
    "structures",
    "annotations",
];

/// The types of the services that keep `@id` and `@type` in version 3.
const OLDER_SERVICES: [&str; 7] = [
    "ImageService1",
    "ImageService2",
    "SearchService1",
    "AutoCompleteService1",
    "AuthCookieService1",
    "AuthTokenService1",
    "AuthLogoutService1",
];

/// An object that is being written, and what encloses it.
#[derive(Clone, Copy)]
pub(super) struct OpenObject<'a> {
    pub part: Part,
    /// The key whose value the object is. It is empty at the top of a document.
    pub key: &'a str,
    pub is_in_annotation: bool,
    pub is_in_service: bool,
    /// Whether the context of GeoJSON-LD is in force, as it is within `navPlace`.
    pub knows_geojson: bool,
    /// Whether the object is, or is within, a value that is only data, such as a geometry or a Feature's `properties`.
    pub is_data: bool,
    /// Whether the object is written with `@id` and `@type`, and without language maps, as in Presentation 2.
    pub has_older_form: bool,
}

/// A key of an open object, whose values are being written.
#[derive(Clone, Copy)]
pub(super) struct OpenKey<'a> {
    pub holder: OpenObject<'a>,
    pub name: &'a str,
    pub term: &'a Term,
    pub relation: Relation,
}

impl<'a, 'g> DocumentWriter<'a, 'g, '_> {
    /// Opens the object of a node that plays `part` as a value of `key` in `holder`.
    pub(super) fn open(
        &self,
        node: &MappedNode<'a>,
        part: Part,
        key: &'a str,
        holder: OpenObject<'a>,
    ) -> OpenObject<'a> {
        let is_service = matches!(key, "service" | "services");
        let is_older_service = || match node.types.iter().find(|class| Part::of_type(class.text) == Part::Service) {
            Some(class) => {
                self.dictionary.terms_for(class.text).iter().any(|term| OLDER_SERVICES.contains(&&*term.name))
            }
            None => part == Part::Service && node.types.is_empty(),
        };
        let has_older_form = match part {
            Part::GeoJson => false,
            _ => self.layout.version == Version::Two || (is_service && is_older_service()),
        };
        OpenObject {
            part,
            key,
            is_in_annotation: holder.is_in_annotation
                || matches!(part, Part::Structure(Class::Annotation | Class::AnnotationPage))
                || matches!(key, "start")
                || (holder.part == Part::Structure(Class::Range) && key == "items"),
            is_in_service: holder.is_in_service || is_service || part == Part::Service,
            knows_geojson: holder.knows_geojson || key == "navPlace" || (is_service && part == Part::GeoJson),
            is_data: holder.is_data || matches!(key, "geometry" | "properties" | "transformation" | "selector"),
            has_older_form,
        }
    }

    /// The members of a node's object, in order. If `only` is given, the object has those keys beside its id and type.
    pub(super) fn members(
        &mut self,
        node: &'g MappedNode<'a>,
        open: OpenObject<'a>,
        only: Option<&[&str]>,
    ) -> Vec<(&'a str, Value<'a>)> {
        let mut parts: Vec<Part> = Vec::new();
        for part in Part::all_of(node) {
            parts.extend((!parts.contains(&part)).then_some(part));
        }
        // In version 2, an image and its service may be one node with one type.
        let serves_itself = |values: &Vec<Item<'a>>| values.iter().any(|value| value.id() == Some(node.id));
        if !parts.contains(&Part::Service)
            && node.properties.get("http://rdfs.org/sioc/services#has_service").is_some_and(serves_itself)
        {
            parts.push(Part::Service);
        }

        let mut members = Vec::with_capacity(node.properties.len() + 2);
        let [id_key, type_key] = if open.has_older_form { ["@id", "@type"] } else { ["id", "type"] };
        if node.id.kind != NameKind::Blank || (self.blank_ids == BlankIds::Written && !open.is_data) {
            members.push((id_key, Value::string(node.id.text)));
        }
        let types = self.types(node, open, parts.len() > 1).or_else(|| self.usual_type(node.id, open.key));
        members.extend(types.map(|types| (type_key, types)));

        self.ancestors.push((node.id.text, open.part));
        let mut positions = FxHashMap::default();
        for (property, values) in &node.properties {
            let Some(key) = self.key_for(node, property, open) else { continue };
            let is_wanted = only.is_none_or(|keys| keys.contains(&key.name))
                && (parts.len() <= 1 || open.part.has_key(key.name, &parts));
            // Two properties may have one key, as `partOf` has. Only arrays can hold the values of both.
            let earlier = positions.get(key.name).copied();
            let has_room = earlier.is_none_or(|position: usize| {
                members[position].1.is_array() && key.term.arrangement != Arrangement::List
            });
            if is_wanted
                && has_room
                && let Some(value) = self.member_value(node, property, values, key, &parts)
            {
                self.use_term(key.term, open);
                match earlier {
                    Some(position) => {
                        members[position].1 = Value::array([members[position].1.items(), value.items()].concat())
                    }
                    None => {
                        positions.insert(key.name, members.len());
                        members.push((key.name, value));
                    }
                }
            }
        }
        self.ancestors.pop();

        if only.is_none() {
            add_required_members(open, &mut members);
        }
        members.extend(service_context(open, &members).map(|url| ("@context", Value::string(url))));
        members.shared_sort_by_key(|(key, _)| rank_of(key));
        members
    }

    /// The value of `type`. A node that plays several parts gets only the types of this one.
    fn types(&mut self, node: &'g MappedNode<'a>, open: OpenObject<'a>, plays_several: bool) -> Option<Value<'a>> {
        let mut names = Vec::new();
        for class in node.types.iter().filter(|class| !plays_several || Part::of_type(class.text) == open.part) {
            // Version 3 allows one type, except in an Annotation's bodies and the like.
            let is_single = self.layout.version == Version::Three && matches!(open.part, Part::Structure(_));
            if is_single && !names.is_empty() {
                continue;
            }
            self.account.wrote_type(class);
            names.push(Value::string(self.type_name(class.text, open)));
        }
        if names.len() > 1 { Some(Value::array(names)) } else { names.pop() }
    }

    /// The type that a link of this kind usually has. Version 3 requires one, so a link without any gets this.
    pub(super) fn usual_type(&mut self, id: Name<'a>, key: &str) -> Option<Value<'a>> {
        let name = match key {
            _ if self.layout.version == Version::Two => return None,
            "thumbnail" | "logo" => "Image",
            "homepage" | "rendering" => "Text",
            "seeAlso" => "Dataset",
            "provider" => "Agent",
            "service" | "services" => "Service",
            _ => return None,
        };
        self.account.remark(Subject::Untyped(key.to_owned(), name), id);
        Some(Value::string(name))
    }

    fn type_name(&mut self, iri: &'a str, open: OpenObject<'a>) -> &'a str {
        // A Collection of one version may list the Manifests of the other.
        let local_name = iri.strip_prefix(PRESENTATION_2).or(iri.strip_prefix(PRESENTATION_3));
        if let Some(name @ ("Collection" | "Manifest" | "Canvas" | "Range")) = local_name {
            return if self.layout.version == Version::Two { self.bump.alloc_str(&format!("sc:{name}")) } else { name };
        }
        let term = self.dictionary.terms_for(iri).first();
        let prefixed = self.dictionary.with_prefix(iri).filter(|_| open.part != Part::Service || term.is_none());
        match (prefixed, term) {
            (Some(prefixed), _) => self.bump.alloc_str(&prefixed),
            // The context has `Audio` for this class, but the specification has `Sound`.
            (None, Some(term)) if term.name == "Audio" => "Sound",
            (None, Some(term)) => self.use_term(term, open),
            (None, None) => iri,
        }
    }
}

/// Adds the members that IIIF or GeoJSON requires, but of which RDF keeps no trace when they are empty or null.
fn add_required_members<'a>(open: OpenObject<'a>, members: &mut Vec<(&'a str, Value<'a>)>) {
    let type_name = members.iter().find(|(key, _)| *key == "type").and_then(|(_, name)| name.as_str());
    let no_text = || Value::object([("none", Value::array([]))]);
    let required = match (type_name, open.key) {
        (Some("Feature"), _) => vec![("properties", Value::object([])), ("geometry", Value::new(Kind::Null))],
        (Some("FeatureCollection"), _) if !members.iter().any(|(key, _)| *key == "id") => {
            vec![("features", Value::array([]))]
        }
        (Some("GeometryCollection"), _) => vec![("geometries", Value::array([]))],
        (_, "metadata" | "requiredStatement") if !open.has_older_form => {
            vec![("label", no_text()), ("value", no_text())]
        }
        _ => Vec::new(),
    };
    for (key, empty) in required {
        if members.iter().all(|(own, _)| *own != key) {
            members.push((key, empty));
        }
    }
}

/// The `@context` of a service that needs its own, which is told by the service's `profile`. A service with a type of
/// version 3 needs none.
fn service_context(open: OpenObject<'_>, members: &[(&str, Value<'_>)]) -> Option<&'static str> {
    if !matches!(open.key, "service" | "services") {
        return None;
    }
    if open.part == Part::GeoJson {
        return Some(Contexts::GEOJSON.url());
    }
    let value_of = |wanted: &[&str]| members.iter().find(|(key, _)| wanted.contains(key)).map(|(_, value)| value);
    if value_of(&["type", "@type"]).and_then(Value::as_str).is_some_and(|name| !name.contains(':') && name != "Service")
    {
        return None;
    }
    let mut profiles = value_of(&["profile"])?.items().iter().filter_map(Value::as_str);
    profiles.find_map(|profile| SERVICE_CONTEXTS.iter().find(|(sign, _)| profile.contains(sign))).map(|(_, url)| *url)
}

/// Where a key comes in its object. Keys of the same rank are in alphabetical order, so the order of the statements
/// makes no difference.
fn rank_of(key: &str) -> (usize, &str) {
    let among_first = FIRST_KEYS.iter().position(|first| *first == key);
    let among_last = LAST_KEYS.iter().position(|last| *last == key).map(|position| FIRST_KEYS.len() + 1 + position);
    (among_first.or(among_last).unwrap_or(FIRST_KEYS.len()), key)
}
