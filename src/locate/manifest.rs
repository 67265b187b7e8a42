//! The parts of a Manifest that can have a navPlace, and what they are called.

use std::cmp::Reverse;
use std::path::Path;

use placegraph_jsonld::json::{Kind, Value};
use placegraph_jsonld::language;
use rustc_hash::FxHashSet;

use super::names::{self, Key};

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

pub(super) struct Manifest<'v, 'a> {
    pub root: &'v Value<'a>,
    /// The Manifest itself, then its Canvases, then its Ranges.
    pub hosts: Vec<&'v Value<'a>>,
}

/// Where a name of a Manifest comes from, surest first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum NameSource {
    WholeUrl,
    SeeAlso,
    Id,
    Metadata,
    FileName,
}

/// A name by which a Manifest may be in the catalogue.
pub(super) struct KnownName<'a> {
    pub key: Key,
    /// The least is the surest.
    pub rank: (NameSource, Reverse<usize>),
    /// The `seeAlso` that it comes from. Manifests that share one share its record.
    pub link: Option<&'a str>,
}

pub(super) fn id<'a>(resource: &Value<'a>) -> Option<&'a str> {
    resource.as_str().or(resource.get_str("id")).or(resource.get_str("@id"))
}

pub(super) fn is_a(resource: &Value<'_>, class: &str) -> bool {
    let types = ["type", "@type"].into_iter().flat_map(|key| list(resource, key)).filter_map(Value::as_str);
    types.map(|name| name.strip_prefix("sc:").unwrap_or(name)).any(|name| name.trim().eq_ignore_ascii_case(class))
}

pub(super) fn list<'v, 'a>(resource: &'v Value<'a>, key: &str) -> &'v [Value<'a>] {
    resource.get(key).map_or(&[], Value::items)
}

/// Each text of a language map or a plain string, with its language or `none`.
///
/// `iiif::label` spells tags as RDF does. These are copied into the user's own Manifest, so they stay as written.
pub(super) fn texts<'a>(value: Option<&Value<'a>>) -> Vec<(&'a str, &'a str)> {
    let Some(value) = value else { return Vec::new() };
    match &value.kind {
        Kind::String(text) if !text.trim().is_empty() => vec![("none", *text)],
        Kind::Array(items) => items.iter().flat_map(|item| texts(Some(item))).collect(),
        Kind::Object(_) if value.get("@value").is_some() => texts(value.get("@value")),
        Kind::Object(members) => (members.iter())
            .flat_map(|member| {
                let language = if language::is_plausible(member.key) { member.key } else { "none" };
                texts(Some(&member.value)).into_iter().map(move |(_, text)| (language, text))
            })
            .collect(),
        _ => Vec::new(),
    }
}

impl<'v, 'a> Manifest<'v, 'a> {
    pub(super) fn of(root: &'v Value<'a>) -> Option<Self> {
        if !is_a(root, "Manifest") {
            return None;
        }
        let older = list(root, "sequences").iter().flat_map(|sequence| list(sequence, "canvases"));
        let canvases = list(root, "items").iter().chain(older).filter(|canvas| canvas.is_object());
        let mut ranges = Vec::new();
        collect_ranges(list(root, "structures"), &mut ranges);
        // A Range may be referred to in one place and given in full in another.
        let has_items = |range: &Value<'_>| range.get("items").is_some();
        let in_full: FxHashSet<_> =
            ranges.iter().filter(|range| has_items(range)).filter_map(|range| id(range)).collect();
        ranges.retain(|range| has_items(range) || id(range).is_none_or(|id| !in_full.contains(id)));
        Some(Self { root, hosts: [root].into_iter().chain(canvases).chain(ranges).collect() })
    }

    pub(super) fn is_version_2(&self) -> bool {
        self.root.get("items").is_none()
            && (self.root.get("sequences").is_some() || self.root.get_str("@type") == Some("sc:Manifest"))
    }

    /// Whether a `seeAlso` mentions a format, such as `MODS`.
    pub(super) fn links_to(&self, format: &str) -> bool {
        let values = list(self.root, "seeAlso").iter().flat_map(Value::members).filter_map(|it| it.value.as_str());
        values.map(str::to_uppercase).any(|text| text.contains(format))
    }

    /// Surest first.
    pub(super) fn known_names(&self, file: Option<&Path>) -> Vec<KnownName<'a>> {
        let mut known_names = Vec::new();
        let mut add = |evidence, link, keys: Vec<(usize, Key)>| {
            known_names.extend(keys.into_iter().map(|(length, key)| KnownName {
                key,
                rank: (evidence, Reverse(length)),
                link,
            }));
        };
        if let Some(own) = id(self.root) {
            add(NameSource::WholeUrl, None, vec![(1, Key::exact(own))]);
            add(NameSource::Id, None, names::of_url(own));
        }
        for link in list(self.root, "seeAlso").iter().filter_map(id) {
            add(NameSource::WholeUrl, Some(link), vec![(1, Key::exact(link))]);
            add(NameSource::SeeAlso, Some(link), names::of_url(link));
            add(NameSource::SeeAlso, Some(link), link.rsplit('/').take(1).map(|name| (0, Key::loose(name))).collect());
        }
        let is_identifier = |entry: &&Value<'_>| {
            texts(entry.get("label")).iter().any(|(_, label)| IDENTIFIER_LABELS.contains(&&*names::comparable(label)))
        };
        let identifiers = list(self.root, "metadata").iter().filter(is_identifier);
        let identifiers = identifiers.flat_map(|entry| texts(entry.get("value"))).map(|(_, text)| text);
        for identifier in identifiers.chain(list(self.root, "homepage").iter().filter_map(id)) {
            add(NameSource::Metadata, None, Key::of_identifier(identifier).into_iter().map(|key| (1, key)).collect());
        }
        add(NameSource::FileName, None, file.map(names::of_path).unwrap_or_default());
        let whole_name = file.and_then(Path::file_name).map(|name| (0, Key::exact(&name.to_string_lossy())));
        add(NameSource::FileName, None, whole_name.into_iter().collect());
        known_names.sort_by_key(|known| known.rank);
        known_names
    }
}

fn collect_ranges<'v, 'a>(items: &'v [Value<'a>], ranges: &mut Vec<&'v Value<'a>>) {
    for range in items.iter().filter(|item| is_a(item, "Range")) {
        ranges.push(range);
        collect_ranges(list(range, "items"), ranges);
    }
}

/// The ids of the images that are painted on a Canvas, and of their services.
pub(super) fn images<'a>(canvas: &Value<'a>) -> Vec<&'a str> {
    let within = ["items", "body", "source", "service", "images", "resource"];
    let parts = within.into_iter().flat_map(|key| list(canvas, key));
    parts.flat_map(|part| id(part).into_iter().chain(images(part))).collect()
}
