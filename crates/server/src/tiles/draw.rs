//! Making one tile: which maps are on it, drawing each by itself, and stacking them.

use std::cmp::Reverse;
use std::convert::Infallible;
use std::io;
use std::sync::Arc;
use std::time::{Duration, Instant};

use geo::Rect;
use placegraph_iiif::place::PlaceId;
use placegraph_io::notices::Notices;
use placegraph_query::search::Candidate;
use tokio::task::JoinSet;

use super::address::{SIDE, TileAddress};
use super::cache::{ByteCache, Weighed, byte_cache};
use super::codec::encode_png;
use super::images::{Image, Images};
use super::layer::{MapLayer, PlacedMap};
use super::mesh::Mesh;
use super::problems::{Cause, Problem, Problems};
use super::raster::{Raster, is_opaque, over};
use super::resample::Resampler;
use super::spans::Spans;
use super::workers::Workers;

/// The most maps that are drawn on one tile. Maps that others hide do not count.
const MAX_MAPS: usize = 256;

/// No image is fetched for a map that would be less than this many pixels across.
const LEAST_SIZE: f64 = 1.0;

/// How long a tile waits for all its downloads.
const MAX_WAIT: Duration = Duration::from_secs(25);

/// How many times a tile for a file is drawn before a slow image is given up.
const TRIES: usize = 3;

const MESH_CACHE_BYTES: u64 = 64 << 20;

/// A finished tile.
pub(crate) struct Tile {
    pub png: Vec<u8>,
    /// How many maps the tile should show, and lacks in whole or in part.
    pub missing: usize,
}

/// A tile that is not yet encoded.
pub(super) struct TilePixels {
    pub raster: Raster,
    /// The maps that the tile should show, and lacks in whole or in part.
    pub problems: Vec<(PlaceId, Problem)>,
}

/// What is worked out once for a map, whatever the tile.
struct PreparedMap {
    /// The statement's address in memory is the key of the cache. While this is held, no other statement can have it.
    statement: Arc<Candidate>,
    /// None if the map's transformation or mask is of no use.
    mesh: Option<Mesh>,
    /// For each image of the map's sheet, the ways to get it, the best first.
    sources: Vec<Vec<Arc<Image>>>,
}

impl Weighed for Arc<PreparedMap> {
    fn bytes(&self) -> usize {
        let sheet_bytes = self.statement.place.sheet.as_ref().map_or(0, |sheet| sheet.bytes());
        2 * sheet_bytes + self.mesh.as_ref().map_or(0, Mesh::bytes)
    }
}

/// A map that has pixels on one tile.
struct MapOnTile {
    map: Arc<PlacedMap>,
    prepared: Arc<PreparedMap>,
    spans: Spans,
}

/// What came of drawing one map on one tile.
struct Drawing {
    /// The map's pixels in the order of its spans. It is empty if the map was left out.
    pixels: Vec<u32>,
    /// Why some or all of the pixels are missing.
    problem: Option<Problem>,
}

/// One of the maps on a tile. A list of these is a *stack*, which runs from the top down.
struct StackedMap {
    on_tile: Arc<MapOnTile>,
    /// None until the map proves to be in sight, and is drawn.
    drawing: Option<Drawing>,
}

/// Draws tiles, and keeps what they share.
pub(super) struct Drawer {
    pub images: Images,
    pub problems: Problems,
    pub workers: Workers,
    prepared: ByteCache<usize, Arc<PreparedMap>>,
}

/// The indexes of the maps to draw next: those that are not drawn yet, and that the maps above would not wholly hide if
/// the undrawn among those came out opaque.
fn in_sight(stack: &[StackedMap]) -> Vec<usize> {
    if stack.iter().all(|stacked| stacked.drawing.is_some()) {
        return Vec::new();
    }
    let mut covered = vec![false; SIDE * SIDE];
    let mut found = Vec::new();
    for (index, StackedMap { on_tile, drawing }) in stack.iter().enumerate() {
        let spans = &on_tile.spans.spans;
        if let Some(drawing) = drawing {
            for (position, &pixel) in spans.iter().flat_map(|span| span.indexes()).zip(&drawing.pixels) {
                covered[position] |= is_opaque(pixel);
            }
        } else if spans.iter().any(|span| covered[span.indexes()].contains(&false)) {
            for span in spans {
                covered[span.indexes()].fill(true);
            }
            found.push(index);
        }
    }
    found
}

