//! What the stored documents that have precedence over a document mean for it: whether its graph name is taken, and
//! whether its Feature ids are in use.

use std::sync::Arc;

use placegraph_io::run::Earlier;
use placegraph_text::digest::Digest;

use super::Deriver;
use crate::database::Sql;
use crate::documents::{precedence, source_name};
use crate::{Result, StoreError};

/// The store, as seen by the document that is being recorded.
pub(super) struct StoredBefore<'d, 'a> {
    pub deriver: &'d mut Deriver<'a>,
    /// The id of the document that is being recorded.
    pub document: i64,
    /// The digest of that document's content.
    pub content: Digest,
}

/// The document that holds a graph name at present.
struct StoredNameHolder {
    document: i64,
    content: Digest,
    /// The holder is superseded, and the document that is being recorded has taken its place in the same source.
    is_old_version: bool,
}

impl StoredBefore<'_, '_> {
    fn holder_of(&self, graph: &str) -> Result<Option<StoredNameHolder>> {
        let sql =
            "SELECT holder.id, content, holder.is_superseded AND NOT own.is_superseded AND holder.source = own.source
             FROM readings JOIN documents holder ON holder.id = document, documents own
             WHERE graph = ? AND own.id = ?";
        Ok(self.deriver.db.row(sql, (graph, self.document), |row| {
            Ok(StoredNameHolder {
                document: row.get(0)?,
                content: Digest::from_bytes(row.get(1)?),
                is_old_version: row.get(2)?,
            })
        })?)
    }

    /// Whether the document that is being recorded has precedence over the holder of `graph`, and all of its repeats.
    fn comes_first_for(&self, graph: &str) -> Result<bool> {
        let sql = format!(
            "SELECT documents.id FROM documents JOIN sources ON sources.id = source
             WHERE documents.id IN (SELECT ?1 UNION ALL SELECT document FROM readings WHERE graph = ?2 OR repeated = ?2)
             ORDER BY {} LIMIT 1",
            precedence()
        );
        let first: i64 = self.deriver.db.value(&sql, (self.document, graph))?;
        Ok(first == self.document)
    }
}

impl Earlier for StoredBefore<'_, '_> {
    type Error = StoreError;

    /// Documents may be loaded in any order, so the present holder of a name need not be the rightful one. If it is
    /// not, this takes the name away from it.
    fn claim(&mut self, graph: &str) -> Result<Option<Digest>> {
        let Some(holder) = self.holder_of(graph)? else { return Ok(None) };
        if holder.is_old_version {
            self.deriver.delete(holder.document)?;
            return Ok(None);
        }
        if holder.content == self.content || !self.comes_first_for(graph)? {
            return Ok(Some(holder.content));
        }
        // The holder is read again later, and then finds the name taken.
        self.deriver.withdraw(holder.document)?;
        self.deriver.stale.insert(holder.document);
        Ok(None)
    }

    fn first_use(&mut self, feature: Digest, _geometry: Digest) -> Result<Option<(Digest, Arc<str>)>> {
        let sql = "SELECT geometry, key
                   FROM feature_ids JOIN documents ON documents.id = document JOIN sources ON sources.id = source
                   WHERE feature = ? AND document < ? AND NOT is_superseded ORDER BY document LIMIT 1";
        Ok(self.deriver.db.row(sql, (feature.bytes(), self.document), |row| {
            let geometry = Digest::from_bytes(row.get(0)?);
            let source = source_name(row.get(1)?);
            Ok((geometry, source.into()))
        })?)
    }
}
