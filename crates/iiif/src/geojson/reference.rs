//! GeoJSON that is in another document.

use placegraph_jsonld::iri;
use placegraph_jsonld::json::Value;
use placegraph_text::quoting::Quoted;
use rustc_hash::FxHashMap;

use super::bbox::shape_of_bbox;
use super::feature::{foreign_features, to_located};
use super::member::FEATURE_MEMBER;
use super::position::check_null_island;
use crate::checker::Checker;
use crate::finding::{Severity, rule};
use crate::link::Topic;
use crate::model::{Id, LocatedFeature};

rule! {
    /// Referenced GeoJSON, in `navPlace`, a service or an Annotation, is not among the inputs, and was not fetched.
    ///
    /// That is valid, but its places are missing from this run.
    ///
    /// They appear once the Feature Collection is given too, before or after the document that refers to it.
    NAVPLACE_UNRESOLVED = "navplace-unresolved", Note
}

/// The GeoJSON documents that one document refers to, and their Features.
#[derive(Default)]
pub(crate) struct ReferencedGeoJson<'a> {
    /// What relative references are resolved against.
    base: Option<&'a str>,
    /// The URL in each reference, whether or not its document is at hand.
    urls: Vec<&'a str>,
    /// The Features of each document that has been followed, so that it is parsed only once.
    followed: FxHashMap<&'a str, Vec<LocatedFeature<'a>>>,
}

impl<'a> ReferencedGeoJson<'a> {
    /// References are resolved against the document's base or, if it has none, against its id.
    pub(crate) fn new(base: Option<&'a str>, document_id: Option<Id<'a>>) -> Self {
        Self { base: base.or(document_id.map(|id| id.written)), ..Self::default() }
    }

    /// The URLs that have been referred to, in order. One may come twice.
    pub(crate) fn urls(&self) -> &[&'a str] {
        &self.urls
    }

    /// The Features of the GeoJSON document that `id` refers to. If that is not at hand, this is reported.
    pub(crate) fn follow(&mut self, check: &mut Checker<'a>, id: Id<'a>) -> Vec<LocatedFeature<'a>> {
        let url = iri::mend(id.written, self.base).map_or(id.written, |url| check.bump.alloc_str(&url));
        self.urls.push(url);
        if !self.followed.contains_key(url) {
            let text = check.linked.text(Topic::GeoJson, url);
            let Some(features) = text.and_then(|text| foreign_features(check, text)) else {
                let problem = format!("The places are in {}, which is not among the inputs.", Quoted(url));
                check.report(&NAVPLACE_UNRESOLVED, id.span, problem).advise("Give that document too.");
                return Vec::new();
            };
            self.followed.insert(url, features);
        }
        check.copies.copy(&self.followed[url], id.span)
    }

    /// The Features that a service or an Annotation's body refers to. If they are not at hand, its `bbox` stands in.
    pub(crate) fn follow_or_box(
        &mut self,
        check: &mut Checker<'a>,
        reference: &mut Value<'a>,
    ) -> Vec<LocatedFeature<'a>> {
        let earlier_findings = check.findings.0.len();
        let features = Id::of(reference).map(|id| self.follow(check, id)).unwrap_or_default();
        if !features.is_empty() {
            return features;
        }
        let Some(shape) = shape_of_bbox(reference) else { return features };
        // The finding about the box takes the place of the one about the missing document.
        check.findings.0.truncate(earlier_findings);
        let span = reference.get("bbox").map_or(reference.span, |bbox| bbox.span);
        let problem = "This has a `bbox` but no geometry, so other tools will show no location. The box is the place.";
        let advice = "Write the box as a Polygon, or give the GeoJSON document that the id refers to as well.";
        check.report(&FEATURE_MEMBER, span, problem).at_level(Severity::Warning).advise(advice);
        check_null_island(check, &shape.geometry, span);
        vec![to_located(check, reference, shape)]
    }
}
