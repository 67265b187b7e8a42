//! Collections, Manifests, Sequences and Canvases.

use placegraph_jsonld::json::Value;
use rustc_hash::FxHashSet;

use super::description::ResourceClass;
use super::objects::{NewObject, OldObject};
use super::{Upgrader, id_of};

/// What a Manifest takes over from its first Sequence, which version 3 does not have.
const FROM_SEQUENCE: [&str; 14] = [
    "attribution",
    "description",
    "license",
    "logo",
    "metadata",
    "related",
    "rendering",
    "seeAlso",
    "service",
    "startCanvas",
    "structures",
    "thumbnail",
    "viewingDirection",
    "viewingHint",
];

/// The id of a resource, or of a reference that is only a URL.
pub(super) fn referenced_id<'a>(value: &Value<'a>) -> Option<&'a str> {
    value.as_str().or_else(|| id_of(value)).filter(|id| !id.is_empty())
}

impl<'a> Upgrader<'a> {
    /// A Collection, or a reference to one.
    pub(super) fn collection(&mut self, collection: &'a Value<'a>) -> NewObject<'a> {
        let mut old = OldObject::new(collection, "a Collection");
        let mut new = NewObject::new(self.kept_id(&old), "Collection");
        self.describe(&mut old, &mut new, ResourceClass::Collection);
        self.require_label(&old, &mut new);

        // `members` gives the order, and the other two lists may repeat it for older viewers.
        let members = old.take_all(&["members"]);
        let listed: FxHashSet<&str> = members.iter().filter_map(|member| referenced_id(member)).collect();
        let mut items: Vec<Value<'a>> = members.into_iter().map(|member| self.member(member, false)).collect();
        for (key, is_of_collections) in [("collections", true), ("manifests", false)] {
            for member in old.take_all(&[key]) {
                if referenced_id(member).is_none_or(|id| !listed.contains(id)) {
                    items.push(self.member(member, is_of_collections));
                }
            }
        }
        if ["members", "collections", "manifests"].iter().any(|key| collection.has(key)) {
            new.set("items", Value::array(items));
        }
        self.report_rest(old);
        new
    }

    /// A member's own type counts before that of the list which it is in.
    fn member(&mut self, member: &'a Value<'a>, is_among_collections: bool) -> Value<'a> {
        let mut old = OldObject::new(member, "a Manifest in a Collection");
        if old.is("Collection") || (is_among_collections && !old.is("Manifest")) {
            return self.collection(member).into();
        }
        let mut new = NewObject::new(self.kept_id(&old), "Manifest");
        self.describe(&mut old, &mut new, ResourceClass::Manifest);
        self.require_label(&old, &mut new);
        self.report_rest(old);
        new.into()
    }

    pub(super) fn manifest(&mut self, manifest: &'a Value<'a>) -> NewObject<'a> {
        let mut old = OldObject::new(manifest, "a Manifest");
        let mut new = NewObject::new(self.kept_id(&old), "Manifest");
        let mut sequences = old.take_all(&["sequences"]).into_iter();
        let mut canvases = sequences.next().map_or_else(Vec::new, |first| self.first_sequence(first, &mut old));
        self.describe(&mut old, &mut new, ResourceClass::Manifest);
        self.require_label(&old, &mut new);
        self.start(&mut old, &mut new);

        let mut known = canvases.iter().filter_map(|canvas| referenced_id(canvas)).collect();
        let mut structures = self.ranges(old.take_all(&["structures"]), id_of(manifest));
        structures.extend(sequences.map(|sequence| self.further_sequence(sequence, &mut canvases, &mut known)));
        new.set("items", Value::array(canvases.into_iter().map(|canvas| self.canvas(canvas))));
        new.append("structures", structures);
        self.report_rest(old);
        new
    }

    pub(super) fn start(&mut self, old: &mut OldObject<'a>, new: &mut NewObject<'a>) {
        new.set_some(
            "start",
            old.take("startCanvas").and_then(|canvas| self.link(canvas, "a `startCanvas`", "Canvas")),
        );
    }

    /// Gives the Manifest what describes its first Sequence, and returns that Sequence's Canvases.
    fn first_sequence(&mut self, sequence: &'a Value<'a>, manifest: &mut OldObject<'a>) -> Vec<&'a Value<'a>> {
        let mut old = OldObject::new(sequence, "a Sequence");
        manifest.adopt(&mut old, &FROM_SEQUENCE);
        if let Some(label) = old.take("label") {
            self.note(label.span, "version 3 has no Sequences, so the label of the first is left out");
        }
        if !sequence.has("canvases") && old.id.is_some() {
            self.warn(sequence.span, "a Sequence is only referred to, so its Canvases are left out");
        }
        let canvases = old.take_all(&["canvases"]);
        self.report_rest(old);
        canvases
    }

    /// A further Sequence becomes a Range. Those of its Canvases whose ids are not `known` join the Manifest's.
    fn further_sequence(
        &mut self,
        sequence: &'a Value<'a>,
        canvases: &mut Vec<&'a Value<'a>>,
        known: &mut FxHashSet<&'a str>,
    ) -> Value<'a> {
        let mut old = OldObject::new(sequence, "a Sequence");
        let mut new = NewObject::new(Some(self.own_or_new_id(&old, "range")), "Range");
        self.describe(&mut old, &mut new, ResourceClass::Range);
        new.append("behavior", vec![Value::string("sequence")]);
        self.start(&mut old, &mut new);
        if !sequence.has("canvases") {
            self.warn(sequence.span, "a Sequence is only referred to, so its Canvases are left out");
        }
        let mut items = Vec::new();
        for canvas in old.take_all(&["canvases"]) {
            let id = referenced_id(canvas);
            if canvas.is_object() && id.is_none_or(|id| known.insert(id)) {
                canvases.push(canvas);
            } else if canvas.has("images") {
                self.note(canvas.span, "a Canvas that is in several Sequences is kept as the first has it");
            }
            items.extend(id.map(|id| Value::from(NewObject::new(Some(id), "Canvas"))));
        }
        new.set("items", Value::array(items));
        self.report_rest(old);
        new.into()
    }

    fn canvas(&mut self, canvas: &'a Value<'a>) -> Value<'a> {
        let mut old = OldObject::new(canvas, "a Canvas");
        let id = if old.id.is_some() { self.kept_id(&old) } else { None };
        let id = id.unwrap_or_else(|| self.new_id("canvas"));
        let mut new = NewObject::new(Some(id), "Canvas");
        self.label(&mut old, &mut new);
        self.dimensions(&mut old, &mut new);
        if new.has("width") != new.has("height") || !(new.has("width") || new.has("duration")) {
            self.fail(canvas.span, "a Canvas must have a width and a height in version 3, as whole numbers above 0");
        }
        self.describe(&mut old, &mut new, ResourceClass::Canvas);

        let paintings: Vec<Value<'a>> =
            old.take_all(&["images"]).into_iter().map(|image| self.annotation(image, Some(id)).into()).collect();
        let mut pages = Vec::new();
        if !paintings.is_empty() {
            let mut page = NewObject::new(Some(self.new_id("annotation-page")), "AnnotationPage");
            page.append("items", paintings);
            pages.push(page.into());
        }
        new.set("items", Value::array(pages));
        let lists = old.take_all(&["otherContent"]).into_iter().map(|list| self.annotation_page(list).into());
        new.append("annotations", lists.collect());
        self.report_rest(old);
        new.into()
    }
}
