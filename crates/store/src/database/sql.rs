//! Running SQL statements, each of which is compiled once for each connection.

use rusqlite::types::FromSql;
use rusqlite::{Connection, OptionalExtension, Params, Result, Row};

/// Short ways to run a statement and read what it selects.
pub(crate) trait Sql {
    /// Runs a statement that selects nothing, and returns the number of rows that it changed.
    fn run(&self, sql: &str, parameters: impl Params) -> Result<usize>;

    /// All the rows, each as `read` makes it.
    fn rows<T>(&self, sql: &str, parameters: impl Params, read: impl FnMut(&Row<'_>) -> Result<T>) -> Result<Vec<T>>;

    /// The first row as `read` makes it, or None if there are no rows.
    fn row<T>(&self, sql: &str, parameters: impl Params, read: impl FnOnce(&Row<'_>) -> Result<T>)
    -> Result<Option<T>>;

    /// All the rows as tuples, for a caller that names their fields at once. Prefer [`Self::rows`] and a struct.
    fn all<T>(&self, sql: &str, parameters: impl Params) -> Result<Vec<T>>
    where
        T: for<'r> TryFrom<&'r Row<'r>, Error = rusqlite::Error>,
    {
        self.rows(sql, parameters, |row| T::try_from(row))
    }

    /// The first column of all the rows.
    fn column<T: FromSql>(&self, sql: &str, parameters: impl Params) -> Result<Vec<T>> {
        self.rows(sql, parameters, |row| row.get(0))
    }

    /// The one value that a statement selects or returns. It is an error if there is none.
    fn value<T: FromSql>(&self, sql: &str, parameters: impl Params) -> Result<T> {
        self.column(sql, parameters)?.pop().ok_or(rusqlite::Error::QueryReturnedNoRows)
    }
}

impl Sql for Connection {
    fn run(&self, sql: &str, parameters: impl Params) -> Result<usize> {
        self.prepare_cached(sql)?.execute(parameters)
    }

    fn rows<T>(&self, sql: &str, parameters: impl Params, read: impl FnMut(&Row<'_>) -> Result<T>) -> Result<Vec<T>> {
        self.prepare_cached(sql)?.query_map(parameters, read)?.collect()
    }

    fn row<T>(
        &self,
        sql: &str,
        parameters: impl Params,
        read: impl FnOnce(&Row<'_>) -> Result<T>,
    ) -> Result<Option<T>> {
        self.prepare_cached(sql)?.query_row(parameters, read).optional()
    }
}
