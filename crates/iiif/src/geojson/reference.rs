//! GeoJSON that is in another document.

use placegraph_jsonld::iri;
use placegraph_jsonld::json::Value;
use placegraph_text::quoting::Quoted;

use super::bbox::shape_of_bbox;
use super::feature::{foreign_features, to_located};
use super::member::FEATURE_MEMBER;
use super::position::check_null_island;
use crate::checker::Checker;
use crate::finding::{Severity, rule};
use crate::geography::{Geography, Located};
use crate::link::Topic;
use crate::resource::Id;

rule! {
    /// Referenced GeoJSON, in `navPlace`, a service or an Annotation, is not among the inputs, and was not fetched.
    ///
    /// That is valid, but its places are missing from this run.
    ///
    /// They appear once the Feature Collection is given too, before or after the document that refers to it.
    NAVPLACE_UNRESOLVED = "navplace-unresolved", Note
}

/// The Features of a GeoJSON document that this one refers to.
pub fn follow<'a>(check: &mut Checker<'a>, geography: &mut Geography<'a>, id: Id<'a>) -> Vec<Located<'a>> {
    let base = check.base.or(geography.id.map(|id| id.written));
    let url = iri::mend(id.written, base).map_or(id.written, |url| check.bump.alloc_str(&url));
    geography.references.push(url);
    if !geography.followed.contains_key(url) {
        let Some(features) = check.linked.text(Topic::GeoJson, url).and_then(|text| foreign_features(check, text))
        else {
            let problem = format!("The places are in {}, which is not among the inputs.", Quoted(url));
            check.report(&NAVPLACE_UNRESOLVED, id.span, problem).advise("Give that document too.");
            return Vec::new();
        };
        geography.followed.insert(url, features);
    }
    geography.copies.of(&geography.followed[url], id.span)
}

/// The Features that a service or an Annotation's body refers to. If they are not at hand, its `bbox` stands in.
pub(crate) fn follow_or_box<'a>(
    check: &mut Checker<'a>,
    geography: &mut Geography<'a>,
    reference: &mut Value<'a>,
) -> Vec<Located<'a>> {
    let mark = check.findings.0.len();
    let features = Id::of(reference).map(|id| follow(check, geography, id)).unwrap_or_default();
    let Some(shape) = shape_of_bbox(reference).filter(|_| features.is_empty()) else { return features };
    check.findings.0.truncate(mark);
    let span = reference.get("bbox").map_or(reference.span, |bbox| bbox.span);
    let problem = "This has a `bbox` but no geometry, so other tools will show no location. The box is the place.";
    let advice = "Write the box as a Polygon, or give the GeoJSON document that the id refers to as well.";
    check.report(&FEATURE_MEMBER, span, problem).at_level(Severity::Warning).advise(advice);
    check_null_island(check, &shape.geometry, span);
    vec![to_located(check, reference, shape)]
}
