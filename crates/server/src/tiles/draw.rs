//! Making one tile: which maps are on it, drawing each by itself, and stacking them.

use std::io;
use std::sync::Arc;
use std::time::{Duration, Instant};

use geo::Rect;
use placegraph_io::notices::Notices;
use placegraph_query::search::Candidate;
use tokio::task::JoinSet;

use super::address::{Address, SIDE};
use super::cache::{ByteCache, Weighed, byte_cache};
use super::codec::encode_png;
use super::images::{Image, Images};
use super::layer::{Layer, Map};
use super::mesh::Mesh;
use super::problems::{Cause, Problem, Problems};
use super::raster::{Raster, is_opaque, over};
use super::resample::Resampler;
use super::spans::Spans;
use super::workers::Workers;

/// On one tile, not counting those that others hide.
const MAX_MAPS: usize = 256;

/// In pixels. No image is fetched for a map that would be less than this across.
const LEAST_SIZE: f64 = 1.0;

/// How long a tile waits for all its downloads.
const MAX_WAIT: Duration = Duration::from_secs(25);

const MESH_CACHE_BYTES: u64 = 64 << 20;

pub(crate) struct Tile {
    pub png: Vec<u8>,
    /// How many maps it should show, and lacks in whole or in part.
    pub missing: usize,
}

/// What is worked out once for a map.
struct Prepared {
    /// While this is held, no other statement can have its address, which is the key of the cache.
    statement: Arc<Candidate>,
    mesh: Option<Mesh>,
    /// For each of its images.
    sources: Vec<Vec<Arc<Image>>>,
}

impl Weighed for Arc<Prepared> {
    fn bytes(&self) -> usize {
        2 * self.statement.place.sheet.as_ref().map_or(0, |it| it.bytes()) + self.mesh.as_ref().map_or(0, Mesh::bytes)
    }
}

/// A map on a tile.
struct Shown {
    map: Arc<Map>,
    prepared: Arc<Prepared>,
    spans: Spans,
}

/// A map's pixels in the order of its spans, and why any are missing. There may be none.
#[derive(Default)]
struct Drawn {
    pixels: Vec<u32>,
    problem: Option<Problem>,
}

/// From the top down. Each map is drawn only once it proves to be in sight.
type Stack = Vec<(Arc<Shown>, Option<Drawn>)>;

pub(super) struct Drawer {
    pub images: Images,
    pub problems: Problems,
    pub workers: Workers,
    prepared: ByteCache<usize, Arc<Prepared>>,
}

/// The indexes of the maps that are not drawn yet, and that those above would not hide if they came out opaque.
fn in_sight(stack: &Stack) -> Vec<usize> {
    if stack.iter().all(|(_, drawn)| drawn.is_some()) {
        return Vec::new();
    }
    let (mut covered, mut found) = (vec![false; SIDE * SIDE], Vec::new());
    for (at, (shown, drawn)) in stack.iter().enumerate() {
        let spans = &shown.spans.spans;
        if let Some(drawn) = drawn {
            let indexes = spans.iter().flat_map(|span| span.indexes());
            indexes.zip(&drawn.pixels).for_each(|(index, &pixel)| covered[index] |= is_opaque(pixel));
        } else if spans.iter().any(|span| covered[span.indexes()].contains(&false)) {
            spans.iter().for_each(|span| covered[span.indexes()].fill(true));
            found.push(at);
        }
    }
    found
}

fn flatten(stack: &Stack) -> Raster {
    let mut tile = Raster::clear(SIDE, SIDE);
    for (shown, drawn) in stack.iter().rev() {
        let mut pixels = drawn.iter().flat_map(|drawn| &drawn.pixels);
        for span in &shown.spans.spans {
            tile.pixels[span.indexes()].iter_mut().zip(&mut pixels).for_each(|(below, &it)| *below = over(it, *below));
        }
    }
    tile
}

impl Drawer {
    pub(super) fn new(images: Images, workers: Workers, notices: Notices) -> io::Result<Self> {
        Ok(Self { images, problems: Problems::new(notices)?, workers, prepared: byte_cache(MESH_CACHE_BYTES) })
    }

