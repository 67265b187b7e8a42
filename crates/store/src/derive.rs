//! Deriving quads, places and findings from documents, within the writer's transaction.
//!
//! Documents bear on one another: one holds a graph name that another asks for, or offers what another wants.
//! So a change makes others stale, which are read again until none is left.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use placegraph_iiif::finding::{Finding, Severity, severity_name};
use placegraph_iiif::link::Links;
use placegraph_iiif::pipeline::{OtherDocuments, Reading, Report};
use placegraph_iiif::place::Place;
use placegraph_io::notices::{Notices, Task};
use placegraph_io::run::{self, Earlier};
use placegraph_query::search::Description;
use placegraph_text::count::Count;
use placegraph_text::digest::Digest;
use rusqlite::Connection;

use crate::database::Sql;
use crate::document_reader::DocumentReader;
use crate::documents::{self, Stored, precedence};
use crate::graph::{Encoded, GraphWriter};
use crate::links::{self, OfferCache};
use crate::{Result, StoreError, overview, places};

/// How many documents are in memory at once, if they are small.
const PAGE_DOCUMENTS: usize = 2048;
const PAGE_BYTES: usize = 32 << 20;

type Product = (Option<Encoded>, Vec<Place>, Vec<Description>);
type Outcome = (Report, Option<Product>);

fn product(reading: &Reading<'_, '_>) -> Product {
    let Some(name) = reading.graph else { return (None, reading.places(), Vec::new()) };
    let quads = reading.quads();
    (Some(Encoded::new(name, &quads)), reading.places(), Description::all_in(name.as_str(), &quads))
}

/// What was derived from a document before.
#[derive(Default)]
struct Former {
    claim: Option<String>,
    graph: Option<String>,
}

pub(crate) struct Deriver<'a> {
    pub db: &'a Connection,
    reader: &'a DocumentReader,
    threads: usize,
    graphs: GraphWriter<'a>,
    /// The documents that are yet to be read.
    pub stale: BTreeSet<i64>,
    released_claims: BTreeSet<String>,
    /// The documents that may now get other answers than they were read with.
    in_doubt: BTreeSet<i64>,
    offers: OfferCache,
}

impl<'a> Deriver<'a> {
    pub(crate) fn new(db: &'a Connection, reader: &'a DocumentReader, threads: usize) -> Self {
        let (stale, released_claims, in_doubt, offers) = Default::default();
        Self { db, reader, threads, graphs: GraphWriter::new(db), stale, released_claims, in_doubt, offers }
    }

    /// Has the documents that a statement selects read again.
    pub(crate) fn mark_stale(&mut self, sql: &str, parameters: impl rusqlite::Params) -> Result<()> {
        self.stale.extend(self.db.column::<i64>(sql, parameters)?);
        Ok(())
    }

    pub(crate) fn delete(&mut self, document: i64) -> Result<()> {
        self.withdraw(document)?;
        self.in_doubt.extend(links::set_offers(self.db, document, &[])?);
        self.db.run("DELETE FROM documents WHERE id = ?", [document])?;
        self.stale.remove(&document);
        Ok(())
    }

    /// Says how many documents went with it.
    pub(crate) fn delete_source(&mut self, source: i64) -> Result<usize> {
        let documents = self.db.column("SELECT id FROM documents WHERE source = ?", [source])?;
        documents.iter().try_for_each(|&document| self.delete(document))?;
        self.db.run("DELETE FROM sources WHERE id = ?", [source])?;
        Ok(documents.len())
    }

