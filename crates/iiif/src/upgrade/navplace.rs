//! GeoJSON services as navPlace, which is one Feature Collection.

use placegraph_jsonld::json::Value;

use super::Upgrader;
use super::ids::http_id;
use super::objects::{NewObject, OldObject};
use crate::geojson;

impl<'a> Upgrader<'a> {
    /// One Feature Collection with the Features of all these GeoJSON objects.
    pub(super) fn nav_place(&mut self, objects: &[&'a Value<'a>]) -> Option<Value<'a>> {
        let first = *objects.first()?;
        self.has_nav_place = true;
        if objects.len() == 1 && !geojson::has_content_key(first) {
            // This navPlace only refers to its Features.
            return Some(first.clone());
        }
        let mut features = Vec::new();
        let mut id = None;
        for &object in objects {
            if !object.has("features") && geojson::has_content_key(object) {
                features.push(self.feature(object));
                continue;
            }
            let mut old = OldObject::new(object, "a Feature Collection");
            if !object.has("features") {
                self.warn(
                    object.span,
                    "a navPlace that only refers to its Features cannot be merged, so it is left out",
                );
            }
            id = id.or(http_id(&old));
            features.extend(old.take_all(&["features"]).into_iter().map(|feature| self.feature(feature)));
            old.take("profile");
            self.report_rest(old);
        }
        let id = id.unwrap_or_else(|| self.new_id("feature-collection"));
        let mut collection = NewObject::new(Some(id), "FeatureCollection");
        collection.set("features", Value::array(features));
        Some(collection.into())
    }

    /// The Feature for a Feature, or for a bare geometry.
    fn feature(&mut self, object: &'a Value<'a>) -> Value<'a> {
        let mut old = OldObject::new(object, "a Feature");
        old.take("profile");
        let mut new = NewObject::new(Some(self.own_or_new_id(&old, "feature")), "Feature");
        let mut properties = NewObject::default();
        // A service may have its label beside its properties. In navPlace, these two are language maps.
        let written = old.take_if("properties", |value| value.is_object().then(|| value.members())).unwrap_or_default();
        for key in ["label", "summary"] {
            let mut texts = old.take_all(&[key]);
            texts.extend(written.iter().filter(|member| member.key == key).map(|member| &member.value));
            properties.set_some(key, self.language_map(&texts));
        }
        for member in written.iter().filter(|member| !matches!(member.key, "label" | "summary")) {
            properties.set(member.key, member.value.clone());
        }
        new.set("properties", properties);

        let geometry = if geojson::is_geometry(object) {
            let mut geometry = NewObject::new(None, old.written_type);
            for key in ["coordinates", "geometries"] {
                geometry.set_some(key, old.take(key).cloned());
            }
            Some(geometry.into())
        } else {
            old.take("geometry").map(with_plain_type)
        };
        if geometry.is_none() {
            self.fail(object.span, "a Feature of navPlace must have a geometry");
        }
        new.set_some("geometry", geometry);
        // GeoJSON allows any further member.
        for member in old.into_rest() {
            if !new.has(member.key) {
                new.set(member.key, member.value.clone());
            } else {
                self.warn(
                    member.key_span,
                    format!("the `{}` of a Feature cannot be used, so it is left out", member.key),
                );
            }
        }
        new.into()
    }
}

/// A geometry with `type` in place of `@type`.
fn with_plain_type<'a>(geometry: &Value<'a>) -> Value<'a> {
    if !geometry.has("@type") || geometry.has("type") {
        return geometry.clone();
    }
    let renamed = |key| if key == "@type" { "type" } else { key };
    Value::object(geometry.members().iter().map(|member| (renamed(member.key), member.value.clone())))
}
