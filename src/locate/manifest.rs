//! The parts of a Manifest that can have a navPlace, and what they are called.

use std::cmp::Reverse;
use std::path::Path;

use placegraph_jsonld::json::{Kind, Value};
use placegraph_jsonld::language;
use placegraph_sort::SharedSort;
use rustc_hash::FxHashSet;

use super::names::{self, NameKey, PathTail};

/// The index of the Manifest itself in [`ManifestParts::hosts`].
pub(super) const MANIFEST_HOST: usize = 0;
/// The key of a language map for a text in no known language.
pub(super) const NO_LANGUAGE: &str = "none";
/// The keys that lead from a Canvas to its images and their services, in Presentation 3 and 2.
const KEYS_TO_IMAGES: [&str; 6] = ["items", "body", "source", "service", "images", "resource"];
/// The labels of the `metadata` entries whose values identify a Manifest, in their [`names::comparable`] form.
const IDENTIFIER_LABELS: [&str; 15] = [
    "identifier",
    "id",
    "local identifier",
    "record identifier",
    "pid",
    "shelfmark",
    "call number",
    "shelf mark",
    "classmark",
    "signatur",
    "signatuur",
    "signatura",
    "segnatura",
    "cote",
    "請求記号",
];

/// A Manifest as plain JSON, with its *hosts*: the resources in it that can have a navPlace.
pub(super) struct ManifestParts<'v, 'a> {
    pub root: &'v Value<'a>,
    /// The Manifest itself, then its Canvases, then its Ranges.
    pub hosts: Vec<&'v Value<'a>>,
}

/// Where a name of a Manifest comes from, surest first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum NameSource {
    /// The whole of its id, or of a `seeAlso`.
    WholeUrl,
    /// The end of a `seeAlso`.
    SeeAlso,
    /// The end of its id.
    Id,
    /// An identifier in its `metadata`, or its `homepage`.
    Metadata,
    FileName,
}

/// How sure it is that an entry with some name belongs to a Manifest. The least rank is the surest.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct NameRank {
    pub source: NameSource,
    /// Of two names from one source, the one with more parts of a path is the surer.
    parts: Reverse<usize>,
}

/// A name by which a Manifest may be in the catalogue.
pub(super) struct KnownName<'a> {
    pub key: NameKey,
    pub rank: NameRank,
    /// The `seeAlso` that the name comes from. Manifests that share a `seeAlso` share its record.
    pub link: Option<&'a str>,
}

/// One text of a language map.
pub(super) struct TaggedText<'a> {
    /// The tag as it is written, or [`NO_LANGUAGE`].
    pub language: &'a str,
    pub text: &'a str,
}

impl<'v, 'a> ManifestParts<'v, 'a> {
    /// None if the document is not a Manifest.
    pub(super) fn of(root: &'v Value<'a>) -> Option<Self> {
        if !is_a(root, "Manifest") {
            return None;
        }
        let version_2_canvases = list(root, "sequences").iter().flat_map(|sequence| list(sequence, "canvases"));
        let canvases = list(root, "items").iter().chain(version_2_canvases).filter(|canvas| canvas.is_object());
        Some(Self { root, hosts: [root].into_iter().chain(canvases).chain(ranges(root)).collect() })
    }

    pub(super) fn is_version_2(&self) -> bool {
        self.root.get("items").is_none()
            && (self.root.get("sequences").is_some() || self.root.get_str("@type") == Some("sc:Manifest"))
    }

    /// Whether a `seeAlso` mentions a format, such as `MODS`.
    pub(super) fn links_to(&self, format: &str) -> bool {
        let members = list(self.root, "seeAlso").iter().flat_map(Value::members);
        members.filter_map(|member| member.value.as_str()).any(|text| text.to_uppercase().contains(format))
    }

