//! Georeferenced maps, warped into one GeoTIFF or MBTiles file.
//!
//! A [`WarpPlan`] knows which tiles [`cover`] the maps, before any image is fetched. Those are drawn as the server
//! draws them ([`drawing`]), and halved again and again into [`overviews`].

mod cover;
mod drawing;
mod overviews;

use std::collections::BTreeMap;
use std::io::{self, BufWriter, Write};
use std::sync::Arc;

use placegraph_iiif::place::PlaceId;
use placegraph_io::destination::PendingFile;
use placegraph_io::notices::{Notices, Task};
use placegraph_io::output::tiled::{SIDE, TileGrid, geotiff, mbtiles};
use placegraph_io::source::fetch::Client;
use placegraph_query::graph::{Graphs, Lookup};
use placegraph_query::search::Places;
use rustc_hash::FxHashSet;

use self::cover::Cover;
use self::drawing::{FileTiles, PlannedTile, TileMaker};
use self::overviews::z_order;
use super::address::{MAX_ZOOM, TileAddress};
use super::draw::Drawer;
use super::images::Images;
use super::layer::{LayerChoice, LayerError, MapLayer};
use super::problems::{NO_FOOTPRINT, NO_IMAGE};
use super::tilejson::{attribution, full_zoom, zoom_for};
use super::workers::Workers;

/// The most tiles in a GeoTIFF's rectangle, empty ones included, since each takes memory until the file is whole.
const MAX_GRID_TILES: u64 = 1 << 22;
/// The most pixels along a side of a picture that GDAL opens.
const MAX_PIXELS_A_SIDE: u64 = i32::MAX as u64;

/// The size of a tile that does not compress at all, with room for its headers.
const MOST_TILE_BYTES: u64 = 4 * (SIDE * SIDE) as u64 + 1024;
/// What a GeoTIFF needs for each tile of its rectangle, at all sizes together.
const INDEX_BYTES_A_TILE: u64 = 24;

const NOT_FETCHED: &str = "its image is on the web; add --fetch-images";

/// A kind of file that holds warped maps.
#[derive(Clone, Copy)]
pub enum WarpFormat {
    /// A tiled GeoTIFF with overviews.
    GeoTiff,
    /// PNG tiles in an SQLite database.
    MbTiles,
}

/// How large the pixels of a file are to be.
#[derive(Clone, Copy)]
pub enum Resolution {
    /// As small as those of the most detailed map.
    Full,
    /// Those of the XYZ tiles at this zoom.
    Zoom(u32),
    /// At most so many metres on the ground.
    Metres(f64),
}

