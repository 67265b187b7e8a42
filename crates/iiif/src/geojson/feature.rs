//! Reading Features, wherever they stand.

use std::rc::Rc;

use bumpalo::Bump;
use placegraph_geometry::Shape;
use placegraph_jsonld::iri;
use placegraph_jsonld::json::{self, Editor, Value};
use placegraph_text::digest::Digest;
use placegraph_text::quoting::Quoted;

use super::bbox::{check_bbox, shape_of_bbox};
use super::collection::check_collection;
use super::feature_id::{check_feature_id, check_id_reuse};
use super::geometry::read_geometry;
use super::member::{
    FEATURE_MEMBER, check_crs, check_feature_members, check_misplaced_members, check_type_and_properties, report_member,
};
use super::position::{check_null_island, invalid_geometry};
use super::{Standard, feature_of, is_feature, is_geometry};
use crate::checker::Checker;
use crate::model::{Id, Label, LocatedFeature, label};
use crate::presentation::types;
use crate::walk::identifier::identify;

/// Checks a Feature Collection, a Feature or a geometry, and gives the Features that are located.
pub(crate) fn read_features<'a>(
    check: &mut Checker<'a>,
    value: &mut Value<'a>,
    standard: Standard,
) -> Vec<LocatedFeature<'a>> {
    if !value.has("features") {
        let located =
            if is_geometry(value) { read_bare_geometry(check, value) } else { read_feature(check, value, standard) };
        return located.into_iter().collect();
    }
    check_collection(check, value, standard);
    let features = value.list_mut("features");
    features.iter_mut().flat_map(|feature| read_member(check, feature, standard)).collect()
}

/// The located Features of GeoJSON that is written as a string. Its faults are reported at that string.
pub(crate) fn features_in_text<'a>(check: &mut Checker<'a>, text: &Value<'a>) -> Vec<LocatedFeature<'a>> {
    let earlier_findings = check.findings.0.len();
    let features = text.as_str().and_then(|text| parsed_features(check, text)).unwrap_or_default();
    for finding in &mut check.findings.0[earlier_findings..] {
        finding.span = text.span;
    }
    if features.is_empty() && check.findings.0.len() == earlier_findings {
        let advice = "Write the GeoJSON itself, as an object.";
        invalid_geometry::<()>(check, text.span, "This text is not GeoJSON with a geometry", advice);
    }
    features
}

/// The located Features of another document. Its faults are reported when it is read itself.
pub(crate) fn foreign_features<'a>(check: &mut Checker<'a>, text: &'a str) -> Option<Vec<LocatedFeature<'a>>> {
    let earlier_findings = check.findings.0.len();
    let features = parsed_features(check, text);
    check.findings.0.truncate(earlier_findings);
    features
}

/// The located Features of a text of GeoJSON, or none if it is not JSON. The findings that this adds have spans in
/// `text`, not in the document, so the caller must move or drop them.
fn parsed_features<'a>(check: &mut Checker<'a>, text: &'a str) -> Option<Vec<LocatedFeature<'a>>> {
    let mut root = json::parse(text, check.bump).ok()?.root;
    // Nothing that belongs to `text` may stay in the checker: no edits, no Feature ids and no reported spans.
    let earlier_reported = check.reported.len();
    let own_editor = std::mem::replace(&mut check.editor, Editor::TREE_ONLY);
    let own_feature_ids = std::mem::take(&mut check.feature_ids);
    let mut features: Vec<_> =
        root.items_mut().iter_mut().flat_map(|item| read_features(check, item, Standard::Rfc7946)).collect();
    check.editor = own_editor;
    check.feature_ids = own_feature_ids;
    check.reported.truncate(earlier_reported);
    for feature in &mut features {
        feature.id = feature.id.filter(|id| iri::is_valid(id.written)).map(|id| Id::without_span(id.written));
    }
    Some(features)
}

