//! Georeferenced maps, warped into XYZ tiles.
//!
//! A request chooses a [`layer`] of maps. For each map on a tile, the [`mesh`] inverts its transformation, [`spans`]
//! are the pixels inside its mask, [`images`] gets the part of its picture that they need, and [`resample`] colours
//! them. [`draw`] stacks the maps. For a static site, [`whole_map`] joins the tiles of one map into a picture.
//! [`warp`] writes the tiles of a layer into a file.
//!
//! A map's *sheet* is the Canvas or image on which its control points and its mask are given. The sheet's picture may
//! be a file or a IIIF image [`service`]. Either is seen as a [`pyramid`] of levels that are made of *blocks*: that is
//! what the tiles of an image service are called here, so that *tile* always means a tile of the web map.

mod address;
mod cache;
mod codec;
mod downloads;
mod draw;
mod images;
mod info;
mod layer;
mod mesh;
mod orientation;
mod problems;
mod pyramid;
mod raster;
mod resample;
mod service;
mod spans;
mod tilejson;
mod warp;
mod whole_map;
mod workers;

use std::io;
use std::sync::Arc;
use std::time::Instant;

pub(crate) use address::TileAddress;
use draw::{Drawer, Tile};
use images::Images;
pub use layer::{LayerChoice, LayerError};
use layer::{MapLayer, all_maps};
use placegraph_io::notices::Notices;
use placegraph_io::source::fetch::Client;
use placegraph_query::graph::{Graphs, Lookup};
use placegraph_query::search::{PlaceSelection, Places};
use quick_cache::sync::Cache;
use serde_json::Value;
use tokio::sync::Semaphore;
pub use warp::{MissingMaps, Resolution, WarpError, WarpFormat, WarpPlan};
pub(crate) use whole_map::{MapPainter, PICTURE_FILES, PlannedPicture, Undrawable};
use workers::Workers;

const LAYERS_KEPT: usize = 64;

/// A store may change, so the maps of a layer are looked up again this often, and for each TileJSON.
const LAYER_SECONDS: u64 = 60;

/// The most tiles that are under way at once. Others wait their turn.
const MAX_TILES: usize = 128;

/// How many maps are looked at to tell whether fetching would help.
const SAMPLED_MAPS: usize = 100;

/// What a layer is cached by.
#[derive(Clone, PartialEq, Eq, Hash)]
struct LayerKey {
    choice: LayerChoice,
    /// How many times [`LAYER_SECONDS`] have passed since the server started. So an old layer is no longer found.
    epoch: u64,
}

/// Makes the tiles and the TileJSON of any choice of maps.
pub(crate) struct Tiles {
    graphs: Arc<dyn Graphs>,
    places: Arc<dyn Places>,
    drawer: Arc<Drawer>,
    started: Instant,
    layers: Cache<LayerKey, Arc<MapLayer>>,
    turns: Semaphore,
}

impl Tiles {
    /// Without a `client`, only the images that documents hold are drawn.
    pub(crate) fn new(
        graphs: Arc<dyn Graphs>,
        places: Arc<dyn Places>,
        client: Option<Arc<Client>>,
        threads: usize,
        notices: Notices,
    ) -> io::Result<Self> {
        let drawer = Arc::new(Drawer::new(Images::new(client, &notices), Workers::new(threads), notices)?);
        let layers = Cache::new(LAYERS_KEPT);
        Ok(Self { graphs, places, drawer, started: Instant::now(), layers, turns: Semaphore::new(MAX_TILES) })
    }

    /// Whether one of the first maps has an image that may not be read.
    pub(crate) fn has_images_to_fetch(&self) -> bool {
        // A damaged store is not reported here, since requests will report it.
        Lookup::read(&*self.graphs, |lookup| self.sample_has_unreadable_image(lookup)).unwrap_or(false)
    }

    fn sample_has_unreadable_image(&self, lookup: &Lookup<'_>) -> bool {
        for id in all_maps(lookup).take(SAMPLED_MAPS) {
            if let Ok(mut statements) = self.places.select(PlaceSelection::One(id))
                && let Some(map) = statements.pop()
                && let Some(sheet) = &map.place.sheet
                && sheet.images.iter().any(|image| !self.drawer.images.may_read(image))
            {
                return true;
            }
        }
        false
    }

    fn key(&self, choice: LayerChoice) -> LayerKey {
        LayerKey { choice, epoch: self.started.elapsed().as_secs() / LAYER_SECONDS }
    }

    /// A layer from the cache. If it is not there, one request looks it up while the others wait.
    async fn layer(&self, key: &LayerKey) -> Result<Arc<MapLayer>, LayerError> {
        let look_up = async {
            let graphs = self.graphs.clone();
            let places = self.places.clone();
            let choice = key.choice.clone();
            let work = move || Lookup::read(&*graphs, |lookup| MapLayer::new(&choice, lookup, &*places))?.map(Arc::new);
            self.drawer.workers.run(work).await?
        };
        self.layers.get_or_insert_async(key, look_up).await
    }

    pub(crate) async fn tile(&self, choice: LayerChoice, address: TileAddress) -> Result<Tile, LayerError> {
        let _turn = self.turns.acquire().await;
        let layer = self.layer(&self.key(choice)).await?;
        Ok(self.drawer.tile(layer, address).await?)
    }

    /// The TileJSON of the chosen maps, which are looked up afresh. `template` is the URL of the tiles.
    pub(crate) async fn tilejson(&self, choice: LayerChoice, template: String) -> Result<Value, LayerError> {
        let key = self.key(choice);
        self.layers.remove(&key);
        let layer = self.layer(&key).await?;
        let graphs = self.graphs.clone();
        let drawer = self.drawer.clone();
        let work = move || {
            Ok(Lookup::read(&*graphs, |lookup| {
                tilejson::describe(&layer, &template, lookup, &drawer.images, &drawer.problems)
            })?)
        };
        self.drawer.workers.run(work).await?
    }
}
