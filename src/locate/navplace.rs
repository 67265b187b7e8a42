//! The edits that give a Manifest its navPlace properties, and the context that they need.

use bumpalo::Bump;
use placegraph_jsonld::iri;
use placegraph_jsonld::json::{Edit, Editor, Kind, Member, Span, Value};
use rustc_hash::FxHashSet;
use serde_json::{Map, Value as Json, json};

use super::assign::{NewFeature, NewFeatures};
use super::manifest::{self, Manifest};

const NAVPLACE: &str = "http://iiif.io/api/extension/navplace/context.json";
const PRESENTATION_3: &str = "http://iiif.io/api/presentation/3/context.json";
/// It has navPlace built in.
const PRESENTATION_4: &str = "http://iiif.io/api/presentation/4/context.json";

#[derive(Default)]
pub(super) struct Changes {
    pub edits: Vec<Edit>,
    /// How many Features they write.
    pub features: usize,
    /// The navPlace keys that stay, although they say something else than the catalogue.
    pub kept: Vec<Span>,
}

/// Under a misspelt key too, which `check` reads and a second navPlace would hide.
fn existing<'v, 'a>(host: &'v Value<'a>) -> Option<&'v Member<'a>> {
    let is_misspelt = |member: &&Member<'_>| member.key.replace(['_', '-', ' '], "").eq_ignore_ascii_case("navplace");
    host.member("navPlace").or_else(|| host.members().iter().find(is_misspelt))
}

pub(super) fn changes(
    text: &str,
    manifest: &Manifest<'_, '_>,
    additions: &NewFeatures,
    replace: bool,
    base: Option<&str>,
) -> Changes {
    let (mut changes, bump) = (Changes::default(), Bump::new());
    let is_open = |host: &Value<'_>| replace || existing(host).is_none_or(|old| old.value.is_null());
    let going = additions.keys().map(|&host| manifest.hosts[host]).filter(|host| is_open(host)).filter_map(existing);
    let mut ids = Ids::of(manifest.root, &going.map(|old| old.value.span).collect(), base);
    for (&host, additions) in additions {
        let (host, old) = (manifest.hosts[host], existing(manifest.hosts[host]));
        if let Some(old) = old.filter(|_| !is_open(host)) {
            let differs = without_ids(old.value.to_serde()) != collection(additions, &mut Ids::default());
            changes.kept.extend(differs.then_some(old.key_span));
            continue;
        }
        let new = collection(additions, &mut ids);
        if old.is_some_and(|old| old.key == "navPlace" && old.value.to_serde() == new) {
            continue;
        }
        // Never first, where a new `@context` may go.
        let index = host.members().iter().position(|member| member.key == "items").map_or(usize::MAX, |at| at.max(1));
        changes.edits.push(Edit::setting(
            text,
            host,
            index,
            old.map_or("navPlace", |old| old.key),
            &added(&new, &bump),
        ));
        let misspelt = old.filter(|old| old.key != "navPlace");
        changes.edits.extend(misspelt.and_then(|old| Editor::new(Some(text)).rename(&mut old.clone(), "navPlace")));
        changes.features += additions.len();
    }
    if !changes.edits.is_empty() {
        changes.edits.extend(context(text, manifest.root));
    }
    changes
}

fn context<'a>(text: &'a str, root: &Value<'a>) -> Option<Edit> {
    let is = |entry: &Value<'_>, url| entry.as_str().is_some_and(|own| iri::key(own) == iri::key(url));
    let entries = manifest::list(root, "@context");
    // Null clears what comes before it.
    let start = entries.iter().rposition(Value::is_null).map_or(0, |null| null + 1);
    let find = |url| entries[start..].iter().position(|entry| is(entry, url)).map(|at| at + start);
    let (own, presentation) = (find(NAVPLACE), find(PRESENTATION_3));
    if find(PRESENTATION_4).is_some() || own.is_some_and(|own| presentation.is_none_or(|other| own < other)) {
        return None;
    }
    match root.get("@context").filter(|context| context.is_array() && !entries.is_empty()) {
        Some(array) => Editor::new(Some(text)).rearrange(&mut array.clone(), |entries| {
            let entry = own.map_or(Value::string(NAVPLACE), |own| entries.remove(own));
            entries.insert(start, entry);
        }),
        None => {
            let old = entries.first().cloned().unwrap_or(Value::string(PRESENTATION_3));
            Some(Edit::setting(text, root, 0, "@context", &Value::array([Value::string(NAVPLACE), old])))
        }
    }
}

