//! Reading many documents in parallel, for a consumer that takes them one at a time in a stable order.
//!
//! A document may depend on another: its `navPlace` may be a GeoJSON file, or its Annotations may be about a Manifest.
//! What a document asks of the others are its *wants*, and what it can tell them are its *offers*. The document that
//! answers a want may come later in the input, so [`read_all`] makes two passes:
//!
//! 1. Each document is read as if it were alone. A document that wants nothing is delivered at once. The others wait.
//! 2. When all offers are known, each waiting document is delivered, after a second reading if it has an answer.
//!
//! | Module | Job |
//! | --- | --- |
//! | `passes` | The two passes |
//! | `reconcile` | What earlier documents change in a later one: graph names and Feature ids |
//! | `waiting`, `offers` | What the first pass keeps for the second |
//! | `spool` | The temporary files in which most of that is kept |
//! | `parallel` | Threads whose results keep the order of the input |

mod offers;
mod parallel;
mod passes;
mod reconcile;
mod spool;
mod waiting;

use std::io;

use placegraph_iiif::link::Topic;
use placegraph_iiif::pipeline::{Pipeline, Reading, Report};
use placegraph_iiif::received::Received;

pub use self::parallel::{in_parcels, on_large_stack};
use self::passes::Run;
pub use self::reconcile::{Earlier, reconcile};
use crate::source::SourceError;

/// A document that has been read, as a [`Consumer`] gets it.
pub struct Delivery<T> {
    /// The document's bytes, and where they came from.
    pub received: Received,
    /// The document's findings and places.
    pub report: Report,
    /// What the consumer had made of the document. None if the document was refused.
    pub product: Option<T>,
    /// Whether the very same document was delivered before.
    pub is_repeat: bool,
}

/// Whatever takes the documents of a run: a checker, a writer of RDF, a graph in memory.
pub trait Consumer {
    /// What is made of each document, on a worker thread.
    type Product: Send;

    /// Whether a Collection that repeats its Manifests' places should be delivered after those Manifests.
    fn wants_first_hand_first(&self) -> bool {
        false
    }

    /// Whether answers on a topic make a difference to this consumer. No document waits for answers that make none.
    fn heeds(&self, _: Topic) -> bool {
        true
    }

    /// The large buffers of a product, which are moved to disk while the product's document waits.
    fn bulk(_: &mut Self::Product) -> Vec<&mut Vec<u8>> {
        Vec::new()
    }

    /// Whether each document is to be read as if it were the only one.
    fn is_stateless(&self) -> bool {
        false
    }

    /// Takes the next document, or the failure of an input. Returning an error ends the run.
    fn take(&mut self, delivery: Result<Delivery<Self::Product>, SourceError>) -> io::Result<()>;
}

/// Reads `documents` on so many `threads`, makes a `product` of each, and delivers them to `consumer`.
///
/// Documents are delivered in the order of the input, except that those which depend on others come last.
pub fn read_all<C: Consumer>(
    pipeline: &Pipeline,
    mut documents: impl Iterator<Item = Result<Received, SourceError>> + Send,
    threads: usize,
    product: impl Fn(&Reading<'_, '_>) -> C::Product + Sync,
    consumer: &mut C,
) -> io::Result<()> {
    let mut run = Run::new(pipeline, &product, threads, consumer);
    run.first_pass(&mut documents)?;
    run.second_pass()
}