    /// All the names by which the Manifest may be in a catalogue, surest first. `file` is the file that it is alone in.
    pub(super) fn known_names(&self, file: Option<&Path>) -> Vec<KnownName<'a>> {
        let mut known_names = Vec::new();
        let mut add = |source, link, tails: Vec<PathTail>| {
            for PathTail { key, parts } in tails {
                known_names.push(KnownName { key, rank: NameRank { source, parts: Reverse(parts) }, link });
            }
        };
        let whole = |key| vec![PathTail { key, parts: 1 }];
        // A last part that still has its extension, and may be as generic as `mods.xml`, is the least sure of a source.
        let bare_last_part = |key| vec![PathTail { key, parts: 0 }];
        if let Some(own_id) = id(self.root) {
            add(NameSource::WholeUrl, None, whole(NameKey::exact(own_id)));
            add(NameSource::Id, None, names::of_url(own_id));
        }
        for link in list(self.root, "seeAlso").iter().filter_map(id) {
            let last_part = link.rsplit('/').next().unwrap_or(link);
            add(NameSource::WholeUrl, Some(link), whole(NameKey::exact(link)));
            add(NameSource::SeeAlso, Some(link), names::of_url(link));
            add(NameSource::SeeAlso, Some(link), bare_last_part(NameKey::loose(last_part)));
        }
        for key in self.stated_identifiers().into_iter().flat_map(NameKey::of_identifier) {
            add(NameSource::Metadata, None, whole(key));
        }
        if let Some(file) = file {
            add(NameSource::FileName, None, names::of_path(file));
            if let Some(name) = file.file_name() {
                add(NameSource::FileName, None, bare_last_part(NameKey::exact(&name.to_string_lossy())));
            }
        }
        known_names.shared_sort_by_key(|known| known.rank);
        known_names
    }

    /// The identifiers in `metadata`, and then the ids of the homepages.
    fn stated_identifiers(&self) -> Vec<&'a str> {
        let mut identifiers = Vec::new();
        for entry in list(self.root, "metadata") {
            let labels = texts(entry.get("label"));
            if labels.iter().any(|label| IDENTIFIER_LABELS.contains(&names::comparable(label.text).as_str())) {
                identifiers.extend(texts(entry.get("value")).iter().map(|value| value.text));
            }
        }
        identifiers.extend(list(self.root, "homepage").iter().filter_map(id));
        identifiers
    }
}

/// All the Ranges of a Manifest. A mere reference is left out if the same Range is given in full somewhere else.
fn ranges<'v, 'a>(manifest: &'v Value<'a>) -> Vec<&'v Value<'a>> {
    let mut ranges = Vec::new();
    collect_ranges(list(manifest, "structures"), &mut ranges);
    let has_items = |range: &Value<'_>| range.get("items").is_some();
    let in_full: FxHashSet<_> = ranges.iter().filter(|range| has_items(range)).filter_map(|range| id(range)).collect();
    ranges.retain(|range| has_items(range) || id(range).is_none_or(|id| !in_full.contains(id)));
    ranges
}

fn collect_ranges<'v, 'a>(items: &'v [Value<'a>], ranges: &mut Vec<&'v Value<'a>>) {
    for range in items.iter().filter(|item| is_a(item, "Range")) {
        ranges.push(range);
        collect_ranges(list(range, "items"), ranges);
    }
}

/// The id of a resource, which may be given as nothing but that id.
pub(super) fn id<'a>(resource: &Value<'a>) -> Option<&'a str> {
    resource.as_str().or(resource.get_str("id")).or(resource.get_str("@id"))
}

/// Whether a resource has a type, such as `Canvas`, in the spelling of Presentation 2 or 3.
pub(super) fn is_a(resource: &Value<'_>, class: &str) -> bool {
    let types = ["type", "@type"].into_iter().flat_map(|key| list(resource, key)).filter_map(Value::as_str);
    types.map(|name| name.strip_prefix("sc:").unwrap_or(name)).any(|name| name.trim().eq_ignore_ascii_case(class))
}

/// The values of a property, whether or not they are in an array.
pub(super) fn list<'v, 'a>(resource: &'v Value<'a>, key: &str) -> &'v [Value<'a>] {
    resource.get(key).map_or(&[], Value::items)
}

/// Each text of a language map or a plain string that is not blank.
///
/// The IIIF reader spells language tags as RDF does. These tags are copied into the user's own Manifest, so they stay
/// as they are written.
pub(super) fn texts<'a>(value: Option<&Value<'a>>) -> Vec<TaggedText<'a>> {
    let Some(value) = value else { return Vec::new() };
    match &value.kind {
        Kind::String(text) if !text.trim().is_empty() => vec![TaggedText { language: NO_LANGUAGE, text }],
        Kind::Array(items) => items.iter().flat_map(|item| texts(Some(item))).collect(),
        Kind::Object(_) if value.get("@value").is_some() => texts(value.get("@value")),
        Kind::Object(members) => {
            let mut tagged = Vec::new();
            for member in members.iter() {
                let language = if language::is_plausible(member.key) { member.key } else { NO_LANGUAGE };
                tagged.extend(texts(Some(&member.value)).iter().map(|inner| TaggedText { language, text: inner.text }));
            }
            tagged
        }
        _ => Vec::new(),
    }
}

/// The ids of the images that are painted on a Canvas, of their services, and of whatever lies on the way to them.
pub(super) fn images<'a>(canvas: &Value<'a>) -> Vec<&'a str> {
    let parts = KEYS_TO_IMAGES.into_iter().flat_map(|key| list(canvas, key));
    parts.flat_map(|part| id(part).into_iter().chain(images(part))).collect()
}