/// Reads one item of `features`, which should be a Feature, but may be a bare geometry or another collection.
fn read_member<'a>(check: &mut Checker<'a>, member: &mut Value<'a>, standard: Standard) -> Vec<LocatedFeature<'a>> {
    let rule = standard.rule_for_collections();
    if member.is_array() || member.has("features") {
        let problem = "`features` holds another collection, not a Feature, so viewers will skip it.";
        check.report(rule, member.span, problem).advise("List its Features directly.");
        return member.items_mut().iter_mut().flat_map(|inner| read_features(check, inner, standard)).collect();
    }
    if is_geometry(member) {
        let edit = check.editor.replace(member, feature_of);
        let problem = "`features` holds a bare geometry, not a Feature, so viewers will skip it.";
        check.report(rule, member.span, problem).advise("Make it the `geometry` of a Feature.").fixed_by(edit);
    }
    read_feature(check, member, standard).into_iter().collect()
}

fn read_bare_geometry<'a>(check: &mut Checker<'a>, geometry: &mut Value<'a>) -> Option<LocatedFeature<'a>> {
    let shape = read_geometry(check, geometry)?;
    check_null_island(check, &shape.geometry, geometry.span);
    Some(LocatedFeature::of(shape, check.bump))
}

/// Checks a Feature, and returns it if it has a geometry, or a `bbox` that can stand in for one.
fn read_feature<'a>(
    check: &mut Checker<'a>,
    feature: &mut Value<'a>,
    standard: Standard,
) -> Option<LocatedFeature<'a>> {
    if !is_feature(feature) && (types(feature).next().is_some() || !feature.is_object()) {
        let what = types(feature).next().map_or(feature.describe().to_owned(), |name| Quoted(name).to_string());
        let problem = format!("This is {what} where a Feature belongs, so it locates nothing.");
        let advice = "Write an object with \"type\": \"Feature\", `properties` and `geometry`.";
        check.report(&FEATURE_MEMBER, feature.span, problem).advise(advice);
        return None;
    }
    check_feature_id(check, feature, standard);
    check_crs(check, feature);
    check_bbox(check, feature);
    if feature.has("geometry") {
        check_misplaced_members(check, feature, &["coordinates", "geometries"]);
    }
    let shape = if !feature.has("geometry")
        && let Some(shape) = shape_of_bbox(feature)
    {
        check_type_and_properties(check, feature);
        let advice = "Write the box as a Polygon. Until then, the box is the place.";
        report_member(check, feature.span, "has a `bbox` but no `geometry`", advice, None);
        shape
    } else {
        check_feature_members(check, feature);
        read_geometry(check, feature.get_mut("geometry").filter(|geometry| !geometry.is_null())?)?
    };
    check_null_island(check, &shape.geometry, feature.get("geometry").unwrap_or(feature).span);
    let id = Id::of(feature).filter(|id| standard == Standard::NavPlace || iri::has_scheme(id.written));
    let located = to_located(check, feature, shape);
    if let Some(id) = id {
        check_id_reuse(check, id, Digest::of(&[located.wkt.as_bytes()]));
    }
    Some(located)
}

/// Joins a shape with the id, labels and properties of its Feature. A Feature without an id is given a blank node
/// label.
pub(super) fn to_located<'a>(check: &mut Checker<'a>, feature: &mut Value<'a>, shape: Shape) -> LocatedFeature<'a> {
    let wkt = check.bump.alloc_str(&shape.to_wkt());
    let labels = labels_of(feature, check.bump);
    let has_more_than_label = |properties: &&Value<'a>| properties.members().iter().any(|member| member.key != "label");
    let properties = feature.get("properties").filter(has_more_than_label).cloned().map(Rc::new);
    LocatedFeature { id: Some(identify(check, feature)), shape, wkt, labels, properties }
}

/// The first of a Feature's properties `label`, `name` and `title`, in any case, that has text; or else its own
/// `label`.
fn labels_of<'a>(feature: &Value<'a>, bump: &'a Bump) -> &'a [Label<'a>] {
    let properties = feature.get("properties").map_or(&[][..], Value::members);
    for key in ["label", "name", "title"] {
        for property in properties.iter().filter(|property| property.key.eq_ignore_ascii_case(key)) {
            let labels = label::read(Some(&property.value), bump);
            // A table's empty column is exported as null, and must not hide the next column.
            if !labels.is_empty() {
                return labels;
            }
        }
    }
    label::read(feature.get("label"), bump)
}
