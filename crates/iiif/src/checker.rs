//! What every rule is given: the list of findings, the means to mend, and what lies outside the document.

use bumpalo::Bump;
use placegraph_jsonld::json::{Editor, Span};
use placegraph_text::digest::Digest;
use rustc_hash::FxHashMap;

use crate::context::compiled::CompiledContexts;
use crate::context::known::Contexts;
use crate::finding::{Finding, Findings, Rule};
use crate::link::Linked;
use crate::model::{CopyBudget, ResourceIndex};

/// The tools that the rules share during the walk over one document. The resources and places that the walk collects
/// are not here: a rule that adds to those is given them separately.
pub(crate) struct Checker<'a> {
    pub findings: Findings,
    /// Mends the tree, and makes the matching edits to the text if fixes are wanted.
    pub editor: Editor<'a>,
    /// The document's arena.
    pub bump: &'a Bump,
    pub contexts: &'a CompiledContexts,
    /// What the other documents have answered.
    pub linked: &'a dyn Linked,
    /// The IRI against which relative ids are resolved.
    pub base: Option<&'a str>,
    /// False under `--no-metadata`.
    pub reads_metadata: bool,
    /// True under `--map-annotations`.
    pub maps_annotations: bool,
    /// Keys and identifiers that a rule has reported, so that expansion does not do so again.
    pub reported: Vec<Span>,
    /// The digest of the geometry that each Feature id was first given to.
    pub feature_ids: FxHashMap<&'a str, Digest>,
    /// How many blank node labels have been given out.
    pub blanks: usize,
    pub copies: CopyBudget,
}

impl<'a> Checker<'a> {
    pub(crate) fn new(
        contexts: &'a CompiledContexts,
        bump: &'a Bump,
        editor: Editor<'a>,
        linked: &'a dyn Linked,
        base: Option<&'a str>,
    ) -> Self {
        Self {
            findings: Findings::default(),
            editor,
            bump,
            contexts,
            linked,
            base,
            reads_metadata: true,
            maps_annotations: false,
            reported: Vec::new(),
            feature_ids: FxHashMap::default(),
            blanks: 0,
            copies: CopyBudget::default(),
        }
    }

    /// Adds a finding, and returns it so that advice and a fix can be attached.
    pub(crate) fn report(&mut self, rule: &'static Rule, span: Span, problem: impl Into<String>) -> &mut Finding {
        self.findings.add(rule, span, problem)
    }
}

/// Where in its document an object stands.
#[derive(Clone, Copy, Default)]
pub(crate) struct Enclosing {
    /// The object is the document itself, or an item of a top-level array.
    pub is_root: bool,
    /// The standard contexts that are in force around the object.
    pub contexts: Contexts,
    /// The Manifest or Collection whose member the object would be.
    pub parent: Option<ResourceIndex>,
    /// The Manifest that the object is inside.
    pub manifest: Option<ResourceIndex>,
    /// The Canvas that the object is inside.
    pub canvas: Option<ResourceIndex>,
}

impl Enclosing {
    /// The same surroundings, for an object that is no member of the Manifest or Collection around it.
    pub(crate) fn without_parent(self) -> Self {
        Self { parent: None, ..self }
    }
}
