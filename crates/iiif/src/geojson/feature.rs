//! Reading Features, wherever they stand.

use std::rc::Rc;

use placegraph_geometry::Shape;
use placegraph_jsonld::iri;
use placegraph_jsonld::json::{self, Editor, Span, Value};
use placegraph_text::digest::Digest;
use placegraph_text::quoting::Quoted;

use super::bbox::{check_bbox, shape_of_bbox};
use super::collection::{NAVPLACE_VALUE, check_collection};
use super::feature_id::{check_feature_id, check_id_reuse};
use super::geometry::read_geometry;
use super::member::{
    FEATURE_MEMBER, check_crs, check_feature_members, check_misplaced_members, check_type_and_properties, report_member,
};
use super::position::{check_null_island, invalid_geometry};
use super::{Standard, feature_of, is_feature, is_geometry};
use crate::checker::Checker;
use crate::geography::Located;
use crate::identifier::identify;
use crate::label;
use crate::resource::{Id, types};

/// Checks a Feature Collection, a Feature or a geometry, and gives the Features that are located.
pub(crate) fn read_features<'a>(
    check: &mut Checker<'a>,
    value: &mut Value<'a>,
    standard: Standard,
) -> Vec<Located<'a>> {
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
pub(crate) fn features_in_text<'a>(check: &mut Checker<'a>, text: &Value<'a>) -> Vec<Located<'a>> {
    let mark = check.findings.0.len();
    let features = text.as_str().and_then(|text| parsed_features(check, text)).unwrap_or_default();
    check.findings.0[mark..].iter_mut().for_each(|finding| finding.span = text.span);
    if features.is_empty() && check.findings.0.len() == mark {
        let advice = "Write the GeoJSON itself, as an object.";
        invalid_geometry::<()>(check, text.span, "This text is not GeoJSON with a geometry", advice);
    }
    features
}

/// The located Features of another document. Its faults are reported when it is read itself.
pub(crate) fn foreign_features<'a>(check: &mut Checker<'a>, text: &'a str) -> Option<Vec<Located<'a>>> {
    let mark = check.findings.0.len();
    let features = parsed_features(check, text);
    check.findings.0.truncate(mark);
    features
}

/// The findings that this adds have spans in `text`, not in the document.
fn parsed_features<'a>(check: &mut Checker<'a>, text: &'a str) -> Option<Vec<Located<'a>>> {
    let mut root = json::parse(text, check.bump).ok()?.root;
    let mark = check.reported.len();
    let own = (std::mem::replace(&mut check.editor, Editor::TREE_ONLY), std::mem::take(&mut check.feature_ids));
    let mut features: Vec<_> =
        root.items_mut().iter_mut().flat_map(|item| read_features(check, item, Standard::Rfc7946)).collect();
    (check.editor, check.feature_ids) = own;
    check.reported.truncate(mark);
    for located in &mut features {
        located.feature =
            located.feature.filter(|id| iri::is_valid(id.written)).map(|id| Id { span: Span::default(), ..id });
    }
    Some(features)
}

fn read_member<'a>(check: &mut Checker<'a>, member: &mut Value<'a>, standard: Standard) -> Vec<Located<'a>> {
    let rule = if standard == Standard::NavPlace { &NAVPLACE_VALUE } else { &FEATURE_MEMBER };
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

fn read_bare_geometry<'a>(check: &mut Checker<'a>, geometry: &mut Value<'a>) -> Option<Located<'a>> {
    let shape = read_geometry(check, geometry)?;
    check_null_island(check, &shape.geometry, geometry.span);
    Some(Located::of(shape, check.bump))
}

fn read_feature<'a>(check: &mut Checker<'a>, feature: &mut Value<'a>, standard: Standard) -> Option<Located<'a>> {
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

pub(super) fn to_located<'a>(check: &mut Checker<'a>, feature: &mut Value<'a>, shape: Shape) -> Located<'a> {
    let wkt = check.bump.alloc_str(&shape.to_wkt());
    let properties = feature.get("properties");
    let members = properties.map_or(&[][..], Value::members);
    let named = |key: &'static str| members.iter().filter(move |member| member.key.eq_ignore_ascii_case(key));
    // A table's empty column is exported as null, and must not hide the next.
    let labels = (["label", "name", "title"].into_iter().flat_map(named).map(|member| &member.value))
        .chain(feature.get("label"))
        .map(|label| label::read(Some(label), check.bump))
        .find(|labels| !labels.is_empty())
        .unwrap_or_default();
    let properties =
        properties.filter(|properties| properties.members().iter().any(|member| member.key != "label")).cloned();
    Located { feature: Some(identify(check, feature)), shape, wkt, labels, properties: properties.map(Rc::new) }
}
