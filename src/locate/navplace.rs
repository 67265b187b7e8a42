//! The edits that give a Manifest its navPlace properties, and the context that they need.
//!
//! They are edits to the Manifest's text, so that everything else in it stays byte for byte.

use bumpalo::Bump;
use placegraph_iiif::place::PlaceRole;
use placegraph_jsonld::iri;
use placegraph_jsonld::json::{Edit, Editor, Kind, Member, Span, Value};
use rustc_hash::FxHashSet;
use serde_json::{Map, Value as Json, json};

use super::assign::{NewFeature, NewFeatures};
use super::manifest::{self, ManifestParts};

const NAVPLACE_CONTEXT: &str = "http://iiif.io/api/extension/navplace/context.json";
const PRESENTATION_3_CONTEXT: &str = "http://iiif.io/api/presentation/3/context.json";
/// This context has navPlace built in.
const PRESENTATION_4_CONTEXT: &str = "http://iiif.io/api/presentation/4/context.json";

/// What to do with a navPlace that is there already. One that is null is always replaced.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum ExistingNavPlace {
    Keep,
    Replace,
}

impl ExistingNavPlace {
    fn keeps(self, old: &Member<'_>) -> bool {
        self == Self::Keep && !old.value.is_null()
    }
}

/// What is to change in one Manifest.
#[derive(Default)]
pub(super) struct NavPlaceEdits {
    pub edits: Vec<Edit>,
    /// How many Features the edits write.
    pub features: usize,
    /// The keys of the navPlace properties that are kept, although they say something else than the catalogue.
    pub kept: Vec<Span>,
}

/// The edits to `text` that give each host its `features`. `base` is for resolving a relative id of the Manifest.
pub(super) fn edits(
    text: &str,
    manifest: &ManifestParts<'_, '_>,
    features: &NewFeatures,
    existing: ExistingNavPlace,
    base: Option<&str>,
) -> NavPlaceEdits {
    let old_members = features.keys().filter_map(|&host| navplace_of(manifest.hosts[host]));
    let replaced = old_members.filter(|old| !existing.keeps(old)).map(|old| old.value.span).collect();
    let mut ids = IdMinter::new(manifest.root, &replaced, base);
    let mut changes = NavPlaceEdits::default();
    let bump = Bump::new();
    for (&host, features) in features {
        let host = manifest.hosts[host];
        let old = navplace_of(host);
        if let Some(old) = old
            && existing.keeps(old)
        {
            if without_ids(old.value.to_serde()) != feature_collection(features, &mut IdMinter::default()) {
                changes.kept.push(old.key_span);
            }
            continue;
        }
        let new = feature_collection(features, &mut ids);
        if old.is_some_and(|old| old.key == "navPlace" && old.value.to_serde() == new) {
            continue;
        }
        let key = old.map_or("navPlace", |old| old.key);
        changes.edits.push(Edit::setting(text, host, position_for_navplace(host), key, &to_tree(&new, &bump)));
        if let Some(misspelt) = old.filter(|old| old.key != "navPlace") {
            changes.edits.extend(Editor::new(Some(text)).rename(&mut misspelt.clone(), "navPlace"));
        }
        changes.features += features.len();
    }
    if !changes.edits.is_empty() {
        changes.edits.extend(context_edit(text, manifest.root));
    }
    changes
}

/// A host's navPlace, even under a misspelt key: `check` reads such a key, and a second navPlace would hide it.
fn navplace_of<'v, 'a>(host: &'v Value<'a>) -> Option<&'v Member<'a>> {
    let is_misspelt = |member: &&Member<'_>| member.key.replace(['_', '-', ' '], "").eq_ignore_ascii_case("navplace");
    host.member("navPlace").or_else(|| host.members().iter().find(is_misspelt))
}

/// A new navPlace goes before `items`, or else last. It never goes first, where a new `@context` may go.
fn position_for_navplace(host: &Value<'_>) -> usize {
    host.members().iter().position(|member| member.key == "items").map_or(usize::MAX, |items| items.max(1))
}

/// The edit that puts the navPlace context before that of Presentation 3, as the extension requires, if one is needed.
fn context_edit<'a>(text: &'a str, root: &Value<'a>) -> Option<Edit> {
    let contexts = manifest::list(root, "@context");
    // A null clears the contexts before it, so only those after the last null count.
    let start = contexts.iter().rposition(Value::is_null).map_or(0, |null| null + 1);
    let position_of = |url| {
        (start..contexts.len())
            .find(|&index| contexts[index].as_str().is_some_and(|own| iri::key(own) == iri::key(url)))
    };
    let navplace = position_of(NAVPLACE_CONTEXT);
    let presentation_3 = position_of(PRESENTATION_3_CONTEXT);
    let is_in_order =
        navplace.is_some_and(|navplace| presentation_3.is_none_or(|presentation| navplace < presentation));
    if is_in_order || position_of(PRESENTATION_4_CONTEXT).is_some() {
        return None;
    }
    match root.get("@context") {
        Some(array) if array.is_array() && !contexts.is_empty() => {
            Editor::new(Some(text)).rearrange(&mut array.clone(), |contexts| {
                let context = match navplace {
                    Some(too_late) => contexts.remove(too_late),
                    None => Value::string(NAVPLACE_CONTEXT),
                };
                contexts.insert(start, context);
            })
        }
        _ => {
            let old = contexts.first().cloned().unwrap_or(Value::string(PRESENTATION_3_CONTEXT));
            Some(Edit::setting(text, root, 0, "@context", &Value::array([Value::string(NAVPLACE_CONTEXT), old])))
        }
    }
}

