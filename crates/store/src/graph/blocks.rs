//! Sorted lists of rows of four numbers, each kept in a table as compressed *blocks*.
//!
//! SQLite takes about a microsecond to insert or to read a row of its own, and twenty bytes to keep it. So a hundred of
//! our rows share one of SQLite's. Within a block, each number is written as its difference from the number above it,
//! which mostly takes a byte. A block's key is its last row, so the first block whose key is not below some row is
//! the one where that row belongs.

use placegraph_query::graph::QuadOrder;
use rusqlite::{Connection, Result};

use super::{damaged, pack, unpack};
use crate::database::Sql;

/// Four numbers, none of which is negative.
pub(super) type Row = [i64; 4];

/// How many rows a new block gets.
pub(super) const USUAL_ROWS: usize = 96;
/// A block that grows beyond this is split.
const MOST_ROWS: usize = 144;

/// One of the sorted lists.
#[derive(Clone, Copy)]
pub(super) enum List {
    /// The quads, with their parts arranged in this order.
    Quads(QuadOrder),
    /// A row for each entry of the dictionary: its hash, its first number, and two zeros.
    TermHashes,
}

/// The statements for one list's table.
struct Statements {
    block_from: &'static str,
    last_block: &'static str,
    keys_between: &'static str,
    insert: &'static str,
    update: &'static str,
    delete: &'static str,
}

macro_rules! statements {
    ($table:literal) => {
        Statements {
            block_from: concat!("SELECT id, rows FROM ", $table, " WHERE last >= ? ORDER BY last"),
            last_block: concat!("SELECT id, rows FROM ", $table, " ORDER BY last DESC"),
            keys_between: concat!("SELECT last FROM ", $table, " WHERE last BETWEEN ? AND ? ORDER BY last LIMIT +?"),
            insert: concat!("INSERT INTO ", $table, " (last, rows) VALUES (?, ?)"),
            update: concat!("UPDATE ", $table, " SET rows = ? WHERE id = ?"),
            delete: concat!("DELETE FROM ", $table, " WHERE id = ?"),
        }
    };
}

/// By [`List::index`].
const STATEMENTS: [Statements; List::COUNT] = [
    statements!("by_subject"),
    statements!("by_predicate"),
    statements!("by_object"),
    statements!("by_graph"),
    statements!("term_hashes"),
];

/// A block as it is in its table.
pub(super) struct StoredBlock {
    id: i64,
    /// At least one.
    pub rows: Vec<Row>,
}

impl List {
    pub(super) const COUNT: usize = 5;

    /// A number below [`Self::COUNT`] that differs for each list.
    pub(super) fn index(self) -> usize {
        match self {
            Self::Quads(order) => order as usize,
            Self::TermHashes => QuadOrder::ALL.len(),
        }
    }

