//! The changes that another server has yet to be sent.
//!
//! The table `changes` numbers the latest change to each graph. The table `publications` has, for the URL of each
//! server, the number of the last change that it was sent, and its *outset*: the number of the last change that there
//! was before the server was sent any.

use std::io;

use placegraph_iiif::pipeline::Reading;
use placegraph_io::output::{Format, encode_quads};

use crate::database::{Sql, begin_transaction};
use crate::{ReadingMode, Result, Store};

/// A page of changes stops growing when their documents have this many bytes.
const PAGE_BYTES: i64 = 4 << 20;

/// The latest change to one graph.
pub(crate) struct GraphChange {
    /// A later change has a greater number.
    pub number: i64,
    /// The graph's name.
    pub graph: String,
    /// The graph as N-Triples, or None if it was removed.
    pub triples: Option<Vec<u8>>,
}

/// A change whose triples have yet to be made.
struct ListedChange {
    number: i64,
    graph: String,
    /// The document that holds the graph, or None if the graph was removed.
    document: Option<i64>,
    document_bytes: i64,
}

impl Store {
    /// Records the server at `url` if it is new, and returns the number of the last change that it is known to have.
    pub(crate) fn begin_publishing(&mut self, url: &str) -> Result<i64> {
        let sql = "INSERT OR IGNORE INTO publications SELECT ?, 0, coalesce(max(number), 0) FROM changes";
        let db = begin_transaction(&mut self.db)?;
        db.run(sql, [url])?;
        db.commit()?;
        Ok(self.db.value("SELECT change FROM publications WHERE url = ?", [url])?)
    }

    /// Records that the server at `url` has every change up to this one.
    pub(crate) fn set_published(&mut self, url: &str, change: i64) -> Result<()> {
        let db = begin_transaction(&mut self.db)?;
        db.run("UPDATE publications SET change = ?2 WHERE url = ?1", (url, change))?;
        Ok(db.commit()?)
    }

    pub(crate) fn count_changes(&self, after: i64) -> Result<u32> {
        Ok(self.db.value("SELECT count(*) FROM changes WHERE number > ?", [after])?)
    }

    /// The next page of changes for the server at `url`, in order.
    pub(crate) fn next_changes(&mut self, url: &str, after: i64) -> Result<Vec<GraphChange>> {
        let listed = self.list_changes(url, after)?;
        let documents: Vec<i64> = listed.iter().filter_map(|change| change.document).collect();
        let mut encoded = Vec::new();
        self.read(&documents, ReadingMode::Mended, to_ntriples, |delivery| -> Result<()> {
            let Some(triples) = delivery.product else {
                return Err(io::Error::other(format!("{} cannot be read", delivery.received.describe())).into());
            };
            encoded.push(triples);
            Ok(())
        })?;

        let mut encoded = encoded.into_iter();
        let mut changes = Vec::new();
        for ListedChange { number, graph, document, .. } in listed {
            let triples = if document.is_some() { encoded.next() } else { None };
            changes.push(GraphChange { number, graph, triples });
        }
        Ok(changes)
    }

    /// Removals from before the server's outset are left out. We never sent it those graphs, so any that it has by the
    /// same names are not ours to remove.
    fn list_changes(&self, url: &str, after: i64) -> Result<Vec<ListedChange>> {
        let outset: i64 = self.db.value("SELECT outset FROM publications WHERE url = ?", [url])?;
        let sql = "SELECT number, graph, document, coalesce(inflated, length(bytes), 0)
                   FROM changes LEFT JOIN readings USING (graph) LEFT JOIN bodies USING (document)
                   WHERE number > ? AND (document IS NOT NULL OR number > ?) ORDER BY number LIMIT 100";
        let candidates = self.db.rows(sql, [after, outset], |row| {
            Ok(ListedChange {
                number: row.get(0)?,
                graph: row.get(1)?,
                document: row.get(2)?,
                document_bytes: row.get(3)?,
            })
        })?;
        let mut page = Vec::new();
        let mut bytes = 0;
        for change in candidates {
            bytes += change.document_bytes;
            page.push(change);
            if bytes >= PAGE_BYTES {
                break;
            }
        }
        Ok(page)
    }
}

fn to_ntriples(reading: &Reading<'_, '_>) -> Vec<u8> {
    let mut triples = Vec::new();
    encode_quads(Format::NTriples, &reading.quads(), &mut triples);
    triples
}