/// Makes ids for new Features and collections under the Manifest's own id, so that no other Manifest has them.
///
/// If the Manifest has no HTTP(S) id it makes none, which navPlace allows. Nor does the default make any.
#[derive(Default)]
struct IdMinter<'a> {
    manifest_id: Option<String>,
    /// The strings in the Manifest that a new id could be equal to.
    taken: FxHashSet<&'a str>,
    last_collection: usize,
    last_feature: usize,
}

/// The kinds of object in a navPlace that have an id.
#[derive(Clone, Copy)]
enum NavPlaceClass {
    FeatureCollection,
    Feature,
}

impl<'a> IdMinter<'a> {
    /// `replaced` are the values that will be overwritten, so that the ids in them are free again.
    fn new(root: &Value<'a>, replaced: &FxHashSet<Span>, base: Option<&str>) -> Self {
        let id = manifest::id(root).and_then(|id| iri::mend(id, base)).filter(|id| iri::is_http(id));
        let mut minter = Self { manifest_id: id.map(|id| id.trim_end_matches('/').to_owned()), ..Self::default() };
        let mut pending = vec![root];
        while let Some(value) = pending.pop() {
            match &value.kind {
                _ if replaced.contains(&value.span) => {}
                Kind::String(text) if text.contains("/feature") => _ = minter.taken.insert(*text),
                Kind::Array(items) => pending.extend(items),
                Kind::Object(members) => pending.extend(members.iter().map(|member| &member.value)),
                _ => {}
            }
        }
        minter
    }

    fn next_id(&mut self, class: NavPlaceClass) -> Option<String> {
        let manifest_id = self.manifest_id.as_ref()?;
        let (path, number) = match class {
            NavPlaceClass::FeatureCollection => ("feature-collection", &mut self.last_collection),
            NavPlaceClass::Feature => ("feature", &mut self.last_feature),
        };
        loop {
            *number += 1;
            let id = format!("{manifest_id}/{path}/{number}");
            if !self.taken.contains(id.as_str()) {
                return Some(id);
            }
        }
    }

    /// A new object that has only its `id`, if there is one to give, and its `type`.
    fn new_object(&mut self, class: NavPlaceClass) -> Map<String, Json> {
        let mut object = Map::new();
        if let Some(id) = self.next_id(class) {
            object.insert("id".into(), id.into());
        }
        let type_name = match class {
            NavPlaceClass::FeatureCollection => "FeatureCollection",
            NavPlaceClass::Feature => "Feature",
        };
        object.insert("type".into(), type_name.into());
        object
    }
}

fn feature_collection(features: &[NewFeature], ids: &mut IdMinter<'_>) -> Json {
    let mut collection = ids.new_object(NavPlaceClass::FeatureCollection);
    collection.insert("features".into(), features.iter().map(|feature| feature_json(feature, ids)).collect());
    collection.into()
}

fn feature_json(feature: &NewFeature, ids: &mut IdMinter<'_>) -> Json {
    let mut properties: Map<_, _> = feature.role.into_iter().flat_map(PlaceRole::as_properties).collect();
    if !feature.label.is_empty() {
        let language_map = feature.label.iter().map(|label| (label.language.clone(), json!([label.text])));
        properties.insert("label".into(), language_map.collect());
    }
    if let Some(evidence) = &feature.evidence {
        properties.insert("summary".into(), json!({"none": [evidence]}));
    }
    if !feature.links.is_empty() {
        // This is a term of the Presentation context, so any JSON-LD processor makes it `rdfs:seeAlso`.
        properties.insert("seeAlso".into(), feature.links.iter().map(|link| json!({"id": link})).collect());
    }
    let mut object = ids.new_object(NavPlaceClass::Feature);
    object.insert("properties".into(), properties.into());
    object.insert("geometry".into(), serde_json::from_str(&feature.geometry).unwrap_or_default());
    object.into()
}

/// A navPlace without the ids of its collection and Features, for comparing what it says.
fn without_ids(mut collection: Json) -> Json {
    if let Some(features) = collection.get_mut("features").and_then(Json::as_array_mut) {
        for feature in features.iter_mut().filter_map(Json::as_object_mut) {
            feature.remove("id");
        }
    }
    if let Some(collection) = collection.as_object_mut() {
        collection.remove("id");
    }
    collection
}

/// The same JSON as the kind of tree that an [`Edit`] takes.
fn to_tree<'a>(json: &'a Json, bump: &'a Bump) -> Value<'a> {
    match json {
        Json::Null => Value::new(Kind::Null),
        Json::Bool(value) => Value::new(Kind::Bool(*value)),
        Json::Number(number) => Value::new(Kind::Number(bump.alloc_str(&number.to_string()))),
        Json::String(text) => Value::string(text),
        Json::Array(items) => Value::array(items.iter().map(|item| to_tree(item, bump))),
        Json::Object(members) => Value::object(members.iter().map(|(key, value)| (key.as_str(), to_tree(value, bump)))),
    }
}