    /// Deletes what a source that has been read no longer holds, and says how many documents were deleted and kept.
    ///
    /// They are kept while part of the source is refused, because that part may be their new version.
    pub(crate) fn sweep(&mut self, source: i64) -> Result<(usize, usize)> {
        let sql = "SELECT id, refusal IS NOT NULL FROM documents JOIN readings ON document = id
                   WHERE source = ?1 AND is_superseded AND (SELECT is_whole FROM sources WHERE id = ?1)";
        let superseded: Vec<(i64, bool)> = self.db.all(sql, [source])?;
        let is_in_doubt = !superseded.is_empty()
            && (!overview::refusals(self.db, source)?.is_empty() || self.is_error_page(source)?);
        let (mut deleted, mut kept) = (0, 0);
        for (document, is_refused) in superseded {
            if is_in_doubt && !is_refused {
                kept += 1;
            } else {
                self.delete(document)?;
                deleted += usize::from(!is_refused);
            }
        }
        Ok((deleted, kept))
    }

    /// Some servers answer 200 with an error as JSON-LD: no id and no place, where there was a document with an id.
    fn is_error_page(&self, source: i64) -> Result<bool> {
        let sql = "SELECT url IS NOT NULL AND max(is_superseded AND is_named)
                          AND NOT max(NOT is_superseded AND (is_named OR document IN (SELECT document FROM places)))
                   FROM (SELECT *, coalesce(claim NOT LIKE 'urn:placegraph:%', FALSE) AS is_named FROM readings)
                   JOIN documents ON documents.id = document JOIN sources ON sources.id = source WHERE source = ?";
        Ok(self.db.value(sql, [source])?)
    }

    /// Deletes what came through a pipe before, if it was refused or a newer document has its id.
    pub(crate) fn sweep_pipe(&mut self, source: i64) -> Result<()> {
        let sql = "WITH piped AS (SELECT * FROM documents JOIN readings ON document = id WHERE source = ?)
                   SELECT id FROM piped WHERE is_superseded
                   AND (refusal IS NOT NULL OR claim IN (SELECT claim FROM piped WHERE NOT is_superseded))";
        self.db.column(sql, [source])?.into_iter().try_for_each(|document| self.delete(document))
    }

    /// Documents that are unchanged may have changed places within their source, and with that their precedence.
    pub(crate) fn notice_reordering(&mut self, source: i64) -> Result<()> {
        if self.db.value("SELECT NOT EXISTS (SELECT 1 FROM documents WHERE source = ? AND position > 0)", [source])? {
            return Ok(());
        }
        // CROSS JOIN fixes the order: SQLite would pair every two documents of the source.
        let sql = "SELECT own.id FROM documents own
                   CROSS JOIN readings loser ON loser.document = own.id AND loser.graph IS NOT loser.claim
                   CROSS JOIN readings winner ON winner.graph IN (loser.claim, loser.repeated) OR winner.repeated = loser.claim
                   CROSS JOIN documents holder ON holder.id = winner.document
                   WHERE own.source = ?1 AND holder.source = ?1 AND own.position < holder.position";
        self.mark_stale(sql, [source])?;
        let sql = "SELECT DISTINCT wants.document
                   FROM documents CROSS JOIN offers ON offers.document = id CROSS JOIN wants USING (hash)
                   WHERE source = ? AND EXISTS (SELECT 1 FROM offers other WHERE other.hash = offers.hash AND other.document != id)";
        self.in_doubt.extend(self.db.column::<i64>(sql, [source])?);
        Ok(())
    }

    /// Reads every document again.
    pub(crate) fn rebuild(mut self, notices: &Notices) -> Result<()> {
        self.mark_stale("SELECT id FROM documents", [])?;
        if self.stale.is_empty() {
            return Ok(());
        }
        notices.tell(format_args!("Reading {} again.", Count(self.stale.len(), "stored document")));
        let refused = "SELECT document FROM readings WHERE refusal IS NOT NULL";
        let before: BTreeSet<i64> = self.db.column(refused, [])?.into_iter().collect();
        let total = self.stale.len();
        let progress = notices.start(Task::Counted { doing: "Reading", total: Some(total) });
        while self.read_page()? {
            progress.set_done(total.saturating_sub(self.stale.len()));
        }
        drop(progress);
        let lost = self.db.column(refused, [])?.iter().filter(|document| !before.contains(document)).count();
        if lost > 0 {
            let lost = Count(lost, "document");
            notices
                .tell(format_args!("warning: {lost} can no longer be read. `placegraph status` says which, and why."));
        }
        for source in self.db.column("SELECT DISTINCT source FROM documents WHERE is_superseded", [])? {
            self.sweep(source)?;
        }
        self.finish()
    }

