//! Deriving quads, places and findings from stored documents, within the writer's transaction.
//!
//! What is derived from a document can depend on other documents, in two ways:
//!
//! - A document *claims* a graph name, usually its own id, and only one document can *hold* each name. A later
//!   document with the same content is a *repeat*, and gets no graph. One with other content gets a minted name.
//! - A document may *want* something that another *offers*, such as the GeoJSON that its `navPlace` refers to.
//!
//! So a change to one document can make others *stale*. The [`Deriver`] reads stale documents until none is left.
//! [`record`] writes down what one reading gave, [`earlier`] settles who holds a name, and [`sweep`] deletes the
//! documents that a source no longer has.

mod earlier;
mod record;
mod sweep;

use std::collections::BTreeSet;

use placegraph_iiif::pipeline::OtherDocuments;
use placegraph_io::notices::{Notices, Task};
use placegraph_io::run;
use placegraph_text::count::Count;
use placegraph_text::digest::Digest;
use rusqlite::Connection;

use self::record::DerivedData;
use crate::Result;
use crate::database::Sql;
use crate::document_reader::DocumentReader;
use crate::documents::{self, StoredDocument};
use crate::graph::GraphWriter;
use crate::links::{self, OfferCache};
use crate::places::{self, PlaceWords};

/// Stale documents are read a page at a time, to bound memory. A page ends at this many documents, or at
/// [`PAGE_BYTES`].
const PAGE_DOCUMENTS: usize = 2048;
const PAGE_BYTES: usize = 32 << 20;

/// The graph names in a document's row of `readings`.
#[derive(Default)]
struct GraphNames {
    /// The name that the document asked for.
    claim: Option<String>,
    /// The name that it held. A repeat holds none.
    graph: Option<String>,
}

/// Keeps the derived tables in step with the documents. Call [`Self::finish`] before committing.
pub(crate) struct Deriver<'a> {
    pub db: &'a Connection,
    reader: &'a DocumentReader,
    threads: usize,
    graphs: GraphWriter<'a>,
    /// The labels of the places in the page of documents that is being read.
    place_words: Vec<PlaceWords>,
    /// The ids of the documents that are yet to be read, for the first time or again.
    pub stale: BTreeSet<i64>,
    /// Graph names that have become free, so that a document which claimed one in vain may now get it.
    released_claims: BTreeSet<String>,
    /// Documents that want something whose offers have changed. Each is read again only if its answers now differ.
    in_doubt: BTreeSet<i64>,
    /// A load hands this on from batch to batch, so that a large document is not read again for each.
    pub offers: OfferCache,
}

impl<'a> Deriver<'a> {
    pub(crate) fn new(db: &'a Connection, reader: &'a DocumentReader, threads: usize) -> Self {
        Self {
            db,
            reader,
            threads,
            graphs: GraphWriter::new(db),
            place_words: Vec::new(),
            stale: BTreeSet::new(),
            released_claims: BTreeSet::new(),
            in_doubt: BTreeSet::new(),
            offers: OfferCache::default(),
        }
    }

    /// Marks as stale the documents whose ids `sql` selects.
    pub(crate) fn mark_stale(&mut self, sql: &str, parameters: impl rusqlite::Params) -> Result<()> {
        self.stale.extend(self.db.column::<i64>(sql, parameters)?);
        Ok(())
    }

    /// Deletes a document, and all that was derived from it.
    pub(crate) fn delete(&mut self, document: i64) -> Result<()> {
        self.withdraw(document)?;
        self.in_doubt.extend(links::set_offers(self.db, document, &[])?);
        self.db.run("DELETE FROM documents WHERE id = ?", [document])?;
        self.stale.remove(&document);
        Ok(())
    }

    /// Deletes a source and its documents, and returns the number of those documents.
    pub(crate) fn delete_source(&mut self, source: i64) -> Result<usize> {
        let documents = self.db.column("SELECT id FROM documents WHERE source = ?", [source])?;
        for &document in &documents {
            self.delete(document)?;
        }
        self.db.run("DELETE FROM sources WHERE id = ?", [source])?;
        Ok(documents.len())
    }

    /// Allows for unchanged documents having moved within their source. A document's position decides its precedence,
    /// and so which of two documents holds a name or answers a want.
    pub(crate) fn notice_reordering(&mut self, source: i64) -> Result<()> {
        let sql = "SELECT NOT EXISTS (SELECT 1 FROM documents WHERE source = ? AND position > 0)";
        let has_no_order: bool = self.db.value(sql, [source])?;
        if has_no_order {
            return Ok(());
        }
        // The documents that lost a name to another of this source, and that now come before the winner.
        // CROSS JOIN fixes the order of the joins. Without it, SQLite would pair every two documents of the source.
        let sql = "SELECT own.id FROM documents own
                   CROSS JOIN readings loser ON loser.document = own.id AND loser.graph IS NOT loser.claim
                   CROSS JOIN readings winner ON winner.graph IN (loser.claim, loser.repeated) OR winner.repeated = loser.claim
                   CROSS JOIN documents holder ON holder.id = winner.document
                   WHERE own.source = ?1 AND holder.source = ?1 AND own.position < holder.position";
        self.mark_stale(sql, [source])?;
        // The documents that want something which both a document of this source and some other document offer.
        let sql = "SELECT DISTINCT wants.document
                   FROM documents CROSS JOIN offers ON offers.document = id CROSS JOIN wants USING (hash)
                   WHERE source = ? AND EXISTS (SELECT 1 FROM offers other WHERE other.hash = offers.hash AND other.document != id)";
        self.in_doubt.extend(self.db.column::<i64>(sql, [source])?);
        Ok(())
    }

