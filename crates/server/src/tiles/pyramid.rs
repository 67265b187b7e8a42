//! The scales at which an image can be had, and the blocks that make up each: the tiles of a service, or one file.

use std::ops::Range;

use geo::{Coord, Rect};
use placegraph_sort::SharedSort;

use super::codec::MAX_PIXELS;
use super::raster::Corner;

// The limits on what one tile reads of one image.
const MAX_BLOCKS: usize = 256;
const MAX_WINDOW_PIXELS: usize = 1 << 22;
const MAX_DECODED_PIXELS: usize = 4 * MAX_PIXELS;

/// The most times that a level which is one block is halved.
const MAX_HALVINGS: u32 = 16;

/// A level may be this much coarser than the tile, before the next finer level is fetched at four times the cost.
const COARSENESS: f64 = 1.1;

/// How many pixels around an area resampling reads.
const BORDER: f64 = 3.0;

/// Every level of an image takes more than the limits allow for one tile.
#[derive(Debug, thiserror::Error)]
#[error("the service has no scale small enough for this zoom, at which a tile would take over {MAX_BLOCKS} of its own")]
pub(super) struct NoLevelSmallEnough;

/// The size of a block in pixels.
#[derive(Clone, Copy)]
pub(super) struct BlockSize {
    pub width: usize,
    pub height: usize,
}

/// An image at one scale.
#[derive(Clone, Copy)]
pub(super) struct PyramidLevel {
    /// In the level's own pixels. The last pixel of a row or a column may be a fraction.
    pub width: f64,
    pub height: f64,
    /// The size of the level's blocks, or None if the whole level is one block.
    pub block: Option<BlockSize>,
}

/// All the levels of an image.
pub(super) struct Pyramid {
    /// The size of the full image, which need not be one of the levels.
    pub width: f64,
    pub height: f64,
    /// The finest first.
    pub levels: Vec<PyramidLevel>,
}

/// Which block of a pyramid is meant.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct Block {
    /// An index in [`Pyramid::levels`].
    pub level: usize,
    pub column: usize,
    pub row: usize,
}

/// What one tile reads of an image: a rectangle of one level, after the level has been halved some number of times.
/// All the sizes here are in the pixels of the halved level.
pub(super) struct Window {
    /// An index in [`Pyramid::levels`].
    level: usize,
    pub halvings: u32,
    pub columns: Range<usize>,
    pub rows: Range<usize>,
    block_size: BlockSize,
    /// How many of the window's pixels make one pixel of the full image.
    pub scale: Coord,
}

impl PyramidLevel {
    /// A level that is one block.
    pub(super) fn whole(width: f64, height: f64) -> Self {
        Self { width, height, block: None }
    }

    /// This level, made smaller by a scale factor of the Image API, and cut into blocks unless one block holds it.
    pub(super) fn tiled(self, factor: f64, block: BlockSize) -> Self {
        let width = self.width / factor;
        let height = self.height / factor;
        let needs_several = width > block.width as f64 || height > block.height as f64;
        Self { width, height, block: needs_several.then_some(block) }
    }

    /// How many pixels the level's largest block has.
    pub(super) fn block_pixels(&self) -> usize {
        let area = self.area_of(Block::default());
        (area.width() * area.height()) as usize
    }

    /// The part of this level that a block covers. Blocks at the right and bottom edges are cut short.
    pub(super) fn area_of(&self, block: Block) -> Rect {
        let (width, height) = match self.block {
            Some(size) => (size.width as f64, size.height as f64),
            None => (self.width, self.height),
        };
        let left = block.column as f64 * width;
        let top = block.row as f64 * height;
        Rect::new((left, top), ((left + width).min(self.width), (top + height).min(self.height)))
    }

    /// How often the level can be halved. Blocks can be halved one by one only while their sides stay whole numbers.
    fn max_halvings(&self) -> u32 {
        self.block.map_or(MAX_HALVINGS, |size| (size.width | size.height).trailing_zeros())
    }
}

impl Window {
    fn block_columns(&self) -> Range<usize> {
        self.columns.start / self.block_size.width..self.columns.end.div_ceil(self.block_size.width)
    }

    fn block_rows(&self) -> Range<usize> {
        self.rows.start / self.block_size.height..self.rows.end.div_ceil(self.block_size.height)
    }

    /// The blocks that the window overlaps, row by row.
    pub(super) fn blocks(&self) -> impl Iterator<Item = Block> {
        let columns = self.block_columns();
        self.block_rows()
            .flat_map(move |row| columns.clone().map(move |column| Block { level: self.level, column, row }))
    }

    /// Where a block starts in the halved level.
    pub(super) fn corner_of(&self, block: Block) -> Corner {
        Corner { left: block.column * self.block_size.width, top: block.row * self.block_size.height }
    }
}

impl Pyramid {
    /// Leaves out a level whose blocks are too large to decode, and a level that is as wide as an earlier one.
    pub(super) fn new(width: f64, height: f64, mut levels: Vec<PyramidLevel>) -> Self {
        levels.retain(|level| level.block_pixels() <= MAX_PIXELS);
        levels.shared_sort_by(|a, b| b.width.total_cmp(&a.width));
        levels.dedup_by(|a, b| a.width == b.width);
        Self { width, height, levels }
    }

    /// What to read for an `area` of the full image, of which `reduction` pixels across make one pixel of the tile.
    ///
    /// That is the coarsest scale that has enough detail. If it is beyond the limits, ever coarser scales are tried.
    pub(super) fn window(&self, area: Rect, reduction: f64) -> Result<Window, NoLevelSmallEnough> {
        let least_width = self.width / (reduction * COARSENESS);
        let first = self.levels.iter().rposition(|level| level.width >= least_width).unwrap_or(0);
        for (index, level) in self.levels.iter().enumerate().skip(first) {
            let most = level.max_halvings();
            let wanted = ((level.width / least_width).log2() as u32).min(most);
            for halvings in wanted..=most {
                let window = self.window_of(index, halvings, area);
                if self.is_within_limits(&window) {
                    return Ok(window);
                }
            }
        }
        Err(NoLevelSmallEnough)
    }

    fn is_within_limits(&self, window: &Window) -> bool {
        let blocks = window.block_columns().len().saturating_mul(window.block_rows().len());
        window.columns.len().saturating_mul(window.rows.len()) <= MAX_WINDOW_PIXELS
            && blocks <= MAX_BLOCKS
            && blocks * self.levels[window.level].block_pixels() <= MAX_DECODED_PIXELS
    }

    fn window_of(&self, level_index: usize, halvings: u32, area: Rect) -> Window {
        let level = self.levels[level_index];
        let shrinking = f64::from(1_u32 << halvings);
        let width = level.width / shrinking;
        let height = level.height / shrinking;
        let scale = Coord { x: width / self.width, y: height / self.height };
        let whole = BlockSize { width: width.ceil() as usize, height: height.ceil() as usize };
        let halved = |size: BlockSize| BlockSize { width: size.width >> halvings, height: size.height >> halvings };
        Window {
            level: level_index,
            halvings,
            columns: with_border(area.min().x * scale.x, area.max().x * scale.x, whole.width),
            rows: with_border(area.min().y * scale.y, area.max().y * scale.y, whole.height),
            block_size: level.block.map_or(whole, halved),
            scale,
        }
    }
}

/// The pixels from `low` to `high` and the [`BORDER`] around them, within a side of this `length`. It is never empty.
fn with_border(low: f64, high: f64, length: usize) -> Range<usize> {
    let start = ((low - BORDER) as usize).min(length - 1);
    start..((high + BORDER).ceil() as usize).clamp(start + 1, length)
}
