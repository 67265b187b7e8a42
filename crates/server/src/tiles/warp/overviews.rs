//! The smaller sizes of a picture, made by halving its tiles as they come.
//!
//! The tiles come in *Z-order*, in which the four quarters of any larger tile follow one another. So only one unfinished
//! tile of each size is ever held.

use crate::tiles::address::SIDE;
use crate::tiles::raster::{Corner, Raster};

/// One tile of the picture, at one of its sizes.
pub(super) struct PictureTile {
    pub halvings: u32,
    pub column: u32,
    pub row: u32,
    pub raster: Raster,
}

/// A tile's place in Z-order: the bits of its column and its row, interleaved.
pub(super) fn z_order(column: u32, row: u32) -> u64 {
    let spread = |index: u32| (0..u32::BITS).map(|bit| u64::from(index >> bit & 1) << (2 * bit)).sum::<u64>();
    spread(row) << 1 | spread(column)
}

/// The tile that is being filled at each smaller size, the largest size first.
pub(super) struct Overviews(Vec<Option<PictureTile>>);

impl Overviews {
    pub(super) fn new(halvings: u32) -> Self {
        Self((0..halvings).map(|_| None).collect())
    }

    /// Takes a finished tile, and adds to `finished` the smaller tiles to which nothing more can come.
    pub(super) fn add(&mut self, tile: &PictureTile, finished: &mut Vec<PictureTile>) {
        let level = tile.halvings as usize;
        let (column, row) = (tile.column / 2, tile.row / 2);
        let Some(unfinished) = self.0.get(level) else { return };
        if unfinished.as_ref().is_some_and(|it| (it.column, it.row) != (column, row)) {
            self.close(level, finished);
        }
        let blank = || PictureTile { halvings: tile.halvings + 1, column, row, raster: Raster::clear(SIDE, SIDE) };
        let quarter = Corner { left: tile.column as usize % 2 * SIDE / 2, top: tile.row as usize % 2 * SIDE / 2 };
        self.0[level].get_or_insert_with(blank).raster.copy_from(
            Corner { left: 0, top: 0 },
            &tile.raster.halved(),
            quarter,
        );
    }

    /// Adds every unfinished tile to `finished`.
    pub(super) fn finish(&mut self, finished: &mut Vec<PictureTile>) {
        for level in 0..self.0.len() {
            self.close(level, finished);
        }
    }

    fn close(&mut self, level: usize, finished: &mut Vec<PictureTile>) {
        if let Some(tile) = self.0[level].take() {
            self.add(&tile, finished);
            finished.push(tile);
        }
    }
}
