//! The names by which a catalogue may know a Manifest, in forms that can be compared.

use std::path::{Component, Path};

use icu_normalizer::ComposingNormalizerBorrowed;
use percent_encoding::percent_decode_str;
use placegraph_jsonld::iri;

/// Last parts of a path that say what kind of thing it is, and not which.
const GENERIC: [&str; 14] = [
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
const ENDINGS: [&str; 17] = [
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
/// An ARK is three parts of a path.
const LONGEST_TAIL: usize = 4;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Key {
    /// A URL or other id, whole.
    Exact(String),
    /// A name that may have been respelt to fit in a URL or a file's name.
    Loose(String),
}

impl Key {
    pub(super) fn exact(id: &str) -> Self {
        let id = id.trim();
        let id = id.split_once("://").filter(|_| iri::is_http(id)).map_or(id, |(_, rest)| rest);
        Self::Exact(percent_decode_str(id.trim_end_matches('/')).decode_utf8_lossy().into_owned())
    }

    /// So that `rfta:8`, `rfta/8` and `RFTA_8` are one.
    pub(super) fn loose(name: &str) -> Self {
        let name = comparable(&percent_decode_str(name).decode_utf8_lossy());
        Self::Loose(name.split([':', '/', '_', ' ']).filter(|part| !part.is_empty()).collect::<Vec<_>>().join("_"))
    }

    pub(super) fn of_identifier(identifier: &str) -> Vec<Self> {
        if iri::is_http(identifier) {
            return vec![Self::exact(identifier)];
        }
        vec![Self::exact(identifier), Self::loose(identifier)]
    }
}

/// Text on one line, with single spaces.
pub(super) fn tidy(text: &str) -> String {
    text.split_whitespace().collect::<Vec<_>>().join(" ")
}

/// A label without its case, spacing, Unicode form or the full stop that ends a heading.
pub(super) fn comparable(label: &str) -> String {
    let label = ComposingNormalizerBorrowed::new_nfkc().normalize(label).to_lowercase();
    tidy(&label.replace(['’', 'ʼ'], "'").replace(['\u{AD}', '\u{200B}', '\u{200E}', '\u{200F}'], ""))
        .trim_end_matches('.')
        .to_owned()
}

/// The ends of a path, each with the number of its parts, longest first: `a/8/manifest.json` has `a_8` and `8`.
pub(super) fn tails<'p>(parts: impl Iterator<Item = &'p str>) -> Vec<(usize, Key)> {
    let mut parts: Vec<String> = parts.filter(|part| !matches!(*part, "" | ".")).map(str::to_lowercase).collect();
    while let Some(last) = parts.pop() {
        let stem = ENDINGS.iter().fold(last.as_str(), |stem, ending| stem.strip_suffix(ending).unwrap_or(stem));
        if !stem.is_empty() && !GENERIC.contains(&stem) {
            parts.push(stem.to_owned());
            break;
        }
    }
    let tail = |length| (length, Key::loose(&parts[parts.len() - length..].join("/")));
    (1..=parts.len().min(LONGEST_TAIL)).rev().map(tail).collect()
}

pub(super) fn of_path(path: &Path) -> Vec<(usize, Key)> {
    let path = std::path::absolute(path).unwrap_or_else(|_| path.to_owned());
    let names = path.components().filter(|part| matches!(part, Component::Normal(_)));
    tails(names.filter_map(|name| name.as_os_str().to_str()))
}

/// The tails of a URL's path, and then the values in its query that could be identifiers.
pub(super) fn of_url(url: &str) -> Vec<(usize, Key)> {
    let url = url.split('#').next().unwrap_or(url);
    let (address, query) = url.split_once('?').unwrap_or((url, ""));
    let path = address.split_once("://").map_or(address, |(_, rest)| rest.split_once('/').unwrap_or_default().1);
    let is_identifier =
        |name: &str| ["id", "identifier", "record"].iter().any(|end| name.to_lowercase().ends_with(end));
    let values = form_urlencoded::parse(query.as_bytes()).filter(|(name, _)| is_identifier(name));
    tails(path.split('/')).into_iter().chain(values.map(|(_, value)| (1, Key::loose(&value)))).collect()
}
