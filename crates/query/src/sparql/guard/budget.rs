//! What one query may still spend, and stopping it when that is gone.

use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

use oxigraph::model::Term;
use spareval::{CancellationToken, QuerySolution};

use super::rows::RowSize;
use crate::stop::{StopReason, stop};

/// The bytes that a term takes beside its text: its own fields, its reference counts, and the allocator's rounding.
const TERM_OVERHEAD: usize = 128;
/// The bytes of a term's place in a row, with the term's share of the row's header.
const SLOT_OVERHEAD: usize = 24;

/// One query's limit on memory, an estimate of what the query holds, and the token that cancels it.
pub(super) struct Budget {
    cancellation: CancellationToken,
    /// The most bytes that the query may hold.
    pub(super) limit: usize,
    /// An estimate, in bytes. Only the query's thread uses it; it is atomic because functions must be `Sync`.
    held: AtomicUsize,
    /// The charge for each copy of a term: its place in a row, with its share of the row's header, of the places left
    /// unbound, and of a group's aggregates.
    pub(super) slot_bytes: usize,
    /// The most variables that a row can have.
    pub(super) row_width: usize,
}

impl Budget {
    pub(super) fn new(cancellation: CancellationToken, limit: Option<usize>, row: RowSize) -> Self {
        Self {
            cancellation,
            limit: limit.unwrap_or(usize::MAX),
            held: AtomicUsize::new(0),
            slot_bytes: SLOT_OVERHEAD + row.width + row.group_bytes,
            row_width: row.width,
        }
    }

    /// Stops the query if it was cancelled, or if it cannot hold `bytes` more.
    #[inline]
    pub(super) fn check(&self, bytes: usize) {
        if self.held.load(Relaxed).saturating_add(bytes) > self.limit || self.cancellation.is_cancelled() {
            self.refuse();
        }
    }

    /// Makes the [`Self::check`], and then counts `bytes` as held until they are released.
    #[inline]
    pub(super) fn charge(&self, bytes: usize) {
        self.check(bytes);
        self.held.store(self.held.load(Relaxed) + bytes, Relaxed);
    }

    #[inline]
    pub(super) fn release(&self, bytes: usize) {
        self.held.store(self.held.load(Relaxed).saturating_sub(bytes), Relaxed);
    }

    /// The bytes that the query may hold beyond what it holds now.
    pub(super) fn room(&self) -> usize {
        self.limit.saturating_sub(self.held.load(Relaxed))
    }

    #[cold]
    fn refuse(&self) -> ! {
        if self.cancellation.is_cancelled() {
            stop(StopReason::Cancelled);
        }
        stop(StopReason::OverBudget { limit: self.limit })
    }
}

/// The bytes of an IRI, or of a literal's value and language.
pub(super) fn text_length(term: &Term) -> usize {
    match term {
        Term::NamedNode(iri) => iri.as_str().len(),
        Term::BlankNode(_) => 0,
        Term::Literal(literal) => literal.value().len() + literal.language().map_or(0, str::len),
    }
}

/// About how many bytes it takes to hold `term`.
pub(super) fn size_of_term(term: &Term) -> usize {
    let datatype = if let Term::Literal(literal) = term { literal.datatype().as_str().len() } else { 0 };
    TERM_OVERHEAD + text_length(term) + datatype
}

/// About how many bytes it takes to hold a row of the result, which has its own copy of each term.
pub(super) fn size_of_row(row: &QuerySolution) -> usize {
    let cells = row.values().iter().map(|cell| cell.as_ref().map_or(size_of::<Term>(), size_of_term));
    size_of::<QuerySolution>() + cells.sum::<usize>()
}
