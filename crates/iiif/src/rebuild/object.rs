//! Writing a node as a JSON object: in full where it belongs, and elsewhere as a reference.

use bumpalo::Bump;
use placegraph_jsonld::json::{Kind, Value};
use placegraph_jsonld::limits::MAX_DEPTH;
use placegraph_jsonld::{Coercion, Item, MappedNode, Name, NameKind, NodeGraph};
use placegraph_sort::SharedSort;
use rustc_hash::{FxHashMap, FxHashSet};

use super::BlankIds;
use super::account::Account;
use super::documents::{Documents, Layout};
use super::links::Relation;
use super::part::{Part, class_of, outermost_structure, takes_only_content};
use super::terms::{Arrangement, Dictionary, IiifTerms, SERVICE_CONTEXTS, Term};
use crate::context::known::Contexts;
use crate::context::other_version::Version;
use crate::model::Class;

/// How deep objects may be nested. Each takes two levels of JSON, and coordinates take some more.
const MAX_NESTING: usize = MAX_DEPTH / 3;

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

/// Writes one document of a graph.
pub(super) struct DocumentWriter<'a, 'g, 'w> {
    pub graph: &'g NodeGraph<'a>,
    documents: &'w Documents<'a, 'g>,
    pub layout: &'w Layout<'a, 'g>,
    pub dictionary: &'a Dictionary,
    blank_ids: BlankIds,
    pub account: &'w mut Account<'a, 'g>,
    pub bump: &'a Bump,
    pub canvas_positions: Option<&'w FxHashMap<&'a str, usize>>,
    /// The nodes that enclose the one that is being written, outermost first.
    ancestors: Vec<(&'a str, Part)>,
    /// The resources that only Ranges list, and that one of those has described.
    described_in_range: FxHashSet<&'a str>,
    /// For a node and a property whose values are shared out among the node's mentions, how many have been written.
    pub turns: FxHashMap<(&'a str, &'a str), usize>,
    /// The contexts that the document needs beside that of Presentation.
    contexts: Vec<&'static str>,
}

impl<'a, 'g, 'w> DocumentWriter<'a, 'g, 'w> {
    pub(super) fn new(
        graph: &'g NodeGraph<'a>,
        documents: &'w Documents<'a, 'g>,
        layout: &'w Layout<'a, 'g>,
        terms: &'a IiifTerms,
        blank_ids: BlankIds,
        account: &'w mut Account<'a, 'g>,
        bump: &'a Bump,
    ) -> Self {
        Self {
            graph,
            documents,
            layout,
            dictionary: terms.of(layout.version),
            blank_ids,
            account,
            bump,
            canvas_positions: None,
            ancestors: Vec::new(),
            described_in_range: FxHashSet::default(),
            turns: FxHashMap::default(),
            contexts: Vec::new(),
        }
    }

