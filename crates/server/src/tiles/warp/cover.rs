//! Which tiles some maps lie on.

use std::collections::BTreeSet;

use placegraph_io::output::tiled::TileGrid;
use rustc_hash::FxHashSet;

use crate::tiles::layer::MapLayer;

/// The most tiles that are drawn for one file. At full size, their pixels are 256 GiB.
const MAX_TILES: usize = 1 << 20;

/// The tiles that the bounds of some maps touch at one zoom, and the smallest grid around them.
pub(super) struct Cover {
    pub grid: TileGrid,
    /// The column and row of each tile, in the world's grid.
    pub tiles: Vec<(u32, u32)>,
}

impl Cover {
    /// None if the tiles are too many, or there are none.
    pub(super) fn of(layer: &MapLayer, zoom: u32) -> Option<Self> {
        let world = 1_i64 << zoom;
        let index = |position: f64| (position * world as f64).floor() as i64;
        let mut tiles = FxHashSet::default();
        for bounds in layer.maps.iter().flat_map(|map| &map.bounds) {
            for row in index(bounds.min().y).max(0)..=index(bounds.max().y).min(world - 1) {
                for column in index(bounds.min().x)..=index(bounds.max().x) {
                    tiles.insert((column.rem_euclid(world) as u32, row as u32));
                    if tiles.len() > MAX_TILES {
                        return None;
                    }
                }
            }
        }
        let top = tiles.iter().map(|&(_, row)| row).min()?;
        let bottom = tiles.iter().map(|&(_, row)| row).max()?;
        let (left, columns) = span_of(&tiles.iter().map(|&(column, _)| column).collect(), world as u32)?;
        let grid = TileGrid { zoom, left, top, columns, rows: bottom - top + 1 };
        Some(Self { grid, tiles: tiles.into_iter().collect() })
    }
}

/// The first of a run of columns that has all of `used`, and its length. The run crosses the antimeridian if it then
/// takes less than half the world.
fn span_of(used: &BTreeSet<u32>, world: u32) -> Option<(u32, u32)> {
    let (first, last) = (*used.first()?, *used.last()?);
    let mut neighbours = used.iter().zip(used.iter().skip(1));
    Some(match neighbours.find(|&(before, after)| after - before > world / 2 + 1) {
        Some((before, &after)) => (after, world - after + before + 1),
        None => (first, last - first + 1),
    })
}
