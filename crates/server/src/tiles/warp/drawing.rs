//! Drawing every tile of a file, a few at a time.

use std::collections::{BTreeMap, VecDeque};
use std::io;
use std::sync::Arc;

use placegraph_iiif::place::PlaceId;
use placegraph_io::notices::Progress;
use placegraph_io::output::tiled::{EncodedTile, geotiff};
use tokio::runtime::Runtime;
use tokio::task::JoinHandle;

use super::WarpFormat;
use super::overviews::{Overviews, PictureTile};
use crate::tiles::address::TileAddress;
use crate::tiles::codec::{encode_png, rgba_samples};
use crate::tiles::draw::{Drawer, TilePixels};
use crate::tiles::layer::MapLayer;
use crate::tiles::problems::Problem;

/// How many tiles are under way at once, so that their downloads overlap.
const TILES_AT_ONCE: usize = 16;

/// A tile to draw: where it is in the world, and where in the file.
#[derive(Clone, Copy)]
pub(super) struct PlannedTile {
    pub address: TileAddress,
    pub column: u32,
    pub row: u32,
}

/// What came of drawing one tile.
struct DrawnTile {
    /// None if the tile is wholly transparent.
    content: Option<(PictureTile, EncodedTile)>,
    problems: Vec<(PlaceId, Problem)>,
}

/// What all the tiles of one file are drawn with.
#[derive(Clone)]
pub(super) struct TileMaker {
    pub drawer: Arc<Drawer>,
    pub layer: Arc<MapLayer>,
    pub format: WarpFormat,
}

impl TileMaker {
    async fn draw(self, PlannedTile { address, column, row }: PlannedTile) -> io::Result<DrawnTile> {
        let TilePixels { raster, problems } = self.drawer.pixels(self.layer, address).await?;
        if raster.is_clear() {
            return Ok(DrawnTile { content: None, problems });
        }
        let tile = PictureTile { halvings: 0, column, row, raster };
        let work = move || encode(&tile, self.format).map(|encoded| (tile, encoded));
        Ok(DrawnTile { content: Some(self.drawer.workers.run(work).await??), problems })
    }
}

fn encode(tile: &PictureTile, format: WarpFormat) -> io::Result<EncodedTile> {
    let bytes = match format {
        WarpFormat::GeoTiff => geotiff::encode_tile(rgba_samples(&tile.raster.pixels))?,
        WarpFormat::MbTiles => encode_png(&tile.raster).map_err(io::Error::other)?,
    };
    Ok(EncodedTile { halvings: tile.halvings, column: tile.column, row: tile.row, bytes })
}

/// The encoded tiles of a file at all its sizes, which are drawn as they are asked for.
pub(super) struct FileTiles<'a> {
    maker: TileMaker,
    runtime: &'a Runtime,
    progress: &'a dyn Progress,
    /// In Z-order, as is `under_way`.
    waiting: std::slice::Iter<'a, PlannedTile>,
    under_way: VecDeque<JoinHandle<io::Result<DrawnTile>>>,
    overviews: Overviews,
    /// Tiles of the smaller sizes that are ready to be given out.
    finished: Vec<PictureTile>,
    /// Whether any tile so far has had a pixel.
    pub has_pixels: bool,
    /// The first problem of each map that had one.
    pub problems: BTreeMap<PlaceId, String>,
}

impl<'a> FileTiles<'a> {
    pub(super) fn new(
        maker: TileMaker,
        tiles: &'a [PlannedTile],
        halvings: u32,
        runtime: &'a Runtime,
        progress: &'a dyn Progress,
    ) -> Self {
        Self {
            maker,
            runtime,
            progress,
            waiting: tiles.iter(),
            under_way: VecDeque::new(),
            overviews: Overviews::new(halvings),
            finished: Vec::new(),
            has_pixels: false,
            problems: BTreeMap::new(),
        }
    }

    fn next_tile(&mut self) -> io::Result<Option<EncodedTile>> {
        while self.finished.is_empty() {
            for &tile in self.waiting.by_ref().take(TILES_AT_ONCE - self.under_way.len()) {
                self.under_way.push_back(self.runtime.spawn(self.maker.clone().draw(tile)));
            }
            let Some(task) = self.under_way.pop_front() else {
                self.overviews.finish(&mut self.finished);
                break;
            };
            let DrawnTile { content, problems } = self.runtime.block_on(task)??;
            self.progress.advance(1);
            for (map, problem) in problems {
                self.problems.entry(map).or_insert_with(|| problem.message.to_string());
            }
            if let Some((tile, encoded)) = content {
                self.has_pixels = true;
                self.overviews.add(&tile, &mut self.finished);
                return Ok(Some(encoded));
            }
        }
        self.finished.pop().map(|tile| encode(&tile, self.maker.format)).transpose()
    }
}

impl Iterator for FileTiles<'_> {
    type Item = io::Result<EncodedTile>;

    fn next(&mut self) -> Option<Self::Item> {
        self.next_tile().transpose()
    }
}
