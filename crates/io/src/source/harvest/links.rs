//! What a document leads down to. Images, and links upward and sideways, are passed by, but for the
//! Manifest that an Annotation's target is part of.

use bumpalo::Bump;
use placegraph_iiif::received::{Part, Received};
use placegraph_jsonld::iri;
use placegraph_jsonld::json::{self, Value};
use placegraph_text::digest::Digest;
use placegraph_text::encoding;
use rustc_hash::FxHashSet;
use url::Url;

use super::activity::Page;

/// The keys under which Collections list their members, in either version.
const MEMBERS: [&str; 4] = ["items", "members", "collections", "manifests"];

/// The keys under which other resources hold what may have a place. `items` is among the members' keys.
const PARTS: [&str; 12] = [
    "sequences",
    "canvases",
    "structures",
    "ranges",
    "resources",
    "images",
    "source",
    "default",
    "item",
    "placeholderCanvas",
    "accompanyingCanvas",
    "@graph",
];

/// What a link is said to lead to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Target {
    /// Whatever the user named.
    Named,
    Manifest,
    /// The Manifest that an Annotation's target is part of.
    PartOf,
    Range,
    GeoJson,
    /// A Change Discovery stream that another lists.
    Stream,
    /// The next page of the document that links to it.
    Page,
    Other,
}

#[derive(Clone, Debug)]
pub(super) struct Link {
    pub url: String,
    pub target: Target,
}

/// What a source holds, for the harvest.
#[derive(Default)]
pub(super) struct Found {
    pub links: Vec<Link>,
    /// The ids of documents that are at hand, in a file or a dump, and so need no request.
    pub held: Vec<String>,
    pub stream: Option<Page>,
    /// It is broken or of an unknown kind, so it may stand in the place of something with links.
    pub is_opaque: bool,
    /// Of what it lists, to notice pages that go on for ever with nothing new.
    pub listing: Digest,
}

/// The same for all forms of a URL, with either scheme.
pub fn identity(url: &str) -> Digest {
    let parsed = Url::parse(url);
    Digest::of(&[iri::key(parsed.as_ref().map_or(url, Url::as_str)).as_bytes()])
}

/// A string, or an object's id, as the pipeline resolves it but without a fragment. If it cannot be, as written.
pub(super) fn url_of(value: &Value<'_>, base: Option<&str>) -> Option<String> {
    let written = written_id(value)?.split('#').next()?.trim();
    (!written.is_empty() && !written.starts_with("_:"))
        .then(|| iri::mend(written, base).unwrap_or_else(|| written.to_owned()))
}

pub(super) fn written_id<'a>(value: &Value<'a>) -> Option<&'a str> {
    ["id", "@id"].iter().find_map(|key| value.get(key)?.items().first()).unwrap_or(value).as_str()
}

/// Whether one of an object's types is among these, with any prefix and in any case.
pub(super) fn is_a(object: &Value<'_>, names: &[&str]) -> bool {
    types(object).any(|written| names.iter().any(|name| name.eq_ignore_ascii_case(written)))
}

pub(super) fn is_untyped(object: &Value<'_>) -> bool {
    types(object).next().is_none()
}

fn types<'a>(object: &Value<'a>) -> impl Iterator<Item = &'a str> {
    let written = ["type", "@type"].into_iter().filter_map(|key| object.get(key)).flat_map(Value::items);
    written.filter_map(|name| name.as_str()?.trim().rsplit([':', '#']).next())
}

fn has_any(object: &Value<'_>, keys: &[&str]) -> bool {
    keys.iter().any(|key| object.get(key).is_some_and(|value| !value.is_null()))
}

fn is_collection(object: &Value<'_>) -> bool {
    is_a(object, &["Collection", "CollectionPage"]) || has_any(object, &["manifests", "collections"])
}

fn holds_annotations(object: &Value<'_>) -> bool {
    is_a(object, &["AnnotationPage", "AnnotationList", "AnnotationCollection", "Layer"])
}

/// Links are followed unless they are this, so that a misspelt type loses nothing.
fn is_content(object: &Value<'_>) -> bool {
    is_a(object, &["Canvas", "Range", "Image", "Video", "Sound", "Audio", "Model", "Text", "Dataset"])
}

/// Those of version 2 are all in their Manifest.
fn is_version_3_range(object: &Value<'_>) -> bool {
    ["type", "@type"].iter().any(|key| object.get_str(key) == Some("Range"))
}

fn has_coordinates(object: &Value<'_>) -> bool {
    has_any(object, &["features", "geometry", "geometries", "coordinates"])
}

fn refers_to_geojson(object: &Value<'_>) -> bool {
    let hints = ["profile", "@context", "format"].into_iter().filter_map(|key| object.get(key)).flat_map(Value::items);
    let is_hinted = hints.filter_map(Value::as_str).any(|hint| hint.contains("geojson") || hint.contains("geo+json"));
    let is_geojson = is_a(object, &["Feature", "FeatureCollection"])
        || (is_hinted && !is_a(object, &["Image", "Choice", "SpecificResource"]));
    is_geojson && !has_coordinates(object) && !has_any(object, &["value", "chars"])
}

fn is_navplace(key: &str) -> bool {
    let name = key.rsplit(':').next().unwrap_or(key);
    name.bytes().filter(u8::is_ascii_alphanumeric).map(|byte| byte.to_ascii_lowercase()).eq(*b"navplace")
}

/// `base` is for a document that has no URL of its own.
pub(super) fn of(received: &Received, base: Option<&str>) -> Found {
    let mut found = Found::default();
    found.add(received, base);
    found
}

