//! The forms that Georeference Annotations had before the extension was published.

use placegraph_jsonld::json::{Editor, Span, Value};

use crate::finding::{Findings, rule};

rule! {
    /// A Georeference Annotation has a form from the drafts: `pixelCoords`, `purpose`, an `order` outside `options` or of
    /// 0, an Image as its target, several bodies, or the motivation `georeference`.
    ///
    /// Clients written for the published extension do not read it, and its context does not define those terms.
    ///
    /// It is read as the published form.
    GEOREF_DRAFT = "georef-draft", Warning
}

/// The draft forms of one Annotation, which are one finding.
#[derive(Default)]
pub(super) struct DraftForms {
    /// Each form in words, with where it was first met.
    forms: Vec<(Span, &'static str)>,
    /// The control points use keys that no context ever defined, so none is missing.
    pub has_draft_keys: bool,
}

impl DraftForms {
    /// Records a draft form, unless it has been met before.
    pub(super) fn note(&mut self, span: Span, form: &'static str) {
        if self.forms.iter().all(|(_, noted)| *noted != form) {
            self.forms.push((span, form));
        }
    }

    /// Records a draft form, and puts the published form in its place in the tree.
    pub(super) fn replace<'a>(&mut self, value: &mut Value<'a>, published: Value<'a>, form: &'static str) {
        self.note(value.span, form);
        Editor::TREE_ONLY.replace(value, |_| published);
    }

    /// Adds one finding that lists all the forms, if there were any.
    pub(super) fn report(self, findings: &mut Findings) {
        let Some(span) = self.forms.iter().map(|(span, _)| *span).min() else { return };
        let forms: Vec<&str> = self.forms.into_iter().map(|(_, form)| form).collect();
        let problem =
            format!("This is a draft form of georeference, which current clients may not read: {}.", forms.join(", "));
        findings.add(&GEOREF_DRAFT, span, problem).advise("Write the form of https://iiif.io/api/extension/georef/.");
    }
}
