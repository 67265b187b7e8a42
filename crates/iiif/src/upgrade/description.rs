//! What any resource may have: texts, rights, a date, hints for viewers, links and services.

use placegraph_jsonld::json::{Kind, Value};

use super::Upgrader;
use super::ids::http_id;
use super::objects::{NewObject, OldObject};
use super::texts::{plain_text, text_in};

/// The kinds of resource that differ in what they may have.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum ResourceClass {
    Collection,
    Manifest,
    Canvas,
    Range,
    /// An Annotation, or content such as an image.
    Other,
}

impl ResourceClass {
    fn allows_behavior(self, behavior: &str) -> bool {
        use ResourceClass::{Canvas, Collection, Manifest, Other, Range};
        match behavior {
            "individuals" | "paged" | "continuous" | "unordered" => matches!(self, Collection | Manifest | Range),
            "auto-advance" | "no-auto-advance" => self != Other,
            "repeat" | "no-repeat" => matches!(self, Collection | Manifest),
            "facing-pages" | "non-paged" => self == Canvas,
            "multi-part" | "together" => self == Collection,
            "sequence" | "thumbnail-nav" | "no-nav" => self == Range,
            "hidden" => self == Other,
            _ => false,
        }
    }
}

const VIEWING_DIRECTIONS: [&str; 4] = ["left-to-right", "right-to-left", "top-to-bottom", "bottom-to-top"];

/// The beginnings of the URLs that `rights` may have, without their scheme.
const RIGHTS_VOCABULARIES: [&str; 3] =
    ["creativecommons.org/licenses/", "creativecommons.org/publicdomain/", "rightsstatements.org/vocab/"];

/// An entry of `metadata`, or a `requiredStatement`.
fn entry<'a>(label: Value<'a>, value: Value<'a>) -> Value<'a> {
    Value::object([("label", label), ("value", value)])
}

impl<'a> Upgrader<'a> {
    /// Moves all that describes a resource from `old` to `new`.
    pub(super) fn describe(&mut self, old: &mut OldObject<'a>, new: &mut NewObject<'a>, class: ResourceClass) {
        self.label(old, new);
        new.set_some("summary", self.language_map(&old.take_all(&["description", "summary"])));
        let entries = old.take_all(&["metadata"]).into_iter().filter_map(|value| self.metadata_entry(value));
        new.append("metadata", entries.collect());
        self.required_statement(old, new);
        self.rights(old, new);
        if class != ResourceClass::Other {
            self.nav_date(old, new);
        }
        if matches!(class, ResourceClass::Collection | ResourceClass::Manifest | ResourceClass::Range) {
            self.viewing_direction(old, new);
        }
        self.behaviors(old, new, class);
        self.links(old, new, class);
        self.services_and_places(old, new, class);
    }

    pub(super) fn label(&mut self, old: &mut OldObject<'a>, new: &mut NewObject<'a>) {
        new.set_some("label", self.language_map(&old.take_all(&["label"])));
    }

    /// Gives an empty label to a resource that has none, and must have one.
    pub(super) fn require_label(&mut self, old: &OldObject<'a>, new: &mut NewObject<'a>) {
        if !new.has("label") {
            self.note(old.span, format!("{} must have a label in version 3, so it gets an empty one", old.class));
            new.set("label", plain_text(""));
        }
    }

