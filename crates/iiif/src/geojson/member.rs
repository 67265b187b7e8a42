//! The members that Features and other GeoJSON objects must, and must not, have.

use placegraph_jsonld::json::{Edit, Kind, Span, Value};
use placegraph_text::quoting::Quoted;

use super::is_geometry;
use crate::checker::Checker;
use crate::finding::rule;
use crate::presentation::has_type;

rule! {
    /// A Feature lacks `type`, `properties` or `geometry`, or its `properties` is not an object. The last two may be
    /// null, but RFC 7946 requires the keys. Or a GeoJSON object has a member of another kind of object, such as
    /// `coordinates` on a Feature, or a malformed `bbox`.
    ///
    /// Strict GeoJSON readers refuse the whole collection.
    ///
    /// The missing member is supplied: `{}` for `properties`, and null for `geometry`. A member of another
    /// kind of object gives no place. A `bbox` is the place only where there is no `geometry` key at all.
    FEATURE_MEMBER = "feature-member", Error, fixable;

    /// GeoJSON has a `crs` that is not WGS 84 longitude and latitude.
    ///
    /// RFC 7946 removed that member, and navPlace is always in WGS 84, so readers ignore it and may put the place
    /// somewhere else.
    ///
    /// The coordinates are read as WGS 84 if they are within its range.
    GEOJSON_CRS = "geojson-crs", Warning
}

/// As the position of a new member, this puts it after all the others.
const AT_THE_END: usize = usize::MAX;

/// Reports any of `keys` on an object. RFC 7946 section 7.1 keeps each of them to one kind of object, and no reader
/// looks for it on another.
pub(super) fn check_misplaced_members<'a>(check: &mut Checker<'a>, object: &Value<'a>, keys: &[&str]) {
    for member in object.members().iter().filter(|member| keys.contains(&member.key) && !member.value.is_null()) {
        let problem = format!("`{}` does not belong on this kind of object, so it locates nothing.", member.key);
        let advice = "Give each location a Feature of its own, with the coordinates in its `geometry`.";
        check.report(&FEATURE_MEMBER, member.key_span, problem).advise(advice);
        check.reported.push(member.key_span);
    }
}

/// Reports a `crs`, the member of the 2008 specification, unless it names WGS 84.
pub(super) fn check_crs<'a>(check: &mut Checker<'a>, object: &Value<'a>) {
    let Some(member) = object.member("crs").filter(|member| !member.value.is_null()) else { return };
    let properties = member.value.get("properties");
    let name = properties
        .and_then(|properties| properties.get("name").or(properties.get("code")))
        .unwrap_or(&member.value)
        .as_text()
        .unwrap_or("?");
    let code = name.trim().rsplit([':', '/', '#']).next().unwrap_or_default();
    if !["CRS84", "CRS84h", "84", "4326", "4979"].contains(&code) {
        let problem =
            format!("The `crs` {} is ignored, and the coordinates are taken for WGS 84 degrees.", Quoted(name));
        check.report(&GEOJSON_CRS, member.key_span, problem).advise("Convert them to WGS 84, and remove `crs`.");
        check.reported.push(member.key_span);
    }
}

/// Sets an object's type, under whichever key it has for that.
pub(super) fn set_type<'a>(check: &mut Checker<'a>, object: &mut Value<'a>, name: &'a str) -> Option<Edit> {
    match ["type", "@type"].into_iter().find(|key| object.has(key)) {
        Some(key) => check.editor.replace(object.get_mut(key)?, |_| Value::string(name)),
        None => check.editor.insert(object, 0, "type", Value::string(name)),
    }
}

/// Reports a fault in the members of a Feature. `problem` continues "The Feature …".
pub(super) fn report_member(check: &mut Checker<'_>, span: Span, problem: &str, advice: &str, edit: Option<Edit>) {
    let problem = format!("The Feature {problem}, so strict GeoJSON readers will refuse it.");
    check.report(&FEATURE_MEMBER, span, problem).advise(advice).fixed_by(edit);
}

/// Checks and mends a Feature's `type` and `properties`.
pub(super) fn check_type_and_properties<'a>(check: &mut Checker<'a>, feature: &mut Value<'a>) {
    if !has_type(feature, "Feature") {
        let edit = set_type(check, feature, "Feature");
        report_member(check, feature.span, "lacks the type Feature", "Write \"type\": \"Feature\".", edit);
    }
    match feature.get_mut("properties") {
        None => {
            let position = feature.members().iter().position(|member| member.key == "geometry").unwrap_or(AT_THE_END);
            let edit = check.editor.insert(feature, position, "properties", Value::object([]));
            report_member(check, feature.span, "has no `properties`", "Add \"properties\": {}.", edit);
        }
        Some(properties) if !properties.is_object() && !properties.is_null() => {
            let problem = format!("has {} as its `properties`", properties.describe());
            // PHP writes an empty object as [].
            let is_empty = properties.items().is_empty();
            let edit = if is_empty { check.editor.replace(properties, |_| Value::object([])) } else { None };
            report_member(check, properties.span, &problem, "Write an object.", edit);
        }
        Some(_) => {}
    }
}

/// Checks and mends the three members that every Feature must have.
pub(crate) fn check_feature_members<'a>(check: &mut Checker<'a>, feature: &mut Value<'a>) {
    check_type_and_properties(check, feature);
    if feature.has("geometry") {
        return;
    }
    let problem = "has no `geometry` and locates nothing";
    if has_misplaced_geometry(feature) {
        // There is no fix: supplying null would silence the one sign of the mistake.
        report_member(check, feature.span, problem, "Put its type and coordinates under the key `geometry`.", None);
    } else {
        let edit = check.editor.insert(feature, AT_THE_END, "geometry", Value::new(Kind::Null));
        report_member(check, feature.span, problem, "Add one, or \"geometry\": null.", edit);
    }
}

/// Whether a Feature has coordinates itself, or a geometry under a misspelt key or one level too deep.
fn has_misplaced_geometry(feature: &Value<'_>) -> bool {
    let holds_geometry =
        |value: &Value<'_>| is_geometry(value) || value.members().iter().any(|member| is_geometry(&member.value));
    feature.has("coordinates") || feature.members().iter().any(|member| holds_geometry(&member.value))
}
