//! One georeferenced map, warped into a single picture in Web Mercator.
//!
//! The picture is cut from the tiles of the deepest zoom at which the whole map is within the wanted size. So its
//! longer side is between half that size and all of it, unless the map's image has less detail than that.

use std::io;
use std::sync::Arc;

use placegraph_io::notices::Notices;
use placegraph_io::output::tiled::{latitude_at, longitude_at};
use placegraph_io::source::fetch::Client;
use placegraph_query::search::Candidate;
use placegraph_text::digest::Digest;

use super::address::{SIDE, TileAddress, to_world};
use super::codec::{encode_jpeg, encode_mask};
use super::draw::Drawer;
use super::images::Images;
use super::layer::{MapLayer, PlacedMap};
use super::problems::{Cause, NO_FOOTPRINT, NO_IMAGE, Problem};
use super::raster::{Corner, Raster};
use super::tilejson::full_zoom;
use super::workers::Workers;

/// How the names of a picture's files end. The small copy is for a view of many sheets.
pub(crate) const PICTURE_FILES: [&str; 4] = [".jpg", "-mask.png", "-small.jpg", "-small-mask.png"];

/// The longest side of the small copy. `web/src/site/pictures.js` has the same number.
const SMALL_SIDE: usize = 400;

/// Why a map has no picture.
pub(crate) enum Undrawable {
    /// Its image is on the web, and fetching is not allowed.
    NotFetched,
    /// The text says what went wrong.
    Failed(String),
}

/// The part of the world that a picture shows, in pixels at one zoom. It may reach over the antimeridian.
struct Frame {
    zoom: u32,
    left: i64,
    top: i64,
    width: usize,
    height: usize,
}

impl Frame {
    fn around(map: &PlacedMap, longest_side: usize) -> Self {
        let extent = map.statement.extent();
        let (south_west, north_east) = (to_world(extent.min()), to_world(extent.max()));
        let (west, east) = (south_west.x, north_east.x);
        let (north, south) = (north_east.y.clamp(0.0, 1.0), south_west.y.clamp(0.0, 1.0));
        // Rounding outward may add a pixel on each side.
        let room = longest_side.saturating_sub(2) as f64 / SIDE as f64;
        let zoom = ((room / (east - west).max(south - north)).log2() as u32).min(full_zoom(map));
        let scale = world_pixels(zoom);
        let (left, top) = ((west * scale).floor(), (north * scale).floor().min(scale - 1.0));
        let width = ((east * scale).ceil() - left).max(1.0) as usize;
        let height = ((south * scale).ceil() - top).max(1.0) as usize;
        Self { zoom, left: left as i64, top: top as i64, width, height }
    }

    /// Copies the part of a tile that is in this frame. `column` is not wrapped around the world.
    fn paste(&self, tile: &Raster, column: i64, row: i64, picture: &mut Raster) {
        // Corners cannot be negative, so they are measured from one tile above and to the left of the frame.
        let from_origin = |index: i64, edge: i64| ((index + 1) * SIDE as i64 - edge) as usize;
        let corner = Corner { left: from_origin(column, self.left), top: from_origin(row, self.top) };
        picture.copy_from(Corner { left: SIDE, top: SIDE }, tile, corner);
    }
}

fn world_pixels(zoom: u32) -> f64 {
    SIDE as f64 * f64::from(zoom).exp2()
}

/// The tiles along one axis that a run of pixels touches.
fn tiles_along(start: i64, length: usize) -> std::ops::RangeInclusive<i64> {
    start.div_euclid(SIDE as i64)..=(start + length as i64 - 1).div_euclid(SIDE as i64)
}

/// What is known of a map's picture before any image is fetched.
pub(crate) struct PlannedPicture {
    map: Arc<PlacedMap>,
    frame: Frame,
}

impl PlannedPicture {
    pub(crate) fn of(map: Arc<Candidate>, longest_side: usize) -> Result<Self, Undrawable> {
        let map = PlacedMap::new(map).ok_or_else(|| Undrawable::Failed(NO_FOOTPRINT.to_owned()))?;
        if map.sheet().images.is_empty() {
            return Err(Undrawable::Failed(NO_IMAGE.to_owned()));
        }
        Ok(Self { frame: Frame::around(&map, longest_side), map: Arc::new(map) })
    }

