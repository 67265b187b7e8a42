//! `check --only-iiif`: telling IIIF from the other JSON of a repository, such as `package.json`.
//!
//! A commit hook is given every JSON file that has changed. It must not refuse a commit for a file that was never meant
//! as IIIF, and must not let a broken Manifest through. So a file is judged by what it seems to be meant as, and one
//! that leaves doubt is checked.

use placegraph_iiif::received::Received;
use placegraph_io::source::{Input, Opener, Splitting};
use placegraph_text::count::Count;
use placegraph_text::encoding;
use placegraph_text::quoting::Printable;
use serde_json::Value as Json;

use super::fix::is_stream;
use crate::terminal::tell;

/// The types that a document of IIIF or GeoJSON has at its top, without any prefix.
const TYPES: [&str; 13] = [
    "Manifest",
    "Collection",
    "CollectionPage",
    "Canvas",
    "Range",
    "Sequence",
    "Layer",
    "Annotation",
    "AnnotationPage",
    "AnnotationList",
    "AnnotationCollection",
    "Feature",
    "FeatureCollection",
];

/// Keys that show a document to be IIIF, even if it has lost its context and its type.
const KEYS: [&str; 2] = ["navPlace", "navDate"];

/// Parts of the URLs of the contexts of IIIF, Web Annotation and GeoJSON-LD.
const CONTEXTS: [&str; 4] = ["iiif.io/", "shared-canvas.org/", "w3.org/ns/anno", "geojson.org/"];

/// The inputs without the files that hold other JSON, of which it tells the user. A folder gives way to its files.
/// URLs, streams and archives are kept as they are.
pub(super) fn leave_out(inputs: Vec<Input>, opener: &Opener) -> Vec<Input> {
    let mut kept = Vec::new();
    let mut left_out = Vec::new();
    for input in inputs {
        if is_stream(&input) || input.is_archive() {
            kept.push(input);
            continue;
        }
        let Ok(files) = opener.leaves(input.clone()).collect::<Result<Vec<_>, _>>() else {
            // The check will meet the same error, and report it.
            kept.push(input);
            continue;
        };
        for file in files {
            if holds_other_json(&file, opener) {
                left_out.push(file);
            } else {
                kept.push(file);
            }
        }
    }
    if let Some(first) = left_out.first() {
        let others = if left_out.len() > 1 { " and others" } else { "" };
        let files = Count(left_out.len(), "file");
        tell(format_args!("note: {files} passed over as not IIIF ({}{others}).", Printable(&first.name())));
    }
    kept
}

/// Whether a file can be read, and none of its documents seems to be meant as IIIF.
fn holds_other_json(file: &Input, opener: &Opener) -> bool {
    if file.is_layer() {
        return false;
    }
    let Ok(mut documents) = opener.split_leaf(file, Splitting::IntoItems) else { return false };
    documents.all(|document| document.is_ok_and(|received| is_other_json(&received)))
}

fn is_other_json(received: &Received) -> bool {
    if received.rdf_syntax.is_some() {
        return false;
    }
    let (text, _encoding) = encoding::decode(&received.bytes);
    match serde_json::from_str(&text) {
        Ok(document) => !is_meant_as_iiif(&document),
        Err(_) => !may_be_broken_iiif(&text),
    }
}

/// Whether JSON is meant as IIIF, as GeoJSON, or as the context of an extension.
fn is_meant_as_iiif(document: &Json) -> bool {
    let members = match document {
        Json::Object(members) => members,
        Json::Array(items) => return items.iter().any(is_meant_as_iiif),
        _ => return false,
    };
    if let Some(context) = members.get("@context") {
        let written = context.to_string();
        if members.len() == 1 || CONTEXTS.iter().any(|part| written.contains(part)) {
            return true;
        }
    }
    KEYS.iter().any(|&key| members.contains_key(key))
        || is_known_type(&document["type"])
        || is_known_type(&document["@type"])
}

fn is_known_type(value: &Json) -> bool {
    match value {
        Json::String(name) => name.rsplit([':', '#']).next().is_some_and(|name| TYPES.contains(&name)),
        Json::Array(names) => names.iter().any(is_known_type),
        _ => false,
    }
}

/// Whether a text that is not JSON has a sign of IIIF, or may be a download that failed: nothing, or an error page.
/// Settings with comments, such as `tsconfig.json`, are neither.
fn may_be_broken_iiif(text: &str) -> bool {
    let start = text.trim_start();
    let mut names = TYPES.iter().chain(&KEYS).chain(&["@context", "sc:Manifest", "sc:Collection"]);
    start.is_empty()
        || start.starts_with('<')
        || text.contains("iiif.io/api/")
        || names.any(|name| text.contains(&format!("\"{name}\"")))
}
