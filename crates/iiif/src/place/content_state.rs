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
    /// With the region or moment as a fragment.
    Canvas(String),
    Range(String),
    Collection(String),
}

impl Opening {
    pub fn canvas(id: &str, fragment: Option<&str>) -> Self {
        Self::Canvas(fragment.map_or_else(|| id.to_owned(), |fragment| format!("{id}#{fragment}")))
    }
}

impl Place {
    /// Encoded for the `iiif-content` parameter. None if no viewer could find the resource.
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

/// Media Fragments allow `t=00:12:35`, but viewers read only seconds.
fn in_seconds(id: &str) -> String {
    let seconds = |time: &str| match time {
        "" => Some(String::new()),
        _ => time
            .split(':')
            .try_fold(0.0, |total, part| Some(total * 60.0 + part.parse::<f64>().ok()?))
            .map(|total| total.to_string()),
    };
    let convert = |part: &str| {
        let times = part.strip_prefix("t=").filter(|times| times.contains(':'))?;
        let times: Option<Vec<String>> = times.trim_start_matches("npt:").split(',').map(seconds).collect();
        Some(format!("t={}", times?.join(",")))
    };
    let Some((canvas, fragment)) = id.split_once('#') else { return id.to_owned() };
    let parts: Vec<String> = fragment.split('&').map(|part| convert(part).unwrap_or_else(|| part.to_owned())).collect();
    format!("{canvas}#{}", parts.join("&"))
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