    /// A digest of all that decides how the picture looks, other than the content of images on the web.
    pub(crate) fn name(&self) -> String {
        let Frame { zoom, left, top, width, height } = self.frame;
        let sheet = serde_json::to_vec(self.map.sheet()).unwrap_or_default();
        Digest::of(&[&sheet, format!("{zoom} {left} {top} {width} {height}").as_bytes()]).to_string()
    }

    /// The west, south, east and north edges, in degrees.
    pub(crate) fn bounds(&self) -> [f64; 4] {
        let Frame { zoom, left, top, width, height } = self.frame;
        let longitude = |x: i64| longitude_at(x as f64 / world_pixels(zoom));
        let latitude = |y: i64| latitude_at(y as f64 / world_pixels(zoom));
        [longitude(left), latitude(top + height as i64), longitude(left + width as i64), latitude(top)]
    }
}

/// Warps maps. Its clones share their downloads and their threads.
#[derive(Clone)]
pub(crate) struct MapPainter(Arc<Drawer>);

impl MapPainter {
    /// Without a `client`, only the images that documents hold are drawn.
    pub(crate) fn new(client: Option<Arc<Client>>, threads: usize, notices: &Notices) -> io::Result<Self> {
        Ok(Self(Arc::new(Drawer::new(Images::new(client, notices), Workers::new(threads), notices.clone())?)))
    }

    /// The content of each of the [`PICTURE_FILES`].
    pub(crate) async fn paint(&self, plan: &PlannedPicture) -> Result<[Vec<u8>; 4], Undrawable> {
        if !self.0.images.may_read_any(plan.map.sheet()) {
            return Err(Undrawable::NotFetched);
        }
        let picture = self.pixels(plan).await.map_err(|problem| Undrawable::Failed(problem.message.to_string()))?;
        if picture.is_clear() {
            return Err(Undrawable::Failed("no part of its image lies within its outline".to_owned()));
        }
        let files = self.0.workers.run(move || encode(picture)).await;
        files.and_then(|files| files).map_err(|error| Undrawable::Failed(error.to_string()))
    }

    async fn pixels(&self, PlannedPicture { map, frame }: &PlannedPicture) -> Result<Raster, Problem> {
        let layer = Arc::new(MapLayer { maps: vec![map.clone()], without_footprint: Vec::new() });
        let mut picture = Raster::clear(frame.width, frame.height);
        for row in tiles_along(frame.top, frame.height) {
            for column in tiles_along(frame.left, frame.width) {
                let wrapped = column.rem_euclid(1 << frame.zoom);
                let Some(address) = TileAddress::new(frame.zoom, wrapped as u32, row as u32) else { continue };
                frame.paste(&self.tile(&layer, address).await?, column, row, &mut picture);
            }
        }
        Ok(picture)
    }

    async fn tile(&self, layer: &Arc<MapLayer>, address: TileAddress) -> Result<Raster, Problem> {
        let drawn = self.0.pixels(layer.clone(), address).await.map_err(|error| Problem::new(Cause::Failure, error))?;
        drawn.problems.into_iter().next().map_or(Ok(drawn.raster), |(_, problem)| Err(problem))
    }
}

fn encode(picture: Raster) -> io::Result<[Vec<u8>; 4]> {
    let jpeg = |raster: &Raster| encode_jpeg(raster).map_err(io::Error::other);
    let (full, full_mask) = (jpeg(&picture)?, encode_mask(&picture)?);
    let shrinking = (SMALL_SIDE as f64 / picture.width.max(picture.height) as f64).min(1.0);
    let [width, height] = [picture.width, picture.height].map(|side| (side as f64 * shrinking).round().max(1.0));
    let small = picture.resized(width, height);
    Ok([full, full_mask, jpeg(&small)?, encode_mask(&small)?])
}
