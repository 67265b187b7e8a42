//! The keys that stored documents want and offer. Answers are not kept: the document that offers one is read for it.

use std::sync::Arc;

use placegraph_iiif::link::{LinkKey, Offer};
use placegraph_iiif::pipeline::{Answer, Answers, OtherDocuments};
use rusqlite::Connection;
use rustc_hash::FxHashMap;

use crate::Result;
use crate::database::Sql;
use crate::document_reader::DocumentReader;
use crate::documents::{Stored, precedence};

const CACHE_BYTES: usize = 64 << 20;

/// For `json_each`, since a statement for each key would cost several times as much.
fn as_json<'k>(keys: impl IntoIterator<Item = &'k LinkKey>) -> String {
    format!("{:?}", Vec::from_iter(keys.into_iter().map(|key| key.0)))
}

/// Replaces what a document offers, and returns the documents that want any of it, old or new.
pub(crate) fn set_offers(db: &Connection, document: i64, offers: &[Offer]) -> Result<Vec<i64>> {
    let sql = "SELECT DISTINCT wants.document FROM offers CROSS JOIN wants USING (hash) WHERE offers.document = ?";
    let mut affected = db.column(sql, [document])?;
    db.run("DELETE FROM offers WHERE document = ?", [document])?;
    if !offers.is_empty() {
        let keys = as_json(offers.iter().flat_map(|offer| &offer.keys));
        db.run("INSERT OR IGNORE INTO offers SELECT ?, value FROM json_each(?)", (document, keys))?;
        affected.extend(db.column::<i64>(sql, [document])?);
    }
    Ok(affected)
}

pub(crate) fn insert_wants(db: &Connection, document: i64, answers: &Answers) -> Result<()> {
    if !answers.asked.is_empty() {
        db.run("INSERT OR IGNORE INTO wants SELECT ?, value FROM json_each(?)", (document, as_json(&answers.asked)))?;
    }
    Ok(())
}

pub(crate) fn wants(db: &Connection, document: i64) -> Result<Vec<LinkKey>> {
    Ok(db.column("SELECT hash FROM wants WHERE document = ?", [document])?.into_iter().map(LinkKey).collect())
}

/// The offers of the documents that were last asked, so that an atlas is read once for all its maps.
#[derive(Default)]
pub(crate) struct OfferCache {
    by_document: FxHashMap<i64, FxHashMap<LinkKey, Arc<Answer>>>,
    bytes: usize,
}

impl OfferCache {
    pub(crate) fn answers_to(
        &mut self,
        db: &Connection,
        reader: &DocumentReader,
        wants: Vec<LinkKey>,
    ) -> Result<Answers> {
        Answers::to(wants, |keys| {
            let sql = format!(
                "SELECT hash, document FROM offers CROSS JOIN documents ON documents.id = document
                 CROSS JOIN sources ON sources.id = source
                 WHERE hash IN (SELECT value FROM json_each(?)) ORDER BY hash, is_superseded, {}",
                precedence()
            );
            let mut first: Vec<(i64, i64)> = db.all(&sql, [as_json(keys)])?;
            first.dedup_by_key(|(hash, _)| *hash);
            first.sort_unstable_by_key(|(_, document)| *document);
            let mut found = Vec::new();
            for (hash, document) in first {
                if !self.by_document.contains_key(&document) {
                    let (report, _) =
                        Stored::fetch(db, reader, document)?.read_afresh(reader, &OtherDocuments::default(), |_| ());
                    self.insert(document, report.facts.links.offers);
                }
                found.extend(
                    self.by_document[&document].get(&LinkKey(hash)).map(|answer| (LinkKey(hash), answer.clone())),
                );
            }
            Ok(found)
        })
    }

    pub(crate) fn forget(&mut self, document: i64) {
        self.by_document.remove(&document);
    }

    fn insert(&mut self, document: i64, offers: Vec<Offer>) {
        if self.bytes > CACHE_BYTES {
            *self = Self::default();
        }
        let mut answers = FxHashMap::default();
        // The first offer of a key counts.
        for Offer { keys, answer, wants } in offers.into_iter().rev() {
            self.bytes += 200 + answer.len() + 32 * keys.len();
            let answer = Answer::new(answer, wants);
            answers.extend(keys.into_iter().map(|key| (key, answer.clone())));
        }
        self.bytes += 64;
        self.by_document.insert(document, answers);
    }
}