    /// Reads every document again, and warns if some that could be read before are now refused.
    pub(crate) fn rebuild(mut self, notices: &Notices) -> Result<()> {
        self.mark_stale("SELECT id FROM documents", [])?;
        if self.stale.is_empty() {
            return Ok(());
        }
        let total = self.stale.len();
        notices.tell(format_args!("Reading {} again.", Count(total, "stored document")));
        let refused_before = documents::refused(self.db)?;

        let progress = notices.start(Task::Counted { doing: "Reading", total: Some(total) });
        while let Some(page) = self.next_page()? {
            self.read_page(page)?;
            progress.set_done(total.saturating_sub(self.stale.len()));
        }
        drop(progress);

        let newly_refused = documents::refused(self.db)?.difference(&refused_before).count();
        if newly_refused > 0 {
            let lost = Count(newly_refused, "document");
            notices
                .tell(format_args!("warning: {lost} can no longer be read. `placegraph status` says which, and why."));
        }
        for source in self.db.column("SELECT DISTINCT source FROM documents WHERE is_superseded", [])? {
            self.sweep(source)?;
        }
        self.finish()
    }

    /// Reads the stale documents, and any that this makes stale in turn, until none is left.
    pub(crate) fn read_stale(&mut self) -> Result<()> {
        while let Some(page) = self.next_page()? {
            self.read_page(page)?;
        }
        Ok(())
    }

    /// Leaves the tables consistent, and ready to commit.
    pub(crate) fn finish(&mut self) -> Result<()> {
        self.read_stale()?;
        Ok(self.graphs.flush()?)
    }

    /// Fetches the next few stale documents, or returns None if all is up to date.
    fn next_page(&mut self) -> Result<Option<Vec<StoredDocument>>> {
        if self.stale.is_empty() {
            self.mark_affected_stale()?;
        }
        let mut page = Vec::new();
        let mut bytes = 0;
        for &document in self.stale.iter().take(PAGE_DOCUMENTS) {
            let stored = StoredDocument::fetch(self.db, self.reader, document)?;
            bytes += stored.received.bytes.len();
            page.push(stored);
            if bytes > PAGE_BYTES {
                break;
            }
        }
        Ok(if page.is_empty() { None } else { Some(page) })
    }

    /// Marks as stale the documents that claim a name which has been released, or whose answers have changed.
    fn mark_affected_stale(&mut self) -> Result<()> {
        for claim in std::mem::take(&mut self.released_claims) {
            self.mark_stale("SELECT document FROM readings WHERE claim = ? AND graph IS NOT claim", [claim])?;
        }
        for document in std::mem::take(&mut self.in_doubt) {
            let answers = self.offers.answers_to(self.db, self.reader, links::wants(self.db, document)?)?;
            let sql = "SELECT document FROM readings WHERE document = ? AND answers IS NOT ?";
            self.mark_stale(sql, (document, answers.digest().map(Digest::bytes)))?;
        }
        Ok(())
    }

    /// Reads each document as if it were alone, on all threads, and records the readings in order on this thread.
    fn read_page(&mut self, page: Vec<StoredDocument>) -> Result<()> {
        let reader = self.reader;
        run::in_parcels(
            page.into_iter(),
            |stored| stored.received.bytes.len(),
            self.threads,
            |stored| (stored.read_afresh(reader, &OtherDocuments::default(), DerivedData::of), stored),
            |(reading, stored)| {
                // Recording an earlier document of the page may have deleted this one, as its old version.
                let is_still_stale = self.stale.remove(&stored.id);
                if is_still_stale { self.record(&stored, reading) } else { Ok(()) }
            },
        )?;
        Ok(places::index_words(self.db, std::mem::take(&mut self.place_words))?)
    }

    /// Deletes a document's row of `readings`, and with it, by cascade, its places, findings and wants. Its quads stay.
    fn delete_reading(&self, document: i64) -> Result<GraphNames> {
        let sql = "SELECT claim, graph FROM readings WHERE document = ?";
        let names = self.db.row(sql, [document], |row| Ok(GraphNames { claim: row.get(0)?, graph: row.get(1)? }))?;
        if names.is_some() {
            self.db.run("DELETE FROM readings WHERE document = ?", [document])?;
        }
        Ok(names.unwrap_or_default())
    }

    /// Takes away all that was derived from a document, except its offers.
    fn withdraw(&mut self, document: i64) -> Result<()> {
        let former = self.delete_reading(document)?;
        // A repeat holds no graph, but its precedence may have been what kept the name from another document.
        self.released_claims.extend(former.claim.clone());
        self.release_graph(former)
    }

    /// Removes the graph that a document held, if it held one, and lets other documents claim its names.
    fn release_graph(&mut self, former: GraphNames) -> Result<()> {
        let Some(graph) = former.graph else { return Ok(()) };
        self.released_claims.extend(former.claim);
        self.released_claims.insert(graph.clone());
        Ok(self.graphs.set(graph, None)?)
    }
}
