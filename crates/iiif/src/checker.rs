//! What every rule is given: the list of findings, the means to mend, and what lies outside the document.

use bumpalo::Bump;
use placegraph_jsonld::json::{Editor, Span};
use placegraph_text::digest::Digest;
use rustc_hash::FxHashMap;

use crate::context::compiled::CompiledContexts;
use crate::context::known::Contexts;
use crate::finding::{Finding, Findings, Rule};
use crate::link::Linked;
use crate::resource::ResourceIndex;

pub struct Checker<'a> {
    pub findings: Findings,
    pub editor: Editor<'a>,
    pub bump: &'a Bump,
    pub contexts: &'a CompiledContexts,
    pub linked: &'a dyn Linked,
    pub base: Option<&'a str>,
    pub reads_metadata: bool,
    /// Keys and identifiers that a rule has reported, so that expansion does not do so again.
    pub reported: Vec<Span>,
    /// The geometry that each Feature id was first given to.
    pub feature_ids: FxHashMap<&'a str, Digest>,
    /// How many blank node labels have been given out.
    pub blanks: usize,
}

impl<'a> Checker<'a> {
    pub fn new(
        contexts: &'a CompiledContexts,
        bump: &'a Bump,
        editor: Editor<'a>,
        linked: &'a dyn Linked,
        base: Option<&'a str>,
    ) -> Self {
        let (findings, reported, feature_ids, blanks) = Default::default();
        Self { findings, editor, bump, contexts, linked, base, reads_metadata: true, reported, feature_ids, blanks }
    }

    pub fn report(&mut self, rule: &'static Rule, span: Span, problem: impl Into<String>) -> &mut Finding {
        self.findings.add(rule, span, problem)
    }
}

/// What encloses an object.
#[derive(Clone, Copy, Default)]
pub(crate) struct Enclosing {
    pub is_root: bool,
    pub contexts: Contexts,
    /// The Manifest or Collection whose member it would be.
    pub parent: Option<ResourceIndex>,
    pub manifest: Option<ResourceIndex>,
    pub canvas: Option<ResourceIndex>,
}
