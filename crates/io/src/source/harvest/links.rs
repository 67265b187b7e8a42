//! The links that lead down from a document, to others that may have places.
//!
//! Links to images are not collected. Nor are links upward and sideways, except the link to the Manifest that an
//! Annotation's target is part of.

use bumpalo::Bump;
use placegraph_iiif::received::{Part, Received};
use placegraph_jsonld::iri;
use placegraph_jsonld::json::{self, Value};
use placegraph_text::digest::Digest;
use placegraph_text::encoding;
use rustc_hash::FxHashSet;
use url::Url;

use super::activity::StreamPage;
use super::resource::{
    has_any, has_coordinates, holds_annotations, is_a, is_collection, is_content, is_navplace, is_untyped,
    is_version_3_range, refers_to_geojson, url_of,
};

/// The keys under which Collections list their members, in either version.
const MEMBERS: [&str; 4] = ["items", "members", "collections", "manifests"];

/// The keys under which other resources hold what may have a place, besides `items`, which is in [`MEMBERS`].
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
pub(super) enum LinkTarget {
    /// Whatever the user named.
    Named,
    Manifest,
    /// The Manifest that an Annotation's target is part of.
    PartOf,
    /// A Range that is described in a document of its own.
    Range,
    /// The GeoJSON that a `navPlace`, an Annotation or a service refers to.
    GeoJson,
    /// A Change Discovery stream that another stream lists.
    Stream,
    /// The next page of the document that links to it.
    Page,
    /// A Collection, a list of Annotations, or something whose type is not given.
    Other,
}

#[derive(Clone, Debug)]
pub(super) struct Link {
    pub url: String,
    pub target: LinkTarget,
}

/// What a harvest finds in the documents of one file or one answer.
#[derive(Default)]
pub(super) struct Found {
    pub links: Vec<Link>,
    /// The ids of documents that are at hand, in a file or a dump, and so need no request.
    pub held: Vec<String>,
    /// The part of a Change Discovery stream that the source is, if it is one.
    pub stream: Option<StreamPage>,
    /// Whether a document is broken or of an unknown kind, so that it may stand in the place of one with links.
    pub is_opaque: bool,
    /// A digest of what the last document lists, to notice pages that go on for ever with nothing new.
    pub listing: Digest,
}

/// A digest that is the same for all spellings of a URL, with http or https.
pub fn identity(url: &str) -> Digest {
    let parsed = Url::parse(url);
    Digest::of(&[iri::key(parsed.as_ref().map_or(url, Url::as_str)).as_bytes()])
}

impl Found {
    /// What one document holds. `base` is for a document that has no URL of its own.
    pub(super) fn in_document(received: &Received, base: Option<&str>) -> Self {
        let mut found = Self::default();
        found.add(received, base);
        found
    }

    /// Adds what another document of the same source holds.
    pub(super) fn add(&mut self, received: &Received, base: Option<&str>) {
        if received.rdf_syntax.is_some() {
            return;
        }
        let (text, _) = encoding::decode(&received.bytes);
        let bump = Bump::new();
        let Ok(parsed) = json::parse(&text, &bump) else {
            self.is_opaque = true;
            return;
        };
        let url = received.source.url.as_deref();
        // A document counts as held if it is in a file, or is one of several in a fetched dump.
        let is_held = url.is_none() || received.part != Part::Whole;
        self.is_opaque |= parsed.root.items().is_empty();
        for root in parsed.root.items() {
            let id = url_of(root, url.or(base));
            let base = url.or(base).or(id.as_deref());
            if let Some(page) = StreamPage::of(root, base) {
                self.stream = Some(page);
                continue;
            }
            self.is_opaque |= !is_of_known_kind(root);
            self.listing = listing_digest(root, &text);
            self.add_links(root, id.as_deref(), base);
            if is_held && let Some(id) = id {
                self.held.push(id);
            }
        }
    }

    /// Adds the links of the resource at the top of a document.
    fn add_links(&mut self, root: &Value<'_>, id: Option<&str>, base: Option<&str>) {
        let embedded = id.map(str::to_owned).into_iter().collect();
        let mut finder = LinkFinder { base, links: &mut self.links, embedded };
        finder.resource(root);
        let embedded = finder.embedded;
        self.links.retain(|link| {
            let may_be_embedded = matches!(link.target, LinkTarget::Range | LinkTarget::PartOf);
            !(may_be_embedded && embedded.contains(&link.url))
        });
    }
}

fn is_of_known_kind(root: &Value<'_>) -> bool {
    is_collection(root)
        || holds_annotations(root)
        || has_coordinates(root)
        || has_any(root, &["items", "sequences", "resources", "@graph"])
        || is_a(root, &["Manifest", "Canvas", "Range", "Annotation"])
}

/// A digest of the lists of members and Annotations at the top of a document, as they are written in `text`.
fn listing_digest(root: &Value<'_>, text: &str) -> Digest {
    let lists = MEMBERS.iter().chain(&["resources"]).filter_map(|key| text.get(root.get(key)?.span.range()));
    Digest::of(&lists.map(str::as_bytes).collect::<Vec<_>>())
}

