//! What one query may still spend, and stopping it when that is gone.

use std::io::ErrorKind;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

use oxigraph::model::Term;
use spareval::{CancellationToken, QuerySolution};

use super::rows::Size;
pub(super) use crate::graph::stop;

/// A term's own fields, its reference counts, and the allocator's rounding.
const TERM_OVERHEAD: usize = 128;

pub(super) struct Budget {
    cancellation: CancellationToken,
    pub(super) limit: usize,
    /// An estimate, in bytes. Only the query's thread uses it; it is atomic because functions must be `Sync`.
    held: AtomicUsize,
    /// A term's place in a row, with its share of the row's header and of the places left unbound.
    pub(super) slot: usize,
    pub(super) width: usize,
}

impl Budget {
    pub(super) fn new(
        cancellation: CancellationToken,
        limit: Option<usize>,
        Size { width, group_bytes }: Size,
    ) -> Self {
        Self {
            cancellation,
            limit: limit.unwrap_or(usize::MAX),
            held: AtomicUsize::new(0),
            slot: 24 + width + group_bytes,
            width,
        }
    }

    /// Stops the query if it was cancelled, or if it cannot hold `bytes` more.
    #[inline]
    pub(super) fn check(&self, bytes: usize) {
        if self.held.load(Relaxed).saturating_add(bytes) > self.limit || self.cancellation.is_cancelled() {
            self.refuse();
        }
    }

    #[inline]
    pub(super) fn charge(&self, bytes: usize) {
        self.check(bytes);
        self.held.store(self.held.load(Relaxed) + bytes, Relaxed);
    }

    #[inline]
    pub(super) fn release(&self, bytes: usize) {
        self.held.store(self.held.load(Relaxed).saturating_sub(bytes), Relaxed);
    }

    #[cold]
    fn refuse(&self) -> ! {
        if self.cancellation.is_cancelled() {
            stop(ErrorKind::Interrupted, "it was cancelled");
        }
        stop(ErrorKind::OutOfMemory, format!("it needs more than the limit of {} bytes of memory", self.limit))
    }
}

pub(super) fn text_length(term: &Term) -> usize {
    match term {
        Term::NamedNode(iri) => iri.as_str().len(),
        Term::BlankNode(_) => 0,
        Term::Literal(literal) => literal.value().len() + literal.language().map_or(0, str::len),
    }
}

pub(super) fn size_of_term(term: &Term) -> usize {
    let datatype = if let Term::Literal(literal) = term { literal.datatype().as_str().len() } else { 0 };
    TERM_OVERHEAD + text_length(term) + datatype
}

pub(super) fn size_of_row(row: &QuerySolution) -> usize {
    let cells = row.values().iter().map(|cell| cell.as_ref().map_or(size_of::<Term>(), size_of_term));
    size_of::<QuerySolution>() + cells.sum::<usize>()
}