    fn statements(self) -> &'static Statements {
        &STATEMENTS[self.index()]
    }

    /// The block that has the first row which is not below `sought`.
    pub(super) fn block_from(self, db: &Connection, sought: Row) -> Result<Option<StoredBlock>> {
        db.row(self.statements().block_from, [key_of(sought)], StoredBlock::from_row)
    }

    /// The last row of each block that ends between two rows, up to `limit` of them.
    pub(super) fn block_ends(self, db: &Connection, from: Row, to: Row, limit: usize) -> Result<Vec<Row>> {
        db.rows(self.statements().keys_between, (key_of(from), key_of(to), limit as i64), |row| {
            row_of_key(row.get_ref(0)?.as_blob()?).ok_or_else(|| damaged("the key of a block"))
        })
    }

    /// Adds rows, which must be in order.
    pub(super) fn add(self, db: &Connection, rows: &[Row]) -> Result<()> {
        self.edit(db, rows, |block, added| {
            block.extend(added);
            // These are two sorted runs, which the stable sort merges.
            block.sort();
            block.dedup();
        })
    }

    /// Removes rows, which must be in order.
    pub(super) fn remove(self, db: &Connection, rows: &[Row]) -> Result<()> {
        self.edit(db, rows, |block, removed| block.retain(|row| removed.binary_search(row).is_err()))
    }

    /// Gives `change` each block where some of the sorted `rows` belong, with those rows, and writes the block back.
    fn edit(self, db: &Connection, mut rows: &[Row], change: impl Fn(&mut Vec<Row>, &[Row])) -> Result<()> {
        while let Some(&first) = rows.first() {
            let (stored, count) = match self.block_from(db, first)? {
                Some(block) => {
                    let count = rows.partition_point(|row| Some(row) <= block.rows.last());
                    (Some(block), count.max(1))
                }
                // Rows that come after all others go to the last block.
                None => (db.row(self.statements().last_block, [], StoredBlock::from_row)?, rows.len()),
            };
            let (former, mut content) = match stored {
                Some(StoredBlock { id, rows }) => (rows.last().map(|&last| (id, last)), rows),
                None => (None, Vec::new()),
            };
            change(&mut content, &rows[..count]);
            self.write(db, former, &content)?;
            rows = &rows[count..];
        }
        Ok(())
    }

    /// Writes rows as one block or more, in place of the `former` block, which is given by its id and its last row.
    fn write(self, db: &Connection, former: Option<(i64, Row)>, rows: &[Row]) -> Result<()> {
        let statements = self.statements();
        let block_count = if rows.len() > MOST_ROWS { rows.len().div_ceil(USUAL_ROWS) } else { 1 };
        let mut blocks = rows.chunks(rows.len().div_ceil(block_count).max(1));
        let mut packed = Vec::new();
        match former {
            Some((id, last)) if rows.last() == Some(&last) => {
                pack_rows(blocks.next_back().unwrap_or_default(), &mut packed);
                db.run(statements.update, (&packed, id))?;
            }
            Some((id, _)) => _ = db.run(statements.delete, [id])?,
            None => {}
        }
        let mut insert = db.prepare_cached(statements.insert)?;
        for block in blocks {
            pack_rows(block, &mut packed);
            insert.execute((key_of(block[block.len() - 1]), &packed))?;
        }
        Ok(())
    }
}

impl StoredBlock {
    fn from_row(row: &rusqlite::Row<'_>) -> Result<Self> {
        let id = row.get(0)?;
        let rows = unpack_rows(row.get_ref(1)?.as_blob()?).ok_or_else(|| damaged(format_args!("the block {id}")))?;
        Ok(Self { id, rows })
    }
}

/// Replaces `packed` by the count of the rows, and then each number's difference from the number above it. A
/// difference is doubled, and its lowest bit is its sign.
fn pack_rows(rows: &[Row], packed: &mut Vec<u8>) {
    packed.clear();
    pack(rows.len() as i64, packed);
    let mut above = [0; 4];
    for &row in rows {
        for (number, above) in row.into_iter().zip(above) {
            let difference = number - above;
            pack((difference << 1) ^ (difference >> 63), packed);
        }
        above = row;
    }
}

fn unpack_rows(mut packed: &[u8]) -> Option<Vec<Row>> {
    let count = unpack(&mut packed).filter(|count| (1..=MOST_ROWS as i64).contains(count))?;
    let mut rows = Vec::with_capacity(count as usize);
    let mut row: Row = [0; 4];
    for _ in 0..count {
        for number in &mut row {
            let doubled = unpack(&mut packed)?;
            *number = number.wrapping_add((doubled >> 1) ^ -(doubled & 1));
        }
        rows.push(row);
    }
    Some(rows)
}

/// Bytes that sort as the row does: for each number, how many bytes it needs, and then those bytes.
fn key_of(row: Row) -> Vec<u8> {
    let mut key = Vec::with_capacity(4 * (1 + size_of::<i64>()));
    for number in row {
        let bytes = &number.to_be_bytes()[number.leading_zeros() as usize / 8..];
        key.push(bytes.len() as u8);
        key.extend(bytes);
    }
    key
}

fn row_of_key(mut key: &[u8]) -> Option<Row> {
    let mut row = [0; 4];
    for number in &mut row {
        let length = usize::from(*key.split_off_first()?);
        *number = key.split_off(..length)?.iter().fold(0, |number, &byte| number << 8 | i64::from(byte));
    }
    Some(row)
}