/// Ids under the Manifest's own, which no other Manifest has. Without an HTTP(S) one there are none, as navPlace allows.
#[derive(Default)]
struct Ids<'a> {
    stem: Option<String>,
    taken: FxHashSet<&'a str>,
    collections: usize,
    features: usize,
}

impl<'a> Ids<'a> {
    /// `going` are the values that will be replaced, and so free their ids.
    fn of(root: &Value<'a>, going: &FxHashSet<Span>, base: Option<&str>) -> Self {
        let stem = manifest::id(root).and_then(|id| iri::mend(id, base)).filter(|id| iri::is_http(id));
        let mut ids = Self { stem: stem.map(|id| id.trim_end_matches('/').to_owned()), ..Self::default() };
        let mut pending = vec![root];
        while let Some(value) = pending.pop() {
            match &value.kind {
                _ if going.contains(&value.span) => {}
                Kind::String(text) if text.contains("/feature") => _ = ids.taken.insert(*text),
                Kind::Array(items) => pending.extend(items),
                Kind::Object(members) => pending.extend(members.iter().map(|member| &member.value)),
                _ => {}
            }
        }
        ids
    }

    fn object(&mut self, class: &str) -> Map<String, Json> {
        let (path, count) = if class == "Feature" {
            ("feature", &mut self.features)
        } else {
            ("feature-collection", &mut self.collections)
        };
        let mut free = std::iter::from_fn(|| {
            *count += 1;
            Some(format!("{}/{path}/{count}", self.stem.as_ref()?))
        });
        let id = free.find(|id| !self.taken.contains(id.as_str()));
        id.map(|id| ("id".to_owned(), id.into())).into_iter().chain([("type".to_owned(), class.into())]).collect()
    }
}

fn collection(additions: &[NewFeature], ids: &mut Ids<'_>) -> Json {
    let mut collection = ids.object("FeatureCollection");
    let feature = |addition: &NewFeature| {
        let mut properties = Map::new();
        if !addition.label.is_empty() {
            properties.insert(
                "label".into(),
                addition.label.iter().map(|(language, text)| (language.clone(), json!([text]))).collect(),
            );
        }
        if let Some(evidence) = &addition.evidence {
            properties.insert("summary".into(), json!({"none": [evidence]}));
        }
        if !addition.links.is_empty() {
            // A term of the Presentation context, so any JSON-LD processor makes it `rdfs:seeAlso`.
            properties.insert("seeAlso".into(), addition.links.iter().map(|link| json!({"id": link})).collect());
        }
        let mut feature = ids.object("Feature");
        feature.insert("properties".into(), properties.into());
        feature.insert("geometry".into(), serde_json::from_str(&addition.geometry).unwrap_or_default());
        Json::Object(feature)
    };
    collection.insert("features".into(), additions.iter().map(feature).collect());
    collection.into()
}

fn without_ids(mut collection: Json) -> Json {
    let features = collection.get_mut("features").and_then(Json::as_array_mut);
    features.into_iter().flatten().filter_map(Json::as_object_mut).for_each(|feature| _ = feature.remove("id"));
    collection.as_object_mut().into_iter().for_each(|collection| _ = collection.remove("id"));
    collection
}

fn added<'a>(json: &'a Json, bump: &'a Bump) -> Value<'a> {
    match json {
        Json::Null => Value::new(Kind::Null),
        Json::Bool(value) => Value::new(Kind::Bool(*value)),
        Json::Number(number) => Value::new(Kind::Number(bump.alloc_str(&number.to_string()))),
        Json::String(text) => Value::string(text),
        Json::Array(items) => Value::array(items.iter().map(|item| added(item, bump))),
        Json::Object(members) => Value::object(members.iter().map(|(key, value)| (key.as_str(), added(value, bump)))),
    }
}