    pub(crate) fn read_stale(&mut self) -> Result<()> {
        while self.read_page()? {}
        Ok(())
    }

    /// Leaves the tables consistent, and ready to commit.
    pub(crate) fn finish(mut self) -> Result<()> {
        self.read_stale()?;
        Ok(self.graphs.flush()?)
    }

    /// Says whether there was anything to read.
    fn read_page(&mut self) -> Result<bool> {
        if self.stale.is_empty() {
            for claim in std::mem::take(&mut self.released_claims) {
                self.mark_stale("SELECT document FROM readings WHERE claim = ? AND graph IS NOT claim", [claim])?;
            }
            for document in std::mem::take(&mut self.in_doubt) {
                let answers = self.offers.answers_to(self.db, self.reader, links::wants(self.db, document)?)?;
                let sql = "SELECT document FROM readings WHERE document = ? AND answers IS NOT ?";
                self.mark_stale(sql, (document, answers.digest().map(Digest::bytes)))?;
            }
        }
        let (mut page, mut bytes) = (Vec::new(), 0);
        for &document in self.stale.iter().take(PAGE_DOCUMENTS) {
            bytes += page.push_mut(Stored::fetch(self.db, self.reader, document)?).received.bytes.len();
            if bytes > PAGE_BYTES {
                break;
            }
        }
        let (reader, has_any) = (self.reader, !page.is_empty());
        let read = |stored: Stored| (stored.read_afresh(reader, &OtherDocuments::default(), product), stored);
        let size = |stored: &Stored| stored.received.bytes.len();
        run::in_parcels(page.into_iter(), size, self.threads, read, |(outcome, stored)| {
            // An earlier one of the page may have replaced it.
            if self.stale.remove(&stored.id) { self.record(&stored, outcome) } else { Ok(()) }
        })?;
        Ok(has_any)
    }

    fn forget(&self, document: i64) -> Result<Former> {
        let sql = "SELECT claim, graph FROM readings WHERE document = ?";
        let Some((claim, graph)) = self.db.all(sql, [document])?.pop() else { return Ok(Former::default()) };
        self.db.run("DELETE FROM readings WHERE document = ?", [document])?;
        Ok(Former { claim, graph })
    }

    /// Takes away all that was derived from a document, but for its offers.
    fn withdraw(&mut self, document: i64) -> Result<()> {
        let former = self.forget(document)?;
        // A repeat may have been what kept the name from another document.
        self.released_claims.extend(former.claim.clone());
        self.release(former.claim, former.graph)
    }

    fn release(&mut self, claim: Option<String>, graph: Option<String>) -> Result<()> {
        let Some(graph) = graph else { return Ok(()) };
        self.released_claims.extend(claim.into_iter().chain([graph.clone()]));
        Ok(self.graphs.set(graph, None)?)
    }

