//! Features and Feature Collections.

use std::rc::Rc;

use super::{Standard, bbox, feature_of, is_feature, is_geometry};
use crate::digest::Digest;
use crate::finding::rule;
use crate::geometry::Shape;
use crate::iiif::label;
use crate::iiif::navplace::NAVPLACE_VALUE;
use crate::iiif::place::Located;
use crate::iiif::resource::{Id, has_type, id_value, types};
use crate::iiif::walk::Walk;
use crate::iri;
use crate::json::{self, Editor, Kind, Span, Value};
use crate::quoting::Quoted;

rule! {
    /// In `navPlace`, the id of a Feature or Feature Collection is not an HTTP(S) URL.
    ///
    /// The extension requires one, if there is an id at all. JSON-LD processors drop a Feature whose id is relative,
    /// and refuse a document in which it is a number.
    ///
    /// The place is kept.
    FEATURE_ID = "feature-id", Error
}

rule! {
    /// One Feature id is given to different geometries, in one document or in several that are read together.
    ///
    /// In RDF they become one Feature with all those geometries, so other tools show each resource at all of them.
    ///
    /// They stay separate places, because a place is never named after its Feature.
    FEATURE_ID_REUSED = "feature-id-reused", Warning
}

rule! {
    /// A Feature lacks `type`, `properties` or `geometry`, or its `properties` is not an object. The last two may be
    /// null, but RFC 7946 requires the keys. Or a GeoJSON object has a member of another kind of object, such as
    /// `coordinates` on a Feature, or a malformed `bbox`.
    ///
    /// Strict GeoJSON readers refuse the whole collection.
    ///
    /// The missing member is supplied: `{}` for `properties`, and null for `geometry`. A member of another
    /// kind of object gives no place. A `bbox` is the place only where there is no `geometry` key at all.
    FEATURE_MEMBER = "feature-member", Error, fixable
}

rule! {
    /// GeoJSON has a `crs` that is not WGS 84 longitude and latitude.
    ///
    /// RFC 7946 removed that member, and navPlace is always in WGS 84, so readers ignore it and may put the place
    /// somewhere else.
    ///
    /// The coordinates are read as WGS 84 if they are within its range.
    GEOJSON_CRS = "geojson-crs", Warning
}