/// Walks down through one document, and collects its links. Each method takes a value in the role that it is named for.
struct LinkFinder<'w> {
    base: Option<&'w str>,
    links: &'w mut Vec<Link>,
    /// The document's own id, and the ids of the Ranges that it has in full. A reference to these needs no request.
    embedded: FxHashSet<String>,
}

impl LinkFinder<'_> {
    fn link(&mut self, value: &Value<'_>, target: LinkTarget) {
        if let Some(url) = url_of(value, self.base) {
            self.links.push(Link { url, target });
        }
    }

    /// Adds a link to something that may be complete where it stands. If its id is a URN, that is no fault.
    fn link_unless_urn(&mut self, value: &Value<'_>, target: LinkTarget) {
        if url_of(value, self.base).is_some_and(|url| !url.starts_with("urn:")) {
            self.link(value, target);
        }
    }

    /// Any object that may have links in it.
    fn resource(&mut self, object: &Value<'_>) {
        let lists_members = is_collection(object);
        let is_paged = lists_members || holds_annotations(object) || is_untyped(object);
        for member in object.members() {
            for value in member.value.items() {
                match member.key {
                    key if lists_members && MEMBERS.contains(&key) => self.member(value),
                    "first" | "next" if is_paged => self.embedded_or_linked(value, LinkTarget::Page),
                    "annotations" | "otherContent" | "supplementary" | "contentLayer" => self.annotations(value),
                    "target" | "on" if has_any(object, &["body", "resource"]) => self.annotation_target(value),
                    "service" | "body" | "resource" => self.body_or_service(value),
                    "source" | "items" if refers_to_geojson(value) => self.link(value, LinkTarget::GeoJson),
                    "items" if holds_annotations(value) => self.annotations(value),
                    "items" | "structures" if is_version_3_range(value) => self.range(value),
                    key if MEMBERS.contains(&key) || PARTS.contains(&key) => self.resource(value),
                    key if is_navplace(key) => self.navplace(value),
                    _ => {}
                }
            }
        }
    }

    /// A member of a Collection.
    fn member(&mut self, value: &Value<'_>) {
        let lists_members = MEMBERS.iter().any(|key| value.get(key).is_some_and(|list| !list.items().is_empty()));
        let is_manifest = is_a(value, &["Manifest"]);
        if is_manifest && (lists_members || has_any(value, &["sequences"])) {
            // Collections abridge their Manifests, and leave the places out.
            self.link_unless_urn(value, LinkTarget::Manifest);
        } else if is_manifest {
            self.link(value, LinkTarget::Manifest);
        } else if let Some(source) = value.get("source").filter(|_| is_a(value, &["SpecificResource"])) {
            self.member(source);
        } else if !(is_content(value) || (is_collection(value) && lists_members)) {
            self.link(value, LinkTarget::Other);
        }
        self.resource(value);
    }

    /// Presentation 3, section 5.4: a Range without `items` is described in a document of its own.
    fn range(&mut self, value: &Value<'_>) {
        if has_any(value, &["items", "canvases", "ranges", "members"]) {
            self.embedded.extend(url_of(value, self.base));
        } else if url_of(value, self.base).is_some_and(|url| iri::is_http(&url)) {
            self.link(value, LinkTarget::Range);
        }
        self.resource(value);
    }

    /// A page, a list or a collection of Annotations.
    fn annotations(&mut self, value: &Value<'_>) {
        if !is_content(value) {
            self.embedded_or_linked(value, LinkTarget::Other);
        }
    }

    /// Something that is walked if its content is in place, and is a link otherwise.
    fn embedded_or_linked(&mut self, value: &Value<'_>, target: LinkTarget) {
        if has_any(value, &MEMBERS) || has_any(value, &["resources", "first", "otherContent", "body", "resource"]) {
            self.resource(value);
        } else {
            self.link_unless_urn(value, target);
        }
    }

    /// An Annotation's target, or a set of them, which may say through several steps which Manifest it is part of.
    fn annotation_target(&mut self, target: &Value<'_>) {
        for whole in ["items", "source", "full", "partOf", "within"].iter().flat_map(|key| target.list(key)) {
            if !is_a(whole, &["Manifest"]) {
                self.annotation_target(whole);
            } else if url_of(whole, self.base).is_some_and(|url| iri::is_http(&url)) {
                self.link(whole, LinkTarget::PartOf);
            }
        }
    }

    /// An Annotation's body, or a service.
    fn body_or_service(&mut self, value: &Value<'_>) {
        if refers_to_geojson(value) { self.link(value, LinkTarget::GeoJson) } else { self.resource(value) }
    }

    /// A `navPlace`. It is a link only if the pipeline takes it for a reference; the pipeline reports other faults.
    fn navplace(&mut self, value: &Value<'_>) {
        if is_a(value, &["FeatureCollection"]) && !has_coordinates(value) {
            self.link(value, LinkTarget::GeoJson);
        }
    }
}
