//! IIIF Content State 1.0: what to give a viewer so that it opens at a place's resource.

use base64::Engine;
use base64::engine::general_purpose::URL_SAFE_NO_PAD;
use percent_encoding::{AsciiSet, CONTROLS, NON_ALPHANUMERIC, utf8_percent_encode};
use serde::{Deserialize, Serialize};
use serde_json::json;

use super::Place;

/// What JavaScript's `encodeURIComponent` encodes, which section 6.1 prescribes.
const URI_COMPONENT: &AsciiSet = &NON_ALPHANUMERIC
    .remove(b'-')
    .remove(b'_')
    .remove(b'.')
    .remove(b'!')
    .remove(b'~')
    .remove(b'*')
    .remove(b'\'')
    .remove(b'(')
    .remove(b')');

/// Where a viewer opens to show a place.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Opening {
    /// The place's Manifest, if it has one.
    Manifest,
    /// The Canvas with this id, with the region or moment as a fragment.
    Canvas(String),
    /// The Range with this id.
    Range(String),
    /// The Collection with this id.
    Collection(String),
}

impl Opening {
    /// At a Canvas, or at the region or moment of it that a media fragment names.
    pub fn canvas(id: &str, fragment: Option<&str>) -> Self {
        Self::Canvas(fragment.map_or_else(|| id.to_owned(), |fragment| format!("{id}#{fragment}")))
    }
}

impl Place {
    /// The Content State that opens its resource, encoded for the `iiif-content` parameter. None if no viewer could find the resource.
    pub fn content_state(&self) -> Option<String> {
        let manifest = self.manifest.iri.as_deref();
        let (id, class) = match &self.opening {
            Opening::Manifest => (manifest?.to_owned(), "Manifest"),
            Opening::Canvas(id) => (in_seconds(id), "Canvas"),
            Opening::Range(id) => (id.clone(), "Range"),
            Opening::Collection(id) => (id.clone(), "Collection"),
        };
        let mut target = json!({"id": as_uri(&id), "type": class});
        if let Some(manifest) = manifest.filter(|_| class != "Manifest") {
            target["partOf"] = json!([{"id": as_uri(manifest), "type": "Manifest"}]);
        }
        Some(encode(&target.to_string()))
    }
}

/// Section 6.2 allows URIs only, so what is not ASCII is percent-encoded, as in RFC 3987, 3.1.
fn as_uri(iri: &str) -> String {
    utf8_percent_encode(iri, CONTROLS).to_string()
}

fn encode(text: &str) -> String {
    URL_SAFE_NO_PAD.encode(utf8_percent_encode(text, URI_COMPONENT).to_string())
}

/// The id of a Canvas, with any times in its fragment as seconds. Media Fragments allow `t=00:12:35`, but viewers do not.
fn in_seconds(id: &str) -> String {
    let Some((canvas, fragment)) = id.split_once('#') else { return id.to_owned() };
    let parts: Vec<String> =
        fragment.split('&').map(|part| times_in_seconds(part).unwrap_or_else(|| part.to_owned())).collect();
    format!("{canvas}#{}", parts.join("&"))
}

/// `t=755` for `t=00:12:35`. None for any other part of a fragment.
fn times_in_seconds(part: &str) -> Option<String> {
    let times = part.strip_prefix("t=").filter(|times| times.contains(':'))?;
    let times: Vec<String> = times.trim_start_matches("npt:").split(',').map(seconds).collect::<Option<_>>()?;
    Some(format!("t={}", times.join(",")))
}

/// The open end of an interval stays empty.
fn seconds(clock_time: &str) -> Option<String> {
    if clock_time.is_empty() {
        return Some(String::new());
    }
    let mut total = 0.0;
    for part in clock_time.split(':') {
        total = total * 60.0 + part.parse::<f64>().ok()?;
    }
    Some(total.to_string())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn encoding_is_that_of_the_specification_s_javascript() {
        // btoa(encodeURIComponent(text)), made URL-safe and without padding.
        assert_eq!(
            encode(r#"{"id":"https://é.example/(a)~?#"}"#),
            "JTdCJTIyaWQlMjIlM0ElMjJodHRwcyUzQSUyRiUyRiVDMyVBOS5leGFtcGxlJTJGKGEpfiUzRiUyMyUyMiU3RA"
        );
    }

    #[test]
    fn clock_times_become_seconds() {
        assert_eq!(in_seconds("c#xywh=1,2,3,4&t=00:12:35,00:26:30.5"), "c#xywh=1,2,3,4&t=755,1590.5");
        assert_eq!(in_seconds("c#t=npt:,01:00"), "c#t=,60");
    }
}
