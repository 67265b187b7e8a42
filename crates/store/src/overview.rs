//! What a store holds, in numbers.

use placegraph_iiif::coverage::{Contribution, Contributions, Coverage};
use rusqlite::Connection;
use rusqlite::Error::{FromSqlConversionFailure, ToSqlConversionFailure};
use rusqlite::types::Type;
use serde::Serialize;

use crate::database::Sql;
use crate::documents::source_name;
use crate::{Result, Store};

#[derive(Default, Serialize)]
pub struct Overview {
    pub documents: u32,
    pub places: u32,
    /// Copies of documents that another source also has.
    pub repeats: u32,
    /// The gravest first.
    pub findings: Vec<Total>,
}

#[derive(Serialize)]
pub struct Total {
    pub rule: String,
    pub severity: String,
    pub count: u32,
    /// Where the first is.
    pub source: String,
    pub line: u32,
}

/// A source that could not be read, or a document that was refused.
#[derive(Serialize)]
pub struct FailedSource {
    pub source: String,
    pub line: Option<u32>,
    pub message: String,
}

/// Of the documents that came after the one with this id.
pub(crate) fn since(db: &Connection, last: i64) -> Result<Overview> {
    let sql = "SELECT count(graph), count(repeated) FROM readings WHERE document > ?";
    let (documents, repeats) = db.all(sql, [last])?.pop().unwrap_or_default();
    let places = db.value("SELECT count(DISTINCT name) FROM places WHERE document > ?", [last])?;
    // Beside min(), SQLite takes the other columns from the row that has the least value.
    let sql = "SELECT rule, severity, total, key, coalesce(documents.line, 1) + totals.line
               FROM (SELECT rule, severity, sum(count) AS total, min(document) AS first, line
                     FROM findings WHERE document > ? GROUP BY rule, severity) AS totals
               JOIN documents ON documents.id = first JOIN sources ON sources.id = source
               ORDER BY severity != 'error', severity != 'warning', rule";
    let total = |(rule, severity, count, key, line)| Total { rule, severity, count, source: source_name(key), line };
    Ok(Overview { documents, places, repeats, findings: db.all(sql, [last])?.into_iter().map(total).collect() })
}

/// The line and the reason for each document that a source now has and that is refused.
pub(crate) fn refusals(db: &Connection, source: i64) -> Result<Vec<(u32, String)>> {
    let sql =
        "SELECT coalesce(line, 1) + coalesce(refusal_line, 0), refusal FROM documents JOIN readings ON document = id
               WHERE source = ? AND NOT is_superseded AND refusal IS NOT NULL";
    let mut refusals = db.all(sql, [source])?;
    refusals.sort();
    Ok(refusals)
}

pub(crate) fn insert_coverage(db: &Connection, document: i64, contribution: &Contribution) -> rusqlite::Result<()> {
    let encoded = rmp_serde::to_vec(contribution).map_err(|cause| ToSqlConversionFailure(cause.into()))?;
    db.run("INSERT INTO coverage VALUES (?, ?)", (document, encoded)).map(drop)
}

impl Store {
    pub fn coverage(&self) -> Result<Coverage> {
        let mut all = Contributions::default();
        for encoded in self.db.column::<Vec<u8>>("SELECT contribution FROM coverage", [])? {
            all.add(
                rmp_serde::from_slice(&encoded)
                    .map_err(|cause| FromSqlConversionFailure(0, Type::Blob, cause.into()))?,
            );
        }
        Ok(all.total())
    }

    pub fn overview(&self) -> Result<Overview> {
        since(&self.db, 0)
    }

    pub fn is_empty(&self) -> Result<bool> {
        Ok(self.db.value("SELECT NOT EXISTS (SELECT 1 FROM graphs)", [])?)
    }

    pub fn failures(&self) -> Result<Vec<FailedSource>> {
        let sql = "SELECT key, NULL, failure FROM sources WHERE failure IS NOT NULL
                   UNION ALL
                   SELECT key, coalesce(line, 1) + coalesce(refusal_line, 0), refusal
                   FROM readings JOIN documents ON documents.id = document JOIN sources ON sources.id = source
                   WHERE refusal IS NOT NULL ORDER BY 1, 2";
        let failure = |(key, line, message)| FailedSource { source: source_name(key), line, message };
        Ok(self.db.all(sql, [])?.into_iter().map(failure).collect())
    }
}