    /// The whole document. `canvas_positions` orders the Canvases of a Manifest that has no list of them.
    pub(super) fn document(mut self, canvas_positions: &'w FxHashMap<&'a str, usize>) -> Value<'a> {
        self.canvas_positions = Some(canvas_positions);
        let top = self.layout.top;
        let outside = OpenObject {
            part: Part::Content,
            key: "",
            is_in_annotation: false,
            is_in_service: false,
            knows_geojson: false,
            is_data: false,
            has_older_form: false,
        };
        self.account.may_describe(top);
        let open = self.open(top, Part::Structure(class_of(top)), "", outside);
        let mut members = self.members(top, open, None);
        members.insert(0, ("@context", self.top_context()));
        Value::object(members)
    }

    /// The document's `@context`: its extensions, and last the context of Presentation.
    fn top_context(&self) -> Value<'a> {
        let mut known = Contexts::default();
        let mut urls = Vec::new();
        for &url in &self.contexts {
            let context = Contexts::named_by(&Value::string(url));
            known = known.and(context);
            urls.extend(context.is_empty().then_some(url));
        }
        urls.shared_sort();
        if !known.has(Contexts::PRESENTATION_4) {
            let is_version_2 = self.layout.version == Version::Two;
            known = known.and(if is_version_2 { Contexts::PRESENTATION_2 } else { Contexts::PRESENTATION_3 });
        }
        urls.extend(known.fewest().each().map(Contexts::url));
        match urls[..] {
            [only] => Value::string(only),
            _ => Value::array(urls.into_iter().map(Value::string)),
        }
    }

    /// Notes that a term is written in an object, and returns its name.
    pub(super) fn use_term(&mut self, term: &'a Term, object: OpenObject<'a>) -> &'a str {
        let is_in_force = |url: &str| object.knows_geojson && url == Contexts::GEOJSON.url();
        if let Some(url) = term.context.filter(|url| !is_in_force(url) && !self.contexts.contains(url)) {
            self.contexts.push(url);
        }
        &term.name
    }

    /// A node as a value of a key. There is none if it cannot be written there.
    pub(super) fn node_value(&mut self, id: Name<'a>, key: OpenKey<'a>) -> Option<Value<'a>> {
        let Some(node) = self.graph.get(id.text).filter(|node| !node.is_bare()) else {
            return Some(self.undescribed(id, key));
        };
        let expected = key.holder.part.expected_under(key.name);
        let own_part = expected.iter().copied().find(|part| Part::all_of(node).any(|own| own == *part));
        let structure = outermost_structure(Part::all_of(node));
        let part = match (own_part, structure) {
            (Some(part), _) => part,
            (None, Some(_)) if takes_only_content(key.name) || key.name == "service" => {
                return Some(self.undescribed(id, key));
            }
            (None, Some(structure)) => structure,
            // Version 2 gives a service no type, so one that has the id of its image seems to be that image.
            (None, None) if expected.first() == Some(&Part::Service) => Part::Service,
            (None, None) => Part::all_of(node).next().unwrap_or(Part::Content),
        };
        let open = self.open(node, part, key.name, key.holder);
        if let Some(kept_keys) = self.keys_of_reference(node, part, key) {
            return self.reference(node, open, kept_keys);
        }
        if self.ancestors.len() >= MAX_NESTING {
            return None;
        }
        if !self.account.may_describe(node) {
            return self.reference(node, open, &[]);
        }
        Some(Value::object(self.members(node, open, None)))
    }

    /// If this mention of a node is only a reference, the keys that it has beside its id and type.
    fn keys_of_reference(
        &mut self,
        node: &MappedNode<'a>,
        part: Part,
        key: OpenKey<'a>,
    ) -> Option<&'static [&'static str]> {
        let id = node.id.text;
        let is_structure = matches!(part, Part::Structure(_));
        if self.ancestors.contains(&(id, part)) {
            return Some(&[]);
        }
        if is_structure && self.documents.ids.contains(id) && id != self.layout.top.id.text {
            return Some(match (part, key.relation) {
                (Part::Structure(Class::Manifest | Class::Collection), Relation::Holds) => &["label", "thumbnail"],
                (Part::Structure(Class::Manifest | Class::Collection), _) => &["label"],
                _ => &[],
            });
        }
        // A blank node has no id to be referred to by.
        let times_held = *self.layout.times_held.get(id).filter(|_| is_structure && node.id.kind == NameKind::Iri)?;
        let is_reference = match key.relation {
            Relation::Holds => false,
            Relation::ListedByRange => times_held > 0 || !self.described_in_range.insert(id),
            Relation::PointsTo => true,
        };
        is_reference.then_some(&[])
    }

    /// A reference to a node that is described elsewhere.
    fn reference(&mut self, node: &'g MappedNode<'a>, open: OpenObject<'a>, keys: &[&str]) -> Option<Value<'a>> {
        if node.id.kind == NameKind::Blank && self.blank_ids == BlankIds::Omitted {
            return None;
        }
        let is_string = match self.layout.version {
            Version::Two => !matches!(open.key, "members" | "manifests" | "collections" | "otherContent" | "sequences"),
            Version::Three => matches!(open.key, "target" | "source" | "scope" | "via" | "canonical"),
        };
        if is_string {
            return Some(Value::string(node.id.text));
        }
        let keys = if self.layout.version == Version::Two && open.key == "members" { &["label"] } else { keys };
        // The keys of a reference within a reference could lead round in a circle.
        let is_nested = self.ancestors.contains(&(node.id.text, open.part)) || self.ancestors.len() >= MAX_NESTING;
        Some(Value::object(self.members(node, open, Some(if is_nested { &[] } else { keys }))))
    }

    /// A node of which the graph says nothing: a word, a URL, or an object with only an id.
    fn undescribed(&mut self, id: Name<'a>, key: OpenKey<'a>) -> Value<'a> {
        if id.kind == NameKind::Blank {
            return Value::object([]);
        }
        let is_version_2 = self.layout.version == Version::Two;
        let takes_strings = match key.term.coercion {
            Coercion::Vocab => true,
            Coercion::Id => is_version_2 || key.term.arrangement == Arrangement::Plain || key.name == "profile",
            _ => false,
        };
        if !takes_strings {
            return Value::object([(if is_version_2 { "@id" } else { "id" }, Value::string(id.text))]);
        }
        let word = match key.name {
            "motivation" if is_version_2 => {
                self.dictionary.with_prefix(id.text).map(|word| &*self.bump.alloc_str(&word))
            }
            // The levels of compliance are words only in Image API 3.
            "profile" if key.holder.has_older_form => None,
            _ if key.term.coercion == Coercion::Vocab => {
                self.dictionary.terms_for(id.text).first().map(|term| self.use_term(term, key.holder))
            }
            _ => None,
        };
        Value::string(word.unwrap_or(id.text))
    }

    /// Opens the object of a node that plays `part` as a value of `key` in `holder`.
    fn open(&self, node: &MappedNode<'a>, part: Part, key: &'a str, holder: OpenObject<'a>) -> OpenObject<'a> {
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
    fn members(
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
        members.extend(self.types(node, open, parts.len() > 1).map(|types| (type_key, types)));

        self.ancestors.push((node.id.text, open.part));
        for (property, values) in &node.properties {
            let Some(key) = self.key_for(node, property, open) else { continue };
            let is_wanted = only.is_none_or(|keys| keys.contains(&key.name))
                && (parts.len() <= 1 || open.part.has_key(key.name, &parts))
                && members.iter().all(|(taken, _)| *taken != key.name);
            if is_wanted && let Some(value) = self.member_value(node, property, values, key) {
                self.use_term(key.term, open);
                members.push((key.name, value));
            }
        }
        if open.key == "properties" {
            self.add_own_properties(node, open, &mut members);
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

    fn type_name(&mut self, iri: &'a str, open: OpenObject<'a>) -> &'a str {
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
    if value_of(&["type", "@type"]).and_then(Value::as_str).is_some_and(|name| !name.contains(':')) {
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
