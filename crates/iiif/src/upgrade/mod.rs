//! Turning a document of Presentation 2 into one of Presentation 3.
//!
//! ```
//! use placegraph_iiif::upgrade::{UpgradeOptions, upgrade};
//!
//! let old = r#"{"@id": "https://example.org/m", "@type": "sc:Manifest", "label": "Quay", "shelf": "B 12"}"#;
//! let upgraded = upgrade(old, &UpgradeOptions::default()).expect("it is version 2");
//! assert!(upgraded.text.contains(r#""label": {"none": ["Quay"]}"#));
//! assert!(upgraded.remarks.iter().any(|remark| remark.message.contains("`shelf`")));
//! ```
//!
//! Each old object is read through [`OldObject`], which knows the members that have not been taken yet. Whatever is left
//! at the end gets a [`Remark`], so nothing is lost in silence.
//!
//! | Module | Upgrades |
//! | --- | --- |
//! | `containers` | Collections, Manifests, Sequences and Canvases |
//! | `ranges` | The flat list of Ranges, into a tree |
//! | `annotations` | Annotation Lists, Annotations, and their bodies and targets |
//! | `description` | What any resource may have: texts, rights, dates and hints |
//! | `links`, `services`, `navplace` | Links and images; services; GeoJSON services, into navPlace |
//! | `texts`, `ids` | Language maps; and ids, old and new |

mod annotations;
mod containers;
mod description;
mod ids;
mod links;
mod navplace;
mod objects;
mod ranges;
mod services;
mod texts;

use bumpalo::Bump;
use placegraph_jsonld::json::{self, Span, Value};
use placegraph_sort::SharedSort;
use rustc_hash::FxHashMap;

use self::ids::IdMaker;
use self::objects::OldObject;
use crate::context::known::Contexts;
use crate::finding::Severity;
use crate::presentation::{id_value, types};

/// Where upgraded documents will be published, if not at their old ids.
#[derive(Clone, Copy, Default)]
pub struct UpgradeOptions<'o> {
    /// The new id of this document.
    pub address: Option<&'o str>,
    /// The new id for the old id of each document that moves, so that links between them follow.
    pub moved: Option<&'o FxHashMap<String, String>>,
}

/// A document in version 3.
pub struct Upgraded {
    /// The JSON, spaced as the original was.
    pub text: String,
    /// In the order of the original text.
    pub remarks: Vec<Remark>,
}

/// Something that the upgrade has left out, moved, or could not make valid.
pub struct Remark {
    /// An error means that the result is not valid; a warning, that content is left out; and a note, any other change.
    pub severity: Severity,
    /// It is the same for all cases of one kind.
    pub message: String,
    /// The offset in the original text of the first case.
    pub offset: usize,
    /// How many cases the document has.
    pub count: usize,
}

/// The kinds of document that can be upgraded.
#[derive(Clone, Copy, PartialEq, Eq)]
enum DocumentKind {
    Collection,
    Manifest,
    AnnotationList,
    Layer,
    Annotation,
}

impl DocumentKind {
    /// The kind of a version 2 document. Its type and its keys say more than its context, which is often wrong.
    fn of(root: &Value<'_>) -> Option<Self> {
        let has_any = |keys: &[&str]| keys.iter().any(|key| root.has(key));
        types(root).find_map(|name| match name.to_ascii_lowercase().as_str() {
            _ if root.has("items") && !has_any(&["sequences", "manifests", "collections", "members"]) => None,
            "sc:collection" => Some(Self::Collection),
            "collection" if has_any(&["manifests", "collections", "members"]) => Some(Self::Collection),
            "sc:manifest" => Some(Self::Manifest),
            "manifest" if root.has("sequences") => Some(Self::Manifest),
            "sc:annotationlist" => Some(Self::AnnotationList),
            "sc:layer" => Some(Self::Layer),
            "oa:annotation" if root.has("on") => Some(Self::Annotation),
            _ => None,
        })
    }
}

/// Whether [`upgrade`] would change this document.
pub fn is_upgradable(root: &Value<'_>) -> bool {
    DocumentKind::of(root).is_some()
}

