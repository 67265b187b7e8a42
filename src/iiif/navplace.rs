//! The `navPlace` property: where it may stand, and what its value must be.

use super::context::{Contexts, Needs};
use super::geojson::{self, Standard};
use super::place::{Located, Place, PlaceSource};
use super::resource::{self, Class, Id, ResourceIndex, has_type};
use super::walk::{Surroundings, Walk};
use crate::finding::{Severity, rule};
use crate::json::{Editor, Member, Value};
use crate::quoting::Quoted;

rule! {
    /// `navPlace` stands on something other than a Collection, Manifest, Range or Canvas, or on an object without a `type`.
    /// It is a warning if GeoJSON is embedded where it locates nothing: in `seeAlso`, in `services`, or as an
    /// Annotation's target.
    ///
    /// The extension forbids that, and tells clients to ignore it. Presentation 4 allows it on more.
    ///
    /// It gives no place, unless the type is one of those four in the wrong case or with spaces around it.
    NAVPLACE_HOST = "navplace-host", Error
}

rule! {
    /// A Collection, Manifest, Range or Canvas has `navPlace` in another spelling, such as `navplace` or `nav_place`.
    ///
    /// Keys are compared exactly, so viewers and JSON-LD processors see no location.
    ///
    /// It is read as `navPlace`.
    NAVPLACE_KEY = "navplace-key", Error, fixable
}

rule! {
    /// The value of `navPlace` is not one Feature Collection with an array of Features, but a bare Feature, a geometry,
    /// an array, or something else.
    ///
    /// Viewers look for `features`, and show nothing without it.
    ///
    /// Features and geometries are wrapped in a Feature Collection. Other values give no place.
    NAVPLACE_VALUE = "navplace-value", Error, fixable
}

rule! {
    /// A Feature Collection without `features` is a reference, and must have `id` and `type`.
    ///
    /// A client cannot tell what to fetch, or that it should.
    ///
    /// It gives no place.
    NAVPLACE_REFERENCE = "navplace-reference", Error
}

rule! {
    /// Referenced GeoJSON, in `navPlace`, a service or an Annotation, is not among the inputs, and was not fetched.
    ///
    /// That is valid, but its places are missing from this run.
    ///
    /// They appear once the Feature Collection is given too, before or after the document that refers to it.
    NAVPLACE_UNRESOLVED = "navplace-unresolved", Note
}

rule! {
    /// `navPlace` has no Features. An empty GeometryCollection, which is allowed, is only a note.
    ///
    /// The extension says that it should have at least one Feature.
    ///
    /// It gives no place.
    NAVPLACE_EMPTY = "navplace-empty", Warning
}

const HOSTS: [&str; 4] = ["Collection", "Manifest", "Range", "Canvas"];

/// What can only have been meant as a reference to a Feature Collection.
fn is_reference(value: &Value<'_>) -> bool {
    !value.is_array()
        && value.get("features").is_none_or(Value::is_null)
        && !geojson::is_feature(value)
        && !geojson::is_geometry(value)
}

fn is_misspelt_key(key: &str) -> bool {
    let key = key.strip_prefix("iiif_navPlace:").unwrap_or(key);
    key.bytes().filter(u8::is_ascii_alphanumeric).map(|byte| byte.to_ascii_lowercase()).eq(*b"navplace")
}