fn problems_of(stack: &[StackedMap]) -> impl Iterator<Item = (PlaceId, Problem)> {
    stack.iter().filter_map(|stacked| Some((stacked.on_tile.map.id(), stacked.drawing.as_ref()?.problem.clone()?)))
}

/// Lays the drawings over one another, from the bottom up.
fn flatten(stack: &[StackedMap]) -> Raster {
    let mut tile = Raster::clear(SIDE, SIDE);
    for StackedMap { on_tile, drawing } in stack.iter().rev() {
        let Some(drawing) = drawing else { continue };
        let mut pixels = drawing.pixels.iter();
        for span in &on_tile.spans.spans {
            for (below, &pixel) in tile.pixels[span.indexes()].iter_mut().zip(&mut pixels) {
                *below = over(pixel, *below);
            }
        }
    }
    tile
}

impl Drawer {
    pub(super) fn new(images: Images, workers: Workers, notices: Notices) -> io::Result<Self> {
        Ok(Self { images, problems: Problems::new(notices)?, workers, prepared: byte_cache(MESH_CACHE_BYTES) })
    }

    pub(super) async fn tile(self: &Arc<Self>, layer: Arc<MapLayer>, address: TileAddress) -> io::Result<Tile> {
        let stack = self.drawn_stack(layer, address).await?;
        let missing = self.report_problems(&stack);
        let png = self.workers.run(move || encode_png(&flatten(&stack))).await?.map_err(io::Error::other)?;
        Ok(Tile { png, missing })
    }

    /// The pixels of a tile that goes into a file. Unlike a served tile, it will not be asked for again, so it is drawn
    /// again if an image is only slow to come.
    pub(super) async fn pixels(self: &Arc<Self>, layer: Arc<MapLayer>, address: TileAddress) -> io::Result<TilePixels> {
        let mut stack = self.drawn_stack(layer.clone(), address).await?;
        for _ in 1..TRIES {
            if problems_of(&stack).any(|(_, problem)| problem.cause == Cause::Delay) {
                stack = self.drawn_stack(layer.clone(), address).await?;
            }
        }
        Ok(TilePixels { raster: flatten(&stack), problems: problems_of(&stack).collect() })
    }

    /// The maps of a layer that are on a tile, with a drawing of each that is in sight.
    async fn drawn_stack(self: &Arc<Self>, layer: Arc<MapLayer>, address: TileAddress) -> io::Result<Vec<StackedMap>> {
        let deadline = Instant::now() + MAX_WAIT;
        let drawer = self.clone();
        let arrange = move || {
            let stack = drawer.stack(&layer, address);
            (in_sight(&stack), stack)
        };
        let (mut wanted, mut stack) = self.workers.run(arrange).await?;
        let mut room = MAX_MAPS;
        // It may take several rounds, since a map that fails, or is partly clear, uncovers others.
        while !wanted.is_empty() {
            // If there is no room for all, the maps that are largest on the tile are drawn.
            wanted.sort_by_cached_key(|&index| Reverse(stack[index].on_tile.spans.pixel_count()));
            for index in wanted.split_off(room.min(wanted.len())) {
                let message = format!("it is left out of tiles that have more than {MAX_MAPS} maps; zoom in");
                stack[index].drawing =
                    Some(Drawing { pixels: Vec::new(), problem: Some(Problem::new(Cause::Crowd, message)) });
            }
            room -= wanted.len();
            self.draw_together(&mut stack, wanted, deadline).await?;
            wanted = in_sight(&stack);
        }
        Ok(stack)
    }

    /// The maps of a layer that are on a tile, none of them drawn yet.
    fn stack(&self, layer: &MapLayer, address: TileAddress) -> Vec<StackedMap> {
        let on_tile = layer.maps.iter().filter_map(|map| self.on_tile(map, address));
        on_tile.map(|on_tile| StackedMap { on_tile: Arc::new(on_tile), drawing: None }).collect()
    }

    /// None if the map has no pixel on the tile, or no image that may be read.
    fn on_tile(&self, map: &Arc<PlacedMap>, address: TileAddress) -> Option<MapOnTile> {
        let is_on_tile = |part: &Rect| {
            part.width().max(part.height()) * address.scale() >= LEAST_SIZE && address.copies(*part).next().is_some()
        };
        let sheet = map.sheet();
        if !map.bounds.iter().any(is_on_tile) || !self.images.may_read_any(sheet) {
            return None;
        }
        let prepared = self.prepared(map);
        let spans = Spans::new(&sheet.mask, &prepared.mesh.as_ref()?.patches(address));
        (!spans.spans.is_empty()).then(|| MapOnTile { map: map.clone(), prepared, spans })
    }

