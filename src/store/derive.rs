//! Deriving readings, places and findings from documents, within the writer's transaction.
//!
//! Documents bear on one another: one holds a graph name that another asks for, or is the GeoJSON that another refers
//! to. So a change unsettles others, which are read again until none is left.

use std::collections::{BTreeMap, BTreeSet};

use rusqlite::Connection;

use super::database::Sql;
use super::documents::{self, Link, Stored};
use super::{Result, overview, places};
use crate::digest::Digest;
use crate::finding::{Finding, Severity};
use crate::iiif::Feature;
use crate::output::{Format, encode_quads};
use crate::pipeline::{self, OtherDocuments, Pipeline, Reading, Report};
use crate::terminal::{Count, tell};

/// How many documents are in memory at once, if they are small.
const PAGE_DOCUMENTS: usize = 512;
const PAGE_BYTES: usize = 32 << 20;

struct Product {
    graph: Option<String>,
    /// Tells whether reading a document again has changed anything.
    digest: Digest,
    features: Vec<Feature>,
}

type Outcome = (Report, Option<Product>);

fn product(reading: &Reading<'_, '_>) -> Product {
    let (quads, features) = (reading.quads(), reading.features());
    let mut nquads = Vec::with_capacity(quads.len() * 200);
    encode_quads(Format::NQuads, &quads, &mut nquads);
    let parts: Vec<&[u8]> = features.iter().map(|feature| &feature.json[..]).chain([&nquads[..]]).collect();
    Product { graph: reading.graph.map(|name| name.as_str().to_owned()), digest: Digest::of(&parts), features }
}

fn name((_, product): &Outcome) -> Option<&str> {
    product.as_ref()?.graph.as_deref()
}

/// How a graph name stands for a document that asks for it.
enum Name {
    Free,
    /// The very same document has it.
    Repeated,
    Taken,
}

/// What was derived from a document before.
#[derive(Default)]
struct Former {
    claim: Option<String>,
    graph: Option<String>,
    product: Option<Digest>,
    links: BTreeSet<Link>,
}

pub(super) struct Settlement<'a> {
    pub db: &'a Connection,
    pipeline: &'a Pipeline,
    threads: usize,
    unsettled: BTreeSet<i64>,
    released_claims: BTreeSet<String>,
    changed_links: BTreeSet<Link>,
}

impl<'a> Settlement<'a> {
    pub fn new(db: &'a Connection, pipeline: &'a Pipeline, threads: usize) -> Self {
        let (unsettled, released_claims, changed_links) = Default::default();
        Self { db, pipeline, threads, unsettled, released_claims, changed_links }
    }

    pub fn unsettle(&mut self, documents: impl IntoIterator<Item = i64>) {
        self.unsettled.extend(documents);
    }

    pub fn delete(&mut self, document: i64) -> Result<()> {
        let former = self.forget(document)?;
        self.db.run("DELETE FROM documents WHERE id = ?", [document])?;
        self.unsettled.remove(&document);
        self.changed_links.extend(former.links);
        self.release(former.claim, former.graph)
    }

    /// Says how many documents went with it.
    pub fn delete_source(&mut self, source: i64) -> Result<usize> {
        let documents = self.db.column("SELECT id FROM documents WHERE source = ?", [source])?;
        documents.iter().try_for_each(|&document| self.delete(document))?;
        self.db.run("DELETE FROM sources WHERE id = ?", [source])?;
        Ok(documents.len())
    }

