//! What resources say of themselves in `metadata` and summaries, for a search by words.
//!
//! A text is kept once for its resource, however many places the resource has, and a place in one document finds the
//! text of its Manifest in another. The text is taken from the quads, so that a SPARQL query sees the same text, and so
//! that RDF input has descriptions too.

use std::sync::Arc;

use oxigraph::model::vocab::rdf;
use oxigraph::model::{QuadRef, TermRef};
use placegraph_iiif::plain_text;
use placegraph_jsonld::vocab;
use placegraph_text::folding::fold;
use rustc_hash::FxHashMap;

use super::Candidate;
use super::words::Words;
use crate::graph::WordSearch;

/// What one document says of one resource in its `metadata` and summary.
pub struct Description {
    /// The IRI of the resource. For a Manifest that has no IRI, it is the name of the document's graph.
    pub resource: String,
    /// The values, one a line, without their labels, HTML, case or accents.
    pub text: String,
}

/// From each subject to its objects.
type ObjectsBySubject<'q> = FxHashMap<TermRef<'q>, Vec<TermRef<'q>>>;

impl Description {
    /// The descriptions in the quads of one document, whose graph has the name `graph`. There is one for each resource
    /// that has any text.
    pub fn all_in(graph: &str, quads: &[QuadRef<'_>]) -> Vec<Self> {
        let mut described = ObjectsBySubject::default();
        for quad in quads {
            let property = quad.predicate.as_str();
            if vocab::METADATA.contains(&property) || vocab::SUMMARY.contains(&property) {
                described.entry(TermRef::from(quad.subject)).or_default().push(quad.object);
            }
        }
        if described.is_empty() {
            return Vec::new();
        }

        // `metadata` is an RDF list of nodes, each of which has its text as `rdf:value`.
        let mut contents = ObjectsBySubject::default();
        let mut first_manifest = None;
        for quad in quads {
            if [rdf::FIRST, rdf::REST, rdf::VALUE].contains(&quad.predicate) {
                contents.entry(TermRef::from(quad.subject)).or_default().push(quad.object);
            } else if quad.object == vocab::MANIFEST_CLASS.into() {
                first_manifest = first_manifest.or(Some(TermRef::from(quad.subject)));
            }
        }

        let mut descriptions = Vec::new();
        for (subject, values) in described {
            let resource = match subject {
                TermRef::NamedNode(name) => name.as_str(),
                _ if Some(subject) == first_manifest && is_minted(graph) => graph,
                _ => continue,
            };
            let text = text_under(values, &mut contents);
            if !text.is_empty() {
                descriptions.push(Self { resource: resource.to_owned(), text });
            }
        }
        descriptions
    }
}

/// Every literal that can be reached from the `pending` terms through `contents`, folded, one a line.
fn text_under<'q>(mut pending: Vec<TermRef<'q>>, contents: &mut ObjectsBySubject<'q>) -> String {
    let mut text = String::new();
    while let Some(term) = pending.pop() {
        match term {
            TermRef::Literal(value) => text.extend([&fold(&plain_text(value.value())), "\n"]),
            // A node is removed as it is followed, since a list may be a ring.
            node => pending.extend(contents.remove(&node).unwrap_or_default()),
        }
    }
    text
}

/// Whether placegraph made up the name of a graph, as it does for a document that has no IRI of its own.
fn is_minted(graph: &str) -> bool {
    graph.starts_with("urn:placegraph:document:")
}

impl Candidate {
    /// The resources whose descriptions count for this place.
    pub fn described_resources(&self) -> impl Iterator<Item = &str> {
        let place = &self.place;
        let manifest = place.manifest.iri.as_deref().or(Some(&*self.graph).filter(|graph| is_minted(graph)));
        [place.resource.iri.as_deref(), place.canvas.iri.as_deref(), manifest].into_iter().flatten()
    }
}

/// Which words of one search each resource's descriptions hold.
pub struct Mentions<'w> {
    words: &'w Words,
    /// The words that were found for each resource. Each list is in ascending order, as `words` is.
    by_resource: FxHashMap<Box<str>, Vec<&'w str>>,
}

impl<'w> Mentions<'w> {
    pub(super) fn of(words: &'w Words) -> Self {
        Self { words, by_resource: FxHashMap::default() }
    }

    /// A search for the one word that is likely to be rarest. A place that lacks it need not be looked at.
    pub fn needed_word(&self) -> Option<WordSearch> {
        let longest = self.words.iter().max_by_key(|word| word.chars().count())?;
        Some(WordSearch { words: vec![longest.to_owned()], needs_all: true })
    }

    /// Learns which words are in the descriptions that count for `candidates`.
    ///
    /// `texts_of` gives the texts of a resource's [`Description`]s. It is called once for each resource, and not at all
    /// for a place whose own labels have all the words.
    pub fn look_up<T: AsRef<str>, E>(
        &mut self,
        candidates: &[Arc<Candidate>],
        mut texts_of: impl FnMut(&str) -> Result<Vec<T>, E>,
    ) -> Result<(), E> {
        let words = self.words;
        if words.is_empty() {
            return Ok(());
        }
        let unsettled = candidates.iter().filter(|candidate| !words.are_in_folded(candidate.text()));
        for resource in unsettled.flat_map(|candidate| candidate.described_resources()) {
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
        self.words.iter().all(|word| candidate.text().contains(word) || self.is_in_descriptions(word, candidate))
    }

    fn is_in_descriptions(&self, word: &str, candidate: &Candidate) -> bool {
        candidate
            .described_resources()
            .filter_map(|resource| self.by_resource.get(resource))
            .any(|found| found.binary_search(&word).is_ok())
    }
}
