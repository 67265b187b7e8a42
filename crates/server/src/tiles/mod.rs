//! Georeferenced maps, warped into XYZ tiles.
//!
//! A request chooses a [`layer`] of maps. For each map on a tile, the [`mesh`] inverts its transformation, [`spans`]
//! are the pixels inside its mask, [`images`] gets the part of its picture that they need, and [`resample`] colours
//! them. [`draw`] stacks the maps.

mod address;
mod cache;
mod codec;
mod downloads;
mod draw;
mod images;
mod layer;
mod mesh;
mod problems;
mod pyramid;
mod raster;
mod resample;
mod service;
mod spans;
mod tilejson;
mod workers;

use std::io;
use std::sync::Arc;
use std::time::Instant;

pub use address::Address;
use draw::{Drawer, Tile};
use images::Images;
pub use layer::{Choice, LayerError};
use layer::{Layer, all_maps};
use placegraph_io::notices::Notices;
use placegraph_io::source::fetch::Client;
use placegraph_query::graph::{Graphs, Lookup};
use placegraph_query::search::{PlaceSelection, Places};
use quick_cache::sync::Cache;
use serde_json::Value;
use tokio::sync::Semaphore;
use workers::Workers;

const LAYERS_KEPT: usize = 64;

/// A store may change, so which maps a layer has is looked up again this often, and for each TileJSON.
const LAYER_SECONDS: u64 = 60;

/// Tiles under way. Others wait their turn.
const MAX_TILES: usize = 128;

/// How many maps are looked at to tell whether fetching would help.
const SAMPLED_MAPS: usize = 100;

pub struct Tiles {
    graphs: Arc<dyn Graphs>,
    places: Arc<dyn Places>,
    drawer: Arc<Drawer>,
    started: Instant,
    layers: Cache<(Choice, u64), Arc<Layer>>,
    turns: Semaphore,
}

impl Tiles {
    /// Without a `client`, only the images that documents hold are drawn.
    pub fn new(
        graphs: Arc<dyn Graphs>,
        places: Arc<dyn Places>,
        client: Option<Arc<Client>>,
        threads: usize,
        notices: Notices,
    ) -> io::Result<Self> {
        let drawer = Arc::new(Drawer::new(Images::new(client, &notices), Workers::new(threads), notices)?);
        let (layers, turns) = (Cache::new(LAYERS_KEPT), Semaphore::new(MAX_TILES));
        Ok(Self { graphs, places, drawer, started: Instant::now(), layers, turns })
    }

    /// Whether a map has an image that may not be read.
    pub fn has_images_to_fetch(&self) -> bool {
        let look = || {
            let lookup = Lookup::new(&*self.graphs).ok()?;
            let maps = all_maps(&lookup)
                .take(SAMPLED_MAPS)
                .filter_map(|id| self.places.select(PlaceSelection::One(id)).ok()?.pop());
            let mut images = maps.flat_map(|map| map.place.sheet.clone()).flat_map(|sheet| sheet.images);
            images.find(|image| !self.drawer.images.may_read(image))
        };
        // A scan of a damaged store unwinds. Requests will report that.
        std::panic::catch_unwind(std::panic::AssertUnwindSafe(look)).is_ok_and(|image| image.is_some())
    }

    fn key(&self, choice: Choice) -> (Choice, u64) {
        (choice, self.started.elapsed().as_secs() / LAYER_SECONDS)
    }

    async fn layer(&self, key: &(Choice, u64)) -> Result<Arc<Layer>, LayerError> {
        let look_up = async {
            let (graphs, places, choice) = (self.graphs.clone(), self.places.clone(), key.0.clone());
            let work = move || Layer::new(&choice, &Lookup::new(&*graphs)?, &*places).map(Arc::new);
            self.drawer.workers.run(work).await?
        };
        self.layers.get_or_insert_async(key, look_up).await
    }

    pub(crate) async fn tile(&self, choice: Choice, address: Address) -> Result<Tile, LayerError> {
        let _turn = self.turns.acquire().await;
        Ok(self.drawer.tile(self.layer(&self.key(choice)).await?, address).await?)
    }

    /// `template` is the URL of the tiles.
    pub(crate) async fn tilejson(&self, choice: Choice, template: String) -> Result<Value, LayerError> {
        let key = self.key(choice);
        self.layers.remove(&key);
        let (layer, graphs, drawer) = (self.layer(&key).await?, self.graphs.clone(), self.drawer.clone());
        let work = move || {
            let lookup = Lookup::new(&*graphs)?;
            Ok(tilejson::describe(&layer, &template, &lookup, &drawer.images, &drawer.problems))
        };
        self.drawer.workers.run(work).await?
    }
}