    /// Deletes what a settled source no longer holds, and says how many documents were deleted and kept.
    ///
    /// They are kept while part of the source is refused, because that part may be their new version.
    pub fn sweep(&mut self, source: i64) -> Result<(usize, usize)> {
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
    pub fn sweep_pipe(&mut self, source: i64) -> Result<()> {
        let sql = "WITH piped AS (SELECT * FROM documents JOIN readings ON document = id WHERE source = ?)
                   SELECT id FROM piped WHERE is_superseded
                   AND (refusal IS NOT NULL OR claim IN (SELECT claim FROM piped WHERE NOT is_superseded))";
        self.db.column(sql, [source])?.into_iter().try_for_each(|document| self.delete(document))
    }

    /// Reads every document again.
    pub fn rebuild(&mut self) -> Result<()> {
        self.unsettle(self.db.column("SELECT id FROM documents", [])?);
        if self.unsettled.is_empty() {
            return Ok(());
        }
        let count = Count(self.unsettled.len(), "stored document");
        tell(format_args!("The mapping or a context has changed. Reading {count} again."));
        let refused = "SELECT document FROM readings WHERE refusal IS NOT NULL";
        let before: BTreeSet<i64> = self.db.column(refused, [])?.into_iter().collect();
        self.settle()?;
        let lost = self.db.column(refused, [])?.iter().filter(|document| !before.contains(document)).count();
        if lost > 0 {
            let lost = Count(lost, "document");
            tell(format_args!("warning: {lost} can no longer be read. `placegraph status` says which, and why."));
        }
        for source in self.db.column("SELECT DISTINCT source FROM documents WHERE is_superseded", [])? {
            self.sweep(source)?;
        }
        self.settle()
    }

    pub fn settle(&mut self) -> Result<()> {
        loop {
            if self.unsettled.is_empty() {
                self.unsettle_dependants()?;
            }
            let (mut page, mut bytes) = (Vec::new(), 0);
            for &document in self.unsettled.iter().take(PAGE_DOCUMENTS) {
                let stored = Stored::fetch(self.db, document)?;
                bytes += stored.received.bytes.len();
                page.push(stored);
                if bytes > PAGE_BYTES {
                    break;
                }
            }
            if page.is_empty() {
                return Ok(());
            }
            let pipeline = self.pipeline;
            let read = |stored: Stored| (stored.read_afresh(pipeline, &OtherDocuments::default(), product), stored);
            let size = |stored: &Stored| stored.received.bytes.len();
            pipeline::in_parcels(page.into_iter(), size, self.threads, read, |(outcome, stored)| {
                // An earlier one of the page may have replaced it.
                if self.unsettled.remove(&stored.id) { self.place(&stored, outcome) } else { Ok(()) }
            })?;
        }
    }

    fn unsettle_dependants(&mut self) -> Result<()> {
        for claim in std::mem::take(&mut self.released_claims) {
            self.unsettle(
                self.db.column("SELECT document FROM readings WHERE claim = ? AND graph IS NOT claim", [claim])?,
            );
        }
        // A member reads the same whoever lists it.
        let matters = |(is_offer, key): &Link| *is_offer || !key.starts_with(documents::MEMBER);
        for link in std::mem::take(&mut self.changed_links).into_iter().filter(matters) {
            self.unsettle(self.db.column("SELECT document FROM links WHERE is_offer != ? AND key = ?", link)?);
        }
        Ok(())
    }

    fn forget(&self, document: i64) -> Result<Former> {
        let sql = "SELECT claim, graph, product FROM readings WHERE document = ?";
        let Some((claim, graph, product)) = self.db.all(sql, [document])?.pop() else { return Ok(Former::default()) };
        let links = documents::links(self.db, document)?;
        self.db.run("DELETE FROM readings WHERE document = ?", [document])?;
        Ok(Former { claim, graph, product, links })
    }

    fn release(&mut self, claim: Option<String>, graph: Option<String>) -> Result<()> {
        let Some(graph) = graph else { return Ok(()) };
        self.announce(&graph)?;
        self.released_claims.extend(claim.into_iter().chain([graph]));
        Ok(())
    }

    fn announce(&self, graph: &str) -> Result<()> {
        self.db.run("INSERT OR REPLACE INTO changes (graph) VALUES (?)", [graph])?;
        Ok(())
    }

    /// Deletes the holder of the name if it is the earlier version of this document.
    fn ask_for(&mut self, name: &str, document: i64, report: &Report) -> Result<Name> {
        let sql = "SELECT holder.id, holder.is_superseded AND NOT own.is_superseded AND holder.source = own.source,
                          holder.digest = own.digest OR content = ?3
                   FROM readings JOIN documents holder ON holder.id = document, documents own
                   WHERE graph = ?1 AND own.id = ?2";
        let is_minted = report.facts.name.is_some_and(|(_, is_minted)| is_minted);
        Ok(match self.db.all::<(i64, bool, bool)>(sql, (name, document, report.facts.content))?.pop() {
            None => Name::Free,
            Some((earlier, true, _)) => self.delete(earlier).map(|()| Name::Free)?,
            Some((_, _, is_same)) if is_same || is_minted => Name::Repeated,
            Some(_) => Name::Taken,
        })
    }

    /// Reads a document again if the others make a difference to it, and records the result.
    fn place(&mut self, stored: &Stored, mut outcome: Outcome) -> Result<()> {
        let former = self.forget(stored.id)?;
        let links = documents::links_in(&outcome.0);
        let claim = name(&outcome).map(str::to_owned);
        let mut standing = claim.as_deref().map(|claim| self.ask_for(claim, stored.id, &outcome.0)).transpose()?;
        let targets = documents::targets(self.db, stored, &links)?;
        let name_is_taken = matches!(standing, Some(Name::Taken));
        let mut others = OtherDocuments { name_is_taken, targets: Some(&targets), ..OtherDocuments::default() };
        for &(feature, geometry) in &outcome.0.facts.features {
            let sql = "SELECT geometry, key FROM feature_ids JOIN documents ON documents.id = document
                       JOIN sources ON sources.id = source
                       WHERE feature = ? AND document < ? AND NOT is_superseded ORDER BY document LIMIT 1";
            let first: Option<(Digest, String)> = self.db.all(sql, (feature, stored.id))?.pop();
            if let Some((other, key)) = first.filter(|(other, _)| *other != geometry) {
                others.features.insert(feature, (other, documents::source_name(key).into()));
            }
        }
        if name_is_taken || targets.bytes() > 0 || !others.features.is_empty() {
            outcome = stored.read_afresh(self.pipeline, &others, product);
        }
        if name_is_taken {
            standing = name(&outcome).map(|minted| self.ask_for(minted, stored.id, &outcome.0)).transpose()?;
        }
        let graph = name(&outcome).filter(|_| matches!(standing, Some(Name::Free)));
        self.record(stored, &outcome, claim.as_deref(), graph)?;
        for (is_offer, key) in &links {
            self.db.run("INSERT INTO links VALUES (?, ?, ?)", (stored.id, is_offer, key))?;
        }

        self.changed_links.extend(former.links.symmetric_difference(&links).cloned());
        let is_renamed = former.graph.as_deref() != graph;
        if is_renamed {
            self.release(former.claim, former.graph)?;
        }
        let has_changed = is_renamed || former.product != outcome.1.as_ref().map(|product| product.digest);
        graph.filter(|_| has_changed).map_or(Ok(()), |graph| self.announce(graph))
    }

    fn record(&self, stored: &Stored, outcome: &Outcome, claim: Option<&str>, graph: Option<&str>) -> Result<()> {
        let ((report, product), id) = (outcome, stored.id);
        let line = |finding: &Finding| finding.line.saturating_sub(stored.received.start.0) as i64;
        let gravest = report.findings.iter().rev().max_by_key(|finding| finding.severity).filter(|_| product.is_none());
        let refusal = product.is_none().then(|| {
            gravest.map_or("it could not be read".to_owned(), |finding| {
                format!("{}[{}]: {}", Severity::Error, finding.rule(), finding.message())
            })
        });
        let digest = product.as_ref().map(|product| product.digest);
        let repeated = name(outcome).filter(|_| graph.is_none());
        let row = (id, claim, graph, repeated, report.facts.content, digest, refusal, gravest.map(line));
        self.db.run("INSERT INTO readings VALUES (?, ?, ?, ?, ?, ?, ?, ?)", row)?;
        if repeated.is_some() {
            return Ok(());
        }
        let mut totals = BTreeMap::new();
        for finding in &report.findings {
            totals.entry((finding.rule(), finding.severity.as_str())).or_insert((0, line(finding))).0 += 1;
        }
        for ((rule, severity), (count, line)) in totals {
            self.db.run("INSERT INTO findings VALUES (?, ?, ?, ?, ?)", (id, rule, severity, count, line))?;
        }
        for (feature, geometry) in &report.facts.features {
            self.db.run("INSERT OR IGNORE INTO feature_ids VALUES (?, ?, ?)", (id, feature, geometry))?;
        }
        let features = product.iter().filter(|_| graph.is_some()).flat_map(|product| &product.features);
        features.into_iter().try_for_each(|feature| places::insert(self.db, id, feature))
    }
}