impl<'a> Walk<'a, '_> {
    /// Checks a Feature Collection, a Feature or a geometry, and gives the Features that are located.
    pub(in crate::iiif) fn features(&mut self, value: &mut Value<'a>, standard: Standard) -> Vec<Located<'a>> {
        if value.get("features").is_none() {
            let located = if is_geometry(value) { self.bare_geometry(value) } else { self.feature(value, standard) };
            return located.into_iter().collect();
        }
        self.collection(value, standard);
        let features = value.get_mut("features").map(Value::items_mut).unwrap_or_default();
        features.iter_mut().flat_map(|feature| self.member_of_collection(feature, standard)).collect()
    }

    /// The located Features of GeoJSON that is written as a string. Its faults are reported at that string.
    pub(in crate::iiif) fn features_in_text(&mut self, text: &Value<'a>) -> Vec<Located<'a>> {
        let mark = self.findings.0.len();
        let features = text.as_str().and_then(|text| self.parsed_features(text)).unwrap_or_default();
        self.findings.0[mark..].iter_mut().for_each(|finding| finding.span = text.span);
        if features.is_empty() && self.findings.0.len() == mark {
            let advice = "Write the GeoJSON itself, as an object.";
            self.invalid::<()>(text.span, "This text is not GeoJSON with a geometry", advice);
        }
        features
    }

    /// The located Features of another document. Its faults are reported when it is read itself.
    pub(in crate::iiif) fn foreign_features(&mut self, text: &'a str) -> Option<Vec<Located<'a>>> {
        let mark = self.findings.0.len();
        let features = self.parsed_features(text);
        self.findings.0.truncate(mark);
        features
    }

    /// The findings that this adds have spans in `text`, not in the document.
    fn parsed_features(&mut self, text: &'a str) -> Option<Vec<Located<'a>>> {
        let mut root = json::parse(text, self.bump).ok()?.root;
        let mark = self.geography.reported.len();
        let own =
            (std::mem::replace(&mut self.editor, Editor::TREE_ONLY), std::mem::take(&mut self.geography.features));
        let mut features: Vec<_> =
            root.items_mut().iter_mut().flat_map(|item| self.features(item, Standard::Rfc7946)).collect();
        (self.editor, self.geography.features) = own;
        self.geography.reported.truncate(mark);
        for located in &mut features {
            located.feature =
                located.feature.filter(|id| iri::is_valid(id.written)).map(|id| Id { span: Span::default(), ..id });
        }
        Some(features)
    }

    pub(in crate::iiif) fn collection(&mut self, collection: &mut Value<'a>, standard: Standard) {
        let rule = if standard == Standard::NavPlace { &NAVPLACE_VALUE } else { &FEATURE_MEMBER };
        self.feature_id(collection, standard);
        self.crs(collection);
        self.bbox(collection);
        self.astray(collection, &["geometry", "coordinates", "geometries"]);
        if !has_type(collection, "FeatureCollection") {
            let edit = self.set_type(collection, "FeatureCollection");
            (self.findings.add(
                rule,
                collection.span,
                "This has `features`, but its type is not FeatureCollection, so viewers will skip it.",
            ))
            .advise("Write \"type\": \"FeatureCollection\".")
            .fixed_by(edit);
        }
        if let Some(features) = collection.get_mut("features").filter(|features| features.is_object()) {
            let edit = self.editor.replace(features, |feature| Value::array([feature]));
            (self.findings.add(rule, features.span, "`features` is not an array, so viewers will show no location."))
                .advise("Put the Feature in square brackets.")
                .fixed_by(edit);
        }
    }

    /// RFC 7946 section 7.1 keeps these members to one kind of object, and no reader looks for them on another.
    pub(super) fn astray(&mut self, object: &Value<'a>, keys: &[&str]) {
        for member in object.members().iter().filter(|member| keys.contains(&member.key) && !member.value.is_null()) {
            let problem = format!("`{}` does not belong on this kind of object, so it locates nothing.", member.key);
            (self.findings.add(&FEATURE_MEMBER, member.key_span, problem))
                .advise("Give each location a Feature of its own, with the coordinates in its `geometry`.");
            self.geography.reported.push(member.key_span);
        }
    }

    pub(super) fn crs(&mut self, object: &Value<'a>) {
        let Some(member) = object.member("crs").filter(|member| !member.value.is_null()) else { return };
        let properties = member.value.get("properties");
        let name = properties
            .and_then(|properties| properties.get("name").or(properties.get("code")))
            .unwrap_or(&member.value)
            .as_text()
            .unwrap_or("?");
        let code = name.trim().rsplit([':', '/', '#']).next().unwrap_or_default();
        if !["CRS84", "CRS84h", "84", "4326", "4979"].contains(&code) {
            (self.findings.add(
                &GEOJSON_CRS,
                member.key_span,
                format!("The `crs` {} is ignored, and the coordinates are taken for WGS 84 degrees.", Quoted(name)),
            ))
            .advise("Convert them to WGS 84, and remove `crs`.");
            self.geography.reported.push(member.key_span);
        }
    }

    pub(super) fn set_type(&mut self, object: &mut Value<'a>, name: &'a str) -> Option<json::Edit> {
        match ["type", "@type"].into_iter().find(|key| object.get(key).is_some()) {
            Some(key) => self.editor.replace(object.get_mut(key)?, |_| Value::string(name)),
            None => self.editor.insert(object, 0, "type", Value::string(name)),
        }
    }

    fn member_of_collection(&mut self, member: &mut Value<'a>, standard: Standard) -> Vec<Located<'a>> {
        let rule = if standard == Standard::NavPlace { &NAVPLACE_VALUE } else { &FEATURE_MEMBER };
        if member.is_array() || member.get("features").is_some() {
            (self.findings.add(
                rule,
                member.span,
                "`features` holds another collection, not a Feature, so viewers will skip it.",
            ))
            .advise("List its Features directly.");
            return member.items_mut().iter_mut().flat_map(|inner| self.features(inner, standard)).collect();
        }
        if is_geometry(member) {
            let edit = self.editor.replace(member, feature_of);
            (self.findings.add(
                rule,
                member.span,
                "`features` holds a bare geometry, not a Feature, so viewers will skip it.",
            ))
            .advise("Make it the `geometry` of a Feature.")
            .fixed_by(edit);
        }
        self.feature(member, standard).into_iter().collect()
    }

    fn bare_geometry(&mut self, geometry: &mut Value<'a>) -> Option<Located<'a>> {
        let shape = self.shape(geometry)?;
        self.null_island(&shape.geometry, geometry.span);
        Some(Located::of(shape, self.bump))
    }

    fn feature(&mut self, feature: &mut Value<'a>, standard: Standard) -> Option<Located<'a>> {
        if !is_feature(feature) && (types(feature).next().is_some() || !feature.is_object()) {
            let what = types(feature).next().map_or(feature.describe().to_owned(), |name| Quoted(name).to_string());
            (self.findings.add(
                &FEATURE_MEMBER,
                feature.span,
                format!("This is {what} where a Feature belongs, so it locates nothing."),
            ))
            .advise("Write an object with \"type\": \"Feature\", `properties` and `geometry`.");
            return None;
        }
        self.feature_id(feature, standard);
        self.crs(feature);
        self.bbox(feature);
        if feature.get("geometry").is_some() {
            self.astray(feature, &["coordinates", "geometries"]);
        }
        let shape = if feature.get("geometry").is_none()
            && let Some(shape) = bbox::shape_of(feature)
        {
            self.type_and_properties(feature);
            let advice = "Write the box as a Polygon. Until then, the box is the place.";
            self.faulty_member(feature.span, "has a `bbox` but no `geometry`", advice, None);
            shape
        } else {
            self.feature_members(feature);
            self.shape(feature.get_mut("geometry").filter(|geometry| !geometry.is_null())?)?
        };
        self.null_island(&shape.geometry, feature.get("geometry").unwrap_or(feature).span);
        let id = Id::of(feature).filter(|id| standard == Standard::NavPlace || iri::has_scheme(id.written));
        let located = self.located(feature, shape);
        if let Some(id) = id {
            self.note_feature(id, Digest::of(&[located.wkt.as_bytes()]));
        }
        Some(located)
    }

    pub(super) fn located(&mut self, feature: &mut Value<'a>, shape: Shape) -> Located<'a> {
        let wkt = self.bump.alloc_str(&shape.to_wkt());
        let properties = feature.get("properties");
        let members = properties.map_or(&[][..], Value::members);
        let named = |key: &'static str| members.iter().filter(move |member| member.key.eq_ignore_ascii_case(key));
        // A table's empty column is exported as null, and must not hide the next.
        let labels = (["label", "name", "title"].into_iter().flat_map(named).map(|member| &member.value))
            .chain(feature.get("label"))
            .map(|label| label::read(Some(label), self.bump))
            .find(|labels| !labels.is_empty())
            .unwrap_or_default();
        let properties =
            properties.filter(|properties| properties.members().iter().any(|member| member.key != "label")).cloned();
        Located { feature: Some(self.identify(feature)), shape, wkt, labels, properties: properties.map(Rc::new) }
    }

    fn faulty_member(&mut self, span: Span, problem: &str, advice: &str, edit: Option<json::Edit>) {
        let problem = format!("The Feature {problem}, so strict GeoJSON readers will refuse it.");
        self.findings.add(&FEATURE_MEMBER, span, problem).advise(advice).fixed_by(edit);
    }

    fn type_and_properties(&mut self, feature: &mut Value<'a>) {
        if !has_type(feature, "Feature") {
            let edit = self.set_type(feature, "Feature");
            self.faulty_member(feature.span, "lacks the type Feature", "Write \"type\": \"Feature\".", edit);
        }
        match feature.get_mut("properties") {
            None => {
                let at = feature.members().iter().position(|member| member.key == "geometry").unwrap_or(usize::MAX);
                let edit = self.editor.insert(feature, at, "properties", Value::object([]));
                self.faulty_member(feature.span, "has no `properties`", "Add \"properties\": {}.", edit);
            }
            Some(properties) if !properties.is_object() && !properties.is_null() => {
                let problem = format!("has {} as its `properties`", properties.describe());
                // PHP writes an empty object as [].
                let is_empty = properties.items().is_empty();
                let edit = is_empty.then(|| self.editor.replace(properties, |_| Value::object([]))).flatten();
                self.faulty_member(properties.span, &problem, "Write an object.", edit);
            }
            Some(_) => {}
        }
    }

    pub(in crate::iiif) fn feature_members(&mut self, feature: &mut Value<'a>) {
        self.type_and_properties(feature);
        if feature.get("geometry").is_none() {
            // Supplying null would silence the one sign of a geometry that is misplaced or misspelt.
            let is_astray = |value: &Value<'_>| {
                is_geometry(value) || value.members().iter().any(|member| is_geometry(&member.value))
            };
            let astray =
                feature.get("coordinates").is_some() || feature.members().iter().any(|member| is_astray(&member.value));
            let edit = (!astray)
                .then(|| self.editor.insert(feature, usize::MAX, "geometry", Value::new(Kind::Null)))
                .flatten();
            let advice = if astray {
                "Put its type and coordinates under the key `geometry`."
            } else {
                "Add one, or \"geometry\": null."
            };
            self.faulty_member(feature.span, "has no `geometry` and locates nothing", advice, edit);
        }
    }

    pub(in crate::iiif) fn feature_id(&mut self, object: &Value<'a>, standard: Standard) {
        let Some(id) = id_value(object) else { return };
        let Some(text) = id.as_text().filter(|text| !text.trim().is_empty()) else { return };
        if standard == Standard::NavPlace && !iri::is_http(text.trim()) {
            let cost = if iri::has_scheme(text) {
                "as navPlace requires"
            } else {
                "so JSON-LD processors will lose this location"
            };
            (self.findings.add(
                &FEATURE_ID,
                id.span,
                format!("The id {} is not an HTTP(S) URL, {cost}.", Quoted(text)),
            ))
            .advise("Write a full URL, or leave the id out.");
            self.geography.reported.push(id.span);
        }
    }

    fn note_feature(&mut self, id: Id<'a>, geometry: Digest) {
        let first = *self.geography.features.entry(id.written).or_insert(geometry);
        let elsewhere = match self.linked.other_use(id.written, geometry) {
            _ if first != geometry => "earlier in this document".to_owned(),
            Some(source) => format!("in {source}"),
            None => return,
        };
        let problem = format!(
            "The Feature id {} has a different geometry {elsewhere}, so RDF tools will merge the two.",
            Quoted(id.written)
        );
        self.findings.add(&FEATURE_ID_REUSED, id.span, problem).advise("Give each Feature its own id, or none.");
    }
}
