//! What a store holds, in numbers.

use placegraph_iiif::coverage::{Contribution, Contributions, Coverage};
use placegraph_sort::SharedSort;
use rusqlite::Connection;
use rusqlite::Error::{FromSqlConversionFailure, ToSqlConversionFailure};
use rusqlite::types::Type;
use serde::Serialize;

use crate::database::Sql;
use crate::documents::source_name;
use crate::{Result, Store};

/// What a store holds, or what one load added to it.
#[derive(Default, Serialize)]
pub struct Overview {
    /// How many documents hold a graph. Repeats and refused documents do not.
    pub documents: u32,
    /// How many distinct places those documents give.
    pub places: u32,
    /// How many documents are copies of another stored document.
    pub repeats: u32,
    /// The findings, the gravest first, and then by rule.
    pub findings: Vec<FindingTotal>,
}

/// How many findings there are of one rule and severity.
#[derive(Serialize)]
pub struct FindingTotal {
    /// The name of the rule.
    pub rule: String,
    /// The name of the severity.
    pub severity: String,
    /// The number of findings.
    pub count: u32,
    /// The source that has the first of the findings.
    pub source: String,
    /// The line of that finding in its source, counted from 1.
    pub line: u32,
}

/// A source that could not be read, or a document that was refused.
#[derive(Serialize)]
pub struct FailedSource {
    /// The source's path or URL, or "standard input".
    pub source: String,
    /// The line at which a document was refused, or None if the source as a whole failed.
    pub line: Option<u32>,
    /// What went wrong.
    pub message: String,
}

/// An overview of the documents whose ids are greater than `last`.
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
    let findings = db.rows(sql, [last], |row| {
        Ok(FindingTotal {
            rule: row.get(0)?,
            severity: row.get(1)?,
            count: row.get(2)?,
            source: source_name(row.get(3)?),
            line: row.get(4)?,
        })
    })?;
    Ok(Overview { documents, places, repeats, findings })
}

/// Where and why a document of a source was refused.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct RefusedDocument {
    /// The line in the source, counted from 1.
    pub line: u32,
    pub reason: String,
}

/// The refused documents that a source now has, in the order of their lines.
pub(crate) fn refusals(db: &Connection, source: i64) -> Result<Vec<RefusedDocument>> {
    let sql = "SELECT coalesce(line, 1) + coalesce(refusal_line, 0), refusal
               FROM documents JOIN readings ON document = id
               WHERE source = ? AND NOT is_superseded AND refusal IS NOT NULL";
    let mut refusals = db.rows(sql, [source], |row| Ok(RefusedDocument { line: row.get(0)?, reason: row.get(1)? }))?;
    refusals.shared_sort();
    Ok(refusals)
}

/// Records what a document adds to [`Store::coverage`].
pub(crate) fn insert_coverage(db: &Connection, document: i64, contribution: &Contribution) -> rusqlite::Result<()> {
    let encoded = rmp_serde::to_vec(contribution).map_err(|cause| ToSqlConversionFailure(cause.into()))?;
    db.run("INSERT INTO coverage VALUES (?, ?)", (document, encoded))?;
    Ok(())
}

/// How many of one document's Manifests have a place, and how many a date.
pub(crate) fn coverage_of(db: &Connection, document: i64) -> Result<Coverage> {
    sum_contributions(db.column("SELECT contribution FROM coverage WHERE document = ?", [document])?)
}

fn sum_contributions(encoded: Vec<Vec<u8>>) -> Result<Coverage> {
    let mut contributions = Contributions::default();
    for bytes in encoded {
        let contribution =
            rmp_serde::from_slice(&bytes).map_err(|cause| FromSqlConversionFailure(0, Type::Blob, cause.into()))?;
        contributions.add(contribution);
    }
    Ok(contributions.total())
}

impl Store {
    /// How many of the store's Manifests have a place, and how many a date.
    pub fn coverage(&self) -> Result<Coverage> {
        sum_contributions(self.db.column("SELECT contribution FROM coverage", [])?)
    }

    /// Counts all the store's documents, places and findings.
    pub fn overview(&self) -> Result<Overview> {
        since(&self.db, 0)
    }

    /// Whether the store has no graph. It may still have refused documents.
    pub fn is_empty(&self) -> Result<bool> {
        Ok(self.db.value("SELECT NOT EXISTS (SELECT 1 FROM graphs)", [])?)
    }

    /// The sources that could not be read and the documents that were refused, by source and then by line.
    pub fn failures(&self) -> Result<Vec<FailedSource>> {
        let sql = "SELECT key, NULL, failure FROM sources WHERE failure IS NOT NULL
                   UNION ALL
                   SELECT key, coalesce(line, 1) + coalesce(refusal_line, 0), refusal
                   FROM readings JOIN documents ON documents.id = document JOIN sources ON sources.id = source
                   WHERE refusal IS NOT NULL ORDER BY 1, 2";
        Ok(self.db.rows(sql, [], |row| {
            Ok(FailedSource { source: source_name(row.get(0)?), line: row.get(1)?, message: row.get(2)? })
        })?)
    }
}
