//! What resources say of themselves in `metadata` and summaries, for a search by words.
//!
//! A text is kept once for its resource, however many places that has, and a place in one document finds the text of
//! its Manifest in another. It is taken from the quads, so that a query sees the same, and RDF input has it too.

use std::sync::Arc;

use oxigraph::model::vocab::rdf;
use oxigraph::model::{QuadRef, TermRef};
use placegraph_iiif::plain_text;
use placegraph_jsonld::vocab;
use placegraph_text::folding::fold;
use rustc_hash::FxHashMap;

use super::Candidate;
use super::words::Words;

pub struct Description {
    /// Its IRI; or the name of the graph, for a Manifest that has none.
    pub resource: String,
    /// The values without their labels or HTML, folded.
    pub text: String,
}

impl Description {
    /// Those of one document, one for each resource.
    pub fn all_in(graph: &str, quads: &[QuadRef<'_>]) -> Vec<Self> {
        let mut described = FxHashMap::<_, Vec<_>>::default();
        let describes = |property| vocab::METADATA.contains(&property) || vocab::SUMMARY.contains(&property);
        for quad in quads.iter().filter(|quad| describes(quad.predicate.as_str())) {
            described.entry(TermRef::from(quad.subject)).or_default().push(quad.object);
        }
        if described.is_empty() {
            return Vec::new();
        }
        let (mut within, mut manifest) = (FxHashMap::<_, Vec<_>>::default(), None);
        for quad in quads {
            if [rdf::FIRST, rdf::REST, rdf::VALUE].contains(&quad.predicate) {
                within.entry(TermRef::from(quad.subject)).or_default().push(quad.object);
            } else if quad.object == vocab::MANIFEST_CLASS.into() {
                manifest = manifest.or(Some(TermRef::from(quad.subject)));
            }
        }
        let describe = |(subject, mut pending): (TermRef<'_>, Vec<_>)| {
            let resource = match subject {
                TermRef::NamedNode(name) => name.as_str(),
                _ if Some(subject) == manifest && is_minted(graph) => graph,
                _ => return None,
            };
            let mut text = String::new();
            while let Some(term) = pending.pop() {
                match term {
                    TermRef::Literal(value) => text.extend([&fold(&plain_text(value.value())), "\n"]),
                    // Each is followed once, since a list may be a ring.
                    node => pending.extend(within.remove(&node).unwrap_or_default()),
                }
            }
            (!text.is_empty()).then(|| Self { resource: resource.to_owned(), text })
        };
        described.into_iter().filter_map(describe).collect()
    }
}

fn is_minted(graph: &str) -> bool {
    graph.starts_with("urn:placegraph:document:")
}

/// The resources whose descriptions count for a place.
fn resources(candidate: &Candidate) -> impl Iterator<Item = &str> {
    let place = &candidate.place;
    let manifest = place.manifest.iri.as_deref().or(Some(&*candidate.graph).filter(|graph| is_minted(graph)));
    [place.resource.iri.as_deref(), place.canvas.iri.as_deref(), manifest].into_iter().flatten()
}

/// Which words of one search each resource's descriptions hold.
pub struct Mentions<'w> {
    words: &'w Words,
    /// Each list is in the order of the words.
    by_resource: FxHashMap<Box<str>, Vec<&'w str>>,
}

impl<'w> Mentions<'w> {
    pub(super) fn of(words: &'w Words) -> Self {
        Self { words, by_resource: FxHashMap::default() }
    }

    /// Asks once for the texts of each resource, and only where labels do not settle the matter.
    pub fn look_up<T: AsRef<str>, E>(
        &mut self,
        candidates: &[Arc<Candidate>],
        mut texts_of: impl FnMut(&str) -> Result<Vec<T>, E>,
    ) -> Result<(), E> {
        let words = self.words;
        let unsettled =
            candidates.iter().filter(|candidate| !words.is_empty() && !words.are_in_folded(candidate.text()));
        for resource in unsettled.flat_map(|candidate| resources(candidate)) {
            if !self.by_resource.contains_key(resource) {
                let texts = texts_of(resource)?;
                let found = words.iter().filter(|word| texts.iter().any(|text| text.as_ref().contains(word)));
                self.by_resource.insert(resource.into(), found.collect());
            }
        }
        Ok(())
    }

    /// Whether each word is in a place's labels or descriptions.
    pub(super) fn are_all_in(&self, candidate: &Candidate) -> bool {
        let is_mentioned = |word| {
            resources(candidate)
                .filter_map(|it| self.by_resource.get(it))
                .any(|found| found.binary_search(&word).is_ok())
        };
        self.words.iter().all(|word| candidate.text().contains(word) || is_mentioned(word))
    }
}
