//! The links between stored documents.
//!
//! A document *wants* a key when it refers to something that may be in another document, and *offers* a key when it has
//! something that others may refer to. What it has is the *answer*. The store keeps only the keys. To get an answer, it
//! reads the offering document again.

use std::sync::Arc;

use placegraph_iiif::link::{LinkKey, Offer};
use placegraph_iiif::pipeline::{Answer, Answers, OtherDocuments};
use rusqlite::Connection;
use rustc_hash::FxHashMap;

use crate::Result;
use crate::database::Sql;
use crate::document_reader::DocumentReader;
use crate::documents::{StoredDocument, precedence};

/// The [`OfferCache`] is emptied when it has grown beyond about this size.
const CACHE_BYTES: usize = 64 << 20;

// Estimates of what the cache takes beyond the text of its answers.
const BYTES_PER_DOCUMENT: usize = 64;
const BYTES_PER_OFFER: usize = 200;
const BYTES_PER_KEY: usize = 32;

/// Keys as a JSON array for SQLite's `json_each`.
fn as_json<'k>(keys: impl IntoIterator<Item = &'k LinkKey>) -> String {
    let hashes: Vec<i64> = keys.into_iter().map(|LinkKey(hash)| *hash).collect();
    format!("{hashes:?}")
}

/// Replaces what a document offers. Returns the documents that want any of its old or new offers.
pub(crate) fn set_offers(db: &Connection, document: i64, offers: &[Offer]) -> Result<Vec<i64>> {
    let sql = "SELECT DISTINCT wants.document FROM offers CROSS JOIN wants USING (hash) WHERE offers.document = ?";
    let mut affected = db.column(sql, [document])?;
    db.run("DELETE FROM offers WHERE document = ?", [document])?;
    if !offers.is_empty() {
        let mut hashes: Vec<i64> = offers.iter().flat_map(|offer| &offer.keys).map(|LinkKey(hash)| *hash).collect();
        hashes.sort_unstable();
        hashes.dedup();
        // A statement that inserts several rows would first copy each page that it changes, in case it must be undone.
        let mut insert = db.prepare_cached("INSERT INTO offers VALUES (?, ?)")?;
        for hash in hashes {
            insert.execute([document, hash])?;
        }
        affected.extend(db.column::<i64>(sql, [document])?);
    }
    Ok(affected)
}

/// Records every key that was asked for on a document's behalf, whether or not it had an answer.
pub(crate) fn insert_wants(db: &Connection, document: i64, answers: &Answers) -> Result<()> {
    if !answers.asked.is_empty() {
        db.run("INSERT OR IGNORE INTO wants SELECT ?, value FROM json_each(?)", (document, as_json(&answers.asked)))?;
    }
    Ok(())
}

/// The keys that were recorded for a document by [`insert_wants`].
pub(crate) fn wants(db: &Connection, document: i64) -> Result<Vec<LinkKey>> {
    Ok(db.rows("SELECT hash FROM wants WHERE document = ?", [document], |row| Ok(LinkKey(row.get(0)?)))?)
}

/// A key, and a stored document that offers it.
#[derive(Clone, Copy)]
struct OfferedKey {
    key: LinkKey,
    document: i64,
    is_superseded: bool,
}

/// For each key that is on offer, the document whose offer counts: the first by precedence, with superseded documents
/// last. For a key that takes every answer, the others that are not superseded count too. The keys of one
/// document come together.
fn winning_offers<'k>(db: &Connection, keys: impl IntoIterator<Item = &'k LinkKey>) -> Result<Vec<OfferedKey>> {
    let sql = format!(
        "SELECT hash, document, is_superseded FROM offers CROSS JOIN documents ON documents.id = document
         CROSS JOIN sources ON sources.id = source
         WHERE hash IN (SELECT value FROM json_each(?)) ORDER BY hash, is_superseded, {}",
        precedence()
    );
    let mut offers = db.rows(&sql, [as_json(keys)], |row| {
        Ok(OfferedKey { key: LinkKey(row.get(0)?), document: row.get(1)?, is_superseded: row.get(2)? })
    })?;
    offers.dedup_by(|later, earlier| {
        later.key == earlier.key && (later.is_superseded || !later.key.takes_every_answer())
    });
    offers.sort_unstable_by_key(|offer| offer.document);
    Ok(offers)
}

/// The answers of the documents that were read for them lately, so that an atlas is read once for all its maps.
#[derive(Default)]
pub(crate) struct OfferCache {
    by_document: FxHashMap<i64, FxHashMap<LinkKey, Arc<Answer>>>,
    /// An estimate of the memory that the cache takes.
    bytes: usize,
}

impl OfferCache {
    /// What the stored documents answer to `wants`.
    pub(crate) fn answers_to(
        &mut self,
        db: &Connection,
        reader: &DocumentReader,
        wants: Vec<LinkKey>,
    ) -> Result<Answers> {
        Answers::to(wants, |keys| {
            let mut found = Vec::new();
            for OfferedKey { key, document, .. } in winning_offers(db, keys)? {
                if !self.by_document.contains_key(&document) {
                    let stored = StoredDocument::fetch(db, reader, document)?;
                    let (report, _) = stored.read_afresh(reader, &OtherDocuments::default(), |_| ());
                    self.insert(document, report.facts.links.offers);
                }
                if let Some(answer) = self.by_document[&document].get(&key) {
                    found.push((key, answer.clone()));
                }
            }
            Ok(found)
        })
    }

    /// Drops a document's answers, because its offers may have changed.
    pub(crate) fn forget(&mut self, document: i64) {
        self.by_document.remove(&document);
    }

    fn insert(&mut self, document: i64, offers: Vec<Offer>) {
        if self.bytes > CACHE_BYTES {
            *self = Self::default();
        }
        let mut answers = FxHashMap::default();
        // In reverse, so that a document's first offer of a key overwrites any later one.
        for Offer { keys, answer, wants } in offers.into_iter().rev() {
            self.bytes += BYTES_PER_OFFER + answer.len() + BYTES_PER_KEY * keys.len();
            let answer = Answer::new(answer, wants);
            answers.extend(keys.into_iter().map(|key| (key, answer.clone())));
        }
        self.bytes += BYTES_PER_DOCUMENT;
        self.by_document.insert(document, answers);
    }
}