    fn prepared(&self, map: &PlacedMap) -> Arc<PreparedMap> {
        let Ok(prepared) = self.prepared.get_or_insert_with(&Arc::as_ptr(&map.statement).addr(), || {
            let sheet = map.sheet();
            let sources = sheet.images.iter().map(|image| self.images.sources(image)).collect();
            Ok::<_, Infallible>(Arc::new(PreparedMap {
                statement: map.statement.clone(),
                mesh: Mesh::new(sheet),
                sources,
            }))
        });
        prepared
    }

    /// Draws the maps with these `indexes` in the stack, each on a task of its own so that their downloads overlap.
    async fn draw_together(
        self: &Arc<Self>,
        stack: &mut [StackedMap],
        indexes: Vec<usize>,
        deadline: Instant,
    ) -> io::Result<()> {
        let mut tasks = JoinSet::new();
        for index in indexes {
            let drawing = self.clone().draw(stack[index].on_tile.clone(), deadline);
            tasks.spawn(async move { (index, drawing.await) });
        }
        while let Some(finished) = tasks.join_next().await {
            let (index, drawing) = finished?;
            stack[index].drawing = Some(drawing);
        }
        Ok(())
    }

    /// Draws each of a map's images over the last, and keeps the first problem.
    async fn draw(self: Arc<Self>, on_tile: Arc<MapOnTile>, deadline: Instant) -> Drawing {
        let mut drawing = Drawing { pixels: vec![0; on_tile.spans.pixel_count()], problem: None };
        for image_index in 0..on_tile.prepared.sources.len() {
            if let Err(problem) = self.draw_image(&on_tile, image_index, &mut drawing.pixels, deadline).await {
                drawing.problem.get_or_insert(problem);
            }
        }
        drawing
    }

    /// Draws one of a map's images over `pixels`. It may draw a part of the image, and still fail.
    async fn draw_image(
        self: &Arc<Self>,
        on_tile: &Arc<MapOnTile>,
        image_index: usize,
        pixels: &mut Vec<u32>,
        deadline: Instant,
    ) -> Result<(), Problem> {
        let image = self.images.open(&on_tile.prepared.sources[image_index], deadline).await?;
        let pyramid = &image.layout.pyramid;
        let sheet_image = &on_tile.map.sheet().images[image_index];
        let (from_sheet, shown) = sheet_image.placement(pyramid.width, pyramid.height);
        let misfit = sheet_image.unfilled_size(&on_tile.map.sheet().mask, pyramid.width, pyramid.height).map(|(width, height)| {
            let real = format!("{} × {}", pyramid.width, pyramid.height);
            let why = format!("the image has {real} pixels, not the {width} × {height} that are stated, and covers only a part of the map");
            Problem::failed(image.name(), why)
        });
        let resampler = Resampler::new(&on_tile.spans, &from_sheet, shown);
        let Some(need) = resampler.need(&on_tile.spans) else { return misfit.map_or(Ok(()), Err) };
        let window = pyramid.window(need.area, need.reduction).map_err(|why| Problem::failed(image.name(), why))?;
        let contents = self.images.contents(&image, &window, deadline).await;

        let drawer = self.clone();
        let on_tile = on_tile.clone();
        let name = image.name().to_owned();
        // The worker draws on a copy, so that the images that are already drawn are kept if it panics.
        let mut copy = pixels.clone();
        let work = move || {
            let (raster, problem) = drawer.images.assemble(&image, &window, contents);
            resampler.draw(&on_tile.spans, &window, &raster, &mut copy);
            Drawing { pixels: copy, problem }
        };
        let drawing = self.workers.run(work).await.map_err(|panic| Problem::failed(&name, panic))?;
        *pixels = drawing.pixels;
        drawing.problem.or(misfit).map_or(Ok(()), Err)
    }

    /// Records how each map that was in sight fared, and gives the number that had a problem.
    fn report_problems(&self, stack: &[StackedMap]) -> usize {
        let mut missing = 0;
        for StackedMap { on_tile, drawing } in stack {
            let Some(drawing) = drawing else { continue };
            match &drawing.problem {
                Some(problem) => {
                    missing += 1;
                    self.problems.report(on_tile.map.id(), problem.clone());
                }
                None => self.problems.drawn(on_tile.map.id()),
            }
        }
        missing
    }
}
