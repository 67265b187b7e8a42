//! How earlier documents bear on a later one: they may have its graph's name, or use its Feature ids for other shapes.
//!
//! The rules are here once. A run over INPUTs feeds them from memory, and a store from its tables.

use std::convert::Infallible;
use std::sync::Arc;

use placegraph_iiif::pipeline::{Answers, OtherDocuments, Report};
use placegraph_iiif::received::Received;
use placegraph_text::digest::Digest;
use rustc_hash::FxHashMap;

/// What is known of the documents that come before the document in hand.
pub trait Earlier {
    /// Why the earlier documents could not be consulted.
    type Error;

    /// Asks for a graph name on behalf of the document in hand.
    ///
    /// If an earlier document has the name, gives the digest of that document's content. Otherwise the name now
    /// belongs to the document in hand.
    fn claim(&mut self, graph: &str) -> Result<Option<Digest>, Self::Error>;

    /// The digest of the geometry that a Feature id was first given to, and the name of the source that did so.
    ///
    /// `feature` is the digest of the id, and `geometry` is what the document in hand gives that id to.
    fn first_use(&mut self, feature: Digest, geometry: Digest) -> Result<Option<(Digest, Arc<str>)>, Self::Error>;
}

/// Reads a document again if others make a difference to it, and says whether it only repeats an earlier document.
///
/// `outcome` is the report and the product of the document's last reading, and `read` makes a new one. `answers` are
/// those to the document's wants. If they `are_new`, the last reading did not have them, so it is always replaced.
pub fn reconcile<T, E: Earlier>(
    outcome: &mut (Report, Option<T>),
    earlier: &mut E,
    (answers, are_new): (&Answers, bool),
    read: impl FnOnce(&OtherDocuments<'_>) -> (Report, Option<T>),
) -> Result<bool, E::Error> {
    let (Report { facts, .. }, _) = &*outcome;
    let mut others = OtherDocuments::answering(answers);
    let holder = match &facts.graph {
        Some(graph) => earlier.claim(graph)?,
        None => None,
    };
    // A minted name is a digest of the document, so any other document with that name says the same.
    others.name_is_taken = holder.is_some_and(|holder| holder != facts.content && !facts.is_minted);
    for &(feature, geometry) in &facts.features {
        if let Some((first_geometry, first_source)) = earlier.first_use(feature, geometry)?
            && first_geometry != geometry
        {
            others.features.insert(feature, (first_geometry, first_source));
        }
    }

    if are_new || others.name_is_taken || !others.features.is_empty() {
        *outcome = read(&others);
    }

    let (Report { facts, .. }, _) = &*outcome;
    Ok(match &facts.graph {
        // The new reading has minted a name in place of the taken one. Only the same document mints the same name.
        Some(minted) if others.name_is_taken => earlier.claim(minted)?.is_some(),
        Some(_) => holder.is_some(),
        None => false,
    })
}

/// The graph names and Feature ids of one run so far. Digests keep this to 40 bytes a document.
#[derive(Default)]
pub(super) struct Seen {
    /// By the digest of a graph's name.
    names: FxHashMap<Digest, NameHolder>,
    /// By the digest of a Feature's id.
    features: FxHashMap<Digest, FirstUse>,
}

/// The document that has a graph name.
struct NameHolder {
    /// The document's position in the input.
    position: usize,
    content: Digest,
}

/// What a Feature id was first given to.
struct FirstUse {
    geometry: Digest,
    /// How findings name the document that did so.
    source: Arc<str>,
}

impl Seen {
    /// The run as it bears on the document at `position`, whose content has the digest `content`.
    pub(super) fn before<'a>(&'a mut self, position: usize, content: Digest, received: &'a Received) -> SeenBefore<'a> {
        SeenBefore { seen: self, position, content, received, source: None }
    }
}

/// What has been seen before one document of a run.
pub(super) struct SeenBefore<'a> {
    seen: &'a mut Seen,
    position: usize,
    content: Digest,
    received: &'a Received,
    /// How findings name the document. It is made when first needed, and shared by all the document's Features.
    source: Option<Arc<str>>,
}

impl Earlier for SeenBefore<'_> {
    type Error = Infallible;

    fn claim(&mut self, graph: &str) -> Result<Option<Digest>, Infallible> {
        let this_document = NameHolder { position: self.position, content: self.content };
        let holder = self.seen.names.entry(Digest::of(&[graph.as_bytes()])).or_insert(this_document);
        Ok((holder.position != self.position).then_some(holder.content))
    }

    fn first_use(&mut self, feature: Digest, geometry: Digest) -> Result<Option<(Digest, Arc<str>)>, Infallible> {
        let first = self.seen.features.entry(feature).or_insert_with(|| {
            let source = self.source.get_or_insert_with(|| self.received.describe().into());
            FirstUse { geometry, source: source.clone() }
        });
        Ok(Some((first.geometry, first.source.clone())))
    }
}
