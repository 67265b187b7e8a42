//! Types that are written in the wrong case.

use placegraph_jsonld::json::Value;
use placegraph_text::quoting::Quoted;

use super::HabitMender;
use crate::finding::rule;
use crate::presentation::types;
use crate::walk::navplace::check_navplace_key;

rule! {
    /// A IIIF type is in the wrong case or has spaces around it, as `manifest` and `dcTypes:Image`; or `dcterms:Image`
    /// stands for `dctypes:Image`.
    ///
    /// Types are compared exactly. Viewers do not recognise the resource, and JSON-LD processors drop the type, or make
    /// an IRI of it that means nothing.
    ///
    /// It is read as the type that was meant.
    TYPE_SPELLING = "type-spelling", Warning, fixable
}

/// The types that Presentation documents use, the commonest first.
const TYPES: [&str; 45] = [
    "Canvas",
    "Annotation",
    "AnnotationPage",
    "Image",
    "sc:Canvas",
    "oa:Annotation",
    "dctypes:Image",
    // The others of versions 3 and 4.
    "Agent",
    "AnnotationCollection",
    "Audio",
    "Choice",
    "Collection",
    "CollectionPage",
    "Dataset",
    "Manifest",
    "Range",
    "Scene",
    "Sound",
    "SpecificResource",
    "Text",
    "TextualBody",
    "Timeline",
    "Video",
    // The others of version 2.
    "cnt:ContentAsText",
    "foaf:Document",
    "oa:Choice",
    "oa:SpecificResource",
    "oa:Tag",
    "sc:AnnotationList",
    "sc:Collection",
    "sc:Layer",
    "sc:Manifest",
    "sc:Range",
    "sc:Sequence",
    // The others of the DCMI Type Vocabulary, whose prefix all versions define.
    "dctypes:Collection",
    "dctypes:Dataset",
    "dctypes:Event",
    "dctypes:InteractiveResource",
    "dctypes:MovingImage",
    "dctypes:PhysicalObject",
    "dctypes:Service",
    "dctypes:Software",
    "dctypes:Sound",
    "dctypes:StillImage",
    "dctypes:Text",
];

/// The type that was meant by a misspelt one. None for a type that is right, or is not known.
fn intended_type(written: &str) -> Option<&'static str> {
    let trimmed = written.trim();
    // DCMI Metadata Terms has no such class.
    if trimmed.eq_ignore_ascii_case("dcterms:Image") {
        return Some("dctypes:Image");
    }
    TYPES.into_iter().find(|name| name.eq_ignore_ascii_case(trimmed)).filter(|&name| name != written)
}

impl<'a> HabitMender<'a, '_> {
    /// Mends the spelling of each of an object's types.
    pub(super) fn mend_types(&mut self, object: &mut Value<'a>) {
        if !types(object).any(|written| self.mended_type(written).is_some()) {
            return;
        }
        // On an object with a `navPlace` the misspelling costs the place, which is an error of another rule.
        check_navplace_key(self.check, object);
        for member in object.members_mut().iter_mut().filter(|member| matches!(member.key, "type" | "@type")) {
            for value in member.value.items_mut() {
                self.mend_type(value);
            }
        }
    }

    /// The intended type, unless the publisher has defined the very term or prefix that is written.
    fn mended_type(&self, written: &str) -> Option<&'static str> {
        let intended = intended_type(written)?;
        let term_or_prefix = written.split_once(':').map_or(written, |(prefix, _)| prefix);
        self.own_term(term_or_prefix).is_none().then_some(intended)
    }

    fn mend_type(&mut self, value: &mut Value<'a>) {
        let Some(written) = value.as_str() else { return };
        let Some(intended) = self.mended_type(written) else { return };
        let edit = self.check.editor.replace(value, |_| Value::string(intended));
        let next_finding = self.check.findings.0.len();
        let finding = *self.misspellings.entry(written).or_insert(next_finding);
        if finding == next_finding {
            let problem = format!(
                "IIIF has no type {}, so other tools will not know what this is. It is read as {}.",
                Quoted(written),
                Quoted(intended)
            );
            self.check.report(&TYPE_SPELLING, value.span, problem).advise(format!("Write \"{intended}\" throughout."));
        }
        self.check.findings.0[finding].fixed_by(edit);
    }
}