    pub(crate) async fn tile(self: &Arc<Self>, layer: Arc<Layer>, address: Address) -> io::Result<Tile> {
        let (this, deadline) = (self.clone(), Instant::now() + MAX_WAIT);
        let arrange = move || {
            let stack: Stack = layer.maps.iter().filter_map(|map| Some((this.shown(map, address)?, None))).collect();
            (in_sight(&stack), stack)
        };
        let (mut wanted, mut stack) = self.workers.run(arrange).await?;
        let mut room = MAX_MAPS;
        // Again and again, since a map that fails, or is partly clear, uncovers others.
        while !wanted.is_empty() {
            wanted.sort_by_cached_key(|&at| std::cmp::Reverse(stack[at].0.spans.pixel_count()));
            for at in wanted.split_off(room.min(wanted.len())) {
                let message = format_args!("it is left out of tiles that have more than {MAX_MAPS} maps; zoom in");
                stack[at].1 = Some(Drawn { pixels: Vec::new(), problem: Some(Problem::new(Cause::Crowd, message)) });
            }
            room -= wanted.len();
            let mut tasks = JoinSet::new();
            for at in wanted {
                let drawing = self.clone().draw(stack[at].0.clone(), deadline);
                tasks.spawn(async move { (at, drawing.await) });
            }
            while let Some((at, drawn)) = tasks.join_next().await.transpose()? {
                stack[at].1 = Some(drawn);
            }
            wanted = in_sight(&stack);
        }
        let mut missing = 0;
        for (shown, drawn) in &stack {
            match drawn.as_ref().map(|drawn| drawn.problem.clone()) {
                Some(Some(problem)) => {
                    missing += 1;
                    self.problems.report(shown.map.id(), problem);
                }
                Some(None) => self.problems.drawn(shown.map.id()),
                None => {}
            }
        }
        let png = self.workers.run(move || encode_png(&flatten(&stack))).await?.map_err(io::Error::other)?;
        Ok(Tile { png, missing })
    }

    /// None if the map has no pixel on the tile, or no image that may be read.
    fn shown(&self, map: &Arc<Map>, address: Address) -> Option<Arc<Shown>> {
        let is_on_tile = |part: &Rect| {
            part.width().max(part.height()) * address.scale() >= LEAST_SIZE && address.copies(*part).next().is_some()
        };
        let sheet = map.sheet();
        if !map.bounds.iter().any(is_on_tile) || !sheet.images.iter().any(|image| self.images.may_read(image)) {
            return None;
        }
        let prepare = || {
            let sources = sheet.images.iter().map(|image| self.images.sources(image)).collect();
            Ok::<_, ()>(Arc::new(Prepared { statement: map.statement.clone(), mesh: Mesh::new(sheet), sources }))
        };
        let prepared = self.prepared.get_or_insert_with(&Arc::as_ptr(&map.statement).addr(), prepare).ok()?;
        let spans = Spans::new(&sheet.mask, &prepared.mesh.as_ref()?.patches(address));
        (!spans.spans.is_empty()).then(|| Arc::new(Shown { map: map.clone(), prepared, spans }))
    }

    async fn draw(self: Arc<Self>, shown: Arc<Shown>, deadline: Instant) -> Drawn {
        let mut drawn = Drawn { pixels: vec![0; shown.spans.pixel_count()], problem: None };
        for at in 0..shown.prepared.sources.len() {
            let problem = self.draw_image(&shown, at, &mut drawn.pixels, deadline).await.err();
            drawn.problem = drawn.problem.or(problem);
        }
        drawn
    }

    /// It may draw a part of the image, and still fail.
    async fn draw_image(
        self: &Arc<Self>,
        shown: &Arc<Shown>,
        at: usize,
        pixels: &mut Vec<u32>,
        deadline: Instant,
    ) -> Result<(), Problem> {
        let image = self.images.open(&shown.prepared.sources[at], deadline).await?;
        let placement = shown.map.sheet().images[at].placement(image.pyramid.width, image.pyramid.height);
        let resampler = Resampler::new(&shown.spans, placement);
        let Some((area, reduction)) = resampler.need(&shown.spans) else { return Ok(()) };
        let window = image.pyramid.window(area, reduction).map_err(|why| Problem::failed(image.name(), why))?;
        let contents = self.images.contents(&image, &window, deadline).await;
        let (this, shown, name, mut below) = (self.clone(), shown.clone(), image.name().to_owned(), pixels.clone());
        let work = move || {
            let (raster, problem) = this.images.assemble(&image, &window, contents);
            resampler.draw(&shown.spans, &window, &raster, &mut below);
            (below, problem)
        };
        let problem;
        (*pixels, problem) = self.workers.run(work).await.map_err(|panic| Problem::failed(&name, panic))?;
        problem.map_or(Ok(()), Err)
    }
}