impl<'a> Walk<'a, '_> {
    /// Mends the spelling of the key, and of its host's type, either of which would cost the place.
    pub(super) fn navplace_spelling(&mut self, object: &mut Value<'a>) {
        let Some(at) = object.members().iter().position(|member| is_misspelt_key(member.key)) else { return };
        if Class::of(object) == Class::Other
            && let Some(value) = object.get_mut("type")
            && let Some(written) = value.as_str()
            && let Some(name) = HOSTS.into_iter().find(|name| name.eq_ignore_ascii_case(written.trim()))
        {
            Editor::TREE_ONLY.replace(value, |_| Value::string(name));
            let problem = format!("IIIF has no type {}, so clients will ignore its navPlace.", Quoted(written));
            self.findings.add(&NAVPLACE_HOST, value.span, problem).advise(format!("Write \"{name}\"."));
        }
        if object.get("navPlace").is_none() && Class::of(object).is_structural() {
            let member = &mut object.members_mut()[at];
            let problem = format!("{} is not `navPlace`, so other tools will see no location.", Quoted(member.key));
            let edit = self.editor.rename(member, "navPlace");
            self.findings.add(&NAVPLACE_KEY, member.key_span, problem).advise("Write \"navPlace\".").fixed_by(edit);
        }
    }

    /// Checks a part of the document that holds no resources, and so may have neither a place nor a context of its own.
    pub(super) fn without_resources(&mut self, value: &mut Value<'a>, around: Surroundings) {
        if value.is_array() {
            value.items_mut().iter_mut().for_each(|item| self.without_resources(item, around));
        } else if value.is_object() {
            self.enter_context(value, Class::Other, around);
            for member in value.members_mut().iter_mut().filter(|member| member.key != "@context") {
                if member.key == "navPlace" {
                    let problem = "navPlace is not allowed here, so clients will ignore this location.";
                    (self.findings.add(&NAVPLACE_HOST, member.key_span, problem))
                        .advise("Move it to the Collection, Manifest, Range or Canvas.");
                } else {
                    self.language_map(member, around);
                    self.without_resources(&mut member.value, around);
                }
            }
        }
    }

    pub(super) fn geojson_out_of_place(&mut self, member: &Member<'a>) {
        if let Some(embedded) = member.value.items().iter().find(|item| geojson::has_content(item)) {
            let problem = format!("GeoJSON in `{}` is not read as a location, so it gives no place.", member.key);
            (self.findings.add(&NAVPLACE_HOST, embedded.span, problem).at_level(Severity::Warning))
                .advise("Put it in `navPlace`, or make it the body of an Annotation.");
        }
    }

    pub(super) fn navplace(
        &mut self,
        object: &mut Value<'a>,
        host: Option<ResourceIndex>,
        around: Surroundings,
    ) -> Needs {
        let Some(key_span) = object.member("navPlace").map(|member| member.key_span) else { return Needs::default() };
        let needs = Needs::of(Contexts::NAVPLACE, key_span, around.contexts);
        let host = match host {
            Some(host) => host,
            None if self.geography.is_version_4 => self.resource(object, Class::of(object), around),
            None => {
                let (problem, advice) = match resource::types(object).find(|name| !name.trim().is_empty()) {
                    Some(name) => (
                        format!("navPlace is not allowed on {}", Quoted(name)),
                        "Move it to the Collection, Manifest, Range or Canvas, or make it the GeoJSON body of an Annotation.",
                    ),
                    None => (
                        "The `type` is missing from the object that has navPlace".to_owned(),
                        "Add \"type\": \"Manifest\", or Collection, Range or Canvas, whichever it is.",
                    ),
                };
                (self.findings.add(
                    &NAVPLACE_HOST,
                    key_span,
                    format!("{problem}, so clients will ignore this location."),
                ))
                .advise(advice);
                return needs;
            }
        };
        let Some(value) = object.get_mut("navPlace") else { return needs };
        self.without_resources(value, around);
        if value.is_array() || geojson::is_feature(value) || geojson::is_geometry(value) {
            self.wrap_in_collection(value);
        }
        for collection in value.items_mut() {
            if is_reference(collection) {
                self.navplace_reference(collection, host);
            } else {
                self.embedded_collection(collection, host);
            }
        }
        if value.items().is_empty() {
            self.empty(value);
        }
        needs
    }

    fn empty(&mut self, value: &Value<'a>) {
        self.findings
            .add(&NAVPLACE_EMPTY, value.span, "navPlace has no Features, so it locates nothing.")
            .advise("Add a Feature, or leave navPlace out.");
    }

    fn embedded_collection(&mut self, collection: &mut Value<'a>, host: ResourceIndex) {
        if let Some(features) =
            collection.get("features").filter(|features| features.is_array() && features.items().is_empty())
        {
            self.empty(features);
        }
        for located in self.features(collection, Standard::NavPlace) {
            self.geography.places.push(Place::new(PlaceSource::NavPlace, host, located));
        }
    }

    fn wrap_in_collection(&mut self, value: &mut Value<'a>) {
        if value.items().is_empty() {
            return;
        }
        let what = match () {
            () if value.is_array() => "an array",
            () if geojson::is_feature(value) => "a bare Feature",
            () => "a bare geometry",
        };
        let span = value.span;
        let is_collection = |item: &Value<'_>| !geojson::is_feature(item) && !geojson::is_geometry(item);
        // Merging collections is a fix only if they say nothing of their own that it would lose.
        let is_plain = |item: &Value<'_>| {
            item.get("features").is_some_and(Value::is_array)
                && has_type(item, "FeatureCollection")
                && item.members().iter().all(|member| matches!(member.key, "type" | "features"))
        };
        let edit = match value.items() {
            [only] if is_collection(only) => self.editor.replace(value, |array| array.items()[0].clone()),
            items if items.iter().all(|item| !is_collection(item) || is_plain(item)) => {
                self.editor.replace(value, |old| {
                    let features = old.items().iter().flat_map(|item| {
                        item.get("features")
                            .filter(|_| is_collection(item))
                            .map_or(std::slice::from_ref(item), Value::items)
                    });
                    geojson::collection_of(features.cloned())
                })
            }
            _ => {
                for item in value.items_mut().iter_mut().filter(|item| !is_collection(item)) {
                    Editor::TREE_ONLY.replace(item, |item| geojson::collection_of([item]));
                }
                None
            }
        };
        (self.findings.add(
            &NAVPLACE_VALUE,
            span,
            format!("navPlace is {what}, not a Feature Collection, so viewers will show no location."),
        ))
        .advise("Write {\"type\": \"FeatureCollection\", \"features\": […]}.")
        .fixed_by(edit);
    }

    fn navplace_reference(&mut self, reference: &Value<'a>, host: ResourceIndex) {
        let example = "{\"id\": \"https://…\", \"type\": \"FeatureCollection\"}";
        match Id::of(reference).filter(|_| has_type(reference, "FeatureCollection")) {
            Some(id) => {
                self.feature_id(reference, Standard::NavPlace);
                if let Some(features) = reference.member("features") {
                    let problem = "A reference must not have `features`, even null, or clients will not fetch it.";
                    let edit = self.editor.remove(&mut reference.clone(), "features");
                    self.findings.add(&NAVPLACE_VALUE, features.key_span, problem).advise("Remove it.").fixed_by(edit);
                }
                let features = self.follow(id);
                self.geography
                    .places
                    .extend(features.into_iter().map(|located| Place::new(PlaceSource::NavPlace, host, located)));
            }
            None if reference.is_object() || reference.as_str().is_some_and(crate::iri::is_http) => {
                let problem =
                    "navPlace has no `features`, and lacks the `id` and `type` of a reference, so it locates nothing.";
                self.findings
                    .add(&NAVPLACE_REFERENCE, reference.span, problem)
                    .advise(format!("Add the Features, or write {example}."));
            }
            None => {
                let problem =
                    format!("navPlace is {}, not a Feature Collection, so it locates nothing.", reference.describe());
                self.findings
                    .add(&NAVPLACE_VALUE, reference.span, problem)
                    .advise("Write a GeoJSON Feature Collection with coordinates.");
            }
        }
    }

    /// The Features of a GeoJSON document that this one refers to.
    pub(super) fn follow(&mut self, id: Id<'a>) -> Vec<Located<'a>> {
        let base = self.base.or(self.geography.id.map(|id| id.written));
        let url = crate::iri::mend(id.written, base).map_or(id.written, |url| self.bump.alloc_str(&url));
        self.geography.references.push(url);
        if !self.geography.followed.contains_key(url) {
            let Some(features) = self.linked.target(url).and_then(|text| self.foreign_features(text)) else {
                let problem = format!("The places are in {}, which is not among the inputs.", Quoted(url));
                self.findings.add(&NAVPLACE_UNRESOLVED, id.span, problem).advise("Give that document too.");
                return Vec::new();
            };
            self.geography.followed.insert(url, features);
        }
        self.geography.copies.of(&self.geography.followed[url], id.span)
    }
}