/// Whether a document is version 3 or later, and so needs no upgrade.
pub fn is_current(root: &Value<'_>) -> bool {
    let is_class =
        |name| matches!(name, "Collection" | "Manifest" | "AnnotationPage" | "AnnotationCollection" | "Annotation");
    !is_upgradable(root) && types(root).any(is_class)
}

/// The id of a document, in either version.
pub fn id_of<'a>(root: &Value<'a>) -> Option<&'a str> {
    id_value(root)?.as_str()
}

/// The version 3 of a Collection, Manifest, Annotation List, Layer or Annotation in version 2. None for any other text.
pub fn upgrade(text: &str, options: &UpgradeOptions<'_>) -> Option<Upgraded> {
    let bump = Bump::new();
    let parsed = json::parse(text, &bump).ok()?;
    let root = &parsed.root;
    let kind = DocumentKind::of(root)?;
    let mut upgrader = Upgrader {
        bump: &bump,
        moved: options.moved,
        ids: IdMaker::new(options.address.or(id_of(root)), root),
        remarks: FxHashMap::default(),
        has_nav_place: false,
    };
    for (key, span) in &parsed.duplicates {
        upgrader.warn(*span, format!("the key `{key}` comes twice in one object, so its first value is left out"));
    }
    let new = upgrader.document(kind, root, options.address);
    let mut remarks: Vec<Remark> = upgrader.remarks.into_values().collect();
    remarks.shared_sort_by(|a, b| (a.offset, &a.message).cmp(&(b.offset, &b.message)));
    Some(Upgraded { text: json::with_root_replaced(text, root, &new), remarks })
}

/// The state of one upgrade. Its other methods are in the modules that the table above lists.
struct Upgrader<'a> {
    bump: &'a Bump,
    moved: Option<&'a FxHashMap<String, String>>,
    ids: IdMaker<'a>,
    /// By their messages.
    remarks: FxHashMap<String, Remark>,
    /// Whether the result needs the context of the navPlace extension.
    has_nav_place: bool,
}

impl<'a> Upgrader<'a> {
    fn document(&mut self, kind: DocumentKind, root: &'a Value<'a>, address: Option<&'a str>) -> Value<'a> {
        let mut new = match kind {
            DocumentKind::Collection => self.collection(root),
            DocumentKind::Manifest => self.manifest(root),
            DocumentKind::AnnotationList => self.annotation_page(root),
            DocumentKind::Layer => self.annotation_collection(root),
            DocumentKind::Annotation => self.annotation(root, None),
        };
        if let Some(address) = address {
            new.set("id", Value::string(address));
            if let Some(original) = id_of(root) {
                self.link_to_original(&mut new, original, kind);
            }
        }
        let presentation = Value::string(Contexts::PRESENTATION_3.url());
        let context = if self.has_nav_place {
            Value::array([Value::string(Contexts::NAVPLACE.url()), presentation])
        } else {
            presentation
        };
        new.into_document(context)
    }

    fn remark(&mut self, severity: Severity, span: Span, message: impl Into<String>) {
        let (message, offset) = (message.into(), span.start as usize);
        let remark = self.remarks.entry(message.clone()).or_insert(Remark { severity, message, offset, count: 0 });
        remark.offset = remark.offset.min(offset);
        remark.count += 1;
    }

    /// The result is not valid.
    fn fail(&mut self, span: Span, message: impl Into<String>) {
        self.remark(Severity::Error, span, message);
    }

    /// Content is left out.
    fn warn(&mut self, span: Span, message: impl Into<String>) {
        self.remark(Severity::Warning, span, message);
    }

    fn note(&mut self, span: Span, message: impl Into<String>) {
        self.remark(Severity::Note, span, message);
    }

    /// Reports each member that has not been taken from `old`, unless it is empty.
    fn report_rest(&mut self, old: OldObject<'a>) {
        let class = old.class;
        for member in old.into_rest() {
            let key = member.key;
            self.warn(member.key_span, format!("version 3 has no place for `{key}` in {class}, so it is left out"));
        }
    }
}