/// Why maps cannot be warped into a file.
#[derive(Debug, thiserror::Error)]
pub enum WarpError {
    /// The maps could not be looked up.
    #[error(transparent)]
    Layer(#[from] LayerError),
    /// No map was chosen.
    #[error("there is no georeferenced map to warp")]
    NoMaps,
    /// None of the chosen maps can be drawn.
    #[error("no map can be drawn, so no file was written; the first is {map}: {why}")]
    NoneDrawn {
        /// The first map.
        map: PlaceId,
        /// Its problem.
        why: String,
    },
    /// The maps are too small for a pixel, or lie beyond 85°.
    #[error("the maps cover no pixel of Web Mercator at zoom {0}, so no file was written")]
    NoPixels(u32),
    /// The file would have too many tiles.
    #[error("at zoom {wanted} the file would be too large; choose fewer maps, or give --zoom {deepest} or less")]
    TooLarge {
        /// The zoom that was asked for.
        wanted: u32,
        /// The deepest zoom that is within the limits.
        deepest: u32,
    },
    /// The file could not be made.
    #[error(transparent)]
    Failed(#[from] io::Error),
}

/// The maps that a file lacks in whole or in part, each with the reason.
pub type MissingMaps = BTreeMap<PlaceId, String>;

/// The error for a file that would be empty. `otherwise` is the error if no map had a problem.
fn nothing_drawn(mut missing: MissingMaps, otherwise: WarpError) -> WarpError {
    missing.pop_first().map_or(otherwise, |(map, why)| WarpError::NoneDrawn { map, why })
}

/// What is known of a file before any image is fetched.
pub struct WarpPlan {
    format: WarpFormat,
    layer: Arc<MapLayer>,
    attribution: String,
    grid: TileGrid,
    /// In Z-order.
    tiles: Vec<PlannedTile>,
    missing: MissingMaps,
}

impl WarpPlan {
    /// Plans a file of the maps that `choice` names.
    pub fn new(
        graphs: &dyn Graphs,
        places: &dyn Places,
        choice: &LayerChoice,
        resolution: Resolution,
        format: WarpFormat,
    ) -> Result<Self, WarpError> {
        let mut layer = Lookup::read(graphs, |lookup| MapLayer::new(choice, lookup, places))??;
        let mut missing: MissingMaps =
            layer.without_footprint.iter().map(|&map| (map, NO_FOOTPRINT.to_owned())).collect();
        let without_image = layer.maps.extract_if(.., |map| map.sheet().images.is_empty());
        missing.extend(without_image.map(|map| (map.id(), NO_IMAGE.to_owned())));
        let zooms = layer.maps.iter().map(|map| match resolution {
            Resolution::Full => full_zoom(map),
            Resolution::Zoom(zoom) => zoom.min(MAX_ZOOM),
            Resolution::Metres(metres) => zoom_for(map, metres),
        });
        let Some(zoom) = zooms.max() else { return Err(nothing_drawn(missing, WarpError::NoMaps)) };

        let cover_at = |zoom| Cover::of(&layer, zoom).filter(|cover| format.can_hold(&cover.grid));
        let Some(cover) = cover_at(zoom) else {
            let deepest = (0..zoom).take_while(|&zoom| cover_at(zoom).is_some()).last();
            return Err(
                deepest.map_or(WarpError::NoPixels(zoom), |deepest| WarpError::TooLarge { wanted: zoom, deepest })
            );
        };
        let attribution = Lookup::read(graphs, |lookup| attribution(&layer, lookup))?;
        Ok(Self {
            format,
            attribution,
            grid: cover.grid,
            tiles: format.arrange(&cover),
            layer: Arc::new(layer),
            missing,
        })
    }

    /// How many maps are to be drawn.
    pub fn maps(&self) -> usize {
        self.layer.maps.len()
    }

    /// The tiles that the picture covers at full size.
    pub fn grid(&self) -> TileGrid {
        self.grid
    }

    /// How large the file would be if nothing in it compressed.
    pub fn most_bytes(&self) -> u64 {
        let mut level: FxHashSet<_> = self.tiles.iter().map(|tile| (tile.column, tile.row)).collect();
        // One more than are drawn leaves room for the file's own headers.
        let mut count = 1;
        for _ in 0..=self.grid.halvings() {
            count += level.len() as u64;
            level = level.iter().map(|(column, row)| (column / 2, row / 2)).collect();
        }
        let index_bytes = match self.format {
            WarpFormat::GeoTiff => INDEX_BYTES_A_TILE * u64::from(self.grid.columns) * u64::from(self.grid.rows),
            WarpFormat::MbTiles => 0,
        };
        count * MOST_TILE_BYTES + index_bytes
    }

    /// Draws the maps into `file`, which the caller may then commit. Without a `client`, only the images that documents
    /// hold are drawn.
    pub fn write(
        &self,
        file: &PendingFile,
        client: Option<Arc<Client>>,
        threads: usize,
        notices: &Notices,
    ) -> Result<MissingMaps, WarpError> {
        let drawer = Arc::new(Drawer::new(Images::new(client, notices), Workers::new(threads), notices.clone())?);
        let mut missing = self.missing.clone();
        let unfetched: Vec<_> = self.layer.maps.iter().filter(|map| !drawer.images.may_read_any(map.sheet())).collect();
        missing.extend(unfetched.iter().map(|map| (map.id(), NOT_FETCHED.to_owned())));
        if unfetched.len() == self.maps() {
            return Err(nothing_drawn(missing, WarpError::NoMaps));
        }

        let runtime = tokio::runtime::Builder::new_multi_thread().worker_threads(1).enable_all().build()?;
        let progress = notices.start(Task::Counted { doing: "Warping tiles", total: Some(self.tiles.len()) });
        let maker = TileMaker { drawer, layer: self.layer.clone(), format: self.format };
        let mut tiles = FileTiles::new(maker, &self.tiles, self.grid.halvings(), &runtime, &*progress);
        self.write_tiles(file, &mut tiles).map_err(|error| file.naming(error))?;
        missing.append(&mut tiles.problems);
        if tiles.has_pixels { Ok(missing) } else { Err(nothing_drawn(missing, WarpError::NoPixels(self.grid.zoom))) }
    }

    fn write_tiles(&self, file: &PendingFile, tiles: &mut FileTiles<'_>) -> io::Result<()> {
        match self.format {
            WarpFormat::GeoTiff => {
                let mut out = BufWriter::new(file.file());
                geotiff::write(&mut out, &self.grid, &self.attribution, self.most_bytes(), tiles)?;
                out.flush()
            }
            WarpFormat::MbTiles => {
                let name = file.target().file_stem().unwrap_or_default().to_string_lossy();
                mbtiles::write(file.temporary_path(), &self.grid, &name, &self.attribution, tiles)
            }
        }
    }
}

impl WarpFormat {
    fn can_hold(self, grid: &TileGrid) -> bool {
        let (columns, rows) = (u64::from(grid.columns), u64::from(grid.rows));
        match self {
            Self::GeoTiff => {
                columns * rows <= MAX_GRID_TILES && columns.max(rows) * u64::from(SIDE) <= MAX_PIXELS_A_SIDE
            }
            Self::MbTiles => true,
        }
    }

    /// Gives each tile its place in a file of this format, and puts them in Z-order.
    fn arrange(self, Cover { grid, tiles }: &Cover) -> Vec<PlannedTile> {
        let (left, top) = match self {
            Self::GeoTiff => (grid.left, grid.top),
            Self::MbTiles => (0, 0),
        };
        let world = 1 << grid.zoom;
        let plan = |&(x, y): &(u32, u32)| {
            Some(PlannedTile {
                address: TileAddress::new(grid.zoom, x, y)?,
                column: (x + world - left) % world,
                row: y - top,
            })
        };
        let mut planned: Vec<_> = tiles.iter().filter_map(plan).collect();
        planned.sort_by_cached_key(|tile| z_order(tile.column, tile.row));
        planned
    }
}