impl Found {
    pub(super) fn add(&mut self, received: &Received, base: Option<&str>) {
        if received.rdf_syntax.is_some() {
            return;
        }
        let (text, bump) = (encoding::decode(&received.bytes).0, Bump::new());
        let Ok(parsed) = json::parse(&text, &bump) else {
            self.is_opaque = true;
            return;
        };
        let url = received.source.url.as_deref();
        self.is_opaque |= parsed.root.items().is_empty();
        for root in parsed.root.items() {
            let id = url_of(root, url.or(base));
            let base = url.or(base).or(id.as_deref());
            if let Some(page) = Page::of(root, base) {
                self.stream = Some(page);
                continue;
            }
            self.is_opaque |= !(is_collection(root)
                || holds_annotations(root)
                || has_coordinates(root)
                || has_any(root, &["items", "sequences", "resources", "@graph"])
                || is_a(root, &["Manifest", "Canvas", "Range", "Annotation"]));
            let listed = MEMBERS.iter().chain(&["resources"]).filter_map(|key| text.get(root.get(key)?.span.range()));
            self.listing = Digest::of(&listed.map(str::as_bytes).collect::<Vec<_>>());
            let mut walk = Walk { base, links: &mut self.links, embedded_ranges: id.iter().cloned().collect() };
            walk.resource(root);
            let embedded = walk.embedded_ranges;
            self.links
                .retain(|link| !matches!(link.target, Target::Range | Target::PartOf) || !embedded.contains(&link.url));
            self.held.extend(id.filter(|_| url.is_none() || received.part != Part::Whole));
        }
    }
}

struct Walk<'w> {
    base: Option<&'w str>,
    links: &'w mut Vec<Link>,
    /// A reference to one of these, or to a fragment of the document's own id, needs no request.
    embedded_ranges: FxHashSet<String>,
}

impl Walk<'_> {
    fn link(&mut self, value: &Value<'_>, target: Target) {
        self.links.extend(url_of(value, self.base).map(|url| Link { url, target }));
    }

    /// For what may be complete where it stands, so that an id which is no URL is no fault.
    fn link_unless_name(&mut self, value: &Value<'_>, target: Target) {
        if url_of(value, self.base).is_some_and(|url| !url.starts_with("urn:")) {
            self.link(value, target);
        }
    }

    fn resource(&mut self, object: &Value<'_>) {
        let lists_members = is_collection(object);
        let is_paged = lists_members || holds_annotations(object) || is_untyped(object);
        for member in object.members() {
            for value in member.value.items() {
                match member.key {
                    key if lists_members && MEMBERS.contains(&key) => self.member(value),
                    "first" | "next" if is_paged => self.part(value, Target::Page),
                    "annotations" | "otherContent" | "supplementary" | "contentLayer" => self.annotations(value),
                    "target" | "on" if has_any(object, &["body", "resource"]) => self.part_of(value),
                    "service" | "body" | "resource" => self.content(value),
                    "source" | "items" if refers_to_geojson(value) => self.link(value, Target::GeoJson),
                    "items" if holds_annotations(value) => self.annotations(value),
                    "items" | "structures" if is_version_3_range(value) => self.range(value),
                    key if MEMBERS.contains(&key) || PARTS.contains(&key) => self.resource(value),
                    key if is_navplace(key) => self.navplace(value),
                    _ => {}
                }
            }
        }
    }

    fn member(&mut self, value: &Value<'_>) {
        let lists_members = MEMBERS.iter().any(|key| value.get(key).is_some_and(|list| !list.items().is_empty()));
        let is_manifest = is_a(value, &["Manifest"]);
        if is_manifest && (lists_members || has_any(value, &["sequences"])) {
            // Collections abridge their Manifests, and leave the places out.
            self.link_unless_name(value, Target::Manifest);
        } else if is_manifest {
            self.link(value, Target::Manifest);
        } else if let Some(source) = value.get("source").filter(|_| is_a(value, &["SpecificResource"])) {
            self.member(source);
        } else if !(is_content(value) || (is_collection(value) && lists_members)) {
            self.link(value, Target::Other);
        }
        self.resource(value);
    }

    /// Presentation 3, section 5.4: a Range without `items` is described in a document of its own.
    fn range(&mut self, value: &Value<'_>) {
        if has_any(value, &["items", "canvases", "ranges", "members"]) {
            self.embedded_ranges.extend(url_of(value, self.base));
        } else if url_of(value, self.base).is_some_and(|url| iri::is_http(&url)) {
            self.link(value, Target::Range);
        }
        self.resource(value);
    }

    fn annotations(&mut self, value: &Value<'_>) {
        if !is_content(value) {
            self.part(value, Target::Other);
        }
    }

    /// Something that is either embedded or referenced.
    fn part(&mut self, value: &Value<'_>, target: Target) {
        if has_any(value, &MEMBERS) || has_any(value, &["resources", "first", "otherContent", "body", "resource"]) {
            self.resource(value);
        } else {
            self.link_unless_name(value, target);
        }
    }

    fn part_of(&mut self, target: &Value<'_>) {
        for whole in ["source", "full", "partOf", "within"].iter().flat_map(|key| target.list(key)) {
            if !is_a(whole, &["Manifest"]) {
                self.part_of(whole);
            } else if url_of(whole, self.base).is_some_and(|url| iri::is_http(&url)) {
                self.link(whole, Target::PartOf);
            }
        }
    }

    fn content(&mut self, value: &Value<'_>) {
        if refers_to_geojson(value) { self.link(value, Target::GeoJson) } else { self.resource(value) }
    }

    /// Only what the pipeline takes for a reference; it reports the rest.
    fn navplace(&mut self, value: &Value<'_>) {
        if is_a(value, &["FeatureCollection"]) && !has_coordinates(value) {
            self.link(value, Target::GeoJson);
        }
    }
}
