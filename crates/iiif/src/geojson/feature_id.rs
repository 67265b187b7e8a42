//! The ids of Features and Feature Collections.

use placegraph_jsonld::iri;
use placegraph_jsonld::json::Value;
use placegraph_text::digest::Digest;
use placegraph_text::quoting::Quoted;

use super::Standard;
use crate::checker::Checker;
use crate::finding::rule;
use crate::model::Id;
use crate::presentation::id_value;

rule! {
    /// In `navPlace`, the id of a Feature or Feature Collection is not an HTTP(S) URL.
    ///
    /// The extension requires one, if there is an id at all. JSON-LD processors drop a Feature whose id is relative,
    /// and refuse a document in which it is a number.
    ///
    /// The place is kept.
    FEATURE_ID = "feature-id", Error;

    /// One Feature id is given to different geometries, in one document or in several that are read together.
    ///
    /// In RDF they become one Feature with all those geometries, so other tools show each resource at all of them.
    ///
    /// They stay separate places, because a place is never named after its Feature.
    FEATURE_ID_REUSED = "feature-id-reused", Warning
}

/// Reports the id of a Feature or Feature Collection in `navPlace`, if it is not an HTTP(S) URL.
pub(crate) fn check_feature_id<'a>(check: &mut Checker<'a>, object: &Value<'a>, standard: Standard) {
    let Some(id) = id_value(object) else { return };
    let Some(text) = id.as_text().filter(|text| !text.trim().is_empty()) else { return };
    if standard == Standard::NavPlace && !iri::is_http(text.trim()) {
        let cost = if iri::has_scheme(text) {
            "as navPlace requires"
        } else {
            "so JSON-LD processors will lose this location"
        };
        let problem = format!("The id {} is not an HTTP(S) URL, {cost}.", Quoted(text));
        check.report(&FEATURE_ID, id.span, problem).advise("Write a full URL, or leave the id out.");
        check.reported.push(id.span);
    }
}

/// Reports a Feature id that this document or another has given to a different geometry. `geometry` is the digest of
/// the WKT.
pub(super) fn check_id_reuse<'a>(check: &mut Checker<'a>, id: Id<'a>, geometry: Digest) {
    let first = *check.feature_ids.entry(id.written).or_insert(geometry);
    let elsewhere = match check.linked.other_use(id.written, geometry) {
        _ if first != geometry => "earlier in this document".to_owned(),
        Some(source) => format!("in {source}"),
        None => return,
    };
    let problem = format!(
        "The Feature id {} has a different geometry {elsewhere}, so RDF tools will merge the two.",
        Quoted(id.written)
    );
    check.report(&FEATURE_ID_REUSED, id.span, problem).advise("Give each Feature its own id, or none.");
}
