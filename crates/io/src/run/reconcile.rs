//! How documents bear on one another: graph names, Feature ids, and the answers to what each wants.
//!
//! The rules are here once. A run over INPUTs feeds them from memory, and a store from its tables.

use std::convert::Infallible;
use std::sync::Arc;

use placegraph_iiif::pipeline::{Answers, OtherDocuments, Report};
use placegraph_iiif::received::Received;
use placegraph_text::digest::Digest;
use rustc_hash::FxHashMap;

/// What is known of the documents that come before the one in hand.
pub trait Earlier {
    type Error;

    /// The content of the earlier document whose graph has this name. If there is none, the name is this document's.
    fn claim(&mut self, graph: &str) -> Result<Option<Digest>, Self::Error>;

    /// The geometry that a Feature id was first given to, and in which source.
    fn first_use(&mut self, feature: Digest, geometry: Digest) -> Result<Option<(Digest, Arc<str>)>, Self::Error>;
}

/// Reads a document again if others make a difference to it, and says whether it only repeats an earlier one.
///
/// `outcome` is its reading with `answers`, unless those `are_new`.
pub fn reconcile<T, E: Earlier>(
    outcome: &mut (Report, Option<T>),
    earlier: &mut E,
    (answers, are_new): (&Answers, bool),
    read: impl FnOnce(&OtherDocuments<'_>) -> (Report, Option<T>),
) -> Result<bool, E::Error> {
    let (facts, mut others) = (&outcome.0.facts, OtherDocuments::answering(answers));
    let holder = facts.graph.as_deref().map(|graph| earlier.claim(graph)).transpose()?.flatten();
    // A minted name is a digest of the document, so whatever has it says the same.
    others.name_is_taken = holder.is_some_and(|holder| holder != facts.content && !facts.is_minted);
    for &(feature, geometry) in &facts.features {
        let other = earlier.first_use(feature, geometry)?.filter(|(first, _)| *first != geometry);
        others.features.extend(other.map(|other| (feature, other)));
    }
    if are_new || others.name_is_taken || !others.features.is_empty() {
        *outcome = read(&others);
    }
    Ok(match &outcome.0.facts.graph {
        Some(minted) if others.name_is_taken => earlier.claim(minted)?.is_some(),
        graph => graph.is_some() && holder.is_some(),
    })
}

/// The documents of one run so far. Digests keep this to 40 bytes a document.
#[derive(Default)]
pub(super) struct Seen {
    /// For each graph name, the position and the content of the document that has it.
    names: FxHashMap<Digest, (usize, Digest)>,
    features: FxHashMap<Digest, (Digest, Arc<str>)>,
}

impl Seen {
    pub(super) fn before<'a>(&'a mut self, position: usize, content: Digest, received: &'a Received) -> SeenBefore<'a> {
        SeenBefore { seen: self, position, content, received, source: None }
    }
}

/// What has been seen before one document of a run.
pub(super) struct SeenBefore<'a> {
    seen: &'a mut Seen,
    position: usize,
    content: Digest,
    pub received: &'a Received,
    /// How findings name the document, once that has been needed.
    source: Option<Arc<str>>,
}

impl Earlier for SeenBefore<'_> {
    type Error = Infallible;

    fn claim(&mut self, graph: &str) -> Result<Option<Digest>, Infallible> {
        let holder = self.seen.names.entry(Digest::of(&[graph.as_bytes()])).or_insert((self.position, self.content));
        Ok((holder.0 != self.position).then_some(holder.1))
    }

    fn first_use(&mut self, feature: Digest, geometry: Digest) -> Result<Option<(Digest, Arc<str>)>, Infallible> {
        let own = || (geometry, self.source.get_or_insert_with(|| self.received.describe().into()).clone());
        Ok(Some(self.seen.features.entry(feature).or_insert_with(own).clone()))
    }
}
