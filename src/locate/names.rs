//! The names by which a catalogue may know a Manifest, in forms that can be compared.

use std::path::{Component, Path};

use icu_normalizer::ComposingNormalizerBorrowed;
use percent_encoding::percent_decode_str;
use placegraph_iiif::corrections::comparable_id;
use placegraph_jsonld::iri;

/// Last parts of a path that say what kind of thing it is, and not which.
const GENERIC_PARTS: [&str; 14] = [
    "manifest",
    "marc",
    "marcxml",
    "mods",
    "mets",
    "record",
    "metadata",
    "index",
    "iiif",
    "datastream",
    "datastreams",
    "content",
    "view",
    "download",
];
/// Endings of a name that say what format it is in. They are taken off in this order.
const FORMAT_ENDINGS: [&str; 17] = [
    ".gz",
    ".xml",
    ".json",
    ".jsonld",
    ".mods",
    "_mods",
    "-mods",
    ".mrc",
    ".marcxml",
    ".marc",
    "_marc",
    "-marc",
    ".mets",
    "_mets",
    ".manifest",
    "_manifest",
    "-manifest",
];
/// The most parts of a path that one name may have. An ARK alone takes three.
const LONGEST_TAIL: usize = 4;
/// The soft hyphen, the space of no width, and the marks of direction.
const INVISIBLE_SIGNS: [char; 4] = ['\u{AD}', '\u{200B}', '\u{200E}', '\u{200F}'];

/// A name in the form in which it is looked up. An exact key never equals a loose one.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum NameKey {
    /// A URL or other id, whole.
    Exact(String),
    /// A name that may have been respelt to fit in a URL or a file's name.
    Loose(String),
}

impl NameKey {
    /// Ignores only `http://` or `https://`, a slash at the end, and percent-encoding.
    pub(super) fn exact(id: &str) -> Self {
        Self::Exact(comparable_id(id))
    }

    /// Ignores case and the kind of separator, so that `rfta:8`, `rfta/8` and `RFTA_8` have one key.
    pub(super) fn loose(name: &str) -> Self {
        let name = comparable(&percent_decode_str(name).decode_utf8_lossy());
        Self::Loose(name.split([':', '/', '_', ' ']).filter(|part| !part.is_empty()).collect::<Vec<_>>().join("_"))
    }

    /// A URL has only its exact key, and any other identifier has both keys.
    pub(super) fn of_identifier(identifier: &str) -> Vec<Self> {
        if iri::is_http(identifier) {
            return vec![Self::exact(identifier)];
        }
        vec![Self::exact(identifier), Self::loose(identifier)]
    }
}

/// A name that is taken from the end of a path or a URL.
pub(super) struct PathTail {
    pub key: NameKey,
    /// How many parts of the path it has. The more it has, the less likely it is to match by chance.
    pub parts: usize,
}

/// Text on one line, with single spaces.
pub(super) fn tidy(text: &str) -> String {
    text.split_whitespace().collect::<Vec<_>>().join(" ")
}

/// A label without its case, spacing, Unicode form or the full stop that ends a heading.
pub(super) fn comparable(label: &str) -> String {
    let label = ComposingNormalizerBorrowed::new_nfkc().normalize(label).to_lowercase();
    let label = label.replace(['’', 'ʼ'], "'").replace(INVISIBLE_SIGNS, "");
    tidy(&label).trim_end_matches('.').to_owned()
}

/// The names at the end of a path, longest first: `a/8/manifest.json` has `a_8` and `8`.
pub(super) fn tails<'p>(parts: impl Iterator<Item = &'p str>) -> Vec<PathTail> {
    let mut parts: Vec<String> = parts.filter(|part| !matches!(*part, "" | ".")).map(str::to_lowercase).collect();
    while let Some(last) = parts.pop() {
        let stem = FORMAT_ENDINGS.iter().fold(last.as_str(), |stem, ending| stem.strip_suffix(ending).unwrap_or(stem));
        if !stem.is_empty() && !GENERIC_PARTS.contains(&stem) {
            parts.push(stem.to_owned());
            break;
        }
    }
    let tail = |length| PathTail { key: NameKey::loose(&parts[parts.len() - length..].join("/")), parts: length };
    (1..=parts.len().min(LONGEST_TAIL)).rev().map(tail).collect()
}

/// The [`tails`] of a file's absolute path.
pub(super) fn of_path(path: &Path) -> Vec<PathTail> {
    let path = std::path::absolute(path).unwrap_or_else(|_| path.to_owned());
    let names = path.components().filter(|part| matches!(part, Component::Normal(_)));
    tails(names.filter_map(|name| name.as_os_str().to_str()))
}

/// The [`tails`] of a URL's path, and then the values in its query that could be identifiers.
pub(super) fn of_url(url: &str) -> Vec<PathTail> {
    let url = url.split('#').next().unwrap_or(url);
    let (address, query) = url.split_once('?').unwrap_or((url, ""));
    let path = match address.split_once("://") {
        Some((_, host_and_path)) => host_and_path.split_once('/').map_or("", |(_, path)| path),
        None => address,
    };
    let mut names = tails(path.split('/'));
    for (parameter, value) in form_urlencoded::parse(query.as_bytes()) {
        let parameter = parameter.to_lowercase();
        if ["id", "identifier", "record"].iter().any(|ending| parameter.ends_with(ending)) {
            names.push(PathTail { key: NameKey::loose(&value), parts: 1 });
        }
    }
    names
}
