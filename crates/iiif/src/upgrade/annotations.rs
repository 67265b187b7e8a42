//! Open Annotations as Web Annotations, and the lists and layers that hold them.

use placegraph_jsonld::iri;
use placegraph_jsonld::json::Value;

use super::Upgrader;
use super::description::ResourceClass;
use super::ids::http_id;
use super::objects::{NewObject, OldObject};
use crate::geojson;

/// The keys of an Annotation's history, in Open Annotation and in Web Annotation.
const HISTORY_KEYS: [(&str, &str); 4] =
    [("annotatedAt", "created"), ("serializedAt", "generated"), ("created", "created"), ("modified", "modified")];

impl<'a> Upgrader<'a> {
    /// An Annotation List, or a reference to one.
    pub(super) fn annotation_page(&mut self, list: &'a Value<'a>) -> NewObject<'a> {
        let mut old = OldObject::new(list, "an Annotation List");
        let is_embedded = list.has("resources");
        let id = if is_embedded { Some(self.own_or_new_id(&old, "annotation-page")) } else { self.kept_id(&old) };
        let mut new = NewObject::new(id, "AnnotationPage");
        self.label(&mut old, &mut new);
        new.append("partOf", self.each_link(old.take_all(&["within"]), "a link of `within`", "AnnotationCollection"));
        self.page_links(&mut old, &mut new, ["prev", "next"]);
        new.append("service", self.services(old.take_all(&["service"])));
        if is_embedded {
            let items = old.take_all(&["resources"]).into_iter().map(|item| self.annotation(item, None).into());
            new.set("items", Value::array(items));
        }
        self.report_rest(old);
        new
    }

    /// A Layer.
    pub(super) fn annotation_collection(&mut self, layer: &'a Value<'a>) -> NewObject<'a> {
        let mut old = OldObject::new(layer, "a Layer");
        let mut new = NewObject::new(self.kept_id(&old), "AnnotationCollection");
        self.describe(&mut old, &mut new, ResourceClass::Other);
        new.set_some("total", old.take("total").cloned());
        self.page_links(&mut old, &mut new, ["first", "last"]);
        self.report_rest(old);
        new
    }

    fn page_links(&mut self, old: &mut OldObject<'a>, new: &mut NewObject<'a>, keys: [&'static str; 2]) {
        for key in keys {
            new.set_some(key, old.take(key).and_then(|page| self.link(page, "a link to a page", "AnnotationPage")));
        }
    }

    /// `painted_canvas` is the id of the Canvas that has the Annotation among its `images`, if one does.
    pub(super) fn annotation(&mut self, annotation: &'a Value<'a>, painted_canvas: Option<&'a str>) -> NewObject<'a> {
        let mut old = OldObject::new(annotation, "an Annotation");
        let mut new = NewObject::new(Some(self.own_or_new_id(&old, "annotation")), "Annotation");
        self.motivations(&mut old, &mut new, painted_canvas.is_some());
        self.describe(&mut old, &mut new, ResourceClass::Other);
        for (old_key, new_key) in HISTORY_KEYS {
            new.set_some(new_key, old.take_if(old_key, Value::as_str).map(Value::string));
        }
        if let Some(css) = old.take_if("stylesheet", |sheet| sheet.get_str("chars")) {
            let mut sheet = NewObject::new(None, "CssStylesheet");
            sheet.set("value", Value::string(css));
            new.set("stylesheet", sheet);
        }
        let usual_type = if painted_canvas.is_some() { "Image" } else { "Text" };
        let bodies = old.take_all(&["resource", "body"]).into_iter().filter_map(|body| self.body(body, usual_type));
        new.set_one_or_many("body", bodies.collect());
        let targets = old.take_all(&["on", "target"]).into_iter().map(|target| self.target(target, painted_canvas));
        new.set_one_or_many("target", targets.collect());
        if !new.has("target") {
            new.set_some("target", painted_canvas.map(Value::string));
        }
        if !new.has("target") {
            self.fail(annotation.span, "an Annotation must have a target; give it `on`");
        }
        self.report_rest(old);
        new
    }

    /// In version 3, only what is in a Canvas's own `items` is `painting`. A transcription is `supplementing`.
    fn motivations(&mut self, old: &mut OldObject<'a>, new: &mut NewObject<'a>, is_on_canvas: bool) {
        let mut motivations = Vec::new();
        for motivation in old.take_all(&["motivation"]) {
            let written = motivation.as_str().unwrap_or_default();
            let name = written.strip_prefix("sc:").or_else(|| written.strip_prefix("oa:")).unwrap_or(written);
            motivations.push(Value::string(match name {
                "" => {
                    self.warn(motivation.span, "a motivation that is no text is left out");
                    continue;
                }
                "painting" | "Painting" if is_on_canvas => "painting",
                "painting" | "Painting" => "supplementing",
                other => other,
            }));
        }
        if motivations.is_empty() && is_on_canvas {
            motivations.push(Value::string("painting"));
        }
        new.set_one_or_many("motivation", motivations);
    }

    fn body(&mut self, body: &'a Value<'a>, usual_type: &'a str) -> Option<Value<'a>> {
        if body.as_str() == Some("rdf:nil") {
            self.note(body.span, "version 3 cannot offer nothing in a Choice, so `rdf:nil` is left out");
            return None;
        }
        if geojson::has_content(body) {
            return Some(body.clone());
        }
        let mut old = OldObject::new(body, "the body of an Annotation");
        let mut new = if old.has("default") || old.has("item") {
            let mut choice = NewObject::new(None, "Choice");
            let options =
                old.take_all(&["default", "item"]).into_iter().filter_map(|option| self.body(option, usual_type));
            choice.set("items", Value::array(options));
            choice
        } else if let Some(whole) = old.take("full") {
            let source = self.body(whole, usual_type);
            self.specific_resource(&mut old, source)
        } else if let Some(text) = old.take_if("chars", Value::as_text).or_else(|| body.get_str("chars")) {
            self.textual_body(&mut old, text)
        } else {
            return Some(self.content(old, usual_type).into());
        };
        self.label(&mut old, &mut new);
        self.report_rest(old);
        Some(new.into())
    }

    fn textual_body(&mut self, old: &mut OldObject<'a>, text: &'a str) -> NewObject<'a> {
        let mut new = NewObject::new(http_id(old), "TextualBody");
        new.set("value", Value::string(text));
        for key in ["format", "language"] {
            new.set_some(key, old.take_if(key, Value::as_str).map(Value::string));
        }
        if old.is("Tag") {
            new.set("purpose", Value::string("tagging"));
        }
        new
    }

    fn target(&mut self, target: &'a Value<'a>, painted_canvas: Option<&'a str>) -> Value<'a> {
        if let Some(id) = target.as_str() {
            if iri::is_http(id) {
                return Value::string(id);
            }
            if let Some(canvas) = painted_canvas.filter(|canvas| !id.starts_with(canvas)) {
                self.note(
                    target.span,
                    "the `on` of an image is not an HTTP(S) URL, so its own Canvas becomes its target",
                );
                let fragment = id.find('#').map_or("", |start| &id[start..]);
                return Value::string(self.bump.alloc_str(&format!("{canvas}{fragment}")));
            }
        }
        let mut old = OldObject::new(target, "the target of an Annotation");
        let Some(whole) = old.take("full").or_else(|| old.take("source")) else {
            return self.content(old, "Canvas").into();
        };
        // Mirador says here which Manifest the Canvas is in.
        let mut canvas = OldObject::new(whole, "the target of an Annotation");
        canvas.adopt(&mut old, &["within"]);
        let source = self.content(canvas, "Canvas").into();
        let new = self.specific_resource(&mut old, Some(source));
        self.report_rest(old);
        new.into()
    }

    fn specific_resource(&mut self, old: &mut OldObject<'a>, source: Option<Value<'a>>) -> NewObject<'a> {
        let mut new = NewObject::new(http_id(old), "SpecificResource");
        new.set_some("source", source);
        let mut selectors = Vec::new();
        for selector in old.take_all(&["selector"]) {
            self.add_selectors(selector, &mut selectors);
        }
        new.set_one_or_many("selector", selectors);
        new.set_some("styleClass", old.take_if("style", Value::as_str).map(Value::string));
        new
    }

    /// A Choice of selectors becomes several, since in version 3 a client may take any of those.
    fn add_selectors(&mut self, selector: &'a Value<'a>, selectors: &mut Vec<Value<'a>>) {
        let mut old = OldObject::new(selector, "a selector");
        if !selector.is_object() {
            selectors.push(selector.clone());
        } else if old.is("Choice") {
            for option in old.take_all(&["default", "item"]) {
                self.add_selectors(option, selectors);
            }
            self.report_rest(old);
        } else {
            let mut new = NewObject::new(http_id(&old), old.type_name());
            new.set_some("value", old.take("chars").cloned());
            for member in old.into_rest() {
                new.set(member.key, member.value.clone());
            }
            selectors.push(new.into());
        }
    }
}
