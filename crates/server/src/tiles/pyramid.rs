//! The scales at which an image can be had, and the blocks that make up each: the tiles of a service, or one file.

use std::ops::Range;

use geo::{Coord, Rect};

use super::codec::MAX_PIXELS;

/// Of one image, for one tile.
const MAX_BLOCKS: usize = 256;
const MAX_WINDOW_PIXELS: usize = 1 << 22;
const MAX_DECODED_PIXELS: usize = 4 * MAX_PIXELS;

/// A scale may be this much coarser than the tile, before the next finer one is fetched at four times the cost.
const COARSENESS: f64 = 1.1;

/// The pixels around an area that resampling reads.
const BORDER: f64 = 3.0;

#[derive(Clone, Copy)]
pub(super) struct Level {
    /// In its own pixels. The last of them may be a fraction.
    pub width: f64,
    pub height: f64,
    /// The width and height of its blocks, unless it is one.
    pub block: Option<(usize, usize)>,
}

pub(super) struct Pyramid {
    pub width: f64,
    pub height: f64,
    /// The finest first.
    pub levels: Vec<Level>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct Block {
    pub level: usize,
    pub column: usize,
    pub row: usize,
}

/// A rectangle of one level, after that is halved some times.
pub(super) struct Window {
    level: usize,
    pub halvings: u32,
    pub columns: Range<usize>,
    pub rows: Range<usize>,
    /// Of a block, in these pixels.
    pub block_size: (usize, usize),
    /// How many of these pixels make one of the full image.
    pub scale: Coord,
}

impl Level {
    /// Of `pyramid`, at the scale factor of the Image API.
    pub(crate) fn tiled(pyramid: (f64, f64), factor: f64, block: (usize, usize)) -> Self {
        let (width, height) = (pyramid.0 / factor, pyramid.1 / factor);
        Self { width, height, block: Some(block).filter(|it| width > it.0 as f64 || height > it.1 as f64) }
    }

    /// Of its largest block.
    pub(crate) fn block_pixels(&self) -> usize {
        let area = self.area_of(Block::default());
        (area.width() * area.height()) as usize
    }

    /// The part of it that a block is.
    pub(crate) fn area_of(&self, block: Block) -> Rect {
        let (width, height) = self.block.map_or((self.width, self.height), |it| (it.0 as f64, it.1 as f64));
        let (x, y) = (block.column as f64 * width, block.row as f64 * height);
        Rect::new((x, y), ((x + width).min(self.width), (y + height).min(self.height)))
    }
}

impl Window {
    fn block_ranges(&self) -> [Range<usize>; 2] {
        let range = |pixels: &Range<usize>, size: usize| pixels.start / size..pixels.end.div_ceil(size);
        [range(&self.columns, self.block_size.0), range(&self.rows, self.block_size.1)]
    }

    pub(crate) fn blocks(&self) -> impl Iterator<Item = Block> {
        let [columns, rows] = self.block_ranges();
        rows.flat_map(move |row| columns.clone().map(move |column| Block { level: self.level, column, row }))
    }
}

impl Pyramid {
    pub(super) fn new(width: f64, height: f64, mut levels: Vec<Level>) -> Self {
        levels.retain(|level| level.block_pixels() <= MAX_PIXELS);
        levels.sort_by(|a, b| b.width.total_cmp(&a.width));
        levels.dedup_by(|a, b| a.width == b.width);
        Self { width, height, levels }
    }

    /// What to read for an `area` of the full image, of which `reduction` pixels make one of the tile. Where that is
    /// too much, it is read at a coarser scale.
    pub(super) fn window(&self, area: Rect, reduction: f64) -> Result<Window, String> {
        let least_width = self.width / (reduction * COARSENESS);
        let first = self.levels.iter().rposition(|level| level.width >= least_width).unwrap_or(0);
        let windows = self.levels.iter().enumerate().skip(first).flat_map(|(at, level)| {
            // Blocks can be halved apart only while their sides stay whole.
            let most = level.block.map_or(16, |(width, height)| (width | height).trailing_zeros());
            let wanted = ((level.width / least_width).log2() as u32).min(most);
            (wanted..=most).map(move |halvings| self.window_of(at, halvings, area))
        });
        let is_within_limits = |window: &Window| {
            let [columns, rows] = window.block_ranges();
            let blocks = columns.len().saturating_mul(rows.len());
            window.columns.len().saturating_mul(window.rows.len()) <= MAX_WINDOW_PIXELS
                && blocks <= MAX_BLOCKS
                && blocks * self.levels[window.level].block_pixels() <= MAX_DECODED_PIXELS
        };
        windows.into_iter().find(is_within_limits).ok_or_else(|| {
            format!("the service has no scale small enough for this zoom, at which a tile would take over {MAX_BLOCKS} of its own")
        })
    }

    fn window_of(&self, at: usize, halvings: u32, area: Rect) -> Window {
        let (level, shrinking) = (self.levels[at], f64::from(1_u32 << halvings));
        let (width, height) = (level.width / shrinking, level.height / shrinking);
        let scale = Coord { x: width / self.width, y: height / self.height };
        let whole = (width.ceil() as usize, height.ceil() as usize);
        let range = |low: f64, high: f64, length: usize| {
            let start = ((low - BORDER) as usize).min(length - 1);
            start..((high + BORDER).ceil() as usize).clamp(start + 1, length)
        };
        Window {
            level: at,
            halvings,
            columns: range(area.min().x * scale.x, area.max().x * scale.x, whole.0),
            rows: range(area.min().y * scale.y, area.max().y * scale.y, whole.1),
            block_size: level.block.map_or(whole, |(width, height)| (width >> halvings, height >> halvings)),
            scale,
        }
    }
}
