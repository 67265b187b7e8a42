//! The changes that another server has yet to hear of.

use placegraph_iiif::pipeline::Reading;
use placegraph_io::output::{Format, encode_quads};

use crate::database::Sql;
use crate::{Result, Store};

pub struct Change {
    pub number: i64,
    pub graph: String,
    /// N-Triples, or None if the graph was removed.
    pub triples: Option<Vec<u8>>,
}

/// A page of changes stops growing at this size.
const PAGE_BYTES: i64 = 4 << 20;

impl Store {
    /// Records `url` if it is new, and gives the number of the last change that it is known to have.
    pub(crate) fn begin_publishing(&self, url: &str) -> Result<i64> {
        let sql = "INSERT OR IGNORE INTO publications SELECT ?, 0, coalesce(max(number), 0) FROM changes";
        self.db.run(sql, [url])?;
        Ok(self.db.value("SELECT change FROM publications WHERE url = ?", [url])?)
    }

    pub(crate) fn set_published(&self, url: &str, change: i64) -> Result<()> {
        self.db.run("UPDATE publications SET change = ?2 WHERE url = ?1", (url, change))?;
        Ok(())
    }

    pub(crate) fn count_changes(&self, after: i64) -> Result<u32> {
        Ok(self.db.value("SELECT count(*) FROM changes WHERE number > ?", [after])?)
    }

    /// The next few changes, in order. A graph that was removed before `url` was sent any is not ours to remove there.
    pub(crate) fn next_changes(&mut self, url: &str, after: i64) -> Result<Vec<Change>> {
        let outset: i64 = self.db.value("SELECT outset FROM publications WHERE url = ?", [url])?;
        let sql = "SELECT number, graph, document, coalesce(inflated, length(bytes), 0)
                   FROM changes LEFT JOIN readings USING (graph) LEFT JOIN bodies USING (document)
                   WHERE number > ? AND (document IS NOT NULL OR number > ?) ORDER BY number LIMIT 100";
        let (mut rows, mut bytes): (Vec<(_, _, Option<i64>, i64)>, _) = (self.db.all(sql, [after, outset])?, 0);
        rows.retain(|(.., length)| {
            bytes += length;
            bytes - length < PAGE_BYTES
        });
        let encode = |reading: &Reading<'_, '_>| {
            let mut triples = Vec::new();
            encode_quads(Format::NTriples, &reading.quads(), &mut triples);
            triples
        };
        let (documents, mut encoded): (Vec<i64>, _) = (rows.iter().filter_map(|row| row.2).collect(), Vec::new());
        self.read(&documents, false, encode, |_, delivery| -> Result<()> {
            let unreadable = || std::io::Error::other(format!("{} cannot be read", delivery.received.describe()));
            encoded.push(delivery.product.ok_or_else(unreadable)?);
            Ok(())
        })?;
        let mut encoded = encoded.into_iter();
        let change = |(number, graph, document, _): (_, _, Option<i64>, _)| Change {
            number,
            graph,
            triples: document.and_then(|_| encoded.next()),
        };
        Ok(rows.into_iter().map(change).collect())
    }
}
