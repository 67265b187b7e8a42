//! The documents that wait for the end of the input, because a later document may answer what they want.

use std::io;

use placegraph_iiif::link::LinkKey;
use placegraph_iiif::pipeline::Report;
use placegraph_iiif::received::Received;

use super::passes::{ReadDocument, ReadOutcome};
use super::spool::Spool;

/// How much memory the first readings in one list may take. Later ones are dropped, and their documents read again.
const MAX_KEPT_BYTES: usize = 16 << 20;

/// Names the large buffers of a product: [`Consumer::bulk`](super::Consumer::bulk).
type BulkOf<T> = fn(&mut T) -> Vec<&mut Vec<u8>>;

/// What stays in memory of a document that waits.
pub(super) struct WaitingDocument<T> {
    /// How many documents and failures came before it in the input.
    pub position: usize,
    pub received: Received,
    /// What came of reading the document alone, if there was room to keep that. It stands if nothing answers the
    /// document, as is usual.
    pub first_outcome: Option<Box<ReadOutcome<T>>>,
}

impl<T> WaitingDocument<T> {
    /// The buffers whose bytes wait on disk, always in the same order.
    fn buffers(&mut self, bulk_of: BulkOf<T>) -> impl Iterator<Item = &mut Vec<u8>> {
        let product = self.first_outcome.as_mut().and_then(|outcome| outcome.product.as_mut());
        product.map(bulk_of).unwrap_or_default().into_iter().chain([&mut self.received.bytes])
    }
}

/// A document that has waited, with its buffers filled again.
pub(super) struct Replayed<T> {
    pub document: WaitingDocument<T>,
    pub wants: Vec<LinkKey>,
}

/// Waiting documents, in the order of the input. Their bytes, their wants and the bulk of their products are on disk.
pub(super) struct WaitingList<T> {
    documents: Vec<WaitingDocument<T>>,
    spool: Spool,
    /// The estimated size of all first readings so far, whether or not they were kept.
    outcome_bytes: usize,
    bulk_of: BulkOf<T>,
}

impl<T: Send> WaitingList<T> {
    pub(super) fn new(bulk_of: BulkOf<T>) -> Self {
        Self { documents: Vec::new(), spool: Spool::default(), outcome_bytes: 0, bulk_of }
    }

    pub(super) fn is_empty(&self) -> bool {
        self.documents.is_empty()
    }

    pub(super) fn push(&mut self, document: ReadDocument<T>, wants: &[LinkKey]) -> io::Result<()> {
        let ReadDocument { position, received, outcome } = document;
        self.outcome_bytes += estimated_bytes(&outcome.report);
        let first_outcome = (self.outcome_bytes < MAX_KEPT_BYTES).then(|| Box::new(outcome));
        let mut document = WaitingDocument { position, received, first_outcome };
        self.spool.push_keys(wants)?;
        for buffer in document.buffers(self.bulk_of) {
            self.spool.push(&std::mem::take(buffer))?;
        }
        self.documents.push(document);
        Ok(())
    }

    /// Takes the documents out of the list, and brings each back from disk as it is asked for.
    pub(super) fn replay(&mut self) -> io::Result<impl Iterator<Item = io::Result<Replayed<T>>> + Send> {
        let mut replay = self.spool.replay()?;
        let bulk_of = self.bulk_of;
        Ok(self.documents.drain(..).map(move |mut document| {
            let wants = replay.keys()?;
            for buffer in document.buffers(bulk_of) {
                *buffer = replay.bytes()?;
            }
            Ok(Replayed { document, wants })
        }))
    }
}

/// Roughly how much memory a reading takes once its bulk is on disk.
fn estimated_bytes(report: &Report) -> usize {
    const FIXED_BYTES: usize = 400;
    const FINDING_BYTES: usize = 300;
    const PLACE_BYTES: usize = 64;
    FIXED_BYTES + FINDING_BYTES * report.findings.len() + PLACE_BYTES * report.places.len()
}