    fn record(&mut self, stored: &Stored, mut outcome: Outcome) -> Result<()> {
        let (db, reader, id) = (self.db, self.reader, stored.id);
        let (former, claim) = (self.forget(id)?, outcome.0.facts.graph.clone());
        let Links { wants, offers } = std::mem::take(&mut outcome.0.facts.links);
        self.in_doubt.extend(links::set_offers(db, id, &offers)?);
        self.offers.forget(id);
        let answers = self.offers.answers_to(db, reader, wants)?;
        let read = |others: &OtherDocuments<'_>| stored.read_afresh(reader, others, product);
        let mut earlier = StoredBefore(self, id, outcome.0.facts.content);
        let is_repeat = run::reconcile(&mut outcome, &mut earlier, (&answers, !answers.is_empty()), read)?;

        let (Report { findings, facts, coverage, .. }, product) = outcome;
        let (graph, repeated) = if is_repeat { (None, facts.graph) } else { (facts.graph, None) };
        let line = |finding: &Finding| finding.line.saturating_sub(stored.received.start.0) as i64;
        let gravest = findings.iter().rev().max_by_key(|finding| finding.severity).filter(|_| product.is_none());
        let describe = |finding: &Finding| format!("{}[{}]: {}", Severity::Error, finding.rule(), finding.message());
        let refusal = product.is_none().then(|| gravest.map_or("it could not be read".to_owned(), describe));
        let row = (
            id,
            claim,
            &graph,
            repeated,
            facts.content.bytes(),
            refusal,
            gravest.map(line),
            answers.digest().map(Digest::bytes),
        );
        db.run("INSERT INTO readings VALUES (?, ?, ?, ?, ?, ?, ?, ?)", row)?;
        links::insert_wants(db, id, &answers)?;
        if former.graph != graph {
            self.release(former.claim, former.graph)?;
        }
        if is_repeat {
            return Ok(());
        }

        let mut totals = BTreeMap::new();
        for finding in &findings {
            totals.entry((finding.rule(), severity_name(finding.severity))).or_insert((0, line(finding))).0 += 1;
        }
        for ((rule, severity), (count, line)) in totals {
            db.run("INSERT INTO findings VALUES (?, ?, ?, ?, ?)", (id, rule, severity, count, line))?;
        }
        for (feature, geometry) in facts.features {
            db.run("INSERT OR IGNORE INTO feature_ids VALUES (?, ?, ?)", (id, feature.bytes(), geometry.bytes()))?;
        }
        let Some((graph, (quads, places, descriptions))) = graph.zip(product) else { return Ok(()) };
        overview::insert_coverage(db, id, &coverage)?;
        places.iter().try_for_each(|place| places::insert(db, id, place))?;
        descriptions.iter().try_for_each(|description| places::describe(db, id, description))?;
        Ok(self.graphs.set(graph, quads)?)
    }
}

/// The stored documents that have precedence over the one with this id and content.
struct StoredBefore<'d, 'a>(&'d mut Deriver<'a>, i64, Digest);

impl Earlier for StoredBefore<'_, '_> {
    type Error = StoreError;

    /// Deletes the holder if it is the earlier version of this document, and unseats it if it and its repeats come later.
    fn claim(&mut self, graph: &str) -> Result<Option<Digest>> {
        let Self(deriver, own, own_content) = self;
        let sql =
            "SELECT holder.id, content, holder.is_superseded AND NOT own.is_superseded AND holder.source = own.source
                   FROM readings JOIN documents holder ON holder.id = document, documents own
                   WHERE graph = ? AND own.id = ?";
        let Some((holder, content, is_replaced)) = deriver.db.all(sql, (graph, *own))?.pop() else { return Ok(None) };
        let content = Digest::from_bytes(content);
        let first = format!(
            "SELECT documents.id FROM documents JOIN sources ON sources.id = source
             WHERE documents.id IN (SELECT ?1 UNION ALL SELECT document FROM readings WHERE graph = ?2 OR repeated = ?2)
             ORDER BY {} LIMIT 1",
            precedence()
        );
        if is_replaced {
            deriver.delete(holder)?;
        } else if content == *own_content || deriver.db.value::<i64>(&first, (*own, graph))? != *own {
            return Ok(Some(content));
        } else {
            deriver.withdraw(holder)?;
            deriver.stale.insert(holder);
        }
        Ok(None)
    }

    fn first_use(&mut self, feature: Digest, _: Digest) -> Result<Option<(Digest, Arc<str>)>> {
        let sql = "SELECT geometry, key
                   FROM feature_ids JOIN documents ON documents.id = document JOIN sources ON sources.id = source
                   WHERE feature = ? AND document < ? AND NOT is_superseded ORDER BY document LIMIT 1";
        let first = self.0.db.all(sql, (feature.bytes(), self.1))?.pop();
        Ok(first.map(|(geometry, key)| (Digest::from_bytes(geometry), documents::source_name(key).into())))
    }
}
