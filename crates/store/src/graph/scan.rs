//! Finding the quads that match a pattern, in the list where they stand together.

use std::ops::RangeInclusive;

use placegraph_query::graph::QuadOrder;
use rusqlite::Result;

use super::blocks::{List, Row};
use super::reader::{GraphReader, ListCursor};

/// The numbers of a subject, a predicate, an object and a graph.
pub(super) type StoredQuad = [i64; 4];

/// The numbers that a [`StoredQuad`] must have, with `None` where anything matches.
pub(super) type StoredPattern = [Option<i64>; 4];

/// What a scan gives of a triple that is in several graphs.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum TripleCopies {
    /// A quad for each graph.
    All,
    /// One quad, which stands for the triple in the default graph. The pattern must name no graph.
    First,
}

/// The quads whose every number is within bounds. Rows that are not are skipped by seeking, and so are mostly not read.
pub(super) struct Scan<'a> {
    cursor: ListCursor<'a>,
    pub order: QuadOrder,
    /// The least and the greatest value of each number of a row.
    pub low: Row,
    pub high: Row,
    copies: TripleCopies,
    /// The least row that may come next, or `None` at the end.
    next: Option<Row>,
}

impl<'a> GraphReader<'a> {
    pub(super) fn scan(self, pattern: StoredPattern, copies: TripleCopies) -> Scan<'a> {
        let order = match pattern {
            [None, _, _, Some(_)] => QuadOrder::Graph,
            _ => QuadOrder::for_triple(&pattern),
        };
        let arranged = order.arrange(pattern);
        let low = arranged.map(|number| number.unwrap_or(0));
        let high = arranged.map(|number| number.unwrap_or(i64::MAX));
        Scan { cursor: self.cursor(List::Quads(order)), order, low, high, copies, next: Some(low) }
    }

    /// The quads that have `predicate`, and an object in one of some ranges, which must be in order and apart.
    pub(super) fn with_objects(
        self,
        predicate: i64,
        mut objects: impl Iterator<Item = RangeInclusive<i64>> + 'a,
    ) -> impl Iterator<Item = Result<StoredQuad>> + 'a {
        let mut scan = self.scan([None, Some(predicate), None, None], TripleCopies::All);
        scan.next = None;
        std::iter::from_fn(move || {
            loop {
                if let Some(found) = scan.next() {
                    return Some(found);
                }
                (scan.low[1], scan.high[1]) = objects.next()?.into_inner();
                scan.next = Some(scan.low);
            }
        })
    }
}

impl Scan<'_> {
    fn advance(&mut self) -> Result<Option<StoredQuad>> {
        while let Some(sought) = self.next.take() {
            let Some(row) = self.cursor.seek(sought)? else { break };
            let outside = (0..4).find(|&column| !(self.low[column]..=self.high[column]).contains(&row[column]));
            self.next = match outside {
                None => {
                    let kept_columns = if self.copies == TripleCopies::First { 3 } else { 4 };
                    self.next = self.after(row, kept_columns);
                    return Ok(Some(self.order.restore(row)));
                }
                Some(column) if row[column] < self.low[column] => Some(self.lowest_from(row, column)),
                Some(column) => self.after(row, column),
            };
        }
        Ok(None)
    }

    /// The least row within bounds that comes after all those that begin with the first `columns` of `row`.
    fn after(&self, mut row: Row, columns: usize) -> Option<Row> {
        let raised = (0..columns).rfind(|&column| row[column] < self.high[column])?;
        row[raised] += 1;
        Some(self.lowest_from(row, raised + 1))
    }

    /// `row`, with the least values from `column` on.
    fn lowest_from(&self, row: Row, column: usize) -> Row {
        std::array::from_fn(|position| if position < column { row[position] } else { self.low[position] })
    }
}

impl Iterator for Scan<'_> {
    type Item = Result<StoredQuad>;

    fn next(&mut self) -> Option<Self::Item> {
        self.advance().transpose()
    }
}
