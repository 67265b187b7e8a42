//! A gazetteer in a form that is used where it lies, so that the first look-up need not unpack or index all of it.
//!
//! The lines are deflated in *blocks*, each of which is inflated when it is first needed. The index is a hash table, whose
//! *rows* are grouped in *buckets*. A row has the number of an entry, and some bits of the hash of one of its keys. That
//! takes four bytes a key, which is less than a table that holds the keys themselves.
//!
//! All numbers are little-endian and have 32 bits. In order, the file has: the number of blocks; where each block ends;
//! where each bucket ends; the rows; and the blocks.

use std::io::{self, Read, Write};
use std::sync::OnceLock;

use flate2::Compression;
use flate2::bufread::DeflateDecoder;
use flate2::write::DeflateEncoder;

use super::entry::GazetteerEntry;
use super::table::for_each_key;

const LINES_PER_BLOCK: usize = 128;
const BUCKETS: usize = 1 << 16;
/// A row has the number of its entry in this many low bits, and a part of the hash in the others.
const ENTRY_BITS: u32 = 18;

/// A packed gazetteer.
pub(super) struct Packed {
    block_ends: &'static [[u8; 4]],
    bucket_ends: &'static [[u8; 4]],
    rows: &'static [[u8; 4]],
    deflated: &'static [u8],
    blocks: Vec<OnceLock<Vec<Box<str>>>>,
}

/// Where a key is in the index.
struct Slot {
    bucket: usize,
    /// What the high bits of its rows are.
    check: u32,
}

impl Slot {
    /// The hash is FNV-1a, since it must be the same on every machine and in every release.
    fn of(key: &str) -> Self {
        let step = |hash: u64, byte: u8| (hash ^ u64::from(byte)).wrapping_mul(0x0100_0000_01B3);
        let hash = key.bytes().fold(0xCBF2_9CE4_8422_2325, step);
        let folded = (hash ^ (hash >> 32)) as u32;
        Self { bucket: folded as usize % BUCKETS, check: folded >> ENTRY_BITS }
    }
}

fn number(bytes: [u8; 4]) -> usize {
    u32::from_le_bytes(bytes) as usize
}

/// The part at a position, in a list of which `ends` says where each part ends.
fn part<'l, T>(list: &'l [T], ends: &[[u8; 4]], position: usize) -> &'l [T] {
    let start = position.checked_sub(1).map_or(0, |previous| number(ends[previous]));
    &list[start..number(ends[position])]
}

impl Packed {
    /// Opens what [`pack`] has made.
    pub(super) fn new(bytes: &'static [u8]) -> Self {
        let (numbers, _) = bytes.as_chunks();
        let (block_ends, rest) = numbers[1..].split_at(number(numbers[0]));
        let (bucket_ends, rest) = rest.split_at(BUCKETS);
        let rows = &rest[..number(bucket_ends[BUCKETS - 1])];
        let deflated = &bytes[4 * (1 + block_ends.len() + BUCKETS + rows.len())..];
        Self { block_ends, bucket_ends, rows, deflated, blocks: vec![OnceLock::new(); block_ends.len()] }
    }

    fn block(&self, position: usize) -> &[Box<str>] {
        self.blocks[position].get_or_init(|| {
            let mut text = String::new();
            let mut inflater = DeflateDecoder::new(part(self.deflated, self.block_ends, position));
            inflater.read_to_string(&mut text).expect("a test reads all of the built-in gazetteer");
            text.split_terminator('\n').map(Box::from).collect()
        })
    }

    /// The lines that have this key, and now and then another.
    pub(super) fn lines_with(&self, key: &str) -> Vec<&str> {
        let slot = Slot::of(key);
        let rows = part(self.rows, self.bucket_ends, slot.bucket).iter().map(|row| u32::from_le_bytes(*row));
        let entries = rows.filter(|row| row >> ENTRY_BITS == slot.check).map(|row| row as usize % (1 << ENTRY_BITS));
        entries.map(|entry| &*self.block(entry / LINES_PER_BLOCK)[entry % LINES_PER_BLOCK]).collect()
    }

    /// All the lines in order. Their blocks are inflated as they are reached.
    pub(super) fn lines(&self) -> impl Iterator<Item = &str> {
        (0..self.blocks.len()).flat_map(|position| self.block(position)).map(|line| &**line)
    }
}

/// Packs lines that [`GazetteerEntry::write`] has written.
pub fn pack(text: &str) -> io::Result<Vec<u8>> {
    let lines: Vec<&str> = text.split_inclusive('\n').collect();
    if lines.len() > 1 << ENTRY_BITS {
        return Err(io::Error::other("there are more entries than a row of the index can number"));
    }
    let mut buckets = vec![Vec::new(); BUCKETS];
    for (position, line) in (0..).zip(&lines) {
        let entry =
            GazetteerEntry::parse(line).ok_or_else(|| io::Error::other(format!("a line is damaged: {line}")))?;
        for_each_key(&entry, &mut |key| {
            let slot = Slot::of(key);
            buckets[slot.bucket].push(slot.check << ENTRY_BITS | position);
        });
    }
    let mut rows = Vec::new();
    let mut bucket_ends = Vec::new();
    for mut bucket in buckets {
        bucket.sort_unstable();
        bucket.dedup();
        rows.append(&mut bucket);
        bucket_ends.push(rows.len() as u32);
    }
    let mut deflated = Vec::new();
    let mut block_ends = Vec::new();
    for block in lines.chunks(LINES_PER_BLOCK) {
        let mut deflater = DeflateEncoder::new(deflated, Compression::best());
        deflater.write_all(block.concat().as_bytes())?;
        deflated = deflater.finish()?;
        block_ends.push(deflated.len() as u32);
    }
    let numbers = [vec![block_ends.len() as u32], block_ends, bucket_ends, rows].concat();
    Ok(numbers.into_iter().flat_map(u32::to_le_bytes).chain(deflated).collect())
}
