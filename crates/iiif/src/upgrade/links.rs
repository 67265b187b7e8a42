//! Links to other resources, and content such as images.

use placegraph_jsonld::json::{Kind, Value};

use super::description::ResourceClass;
use super::ids::http_id;
use super::objects::{NewObject, OldObject};
use super::texts::{plain_text, text_in};
use super::{DocumentKind, Upgrader};
use crate::context::known::Contexts;

/// The type in version 3 of content that has this type in version 2, or else this media type.
fn content_type(type_name: &str, format: &str) -> Option<&'static str> {
    let by_name = match type_name.to_ascii_lowercase().as_str() {
        "image" | "stillimage" => Some("Image"),
        "movingimage" | "video" => Some("Video"),
        "sound" | "audio" => Some("Sound"),
        "text" | "document" => Some("Text"),
        "dataset" => Some("Dataset"),
        "model" | "physicalobject" => Some("Model"),
        "manifest" => Some("Manifest"),
        "collection" => Some("Collection"),
        "canvas" => Some("Canvas"),
        "range" => Some("Range"),
        "layer" | "annotationcollection" => Some("AnnotationCollection"),
        "annotationlist" | "annotationpage" => Some("AnnotationPage"),
        _ => None,
    };
    by_name.or(match format.split('/').next() {
        Some("image") => Some("Image"),
        Some("video") => Some("Video"),
        Some("audio") => Some("Sound"),
        _ => None,
    })
}

/// A text that begins as a media type does.
fn media_type<'a>(value: &Value<'a>) -> Option<&'a str> {
    let (kind, _) = value.as_str()?.split_once('/')?;
    value.as_str().filter(|_| !kind.is_empty() && kind.bytes().all(|byte| byte.is_ascii_lowercase()))
}

impl<'a> Upgrader<'a> {
    /// Moves a resource's thumbnails, logos and links from `old` to `new`.
    pub(super) fn links(&mut self, old: &mut OldObject<'a>, new: &mut NewObject<'a>, class: ResourceClass) {
        new.append("thumbnail", self.each_link(old.take_all(&["thumbnail"]), "a thumbnail", "Image"));
        let mut providers: Vec<Value<'a>> = old.take_all(&["provider"]).into_iter().cloned().collect();
        let logos = self.each_link(old.take_all(&["logo"]), "a logo", "Image");
        if !logos.is_empty() {
            // Version 2 does not say whose logo it is, and version 3 demands a label.
            let mut agent = NewObject::new(Some(self.new_id("provider")), "Agent");
            agent.set("label", plain_text(""));
            agent.append("logo", logos);
            providers.push(agent.into());
        }
        new.append("provider", providers);
        new.append("homepage", self.labelled_links(old.take_all(&["related", "homepage"]), "a link of `related`"));
        new.append("rendering", self.labelled_links(old.take_all(&["rendering"]), "a link of `rendering`"));
        new.append("seeAlso", self.each_link(old.take_all(&["seeAlso"]), "a link of `seeAlso`", "Dataset"));
        let whole = match class {
            ResourceClass::Collection | ResourceClass::Manifest => "Collection",
            _ => "Manifest",
        };
        new.append("partOf", self.each_link(old.take_all(&["within", "partOf"]), "a link of `within`", whole));
    }

    pub(super) fn each_link(
        &mut self,
        links: Vec<&'a Value<'a>>,
        class: &'static str,
        usual_type: &'a str,
    ) -> Vec<Value<'a>> {
        links.into_iter().filter_map(|link| self.link(link, class, usual_type)).map(Value::from).collect()
    }

    /// These must have labels, so one without gets its URL as its label.
    fn labelled_links(&mut self, links: Vec<&'a Value<'a>>, class: &'static str) -> Vec<Value<'a>> {
        let mut upgraded = Vec::new();
        for link in links {
            let Some(mut new) = self.link(link, class, "Text") else { continue };
            if !new.has("label") {
                new.set_some("label", http_id(&OldObject::new(link, class)).map(plain_text));
            }
            upgraded.push(new.into());
        }
        upgraded
    }

    /// None, with a warning, if the link leads to no URL. `usual_type` is for a link whose type cannot be told.
    pub(super) fn link(
        &mut self,
        link: &'a Value<'a>,
        class: &'static str,
        usual_type: &'a str,
    ) -> Option<NewObject<'a>> {
        let old = OldObject::new(link, class);
        if http_id(&old).is_some() {
            return Some(self.content(old, usual_type));
        }
        if old.id.is_some() || !old.into_rest().is_empty() {
            self.warn(link.span, format!("{class} has no HTTP(S) URL, so it is left out"));
        }
        None
    }

    /// An image, a file or another resource that has a URL of its own.
    pub(super) fn content(&mut self, mut old: OldObject<'a>, usual_type: &'a str) -> NewObject<'a> {
        let format = old.take_if("format", media_type);
        let class = content_type(old.type_name(), format.unwrap_or_default()).unwrap_or(usual_type);
        let mut new = NewObject::new(self.kept_id(&old), class);
        new.set_some("format", format.map(Value::string));
        for key in ["profile", "language"] {
            new.set_some(key, old.take_if(key, Value::as_str).map(Value::string));
        }
        self.dimensions(&mut old, &mut new);
        self.describe(&mut old, &mut new, ResourceClass::Other);
        self.report_rest(old);
        new
    }

    /// Version 3 demands positive numbers, and whole ones for a size. Version 2 documents often have strings.
    pub(super) fn dimensions(&mut self, old: &mut OldObject<'a>, new: &mut NewObject<'a>) {
        for key in ["width", "height", "duration"] {
            let is_allowed = |number: &f64| *number > 0.0 && (key == "duration" || number.fract() == 0.0);
            if let Some(number) = old.take_if(key, |value| value.to_number().filter(is_allowed)) {
                new.set(key, Value::new(Kind::Number(self.bump.alloc_str(&number.to_string()))));
            } else if let Some(zero) = old.take_if(key, |value| Some(value).filter(|it| it.to_number() == Some(0.0))) {
                self.note(zero.span, format!("a `{key}` of 0 is left out"));
            }
        }
    }

    /// Links a rehosted copy to the document that it was made from.
    pub(super) fn link_to_original(&mut self, new: &mut NewObject<'a>, original: &'a str, kind: DocumentKind) {
        let mut link = NewObject::new(Some(original), "Dataset");
        link.set("label", text_in("en", "The original, in Presentation 2"));
        link.set("format", Value::string("application/ld+json"));
        link.set("profile", Value::string(Contexts::PRESENTATION_2.url()));
        // IIIF's validator allows an Annotation Page no `seeAlso`.
        new.append(if kind == DocumentKind::AnnotationList { "rendering" } else { "seeAlso" }, vec![link.into()]);
    }
}
