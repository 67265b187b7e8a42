//! Feature Collections, and values that stand where one belongs.

use placegraph_jsonld::json::{Editor, Value};

use super::bbox::check_bbox;
use super::feature_id::check_feature_id;
use super::member::{FEATURE_MEMBER, check_crs, check_misplaced_members, set_type};
use super::{Standard, collection_of, is_feature, is_geometry};
use crate::checker::Checker;
use crate::finding::rule;
use crate::resource::has_type;

rule! {
    /// The value of `navPlace` is not one Feature Collection with an array of Features, but a bare Feature, a geometry,
    /// an array, or something else.
    ///
    /// Viewers look for `features`, and show nothing without it.
    ///
    /// Features and geometries are wrapped in a Feature Collection. Other values give no place.
    NAVPLACE_VALUE = "navplace-value", Error, fixable;

    /// `navPlace` has no Features. An empty GeometryCollection, which is allowed, is only a note.
    ///
    /// The extension says that it should have at least one Feature.
    ///
    /// It gives no place.
    NAVPLACE_EMPTY = "navplace-empty", Warning
}

pub(crate) fn check_collection<'a>(check: &mut Checker<'a>, collection: &mut Value<'a>, standard: Standard) {
    let rule = if standard == Standard::NavPlace { &NAVPLACE_VALUE } else { &FEATURE_MEMBER };
    check_feature_id(check, collection, standard);
    check_crs(check, collection);
    check_bbox(check, collection);
    check_misplaced_members(check, collection, &["geometry", "coordinates", "geometries"]);
    if !has_type(collection, "FeatureCollection") {
        let edit = set_type(check, collection, "FeatureCollection");
        let problem = "This has `features`, but its type is not FeatureCollection, so viewers will skip it.";
        check.report(rule, collection.span, problem).advise("Write \"type\": \"FeatureCollection\".").fixed_by(edit);
    }
    if let Some(features) = collection.get_mut("features").filter(|features| features.is_object()) {
        let edit = check.editor.replace(features, |feature| Value::array([feature]));
        let problem = "`features` is not an array, so viewers will show no location.";
        check.report(rule, features.span, problem).advise("Put the Feature in square brackets.").fixed_by(edit);
    }
}

pub(crate) fn report_empty<'a>(check: &mut Checker<'a>, value: &Value<'a>) {
    let problem = "navPlace has no Features, so it locates nothing.";
    check.report(&NAVPLACE_EMPTY, value.span, problem).advise("Add a Feature, or leave navPlace out.");
}

pub(crate) fn wrap_in_collection<'a>(check: &mut Checker<'a>, value: &mut Value<'a>) {
    if value.items().is_empty() {
        return;
    }
    let what = match () {
        () if value.is_array() => "an array",
        () if is_feature(value) => "a bare Feature",
        () => "a bare geometry",
    };
    let span = value.span;
    let is_collection = |item: &Value<'_>| !is_feature(item) && !is_geometry(item);
    // Merging collections is a fix only if they say nothing of their own that it would lose.
    let is_plain = |item: &Value<'_>| {
        item.get("features").is_some_and(Value::is_array)
            && has_type(item, "FeatureCollection")
            && item.members().iter().all(|member| matches!(member.key, "type" | "features"))
    };
    let edit = match value.items() {
        [only] if is_collection(only) => check.editor.replace(value, |array| array.items()[0].clone()),
        items if items.iter().all(|item| !is_collection(item) || is_plain(item)) => {
            check.editor.replace(value, |old| {
                let features = old.items().iter().flat_map(|item| {
                    item.get("features")
                        .filter(|_| is_collection(item))
                        .map_or(std::slice::from_ref(item), Value::items)
                });
                collection_of(features.cloned())
            })
        }
        _ => {
            for item in value.items_mut().iter_mut().filter(|item| !is_collection(item)) {
                Editor::TREE_ONLY.replace(item, |item| collection_of([item]));
            }
            None
        }
    };
    let problem = format!("navPlace is {what}, not a Feature Collection, so viewers will show no location.");
    let advice = "Write {\"type\": \"FeatureCollection\", \"features\": […]}.";
    check.report(&NAVPLACE_VALUE, span, problem).advise(advice).fixed_by(edit);
}
