//! The terms of one version of the Presentation API, in a document that has the context of another.

use placegraph_jsonld::json::Span;
use placegraph_jsonld::{ActiveContext, Role, Step, TermDefinition, TermUse};
use placegraph_text::quoting::Quoted;

use super::gaps::Gaps;
use crate::finding::{Findings, rule};
use crate::geojson;
use crate::model::Class;
use crate::presentation::leads_to_resource;

rule! {
    /// A Presentation 2 document has forms of version 3, such as language maps, `id`, `summary` or the type `Manifest`;
    /// or a Presentation 3 document has those of version 2, such as `description`, `license` or `sc:Canvas`.
    ///
    /// The document's context does not define them, so JSON-LD processors lose them, and viewers may not show them.
    ///
    /// Each is read as its own version defines it, and is reported where it first occurs.
    VERSION_MIXED = "version-mixed", Warning
}

/// Terms of Presentation 3, each with what version 2 has in its place. Where a term comes twice, the first counts.
const COUNTERPARTS: [(&str, &str); 37] = [
    ("id", "@id"),
    ("type", "@type"),
    ("summary", "description"),
    ("requiredStatement", "attribution"),
    ("rights", "license"),
    ("homepage", "related"),
    ("behavior", "viewingHint"),
    ("partOf", "within"),
    ("annotations", "otherContent"),
    ("start", "startCanvas"),
    ("supplementary", "contentLayer"),
    ("body", "resource"),
    ("target", "on"),
    ("source", "full"),
    ("value", "chars"),
    ("painting", "sc:painting"),
    ("Collection", "sc:Collection"),
    ("Manifest", "sc:Manifest"),
    ("Canvas", "sc:Canvas"),
    ("Range", "sc:Range"),
    ("Annotation", "oa:Annotation"),
    ("AnnotationPage", "sc:AnnotationList"),
    ("AnnotationCollection", "sc:Layer"),
    ("Image", "dctypes:Image"),
    ("Text", "dctypes:Text"),
    ("Dataset", "dctypes:Dataset"),
    ("Video", "dctypes:MovingImage"),
    ("items", "sequences"),
    ("items", "canvases"),
    ("items", "images"),
    ("items", "resources"),
    ("items", "ranges"),
    ("items", "members"),
    ("items", "manifests"),
    ("items", "collections"),
    ("items", "default"),
    ("items", "item"),
];

/// The keys by which Presentation 2 and 4 divide a Collection into pages, as version 3 cannot.
const PAGING_KEYS: [&str; 6] = ["first", "last", "next", "prev", "total", "startIndex"];

/// The version of the Presentation context that is in force.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Version {
    Two,
    Three,
}

impl Version {
    /// None if the terms of both versions are defined, or those of neither.
    pub(crate) fn of(active: &ActiveContext) -> Option<Self> {
        match (active.term("sequences"), active.term("requiredStatement")) {
            (Some(_), None) => Some(Self::Two),
            (None, Some(_)) => Some(Self::Three),
            _ => None,
        }
    }

    /// What this version has in place of a term of the other.
    fn counterpart(self, term: &str) -> Option<&'static str> {
        match self {
            // Version 2 has another key for the `items` of each class.
            Self::Two if term == "items" => None,
            Self::Two => COUNTERPARTS.iter().find(|(three, _)| *three == term).map(|(_, two)| *two),
            Self::Three => COUNTERPARTS.iter().find(|(_, two)| *two == term).map(|(three, _)| *three),
        }
    }

    /// The definition that the other version gives to an undefined term, if the term is used on a resource of the
    /// Presentation API. `trail` is the path to it.
    pub(crate) fn borrow<'g>(
        self,
        gaps: &'g Gaps,
        used: TermUse<'_>,
        trail: &[Step<'_>],
    ) -> Option<&'g TermDefinition> {
        let (here, above) = trail.split_last()?;
        let is_on_resource = above.iter().all(|step| leads_to_resource(step.key) && step.key != "service")
            && !geojson::is_geojson(here.object);
        if !is_on_resource || (used.role == Role::Key && has_no_value(here)) {
            return None;
        }
        let class = Class::of(here.object);
        let term = match (self, used.role, used.text) {
            (Self::Two, Role::Key, "body" | "target") if class == Class::Annotation => gaps.annotation.term(used.text),
            (Self::Two, Role::Key | Role::Type, _) => gaps.version_3.term(used.text),
            (Self::Two, Role::Reference, _) if here.key == "motivation" => {
                gaps.version_3.term(used.text).or(gaps.annotation.term(used.text))
            }
            (Self::Three, Role::Key, key) if class == Class::Collection && PAGING_KEYS.contains(&key) => {
                gaps.version_2.term(key)
            }
            (Self::Three, Role::Key, key) => self.counterpart(key).and(gaps.version_2.term(key)),
            (Self::Three, Role::Word, word) if here.key == "viewingHint" => gaps.version_2.term(word),
            _ => None,
        };
        term.filter(|term| !term.meaning.prefix && term.name().is_some())
    }

    /// Reports that a term of the other version is used under this one.
    pub(crate) fn report_borrowed(self, term: &str, span: Span, findings: &mut Findings) {
        let (own, other) = if self == Self::Two { (2, 3) } else { (3, 2) };
        let problem = format!(
            "{} is a term of Presentation {other}, but the context is that of version {own}, so other tools lose it. It \
             is read as in Presentation {other}.",
            Quoted(term)
        );
        let advice = match self.counterpart(term) {
            Some(counterpart) => format!("Keep to one version: Presentation {own} has {}.", Quoted(counterpart)),
            None => "Keep to one version throughout the document.".to_owned(),
        };
        findings.add(&VERSION_MIXED, span, problem).advise(advice);
    }
}

/// Whether the key of a step has null, an empty array or an empty string.
fn has_no_value(step: &Step<'_>) -> bool {
    step.object.list(step.key).iter().all(|item| item.as_str().is_some_and(|text| text.trim().is_empty()))
}