    /// None if the entry has neither a label nor a value.
    fn metadata_entry(&mut self, value: &'a Value<'a>) -> Option<Value<'a>> {
        if !value.has("label") && !value.has("value") {
            return Some(entry(plain_text(""), self.language_map(&[value])?));
        }
        let mut old = OldObject::new(value, "an entry of `metadata`");
        let [label, text] = ["label", "value"].map(|key| self.language_map(&old.take_all(&[key])));
        if let Some(id) = old.id {
            self.warn(id.span, "version 3 has no place for the id of an entry of `metadata`, so it is left out");
        }
        self.report_rest(old);
        let or_empty = |map: Option<Value<'a>>| map.unwrap_or_else(|| plain_text(""));
        (label.is_some() || text.is_some()).then(|| entry(or_empty(label), or_empty(text)))
    }

    /// Version 3 has room for one statement. Any further one goes to `metadata`.
    fn required_statement(&mut self, old: &mut OldObject<'a>, new: &mut NewObject<'a>) {
        let attribution = self.language_map(&old.take_all(&["attribution"]));
        let mut statements: Vec<Value<'a>> =
            old.take_all(&["requiredStatement"]).into_iter().filter_map(|value| self.metadata_entry(value)).collect();
        statements.extend(attribution.map(|text| entry(text_in("en", "Attribution"), text)));
        let mut statements = statements.into_iter();
        new.set_some("requiredStatement", statements.next());
        new.append("metadata", statements.collect());
    }

    /// `rights` takes one URL of Creative Commons or RightsStatements.org. Any other licence goes to `metadata`.
    fn rights(&mut self, old: &mut OldObject<'a>, new: &mut NewObject<'a>) {
        let mut others = Vec::new();
        for licence in old.take_all(&["license", "rights"]) {
            let link = OldObject::new(licence, "a licence");
            let url = http_id(&link).filter(|url| !url.contains(char::is_whitespace));
            let path = url.and_then(|url| url.split_once("://")).map(|(_, rest)| rest.trim_start_matches("www."));
            match path.filter(|path| RIGHTS_VOCABULARIES.iter().any(|start| path.starts_with(start))) {
                Some(path) if !new.has("rights") => {
                    new.set("rights", Value::string(self.bump.alloc_str(&format!("http://{path}"))));
                    self.report_rest(link);
                }
                _ => {
                    let message = "`rights` takes one URL of Creative Commons or RightsStatements.org, so this licence \
                                   goes to `metadata`";
                    self.note(licence.span, message);
                    others.push(licence);
                }
            }
        }
        let others = self.language_map(&others).map(|text| entry(text_in("en", "Rights"), text));
        new.append("metadata", others.into_iter().collect());
    }

    /// A `navDate` that is less exact than a day goes to `metadata`, since to complete it would be to guess.
    fn nav_date(&mut self, old: &mut OldObject<'a>, new: &mut NewObject<'a>) {
        let Some(date) = old.take("navDate") else { return };
        let written = date.as_str().unwrap_or_default().trim();
        let completed = ["", "Z", "T00:00:00Z"].map(|ending| format!("{written}{ending}"));
        let is_valid =
            |text: &&String| text.parse::<oxsdatatypes::DateTime>().is_ok_and(|time| time.timezone().is_some());
        if let Some(valid) = completed.iter().find(is_valid) {
            new.set("navDate", Value::string(self.bump.alloc_str(valid)));
        } else if let Some(text) = self.language_map(&[date]) {
            self.note(date.span, "a `navDate` that is not a date and time goes to `metadata`");
            new.append("metadata", vec![entry(text_in("en", "Date"), text)]);
        }
    }

    /// A Manifest may have its Sequence's direction too. If that differs, it is reported as left out.
    fn viewing_direction(&mut self, old: &mut OldObject<'a>, new: &mut NewObject<'a>) {
        let known = |value: &'a Value<'a>| value.as_str().filter(|text| VIEWING_DIRECTIONS.contains(text));
        let Some(direction) = old.take_if("viewingDirection", known) else { return };
        old.take_if("viewingDirection", |again| known(again).filter(|again| *again == direction));
        new.set("viewingDirection", Value::string(direction));
    }

    fn behaviors(&mut self, old: &mut OldObject<'a>, new: &mut NewObject<'a>, class: ResourceClass) {
        let mut behaviors: Vec<&str> = Vec::new();
        for hint in old.take_all(&["viewingHint", "behavior"]) {
            match hint.kind {
                // The tree of Ranges now says which is on top.
                Kind::String("top") if class != ResourceClass::Canvas => {}
                Kind::String(name) if behaviors.contains(&name) => {}
                Kind::String(name) if class.allows_behavior(name) => behaviors.push(name),
                _ => {
                    let name = hint.as_text().unwrap_or_default();
                    self.note(
                        hint.span,
                        format!("version 3 has no behavior `{name}` for {}, so it is left out", old.class),
                    );
                }
            }
        }
        new.append("behavior", behaviors.into_iter().map(Value::string).collect());
    }
}
