//! Feature Collections, and values that stand where one belongs.

use placegraph_jsonld::json::{Editor, Value};

use super::bbox::check_bbox;
use super::feature_id::check_feature_id;
use super::member::{check_crs, check_misplaced_members, set_type};
use super::{Standard, collection_of, is_feature, is_geometry};
use crate::checker::Checker;
use crate::finding::rule;
use crate::presentation::has_type;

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

/// Checks and mends the members of an object that has `features`, but not the Features themselves.
pub(crate) fn check_collection<'a>(check: &mut Checker<'a>, collection: &mut Value<'a>, standard: Standard) {
    let rule = standard.rule_for_collections();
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

/// Reports a `navPlace` that is an array, a Feature or a geometry, and makes Feature Collections of it.
pub(crate) fn wrap_in_collection<'a>(check: &mut Checker<'a>, value: &mut Value<'a>) {
    if value.items().is_empty() {
        return;
    }
    let what = if value.is_array() {
        "an array"
    } else if is_feature(value) {
        "a bare Feature"
    } else {
        "a bare geometry"
    };
    let span = value.span;
    let edit = match value.items() {
        [only] if is_collection(only) => check.editor.replace(value, |array| array.items()[0].clone()),
        items if items.iter().all(can_be_merged) => {
            check.editor.replace(value, |old| collection_of(old.items().iter().flat_map(features_of).cloned()))
        }
        _ => {
            // There is no fix. For this reading, each item becomes a collection of its own.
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

/// Whatever in `navPlace` is neither a Feature nor a geometry is taken for a collection, or a reference to one.
fn is_collection(item: &Value<'_>) -> bool {
    !is_feature(item) && !is_geometry(item)
}

/// Whether an item can go into one collection with others. A collection can only if it says nothing of its own, which
/// would be lost.
fn can_be_merged(item: &Value<'_>) -> bool {
    if !is_collection(item) {
        return true;
    }
    item.get("features").is_some_and(Value::is_array)
        && has_type(item, "FeatureCollection")
        && item.members().iter().all(|member| matches!(member.key, "type" | "features"))
}

/// The Features of a collection; or the item itself, if it is a Feature or a geometry.
fn features_of<'v, 'a>(item: &'v Value<'a>) -> &'v [Value<'a>] {
    match item.get("features") {
        Some(features) if is_collection(item) => features.items(),
        _ => std::slice::from_ref(item),
    }
}
