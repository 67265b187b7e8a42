//! The store's copies of gazetteers, with which its documents read the same when the files have gone.

use std::io::{Read, Write};

use flate2::Compression;
use flate2::bufread::DeflateDecoder;
use flate2::write::DeflateEncoder;
use rusqlite::Connection;

use super::Result;
use super::database::Sql;
use crate::gazetteer::Gazetteers;

/// Far below what SQLite takes in one value.
const PART_BYTES: usize = 16 << 20;

pub(super) fn keep(db: &mut Connection, gazetteers: &Gazetteers) -> Result<()> {
    for (digest, lines) in gazetteers.files() {
        if db.value("SELECT NOT EXISTS (SELECT 1 FROM gazetteers WHERE digest = ?)", [digest])? {
            let db = db.transaction_with_behavior(rusqlite::TransactionBehavior::Immediate)?;
            for (number, part) in (0..).zip(lines.as_bytes().chunks(PART_BYTES)) {
                let mut deflater = DeflateEncoder::new(Vec::new(), Compression::new(2));
                deflater.write_all(part)?;
                db.run("INSERT INTO gazetteers VALUES (?, ?, ?)", (digest, number, deflater.finish()?))?;
            }
            db.commit()?;
        }
    }
    Ok(())
}

pub(super) fn lines(db: &Connection, digest: &str) -> Result<String> {
    let mut bytes = Vec::new();
    for part in db.column::<Vec<u8>>("SELECT deflated FROM gazetteers WHERE digest = ? ORDER BY part", [digest])? {
        DeflateDecoder::new(&part[..]).read_to_end(&mut bytes)?;
    }
    let lines = String::from_utf8(bytes).ok().filter(|lines| !lines.is_empty());
    Ok(lines.ok_or_else(|| std::io::Error::other("its copy of a gazetteer is damaged"))?)
}

pub(super) fn remove_unused(db: &Connection) -> Result<()> {
    let sql = "DELETE FROM gazetteers WHERE digest IN (SELECT digest FROM gazetteers AS kept
               WHERE part = 0 AND NOT EXISTS (SELECT 1 FROM documents WHERE instr(metadata, kept.digest)))";
    Ok(db.run(sql, []).map(drop)?)
}
